//! Holding a published payment run against the inputs as they are now.

use anyhow::bail;
use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use sqlx::PgConnection;

use crate::cli::replan::Replan;
use crate::pipeline::LedgerOutcome;
use crate::planner::business::company::Company;
use crate::planner::payments::{Entry, Hold};
use crate::planner::units::words::counted;
use crate::results::InvoicePaymentRow;
use crate::settings::{Given, Settings};
use crate::store::ledger::PaymentRun;
use crate::store::{faults, snapshot};

/// Each is the fact, in words.
pub enum Change {
    /// The run pays what is no longer to be paid.
    Unsafe(String),
    /// It could be paid, but a new plan would have another.
    Outdated(String),
}

/// `None` if a new plan for the same day would have the same run, or the login may not read the
/// inputs.
pub async fn change_since(
    run: &PaymentRun,
    connection: &mut PgConnection,
    planned_with: &Settings,
) -> anyhow::Result<Option<Change>> {
    // The published run is there to be read while a feed is loading.
    let settings = Settings { lock_wait_seconds: 0, ..planned_with.clone() };
    let mut snapshot = match snapshot::of_inputs(connection, &settings, false).await {
        Err(error) if !error.is::<sqlx::Error>() => {
            bail!("an input table is locked; ask again once the feed has finished")
        }
        opened => opened?,
    };
    let replan = Replan::read(&mut snapshot, run.summary.as_of, &settings, &Given::default()).await;
    let run = run.clone();
    match replan {
        Ok(replan) => replan.look(move |company, now| compare(&run, company, now)).await,
        Err(error) if faults::is_not_permitted(&error) => Ok(None),
        Err(error) => Err(error),
    }
}

fn compare(run: &PaymentRun, company: &Company, now: &LedgerOutcome) -> Option<Change> {
    let entries: HashMap<_, _> =
        (now.plan.entries.iter()).map(|entry| (&entry.invoice.key, entry)).collect();
    let withdrawn = run
        .payments
        .iter()
        .filter(|row| !entries.get(&row.key()).is_some_and(|entry| still_owes(entry, row)));
    if let Some(invoices) = named(withdrawn.map(|row| &row.invoice_id)) {
        return Some(Change::Unsafe(format!(
            "the ledger has changed since the plan, and this run pays {invoices} that the ledger now holds, has settled or states otherwise"
        )));
    }
    let replanned = PaymentRun::of(company, now, run.pay_on);
    let [then, now] = [run, &replanned].map(|run| {
        let payments = run.payments.iter();
        payments.map(|row| (&row.invoice_id, row.key(), row.amount)).collect::<HashSet<_>>()
    });
    let invoices = named(then.symmetric_difference(&now).map(|&(id, ..)| id))?;
    Some(Change::Outdated(format!(
        "the inputs have changed since the plan, and this run would now differ in {invoices}"
    )))
}

/// Whether the debt that `row` pays is the same, and may be paid on that day.
fn still_owes(entry: &Entry, row: &InvoicePaymentRow) -> bool {
    let Entry { invoice, payments, .. } = entry;
    let is_held = matches!(invoice.hold, Some(Hold::Until(day)) if Some(day) > row.pay_on);
    !payments.is_empty()
        && !is_held
        && (invoice.currency.to_string(), invoice.open_amount)
            == (row.currency.clone(), row.open_amount)
        // Only an invoice's first payment shows its credit.
        && (row.payment_no > 1 || entry.credit_used() == row.credit_used)
}

/// `2 invoices ("A", "B")`. `None` if there are none.
fn named<'a>(ids: impl Iterator<Item = &'a String>) -> Option<String> {
    const MOST_NAMED: usize = 3;
    let ids = ids.sorted().dedup().collect_vec();
    let more = if ids.len() > MOST_NAMED { " and others" } else { "" };
    let first = ids.iter().take(MOST_NAMED).format(", ");
    (!ids.is_empty()).then(|| format!("{} ({first:?}{more})", counted(ids.len() as f64, "invoice")))
}
