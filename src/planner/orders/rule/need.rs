//! When a SKU's stock falls to its reorder point, and how many units make that up.

use chrono::NaiveDate;

use crate::planner::business::item::Stock;
use crate::planner::demand::LeadTimeDemand;
use crate::planner::lots::quantity::Product;
use crate::planner::lots::sourcing::{Lot, Sourcing};
use crate::planner::orders::line::FURTHEST_DAYS;
use crate::planner::orders::projection::Projection;
use crate::planner::units::money::to_float;
use crate::planner::units::time::{DAYS_PER_YEAR, days, round_up};

/// Stock that is this share of a day's sales from the reorder point is at it.
const TOLERANCE: f64 = 1e-7;

/// A SKU's projection, held against its reorder point. A lot here is a whole order, from all the
/// suppliers that share it.
#[derive(Clone)]
pub struct Need<'a> {
    pub stock: Projection<'a>,
    pub lot_units: f64,
    product: &'a Product<'a>,
    /// The lot that arrives first.
    first: &'a Lot<'a>,
    /// What the reorder point was made to cover. `None` without a season, since it then never moves.
    lead_time_demand: Option<LeadTimeDemand>,
    /// Units that are added to the projection. They decide a tie, and allow for a full shelf that
    /// sells at another rate than the mean of a cycle.
    allowance: f64,
}

/// One day on which an order can be sent. Times are the projection's.
#[derive(Clone, Copy)]
pub struct Chance {
    pub arrives: f64,
    /// The reorder point must be kept until this day, when the next chance takes over.
    pub until: f64,
    /// Units that are worth having beyond the reorder point.
    pub ahead: f64,
}

#[derive(Clone, Copy)]
pub enum Want {
    /// A lot, or these units if they are more.
    Gap(f64),
    /// Only these, since an open order that comes later brings the rest.
    Short(f64),
}

impl<'a> Need<'a> {
    /// `None` for an order that lasts too long, unless stock calls for it today.
    pub fn new(sourcing: &'a Sourcing<'a>, stock: &Stock, today: NaiveDate) -> Option<Self> {
        let (product, first) = (&sourcing.single.offer.product, &sourcing.lots[0]);
        let demand = product.demand;
        let mut need = Self {
            stock: Projection::of(sourcing, stock, today),
            lot_units: sourcing.next_units(),
            product,
            first,
            lead_time_demand: demand.is_seasonal().then(|| lead_time_demand(product, first, 0.0)),
            allowance: 0.0,
        };
        let (on_hand, level) = (need.stock.on_hand(), need.reorder_point(0.0));
        // At the reorder point, only steady sales can wait for the next order.
        let tie = if demand.daily_deviation() == 0.0 { TOLERANCE } else { -TOLERANCE };
        need.allowance = tie * need.stock.daily_sales().max(1e-3);
        if demand.sensitivity > 0.0 && on_hand > level {
            let lasts = demand.time_to_sell(on_hand) - demand.time_to_sell(level.max(0.0));
            need.allowance += days(lasts) * need.stock.daily_sales() - (on_hand - level);
        }
        let is_due = || need.stock.position(need.lead_days()) <= level;
        (first.next.outlasts.is_none() || is_due()).then_some(need)
    }

    /// The usual days from an order to its first delivery.
    pub fn lead_days(&self) -> f64 {
        round_up(self.first.arrival_days)
    }

    pub fn wanted(&self, chance: Chance) -> Option<Want> {
        let gap = chance.ahead - self.spare(self.stock.position(chance.arrives), chance.until);
        if gap <= 0.0 {
            return None;
        }
        // The open orders that come too late to count, as far as it takes them to close the gap.
        let (mut rest, mut closed_on) = (gap, chance.arrives);
        for (day, units) in self.stock.receipts_after(chance.arrives) {
            if rest > 0.0 {
                (rest, closed_on) = (rest - units, day);
            }
        }
        let short = self.short_between(chance.arrives, closed_on);
        if rest > 0.0 || short >= gap.max(self.lot_units) {
            return Some(Want::Gap(rest.max(short.min(gap))));
        }
        (short > 0.0).then_some(Want::Short(short))
    }

    /// The first day on which stock calls for an order, if one could go on any.
    pub fn due_day(&self) -> f64 {
        let mut day = 0.0;
        loop {
            day = self.quiet_until(day).min(FURTHEST_DAYS);
            let chance = Chance { arrives: day + self.lead_days(), until: day + 1.0, ahead: 0.0 };
            if day == FURTHEST_DAYS || self.wanted(chance).is_some() {
                return day;
            }
            day += 1.0;
        }
    }

    /// `day`, or a later one before which stock surely stays above the reorder point.
    pub fn quiet_until(&self, day: f64) -> f64 {
        let demand = self.product.demand;
        let (position, daily) =
            (self.stock.position(day + self.lead_days()), self.stock.daily_sales());
        let lasts = match demand.fit() {
            // The reorder point rises with the season, so twice the busiest rate is safe.
            Some(fit) if let Some(peak) = fit.season_peak.or(fit.surge) => {
                self.spare(position, day) / (2.0 * peak * daily)
            }
            _ => self.spare(position, day) / daily,
        };
        day + (lasts.min(DAYS_PER_YEAR).floor() - 1.0).max(0.0)
    }

    /// For how many average days after `day` stock stays above the reorder point, with all that is
    /// coming and `more` units. It is negative if stock is below already.
    pub fn days_covered(&self, day: f64, more: f64) -> f64 {
        let position = self.stock.position(day) + self.stock.coming_after(day);
        (self.spare(position, day) + more) / self.stock.daily_sales()
    }

    /// What is worth buying for the sales that would be missed from `from` until goods come on `to`.
    fn short_between(&self, from: f64, to: f64) -> f64 {
        if to <= from {
            return 0.0;
        }
        let (short, contract) = (self.stock.missed_sales(from..to), self.first.contract);
        let minimum = to_float(contract.sizes.quantity(contract.sizes.fewest()));
        let order_cost =
            contract.order_cost * contract.exchange_rate + self.product.item.order_cost;
        let loss = self.product.item.shortage_cost.unwrap_or(self.product.selling_price);
        if 2.0 * short < minimum || short * loss < order_cost {
            return 0.0;
        }
        let safety_stock = self.first.next.costing.reorder.safety_stock().max(0.0);
        (short + safety_stock).min(self.stock.sales(to) - self.stock.sales(from))
    }

    /// The units of `position` that are above the reorder point at the start of `until`.
    fn spare(&self, position: f64, until: f64) -> f64 {
        position + self.allowance - self.stock.sales(until) - self.reorder_point(until)
    }

    /// It rises as a busy season comes within the lead time.
    fn reorder_point(&self, day: f64) -> f64 {
        let reorder = &self.first.next.costing.reorder;
        let Some(fitted) = self.lead_time_demand else { return reorder.level };
        let then = lead_time_demand(self.product, self.first, self.stock.forecast_age() + day);
        let more_spread =
            if fitted.deviation > 0.0 { then.deviation / fitted.deviation - 1.0 } else { 0.0 };
        let rise = then.mean - fitted.mean + more_spread * reorder.safety_stock().max(0.0);
        reorder.level + self.stock.pace() * rise
    }
}

/// What the reorder point must cover, `delay` days after the demand was fitted.
fn lead_time_demand(product: &Product, lot: &Lot, delay: f64) -> LeadTimeDemand {
    let days = lot.arrival_days + product.wait_days();
    let sales = product.demand.later(delay, days, lot.next.costing.cycle.quantity);
    product.demand.if_uncertain(sales, days, lot.contract.lead_time_sd_days)
}
