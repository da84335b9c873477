//! Changing one contract's inputs in memory, for `explain --set`.

use std::str::FromStr;

use chrono::NaiveDate;
use itertools::Itertools;
use rust_decimal::Decimal;

use super::contract::is_in_force;
use super::kind::Kind;
use super::record::{Record, Records};
use super::tables::{Column, Table, contracts, exchange_rates, financial_conditions};
use crate::names::nearest;
use crate::problem::Usage;

const TABLES: [Table; 8] = [
    Table::Contracts,
    Table::PriceBreaks,
    Table::CreditTerms,
    Table::CreditDiscounts,
    Table::CreditInterest,
    Table::Items,
    Table::FinancialConditions,
    Table::ExchangeRates,
];

/// `column=value` or `table.column=value`. An empty value clears the column.
#[derive(Clone, Debug)]
pub struct Assignment {
    pub column: Column,
    pub value: String,
}

impl FromStr for Assignment {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, value) =
            text.split_once('=').ok_or("write column=value, such as net_days=60")?;
        let name = name.trim();
        let (table_name, column_name) =
            name.split_once('.').map_or((None, name), |(table, column)| (Some(table), column));
        let matches = settable().filter(|(table, column)| {
            column.name == column_name && table_name.is_none_or(|name| name == table.name())
        });
        let (_, column) = match matches.collect_vec()[..] {
            [only] => only,
            [] => {
                let likeliest = nearest(column_name, settable().map(|(_, column)| column.name));
                let tables = settable().filter(|(_, column)| column.name == likeliest);
                let names = tables.map(|(table, column)| format!("{table}.{}", column.name));
                return Err(format!(
                    "{name} is no column that can be set; the nearest is {}",
                    names.format(" or ")
                ));
            }
            ref several => {
                let names =
                    several.iter().map(|(table, column)| format!("{table}.{}", column.name));
                return Err(format!("{name} is in several tables; write {}", names.format(" or ")));
            }
        };
        let value = value.trim();
        let percentage =
            value.strip_suffix('%').and_then(|number| number.trim().parse::<Decimal>().ok());
        let share = percentage.filter(|_| matches!(column.kind, Kind::Rate | Kind::Probability));
        let value = share.map_or_else(
            || value.to_owned(),
            |percent| (percent / Decimal::ONE_HUNDRED).to_string(),
        );
        Ok(Self { column: *column, value })
    }
}

/// Every column that bears on advice. Ids only say whose a row is, but a contract may change terms.
fn settable() -> impl Iterator<Item = (Table, &'static Column)> {
    let columns = TABLES
        .into_iter()
        .flat_map(|table| table.columns().iter().map(move |column| (table, column)));
    columns.filter(|&(table, column)| match column.kind {
        Kind::Id => *column == contracts::terms_id,
        Kind::Name | Kind::Date => false,
        Kind::Currency => table == Table::Contracts,
        _ => true,
    })
}

impl Records {
    /// Applies `assignments` to the rows behind the contract in force with this id.
    pub fn assign(
        &mut self,
        contract_id: &str,
        as_of: NaiveDate,
        assignments: &[Assignment],
    ) -> Result<(), Usage> {
        let is_own = |row: &Record| row.id() == contract_id && is_in_force(row, as_of);
        let Some(place) = self[Table::Contracts].iter().position(is_own) else { return Ok(()) };
        for table in TABLES {
            let changes = assignments.iter().filter(|one| one.column.table == table).collect_vec();
            if changes.is_empty() {
                continue;
            }
            let contract = self[Table::Contracts][place].clone();
            let currency = contract.cell(contracts::currency).trim();
            match table {
                Table::Contracts => self[table][place] = changed(&contract, &changes),
                Table::Items => {
                    self.change(table, |row| row.id() == contract.cell(contracts::sku), &changes)
                }
                Table::FinancialConditions => self.change(table, |_| true, &changes),
                Table::ExchangeRates if currency.is_empty() || self.reports_in(currency) => {
                    return Err(Usage(
                        "this contract is in the reporting currency, so it has no exchange_rate"
                            .to_owned(),
                    ));
                }
                Table::ExchangeRates => {
                    self[table].retain(|row| !row.id().trim().eq_ignore_ascii_case(currency));
                    self[table].push(Record::of(
                        table,
                        &[
                            (exchange_rates::currency, currency),
                            (exchange_rates::valid_from, &as_of.to_string()),
                            (exchange_rates::exchange_rate, &changes[changes.len() - 1].value),
                        ],
                    ));
                }
                Table::PriceBreaks => self.change_set(table, contract_id, &changes)?,
                Table::CreditTerms => {
                    let terms_id = self.own_terms(place);
                    self.change(table, |row| row.id() == terms_id, &changes);
                }
                _ => {
                    let terms_id = self.own_terms(place);
                    self.change_set(table, &terms_id, &changes)?;
                }
            }
        }
        self.sort();
        Ok(())
    }

    fn reports_in(&self, currency: &str) -> bool {
        self[Table::FinancialConditions].iter().all(|row| {
            row.cell(financial_conditions::reporting_currency).trim().eq_ignore_ascii_case(currency)
        })
    }

    /// Gives the contract its own copy of its terms, since other suppliers have not agreed to a change.
    fn own_terms(&mut self, place: usize) -> String {
        const MARK: &str = " (changed)";
        let shared_id = self[Table::Contracts][place].cell(contracts::terms_id).to_owned();
        if shared_id.ends_with(MARK) {
            return shared_id;
        }
        let own_id = format!("{shared_id}{MARK}");
        for table in [Table::CreditTerms, Table::CreditDiscounts, Table::CreditInterest] {
            let copies = self[table]
                .iter()
                .filter(|row| row.id() == shared_id)
                .map(|row| row.with(table.id(), &own_id))
                .collect_vec();
            self[table].extend(copies);
        }
        self[Table::Contracts][place] =
            self[Table::Contracts][place].with(contracts::terms_id, &own_id);
        own_id
    }

    fn change(
        &mut self,
        table: Table,
        is_meant: impl Fn(&Record) -> bool,
        changes: &[&Assignment],
    ) {
        for row in self[table].iter_mut().filter(|row| is_meant(row)) {
            *row = changed(row, changes);
        }
    }

    /// With both columns given, changes or adds the row with that key. With one, changes the only row.
    fn change_set(&mut self, table: Table, id: &str, changes: &[&Assignment]) -> Result<(), Usage> {
        let (key, value) = (table.key()[1], table.columns()[table.key().len()]);
        let given =
            |column| changes.iter().rfind(|one| one.column == column).map(|one| one.value.as_str());
        let count = self[table].iter().filter(|row| row.id() == id).count();
        match given(key).zip(given(value)) {
            Some((new_key, new_value)) => {
                let is_same = |row: &Record| {
                    row.id() == id && row.cell(key).parse::<Decimal>().ok() == new_key.parse().ok()
                };
                self[table].retain(|row| !is_same(row));
                self[table].push(Record::of(
                    table,
                    &[(table.id(), id), (key, new_key), (value, new_value)],
                ));
            }
            None if count == 1 => self.change(table, |row| row.id() == id, changes),
            None => {
                return Err(Usage(format!(
                    "this contract has {count} rows in {table}; set both {table}.{key} and {table}.{value} to change or add one"
                )));
            }
        }
        Ok(())
    }
}

fn changed(row: &Record, changes: &[&Assignment]) -> Record {
    changes.iter().fold(row.clone(), |row, one| row.with(one.column, &one.value))
}
