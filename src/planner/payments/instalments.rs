//! Open invoices whose terms have instalments.
//!
//! Each instalment is planned as a row of its own. But a discount is earned only by paying all
//! that is left, which rows that choose apart cannot agree on. So the instalments that it would
//! bring forward are first planned as one bundle, and are parted if the plan passes it up.

use std::borrow::Cow;

use chrono::{NaiveDate, TimeDelta};
use foldhash::HashMap;
use itertools::Itertools;
use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;
use smallvec::SmallVec;

use super::books::{Books, OrderPayments};
use super::explanation::Explainer;
use super::invoice::{Ledger, OpenInvoice};
use super::obligation::Choice;
use super::schedule::Schedule;
use crate::planner::business::company::Company;
use crate::planner::business::terms::DatedInstalment;

#[derive(Clone, Debug)]
pub enum Bundle {
    /// The row stands for these instalments, by date. It counts as due on their mean date, so
    /// that the discount is weighed against all the credit that it costs.
    Together(Vec<DatedInstalment>),
    /// The row is the first of a bundle whose discount is passed up.
    Parted { discount: Decimal, reason: String },
}

impl OpenInvoice {
    /// The open instalments of a row that is a whole invoice. What has been paid of it has paid
    /// the earliest ones.
    pub fn into_instalments(mut self, as_of: NaiveDate) -> Vec<Self> {
        let Some((terms, invoice_on)) = self.terms.as_ref().zip(self.invoice_on) else {
            return vec![self];
        };
        let total = self.invoice_amount.max(self.open_amount);
        let mut open = terms.for_invoice(invoice_on).instalments(total, self.currency);
        let mut paid = total - self.open_amount;
        open.retain_mut(|one| {
            let settled = paid.min(one.amount);
            (one.amount, paid) = (one.amount - settled, paid - settled);
            !one.amount.is_zero()
        });

        let mut discounts = std::mem::take(&mut self.discounts);
        discounts.retain(|discount| discount.until >= as_of);
        let first_deadline = discounts.first().map_or(NaiveDate::MAX, |discount| discount.until);
        let (before, left) = open.split_at(open.partition_point(|one| one.due_on < first_deadline));
        let mut rows = before.iter().map(|one| self.instalment(one)).collect_vec();
        let Some(first) = left.first() else { return rows };
        let open_amount: Decimal = left.iter().map(|one| one.amount).sum();
        discounts
            .retain(|discount| discount.until <= first.due_on && discount.amount < open_amount);
        if discounts.is_empty() || left.len() == 1 {
            rows.extend(
                left.iter()
                    .map(|one| Self { discounts: discounts.clone(), ..self.instalment(one) }),
            );
        } else {
            let wait =
                |one: &DatedInstalment| Decimal::from((one.due_on - first.due_on).num_days());
            let mean_wait: Decimal =
                left.iter().map(|one| one.amount / open_amount * wait(one)).sum();
            rows.push(Self {
                open_amount,
                due_on: Some(
                    first.due_on + TimeDelta::days(mean_wait.round().to_i64().unwrap_or(0)),
                ),
                discounts,
                bundle: Some(Box::new(Bundle::Together(left.to_vec()))),
                ..self.instalment(first)
            });
        }
        rows
    }

    /// The due date to show. That of a bundle is its last instalment's.
    pub fn last_due_on(&self) -> Option<NaiveDate> {
        self.bundled().last().map(|last| last.due_on).or(self.due_on)
    }

    pub(super) fn bundled(&self) -> &[DatedInstalment] {
        match self.bundle.as_deref() {
            Some(Bundle::Together(instalments)) => instalments,
            _ => &[],
        }
    }

    /// The discount of a bundle that has been parted, and why it is passed up.
    pub(super) fn passed_up(&self) -> Option<(Decimal, &str)> {
        match self.bundle.as_deref()? {
            Bundle::Parted { discount, reason } => Some((*discount, reason)),
            Bundle::Together(_) => None,
        }
    }

    fn instalment(&self, one: &DatedInstalment) -> Self {
        Self {
            instalment_no: one.number,
            open_amount: one.amount,
            due_on: Some(one.due_on),
            discounts: SmallVec::new(),
            bundle: None,
            ..self.clone()
        }
    }
}

/// The ledger with only those bundles whose discount the plan takes. The others are parted.
pub fn with_bundles_decided<'a>(
    company: &Company,
    ledger: &'a Ledger,
    orders: &OrderPayments,
) -> Cow<'a, Ledger> {
    let orders = if company.rules.count_planned_orders { orders } else { &OrderPayments::new() };
    let mut ledger = Cow::Borrowed(ledger);
    while ledger.invoices.iter().any(|invoice| !invoice.bundled().is_empty()) {
        let failed = failed_bundles(&Books::open(company, &ledger, orders));
        if failed.is_empty() {
            break;
        }
        let ledger = ledger.to_mut();
        for (place, mut parted) in failed.into_iter().rev() {
            let bundle = ledger.invoices.swap_remove(place);
            ledger.invoices.extend(bundle.bundled().iter().map(|one| OpenInvoice {
                bundle: parted.take().map(Box::new),
                ..bundle.instalment(one)
            }));
        }
        ledger.sort();
    }
    ledger
}

/// By place, the bundles that earn no discount, each with the one that the plan passes up.
fn failed_bundles(books: &Books) -> Vec<(usize, Option<Bundle>)> {
    let schedule = Schedule::best(books);
    let explainer = Explainer::new(books, &schedule);
    let paid = || books.obligations.iter().zip(&schedule.payments);
    let by_place: HashMap<_, _> = paid().map(|paid| (paid.0.place, paid)).collect();
    let last_paid_on = paid()
        .map(|(one, payments)| (&one.invoice.id, payments[0].pay_on))
        .into_grouping_map()
        .max();
    let bundles = books.ledger.invoices.iter().positions(|invoice| !invoice.bundled().is_empty());
    let failure = |place| {
        let Some(&(bundle, payments)) = by_place.get(&place) else { return Some((place, None)) };
        let reason = match payments[0].choice {
            Choice::Discount(_) if last_paid_on[&bundle.invoice.id] == payments[0].pay_on => {
                return None;
            }
            Choice::Discount(_) => Some(
                "The discount is passed up: an earlier instalment has to wait for cash.".to_owned(),
            ),
            _ => explainer.discount_given_up(bundle, payments),
        };
        let discount =
            bundle.discounts.iter().map(|discount| discount.amount).max().unwrap_or_default();
        Some((place, reason.map(|reason| Bundle::Parted { discount, reason })))
    };
    bundles.filter_map(failure).collect()
}
