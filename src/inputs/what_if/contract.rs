//! Changing one contract.

use chrono::NaiveDate;
use itertools::Itertools;

use super::{Assignment, Subject, changed};
use crate::inputs::catalog::is_in_force;
use crate::inputs::record::{Record, Records};
use crate::inputs::tables::{Table, contracts, exchange_rates, financial_conditions};
use crate::problem::Usage;

impl Records {
    /// Applies `assignments` to the rows behind the contract in force with this id.
    pub fn assign_to_contract(
        &mut self,
        contract_id: &str,
        as_of: NaiveDate,
        assignments: &[Assignment],
    ) -> Result<(), Usage> {
        let is_own = |row: &Record| row.id() == contract_id && is_in_force(row, as_of);
        let Some(place) = self[Table::Contracts].iter().position(is_own) else { return Ok(()) };
        for &table in Subject::Contract.tables() {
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
                Table::Suppliers => self.change(
                    table,
                    |row| row.id() == contract.cell(contracts::supplier_id),
                    &changes,
                ),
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
                _ => {}
            }
        }
        self.change_terms(contracts::terms_id, place, assignments)?;
        self.sort();
        Ok(())
    }

    fn reports_in(&self, currency: &str) -> bool {
        self[Table::FinancialConditions].iter().all(|row| {
            row.cell(financial_conditions::reporting_currency).trim().eq_ignore_ascii_case(currency)
        })
    }
}
