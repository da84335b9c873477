//! The rows that say how the account has changed the SKUs' orders.

use rust_decimal::Decimal;
use serde::Serialize;

use super::encoding::NamedCells;
use super::sku::{CashCells, OrderLineRow, PaymentCells, Subject, units};
use super::{ResultRows, ResultTable, RunId};
use crate::inputs::Owner;
use crate::inputs::terms::wording::in_words;
use crate::pipeline::FundingOutcome;
use crate::planner::business::company::Company;
use crate::planner::funding::{CutLine, CutLot, Funding, OrderCut};
use crate::planner::units::money::to_decimal;

/// In the reporting currency.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct FundingSummary {
    pub skus_cut: usize,
    pub cash_freed: Decimal,
    pub loss: Decimal,
    pub credit_needed: Decimal,
}

impl FundingSummary {
    pub fn of(&Funding { ref cuts, cash_freed, loss, credit_needed, .. }: &Funding) -> Self {
        Self { skus_cut: cuts.len(), cash_freed, loss, credit_needed }
    }
}

impl OrderLineRow {
    pub fn of_cut(OrderCut { goods, explanation, .. }: &OrderCut, line: &CutLine) -> Self {
        let (contract, (unit_cost, amount)) =
            (&line.contract, line.contract.price_of(line.quantity));
        // A doubt about a large line no longer applies to a small part of it.
        let is_much_the_same =
            !line.wanted_quantity.is_zero() && line.quantity * Decimal::TWO > line.wanted_quantity;
        Self {
            order_on: line.order_on,
            arrives_on: line.arrives_on,
            quantity: line.quantity,
            unit_cost,
            amount,
            reason: format!("It is changed to fit the cash. {explanation}"),
            freight: line.freight,
            order_explanation: Some("Some of its lines are changed to fit the cash.".to_owned()),
            on_hand: units(goods.on_hand),
            on_order: units(goods.on_order),
            sold_last_year: goods.sold_last_year.map(units),
            cover_days: line.cover_days.map(units),
            review: goods.review.clone().filter(|_| is_much_the_same),
            safety_stock_amount: contract
                .currency
                .round(units(line.safety_units) * unit_cost)
                .min(amount),
            supplier_sku: contract.supplier_sku.as_deref().map(str::to_owned),
            terms: in_words(&contract.terms_at(line.quantity).agreement()).to_string(),
        }
    }
}

impl ResultRows {
    pub fn of_funding(run_id: RunId, company: &Company, outcome: &FundingOutcome) -> Self {
        let mut rows = Self::default();
        for cut in &outcome.funding.cuts {
            let supplier = &cut.lots[0].contract.supplier;
            let cells: &NamedCells = &[
                ("run_id", &run_id),
                ("sku", &cut.sku),
                ("item_name", &cut.item_name),
                ("supplier_id", &supplier.id),
                ("supplier_name", &supplier.name),
                ("wanted_amount", &cut.wanted_amount),
                ("amount", &cut.amount),
                ("cash_freed", &cut.freed),
                ("units_at_risk", &to_decimal(cut.units_at_risk, 1).normalize()),
                ("loss", &cut.loss),
                ("reporting_currency", &company.currency.code()),
                ("explanation", &cut.explanation),
            ];
            rows.push(ResultTable::Cut, &[cells]);
            cut.lots.iter().for_each(|lot| rows.push_funded_lot(run_id, cut, lot));
            for line @ CutLine { contract, .. } in &cut.lines {
                let subject = Subject::of(run_id, &cut.sku, cut.item_name.as_deref(), contract);
                let (row, rate) = (OrderLineRow::of_cut(cut, line), contract.decimal_rate());
                rows.push(
                    ResultTable::FundedLine,
                    &[&subject.cells(), &row.cells(), &[("exchange_rate", &rate)]],
                );
            }
        }
        rows.push_problems(run_id, Owner::Ledger, None, &outcome.problems);
        rows
    }

    fn push_funded_lot(&mut self, run_id: RunId, cut: &OrderCut, lot: &CutLot) {
        let (first, contract) = (lot.first_line.as_ref(), &lot.contract);
        let cells: &NamedCells = &[
            ("run_id", &run_id),
            ("contract_id", &lot.contract_id),
            ("sku", &cut.sku),
            ("supplier_id", &contract.supplier.id),
            ("currency", &contract.currency.code()),
            ("funded_order_on", &first.map(|&(day, ..)| day)),
            ("funded_quantity", &first.map(|&(_, quantity, _)| quantity)),
            ("funded_invoice_on", &first.map(|(.., schedule)| schedule.invoice_on)),
            ("funded_due_on", &first.map(|(.., schedule)| schedule.due_on)),
            ("funded_amount", &first.map(|(.., schedule)| schedule.invoice_amount)),
        ];
        let cash = CashCells::dated(&lot.cash_change);
        self.push(ResultTable::FundedLot, &[cells, &cash.cells()]);
        let subject = Subject {
            contract_id: &lot.contract_id,
            ..Subject::of(run_id, &cut.sku, cut.item_name.as_deref(), contract)
        };
        for payment in first.iter().flat_map(|(.., schedule)| PaymentCells::of(schedule)) {
            self.push(ResultTable::FundedPayment, &[&subject.cells(), &payment.cells()]);
        }
    }
}
