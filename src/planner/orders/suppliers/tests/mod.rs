//! One supplier's range of SKUs, planned together.

mod cycles;
mod following;
mod orders;

use std::sync::Arc;

use chrono::Weekday;
use itertools::Itertools;

use super::Sources;
use crate::planner::business::order_rules::OrderRules;
use crate::planner::orders::{PlacedLine, Sku, SkuPlan};
use crate::planner::tests::case::{Case, World};

/// SKUs whose first contracts are all with one supplier. The as-of date is Monday 3 March 2025.
struct Range(Vec<World>);

impl Range {
    fn new(rules: OrderRules, cases: impl IntoIterator<Item = Case>) -> Self {
        let rules = Arc::new(rules);
        let world = |case: Case| {
            let mut world = case.world();
            world.company.rules.order_horizon_days = 140;
            world.contracts[0].order_rules = rules.clone();
            world
        };
        Self(cases.into_iter().map(world).collect())
    }

    fn plan(&self) -> Vec<SkuPlan<'_>> {
        let skus = self
            .0
            .iter()
            .map(|world| Sku { company: &self.0[0].company, ..world.sku() })
            .collect_vec();
        let sources = Sources::choose(&skus);
        let sets = sources.sets().into_iter();
        let plans = sets.flat_map(|set| sources.plan(&skus, &set).into_iter().zip(set));
        plans.sorted_by_key(|&(_, index)| index).map(|(plan, _)| plan).collect()
    }
}

fn lines<'p, 'a>(plan: &'p SkuPlan<'a>) -> impl Iterator<Item = &'p PlacedLine<'a>> {
    plan.next_order.iter().flat_map(|order| &order.lots).flat_map(|lot| &lot.lines)
}

fn cycle_days(plans: &[SkuPlan]) -> f64 {
    plans[0].next_order.as_ref().unwrap().lots[0].rhythm.unwrap().cycle_days
}

fn on(days: &[Weekday]) -> OrderRules {
    OrderRules { order_days: days.iter().copied().collect(), ..OrderRules::default() }
}
