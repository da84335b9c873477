//! A supplier's best cycle: the joint replenishment problem, in whole days or weeks.
//!
//! Every cycle that could be best is scored on the lines' estimates. The errors of many lines cancel.
//! Those of a few may not, so their best cycles are then valued exactly.

use rayon::prelude::*;

use super::estimate::{Estimate, Yearly};
use crate::planner::business::company::Company;
use crate::planner::business::order_rules::{OrderCycle, OrderRules};
use crate::planner::lots::quantity::{Offer, Product, Valuer};
use crate::planner::units::money::to_float;
use crate::planner::units::time::{annuity, days, years};

/// How many lines times cycles are valued exactly, at most.
const EXACT_VALUATIONS: usize = 160;

/// The share of the costs other than purchases by which an estimate may be wrong and still be trusted.
const TRUSTED_ERROR: f64 = 2e-5;

/// It takes a few cycles to see how wrong the estimates can be.
const FEWEST_FINALISTS: usize = 4;

#[derive(Clone, Copy, Debug)]
pub struct ChosenCycle {
    pub cycle: OrderCycle,
    /// A year's purchase order costs and freight.
    pub order_costs: f64,
    pub purchases: f64,
}

#[derive(Clone, Copy)]
struct Scored {
    chosen: ChosenCycle,
    total: f64,
    reaches_minimum: bool,
}

/// What a supplier's purchase orders cost a year, if one goes every `interval_days`.
pub fn order_costs(
    company: &Company,
    rules: &OrderRules,
    interval_days: f64,
    yearly_purchases: f64,
) -> f64 {
    let interval = years(interval_days);
    rules.cost_of_order(yearly_purchases * interval)
        / annuity(company.funding.deposit_rate, interval)
}

/// The offer as it is in `cycle`.
pub fn in_cycle<'a>(offer: &Offer<'a>, cycle: OrderCycle) -> Offer<'a> {
    Offer { product: Product { order_cycle: Some(cycle), ..offer.product }, ..offer.clone() }
}

/// The cheapest cycle whose mean order reaches the minimum, or else the longest that the lines allow.
pub fn choose(company: &Company, rules: &OrderRules, offers: &[&Offer]) -> ChosenCycle {
    let valuation = company.rules.valuation;
    let usual_days = usual_days(rules, offers).min(company.rules.max_order_interval_days.into());
    // A line whose smallest order lasts too long is bought only now and then, whatever the cycle.
    let (offers, estimates): (Vec<&Offer>, Vec<Estimate>) = offers
        .par_iter()
        .filter(|offer| offer.outlasts.is_none())
        .filter_map(|&offer| {
            Some((offer, Estimate::new(Valuer::new(offer, valuation), usual_days)?))
        })
        .unzip();
    let shortest = rules.shortest_cycle();
    if offers.is_empty() {
        return ChosenCycle { cycle: shortest, order_costs: 0.0, purchases: 0.0 };
    }
    let score = |cycle: OrderCycle, Yearly { loss, purchases, .. }| {
        let order_costs = order_costs(company, rules, cycle.days(), purchases);
        Scored {
            chosen: ChosenCycle { cycle, order_costs, purchases },
            total: loss + order_costs,
            reaches_minimum: rules.reaches_minimum(purchases * years(cycle.days())),
        }
    };

    let longest = offers.iter().map(|offer| longest_days(offer)).fold(f64::INFINITY, f64::min);
    let (mut scored, mut least) = (Vec::new(), f64::INFINITY);
    for cycle in rules.cycles().take_while(|&cycle| cycle == shortest || cycle.days() <= longest) {
        let yearly: Yearly = estimates.iter().map(|line| line.in_cycle(cycle)).sum();
        if yearly.floor > least {
            break;
        }
        let one = score(cycle, yearly);
        least = if one.reaches_minimum { least.min(one.total) } else { least };
        scored.push(one);
    }
    let last = *scored.last().expect("the shortest cycle is scored");
    scored.retain(|one| one.reaches_minimum);
    // The shortest wins a tie.
    scored.sort_by(|a, b| a.total.total_cmp(&b.total));
    let finalists = (EXACT_VALUATIONS / offers.len()).min(scored.len());
    if finalists < 2 {
        return scored.first().unwrap_or(&last).chosen;
    }

    let exactly = |cycle| {
        let line = |offer: &&Offer| {
            let offer = in_cycle(offer, cycle);
            let valuer = Valuer::new(&offer, valuation);
            let costing = valuer.optimum().choice.costing;
            Yearly { loss: valuer.loss(&costing), purchases: costing.costs.purchases, floor: 0.0 }
        };
        score(cycle, offers.iter().map(line).sum())
    };
    let mut best = exactly(scored[0].chosen.cycle);
    let mut error = (best.total - scored[0].total).abs();
    for (place, estimated) in scored[..finalists].iter().enumerate().skip(1) {
        let is_trusted = error <= TRUSTED_ERROR * (best.total - best.chosen.purchases).abs();
        let is_out_of_reach = estimated.total - scored[0].total > 4.0 * error;
        if is_trusted || is_out_of_reach && place >= FEWEST_FINALISTS {
            break;
        }
        let exact = exactly(estimated.chosen.cycle);
        error = error.max((exact.total - estimated.total).abs());
        best = if exact.total < best.total { exact } else { best };
    }
    best.chosen
}

/// A first guess: the classic cycle of all lines as one, or the time that it takes to reach the minimum.
fn usual_days(rules: &OrderRules, offers: &[&Offer]) -> f64 {
    let sum = |per_unit: fn(&Offer, f64) -> f64| {
        let yearly = |offer: &&Offer| {
            offer.product.demand.base_rate * per_unit(offer, offer.bands[0].conditions.unit_cost)
        };
        offers.iter().map(yearly).sum::<f64>()
    };
    let classic = (2.0 * rules.cost_of_order(0.0)
        / sum(|offer, unit_cost| offer.product.carrying_cost(unit_cost)))
    .sqrt();
    let to_minimum = to_float(rules.min_value) / sum(|_, unit_cost| unit_cost);
    rules.shortest_cycle().days().max(days(classic)).max(days(to_minimum))
}

/// No cycle outlasts a line's shelf life, or the largest order that it allows.
fn longest_days(offer: &Offer) -> f64 {
    let product = offer.product;
    let largest = product.demand.time_to_sell(offer.quantity(offer.most() + 1));
    days(largest.min(product.shelf_life()).min(product.longest_interval())) + 1e-6
}
