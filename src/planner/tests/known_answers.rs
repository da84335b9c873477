//! Inputs whose right answers are known from elsewhere.

use rust_decimal::dec;
use serde::Deserialize;

use super::assert_near;
use crate::planner::business::company::Valuation;
use crate::planner::lots::paying::PaymentPolicy;
use crate::planner::lots::quantity::{Conditions, Limit};
use crate::planner::orders::caution::Caution;
use crate::planner::tests::case::Case;
use crate::planner::units::money::to_float;
use crate::planner::units::time::days;

#[derive(Deserialize)]
struct Line {
    input: Case,
    answer: Answer,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Answer {
    order_quantity: f64,
    annual_cost: f64,
    annual_profit: Option<f64>,
    order_interval_days: Option<f64>,
    payment_policy: Option<String>,
    loan_amount: Option<f64>,
}

fn check_lines(text: &str, valuation: Valuation) -> usize {
    for (index, line) in text.lines().enumerate() {
        let Line { input, answer } = serde_json::from_str(line).unwrap();
        let world = input.world().valued(valuation);
        let advice = world.advice();
        let (costing, line) = (advice.costing(), index + 1);
        assert_eq!(advice.valuation, valuation, "line {line}");
        assert_near(to_float(advice.quantity()), answer.order_quantity, 1e-9, line);
        assert_near(costing.annual_cost(), answer.annual_cost, 0.001, line);
        let optional = [
            (costing.annual_profit(), answer.annual_profit, 0.001),
            (days(costing.interval), answer.order_interval_days, 0.001),
            (costing.payment.loan, answer.loan_amount, 0.01),
        ];
        for (found, expected, tolerance) in optional {
            assert_near(found, expected.unwrap_or(found), tolerance, line);
        }
        if let Some(policy) = answer.payment_policy {
            assert_eq!(costing.payment.policy.to_string(), policy, "line {line}");
        }
    }
    text.lines().count()
}

#[test]
fn every_present_value_case_gets_its_answer() {
    let lines = include_str!("../../../tests/cases/present_value.jsonl");
    assert_eq!(check_lines(lines, Valuation::PresentValue), 300);
}

#[test]
fn every_average_cost_case_gets_its_answer() {
    let lines = include_str!("../../../tests/cases/average_cost.jsonl");
    assert_eq!(check_lines(lines, Valuation::AverageCost), 215);
}

/// The first of stockpyl's examples, which the others vary.
pub fn textbook() -> Case {
    Case {
        order_cost: 8.0,
        holding_cost: 0.225,
        annual_demand: 1300.0,
        pack_size: Some(0.01),
        ..Case::default()
    }
}

#[test]
fn without_interest_the_answer_is_the_economic_order_quantity() {
    let world = textbook().world();
    assert_eq!(world.advice().quantity(), dec!(304.05));
    assert_near(world.advice().costing().annual_cost(), 68.4105, 0.001, ());
    assert_eq!(world.advice().limited_by, None);
}

#[test]
fn price_breaks_get_their_published_answers() {
    let plain = Case { holding_cost: 0.0, ..textbook() };
    let cheap = Case {
        holding_rate: 0.3,
        unit_cost: 0.75,
        price_breaks: vec![(400.0, 0.72), (800.0, 0.68)],
        ..plain.clone()
    };
    let dear = Case {
        order_cost: 200.0,
        holding_rate: 0.2,
        annual_demand: 1000.0,
        unit_cost: 500.0,
        price_breaks: vec![(200.0, 475.0), (500.0, 450.0)],
        ..plain
    };
    for (case, quantity, cost) in [(cheap, dec!(800), 978.6), (dear, dec!(500), 472_900.0)] {
        let world = case.world();
        let advice = world.advice();
        assert_eq!((advice.quantity(), advice.limited_by), (quantity, Some(Limit::PriceBreak)));
        assert_near(advice.costing().annual_cost(), cost, 0.001, ());
    }
}

#[test]
fn passing_up_two_ten_net_thirty_costs_37_percent() {
    let contract = Case { net_days: 30, discounts: vec![(10, 0.02)], ..textbook() }.contract("C");
    let credit = &contract.terms.credit;
    assert_near(credit.discount_yield(credit.discounts[0]).unwrap(), 0.3724, 5e-5, ());
    assert_near(credit.compound_discount_yield(credit.discounts[0]).unwrap(), 0.4459, 5e-5, ());
}

#[test]
fn a_discount_of_nothing_past_the_due_date_leaves_net_terms() {
    let contract = Case { net_days: 30, discounts: vec![(45, 0.0)], ..textbook() }.contract("C");
    assert!(contract.terms.discounts.is_empty());
}

#[test]
fn a_minimum_is_raised_to_whole_packs() {
    let world =
        Case { min_order_qty: 14.0, pack_size: Some(3.0), order_cost: 0.0001, ..textbook() }
            .world();
    let advice = world.advice();
    assert_eq!((advice.quantity(), advice.limited_by), (dec!(15), Some(Limit::MinOrderQty)));
}

#[test]
fn each_ceiling_is_named_when_it_binds() {
    let cases = [
        (Case { max_order_qty: Some(100.0), ..textbook() }, dec!(100), Limit::MaxOrderQty),
        (Case { shelf_life_days: Some(36.5), ..textbook() }, dec!(130), Limit::ShelfLifeDays),
        (Case { holding_cost: 0.0, ..textbook() }, dec!(2600), Limit::MaxOrderIntervalDays),
    ];
    for (case, quantity, limit) in cases {
        let world = case.world();
        assert_eq!((world.advice().quantity(), world.advice().limited_by), (quantity, Some(limit)));
    }
}

#[test]
fn stock_is_not_built_up_to_sell_more_than_the_supplier_can_make() {
    let shop = Case {
        stock_sensitivity: 4.0,
        unit_cost: 1.0,
        selling_price: Some(3.0),
        production_per_day: Some(10.0),
        ..textbook()
    };
    let world = shop.world();
    assert_eq!(world.advice().limited_by, Some(Limit::ProductionPerDay));
    assert_near(world.advice().costing().annual_units(), 3650.0, 0.01, ());

    let world = Case { production_per_day: Some(3.0), ..shop.clone() }.world();
    assert_eq!(world.advice().quantity(), dec!(304.04));
    let world = Case { production_per_day: None, ..shop }.world();
    assert!(matches!(world.plan().cautions[..], [(Some(_), Caution::UnboundedStockEffect)]));
}

#[test]
fn a_price_break_starts_at_its_own_quantity() {
    let contract =
        Case { unit_cost: 10.0, price_breaks: vec![(1000.0, 9.0)], ..textbook() }.contract("C");
    let price = |quantity| Conditions::of(&contract, quantity).unit_cost;
    assert_eq!((price(dec!(999)), price(dec!(1000))), (10.0, 9.0));
}

#[test]
fn a_minimum_that_lasts_a_millennium_gets_a_warning_and_no_order() {
    let spare = Case {
        annual_demand: 0.19,
        min_order_qty: 200.0,
        unit_cost: 2.0,
        deposit_rate: 0.03,
        loan_rate: 0.09,
        ..textbook()
    };
    let world = spare.world();
    let plan = world.plan();
    assert!(world.advice().costing().annual_cost().is_finite());
    assert!(matches!(plan.cautions[..], [(Some(_), Caution::OrderLastsTooLong { .. })]));
    assert!(plan.next_order.is_none());
    assert!(Case { on_hand: Some(3.0), ..spare.clone() }.world().plan().next_order.is_none());
    assert!(Case { on_hand: Some(0.0), ..spare }.world().plan().next_order.is_some());
}

fn cheap_supplier_credit() -> Case {
    Case {
        unit_cost: 10.0,
        min_order_qty: 100.0,
        max_order_qty: Some(100.0),
        deposit_rate: 0.2,
        loan_rate: 0.3,
        net_days: 30,
        interest: vec![(0, 0.1)],
        max_days_late: 10,
        ..textbook()
    }
}

#[test]
fn a_late_fee_can_outweigh_cheap_interest() {
    let policy = |late_fee| {
        Case { late_fee, ..cheap_supplier_credit() }.world().advice().costing().payment.policy
    };
    assert_eq!((policy(0.0), policy(40.0)), (PaymentPolicy::PayLate, PaymentPolicy::PayOnDueDate));
}

#[test]
fn paying_late_needs_a_rate_consent_the_setting_and_enough_gain() {
    let is_late = |case: Case, allow_late, min_late_gain| {
        let mut world = case.world();
        (world.company.rules.allow_late, world.company.rules.min_late_gain) =
            (allow_late, min_late_gain);
        world.advice().costing().payment.policy.is_late()
    };
    // Ten days of 1,000 at ten points under the deposit rate gain about 2.70.
    assert!(is_late(cheap_supplier_credit(), true, 2.6));
    assert!(!is_late(cheap_supplier_credit(), true, 2.8));
    assert!(!is_late(cheap_supplier_credit(), false, 0.0));
    assert!(!is_late(Case { interest: Vec::new(), ..cheap_supplier_credit() }, true, 0.0));
    assert!(!is_late(Case { max_days_late: 0, ..cheap_supplier_credit() }, true, 0.0));
}

#[test]
fn the_saving_splits_into_payment_and_quantity() {
    let habit = Case {
        unit_cost: 10.0,
        net_days: 30,
        discounts: vec![(10, 0.02)],
        current_order_qty: Some(100.0),
        ..textbook()
    };
    let world = habit.world();
    let quantity_saving = 8.0 * 13.0 + 0.225 * 50.0 - 68.4105;
    assert_near(world.advice().saving_from_payment, 260.0, 1e-6, ());
    assert_near(world.advice().saving(), 260.0 + quantity_saving, 0.001, ());

    let world = Case { current_takes_discount: true, ..habit }.world();
    assert_near(world.advice().saving_from_payment, 0.0, 1e-6, ());
    assert_near(world.advice().saving(), quantity_saving, 0.001, ());
}

#[test]
fn a_pair_outside_chapter_iv_gets_present_value() {
    let covered = Case { unit_cost: 1.0, selling_price: Some(2.0), net_days: 30, ..textbook() };
    let valuation = |case: Case| case.world().valued(Valuation::AverageCost).advice().valuation;
    assert_eq!(valuation(covered.clone()), Valuation::AverageCost);
    for outside in [
        Case { selling_price: None, ..covered.clone() },
        Case { collection_days: 1.0, ..covered.clone() },
        Case { stock_sensitivity: 0.1, ..covered.clone() },
        Case { daily_demand_sd: 1.0, lead_time_days: 3.0, ..covered.clone() },
        Case { partial_payments: Some(false), ..covered.clone() },
        Case { discounts: vec![(10, 0.02)], ..covered.clone() },
        Case { late_fee: 5.0, ..covered.clone() },
    ] {
        assert_eq!(valuation(outside), Valuation::PresentValue);
    }
}

#[test]
fn absurd_magnitudes_are_an_error_and_not_a_panic() {
    let huge = Case { annual_demand: 1e12, unit_cost: 1e12, ..textbook() };
    for case in [huge, Case { annual_demand: 1e-300, ..textbook() }] {
        let world = case.world();
        let plan = world.plan();
        assert!(plan.recommendations.is_empty() && plan.next_order.is_none());
        assert!(matches!(plan.cautions[..], [(Some(_), Caution::OutOfRange)]));
    }
}
