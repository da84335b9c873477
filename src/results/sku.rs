//! Outcomes as rows of the result tables.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use sqlx::PgConnection;

use super::encoding::{NamedCells, Rows};
use crate::planner::company::Company;
use crate::planner::contract::Contract;
use crate::planner::explanation;
use crate::planner::money::{figure, to_decimal};
use crate::planner::next_order::{CashForecast, CashMoved, NextOrder};
use crate::results::figures::{AdviceFigures, Change, LotGains, Outcome};
use crate::store::runs::RunId;

#[derive(Debug, Default)]
pub struct ResultRows {
    recommendations: Rows,
    orders: Rows,
    payments: Rows,
    problems: Rows,
    changes: Rows,
}

/// Spells one of the planner's enums.
fn label(value: impl Into<&'static str>) -> &'static str {
    value.into()
}

impl ResultRows {
    pub fn of(run_id: RunId, company: &Company, outcome: &Outcome, changes: &[Change]) -> Self {
        let mut writer = Writer { run_id, company, outcome, rows: Self::default() };
        writer.recommendations();
        if let Some(order) = &outcome.next_order {
            writer.orders(order);
            writer.payments(order);
        }
        writer.problems();
        writer.changes(changes);
        writer.rows
    }

    pub fn append(&mut self, other: Self) {
        self.recommendations.append(other.recommendations);
        self.orders.append(other.orders);
        self.payments.append(other.payments);
        self.problems.append(other.problems);
        self.changes.append(other.changes);
    }

    pub async fn write(&self, transaction: &mut PgConnection) -> sqlx::Result<()> {
        self.recommendations.copy_into("paycycle.result_recommendation", transaction).await?;
        self.orders.copy_into("paycycle.result_order", transaction).await?;
        self.payments.copy_into("paycycle.result_payment", transaction).await?;
        self.problems.copy_into("paycycle.result_problem", transaction).await?;
        self.changes.copy_into("paycycle.result_change", transaction).await
    }
}

struct Writer<'a> {
    run_id: RunId,
    company: &'a Company,
    outcome: &'a Outcome<'a>,
    rows: ResultRows,
}

impl Writer<'_> {
    /// Adds a row about a contract, with the columns that say whose it is.
    fn push(
        &mut self,
        table: fn(&mut ResultRows) -> &mut Rows,
        contract: &Contract,
        cells: &NamedCells,
    ) {
        let subject: &NamedCells = &[
            ("run_id", &self.run_id),
            ("contract_id", &contract.id),
            ("sku", &self.outcome.sku),
            ("item_name", &self.outcome.item_name),
            ("supplier_id", &contract.supplier.id),
            ("supplier_name", &contract.supplier.name),
            ("currency", &contract.currency.code()),
        ];
        table(&mut self.rows).push(&[subject, cells]);
    }

    fn recommendations(&mut self) {
        let Self { company, outcome, .. } = *self;
        let Some(demand) = outcome.demand else { return };
        let evidence = explanation::of_demand(demand).to_string();
        for (one, terms_hash) in outcome.recommendations.iter().zip(&outcome.terms_hashes) {
            let figures = one.advice.as_ref().map(AdviceFigures::of).unwrap_or_default();
            let cells: &NamedCells = &[
                ("as_of", &company.as_of),
                ("demand_model", &label(one.demand_model())),
                ("valuation", &label(one.valuation(company.rules))),
                ("annual_demand", &figures.annual_demand),
                ("stock_sensitivity", &figure(demand.sensitivity)),
                ("order_quantity", &figures.order_quantity),
                ("order_interval_days", &figures.order_interval_days),
                ("limited_by", &figures.limited_by),
                ("lead_time_demand", &figures.lead_time_demand),
                ("safety_stock", &figures.safety_stock),
                ("reorder_point", &figures.reorder_point),
                ("payment_policy", &figures.payment_policy),
                ("loan_amount", &figures.loan_amount),
                ("annual_cost", &figures.annual_cost),
                ("annual_profit", &figures.annual_profit),
                ("baseline_annual_cost", &figures.baseline_annual_cost),
                ("annual_saving", &figures.annual_saving),
                ("saving_from_payment", &figures.saving_from_payment),
                ("saving_from_quantity", &figures.saving_from_quantity),
                ("reporting_currency", &company.currency.code()),
                ("chosen", &outcome.is_chosen(one.contract)),
                ("explanation", &one.explanation()),
                ("baseline_order_quantity", &figures.baseline_order_quantity),
                ("late_gain", &figures.late_gain),
                ("buyer_annual_cost", &figures.buyer_annual_cost),
                ("demand_evidence", &evidence),
                ("history_days", &demand.fit().map(|fit| fit.history_days)),
                ("terms_hash", terms_hash),
            ];
            self.push(|rows| &mut rows.recommendations, one.contract, cells);
        }
    }

    fn orders(&mut self, order: &NextOrder) {
        let (company, sourcing) = (self.company, &order.sourcing);
        for (index, (lot, dated, gains)) in
            itertools::izip!(&sourcing.lots, &order.lots, LotGains::of(order)).enumerate()
        {
            let costing = &lot.costing;
            let (weeks, cash): (Option<Vec<NaiveDate>>, Vec<&CashMoved>) = match &dated.cash {
                CashForecast::Steady(weekly) => (None, vec![weekly]),
                CashForecast::Dated(weeks) => {
                    (Some(weeks.keys().copied().collect()), weeks.values().collect())
                }
            };
            let cash = |part: fn(&CashMoved) -> Decimal| {
                cash.iter().copied().map(part).collect::<Vec<_>>()
            };
            let (annual_cost, reorder_point) =
                (figure(costing.annual_cost()), figure(costing.reorder.level));
            let cells: &NamedCells = &[
                ("as_of", &company.as_of),
                ("structure", &label(sourcing.structure)),
                ("lot_no", &(index as i32 + 1)),
                ("lot_quantity", &dated.quantity),
                ("arrival_days", &figure(lot.arrival_days).normalize()),
                ("payment_policy", &label(costing.payment.policy)),
                ("stock_known", &weeks.is_some()),
                ("order_on", &order.order_on),
                ("invoice_on", &dated.schedule.invoice_on),
                ("due_on", &dated.schedule.due_on),
                ("invoice_amount", &dated.schedule.invoice_amount),
                ("annual_cost", &annual_cost),
                ("buyer_annual_cost", &(annual_cost - figure(costing.costs.supplier))),
                ("annual_saving", &gains.annual_saving),
                ("saving_from_payment", &gains.saving_from_payment),
                ("annual_spend", &figure(costing.costs.purchases)),
                ("annual_discounts", &figure(-costing.costs.discount)),
                ("annual_interest", &figure(costing.per_year(costing.payment.interest))),
                ("average_stock_value", &figure(costing.average_stock_value())),
                ("average_payables", &figure(costing.average_payables())),
                ("working_capital_released", &gains.working_capital_released),
                ("reporting_currency", &company.currency.code()),
                ("plan_reorder_point", &reorder_point.normalize()),
                ("plan_safety_stock", &(reorder_point - figure(costing.reorder.lead_time_demand))),
                ("plan_stockout_risk", &to_decimal(sourcing.stockout_risk, 6)),
                ("plan_saving_over_single", &figure(sourcing.saving_over_single)),
                ("currency_decimals", &lot.contract.currency.decimals().cast_signed()),
                ("cash_weeks", &weeks),
                ("cash_supplier_payments", &cash(|moved| moved.supplier_payments)),
                ("cash_loan_draws", &cash(|moved| moved.loan_draws)),
                ("cash_loan_repayments", &cash(|moved| moved.loan_repayments)),
            ];
            self.push(|rows| &mut rows.orders, lot.contract, cells);
        }
    }

    fn payments(&mut self, order: &NextOrder) {
        for (lot, dated) in order.sourcing.lots.iter().zip(&order.lots) {
            for (index, payment) in dated.schedule.payments.iter().enumerate() {
                let cells: &NamedCells = &[
                    ("payment_no", &(index as i32 + 1)),
                    ("pay_on", &payment.pay_on),
                    ("kind", &label(payment.kind)),
                    ("principal", &payment.principal),
                    ("discount", &payment.discount),
                    ("interest", &payment.interest),
                    ("fee", &payment.fee),
                ];
                self.push(|rows| &mut rows.payments, lot.contract, cells);
            }
        }
    }

    fn problems(&mut self) {
        for problem in &self.outcome.problems {
            self.rows.problems.push(&[&[
                ("run_id", &self.run_id),
                ("severity", &label(problem.finding.severity)),
                ("code", &label(problem.finding.code)),
                ("contract_id", &problem.contract_id),
                ("sku", &self.outcome.sku),
                ("item_name", &self.outcome.item_name),
                ("supplier_id", &problem.supplier_id),
                ("supplier_name", &problem.supplier_name),
                ("message", &problem.finding.message),
            ]]);
        }
    }

    fn changes(&mut self, changes: &[Change]) {
        for change in changes {
            self.rows.changes.push(&[&[
                ("run_id", &self.run_id),
                ("as_of", &self.company.as_of),
                ("contract_id", &change.contract_id),
                ("sku", &change.sku),
                ("item_name", &change.item_name),
                ("supplier_id", &change.supplier_id),
                ("supplier_name", &change.supplier_name),
                ("old_order_quantity", &change.old_order_quantity),
                ("new_order_quantity", &change.new_order_quantity),
                ("old_payment_policy", &change.old_payment_policy),
                ("new_payment_policy", &change.new_payment_policy),
                ("reason", &change.reason),
            ]]);
        }
    }
}
