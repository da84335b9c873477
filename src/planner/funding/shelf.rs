//! One SKU's chances to order, and what any set of lines on them costs and does to the cash.

use std::ops::Range;
use std::sync::Arc;

use chrono::NaiveDate;

use super::prices::{Outflows, Worth};
use crate::planner::business::contract::{Contract, Packs};
use crate::planner::lots::paying::PaymentKind;
use crate::planner::orders::proposal::{BUDGET_DAYS, Proposal};
use crate::planner::units::money::to_float;
use crate::planner::units::time::{round_down, round_up, years};

/// Each day on which a line is paid, and the share of its amount.
pub type Dues = Arc<Vec<(i32, f64)>>;

/// Days count from the run's as-of date. Money is in the reporting currency.
pub struct Shelf {
    pub sku: String,
    pub proposal: Proposal,
    /// One for each of the proposal's sources.
    pub vendors: Vec<Vendor>,
    /// The proposal's day 0. It is negative if that was planned on an earlier day.
    pub start: i32,
    /// That of the first line that was proposed.
    pub unit_cost: f64,
    /// By arrival.
    pub slots: Vec<Slot>,
    /// The lines that were proposed, and what they come to. Its missed receipts are not kept.
    pub wanted: Course,
    /// Those that a line may reach, in rising order.
    pub levels: Vec<f64>,
}

pub struct Vendor {
    pub contract: Arc<Contract>,
    pub pack: f64,
    /// From each quantity on, the price of a unit.
    pub prices: Vec<(f64, f64)>,
    /// What 1 of an invoice takes from the account.
    pub with_vat: f64,
}

/// A day on which goods can come.
pub struct Slot {
    pub arrives: i32,
    /// The open orders that come then.
    pub receipts: f64,
    pub chance: Option<Chance>,
}

/// A day on which a line can go to a vendor.
pub struct Chance {
    pub vendor: usize,
    pub order_day: i32,
    /// The place of the proposal's line on this day.
    pub wanted: Option<usize>,
    /// The purchase order that it would be on, where the supplier charges for one or has a minimum.
    /// Without one, the line must bear all that by itself.
    pub order: Option<usize>,
    pub fewest: Packs,
    pub when_due: Dues,
    pub with_discount: Option<Dues>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Line {
    pub slot: usize,
    pub units: f64,
    /// What own lines have raised net stock by, with this one.
    pub level: f64,
    pub takes_discount: bool,
}

/// A line that is to reach a level, in whatever packs that takes.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub slot: usize,
    pub level: f64,
    pub takes_discount: bool,
}

/// Where a course stands, as it comes to a target.
struct Stand {
    target: f64,
    net: f64,
    level: f64,
    bought: f64,
    pack: f64,
}

/// What some lines lead to, up to the proposal's end.
#[derive(Clone, Debug, Default)]
pub struct Course {
    pub lines: Vec<Line>,
    /// At today's value.
    pub cost: f64,
    /// What the search adds to that: the time for which customers wait, and whatever is saved by
    /// carrying less than the safety stock or by never making up the rest.
    pub steering: f64,
    pub short: f64,
    /// What is [counted](crate::planner::orders::proposal::Goods::counted) at the end.
    pub left: f64,
    /// Net stock at the first slot, before any line.
    pub first_net: f64,
    pub outflows: Outflows,
    /// The part of those that is receipts which do not come.
    pub missed_receipts: Vec<f64>,
}

impl Vendor {
    pub fn price_at(&self, units: f64) -> f64 {
        self.prices.iter().rfind(|&&(from, _)| from <= units + 1e-9).unwrap_or(&self.prices[0]).1
    }
}

impl Chance {
    pub fn is_in_budget(&self) -> bool {
        self.order_day < BUDGET_DAYS.cast_signed()
    }

    pub fn dues(&self, takes_discount: bool) -> &Dues {
        self.with_discount.as_ref().filter(|_| takes_discount).unwrap_or(&self.when_due)
    }
}

impl Shelf {
    pub fn chance(&self, line: &Line) -> &Chance {
        self.slots[line.slot].chance.as_ref().expect("a line is on a slot that has a chance")
    }

    pub fn value(&self, line: &Line) -> f64 {
        line.units * self.vendors[self.chance(line).vendor].price_at(line.units)
    }

    /// The value that each line puts on a shared order. Even a free one keeps its order there.
    pub fn on_orders(&self, lines: &[Line]) -> impl Iterator<Item = (usize, f64)> {
        lines.iter().filter_map(|line| Some((self.chance(line).order?, self.value(line).max(1e-3))))
    }

    pub fn day_of(&self, date: NaiveDate) -> i32 {
        self.start + (date - self.proposal.as_of).num_days() as i32
    }

    pub fn ends(&self) -> i32 {
        self.start + self.proposal.ends
    }

    pub fn sold_by(&self, day: i32) -> f64 {
        self.proposal.goods.sold_by(day - self.start)
    }

    /// What one unit in stock costs over some days, with interest.
    pub fn carrying(&self, worth: &Worth, days: Range<i32>) -> f64 {
        let (first, last) = (worth.on(days.start), worth.on(days.end));
        self.unit_cost * (first - last)
            + self.proposal.goods.holding * years(days.end - days.start) * first.midpoint(last)
    }

    /// What a unit that is left at the end saves on the next line.
    pub fn worth_at_end(&self, worth: &Worth) -> f64 {
        let last =
            self.slots.iter().rev().find_map(|slot| Some((slot.arrives, slot.chance.as_ref()?)));
        let (arrives, chance) = last.expect("a shelf has a line");
        let dues = chance.dues(true).iter();
        self.unit_cost
            * dues.map(|&(day, share)| share * worth.on(day + self.ends() - arrives)).sum::<f64>()
    }

    /// That of one more line, if it ends below the proposed `level` with no next line to join.
    pub fn cost_of_making_up(&self, level: f64) -> f64 {
        let lacking = self.wanted.lines.last().map_or(0.0, |line| line.level - level);
        let is_left_open = self.proposal.next.is_none() && lacking >= self.vendors[0].pack.min(1.0);
        if is_left_open { self.proposal.sources[0].line_cost } else { 0.0 }
    }

    /// What a receipt that is missed counts for. A lost one is the shortage cost and the goods.
    pub fn worth_of_receipt(&self) -> f64 {
        let goods = &self.proposal.goods;
        match goods.loses_sales {
            true => goods.shortage_cost + self.unit_cost,
            false => goods.selling_price.max(self.unit_cost),
        }
    }

    /// The level that `lines` have reached by a slot.
    pub fn level_at(lines: &[Line], slot: usize) -> f64 {
        lines[..lines.partition_point(|line| line.slot <= slot)]
            .last()
            .map_or(0.0, |line| line.level)
    }

    pub fn bought_by(lines: &[Line], slot: usize) -> f64 {
        lines.iter().take_while(|line| line.slot <= slot).map(|line| line.units).sum()
    }

    /// The proposal's line, if this is the same.
    pub fn as_wanted(&self, line: &Line) -> Option<usize> {
        let chance = self.chance(line);
        chance.wanted.filter(|&place| {
            (to_float(self.proposal.lines[place].quantity) - line.units).abs() < 1e-9 * line.units
                && line.takes_discount == chance.with_discount.is_some()
        })
    }

    pub fn as_proposed(&self, worth: &Worth) -> Course {
        self.follow(worth, |slot, _| {
            let chance = self.slots[slot].chance.as_ref()?;
            let units = to_float(self.proposal.lines[chance.wanted?].quantity);
            Some((units, chance.with_discount.is_some()))
        })
    }

    pub fn course_of(&self, lines: &[Line], worth: &Worth) -> Course {
        self.follow(worth, |slot, _| {
            let line = &lines[lines.binary_search_by_key(&slot, |line| line.slot).ok()?];
            Some((line.units, line.takes_discount))
        })
    }

    pub fn reaching(&self, targets: &[Target], worth: &Worth) -> Course {
        let goods = &self.proposal.goods;
        self.in_packs(targets, worth, |Stand { target, net, level, pack, .. }| {
            let units = goods.counted(net + target - level) - goods.counted(net);
            // A forecast that scatters is not worth a pack for its last half of a unit.
            round_up((units - if goods.spread > 0.0 { pack.min(1.0) / 2.0 } else { 0.0 }) / pack)
        })
    }

    /// The same, where each level is the most units that may have been bought in all.
    pub fn buying(&self, targets: &[Target], worth: &Worth) -> Course {
        self.in_packs(targets, worth, |Stand { target, bought, pack, .. }| {
            round_down((target - bought) / pack)
        })
    }

    /// Lines of the packs that each target `needs`. They never add up to more than was proposed by then.
    fn in_packs(&self, targets: &[Target], worth: &Worth, needs: impl Fn(Stand) -> f64) -> Course {
        let mut bought = 0.0;
        self.follow(worth, |slot, (net, level)| {
            let target = &targets[targets.binary_search_by_key(&slot, |one| one.slot).ok()?];
            let chance = self.slots[slot].chance.as_ref()?;
            let Vendor { pack, contract, .. } = &self.vendors[chance.vendor];
            let most = round_down((Self::bought_by(&self.wanted.lines, slot) - bought) / pack);
            let need = needs(Stand { target: target.level, net, level, bought, pack: *pack });
            let packs = need.max(chance.fewest as f64).min(most).min(contract.sizes.most() as f64);
            (need > 0.0 && packs >= chance.fewest as f64).then(|| {
                bought += packs * pack;
                (packs * pack, target.takes_discount && chance.with_discount.is_some())
            })
        })
    }

    /// At each slot, `decide` gets the net stock and the level, and gives the units of any line and
    /// whether it takes the discount.
    fn follow(
        &self,
        worth: &Worth,
        mut decide: impl FnMut(usize, (f64, f64)) -> Option<(f64, bool)>,
    ) -> Course {
        let goods = &self.proposal.goods;
        let mut walk = Walk::new(self, worth);
        let mut level = 0.0;
        for (index, slot) in self.slots.iter().enumerate() {
            walk.sell_until(slot.arrives);
            walk.receive(slot.receipts);
            if index == 0 {
                walk.course.first_net = walk.net;
            }
            if let Some((units, takes_discount)) = decide(index, (walk.net, level)) {
                level += walk.receive(units);
                walk.pay(Line { slot: index, units, level, takes_discount });
            }
        }
        walk.sell_until(self.ends());
        let Walk { mut course, net, .. } = walk;
        course.left = goods.counted(net);
        course.steering += self.cost_of_making_up(level);
        let collected = self.worth_of_receipt() * worth.on(self.ends() + goods.collection_days);
        course.cost -= course.left * self.worth_at_end(worth) + goods.waiting(net) * collected;
        let days = course.outflows.by_day.iter_mut().zip(&course.missed_receipts);
        days.for_each(|(total, missed)| *total += missed);
        course
    }
}

/// A course so far.
struct Walk<'s> {
    shelf: &'s Shelf,
    worth: &'s Worth,
    course: Course,
    day: i32,
    net: f64,
}

impl<'s> Walk<'s> {
    fn new(shelf: &'s Shelf, worth: &'s Worth) -> Self {
        let goods = &shelf.proposal.goods;
        Self {
            shelf,
            worth,
            course: Course {
                outflows: Outflows::none(worth),
                missed_receipts: vec![0.0; worth.days],
                ..Course::default()
            },
            day: shelf.start,
            net: goods.net_with(goods.opening),
        }
    }

    /// Day by day where missed receipts bear on a floor, and else in one step.
    fn sell_until(&mut self, end: i32) {
        let (shelf, goods) = (self.shelf, &self.shelf.proposal.goods);
        while self.day < end {
            let (day, sold) = (self.day, shelf.sold_by(self.day));
            let mut until = end;
            let mut spell = goods.spell(self.net, shelf.sold_by(end) - sold);
            if spell.short > 1e-3
                && end > day + 1
                && day + goods.collection_days < self.worth.days as i32
            {
                until = day + 1;
                spell = goods.spell(self.net, shelf.sold_by(until) - sold);
            }
            let worth = self.worth.on(day.midpoint(until));
            self.course.cost += worth * goods.holding * years(until - day) * spell.mean_held;
            self.course.cost +=
                if goods.loses_sales { 0.0 } else { worth * goods.shortage_cost * spell.short };
            self.course.steering += shelf.carrying(self.worth, day..until) * spell.mean_lacking;
            self.course.steering += goods.cost_of_wait(until - day) * spell.mean_waiting;
            self.course.short += spell.short;
            self.miss(day, spell.short);
            (self.day, self.net) = (until, self.net - (shelf.sold_by(until) - sold));
        }
    }

    /// What that raises net stock by.
    fn receive(&mut self, units: f64) -> f64 {
        let (goods, before) = (&self.shelf.proposal.goods, self.net);
        if units > 0.0 {
            self.net = goods.net_with(goods.counted(before) + units);
            self.miss(self.day, goods.waiting(self.net) - goods.waiting(before));
        }
        self.net - before
    }

    fn miss(&mut self, day: i32, units: f64) {
        let goods = &self.shelf.proposal.goods;
        let day = day + goods.collection_days;
        self.course.cost += units * self.shelf.worth_of_receipt() * self.worth.on(day);
        if let Some(missed) =
            usize::try_from(day).ok().and_then(|day| self.course.missed_receipts.get_mut(day))
        {
            *missed += units * goods.selling_price;
        }
    }

    fn pay(&mut self, line: Line) {
        let Self { shelf, worth, course, .. } = self;
        let (chance, value) = (shelf.chance(&line), shelf.value(&line));
        let Vendor { contract, with_vat, .. } = &shelf.vendors[chance.vendor];
        let (order_cost, freight) = match chance.order {
            Some(_) => (0.0, 0.0),
            None => (contract.rules().order_cost, to_float(contract.rules().freight_on(value))),
        };
        let line_cost = shelf.proposal.sources[chance.vendor].line_cost;
        course.cost += (line_cost + order_cost) * worth.on(chance.order_day);
        course.outflows.ordered += if chance.is_in_budget() { value + freight } else { 0.0 };
        let mut pay = |day: i32, amount: f64| {
            course.cost += amount * worth.on(day);
            course.outflows.add(day, amount * with_vat);
        };
        let dues = chance.dues(line.takes_discount);
        pay(dues[0].0, freight);
        match shelf.as_wanted(&line) {
            Some(place) => {
                let payments = shelf.proposal.lines[place].payments.iter();
                for payment in payments.filter(|one| one.kind == PaymentKind::SupplierPayment) {
                    pay(
                        shelf.day_of(payment.pay_on),
                        to_float(payment.amount()) * contract.exchange_rate,
                    );
                }
            }
            None => dues.iter().for_each(|&(day, share)| pay(day, share * value)),
        }
        course.lines.push(line);
    }
}

impl From<&Line> for Target {
    fn from(&Line { slot, level, takes_discount, .. }: &Line) -> Self {
        Self { slot, level, takes_discount }
    }
}
