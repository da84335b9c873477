//! The days of one plan.

use chrono::{Days, NaiveDate};

use super::cash::Cash;
use crate::planner::business::company::Company;

#[derive(Clone, Debug)]
pub struct Timeline {
    pub as_of: NaiveDate,
    /// The last day on which the credit limit is kept.
    pub horizon: NaiveDate,
    /// From the as-of date on.
    payment_days: Vec<NaiveDate>,
}

impl Timeline {
    /// With the payment days up to the first after both the horizon and `furthest`.
    pub fn new(company: &Company, cash: &Cash, furthest: NaiveDate) -> Self {
        let Company { as_of, ref calendar, .. } = *company;
        let first = calendar.first_from(as_of);
        let known_until = cash.forecast.last().map_or(first, |flow| flow.day.max(first));
        let horizon = known_until.min(as_of + Days::new(company.rules.cash_horizon_days.into()));
        let next =
            |&day: &NaiveDate| (day <= horizon.max(furthest)).then(|| calendar.first_after(day));
        Self { as_of, horizon, payment_days: std::iter::successors(Some(first), next).collect() }
    }

    /// Days since the as-of date, and 0 for any day before it.
    pub fn index(&self, day: NaiveDate) -> usize {
        usize::try_from((day - self.as_of).num_days()).unwrap_or(0)
    }

    pub fn day(&self, index: usize) -> NaiveDate {
        self.as_of + Days::new(index as u64)
    }

    pub fn first_from(&self, day: NaiveDate) -> NaiveDate {
        self.payment_days[self.payment_days.partition_point(|&payment_day| payment_day < day)]
    }

    pub fn first_past_horizon(&self) -> NaiveDate {
        self.first_from(self.horizon + Days::new(1))
    }

    /// The payment days from `first` to `last`.
    pub fn between(&self, first: NaiveDate, last: NaiveDate) -> &[NaiveDate] {
        let later = &self.payment_days[self.payment_days.partition_point(|&day| day < first)..];
        &later[..later.partition_point(|&day| day <= last)]
    }
}
