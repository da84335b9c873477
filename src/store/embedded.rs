//! Postgres in WebAssembly, in memory, for trying the product with no server.
//!
//! It serves one connection at a time.

use anyhow::Context;
use oliphaunt_pgwire_server::AsyncOliphauntServer;
use sqlx::postgres::{PgConnectOptions, PgSslMode};

/// The database lasts as long as the server that is returned with the way to reach it.
pub async fn start() -> anyhow::Result<(AsyncOliphauntServer, PgConnectOptions)> {
    let server = AsyncOliphauntServer::builder()
        .start()
        .await
        .context("cannot start the embedded database")?;
    let options: PgConnectOptions = server.connection_string().parse()?;
    // The PG* variables are meant for the user's own server, and must not redirect us to it.
    let options = options.hostaddr(std::net::Ipv4Addr::LOCALHOST).ssl_mode(PgSslMode::Disable);
    Ok((server, options))
}
