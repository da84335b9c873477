//! The stage that plans the payments of the whole ledger.

use chrono::NaiveDate;

use super::{Digest, Outcome, catch_fault};
use crate::inputs::{Catalog, LedgerInputs};
use crate::planner::funding::Funding;
use crate::planner::payments::{self, Ledger, LedgerPlan, Roll};
use crate::problem::{Code, Finding, Problem};

/// For how long a ledger that has become empty is warned of.
const DAYS_TO_MISS_A_LEDGER: i64 = 35;

pub struct LedgerOutcome<'a> {
    pub ledger: &'a Ledger,
    pub plan: LedgerPlan<'a>,
    pub funding: &'a Funding,
    pub roll: &'a Roll,
    pub problems: Vec<Problem>,
    /// With those that have an error.
    pub row_count: usize,
    /// The as-of date of the last plan whose ledger had rows.
    pub invoices_seen_on: Option<NaiveDate>,
}

/// `ledger` is the catalog's, as `funding` has left it.
pub fn plan<D: Digest>(
    catalog: &Catalog,
    ledger: &Ledger,
    funding: &Funding,
    digest: &D,
) -> D::Part {
    let Some(inputs) = catalog.ledger() else { return D::Part::default() };
    let part = |inputs: &LedgerInputs, ledger: &Ledger| {
        let ledger = payments::with_bundles_decided(&catalog.company, ledger, &funding.purchases);
        digest.of(catalog, Outcome::Ledger(&LedgerOutcome::plan(catalog, inputs, &ledger, funding)))
    };
    catch_fault(
        "the payments",
        || part(inputs, ledger),
        |fault| part(&failed(inputs, fault), &Ledger::default()),
    )
}

impl<'a> LedgerOutcome<'a> {
    fn plan(
        catalog: &'a Catalog,
        inputs: &'a LedgerInputs,
        ledger: &'a Ledger,
        funding: &'a Funding,
    ) -> Self {
        let (as_of, row_count) = (catalog.company.as_of, inputs.row_count);
        let plan = payments::plan(&catalog.company, ledger, &funding.purchases);
        let mut problems = inputs.problems.clone();
        problems.extend(plan.cautions.iter().map(|(invoice, caution)| match invoice {
            Some(invoice) => Finding::from(caution).about_open(invoice),
            None => Finding::from(caution).about_no_record(),
        }));
        let invoices_seen_on = if row_count > 0 { Some(as_of) } else { catalog.invoices_seen_on() };
        if let Some(day) = invoices_seen_on
            .filter(|&day| row_count == 0 && (as_of - day).num_days() <= DAYS_TO_MISS_A_LEDGER)
        {
            let message = format!(
                "open_invoices is empty, though it had rows on {day}, so no payment is planned; check the feed, unless all is paid"
            );
            problems.push(Finding::warning(Code::EmptyLedger, message).about_no_record());
        }
        Self { ledger, plan, funding, roll: &inputs.roll, problems, row_count, invoices_seen_on }
    }
}

/// The ledger with `error` on each invoice, in place of a plan.
fn failed(inputs: &LedgerInputs, error: &Finding) -> LedgerInputs {
    let errors = inputs.ledger.invoices.iter().map(|invoice| error.clone().about_open(invoice));
    LedgerInputs {
        problems: inputs.problems.iter().cloned().chain(errors).collect(),
        row_count: inputs.row_count,
        roll: inputs.roll.clone(),
        ..LedgerInputs::default()
    }
}
