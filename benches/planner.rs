//! What fitting and sourcing cost on one core, against one plain recommendation.

#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../src/planner/tests/case.rs"]
mod case;

use std::hint::black_box;
use std::sync::Arc;
use std::time::Instant;

use paycycle::planner::business::order_rules::OrderRules;
use paycycle::planner::demand::{Demand, Feed, HistoryRow};
use paycycle::planner::orders::Sku;
use paycycle::planner::orders::suppliers::Sources;
use rand::{RngExt, SeedableRng};

use self::case::{Case, Dice, World, cents, pick};

/// The mean and the longest time of `work` over the inputs, in microseconds.
fn time<T>(inputs: &[T], work: impl Fn(&T)) -> (f64, f64) {
    let best_of_three = |input| {
        let once = |_| {
            let started = Instant::now();
            work(input);
            started.elapsed().as_secs_f64() * 1e6
        };
        (0..3).map(once).fold(f64::MAX, f64::min)
    };
    let times: Vec<f64> = inputs.iter().map(best_of_three).collect();
    (times.iter().sum::<f64>() / times.len() as f64, times.into_iter().fold(0.0, f64::max))
}

/// A SKU whose suppliers' prices lie within 5% of each other. Where `is_tight`, an order has a
/// shared cost, lead times grow with the lot, and some suppliers cannot meet demand alone.
fn market(dice: &mut Dice, contracts: usize, is_tight: bool) -> World {
    let item = Case {
        annual_demand: 3650.0,
        daily_demand_sd: 8.0,
        selling_price: Some(16.0),
        holding_rate: 0.2,
        deposit_rate: 0.03,
        loan_rate: 0.09,
        item_order_cost: if is_tight { 150.0 } else { 0.0 },
        ..Case::default()
    };
    let mut supplier = |index: usize| {
        let case = Case {
            unit_cost: cents(dice, 10.0..10.5),
            order_cost: cents(dice, 15.0..100.0),
            pack_size: Some(pick(dice, &[1.0, 6.0, 10.0])),
            lead_time_days: dice.random_range(3..40).into(),
            production_per_day: is_tight.then(|| pick(dice, &[4.0, 7.0, 15.0, 40.0])),
            ..item.clone()
        };
        case.with_random_terms(dice).contract(&format!("C{index}"))
    };
    World { contracts: (0..contracts).map(&mut supplier).collect(), ..item.world() }
}

fn main() {
    let mut dice = Dice::seed_from_u64(0);
    let mut history = |_| {
        let row = |_| HistoryRow {
            day: dice.random_range(0..1095),
            period_days: 1,
            quantity: dice.random_range(1..30).into(),
            on_hand: None,
            out_of_stock_days: None,
        };
        let mut rows: Vec<HistoryRow> = (0..100).map(row).collect();
        rows.sort_by_key(|row| row.day);
        rows
    };
    let histories: Vec<_> = (0..2000).map(&mut history).collect();
    let fit = time(&histories, |rows| {
        drop(black_box(Demand::fitted(rows.clone(), &Feed::until(1095), 1095)))
    });

    let mut plan = |count, contracts, is_tight| {
        let worlds: Vec<World> =
            (0..count).map(|_| market(&mut dice, contracts, is_tight)).collect();
        time(&worlds, |world| drop(black_box(world.plan())))
    };
    let one = plan(2000, 1, false);
    println!("{:<44}{:>12}{:>12}{:>16}", "", "mean µs", "most µs", "× one contract");
    for (name, (mean, most)) in [
        ("fit 100 rows over three years", fit),
        ("plan one contract", one),
        ("plan two ordinary contracts", plan(2000, 2, false)),
        ("plan two contracts worth splitting", plan(200, 2, true)),
        ("plan twenty ordinary contracts", plan(100, 20, false)),
        ("plan twenty contracts worth splitting", plan(30, 20, true)),
    ] {
        println!("{name:<44}{mean:>12.1}{most:>12.0}{:>16.1}", mean / one.0);
    }

    let lines = supplier(&mut dice, 10_000);
    let skus: Vec<Sku> = lines.iter().map(World::sku).collect();

    let (together, _) = time(&[()], |()| {
        let sources = Sources::choose(&skus);
        sources.sets().iter().for_each(|set| drop(black_box(sources.plan(&skus, set))));
    });
    println!(
        "10,000 lines of one supplier, on all cores: {:.2} s, or {:.1} × one contract a line",
        together / 1e6,
        together / 1e4 / one.0
    );
}

/// With known stock, any terms, a cost per order, a minimum and freight.
fn supplier(dice: &mut Dice, lines: usize) -> Vec<World> {
    let rules = Arc::new(OrderRules {
        order_cost: 2000.0,
        min_value: 50_000.into(),
        freight: 400.into(),
        free_freight_value: Some(200_000.into()),
        ..OrderRules::default()
    });
    let line = |_| {
        let case = Case::random(dice);
        let mut world = Case {
            stock_sensitivity: 0.0,
            daily_demand_sd: case.annual_demand / 300.0,
            order_cost: case.order_cost / 20.0,
            lead_time_days: 14.0,
            on_hand: Some(case.annual_demand * cents(dice, 0.05..0.3)),
            ..case
        }
        .world();
        world.contracts[0].order_rules = rules.clone();
        world
    };
    (0..lines).map(line).collect()
}
