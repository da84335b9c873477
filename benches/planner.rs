//! What fitting and sourcing cost on one core, against one plain recommendation.

use std::hint::black_box;
use std::time::Instant;

use paycycle::planner::case::Dice;
use paycycle::planner::case::{Case, World, cents, pick};
use paycycle::planner::demand::{Demand, Feed, HistoryRow};
use rand::{RngExt, SeedableRng};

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
}
