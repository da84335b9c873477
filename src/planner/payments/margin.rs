//! What the next payment run must leave in the account, in case customers pay late.
//!
//! Only the next run is final. Any later one is planned again once more is known.

use chrono::NaiveDate;
use rust_decimal::{Decimal, MathematicalOps, dec};

use super::account::Account;
use super::cash::Flow;
use super::timeline::Timeline;
use crate::planner::business::company::Company;
use crate::planner::units::money::to_float;

/// A receipt is taken to be missing on its own day with this chance, apart from the others. The
/// chance falls evenly to half of that by the end of its delay.
const CHANCE_LATE: f64 = 0.35;

/// The margin covers the mean of what is missing on a day, and so many standard deviations.
const DEVIATIONS: f64 = 1.6;

/// The same on the payment day. The run itself spends up to the limit then, so every week would
/// take the risk, and few receipts are in question, so it costs little to be sure.
const DEVIATIONS_ON_PAYMENT_DAY: f64 = 3.0;

#[derive(Clone, Debug)]
pub struct Margin {
    /// The most that the next run may take. It is below 0 if no run at all would be safe.
    pub most_to_pay: Decimal,
    /// The day that would be the lowest.
    pub day: NaiveDate,
    /// The name and day of the largest outflow, on the last day with any up to then.
    pub protects: Option<(String, NaiveDate)>,
}

impl Margin {
    /// Over the first `days` of an account that has only fixed flows. `None` if no receipt could
    /// be missing, or there is no limit.
    pub fn of(
        company: &Company,
        forecast: &[Flow],
        timeline: &Timeline,
        (fixed, days): (&Account, usize),
    ) -> Option<Self> {
        let pay_on = timeline.first_from(company.as_of);
        let (first, unpaid) = (timeline.index(pay_on), fixed.positions(&[]));
        let missing = |day: usize| {
            let deviations = if day == first { DEVIATIONS_ON_PAYMENT_DAY } else { DEVIATIONS };
            (day, missing(company, forecast, timeline.day(day), deviations))
        };
        let missing: Vec<_> = (first..days).map(missing).collect();
        missing.iter().find(|(_, amount)| !amount.is_zero())?;
        let growth = |days: usize| (Decimal::ONE + fixed.loan_rate / dec!(365)).powu(days as u64);
        // With no receipt at all, a credit line that is drawn in full still costs interest.
        let interest =
            growth(timeline.index(company.calendar.first_after(pay_on)) - first) - Decimal::ONE;
        let room = |(day, missing): (usize, Decimal)| {
            let limit = fixed.limits[day].filter(|_| day == first || !missing.is_zero())?;
            let left = unpaid[day] + limit - missing - limit * interest;
            Some((left / growth(day - first), timeline.day(day)))
        };
        let (most_to_pay, day) = missing.into_iter().filter_map(room).min()?;
        let outflows = forecast.iter().filter(|flow| flow.amount < Decimal::ZERO && !flow.can_wait);
        let last =
            outflows.filter(|flow| flow.day <= day).max_by_key(|flow| (flow.day, -flow.amount));
        let name = |flow: &Flow| {
            let unnamed = || format!("the {} that leaves", company.currency.worded(-flow.amount));
            (flow.label.clone().unwrap_or_else(unnamed), flow.day)
        };
        Some(Self { most_to_pay, day, protects: last.map(name) })
    }

    /// For an account, which may have more flows than the fixed ones.
    pub fn floor(&self, timeline: &Timeline, account: &Account) -> (usize, Decimal) {
        let first = timeline.index(timeline.first_from(timeline.as_of));
        (first, account.positions(&[])[first] - self.most_to_pay.max(Decimal::ZERO))
    }
}

/// Of the receipts that could still be on their way at the end of a day. The largest may be, but
/// many small ones are not all late at once.
fn missing(company: &Company, forecast: &[Flow], day: NaiveDate, deviations: f64) -> Decimal {
    let (mut all, mut largest, mut mean, mut variance) = (Decimal::ZERO, Decimal::ZERO, 0.0, 0.0);
    for flow in forecast.iter().filter(|flow| flow.amount > Decimal::ZERO && flow.day <= day) {
        let delay = f64::from(flow.delay_days.unwrap_or(company.rules.receipt_delay_days));
        let days = (day - flow.day).num_days() as f64;
        if days < delay {
            let (amount, chance) =
                (to_float(flow.amount), CHANCE_LATE * (1.0 - days / delay / 2.0));
            (all, largest) = (all + flow.amount, largest.max(flow.amount));
            (mean, variance) =
                (mean + chance * amount, variance + chance * (1.0 - chance) * amount * amount);
        }
    }
    company.currency.amount(mean + deviations * f64::sqrt(variance)).clamp(largest, all)
}
