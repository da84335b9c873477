//! What a person should look at before a payment run is sent.

use std::cmp::Reverse;

use foldhash::HashSet;
use itertools::Itertools;
use serde::Serialize;

use super::terminal::paragraph;
use crate::planner::units::words::counted;
use crate::problem::Code;
use crate::results::InvoiceProblem;
use crate::store::ledger::PaymentRun;

const MOST_SHOWN: usize = 10;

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
        let order = |&Doubt { problem, is_in_run }: &Doubt<'_>| {
            let InvoiceProblem { amount_at_stake, message, supplier_id, .. } = problem.clone();
            (!is_in_run, amount_at_stake.map(Reverse), message, supplier_id)
        };
        doubts.sorted_by_cached_key(order).collect()
    }

    /// `None` if there are no doubts.
    pub(super) fn doubts_as_text(&self) -> Option<String> {
        let doubts = self.doubts();
        let line = |doubt: &Doubt| {
            let InvoiceProblem { code, invoice_id, supplier_id, supplier_name, .. } = doubt.problem;
            let supplier = supplier_name.as_ref().unwrap_or(supplier_id);
            let place = if doubt.is_in_run { "in this run" } else { "not in this run" };
            paragraph(&format!("{invoice_id} of {supplier}, {place}: {} [{code}]", doubt.fact()))
        };
        let rest = doubts.get(MOST_SHOWN..).filter(|rest| !rest.is_empty()).map(|rest| {
            let own = rest.iter().filter(|doubt| doubt.is_in_run).count();
            let more = counted(rest.len() as f64, "other");
            paragraph(&format!(
                "The workbook and `paycycle check` have {more}, {own} of them in this run."
            ))
        });
        let lines = doubts.iter().take(MOST_SHOWN).map(line).chain(rest).join("\n");
        (!lines.is_empty()).then(|| format!("To look at\n{lines}"))
    }
}
