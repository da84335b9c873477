//! Whether an invoice's instalments are paid together, for its discount.
//!
//! A discount is earned only by paying all that is left, which rows that choose apart cannot agree
//! on. So the instalments that it would bring forward are first planned as one bundle, and are
//! parted if the plan passes it up.

use std::borrow::Cow;

use foldhash::HashMap;
use itertools::Itertools;

use super::books::{Books, OrderPayments};
use super::explanation::Explainer;
use super::invoice::{Bundle, OpenInvoice};
use super::ledger::Ledger;
use super::obligation::Choice;
use super::reason::Reason;
use super::schedule::Schedule;
use crate::planner::business::company::Company;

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
