//! The plan in a few figures, in the reporting currency.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::books::Books;
use super::invoice::OpenInvoice;
use super::obligation::{Choice, InvoicePayment, Obligation};
use super::schedule::Schedule;
use super::screening::Standing;
use crate::planner::units::money::{Currency, to_decimal};
use crate::planner::units::words::counted;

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

/// The limit would be passed if each invoice were paid on its last allowed day.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shortage {
    /// The day on which it would be passed furthest, and by how much.
    pub binds_on: NaiveDate,
    pub credit_needed: Decimal,
    pub deferred_count: usize,
    pub deferred_amount: Decimal,
    /// The part that waits until after the horizon.
    pub unfunded_amount: Decimal,
    /// What the known cash lacks for the run that pays that part.
    pub lacking: Decimal,
    pub horizon: NaiveDate,
    pub currency: Currency,
}

impl Totals {
    pub fn of(books: &Books, schedule: &Schedule) -> Self {
        let Books { company, ledger, timeline, .. } = books;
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
        let deferred_past = |day| {
            sum(&|one, first| {
                if first.choice == Choice::Overdue && first.pay_on >= day {
                    one.principal
                } else {
                    Decimal::ZERO
                }
            })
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

        let deferred_count =
            scheduled().filter(|(_, payments)| payments[0].choice == Choice::Overdue).count();
        let deferred_amount = deferred_past(company.as_of);
        let shortage = deepest_breach(books).map(|(binds_on, credit_needed)| Shortage {
            binds_on,
            credit_needed,
            deferred_count,
            deferred_amount,
            unfunded_amount: deferred_past(timeline.first_past_horizon()),
            lacking: schedule.lacking_past_horizon(books),
            horizon: timeline.horizon,
            currency,
        });
        Self {
            open_amount: open(|_, _| true),
            held_amount: open(|invoice, standing| {
                matches!(standing, Standing::Held(_)) && !invoice.is_credit_note()
            }),
            deferred_amount,
            discounts_taken: sum(&|_, first| first.discount),
            discounts_forgone: sum(&|one, first| {
                let best = one.discounts.iter().map(|discount| discount.amount).max();
                best.or(one.invoice.passed_up().map(|(discount, _)| discount)).unwrap_or_default()
                    - first.discount
            }),
            overdue,
            overdue_bound,
            gain,
            gain_bound,
            shortage: shortage.filter(|shortage| {
                deferred_count > 0
                    || books.account.floors.iter().any(|floor| Some(-floor) > books.account.limit)
                        && !shortage.credit_needed.is_zero()
            }),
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

fn deepest_breach(books: &Books) -> Option<(NaiveDate, Decimal)> {
    let limit = books.account.limit?;
    let paid =
        books.paid(|_, one| [one.payment((Choice::Due, one.last_allowed_day), one.principal)]);
    let positions = books.account.positions(&paid).into_iter().take(books.horizon_days());
    let (day, lowest) = positions.enumerate().min_by_key(|&(_, position)| position)?;
    let currency = books.company.currency;
    Some((books.timeline.day(day), currency.round_up((-limit - lowest).max(Decimal::ZERO))))
}

impl std::fmt::Display for Shortage {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { binds_on, deferred_count, horizon, currency, .. } = *self;
        let needed = currency.worded(self.credit_needed);
        if deferred_count == 0 {
            return write!(
                f,
                "Cash is short on {binds_on}, whenever the invoices are paid: it takes {needed} more cash or credit to keep the limit."
            );
        }
        let (invoices, deferred) =
            (counted(deferred_count as f64, "invoice"), currency.worded(self.deferred_amount));
        write!(
            f,
            "Cash is short, most of all on {binds_on}, so {invoices} for {deferred} must wait. With {needed} more cash or credit, none would."
        )?;
        if self.unfunded_amount.is_zero() {
            return write!(f, " All are paid by {horizon}, where the horizon ends.");
        }
        let unfunded = currency.worded(self.unfunded_amount);
        write!(f, " {unfunded} is pushed past the horizon, {horizon}, ")?;
        if self.lacking.is_zero() {
            write!(f, "where the limit is not checked, though the cash in sight covers it.")
        } else if self.lacking < self.unfunded_amount {
            write!(f, "with no cash in sight for {} of it.", currency.worded(self.lacking))
        } else {
            write!(f, "with no cash in sight for it.")
        }
    }
}
