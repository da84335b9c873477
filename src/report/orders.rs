//! The orders to send, on a terminal. What a buyer should check comes first.

use std::cmp::Reverse;
use std::fmt::{self, Display, Formatter};

use itertools::Itertools;
use rust_decimal::Decimal;

use super::terminal::{or_dash, paragraph, printable, table};
use super::{whole, worded};
use crate::planner::units::words::{Grouped, counted};
use crate::results::{LineToPlace, OrderHeader, OrderToPlace};

/// Of orders, of an order's lines, and of lines to check, unless all are asked for.
const MOST_SHOWN: usize = 8;

pub struct OrderList<'a> {
    pub orders: &'a [OrderToPlace],
    pub reporting_currency: &'a str,
    pub shows_all: bool,
}

/// With freight, in the reporting currency.
pub fn total(orders: &[OrderToPlace]) -> Decimal {
    orders.iter().map(|order| order.header.reporting_amount).sum()
}

/// "3 orders with 14 lines, for 5,200.00 EUR".
pub fn summary(orders: &[OrderToPlace], reporting_currency: &str) -> String {
    let lines = orders.iter().map(|order| order.lines.len()).sum::<usize>();
    format!(
        "{} with {}, for {}",
        counted(orders.len() as f64, "order"),
        counted(lines as f64, "line"),
        worded(total(orders), reporting_currency)
    )
}

impl Display for OrderList<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { orders, reporting_currency, .. } = *self;
        let Some((first, last)) = orders.first().zip(orders.last()) else {
            return f.write_str("No order is due.");
        };
        let days = [first, last].map(|order| order.header.order_on.format("%A %F").to_string());
        let days = match &days {
            [first, last] if first == last => format!("on {first}"),
            [first, last] => format!("from {first} to {last}"),
        };
        writeln!(f, "To send {days}: {}.", summary(orders, reporting_currency))?;
        let safety: Decimal = orders
            .iter()
            .filter_map(|order| in_reporting(&order.header, order.header.safety_stock_amount?))
            .sum();
        if safety > Decimal::ZERO {
            writeln!(
                f,
                "Of that, about {} builds safety stock, and is bought only once.",
                whole(safety)
            )?;
        }
        self.write_reviews(f)?;
        orders.iter().take(self.most()).try_for_each(|order| self.write_order(f, order))?;
        self.write_rest(f, orders.len(), "later order")
    }
}

impl OrderList<'_> {
    fn most(&self) -> usize {
        if self.shows_all { usize::MAX } else { MOST_SHOWN }
    }

    fn write_rest(&self, f: &mut Formatter, count: usize, noun: &str) -> fmt::Result {
        match count.saturating_sub(self.most()) {
            0 => Ok(()),
            rest => writeln!(f, "  --all lists {} too.", counted(rest as f64, noun)),
        }
    }

    fn write_reviews(&self, f: &mut Formatter) -> fmt::Result {
        let lines = self
            .orders
            .iter()
            .flat_map(|order| order.lines.iter().map(|line| (&order.header, line)));
        let marked = lines.filter(|(_, line)| line.review.is_some());
        let marked = marked
            .sorted_by_key(|(header, line)| Reverse(in_reporting(header, line.amount)))
            .collect_vec();
        if marked.is_empty() {
            return Ok(());
        }
        let rows = marked.iter().take(self.most()).map(|(header, line)| {
            [
                header.order_on.to_string(),
                header.supplier().to_owned(),
                item(line),
                Grouped(line.quantity).to_string(),
                worded(line.amount, &header.currency),
                line.review.clone().unwrap_or_default(),
            ]
        });
        let headings = ["Day", "Supplier", "Item", "Quantity>", "Amount>", "Why"];
        writeln!(f, "\nCheck these lines first\n{}", table(headings, rows))?;
        self.write_rest(f, marked.len(), "smaller line")
    }

    fn write_order(&self, f: &mut Formatter, order: &OrderToPlace) -> fmt::Result {
        let OrderToPlace { order_id, header, lines } = order;
        let title = format!(
            "{order_id} to {}, on {}: {}",
            header.supplier(),
            header.order_on.format("%a %F"),
            worded(header.amount + header.freight, &header.currency)
        );
        writeln!(f, "\n{}", printable(&title))?;
        header.explanation.iter().try_for_each(|text| writeln!(f, "{}", paragraph(text)))?;
        let rows = lines.iter().take(self.most()).map(|line| {
            let [on_hand, on_order, sold, cover] =
                [line.on_hand, line.on_order, line.sold_last_year, line.cover_days]
                    .map(|figure| or_dash(figure.map(Grouped)));
            let [quantity, amount] =
                [line.quantity, line.amount].map(|figure| Grouped(figure).to_string());
            let mark = if line.review.is_some() { "check" } else { "" };
            [
                item(line),
                quantity,
                amount,
                line.arrives_on.to_string(),
                on_hand,
                on_order,
                sold,
                cover,
                mark.to_owned(),
            ]
        });
        let headings = [
            "Item",
            "Quantity>",
            "Amount>",
            "Arrives",
            "On hand>",
            "On order>",
            "Sold last year>",
            "Days' cover>",
            "",
        ];
        writeln!(f, "{}", table(headings, rows))?;
        self.write_rest(f, lines.len(), "other line")
    }
}

fn item(line: &LineToPlace) -> String {
    line.item_name.as_ref().map_or(line.sku.clone(), |name| format!("{name} ({})", line.sku))
}

/// At its order's exchange rate. `None` for an order that costs nothing.
fn in_reporting(header: &OrderHeader, amount: Decimal) -> Option<Decimal> {
    Some(amount.checked_div(header.amount + header.freight)? * header.reporting_amount)
}
