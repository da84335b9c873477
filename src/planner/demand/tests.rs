//! Fitting, on histories whose truth is known.

use std::f64::consts::TAU;

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_distr::{Distribution, Poisson};

use super::{Day, Demand, DemandModel, Evidence, Feed, HistoryRow};
use crate::planner::tests::case::pick;
use crate::planner::tests::{Dice, assert_near, seeded};

fn row(day: Day, period_days: i32, quantity: f64) -> HistoryRow {
    HistoryRow { day, period_days, quantity, on_hand: None, out_of_stock_days: None }
}

fn daily(days: std::ops::Range<Day>, mut sales: impl FnMut(Day) -> f64) -> Vec<HistoryRow> {
    days.map(|day| row(day, 1, sales(day))).filter(|row| row.quantity != 0.0).collect()
}

fn fit(rows: Vec<HistoryRow>, as_of: Day) -> Demand {
    Demand::fitted(rows, &Feed::until(as_of), as_of)
}

fn rate(rows: Vec<HistoryRow>, as_of: Day) -> f64 {
    fit(rows, as_of).base_rate / 365.0
}

fn poisson(dice: &mut Dice, mean: f64) -> f64 {
    Poisson::new(mean.max(1e-9)).unwrap().sample(dice)
}

#[test]
fn daily_weekly_and_monthly_rows_give_the_same_rate() {
    let months = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 30];
    for lengths in [&[1; 364][..], &[7; 52], &months] {
        let starts =
            lengths.iter().scan(0, |day, length| Some(std::mem::replace(day, *day + length)));
        let rows =
            starts.zip(lengths).map(|(day, &length)| row(day, length, 3.0 * f64::from(length)));
        let demand = fit(rows.collect(), 364);
        assert_near(demand.base_rate, 3.0 * 365.0, 1e-6, lengths[0]);
        assert_eq!(demand.model(true), DemandModel::Constant);
    }
}

#[test]
fn returns_net_off_whenever_they_come() {
    for returned_on in [0, 3, 20] {
        let returned = rate(vec![row(0, 1, 10.0), row(returned_on, 1, -3.0)], 28);
        assert_near(returned, rate(vec![row(0, 1, 7.0)], 28), 1e-12, returned_on);
    }
    assert_near(rate(vec![row(0, 1, 10.0), row(0, 1, -3.0)], 1), 7.0, 1e-12, ());
}

#[test]
fn a_bulk_order_sent_back_months_later_does_not_wipe_out_recent_sales() {
    for (bulk, sold_on) in [(60.0, 340), (200.0, 280), (600.0, 100)] {
        let mut rows = daily(0..400, |_| 2.0);
        rows.extend([row(sold_on, 1, bulk), row(396, 1, -bulk)]);
        assert_near(rate(rows, 400), 2.0, 0.1, bulk);
    }
}

#[test]
fn a_return_that_no_one_sale_explains_comes_off_all_alike() {
    let mut rows: Vec<_> = (0..10).map(|week| row(7 * week, 7, 70.0)).collect();
    rows.push(row(10, 1, -175.0));
    assert_near(rate(rows, 70), 7.5, 1e-9, ());
}

#[test]
fn fractions_that_are_all_sent_back_leave_no_demand() {
    for days in [[0, 0, 0], [0, 5, 9]] {
        for quantities in [[1.1, -1.0, -0.1], [0.1, 0.2, -0.3], [0.3, -0.1, -0.2]] {
            let rows = days.into_iter().zip(quantities).map(|(day, sold)| row(day, 1, sold));
            assert_eq!(rate(rows.collect(), 30), 0.0, "{quantities:?} on {days:?}");
        }
    }
}

#[test]
fn a_stock_out_runs_through_closed_days() {
    for days_out in [7, 28, 119] {
        let shelf = |day| {
            let is_stocked = day < 420 - days_out;
            HistoryRow {
                on_hand: Some(f64::from(is_stocked) * 90.0),
                ..row(day, 1, f64::from(is_stocked) * 14.0)
            }
        };
        assert_near(
            rate((0..420).filter(|day| day % 7 < 5).map(shelf).collect(), 420),
            10.0,
            1e-6,
            days_out,
        );
    }
}

#[test]
fn an_order_cancelled_the_same_day_leaves_no_trace() {
    let mut rows = daily(0..200, |_| 5.0);
    rows.extend([row(190, 1, 80_000.0), row(190, 1, -80_000.0)]);
    let demand = fit(rows, 200);
    assert_near(demand.base_rate, 5.0 * 365.0, 1e-6, ());
    assert_eq!(demand.model(true), DemandModel::Constant);
}

#[test]
fn time_out_of_stock_is_not_time_without_demand() {
    let stated = HistoryRow { out_of_stock_days: Some(69.0), ..row(0, 180, 10.0) };
    assert_near(rate(vec![stated], 180), 10.0 / 111.0, 1e-12, ());

    let shelf = |day| {
        let is_empty = (111..180).contains(&day);
        HistoryRow {
            on_hand: Some(if is_empty { 0.0 } else { 50.0 }),
            ..row(day, 1, f64::from(!is_empty) * 2.0)
        }
    };
    assert_near(rate((0..180).map(shelf).collect(), 180), 2.0, 1e-9, ());
}

#[test]
fn a_new_item_is_not_diluted_but_is_flagged() {
    let demand = fit(daily(980..1000, |_| 4.0), 1000);
    assert_near(demand.base_rate, 4.0 * 365.0, 1e-6, ());
    assert!(demand.fit().unwrap().is_thin());
    assert!(!fit(daily(900..1000, |_| 4.0), 1000).fit().unwrap().is_thin());
}

#[test]
fn an_item_that_stopped_selling_is_not_ordered_but_a_stopped_feed_changes_nothing() {
    let rows = daily(0..300, |_| 4.0);
    assert_eq!(fit(rows.clone(), 600).model(true), DemandModel::None);
    assert!(rate(rows.clone(), 370) < 0.4);
    assert_near(Demand::fitted(rows, &Feed::until(300), 600).base_rate, 4.0 * 365.0, 1e-6, ());
}

#[test]
fn closed_weekdays_are_not_variation() {
    for as_of in 200..207 {
        let demand = fit(daily(0..as_of, |day| if day % 7 < 5 { 7.0 } else { 0.0 }), as_of);
        assert_near(demand.base_rate, 5.0 * 365.0, 1e-6, as_of);
        assert_eq!(demand.model(true), DemandModel::Constant);
    }
}

#[test]
fn an_unfinished_period_and_the_future_are_left_out() {
    let months = || (0..10).map(|month| row(30 * month, 30, 90.0));
    assert_near(
        rate(months().chain([row(300, 30, 4.0), row(330, 30, 999.0)]).collect(), 312),
        3.0,
        1e-9,
        (),
    );
    assert_near(rate(months().collect(), 312), 3.0, 1e-9, "its row has not come yet");
    assert_near(rate(vec![row(0, 30, 36.0)], 12), 3.0, 1e-9, "it is all there is");
}

#[test]
fn histories_without_net_sales_have_no_demand() {
    let zeros = (0..50).map(|day| row(day, 1, 0.0)).collect();
    for rows in [Vec::new(), zeros, daily(0..50, |_| -1.0), vec![row(0, 1, -9.0), row(30, 1, 4.0)]]
    {
        assert_eq!(fit(rows, 50).model(true), DemandModel::None);
    }
    assert!(matches!(fit(vec![row(50, 1, 1.0)], 50).evidence, Evidence::NoHistory));
}

#[test]
fn one_sale_gives_a_small_rate_and_steady_sales_one_within_their_range() {
    let once = rate(vec![row(0, 1, 6.0)], 300);
    assert!(once > 0.0 && once < 6.0 / 300.0, "{once}");
    for (seed, mut dice) in seeded(50) {
        let found = rate(daily(0..200, |_| dice.random_range(3.0..9.0)), 200);
        assert!((3.0..9.0).contains(&found), "seed {seed}: {found}");
    }
}

#[test]
fn the_rate_follows_a_change_of_level() {
    for (before, after) in [(10.0, 30.0), (30.0, 10.0)] {
        for (seed, mut dice) in seeded(20) {
            let rows =
                daily(0..500, |day| poisson(&mut dice, if day < 458 { before } else { after }));
            assert_near(rate(rows, 500), after, 0.25 * after, seed);
        }
    }
}

#[test]
fn odd_histories_give_finite_answers_whatever_the_order_of_their_rows() {
    for (seed, mut dice) in seeded(1000) {
        let (count, span) = (pick(&mut dice, &[1, 2, 5, 40, 200]), pick(&mut dice, &[1, 10, 1000]));
        let mut odd_row = || HistoryRow {
            day: 1000 - dice.random_range(0..=span),
            period_days: pick(&mut dice, &[1, 1, 2, 7, 30, 366]),
            quantity: pick(&mut dice, &[0.0, 0.1, 1.0, 3.0, -2.0, 1e-9, 1e12]),
            on_hand: pick(&mut dice, &[None, Some(0.0), Some(7.0), Some(1e12)]),
            out_of_stock_days: pick(&mut dice, &[None, None, Some(0.0), Some(0.5), Some(366.0)]),
        };
        let mut rows: Vec<HistoryRow> = (0..count).map(|_| odd_row()).collect();
        let answer = |rows: &[HistoryRow]| {
            let demand = fit(rows.to_vec(), 1000);
            [demand.base_rate, demand.sensitivity, demand.during(14.0, 10.0).level_at_risk(0.05)]
        };
        let first = answer(&rows);
        assert!(
            first.iter().all(|figure| figure.is_finite() && *figure >= 0.0),
            "seed {seed}: {first:?}"
        );
        rows.shuffle(&mut dice);
        assert_eq!(answer(&rows), first, "seed {seed}");
    }
}

fn wave(day: Day) -> f64 {
    1.0 + 0.6 * (TAU * f64::from(day) / 365.0).sin()
}

fn christmas(day: Day) -> f64 {
    if day.rem_euclid(365) >= 305 { 3.0 } else { 1.0 }
}

#[test]
fn a_season_shapes_the_coming_lead_time_but_not_the_yearly_rate() {
    for season in [wave, christmas] {
        for (seed, mut dice) in seeded(24) {
            let as_of = 735 + 15 * (seed % 24) as Day;
            let demand = fit(daily(0..as_of, |day| poisson(&mut dice, 20.0 * season(day))), as_of);
            let truth =
                |days: Day| (as_of..as_of + days).map(|day| 20.0 * season(day)).sum::<f64>();
            assert_near(demand.during(45.0, 1.0).mean / truth(45), 1.0, 0.25, (seed, as_of));
            assert_near(demand.base_rate / truth(365), 1.0, 0.25, (seed, as_of));
        }
    }
}

#[test]
fn an_item_that_sells_only_in_season_has_not_stopped_selling() {
    let demand = fit(daily(0..1025, |day| 5.0 * (christmas(day) - 1.0)), 1025);
    assert_near(demand.base_rate, 600.0, 150.0, ());
}

#[test]
fn noise_growth_a_step_and_a_single_year_are_not_seasons() {
    type Shape = fn(Day) -> f64;
    let shapes: [(Day, Shape); 5] = [
        (1095, |_| 5.0),
        (1095, |_| 0.03),
        (730, |day| 5.0 + f64::from(day) / 30.0),
        (730, |day| if day < 500 { 5.0 } else { 15.0 }),
        (600, |day| 10.0 * wave(day)),
    ];
    for (index, (days, mean)) in shapes.into_iter().enumerate() {
        let has_season = |(_, mut dice)| {
            let demand = fit(daily(0..days, |day| poisson(&mut dice, mean(day))), days);
            demand.season().is_some()
        };
        let found = share(seeded(100).map(has_season));
        assert!(found <= 0.05, "shape {index}: {found}");
    }
}

fn share(outcomes: impl Iterator<Item = bool>) -> f64 {
    let outcomes: Vec<bool> = outcomes.collect();
    outcomes.iter().filter(|outcome| **outcome).count() as f64 / outcomes.len() as f64
}

/// Two years of a shop that sells 3,650 a year, and more with its stock, and buys lots of 400.
#[derive(Clone, Copy)]
struct Shop {
    sensitivity: f64,
    season: fn(Day) -> f64,
    /// The stock at which it orders, by day.
    reorder_point: fn(Day) -> f64,
    lead_days: Day,
}

const SHOP: Shop =
    Shop { sensitivity: 0.0, season: |_| 1.0, reorder_point: |_| 80.0, lead_days: 5 };

impl Shop {
    fn fit(self, dice: &mut Dice) -> Demand {
        let (mut stock, mut arrives_on) = (f64::from(dice.random_range(100..400)), None);
        let trade = |day: Day| {
            if arrives_on.take_if(|on| *on <= day).is_some() {
                stock += 400.0;
            }
            let on_hand = stock;
            let sold =
                poisson(dice, (3650.0 * (self.season)(day) + self.sensitivity * stock) / 365.0)
                    .min(stock);
            stock -= sold;
            if stock <= (self.reorder_point)(day) {
                arrives_on.get_or_insert(day + self.lead_days);
            }
            HistoryRow { on_hand: Some(on_hand), ..row(day, 1, sold) }
        };
        fit((0..730).map(trade).collect(), 730)
    }
}

#[test]
fn a_stock_effect_is_found_and_measured() {
    let fits: Vec<Demand> =
        seeded(100).map(|(_, mut dice)| Shop { sensitivity: 6.0, ..SHOP }.fit(&mut dice)).collect();
    let median_error = |error: fn(&Demand) -> f64| {
        let mut errors: Vec<f64> = fits.iter().map(|demand| error(demand).abs()).collect();
        errors.sort_by(f64::total_cmp);
        errors[errors.len() / 2]
    };
    let found = share(fits.iter().map(|demand| demand.model(false) == DemandModel::StockDependent));
    let errors = (
        median_error(|demand| demand.sensitivity / 6.0 - 1.0),
        median_error(|demand| demand.base_rate / 3650.0 - 1.0),
    );
    println!("found {found}, median errors of β and a {errors:?}");
    assert!(found >= 0.9 && errors.0 < 0.15 && errors.1 < 0.15);
}

#[test]
fn stock_outs_and_stock_built_up_for_a_season_are_no_stock_effect() {
    let shops = [
        ("plain", SHOP),
        ("stock-outs", Shop { reorder_point: |_| 0.0, lead_days: 12, ..SHOP }),
        (
            "stock follows a wave",
            Shop { season: wave, reorder_point: |day| 500.0 * wave(day), ..SHOP },
        ),
        (
            "stock leads a wave",
            Shop { season: wave, reorder_point: |day| 500.0 * wave(day + 30), ..SHOP },
        ),
        (
            "stock comes with a peak",
            Shop {
                season: christmas,
                reorder_point: |day| 500.0 * christmas(day + 5) - 400.0,
                ..SHOP
            },
        ),
        (
            "stock leads a peak",
            Shop {
                season: christmas,
                reorder_point: |day| 500.0 * christmas(day + 25) - 400.0,
                ..SHOP
            },
        ),
    ];
    for (name, shop) in shops {
        let flagged = share(seeded(100).map(|(_, mut dice)| shop.fit(&mut dice).sensitivity > 0.0));
        println!("{name}: flagged {flagged}");
        assert!(flagged <= 0.05, "{name}");
    }
}

#[test]
fn a_fitted_stock_effect_never_asks_for_more_stock_than_was_seen() {
    use crate::planner::lots::quantity::Limit;
    use crate::planner::tests::case::Case;

    let mut world = Case {
        unit_cost: 1.0,
        selling_price: Some(3.0),
        holding_rate: 0.2,
        order_cost: 10.0,
        ..Case::default()
    }
    .world();
    world.demand = Shop { sensitivity: 6.0, ..SHOP }.fit(&mut seeded(1).next().unwrap().1);
    let highest = world.demand.fit().unwrap().stock_effect.unwrap().highest_stock;
    assert_eq!(
        (world.advice().costing().cycle.quantity, world.advice().limited_by),
        (highest, Some(Limit::HighestStockSeen))
    );
}
