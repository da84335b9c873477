//! What money is worth on each day, with a price on the days when it is scarce.
//!
//! Days count from the as-of date. A *row* is one limit that all parts share: the floor on each day
//! of the horizon, and then the week's budget. A *drain* is what a way takes from each row.

use std::sync::Arc;

use crate::planner::units::time::DAYS_PER_YEAR;

/// Money after so many days is worth as much as on the last of them.
const LAST_DAY: usize = 2000;

/// Today's value of 1 on each day.
#[derive(Clone, Debug)]
pub struct Worth {
    by_day: Arc<[f64]>,
    /// Those with a floor come first.
    pub days: usize,
}

impl Worth {
    /// `rates` are the yearly ones of the days that have a floor, and `later` is that of the others.
    pub fn new(rates: &[f64], later: f64) -> Self {
        let all = rates.iter().copied().chain(std::iter::repeat(later)).take(LAST_DAY + 1);
        let by_day = all.scan(1.0, |worth, rate| {
            Some(std::mem::replace(worth, *worth / (1.0 + rate / DAYS_PER_YEAR)))
        });
        Self { by_day: by_day.collect(), days: rates.len() }
    }

    pub fn on(&self, day: i32) -> f64 {
        self.by_day[(day.max(0) as usize).min(LAST_DAY)]
    }

    pub fn rows(&self) -> usize {
        self.days + 1
    }
}

/// The money that leaves on each day that has a floor, and what is ordered within the budget's week.
#[derive(Clone, Debug, Default)]
pub struct Outflows {
    pub by_day: Vec<f64>,
    pub ordered: f64,
}

impl Outflows {
    pub fn none(worth: &Worth) -> Self {
        Self { by_day: vec![0.0; worth.days], ordered: 0.0 }
    }

    /// A day that is past, or has no floor, does not count.
    pub fn add(&mut self, day: i32, amount: f64) {
        if let Some(total) = usize::try_from(day).ok().and_then(|day| self.by_day.get_mut(day)) {
            *total += amount;
        }
    }

    /// Beyond that of `usual`, and at today's value.
    pub fn drain(&self, usual: &Self, worth: &Worth) -> Vec<f64> {
        let days = self.by_day.iter().zip(&usual.by_day).zip(0..);
        let so_far = days.scan(0.0, |sum, ((own, usual), day)| {
            *sum += (own - usual) * worth.on(day);
            Some(*sum)
        });
        so_far.chain([self.ordered - usual.ordered]).collect()
    }
}

#[derive(Clone, Debug)]
pub struct Prices {
    pub by_row: Vec<f64>,
    /// For each day, what 1 that leaves on it costs in all the rows from then on.
    scarcity: Vec<f64>,
}

impl Prices {
    pub fn new(by_row: Vec<f64>, worth: &Worth) -> Self {
        let (mut scarcity, mut later) = (vec![0.0; worth.days], 0.0);
        for day in (0..worth.days).rev() {
            later += by_row[day];
            scarcity[day] = later * worth.on(day as i32);
        }
        Self { by_row, scarcity }
    }

    pub fn none(worth: &Worth) -> Self {
        Self::new(vec![0.0; worth.rows()], worth)
    }

    pub fn of_cash_on(&self, day: i32) -> f64 {
        usize::try_from(day).ok().and_then(|day| self.scarcity.get(day)).copied().unwrap_or(0.0)
    }

    pub fn of_budget(&self) -> f64 {
        self.by_row[self.scarcity.len()]
    }

    pub fn of(&self, drain: &[f64]) -> f64 {
        drain.iter().zip(&self.by_row).map(|(taken, price)| taken * price).sum()
    }
}
