//! Orders as rows that `import` takes as `open_orders`.

use foldhash::HashSet;
use rust_decimal::Decimal;

use super::cells::not_a_formula;
use crate::inputs::tables::open_orders;
use crate::inputs::{Record, Table};
use crate::results::OrderToPlace;

/// Takes out the orders that are among the `stored` ones, as after an import that no run has seen
/// yet, and returns their numbers. Any other order whose number is taken gets a new one.
pub fn remove_placed(orders: &mut Vec<OrderToPlace>, stored: &[Record]) -> Vec<String> {
    let taken: HashSet<&str> = stored.iter().map(|row| row.cell(open_orders::order_id)).collect();
    let lines: HashSet<(&str, &str, Option<Decimal>)> = (stored.iter())
        .map(|row| {
            (
                row.cell(open_orders::order_id),
                row.id(),
                row.cell(open_orders::quantity).parse().ok(),
            )
        })
        .collect();
    let is_placed = |order: &mut OrderToPlace| {
        let first = order.order_id.clone();
        for count in 2.. {
            let is_stored = |sku, quantity| lines.contains(&(&order.order_id, sku, Some(quantity)));
            if order.lines.iter().any(|line| is_stored(&line.sku, line.quantity)) {
                return true;
            }
            if !taken.contains(order.order_id.as_str()) {
                break;
            }
            order.order_id = format!("{first}-{count}");
        }
        false
    };
    orders.extract_if(.., is_placed).map(|order| order.order_id).collect()
}

/// An import replaces the whole table, so the `stored` rows come first.
pub fn csv(stored: &[Record], orders: &[OrderToPlace]) -> anyhow::Result<Vec<u8>> {
    let lines = orders.iter().flat_map(|order| {
        order.lines.iter().map(|line| {
            let cells = [
                (open_orders::sku, line.sku.as_str()),
                (open_orders::quantity, &line.quantity.to_string()),
                (open_orders::expected_on, &line.arrives_on.to_string()),
                (open_orders::order_id, &order.order_id),
                (open_orders::contract_id, &line.contract_id),
                (open_orders::amount, &line.amount.to_string()),
            ];
            Record::of(Table::OpenOrders, &cells)
        })
    });
    let columns = Table::OpenOrders.columns();
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(columns.iter().map(|column| column.name))?;
    for row in stored.iter().cloned().chain(lines) {
        let cells = columns.iter().zip(row.cells()).map(|(column, cell)| {
            let is_number = column.kind.is_number() && cell.parse::<Decimal>().is_ok();
            if is_number { cell.to_owned() } else { not_a_formula(cell) }
        });
        writer.write_record(cells)?;
    }
    Ok(writer.into_inner()?)
}
