//! Telling whether a connection has a session of its own.
//!
//! Our locks belong to the session. A pooler in transaction mode hands sessions round, so it would
//! leave a lock with a stranger.

use std::net::IpAddr;
use std::time::Duration;

use anyhow::ensure;
use sqlx::{Connection, PgConnection, Row};

use super::Database;

const TRIES: usize = 3;
const TIME_FOR_A_SECOND_SESSION: Duration = Duration::from_secs(3);

impl Database {
    /// For work that takes a lock. Nothing is held or prepared until the session is known to be ours.
    pub async fn connect_to_own_session(&self) -> anyhow::Result<PgConnection> {
        let mut connection = self.connect().await?;
        if self.may_be_pooled(&mut connection).await? {
            // A pool that has no second session to give has not shared the first.
            let is_shared =
                tokio::time::timeout(TIME_FOR_A_SECOND_SESSION, self.is_shared(&mut connection))
                    .await;
            ensure!(
                !matches!(is_shared, Ok(Ok(true))),
                "a pooler in transaction mode is sharing this connection; give paycycle a pool in session mode, or connect directly"
            );
        }
        Ok(connection)
    }

    /// False if Postgres itself listens where we have connected.
    async fn may_be_pooled(&self, connection: &mut PgConnection) -> sqlx::Result<bool> {
        let query = "SELECT host(inet_server_addr()), current_setting('port'), version() ~* 'wasm|wasi|emscripten'";
        let row = sqlx::raw_sql(query).fetch_one(connection).await?;
        let (listens_at, port, serves_one): (Option<String>, String, bool) =
            (row.get(0), row.get(1), row.get(2));
        let (host, own_port) = (self.options.get_host(), self.options.get_port());
        let is_same_place = match listens_at.and_then(|address| address.parse::<IpAddr>().ok()) {
            Some(address) => tokio::net::lookup_host((host, own_port))
                .await
                .is_ok_and(|mut found| found.any(|one| one.ip() == address)),
            None => self.options.get_socket().is_some() || host.starts_with('/'),
        };
        Ok(!(serves_one || is_same_place && port == own_port.to_string()))
    }

    /// With a second client at work, a shared session goes to it, or ours changes.
    async fn is_shared(&self, connection: &mut PgConnection) -> anyhow::Result<bool> {
        let ours = session(connection, "SELECT pg_backend_pid()").await?;
        let mut other = self.connect_once().await?;
        let mut is_shared = false;
        for _ in 0..TRIES {
            is_shared = is_shared
                || session(&mut other, "BEGIN; SELECT pg_backend_pid()").await? == ours
                || session(connection, "SELECT pg_backend_pid()").await? != ours;
            if is_shared {
                break;
            }
            sqlx::raw_sql("ROLLBACK").execute(&mut other).await?;
        }
        _ = other.close().await;
        Ok(is_shared)
    }
}

async fn session(connection: &mut PgConnection, query: &'static str) -> sqlx::Result<Option<i32>> {
    Ok(sqlx::raw_sql(query).fetch_all(connection).await?.first().map(|row| row.get(0)))
}
