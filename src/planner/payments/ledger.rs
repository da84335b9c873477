//! What the company owes, and what it has to pay with.

use chrono::NaiveDate;
use rayon::prelude::*;

use super::cash::Cash;
use super::invoice::{OpenInvoice, RejectedRow};
use super::key::InvoiceKey;

#[derive(Clone, Debug, Default)]
pub struct Ledger {
    /// By due date, then key. Ties are settled in this order.
    pub invoices: Vec<OpenInvoice>,
    pub rejected: Vec<RejectedRow>,
    /// The day of the oldest export among the rows.
    pub extracted_on: Option<NaiveDate>,
    pub cash: Cash,
}

impl Ledger {
    /// The places of the rejected rows follow those of the invoices.
    pub(super) fn key_at(&self, place: usize) -> &InvoiceKey {
        match place.checked_sub(self.invoices.len()) {
            None => &self.invoices[place].key,
            Some(place) => &self.rejected[place].row.key,
        }
    }

    pub fn sort(&mut self) {
        self.invoices.par_sort_unstable_by(|a, b| (a.due_on, &a.key).cmp(&(b.due_on, &b.key)));
    }
}
