//! Our advisory locks. They go with the connection, so a dead process holds none.

use std::time::Duration;

use anyhow::bail;
use sqlx::PgConnection;
use tokio::time::Instant;

use crate::results::RunId;
use crate::settings::Settings;

/// The first half of our advisory locks' keys: "payc".
const LOCK_SPACE: i32 = 0x7061_7963;

/// What only one connection may do at a time.
#[derive(Clone, Copy, Debug)]
pub enum Lock {
    Run,
    Shard(RunId, i32),
}

impl Lock {
    pub async fn take(
        self,
        connection: &mut PgConnection,
        settings: &Settings,
    ) -> anyhow::Result<()> {
        let deadline = Instant::now() + Duration::from_secs(settings.lock_wait_seconds.into());
        let holder = match self {
            Self::Run => "another run",
            Self::Shard(..) => "another process with this shard",
        };
        let mut has_waited = false;
        while !self.call("SELECT pg_try_advisory_lock($1, $2)", connection).await? {
            if Instant::now() >= deadline {
                bail!(
                    "{holder} is still at work after {} s; try again later, or raise lock_wait_seconds",
                    settings.lock_wait_seconds
                );
            }
            if !std::mem::replace(&mut has_waited, true) {
                tracing::info!("waiting for {holder} to finish");
            }
            tokio::time::sleep(Duration::from_millis(100)).await;
        }
        Ok(())
    }

    pub async fn release(self, connection: &mut PgConnection) -> sqlx::Result<()> {
        self.call("SELECT pg_advisory_unlock($1, $2)", connection).await.map(drop)
    }

    async fn call(
        self,
        function: &'static str,
        connection: &mut PgConnection,
    ) -> sqlx::Result<bool> {
        let key = match self {
            Self::Run => 0,
            Self::Shard(run_id, index) => 1 << 30 | ((run_id % (1 << 16)) as i32) << 14 | index,
        };
        sqlx::query_scalar(function).bind(LOCK_SPACE).bind(key).fetch_one(connection).await
    }
}

/// Two imports at once would each miss the other's rows, and double them.
pub async fn wait_for_other_imports(transaction: &mut PgConnection) -> sqlx::Result<()> {
    sqlx::query("SELECT pg_advisory_xact_lock($1, 1)")
        .bind(LOCK_SPACE)
        .execute(transaction)
        .await
        .map(drop)
}
