//! Sourcing against exhaustive search, and against a simulated warehouse.

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, Normal};

use super::split::Arrangement;
use super::{Source, Sourcing, Structure};
use crate::planner::business::company::SourcingView;
use crate::planner::lots::quantity::Advice;
use crate::planner::orders::caution::Caution;
use crate::planner::tests::case::{Case, World, cents, pick};
use crate::planner::tests::{Dice, assert_near, seeded};
use crate::planner::units::money::to_float;

fn market(suppliers: &[Case]) -> World {
    let contracts =
        suppliers.iter().enumerate().map(|(index, case)| case.contract(&format!("C{index}")));
    World { contracts: contracts.collect(), ..suppliers[0].world() }
}

fn sourcing(world: &World) -> Sourcing<'_> {
    world.plan().next_order.unwrap().sourcing
}

fn advice(world: &World) -> Vec<Advice<'_>> {
    world.plan().recommendations.into_iter().filter_map(|one| one.advice).collect()
}

fn annual_cost(sourcing: &Sourcing) -> f64 {
    sourcing.lots.iter().map(|lot| lot.costing.annual_cost()).sum()
}

fn suppliers(sourcing: &Sourcing) -> Vec<String> {
    sourcing.lots.iter().map(|lot| lot.contract.id.clone()).collect()
}

fn plain() -> Case {
    Case {
        annual_demand: 3650.0,
        daily_demand_sd: 6.0,
        selling_price: Some(15.0),
        holding_rate: 0.25,
        deposit_rate: 0.03,
        loan_rate: 0.09,
        net_days: 30,
        unit_cost: 10.0,
        order_cost: 20.0,
        lead_time_days: 5.0,
        ..Case::default()
    }
}

/// Unlike suppliers, each of which accepts `sizes` quantities.
fn random_market(dice: &mut Dice, count: usize, sizes: u32) -> World {
    let item = Case {
        daily_demand_sd: pick(dice, &[0.0, 4.0, 15.0, 60.0, 150.0]),
        item_order_cost: pick(dice, &[0.0, 30.0, 150.0, 400.0]),
        shortage_cost: pick(dice, &[None, None, Some(3.0), Some(30.0)]),
        collection_days: pick(dice, &[0.0, 30.0]),
        shelf_life_days: pick(dice, &[None, None, None, Some(70.0)]),
        ..plain()
    };
    let supplier = |_| {
        let unit_cost = 10.0 + pick(dice, &[0.2, 1.0]) * cents(dice, 0.0..0.5);
        let pack = (dice.random_range(300.0..900.0) / f64::from(sizes)).ceil();
        let fewest = pick(dice, &[1.0, 1.0, (f64::from(sizes) / 5.0).ceil()]);
        let case = Case {
            unit_cost,
            order_cost: cents(dice, 2.0..50.0),
            pack_size: Some(pack),
            min_order_qty: pack * fewest,
            max_order_qty: Some(pack * (fewest + f64::from(sizes - 1))),
            price_breaks: if dice.random_bool(0.25) {
                vec![(dice.random_range(150.0..500.0), unit_cost * 0.99)]
            } else {
                Vec::new()
            },
            credit_min_qty: pick(dice, &[0.0, 0.0, 0.0, 0.0, 200.0]),
            lead_time_days: pick(dice, &[0.0, 3.0, 10.0, 35.0]),
            production_per_day: pick(dice, &[None, Some(4.0), Some(7.0), Some(12.0), Some(25.0)]),
            supplier_costs: Some((cents(dice, 0.0..30.0), cents(dice, 0.0..3.0))),
            ..item.clone()
        };
        case.with_random_terms(dice)
    };
    let mut world = market(&(0..count).map(supplier).collect_vec());
    world.company.rules.sourcing_view = pick(dice, &[SourcingView::Buyer, SourcingView::Joint]);
    world
}

/// The limits of the model, written out apart from the search's own.
fn keeps_every_limit(world: &World, arrangement: &Arrangement, quantities: &[f64]) -> bool {
    let (total, daily) = (quantities.iter().sum::<f64>(), world.demand.base_rate / 365.0);
    let contracts = arrangement.sources.iter().map(|source| source.offer.contract).collect_vec();
    let shelf_life = world.item.shelf_life_days.unwrap_or(f64::MAX);
    let mut needed_on = contracts[0].lead_days(quantities[0]);
    total / daily <= 730.0
        && contracts.iter().zip(quantities).all(|(contract, &quantity)| {
            let in_time = contract.lead_days(quantity) <= needed_on + 1e-7;
            needed_on += quantity / daily;
            daily * quantity / total <= contract.production_per_day.unwrap_or(f64::MAX) + 1e-9
                && match arrangement.structure {
                    Structure::Sequential => in_time && quantity / daily <= shelf_life + 1e-9,
                    _ => total / daily <= shelf_life + 1e-9,
                }
        })
}

/// Every set of suppliers, in every order, with every lot.
fn exhaustive(world: &World, advice: &[Advice]) -> (f64, String) {
    let usable = advice.iter().filter(|one| one.offer.outlasts.is_none()).collect_vec();
    let singles = usable.iter().filter(|one| one.is_within_capacity());
    let mut best = (
        singles.map(|one| one.costing().annual_cost()).fold(f64::INFINITY, f64::min),
        "single".to_owned(),
    );
    let sources = usable.iter().map(|one| Source::new(one, 1.0)).collect_vec();
    for count in 2..=sources.len() {
        let together =
            sources.iter().combinations(count).map(|sources| (Structure::Simultaneous, sources));
        let in_turn =
            sources.iter().permutations(count).map(|sources| (Structure::Sequential, sources));
        for (structure, sources) in together.chain(in_turn) {
            let arrangement = Arrangement { structure, sources: sources.into_iter().collect() };
            let ranges = arrangement
                .sources
                .iter()
                .map(|source| source.offer.fewest()..=source.offer.most());
            for packs in ranges.multi_cartesian_product() {
                if keeps_every_limit(world, &arrangement, &arrangement.quantities(&packs)) {
                    let cost = arrangement.costing(&packs).annual_cost();
                    if cost < best.0 {
                        let ids = arrangement
                            .sources
                            .iter()
                            .map(|source| &source.offer.contract.id)
                            .collect_vec();
                        best = (cost, format!("{structure} {ids:?} {packs:?}"));
                    }
                }
            }
        }
    }
    best
}

fn compare_with_exhaustive(count: usize, sizes: u32, cases: u64) {
    let (mut misses, mut structures, mut worst) = (Vec::new(), Vec::new(), 0.0f64);
    for (seed, mut dice) in seeded(cases) {
        let world = random_market(&mut dice, count, sizes);
        let advice = advice(&world);
        let ours = Sourcing::best(&advice.iter().collect_vec()).unwrap();
        let (best, best_plan) = exhaustive(&world, &advice);
        if best.is_infinite() {
            assert!(ours.is_over_capacity || ours.single.offer.outlasts.is_some(), "seed {seed}");
            continue;
        }
        let prices =
            advice.iter().flat_map(|one| &one.offer.bands).map(|band| band.conditions.unit_cost);
        let purchases = prices.fold(f64::MAX, f64::min) * world.demand.base_rate;
        let gap = (annual_cost(&ours) - best) / (best - purchases).abs();
        if !(-1e-9..=0.001).contains(&gap) || ours.is_over_capacity {
            let packs = ours.lots.iter().map(|lot| lot.packs).collect_vec();
            misses.push(format!(
                "seed {seed}: {gap:.4}, {} {:?} {packs:?} for {best_plan}",
                ours.structure,
                suppliers(&ours)
            ));
        }
        worst = worst.max(gap);
        structures.push(ours.structure.to_string());
    }
    println!("{count} suppliers: {:?}, worst gap {worst:.5}", structures.iter().counts());
    assert!(misses.is_empty(), "{misses:#?}");
    assert!(structures.iter().any(|structure| structure != "single"));
}

#[test]
fn two_suppliers_are_within_a_thousandth_of_exhaustive_search() {
    compare_with_exhaustive(2, 60, 100);
}

#[test]
fn three_suppliers_are_within_a_thousandth_of_exhaustive_search() {
    compare_with_exhaustive(3, 14, 30);
}

#[test]
fn four_suppliers_are_within_a_thousandth_of_exhaustive_search() {
    compare_with_exhaustive(4, 6, 12);
}

#[test]
fn like_suppliers_give_a_single_source_when_nothing_rewards_a_split() {
    for (seed, mut dice) in seeded(150) {
        let case = Case {
            stock_sensitivity: 0.0,
            max_order_qty: None,
            pack_size: None,
            lead_time_days: pick(&mut dice, &[0.0, 12.0]),
            daily_demand_sd: pick(&mut dice, &[0.0, 3.0]),
            shortage_cost: pick(&mut dice, &[None, Some(9.0)]),
            ..Case::random(&mut dice)
        };
        let mut world = market(&[case.clone(), case.clone(), case]);
        world.company.rules.min_late_gain = pick(&mut dice, &[0.0, 10.0]);
        assert_eq!(suppliers(&sourcing(&world)), ["C0"], "seed {seed}");
    }
}

#[test]
fn an_ordinary_second_contract_is_ruled_out_by_the_bound() {
    let world = market(&[plain(), Case { unit_cost: 10.2, ..plain() }]);
    let advice = advice(&world);
    let sources = advice.iter().map(|one| Source::new(one, 1.0)).collect_vec();
    for structure in [Structure::Simultaneous, Structure::Sequential] {
        let arrangement = Arrangement { structure, sources: sources.iter().collect() };
        assert!(!arrangement.may_beat(advice[0].costing().annual_cost()), "{structure}");
    }
}

#[test]
fn a_dearer_supplier_with_better_terms_wins() {
    let world =
        market(&[plain(), Case { unit_cost: 10.1, discounts: vec![(10, 0.03)], ..plain() }]);
    assert_eq!(suppliers(&sourcing(&world)), ["C1"]);
}

#[test]
fn a_cheap_supplier_is_used_up_to_its_capacity() {
    let world =
        market(&[Case { unit_cost: 8.0, production_per_day: Some(7.0), ..plain() }, plain()]);
    let plan = sourcing(&world);
    let cheap = plan.lots.iter().find(|lot| lot.contract.id == "C0").unwrap();
    assert!((0.99..=1.0 + 1e-9).contains(&(cheap.costing.annual_units() / (7.0 * 365.0))));
    assert!(plan.saving_over_single > 4000.0 && !plan.is_over_capacity);
}

#[test]
fn demand_beyond_all_capacity_is_shared_with_a_warning() {
    let small = Case { production_per_day: Some(3.0), ..plain() };
    let world = market(&[small.clone(), small]);
    assert_eq!(sourcing(&world).lots.len(), 2);
    assert!(
        world
            .plan()
            .cautions
            .iter()
            .any(|(_, caution)| matches!(caution, Caution::DemandExceedsCapacity { .. }))
    );
}

#[test]
fn a_source_that_is_too_slow_comes_before_one_whose_order_cannot_be_placed() {
    let fresh = Case { shelf_life_days: Some(60.0), ..plain() };
    let world = market(&[
        Case { production_per_day: Some(9.5), ..fresh.clone() },
        Case { min_order_qty: 900.0, ..fresh },
    ]);
    assert_eq!(suppliers(&sourcing(&world)), ["C0"]);
    assert!(sourcing(&world).is_over_capacity);
}

#[test]
fn only_the_lot_that_is_paid_differently_has_a_saving_from_payment() {
    let world = market(&[
        Case { discounts: vec![(10, 0.03)], production_per_day: Some(6.0), ..plain() },
        plain(),
    ]);
    let plan = sourcing(&world);
    assert_eq!(plan.lots.len(), 2);
    for lot in plan.lots {
        let discounts = -lot.costing.costs.discount;
        assert_near(lot.saving_from_payment, 0.9 * discounts, 0.1 * discounts, &lot.contract.id);
    }
}

#[test]
fn the_best_of_twenty_contracts_is_no_worse_than_of_any_four() {
    for (seed, mut dice) in seeded(2) {
        let mut world = random_market(&mut dice, 20, 200);
        let all = annual_cost(&sourcing(&world));
        for four in std::mem::take(&mut world.contracts).chunks(4) {
            world.contracts = four.to_vec();
            let plan = sourcing(&world);
            assert!(plan.is_over_capacity || all <= annual_cost(&plan) * 1.0001, "seed {seed}");
        }
    }
}

#[test]
fn a_stock_dependent_sku_takes_a_single_source() {
    let case = Case { stock_sensitivity: 0.2, item_order_cost: 400.0, ..plain() };
    assert_eq!(sourcing(&market(&[case.clone(), case])).structure, Structure::Single);
}

#[test]
fn suppliers_costs_count_only_in_the_joint_view_and_only_if_all_state_them() {
    let open =
        Case { supplier_costs: Some((300.0, 1.0)), production_per_day: Some(500.0), ..plain() };
    let supplier_cost = |other: Case, view| {
        let mut world = market(&[open.clone(), Case { unit_cost: 20.0, ..other }]);
        (world.company.rules.sourcing_view, world.company.funding.deposit_rate) = (view, 0.0);
        let lot = sourcing(&world).lots[0].costing;
        lot.costs.supplier
            / lot.per_year(300.0 + lot.cycle.quantity.powi(2) / (2.0 * 500.0 * 365.0))
    };
    assert_near(supplier_cost(open.clone(), SourcingView::Joint), 1.0, 1e-12, ());
    assert_eq!(supplier_cost(open.clone(), SourcingView::Buyer), 0.0);
    assert_eq!(supplier_cost(plain(), SourcingView::Joint), 0.0);
}

/// Exhaustive search shares the costing of a split, so this checks that against the formula.
#[test]
fn a_sequential_order_costs_what_its_lots_do_one_after_the_other() {
    let fixed = |quantity: f64, unit_cost| Case {
        unit_cost,
        min_order_qty: quantity,
        max_order_qty: Some(quantity),
        daily_demand_sd: 0.0,
        ..plain()
    };
    let lots = [fixed(300.0, 10.0), fixed(200.0, 10.1)];
    let world = market(&lots.clone().map(|case| Case { item_order_cost: 400.0, ..case }));
    let cycle = |quantity: f64| (1.0 - (-0.03 * quantity / 3650.0).exp()) / 0.03;
    let [first, second] =
        lots.map(|case| case.world().advice().costing().annual_cost() * cycle(case.min_order_qty));
    let expected = (400.0 + first + second * (-0.03 * 300.0 / 3650.0f64).exp()) / cycle(500.0);
    assert_eq!(sourcing(&world).structure, Structure::Sequential);
    assert_near(annual_cost(&sourcing(&world)), expected, 1e-6, ());
}

/// Follows a plan in steps of a tenth of a day. Returns the mean net stock, and the highest share
/// of any one lot's arrivals that found the shelf empty.
fn simulate(world: &World, plan: &Sourcing, orders: u32) -> (f64, f64) {
    let tick =
        Normal::new(world.demand.base_rate / 3650.0, world.demand.daily_deviation() / 10f64.sqrt())
            .unwrap();
    let mut dice = Dice::seed_from_u64(7);
    let quantity =
        |index: usize| to_float(plan.lots[index].contract.sizes.quantity(plan.lots[index].packs));
    let level = plan.lots[0].costing.reorder.level;
    let (mut stock, mut position, mut held) = (level, level, 0.0);
    let mut on_the_way: Vec<(u64, usize)> = Vec::new();
    let (mut placed, mut empty, mut now) = (0, vec![0; plan.lots.len()], 0);
    while placed < orders {
        if position <= level {
            for (index, lot) in plan.lots.iter().enumerate() {
                on_the_way.push((now + (lot.arrival_days * 10.0).round() as u64, index));
                position += quantity(index);
            }
            placed += 1;
        }
        for (_, index) in on_the_way.extract_if(.., |&mut (due, _)| due <= now) {
            empty[index] += u32::from(stock < 0.0);
            stock += quantity(index);
        }
        let sold = tick.sample(&mut dice);
        (stock, position, held, now) = (stock - sold, position - sold, held + stock, now + 1);
    }
    (held / now as f64, f64::from(empty.into_iter().max().unwrap()) / f64::from(orders))
}

#[test]
fn a_simulated_warehouse_has_the_stock_and_the_risk_of_the_plan() {
    let case = Case { item_order_cost: 150.0, production_per_day: Some(25.0), ..plain() };
    let protections = [None, Some(4.0)];
    for (shortage_cost, structure) in
        protections.into_iter().cartesian_product([Structure::Simultaneous, Structure::Sequential])
    {
        let first = Case { shortage_cost, ..case.clone() };
        let world = market(&[
            first,
            Case { lead_time_days: 9.0, unit_cost: 10.05, min_order_qty: 150.0, ..case.clone() },
        ]);
        let advice = advice(&world);
        let sources = advice.iter().map(|one| Source::new(one, 1.0)).collect_vec();
        let split =
            Arrangement { structure, sources: sources.iter().collect() }.rough_split().unwrap();
        let plan = Sourcing::single(advice[0].clone()).split(&split, false);
        let stock: f64 = plan
            .lots
            .iter()
            .map(|lot| lot.costing.average_stock_value() / lot.costing.unit_cost)
            .sum();
        let (simulated_stock, simulated_risk) = simulate(&world, &plan, 3000);
        println!(
            "{structure}: stock {simulated_stock:.1} for {stock:.1}, risk {simulated_risk:.3} for {:.3}",
            plan.stockout_risk
        );
        assert_near(simulated_stock / stock, 1.0, 0.025, structure);
        assert_near(simulated_risk, plan.stockout_risk, 0.015, structure);
    }
}
