//! One line from a faster source, for the days on which the shelf would be empty before the chosen
//! source can deliver. It goes by itself, so it must reach its supplier's minimum and pay its freight.

use chrono::NaiveDate;

use super::room::Room;
use crate::planner::business::contract::Packs;
use crate::planner::lots::sourcing::{Lot, Sourcing};
use crate::planner::orders::line::{LineReason, OrderLine, arrival};
use crate::planner::orders::projection::Projection;
use crate::planner::orders::purchase_order::{PlacedLine, PurchaseOrder};
use crate::planner::units::money::to_float;
use crate::planner::units::time::{round_down, round_up};

#[derive(Clone, Debug)]
pub struct Bridge<'a> {
    /// The faster source's own advice, which says how to pay.
    pub lot: Lot<'a>,
    pub line: PlacedLine<'a>,
}

/// Days that are expected to find the shelf empty, until the chosen source delivers on `ends`.
struct Gap<'s, 'a> {
    sourcing: &'s Sourcing<'a>,
    stock: &'s Projection<'s>,
    today: NaiveDate,
    starts: f64,
    ends: f64,
}

impl<'a> Bridge<'a> {
    /// The one that gains most, if any costs less than the shortage that it prevents.
    pub fn find(sourcing: &Sourcing<'a>, stock: &Projection, today: NaiveDate) -> Option<Self> {
        if sourcing.standbys.is_empty() {
            return None;
        }
        let chosen = &sourcing.lots[0];
        let order_on = chosen.contract.rules().first_order_day_from(sourcing.first_day_from(today));
        let ends = stock.days_until(arrival(chosen, chosen.contract, order_on));
        let starts = stock.days_until(stock.stock_out(ends)?.first_on);
        let gap = Gap { sourcing, stock, today, starts, ends };
        let offers = sourcing.standbys.iter().filter_map(|lot| {
            let line = gap.line_from(lot)?;
            Some((gap.gain(&line), lot, line))
        });
        let (_, lot, line) = offers.filter(|one| one.0 > 0.0).min_by(|a, b| b.0.total_cmp(&a.0))?;
        let currency = sourcing.single.offer.product.company.currency;
        let line = PurchaseOrder::new(vec![line], None, currency).into_lines().next()?;
        Some(Self { lot: lot.clone(), line })
    }
}

impl<'a> Gap<'_, 'a> {
    /// It goes as late as leaves the source's own safety stock.
    fn line_from(&self, lot: &Lot<'a>) -> Option<OrderLine<'a>> {
        let (stock, today, contract) = (self.stock, self.today, lot.contract);
        let (rules, sizes, pack) =
            (contract.rules(), contract.sizes, to_float(contract.sizes.pack()));
        let safety_days = lot.next.costing.reorder.safety_stock().max(0.0) / stock.daily_sales();
        let arrives = |day| stock.days_until(arrival(lot, contract, day));
        let in_force = today.iter_days().take_while(|&day| contract.is_in_force(day));
        let mut days = in_force.filter(|&day| rules.takes_orders_on(day));
        let earliest = days.next()?;
        let in_time = days.take_while(|&day| arrives(day) <= self.starts - safety_days);
        let order_on = in_time.last().unwrap_or(earliest);

        let times = [stock.days_until(order_on), arrives(order_on)];
        let room = Room::new(&self.sourcing.single.offer.product, stock, times, 0.0);
        let within = |units: f64| round_down(units / pack) as Packs;
        let lacking = round_up(stock.most_lacking(times[1]..self.ends) / pack) as Packs;
        let for_minimum = match to_float(rules.min_value) {
            0.0 => 0,
            least => round_up(least / (contract.list_price() * pack)) as Packs,
        };
        let packs =
            lacking.min(within(room.sensible)).max(for_minimum).clamp(sizes.fewest(), sizes.most());
        let packs =
            Some(packs.min(within(room.strict))).filter(|&packs| packs >= sizes.fewest())?;
        let line = OrderLine::new(lot, contract, order_on, sizes.quantity(packs));
        rules
            .reaches_minimum(line.value())
            .then_some(OrderLine { reason: LineReason::Bridge, ..line })
    }

    fn gain(&self, line: &OrderLine) -> f64 {
        let (product, contract) = (&self.sourcing.single.offer.product, line.contract);
        let (units, usual_price) =
            (to_float(line.quantity), self.sourcing.lots[0].costing.unit_cost);
        let mut bridged = self.stock.clone();
        bridged.receive(bridged.days_until(line.arrives_on), units);
        let saved = self.stock.missed_sales(0.0..self.ends) - bridged.missed_sales(0.0..self.ends);
        let is_promised = product.demand.promised_by(self.ends) > 0.0;
        let loss = product.missed_sale_cost(usual_price).max(if is_promised {
            product.selling_price
        } else {
            0.0
        });
        let ordering =
            product.item.cost_of_order(contract) + contract.rules().cost_of_order(line.value());
        saved * loss - (line.value() - units * usual_price).max(0.0) - ordering
    }
}
