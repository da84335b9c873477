//! One invoice's payments on real dates, in exact decimals.

use std::collections::BTreeMap;

use chrono::{Days, NaiveDate};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use strum::{Display, IntoStaticStr};

use super::settlement::{Handover, Invoice};
use super::{PaymentOption, Receipts};
use crate::planner::business::company::Company;
use crate::planner::business::terms::{
    CountsFrom, CreditTerms, DatedDiscount, DatedInstalment, LateTerms,
};
use crate::planner::units::money::{Currency, to_float};
use crate::planner::units::time::{Years, days, discount_factor, round_up, years};

/// A phase that would have more payments than this gets them further apart.
const MOST_SWEEPS: u64 = 12;

/// A lot to be paid for. Amounts are in `currency`.
#[derive(Clone, Copy, Debug)]
pub struct Delivery<'a> {
    pub order_on: NaiveDate,
    pub invoice_on: NaiveDate,
    pub invoice_amount: Decimal,
    pub currency: Currency,
    pub terms: &'a CreditTerms,
    pub option: PaymentOption,
    pub receipts: Receipts,
    pub least: Least,
}

/// The smallest amounts that are worth a transaction of their own.
#[derive(Clone, Copy, Debug, Default)]
pub struct Least {
    pub loan: f64,
    /// Of a repayment, or of a part payment.
    pub part: f64,
}

#[derive(Clone, Debug)]
pub struct PaymentSchedule {
    pub invoice_on: NaiveDate,
    pub invoice_amount: Decimal,
    pub due_on: NaiveDate,
    /// By date. A draw comes before the payment that it funds.
    pub payments: Vec<Payment>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, IntoStaticStr, Serialize, Deserialize)]
#[strum(serialize_all = "snake_case")]
pub enum PaymentKind {
    SupplierPayment,
    LoanDraw,
    LoanRepayment,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Payment {
    pub pay_on: NaiveDate,
    pub kind: PaymentKind,
    pub principal: Decimal,
    pub discount: Decimal,
    pub interest: Decimal,
    pub fee: Decimal,
}

impl Payment {
    pub fn amount(&self) -> Decimal {
        self.principal + self.interest + self.fee
    }

    pub fn cash_flow(&self) -> Decimal {
        let amount = self.amount();
        if self.kind == PaymentKind::LoanDraw || amount.is_zero() { amount } else { -amount }
    }
}

impl Delivery<'_> {
    pub fn schedule(&self, company: &Company) -> PaymentSchedule {
        let terms = self.terms.for_order(self.order_on, self.invoice_on);
        let due_on = terms.due_on;
        let invoice = Invoice {
            amount: to_float(self.invoice_amount),
            late_fee: self.terms.credit.late_fee,
            due: years((due_on - self.invoice_on).num_days() as f64),
            lead_time: years((self.invoice_on - self.order_on).num_days() as f64),
            credit: &self.terms.credit,
            receipts: self.receipts,
            funding: company.funding,
        };
        let scheduler = Scheduler { delivery: self, company, invoice, due_on, least: self.least };
        let discount = match self.option {
            PaymentOption::Discount(index) => {
                let discount = terms.discounts(self.invoice_amount, self.currency).nth(index);
                Some(discount.expect("the option is one that the terms offer"))
            }
            _ => None,
        };
        let payments = match (discount, &self.terms.late) {
            _ if !self.terms.instalments.is_empty() => scheduler
                .in_instalments(&terms.instalments(self.invoice_amount, self.currency), discount),
            (Some(discount), _) => scheduler.on_time(discount.until, discount.amount),
            (None, Some(late)) if self.option == PaymentOption::Late => {
                scheduler.late_unless_the_fee_decides(late)
            }
            _ => scheduler.on_time(due_on, Decimal::ZERO),
        };
        let schedule = PaymentSchedule {
            invoice_on: self.invoice_on,
            invoice_amount: self.invoice_amount,
            due_on,
            payments,
        };
        schedule.assert_it_adds_up();
        schedule
    }
}

impl PaymentSchedule {
    fn assert_it_adds_up(&self) {
        let (mut unpaid, mut borrowed) = (self.invoice_amount, Decimal::ZERO);
        for &Payment { kind, principal, discount, interest, fee, .. } in &self.payments {
            let parts = [principal, discount, interest, fee];
            assert!(
                parts.iter().all(|part| part.is_sign_positive() || part.is_zero()),
                "no part of a payment is negative"
            );
            match kind {
                PaymentKind::SupplierPayment => unpaid -= principal + discount,
                PaymentKind::LoanDraw => borrowed += principal,
                PaymentKind::LoanRepayment => borrowed -= principal,
            }
        }
        assert!(unpaid.is_zero(), "the payments leave {unpaid} of the invoice unpaid");
        assert!(borrowed.is_zero(), "the repayments leave {borrowed} of the loan unpaid");
    }
}

#[derive(Clone, Copy)]
struct Scheduler<'a> {
    delivery: &'a Delivery<'a>,
    company: &'a Company,
    invoice: Invoice<'a>,
    due_on: NaiveDate,
    least: Least,
}

/// A payment day, and roughly how much is paid on it.
type Instalment = (NaiveDate, f64);

impl Scheduler<'_> {
    fn on_time(&self, deadline: NaiveDate, discount: Decimal) -> Vec<Payment> {
        let Delivery { invoice_amount, currency, .. } = *self.delivery;
        let pay_on = self.payment_day(deadline);
        let payment = Payment {
            discount: currency.round(discount),
            ..self.payment(PaymentKind::SupplierPayment, pay_on, invoice_amount - discount)
        };
        self.funded(payment, self.invoice.deposit_at(self.time(pay_on)))
    }

    fn in_instalments(
        &self,
        instalments: &[DatedInstalment],
        discount: Option<DatedDiscount>,
    ) -> Vec<Payment> {
        let due = self.supplier_payments(instalments, discount);
        let parts =
            due.iter().map(|payment| (self.time(payment.pay_on), to_float(payment.amount())));
        let turns: Vec<_> = self.invoice.in_turn(parts).collect();
        // It is the order's whole loan that must be worth going to the bank for.
        let drawn: f64 = turns.iter().filter_map(|(_, paid)| Some(paid.loan?.amount)).sum();
        let loan = if drawn >= self.least.loan { self.least.part } else { f64::INFINITY };
        let mut payments = Vec::new();
        for (&payment, (invoice, paid)) in due.iter().zip(turns) {
            let delivery = &Delivery { receipts: invoice.receipts, ..*self.delivery };
            let scheduler =
                Scheduler { delivery, invoice, least: Least { loan, ..self.least }, ..*self };
            payments.extend(scheduler.funded(payment, invoice.deposit_at(paid.at)));
        }
        payments.sort_by_key(|payment| payment.pay_on);
        payments
    }

    /// One payment a day. A discount brings the later instalments forward, and comes off the last.
    fn supplier_payments(
        &self,
        instalments: &[DatedInstalment],
        discount: Option<DatedDiscount>,
    ) -> Vec<Payment> {
        let Delivery { order_on, invoice_on, currency, .. } = *self.delivery;
        let mut by_day = BTreeMap::new();
        for one in instalments {
            let deadline = discount.map_or(one.due_on, |discount| discount.until.min(one.due_on));
            let earliest = if one.counts_from == CountsFrom::Order { order_on } else { invoice_on };
            let pay_on = self.company.calendar.last_between(earliest, deadline).unwrap_or(deadline);
            if !one.amount.is_zero() || self.delivery.invoice_amount.is_zero() {
                *by_day.entry(pay_on).or_insert(currency.zero()) += one.amount;
            }
        }
        let mut left = discount.map_or(Decimal::ZERO, |discount| discount.amount);
        let payment = |(pay_on, amount): (NaiveDate, Decimal)| {
            let discount = currency.round(left.min(amount));
            left -= discount;
            let principal = currency.round(amount - discount);
            Payment { discount, ..self.payment(PaymentKind::SupplierPayment, pay_on, principal) }
        };
        let mut payments: Vec<Payment> = by_day.into_iter().rev().map(payment).collect();
        payments.reverse();
        payments
    }

    /// A weekend or holiday can shorten the delay until it no longer earns its fee.
    fn late_unless_the_fee_decides(&self, terms: &LateTerms) -> Vec<Payment> {
        if terms.fee.is_zero() {
            return self.late(terms);
        }
        let worth = |payments: &[Payment]| {
            let rate = self.company.funding.deposit_rate;
            let values = payments.iter().map(|payment| {
                to_float(payment.cash_flow()) * discount_factor(rate, self.time(payment.pay_on))
            });
            values.sum::<f64>()
        };
        // A shortfall costs the loan rate even where it is too small for a loan.
        let costed = Self { least: Least::default(), ..*self };
        if worth(&costed.late(terms)) > worth(&costed.on_time(self.due_on, Decimal::ZERO)) {
            self.late(terms)
        } else {
            self.on_time(self.due_on, Decimal::ZERO)
        }
    }

    fn late(&self, terms: &LateTerms) -> Vec<Payment> {
        let settlement = self.invoice.settle(PaymentOption::Late);
        let last_on = self.payment_day(self.date(settlement.last.at));
        if last_on <= self.due_on {
            return self.on_time(self.due_on, Decimal::ZERO);
        }
        let mut instalments = Vec::new();
        let mut cash = self.invoice.deposit_at(self.time(last_on));
        if let Some(Handover { at, deposit }) = settlement.handover {
            let receipts = self.delivery.receipts;
            let total = deposit + receipts.between(at, settlement.last.at) + settlement.last.amount;
            let first_on = self.payment_day(self.date(at));
            let saved = self.invoice.deposit_at(self.time(first_on));
            instalments.extend((first_on < last_on && saved > 0.0).then_some((first_on, saved)));
            instalments.extend(self.sweeps(first_on, self.date(at), last_on));
            if let Some(&(previous_on, _)) = instalments.last() {
                cash = receipts.between(self.time(previous_on), self.time(last_on));
            }
            close(&mut instalments, last_on, total);
        } else {
            instalments.push((last_on, 1.0));
        }

        let days_late = |date: NaiveDate| (date - self.due_on).num_days();
        let mut payments = self.amortise(
            PaymentKind::SupplierPayment,
            self.delivery.invoice_amount,
            self.due_on,
            &instalments,
            |owed, from, to| terms.interest(owed, days_late(from), days_late(to)),
        );
        if let Some(first_late) = payments.iter_mut().find(|payment| payment.pay_on > self.due_on) {
            first_late.fee = self.delivery.currency.round(terms.fee);
        }
        if self.least.part > 0.0 && payments.len() < instalments.len() {
            // The parts that were too small to pay have been saved up for the last one.
            cash = match payments.iter().nth_back(1) {
                Some(previous) => {
                    self.delivery.receipts.between(self.time(previous.pay_on), self.time(last_on))
                }
                None => self.invoice.deposit_at(self.time(last_on)),
            };
        }
        // A plan that needs no loan does not get one because a weekend brings its end forward.
        if settlement.last.loan.is_some()
            && let Some(last) = payments.pop()
        {
            payments.extend(self.funded(last, cash));
        }
        payments
    }

    /// `payment`, between the draw and the repayments of whatever `cash` does not cover.
    fn funded(&self, payment: Payment, cash: f64) -> Vec<Payment> {
        let drawn_on = payment.pay_on;
        let amount = to_float(payment.amount());
        let principal = payment.amount() - self.delivery.currency.amount(cash.min(amount));
        let drawn_at = self.time(drawn_on);
        let loan = self.invoice.borrow(to_float(principal), drawn_at);
        let Some(loan) = loan.filter(|loan| loan.amount >= self.least.loan) else {
            return vec![payment];
        };
        let calendar = &self.company.calendar;
        let repaid_on = calendar
            .last_between(drawn_on + Days::new(1), self.date(loan.repaid_at))
            .unwrap_or_else(|| calendar.first_after(drawn_on));
        let mut instalments = self.sweeps(drawn_on, drawn_on, repaid_on);
        let total = self.delivery.receipts.between(drawn_at, loan.repaid_at) + loan.balloon;
        close(&mut instalments, repaid_on, total);

        let rate = self.company.funding.exact_loan_rate;
        let interest = |owed: Decimal, from: NaiveDate, to: NaiveDate| {
            owed * rate * Decimal::from((to - from).num_days()) / Decimal::from(365)
        };
        let mut payments = vec![self.payment(PaymentKind::LoanDraw, drawn_on, principal), payment];
        payments.extend(self.amortise(
            PaymentKind::LoanRepayment,
            principal,
            drawn_on,
            &instalments,
            interest,
        ));
        payments
    }

    /// The payments of receipts as they arrive, after `previous_on` and before `last_on`, for a
    /// phase that opens on `opens_on`.
    fn sweeps(
        &self,
        mut previous_on: NaiveDate,
        opens_on: NaiveDate,
        last_on: NaiveDate,
    ) -> Vec<Instalment> {
        let receipts = self.delivery.receipts;
        let start = opens_on.max(self.date(receipts.start));
        let length = u64::try_from((last_on - start).num_days()).unwrap_or(0);
        let spacing =
            length.div_ceil(MOST_SWEEPS).max(self.company.rules.sweep_interval_days.into());
        let mut sweeps = Vec::new();
        for offset in (1..).map(|count| count * spacing).take_while(|offset| *offset < length) {
            let earliest = previous_on + Days::new(1);
            if let Some(pay_on) =
                self.company.calendar.last_between(earliest, start + Days::new(offset))
            {
                sweeps.push((pay_on, receipts.between(self.time(previous_on), self.time(pay_on))));
                previous_on = pay_on;
            }
        }
        sweeps.retain(|&(_, cash)| cash > 0.0);
        sweeps
    }

    /// Repays `principal` in proportion to the instalments, each with the interest on what was owed.
    /// A part joins the next if it is too small, or would leave a rest that is.
    fn amortise(
        &self,
        kind: PaymentKind,
        principal: Decimal,
        mut since: NaiveDate,
        instalments: &[Instalment],
        interest: impl Fn(Decimal, NaiveDate, NaiveDate) -> Decimal,
    ) -> Vec<Payment> {
        let currency = self.delivery.currency;
        let weights: Vec<f64> = instalments.iter().map(|&(_, cash)| cash).collect();
        let (mut owed, mut part) = (principal, currency.zero());
        let is_worth_paying = |amount: Decimal| to_float(amount) >= self.least.part;
        let mut payments = Vec::with_capacity(instalments.len());
        for (&(pay_on, _), share) in instalments.iter().zip(currency.share_out(principal, &weights))
        {
            part += share;
            if !part.is_zero()
                && (part == owed || is_worth_paying(part) && is_worth_paying(owed - part))
            {
                let interest = currency.round(interest(owed, since, pay_on));
                payments.push(Payment { interest, ..self.payment(kind, pay_on, part) });
                owed -= std::mem::replace(&mut part, currency.zero());
                since = pay_on;
            }
        }
        payments
    }

    fn payment(&self, kind: PaymentKind, pay_on: NaiveDate, principal: Decimal) -> Payment {
        let zero = self.delivery.currency.zero();
        Payment { pay_on, kind, principal, discount: zero, interest: zero, fee: zero }
    }

    fn payment_day(&self, deadline: NaiveDate) -> NaiveDate {
        self.company.calendar.last_between(self.delivery.invoice_on, deadline).unwrap_or(deadline)
    }

    fn time(&self, date: NaiveDate) -> Years {
        years((date - self.delivery.invoice_on).num_days() as f64)
    }

    fn date(&self, time: Years) -> NaiveDate {
        self.delivery.invoice_on + Days::new(round_up(days(time)) as u64)
    }
}

/// Adds the last instalment: what the others leave of `total`.
fn close(instalments: &mut Vec<Instalment>, pay_on: NaiveDate, total: f64) {
    let paid: f64 = instalments.iter().map(|&(_, cash)| cash).sum();
    instalments.push((pay_on, (total - paid).max(0.0)));
}
