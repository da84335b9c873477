//! Which SKUs share purchase orders, and so must be planned together.

use std::collections::BTreeSet;

use itertools::Itertools;
use sqlx::{AssertSqlSafe, PgConnection};

use super::copy;
use super::relations::Relations;
use super::scope::among;
use crate::inputs::{Table, has_cycle};
use crate::planner::orders::suppliers::groups;

/// Those that the inputs give one.
pub async fn suppliers_with_cycle(
    transaction: &mut PgConnection,
    relations: &Relations,
) -> anyhow::Result<BTreeSet<String>> {
    if !relations.has(Table::Suppliers) {
        return Ok(BTreeSet::new());
    }
    let rows = copy::records(transaction, &relations.select_text(Table::Suppliers)).await?;
    Ok(rows.iter().filter(|row| has_cycle(row)).map(|row| row.id().to_owned()).collect())
}

/// The suppliers in whose cycle any of `skus` was published.
pub async fn published_cycles(
    transaction: &mut PgConnection,
    skus: &[String],
) -> sqlx::Result<Vec<String>> {
    let query = "SELECT DISTINCT supplier_id FROM paycycle.result_order WHERE sku = ANY($1) AND order_cycle_days IS NOT NULL";
    sqlx::query_scalar(query).bind(skus).persistent(false).fetch_all(transaction).await
}

/// The SKUs that these suppliers offer, or have on their published orders.
pub async fn skus_of(
    transaction: &mut PgConnection,
    relations: &Relations,
    suppliers: &[String],
) -> sqlx::Result<Vec<String>> {
    if suppliers.is_empty() {
        return Ok(Vec::new());
    }
    let query = format!(
        "SELECT sku::text FROM {} WHERE supplier_id::text = ANY($1) AND sku IS NOT NULL
         UNION SELECT sku FROM paycycle.result_order WHERE supplier_id = ANY($1) AND order_cycle_days IS NOT NULL",
        relations.name(Table::Contracts)
    );
    sqlx::query_scalar(AssertSqlSafe(query))
        .bind(suppliers)
        .persistent(false)
        .fetch_all(transaction)
        .await
}

/// In groups. A contract ties whatever its dates, so a group may be larger than a run needs.
pub async fn tied_skus(
    transaction: &mut PgConnection,
    relations: &Relations,
) -> anyhow::Result<Vec<Vec<String>>> {
    let suppliers = suppliers_with_cycle(transaction, relations).await?;
    if suppliers.is_empty() || !relations.has(Table::Contracts) {
        return Ok(Vec::new());
    }
    let is_tied =
        among(transaction, "supplier_id::text", "suppliers", &Vec::from_iter(suppliers)).await?;
    let query = format!(
        "SELECT {}, {} FROM {} WHERE sku::text <> '' AND {is_tied}",
        relations.text("sku"),
        relations.text("supplier_id"),
        relations.name(Table::Contracts),
    );
    let mut pairs = copy::records(transaction, &query).await?;
    pairs.sort_unstable();
    let by_sku = pairs.chunk_by(|a, b| a.id() == b.id()).collect_vec();
    let ties = by_sku
        .iter()
        .enumerate()
        .flat_map(|(sku, pairs)| pairs.iter().map(move |pair| (sku, pair.cells().nth(1))));
    let names =
        |group: Vec<usize>| group.into_iter().map(|sku| by_sku[sku][0].id().to_owned()).collect();
    Ok(groups(by_sku.len(), ties).into_iter().map(names).collect())
}
