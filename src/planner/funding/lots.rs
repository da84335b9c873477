//! One SKU's best lines at given prices of cash, by a dynamic programme over its slots and levels.

use super::prices::{Prices, Worth};
use super::shelf::{Chance, Line, Shelf, Slot, Target};
use crate::planner::units::money::to_float;
use crate::planner::units::time::years;

/// What it counts for to cut 1 from the first week, whose lines are final. It only decides near ties.
pub const HASTE: f64 = 1e-3;

/// What it counts for to get back to what was proposed, as a share of a line. It spares the next line a change.
const TIDINESS: f64 = 5e-4;

/// What a shelf's lines are chosen under.
#[derive(Clone, Copy)]
pub struct Market<'m> {
    pub worth: &'m Worth,
    pub prices: &'m Prices,
    /// For each purchase order, whether no line may go on it.
    pub closed: &'m [bool],
    /// Its present lines, and what it may take beyond them from each row.
    pub within: Option<(&'m [Line], &'m [f64])>,
}

/// It goes back from the last slot. Its lists have an entry for each level that the slot allows.
struct Programme<'p> {
    shelf: &'p Shelf,
    market: Market<'p>,
    weight: f64,
    bare: Vec<f64>,
    /// The least cost from this slot on, for a shelf that comes to it at each level.
    costs: Vec<f64>,
    /// The same for one that leaves it at each level.
    later: Vec<f64>,
    counted: Vec<f64>,
    /// The worth of the receipts that wait for goods.
    waiting: Vec<f64>,
}

/// The level that a line goes to, and whether it takes the discount.
type Step = Option<(u16, bool)>;

impl<'p> Programme<'p> {
    fn at_end(shelf: &'p Shelf, market: Market<'p>, weight: f64) -> Self {
        let (goods, worth, bare) = (&shelf.proposal.goods, market.worth, shelf.bare_stock());
        let unit = shelf.worth_at_end(worth);
        let receipt = shelf.worth_of_receipt() * worth.on(shelf.ends() + goods.collection_days);
        let cost = |&level: &f64| {
            let net = level + bare[shelf.slots.len()];
            shelf.cost_of_making_up(level)
                - goods.counted(net) * unit
                - goods.waiting(net) * receipt
        };
        let costs = shelf.levels.iter().map(cost).collect();
        Self {
            shelf,
            market,
            weight,
            bare,
            costs,
            later: Vec::new(),
            counted: Vec::new(),
            waiting: Vec::new(),
        }
    }

    /// Goes back over the days from a slot to the next, with the lowest `count` levels.
    fn sell(&mut self, slot: usize, count: usize) {
        let Self { shelf, market: Market { worth, prices, .. }, weight, .. } = *self;
        let (goods, from) = (&shelf.proposal.goods, shelf.slots[slot].arrives);
        let to = shelf.slots.get(slot + 1).map_or(shelf.ends(), |next| next.arrives);
        let receipt_on = |day: i32| {
            let day = day + goods.collection_days;
            shelf.worth_of_receipt() * worth.on(day)
                + goods.selling_price * prices.of_cash_on(day) / weight
        };
        let (sales, middle) = (shelf.sold_by(to) - shelf.sold_by(from), from.midpoint(to));
        let (held, lacking) =
            (worth.on(middle) * goods.holding * years(to - from), shelf.carrying(worth, from..to));
        let short = receipt_on(middle)
            + if goods.loses_sales { 0.0 } else { goods.shortage_cost * worth.on(middle) };
        self.costs.truncate(count);
        self.counted.clear();
        self.waiting.clear();
        for (cost, level) in self.costs.iter_mut().zip(&shelf.levels) {
            let net = level + self.bare[slot];
            let spell = goods.spell(net, sales);
            *cost += spell.mean_held * held + spell.mean_lacking * lacking + spell.short * short;
            *cost += spell.mean_waiting * goods.cost_of_wait(to - from);
            self.counted.push(goods.counted(net));
            self.waiting.push(goods.waiting(net) * receipt_on(from));
        }
        self.later.clone_from(&self.costs);
    }

    /// The rest comes when stock calls for it, as a later run would have it, and at the latest with
    /// the next line that was proposed.
    fn insist(&mut self, slot: usize, chance: &Chance, proposed: usize) {
        let shelf = self.shelf;
        let safe = (shelf.proposal.goods.safety_stock - 1.0).max(0.0) - self.bare[slot + 1];
        let needed = if chance.wanted.is_some() {
            proposed
        } else {
            shelf.levels_up_to(safe - 2e-6).min(proposed)
        };
        let most = self.counted[proposed] - shelf.least_units(chance) + 1e-6;
        let can_order = self.counted.partition_point(|&units| units <= most);
        self.costs[..can_order.min(needed)].fill(f64::INFINITY);
        self.later[..needed].fill(f64::INFINITY);
    }

    /// Gives each level in `steps` the line that lowers its cost most, to another of those levels.
    fn order(&mut self, Tier { least, fixed, unit, takes_discount }: Tier, steps: &mut [Step]) {
        let value = |level: usize| unit * self.counted[level] + self.waiting[level];
        let (mut next, mut goal) = (steps.len(), (f64::INFINITY, 0));
        for (level, step) in steps.iter_mut().enumerate().rev() {
            while next > level + 1 && self.counted[next - 1] - self.counted[level] >= least - 1e-6 {
                next -= 1;
                let cost = self.later[next] + value(next);
                goal = if cost < goal.0 { (cost, next) } else { goal };
            }
            let cost = fixed + goal.0 - value(level);
            if cost < self.costs[level] - 1e-9 {
                (self.costs[level], *step) = (cost, Some((goal.1 as u16, takes_discount)));
            }
        }
    }
}

impl Shelf {
    /// `weight` is how many times its own costs count.
    pub fn best_targets(&self, market: Market, weight: f64) -> Vec<Target> {
        let (mut programme, width) = (Programme::at_end(self, market, weight), self.levels.len());
        let (ceilings, caps) = (self.ceilings(&programme.bare), self.caps(market));
        let (mut steps, mut is_cash_free) = (vec![None; self.slots.len() * width], true);
        for (index, slot) in self.slots.iter().enumerate().rev() {
            programme.sell(index, self.levels_up_to(ceilings[index]));
            let Some(chance) = &slot.chance else { continue };
            let proposed = self.levels_up_to(Self::level_at(&self.wanted.lines, index)) - 1;
            is_cash_free &=
                caps[index] >= self.levels[proposed] - 1e-6 && !is_priced(chance, market);
            if chance.order.is_some_and(|order| market.closed[order]) {
                continue;
            }
            programme.later[proposed] -= TIDINESS * self.value(&self.wanted.lines[0]);
            let is_alone = chance.order.is_none()
                && self.vendors[chance.vendor].contract.rules().shares_costs();
            if is_cash_free && !is_alone {
                programme.insist(index, chance, proposed);
            }
            let reachable = self.levels_up_to(ceilings[index].min(caps[index]));
            for tier in self.tiers(chance, market, weight) {
                programme.order(tier, &mut steps[index * width..][..reachable]);
            }
        }
        let mut level = 0;
        let target = |(slot, steps): (usize, &[Step])| {
            let (goal, takes_discount) = steps[level]?;
            level = goal.into();
            Some(Target { slot, level: self.levels[level], takes_discount })
        };
        steps.chunks(width).enumerate().filter_map(target).collect()
    }

    /// How many there are.
    fn levels_up_to(&self, most: f64) -> usize {
        self.levels.partition_point(|&level| level <= most + 1e-6)
    }

    fn least_units(&self, chance: &Chance) -> f64 {
        chance.fewest as f64 * self.vendors[chance.vendor].pack
    }

    /// Net stock at each slot and at the end, with no line of its own.
    pub fn bare_stock(&self) -> Vec<f64> {
        let mut supply =
            self.wanted.first_net - self.slots[0].receipts + self.sold_by(self.slots[0].arrives);
        let days =
            self.slots.iter().map(|slot| (slot.arrives, slot.receipts)).chain([(self.ends(), 0.0)]);
        days.map(|(day, receipts)| {
            supply += receipts;
            supply - self.sold_by(day)
        })
        .collect()
    }

    /// For each slot, the highest level: what was proposed by then, or the smallest line on a shelf
    /// that has lost sales, and will be empty by the next slot.
    pub fn ceilings(&self, bare: &[f64]) -> Vec<f64> {
        let (goods, mut highest) = (&self.proposal.goods, 0.0);
        let ceiling = |(index, slot): (usize, &Slot)| {
            let least = slot.chance.as_ref().map(|chance| self.least_units(chance));
            let proposed = Self::level_at(&self.wanted.lines, index);
            let restocked = least
                .filter(|_| goods.loses_sales && proposed > 0.0)
                .map(|least| least + goods.spread - bare[index + 1]);
            highest = proposed.max(restocked.unwrap_or(0.0)).max(highest);
            highest
        };
        self.slots.iter().enumerate().map(ceiling).collect()
    }

    fn tiers(&self, chance: &Chance, market: Market, weight: f64) -> impl Iterator<Item = Tier> {
        let (vendor, Market { worth, prices, .. }) = (&self.vendors[chance.vendor], market);
        let cost_of = |takes_discount| {
            let cash = |day| worth.on(day) + vendor.with_vat * prices.of_cash_on(day) / weight;
            let paid: f64 =
                chance.dues(takes_discount).iter().map(|&(day, share)| share * cash(day)).sum();
            paid + if chance.is_in_budget() { prices.of_budget() / weight - HASTE } else { 0.0 }
        };
        let takes_discount = chance.with_discount.is_some() && cost_of(true) <= cost_of(false);
        let (money, rules) = (cost_of(takes_discount), vendor.contract.rules());
        let line_cost = self.proposal.sources[chance.vendor].line_cost;
        vendor.prices.iter().map(move |&(from, price)| {
            let least = from.max(self.least_units(chance));
            let alone = || rules.order_cost + to_float(rules.freight_on(least * price)) * money;
            let fixed =
                line_cost * worth.on(chance.order_day) + chance.order.map_or_else(alone, |_| 0.0);
            Tier { least, fixed, unit: price * money, takes_discount }
        })
    }

    /// For each slot, the highest level that the cash at hand pays for.
    pub fn caps(&self, market: Market) -> Vec<f64> {
        let mut caps = vec![f64::INFINITY; self.slots.len()];
        let Some((lines, spare)) = market.within else { return caps };
        let (days, budget) = (&spare[..market.worth.days], spare[market.worth.days]);
        let (mut cap, mut paid_next) = (f64::INFINITY, days.len());
        for (index, slot) in self.slots.iter().enumerate().rev() {
            let Some(chance) = &slot.chance else { continue };
            let (level, with_vat) =
                (Self::level_at(lines, index), self.vendors[chance.vendor].with_vat);
            let paid = (chance.dues(true)[0].0.max(0) as usize).min(paid_next);
            let room =
                days[paid..paid_next].iter().fold(f64::INFINITY, |least, &room| least.min(room));
            let room = room / with_vat / market.worth.on(paid as i32);
            let room = if chance.is_in_budget() && !self.has_budget_slot_after(index) {
                room.min(budget)
            } else {
                room
            };
            cap = cap.min(level + room / self.unit_cost.max(1e-9));
            (caps[index], paid_next) = (cap, paid);
        }
        caps
    }

    fn has_budget_slot_after(&self, slot: usize) -> bool {
        self.slots[slot + 1..].iter().flat_map(|slot| &slot.chance).any(Chance::is_in_budget)
    }
}

fn is_priced(chance: &Chance, Market { prices, .. }: Market) -> bool {
    prices.of_cash_on(chance.dues(true)[0].0) > 0.0
        || chance.is_in_budget() && prices.of_budget() > 0.0
}

/// A line from some quantity on, with the price of cash in its costs.
struct Tier {
    least: f64,
    fixed: f64,
    unit: f64,
    takes_discount: bool,
}
