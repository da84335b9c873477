//! Following the policies of SKUs that share purchase orders.

use std::collections::BTreeMap;

use chrono::{Days, NaiveDate};
use itertools::Itertools;

use super::stock::{Course, Policy, Round, Score};

/// Each SKU has a course, and a policy for each `every` days from `start`. A purchase order's cost and
/// freight are shared among its lines by their value.
pub fn follow(
    courses: &[Course],
    policies: &[Vec<Option<Policy>>],
    start: NaiveDate,
    every: usize,
) -> Vec<Score> {
    let order_days = order_days(policies, start, every);
    let mut orders = BTreeMap::<(&str, usize), (&Round, Vec<(usize, f64)>)>::new();
    let mut scores = Vec::with_capacity(courses.len());
    for (sku, (course, policies)) in courses.iter().zip(policies).enumerate() {
        scores.push(course.follow(policies, every, |round, day, value| {
            let goes = order_days[&*round.supplier_id].binary_search(&day).is_ok();
            if goes {
                let (_, lines) =
                    orders.entry((&round.supplier_id, day)).or_insert((round, Vec::new()));
                lines.push((sku, value.max(f64::MIN_POSITIVE)));
            }
            goes
        }));
    }
    for (round, lines) in orders.into_values() {
        let total: f64 = lines.iter().map(|(_, value)| value).sum();
        for (sku, value) in lines {
            scores[sku].order_cost += round.rules.cost_of_order(total) * (value / total);
        }
    }
    scores
}

/// For each supplier. Each order is one cycle after the last, by the plan that stands on the day.
fn order_days(
    policies: &[Vec<Option<Policy>>],
    start: NaiveDate,
    every: usize,
) -> BTreeMap<&str, Vec<usize>> {
    let mut rounds = BTreeMap::<&str, BTreeMap<usize, &Round>>::new();
    for (plan, policy) in policies.iter().flat_map(|policies| policies.iter().enumerate()) {
        if let Some(round) = policy.as_ref().and_then(|policy| policy.round.as_ref()) {
            rounds.entry(&round.supplier_id).or_default().insert(plan, round);
        }
    }
    let days = |rounds: BTreeMap<usize, &Round>| {
        let mut last = None;
        let mut goes = |date: NaiveDate, round: &Round| {
            let is_due = round.rules.is_order_day(date)
                && last.is_none_or(|last| round.cycle.after(last) <= date);
            last = if is_due { Some(date) } else { last };
            is_due
        };
        let planned = rounds.into_iter().flat_map(|(plan, round)| {
            (plan * every..(plan + 1) * every).map(move |day| (day, round))
        });
        planned
            .filter(|&(day, round)| goes(start + Days::new(day as u64), round))
            .map(|(day, _)| day)
            .collect_vec()
    };
    rounds.into_iter().map(|(supplier, rounds)| (supplier, days(rounds))).collect()
}
