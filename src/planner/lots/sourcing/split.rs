//! The cost of one order that several suppliers share (chapter VIII).

use arrayvec::ArrayVec;

use super::{MOST_SUPPLIERS, Source, Structure};
use crate::planner::business::contract::Packs;
use crate::planner::lots::paying::{Invoice, Settlement};
use crate::planner::lots::quantity::{Costing, Cover, Cycle, Exposure, Product};
use crate::planner::units::time::{annuity, days, discount_factor};

/// One value for each lot of an order.
pub type PerLot<T> = ArrayVec<T, MOST_SUPPLIERS>;

/// Slack for comparing quantities that are equal but for the arithmetic.
const SLACK: f64 = 1.0 + 1e-9;

/// Who delivers, and in what order: all of a plan but its lots.
#[derive(Clone)]
pub struct Arrangement<'s, 'a> {
    pub structure: Structure,
    pub sources: PerLot<&'s Source<'s, 'a>>,
}

pub struct SplitCosting {
    pub lots: PerLot<Costing>,
    pub arrival_days: PerLot<f64>,
    pub exposures: PerLot<Exposure>,
}

impl SplitCosting {
    pub fn annual_cost(&self) -> f64 {
        self.lots.iter().map(Costing::annual_cost).sum()
    }
}

impl<'a> Arrangement<'_, 'a> {
    pub fn product(&self) -> Product<'a> {
        self.sources[0].offer.product
    }

    pub fn quantities(&self, packs: &[Packs]) -> PerLot<f64> {
        self.sources
            .iter()
            .zip(packs)
            .map(|(source, &packs)| source.offer.quantity(packs))
            .collect()
    }

    /// The most that lot `index` may be, given the others. It never falls as another lot grows.
    pub fn ceiling(&self, index: usize, quantities: &[f64]) -> f64 {
        let Source { offer, most_share, .. } = self.sources[index];
        let others = quantities.iter().sum::<f64>() - quantities[index];
        let by_capacity = if *most_share < 1.0 {
            others * most_share / (1.0 - most_share)
        } else {
            f64::INFINITY
        };
        if self.structure != Structure::Sequential || index == 0 {
            return by_capacity * SLACK;
        }
        let needed_on = self.needed_on(index, quantities);
        let time_to_produce = needed_on * SLACK - offer.contract.lead_time_days;
        let by_time = match offer.contract.production_per_day {
            Some(rate) => rate * time_to_produce,
            None if time_to_produce >= 0.0 => f64::INFINITY,
            None => 0.0,
        };
        by_time.min(by_capacity * SLACK)
    }

    /// The most that the whole order may be. Each lot's own range already respects the shelf life.
    pub fn largest_total(&self) -> f64 {
        let product = self.product();
        let shelf_life = if self.structure == Structure::Sequential {
            f64::INFINITY
        } else {
            product.shelf_life()
        };
        product.demand.base_rate * product.longest_interval().min(shelf_life) * SLACK
    }

    pub fn costing(&self, packs: &[Packs]) -> SplitCosting {
        self.costing_with(packs, |source, invoice| invoice.settle_best(source.min_late_gain))
    }

    pub fn paid_as_today(&self, packs: &[Packs]) -> SplitCosting {
        self.costing_with(packs, |source, invoice| {
            invoice.settle(source.offer.habit(invoice.credit))
        })
    }

    fn costing_with(
        &self,
        packs: &[Packs],
        settle: impl Fn(&Source, &Invoice) -> Settlement,
    ) -> SplitCosting {
        let product = self.product();
        let (demand, rate) = (product.demand.base_rate, product.company.funding.deposit_rate);
        let quantities = self.quantities(packs);
        let total: f64 = quantities.iter().sum();
        let interval = total / demand;
        let factor = annuity(rate, interval).recip();

        let mut split = SplitCosting {
            lots: PerLot::new(),
            arrival_days: PerLot::new(),
            exposures: PerLot::new(),
        };
        let lead_days =
            |index: usize| self.sources[index].offer.contract.lead_days(quantities[index]);
        let longest_lead = (0..packs.len()).map(lead_days).fold(0.0, f64::max);
        let mut delivered = 0.0;
        for (index, (source, &quantity)) in self.sources.iter().zip(&quantities).enumerate() {
            let (cycle, arrival, weight) = if self.structure == Structure::Sequential {
                let weight = factor * discount_factor(rate, delivered / demand);
                (Cycle::new(quantity, demand, 0.0), self.needed_on(index, &quantities), weight)
            } else {
                (Cycle::new(quantity, demand * quantity / total, 0.0), longest_lead, factor)
            };
            let conditions = source.offer.band(packs[index]).conditions.arriving_after(arrival);
            let mut lot =
                source.offer.lot_costing(cycle, conditions, interval, weight, |invoice| {
                    settle(source, invoice)
                });
            lot.costs.ordering += factor * product.item.order_cost * quantity / total;
            split.lots.push(lot);
            split.arrival_days.push(arrival);
            if index == 0 || self.structure == Structure::Sequential {
                // Lots that come together are as unsure as the least sure of them.
                let last =
                    if self.structure == Structure::Sequential { index } else { packs.len() - 1 };
                let together = self.sources[index..=last].iter();
                let sd_days =
                    together.map(|one| one.offer.contract.lead_time_sd_days).fold(0.0, f64::max);
                split.exposures.push(product.exposure(arrival, sd_days, total, delivered));
            }
            delivered += quantity;
        }

        let mean_cost = split.lots.iter().map(Costing::invoice).sum::<f64>() / total;
        let cover = Cover {
            exposures: &split.exposures,
            protection: product.protection(),
            carrying_cost: product.carrying_cost(mean_cost),
            interval,
            whole_units: self.sources.iter().all(|source| source.offer.has_whole_units()),
            lot: None,
        };
        let reorder = cover.reorder_point();
        for lot in &mut split.lots {
            lot.charge(reorder, lot.cycle.quantity / total);
        }
        split
    }

    /// The day, from the order, on which the lots before `index` are expected to be sold.
    fn needed_on(&self, index: usize, quantities: &[f64]) -> f64 {
        let earlier: f64 = quantities[..index].iter().sum();
        self.sources[0].offer.contract.lead_days(quantities[0])
            + days(earlier / self.product().demand.base_rate)
    }
}
