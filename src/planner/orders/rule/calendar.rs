//! The days of a supplier's coming orders.
//!
//! Nothing records when the last order went, so the stock says when the next must. That holds from
//! night to night: a purchase order lifts the stock, and so puts the next one a cycle away.

use chrono::{Days, NaiveDate};
use itertools::Itertools;

use crate::planner::business::company::Company;
use crate::planner::business::order_rules::{OrderCycle, OrderRules};
use crate::planner::orders::next_order::{Supply, days_planned};
use crate::planner::orders::suppliers::Line;
use crate::planner::units::time::{day_of, days, round_up};

#[derive(Clone, Debug)]
pub struct OrderDays<'a> {
    rules: &'a OrderRules,
    cycle: OrderCycle,
    /// In order. The last is beyond the days that are planned.
    pub days: Vec<NaiveDate>,
}

impl<'a> OrderDays<'a> {
    pub fn new(
        company: &Company,
        rules: &'a OrderRules,
        cycle: OrderCycle,
        lines: &[Line],
    ) -> Self {
        let as_of = company.as_of;
        let mut lead_days =
            lines.iter().map(|line| round_up(line.supply.lot.arrival_days) as u64).sorted();
        let usual_lead = Days::new(lead_days.nth(lines.len() / 2).unwrap_or(0).min(36_500));
        // A day whose delivery would fall in a closure is no better than a later one.
        let is_good = |&day: &NaiveDate| {
            rules.takes_orders_on(day) && rules.open_from(day + usual_lead) == day + usual_lead
        };

        let latest = last_safe_day(as_of, cycle, lines);
        let mut candidates = back_to(latest, as_of).chain(latest.iter_days());
        let mut due_on =
            candidates.find(|&day| rules.is_order_day(day)).expect("there is an order day");
        let (end, mut days) = (as_of + Days::new(days_planned(company)), Vec::new());
        let mut earliest = as_of;
        while earliest <= end {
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
fn last_safe_day(as_of: NaiveDate, cycle: OrderCycle, lines: &[Line]) -> NaiveDate {
    let known = lines.iter().filter(|line| line.supply.timing.knows_stock()).collect_vec();
    let timings = || known.iter().map(|line| &line.supply.timing);
    let first_due = timings().map(|timing| timing.due_on).min();
    let Some(first_due) = first_due.filter(|_| !matches!(cycle, OrderCycle::EachOrderDay(_)))
    else {
        return as_of;
    };
    let is_safe = |day| {
        let (mut by_number, mut by_value) = (0.0, 0.0);
        for Line { supply: Supply { lot, timing, .. }, stockout_risk, .. } in &known {
            let allowed = stockout_risk * (cycle.days() / days(lot.next.costing.interval)).min(1.0);
            let excess = timing.risk(as_of + Days::new(day)) - allowed - 1e-9;
            by_number += excess;
            by_value += excess * lot.costing.costs.purchases;
        }
        by_number <= 0.0 && by_value <= 0.0
    };
    let length = cycle.days() as u64;
    // "Within a cycle from today" would move on every night, so a line that is running out gets
    // the next of some days that stay where they are, a cycle apart.
    let latest = if timings().any(|timing| timing.risk(as_of) > 0.5) {
        (-i64::from(day_of(as_of))).rem_euclid(length.cast_signed()).cast_unsigned()
    } else {
        let is_overdue = timings().any(|timing| timing.days_covered(as_of, 0.0) < -1e-3);
        (first_due - as_of).num_days().cast_unsigned() + length - u64::from(is_overdue)
    };
    let (mut safe, mut risky) = (0, latest + 1);
    while risky - safe > 1 {
        let middle = u64::midpoint(safe, risky);
        *(if is_safe(middle) { &mut safe } else { &mut risky }) = middle;
    }
    // However unsure its sales, no line is ordered before it is due.
    first_due.max(as_of + Days::new(safe))
}
