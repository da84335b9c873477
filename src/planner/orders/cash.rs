//! The cash that a lot and its repeats move in the coming weeks.

use std::collections::BTreeMap;
use std::ops::AddAssign;

use chrono::{Days, NaiveDate, Weekday};
use rust_decimal::Decimal;

use super::purchase_order::PlacedLine;
use crate::planner::business::company::Company;
use crate::planner::lots::paying::{PaymentKind, PaymentSchedule};
use crate::planner::units::money::{figure, to_float};

/// As many as `planned_cash_flow` shows.
const FORECAST_WEEKS: u64 = 26;

/// In the contract's currency.
#[derive(Clone, Debug)]
pub enum CashForecast {
    /// Where stock is unknown the timing is too, so every week gets the same.
    Steady(CashMoved),
    /// For each day that has a payment.
    Dated(BTreeMap<NaiveDate, CashMoved>),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct CashMoved {
    pub supplier_payments: Decimal,
    pub loan_draws: Decimal,
    pub loan_repayments: Decimal,
}

impl CashMoved {
    pub fn add(&mut self, kind: PaymentKind, amount: Decimal) {
        match kind {
            PaymentKind::SupplierPayment => self.supplier_payments += amount,
            PaymentKind::LoanDraw => self.loan_draws += amount,
            PaymentKind::LoanRepayment => self.loan_repayments += amount,
        }
    }
}

impl AddAssign for CashMoved {
    fn add_assign(&mut self, more: Self) {
        self.supplier_payments += more.supplier_payments;
        self.loan_draws += more.loan_draws;
        self.loan_repayments += more.loan_repayments;
    }
}

/// The first day that neither the forecast nor the payment plan covers.
pub fn forecast_end(company: &Company) -> NaiveDate {
    let shown = company.as_of.week(Weekday::Mon).first_day() + Days::new(7 * FORECAST_WEEKS);
    shown.max(company.as_of + Days::new(u64::from(company.rules.cash_horizon_days) + 1))
}

pub fn dated(lines: &[PlacedLine], company: &Company) -> CashForecast {
    let (end, mut cash) = (forecast_end(company), BTreeMap::<NaiveDate, CashMoved>::new());
    let may_pay_in_time =
        |line: &&PlacedLine| line.arrives_on < end || line.contract.terms.credit.has_prepayment();
    let payments = lines.iter().filter(may_pay_in_time).flat_map(|line| line.payments(company));
    for payment in payments.filter(|payment| payment.pay_on < end) {
        cash.entry(payment.pay_on).or_default().add(payment.kind, payment.amount());
    }
    CashForecast::Dated(cash)
}

/// `freight` is a share of the invoice.
pub fn steady(schedule: &PaymentSchedule, freight: f64, interval_days: f64) -> CashForecast {
    let supplier_payments = figure(freight * to_float(schedule.invoice_amount));
    let mut order = CashMoved { supplier_payments, ..CashMoved::default() };
    for payment in &schedule.payments {
        order.add(payment.kind, payment.amount());
    }
    let weekly = |amount| figure(to_float(amount) * 7.0 / interval_days);
    CashForecast::Steady(CashMoved {
        supplier_payments: weekly(order.supplier_payments),
        loan_draws: weekly(order.loan_draws),
        loan_repayments: weekly(order.loan_repayments),
    })
}
