//! Which owners a run plans.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;
use sqlx::{AssertSqlSafe, PgConnection};

use crate::inputs::Owner;
use crate::results::ResultTable;

/// So few that any index is likely to beat a scan.
const FEW_SKUS: usize = 500;

#[derive(Clone, Debug)]
pub enum Scope {
    All,
    Skus(Vec<String>),
    Shard(Shard, Ties),
    Ledger,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub index: i32,
    pub count: i32,
}

/// The SKUs that share purchase orders, and the shard of each. All others go by their own hash.
#[derive(Clone, Debug, Default)]
pub struct Ties {
    pub skus: Vec<String>,
    pub shards: Vec<i32>,
}

impl Ties {
    /// The largest group first, each to the shard that has the fewest SKUs so far.
    pub fn spread(mut groups: Vec<Vec<String>>, count: i32) -> Self {
        groups.sort_by_key(|group| Reverse(group.len()));
        let mut loads: BinaryHeap<_> =
            (0..count).take(groups.len()).map(|shard| Reverse((0, shard))).collect();
        let mut ties = Self::default();
        for group in groups {
            let Some(mut least) = loads.peek_mut() else { break };
            let Reverse((load, shard)) = &mut *least;
            *load += group.len();
            ties.shards.extend(std::iter::repeat_n(*shard, group.len()));
            ties.skus.extend(group);
        }
        ties
    }
}

impl Scope {
    /// A condition on a text expression that holds a SKU. It needs [`Self::declare`] first.
    pub(super) fn holds(&self, sku: &str) -> String {
        match self {
            Self::All => "true".to_owned(),
            Self::Ledger => "false".to_owned(),
            Self::Skus(skus) => in_declared(sku, "skus", skus.len()),
            // The hash behind Postgres's hash partitions, which stays the same across versions.
            Self::Shard(Shard { index, count }, ties) => {
                let by_hash = format!(
                    "(hashtextextended({sku} COLLATE \"C\", 0) & 2147483647) % {count} = {index}"
                );
                if ties.skus.is_empty() {
                    return by_hash;
                }
                let [is_own, is_tied] = ["skus", "tied_skus"].map(|list| in_list(sku, list));
                format!("({is_own} OR {by_hash} AND NOT {is_tied})")
            }
        }
    }

    /// The empty SKU stands for a contract that names none.
    pub(super) async fn declare(&self, transaction: &mut PgConnection) -> sqlx::Result<()> {
        match self {
            Self::Skus(skus) => {
                declare_list(transaction, "skus", skus.iter().map(String::as_str).chain([""])).await
            }
            Self::Shard(shard, Ties { skus, shards }) if !skus.is_empty() => {
                let own = skus.iter().zip(shards).filter(|&(_, &index)| index == shard.index);
                declare_list(transaction, "skus", own.map(|(sku, _)| sku.as_str())).await?;
                declare_list(transaction, "tied_skus", skus.iter().map(String::as_str)).await
            }
            Self::All | Self::Ledger | Self::Shard(..) => Ok(()),
        }
    }

    /// The kinds of owner that this scope plans. Every partial run brings the company's findings
    /// up to date. Of shards, the one does that holds the contracts with no SKU.
    pub(super) async fn owners(&self, transaction: &mut PgConnection) -> sqlx::Result<Vec<Owner>> {
        match self {
            Self::All => return Ok(vec![Owner::Sku, Owner::Company, Owner::Ledger]),
            Self::Ledger => return Ok(vec![Owner::Ledger]),
            Self::Skus(_) | Self::Shard(..) => {}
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
            Some(Owner::Ledger) if table.overlays_skus() && !is_ledger => self.holds("sku"),
            Some(Owner::Ledger) => is_ledger.to_string(),
            None if is_ledger => "owner = 'ledger'".to_owned(),
            None => format!("(owner = 'company' OR {})", self.holds("sku")),
        }
    }
}

/// COPY takes no parameters, so users' text goes into a setting of the transaction, and never into SQL.
async fn declare_list(
    transaction: &mut PgConnection,
    name: &str,
    values: impl Iterator<Item = &str>,
) -> sqlx::Result<()> {
    let set = sqlx::query("SELECT set_config('paycycle.' || $1, $2::text[]::text, true) IS NULL");
    set.bind(name).bind(values.collect_vec()).execute(transaction).await.map(drop)
}

/// A condition that `value` is one of `values`. A few are looked up in an index, and many are hashed.
pub(super) async fn among(
    transaction: &mut PgConnection,
    value: &str,
    name: &str,
    values: &[impl AsRef<str>],
) -> sqlx::Result<String> {
    declare_list(transaction, name, values.iter().map(AsRef::as_ref)).await?;
    Ok(in_declared(value, name, values.len()))
}

fn in_declared(value: &str, name: &str, length: usize) -> String {
    if length <= FEW_SKUS {
        format!("{value} = ANY ((SELECT current_setting('paycycle.{name}')::text[])::text[])")
    } else {
        // As a join it could be planned as one scan for each value.
        format!("({}) IS TRUE", in_list(value, name))
    }
}

fn in_list(value: &str, name: &str) -> String {
    // Postgres hashes a list only if it expects it to be short, and would otherwise search it for each row.
    format!("{value} IN (SELECT unnest((SELECT current_setting('paycycle.{name}')::text[])))")
}
