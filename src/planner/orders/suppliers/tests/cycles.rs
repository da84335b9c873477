//! The choice of a cycle, against known answers and a slow search.

use chrono::Weekday;
use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rust_decimal::dec;
use serde::Deserialize;

use super::{Range, cycle_days, on};
use crate::planner::business::company::Valuation;
use crate::planner::business::order_rules::{OrderCycle, OrderRules};
use crate::planner::lots::paying::PaymentOption;
use crate::planner::lots::quantity::{Offer, Product, Valuer};
use crate::planner::orders::{Sku, SkuPlan};
use crate::planner::tests::case::{Case, Dice, World, cents, exact, pick};
use crate::planner::units::time::{annuity, years};

/// Without purchases.
fn cost(plans: &[SkuPlan]) -> f64 {
    let lots = plans.iter().flat_map(|plan| &plan.next_order.as_ref().unwrap().sourcing.lots);
    lots.map(|lot| lot.costing.annual_cost() - lot.costing.costs.purchases).sum()
}

#[test]
fn the_shared_cases_come_within_a_thousandth() {
    #[derive(Deserialize)]
    struct Known {
        purchase_order_cost: f64,
        order_days: Option<String>,
        lines: Vec<Case>,
        annual_cost: f64,
    }
    let cases = include_str!("../../../../../tests/cases/joint_orders.jsonl").lines();
    let check = |text: &str| {
        let known: Known = serde_json::from_str(text).unwrap();
        let order_days =
            known.order_days.iter().map(|day| day.parse::<Weekday>().unwrap()).collect();
        let rules = OrderRules {
            order_cost: known.purchase_order_cost,
            order_days,
            ..OrderRules::default()
        };
        let lines = known.lines.into_iter().map(|line| Case {
            unit_cost: 1.0,
            pack_size: Some(0.01),
            ..line
        });
        let found = cost(&Range::new(rules, lines).plan());
        assert!((found / known.annual_cost - 1.0).abs() < 1e-3, "{found} for {text}");
    };
    assert_eq!(cases.map(check).count(), 60);
}

#[test]
fn the_published_example_has_its_cycle_and_multiples() {
    let line = |(order_cost, holding_cost)| Case {
        annual_demand: 100.0,
        unit_cost: 1.0,
        pack_size: Some(0.01),
        order_cost,
        holding_cost,
        ..Case::default()
    };
    let rules = OrderRules { order_cost: 600.0, ..OrderRules::default() };
    let range = Range::new(rules, [(120.0, 160.0), (840.0, 20.0), (300.0, 50.0)].map(line));
    let plans = range.plan();
    let quantities = plans.iter().map(|plan| plan.recommendations[0].quantity()).collect_vec();
    assert_eq!(
        (cycle_days(&plans), quantities),
        (113.0, vec![dec!(30.96), dec!(92.88), dec!(30.96)])
    );
    assert!((cost(&plans) - 8378.57).abs() < 0.5, "{}", cost(&plans));
}

/// Every cycle, every multiple and every way to pay.
fn slowest(range: &Range, rules: &OrderRules) -> f64 {
    let company = &range.0[0].company;
    let offer = |world, order_cycle| {
        let sku = Sku { company, ..World::sku(world) };
        Offer::new(Product { order_cycle, ..sku.product(company.as_of) }, &sku.contracts[0])
    };
    let fits = |cycle: &OrderCycle| {
        let lasts =
            |offer: Offer| offer.product.demand.time_to_sell(offer.quantity(offer.most() + 1));
        range.0.iter().all(|world| years(cycle.days()) <= lasts(offer(world, None)))
    };
    let total = |cycle: OrderCycle| {
        let line = |world| {
            let offer = offer(world, Some(cycle));
            let valuer = Valuer::new(&offer, Valuation::PresentValue);
            let lasting = |cycles| {
                offer.nearest(
                    offer.product.demand.stock_lasting(years(f64::from(cycles) * cycle.days())),
                )
            };
            let costings = (1..=730).map(lasting).dedup().map(|packs| {
                valuer.best_payment(
                    offer.quantity(packs),
                    offer.band(packs).conditions,
                    |_: PaymentOption| true,
                )
            });
            costings
                .map(|costing| (valuer.loss(&costing), costing.costs.purchases))
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .unwrap()
        };
        let (losses, purchases): (Vec<f64>, Vec<f64>) = range.0.iter().map(line).unzip();
        let interval = years(cycle.days());
        let per_order = rules.cost_of_order(purchases.iter().sum::<f64>() * interval);
        losses.iter().sum::<f64>() + per_order / annuity(company.funding.deposit_rate, interval)
    };
    rules.cycles().take_while(fits).map(total).fold(f64::INFINITY, f64::min)
}

#[test]
fn no_cycle_and_multiples_are_better_with_terms_packs_and_freight() {
    for seed in 0..60 {
        let dice = &mut Dice::seed_from_u64(seed);
        let order_days = pick(dice, &[&[][..], &[Weekday::Tue], &[Weekday::Mon, Weekday::Thu]]);
        let rules = OrderRules {
            order_cost: cents(dice, 5.0..600.0),
            freight: exact(pick(dice, &[0.0, 0.0, 80.0])),
            free_freight_value: pick(dice, &[None, Some(dec!(3000)), Some(dec!(15000))]),
            ..on(order_days)
        };
        let line = |dice: &mut Dice| {
            let case = Case::random(dice);
            let (order_cost, daily_demand_sd) =
                (case.order_cost / 10.0, pick(dice, &[0.0, case.annual_demand / 500.0]));
            Case {
                stock_sensitivity: 0.0,
                order_cost,
                daily_demand_sd,
                lead_time_days: 5.0,
                ..case
            }
        };
        let range = Range::new(
            rules.clone(),
            (0..dice.random_range(1..5)).map(|_| line(dice)).collect_vec(),
        );
        let plans = range.plan();
        let lots = plans
            .iter()
            .flat_map(|plan| &plan.next_order.as_ref().unwrap().sourcing.lots)
            .collect_vec();
        let found: f64 = lots.iter().map(|lot| lot.costing.annual_cost()).sum();
        let avoidable: f64 =
            lots.iter().map(|lot| lot.costing.costs.ordering + lot.costing.costs.holding).sum();
        let best = slowest(&range, &rules);
        assert!(
            found - best <= 1e-3 * avoidable,
            "seed {seed}: {found} against {best}, of {avoidable}"
        );
    }
}
