//! The stock at which to order again (chapter VIII).

use crate::planner::demand::LeadTimeDemand;
use crate::planner::units::time::{Years, round_up};

/// Stock that costs nothing to hold would otherwise be held without limit.
const LEAST_RISK: f64 = 1e-9;

/// The wait for one arrival.
#[derive(Clone, Copy, Debug)]
pub struct Exposure {
    /// The sales of the whole time since the order.
    pub expected: f64,
    /// Those, and how far stock was below the reorder point when the order left.
    pub demand: LeadTimeDemand,
    /// What earlier lots of the same order have brought.
    pub delivered: f64,
    /// How long it is.
    pub span: Years,
}

#[derive(Clone, Copy, Debug)]
pub enum Protection {
    /// The least probability of not running out before an arrival.
    ServiceLevel(f64),
    /// Per unit that a customer waits for.
    ShortageCost(f64),
    /// Per unit that a customer goes without.
    LostSaleCost(f64),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct ReorderPoint {
    pub level: f64,
    /// Expected, up to the first arrival.
    pub lead_time_demand: f64,
    /// Yearly costs.
    pub carrying: f64,
    pub shortage: f64,
    /// How much of those is due to rounding the level up. Without it, cost is smooth in the lot.
    pub rounding: f64,
}

/// What a reorder point is chosen for.
#[derive(Clone, Copy, Debug)]
pub struct Cover<'a> {
    /// In order of arrival, and at least one.
    pub exposures: &'a [Exposure],
    pub protection: Protection,
    /// Of one unit for a year, with interest.
    pub carrying_cost: f64,
    pub interval: Years,
    pub whole_units: bool,
    /// For an order of one lot, where a shortage that outlasts a delivery is counted only once.
    /// The textbook's formula counts it at each, which overstocks erratic items with small lots.
    pub lot: Option<f64>,
}

impl Exposure {
    /// How long a spare unit is held for one chance of saving a sale that would be lost. It has one
    /// such chance in each `interval` between lots. Once it is sold it takes a whole wait to replace,
    /// so where lots come more often than that, it has only one in a wait (Huh, Janakiraman,
    /// Muckstadt and Rusmevichientong, Management Science 55, 2009).
    pub fn spare_time(&self, interval: Years) -> Years {
        interval.max(self.span)
    }
}

impl ReorderPoint {
    pub fn safety_stock(&self) -> f64 {
        self.level - self.lead_time_demand
    }
}

impl Cover<'_> {
    pub fn reorder_point(&self) -> ReorderPoint {
        let lead_time_demand = self.exposures[0].expected;
        let spare_time = self.exposures[0].spare_time(self.interval);
        let exact = match self.protection {
            Protection::ServiceLevel(service) => self.level_for_each(1.0 - service).max(0.0),
            // Stock below the expected demand saves nothing, so the level never goes there.
            Protection::ShortageCost(cost) => {
                let break_even = self.carrying_cost * self.interval / cost;
                self.level_at_break_even(break_even.max(LEAST_RISK)).max(lead_time_demand)
            }
            Protection::LostSaleCost(cost) => {
                let holding = self.carrying_cost * spare_time;
                let risk = holding / (holding + cost);
                self.level_for_all(risk.max(LEAST_RISK)).max(lead_time_demand)
            }
        };
        let short = |level: f64| -> f64 {
            self.exposures.iter().map(|wait| wait.demand.shortfall(level + wait.delivered)).sum()
        };
        let costs = |level: f64| {
            let carrying = self.carrying_cost * (level - lead_time_demand).max(0.0);
            match self.protection {
                Protection::ServiceLevel(_) => (carrying, 0.0),
                Protection::ShortageCost(cost) => {
                    let earlier = self.lot.map_or(0.0, |lot| short(level + lot));
                    (carrying, cost * (short(level) - earlier) / self.interval)
                }
                // No later lot is used up on a sale that was lost.
                Protection::LostSaleCost(cost) => {
                    let lost = short(level);
                    (carrying + self.carrying_cost * lost, cost * lost / spare_time)
                }
            }
        };
        let level = match self.protection {
            _ if !self.whole_units => exact,
            // The cost is about the same on either side of the best level.
            Protection::LostSaleCost(_) => exact.round().max(round_up(lead_time_demand)),
            _ => round_up(exact),
        };
        let (carrying, shortage) = costs(level);
        let smooth = if level == exact { (carrying, shortage) } else { costs(exact) };
        let rounding = (carrying + shortage - smooth.0 - smooth.1).max(0.0);
        ReorderPoint { level, lead_time_demand, carrying, shortage, rounding }
    }

    /// The level at which one more unit prevents this much shortage in a cycle.
    fn level_at_break_even(&self, prevented: f64) -> f64 {
        const MOST_STEPS: usize = 30;
        let mut level = self.level_for_all(prevented);
        let (Some(lot), [wait]) = (self.lot, self.exposures) else { return level };
        for _ in 0..MOST_STEPS {
            let lower = self.level_for_all(prevented + wait.demand.risk_above(level + lot));
            let step = std::mem::replace(&mut level, lower) - lower;
            if step < 1e-4 * wait.demand.deviation || level <= wait.expected {
                break;
            }
        }
        level
    }

    /// The least level at which no arrival has more than this risk.
    fn level_for_each(&self, risk: f64) -> f64 {
        let levels =
            self.exposures.iter().map(|wait| wait.demand.level_at_risk(risk) - wait.delivered);
        levels.fold(f64::MIN, f64::max)
    }

    /// The level at which the risks of all arrivals add up to `total`.
    fn level_for_all(&self, total: f64) -> f64 {
        const NEARLY_SURE: f64 = 1.0 - 1e-9;
        let count = self.exposures.len() as f64;
        let mut high = self.level_for_each((total / count).min(NEARLY_SURE));
        if count == 1.0 {
            return high;
        }
        let excess = |level: f64| {
            let risks =
                self.exposures.iter().map(|wait| wait.demand.risk_above(level + wait.delivered));
            (risks.sum::<f64>() / total).ln()
        };
        // False position: the logarithm of a tail is close to straight.
        let mut low = self.level_for_each(total.min(NEARLY_SURE)).max(self.exposures[0].expected);
        let (mut at_low, mut at_high) = (excess(low), excess(high));
        for _ in 0..12 {
            if at_low <= 1e-5 || low >= high {
                return low;
            }
            if at_high >= -1e-5 {
                break;
            }
            let middle = low + (high - low) * at_low / (at_low - at_high);
            match excess(middle) {
                above if above > 0.0 => (low, at_low) = (middle, above),
                below => (high, at_high) = (middle, below),
            }
        }
        high
    }
}

/// The highest probability of running out before any one arrival.
pub fn stockout_risk(exposures: &[Exposure], level: f64) -> f64 {
    exposures.iter().map(|wait| wait.demand.risk_above(level + wait.delivered)).fold(0.0, f64::max)
}
