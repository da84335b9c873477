//! What a row states about its bill, by which the bill is known again.

use std::sync::Arc;

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::key::InvoiceKey;
use crate::planner::units::money::Currency;

/// Nothing here is worked out from terms, and the instalments that terms make share their row's.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Particulars {
    pub key: InvoiceKey,
    pub states_instalment_no: bool,
    /// The supplier's own number.
    pub reference: Option<Arc<str>>,
    pub currency: Currency,
    /// Negative for a credit note.
    pub open_amount: Decimal,
    pub invoice_amount: Option<Decimal>,
    pub dates: StatedDates,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StatedDates {
    pub invoice_on: Option<NaiveDate>,
    pub due_on: Option<NaiveDate>,
}

impl Particulars {
    /// What the supplier knows it by.
    pub fn number(&self) -> &str {
        self.reference.as_deref().unwrap_or(&self.key.id)
    }

    /// Before any part payment.
    pub fn whole_amount(&self) -> Decimal {
        self.invoice_amount.unwrap_or(self.open_amount)
    }
}
