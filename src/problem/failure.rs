//! What ends a command, and how it is said.

use sqlx::postgres::PgDatabaseError;

/// A mistake in how the program was called, as against a failure while it ran.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(pub String);

/// An error and its causes on one line, without those that only repeat the one before.
pub fn describe(error: &anyhow::Error) -> String {
    let mut line = String::new();
    for cause in error.chain().map(ToString::to_string) {
        if !line.contains(&cause) {
            line = if line.is_empty() { cause } else { format!("{line}: {cause}") };
        }
    }
    // sqlx adds the line of Postgres's own source code, which a user would look for in their file.
    let source_line = error.chain().find_map(|cause| {
        let error = cause.downcast_ref::<sqlx::Error>()?.as_database_error()?;
        error.try_downcast_ref::<PgDatabaseError>()?.line()
    });
    match source_line {
        Some(number) => line.replace(&format!(" at line {number}"), ""),
        None => line,
    }
}
