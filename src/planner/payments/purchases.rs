//! What orders will take from the account.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use foldhash::HashMap;
use rust_decimal::Decimal;

use super::key::InvoiceKey;

/// For each day, in the reporting currency.
pub type OrderPayments = BTreeMap<NaiveDate, Decimal>;

#[derive(Clone, Debug, Default)]
pub struct Purchases {
    /// For orders that are placed.
    pub committed: OrderPayments,
    /// For those that are still to be placed.
    pub planned: OrderPayments,
    /// The part of that which is for the listed purchase orders.
    pub listed: OrderPayments,
    /// The forecast's receipts that cuts take away. Those that come later instead are negative then.
    pub lost_receipts: OrderPayments,
    /// What would be planned with no cut, if there is one.
    pub uncut: Option<OrderPayments>,
    /// The invoices that the funded orders need paid by a day, since that costs less than later.
    pub paid_early: HashMap<InvoiceKey, NaiveDate>,
}

impl Purchases {
    /// With no new order.
    pub fn placed(&self) -> Self {
        Self { committed: self.committed.clone(), ..Self::default() }
    }

    /// All that new orders take from the account.
    pub(super) fn new_flows(&self) -> impl Iterator<Item = (&NaiveDate, &Decimal)> {
        self.planned.iter().chain(&self.lost_receipts)
    }
}
