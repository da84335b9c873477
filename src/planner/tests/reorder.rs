//! Reorder points against published answers, and against a shop that follows them.

use std::collections::VecDeque;

use itertools::iproduct;
use rand::SeedableRng;
use rand_distr::{Distribution, Normal, Poisson};

use super::known_answers::textbook;
use super::{Dice, assert_near, seeded};
use crate::planner::demand::{Demand, DemandModel, HistoryRow, StatedDemand};
use crate::planner::lots::quantity::{Advice, Cover, Exposure, Protection};
use crate::planner::tests::case::Case;
use crate::planner::units::money::to_float;
use crate::planner::units::time::years;

#[test]
fn shortage_costs_get_their_published_answers() {
    let daily = |yearly: f64| yearly / 365f64.sqrt();
    let first = Case {
        shortage_cost: Some(7.5),
        daily_demand_sd: daily(150.0),
        lead_time_days: 365.0 / 12.0,
        ..textbook()
    };
    let second = Case {
        order_cost: 50.0,
        holding_cost: 3.1,
        annual_demand: 800.0,
        shortage_cost: Some(45.0),
        daily_demand_sd: daily(40.0),
        lead_time_days: 4.0,
        ..textbook()
    };
    for (case, level, quantity, cost) in
        [(first, 213.97, 318.59, 95.4511), (second, 17.97, 162.12, 531.1189)]
    {
        let world = case.world();
        let advice = world.advice();
        assert_eq!(advice.offer.demand_model(), DemandModel::Stochastic);
        assert_near(advice.costing().reorder.level, level, 0.005, ());
        assert_near(to_float(advice.quantity()), quantity, 1e-9, ());
        assert_near(advice.costing().annual_cost(), cost, 0.001, ());
    }
}

#[test]
fn a_reorder_point_is_whole_where_the_pack_is() {
    let level = |pack| {
        let case = Case { lead_time_days: 10.0, pack_size: Some(pack), ..textbook() };
        case.world().advice().costing().reorder.level
    };
    assert_eq!(level(6.0), 36.0);
    assert_near(level(0.5), 13_000.0 / 365.0, 1e-9, ());
}

#[test]
fn a_lead_time_that_grows_with_the_lot_makes_the_lot_smaller() {
    let case = Case { daily_demand_sd: 12.0, lead_time_days: 2.0, ..textbook() };
    let quantity = |production_per_day| {
        Case { production_per_day, ..case.clone() }.world().advice().quantity()
    };
    assert!(quantity(Some(5.0)) < quantity(None));
}

/// The share of `cycles` in which stock lasted until the lot came. `sell` gives the sales of a
/// twentieth of a day from the stock on hand.
fn service(advice: &Advice, cycles: u32, mut sell: impl FnMut(f64) -> f64) -> f64 {
    let (quantity, level) = (to_float(advice.quantity()), advice.costing().reorder.level);
    let lead_ticks = (advice.offer.contract.lead_days(quantity) * 20.0).round() as u32;
    let (mut stock, mut served) = (level + quantity, 0);
    for _ in 0..cycles {
        while stock > level {
            stock -= sell(stock);
        }
        for _ in 0..lead_ticks {
            stock -= sell(stock);
        }
        served += u32::from(stock >= 0.0);
        stock += quantity;
    }
    f64::from(served) / f64::from(cycles)
}

fn shop() -> Case {
    Case {
        annual_demand: 3650.0,
        daily_demand_sd: 4.0,
        order_cost: 40.0,
        holding_cost: 2.0,
        lead_time_days: 8.0,
        production_per_day: Some(40.0),
        max_order_qty: Some(400.0),
        ..Case::default()
    }
}

#[test]
fn a_shop_that_follows_the_advice_gets_the_promised_service() {
    for (stock_sensitivity, promised) in [(0.0, 0.8), (0.0, 0.95), (6.0, 0.95)] {
        let mut world =
            Case { stock_sensitivity, unit_cost: 1.0, selling_price: Some(2.0), ..shop() }.world();
        world.item.service_level = Some(promised);
        let mut dice = Dice::seed_from_u64(1);
        let noise = Normal::new(0.0, 4.0 / 20f64.sqrt()).unwrap();
        let sell = |stock: f64| {
            (3650.0 + stock_sensitivity * stock) / 365.0 / 20.0 + noise.sample(&mut dice)
        };
        assert_near(service(&world.advice(), 3000, sell), promised, 0.015, stock_sensitivity);
    }
}

#[test]
fn reorder_points_fitted_to_a_year_of_sales_keep_the_promise_too() {
    for daily in [0.3, 10.0] {
        let (day, tick) = (Poisson::new(daily).unwrap(), Poisson::new(daily / 20.0).unwrap());
        let services: Vec<f64> = seeded(60)
            .map(|(_, mut dice)| {
                let row = |day_number| HistoryRow {
                    day: day_number,
                    period_days: 1,
                    quantity: day.sample(&mut dice),
                    on_hand: None,
                    out_of_stock_days: None,
                };
                let mut world = shop().world();
                world.demand = Demand::fitted(
                    (0..365).map(row).collect(),
                    &crate::planner::demand::Feed::until(365),
                    365,
                );
                service(&world.advice(), 20, |_| tick.sample(&mut dice))
            })
            .collect();
        let mean = services.iter().sum::<f64>() / services.len() as f64;
        assert!((0.94..0.995).contains(&mean), "{daily} a day: {mean}");
    }
}

/// The cost of a week, where stock is brought up to `level` each week and comes `lead` weeks later.
/// A missed sale costs 1 and is lost.
fn weekly_cost(sales: &[f64], level: f64, lead: usize, holding: f64) -> f64 {
    let (mut stock, mut coming, mut cost) = (level, VecDeque::from(vec![0.0; lead]), 0.0);
    for wanted in sales {
        coming.push_back(level - stock - coming.iter().sum::<f64>());
        stock += coming.pop_front().unwrap();
        let sold = wanted.min(stock);
        stock -= sold;
        cost += holding * stock + wanted - sold;
    }
    cost / sales.len() as f64
}

#[test]
fn with_lost_sales_the_level_costs_little_more_than_the_best_of_all() {
    let (mut worst, mut worst_textbook) = (0.0, 0.0);
    let cases = iproduct!([2.0, 6.0, 25.0], [1, 2, 4], [0.02, 0.06, 0.2]);
    for (weekly, lead, holding) in cases {
        let (mut dice, week) = (Dice::seed_from_u64(1), Poisson::new(weekly).unwrap());
        let sales: Vec<f64> = (0..8000).map(|_| week.sample(&mut dice)).collect();
        let weeks = lead as f64 + 1.0;
        let demand = Demand::stated(StatedDemand {
            annual: weekly * 365.0 / 7.0,
            daily_deviation: (weekly / 7.0).sqrt(),
            ..StatedDemand::default()
        })
        .during(7.0 * weeks, 1.0);
        let span = years(7.0 * weeks);
        let cover = Cover {
            exposures: &[Exposure { expected: demand.mean, demand, delivered: 0.0, span }],
            protection: Protection::LostSaleCost(1.0),
            carrying_cost: holding / years(7.0),
            interval: years(7.0),
            lot: None,
            whole_units: true,
        };
        let cost = |level| weekly_cost(&sales, level, lead, holding);
        let near = (0.6 * demand.mean) as u32..(demand.mean + 4.0 * demand.deviation) as u32;
        let best = near.map(|level| cost(level.into())).fold(f64::MAX, f64::min);
        let textbook = demand.level_at_risk(holding / (holding + 1.0)).ceil();
        worst = f64::max(worst, cost(cover.reorder_point().level) / best);
        worst_textbook = f64::max(worst_textbook, cost(textbook) / best);
    }
    println!(
        "at worst {worst:.3} of the best, and {worst_textbook:.3} by the formula for one week"
    );
    assert!(worst < 1.15 && worst_textbook > 1.3, "{worst} {worst_textbook}");
}
