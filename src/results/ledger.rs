//! The rows that the ledger owns. Reports read the same rows back from the views.

use chrono::NaiveDate;
use itertools::Itertools;
use rust_decimal::Decimal;
use serde::Serialize;
use sqlx::FromRow;

use super::encoding::{NamedCells, columns};
use super::{ResultRows, ResultTable, RunId, label};
use crate::inputs::Owner;
use crate::pipeline::LedgerOutcome;
use crate::planner::business::company::Company;
use crate::planner::payments::{
    Action, CashDay, Entry, InvoiceKey, InvoicePayment, Line, Remittance, Transfer, explanation,
    remittances, transfers,
};
use crate::planner::units::words::counted;
use crate::problem::Problem;

columns! {
    #[derive(Clone, Debug, PartialEq, Serialize, FromRow)]
    pub struct InvoicePaymentRow {
        pub invoice_id: String,
        pub instalment_no: i32,
        pub payment_no: i32,
        pub supplier_id: String,
        pub supplier_name: Option<String>,
        pub reference: Option<String>,
        pub action: String,
        pub due_on: Option<NaiveDate>,
        pub pay_on: Option<NaiveDate>,
        pub open_amount: Decimal,
        pub credit_used: Decimal,
        pub discount: Decimal,
        pub principal: Decimal,
        pub interest: Decimal,
        pub fee: Decimal,
        pub amount: Decimal,
        pub currency: String,
        pub explanation: String,
        pub remittance: Option<String>,
        pub payee_id: Option<String>,
        pub transfer_no: Option<i32>,
        pub under_way: Decimal,
    }
}

impl InvoicePaymentRow {
    pub fn key(&self) -> InvoiceKey {
        InvoiceKey::new(&self.supplier_id, &self.invoice_id, self.instalment_no.cast_unsigned())
    }

    /// One for each payment, or just one if there is none.
    pub fn of(company: &Company, entry: &Entry) -> Vec<Self> {
        let (invoice, zero) = (entry.invoice, entry.invoice.currency.zero());
        let row = |index: usize| {
            let paid = entry.payments.get(index);
            let part = |of: fn(&InvoicePayment) -> Decimal| paid.map_or(zero, of);
            Self {
                invoice_id: invoice.key.id.to_string(),
                instalment_no: invoice.key.instalment_no.cast_signed(),
                payment_no: index as i32 + 1,
                supplier_id: invoice.key.supplier_id.to_string(),
                supplier_name: invoice.supplier_name.as_deref().map(str::to_owned),
                reference: invoice.row.reference.as_deref().map(str::to_owned),
                action: entry.action.to_string(),
                due_on: invoice.last_due_on(),
                pay_on: paid.map(|payment| payment.pay_on),
                open_amount: invoice.open_amount,
                credit_used: if index == 0 { entry.credit_used() } else { zero },
                discount: part(|payment| payment.discount),
                principal: part(|payment| payment.principal),
                interest: part(|payment| payment.interest),
                fee: part(|payment| payment.fee),
                amount: part(InvoicePayment::amount),
                currency: invoice.currency.to_string(),
                explanation: explanation(company, &entry.reasons),
                remittance: paid.map(|_| Line { entry, index }.advice()),
                payee_id: invoice.payee_id.as_deref().map(str::to_owned),
                transfer_no: entry.transfer_nos.get(index).map(|number| number.cast_signed()),
                under_way: invoice.under_way.map_or(zero, |sent| sent.amount),
            }
        };
        let rows: Vec<Self> = (0..entry.payments.len().max(1)).map(row).collect();
        let settled: Decimal =
            rows.iter().map(|row| row.credit_used + row.discount + row.principal).sum();
        assert!(
            entry.payments.is_empty() || settled == invoice.owed(),
            "an invoice's rows add up to it"
        );
        rows
    }
}

columns! {
    /// A row of the view `payment_runs`.
    #[derive(Clone, Debug, Serialize, FromRow)]
    pub struct RemittanceRow {
        pub pay_on: NaiveDate,
        pub supplier_id: String,
        pub supplier_name: Option<String>,
        pub currency: String,
        pub amount: Decimal,
        pub invoice_count: i64,
        pub remittance: String,
    }
}

impl RemittanceRow {
    pub fn of(remittance: &Remittance) -> Self {
        let invoice = remittance.first_invoice();
        Self {
            pay_on: remittance.pay_on(),
            supplier_id: invoice.key.supplier_id.to_string(),
            supplier_name: invoice.supplier_name.as_deref().map(str::to_owned),
            currency: invoice.currency.to_string(),
            amount: remittance.amount(),
            invoice_count: remittance.invoice_count() as i64,
            remittance: remittance.advice(),
        }
    }
}

columns! {
    #[derive(Clone, Debug, Serialize, FromRow)]
    pub struct TransferRow {
        pub transfer_no: i32,
        pub pay_on: NaiveDate,
        pub supplier_id: String,
        pub supplier_name: Option<String>,
        pub payee_id: Option<String>,
        pub currency: String,
        pub amount: Decimal,
        pub reporting_amount: Option<Decimal>,
        pub transfer_text: String,
        pub invoice_count: i64,
        pub remittance: String,
    }
}

impl TransferRow {
    pub fn of(company: &Company, transfer: &Transfer) -> Self {
        let RemittanceRow {
            pay_on,
            supplier_id,
            supplier_name,
            currency,
            amount,
            invoice_count,
            remittance,
        } = RemittanceRow::of(&transfer.remittance);
        Self {
            transfer_no: transfer.number().cast_signed(),
            pay_on,
            supplier_id,
            supplier_name,
            payee_id: transfer.remittance.first_invoice().payee_id.as_deref().map(str::to_owned),
            currency,
            amount,
            reporting_amount: Some(transfer.cash(company.currency)),
            transfer_text: transfer.text(company.rules.transfer_text_length),
            invoice_count,
            remittance,
        }
    }
}

columns! {
    #[derive(Clone, Copy, Debug, Serialize, FromRow)]
    pub struct CashDayRow {
        pub day: NaiveDate,
        pub other_flows: Decimal,
        pub supplier_payments: Decimal,
        pub interest: Option<Decimal>,
        pub balance: Option<Decimal>,
        pub credit_drawn: Option<Decimal>,
        pub headroom: Option<Decimal>,
        pub planned_order_payments: Decimal,
        pub balance_with_orders: Option<Decimal>,
        pub committed_payments: Decimal,
        pub lost_receipts: Decimal,
        pub balance_without_cuts: Option<Decimal>,
    }
}

impl CashDayRow {
    pub fn of(cash @ &CashDay { day, close, .. }: &CashDay) -> Self {
        Self {
            day,
            other_flows: cash.other_flows,
            supplier_payments: cash.supplier_payments,
            committed_payments: cash.committed_payments,
            lost_receipts: cash.lost_receipts,
            balance_without_cuts: close.and_then(|close| close.balance_without_cuts),
            interest: close.map(|close| close.interest),
            balance: close.map(|close| close.balance),
            credit_drawn: close.map(|close| close.credit_drawn),
            headroom: close.and_then(|close| close.headroom),
            planned_order_payments: cash.planned_order_payments,
            balance_with_orders: close.map(|close| close.balance_with_orders),
        }
    }
}

columns! {
    #[derive(Clone, Debug, Serialize, FromRow)]
    pub struct LedgerSummary {
        pub as_of: NaiveDate,
        pub invoice_count: i64,
        pub open_amount: Decimal,
        pub held_amount: Decimal,
        pub deferred_amount: Decimal,
        pub unfunded_amount: Decimal,
        pub discounts_taken: Decimal,
        pub discounts_forgone: Decimal,
        pub gain: Decimal,
        pub gain_bound: Decimal,
        pub overdue: Decimal,
        pub overdue_bound: Decimal,
        pub peak_credit: Decimal,
        pub credit_needed: Decimal,
        pub binds_on: Option<NaiveDate>,
        pub shortage: Option<String>,
        pub credit_limit: Option<Decimal>,
        pub cash_reserve: Decimal,
        pub reporting_currency: String,
        pub extracted_on: Option<NaiveDate>,
        pub balance_on: Option<NaiveDate>,
        pub good_until: NaiveDate,
        pub invoices_seen_on: Option<NaiveDate>,
        pub receipt_margin: Decimal,
        pub margin_explanation: Option<String>,
        pub unchecked_order_amount: Decimal,
        pub order_shortage: Option<String>,
        pub order_cash_freed: Decimal,
        pub order_loss: Decimal,
        pub order_credit_needed: Decimal,
    }
}

impl LedgerSummary {
    pub fn of(
        company: &Company,
        LedgerOutcome { ledger, plan, funding, invoices_seen_on, .. }: &LedgerOutcome,
    ) -> Self {
        let (totals, shortage, zero) = (plan.totals, plan.totals.shortage, company.currency.zero());
        Self {
            as_of: company.as_of,
            invoice_count: plan.entries.len() as i64,
            open_amount: totals.open_amount,
            held_amount: totals.held_amount,
            deferred_amount: totals.deferred_amount,
            unfunded_amount: shortage.map_or(zero, |shortage| shortage.unfunded_amount),
            discounts_taken: totals.discounts_taken,
            discounts_forgone: totals.discounts_forgone,
            gain: totals.gain,
            gain_bound: totals.gain_bound,
            overdue: totals.overdue,
            overdue_bound: totals.overdue_bound,
            peak_credit: plan
                .days
                .iter()
                .filter_map(|day| Some(day.close?.credit_drawn))
                .max()
                .unwrap_or(zero),
            credit_needed: shortage.map_or(zero, |shortage| shortage.deepest.amount),
            binds_on: shortage.map(|shortage| shortage.deepest.day),
            shortage: shortage.map(|shortage| shortage.to_string()),
            credit_limit: ledger.cash.balance.and(ledger.cash.credit_limit),
            cash_reserve: ledger.cash.reserve,
            reporting_currency: company.currency.to_string(),
            extracted_on: ledger.extracted_on,
            balance_on: ledger.cash.balance.map(|balance| balance.day),
            good_until: plan.good_until,
            invoices_seen_on: *invoices_seen_on,
            receipt_margin: plan.kept_back.as_ref().map_or(zero, |kept| kept.amount),
            margin_explanation: plan.kept_back.as_ref().map(ToString::to_string),
            unchecked_order_amount: plan.unchecked_orders,
            order_shortage: plan.excess.map(|excess| excess.to_string()),
            order_cash_freed: funding.cash_freed,
            order_loss: funding.loss,
            order_credit_needed: funding.credit_needed,
        }
    }
}

columns! {
    #[derive(Clone, Debug, Serialize, FromRow)]
    pub struct WaitingSupplier {
        pub supplier_id: String,
        pub supplier_name: Option<String>,
        pub invoice_count: i64,
        pub amount: Option<Decimal>,
        pub reporting_currency: String,
        pub oldest_due_on: NaiveDate,
        pub first_pay_on: NaiveDate,
        pub last_pay_on: NaiveDate,
        pub explanation: String,
    }
}

impl WaitingSupplier {
    /// The largest amount first.
    pub fn all(company: &Company, entries: &[Entry]) -> Vec<Self> {
        let deferred = entries.iter().filter(|entry| entry.action == Action::Defer);
        let by_supplier = deferred.into_group_map_by(|entry| &entry.invoice.key.supplier_id);
        let all = by_supplier.into_values().filter_map(|own| Self::of(company, &own));
        all.sorted_by(|a, b| (b.amount, &a.supplier_id).cmp(&(a.amount, &b.supplier_id))).collect()
    }

    fn of(company: &Company, entries: &[&Entry]) -> Option<Self> {
        let (oldest, currency) = (entries.first()?, company.currency);
        let days = entries.iter().map(|entry| entry.payments[0].pay_on);
        let (first_pay_on, last_pay_on) = days.minmax().into_option()?;
        let cash = |entry: &&Entry| entry.invoice.cash(entry.payments[0].amount(), currency);
        let amount = currency.round(entries.iter().map(cash).sum());
        let count = entries.iter().unique_by(|entry| &entry.invoice.key.id).count();
        let when = match first_pay_on == last_pay_on {
            true => format!("on {first_pay_on}"),
            false => format!("from {first_pay_on} to {last_pay_on}"),
        };
        Some(Self {
            supplier_id: oldest.invoice.key.supplier_id.to_string(),
            supplier_name: oldest.invoice.supplier_name.as_deref().map(str::to_owned),
            invoice_count: count as i64,
            amount: Some(amount),
            reporting_currency: currency.to_string(),
            oldest_due_on: oldest.invoice.due_on?,
            first_pay_on,
            last_pay_on,
            explanation: format!(
                "The plan pays {} for {} {when}. The oldest is {}. {}",
                currency.worded(amount),
                counted(count as f64, "late invoice"),
                oldest.invoice.number(),
                explanation(company, &oldest.reasons)
            ),
        })
    }
}

/// A row of `current_problems` that is about an invoice.
#[derive(Clone, Debug, Serialize, FromRow)]
pub struct InvoiceProblem {
    pub severity: String,
    pub code: String,
    pub supplier_id: String,
    pub supplier_name: Option<String>,
    pub invoice_id: String,
    pub instalment_no: Option<i32>,
    pub amount_at_stake: Option<Decimal>,
    pub message: String,
}

impl InvoiceProblem {
    pub fn of(problem: &Problem) -> Option<Self> {
        let Problem { finding, invoice_id, instalment_no, .. } = problem;
        (invoice_id.is_some() || instalment_no.is_some()).then(|| Self {
            severity: label(finding.severity).to_owned(),
            code: label(finding.code).to_owned(),
            supplier_id: problem.supplier_id.clone().unwrap_or_default(),
            supplier_name: problem.supplier_name.clone(),
            invoice_id: invoice_id.clone().unwrap_or_default(),
            instalment_no: *instalment_no,
            amount_at_stake: problem.amount_at_stake,
            message: finding.message.clone(),
        })
    }
}

impl ResultRows {
    pub fn of_ledger(run_id: RunId, company: &Company, outcome: &LedgerOutcome) -> Self {
        let mut rows = Self::default();
        let run: &NamedCells = &[("run_id", &run_id)];
        for entry in &outcome.plan.entries {
            let invoice = entry.invoice;
            let mut open = invoice
                .discounts
                .iter()
                .find(|one| one.until >= company.as_of && !invoice.in_payment);
            for payment in InvoicePaymentRow::of(company, entry) {
                let open = open.take();
                let forgone =
                    if payment.payment_no == 1 { entry.discount_forgone } else { Decimal::ZERO };
                let offer: &NamedCells = &[
                    (
                        "reporting_discount_forgone",
                        &invoice.cash(invoice.currency.round(forgone), company.currency),
                    ),
                    ("discount_until", &open.map(|one| one.until)),
                    ("discount_on_offer", &open.map(|one| one.amount)),
                    (
                        "reporting_discount_on_offer",
                        &open.map(|one| invoice.cash(one.amount, company.currency)),
                    ),
                ];
                rows.push(ResultTable::InvoicePayment, &[run, &payment.cells(), offer]);
            }
        }
        for remittance in remittances(&outcome.plan.entries) {
            rows.push(ResultTable::Remittance, &[run, &RemittanceRow::of(&remittance).cells()]);
        }
        for transfer in transfers(&outcome.plan.entries) {
            rows.push(ResultTable::Transfer, &[run, &TransferRow::of(company, &transfer).cells()]);
        }
        for supplier in WaitingSupplier::all(company, &outcome.plan.entries) {
            rows.push(ResultTable::WaitingSupplier, &[run, &supplier.cells()]);
        }
        for day in outcome.plan.days.iter().map(CashDayRow::of) {
            rows.push(
                ResultTable::CashDay,
                &[run, &day.cells(), &[("reporting_currency", &company.currency.code())]],
            );
        }
        rows.push(ResultTable::Ledger, &[run, &LedgerSummary::of(company, outcome).cells()]);
        rows.push_memory(run, company, outcome);
        rows.push_problems(run_id, Owner::Ledger, None, &outcome.problems);
        rows
    }
}
