//! A SKU's plan on the calendar: its next order, the repeats, and the cash that they move.

use std::collections::BTreeMap;
use std::ops::Range;

use chrono::{Days, NaiveDate};
use itertools::Itertools;
use rust_decimal::Decimal;

use super::cash::{self, CashForecast};
use super::line::{OrderLine, contract_on};
use super::projection::{Projection, StockOut};
use super::purchase_order::PlacedLine;
use super::rule::{self, Bridge, LotLines, SkuLines, Sourced};
use crate::planner::business::company::Company;
use crate::planner::business::contract::Contract;
use crate::planner::demand::Plan;
use crate::planner::lots::paying::PaymentSchedule;
use crate::planner::lots::sourcing::{Lot, Sourcing};
use crate::planner::units::money::to_float;

#[derive(Clone, Debug)]
pub struct NextOrder<'a> {
    pub sourcing: Sourcing<'a>,
    /// Of its earliest lot.
    pub order_on: NaiveDate,
    /// One for each of the sourcing's lots.
    pub lots: Vec<DatedLot<'a>>,
    /// From a faster source, until the first of those lots can come.
    pub bridge: Option<Box<(Lot<'a>, DatedLot<'a>)>>,
    /// The bridge brings all that is still needed, so the lots are never ordered.
    is_bridge_only: bool,
    /// The first that these orders cannot prevent.
    pub stock_out: Option<StockOut>,
}

#[derive(Clone, Debug)]
pub struct DatedLot<'a> {
    pub quantity: Decimal,
    /// Of its first line, which may hold more or less than one lot.
    pub line_quantity: Decimal,
    pub order_on: NaiveDate,
    /// For that line.
    pub schedule: PaymentSchedule,
    pub cash: CashForecast,
    /// Those that fall within `order_horizon_days`.
    pub lines: Vec<PlacedLine<'a>>,
    pub later_lines: Vec<PlacedLine<'a>>,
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
    /// The freight of the orders that are on no list, as a share of the purchases of unknown stock.
    pub unlisted_freight: f64,
}

impl<'a> NextOrder<'a> {
    /// Outside any cycle. `contracts` are all the SKU's, among which there may be a renewal.
    pub fn by_itself(sourcing: Sourcing<'a>, contracts: &'a [Contract]) -> Option<Self> {
        let product = sourcing.single.offer.product;
        let sku = Sourced { sourcing: &sourcing, contracts, stock: product.item.stock.as_ref() };
        let lines = rule::place(&[Some(sku)], planned_days(product.company), |_| None).pop()??;
        Self::new(sourcing, contracts, lines, &BTreeMap::new())
    }

    /// `rhythms` are by supplier. `None` if the order could not come before the item is discontinued,
    /// or will never be needed.
    pub fn new(
        sourcing: Sourcing<'a>,
        contracts: &'a [Contract],
        SkuLines { lots, bridge }: SkuLines<'a>,
        rhythms: &BTreeMap<&str, Rhythm>,
    ) -> Option<Self> {
        let stock_out = stock_out(&sourcing, &lots, bridge.as_deref());
        let bridge = bridge.map(|bridge| {
            let Bridge { lot, line } = *bridge;
            let (first_on, quantity) = (line.order_on, line.quantity);
            let lines = LotLines { first_on, lines: vec![line], replaced_on: None };
            let dated =
                DatedLot { quantity, ..DatedLot::new(&sourcing, &lot, contracts, lines, None) };
            Box::new((lot, dated))
        });
        let date = |(lot, lines): (&Lot<'a>, _)| {
            let rhythm = rhythms.get(lot.contract.supplier.id.as_str()).copied();
            DatedLot::new(&sourcing, lot, contracts, lines, rhythm)
        };
        let lots = sourcing.lots.iter().zip_eq(lots).map(date).collect_vec();
        let order_on = lots.iter().map(|lot| lot.order_on).min().expect("an order has a lot");
        let is_too_late = |day| lots.iter().all(|lot| lot.schedule.invoice_on >= day);
        let product = sourcing.single.offer.product;
        let is_in_time = !product.item.discontinued_on.is_some_and(is_too_late);
        // Stock and open orders may cover all that a plan has.
        let is_needed = (order_on - product.company.as_of).num_days() as f64
            <= product.demand.lone_plan().map_or(f64::INFINITY, Plan::end)
            || lots.iter().any(|lot| !lot.lines.is_empty());
        let is_bridge_only = !(is_in_time && is_needed);
        let order_on = if is_bridge_only { bridge.as_ref()?.1.order_on } else { order_on };
        Some(Self { sourcing, order_on, lots, bridge, is_bridge_only, stock_out })
    }

    /// Each lot with its dates, and then any bridge.
    pub fn all_lots(&self) -> impl Iterator<Item = (&Lot<'a>, &DatedLot<'a>)> + Clone {
        let bridge = self.bridge.as_deref().map(|(lot, dated)| (lot, dated));
        self.sourcing.lots.iter().zip(&self.lots).filter(|_| !self.is_bridge_only).chain(bridge)
    }
}

impl<'a> DatedLot<'a> {
    fn new(
        sourcing: &Sourcing,
        lot: &Lot<'a>,
        contracts: &'a [Contract],
        LotLines { first_on, mut lines, replaced_on }: LotLines<'a>,
        rhythm: Option<Rhythm>,
    ) -> Self {
        let product = sourcing.single.offer.product;
        let (company, quantity) = (product.company, lot.next_quantity());
        let contract = contract_on(lot, contracts, first_on).unwrap_or(lot.contract);
        let line_quantity = lines.first().map_or(quantity, |line| line.quantity);
        let schedule = OrderLine::new(lot, contract, first_on, line_quantity).schedule(company);
        let end = cash::forecast_end(company);
        let (cash, outlives_contract) = if product.item.stock.is_some() {
            let mut repeats = lines.iter().skip(1).filter(|line| line.order_on < end);
            (cash::dated(&lines, company), repeats.any(|line| line.has_no_contract()))
        } else {
            let freight = rhythm.map_or(0.0, |rhythm| rhythm.unlisted_freight);
            let cash = cash::steady(&schedule, freight, sourcing.next_interval_days());
            (cash, contract_on(lot, contracts, end).is_none())
        };
        let later_lines =
            lines.split_off(lines.partition_point(|line| line.order_on < order_horizon(company)));
        Self {
            quantity,
            line_quantity,
            order_on: first_on,
            schedule,
            cash,
            lines,
            later_lines,
            outlives_contract,
            replaced_on: replaced_on.filter(|&day| day < end),
            rhythm,
        }
    }
}

/// As far ahead as the listed orders arrive, and no other source has taken over.
fn stock_out(sourcing: &Sourcing, lots: &[LotLines], bridge: Option<&Bridge>) -> Option<StockOut> {
    let product = &sourcing.single.offer.product;
    let mut stock = Projection::of(sourcing, product.item.stock.as_ref()?, product.company.as_of);
    let ends = lots.iter().filter_map(|lot| lot.replaced_on);
    let end = ends.fold(order_horizon(product.company), Ord::min);
    for line in lots.iter().flat_map(|lot| &lot.lines).chain(bridge.map(|one| &one.line)) {
        stock.receive(stock.days_until(line.arrives_on), to_float(line.quantity));
    }
    stock.stock_out(stock.days_until(end) + sourcing.lots[0].arrival_days.floor())
}

/// The days whose orders are worked out: as far as the cash forecast or the purchase orders reach.
pub fn planned_days(company: &Company) -> Range<NaiveDate> {
    company.as_of..cash::forecast_end(company).max(order_horizon(company))
}

pub fn order_horizon(company: &Company) -> NaiveDate {
    company.as_of + Days::new(company.rules.order_horizon_days.into())
}
