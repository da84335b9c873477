//! The cash that a lot and its repeats move in the coming weeks.

use std::collections::BTreeMap;

use chrono::{Days, NaiveDate, Weekday};
use rust_decimal::Decimal;

use super::line::OrderLine;
use crate::planner::business::company::Company;
use crate::planner::lots::paying::{PaymentKind, PaymentSchedule};
use crate::planner::lots::sourcing::Lot;
use crate::planner::units::money::{figure, to_float};

pub const FORECAST_WEEKS: u64 = 26;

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
    fn add(&mut self, kind: PaymentKind, amount: Decimal) {
        match kind {
            PaymentKind::SupplierPayment => self.supplier_payments += amount,
            PaymentKind::LoanDraw => self.loan_draws += amount,
            PaymentKind::LoanRepayment => self.loan_repayments += amount,
        }
    }
}

pub fn forecast_end(company: &Company) -> NaiveDate {
    company.as_of.week(Weekday::Mon).first_day() + Days::new(7 * FORECAST_WEEKS)
}

/// `known` is a line whose payments have been worked out already. Freight is paid with the goods.
pub fn dated(
    lot: &Lot,
    lines: &[OrderLine],
    known: (&OrderLine, &PaymentSchedule),
    company: &Company,
) -> CashForecast {
    let (end, mut cash) = (forecast_end(company), BTreeMap::<NaiveDate, CashMoved>::new());
    let prepays = |line: &OrderLine| line.contract.terms.credit.has_prepayment();
    for line in lines.iter().filter(|line| line.arrives_on < end || prepays(line)) {
        let is_known = (line.order_on, line.quantity) == (known.0.order_on, known.0.quantity);
        let schedule = (!is_known).then(|| line.schedule(lot, company));
        let payments = &schedule.as_ref().unwrap_or(known.1).payments;
        let freight = (!line.freight().is_zero()).then(|| {
            let with_goods = payments.iter().find(|payment| {
                payment.kind == PaymentKind::SupplierPayment && payment.pay_on >= line.arrives_on
            });
            let pay_on = with_goods
                .map_or(company.calendar.first_from(line.arrives_on), |payment| payment.pay_on);
            (pay_on, PaymentKind::SupplierPayment, line.freight())
        });
        let goods = payments.iter().map(|payment| (payment.pay_on, payment.kind, payment.amount()));
        for (pay_on, kind, amount) in goods.chain(freight).filter(|&(pay_on, ..)| pay_on < end) {
            cash.entry(pay_on).or_default().add(kind, amount);
        }
    }
    CashForecast::Dated(cash)
}

pub fn steady(schedule: &PaymentSchedule, interval_days: f64) -> CashForecast {
    let mut order = CashMoved::default();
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
