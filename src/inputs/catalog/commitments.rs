//! What a SKU's open orders will pay.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::Catalog;
use crate::inputs::item::{expected_on, has_lapsed};
use crate::inputs::record::{Fields, Record};
use crate::inputs::tables::{Table, contracts, open_orders};
use crate::planner::business::contract::Contract;
use crate::planner::business::terms::CreditTerms;
use crate::planner::orders::commitment;
use crate::planner::units::money::Currency;
use crate::problem::{Code, Finding};

/// One payment for an order that is placed, without VAT.
#[derive(Clone, Debug)]
pub struct Commitment {
    /// Empty if no contract says whose it is.
    pub supplier_id: String,
    pub pay_on: NaiveDate,
    pub amount: Decimal,
    pub currency: Currency,
}

impl Catalog {
    /// They are owed whatever is wrong with the item. An order that names no contract falls under
    /// the `usual` one.
    pub fn commitments(
        &self,
        sku: &str,
        usual: Option<&Contract>,
        warnings: &mut Vec<Finding>,
    ) -> Vec<Commitment> {
        let records = &self.inputs.records;
        let item = records.with_id(Table::Items, sku).first();
        let total = item.and_then(|item| records.total_on_order(item));
        let rows = records.with_id(Table::OpenOrders, sku).iter().chain(&total);
        rows.flat_map(|row| self.commitment(row, usual, warnings)).flatten().collect()
    }

    fn commitment(
        &self,
        row: &Record,
        usual: Option<&Contract>,
        warnings: &mut Vec<Finding>,
    ) -> Option<Vec<Commitment>> {
        let (company, mut fields) = (&self.company, Fields::new(Table::OpenOrders, row));
        let quantity =
            fields.decimal(open_orders::quantity).filter(|&units| units > Decimal::ZERO)?;
        let expected_on = expected_on(&mut fields);
        if has_lapsed(expected_on, self.longest_lead_days(row.id()), company.as_of) {
            return None;
        }
        let mut fields = Fields::new(Table::OpenOrders, row);
        let id = fields.text(open_orders::contract_id);
        let named = id.filter(|&id| usual.is_none_or(|usual| usual.id != id)).and_then(|id| {
            self.contract_of(row.id(), id).or_else(|| {
                let fact = format_args!(
                    "the item has no sound contract {id:?}, so its usual one is assumed; correct contract_id, or clear it"
                );
                warnings.push(Finding::warning(Code::UnusedValue, fields.describe(fact)));
                None
            })
        });
        let (contract, stated) = (named.as_ref().or(usual), fields.decimal(open_orders::amount));
        warnings.extend(fields.into_warnings());

        let amount = stated.or_else(|| contract?.unit_cost_at(quantity).checked_mul(quantity))?;
        let currency = contract.map_or(company.currency, |contract| contract.currency);
        // What is left of an order says nothing of whether it was large enough for credit.
        let terms = contract.map_or(CreditTerms::on_delivery(), |contract| &contract.terms);
        let payments =
            commitment::payments(company, terms, (currency.round(amount), currency), expected_on);
        let supplier_id = contract.map_or("", |contract| &contract.supplier.id);
        let commitment = |(pay_on, amount)| Commitment {
            supplier_id: supplier_id.to_owned(),
            pay_on,
            amount,
            currency,
        };
        Some(payments.map(commitment).collect())
    }

    /// It may have ended since the order was placed. The one in force goes first.
    fn contract_of(&self, sku: &str, id: &str) -> Option<Contract> {
        let all = self.inputs.records.with_id(Table::Contracts, id);
        let mut rows = self.rows_of(sku).filter(|row| row.id() == id).chain(all);
        self.contract(rows.find(|row| row.cell(contracts::sku) == sku)?, &mut Vec::new()).ok()
    }
}
