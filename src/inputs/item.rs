//! An item, from its row.

use chrono::NaiveDate;

use super::record::{Checked, Fields, Record, Records};
use super::succession::last_successor;
use super::tables::{Table, items, open_orders};
use crate::planner::business::item::{Item, OpenOrder, Stock};
use crate::planner::demand::StatedDemand;
use crate::planner::units::words::roughly;
use crate::problem::{Code, Finding};

/// The stock of its `predecessors` counts as its own.
pub fn item(
    records: &Records,
    row: &Record,
    predecessors: &[Record],
    as_of: NaiveDate,
    warnings: &mut Vec<Finding>,
) -> Checked<Item> {
    let mut fields = Fields::new(Table::Items, row);
    let (is_counted, mut all_stock) =
        (!row.cell(items::on_hand).trim().is_empty(), Stock::default());
    for row in [row].into_iter().chain(predecessors) {
        fields.need(add_stock(records, row, as_of, &mut all_stock, warnings));
    }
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
        stock: is_counted.then_some(all_stock),
        discontinued_on: fields
            .date(items::discontinued_on)
            .filter(|&day| day < as_of + chrono::Months::new(1200)),
        successor: fields.need(last_successor(records, row)).flatten().map(str::to_owned),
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

/// Rows of `open_orders` stand in for `on_order`.
fn add_stock(
    records: &Records,
    item: &Record,
    as_of: NaiveDate,
    stock: &mut Stock,
    warnings: &mut Vec<Finding>,
) -> Checked<()> {
    let mut fields = Fields::new(Table::Items, item);
    let (on_hand, on_order) =
        (fields.float(items::on_hand).unwrap_or(0.0), fields.float(items::on_order));
    stock.on_hand += on_hand;
    if on_hand < 0.0 {
        let fact = format!(
            "on_hand is {}, so those units are taken to be owed to customers; if they are not, count the stock",
            roughly(on_hand)
        );
        warnings.push(Finding::warning(Code::NegativeStock, fields.describe(fact)));
    }
    let mut expect = |fields: &Fields, column, quantity: f64, days_ahead| {
        if quantity < 0.0 {
            let fact = format!(
                "{column} is {}, and is read as 0; close the orders of which more came than was ordered",
                roughly(quantity)
            );
            warnings.push(Finding::warning(Code::NegativeStock, fields.describe(fact)));
        }
        stock.open_orders.extend((quantity > 0.0).then_some(OpenOrder { quantity, days_ahead }));
    };
    let rows = records.with_id(Table::OpenOrders, item.id());
    if rows.is_empty() {
        expect(&fields, items::on_order, on_order.unwrap_or(0.0), 0.0);
    }
    for row in rows {
        let mut order = Fields::new(Table::OpenOrders, row);
        let days_ahead =
            order.date(open_orders::expected_on).map_or(0, |day| (day - as_of).num_days());
        let quantity = order.float(open_orders::quantity);
        expect(&order, open_orders::quantity, quantity.unwrap_or(0.0), days_ahead as f64);
        fields.need(order.finish(quantity));
    }
    fields.finish(Some(()))
}
