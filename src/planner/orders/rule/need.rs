//! When a SKU's stock falls to its reorder point, and how many lots make that up.

use chrono::{Days, NaiveDate};

use crate::planner::business::item::Stock;
use crate::planner::demand::LeadTimeDemand;
use crate::planner::lots::quantity::Product;
use crate::planner::lots::sourcing::{Lot, Sourcing};
use crate::planner::orders::line::{FURTHEST_DAYS, arrival};
use crate::planner::orders::projection::Projection;
use crate::planner::units::time::{DAYS_PER_YEAR, days, round_down, round_up};

/// An order that falls due exactly at midnight is the new day's, so a day ends this much before.
const BEFORE_MIDNIGHT: f64 = 1e-7;

/// A SKU's projection, held against its reorder point. A lot here is a whole order, from all the
/// suppliers that share it.
#[derive(Clone, Copy)]
pub struct Need<'a> {
    pub stock: Projection<'a>,
    /// The day on which stock calls for the first order.
    pub due_on: NaiveDate,
    /// How many more lots than one it takes today. In a cycle they are one line, and this is 0.
    pub backlog: u64,
    pub lot_units: f64,
    product: &'a Product<'a>,
    /// The lot that arrives first.
    first: &'a Lot<'a>,
    /// What the reorder point was made to cover. `None` without a season, since it then never moves.
    lead_time_demand: Option<LeadTimeDemand>,
    /// Whether stock is at or below the reorder point today.
    is_due: bool,
    /// The open orders that would count for an order in so many days count for every earlier one.
    counted_days: f64,
    /// Units that are added to the projection, so that it starts [`Self::spare_at`] the reorder point.
    allowance: f64,
    /// How long goods may be kept, by their shelf life and the longest interval.
    longest_days: f64,
}

impl<'a> Need<'a> {
    /// `None` for an order that lasts too long, unless stock calls for it today.
    pub fn new(sourcing: &'a Sourcing<'a>, stock: &'a Stock, today: NaiveDate) -> Option<Self> {
        let (product, first) = (&sourcing.single.offer.product, &sourcing.lots[0]);
        let is_seasonal = product.demand.is_seasonal();
        let mut need = Self {
            stock: Projection::new(sourcing, stock, today),
            due_on: today,
            backlog: 0,
            lot_units: sourcing.next_units(),
            product,
            first,
            lead_time_demand: is_seasonal.then(|| lead_time_demand(product, first, 0.0)),
            is_due: false,
            counted_days: 0.0,
            allowance: 0.0,
            longest_days: days(product.shelf_life().min(product.longest_interval())),
        };
        let lacking = need.reorder_point(0.0) - need.position(0.0);
        need.is_due = lacking >= 0.0;
        if first.next.outlasts.is_some() && !need.is_due {
            return None;
        }
        if need.is_due && !need.has_cycle() {
            let most = round_down(need.still_needed() / need.lot_units);
            need.backlog = (round_up(lacking / need.lot_units).min(most) as u64).saturating_sub(1);
        }

        // Each open order that will be there before this one could be puts it off.
        let from_today = need.counting_from(0);
        let (mut need, mut day) = (from_today, from_today.days_to_reorder_point());
        while need.position(day as f64) > need.position(need.counted_days) {
            need = need.counting_from(day);
            day = need.days_to_reorder_point().max(day);
        }
        let due_on = sourcing.first_day_from(today + Days::new(day));
        Some(Self { due_on, ..if need.has_cycle() { from_today } else { need } })
    }

    /// How many more lots must go on `order_on`, if the next chance is on `next_on` and takes
    /// `delay` days longer than usual to come. `most_days` is the longest gap that they bridge.
    pub fn lots_due(
        &self,
        order_on: NaiveDate,
        next_on: NaiveDate,
        delay: f64,
        most_days: f64,
    ) -> f64 {
        let day = self.stock.days_until(order_on);
        let gap = (self.stock.days_until(next_on) - day + delay).min(most_days);
        // The reorder point itself covers the usual wait for the next order.
        self.lots_to_last(day, day + (gap - self.product.wait_days()).max(0.0))
    }

    /// How many more lots would go on `order_on` if the next chance came as usual.
    pub fn lots_due_anyway(&self, order_on: NaiveDate) -> f64 {
        let day = self.stock.days_until(order_on);
        self.lots_to_last(day, day + if self.has_cycle() { 0.0 } else { 1.0 })
    }

    /// The further units that sell from `arrives_on` until the item is discontinued.
    pub fn units_that_sell(&self, arrives_on: NaiveDate) -> f64 {
        let Some(last_day) = self.product.item.discontinued_on else { return f64::INFINITY };
        // A lead time is rounded up to a day of arrival, which must not cut the first lot short.
        let rounding = round_up(self.first.arrival_days) - self.first.arrival_days;
        let from = self.stock.days_until(arrives_on) - rounding;
        let days = (self.stock.days_until(last_day) - from).max(0.0);
        let sales = self.stock.sales_between(from, days);
        (self.still_needed() - self.stock.planned()).min(sales).max(0.0)
    }

    /// The further units that can go on `order_on`, and be sold while they keep.
    pub fn units_that_keep(&self, order_on: NaiveDate) -> f64 {
        let covered = self.days_covered(order_on, 0.0) + self.product.wait_days();
        (self.longest_days - covered).max(0.0) * self.stock.daily_sales()
    }

    pub fn longest_days(&self) -> f64 {
        self.longest_days
    }

    /// For how many average days after `order_on` stock stays above the reorder point, with `more`
    /// units. It is negative if stock is below already.
    pub fn days_covered(&self, order_on: NaiveDate, more: f64) -> f64 {
        let day = self.stock.days_until(order_on);
        (self.spare(day, day) + more) / self.stock.daily_sales()
    }

    /// The chance of running out before the delivery of an order on `order_on`.
    pub fn stockout_risk(&self, order_on: NaiveDate) -> f64 {
        let (lot, arrives_on) = (self.first, arrival(self.first, self.first.contract, order_on));
        let delay = (arrives_on - order_on).num_days() as f64 - round_up(lot.arrival_days);
        let days = self.stock.days_until(order_on) + lot.arrival_days + delay;
        self.stock.stockout_risk(days, lot.next.costing.cycle.quantity)
    }

    /// The further lots that an order on `day` needs, to keep the reorder point until `until`. Any
    /// share of a lot calls for all of it.
    fn lots_to_last(&self, day: f64, until: f64) -> f64 {
        let backlog = self.backlog as f64;
        let lacking = backlog * self.lot_units - self.spare(day, until);
        let lots = if lacking > 0.0 { (lacking / self.lot_units).ceil() } else { 0.0 };
        // In a cycle, steady sales can wait exactly until the next order, and a receipt can help.
        let can_wait = || {
            self.product.demand.daily_deviation() == 0.0 || self.position(day) > self.position(0.0)
        };
        let is_new = self.stock.planned() <= backlog * self.lot_units * (1.0 + 1e-9);
        if self.is_due && is_new && !(self.has_cycle() && can_wait()) {
            return lots.max(backlog + 1.0 - round_up(self.stock.planned() / self.lot_units));
        }
        lots
    }

    /// The units above the reorder point at `until`, with what comes before an order on `day` would.
    fn spare(&self, day: f64, until: f64) -> f64 {
        let receipt_days = day.max(self.counted_days) + self.first.arrival_days;
        let left = self.stock.left_after(until, receipt_days) + self.allowance;
        left + BEFORE_MIDNIGHT * self.stock.daily_sales() - self.reorder_point(until)
    }

    /// The units that a `position` has to spare today, at the projection's rate of sales.
    ///
    /// Outside a cycle, stock that is below the reorder point starts from there, and the `backlog`
    /// stands for what it lacks.
    fn spare_at(&self, position: f64) -> f64 {
        let (demand, level) = (self.product.demand, self.reorder_point(0.0));
        if position >= level {
            let lasts = demand.time_to_sell(position) - demand.time_to_sell(level.max(0.0));
            days(lasts) * self.stock.daily_sales()
        } else if self.has_cycle() {
            position - level
        } else {
            0.0
        }
    }

    /// With the open orders that come before an order on `day` would.
    fn counting_from(self, day: u64) -> Self {
        let position = self.position(day as f64);
        let projected = self.stock.at_pace(position) - self.reorder_point(0.0);
        Self { counted_days: day as f64, allowance: self.spare_at(position) - projected, ..self }
    }

    /// Days until the last one that starts with stock at or above the reorder point.
    fn days_to_reorder_point(&self) -> u64 {
        if self.is_due {
            return 0;
        }
        let (demand, spare) =
            (self.product.demand, self.spare_at(self.position(self.counted_days)));
        if demand.is_uneven() && !demand.is_seasonal() {
            return demand.days_to_sell(self.stock.forecast_age(), spare) as u64;
        }
        let leeway = if demand.is_seasonal() { 2.0 * DAYS_PER_YEAR } else { 1.0 };
        let mut days = (spare / self.stock.daily_sales() - leeway) as u64..FURTHEST_DAYS as u64;
        days.find(|day| self.spare(0.0, (day + 1) as f64) < 0.0).unwrap_or(FURTHEST_DAYS as u64)
    }

    /// It rises as a busy season comes within the lead time.
    fn reorder_point(&self, day: f64) -> f64 {
        let reorder = &self.first.next.costing.reorder;
        let Some(fitted) = self.lead_time_demand else { return reorder.level };
        let then = lead_time_demand(self.product, self.first, self.stock.forecast_age() + day);
        let more_spread =
            if fitted.deviation > 0.0 { then.deviation / fitted.deviation - 1.0 } else { 0.0 };
        let rise = then.mean - fitted.mean + more_spread * reorder.safety_stock().max(0.0);
        reorder.level + self.stock.at_pace(rise)
    }

    /// What is on hand, and what comes before an order on `day` would.
    fn position(&self, day: f64) -> f64 {
        self.stock.position(day + self.first.arrival_days)
    }

    fn still_needed(&self) -> f64 {
        self.product.still_needed(self.first.arrival_days).unwrap_or(f64::INFINITY)
    }

    fn has_cycle(&self) -> bool {
        self.product.order_cycle.is_some()
    }
}

/// What the reorder point must cover, `delay` days after the demand was fitted.
fn lead_time_demand(product: &Product, lot: &Lot, delay: f64) -> LeadTimeDemand {
    let days = lot.arrival_days + product.wait_days();
    product.demand.later(delay, days, lot.next.costing.cycle.quantity)
}
