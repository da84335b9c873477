//! When a SKU's orders fall due.

use chrono::{Days, NaiveDate};
use itertools::Itertools;

use super::line::{FURTHEST_DAYS, Placement, Reason, arrival};
use super::{Dates, days_planned};
use crate::planner::demand::LeadTimeDemand;
use crate::planner::order_rules::OrderRules;
use crate::planner::ordering::Product;
use crate::planner::sourcing::{Lot, Sourcing};
use crate::planner::time::{DAYS_PER_YEAR, days, round_up, years};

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
    /// Before the item is discontinued.
    most_orders: u64,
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
        let most_orders =
            needed.map_or(u64::MAX, |units| ((units / quantity + 1e-9) as u64).max(1));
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
            None => (0.0, (round_up(lacking / quantity) as u64).min(most_orders).saturating_sub(1)),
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
            most_orders,
            due_on: product.company.as_of,
        }
    }

    pub fn knows_stock(&self) -> bool {
        self.position.is_some()
    }

    /// Outside any cycle: on whichever day stock calls for it, and the supplier takes orders.
    pub fn on_any_day(&self, lot: &Lot) -> Dates {
        let rules = lot.contract.order_rules.as_deref();
        let placements = match rules {
            _ if !self.knows_stock() => Vec::new(),
            Some(rules) => self.around_closures(lot, rules),
            None => self.as_due(),
        };
        let due_on = rules.map_or(self.due_on, |rules| rules.first_order_day_from(self.due_on));
        Dates {
            first_on: placements.first().map_or(due_on, |first| first.order_on),
            placements,
            rhythm: None,
        }
    }

    fn as_due(&self) -> Vec<Placement> {
        let (company, mut placed) = (self.product.company, 0);
        let placement = |day: u64| {
            let due = self.lots_used(day as f64, (day + 1) as f64).max(1);
            let lots = due.checked_sub(placed).filter(|&lots| lots > 0)?;
            placed = due;
            Some(Placement::due(company.as_of + Days::new(day), lots))
        };
        (self.day(self.due_on) as u64..days_planned(company)).filter_map(placement).collect()
    }

    fn around_closures(&self, lot: &Lot, rules: &OrderRules) -> Vec<Placement> {
        let (company, mut placed) = (self.product.company, 0);
        let start = company.as_of.max(lot.contract.valid_from.unwrap_or(company.as_of));
        let end = company.as_of + Days::new(days_planned(company));
        let open_days = std::iter::successors(Some(rules.first_order_day_from(start)), |day| {
            Some(rules.first_order_day_from(day.succ_opt()?))
        });
        let placement = |(order_on, next_on)| {
            let due = self.lots_due(lot, order_on, next_on).max(u64::from(order_on >= self.due_on));
            let lots = due.checked_sub(placed).filter(|&lots| lots > 0)?;
            let reason = self.reason(lot, order_on, next_on, placed);
            placed = due;
            Some(Placement { reason, ..Placement::due(order_on, lots) })
        };
        let chances = open_days.tuple_windows().take_while(|&(day, _)| day < end);
        chances
            .filter(|&(day, next)| arrival(lot, next) > arrival(lot, day))
            .filter_map(placement)
            .collect()
    }

    /// How many lots must have been ordered by `order_on`, if the next chance is on `next_on`.
    pub fn lots_due(&self, lot: &Lot, order_on: NaiveDate, next_on: NaiveDate) -> u64 {
        let day = self.day(order_on);
        let longest = days(self.product.shelf_life().min(self.product.longest_interval())).max(1.0);
        let delay =
            (arrival(lot, next_on) - next_on).num_days() as f64 - round_up(lot.arrival_days);
        let gap = (self.day(next_on) - day + delay.max(0.0)).min(longest);
        // The reorder point itself covers the usual wait for the next order.
        self.lots_used(day, day + (gap - self.product.wait_days()).max(0.0))
    }

    /// Of an order that follows `placed` lots.
    pub fn reason(
        &self,
        lot: &Lot,
        order_on: NaiveDate,
        next_on: NaiveDate,
        placed: u64,
    ) -> Reason {
        let Some(rules) = &lot.contract.order_rules else { return Reason::Due };
        let day = self.day(order_on);
        let usual_gap = if self.product.order_cycle.is_some() { 0.0 } else { 1.0 };
        let is_closing = rules
            .closures
            .iter()
            .any(|closure| (order_on..=arrival(lot, next_on)).contains(closure.start()));
        let usual = self.lots_used(day, day + usual_gap).max(placed).max(1);
        let is_early = order_on < self.due_on && placed == 0;
        match is_closing && (is_early || self.lots_due(lot, order_on, next_on) > usual) {
            true => Reason::BeforeClosure,
            false => Reason::Due,
        }
    }

    /// For how many days after `order_on` the stock stays above the reorder point, with so many lots.
    pub fn days_covered(&self, order_on: NaiveDate, lots: u64) -> f64 {
        let day = self.day(order_on);
        lots as f64 * self.interval + self.wait + self.received_by(day) - self.used_by(day)
    }

    /// Whether so many lots would be sold in time, if the last were ordered on `order_on`.
    pub fn can_sell(&self, order_on: NaiveDate, lots: u64) -> bool {
        let longest = days(self.product.shelf_life().min(self.product.longest_interval()));
        lots <= self.most_orders
            && self.days_covered(order_on, lots) + self.product.wait_days() <= longest + 1e-6
    }

    /// The chance of running out before the delivery of an order on `order_on`.
    pub fn risk(&self, order_on: NaiveDate) -> f64 {
        let Some(stock) = &self.product.item.stock else { return 0.0 };
        let slip = (arrival(self.first, order_on) - order_on).num_days() as f64
            - round_up(self.first.arrival_days);
        let until = self.day(order_on) + self.first.arrival_days + slip;
        let at_once = Product { order_cycle: None, ..self.product };
        let exposure = at_once.exposure(until, self.first.next.costing.cycle.quantity, 0.0);
        exposure.demand.risk_above(stock.position(until))
    }

    /// The lots whose time has come by the start of `until`, for an order on `day`.
    fn lots_used(&self, day: f64, until: f64) -> u64 {
        let lots = (self.used_by(until) - self.wait - self.received_by(day)) / self.interval;
        let lots = (lots.ceil() + self.backlog as f64).max(0.0) as u64;
        // Steady sales can wait exactly until the next order of a cycle.
        let can_wait =
            self.product.order_cycle.is_some() && self.product.demand.daily_deviation() == 0.0;
        let is_due = self.is_due
            && !can_wait
            && (self.product.order_cycle.is_none() || self.received_by(day) == 0.0);
        lots.max(if is_due { self.backlog.saturating_add(1) } else { 0 }).min(self.most_orders)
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
