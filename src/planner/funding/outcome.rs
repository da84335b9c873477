//! The funded orders: what was cut, and what all orders then pay.

use std::collections::BTreeMap;
use std::sync::Arc;

use chrono::{Days, NaiveDate};
use itertools::Itertools;
use rayon::prelude::*;
use rust_decimal::Decimal;

use super::cut::{Cut, FundedLine};
use super::shelf::Shelf;
use super::wording::{self, Freed};
use super::{Limits, Means};
use crate::planner::business::company::Company;
use crate::planner::business::contract::Contract;
use crate::planner::lots::paying::PaymentSchedule;
use crate::planner::orders::cash::CashMoved;
use crate::planner::orders::proposal::{BUDGET_DAYS, Goods};
use crate::planner::payments::Purchases;
use crate::planner::units::money::to_float;

/// Amounts are in the reporting currency.
#[derive(Clone, Debug)]
pub struct Funding {
    /// The SKU that orders most comes first.
    pub cuts: Vec<OrderCut>,
    pub purchases: Purchases,
    /// On the day that the uncut orders would take furthest past the limit, or else of the budget.
    pub cash_freed: Decimal,
    pub loss: Decimal,
    /// The further credit with which nothing would be cut for the limit.
    pub credit_needed: Decimal,
}

/// What is changed for one SKU. Amounts are in the reporting currency.
#[derive(Clone, Debug)]
pub struct OrderCut {
    pub sku: String,
    pub item_name: Option<String>,
    pub goods: Goods,
    /// Of the lines that are ordered within the horizon.
    pub wanted_amount: Decimal,
    pub amount: Decimal,
    pub freed: Decimal,
    pub units_at_risk: f64,
    pub loss: Decimal,
    pub explanation: String,
    /// Those that have a changed line. There is at least one.
    pub lots: Vec<CutLot>,
    /// The changed ones among those that are listed.
    pub lines: Vec<CutLine>,
}

#[derive(Clone, Debug)]
pub struct CutLot {
    pub contract_id: String,
    pub contract: Arc<Contract>,
    /// The day, quantity and payments of its first line, if that is no longer the same.
    pub first_line: Option<(NaiveDate, Decimal, PaymentSchedule)>,
    pub cash_change: BTreeMap<NaiveDate, CashMoved>,
}

#[derive(Clone, Debug)]
pub struct CutLine {
    pub contract: Arc<Contract>,
    pub order_on: NaiveDate,
    pub arrives_on: NaiveDate,
    /// 0 if it is dropped.
    pub quantity: Decimal,
    pub wanted_quantity: Decimal,
    pub freight: Decimal,
    pub cover_days: Option<f64>,
    pub safety_units: f64,
}

impl Funding {
    pub fn uncut(company: &Company, purchases: &Purchases) -> Self {
        let zero = company.currency.zero();
        Self {
            cuts: Vec::new(),
            purchases: purchases.clone(),
            cash_freed: zero,
            loss: zero,
            credit_needed: zero,
        }
    }
}

fn in_reporting_currency(contract: &Contract, amount: Decimal) -> Decimal {
    amount * contract.decimal_rate()
}

fn is_in_week(order_on: NaiveDate, company: &Company) -> bool {
    order_on < company.as_of + Days::new(BUDGET_DAYS.into())
}

/// What is proposed for the budget's days, with freight.
pub fn ordered_in_week(shelves: &[Shelf], company: &Company) -> Decimal {
    let of_shelf = |Shelf { proposal, vendors, .. }: &Shelf| -> Decimal {
        let lines = proposal.lines.iter().filter(|line| is_in_week(line.order_on, company));
        lines
            .map(|line| {
                let (contract, (_, freight)) =
                    (&vendors[line.source].contract, line.freight.unwrap_or_default());
                in_reporting_currency(contract, contract.price_of(line.quantity).1 + freight)
            })
            .sum()
    };
    shelves.iter().map(of_shelf).sum()
}

pub fn change_in_week(cuts: &[Cut], company: &Company) -> Decimal {
    let lines =
        cuts.iter().flat_map(Cut::changed).filter(|line| is_in_week(line.order_on, company));
    let change = |line: &FundedLine| {
        let [own, wanted] = [line.freight, line.wanted.and_then(|line| line.freight)]
            .map(|freight| freight.unwrap_or_default().1);
        in_reporting_currency(line.contract, line.amount() + own - line.wanted_amount() - wanted)
    };
    lines.map(change).sum()
}

/// `wanted`, with the cuts.
pub fn purchases(
    Means { company, cash_for, .. }: Means,
    wanted: &Purchases,
    cuts: &[Cut],
) -> Purchases {
    let (mut purchases, mut missed) = (wanted.clone(), Vec::new());
    for cut @ Cut { shelf, course, .. } in cuts {
        for line in cut.changed() {
            for (day, moved) in line.cash_change() {
                let cash = cash_for(line.contract, moved.supplier_payments);
                if day < shelf.proposal.forecast_until {
                    *purchases.planned.entry(day).or_default() += cash;
                }
                if line.order_on < shelf.proposal.listed_until {
                    *purchases.listed.entry(day).or_default() += cash;
                }
            }
        }
        missed.resize(course.missed_receipts.len(), 0.0);
        missed.iter_mut().zip(&course.missed_receipts).for_each(|(sum, own)| *sum += own);
    }
    for cash in purchases.planned.values_mut().chain(purchases.listed.values_mut()) {
        *cash = company.currency.round(*cash);
    }
    let missed = missed.into_iter().map(|amount| company.currency.amount(amount));
    Purchases { lost_receipts: company.as_of.iter_days().zip(missed).collect(), ..purchases }
}

impl Limits<'_> {
    /// `uncut` is what the orders would leave of each row.
    pub(super) fn outcome(&self, cuts: &[Cut], purchases: Purchases, uncut: &[f64]) -> Funding {
        let (currency, worth) = (self.means.company.currency, &self.worth);
        let (days, _) = uncut.split_at(worth.days);
        let deepest =
            days.iter().position_min_by(|a, b| a.total_cmp(b)).filter(|&day| days[day] < 0.0);
        let freed = cuts
            .par_iter()
            .map(|cut| self.freed_by_row(cut)[deepest.unwrap_or(worth.days)])
            .collect::<Vec<_>>();
        let cuts: Vec<_> = cuts.par_iter().filter_map(|cut| self.order_cut(cut, uncut)).collect();
        let room = self.room.as_ref().filter(|_| deepest.is_some() && !cuts.is_empty());
        Funding {
            cash_freed: currency.amount(freed.into_iter().sum::<f64>().max(0.0)),
            loss: currency.round(cuts.iter().map(|cut| cut.loss).sum()),
            credit_needed: room.map_or(currency.zero(), |room| {
                room.credit_needed(self.wanted, |way| way.cost(worth))
            }),
            cuts,
            purchases,
        }
    }

    /// What it has not paid by each day, less the receipts that it has missed, and then the same for the budget.
    fn freed_by_row(&self, cut @ Cut { shelf, course, .. }: &Cut) -> Vec<f64> {
        let (own, wanted) = (&course.outflows, &shelf.wanted.outflows);
        let days = wanted.by_day.iter().zip(&own.by_day).scan(0.0, |sum, (wanted, own)| {
            *sum += wanted - own;
            Some(*sum)
        });
        days.chain([-to_float(change_in_week(std::slice::from_ref(cut), self.means.company))])
            .collect()
    }

    fn freed(&self, cut: &Cut, uncut: &[f64]) -> Freed {
        let (company, by_row) = (self.means.company, self.freed_by_row(cut));
        let help = |&row: &usize| -by_row[row] * uncut[row].min(0.0);
        let amount = |row| {
            Some(company.currency.amount(by_row[row]))
                .filter(|amount| help(&row) > 0.0 && !amount.is_zero())
        };
        let best = (0..self.worth.days).rev().max_by(|a, b| help(a).total_cmp(&help(b)));
        let cash = best.and_then(|day| Some((amount(day)?, company.as_of + Days::new(day as u64))));
        let outflow =
            cash.zip(self.room.as_ref()).and_then(|((_, day), room)| room.outflow_before(day));
        Freed {
            cash,
            purpose: outflow.and_then(|flow| Some((flow.label.clone()?, flow.day))),
            of_budget: amount(self.worth.days),
        }
    }

    fn order_cut(&self, cut: &Cut, uncut: &[f64]) -> Option<OrderCut> {
        cut.changed().next()?;
        let (company, proposal, freed) =
            (self.means.company, &cut.shelf.proposal, self.freed(cut, uncut));
        let end = company.as_of + Days::new(self.worth.days.max(BUDGET_DAYS as usize) as u64);
        let total = |amount: fn(&FundedLine) -> Decimal| {
            let lines = cut.lines.iter().filter(|line| line.order_on < end);
            company
                .currency
                .round(lines.map(|line| in_reporting_currency(line.contract, amount(line))).sum())
        };
        let listed =
            cut.changed().filter(|line| line.order_on < proposal.listed_until).map(|line| {
                let (cover_days, safety_units) = cut.cover(line);
                CutLine {
                    contract: line.contract.clone(),
                    order_on: line.order_on,
                    arrives_on: line.arrives_on,
                    quantity: line.quantity,
                    wanted_quantity: line.wanted.map_or(Decimal::ZERO, |line| line.quantity),
                    freight: line
                        .freight
                        .map_or(line.contract.currency.zero(), |(_, amount)| amount),
                    cover_days,
                    safety_units: safety_units.min(to_float(line.quantity)),
                }
            });
        Some(OrderCut {
            sku: cut.shelf.sku.clone(),
            item_name: proposal.item_name.clone(),
            goods: Goods { sales: Vec::new(), ..proposal.goods.clone() },
            wanted_amount: total(|line| line.wanted_amount()),
            amount: total(|line| line.amount()),
            freed: freed
                .cash
                .map(|(amount, _)| amount)
                .or(freed.of_budget)
                .unwrap_or(company.currency.zero()),
            units_at_risk: cut.units_at_risk(),
            loss: company.currency.amount(cut.loss()),
            explanation: wording::of_cut(cut, &freed, company),
            lots: cut.changed().unique_by(|line| line.lot_id).map(|line| lot(cut, line)).collect(),
            lines: listed.collect(),
        })
    }
}

/// That of a `changed` line.
fn lot(cut: &Cut, changed: &FundedLine) -> CutLot {
    let lines = || cut.lines.iter().filter(|line| line.lot_id == changed.lot_id);
    let is_first_changed = lines().next().is_some_and(|line| line.is_changed);
    let first = lines().find(|line| !line.quantity.is_zero()).unwrap_or(changed);
    let mut cash_change = BTreeMap::<_, CashMoved>::new();
    for (day, moved) in lines().filter(|line| line.is_changed).flat_map(FundedLine::cash_change) {
        if day < cut.shelf.proposal.forecast_until {
            *cash_change.entry(day).or_default() += moved;
        }
    }
    CutLot {
        contract_id: changed.lot_id.to_owned(),
        contract: changed.contract.clone(),
        first_line: is_first_changed.then(|| (first.order_on, first.quantity, first.schedule())),
        cash_change,
    }
}
