# From the repository's root: docker build -f config/Dockerfile -t paycycle:0.3.0 .
# The image has no embedded database, so no `demo` and no `--files`.

FROM rust:1.95-bookworm AS build
WORKDIR /paycycle
COPY Cargo.toml Cargo.lock build.rs ./
COPY benches benches
COPY migrations migrations
COPY src src
RUN cargo build --release --locked --no-default-features

FROM debian:bookworm-slim
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates tzdata \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /paycycle/target/release/paycycle /usr/local/bin/paycycle
USER 10001:10001
ENTRYPOINT ["paycycle"]
CMD ["run"]
