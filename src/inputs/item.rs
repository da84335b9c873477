//! An item, from its row.

use super::record::{Checked, Fields, Record};
use super::tables::{Table, items};
use crate::planner::demand::StatedDemand;
use crate::planner::item::Item;
use crate::problem::{Code, Finding};

pub fn item(row: &Record, warnings: &mut Vec<Finding>) -> Checked<Item> {
    let mut fields = Fields::new(Table::Items, row);
    let (on_hand, on_order) = (fields.float(items::on_hand), fields.float(items::on_order));
    let stock_sensitivity = fields.float(items::stock_sensitivity).unwrap_or(0.0);
    let daily_deviation = fields.float(items::daily_demand_sd).unwrap_or(0.0);
    let item = Item {
        selling_price: fields.float(items::selling_price),
        holding_cost: fields.float(items::holding_cost).unwrap_or(0.0),
        holding_rate: fields.float(items::holding_rate).unwrap_or(0.0),
        collection_days: fields.float(items::collection_days).unwrap_or(0.0),
        shelf_life_days: fields.float(items::shelf_life_days),
        service_level: fields.float(items::service_level),
        shortage_cost: fields.float(items::shortage_cost).filter(|&cost| cost > 0.0),
        order_cost: fields.float(items::item_order_cost).unwrap_or(0.0),
        stock_position: on_hand.map(|on_hand| on_hand + on_order.unwrap_or(0.0)),
        stated_demand: fields.float(items::annual_demand).map(|annual| StatedDemand {
            annual,
            stock_sensitivity,
            daily_deviation,
        }),
    };
    if fields.is_sound()
        && item.stated_demand.is_none()
        && stock_sensitivity + daily_deviation > 0.0
    {
        let fact = "stock_sensitivity and daily_demand_sd count only beside annual_demand; state it too, or clear them";
        warnings.push(Finding::warning(Code::UnusedValue, fields.describe(fact)));
    }
    fields.finish(Some(item))
}
