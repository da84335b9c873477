//! The orders that are placed, as rows of `open_orders`.

use rust_decimal::Decimal;

use super::record::{Fields, Record, Records};
use super::tables::{Table, items, open_orders};

impl Records {
    /// Its own rows, and one for the `on_order` of each item that has none. That would stop counting
    /// as soon as the item got another.
    pub fn on_order(&self) -> Vec<Record> {
        let totals = self[Table::Items].iter().filter(|item| {
            self.with_id(Table::OpenOrders, item.id()).is_empty()
                && Fields::new(Table::Items, item).decimal(items::on_order) > Some(Decimal::ZERO)
        });
        let totals = totals.map(|item| {
            let cells = [
                (open_orders::sku, item.id()),
                (open_orders::quantity, item.cell(items::on_order)),
            ];
            Record::of(Table::OpenOrders, &cells)
        });
        self[Table::OpenOrders].iter().cloned().chain(totals).collect()
    }
}
