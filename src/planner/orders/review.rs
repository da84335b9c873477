//! What a line rests on, and why a person should look at it.

use itertools::Itertools;

use super::line::{FURTHEST_DAYS, OrderLine};
use super::next_order::NextOrder;
use super::projection::Projection;
use crate::planner::demand::Sold;
use crate::planner::lots::quantity::Product;
use crate::planner::units::money::to_float;
use crate::planner::units::time::{DAYS_PER_YEAR, days};
use crate::planner::units::words::{counted, roughly};

/// A line rests on a jump if the forecast is this many times the rate before it.
const RAISED_BY: f64 = 1.5;

/// Units are the SKU's, from all its suppliers.
#[derive(Clone, Debug, Default)]
pub struct Basis {
    pub on_hand: f64,
    pub on_order: f64,
    /// `None` where the demand is stated.
    pub sold_last_year: Option<f64>,
    /// From its arrival, with all that is ordered by its day. `None` if that never sells.
    pub cover_days: Option<f64>,
    pub review: Option<String>,
}

impl Basis {
    pub fn of(order: &NextOrder, line: &OrderLine) -> Self {
        let product = &order.sourcing.single.offer.product;
        let Some(today) = &product.item.stock else { return Self::default() };
        let stock = Projection::of(&order.sourcing, today, product.company.as_of);
        let on_order =
            today.open_orders.iter().map(|open| open.quantity).fold(0.0, |sum, units| sum + units);
        let lines = order.lots.iter().flat_map(|lot| &lot.lines);
        let lines = lines.filter(|other| other.order_on <= line.order_on);
        let position =
            stock.on_hand() + on_order + lines.map(|one| to_float(one.quantity)).sum::<f64>();
        let sold_out = stock.falls_below(position, 0.0, FURTHEST_DAYS);
        let is_worth_a_look = line.value() >= product.company.rules.min_review_value;
        let doubts = is_worth_a_look.then(|| doubts(product, &stock, to_float(line.quantity)));
        Self {
            on_hand: today.on_hand,
            on_order,
            sold_last_year: product.demand.sold.map(|sold| sold.last_year),
            cover_days: sold_out.map(|day| (day - stock.days_until(line.arrives_on)).max(0.0)),
            review: doubts.filter(|doubts| !doubts.is_empty()),
        }
    }
}

fn doubts(product: &Product, stock: &Projection, units: f64) -> String {
    const COMING_DAYS: f64 = 28.0;
    let sold = product.demand.sold;
    let few = sold.filter(Sold::is_scant).map(|sold| {
        format!(
            "It rests on {} of {} in all.",
            counted(sold.sales as f64, "sale"),
            roughly(sold.in_all)
        )
    });
    let more =
        sold.filter(|sold| sold.is_established && !sold.is_scant() && units > sold.last_year);
    let more = more.map(|sold| {
        format!("It is more than the {} that were sold in the last year.", roughly(sold.last_year))
    });
    let jump = sold.and_then(|sold| sold.jump).filter(|jump| {
        !product.demand.is_seasonal()
            && stock.sales(COMING_DAYS) > RAISED_BY * COMING_DAYS * jump.from
    });
    let jump = jump.map(|jump| {
        format!(
            "It rests on a sudden jump in sales, from {} to {} a week.",
            roughly(7.0 * jump.from),
            roughly(7.0 * jump.to)
        )
    });
    // The last unit of a line that lasts just long enough is rounding.
    let lasts = (units - 1.0) / stock.daily_sales();
    let long = (lasts > days(product.longest_interval())).then(|| {
        let years = units / stock.daily_sales() / DAYS_PER_YEAR;
        format!("It lasts about {years:.1} years, which is longer than max_order_interval_days.")
    });
    [few, more, jump, long].into_iter().flatten().join(" ")
}
