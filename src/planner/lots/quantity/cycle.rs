//! One lot, from its arrival until it is sold (chapters III to VI).
//!
//! Demand runs at a + β × stock. Constant demand is the case β = 0.

use crate::planner::lots::paying::Receipts;
use crate::planner::units::time::{Years, annuity, annuity_span, mean_growth_slope};

#[derive(Clone, Copy, Debug)]
pub struct Cycle {
    pub quantity: f64,
    pub length: Years,
    base_rate: f64,
    sensitivity: f64,
}

impl Cycle {
    pub fn new(quantity: f64, base_rate: f64, sensitivity: f64) -> Self {
        let length = annuity_span(-sensitivity, quantity / base_rate);
        Self { quantity, length, base_rate, sensitivity }
    }

    /// Turns a value at the start of every cycle into an equal one per year.
    pub fn yearly_factor(&self, rate: f64) -> f64 {
        annuity(rate, self.length).recip()
    }

    /// The unit-years for which stock is held, discounted at `rate`.
    pub fn stock_held(&self, rate: f64) -> f64 {
        let slope = mean_growth_slope(self.sensitivity * self.length, -rate * self.length);
        self.base_rate * self.length * self.length * slope
    }

    pub fn receipts(&self, selling_price: f64, collection: Years) -> Receipts {
        Receipts {
            opening_rate: selling_price * (self.base_rate + self.sensitivity * self.quantity),
            fade: self.sensitivity,
            start: collection,
            end: collection + self.length,
        }
    }
}
