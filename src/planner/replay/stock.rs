//! One SKU's stock, day by day, under a policy.

use std::ops::AddAssign;
use std::sync::Arc;

use smallvec::SmallVec;

use crate::planner::business::contract::Contract;
use crate::planner::business::order_rules::{OrderCycle, OrderRules};

/// At or below the reorder point, order as many times the lots as lift stock above it.
#[derive(Clone, Debug)]
pub struct Policy {
    pub reorder_point: f64,
    pub order_cost: f64,
    pub lots: SmallVec<[PolicyLot; 1]>,
    /// `None` if it can order on any day, at no further cost.
    pub round: Option<Round>,
}

/// The purchase orders that a policy's orders go on.
#[derive(Clone, Debug)]
pub struct Round {
    pub supplier_id: Arc<str>,
    pub rules: Arc<OrderRules>,
    pub cycle: OrderCycle,
}

impl Round {
    pub fn of(contract: &Contract, cycle: Option<OrderCycle>) -> Option<Self> {
        let (rules, cycle) = contract.order_rules.clone().zip(cycle)?;
        Some(Self { supplier_id: contract.supplier.id.as_str().into(), rules, cycle })
    }
}

#[derive(Clone, Copy, Debug)]
pub struct PolicyLot {
    pub quantity: f64,
    pub lead_days: usize,
    /// On its invoice.
    pub discount: f64,
    pub interest: f64,
}

/// What is the same under every policy.
pub struct Course {
    /// For each day of the replay.
    pub sales: Vec<f64>,
    pub opening_stock: f64,
    /// Service counts from this day on, since before it the opening stock decides.
    pub scored_from: usize,
    pub unit_cost: f64,
    /// Of one unit for a day, with interest.
    pub carrying_cost: f64,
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

impl Course {
    /// Each policy holds for `every` days, and `None` orders nothing. Demand that is short waits.
    /// `joins` is asked whether a purchase order goes on a day, with the value that would be put on it.
    pub fn follow<'p>(
        &self,
        policies: &'p [Option<Policy>],
        every: usize,
        mut joins: impl FnMut(&'p Round, usize, f64) -> bool,
    ) -> Score {
        const NOISE: f64 = 1e-9;
        let (mut score, mut arriving) = (Score::default(), vec![0.0; self.sales.len()]);
        let (mut stock, mut position) = (self.opening_stock, self.opening_stock);
        for (day, &sold) in self.sales.iter().enumerate() {
            let is_scored = day >= self.scored_from;
            if is_scored {
                score.demanded += self.unit_cost * sold;
                score.served += self.unit_cost * sold.min(stock.max(0.0));
            }
            (stock, position) = (stock - sold, position - sold);
            let mut receive = |quantity: f64, stock: &mut f64| {
                score.deliveries += u64::from(is_scored);
                score.in_time += u64::from(is_scored && *stock >= -NOISE);
                *stock += quantity;
            };
            if arriving[day] > 0.0 {
                receive(arriving[day], &mut stock);
            }
            if let Some(policy) = policies[day / every].as_ref()
                && position <= policy.reorder_point + NOISE
                && let quantity = policy.lots.iter().map(|lot| lot.quantity).sum::<f64>()
                && let times = ((policy.reorder_point - position + NOISE) / quantity).floor() + 1.0
                && policy
                    .round
                    .as_ref()
                    .is_none_or(|round| joins(round, day, times * quantity * self.unit_cost))
            {
                position += times * quantity;
                for lot in &policy.lots {
                    match arriving.get_mut(day + lot.lead_days) {
                        Some(_) if lot.lead_days == 0 => receive(times * lot.quantity, &mut stock),
                        Some(arrival) => *arrival += times * lot.quantity,
                        None => {}
                    }
                }
                score.orders += 1;
                score.order_cost += policy.order_cost;
                score.discounts += times * policy.lots.iter().map(|lot| lot.discount).sum::<f64>();
                score.interest += times * policy.lots.iter().map(|lot| lot.interest).sum::<f64>();
            }
            score.stock_days += self.unit_cost * stock.max(0.0);
            score.holding_cost += self.carrying_cost * stock.max(0.0);
        }
        score
    }
}
