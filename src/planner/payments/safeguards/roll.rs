//! Tonight's rows beside last night's: which are new, which are still here, and which have left.

use std::sync::Arc;

use chrono::NaiveDate;
use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use rust_decimal::Decimal;

use super::changes::change;
use super::history::History;
use super::sent::Sent;
use crate::planner::business::company::Company;
use crate::planner::payments::action::Action;
use crate::planner::payments::doubt::Doubt;
use crate::planner::payments::entry::Entry;
use crate::planner::payments::hold::HeldBy;
use crate::planner::payments::invoice::OpenInvoice;
use crate::planner::payments::key::InvoiceKey;
use crate::planner::payments::ledger::Ledger;
use crate::planner::payments::memory::{Change, Decision, Departure, Memory, Sighting};
use crate::planner::payments::outgoings::collection;
use crate::planner::payments::particulars::Particulars;
use crate::planner::payments::settlement::Carried;

/// By then a ledger should show a payment.
const DAYS_TO_POST: i64 = 14;

/// What tonight adds to the memory.
#[derive(Clone, Debug, Default)]
pub struct Roll {
    /// While the ledger is screened, the first of them are those of its invoices, in their order.
    pub sightings: Vec<Sighting>,
    pub departures: Vec<Departure>,
}

impl Roll {
    /// Gives each invoice what is remembered of it.
    pub(super) fn call(
        company: &Company,
        ledger: &mut Ledger,
        memory: &Memory,
        sent: &Sent,
        history: &History,
    ) -> Self {
        let as_of = company.as_of;
        let mut past = Past::new(memory);
        let own = |invoice: &OpenInvoice| {
            past.take(&invoice.row).or_else(|| Some(&past.departure(&invoice.row)?.last_seen))
        };
        let mut before = ledger.invoices.iter().map(own).collect_vec();
        let unread = past.take_unread(ledger, as_of);

        let departure = |last: &Sighting| {
            let paid_on = (sent.under_way(&last.row).map(|sent| sent.sent_on))
                .or(last.advised_on.or(last.planned_on).filter(|&day| day <= as_of));
            Departure { last_seen: last.clone(), left_on: as_of, paid_on }
        };
        let gone = past.unseen.values().sorted_by_key(|one| &one.row.key);
        let departures = gone.map(|last| departure(last)).collect_vec();
        // An id that was never paid, and is now under another supplier, is one row that has changed.
        let unpaid = departures.iter().filter(|one| one.paid_on.is_none());
        let unpaid: HashMap<_, _> =
            unpaid.map(|one| (without_supplier(&one.last_seen.row.key), &one.last_seen)).collect();
        for (before, invoice) in before.iter_mut().zip(&ledger.invoices) {
            let moved = || unpaid.get(&without_supplier(&invoice.key)).copied();
            *before = before.or_else(|| {
                moved().filter(|last| last.row.key.supplier_id != invoice.key.supplier_id)
            });
        }

        let sighting = |(invoice, before): (&mut OpenInvoice, _)| {
            let mut sighting = sight(company, invoice, before, sent, history);
            let decision = past.decisions.get(&invoice.key.invoice()).map(|one| (*one).clone());
            decide(invoice, &mut sighting, decision, as_of);
            // One that was missing on its very day may have been missing from that day's run.
            let gone = past.departure(&invoice.row);
            let paid_on = gone.and_then(|one| one.paid_on.filter(|&day| day < one.left_on));
            doubt(invoice, &mut sighting, paid_on, as_of);
            sighting
        };
        let sightings = ledger.invoices.iter_mut().zip(before).map(sighting).chain(unread);
        Self { sightings: sightings.collect(), departures }
    }

    /// With what the plan does about each row. One that is not in the plan is not advised, but a
    /// day that has come may have been acted on.
    pub fn planned<'a>(
        &'a self,
        entries: &'a [Entry],
        settlements: &'a [Carried],
        as_of: NaiveDate,
    ) -> impl Iterator<Item = Sighting> {
        let leaves_on = |Entry { invoice, action, .. }: &Entry| match action {
            Action::InPayment if invoice.in_payment => Some(as_of),
            Action::DirectDebit => Some(collection(invoice, as_of).0),
            _ => None,
        };
        let mut plans = HashMap::<&InvoiceKey, (Option<NaiveDate>, Decimal)>::default();
        let unrun = entries.iter().map(|entry| {
            let discount = entry.payments.iter().map(|payment| payment.discount).sum();
            (&entry.invoice.row.key, leaves_on(entry), discount)
        });
        let run = settlements.iter().map(|Carried { settlement, .. }| {
            (&settlement.row.key, Some(settlement.pay_on), Decimal::ZERO)
        });
        for (key, day, discount) in unrun.chain(run) {
            let plan = plans.entry(key).or_default();
            *plan = (plan.0.into_iter().chain(day).min(), plan.1 + discount);
        }
        self.sightings.iter().cloned().map(move |last| match plans.get(&last.row.key) {
            Some(&(planned_on, discount)) if discount.is_zero() => Sighting { planned_on, ..last },
            Some(&(planned_on, discount)) => Sighting { planned_on, discount, ..last },
            None => Sighting { planned_on: last.planned_on.filter(|&day| day <= as_of), ..last },
        })
    }
}

fn without_supplier(key: &InvoiceKey) -> (Arc<str>, u32) {
    (key.id.clone(), key.instalment_no)
}

/// The memory, by invoice.
struct Past<'a> {
    /// Of the last plan's rows, those that have yet to be found tonight.
    unseen: HashMap<&'a InvoiceKey, &'a Sighting>,
    departures: HashMap<&'a InvoiceKey, Vec<&'a Departure>>,
    /// The latest.
    decisions: HashMap<(&'a str, &'a str), &'a Decision>,
}

impl<'a> Past<'a> {
    fn new(Memory { sightings, departures, decisions, .. }: &'a Memory) -> Self {
        let mut by_row = HashMap::<_, Vec<_>>::default();
        departures
            .iter()
            .for_each(|one| by_row.entry(&one.last_seen.row.key).or_default().push(one));
        Self {
            unseen: sightings.iter().map(|one| (&one.row.key, one)).collect(),
            departures: by_row,
            decisions: (decisions.iter())
                .map(|one| ((&*one.supplier_id, &*one.invoice_id), one))
                .collect(),
        }
    }

    /// A row with nothing open has left, though it is still exported.
    fn take(&mut self, row: &Particulars) -> Option<&'a Sighting> {
        let last = *self.unseen.get(&row.key)?;
        let is_here = !row.open_amount.is_zero() && last.row.is_same_bill(row);
        is_here.then(|| self.unseen.remove(&row.key)).flatten()
    }

    /// The last time that it left as paid, or else that it left.
    fn departure(&self, row: &Particulars) -> Option<&'a Departure> {
        let own = self.departures.get(&row.key)?.iter().copied();
        own.filter(|one| one.last_seen.row.is_same_bill(row)).max_by_key(|one| one.paid_on)
    }

    /// A row that has an error is still there, and an empty feed says nothing of any.
    fn take_unread(&mut self, ledger: &Ledger, as_of: NaiveDate) -> Vec<Sighting> {
        let is_empty = ledger.invoices.is_empty() && ledger.rejected.is_empty();
        let ids: HashSet<&str> = ledger.rejected.iter().map(|one| &*one.row.key.id).collect();
        let unread = self.unseen.extract_if(|key, _| is_empty || ids.contains(&*key.id));
        let unread = unread.map(|(_, last)| last.clone()).collect_vec();
        let sound = ledger.invoices.iter().map(|invoice| &invoice.key);
        let mut known: HashSet<_> = sound.collect();
        let rejected = ledger.rejected.iter().filter(|one| !one.row.key.id.is_empty());
        let new = rejected.map(|one| first_sight(Arc::new(one.row.clone()), as_of)).collect_vec();
        let all = unread.iter().chain(&new).filter(|one| known.insert(&one.row.key));
        all.cloned().sorted_by(|a, b| a.row.key.cmp(&b.row.key)).collect()
    }
}

fn first_sight(row: Arc<Particulars>, as_of: NaiveDate) -> Sighting {
    Sighting {
        billed: row.largest_amount(),
        row,
        supplier_name: None,
        payee_id: None,
        hold: None,
        first_seen_on: as_of,
        planned_on: None,
        advised_on: None,
        discount: Decimal::ZERO,
        is_copy: false,
        confirmed_on: None,
        release_no: None,
        change: None,
    }
}

/// A run may have been dated too far ahead, so no day of the past is taken to be after tonight.
fn sight(
    company: &Company,
    invoice: &mut OpenInvoice,
    before: Option<&Sighting>,
    sent: &Sent,
    history: &History,
) -> Sighting {
    let as_of = company.as_of;
    invoice.under_way = sent.under_way(&invoice.row);
    if invoice.under_way.is_some() {
        invoice.discounts.clear();
    }
    let now = Sighting {
        supplier_name: invoice.supplier_name.clone(),
        payee_id: invoice.payee_id.clone(),
        hold: invoice.hold,
        ..first_sight(invoice.row.clone(), as_of)
    };
    let Some(before) = before else { return now };
    invoice.is_awaited = before.planned_on >= Some(as_of);
    let advised_on = before.planned_on.into_iter().chain(before.advised_on);
    let advised_on = advised_on.filter(|&day| day < as_of).max();
    let was_sent = sent.under_way(&before.row).is_some();
    let may_be_paid = was_sent
        || before.advised_on.or(before.planned_on).is_some_and(|day| day <= as_of)
        || history.of(&now.row).next().is_some();
    let has_fallen = now.row.open_amount.abs() < before.row.open_amount.abs();
    let said_until = company.calendar.first_from(as_of);
    let earlier =
        before.change.as_ref().filter(|one| (as_of..=said_until).contains(&one.said_until));
    let facts = earlier.map(|one| one.fact.clone()).into_iter();
    let fact = facts.chain(change(before, &now, may_be_paid, as_of)).join(", and then ");
    Sighting {
        billed: std::cmp::max_by_key(now.billed, before.billed, Decimal::abs),
        first_seen_on: before.first_seen_on.min(as_of),
        planned_on: before.planned_on,
        advised_on: advised_on.filter(|&day| {
            !has_fallen && invoice.under_way.is_none_or(|under_way| under_way.sent_on < day)
        }),
        discount: before.discount,
        is_copy: before.is_copy,
        confirmed_on: before.confirmed_on.map(|day| day.min(as_of)),
        release_no: before.release_no,
        change: (!fact.is_empty()).then_some(Change { fact, said_until }),
        ..now
    }
}

/// Applies what a person last decided, and dates a confirmation when it is first seen.
fn decide(
    invoice: &mut OpenInvoice,
    sighting: &mut Sighting,
    decision: Option<Decision>,
    as_of: NaiveDate,
) {
    match decision {
        Some(Decision { hold: hold @ Some(_), note, .. }) if hold > invoice.hold => {
            (invoice.hold, invoice.held_by) = (hold, HeldBy::Person { note });
        }
        Some(Decision { hold: None, number, .. }) => {
            invoice.confirmed = true;
            if sighting.release_no.replace(number) != Some(number) {
                (sighting.confirmed_on, sighting.change, sighting.advised_on) = (None, None, None);
            }
        }
        _ => {}
    }
    sighting.confirmed_on = invoice.confirmed.then(|| sighting.confirmed_on.unwrap_or(as_of));
}

/// `left_as_paid_on` is the day of its payment, if it has left the ledger before.
fn doubt(
    invoice: &mut OpenInvoice,
    sighting: &mut Sighting,
    left_as_paid_on: Option<NaiveDate>,
    as_of: NaiveDate,
) {
    sighting.advised_on = sighting.advised_on.filter(|&day| !sighting.is_confirmed_after(day));
    let (open, is_debt) = (invoice.open_amount, !invoice.is_credit_note());
    let is_discount = open == sighting.discount && open < sighting.billed && !invoice.confirmed;
    let doubts = [
        left_as_paid_on
            .filter(|&day| day <= as_of && !sighting.is_confirmed_after(day))
            .map(|paid_on| Doubt::BackAgain { paid_on })
            .or(sighting.advised_on.filter(|_| is_debt).map(|day| Doubt::AdvisedButOpen { day })),
        (invoice.under_way)
            .filter(|under_way| is_debt && (as_of - under_way.sent_on).num_days() >= DAYS_TO_POST)
            .map(|under_way| Doubt::SentButOpen { sent_on: under_way.sent_on }),
        is_discount.then_some(Doubt::DiscountLeftOpen { discount: open }),
        sighting.change.as_ref().map(|change| Doubt::Changed { fact: change.fact.clone() }),
    ];
    invoice.doubts.extend(doubts.into_iter().flatten());
}
