//! What the planner has to say against its own advice.

use std::fmt;

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::projection::StockOut;
use crate::planner::lots::quantity::Limit;
use crate::planner::units::words::{Grouped, number, price_of, roughly};

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Caution {
    #[error(
        "no net sales in demand_history, so nothing is ordered; if the item is needed, enter its sales in demand_plan, or state items.annual_demand and daily_demand_sd"
    )]
    NoDemand,
    #[error(
        "nothing has sold for {days:.0} days, so nothing is ordered; if the item is still needed, state {stated}"
    )]
    StoppedSelling { days: f64, stated: ToState },
    #[error(
        "the forecast rests on {days} days of history with sales in {periods} of its periods, which \
         is too little to trust; check it, or state {stated}"
    )]
    ThinHistory { days: i32, periods: usize, stated: ToState },
    #[error(
        "items has neither holding_cost nor holding_rate, so only interest limits the quantity; state one"
    )]
    NoHoldingCost,
    #[error(
        "contracts.unit_cost is 0; correct it unless the goods are free, since it takes no order from a source that has a price"
    )]
    ZeroPrice,
    #[error(
        "{table}.unit_cost comes to {} a unit, where the item otherwise costs {}; check its unit and \
         its currency before you order",
        price_of(*.price), price_of(*.other)
    )]
    DoubtfulPrice { table: &'static str, price: f64, other: f64 },
    #[error(
        "the smallest order, {quantity}, lasts {} days, longer than {limit} allows; it is planned \
         only once stock is known to be at the reorder point; {}",
        if *.days > 3650.0 { "over 3,650".to_owned() } else { roughly(*.days).to_string() },
        if *.quantity > Decimal::ONE { "ask for a smaller minimum or pack" } else { "consider buying it only when it is asked for" }
    )]
    OrderLastsTooLong { quantity: Decimal, days: f64, limit: Limit },
    #[error(
        "the smallest order, {quantity}, is more than items.max_stock, {}, so it is placed only once \
         customers wait for the rest; ask for a smaller minimum or pack, or raise max_stock",
        roughly(*.max_stock)
    )]
    MinimumAboveMaxStock { quantity: Decimal, max_stock: f64 },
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
        "stock is so far below the reorder point that the first line is as large as {} usual lots; \
         check items.on_hand and the open orders before you send it",
        roughly(*.lots)
    )]
    SeveralOrdersDue { lots: f64 },
    #[error(
        "stock is expected to run out on {}, {}; ask for an earlier delivery, or find another source",
        .0.first_on,
        .0.ends_on.map_or("and no order that can be placed ends that".to_owned(), |day| format!("and to be out until {day}"))
    )]
    StockOutAhead(StockOut),
    #[error(
        "{} of those in stock will not sell by {day}, when even new goods are past shelf_life_days, \
         so they do not count as cover; sell them off, or check items.on_hand",
        roughly(*.units)
    )]
    StockWillExpire { units: f64, day: NaiveDate },
    #[error(
        "at least {} of the open order for {day} will not sell within shelf_life_days, so they do not \
         count as cover; ask for it in parts, or make it smaller",
        roughly(*.units)
    )]
    OrderWillExpire { units: f64, day: NaiveDate },
    #[error(
        "at this stock_sensitivity more stock always pays, and only max_order_interval_days limits \
         the quantity; state the shelf's size as contracts.max_order_qty"
    )]
    UnboundedStockEffect,
    #[error("the next order, on {order_on}, falls after the contract ends on {valid_to}; renew it")]
    OrderAfterContractEnds { order_on: NaiveDate, valid_to: NaiveDate },
    #[error(
        "the contract ends on {valid_to}, and planned_cash_flow has its repeat orders after that day \
         at today's price; enter the renewal, or leave those weeks aside"
    )]
    RepeatsAfterContractEnds { valid_to: NaiveDate },
    #[error(
        "from {from} on it is bought under another contract, and those orders are left out of the \
         purchase orders and planned_cash_flow until one of them is the next; allow for their cash"
    )]
    RepeatsGoElsewhere { from: NaiveDate },
    #[error(
        "the supplier's closure puts the next delivery off until {arrives_on}, and stock is expected \
         to run out before; find another source for those days"
    )]
    ClosedTooLong { arrives_on: NaiveDate },
    #[error(
        "it keeps for {shelf_life:.0} days, and suppliers.order_days leaves {wait:.0} between \
         deliveries, so some will spoil or be missing; add an order day"
    )]
    SpoilsBetweenOrders { shelf_life: f64, wait: f64 },
    #[error(
        "demand_history has a sale of {} on {day}, far above all others, so it is counted as {}; \
         correct the row if it is a slip, or if such sales will recur, state {stated}",
        roughly(*.quantity), roughly(*.counted_as)
    )]
    UnusualSale { day: NaiveDate, quantity: f64, counted_as: f64, stated: ToState },
    #[error(
        "demand_history has a return of {} on {day}, far above any sale, so the row is left out; \
         correct it if it is a slip, or if the sales were not real, state {stated}",
        roughly(*.quantity)
    )]
    UnusualReturn { day: NaiveDate, quantity: f64, stated: ToState },
    #[error(
        "from {first} to {last} it sold {}, far more than is forecast now, and one year cannot show \
         whether that recurs; if you expect it again, enter it in demand_plan as extra",
        roughly(*.sold)
    )]
    PeakLastYear { first: NaiveDate, last: NaiveDate, sold: f64 },
    #[error(
        "it sells at {} and costs {}, which loses {} a year; check that items.selling_price and \
         contracts.unit_cost are for the same unit, and not a piece and a box",
        price_of(*.price), price_of(*.cost), roughly(*.yearly)
    )]
    SellsBelowCost { price: f64, cost: f64, yearly: f64 },
    #[error(
        "ordering and holding it cost more than its margin earns, so it loses {} a year; raise its \
         price, order it with other items, or set items.discontinued_on",
        number(*.yearly, 2)
    )]
    NotWorthStocking { yearly: f64 },
    #[error(
        "price_breaks raises the price from {} to {} at min_qty {min_qty}; give the price of one \
         unit, and not that of the lot",
        price_of(*.from), price_of(*.to)
    )]
    PriceBreakRises { min_qty: Decimal, from: f64, to: f64 },
    #[error(
        "the purchase order of {order_on} is {} short of suppliers.min_order_value, and no line can be \
         raised within its shelf life and limits; add to it by hand, or ask for a lower minimum",
        Grouped(*.lacking)
    )]
    BelowMinimumOrder { order_on: NaiveDate, lacking: Decimal },
    #[error(
        "the amounts or times that follow from this contract are too large to be real; check the \
         units of its prices, quantities, demand and exchange rate"
    )]
    OutOfRange,
}

/// A stated demand is taken to be steady, unless its spread is stated too.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ToState {
    pub daily_deviation: f64,
}

impl fmt::Display for ToState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "items.annual_demand, with a daily_demand_sd of about {}",
            roughly(self.daily_deviation)
        )
    }
}

impl Caution {
    /// An error stands in place of advice. All else is a warning beside it.
    pub fn is_error(&self) -> bool {
        *self == Self::OutOfRange
    }
}
