//! The most that a line may bring, whatever the reorder point calls for.

use crate::planner::demand::Sold;
use crate::planner::lots::quantity::Product;
use crate::planner::orders::projection::Projection;

/// A line that would be cut to less than this share of its usual size can wait.
const LEAST_SHARE: f64 = 0.25;

/// In the SKU's units.
#[derive(Clone, Copy)]
pub struct Room {
    /// Not even the contract's minimum may exceed this.
    pub strict: f64,
    /// Only the minimum may exceed this.
    pub sensible: f64,
    /// What there would be room for if nothing were in stock.
    when_empty: f64,
}

impl Room {
    /// For goods that are ordered on the day `ordered`, and come on the day `arrives`, which is
    /// `rounding` after their true lead time.
    pub fn new(
        product: &Product,
        stock: &Projection,
        [ordered, arrives]: [f64; 2],
        rounding: f64,
    ) -> Self {
        let demand = product.demand;
        // What is bought for a plan alone is sized to it already, in whole packs.
        let keeps = demand
            .lone_plan()
            .map_or_else(|| stock.sales_while_it_keeps(arrives), |_| f64::INFINITY);
        let mut room = Self { strict: f64::INFINITY, sensible: keeps, when_empty: keeps };
        if keeps.is_finite() {
            room.sensible -= stock.stock_on(arrives);
        }
        if let end @ ..f64::INFINITY = stock.end() {
            let after_arrival = stock.sales(end) - stock.sales((arrives - rounding).min(end));
            room.strict = after_arrival.min(stock.sales(end) - stock.position(end));
        }
        if let Some(most) = product.max_stock() {
            room.strict = room.strict.min(most - stock.stock_on(arrives));
            room.when_empty = room.when_empty.min(most);
        }
        let scant = demand.sold.filter(|sold| sold.is_scant() && demand.plan.is_none());
        if let Some(Sold { in_all, .. }) = scant {
            // So thin a forecast makes nobody wait, and sells nothing that is still on its way.
            let (received, coming) = (stock.position(ordered), stock.coming_after(ordered));
            let position = match coming > 0.0 {
                true => received + coming,
                false => stock.stock_on(ordered).max(received.min(0.0)),
            };
            room.sensible = room.sensible.min(in_all - position);
            room.when_empty = room.when_empty.min(in_all);
        }
        room
    }

    pub fn units(self) -> f64 {
        self.strict.min(self.sensible).max(0.0)
    }

    /// Whether a line of `wanted` units, whose lot is `lot_units`, would be cut to next to nothing.
    pub fn is_tight(self, wanted: f64, lot_units: f64) -> bool {
        self.units() < wanted.min(LEAST_SHARE * lot_units.min(self.when_empty))
    }
}
