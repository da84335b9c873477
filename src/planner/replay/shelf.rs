//! One SKU's stock, day by day, and what it scores.

use std::collections::BTreeMap;
use std::ops::AddAssign;

use crate::planner::business::contract::Contract;
use crate::planner::business::item::{Item, OpenOrder, Stock};

/// Sums of units in floats are this exact.
pub const NOISE: f64 = 1e-9;

/// What a SKU meets, whatever is ordered for it.
pub struct Scenario<'a> {
    pub item: &'a Item,
    /// For each day of the replay.
    pub sales: &'a [f64],
    pub opening_stock: f64,
    /// Service counts from this day on, since before it the opening stock decides.
    pub scored_from: usize,
    pub loses_sales: bool,
    pub unit_cost: f64,
    /// Of one unit for a day, with interest.
    pub carrying_cost: f64,
}

#[derive(Clone)]
pub struct Shelf<'a> {
    pub scenario: &'a Scenario<'a>,
    /// At the start of the day.
    pub stock: Stock,
    pub score: Score,
    /// Since the last delivery.
    has_lost_a_sale: bool,
}

/// A line that is sent. Amounts are in the reporting currency.
pub struct SentLine<'a> {
    /// Its SKU's place among the shelves.
    pub shelf: usize,
    pub contract: &'a Contract,
    pub delivery: OpenOrder,
    pub value: f64,
    /// On its invoice.
    pub discount: f64,
    pub interest: f64,
}

/// Sums over the replay's days. Goods count at cost.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Score {
    pub demanded: f64,
    pub served: f64,
    pub deliveries: u64,
    pub in_time: u64,
    pub stock_days: f64,
    pub orders: u64,
    pub order_cost: f64,
    pub holding_cost: f64,
    pub discounts: f64,
    pub interest: f64,
}

impl AddAssign for Score {
    fn add_assign(&mut self, other: Self) {
        self.demanded += other.demanded;
        self.served += other.served;
        self.deliveries += other.deliveries;
        self.in_time += other.in_time;
        self.stock_days += other.stock_days;
        self.orders += other.orders;
        self.order_cost += other.order_cost;
        self.holding_cost += other.holding_cost;
        self.discounts += other.discounts;
        self.interest += other.interest;
    }
}

/// One day for all the shelves: the `lines` are sent, which come in the order of their shelves, and
/// then the day's goods come and go.
pub fn pass_day(shelves: &mut [Shelf], day: usize, lines: &[SentLine]) {
    let mut order_values = BTreeMap::<&str, f64>::new();
    let weight = |line: &SentLine| line.value.max(f64::MIN_POSITIVE);
    for line in lines {
        *order_values.entry(&line.contract.supplier.id).or_default() += weight(line);
    }
    for lines in lines.chunk_by(|a, b| a.shelf == b.shelf) {
        let Shelf { scenario, stock, score, .. } = &mut shelves[lines[0].shelf];
        score.orders += 1;
        score.order_cost += scenario.item.order_cost;
        for line @ SentLine { contract, .. } in lines {
            // A purchase order's cost and freight are shared among its lines by their value.
            let total = order_values[contract.supplier.id.as_str()];
            let share = contract.rules().cost_of_order(total) * (weight(line) / total);
            score.order_cost += contract.order_cost * contract.exchange_rate + share;
            score.discounts += line.discount;
            score.interest += line.interest;
            stock.open_orders.push(line.delivery);
        }
    }
    shelves.iter_mut().for_each(|shelf| shelf.trade(day));
}

impl<'a> Shelf<'a> {
    pub fn new(scenario: &'a Scenario<'a>) -> Self {
        let stock = Stock { on_hand: scenario.opening_stock, open_orders: Vec::new() };
        Self { scenario, stock, score: Score::default(), has_lost_a_sale: false }
    }

    /// Demand that is short waits, or is lost.
    fn trade(&mut self, day: usize) {
        let Self { scenario, stock: Stock { on_hand, open_orders }, score, has_lost_a_sale } = self;
        let due = open_orders.extract_if(.., |order| order.days_ahead <= 0.0);
        let (received, sold) = (due.map(|order| order.quantity).sum::<f64>(), scenario.sales[day]);
        open_orders.iter_mut().for_each(|order| order.days_ahead -= 1.0);
        if day >= scenario.scored_from {
            score.deliveries += u64::from(received > 0.0);
            score.in_time += u64::from(received > 0.0 && *on_hand >= -NOISE && !*has_lost_a_sale);
            score.demanded += scenario.unit_cost * sold;
            score.served += scenario.unit_cost * sold.min((*on_hand + received).max(0.0));
        }
        *on_hand += received - sold;
        if scenario.loses_sales {
            *has_lost_a_sale = *has_lost_a_sale && received <= 0.0 || *on_hand < -NOISE;
            *on_hand = on_hand.max(0.0);
        }
        score.stock_days += scenario.unit_cost * on_hand.max(0.0);
        score.holding_cost += scenario.carrying_cost * on_hand.max(0.0);
    }
}
