//! The company's one account, day by day and in decimals. Every plan is checked against it.

use rust_decimal::{Decimal, dec};

use super::cash::Cash;

/// Less than this does not show in a rounded balance.
const UNSEEN: Decimal = dec!(0.004);

/// Days count from the as-of date. A position is the balance less the reserve, at the end of a day.
#[derive(Clone, Debug)]
pub struct Account {
    pub opening: Decimal,
    /// All but the payments that are being planned, for each day up to the final one.
    pub flows: Vec<Decimal>,
    pub deposit_rate: Decimal,
    pub loan_rate: Decimal,
    /// `None` for no limit, as where there is no balance to hold against one.
    pub limit: Option<Decimal>,
    /// The least position for each day of the horizon. Empty where there is no limit.
    pub floors: Vec<Decimal>,
}

impl Account {
    pub fn new(cash: &Cash, flows: Vec<Decimal>, horizon: usize) -> Self {
        let Cash { deposit_rate, loan_rate, .. } = *cash;
        let opening = cash.balance.map_or(Decimal::ZERO, |balance| balance.amount - cash.reserve);
        let limit = cash.balance.and(cash.credit_limit);
        let mut account =
            Self { opening, flows, deposit_rate, loan_rate, limit, floors: Vec::new() };
        if let Some(limit) = limit {
            // Where the other flows alone go lower, no payment may add to that.
            let unpaid = account.positions(&[]).into_iter().take(horizon + 1);
            account.floors = unpaid.map(|position| position.min(-limit)).collect();
        }
        account
    }

    /// `paid` is by day, and may end early.
    pub fn positions(&self, paid: &[Decimal]) -> Vec<Decimal> {
        let mut carried = self.opening;
        let close = |(day, flow): (usize, &Decimal)| {
            let position = carried + flow - paid.get(day).copied().unwrap_or_default();
            carried = position + (position * self.rate(position) / dec!(365)).round_dp(10);
            position
        };
        self.flows.iter().enumerate().map(close).collect()
    }

    pub fn rate(&self, position: Decimal) -> Decimal {
        if position >= Decimal::ZERO { self.deposit_rate } else { self.loan_rate }
    }

    /// Each day on which `positions` are below the floor, and by how much.
    pub fn breaches(&self, positions: &[Decimal]) -> Vec<(usize, Decimal)> {
        let depths = self.floors.iter().zip(positions).map(|(floor, position)| floor - position);
        depths.enumerate().filter(|&(_, depth)| depth > UNSEEN).collect()
    }
}
