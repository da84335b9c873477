//! The schema's version, and the only code that changes it.

use std::time::Duration;

use anyhow::{bail, ensure};
use sqlx::PgConnection;
use sqlx::migrate::Migrator;
use tokio::time::Instant;

use super::faults::{has_waited_too_long, is_conflict};
use super::lock::Lock;
use crate::settings::Settings;

fn migrator() -> Migrator {
    let mut migrator = sqlx::migrate!();
    // The database may belong to an application with a migration history of its own.
    migrator.create_schema("paycycle");
    migrator.dangerous_set_table_name("paycycle.migration");
    migrator
}

pub fn latest_version() -> i64 {
    migrator().iter().map(|migration| migration.version).max().unwrap_or(0)
}

/// Returns the version that the schema had before: 0 for none.
///
/// It waits for a running job. While a migration waits for a table, every new reader waits behind
/// it, so it waits only briefly, and tries again.
pub async fn migrate(connection: &mut PgConnection, settings: &Settings) -> anyhow::Result<i64> {
    let deadline = Instant::now() + Duration::from_secs(settings.lock_wait_seconds.into());
    let before = version(connection).await?;
    if before > latest_version() {
        verify(connection).await?;
    }
    if (1..latest_version()).contains(&before) {
        Lock::Run.take(connection, settings).await?;
        sqlx::raw_sql("SET lock_timeout = '500ms'").execute(&mut *connection).await?;
    }
    loop {
        let Err(error) = migrator().run(&mut *connection).await else { return Ok(before) };
        let error = anyhow::Error::new(error).context("cannot migrate the schema");
        if !has_waited_too_long(&error) && !is_conflict(&error) {
            return Err(error);
        }
        ensure!(
            Instant::now() < deadline,
            "a long query has held a table for {} s, so the upgrade is not finished; run it again later, or raise lock_wait_seconds",
            settings.lock_wait_seconds
        );
        tracing::info!("waiting for a long query to finish");
        tokio::time::sleep(Duration::from_secs(1)).await;
    }
}

/// Fails unless the schema is the one that this program was built for.
pub async fn verify(connection: &mut PgConnection) -> anyhow::Result<()> {
    let latest = latest_version();
    match version(connection).await? {
        0 => bail!("this database has no paycycle schema; run `paycycle migrate`"),
        found if found < latest => bail!(
            "the paycycle schema is at version {found}, older than this program's {latest}; run `paycycle migrate`"
        ),
        found if found > latest => bail!(
            "the paycycle schema is at version {found}, newer than this program's {latest}; upgrade paycycle"
        ),
        _ => Ok(()),
    }
}

/// This is the first query of every command, so it is where a wrong set-up shows.
async fn version(connection: &mut PgConnection) -> anyhow::Result<i64> {
    let read = async {
        let exists = sqlx::query_scalar("SELECT to_regclass('paycycle.migration') IS NOT NULL");
        if !exists.fetch_one(&mut *connection).await? {
            return Ok(0);
        }
        sqlx::query_scalar("SELECT coalesce(max(version), 0) FROM paycycle.migration WHERE success")
            .fetch_one(connection)
            .await
    };
    read.await.map_err(|error: sqlx::Error| {
        let hint = match error.as_database_error().and_then(|error| error.code()).as_deref() {
            Some("42P05" | "26000") => "a pooler is sharing this connection; give paycycle a pool in session mode, or connect directly",
            Some("42501") => "this role may not read the paycycle schema; see config/grants.sql",
            _ => "cannot read the schema's version",
        };
        anyhow::Error::new(error).context(hint)
    })
}
