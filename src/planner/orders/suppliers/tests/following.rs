//! The list stays true when it is followed, and when a supplier is late.

use chrono::{Days, NaiveDate, Weekday};
use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rust_decimal::{Decimal, dec};

use super::{Range, lines, on};
use crate::planner::business::item::{OpenOrder, PlacedOrder};
use crate::planner::business::order_rules::{OrderRules, WorkingDays};
use crate::planner::demand::{PlanKind, PlanRow};
use crate::planner::tests::case::{Case, Dice, World, date, pick};
use crate::planner::units::money::to_float;
use crate::planner::units::time::day_of;

/// The SKU's place, the days of its order and delivery, and its quantity.
type Line = (usize, NaiveDate, NaiveDate, Decimal);

const SEEDS: u64 = 400;

/// One supplier, with or without a cycle, a minimum, weekends and lost sales.
fn company(dice: &mut Dice, has_plans: bool) -> Range {
    use Weekday::{Fri, Mon, Sat, Sun, Thu, Tue, Wed};
    let days = pick(dice, &[&[Mon, Tue, Wed, Thu, Fri][..], &[Mon, Tue, Wed, Thu, Fri, Sat, Sun]]);
    let rules = OrderRules {
        order_cost: pick(dice, &[0.0, 0.0, 0.0, 100.0]),
        min_value: pick(dice, &[dec!(0), dec!(0), dec!(0), dec!(1500)]),
        working_days: WorkingDays::new(days.iter().copied().collect(), [date("2025-04-18")].into()),
        ..on(pick(dice, &[&[][..], &[], &[Wed], &[Mon, Thu]]))
    };
    let case = |dice: &mut Dice| {
        let per_day = pick(dice, &[0.5, 3.0, 10.0, 40.0]);
        Case {
            annual_demand: 365.0 * per_day,
            daily_demand_sd: per_day * pick(dice, &[0.0, 0.5]),
            on_hand: Some((per_day * f64::from(dice.random_range(0..60))).round()),
            unit_cost: 10.0,
            holding_cost: 2.0,
            order_cost: pick(dice, &[2.0, 50.0]),
            lead_time_days: pick(dice, &[2.0, 5.0, 7.0, 30.0]),
            pack_size: Some(pick(dice, &[1.0, 6.0])),
            min_order_qty: pick(dice, &[0.0, 0.0, 120.0]),
            ..Case::default()
        }
    };
    let mut range =
        Range::new(rules, (0..dice.random_range(1..5)).map(|_| case(dice)).collect_vec());
    range.0[0].company.rules.lost_sales = dice.random_bool(0.3);
    for world in range.0.iter_mut().filter(|_| has_plans) {
        let today = day_of(world.company.as_of);
        let row = |dice: &mut Dice| {
            let first = today + dice.random_range(-3..70);
            PlanRow {
                days: first..first + pick(dice, &[1, 10]),
                quantity: pick(dice, &[20.0, 700.0]),
                kind: pick(dice, &[PlanKind::Order, PlanKind::Extra, PlanKind::Forecast]),
                label: None,
            }
        };
        let rows = (0..dice.random_range(0..4)).map(|_| row(dice)).collect();
        world.demand = world.demand.clone().planned(rows, dice.random_bool(0.2), 0.0, today);
    }
    range
}

fn listed(range: &Range) -> Vec<Line> {
    let plans = range.plan();
    let all = plans.iter().enumerate().flat_map(|(sku, plan)| {
        lines(plan).map(move |line| (sku, line.order_on, line.arrives_on, line.quantity))
    });
    all.sorted_by_key(|&(sku, order_on, ..)| (order_on, sku)).collect()
}

fn enter(world: &mut World, arrives_on: NaiveDate, quantity: Decimal) {
    let (quantity, days_ahead) =
        (to_float(quantity), (arrives_on - world.company.as_of).num_days() as f64);
    world.item.stock.as_mut().unwrap().open_orders.push(OpenOrder { quantity, days_ahead });
    let expected_on = Some(arrives_on);
    world.item.placed.push(PlacedOrder {
        order_id: None,
        quantity,
        expected_on,
        has_lapsed: false,
    });
}

#[test]
fn entering_the_first_lines_leaves_the_later_ones_where_they_were_and_needs_no_action() {
    for seed in 0..SEEDS {
        let mut range = company(&mut Dice::seed_from_u64(seed), seed % 2 == 0);
        let before = listed(&range);
        let (first, later) = before.split_at(before.partition_point(|line| line.1 == before[0].1));
        for &(sku, _, arrives_on, quantity) in first {
            enter(&mut range.0[sku], arrives_on, quantity);
        }
        assert_eq!(listed(&range), later, "seed {seed}");

        // An order that is entered long before its day could still be sent sooner.
        let World { company, contracts, .. } = &range.0[0];
        if first
            .iter()
            .all(|line| line.1 == contracts[0].rules().first_order_day_from(company.as_of))
        {
            let actions = range.plan().into_iter().flat_map(|plan| plan.open_orders);
            assert_eq!(actions.map(|one| one.action).collect_vec(), [], "seed {seed}");
        }
    }
}

#[test]
fn a_delivery_that_slips_adds_at_most_the_sales_of_those_days_or_one_minimum() {
    for seed in 0..SEEDS {
        let company = || company(&mut Dice::seed_from_u64(seed), false);
        let (range, lines) = (company(), listed(&company()));
        let Some(&(late_sku, sent_on, ..)) = lines.first() else { continue };
        let (waited, next_morning) = (sent_on - range.0[0].company.as_of, sent_on + Days::new(1));
        let ordered_in_a_week = |slip: u64| {
            let mut range = company();
            let loses_sales = range.0[0].company.rules.lost_sales;
            for world in &mut range.0 {
                world.company.as_of = next_morning;
                let sold = world.demand.base_rate / 365.0 * (waited.num_days() + 1) as f64;
                let on_hand = &mut world.item.stock.as_mut().unwrap().on_hand;
                *on_hand -= if loses_sales { sold.min(*on_hand) } else { sold };
            }
            for &(sku, _, arrives_on, quantity) in lines.iter().filter(|line| line.1 == sent_on) {
                let slip = Days::new(if sku == late_sku { slip } else { 0 });
                enter(&mut range.0[sku], arrives_on + slip, quantity);
            }
            let week = listed(&range)
                .into_iter()
                .filter(|line| line.0 == late_sku && line.1 < next_morning + Days::new(7));
            week.map(|line| to_float(line.3)).sum::<f64>()
        };
        let World { demand, contracts, .. } = &range.0[late_sku];
        let (sizes, rules) = (contracts[0].sizes, contracts[0].rules());
        // An order is filled up with a whole lot if that is no more than a quarter too much.
        let minimum = to_float(
            sizes
                .quantity(sizes.fewest())
                .max(dec!(1.25) * rules.min_value / contracts[0].unit_cost),
        );
        let punctual = ordered_in_a_week(0);
        for slip in [1, 4, 10, 25] {
            let allowed =
                (demand.base_rate / 365.0 * slip as f64).max(minimum) + to_float(sizes.pack());
            let added = ordered_in_a_week(slip) - punctual;
            assert!(added <= allowed, "seed {seed}: {slip} days add {added}, and not {allowed}");
        }
    }
}
