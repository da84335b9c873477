//! The only SQL.

pub mod copy;
mod database;
#[cfg(feature = "embedded")]
mod embedded;
mod history;
pub mod ledger;
pub mod load;
pub mod lock;
pub mod overview;
pub mod published;
pub mod read;
mod relations;
pub mod runs;
pub mod schema;
pub mod scope;
pub mod views;

use sqlx::{Connection, PgConnection, Postgres, Transaction};

pub use self::database::{Database, is_connection_fault};

/// A transaction in which every statement sees the same data.
pub async fn snapshot(
    connection: &mut PgConnection,
    writes: bool,
) -> sqlx::Result<Transaction<'_, Postgres>> {
    let begin = if writes {
        "BEGIN ISOLATION LEVEL REPEATABLE READ"
    } else {
        "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
    };
    connection.begin_with(begin).await
}
