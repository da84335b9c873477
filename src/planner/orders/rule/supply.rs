//! One lot's lines, each in the packs of the contract in force on its day.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::need::{Chance, Need, Want};
use super::room::Room;
use crate::planner::business::contract::{Contract, Packs};
use crate::planner::lots::quantity::Product;
use crate::planner::lots::sourcing::{Lot, Sourcing};
use crate::planner::orders::line::{LineReason, OrderLine, arrival, contract_on};
use crate::planner::orders::purchase_order::PlacedLine;
use crate::planner::units::money::to_float;
use crate::planner::units::time::{DAYS_PER_YEAR, round_down, round_up};

/// One supplier's part in meeting a SKU's need.
#[derive(Clone)]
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

    pub fn product(&self) -> &'s Product<'a> {
        &self.sourcing.single.offer.product
    }

    /// The first day on which stock calls for an order, and all the contracts have started.
    pub fn due_on(&self) -> NaiveDate {
        self.sourcing.first_day_from(self.need.stock.date(self.need.due_day()))
    }

    /// What must go on `order_on`, if the next chance is on `next_on`.
    pub fn due(&self, order_on: NaiveDate, next_on: NaiveDate) -> Option<OrderLine<'a>> {
        let contract = self.contract(order_on)?;
        let chance = self.chance(contract, order_on, next_on);
        let want = self.need.wanted(chance)?;
        let (rules, has_cycle) = (contract.rules(), self.product().order_cycle.is_some());
        let is_closing = (rules.closures.iter())
            .any(|closure| (order_on..=self.arrival(next_on)).contains(closure.start()));
        // An order by itself waits for a later day that gets it here as soon.
        let comes_as_soon = || self.arrival(next_on) == self.arrival(order_on);
        if !has_cycle && is_closing && comes_as_soon() {
            return None;
        }

        let (wanted, sizes) = (self.need.units(want, chance.arrives), contract.sizes);
        let room = self.room(order_on);
        let is_running_out = || self.need.stock.lacking_on(self.arrives(next_on)) > 1e-6;
        if room.units() <= 1e-6 || room.is_tight(wanted, self.need.lot_units) && !is_running_out() {
            return None;
        }
        let packs = round_up(wanted * self.share() / to_float(sizes.pack())) as Packs;
        let packs = packs.min(self.packs_within(contract, room.sensible)).max(sizes.fewest());
        let packs = packs.min(self.packs_within(contract, room.strict));
        let line = (packs >= sizes.fewest()).then(|| self.line(contract, order_on, packs))?;

        let day = self.need.stock.days_until(order_on);
        let usual = Chance { until: day + f64::from(!has_cycle), ahead: 0.0, ..chance };
        let is_ahead = || {
            self.need
                .wanted(usual)
                .is_none_or(|usual| self.need.units(usual, chance.arrives) < wanted)
        };
        let reason = match want {
            Want::Short(_) => LineReason::UntilOpenOrder,
            _ if self.need.is_for_plan(day, chance) => LineReason::ForPlan,
            _ if is_closing && is_ahead() => LineReason::BeforeClosure,
            _ if self.renewal(contract, next_on).is_some() && is_ahead() => {
                LineReason::BeforeRenewal
            }
            _ if !has_cycle && self.need.wanted(usual).is_none() => LineReason::BeforeDaysOff,
            _ => LineReason::Due,
        };
        Some(OrderLine { reason, ..line })
    }

    pub fn line(&self, contract: &'a Contract, order_on: NaiveDate, packs: Packs) -> OrderLine<'a> {
        OrderLine::new(self.lot, contract, order_on, contract.sizes.quantity(packs))
    }

    pub fn add(&mut self, line: PlacedLine<'a>) {
        self.need.stock.receive(self.arrives(line.order_on), self.units(line.quantity));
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

    pub fn room(&self, order_on: NaiveDate) -> Room {
        let rounding = self.need.lead_days() - self.sourcing.lots[0].arrival_days;
        let days = [self.need.stock.days_until(order_on), self.arrives(order_on)];
        Room::new(self.product(), &self.need.stock, days, rounding)
    }

    /// For how many days after `order_on` stock stays above the reorder point, with `more` on order.
    pub fn days_covered(&self, order_on: NaiveDate, more: Decimal) -> f64 {
        self.need.days_covered(self.need.stock.days_until(order_on), self.units(more))
    }

    /// The chance of running out before the delivery of an order on `order_on`.
    pub fn stockout_risk(&self, order_on: NaiveDate) -> f64 {
        let first = &self.sourcing.lots[0];
        let days = self.arrives(order_on) - self.need.lead_days() + first.arrival_days;
        // An open order that comes within a cycle or a month after that is late, and is not bought again.
        self.need.stock.stockout_risk(
            days,
            first,
            days.ceil() + self.product().wait_days().max(30.0),
        )
    }

    /// Whether a promised sale finds the shelf empty, if nothing is ordered before `order_on`.
    pub fn breaks_promise(&self, order_on: NaiveDate) -> bool {
        let (stock, arrives) = (&self.need.stock, self.arrives(order_on));
        self.product().demand.promised_by(arrives) > 0.0 && stock.lacking_on(arrives) > 1e-6
    }

    /// As it was before any order was entered for `today` or later. `None` if none can have been.
    pub fn before_entering(&self, today: NaiveDate) -> Option<Self> {
        let mut earlier = std::iter::successors(today.pred_opt(), NaiveDate::pred_opt);
        let last_order_day = earlier.find(|&day| self.lot.contract.rules().is_order_day(day))?;
        let stock = self.need.stock.without_receipts_after(self.arrives(last_order_day))?;
        let mut before = self.clone();
        before.need.stock = stock;
        Some(before)
    }

    /// Whether an open order comes just when one of `order_on` would.
    pub fn has_order_of(&self, order_on: NaiveDate) -> bool {
        let day = self.arrives(order_on);
        self.need.stock.receipts_after(day - 1.0).any(|(comes, _)| comes == day)
    }

    pub fn arrival(&self, order_on: NaiveDate) -> NaiveDate {
        let contract = contract_on(self.lot, self.contracts, order_on);
        arrival(self.lot, contract.unwrap_or(self.lot.contract), order_on)
    }

    /// When the order of that day starts to come. A later lot of a shared order counts with the first.
    fn arrives(&self, order_on: NaiveDate) -> f64 {
        let later = round_up(self.lot.arrival_days) - self.need.lead_days();
        self.need.stock.days_until(self.arrival(order_on)) - later
    }

    fn chance(&self, contract: &Contract, order_on: NaiveDate, next_on: NaiveDate) -> Chance {
        let (need, product) = (&self.need, self.product());
        let [day, next] = [order_on, next_on].map(|date| need.stock.days_until(date));
        // A closure, days off or a slower renewal make the next order take longer than usual.
        let gap = next.max(self.arrives(next_on) - need.lead_days()) - day;
        // It is bridged for as long as the goods keep. The reorder point covers the usual wait.
        let until = day + (gap.min(product.longest_days().max(1.0)) - product.wait_days()).max(0.0);
        let ahead = self.renewal(contract, next_on).map_or(0.0, |renewal| {
            let price = |one: &Contract| {
                to_float(one.unit_cost_at(self.lot.next_quantity())) * one.exchange_rate
            };
            // A unit is worth buying early for as long as holding it costs less than the rise.
            let years = (price(renewal) - price(contract)) / product.carrying_cost(price(contract));
            (years.max(0.0) * DAYS_PER_YEAR * need.stock.daily_sales()).min(need.lot_units)
        });
        Chance { arrives: self.arrives(order_on), until, ahead }
    }

    /// The contract that has taken the place of `contract` by `day`.
    fn renewal(&self, contract: &Contract, day: NaiveDate) -> Option<&'a Contract> {
        contract.valid_to.filter(|&last| last < day)?;
        contract_on(self.lot, self.contracts, day).filter(|&one| !std::ptr::eq(one, contract))
    }

    fn share(&self) -> f64 {
        self.lot.next.costing.cycle.quantity / self.need.lot_units
    }
}
