//! What is known of a SKU, whoever supplies it.

use super::demand::StatedDemand;

/// Amounts are in the reporting currency.
#[derive(Clone, Debug, Default)]
pub struct Item {
    pub selling_price: Option<f64>,
    /// Per unit and year, without interest.
    pub holding_cost: f64,
    /// A share of the price paid, per year, without interest.
    pub holding_rate: f64,
    pub collection_days: f64,
    pub shelf_life_days: Option<f64>,
    pub service_level: Option<f64>,
    /// Per unit short. Where it is stated it decides the reorder point, and no service level does.
    pub shortage_cost: Option<f64>,
    /// Per order, however many suppliers share it.
    pub order_cost: f64,
    /// On hand and on order, if known.
    pub stock_position: Option<f64>,
    pub stated_demand: Option<StatedDemand>,
}

impl Item {
    /// The cost of holding one unit for a year, without interest.
    pub fn holding(&self, unit_cost: f64) -> f64 {
        self.holding_cost + self.holding_rate * unit_cost
    }
}
