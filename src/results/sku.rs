//! The rows that a SKU owns.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::Serialize;

use super::encoding::{NamedCells, columns};
use super::figures::{AdviceFigures, LotGains};
use super::{ResultRows, ResultTable, RunId, label};
use crate::inputs::Owner;
use crate::inputs::terms::wording::in_words;
use crate::pipeline::SkuOutcome;
use crate::planner::business::company::Company;
use crate::planner::business::contract::Contract;
use crate::planner::lots::paying::{Payment, PaymentSchedule};
use crate::planner::orders::basis::Basis;
use crate::planner::orders::cash::{CashForecast, CashMoved};
use crate::planner::orders::next_order::NextOrder;
use crate::planner::orders::{explanation, proposal, reasons};
use crate::planner::units::money::{figure, to_decimal};

columns! {
    /// A contract whose advice differs from what was published.
    #[derive(Clone, Debug, Serialize)]
    pub struct Change {
        pub contract_id: String,
        pub sku: String,
        pub item_name: Option<String>,
        pub supplier_id: String,
        pub supplier_name: Option<String>,
        pub old_order_quantity: Option<Decimal>,
        pub new_order_quantity: Option<Decimal>,
        pub old_payment_policy: Option<String>,
        pub new_payment_policy: Option<String>,
        pub reason: String,
    }
}

columns! {
    #[derive(Clone, Debug, Serialize)]
    pub struct OrderLineRow {
        pub order_on: NaiveDate,
        pub arrives_on: NaiveDate,
        pub quantity: Decimal,
        pub unit_cost: Decimal,
        pub amount: Decimal,
        pub reason: String,
        pub freight: Decimal,
        pub order_explanation: Option<String>,
        pub on_hand: Decimal,
        pub on_order: Decimal,
        pub sold_last_year: Option<Decimal>,
        pub cover_days: Option<Decimal>,
        pub review: Option<String>,
        pub safety_stock_amount: Decimal,
        pub supplier_sku: Option<String>,
        pub terms: String,
    }
}

columns! {
    /// The columns that say whose a row is.
    pub struct Subject<'a> {
        pub run_id: RunId,
        pub contract_id: &'a str,
        pub sku: &'a str,
        pub item_name: Option<&'a str>,
        pub supplier_id: &'a str,
        pub supplier_name: Option<&'a str>,
        pub currency: &'a str,
    }
}

columns! {
    pub struct CashCells {
        /// `None` for every week.
        pub cash_days: Option<Vec<NaiveDate>>,
        pub cash_supplier_payments: Vec<Decimal>,
        pub cash_loan_draws: Vec<Decimal>,
        pub cash_loan_repayments: Vec<Decimal>,
    }
}

columns! {
    pub struct PaymentCells {
        pub payment_no: i32,
        pub pay_on: NaiveDate,
        pub kind: &'static str,
        pub principal: Decimal,
        pub discount: Decimal,
        pub interest: Decimal,
        pub fee: Decimal,
    }
}

impl<'a> Subject<'a> {
    pub fn of(
        run_id: RunId,
        sku: &'a str,
        item_name: Option<&'a str>,
        contract: &'a Contract,
    ) -> Self {
        Self {
            run_id,
            contract_id: &contract.id,
            sku,
            item_name,
            supplier_id: &contract.supplier.id,
            supplier_name: contract.supplier.name.as_deref(),
            currency: contract.currency.code(),
        }
    }
}

impl CashCells {
    pub fn dated(days: &BTreeMap<NaiveDate, CashMoved>) -> Self {
        Self::of(Some(days.keys().copied().collect()), days.values())
    }

    fn of<'m>(
        cash_days: Option<Vec<NaiveDate>>,
        moved: impl Iterator<Item = &'m CashMoved> + Clone,
    ) -> Self {
        let all = |part: fn(&CashMoved) -> Decimal| moved.clone().map(part).collect();
        Self {
            cash_days,
            cash_supplier_payments: all(|moved| moved.supplier_payments),
            cash_loan_draws: all(|moved| moved.loan_draws),
            cash_loan_repayments: all(|moved| moved.loan_repayments),
        }
    }
}

impl PaymentCells {
    pub fn of(schedule: &PaymentSchedule) -> impl Iterator<Item = Self> {
        (1..).zip(&schedule.payments).map(|(payment_no, payment)| {
            let &Payment { pay_on, kind, principal, discount, interest, fee } = payment;
            Self { payment_no, pay_on, kind: label(kind), principal, discount, interest, fee }
        })
    }
}

impl OrderLineRow {
    /// Each with the contract in force on its day.
    pub fn of<'o, 'a>(
        order: &'o NextOrder<'a>,
    ) -> impl Iterator<Item = (&'a Contract, Self)> + use<'o, 'a> {
        let product = order.sourcing.single.offer.product;
        let (company, stock) = (product.company, product.item.stock.as_ref());
        order.all_lots().flat_map(move |(lot, dated)| {
            let mut stock = stock;
            dated.lines.iter().map(move |line| {
                let basis = Basis::of(order, line);
                let row = Self {
                    on_hand: units(basis.on_hand),
                    on_order: units(basis.on_order),
                    sold_last_year: basis.sold_last_year.map(units),
                    cover_days: basis.cover_days.map(units),
                    review: basis.review,
                    safety_stock_amount: (line.contract.currency)
                        .round(units(basis.safety_units) * line.unit_cost)
                        .min(line.amount),
                    supplier_sku: line.contract.supplier_sku.as_deref().map(str::to_owned),
                    terms: in_words(&line.contract.terms_at(line.quantity).agreement()).to_string(),
                    order_on: line.order_on,
                    arrives_on: line.arrives_on,
                    quantity: line.quantity,
                    unit_cost: line.unit_cost,
                    amount: line.amount,
                    reason: format!(
                        "{}{}",
                        reasons::of_line(line, lot, stock.take(), company.as_of),
                        reasons::of_plan(&basis.planned, company.as_of)
                    ),
                    freight: line.freight(),
                    order_explanation: (line.is_first_in_its_currency())
                        .then(|| reasons::of_order(&line.order, company.currency))
                        .flatten(),
                };
                (line.contract, row)
            })
        })
    }
}

pub(super) fn units(quantity: f64) -> Decimal {
    to_decimal(quantity, 4).normalize()
}

impl ResultRows {
    pub fn of_sku(
        run_id: RunId,
        company: &Company,
        outcome: &SkuOutcome,
        changes: &[Change],
    ) -> Self {
        let mut writer = Writer { run_id, company, outcome, rows: Self::default() };
        writer.recommendations();
        if let Some(order) = &outcome.next_order {
            writer.orders(order);
            writer.lines(order);
            writer.payments(order);
        }
        writer.open_orders();
        let mut rows = writer.rows;
        if let Some(bytes) = outcome.proposal.as_deref() {
            let cells: &NamedCells = &[
                ("run_id", &run_id),
                ("sku", &outcome.sku),
                ("version", &proposal::VERSION),
                ("proposal", &bytes),
            ];
            rows.push(ResultTable::Proposal, &[cells]);
        }
        for one in &outcome.commitments {
            let cells: &NamedCells = &[
                ("run_id", &run_id),
                ("sku", &outcome.sku),
                ("supplier_id", &one.supplier_id),
                ("pay_on", &one.pay_on),
                ("amount", &one.amount),
                ("currency", &one.currency.code()),
            ];
            rows.push(ResultTable::Commitment, &[cells]);
        }
        rows.push_problems(run_id, Owner::Sku, outcome.item_name, &outcome.problems);
        for change in changes {
            let run: &NamedCells = &[("run_id", &run_id), ("as_of", &company.as_of)];
            rows.push(ResultTable::Change, &[run, &change.cells()]);
        }
        rows
    }
}

struct Writer<'a> {
    run_id: RunId,
    company: &'a Company,
    outcome: &'a SkuOutcome<'a>,
    rows: ResultRows,
}

impl Writer<'_> {
    fn push(&mut self, table: ResultTable, contract: &Contract, [own, more]: [&NamedCells; 2]) {
        let subject = Subject::of(self.run_id, self.outcome.sku, self.outcome.item_name, contract);
        self.rows.push(table, &[&subject.cells(), own, more]);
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
                ("stock_sensitivity", &figure(demand.sensitivity)),
                ("reporting_currency", &company.currency.code()),
                ("chosen", &outcome.is_chosen(one.contract)),
                ("explanation", &one.explanation(outcome.next_order.as_ref())),
                ("demand_evidence", &evidence),
                ("history_days", &demand.fit().map(|fit| fit.history_days)),
                ("terms_hash", terms_hash),
            ];
            self.push(ResultTable::Recommendation, one.contract, [cells, &figures.cells()]);
        }
    }

    fn orders(&mut self, order: &NextOrder) {
        let (company, sourcing) = (self.company, &order.sourcing);
        let on_hand =
            sourcing.single.offer.product.item.stock.as_ref().map(|stock| stock.on_hand.max(0.0));
        let gains = LotGains::of(order);
        for (index, (lot, dated)) in order.all_lots().enumerate() {
            let (costing, next) = (&lot.costing, &lot.next.costing);
            // A bridge is bought once, so it has no share in the year.
            let is_bridge = order.bridge.as_ref().is_some_and(|one| std::ptr::eq(&one.0, lot));
            let gains = if is_bridge { LotGains::default() } else { gains[index] };
            let yearly = |amount| figure(if is_bridge { 0.0 } else { amount });
            let plan = if is_bridge { &sourcing.lots[0].next.costing } else { next };
            let cash = match &dated.cash {
                CashForecast::Steady(weekly) => CashCells::of(None, std::iter::once(weekly)),
                CashForecast::Dated(days) => CashCells::dated(days),
            };
            let (annual_cost, reorder_point) =
                (yearly(costing.annual_cost()), figure(plan.reorder.level));
            let cells: &NamedCells = &[
                ("as_of", &company.as_of),
                ("structure", &if is_bridge { "bridge" } else { label(sourcing.structure) }),
                ("lot_no", &(index as i32 + 1)),
                ("lot_quantity", &dated.quantity),
                ("line_quantity", &dated.line_quantity),
                ("arrival_days", &figure(lot.arrival_days).normalize()),
                ("payment_policy", &label(next.payment.policy)),
                ("stock_known", &cash.cash_days.is_some()),
                ("order_on", &dated.order_on),
                (
                    "order_cycle_days",
                    &dated.rhythm.map(|rhythm| figure(rhythm.cycle_days).normalize()),
                ),
                (
                    "supplier_orders_per_year",
                    &dated.rhythm.map(|rhythm| figure(rhythm.orders_per_year)),
                ),
                ("orders_per_year", &yearly(costing.per_year(1.0))),
                ("invoice_on", &dated.schedule.invoice_on),
                ("due_on", &dated.schedule.due_on),
                ("invoice_amount", &dated.schedule.invoice_amount),
                ("annual_cost", &annual_cost),
                ("buyer_annual_cost", &(annual_cost - yearly(costing.costs.supplier))),
                ("annual_spend", &yearly(costing.costs.purchases)),
                ("annual_discounts", &yearly(-costing.costs.discount)),
                ("annual_interest", &yearly(costing.per_year(costing.payment.interest))),
                ("average_stock_value", &yearly(costing.average_stock_value())),
                (
                    "stock_value_today",
                    &on_hand.map(|units| {
                        figure(if index == 0 { units * costing.unit_cost } else { 0.0 })
                    }),
                ),
                ("average_payables", &yearly(costing.average_payables())),
                ("reporting_currency", &company.currency.code()),
                ("plan_reorder_point", &reorder_point.normalize()),
                ("plan_safety_stock", &(reorder_point - figure(plan.reorder.lead_time_demand))),
                ("plan_stockout_risk", &to_decimal(sourcing.stockout_risk, 6)),
                ("plan_saving_over_single", &figure(sourcing.saving_over_single)),
                ("currency_decimals", &lot.contract.currency.decimals().cast_signed()),
            ];
            self.push(
                ResultTable::Order,
                lot.contract,
                [&[cells, &cash.cells()].concat(), &gains.cells()],
            );
        }
    }

    fn open_orders(&mut self) {
        let Self { company, outcome, .. } = *self;
        for one in &outcome.open_orders {
            let (contract, quantity) = (one.contract, units(one.order.quantity));
            let amount = contract.unit_cost_at(quantity).checked_mul(quantity);
            let cells: &NamedCells = &[
                ("order_id", &one.order.order_id),
                ("quantity", &quantity),
                ("amount", &amount.map(|amount| contract.currency.round(amount))),
                ("expected_on", &one.order.expected_on),
                ("action", &label(one.action)),
                ("needed_on", &one.needed_on),
                ("explanation", &one.explanation(company.as_of)),
            ];
            self.push(ResultTable::OpenOrder, contract, [cells, &[]]);
        }
    }

    fn lines(&mut self, order: &NextOrder) {
        let placed = order.all_lots().flat_map(|(_, dated)| &dated.lines);
        for ((contract, row), line) in OrderLineRow::of(order).zip(placed) {
            let (days, amounts): (Vec<_>, Vec<_>) = line.paid(self.company).unzip();
            let cash: &NamedCells = &[
                ("exchange_rate", &contract.decimal_rate()),
                ("cash_days", &days),
                ("cash_supplier_payments", &amounts),
            ];
            self.push(ResultTable::OrderLine, contract, [&row.cells(), cash]);
        }
    }

    fn payments(&mut self, order: &NextOrder) {
        for (lot, dated) in order.all_lots() {
            for payment in PaymentCells::of(&dated.schedule) {
                self.push(ResultTable::Payment, lot.contract, [&payment.cells(), &[]]);
            }
        }
    }
}
