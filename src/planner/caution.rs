//! What the planner has to say against its own advice.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::ordering::Limit;
use super::words::roughly;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Caution {
    #[error(
        "no net sales in demand_history, so nothing is ordered; if the item is needed, state items.annual_demand"
    )]
    NoDemand,
    #[error(
        "nothing has sold for {days:.0} days, so nothing is ordered; if the item is still needed, state items.annual_demand"
    )]
    StoppedSelling { days: f64 },
    #[error(
        "the forecast rests on {days} days of history with sales in {periods} of its periods, which \
         is too little to trust; check it, or state items.annual_demand"
    )]
    ThinHistory { days: i32, periods: usize },
    #[error(
        "items has neither holding_cost nor holding_rate, so only interest limits the quantity; state one"
    )]
    NoHoldingCost,
    #[error("contracts.unit_cost is 0; correct it unless the goods are free")]
    ZeroPrice,
    #[error(
        "the smallest order, {quantity}, lasts {} days, longer than {limit} allows; it is planned \
         only once stock is known to be at the reorder point; ask for a smaller minimum or pack",
        roughly(*.days)
    )]
    OrderLastsTooLong { quantity: Decimal, days: f64, limit: Limit },
    #[error(
        "demand is so erratic that the safety stock, {}, would last longer than {limit} allows; \
         check the history, or lower items.service_level",
        roughly(*.safety_stock)
    )]
    SafetyStockLastsTooLong { safety_stock: f64, limit: Limit },
    #[error(
        "production_per_day allows {} a year, and demand is {}; this contract cannot be the only source",
        roughly(*.capacity), roughly(*.demand)
    )]
    CapacityBelowDemand { capacity: f64, demand: f64 },
    #[error(
        "no plan meets the demand of {} a year within the suppliers' production_per_day, so this \
         one asks for more than they can make; find more capacity",
        roughly(*.demand)
    )]
    DemandExceedsCapacity { demand: f64 },
    #[error(
        "stock is so far below the reorder point that it takes {orders} of the planned orders today; \
         place them all, or check items.on_hand and on_order"
    )]
    SeveralOrdersDue { orders: u64 },
    #[error(
        "at this stock_sensitivity more stock always pays, and only max_order_interval_days limits \
         the quantity; state the shelf's size as contracts.max_order_qty"
    )]
    UnboundedStockEffect,
    #[error("the next order, on {order_on}, falls after the contract ends on {valid_to}; renew it")]
    OrderAfterContractEnds { order_on: NaiveDate, valid_to: NaiveDate },
    #[error(
        "the amounts or times that follow from this contract are too large to be real; check the \
         units of its prices, quantities, demand and exchange rate"
    )]
    OutOfRange,
}

impl Caution {
    /// An error stands in place of advice. All else is a warning beside it.
    pub fn is_error(&self) -> bool {
        *self == Self::OutOfRange
    }
}
