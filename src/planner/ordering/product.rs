//! A SKU's costs and limits, before any contract's price bands and terms.

use super::cycle::Cycle;
use super::reorder::Protection;
use crate::planner::company::Company;
use crate::planner::contract::Contract;
use crate::planner::demand::Demand;
use crate::planner::item::Item;
use crate::planner::money::to_float;
use crate::planner::time::{Years, years};

/// A SKU, with what all its contracts share.
#[derive(Clone, Copy, Debug)]
pub struct Product<'a> {
    pub company: &'a Company,
    pub item: &'a Item,
    pub demand: &'a Demand,
    pub selling_price: f64,
    /// Whether the suppliers' own costs count.
    pub is_joint: bool,
}

impl Product<'_> {
    pub fn protection(&self) -> Protection {
        let service_level = self.item.service_level.unwrap_or(self.company.rules.service_level);
        self.item
            .shortage_cost
            .map_or(Protection::ServiceLevel(service_level), Protection::ShortageCost)
    }

    /// The yearly cost of one unit of stock, with interest.
    pub fn carrying_cost(&self, unit_cost: f64) -> f64 {
        self.item.holding(unit_cost) + self.company.funding.deposit_rate * unit_cost
    }

    pub fn cycle(&self, quantity: f64) -> Cycle {
        Cycle::new(quantity, self.demand.base_rate, self.demand.sensitivity)
    }

    pub fn longest_interval(&self) -> Years {
        years(self.company.rules.max_order_interval_days)
    }

    pub fn shelf_life(&self) -> Years {
        self.item.shelf_life_days.map_or(f64::INFINITY, years)
    }

    /// The classic economic order quantity, which knows nothing of credit or of stock that sells.
    pub fn classic_quantity(&self, contract: &Contract) -> f64 {
        let order_cost = contract.order_cost * contract.exchange_rate + self.item.order_cost;
        let carrying_cost =
            self.carrying_cost(to_float(contract.unit_cost) * contract.exchange_rate);
        (2.0 * order_cost * self.demand.base_rate / carrying_cost).sqrt()
    }

    /// The largest lot at which the sales that stock brings stay within the contract's capacity.
    pub(super) fn largest_within_capacity(&self, contract: &Contract) -> f64 {
        let capacity = contract.yearly_capacity();
        if self.demand.sensitivity == 0.0 || capacity.is_infinite() {
            return f64::INFINITY;
        }
        // No lot is small enough. That gets a warning, and no stock is built up to sell yet more.
        if capacity <= self.demand.base_rate {
            return self.classic_quantity(contract);
        }
        // Mean sales rise with the lot, and are at least √(a × (a + β × lot)).
        let too_large = capacity * capacity / (self.demand.base_rate * self.demand.sensitivity);
        let (mut low, mut high) = (0.0, too_large);
        for _ in 0..80 {
            let middle = f64::midpoint(low, high);
            if middle <= capacity * self.demand.time_to_sell(middle) {
                low = middle
            } else {
                high = middle
            }
        }
        low
    }
}
