//! The balance, the forecast and the credit line.

use chrono::NaiveDate;
use itertools::Itertools;
use rust_decimal::Decimal;

/// In the reporting currency.
#[derive(Clone, Debug, Default)]
pub struct Cash {
    pub balance: Option<Balance>,
    /// By day, from the as-of date on.
    pub forecast: Vec<Flow>,
    /// What the forecast had for the days from the balance's up to the as-of date. It is in neither.
    pub missed_flows: Decimal,
    /// `None` for no limit.
    pub credit_limit: Option<Decimal>,
    /// By the day from which each applies.
    pub later_limits: Vec<(NaiveDate, Option<Decimal>)>,
    /// The day of the forecast's last row, if that is past.
    pub forecast_ended_on: Option<NaiveDate>,
    pub reserve: Decimal,
    /// With no balance the two rates are the same, since nobody knows which would apply.
    pub deposit_rate: Decimal,
    pub loan_rate: Decimal,
}

impl Cash {
    /// Those up to `day`, since money last came in.
    pub fn outflows_before(&self, day: NaiveDate) -> impl Iterator<Item = &Flow> {
        let flows = &self.forecast[..self.forecast.partition_point(|flow| flow.day <= day)];
        let recent = flows.chunk_by(|a, b| a.day == b.day).rev().take_while_inclusive(|flows| {
            flows.iter().map(|flow| flow.amount).sum::<Decimal>() <= Decimal::ZERO
        });
        recent.flatten().filter(|flow| flow.amount < Decimal::ZERO)
    }

    pub fn limit_on(&self, day: NaiveDate) -> Option<Decimal> {
        let latest = self.later_limits.iter().rfind(|&&(from, _)| from <= day);
        latest.map_or(self.credit_limit, |&(_, limit)| limit)
    }
}

/// Of all accounts, at the start of the day.
#[derive(Clone, Copy, Debug)]
pub struct Balance {
    pub day: NaiveDate,
    pub amount: Decimal,
}

#[derive(Clone, Debug)]
pub struct Flow {
    pub day: NaiveDate,
    /// Positive for a receipt.
    pub amount: Decimal,
    pub label: Option<String>,
    /// How late a receipt may come, if not as late as any.
    pub delay_days: Option<u32>,
    /// It is a purchase that is yet to be made, so debts go before it.
    pub can_wait: bool,
}
