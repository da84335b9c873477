//! One SKU's stock by date, in units.

use chrono::NaiveDate;

use crate::planner::business::item::Stock;
use crate::planner::lots::quantity::Product;
use crate::planner::lots::sourcing::Sourcing;
use crate::planner::units::time::{DAYS_PER_YEAR, Day, day_of};

/// What is on hand, plus the receipts, less the expected sales. A time is a number of days from the
/// start of today, which [`Self::days_until`] gives for a date.
#[derive(Clone, Copy, Debug)]
pub struct Projection<'a> {
    product: &'a Product<'a>,
    /// What is on hand today, and the open orders with their days.
    stock: &'a Stock,
    /// The units of the lines that have been planned so far.
    planned: f64,
    today: Day,
    /// Days since the demand was fitted, which is 0 unless the fit is followed in a replay.
    forecast_age: f64,
    /// The units sold on an average day. Where stock itself sells, it is the mean of a cycle.
    daily_sales: f64,
    /// `daily_sales` over the base rate, which is 1 unless stock itself sells.
    pace: f64,
}

impl<'a> Projection<'a> {
    /// `stock` is that of `today`, which may be later than the day of the `sourcing`.
    pub fn new(sourcing: &'a Sourcing<'a>, stock: &'a Stock, today: NaiveDate) -> Self {
        let product = &sourcing.single.offer.product;
        let daily_sales = sourcing.next_units() / sourcing.next_interval_days();
        Self {
            product,
            stock,
            planned: 0.0,
            today: day_of(today),
            forecast_age: f64::from(day_of(today) - day_of(product.company.as_of)),
            daily_sales,
            pace: daily_sales * DAYS_PER_YEAR / product.demand.base_rate,
        }
    }

    pub fn days_until(&self, date: NaiveDate) -> f64 {
        f64::from(day_of(date) - self.today)
    }

    pub fn forecast_age(&self) -> f64 {
        self.forecast_age
    }

    pub fn daily_sales(&self) -> f64 {
        self.daily_sales
    }

    pub fn planned(&self) -> f64 {
        self.planned
    }

    /// Adds a line. Unlike an open order, it counts however late it comes.
    pub fn plan(&mut self, units: f64) {
        self.planned += units;
    }

    /// What is on hand, and the open orders that come within so many days.
    pub fn position(&self, days: f64) -> f64 {
        self.stock.position(days)
    }

    /// What is left after `days`, with the open orders that come within `receipt_days`.
    pub fn left_after(&self, days: f64, receipt_days: f64) -> f64 {
        let (demand, age) = (self.product.demand, self.forecast_age);
        let before = if age > 0.0 { demand.average_days(age) } else { 0.0 };
        let sold = self.daily_sales * (demand.average_days(age + days) - before);
        self.at_pace(self.position(receipt_days)) + self.planned - sold
    }

    /// The units that last as long at the mean rate of a cycle as `units` do at the base rate.
    pub fn at_pace(&self, units: f64) -> f64 {
        self.pace * units
    }

    /// The expected sales of the `days` after `delay`.
    pub fn sales_between(&self, delay: f64, days: f64) -> f64 {
        self.product.demand.sales_between(self.forecast_age + delay, days)
    }

    /// The chance that stock runs out within `days`, as a lot of `quantity` arrives.
    pub fn stockout_risk(&self, days: f64, quantity: f64) -> f64 {
        let sales = self.product.demand.later(self.forecast_age, days, quantity);
        self.product.to_cover(sales).risk_above(self.position(days))
    }
}
