//! Where a test's database lives.

use std::sync::atomic::{AtomicU32, Ordering};

use testcontainers::core::WaitFor;
use testcontainers::runners::AsyncRunner;
use testcontainers::{ContainerAsync, GenericImage, ImageExt};
use url::Url;

#[cfg(feature = "embedded")]
use super::embedded::Server;
use super::{RUNTIME, Session};

/// Cleans up when it is dropped.
pub enum Host {
    Given {
        admin_url: String,
        name: String,
    },
    Container(Option<Box<ContainerAsync<GenericImage>>>),
    #[cfg(feature = "embedded")]
    Embedded(Option<Server>),
}

impl Host {
    /// A URL, and what keeps it alive.
    pub fn any() -> (String, Self) {
        #[cfg(feature = "embedded")]
        return Self::server().unwrap_or_else(|| {
            let server = Server::take();
            (server.url.clone(), Self::Embedded(Some(server)))
        });
        #[cfg(not(feature = "embedded"))]
        Self::server().expect(
            "without the embedded database, tests need TEST_DATABASE_URL or a Docker engine",
        )
    }

    pub fn server() -> Option<(String, Self)> {
        match std::env::var("TEST_DATABASE_URL") {
            Ok(admin_url) if !admin_url.is_empty() => Some(Self::given(admin_url)),
            _ => RUNTIME.block_on(Self::container()),
        }
    }

    fn given(admin_url: String) -> (String, Self) {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let name = format!(
            "paycycle_test_{}_{}",
            std::process::id(),
            COUNT.fetch_add(1, Ordering::Relaxed)
        );
        Session::open(&admin_url).sql(&format!("CREATE DATABASE {name}"));
        let mut url = Url::parse(&admin_url).unwrap();
        url.set_path(&name);
        (url.into(), Self::Given { admin_url, name })
    }

    /// `None` unless a Docker engine answers.
    async fn container() -> Option<(String, Self)> {
        let docker = testcontainers::core::client::docker_client_instance().await.ok()?;
        docker.ping().await.ok()?;
        // The image starts a first server to set itself up, which logs to standard output.
        let image = GenericImage::new("postgres", "17-alpine")
            .with_exposed_port(5432.into())
            .with_wait_for(WaitFor::message_on_stderr(
                "database system is ready to accept connections",
            ))
            .with_env_var("POSTGRES_PASSWORD", "test");
        let container = image.start().await.unwrap();
        let (host, port) = (
            container.get_host().await.unwrap(),
            container.get_host_port_ipv4(5432).await.unwrap(),
        );
        Some((
            format!("postgres://postgres:test@{host}:{port}/postgres"),
            Self::Container(Some(Box::new(container))),
        ))
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        match self {
            Self::Given { admin_url, name } => {
                _ = Session::open(admin_url).try_sql(&format!("DROP DATABASE {name} WITH (FORCE)"))
            }
            Self::Container(container) => RUNTIME.block_on(async { drop(container.take()) }),
            #[cfg(feature = "embedded")]
            Self::Embedded(server) => {
                if let Some(server) = server.take().filter(|_| !std::thread::panicking()) {
                    server.give_back();
                }
            }
        }
    }
}
