//! Ruling a split out without costing it.
//!
//! Buying all of a SKU in one band of one contract, in cycles of T, costs at least
//! fixed/T + slope·T + flat a year: the cost with loans as cheap as deposits, no late fee and the
//! least safety stock. Nor does it cost less than that contract's own optimum. A split mixes such
//! cycles, so these floors bound it in closed form.

use super::Structure;
use super::split::Arrangement;
use crate::planner::lots::paying::Invoice;
use crate::planner::lots::quantity::{Band, Cover, Offer};
use crate::planner::units::time::{Years, discount_factor};

#[derive(Clone, Copy, Debug)]
pub struct Floor {
    fixed: f64,
    slope: f64,
    flat: f64,
    shortest: Years,
    longest: Years,
}

impl Floor {
    pub fn of<'a>(offer: &Offer<'a>, band: &Band<'a>, may_be_late: bool) -> Self {
        let product = offer.product;
        let (demand, funding) = (product.demand.base_rate, product.company.funding);
        let smallest = product.cycle(offer.quantity(band.first));
        let at_no_cost = Invoice {
            late_fee: 0.0,
            funding: funding.in_surplus(),
            ..offer.invoice(&smallest, band.conditions)
        };
        let price =
            at_no_cost.settle_best(may_be_late.then_some(0.0)).present_value / smallest.quantity;

        let unit_cost = band.conditions.unit_cost;
        let least_cover = Cover {
            exposures: &[offer.exposure(smallest.quantity)],
            protection: product.protection(),
            carrying_cost: product.carrying_cost(unit_cost),
            interval: product.longest_interval(),
            whole_units: false,
            lot: None,
        };
        let reorder = least_cover.reorder_point();
        Self {
            fixed: offer.order_cost() + offer.supplier_cost(smallest.quantity),
            slope: (product.item.holding(unit_cost) + funding.deposit_rate * price) * demand / 2.0,
            flat: price * demand + reorder.carrying + reorder.shortage,
            shortest: smallest.length,
            longest: offer.quantity(band.last) / demand,
        }
    }

    /// The least yearly cost.
    pub fn least(&self) -> f64 {
        self.flat + least_of(self.fixed, self.slope, self.shortest, self.longest)
    }

    /// The least that one lot costs above what `target` a year allows for the time that it lasts.
    /// The excess over a cycle of T is also known to be at least `margin`·T − `shared`.
    fn least_excess(&self, target: f64, margin: f64, shared: f64) -> f64 {
        let Self { fixed, slope, flat, shortest, longest } = *self;
        let excess = |length: Years| {
            let length = length.max(shortest).min(longest);
            (fixed + (slope * length + flat - target) * length).max(margin * length - shared)
        };
        // The higher of a parabola and a line is least at an end, at the vertex, or where they cross.
        let (gap, height) = (target + margin - flat, fixed + shared);
        let root = (gap * gap - 4.0 * slope * height).sqrt();
        let crossings = [2.0 * height / (gap + root), 2.0 * height / (gap - root)];
        lowest(
            [shortest, longest, (target - flat) / (2.0 * slope)].into_iter().chain(crossings),
            excess,
        )
    }
}

/// The minimum of fixed/T + slope·T.
fn least_of(fixed: f64, slope: f64, shortest: Years, longest: Years) -> f64 {
    let length = (fixed / slope).sqrt().max(shortest).min(longest);
    fixed / length + slope * length
}

pub fn lowest<T>(values: impl IntoIterator<Item = T>, value: impl Fn(T) -> f64) -> f64 {
    values.into_iter().map(value).fold(f64::INFINITY, f64::min)
}

impl Arrangement<'_, '_> {
    /// False if no lots can bring the yearly cost under `target`.
    pub fn may_beat(&self, target: f64) -> bool {
        let product = self.product();
        let longest = self.largest_total() / product.demand.base_rate;
        let shortest: Years = self.sources.iter().map(|source| source.floors[0].shortest).sum();
        if shortest > longest
            || self.sources.iter().map(|source| source.most_share).sum::<f64>() < 1.0 - 1e-9
        {
            return false;
        }
        if self.structure == Structure::Sequential {
            // What a later lot costs is discounted, at most over the longest cycle.
            let discounted = discount_factor(product.company.funding.deposit_rate, longest);
            let shared = product.item.order_cost;
            let excesses = self.sources.iter().map(|source| {
                let margin = source.least_alone - target;
                lowest(&source.floors, |floor| floor.least_excess(target, margin, shared))
            });
            let excess: f64 = excesses.map(|excess| excess.min(excess * discounted)).sum();
            return (target.is_infinite() || shared + excess < 0.0)
                && shared / longest + self.cheapest_mix(|floor| floor.least()) < target;
        }
        let own_fixed = self.sources.iter().map(|source| source.floors[0].fixed);
        let fixed = product.item.order_cost + own_fixed.sum::<f64>();
        self.cheapest_mix(|floor| floor.flat + least_of(fixed, floor.slope, shortest, longest))
            < target
    }

    /// The mean of the sources' `cost`, with each filled to its capacity, cheapest first.
    fn cheapest_mix(&self, cost: impl Fn(&Floor) -> f64) -> f64 {
        let mut sources: super::split::PerLot<(f64, f64)> = self
            .sources
            .iter()
            .map(|source| (lowest(&source.floors, &cost), source.most_share))
            .collect();
        sources.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut left = 1.0;
        let fill = |&(cost, most_share): &(f64, f64)| {
            let share = most_share.min(left);
            left -= share;
            share * cost
        };
        sources.iter().map(fill).sum()
    }
}
