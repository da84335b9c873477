//! The days on which a supplier can be sent its coming orders.
//!
//! Nothing records when the last order went, so the stock says when the next must. That holds from
//! night to night: a purchase order lifts the stock, and so puts the next one a cycle away.

use std::ops::Range;

use chrono::{Days, NaiveDate};
use itertools::Itertools;

use super::supply::Supply;
use crate::planner::business::order_rules::{OrderCycle, OrderRules};
use crate::planner::lots::sourcing::Lot;
use crate::planner::orders::line::FURTHEST_DAYS;
use crate::planner::units::time::{day_of, days, round_up};

#[derive(Clone, Debug)]
pub struct OrderDays<'a> {
    pub rules: &'a OrderRules,
    cycle: OrderCycle,
    /// In order. The last is beyond the days that are planned.
    days: Vec<NaiveDate>,
}

impl<'a> OrderDays<'a> {
    /// Every day that the supplier allows, for a lot that is ordered by itself.
    pub fn for_one_lot(supply: &Supply<'_, 'a>, planned: &Range<NaiveDate>) -> Self {
        let contract = supply.lot.contract;
        let first = match contract.order_rules {
            // A closure can call for an order before stock does.
            Some(_) => planned.start.max(contract.valid_from.unwrap_or(planned.start)),
            None => supply.need.due_on,
        };
        let rules = contract.rules();
        Self::new(rules, rules.shortest_cycle(), first, Days::new(0), first..planned.end)
    }

    /// One cycle apart, from the last day that is safe. `unlisted` are the lots of unknown stock.
    pub fn in_cycle(
        rules: &'a OrderRules,
        cycle: OrderCycle,
        supplies: &[Supply],
        unlisted: &[&Lot],
        planned: &Range<NaiveDate>,
    ) -> Self {
        let lots = supplies.iter().map(|supply| supply.lot).chain(unlisted.iter().copied());
        let mut lead_days =
            lots.map(|lot| round_up(lot.arrival_days).min(FURTHEST_DAYS) as u64).collect_vec();
        let middle = lead_days.len() / 2;
        let usual_lead = Days::new(*lead_days.select_nth_unstable(middle).1);
        let first = last_safe_day(planned.start, cycle, supplies);
        Self::new(rules, cycle, first, usual_lead, planned.clone())
    }

    /// Each order goes on its day of the cycle, or as little before as it must, or else after.
    fn new(
        rules: &'a OrderRules,
        cycle: OrderCycle,
        first: NaiveDate,
        usual_lead: Days,
        planned: Range<NaiveDate>,
    ) -> Self {
        // A day whose delivery would fall in a closure is no better than a later one.
        let is_good = |&day: &NaiveDate| {
            let arrives_on = day + usual_lead;
            rules.takes_orders_on(day) && rules.open_from(arrives_on) == arrives_on
        };
        let mut candidates = back_to(first, planned.start).chain(first.iter_days());
        let mut due_on =
            candidates.find(|&day| rules.is_order_day(day)).expect("there is an order day");
        let (mut earliest, mut days) = (planned.start, Vec::new());
        while earliest <= planned.end {
            let before = back_to(due_on, earliest).find(is_good);
            let day = before.unwrap_or_else(|| rules.first_order_day_from(due_on.max(earliest)));
            days.push(day);
            earliest = day + Days::new(1);
            due_on = cycle.after(due_on);
            while due_on < earliest {
                due_on = cycle.after(due_on);
            }
        }
        Self { rules, cycle, days }
    }

    /// Each planned day, with the next chance after it.
    pub fn chances(&self) -> impl Iterator<Item = [NaiveDate; 2]> {
        self.days.array_windows().copied()
    }

    /// For a line that is first due after the days that are planned.
    pub fn last_by(&self, due_on: NaiveDate) -> NaiveDate {
        let last = *self.days.last().expect("there is a day beyond those planned");
        let step =
            if let OrderCycle::EachOrderDay(_) = self.cycle { 7 } else { self.cycle.days() as u64 };
        let cycles = u64::try_from((due_on - last).num_days()).unwrap_or(0) / step;
        self.rules.first_order_day_from(last + Days::new(cycles * step))
    }
}

fn back_to(latest: NaiveDate, earliest: NaiveDate) -> impl Iterator<Item = NaiveDate> {
    std::iter::successors(Some(latest), NaiveDate::pred_opt).take_while(move |&day| day >= earliest)
}

/// The last day on which no more lines are expected to run out than their service levels allow in a
/// cycle, by their number and by their value.
fn last_safe_day(today: NaiveDate, cycle: OrderCycle, supplies: &[Supply]) -> NaiveDate {
    let needs = || supplies.iter().map(|supply| &supply.need);
    let first_due = needs().map(|need| need.due_on).min();
    let Some(first_due) = first_due.filter(|_| !matches!(cycle, OrderCycle::EachOrderDay(_)))
    else {
        return today;
    };
    let is_safe = |day| {
        let (mut by_number, mut by_value) = (0.0, 0.0);
        for Supply { sourcing, lot, need, .. } in supplies {
            let orders = (cycle.days() / days(lot.next.costing.interval)).min(1.0);
            let allowed = sourcing.stockout_risk * orders;
            let excess = need.stockout_risk(today + Days::new(day)) - allowed - 1e-9;
            by_number += excess;
            by_value += excess * lot.costing.costs.purchases;
        }
        by_number <= 0.0 && by_value <= 0.0
    };
    let length = cycle.days() as u64;
    // "Within a cycle from today" would move on every night, so a line that is running out gets
    // the next of some days that stay where they are, a cycle apart.
    let latest = if needs().any(|need| need.stockout_risk(today) > 0.5) {
        (-i64::from(day_of(today))).rem_euclid(length.cast_signed()).cast_unsigned()
    } else {
        let is_overdue = needs().any(|need| need.days_covered(today, 0.0) < -1e-3);
        (first_due - today).num_days().cast_unsigned() + length - u64::from(is_overdue)
    };
    let (mut safe, mut risky) = (0, latest + 1);
    while risky - safe > 1 {
        let middle = u64::midpoint(safe, risky);
        *(if is_safe(middle) { &mut safe } else { &mut risky }) = middle;
    }
    // However unsure its sales, no line is ordered before it is due.
    first_due.max(today + Days::new(safe))
}
