//! The plan in a few figures, in the reporting currency.

use rust_decimal::Decimal;

use super::books::Books;
use super::invoice::OpenInvoice;
use super::obligation::{InvoicePayment, Obligation};
use super::schedule::Schedule;
use super::screening::Standing;
use super::shortage::{Shortage, deferred};
use crate::planner::units::money::to_decimal;

#[derive(Clone, Copy, Debug)]
pub struct Totals {
    /// Less the credit notes.
    pub open_amount: Decimal,
    pub held_amount: Decimal,
    pub deferred_amount: Decimal,
    pub discounts_taken: Decimal,
    /// Of those that a payment day could still have earned.
    pub discounts_forgone: Decimal,
    /// Amounts times their days overdue times the weights of their priorities.
    pub overdue: Decimal,
    pub overdue_bound: Decimal,
    pub gain: Decimal,
    pub gain_bound: Decimal,
    pub shortage: Option<Shortage>,
}

impl Totals {
    pub fn of(books: &Books, schedule: &Schedule) -> Self {
        let Books { company, ledger, .. } = books;
        let currency = company.currency;
        let scheduled = || books.obligations.iter().zip(&schedule.payments);
        let sum = |of: &dyn Fn(&Obligation, &InvoicePayment) -> Decimal| {
            currency.round(
                scheduled()
                    .map(|(one, payments)| one.invoice.cash(of(one, &payments[0]), currency))
                    .sum(),
            )
        };
        let open = |is_counted: fn(&OpenInvoice, &Standing) -> bool| {
            let counted = ledger
                .invoices
                .iter()
                .zip(&books.standings)
                .filter(|(invoice, standing)| is_counted(invoice, standing));
            currency.round(
                counted.map(|(invoice, _)| invoice.cash(invoice.open_amount, currency)).sum(),
            )
        };

        let late = scheduled()
            .filter(|(one, payments)| one.chooses_to_be_late(payments[0].choice, company.as_of));
        let penalties = to_decimal(company.rules.min_late_gain, 6) * Decimal::from(late.count());
        let [outcome, usual] = [&schedule.positions, &books.usual_positions()]
            .map(|positions| positions[positions.len() - 1]);
        let gain = currency.round(outcome - penalties - usual);
        let overdue = scheduled().map(|(one, payments)| {
            one.invoice.cash(one.principal, currency) * one.overdue_weight(payments[0].pay_on)
        });
        let overdue = currency.round(overdue.sum());

        let (overdue_bound, gain_bound) = bounds(books, schedule, overdue, gain, usual);

        Self {
            open_amount: open(|_, _| true),
            held_amount: open(|invoice, standing| {
                matches!(standing, Standing::Held(_)) && !invoice.is_credit_note()
            }),
            deferred_amount: deferred(books, schedule, company.as_of).1,
            discounts_taken: sum(&|_, first| first.discount),
            discounts_forgone: sum(&|one, first| one.discount_forgone(first)),
            overdue,
            overdue_bound,
            gain,
            gain_bound,
            shortage: Shortage::of(books, schedule),
        }
    }
}

/// The least overdue and the most gain that any plan can have.
///
/// They are worked out in floats, with payments that are not rounded, so the plan may pass them by
/// a coin for each of its payments. A bound is moved to the plan for that, and for nothing more.
fn bounds(
    books: &Books,
    schedule: &Schedule,
    overdue: Decimal,
    gain: Decimal,
    usual: Decimal,
) -> (Decimal, Decimal) {
    let currency = books.company.currency;
    let (mut overdue_rounding, mut gain_rounding) = (currency.coin(), currency.coin());
    for (one, payments) in books.obligations.iter().zip(&schedule.payments) {
        let coin = one.invoice.coin(currency);
        overdue_rounding += coin * one.overdue_weight(payments[0].pay_on);
        gain_rounding += coin * Decimal::from(payments.len());
    }
    let at_least = |reached: Decimal, bound: Decimal, rounding: Decimal| {
        debug_assert!(reached <= bound + rounding, "{reached} is past its bound, {bound}");
        currency.round(if reached <= bound + rounding { bound.max(reached) } else { bound })
    };
    let least_overdue = currency.amount(schedule.least_overdue.max(0.0));
    let most_gain = currency.round(to_decimal(schedule.highest_outcome, 6) - usual);
    (
        currency.round(-at_least(-overdue, -least_overdue, overdue_rounding)),
        at_least(gain, most_gain, gain_rounding),
    )
}
