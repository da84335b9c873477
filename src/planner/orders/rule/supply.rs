//! One lot's coming orders, each under the contract in force on its day.

use chrono::{Days, NaiveDate};
use itertools::Itertools;
use rust_decimal::Decimal;

use super::need::{SOME, Timing};
use crate::planner::business::contract::{Contract, Packs};
use crate::planner::business::order_rules::OrderRules;
use crate::planner::lots::sourcing::Lot;
use crate::planner::orders::line::{OrderLine, Reason, arrival, contract_on};
use crate::planner::orders::next_order::{Dates, days_planned};
use crate::planner::units::money::{figure, to_float};
use crate::planner::units::time::round_up;

/// Before an item is discontinued, a smaller rest than this share of a lot is not worth an order.
const LEAST_LAST_ORDER: f64 = 0.1;

/// What has been ordered so far counts in lots, which need not be whole.
#[derive(Clone, Copy)]
pub struct Supply<'t, 'a> {
    pub lot: &'t Lot<'a>,
    pub timing: Timing<'t>,
    /// All its SKU's.
    contracts: &'a [Contract],
    /// From this day on, only other suppliers or currencies are in force. Their orders are planned
    /// once one of them is the next.
    replaced_on: Option<NaiveDate>,
}

impl<'t, 'a> Supply<'t, 'a> {
    pub fn new(lot: &'t Lot<'a>, timing: Timing<'t>, contracts: &'a [Contract]) -> Self {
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
        Self { lot, timing, contracts, replaced_on }
    }

    /// Outside any cycle: on whichever day stock calls for it, and the supplier takes orders.
    pub fn on_any_day(&self) -> Dates<'a> {
        let (rules, due_on) = (self.lot.contract.order_rules.as_deref(), self.timing.due_on);
        let lines = match rules {
            _ if !self.timing.knows_stock() => Vec::new(),
            Some(rules) => self.around_closures(rules),
            None => self.as_due(),
        };
        self.dates(lines, || rules.map_or(due_on, |rules| rules.first_order_day_from(due_on)))
    }

    pub fn dates(
        &self,
        lines: Vec<OrderLine<'a>>,
        otherwise: impl FnOnce() -> NaiveDate,
    ) -> Dates<'a> {
        let first_on = lines.first().map_or_else(otherwise, |first| first.order_on);
        Dates { first_on, lines, replaced_on: self.replaced_on, rhythm: None }
    }

    /// What must go on `order_on` after `placed` lots, if the next chance is on `next_on`.
    pub fn due(
        &self,
        order_on: NaiveDate,
        next_on: NaiveDate,
        placed: f64,
    ) -> Option<OrderLine<'a>> {
        let needed = self.timing.lots_due(order_on, next_on, self.delay(next_on));
        self.meeting(needed, order_on, next_on, placed)
    }

    /// The renewal, or else the lot's own even if it has ended. `None` if nothing can be ordered then.
    pub fn contract(&self, day: NaiveDate) -> Option<&'a Contract> {
        let own = self.lot.contract;
        let in_force = contract_on(self.lot, self.contracts, day);
        in_force
            .or(own.valid_from.is_none_or(|from| from <= day).then_some(own))
            .filter(|_| self.replaced_on.is_none_or(|from| day < from))
    }

    pub fn lots_in(&self, quantity: Decimal) -> f64 {
        to_float(quantity / self.lot.next_quantity())
    }

    /// The whole packs of `contract` within so many lots.
    pub fn packs_within(&self, contract: &Contract, lots: f64) -> Packs {
        let packs = lots * to_float(self.lot.next_quantity() / contract.sizes.pack());
        (packs + SOME) as Packs
    }

    /// The lots that can follow `placed` ones, and still sell before the item is discontinued.
    pub fn lots_left(&self, contract: &Contract, order_on: NaiveDate, placed: f64) -> f64 {
        self.timing.lots_left(arrival(self.lot, contract, order_on), placed)
    }

    fn as_due(&self) -> Vec<OrderLine<'a>> {
        let (company, mut placed) = (self.timing.company(), 0.0);
        let date = |day| company.as_of + Days::new(day);
        let line = |day: u64| {
            let delay =
                if self.lot.contract.valid_to.is_some() { self.delay(date(day + 1)) } else { 0.0 };
            let needed = self.timing.lots_used(day as f64, (day + 1) as f64 + delay).max(SOME);
            let line = (needed > placed).then(|| self.line(needed, date(day), placed))??;
            placed += self.lots_in(line.quantity);
            Some(line)
        };
        let first = (self.timing.due_on - company.as_of).num_days().cast_unsigned();
        (first..days_planned(company)).filter_map(line).collect()
    }

    fn around_closures(&self, rules: &OrderRules) -> Vec<OrderLine<'a>> {
        let (company, mut placed) = (self.timing.company(), 0.0);
        let start = company.as_of.max(self.lot.contract.valid_from.unwrap_or(company.as_of));
        let end = company.as_of + Days::new(days_planned(company));
        let open_days = std::iter::successors(Some(rules.first_order_day_from(start)), |day| {
            Some(rules.first_order_day_from(day.succ_opt()?))
        });
        let line = |(order_on, next_on)| {
            let least = if order_on >= self.timing.due_on { SOME } else { 0.0 };
            let needed = self.timing.lots_due(order_on, next_on, self.delay(next_on)).max(least);
            let line = self.meeting(needed, order_on, next_on, placed)?;
            placed += self.lots_in(line.quantity);
            Some(line)
        };
        let chances = open_days.tuple_windows().take_while(|&(day, _)| day < end);
        chances
            .filter(|&(day, next)| self.arrival(next) != self.arrival(day))
            .filter_map(line)
            .collect()
    }

    /// With the reason, which may be a closure.
    fn meeting(
        &self,
        needed: f64,
        order_on: NaiveDate,
        next_on: NaiveDate,
        placed: f64,
    ) -> Option<OrderLine<'a>> {
        let line = self.line(needed, order_on, placed)?;
        let mut closures = self.lot.contract.order_rules.iter().flat_map(|rules| &rules.closures);
        let is_closing =
            closures.any(|closure| (order_on..=self.arrival(next_on)).contains(closure.start()));
        let is_ahead = || {
            let usual = self.timing.lots_due_anyway(order_on).max(SOME);
            (order_on < self.timing.due_on && placed == 0.0)
                || whole_lots(needed, placed) > whole_lots(usual, placed)
        };
        let reason = if is_closing && is_ahead() { Reason::BeforeClosure } else { Reason::Due };
        Some(OrderLine { reason, ..line })
    }

    /// The whole lots that take `placed` to `needed`, in the packs of that day's contract.
    fn line(&self, needed: f64, order_on: NaiveDate, placed: f64) -> Option<OrderLine<'a>> {
        let lots = Some(whole_lots(needed, placed)).filter(|&lots| lots > 0.0)?;
        let contract = self.contract(order_on)?;
        let (sizes, left) = (contract.sizes, self.lots_left(contract, order_on, placed));
        let quantity = self.lot.next_quantity().saturating_mul(figure(lots));
        let packs = sizes.packs_to_reach(quantity).max(sizes.fewest());
        let packs = packs.min(self.packs_within(contract, left));
        (packs >= sizes.fewest() && (placed == 0.0 || left >= LEAST_LAST_ORDER))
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

fn whole_lots(needed: f64, placed: f64) -> f64 {
    (needed - placed).ceil().max(0.0)
}
