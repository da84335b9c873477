//! A SKU's plan on the calendar: its next order, and the cash that it and its repeats move.

use std::collections::BTreeMap;

use chrono::{Days, NaiveDate, Weekday};
use rust_decimal::Decimal;

use super::company::Company;
use super::contract::Contract;
use super::demand::LeadTimeDemand;
use super::money::{figure, to_float};
use super::ordering::Product;
use super::payment::{Delivery, Least, PaymentKind, PaymentOption, Schedule};
use super::sourcing::{Lot, Sourcing};
use super::time::{DAYS_PER_YEAR, days, round_up, years};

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
    /// Whether the forecast has repeat orders for which there is no contract.
    pub outlives_contract: bool,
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
    /// `contracts` are all the SKU's, among which a repeat order may find a renewal.
    pub fn date(sourcing: Sourcing<'a>, contracts: &[Contract]) -> Option<Self> {
        let (product, first) = (sourcing.single.offer.product, &sourcing.lots[0]);
        let stock = product.item.stock.as_ref();
        let mut timing =
            Timing::new(&sourcing, stock.map(|stock| stock.position(first.arrival_days)));
        if first.next.outlasts.is_some() && !timing.is_due {
            return None;
        }
        // Each open order that will be there before this one could be puts it off.
        let mut day = timing.first_order_day();
        while let Some(position) =
            stock.map(|stock| stock.position(day as f64 + first.arrival_days))
            && Some(position) > timing.position
        {
            timing = Timing::new(&sourcing, Some(position));
            day = timing.first_order_day().max(day);
        }
        let starts = sourcing.lots.iter().filter_map(|lot| lot.contract.valid_from);
        let order_on = starts.fold(product.company.as_of + Days::new(day), Ord::max);

        let date_lot = |lot: &Lot| {
            let schedule = schedule(lot, lot.contract, order_on, product.company);
            let (cash, outlives_contract) = match stock {
                Some(_) => timing.daily_cash(lot, &schedule, contracts),
                None => {
                    let end = forecast_end(product.company);
                    let outlives = !lot.contract.is_in_force(end)
                        && renewal(lot.contract, contracts, end).is_none();
                    (CashForecast::Steady(steady_cash(&schedule, timing.interval)), outlives)
                }
            };
            DatedLot {
                quantity: lot.contract.sizes.quantity(lot.next.packs),
                schedule,
                cash,
                outlives_contract,
            }
        };
        let (lots, backlog) = (sourcing.lots.iter().map(date_lot).collect(), timing.backlog);
        Some(Self { sourcing, order_on, backlog, lots })
    }
}

fn forecast_end(company: &Company) -> NaiveDate {
    company.as_of.week(Weekday::Mon).first_day() + Days::new(7 * FORECAST_WEEKS)
}

/// The same supplier's contract on a later day.
fn renewal<'c>(
    ended: &Contract,
    contracts: &'c [Contract],
    day: NaiveDate,
) -> Option<&'c Contract> {
    contracts.iter().find(|other| {
        other.is_in_force(day)
            && other.supplier.id == ended.supplier.id
            && other.currency == ended.currency
    })
}

/// The payments for `lot`, if it is ordered on `order_on` under its contract or a renewal.
fn schedule(lot: &Lot, contract: &Contract, order_on: NaiveDate, company: &Company) -> Schedule {
    let (costing, min_loan) = (&lot.next.costing, company.rules.min_loan);
    let quantity = lot.contract.sizes.quantity(lot.next.packs);
    let has_same_terms = contract.terms_at(quantity).id == lot.contract.terms_at(quantity).id;
    let delivery = Delivery {
        order_on,
        invoice_on: order_on + Days::new(round_up(lot.arrival_days).min(FURTHEST_DAYS) as u64),
        invoice_amount: contract.currency.round(quantity * contract.unit_cost_at(quantity)),
        currency: contract.currency,
        terms: contract.terms_at(quantity),
        option: if has_same_terms { costing.payment.option } else { PaymentOption::DueDate },
        receipts: costing.receipts.converted(contract.exchange_rate.recip()),
        least: Least {
            // Advice that names no loan does not get one because a weekend brings a payment forward.
            loan: if min_loan > 0.0 && costing.payment.loan == 0.0 {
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
    /// `None` where stock is unknown.
    position: Option<f64>,
    /// Whether stock is known to be at or below the reorder point.
    is_due: bool,
    wait: f64,
    interval: f64,
    backlog: u64,
    /// Before the item is discontinued.
    most_orders: u64,
}

impl<'a> Timing<'a> {
    fn new(sourcing: &'a Sourcing<'a>, position: Option<f64>) -> Self {
        let (product, first) = (sourcing.single.offer.product, &sourcing.lots[0]);
        let (demand, level) = (product.demand, first.next.costing.reorder.level);
        let quantity: f64 = sourcing.lots.iter().map(|lot| lot.next.costing.cycle.quantity).sum();
        let needed = product.still_needed(first.arrival_days);
        let most_orders =
            needed.map_or(u64::MAX, |units| ((units / quantity + 1e-9) as u64).max(1));
        let lacking = position.map_or(0.0, |position| level - position);
        Self {
            product,
            first,
            todays_lead_demand: demand
                .is_seasonal()
                .then(|| demand.during(first.arrival_days, first.next.costing.cycle.quantity)),
            position,
            is_due: position.is_some_and(|position| position <= level),
            wait: position.map_or(0.0, |position| {
                days(demand.time_to_sell(position.max(level)) - demand.time_to_sell(level))
            }),
            interval: days(if first.next.packs == first.packs {
                first.costing.interval
            } else {
                demand.time_to_sell(quantity)
            }),
            backlog: (round_up(lacking / quantity) as u64).min(most_orders).saturating_sub(1),
            most_orders,
        }
    }

    /// The last day that starts with stock at or above the reorder point.
    fn first_order_day(&self) -> u64 {
        if self.is_due || self.position.is_none() {
            return 0;
        }
        if self.todays_lead_demand.is_none() && self.product.demand.is_uneven() {
            return self
                .product
                .demand
                .days_to_sell(0.0, self.product.demand.stock_lasting(years(self.wait)))
                as u64;
        }
        let leeway = if self.product.demand.is_seasonal() { 2.0 * DAYS_PER_YEAR } else { 1.0 };
        let mut candidates = (self.wait - leeway) as u64..FURTHEST_DAYS as u64;
        candidates.find(|day| self.used_by(day + 1) > self.wait).unwrap_or(FURTHEST_DAYS as u64)
    }

    /// How much nearer stock has come to the reorder point by `day`: by being sold, and by the
    /// reorder point rising as a busy season comes within the lead time. A hair is taken off, so
    /// that an order which falls due exactly at midnight is that day's.
    fn used_by(&self, day: u64) -> f64 {
        let (demand, costing) = (self.product.demand, &self.first.next.costing);
        let sold = demand.average_days(day as f64) - 1e-7;
        let Some(now) = self.todays_lead_demand else { return sold };
        let then = demand.later(day as f64, self.first.arrival_days, costing.cycle.quantity);
        let more_spread =
            if now.deviation > 0.0 { then.deviation / now.deviation - 1.0 } else { 0.0 };
        let rise = then.mean - now.mean + more_spread * costing.reorder.safety_stock().max(0.0);
        sold + days(rise / demand.base_rate)
    }

    /// With whether any of the orders has no contract.
    fn daily_cash(
        &self,
        lot: &Lot,
        first: &Schedule,
        contracts: &[Contract],
    ) -> (CashForecast, bool) {
        let Product { company, item, demand, .. } = self.product;
        let end = forecast_end(company);
        let last_useful = (end - company.as_of).num_days() as u64;
        let later_orders = item
            .stock
            .as_ref()
            .zip(self.position)
            .filter(|(stock, position)| stock.position(f64::INFINITY) > *position);
        let (mut cash, mut outlives_contract) = (BTreeMap::<NaiveDate, CashMoved>::new(), false);
        let mut placed = 0;
        let prepays = lot.contract.terms.credit.has_prepayment();
        let unpaid_days = if prepays { 0 } else { lot.arrival_days as u64 };
        for day in 0..last_useful.saturating_sub(unpaid_days) {
            let received = later_orders.map_or(0.0, |(stock, position)| {
                (stock.position(day as f64 + self.first.arrival_days) - position).max(0.0)
            });
            let due = (self.used_by(day + 1) - self.wait - days(received / demand.base_rate))
                / self.interval;
            let due = (due.ceil() + self.backlog as f64).max(0.0) as u64;
            let due = due
                .max(if self.is_due { self.backlog.saturating_add(1) } else { 0 })
                .min(self.most_orders);
            if due <= placed {
                continue;
            }
            let order_on = company.as_of + Days::new(day);
            let repeat = (placed > 0).then(|| {
                let has_ended = lot.contract.valid_to.is_some_and(|end| end < order_on);
                let contract = if has_ended {
                    renewal(lot.contract, contracts, order_on)
                } else {
                    Some(lot.contract)
                };
                outlives_contract |= contract.is_none();
                schedule(lot, contract.unwrap_or(lot.contract), order_on, company)
            });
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
        (CashForecast::Dated(cash), outlives_contract)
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
