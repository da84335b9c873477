//! Dated schedules: exact, on payment days, and true to the plan.

use std::sync::Arc;

use chrono::{Datelike, Days, Weekday};
use rand::RngExt;
use rust_decimal::{Decimal, dec};

use super::{assert_near, seeded};
use crate::planner::business::terms::DueRule;
use crate::planner::demand::{Demand, Feed, HistoryRow};
use crate::planner::lots::paying::PaymentKind::{LoanDraw, LoanRepayment, SupplierPayment};
use crate::planner::lots::paying::{Payment, PaymentKind, PaymentOption, PaymentSchedule};
use crate::planner::orders::cash::CashForecast;
use crate::planner::orders::caution::Caution;
use crate::planner::tests::case::{Case, World, date, pick};
use crate::planner::units::money::{Currency, to_float};

fn schedule(world: &World) -> PaymentSchedule {
    world.plan().next_order.unwrap().lots.remove(0).schedule
}

fn total(schedule: &PaymentSchedule, kind: PaymentKind, part: fn(&Payment) -> Decimal) -> Decimal {
    schedule.payments.iter().filter(|payment| payment.kind == kind).map(part).sum()
}

/// One unit that sells within a day, ordered and invoiced on Monday 3 March 2025.
fn invoice(amount: f64) -> Case {
    Case {
        annual_demand: 3650.0,
        unit_cost: amount,
        max_order_qty: Some(1.0),
        net_days: 30,
        deposit_rate: 0.03,
        loan_rate: 0.09,
        ..Case::default()
    }
}

#[test]
fn the_amount_payable_is_rounded_and_the_discount_is_the_difference() {
    let payments =
        schedule(&Case { discounts: vec![(10, 0.1)], ..invoice(1725.05) }.world()).payments;
    let [payment] = payments[..] else { panic!("{payments:?}") };
    assert_eq!(
        (payment.pay_on, payment.principal, payment.discount),
        (date("2025-03-13"), dec!(1552.55), dec!(172.50))
    );
}

#[test]
fn a_deadline_on_a_holiday_is_met_on_the_payment_day_before() {
    let easter_monday = schedule(&Case { net_days: 49, ..invoice(100.0) }.world());
    assert_eq!(
        (easter_monday.due_on, easter_monday.payments[0].pay_on),
        (date("2025-04-21"), date("2025-04-17"))
    );
}

#[test]
fn nothing_is_paid_before_the_invoice() {
    let on_sunday = schedule(&Case { net_days: 1, lead_time_days: 4.2, ..invoice(100.0) }.world());
    assert_eq!(
        (on_sunday.invoice_on, on_sunday.payments[0].pay_on),
        (date("2025-03-08"), date("2025-03-09"))
    );
}

#[test]
fn late_interest_is_simple_and_runs_tier_by_tier() {
    let case = Case {
        deposit_rate: 0.9,
        loan_rate: 0.95,
        interest: vec![(0, 0.1), (10, 0.2)],
        max_days_late: 14,
        late_fee: 4.0,
        days_per_year: Some(360),
        ..invoice(3600.0)
    };
    let payments = schedule(&case.world()).payments;
    let [payment] = payments[..] else { panic!("{payments:?}") };
    assert_eq!(
        (payment.pay_on, payment.interest, payment.fee),
        (date("2025-04-16"), dec!(18.00), dec!(4.00))
    );
    assert_eq!(payment.cash_flow(), dec!(-3622.00));
}

#[test]
fn a_loan_is_repaid_weekly_from_sales() {
    // 100 a day comes in, so 3,000 of the 5,000 has been saved by the due date.
    let case = Case {
        annual_demand: 365.0,
        unit_cost: 50.0,
        selling_price: Some(100.0),
        min_order_qty: 100.0,
        max_order_qty: Some(100.0),
        deposit_rate: 0.0,
        loan_rate: 0.073,
        ..invoice(0.0)
    };
    let line = |payment: &Payment| {
        format!("{} {} {} {}", payment.pay_on, payment.kind, payment.principal, payment.interest)
    };
    let lines: Vec<String> = schedule(&case.world()).payments.iter().map(line).collect();
    let expected = [
        "2025-04-02 loan_draw 2000.00 0.00",
        "2025-04-02 supplier_payment 5000.00 0.00",
        "2025-04-09 loan_repayment 698.60 2.80",
        "2025-04-16 loan_repayment 698.60 1.82",
        "2025-04-23 loan_repayment 602.80 0.84",
    ];
    assert_eq!(lines, expected);
}

#[test]
fn the_order_is_placed_when_stock_reaches_the_reorder_point() {
    let order_on = |on_hand| {
        let case = Case { on_hand, lead_time_days: 5.0, ..invoice(1.0) };
        case.world().plan().next_order.unwrap().order_on.to_string()
    };
    assert_eq!(
        [None, Some(20.0), Some(150.0), Some(159.0)].map(order_on),
        ["2025-03-03", "2025-03-03", "2025-03-13", "2025-03-13"]
    );
}

#[test]
fn an_order_is_placed_a_lead_time_before_a_season_would_empty_the_shelf() {
    // One a day, and 40 from day 146 of the year: 600 in stock last until day 157.
    let sales = |day: i32| if (146..237).contains(&(day % 365)) { 40.0 } else { 1.0 };
    let row = |day| HistoryRow {
        day,
        period_days: 1,
        quantity: sales(day),
        on_hand: None,
        out_of_stock_days: None,
    };
    let mut world = Case {
        on_hand: Some(600.0),
        lead_time_days: 30.0,
        max_order_qty: None,
        order_cost: 50.0,
        ..invoice(10.0)
    }
    .world();
    world.demand = Demand::fitted((0..1095).map(row).collect(), &Feed::until(1095), 1095);
    let waited = (world.plan().next_order.unwrap().order_on - world.company.as_of).num_days();
    assert!((105..=127).contains(&waited), "{waited}");
}

#[test]
fn stock_far_below_the_reorder_point_calls_for_one_line_that_makes_up_the_gap() {
    let lots_of_100 =
        Case { min_order_qty: 100.0, max_order_qty: Some(100.0), net_days: 0, ..invoice(1.0) };
    let world =
        Case { on_hand: Some(0.0), lead_time_days: 63.0, holding_cost: 1.0, ..lots_of_100 }.world();
    let plan = world.plan();
    assert!(
        matches!(plan.cautions[..], [(None, Caution::SeveralOrdersDue { lots }), ..] if lots.ceil() == 7.0)
    );
    let CashForecast::Dated(weeks) = &plan.next_order.unwrap().lots[0].cash else {
        panic!("stock is known")
    };
    assert_eq!(weeks[&date("2025-05-05")].supplier_payments, dec!(640));
}

#[test]
fn a_weekend_that_leaves_too_little_delay_to_earn_the_fee_means_paying_on_time() {
    // 150,000 at 5% earn about 20 a day.
    let paid = |net_days| {
        let case = Case {
            net_days,
            deposit_rate: 0.05,
            interest: vec![(0, 0.0)],
            max_days_late: 3,
            late_fee: 40.0,
            ..invoice(150_000.0)
        };
        let payment = schedule(&case.world()).payments[0];
        format!("{} {}", payment.pay_on.weekday(), payment.fee)
    };
    assert_eq!([paid(28), paid(31)], ["Thu 40.00", "Thu 0.00"]);
}

#[test]
fn the_cash_forecast_counts_every_repeat_order() {
    let cash = |on_hand| {
        Case { on_hand, net_days: 0, ..invoice(2.0) }
            .world()
            .plan()
            .next_order
            .unwrap()
            .lots
            .remove(0)
            .cash
    };
    let CashForecast::Steady(weekly) = cash(None) else { panic!("stock is unknown") };
    assert_eq!(weekly.supplier_payments, dec!(140));
    let CashForecast::Dated(days) = cash(Some(0.0)) else { panic!("stock is known") };
    assert_eq!(days.len(), 26 * 7);
    assert!(days.values().all(|day| day.supplier_payments == dec!(20)), "{days:?}");
}

#[test]
fn every_schedule_adds_up_and_keeps_its_deadlines() {
    for (seed, mut dice) in seeded(1500) {
        let case = Case { lead_time_days: dice.random_range(0.0..60.0), ..Case::random(&mut dice) };
        let mut world = case.world();
        world.company.rules.sweep_interval_days = pick(&mut dice, &[1, 7, 30]);
        let contract = &mut world.contracts[0];
        contract.currency = Currency::new(pick(&mut dice, &["EUR", "JPY", "KWD"])).unwrap();
        Arc::make_mut(&mut contract.terms).dates.rule =
            pick(&mut dice, &[DueRule::Days, DueRule::EndOfMonthThenDays]);
        let (advice, found) = (world.advice(), schedule(&world));
        let context = (seed, &found);

        assert_eq!(
            total(&found, SupplierPayment, |p| p.principal + p.discount),
            found.invoice_amount,
            "{context:?}"
        );
        assert_eq!(
            total(&found, LoanDraw, |p| p.principal),
            total(&found, LoanRepayment, |p| p.principal),
            "{context:?}"
        );
        assert!(found.payments.is_sorted_by_key(|payment| payment.pay_on), "{context:?}");
        assert!(
            found.payments.iter().filter(|payment| payment.kind == LoanRepayment).count() <= 12,
            "{context:?}"
        );
        assert!(
            found
                .payments
                .iter()
                .filter(|payment| payment.pay_on > found.due_on && payment.kind == SupplierPayment)
                .count()
                <= 13,
            "{context:?}"
        );

        let is_late = advice.costing().payment.option == PaymentOption::Late;
        let last_day =
            found.due_on + Days::new(if is_late { case.max_days_late.into() } else { 0 });
        for payment in &found.payments {
            let amounts = [payment.principal, payment.discount, payment.interest, payment.fee];
            let decimals = world.contracts[0].currency.decimals();
            assert!(
                amounts.iter().all(|amount| *amount >= Decimal::ZERO && amount.scale() == decimals),
                "{context:?}"
            );
            assert!(payment.pay_on >= found.invoice_on, "{context:?}");
            assert!(payment.kind != SupplierPayment || payment.pay_on <= last_day, "{context:?}");
            let is_weekend = matches!(payment.pay_on.weekday(), Weekday::Sat | Weekday::Sun);
            assert!(!is_weekend || payment.pay_on < found.invoice_on + Days::new(4), "{context:?}");
        }
        if case.partial_payments == Some(false) {
            assert_eq!(
                found.payments.iter().filter(|payment| payment.kind == SupplierPayment).count(),
                1,
                "{context:?}"
            );
        }
    }
}

#[test]
fn with_daily_payments_a_schedule_costs_about_what_its_plan_does() {
    for (seed, mut dice) in seeded(300) {
        let mut world = Case::random(&mut dice).world();
        world.company.rules.sweep_interval_days = 1;
        world.company.calendar =
            crate::planner::business::terms::Calendar::new(chrono::WeekdaySet::ALL, [].into());
        let (plan, found) = (world.advice().costing().payment, schedule(&world));
        let charges: Decimal =
            found.payments.iter().map(|payment| payment.interest + payment.fee).sum();
        let one_day = to_float(found.invoice_amount) * 0.3 / 365.0;
        let rounding = 0.005 * found.payments.len() as f64;
        assert_near(
            to_float(charges),
            plan.interest,
            0.15 * plan.interest + one_day + rounding,
            (seed, plan, &found),
        );
    }
}
