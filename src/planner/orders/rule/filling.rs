//! A supplier's purchase orders: the lines that are due, filled up to its minimum or to free freight.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt::Write;

use chrono::NaiveDate;
use itertools::Itertools;
use rust_decimal::Decimal;

use crate::planner::business::company::Company;
use crate::planner::business::contract::Packs;
use crate::planner::business::order_rules::{OrderCycle, OrderRules, SUM_TOLERANCE};
use crate::planner::orders::next_order::{Heading, OrderLine, Reason};
use crate::planner::orders::suppliers::Line;
use crate::planner::units::money::to_float;
use crate::planner::units::time::years;
use crate::planner::units::words::counted;

/// Lots of next to no value could otherwise be added for ever.
const MOST_STEPS: usize = 100_000;

/// An order is filled up with a whole lot, unless that takes it past its target by more than this share.
const MOST_EXCESS: f64 = 0.25;

/// For each line, its places on the orders of `days`, of which the last only ends the one before.
pub fn place<'a>(
    company: &Company,
    rules: &OrderRules,
    cycle: OrderCycle,
    lines: &[Line<'_, 'a>],
    days: &[NaiveDate],
) -> Vec<Vec<OrderLine<'a>>> {
    let (mut ordered, mut placed) = (vec![Vec::new(); lines.len()], vec![0.0; lines.len()]);
    let unknown = lines.iter().filter(|line| !line.supply.timing.knows_stock());
    let unlisted: f64 = unknown.map(|line| line.supply.lot.costing.costs.purchases).sum();
    let unlisted = unlisted * years(cycle.days());
    for &[order_on, next_on] in days.array_windows() {
        let entry = |(Line { supply, .. }, &placed): (&Line<'_, 'a>, &f64)| {
            supply.timing.knows_stock().then(|| supply.due(order_on, next_on, placed)).flatten()
        };
        let entries = lines.iter().zip(&placed).map(entry).collect_vec();
        let due = entries.iter().flatten().count();
        if due == 0 {
            continue;
        }
        let mut order =
            Order { company, rules, lines, placed: &placed, order_on, entries, due, unlisted };
        let filled = order.fill();
        for (index, heading) in order.headings(cycle, filled) {
            order.entries[index].as_mut().expect("a heading is on a line").heading =
                Some(heading.into());
        }
        for (index, entry) in order.entries.into_iter().enumerate() {
            let Some(entry) = entry else { continue };
            placed[index] += lines[index].supply.lots_in(entry.quantity);
            ordered[index].push(entry);
        }
    }
    ordered
}

/// Values are in the reporting currency.
struct Order<'o, 'a> {
    company: &'o Company,
    rules: &'o OrderRules,
    lines: &'o [Line<'o, 'a>],
    /// The lots of the orders before.
    placed: &'o [f64],
    order_on: NaiveDate,
    /// One for each line.
    entries: Vec<Option<OrderLine<'a>>>,
    /// How many there were before any filling up.
    due: usize,
    /// What the lines whose stock is unknown bring to a mean order.
    unlisted: f64,
}

/// What was added, and why.
#[derive(Clone, Copy, Default)]
struct Filled {
    for_minimum: f64,
    for_freight: f64,
    /// What it would cost to hold the goods that earn free freight, where that is too much.
    too_dear: Option<f64>,
}

impl<'a> Order<'_, 'a> {
    fn value(&self) -> f64 {
        self.entries.iter().flatten().map(OrderLine::value).sum()
    }

    /// Filling such an order up would pile up the few lines that are listed.
    fn rests_on_unlisted_lines(&self) -> bool {
        self.rules.reaches_minimum(self.unlisted)
    }

    fn fill(&mut self) -> Filled {
        let (rules, due, mut filled) = (self.rules, self.value(), Filled::default());
        if !rules.reaches_minimum(due) && !self.rests_on_unlisted_lines() {
            self.add_until(to_float(rules.min_value), |is_due| Reason::FillsMinimum { is_due });
            filled.for_minimum = self.value() - due;
        }
        let (value, freight) = (self.value(), to_float(rules.freight_on(self.value())));
        if let Some(free) = rules.free_freight_value.filter(|_| freight > 0.0) {
            let before = self.entries.clone();
            let is_free = |value| rules.freight_on(value).is_zero();
            let holding =
                self.add_until(to_float(free), |is_due| Reason::EarnsFreeFreight { is_due });
            if is_free(self.value()) && holding < freight {
                filled.for_freight = self.value() - value;
            } else {
                filled.too_dear = is_free(self.value()).then_some(holding);
                self.entries = before;
            }
        }
        filled
    }

    /// Adds what would be needed soonest, again and again. Returns the cost of holding it early.
    fn add_until(&mut self, target: f64, reason: fn(bool) -> Reason) -> f64 {
        let mut soonest: BinaryHeap<_> =
            (0..self.lines.len()).map(|index| self.turn(index)).collect();
        let (mut value, mut holding, mut oversize) = (self.value(), 0.0, Vec::new());
        let worth = |entry: &Option<OrderLine>| entry.as_ref().map_or(0.0, OrderLine::value);
        for _ in 0..MOST_STEPS {
            if value + SUM_TOLERANCE >= target {
                break;
            }
            let (index, raised) = match soonest.pop() {
                Some(Reverse((_, index))) => {
                    let Some(raised) = self.raised(index, target - value, target) else { continue };
                    // A line whose smallest order would dwarf this one is the last resort.
                    if value + raised.value() - worth(&self.entries[index]) > 2.0 * target {
                        oversize.push((index, raised));
                        continue;
                    }
                    (index, raised)
                }
                None => {
                    let least =
                        oversize.drain(..).min_by(|a, b| a.1.value().total_cmp(&b.1.value()));
                    let Some(least) = least else { break };
                    least
                }
            };
            let early = self.days_covered(index);
            let before = self.entries[index].take();
            let added =
                raised.quantity - before.as_ref().map_or(Decimal::ZERO, |line| line.quantity);
            value += raised.value() - worth(&before);
            holding += self.lines[index].carrying_cost * to_float(added) * years(early);
            let is_due = before.is_some_and(|line| line.reason.is_due());
            self.entries[index] = Some(OrderLine { reason: reason(is_due), ..raised });
            soonest.push(self.turn(index));
        }
        holding
    }

    /// The bits of a float that is not negative sort as the float does.
    fn turn(&self, index: usize) -> Reverse<(u64, usize)> {
        Reverse((self.days_covered(index).to_bits(), index))
    }

    /// How long the line can do without more than it has on this order.
    fn days_covered(&self, index: usize) -> f64 {
        let supply = &self.lines[index].supply;
        let own = self.entries[index].as_ref().map_or(0.0, |line| supply.lots_in(line.quantity));
        supply.timing.days_covered(self.order_on, self.placed[index] + own).max(0.0)
    }

    /// The line with one lot more, or with less where that closes the `gap` or no more would sell.
    fn raised(&self, index: usize, gap: f64, target: f64) -> Option<OrderLine<'a>> {
        let (supply, placed, order_on) =
            (&self.lines[index].supply, self.placed[index], self.order_on);
        let contract = supply.contract(order_on).filter(|contract| {
            supply.timing.knows_stock()
                && contract.is_in_force(order_on)
                && !contract.unit_cost.is_zero()
        })?;
        let sizes = contract.sizes;
        let line = |packs| OrderLine::new(supply.lot, contract, order_on, sizes.quantity(packs));
        let (has, worth) = self.entries[index]
            .as_ref()
            .map_or((0, 0.0), |line| (sizes.packs_to_reach(line.quantity), line.value()));
        let room = supply.timing.lots_that_keep(order_on, placed);
        let room = room.min(supply.lots_left(contract, order_on, placed));
        let (fewest, most) =
            (sizes.fewest().max(has + 1), sizes.most().min(supply.packs_within(contract, room)));
        if fewest > most {
            return None;
        }
        let with_lot = has + sizes.packs_to_reach(supply.lot.next_quantity());
        let packs = with_lot.clamp(fewest, most);
        let whole = line(packs);
        if packs == with_lot && whole.value() - worth - gap <= MOST_EXCESS * target {
            return Some(whole);
        }
        let enough = ((worth + gap - SUM_TOLERANCE) / whole.value() * packs as f64).ceil() as Packs;
        Some(line(enough.clamp(fewest, packs)))
    }

    /// One for each currency, with the line that carries it. The one of most value bears the freight.
    fn headings(&self, cycle: OrderCycle, filled: Filled) -> Vec<(usize, Heading)> {
        let mut parts: Vec<(usize, f64)> = Vec::new();
        let currency = |index: usize| self.lines[index].supply.lot.contract.currency;
        for (index, entry) in self.entries.iter().enumerate() {
            let Some(entry) = entry else { continue };
            match parts.iter_mut().find(|(first, _)| currency(*first) == currency(index)) {
                Some((_, value)) => *value += entry.value(),
                None => parts.push((index, entry.value())),
            }
        }
        parts.sort_by(|a, b| b.1.total_cmp(&a.1));
        let (value, explanation) = (self.value(), self.explanation(cycle, filled, parts.len()));
        let lacking = (!self.rules.reaches_minimum(value) && !self.rests_on_unlisted_lines())
            .then(|| self.company.currency.amount(to_float(self.rules.min_value) - value));
        let heading = |(place, (index, _)): (usize, (usize, f64))| {
            let contract = self.lines[index].supply.lot.contract;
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
        let due = self.due;
        let verb = if due == 1 { "is" } else { "are" };
        let mut text = format!(
            "This supplier's orders go {cycle}, and {} {verb} due.",
            counted(due as f64, "line")
        );
        let mut say = |sentence: std::fmt::Arguments| _ = write!(text, " {sentence}");
        if self.entries.iter().flatten().any(|entry| entry.reason == Reason::BeforeClosure) {
            say(format_args!("It also covers the days on which the supplier is closed."));
        }
        if currencies > 1 {
            say(format_args!("With its other currencies, the order comes to {}.", money(value)));
        }
        let minimum = currency.worded(rules.min_value);
        if !rules.reaches_minimum(value) && self.rests_on_unlisted_lines() {
            say(format_args!(
                "It reaches the minimum of {minimum} only with the items whose stock is not known; add those by hand."
            ));
        } else if !rules.reaches_minimum(value) {
            say(format_args!(
                "It stays under the minimum of {minimum}, since no line can be raised within its limits; add to it by hand."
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
