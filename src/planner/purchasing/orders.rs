//! A supplier's purchase orders: the lines that are due, filled up to its minimum or to free freight.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt::Write;

use chrono::NaiveDate;
use itertools::Itertools;
use rust_decimal::Decimal;

use super::Line;
use crate::planner::company::Company;
use crate::planner::money::to_float;
use crate::planner::next_order::{Heading, OrderLine, Placement, Reason, contract_on};
use crate::planner::order_rules::{OrderCycle, OrderRules};
use crate::planner::time::years;
use crate::planner::words::counted;

/// Lots of next to no value could otherwise be added for ever.
const MOST_STEPS: usize = 100_000;

/// For each line, its places on the orders of `days`, of which the last only ends the one before.
pub fn place(
    company: &Company,
    rules: &OrderRules,
    cycle: OrderCycle,
    lines: &[Line],
    days: &[NaiveDate],
) -> Vec<Vec<Placement>> {
    let (mut placements, mut placed) = (vec![Vec::new(); lines.len()], vec![0; lines.len()]);
    for &[order_on, next_on] in days.array_windows() {
        let entry = |(line, &placed): (&Line, &u64)| {
            let due = if line.can_go_on(order_on) {
                line.timing.lots_due(line.lot, order_on, next_on)
            } else {
                0
            };
            let lots = due.saturating_sub(placed);
            let reason = if lots > 0 {
                line.timing.reason(line.lot, order_on, next_on, placed)
            } else {
                Reason::Due
            };
            Entry { lots, due: lots, reason, value: line.value(order_on, lots) }
        };
        let entries = lines.iter().zip(&placed).map(entry).collect_vec();
        if entries.iter().all(|entry| entry.lots == 0) {
            continue;
        }
        let mut order = Order { company, rules, lines, placed: &placed, order_on, entries };
        let filled = order.fill();
        let mut headings = order.headings(cycle, filled);
        for (index, Entry { lots, reason, .. }) in
            order.entries.into_iter().enumerate().filter(|(_, entry)| entry.lots > 0)
        {
            let heading = headings
                .extract_if(.., |(line, _)| *line == index)
                .next()
                .map(|(_, heading)| heading.into());
            placements[index].push(Placement { order_on, lots, reason, heading });
            placed[index] += lots;
        }
    }
    placements
}

/// One line's part of an order. Values are in the reporting currency.
#[derive(Clone, Copy)]
struct Entry {
    lots: u64,
    /// Before any filling up.
    due: u64,
    reason: Reason,
    value: f64,
}

struct Order<'o> {
    company: &'o Company,
    rules: &'o OrderRules,
    lines: &'o [Line<'o>],
    /// By the orders before.
    placed: &'o [u64],
    order_on: NaiveDate,
    entries: Vec<Entry>,
}

/// What was added, and why.
#[derive(Clone, Copy, Default)]
struct Filled {
    for_minimum: f64,
    for_freight: f64,
    /// What it would cost to hold the goods that earn free freight, where that is too much.
    too_dear: Option<f64>,
}

impl Line<'_> {
    fn can_go_on(&self, day: NaiveDate) -> bool {
        let has_started = || {
            self.lot.contract.valid_from.is_none_or(|from| from <= day)
                || contract_on(self.lot, self.contracts, day).is_some()
        };
        self.timing.knows_stock() && has_started()
    }

    fn on(&self, day: NaiveDate, lots: u64) -> OrderLine<'_> {
        let contract = contract_on(self.lot, self.contracts, day).unwrap_or(self.lot.contract);
        OrderLine::new(self.lot, contract, Placement::due(day, lots))
    }

    fn value(&self, day: NaiveDate, lots: u64) -> f64 {
        if lots == 0 {
            0.0
        } else {
            to_float(self.on(day, lots).amount) * self.lot.contract.exchange_rate
        }
    }
}

impl Order<'_> {
    fn value(&self) -> f64 {
        self.entries.iter().map(|entry| entry.value).sum()
    }

    fn fill(&mut self) -> Filled {
        let (rules, due, mut filled) = (self.rules, self.value(), Filled::default());
        if !rules.reaches_minimum(due) {
            self.add_until(
                |value| rules.reaches_minimum(value),
                |is_due| Reason::FillsMinimum { is_due },
            );
            filled.for_minimum = self.value() - due;
        }
        let (value, freight) = (self.value(), to_float(rules.freight_on(self.value())));
        if freight > 0.0 && rules.free_freight_value.is_some() {
            let before = self.entries.clone();
            let is_free = |value| rules.freight_on(value).is_zero();
            let holding = self.add_until(is_free, |is_due| Reason::EarnsFreeFreight { is_due });
            if is_free(self.value()) && holding < freight {
                filled.for_freight = self.value() - value;
            } else {
                filled.too_dear = is_free(self.value()).then_some(holding);
                self.entries = before;
            }
        }
        filled
    }

    /// Adds the lot that would be needed soonest, again and again. Returns the cost of holding them early.
    fn add_until(&mut self, is_enough: impl Fn(f64) -> bool, reason: fn(bool) -> Reason) -> f64 {
        let (lines, order_on) = (self.lines, self.order_on);
        let next_lot = |index: usize, lots: u64| {
            let (line, total) = (&lines[index], self.placed[index] + lots);
            let is_allowed = line.can_go_on(order_on)
                && line.lot.next.packs.saturating_mul(lots + 1) <= line.lot.contract.sizes.most()
                && line.lot.next.costing.unit_cost > 0.0
                && line.timing.can_sell(order_on, total + 1)
                && contract_on(line.lot, line.contracts, order_on).is_some();
            // The bits of a float that is not negative sort as the float does.
            is_allowed.then(|| {
                Reverse((line.timing.days_covered(order_on, total).max(0.0).to_bits(), index))
            })
        };
        let mut soonest: BinaryHeap<_> = self
            .entries
            .iter()
            .enumerate()
            .filter_map(|(index, entry)| next_lot(index, entry.lots))
            .collect();
        let (mut value, mut holding) = (self.value(), 0.0);
        for _ in 0..MOST_STEPS {
            let Some(Reverse((early, index))) = soonest.pop().filter(|_| !is_enough(value)) else {
                break;
            };
            let (line, entry) = (&lines[index], &mut self.entries[index]);
            let raised = line.value(order_on, entry.lots + 1);
            value += raised - entry.value;
            *entry = Entry {
                lots: entry.lots + 1,
                value: raised,
                reason: reason(entry.due > 0),
                ..*entry
            };
            let costing = &line.lot.next.costing;
            holding += line.carrying_cost * costing.cycle.quantity * years(f64::from_bits(early));
            soonest.extend(next_lot(index, entry.lots));
        }
        holding
    }

    /// One for each currency, with the line that carries it. The one of most value bears the freight.
    fn headings(&self, cycle: OrderCycle, filled: Filled) -> Vec<(usize, Heading)> {
        let mut parts: Vec<(usize, f64)> = Vec::new();
        let currency = |index: usize| self.lines[index].lot.contract.currency;
        for (index, entry) in self.entries.iter().enumerate().filter(|(_, entry)| entry.lots > 0) {
            match parts.iter_mut().find(|(first, _)| currency(*first) == currency(index)) {
                Some((_, value)) => *value += entry.value,
                None => parts.push((index, entry.value)),
            }
        }
        parts.sort_by(|a, b| b.1.total_cmp(&a.1));
        let (value, explanation) = (self.value(), self.explanation(cycle, filled, parts.len()));
        let lacking = (!self.rules.reaches_minimum(value))
            .then(|| self.company.currency.amount(to_float(self.rules.min_value) - value));
        let heading = |(place, (index, _)): (usize, (usize, f64))| {
            let contract = self.lines[index].lot.contract;
            let freight = if place == 0 { self.rules.freight_on(value) } else { Decimal::ZERO };
            let freight = match contract.currency == self.company.currency {
                true => contract.currency.round(freight),
                false => contract.currency.amount(to_float(freight) / contract.exchange_rate),
            };
            (
                index,
                Heading {
                    freight,
                    lacking: lacking.filter(|_| place == 0),
                    explanation: explanation.clone(),
                },
            )
        };
        parts.into_iter().enumerate().map(heading).collect()
    }

    fn explanation(&self, cycle: OrderCycle, filled: Filled, currencies: usize) -> String {
        let (rules, value, currency) = (self.rules, self.value(), self.company.currency);
        let money = |amount: f64| currency.worded(currency.amount(amount));
        let due = self.entries.iter().filter(|entry| entry.due > 0).count();
        let verb = if due == 1 { "is" } else { "are" };
        let mut text = format!(
            "This supplier's orders go {cycle}, and {} {verb} due.",
            counted(due as f64, "line")
        );
        let mut say = |sentence: std::fmt::Arguments| _ = write!(text, " {sentence}");
        if self.entries.iter().any(|entry| entry.reason == Reason::BeforeClosure) {
            say(format_args!("It also covers the days on which the supplier is closed."));
        }
        if currencies > 1 {
            say(format_args!("With its other currencies, the order comes to {}.", money(value)));
        }
        let minimum = currency.worded(rules.min_value);
        if !rules.reaches_minimum(value) {
            say(format_args!(
                "It stays under the minimum of {minimum}, since no more would sell in time; add to it by hand."
            ));
        } else if filled.for_minimum > 0.0 {
            say(format_args!(
                "It is filled up by {} with what is needed soonest, to reach the minimum of {minimum}.",
                money(filled.for_minimum)
            ));
        }
        let (freight, free) = (
            currency.worded(rules.freight),
            currency.worded(rules.free_freight_value.unwrap_or_default()),
        );
        if filled.for_freight > 0.0 {
            say(format_args!(
                "It is filled up by {} to reach free freight at {free}, which saves {freight}.",
                money(filled.for_freight)
            ));
        } else if let Some(holding) = filled.too_dear {
            say(format_args!(
                "It pays freight of {freight}, since reaching free freight at {free} would cost {} in holding.",
                money(holding)
            ));
        }
        text
    }
}
