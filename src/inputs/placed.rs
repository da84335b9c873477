//! The orders that are placed, as rows of `open_orders`.

use rust_decimal::Decimal;

use super::record::{Fields, Record, Records};
use super::tables::{Table, items, open_orders};

impl Records {
    /// Its own rows, and one for the `on_order` of each item that has none. That would stop counting
    /// as soon as the item got another.
    pub fn on_order(&self) -> Vec<Record> {
        let totals = self[Table::Items].iter().filter_map(|item| self.total_on_order(item));
        self[Table::OpenOrders].iter().cloned().chain(totals).collect()
    }

    pub(super) fn total_on_order(&self, item: &Record) -> Option<Record> {
        let counts = Fields::new(Table::Items, item).decimal(items::on_order) > Some(Decimal::ZERO)
            && self.with_id(Table::OpenOrders, item.id()).is_empty();
        let cells =
            [(open_orders::sku, item.id()), (open_orders::quantity, item.cell(items::on_order))];
        counts.then(|| Record::of(Table::OpenOrders, &cells))
    }
}
