//! Which owners a run plans.

use itertools::Itertools;
use sqlx::{AssertSqlSafe, PgConnection};

use crate::inputs::Owner;
use crate::results::ResultTable;

/// So few that any index is likely to beat a scan.
pub(super) const FEW_SKUS: usize = 200;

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

impl Scope {
    /// A condition on a text expression that holds a SKU. It needs [`Self::declare`] first.
    pub(super) fn holds(&self, sku: &str) -> String {
        match self {
            Self::All => "true".to_owned(),
            Self::Ledger => "false".to_owned(),
            Self::Skus(skus) if skus.len() <= FEW_SKUS => {
                // An array can be looked up in an index even beside another condition.
                format!("{sku} = ANY ((SELECT current_setting('paycycle.skus')::text[])::text[])")
            }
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
