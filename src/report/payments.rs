//! A payment run as its transfers, and in sentences.

use chrono::NaiveDate;
use itertools::Itertools;
use rust_decimal::Decimal;
use serde::Serialize;

use super::terminal::table;
use super::worded;
use crate::pipeline::LedgerOutcome;
use crate::planner::business::company::Company;
use crate::planner::payments::{Remittance, remittances, transfers};
use crate::planner::units::words::{Grouped, counted};
use crate::problem::Severity;
use crate::results::{
    CashDayRow, InvoicePaymentRow, InvoiceProblem, LedgerSummary, RemittanceRow, TransferRow,
    WaitingSupplier,
};
use crate::store::ledger::PaymentRun;

const LATER_RUNS_SHOWN: usize = 4;

/// A row of `payment_runs` or `transfers`, with the payments that it is made of.
#[derive(Debug, Serialize)]
pub struct Itemised<'a, Row> {
    #[serde(flatten)]
    pub row: &'a Row,
    pub payments: Vec<&'a InvoicePaymentRow>,
}

impl PaymentRun {
    /// Of a plan that is not published: that of `on`, or else its first.
    pub fn of(company: &Company, outcome: &LedgerOutcome, on: Option<NaiveDate>) -> Self {
        let all = remittances(&outcome.plan.entries);
        let pay_on = on.or_else(|| all.first().map(Remittance::pay_on));
        let own = all.iter().filter(|one| Some(one.pay_on()) == pay_on);
        let lines = own.clone().flat_map(|one| &one.0);
        let later = (all.iter().filter(|one| Some(one.pay_on()) > pay_on))
            .map(|one| ((one.pay_on(), one.first_invoice().currency), one.amount()))
            .into_grouping_map()
            .sum();
        Self {
            later: later
                .into_iter()
                .map(|((day, currency), amount)| (day, currency.to_string(), amount))
                .sorted()
                .collect(),
            summary: LedgerSummary::of(company, outcome),
            days: outcome.plan.days.iter().map(CashDayRow::of).collect(),
            pay_on,
            remittances: own.map(RemittanceRow::of).collect(),
            transfers: (transfers(&outcome.plan.entries).iter())
                .filter(|one| Some(one.remittance.pay_on()) == pay_on)
                .map(|one| TransferRow::of(company, one))
                .collect(),
            payments: lines
                .map(|line| InvoicePaymentRow::of(company, line.entry).swap_remove(line.index))
                .collect(),
            problems: outcome.problems.iter().filter_map(InvoiceProblem::of).collect(),
            run_id: None,
            waiting: WaitingSupplier::all(company, &outcome.plan.entries),
            is_sent: false,
            objection: None,
        }
    }

    /// The plan's first payment day, if this is its next run and that day has nothing to pay.
    pub fn empty_day(&self, today: NaiveDate) -> Option<NaiveDate> {
        (self.summary.good_until == today && self.pay_on > Some(today)).then_some(today)
    }

    /// The run of an earlier day, on which nothing is paid.
    pub fn emptied(&self, day: NaiveDate) -> Self {
        let totals =
            self.transfers.iter().map(|one| ((one.pay_on, one.currency.clone()), one.amount));
        let totals = totals.into_grouping_map().sum().into_iter().sorted();
        let own = totals.map(|((day, currency), amount)| (day, currency, amount));
        Self {
            pay_on: Some(day),
            later: own.chain(self.later.iter().cloned()).collect(),
            remittances: Vec::new(),
            transfers: Vec::new(),
            payments: Vec::new(),
            is_sent: false,
            ..self.clone()
        }
    }

    /// How many invoices have an error, and so are not in the plan.
    pub fn errors(&self) -> usize {
        let errors = self.problems.iter().filter(|one| one.severity == Severity::Error.to_string());
        errors.unique_by(|one| (&one.invoice_id, one.instalment_no, &one.supplier_id)).count()
    }

    /// Which plan this is, and how new its inputs are.
    pub fn basis(&self) -> String {
        let LedgerSummary { as_of, extracted_on, balance_on, good_until, .. } = self.summary;
        let plan =
            self.run_id.map_or("A plan that is not published".to_owned(), |id| format!("Run {id}"));
        let export = extracted_on
            .map_or("an export with no date".to_owned(), |day| format!("the export of {day}"));
        let balance =
            balance_on.map(|day| format!(" and the balance of {day}")).unwrap_or_default();
        format!(
            "{plan}, as of {as_of}, from {export}{balance}. Do not pay from it after {good_until}."
        )
    }

    /// What must be read before anything else.
    pub fn stop_sign(&self) -> Option<String> {
        let sent = || "This run is recorded as sent. Do not pay it again.".to_owned();
        let objection = self.objection.as_ref().map(|fact| format!("Do not pay this run: {fact}."));
        self.is_sent.then(sent).or(objection)
    }

    pub fn by_transfer(&self) -> Vec<Itemised<'_, TransferRow>> {
        let mut payments = self.payments.iter().into_group_map_by(|row| row.transfer_no);
        let of = |row: &TransferRow| payments.remove(&Some(row.transfer_no)).unwrap_or_default();
        let payments = self.transfers.iter().map(of);
        self.transfers
            .iter()
            .zip(payments)
            .map(|(row, payments)| Itemised { row, payments })
            .collect()
    }

    pub fn by_supplier(&self) -> Vec<Itemised<'_, RemittanceRow>> {
        let mut payments =
            self.payments.iter().into_group_map_by(|row| (&row.supplier_id, &row.currency));
        let rows = self.remittances.iter();
        rows.map(|row| {
            let payments = payments.remove(&(&row.supplier_id, &row.currency)).unwrap_or_default();
            Itemised { row, payments }
        })
        .collect()
    }

    /// "Friday 2026-03-06: 3 transfers for 1,200.00 EUR and 90.00 USD".
    pub fn headline(&self) -> String {
        let Some(pay_on) = self.pay_on else { return "nothing is to be paid".to_owned() };
        let (day, transfers) = (pay_on.format("%A %F"), &self.transfers);
        if transfers.is_empty() {
            return format!("{day}: nothing is to be paid");
        }
        let totals = transfers
            .iter()
            .map(|transfer| (&transfer.currency, transfer.amount))
            .into_grouping_map()
            .sum();
        let totals = totals.into_iter().sorted().map(|(currency, amount)| worded(amount, currency));
        format!(
            "{day}: {} for {}",
            counted(transfers.len() as f64, "transfer"),
            totals.format(" and ")
        )
    }

    /// The day that ends with the least, if there is a balance.
    pub fn lowest_day(&self) -> Option<(NaiveDate, Decimal)> {
        self.days
            .iter()
            .filter_map(|day| Some((day.day, day.balance?)))
            .min_by_key(|&(_, balance)| balance)
    }

    /// A warning, if there is a limit and these payments lie past the last day on which it is kept.
    pub fn past_horizon(&self) -> Option<String> {
        let horizon = self.summary.credit_limit.and(self.days.last())?.day;
        (self.pay_on? > horizon && !self.payments.is_empty()).then(|| {
            format!(
                "This run lies past the horizon, {horizon}, so it has not been checked against your cash. Before you pay, plan again nearer the day or with a longer forecast."
            )
        })
    }

    /// What a treasurer wants to know beside the transfers, a sentence each.
    pub fn notes(&self) -> Vec<String> {
        let LedgerSummary { held_amount, discounts_taken, discounts_forgone, credit_limit, .. } =
            self.summary;
        let money = |amount| worded(amount, &self.summary.reporting_currency);
        let close = self.days.iter().find(|day| Some(day.day) == self.pay_on);
        let close = close.and_then(|day| Some((day.day, money(day.balance?))));
        let limit = credit_limit.map_or("no credit limit".to_owned(), |limit| {
            format!("a credit limit of {}", money(limit))
        });
        let reserve = Some(self.summary.cash_reserve).filter(|reserve| !reserve.is_zero());
        let reserve = reserve
            .map(|reserve| format!(" and a reserve of {}", money(reserve)))
            .unwrap_or_default();
        let run = |totals: &[(NaiveDate, String, Decimal)]| {
            format!(
                "{} on {}",
                totals
                    .iter()
                    .map(|(_, currency, amount)| worded(*amount, currency))
                    .format(" and "),
                totals[0].0
            )
        };
        let later =
            self.later.chunk_by(|a, b| a.0 == b.0).take(LATER_RUNS_SHOWN).map(run).join(", ");
        let notes = [
            self.past_horizon(),
            (self.errors() > 0).then(|| {
                format!(
                    "Errors keep {} out of the plan; `paycycle check` lists them.",
                    counted(self.errors() as f64, "invoice")
                )
            }),
            close.map(|(day, balance)| format!("At the end of {day}, the balance is {balance}.")),
            Some(match self.lowest_day().zip(self.days.last()) {
                Some(((day, lowest), last)) => format!(
                    "Up to {}, the balance is lowest on {day}, at {}, with {limit}{reserve}.",
                    last.day,
                    money(lowest)
                ),
                None => "No balance is on file, so the plan assumes that there is enough cash."
                    .to_owned(),
            }),
            self.summary.order_shortage.clone(),
            self.summary.margin_explanation.clone(),
            (!later.is_empty()).then(|| format!("Later runs pay {later}.")),
            (!(discounts_taken + discounts_forgone).is_zero()).then(|| {
                format!(
                    "The whole plan takes discounts of {}, and passes up {}.",
                    money(discounts_taken),
                    money(discounts_forgone)
                )
            }),
            (!held_amount.is_zero())
                .then(|| format!("{} is held, and is not paid.", money(held_amount))),
        ];
        notes.into_iter().flatten().collect()
    }
}

/// "I-17", or "I-17/2" for its second instalment.
pub fn invoice_name(row: &InvoicePaymentRow) -> String {
    match row.instalment_no {
        1 => row.invoice_id.clone(),
        number => format!("{}/{number}", row.invoice_id),
    }
}

/// Two plans in figures, side by side. Their gains are left out if they keep suppliers waiting
/// differently, since a plan that pays more on time may well gain less.
pub fn comparison(before: &LedgerSummary, after: &LedgerSummary) -> String {
    let figures = |summary: &LedgerSummary| {
        [
            ("Deferred", summary.deferred_amount),
            ("More credit needed", summary.credit_needed),
            ("Kept for late receipts", summary.receipt_margin),
            ("Discounts taken", summary.discounts_taken),
            ("Discounts passed up", summary.discounts_forgone),
            ("Most credit drawn", summary.peak_credit),
            ("Gain over paying when due", summary.gain),
        ]
        .into_iter()
        .dropping_back(usize::from(before.overdue != after.overdue))
    };
    let rows = figures(before).zip(figures(after)).map(|((label, before), (_, after))| {
        [
            label.to_owned(),
            Grouped(before).to_string(),
            Grouped(after).to_string(),
            Grouped(after - before).to_string(),
        ]
    });
    table(["The whole plan", "Now>", "With the change>", "Difference>"], rows)
}
