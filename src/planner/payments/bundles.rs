//! Whether an invoice's instalments are paid together, for its discount.
//!
//! A discount is earned only by paying all that is left, which rows that choose apart cannot agree
//! on. So the instalments that it would bring forward are first planned as one bundle, and are
//! parted if the plan passes it up.

use std::borrow::Cow;
use std::cmp::Reverse;

use foldhash::HashMap;
use itertools::Itertools;
use rust_decimal::Decimal;

use super::books::Books;
use super::explanation::Explainer;
use super::invoice::{Bundle, OpenInvoice};
use super::key::InvoiceKey;
use super::ledger::Ledger;
use super::obligation::Choice;
use super::purchases::Purchases;
use super::reason::Reason;
use super::room::settled;
use super::schedule::Schedule;
use super::totals::Totals;
use crate::planner::business::company::Company;

/// Where the bundles together do harm, so many of the largest discounts are tried one by one.
const MOST_TRIED_ALONE: usize = 6;

/// The ledger with only those bundles whose discount the plan takes. The others are parted.
pub fn with_bundles_decided<'a>(
    company: &Company,
    ledger: &'a Ledger,
    orders: &Purchases,
) -> Cow<'a, Ledger> {
    if ledger.invoices.iter().all(|invoice| invoice.bundled().is_empty()) {
        return Cow::Borrowed(ledger);
    }
    let (taken, harm) = decided(company, ledger.clone(), orders);
    let bundles = taken.invoices.iter().filter(|invoice| !invoice.bundled().is_empty());
    let bundles = bundles.sorted_by_key(|one| Reverse(best_discount(one))).map(|one| &one.key);
    let bundles = bundles.collect_vec();
    if harm == Harm::default() || bundles.is_empty() {
        return Cow::Owned(taken);
    }
    // A bundle's mean day hides that its instalments could wait longer, and so let another be paid.
    let with_only = |kept: &[&InvoiceKey]| {
        let is_out = |one: &OpenInvoice| !one.bundled().is_empty() && !kept.contains(&&one.key);
        let out = taken.invoices.iter().enumerate().filter(|(_, one)| is_out(one));
        let reason = Reason::DiscountGivesWay;
        let parted =
            |one| Some(Bundle::Parted { discount: best_discount(one), reason: reason.clone() });
        let mut ledger = taken.clone();
        part(&mut ledger, out.map(|(place, one)| (place, parted(one))).collect());
        decided(company, ledger, orders)
    };
    let (mut best, mut kept) = (with_only(&[]), Vec::new());
    if harm <= best.1 {
        return Cow::Owned(taken);
    }
    for &bundle in bundles.iter().take(MOST_TRIED_ALONE) {
        let tried = with_only(&[&kept[..], &[bundle]].concat());
        if tried.1 <= best.1 {
            kept.push(bundle);
            best = tried;
        }
    }
    Cow::Owned(best.0)
}

/// What is overdue, and then how far the limit is passed.
type Harm = (Decimal, Decimal);

/// Parts bundles until the plan takes the discount of each that is left.
fn decided(company: &Company, mut ledger: Ledger, orders: &Purchases) -> (Ledger, Harm) {
    loop {
        let books = settled(company, &ledger, orders);
        let schedule = Schedule::best(&books);
        let failed = failed_bundles(&books, &schedule);
        if failed.is_empty() {
            let past_limit = books.account.furthest_past_limit(&schedule.positions);
            let past_limit = past_limit.map_or(Decimal::ZERO, |(_, depth)| depth.round());
            let overdue = Totals::of(&books, &schedule).overdue;
            return (ledger, (overdue, past_limit));
        }
        part(&mut ledger, failed);
    }
}

/// The places are in order.
fn part(ledger: &mut Ledger, bundles: Vec<(usize, Option<Bundle>)>) {
    for (place, mut parted) in bundles.into_iter().rev() {
        let bundle = ledger.invoices.swap_remove(place);
        ledger.invoices.extend(bundle.bundled().iter().map(|one| OpenInvoice {
            bundle: parted.take().map(Box::new),
            ..bundle.instalment(one)
        }));
    }
    ledger.sort();
}

fn best_discount(bundle: &OpenInvoice) -> Decimal {
    bundle.discounts.iter().map(|discount| discount.amount).max().unwrap_or_default()
}

/// By place, the bundles that earn no discount, each with the one that the plan passes up.
fn failed_bundles(books: &Books, schedule: &Schedule) -> Vec<(usize, Option<Bundle>)> {
    let explainer = Explainer::new(books, schedule);
    let paid = || books.obligations.iter().zip(&schedule.payments);
    let by_place: HashMap<_, _> = paid().map(|paid| (paid.0.place, paid)).collect();
    let last_paid_on = paid()
        .map(|(one, payments)| (one.invoice.key.invoice(), payments[0].pay_on))
        .into_grouping_map()
        .max();
    let bundles = books.ledger.invoices.iter().positions(|invoice| !invoice.bundled().is_empty());
    let failure = |place| {
        let Some(&(bundle, payments)) = by_place.get(&place) else { return Some((place, None)) };
        let reason = match payments[0].choice {
            Choice::Discount(_)
                if last_paid_on[&bundle.invoice.key.invoice()] == payments[0].pay_on =>
            {
                return None;
            }
            Choice::Discount(_) => Some(Reason::EarlierInstalmentWaits),
            _ => explainer.discount_given_up(bundle, payments),
        };
        let discount =
            bundle.discounts.iter().map(|discount| discount.amount).max().unwrap_or_default();
        Some((place, reason.map(|reason| Bundle::Parted { discount, reason })))
    };
    bundles.filter_map(failure).collect()
}
