//! Holding a published payment run against the inputs as they are now.

use std::sync::Arc;

use anyhow::bail;
use chrono::NaiveDate;
use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use sqlx::PgConnection;

use super::replan::Replan;
use crate::pipeline::LedgerOutcome;
use crate::planner::business::company::Company;
use crate::planner::payments::{Entry, Hold};
use crate::planner::units::words::counted;
use crate::results::{InvoicePaymentRow, LedgerSummary};
use crate::settings::{Given, Settings};
use crate::store::ledger::PaymentRun;
use crate::store::{decisions, faults, snapshot};

/// Each is the fact, in words.
pub enum Change {
    /// The run pays what is no longer to be paid.
    Unsafe(String),
    /// It could be paid, but a new plan would have another.
    Outdated(String),
}

/// `None` if a new plan would have the same run, or the login may not read the inputs and nobody
/// has held any of its invoices. A read that fails may leave the connection unfit for use.
pub async fn change_since(
    run: &PaymentRun,
    connection: &mut PgConnection,
    planned_with: &Settings,
    today: NaiveDate,
) -> anyhow::Result<Option<Change>> {
    if let Some(invoices) = named(decisions::held_since(connection, run.pay_on).await?.iter()) {
        let fact = format!("this run pays {invoices} that someone has put on hold since the plan");
        return Ok(Some(Change::Unsafe(fact)));
    }
    // The published run is there to be read while a feed is loading.
    let settings = Settings { lock_wait_seconds: 0, ..planned_with.clone() };
    let mut snapshot = match snapshot::of_inputs(connection, &settings, false).await {
        Err(error) if !error.is::<sqlx::Error>() => {
            bail!("an input table is locked; ask again once the feed has finished")
        }
        opened => opened?,
    };
    let read = Replan::read(&mut snapshot, run.summary.as_of, &settings, &Given::default()).await;
    let mut replan = match read {
        Err(error) if faults::is_not_permitted(&error) => return Ok(None),
        read => read?,
    };
    replan.catch_up(today.min(run.summary.good_until));
    let (run, currency) = (Arc::new(run.clone()), &run.summary.reporting_currency);
    let own = run.clone();
    let compare = move |company: &Company, now: &LedgerOutcome| {
        withdrawn(&own, now).or_else(|| difference(&own, &PaymentRun::of(company, now, own.pay_on)))
    };
    match replan.look(compare).await {
        // Holds and amounts can be compared without a plan.
        Err(error) => {
            let replan = replan.without_cash(currency);
            let found = replan.look(move |_, now| withdrawn(&run, now)).await;
            found.ok().flatten().map(Some).ok_or(error)
        }
        compared => compared,
    }
}

fn withdrawn(run: &PaymentRun, now: &LedgerOutcome) -> Option<Change> {
    let entries: HashMap<_, _> =
        (now.plan.entries.iter()).map(|entry| (&entry.invoice.key, entry)).collect();
    let withdrawn = run
        .payments
        .iter()
        .filter(|row| !entries.get(&row.key()).is_some_and(|entry| still_owes(entry, row)));
    let invoices = named(withdrawn.map(|row| &row.invoice_id))?;
    Some(Change::Unsafe(format!(
        "the ledger has changed since the plan, and this run pays {invoices} that the ledger now holds, has settled or states otherwise"
    )))
}

fn difference(run: &PaymentRun, replanned: &PaymentRun) -> Option<Change> {
    let [then, now] = [run, replanned].map(|run| {
        let payments = run.payments.iter();
        payments.map(|row| (&row.invoice_id, row.key(), row.amount)).collect::<HashSet<_>>()
    });
    let LedgerSummary { balance_on, credit_needed, .. } = replanned.summary;
    let unfunded = named(then.difference(&now).map(|&(id, ..)| id))
        .filter(|_| credit_needed > run.summary.credit_needed);
    if let Some((invoices, day)) =
        unfunded.zip(balance_on.filter(|&day| Some(day) > run.summary.balance_on))
    {
        return Some(Change::Unsafe(format!(
            "the balance of {day} is newer than the plan, and does not cover {invoices} in this run"
        )));
    }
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
        && invoice.payee_id.as_deref() == row.payee_id.as_deref()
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
