//! Users' files into the input tables, all or nothing.
//!
//! Import refuses what it cannot read. What it can read it loads, even if the value makes no
//! sense, since `check` and `run` report that against the contracts concerned.

mod dates;
mod discover;
mod file;
mod grid;
mod header;
mod numbers;
mod rows;
mod text;
mod workbook;

use anyhow::{Context, ensure};
use chrono::NaiveDate;
use encoding_rs::Encoding;
use itertools::Itertools;
use sqlx::{Connection, PgConnection};

pub use self::dates::DateOrder;
pub use self::discover::{Source, sources};
use self::file::File;
pub use self::numbers::DecimalMark;
use self::rows::Rows;
use crate::inputs::ReplacedBy;
use crate::store::load::{self, Loaded};
use crate::store::{lock, schema};

// What a file may leave open.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Reading files")]
pub struct Hints {
    /// Whether 03/04/2025 has the day or the month first
    #[arg(long, value_name = "ORDER")]
    pub date_order: Option<DateOrder>,
    /// Whether the decimals in 1,234 or 1.234 follow a point or a comma
    #[arg(long, value_name = "MARK")]
    pub decimal: Option<DecimalMark>,
    /// The encoding of text files that are not UTF-8 or UTF-16, such as windows-1252
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    pub encoding: Option<&'static Encoding>,
    /// Leave out a column that is not one of the table's (repeatable)
    #[arg(long, value_name = "HEADER")]
    pub ignore_column: Vec<String>,
}

fn encoding(name: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(name.as_bytes())
        .ok_or("name an encoding, such as windows-1252 or shift_jis")
}

/// With `replace`, the tables that the sources name are emptied first. A snapshot always is.
/// A ledger that does not say when it was exported counts as exported `today`.
pub async fn import(
    connection: &mut PgConnection,
    sources: &[Source],
    hints: &Hints,
    replace: bool,
    today: NaiveDate,
) -> anyhow::Result<Vec<Loaded>> {
    schema::verify(connection).await?;
    // Whatever the server's default, the rows of an import that we have waited for must be seen.
    let mut transaction = connection.begin_with("BEGIN ISOLATION LEVEL READ COMMITTED").await?;
    lock::wait_for_other_imports(&mut transaction).await?;
    for table in sources.iter().map(|source| source.table).duplicates() {
        ensure!(
            table.replaced_by() != ReplacedBy::Snapshot,
            "nothing was imported: {} each hold {table}, which is replaced as a whole; keep the newest, or join them in one",
            sources.iter().filter(|source| source.table == table).format(" and ")
        );
        tracing::warn!("several files hold {table}; where they share a key, the later one wins");
    }
    let mut loaded = Vec::new();
    for (index, source) in sources.iter().enumerate() {
        let is_first = sources[..index].iter().all(|earlier| earlier.table != source.table);
        let is_snapshot = source.table.replaced_by() == ReplacedBy::Snapshot;
        let emptied = if (replace || is_snapshot) && is_first {
            load::empty(&mut transaction, source.table).await?
        } else {
            0
        };
        let load = async {
            let mut file = File::open(source, hints)?;
            let mut rows = Rows::new(source, file.grid()?, hints, today)?;
            load::load(&mut transaction, source.table, &mut rows).await
        };
        let one = load.await.with_context(|| format!("nothing was imported: {source}"))?;
        loaded.push(Loaded { replaced: one.replaced + emptied, ..one });
    }
    transaction.commit().await?;
    Ok(loaded)
}
