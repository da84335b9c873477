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

impl StatedDates {
    pub fn first(self) -> Option<NaiveDate> {
        self.invoice_on.or(self.due_on)
    }

    /// Suppliers and ledgers start their numbers again each year.
    pub fn are_years_apart(a: NaiveDate, b: NaiveDate) -> bool {
        (a - b).num_days().abs() > 300
    }

    pub fn are_long_after(self, day: NaiveDate) -> bool {
        self.first().is_some_and(|first| first > day && Self::are_years_apart(first, day))
    }

    /// Whether one id with both must have been used again, as for a monthly rent. A correction
    /// moves one date, or both by a little.
    pub fn are_of_another_bill(self, other: Self) -> bool {
        let (issued, due) = (self.invoice_on.zip(other.invoice_on), self.due_on.zip(other.due_on));
        let has_moved = |days: Option<(NaiveDate, NaiveDate)>| {
            days.is_some_and(|(a, b)| (a - b).num_days().abs() >= 25)
        };
        issued.is_some_and(|(a, b)| Self::are_years_apart(a, b))
            || has_moved(issued) && has_moved(due)
    }
}

impl Particulars {
    pub fn is_same_bill(&self, other: &Self) -> bool {
        self.key == other.key && !self.dates.are_of_another_bill(other.dates)
    }

    /// The whole amount, or what is open if charges have made that more.
    pub fn largest_amount(&self) -> Decimal {
        std::cmp::max_by_key(self.whole_amount(), self.open_amount, Decimal::abs)
    }

    /// What the supplier knows it by.
    pub fn number(&self) -> &str {
        self.reference.as_deref().unwrap_or(&self.key.id)
    }

    /// Before any part payment.
    pub fn whole_amount(&self) -> Decimal {
        self.invoice_amount.unwrap_or(self.open_amount)
    }
}
