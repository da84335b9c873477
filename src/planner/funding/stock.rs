//! What a SKU's shelf is expected to hold and to miss, as its net stock runs down.
//!
//! Net stock is what has come, less all that was asked for. Real sales scatter around their
//! forecast, so some goods are still on the shelf when it is 0, and some sales are missed before.
//! The scatter is taken to follow a logistic curve, whose sums and inverse have closed forms.

use crate::planner::orders::proposal::Goods;

/// Beyond so many spreads from 0, the scatter no longer matters.
const FAR: f64 = 14.0;

/// A wait of so many days counts for as much as the shortage itself.
const DAYS_AS_SHORT_AGAIN: f64 = 28.0;

/// What happens while net stock falls by some sales.
#[derive(Clone, Copy)]
pub struct Spell {
    pub short: f64,
    pub mean_held: f64,
    /// The mean of what the shelf lacks of its safety stock.
    pub mean_lacking: f64,
    pub mean_waiting: f64,
}

impl Goods {
    pub(super) fn on_shelf(&self, net: f64) -> f64 {
        match net.abs() < FAR * self.spread {
            true => self.spread * (net / self.spread).exp().ln_1p(),
            false => net.max(0.0),
        }
    }

    /// What a delivery adds to. Customers who wait are served from it first.
    pub(super) fn counted(&self, net: f64) -> f64 {
        if self.loses_sales { self.on_shelf(net) } else { net }
    }

    /// The net stock that has so many units [counted](Self::counted).
    pub(super) fn net_with(&self, units: f64) -> f64 {
        match self.loses_sales && units < FAR * self.spread {
            true => self.spread * (units / self.spread).exp_m1().ln().max(-FAR),
            false => units,
        }
    }

    pub(super) fn waiting(&self, net: f64) -> f64 {
        if self.loses_sales { 0.0 } else { self.on_shelf(net) - net }
    }

    /// What it counts for to keep a customer waiting for one unit, beyond its being short at all.
    pub(super) fn cost_of_wait(&self, days: i32) -> f64 {
        self.shortage_cost * f64::from(days) / DAYS_AS_SHORT_AGAIN
    }

    pub(super) fn spell(&self, net: f64, sales: f64) -> Spell {
        let (before, after) = (self.on_shelf(net), self.on_shelf(net - sales));
        // Goods that run out early in the spell are held only for that part of it.
        let mean_held = |before: f64, sales: f64| {
            let served = if sales > 1e-9 { (before - after) / sales } else { 1.0 };
            before.midpoint(after) * served.max(after / before.max(1e-9))
        };
        let below = (self.safety_stock - (net - sales)).min(sales);
        let mean_lacking = if below < 0.0 {
            0.0
        } else {
            let safe = self.on_shelf(self.safety_stock);
            (safe - mean_held(before.min(safe), below))
                * if sales > 1e-9 { below / sales } else { 1.0 }
        };
        let mean_held = mean_held(before, sales);
        let mean_waiting =
            if self.loses_sales { 0.0 } else { (mean_held - net + sales / 2.0).max(0.0) };
        Spell { short: sales - (before - after), mean_held, mean_lacking, mean_waiting }
    }

    /// Up to the start of `day`. After the last day that is known, they go on as they were.
    pub(super) fn sold_by(&self, day: i32) -> f64 {
        let next = self.sales.partition_point(|&(on, _)| on <= day).clamp(1, self.sales.len() - 1);
        let [(from, sold), (to, then)] = [self.sales[next - 1], self.sales[next]];
        sold + (then - sold) * f64::from(day - from) / f64::from(to - from)
    }
}
