//! The rows that hold for the whole company: financial conditions, exchange rates and holidays.

use std::collections::BTreeSet;

use chrono::NaiveDate;
use foldhash::HashMap;
use itertools::Itertools;

use super::record::{Checked, Fields, Record, Records, duplicate};
use super::tables::{Column, Table, exchange_rates, financial_conditions, holidays};
use crate::planner::company::Company;
use crate::planner::money::Currency;
use crate::planner::payment::Funding;
use crate::planner::terms::Calendar;
use crate::problem::{Code, Finding};
use crate::settings::Settings;

/// The company, and the row of financial conditions that applies.
pub fn company<'a>(
    records: &'a Records,
    as_of: NaiveDate,
    settings: &Settings,
    warnings: &mut Vec<Finding>,
) -> Checked<(Company, &'a Record)> {
    let table = Table::FinancialConditions;
    let row =
        in_force(financial_conditions::valid_from, &records[table], as_of)?.ok_or_else(|| {
            let message = format!(
                "{table} has no row valid on {as_of}; add one with valid_from on or before that day"
            );
            vec![Finding::error(Code::NoFinancialConditions, message)]
        })?;
    let mut fields = Fields::new(table, row);
    let currency = fields.currency(financial_conditions::reporting_currency);
    let position = fields.choice(financial_conditions::cash_position).unwrap_or_default();
    let rates = fields
        .decimal(financial_conditions::deposit_rate)
        .zip(fields.decimal(financial_conditions::loan_rate));
    if let Some((deposit, loan)) = rates.filter(|(deposit, loan)| loan < deposit) {
        fields.reject(Code::InvalidValue, format_args!("loan_rate {loan} is below deposit_rate {deposit}; a loan must cost at least what cash earns"));
    }
    let (currency, (deposit_rate, loan_rate)) = fields.finish(currency.zip(rates))?;
    let company = Company {
        as_of,
        currency,
        funding: Funding::new(deposit_rate, loan_rate, position),
        calendar: Calendar::new(
            settings.payment_days.0,
            holidays(&records[Table::Holidays], warnings),
        ),
        rules: settings.rules(),
    };
    Ok((company, row))
}

fn holidays(rows: &[Record], warnings: &mut Vec<Finding>) -> BTreeSet<NaiveDate> {
    let read = |row| {
        let mut fields = Fields::new(Table::Holidays, row);
        let day = fields.date(holidays::day);
        fields.finish(day)
    };
    let (days, errors): (BTreeSet<_>, Vec<_>) = rows.iter().map(read).partition_result();
    warnings.extend(
        errors.into_iter().flatten().map(|error| Finding::warning(error.code, error.message)),
    );
    days
}

/// Reporting currency per unit of each other currency, on the as-of date.
pub struct ExchangeRates {
    reporting: Currency,
    as_of: NaiveDate,
    rates: HashMap<Currency, Checked<Option<f64>>>,
}

impl ExchangeRates {
    pub fn new(rows: &[Record], company: &Company) -> Self {
        let table = Table::ExchangeRates;
        let rate = |rows: Vec<&Record>| {
            let Some(row) = in_force(exchange_rates::valid_from, rows, company.as_of)? else {
                return Ok(None);
            };
            let mut fields = Fields::new(table, row);
            let rate = fields.float(exchange_rates::exchange_rate);
            fields.finish(rate).map(Some)
        };
        let by_currency =
            rows.iter().filter_map(|row| Some((Currency::new(row.id())?, row))).into_group_map();
        let rates =
            by_currency.into_iter().map(|(currency, rows)| (currency, rate(rows))).collect();
        Self { reporting: company.currency, as_of: company.as_of, rates }
    }

    pub fn of(&self, currency: Currency) -> Checked<f64> {
        if currency == self.reporting {
            return Ok(1.0);
        }
        self.rates.get(&currency).cloned().transpose()?.flatten().ok_or_else(|| {
            let (as_of, reporting) = (self.as_of, self.reporting);
            let message = format!("exchange_rates has no row for currency {currency} valid on {as_of}; add one, in {reporting} per {currency}");
            vec![Finding::error(Code::NoExchangeRate, message)]
        })
    }
}

/// The latest row on or before `as_of`. A row without a readable date might be that one.
fn in_force<'a>(
    valid_from: Column,
    rows: impl IntoIterator<Item = &'a Record>,
    as_of: NaiveDate,
) -> Checked<Option<&'a Record>> {
    let table = valid_from.table;
    let dated = |row| {
        let mut fields = Fields::new(table, row);
        let from = fields.date(valid_from);
        Ok((fields.finish(from)?, row))
    };
    let rows: Vec<(NaiveDate, &Record)> = rows.into_iter().map(dated).collect::<Checked<_>>()?;
    match rows.into_iter().filter(|&(from, _)| from <= as_of).max_set_by_key(|&(from, _)| from)[..]
    {
        [] => Ok(None),
        [(_, row)] => Ok(Some(row)),
        ref tied => Err(vec![duplicate(table, tied[0].1, tied.len())]),
    }
}
