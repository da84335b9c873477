//! Reading the terms alone, for `check` to say how their texts are read.

use itertools::Itertools;
use sqlx::PgConnection;

use super::copy;
use super::relations::Relations;
use crate::inputs::tables::{contracts, open_invoices};
use crate::inputs::{Records, terms};
use crate::settings::Settings;

/// The rows of the terms' tables, and the ids that contracts and invoices name.
pub async fn read(
    snapshot: &mut PgConnection,
    settings: &Settings,
) -> anyhow::Result<(Records, Vec<String>)> {
    let relations = Relations::describe(snapshot, &settings.input_schema).await?;
    let mut records = Records::default();
    for table in terms::TABLES.into_iter().filter(|&table| relations.has(table)) {
        records[table] = copy::records(snapshot, &relations.select_text(table)).await?;
    }
    records.sort();
    let mut ids = Vec::new();
    for column in [contracts::terms_id, open_invoices::terms_id] {
        if relations.has(column.table) {
            let (rows, names) =
                (relations.select_text(column.table), column.table.columns().iter().join(", "));
            let query = format!("SELECT DISTINCT {column} FROM ({rows}) AS named ({names})");
            ids.extend(
                copy::records(snapshot, &query).await?.iter().map(|row| row.id().to_owned()),
            );
        }
    }
    ids.sort_unstable();
    ids.dedup();
    Ok((records, ids))
}
