//! A SKU's plan on the calendar: its next order, the repeats, and the cash that they move.

use chrono::{Days, NaiveDate};
use itertools::Itertools;
use rust_decimal::Decimal;

use super::cash;
pub use super::cash::{CashForecast, CashMoved, FORECAST_WEEKS};
use super::line::contract_on;
pub use super::line::{Heading, OrderLine, Reason};
pub use super::rule::need::Timing;
pub use super::rule::supply::Supply;
use crate::planner::business::company::Company;
use crate::planner::business::contract::Contract;
use crate::planner::lots::paying::PaymentSchedule;
use crate::planner::lots::sourcing::{Lot, Sourcing};

#[derive(Clone, Debug)]
pub struct NextOrder<'a> {
    pub sourcing: Sourcing<'a>,
    /// Of its earliest lot.
    pub order_on: NaiveDate,
    /// How many more such orders it takes today to lift stock to the reorder point.
    pub backlog: u64,
    /// One for each of the sourcing's lots.
    pub lots: Vec<DatedLot<'a>>,
}

#[derive(Clone, Debug)]
pub struct DatedLot<'a> {
    pub quantity: Decimal,
    pub order_on: NaiveDate,
    pub schedule: PaymentSchedule,
    pub cash: CashForecast,
    /// Those of its orders that fall within `order_horizon_days`.
    pub lines: Vec<OrderLine<'a>>,
    /// Whether the forecast has repeat orders for which there is no contract.
    pub outlives_contract: bool,
    /// The day from which the forecast leaves its orders out, since they will go to another source.
    pub replaced_on: Option<NaiveDate>,
    /// Of its supplier's purchase orders, where that has a cycle.
    pub rhythm: Option<Rhythm>,
}

#[derive(Clone, Copy, Debug)]
pub struct Rhythm {
    pub cycle_days: f64,
    pub orders_per_year: f64,
}

/// When a lot is ordered.
#[derive(Clone, Debug)]
pub struct Dates<'a> {
    pub first_on: NaiveDate,
    /// For [`days_planned`]. Empty where stock is unknown.
    pub lines: Vec<OrderLine<'a>>,
    pub replaced_on: Option<NaiveDate>,
    pub rhythm: Option<Rhythm>,
}

impl<'a> NextOrder<'a> {
    /// Each lot goes when stock calls for it. `None` for an order that lasts too long, unless stock
    /// is known to call for it now. `contracts` are all the SKU's, among which there may be a renewal.
    pub fn date(sourcing: Sourcing<'a>, contracts: &'a [Contract]) -> Option<Self> {
        let timing = Timing::of(&sourcing)?;
        let dates = sourcing
            .lots
            .iter()
            .map(|lot| Supply::new(lot, timing, contracts).on_any_day())
            .collect();
        let (backlog, interval) = (timing.backlog, timing.interval);
        Self::on(sourcing, contracts, dates, backlog, interval)
    }

    /// `dates` has one entry for each lot, and `interval` is in days. `None` if the order could not
    /// come before the item is discontinued.
    pub fn on(
        sourcing: Sourcing<'a>,
        contracts: &'a [Contract],
        dates: Vec<Dates<'a>>,
        backlog: u64,
        interval: f64,
    ) -> Option<Self> {
        let product = sourcing.single.offer.product;
        let company = product.company;
        let date_lot = |(lot, dates): (&Lot<'a>, Dates<'a>)| {
            let contract = contract_on(lot, contracts, dates.first_on).unwrap_or(lot.contract);
            let first = OrderLine::new(lot, contract, dates.first_on, lot.next_quantity());
            let (schedule, mut lines) = (first.schedule(lot, company), dates.lines);
            let end = cash::forecast_end(company);
            let (cash, outlives_contract) = match product.item.stock {
                Some(_) => {
                    let mut repeats = lines.iter().skip(1).filter(|line| line.order_on < end);
                    let outlives = repeats.any(OrderLine::has_no_contract);
                    (cash::dated(lot, &lines, (&first, &schedule), company), outlives)
                }
                None => {
                    (cash::steady(&schedule, interval), contract_on(lot, contracts, end).is_none())
                }
            };
            let horizon = company.as_of + Days::new(company.rules.order_horizon_days.into());
            lines.retain(|line| line.order_on < horizon);
            DatedLot {
                quantity: first.quantity,
                order_on: dates.first_on,
                schedule,
                cash,
                lines,
                outlives_contract,
                replaced_on: dates
                    .replaced_on
                    .filter(|&day| day < end && product.item.stock.is_some()),
                rhythm: dates.rhythm,
            }
        };
        let lots = sourcing.lots.iter().zip_eq(dates).map(date_lot).collect_vec();
        let order_on = lots.iter().map(|lot| lot.order_on).min().expect("an order has a lot");
        let is_too_late = |day| lots.iter().all(|lot| lot.schedule.invoice_on >= day);
        let is_in_time = !product.item.discontinued_on.is_some_and(is_too_late);
        is_in_time.then_some(Self { sourcing, order_on, backlog, lots })
    }
}

/// For how many days orders are worked out: as far as the cash forecast or the purchase orders reach.
pub fn days_planned(company: &Company) -> u64 {
    let forecast = (cash::forecast_end(company) - company.as_of).num_days().cast_unsigned();
    forecast.max(company.rules.order_horizon_days.into())
}
