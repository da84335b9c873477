//! One lot's lines, each in the packs of the contract in force on its day.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::need::Need;
use crate::planner::business::contract::{Contract, Packs};
use crate::planner::lots::sourcing::{Lot, Sourcing};
use crate::planner::orders::line::{LineReason, OrderLine, arrival, contract_on};
use crate::planner::orders::purchase_order::PlacedLine;
use crate::planner::units::money::{figure, to_float};
use crate::planner::units::time::{round_down, round_up};

/// Before an item is discontinued, a smaller rest than this share of a lot is not worth an order.
const LEAST_LAST_ORDER: f64 = 0.1;

/// One supplier's part in meeting a SKU's need.
pub struct Supply<'s, 'a> {
    pub sourcing: &'s Sourcing<'a>,
    pub lot: &'s Lot<'a>,
    pub need: Need<'s>,
    /// Those that have been placed so far.
    pub lines: Vec<PlacedLine<'a>>,
    /// From this day on, only other suppliers or currencies are in force. Their orders are planned
    /// once one of them is the next.
    pub replaced_on: Option<NaiveDate>,
    /// All the SKU's.
    contracts: &'a [Contract],
}

impl<'s, 'a> Supply<'s, 'a> {
    pub fn new(
        sourcing: &'s Sourcing<'a>,
        lot: &'s Lot<'a>,
        need: Need<'s>,
        contracts: &'a [Contract],
    ) -> Self {
        let changes = contracts.iter().flat_map(|one| {
            [one.valid_from, one.valid_to.and_then(|last| last.succ_opt())].into_iter().flatten()
        });
        let replaced_on = changes
            .filter(|&day| {
                lot.contract.valid_to.is_some_and(|last| last < day)
                    && contract_on(lot, contracts, day).is_none()
                    && contracts.iter().any(|one| one.is_in_force(day))
            })
            .min();
        Self { sourcing, lot, need, lines: Vec::new(), replaced_on, contracts }
    }

    /// What must go on `order_on`, if the next chance is on `next_on`.
    pub fn due(
        &self,
        order_on: NaiveDate,
        next_on: NaiveDate,
        is_in_cycle: bool,
    ) -> Option<OrderLine<'a>> {
        let (need, rules) = (&self.need, self.lot.contract.order_rules.as_deref());
        // A supplier's closure is bridged only for as long as the goods keep.
        let most_days = rules.map_or(f64::INFINITY, |_| need.longest_days().max(1.0));
        let lots = need.lots_due(order_on, next_on, self.delay(next_on), most_days);
        // A cycle's day suits all its lines. An order by itself goes as soon as it is due.
        let (is_first, is_early) = (self.lines.is_empty(), order_on < need.due_on);
        let lots = if is_first && !is_early && !is_in_cycle { lots.max(1.0) } else { lots };
        let can_wait =
            || !is_in_cycle && rules.is_some() && self.arrival(next_on) == self.arrival(order_on);
        if lots == 0.0 || can_wait() {
            return None;
        }

        let mut closures = rules.iter().flat_map(|rules| &rules.closures);
        let is_closing =
            closures.any(|closure| (order_on..=self.arrival(next_on)).contains(closure.start()));
        let is_ahead = || {
            is_first && is_early || lots > need.lots_due_anyway(order_on).max(f64::from(is_first))
        };
        let reason =
            if is_closing && is_ahead() { LineReason::BeforeClosure } else { LineReason::Due };
        Some(OrderLine { reason, ..self.line(order_on, lots)? })
    }

    pub fn add(&mut self, line: PlacedLine<'a>) {
        self.need.stock.plan(self.units(line.quantity));
        self.lines.push(line);
    }

    /// The renewal, or else the lot's own even if it has ended. `None` if nothing can be ordered then.
    pub fn contract(&self, day: NaiveDate) -> Option<&'a Contract> {
        let own = self.lot.contract;
        let in_force = contract_on(self.lot, self.contracts, day);
        in_force
            .or(own.valid_from.is_none_or(|from| from <= day).then_some(own))
            .filter(|_| self.replaced_on.is_none_or(|from| day < from))
    }

    /// The SKU's units that a quantity stands for. In a shared order, the other lots come with it.
    pub fn units(&self, quantity: Decimal) -> f64 {
        to_float(quantity) / self.share()
    }

    /// The whole packs of `contract` that stand for no more than so many of the SKU's units.
    pub fn packs_within(&self, contract: &Contract, units: f64) -> Packs {
        round_down(units * self.share() / to_float(contract.sizes.pack())) as Packs
    }

    /// The further units that can go on `order_on`, and still sell before the item is discontinued.
    pub fn units_that_sell(&self, contract: &Contract, order_on: NaiveDate) -> f64 {
        self.need.units_that_sell(arrival(self.lot, contract, order_on))
    }

    fn share(&self) -> f64 {
        self.lot.next.costing.cycle.quantity / self.need.lot_units
    }

    /// So many lots, or as much of them as will sell.
    fn line(&self, order_on: NaiveDate, lots: f64) -> Option<OrderLine<'a>> {
        let contract = self.contract(order_on)?;
        let (sizes, sells) = (contract.sizes, self.units_that_sell(contract, order_on));
        let quantity = self.lot.next_quantity().saturating_mul(figure(lots));
        let packs = sizes.packs_to_reach(quantity).max(sizes.fewest());
        let packs = packs.min(self.packs_within(contract, sells));
        let is_worth_it = self.lines.is_empty() || sells >= LEAST_LAST_ORDER * self.need.lot_units;
        (packs >= sizes.fewest() && is_worth_it)
            .then(|| OrderLine::new(self.lot, contract, order_on, sizes.quantity(packs)))
    }

    fn arrival(&self, order_on: NaiveDate) -> NaiveDate {
        let contract = contract_on(self.lot, self.contracts, order_on);
        arrival(self.lot, contract.unwrap_or(self.lot.contract), order_on)
    }

    /// How much longer than usual an order of that day takes, for a closure or a slower renewal.
    fn delay(&self, order_on: NaiveDate) -> f64 {
        let own = self.lot.contract;
        if own.valid_to.is_none() && own.order_rules.iter().all(|rules| rules.closures.is_empty()) {
            return 0.0;
        }
        let lead_days = (self.arrival(order_on) - order_on).num_days() as f64;
        (lead_days - round_up(self.lot.arrival_days)).max(0.0)
    }
}
