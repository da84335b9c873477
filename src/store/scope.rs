//! Which owners a run plans.

use std::collections::BTreeSet;
use std::fmt;

use anyhow::bail;
use itertools::Itertools;
use sqlx::{AssertSqlSafe, PgConnection};

use super::relations::Relations;
use crate::inputs::{Owner, Table};
use crate::results::ResultTable;

#[derive(Clone, Debug)]
pub enum Scope {
    All,
    Skus(Vec<String>),
    Shard(Shard),
    Ledger,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub index: i32,
    pub count: i32,
}

/// What a partial run was asked for.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    pub suppliers: Vec<String>,
    pub skus: Vec<String>,
    pub contracts: Vec<String>,
    /// The payments, and no SKU.
    pub is_ledger: bool,
}

impl Scope {
    /// A condition on a text expression that holds a SKU. It needs [`Self::declare`] first.
    pub(super) fn holds(&self, sku: &str) -> String {
        match self {
            Self::All => "true".to_owned(),
            Self::Ledger => "false".to_owned(),
            Self::Skus(_) => in_list(sku, "skus"),
            // The hash behind Postgres's hash partitions, which stays the same across versions.
            Self::Shard(Shard { index, count }) => {
                format!(
                    "(hashtextextended({sku} COLLATE \"C\", 0) & 2147483647) % {count} = {index}"
                )
            }
        }
    }

    /// The empty SKU stands for a contract that names none.
    pub(super) async fn declare(&self, transaction: &mut PgConnection) -> sqlx::Result<()> {
        if let Self::Skus(skus) = self {
            declare_list(transaction, "skus", skus.iter().map(String::as_str).chain([""])).await?;
        }
        Ok(())
    }

    /// The kinds of owner that this scope plans. Every partial run brings the company's findings
    /// up to date. Of shards, the one does that holds the contracts with no SKU.
    pub(super) async fn owners(&self, transaction: &mut PgConnection) -> sqlx::Result<Vec<Owner>> {
        match self {
            Self::All => return Ok(vec![Owner::Sku, Owner::Company, Owner::Ledger]),
            Self::Ledger => return Ok(vec![Owner::Ledger]),
            Self::Skus(_) | Self::Shard(_) => {}
        }
        let holds_no_sku = AssertSqlSafe(format!("SELECT {}", self.holds("''::text")));
        let has_company = sqlx::query_scalar(holds_no_sku).fetch_one(transaction).await?;
        Ok(if has_company { vec![Owner::Sku, Owner::Company] } else { vec![Owner::Sku] })
    }

    /// A condition on the rows of a result table: that a partial run of this scope owns them.
    pub(super) fn owns(&self, table: ResultTable) -> String {
        let is_ledger = matches!(self, Self::Ledger);
        match table.owner() {
            Some(Owner::Sku) => self.holds("sku"),
            Some(Owner::Company) => (!is_ledger).to_string(),
            Some(Owner::Ledger) => is_ledger.to_string(),
            None if is_ledger => "owner = 'ledger'".to_owned(),
            None => format!("(owner = 'company' OR {})", self.holds("sku")),
        }
    }
}

/// COPY takes no parameters, so users' text goes into a setting of the transaction, and never into SQL.
pub(super) async fn declare_list(
    transaction: &mut PgConnection,
    name: &str,
    values: impl Iterator<Item = &str>,
) -> sqlx::Result<()> {
    let set = sqlx::query("SELECT set_config('paycycle.' || $1, $2::text[]::text, true) IS NULL");
    set.bind(name).bind(values.collect_vec()).execute(transaction).await.map(drop)
}

pub(super) fn in_list(value: &str, name: &str) -> String {
    format!("{value} IN (SELECT unnest(current_setting('paycycle.{name}')::text[]))")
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
        let successions: Vec<(String, String)> = match relations.successions() {
            Some(query) => {
                sqlx::query_as(AssertSqlSafe(query + " AND sku IS NOT NULL"))
                    .fetch_all(&mut *transaction)
                    .await?
            }
            None => Vec::new(),
        };
        let known = format!(
            "SELECT contract_id::text, coalesce(sku::text, '') AS sku, supplier_id::text FROM {}
             UNION ALL SELECT contract_id, sku, supplier_id FROM paycycle.current_recommendations
             UNION ALL SELECT contract_id, coalesce(sku, ''), supplier_id FROM paycycle.current_problems
             WHERE invoice_id IS NULL",
            relations.name(Table::Contracts)
        );
        let mut matching = async |column: &str,
                                  ids: &[String]|
               -> sqlx::Result<Vec<(String, String, Option<String>)>> {
            if ids.is_empty() {
                return Ok(Vec::new());
            }
            let query = format!(
                "SELECT {column}, sku, contract_id FROM ({known}) AS known WHERE {column} = ANY($1)"
            );
            sqlx::query_as(AssertSqlSafe(query))
                .bind(ids)
                .persistent(false)
                .fetch_all(&mut *transaction)
                .await
        };

        // Contracts that name no SKU are the company's, and in every scope.
        let mut skus = BTreeSet::from([String::new()]);
        let mut fresh = Vec::new();
        for (column, ids) in self.by_column() {
            let rows = matching(column, ids).await?;
            let found: BTreeSet<&String> = rows.iter().map(|(id, ..)| id).collect();
            if let Some(unknown) = ids.iter().find(|id| !found.contains(id)) {
                bail!(
                    "no contract has {column} {unknown:?}, in the inputs or in the published result; check its spelling"
                );
            }
            fresh.extend(rows.into_iter().map(|(_, sku, _)| sku));
        }
        // A contract that has moved to another SKU must not be left behind under its old one, and
        // an item's stock bears on its successor.
        loop {
            fresh.retain(|sku| skus.insert(sku.clone()));
            let contracts =
                matching("sku", &fresh).await?.into_iter().filter_map(|(.., contract)| contract);
            let contracts = contracts.unique().collect_vec();
            fresh = matching("contract_id", &contracts)
                .await?
                .into_iter()
                .map(|(_, sku, _)| sku)
                .chain(
                    successions
                        .iter()
                        .filter(|(old, new)| skus.contains(old) && !skus.contains(new))
                        .map(|(_, new)| new.clone()),
                )
                .collect();
            if fresh.is_empty() {
                return Ok(Scope::Skus(skus.into_iter().filter(|sku| !sku.is_empty()).collect()));
            }
        }
    }

    fn by_column(&self) -> [(&'static str, &[String]); 3] {
        [("supplier_id", &self.suppliers), ("sku", &self.skus), ("contract_id", &self.contracts)]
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
