//! What the company owes, and what it has to pay with.

use chrono::NaiveDate;
use rayon::prelude::*;
use rust_decimal::Decimal;

use super::cash::Cash;
use super::invoice::{OpenInvoice, RejectedRow};

#[derive(Clone, Debug, Default)]
pub struct Ledger {
    /// By due date, then key. Ties are settled in this order.
    pub invoices: Vec<OpenInvoice>,
    pub rejected: Vec<RejectedRow>,
    /// The day of the oldest export among the rows.
    pub extracted_on: Option<NaiveDate>,
    pub cash: Cash,
    /// By day, what runs that were sent take from the balance.
    pub sent_cash: Vec<(NaiveDate, Decimal)>,
}

impl Ledger {
    pub fn sort(&mut self) {
        self.invoices.par_sort_unstable_by(|a, b| (a.due_on, &a.key).cmp(&(b.due_on, &b.key)));
    }
}
