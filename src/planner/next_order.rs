//! A SKU's plan on the calendar: its next order, and the cash that it and its repeats move.

use std::collections::BTreeMap;

use chrono::{Days, NaiveDate, Weekday};
use rust_decimal::Decimal;

use super::company::Company;
use super::demand::LeadTimeDemand;
use super::money::{figure, to_float};
use super::ordering::Product;
use super::payment::{Delivery, Least, PaymentKind, Schedule};
use super::sourcing::{Lot, Sourcing};
use super::time::{DAYS_PER_YEAR, days, round_up};

pub const FORECAST_WEEKS: u64 = 26;

/// No order or delivery is dated further ahead than a century.
const FURTHEST_DAYS: f64 = 36_500.0;

#[derive(Clone, Debug)]
pub struct NextOrder<'a> {
    pub sourcing: Sourcing<'a>,
    pub order_on: NaiveDate,
    /// How many more such orders it takes today to lift stock to the reorder point.
    pub backlog: u64,
    /// One for each of the sourcing's lots.
    pub lots: Vec<DatedLot>,
}

#[derive(Clone, Debug)]
pub struct DatedLot {
    pub quantity: Decimal,
    pub schedule: Schedule,
    pub cash: CashForecast,
}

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

impl<'a> NextOrder<'a> {
    /// `None` for an order that lasts too long, unless stock is known to call for it now.
    pub fn date(sourcing: Sourcing<'a>) -> Option<Self> {
        let product = sourcing.single.offer.product;
        let costing = sourcing.lots[0].costing;
        let (position, level) = (product.item.stock_position, costing.reorder.level);
        let lasts_too_long = sourcing.lots.len() == 1 && sourcing.single.offer.outlasts.is_some();
        if lasts_too_long && position.is_none_or(|position| position > level) {
            return None;
        }
        let demand = product.demand;
        let wait = position.map(|position| {
            days(demand.time_to_sell(position.max(level)) - demand.time_to_sell(level))
        });
        let quantity: f64 = sourcing.lots.iter().map(|lot| lot.costing.cycle.quantity).sum();
        let backlog = position.map_or(0, |position| {
            (round_up((level - position) / quantity) as u64).saturating_sub(1)
        });
        let first = &sourcing.lots[0];
        let timing = Timing {
            product,
            first,
            todays_lead_demand: demand
                .is_seasonal()
                .then(|| demand.during(first.arrival_days, costing.cycle.quantity)),
            wait: wait.unwrap_or(0.0),
            interval: days(costing.interval),
            backlog,
        };
        let is_due = position.is_none_or(|position| position <= level);
        let order_on =
            product.company.as_of + Days::new(if is_due { 0 } else { timing.first_order_day() });

        let date_lot = |lot: &Lot| {
            let schedule = schedule(lot, order_on, product.company);
            let cash = match wait {
                Some(_) => CashForecast::Dated(timing.daily_cash(lot, &schedule)),
                None => CashForecast::Steady(steady_cash(&schedule, timing.interval)),
            };
            DatedLot { quantity: lot.contract.sizes.quantity(lot.packs), schedule, cash }
        };
        let lots = sourcing.lots.iter().map(date_lot).collect();
        Some(Self { sourcing, order_on, backlog, lots })
    }
}

/// The payments for `lot`, if it is ordered on `order_on`.
pub fn schedule(lot: &Lot, order_on: NaiveDate, company: &Company) -> Schedule {
    let (contract, min_loan) = (lot.contract, company.rules.min_loan);
    let quantity = contract.sizes.quantity(lot.packs);
    let delivery = Delivery {
        invoice_on: order_on + Days::new(round_up(lot.arrival_days).min(FURTHEST_DAYS) as u64),
        invoice_amount: contract.currency.round(quantity * contract.unit_cost_at(quantity)),
        currency: contract.currency,
        terms: contract.terms_at(quantity),
        option: lot.costing.payment.option,
        receipts: lot.costing.receipts.converted(contract.exchange_rate.recip()),
        least: Least {
            // Advice that names no loan does not get one because a weekend brings a payment forward.
            loan: if min_loan > 0.0 && lot.costing.payment.loan == 0.0 {
                f64::INFINITY
            } else {
                min_loan / contract.exchange_rate
            },
            part: company.rules.least_part() / contract.exchange_rate,
        },
    };
    delivery.schedule(company)
}

/// When orders fall due, in days of average demand from the as-of date.
struct Timing<'a> {
    product: Product<'a>,
    /// The lot that arrives first.
    first: &'a Lot<'a>,
    /// Until that lot arrives. `None` without a season, since it is then the same on every day.
    todays_lead_demand: Option<LeadTimeDemand>,
    wait: f64,
    interval: f64,
    backlog: u64,
}

impl Timing<'_> {
    /// The last day that starts with stock at or above the reorder point.
    fn first_order_day(&self) -> u64 {
        let leeway = if self.product.demand.is_seasonal() { 2.0 * DAYS_PER_YEAR } else { 1.0 };
        let mut candidates = (self.wait - leeway) as u64..FURTHEST_DAYS as u64;
        candidates.find(|day| self.used_by(day + 1) > self.wait).unwrap_or(FURTHEST_DAYS as u64)
    }

    /// How much nearer stock has come to the reorder point by `day`: by being sold, and by the
    /// reorder point rising as a busy season comes within the lead time. A hair is taken off, so
    /// that an order which falls due exactly at midnight is that day's.
    fn used_by(&self, day: u64) -> f64 {
        let (demand, costing) = (self.product.demand, &self.first.costing);
        let sold = demand.average_days(day as f64) - 1e-7;
        let Some(now) = self.todays_lead_demand else { return sold };
        let then = demand.later(day as f64, self.first.arrival_days, costing.cycle.quantity);
        let more_spread =
            if now.deviation > 0.0 { then.deviation / now.deviation - 1.0 } else { 0.0 };
        let rise = then.mean - now.mean + more_spread * costing.reorder.safety_stock().max(0.0);
        sold + days(rise / demand.base_rate)
    }

    fn daily_cash(&self, lot: &Lot, first: &Schedule) -> BTreeMap<NaiveDate, CashMoved> {
        let company = self.product.company;
        let end = company.as_of.week(Weekday::Mon).first_day() + Days::new(7 * FORECAST_WEEKS);
        let last_useful = (end - company.as_of).num_days() as u64;
        let mut cash = BTreeMap::<NaiveDate, CashMoved>::new();
        let mut placed = 0;
        for day in 0..last_useful.saturating_sub(lot.arrival_days as u64) {
            let due = ((self.used_by(day + 1) - self.wait) / self.interval).ceil() as u64;
            let due = due.max((self.wait == 0.0).into()).saturating_add(self.backlog);
            if due <= placed {
                continue;
            }
            let repeat =
                (placed > 0).then(|| schedule(lot, company.as_of + Days::new(day), company));
            for payment in repeat
                .as_ref()
                .unwrap_or(first)
                .payments
                .iter()
                .filter(|payment| payment.pay_on < end)
            {
                cash.entry(payment.pay_on)
                    .or_default()
                    .add(payment.kind, payment.amount() * Decimal::from(due - placed));
            }
            placed = due;
        }
        cash
    }
}

fn steady_cash(schedule: &Schedule, interval_days: f64) -> CashMoved {
    let mut order = CashMoved::default();
    for payment in &schedule.payments {
        order.add(payment.kind, payment.amount());
    }
    let weekly = |amount| figure(to_float(amount) * 7.0 / interval_days);
    CashMoved {
        supplier_payments: weekly(order.supplier_payments),
        loan_draws: weekly(order.loan_draws),
        loan_repayments: weekly(order.loan_repayments),
    }
}
