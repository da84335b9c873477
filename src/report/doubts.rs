//! What a person should look at before a payment run is sent.

use std::cmp::Reverse;

use foldhash::HashSet;
use itertools::Itertools;
use serde::Serialize;

use crate::problem::Code;
use crate::results::InvoiceProblem;
use crate::store::ledger::PaymentRun;

#[derive(Debug, Serialize)]
pub struct Doubt<'a> {
    #[serde(flatten)]
    pub problem: &'a InvoiceProblem,
    pub is_in_run: bool,
}

impl Doubt<'_> {
    /// Without the table and id that it starts with.
    pub fn fact(&self) -> &str {
        let InvoiceProblem { invoice_id, message, .. } = self.problem;
        let own = message.strip_prefix(&format!("open_invoices, invoice_id {invoice_id:?}: "));
        own.unwrap_or(message)
    }
}

impl PaymentRun {
    /// Those about this run's invoices come first, and then the largest.
    pub fn doubts(&self) -> Vec<Doubt<'_>> {
        let paid: HashSet<_> =
            self.payments.iter().map(|row| (&row.supplier_id, &row.invoice_id)).collect();
        let problems =
            self.problems.iter().filter(|one| one.code != Code::UnusedCredit.to_string());
        let doubts = problems.map(|problem| Doubt {
            is_in_run: paid.contains(&(&problem.supplier_id, &problem.invoice_id)),
            problem,
        });
        let doubts = doubts
            .filter(|one| one.is_in_run || one.problem.code != Code::TermsReadFromId.to_string());
        let order = |&Doubt { problem, is_in_run }: &Doubt<'_>| {
            let InvoiceProblem { amount_at_stake, message, supplier_id, .. } = problem.clone();
            (!is_in_run, amount_at_stake.map(Reverse), message, supplier_id)
        };
        doubts.sorted_by_cached_key(order).collect()
    }
}
