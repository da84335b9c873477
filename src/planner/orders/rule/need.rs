//! When a SKU's orders fall due.

use chrono::{Days, NaiveDate};

use crate::planner::business::company::Company;
use crate::planner::demand::LeadTimeDemand;
use crate::planner::lots::quantity::Product;
use crate::planner::lots::sourcing::{Lot, Sourcing};
use crate::planner::orders::line::{FURTHEST_DAYS, arrival};
use crate::planner::units::time::{DAYS_PER_YEAR, days, round_up, years};

/// A share of a lot that is more than nothing, and more than the arithmetic's own error.
pub const SOME: f64 = 1e-6;

/// Times count in days of average demand from the as-of date.
#[derive(Clone, Copy)]
pub struct Timing<'a> {
    product: Product<'a>,
    /// The lot that arrives first.
    first: &'a Lot<'a>,
    /// Until that lot arrives. `None` without a season, since it is then the same on every day.
    todays_lead_demand: Option<LeadTimeDemand>,
    /// `None` where stock is unknown.
    position: Option<f64>,
    /// Whether an open order is expected later than those that the position counts.
    expects_more: bool,
    /// Whether stock is known to be at or below the reorder point.
    is_due: bool,
    /// Until it is. In a cycle, it is negative where stock is below.
    wait: f64,
    pub interval: f64,
    /// How many more orders than one it takes today. In a cycle they are one line, and this is 0.
    pub backlog: u64,
    /// Of one order, from all its suppliers.
    quantity: f64,
    /// The orders that will sell before the item is discontinued.
    most_orders: f64,
    /// The day on which stock calls for the first order.
    pub due_on: NaiveDate,
}

impl<'a> Timing<'a> {
    /// `None` for an order that lasts too long, unless stock is known to call for it now.
    pub fn of(sourcing: &'a Sourcing<'a>) -> Option<Self> {
        let (product, first) = (sourcing.single.offer.product, &sourcing.lots[0]);
        let position =
            |day: u64| Some(product.item.stock.as_ref()?.position(day as f64 + first.arrival_days));
        let today = Self::new(sourcing, position(0));
        if first.next.outlasts.is_some() && !today.is_due {
            return None;
        }
        // Each open order that will be there before this one could be puts it off.
        let (mut timing, mut day) = (today, today.first_order_day());
        while position(day) > timing.position {
            timing = Self::new(sourcing, position(day));
            day = timing.first_order_day().max(day);
        }
        let starts = sourcing.lots.iter().filter_map(|lot| lot.contract.valid_from);
        let due_on = starts.fold(product.company.as_of + Days::new(day), Ord::max);
        Some(Self { due_on, ..if product.order_cycle.is_some() { today } else { timing } })
    }

    fn new(sourcing: &'a Sourcing<'a>, position: Option<f64>) -> Self {
        let (product, first) = (sourcing.single.offer.product, &sourcing.lots[0]);
        let (demand, level) = (product.demand, first.next.costing.reorder.level);
        let quantity: f64 = sourcing.lots.iter().map(|lot| lot.next.costing.cycle.quantity).sum();
        let needed = product.still_needed(first.arrival_days);
        let most_orders = needed.map_or(f64::INFINITY, |units| units / quantity);
        let lacking = position.map_or(0.0, |position| level - position);
        let interval = days(if first.next.packs == first.packs {
            first.costing.interval
        } else {
            demand.time_to_sell(quantity)
        });
        let (wait, backlog) = match product.order_cycle {
            _ if lacking <= 0.0 => {
                (days(demand.time_to_sell(level - lacking) - demand.time_to_sell(level)), 0)
            }
            Some(_) => (-interval * lacking / quantity, 0),
            None => (
                0.0,
                (round_up(lacking / quantity).min(most_orders + SOME) as u64).saturating_sub(1),
            ),
        };
        let all_orders = product.item.stock.as_ref().map(|stock| stock.position(f64::INFINITY));
        Self {
            product,
            first,
            todays_lead_demand: demand.is_seasonal().then(|| lead_demand(product, first, 0.0)),
            position,
            expects_more: all_orders > position,
            is_due: position.is_some_and(|position| position <= level),
            wait,
            interval,
            backlog,
            quantity,
            most_orders,
            due_on: product.company.as_of,
        }
    }

    pub fn knows_stock(&self) -> bool {
        self.position.is_some()
    }

    pub fn company(&self) -> &'a Company {
        self.product.company
    }

    /// How many lots must have been ordered by `order_on`, if the next chance is on `next_on` and
    /// takes `delay` days longer than usual to come.
    pub fn lots_due(&self, order_on: NaiveDate, next_on: NaiveDate, delay: f64) -> f64 {
        let day = self.day(order_on);
        let gap = (self.day(next_on) - day + delay).min(self.longest_days().max(1.0));
        // The reorder point itself covers the usual wait for the next order.
        self.lots_used(day, day + (gap - self.product.wait_days()).max(0.0))
    }

    /// If the next chance came as usual.
    pub fn lots_due_anyway(&self, order_on: NaiveDate) -> f64 {
        let day = self.day(order_on);
        self.lots_used(day, day + if self.product.order_cycle.is_some() { 0.0 } else { 1.0 })
    }

    /// The lots that can follow `placed` ones, and sell from `arrives_on` until the item is discontinued.
    pub fn lots_left(&self, arrives_on: NaiveDate, placed: f64) -> f64 {
        let Some(last_day) = self.product.item.discontinued_on else { return f64::INFINITY };
        let (from, until) = (self.day(arrives_on), self.day(last_day));
        // A lead time is rounded up to a day of arrival, which must not cut the first lot short.
        let from = from - (round_up(self.first.arrival_days) - self.first.arrival_days);
        let sales = self.product.demand.sales_between(from, (until - from).max(0.0));
        (self.most_orders - placed).min(sales / self.quantity).max(0.0)
    }

    /// The lots that can follow `placed` ones on `order_on`, within the shelf life and the longest interval.
    pub fn lots_that_keep(&self, order_on: NaiveDate, placed: f64) -> f64 {
        let covered = self.days_covered(order_on, placed) + self.product.wait_days();
        ((self.longest_days() - covered) / self.interval).max(0.0)
    }

    /// For how many days after `order_on` the stock stays above the reorder point, with so many lots.
    pub fn days_covered(&self, order_on: NaiveDate, lots: f64) -> f64 {
        let day = self.day(order_on);
        lots * self.interval + self.wait + self.received_by(day) - self.used_by(day)
    }

    /// The chance of running out before the delivery of an order on `order_on`.
    pub fn risk(&self, order_on: NaiveDate) -> f64 {
        let Some(stock) = &self.product.item.stock else { return 0.0 };
        let slip = (arrival(self.first, self.first.contract, order_on) - order_on).num_days()
            as f64
            - round_up(self.first.arrival_days);
        let until = self.day(order_on) + self.first.arrival_days + slip;
        let at_once = Product { order_cycle: None, ..self.product };
        let exposure = at_once.exposure(until, self.first.next.costing.cycle.quantity, 0.0);
        exposure.demand.risk_above(stock.position(until))
    }

    fn longest_days(&self) -> f64 {
        days(self.product.shelf_life().min(self.product.longest_interval()))
    }

    /// The lots that are needed by the start of `until`, for an order on `day`. Any share of a lot
    /// calls for all of it.
    pub(super) fn lots_used(&self, day: f64, until: f64) -> f64 {
        let lots = (self.used_by(until) - self.wait - self.received_by(day)) / self.interval;
        let lots = (lots + self.backlog as f64).max(0.0);
        // Steady sales can wait exactly until the next order of a cycle.
        let can_wait =
            self.product.order_cycle.is_some() && self.product.demand.daily_deviation() == 0.0;
        let is_due = self.is_due
            && !can_wait
            && (self.product.order_cycle.is_none() || self.received_by(day) == 0.0);
        lots.max(if is_due { self.backlog as f64 + SOME } else { 0.0 })
    }

    /// The later open orders that come before one placed on `day` could.
    fn received_by(&self, day: f64) -> f64 {
        let stock =
            self.product.item.stock.as_ref().zip(self.position).filter(|_| self.expects_more);
        let units = stock.map_or(0.0, |(stock, position)| {
            stock.position(day + self.first.arrival_days) - position
        });
        days(units.max(0.0) / self.product.demand.base_rate)
    }

    fn day(&self, date: NaiveDate) -> f64 {
        (date - self.product.company.as_of).num_days() as f64
    }

    /// The last day that starts with stock at or above the reorder point.
    fn first_order_day(&self) -> u64 {
        if self.is_due || self.position.is_none() {
            return 0;
        }
        if self.todays_lead_demand.is_none() && self.product.demand.is_uneven() {
            return self
                .product
                .demand
                .days_to_sell(0.0, self.product.demand.stock_lasting(years(self.wait)))
                as u64;
        }
        let leeway = if self.product.demand.is_seasonal() { 2.0 * DAYS_PER_YEAR } else { 1.0 };
        let mut candidates = (self.wait - leeway) as u64..FURTHEST_DAYS as u64;
        candidates
            .find(|day| self.used_by((day + 1) as f64) > self.wait)
            .unwrap_or(FURTHEST_DAYS as u64)
    }

    /// How much nearer stock has come to the reorder point by `day`: by being sold, and by the
    /// reorder point rising as a busy season comes within the lead time. A hair is taken off, so
    /// that an order which falls due exactly at midnight is that day's.
    fn used_by(&self, day: f64) -> f64 {
        let (demand, costing) = (self.product.demand, &self.first.next.costing);
        let sold = demand.average_days(day) - 1e-7;
        let Some(now) = self.todays_lead_demand else { return sold };
        let then = lead_demand(self.product, self.first, day);
        let more_spread =
            if now.deviation > 0.0 { then.deviation / now.deviation - 1.0 } else { 0.0 };
        let rise = then.mean - now.mean + more_spread * costing.reorder.safety_stock().max(0.0);
        sold + days(rise / demand.base_rate)
    }
}

/// What the reorder point must cover, `delay` days from now.
fn lead_demand(product: Product, lot: &Lot, delay: f64) -> LeadTimeDemand {
    product.demand.later(
        delay,
        lot.arrival_days + product.wait_days(),
        lot.next.costing.cycle.quantity,
    )
}
