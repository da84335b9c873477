//! The balance and the cash forecast.

use chrono::NaiveDate;
use itertools::Itertools;
use rust_decimal::Decimal;

use crate::inputs::company::{Conditions, in_force};
use crate::inputs::record::{Checked, Fields, Records};
use crate::inputs::tables::{Table, cash_balances, cash_forecast, financial_conditions};
use crate::planner::business::company::Company;
use crate::planner::business::funding::CashPosition;
use crate::planner::payments::{Balance, Cash, Flow};

/// A row that cannot be read may be the one that applies, and so counts.
pub fn has_balance(records: &Records, as_of: NaiveDate) -> bool {
    !matches!(in_force(cash_balances::day, &records[Table::CashBalances], as_of), Ok(None))
}

pub fn cash(records: &Records, company: &Company, conditions: &Conditions) -> Checked<Cash> {
    let (balance, forecast) = match (balance(records, company), forecast(records, company)) {
        (Ok(balance), Ok(forecast)) => (balance, forecast),
        (balance, forecast) => {
            return Err(balance.err().into_iter().chain(forecast.err()).concat());
        }
    };
    let Conditions { deposit_rate, loan_rate, position, .. } = *conditions;
    let (deposit_rate, loan_rate) = match (balance, position) {
        (Some(_), _) => (deposit_rate, loan_rate),
        (None, Some(CashPosition::Borrowing)) => (loan_rate, loan_rate),
        (None, _) => (deposit_rate, deposit_rate),
    };
    let credit_limit = conditions.credit_limit.map(|limit| company.currency.round(limit));
    let reserve = company.currency.round(conditions.cash_reserve.unwrap_or(Decimal::ZERO));
    let missed = |row| {
        let mut fields = Fields::new(Table::CashForecast, row);
        fields.date(cash_forecast::day).filter(|day| {
            balance.is_some_and(|balance| (balance.day..company.as_of).contains(day))
        })?;
        fields.decimal(cash_forecast::amount)
    };
    let missed_flows = records[Table::CashForecast].iter().filter_map(missed).sum();
    let day = |row| Fields::new(Table::CashForecast, row).date(cash_forecast::day);
    let last_day = records[Table::CashForecast].iter().filter_map(day).max();
    Ok(Cash {
        balance,
        forecast,
        missed_flows,
        credit_limit,
        later_limits: later_limits(records, company),
        forecast_ended_on: last_day.filter(|&day| day < company.as_of),
        reserve,
        deposit_rate,
        loan_rate,
    })
}

/// A row that cannot be read is an error once its day has come.
fn later_limits(records: &Records, company: &Company) -> Vec<(NaiveDate, Option<Decimal>)> {
    let read = |row| {
        let mut fields = Fields::new(Table::FinancialConditions, row);
        let from =
            fields.date(financial_conditions::valid_from).filter(|&day| day > company.as_of)?;
        let limit = fields.decimal(financial_conditions::credit_limit);
        fields.is_sound().then(|| (from, limit.map(|limit| company.currency.round(limit))))
    };
    records[Table::FinancialConditions].iter().filter_map(read).sorted().collect()
}

fn balance(records: &Records, company: &Company) -> Checked<Option<Balance>> {
    let Some(row) = in_force(cash_balances::day, &records[Table::CashBalances], company.as_of)?
    else {
        return Ok(None);
    };
    let mut fields = Fields::new(Table::CashBalances, row);
    let values = fields.date(cash_balances::day).zip(fields.decimal(cash_balances::balance));
    let (day, amount) = fields.finish(values)?;
    Ok(Some(Balance { day: day.max(super::EARLIEST_DAY), amount: company.currency.round(amount) }))
}

fn forecast(records: &Records, company: &Company) -> Checked<Vec<Flow>> {
    let read = |row| {
        let mut fields = Fields::new(Table::CashForecast, row);
        let day = fields.date(cash_forecast::day);
        if day.is_some_and(|day| day < company.as_of) {
            return None;
        }
        let label = fields.text(cash_forecast::label).map(|label| label.trim().to_owned());
        let amount =
            fields.decimal(cash_forecast::amount).map(|amount| company.currency.round(amount));
        let delay_days = fields.whole(cash_forecast::delay_days);
        let can_wait =
            fields.flag(cash_forecast::can_wait) == Some(true) && amount < Some(Decimal::ZERO);
        let flow = |(day, amount)| Flow { day, amount, label, delay_days, can_wait };
        Some(fields.finish(day.zip(amount)).map(flow))
    };
    let (mut flows, errors): (Vec<Flow>, Vec<_>) =
        records[Table::CashForecast].iter().filter_map(read).partition_result();
    flows.sort_by_key(|flow| flow.day);
    if errors.is_empty() { Ok(flows) } else { Err(errors.concat()) }
}

impl Records {
    /// That of the latest balance up to `today`.
    pub fn balance_day(&self, today: NaiveDate) -> Option<NaiveDate> {
        let day = |row| Fields::new(Table::CashBalances, row).date(cash_balances::day);
        self[Table::CashBalances].iter().filter_map(day).filter(|&day| day <= today).max()
    }
}
