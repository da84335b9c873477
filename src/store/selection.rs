//! From what a partial run was asked for, to the SKUs that it must plan.

use std::collections::BTreeSet;
use std::fmt;

use anyhow::bail;
use itertools::Itertools;
use sqlx::{AssertSqlSafe, FromRow, PgConnection};

use super::relations::Relations;
use super::scope::Scope;
use super::ties;
use crate::inputs::Table;

/// What a partial run was asked for.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    pub suppliers: Vec<String>,
    pub skus: Vec<String>,
    pub contracts: Vec<String>,
    /// The payments, and no SKU.
    pub is_ledger: bool,
}

impl Selection {
    pub fn names_nothing(&self) -> bool {
        self.by_column().iter().all(|(_, ids)| ids.is_empty())
    }

    /// The whole of every SKU concerned, in the inputs or in the published result.
    pub(super) async fn resolve(
        &self,
        transaction: &mut PgConnection,
        relations: &Relations,
    ) -> anyhow::Result<Scope> {
        if self.names_nothing() {
            return Ok(if self.is_ledger { Scope::Ledger } else { Scope::All });
        }
        relations.need_contracts()?;
        let successions = relations.successions(transaction).await?;
        let mut in_cycle = ties::suppliers_with_cycle(transaction, relations).await?;
        let mut known = Known { transaction, contracts: relations.name(Table::Contracts) };

        // Contracts that name no SKU are the company's, and in every scope.
        let mut skus = BTreeSet::from([String::new()]);
        let mut fresh = Vec::new();
        for (column, ids) in self.by_column() {
            let mut pairs = known.stated(column, ids).await?;
            // Results have no index by contract. One that has moved is followed up below.
            let elsewhere =
                if column == "contract_id" { lacking(ids, &pairs) } else { ids.to_vec() };
            pairs.extend(known.published(column, &elsewhere).await?);
            if let Some(unknown) = lacking(ids, &pairs).first() {
                bail!(
                    "no contract has {column} {unknown:?}, in the inputs or in the published result; check its spelling"
                );
            }
            fresh.extend(pairs.into_iter().map(|pair| pair.sku));
        }
        // A contract that has moved to another SKU must not be left behind under its old one, an
        // item's stock bears on its successor, and a supplier's cycle on all its lines.
        loop {
            fresh.retain(|sku| skus.insert(sku.clone()));
            if fresh.is_empty() {
                return Ok(Scope::Skus(skus.into_iter().filter(|sku| !sku.is_empty()).collect()));
            }
            let mut pairs = known.stated("sku", &fresh).await?;
            pairs.extend(known.published("sku", &fresh).await?);
            let ids = |pairs: &[Pair]| {
                pairs.iter().filter_map(|pair| pair.contract_id.clone()).unique().collect_vec()
            };
            let contracts = ids(&pairs);
            let mut suppliers = ties::published_cycles(known.transaction, &fresh).await?;
            suppliers
                .extend(pairs.iter().filter_map(|pair| in_cycle.take(pair.supplier_id.as_ref()?)));
            let lines = ties::skus_of(known.transaction, relations, &suppliers).await?;
            pairs.retain(|pair| pair.is_advised);
            // Advice stands under one SKU only.
            let advised = BTreeSet::from_iter(ids(&pairs));
            let unadvised =
                contracts.iter().filter(|id| !advised.contains(*id)).cloned().collect_vec();

            let mut tied = known.stated("contract_id", &contracts).await?;
            tied.extend(known.published("contract_id", &unadvised).await?);
            let successors = successions.iter().filter(|(old, _)| skus.contains(old));
            fresh = tied
                .into_iter()
                .map(|pair| pair.sku)
                .chain(successors.map(|(_, new)| new.clone()))
                .chain(lines)
                .collect();
        }
    }

    fn by_column(&self) -> [(&'static str, &[String]); 3] {
        [("supplier_id", &self.suppliers), ("sku", &self.skus), ("contract_id", &self.contracts)]
    }
}

/// A contract or a problem of a SKU, found by `id`.
#[derive(FromRow)]
struct Pair {
    id: String,
    sku: String,
    contract_id: Option<String>,
    supplier_id: Option<String>,
    is_advised: bool,
}

fn lacking(ids: &[String], pairs: &[Pair]) -> Vec<String> {
    let found: BTreeSet<&String> = pairs.iter().map(|pair| &pair.id).collect();
    ids.iter().filter(|id| !found.contains(id)).cloned().collect()
}

struct Known<'a> {
    transaction: &'a mut PgConnection,
    contracts: String,
}

impl Known<'_> {
    async fn stated(&mut self, column: &str, ids: &[String]) -> sqlx::Result<Vec<Pair>> {
        let pairs = format!(
            "SELECT contract_id::text, coalesce(sku::text, '') AS sku, supplier_id::text, false AS is_advised FROM {}",
            self.contracts
        );
        self.matching(&pairs, column, ids).await
    }

    async fn published(&mut self, column: &str, ids: &[String]) -> sqlx::Result<Vec<Pair>> {
        let pairs = "
            SELECT contract_id, sku, supplier_id, true AS is_advised FROM paycycle.current_recommendations
            UNION ALL SELECT contract_id, sku, supplier_id, false FROM paycycle.result_problem
            WHERE owner <> 'ledger' AND run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published')";
        self.matching(pairs, column, ids).await
    }

    async fn matching(
        &mut self,
        pairs: &str,
        column: &str,
        ids: &[String],
    ) -> sqlx::Result<Vec<Pair>> {
        if ids.is_empty() {
            return Ok(Vec::new());
        }
        let query = format!(
            "SELECT {column} AS id, coalesce(sku, '') AS sku, contract_id, supplier_id, is_advised FROM ({pairs}) AS pairs WHERE {column} = ANY($1)"
        );
        sqlx::query_as(AssertSqlSafe(query))
            .bind(ids)
            .persistent(false)
            .fetch_all(&mut *self.transaction)
            .await
    }
}

impl fmt::Display for Selection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let named = self
            .by_column()
            .into_iter()
            .flat_map(|(column, ids)| ids.iter().map(move |id| format!("{column} {id:?}")));
        write!(f, "{}", named.format(", "))
    }
}
