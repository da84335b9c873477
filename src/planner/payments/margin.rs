//! What the next payment run must leave in the account, in case customers pay late.
//!
//! Only the next run is final. Any later one is planned again once more is known.

use chrono::{Days, NaiveDate};
use rust_decimal::{Decimal, MathematicalOps};

use super::account::Account;
use super::cash::Flow;
use super::timeline::Timeline;
use crate::planner::business::company::Company;
use crate::planner::units::money::to_float;

/// Each receipt is taken to be late with this chance, apart from the others. The margin covers the
/// mean of what is then missing, and this many standard deviations.
const CHANCE_LATE: f64 = 0.35;
const DEVIATIONS: f64 = 1.3;

#[derive(Clone, Debug)]
pub struct Margin {
    /// The most that the next run may take. It is below 0 if no run at all would be safe.
    pub most_to_pay: Decimal,
    /// The day that would be the lowest.
    pub day: NaiveDate,
    /// The largest outflow that has a name, of the last day with any up to then.
    pub protects: Option<(String, NaiveDate)>,
}

impl Margin {
    /// Over the first `days` of an account that has only fixed flows. `None` if no receipt could
    /// be missing on a day with a limit.
    pub fn of(
        company: &Company,
        forecast: &[Flow],
        timeline: &Timeline,
        (fixed, days): (&Account, usize),
    ) -> Option<Self> {
        let (first, unpaid) =
            (timeline.index(timeline.first_from(company.as_of)), fixed.positions(&[]));
        let room = |day: usize| {
            let missing =
                Some(missing(company, forecast, timeline.day(day))).filter(|one| !one.is_zero())?;
            let growth =
                (Decimal::ONE + fixed.loan_rate / Decimal::from(365)).powu((day - first) as u64);
            Some(((unpaid[day] + fixed.limits[day]? - missing) / growth, timeline.day(day)))
        };
        let (most_to_pay, day) = (first..days).filter_map(room).min()?;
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
fn missing(company: &Company, forecast: &[Flow], day: NaiveDate) -> Decimal {
    let is_open = |flow: &&Flow| {
        let delay = flow.delay_days.unwrap_or(company.rules.receipt_delay_days);
        flow.amount > Decimal::ZERO && (flow.day..flow.day + Days::new(delay.into())).contains(&day)
    };
    let amounts = || forecast.iter().filter(is_open).map(|flow| flow.amount);
    let (all, largest) = (amounts().sum::<Decimal>(), amounts().max().unwrap_or_default());
    let squares: f64 = amounts().map(|amount| to_float(amount).powi(2)).sum();
    let deviation = (CHANCE_LATE * (1.0 - CHANCE_LATE) * squares).sqrt();
    company
        .currency
        .amount(CHANCE_LATE * to_float(all) + DEVIATIONS * deviation)
        .clamp(largest, all)
}
