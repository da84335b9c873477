//! The schema's version, and the only code that changes it.

use anyhow::{Context, bail};
use sqlx::PgConnection;
use sqlx::migrate::Migrator;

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
pub async fn migrate(connection: &mut PgConnection) -> anyhow::Result<i64> {
    let before = version(connection).await?;
    if before > latest_version() {
        verify(connection).await?;
    }
    migrator().run(connection).await.context("cannot migrate the schema")?;
    Ok(before)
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
