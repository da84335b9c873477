//! The published advice that a run compares its own with.

use itertools::Itertools;
use rust_decimal::Decimal;
use sqlx::PgConnection;

use super::copy;
use super::scope::Scope;
use crate::inputs::Record;

/// The published recommendations of the SKUs in scope, kept as compact text.
#[derive(Debug, Default)]
pub struct Published(Vec<Record>);

#[derive(Clone, Copy, Debug)]
pub struct PublishedAdvice<'a> {
    pub contract_id: &'a str,
    pub item_name: Option<&'a str>,
    pub supplier_id: &'a str,
    pub supplier_name: Option<&'a str>,
    pub annual_demand: f64,
    pub order_quantity: Decimal,
    pub payment_policy: Option<&'a str>,
    pub chosen: bool,
    pub terms_hash: i64,
}

impl Published {
    /// `scope` must have been read in this transaction.
    pub async fn read(transaction: &mut PgConnection, scope: &Scope) -> anyhow::Result<Self> {
        let query = format!(
            "SELECT sku, contract_id, item_name, supplier_id, supplier_name, order_quantity::text,
                 payment_policy, chosen::text, terms_hash::text, annual_demand::text
             FROM paycycle.result_recommendation
             WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published') AND {}",
            scope.holds("sku")
        );
        let mut records = copy::records(transaction, &query).await?;
        records.sort_unstable();
        Ok(Self(records))
    }

    /// In order, once for each contract.
    pub fn skus(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(Record::id)
    }

    pub fn of(&self, sku: &str) -> Vec<PublishedAdvice<'_>> {
        Record::with_id(&self.0, sku).iter().filter_map(PublishedAdvice::of).collect()
    }
}

impl<'a> PublishedAdvice<'a> {
    fn of(record: &'a Record) -> Option<Self> {
        let [
            _,
            contract_id,
            item_name,
            supplier_id,
            supplier_name,
            quantity,
            policy,
            chosen,
            terms_hash,
            annual_demand,
        ] = record.cells().collect_array()?;
        let stated = |text: &'a str| Some(text).filter(|text| !text.is_empty());
        Some(Self {
            contract_id,
            item_name: stated(item_name),
            supplier_id,
            supplier_name: stated(supplier_name),
            annual_demand: annual_demand.parse().ok()?,
            order_quantity: quantity.parse().ok()?,
            payment_policy: stated(policy),
            chosen: chosen.parse().ok()?,
            terms_hash: terms_hash.parse().ok()?,
        })
    }
}
