//! The optimiser against the ledger, and against a walk over all quantities.

use std::collections::HashSet;

use rand::RngExt;

use super::accounts::Accounts;
use super::{assert_near, seeded};
use crate::planner::business::company::Valuation;
use crate::planner::lots::quantity::Advice;
use crate::planner::tests::case::{Case, pick};
use crate::planner::units::money::to_float;

/// The ledger books a day's receipts at midday, which is this close to continuous time.
fn ledger_tolerance(advice: &Advice) -> f64 {
    1e-5 * (advice.costing().annual_cost() + advice.costing().revenue)
}

#[test]
fn no_day_by_day_strategy_pays_an_invoice_more_cheaply() {
    let mut policies = HashSet::new();
    for (seed, mut dice) in seeded(250) {
        let case = Case::random(&mut dice);
        let quantity = case.pack_size.unwrap() * f64::from(dice.random_range(4..60));
        let case =
            Case { min_order_qty: quantity - 1e-3, max_order_qty: Some(quantity + 1e-3), ..case };
        let world = case.world();
        let advice = world.advice();
        let expected = Accounts::new(&case, quantity).annual_profit(1);
        assert_near(
            advice.costing().annual_profit(),
            expected,
            ledger_tolerance(&advice),
            (seed, &case),
        );
        policies.insert(advice.costing().payment.policy.to_string());
    }
    assert_eq!(policies.len(), 5, "{policies:?}");
}

#[test]
fn no_quantity_earns_more_in_the_ledger() {
    for (seed, mut dice) in seeded(100) {
        let case = Case::random(&mut dice);
        let world = case.world();
        let advice = world.advice();
        let ours = Accounts::new(&case, to_float(advice.quantity())).annual_profit(1);
        assert_near(
            advice.costing().annual_profit(),
            ours,
            ledger_tolerance(&advice),
            (seed, &case),
        );

        let quantities = (1..=60).map(|packs| f64::from(packs) * case.pack_size.unwrap());
        for quantity in quantities.filter(|quantity| *quantity >= case.min_order_qty - 1e-9) {
            let ledger = Accounts::new(&case, quantity);
            let is_better = ledger.annual_profit(15) > ours + ledger_tolerance(&advice);
            assert!(
                !is_better || ledger.cycle_days() > 730.0,
                "seed {seed}: {quantity} in {case:?}"
            );
        }
    }
}

/// The same costing on both sides, so the tolerance can be that of the arithmetic.
#[test]
fn the_search_skips_no_better_quantity() {
    for (seed, mut dice) in seeded(600) {
        let case = Case::random(&mut dice);
        let daily = case.annual_demand / 365.0;
        let case = Case {
            pack_size: Some((case.annual_demand / 300.0).ceil()),
            max_order_qty: Some(case.annual_demand * 2.0),
            lead_time_days: pick(&mut dice, &[0.0, 0.0, 7.0, 40.0]),
            daily_demand_sd: daily * pick(&mut dice, &[0.0, 0.0, 0.5, 2.0]),
            production_per_day: pick(&mut dice, &[None, None, Some(4.0 * daily)]),
            shortage_cost: pick(&mut dice, &[None, None, Some(0.5), Some(20.0)]),
            ..case
        };
        let world = case
            .world()
            .valued(pick(&mut dice, &[Valuation::PresentValue, Valuation::AverageCost]));
        let advice = world.advice();
        let (offer, valuer) = (&advice.offer, advice.valuer());
        let ours = valuer.loss(advice.costing()) - 1e-10 * advice.costing().annual_cost();
        for packs in offer.fewest()..=offer.most() {
            let other =
                valuer.best_payment(offer.quantity(packs), offer.band(packs).conditions, |_| true);
            let (loss, chosen) = (valuer.loss(&other), advice.choice.packs);
            assert!(
                loss >= ours,
                "seed {seed}: {packs} packs lose {loss}, {chosen} lose {ours}: {case:?}"
            );
        }
    }
}

#[test]
fn a_rate_near_zero_gives_nearly_the_answer_at_zero() {
    for (seed, mut dice) in seeded(50) {
        let case = Case { cash_position: None, ..Case::random(&mut dice) };
        let profit = |tiny: f64| {
            let mut world = Case { stock_sensitivity: tiny, ..case.clone() }.world();
            world.company.funding.deposit_rate = tiny;
            world.advice().costing().annual_profit()
        };
        assert_near(profit(1e-13), profit(0.0), 1e-5, seed);
    }
}
