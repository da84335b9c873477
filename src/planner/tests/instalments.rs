//! Instalments and prepayment: against the day-by-day accounts, and on real dates.

use std::collections::HashSet;

use rand::RngExt;
use rust_decimal::{Decimal, dec};

use super::accounts::Accounts;
use super::{Dice, assert_near, seeded};
use crate::planner::business::company::Valuation;
use crate::planner::business::terms::Calendar;
use crate::planner::lots::paying::{Payment, PaymentKind};
use crate::planner::orders::cash::CashForecast;
use crate::planner::orders::explanation;
use crate::planner::tests::case::{Case, date, pick};
use crate::planner::units::money::{Currency, to_float};

fn random(dice: &mut Dice) -> Case {
    Case::random(dice).with_random_instalments(dice)
}

/// One unit, ordered on Monday 3 March 2025, when money has one price.
fn order(amount: f64) -> Case {
    Case {
        annual_demand: 3650.0,
        unit_cost: amount,
        max_order_qty: Some(1.0),
        deposit_rate: 0.06,
        loan_rate: 0.06,
        lead_time_days: 42.0,
        ..Case::default()
    }
}

fn paid(case: &Case) -> Vec<String> {
    let schedule = case.world().plan().next_order.unwrap().lots.remove(0).schedule;
    let line = |one: &Payment| {
        format!("{} {} {}", one.pay_on.format("%m-%d"), one.principal, one.discount)
    };
    schedule.payments.iter().map(line).collect()
}

#[test]
fn the_optimum_is_that_of_the_day_by_day_accounts() {
    let mut policies = HashSet::new();
    for (seed, mut dice) in seeded(200) {
        let case = random(&mut dice);
        let world = case.world();
        let advice = world.advice();
        let costing = advice.costing();
        let (ours, tolerance) = (
            costing.annual_profit() + costing.costs.safety_stock,
            1e-5 * (costing.annual_cost() + costing.revenue),
        );
        let profit = |quantity| Accounts::new(&case, quantity).annual_profit(1);
        assert_near(ours, profit(to_float(advice.quantity())), tolerance, (seed, &case));
        policies.insert(costing.payment.policy.to_string());

        // The accounts know nothing of the part of a unit by which a reorder point is rounded up.
        let rounding = advice.offer.product.carrying_cost(case.unit_cost);
        for packs in advice.offer.fewest()..=advice.offer.most() {
            let other = profit(advice.offer.quantity(packs));
            assert!(other <= ours + tolerance + rounding, "seed {seed}: {packs} packs in {case:?}");
        }
    }
    assert_eq!(
        policies,
        HashSet::from(["take_discount", "refinance", "pay_on_due_date"].map(String::from))
    );
}

#[test]
fn the_search_skips_no_better_quantity() {
    for (seed, mut dice) in seeded(300) {
        let case = random(&mut dice);
        let case = Case {
            pack_size: Some((case.annual_demand / 300.0).ceil()),
            max_order_qty: Some(case.annual_demand * 2.0),
            production_per_day: pick(&mut dice, &[None, None, Some(case.annual_demand / 90.0)]),
            ..case
        };
        let world = case.world().valued(Valuation::AverageCost);
        let advice = world.advice();
        assert_eq!(advice.valuation, Valuation::PresentValue);
        let (offer, valuer) = (&advice.offer, advice.valuer());
        let ours = valuer.loss(advice.costing()) - 1e-10 * advice.costing().annual_cost();
        for packs in offer.fewest()..=offer.most() {
            let other =
                valuer.best_payment(offer.quantity(packs), offer.band(packs).conditions, |_| true);
            assert!(valuer.loss(&other) >= ours, "seed {seed}: {packs} packs in {case:?}");
        }
    }
}

#[test]
fn with_one_price_of_money_each_share_is_discounted_from_its_own_day() {
    let cost = |case: Case| case.world().advice().costing().annual_cost();
    let worth = |days: f64| (-0.06 * days / 365.0).exp();
    let parts = Case { prepayments: vec![(0, 0.3)], instalments: vec![(60, 0.7)], ..order(100.0) };
    assert_near(
        cost(parts) / cost(order(100.0)),
        0.3 * worth(-42.0) + 0.7 * worth(60.0),
        1e-12,
        "",
    );
}

#[test]
fn a_cheaper_supplier_who_wants_the_money_up_front_loses_to_one_who_gives_credit() {
    let chosen = |prepayments| {
        let mut world = Case { net_days: 60, ..order(100.0) }.world();
        world.contracts.push(Case { net_days: 60, prepayments, ..order(99.0) }.contract("cheap"));
        world.plan().next_order.unwrap().sourcing.lots[0].contract.id.clone()
    };
    assert_eq!([chosen(vec![]), chosen(vec![(0, 1.0)])], ["cheap", "C0"]);
}

#[test]
fn a_lot_that_waits_for_another_is_prepaid_for_as_long() {
    let source = |lead_time_days| Case {
        prepayments: vec![(0, 1.0)],
        production_per_day: Some(6.0),
        max_order_qty: None,
        order_cost: 50.0,
        lead_time_days,
        ..order(10.0)
    };
    let mut world = source(5.0).world();
    world.contracts.push(source(60.0).contract("slow"));
    let lots = world.plan().next_order.unwrap().sourcing.lots;
    assert_eq!(lots.len(), 2);
    for lot in &lots {
        assert_near(
            lot.costing.payment.mean_delay * 365.0,
            -lot.arrival_days,
            1e-9,
            &lot.contract.id,
        );
    }
}

#[test]
fn a_prepayment_is_made_with_the_order_and_the_last_part_takes_the_remainder() {
    let third = 1.0 / 3.0;
    let case = Case {
        prepayments: vec![(0, third)],
        instalments: vec![(30, third), (61, third)],
        ..order(5.47)
    };
    assert_eq!(paid(&case), ["03-03 1.82 0.00", "05-14 1.82 0.00", "06-13 1.83 0.00"]);
    let world = case.world();
    assert_eq!(world.plan().next_order.unwrap().lots[0].schedule.due_on, date("2025-06-14"));
    let advice = explanation::of_advice(&world.advice(), None).to_string();
    assert!(
        advice.contains("Pay 33.33% with the order, 33.33% on day 30 and 33.33% on day 61."),
        "{advice}"
    );
}

#[test]
fn a_discount_is_earned_by_paying_all_that_is_left() {
    let case = Case {
        prepayments: vec![(0, 0.3)],
        instalments: vec![(30, 0.35), (60, 0.35)],
        discounts: vec![(10, 0.02)],
        ..order(1000.0)
    };
    assert_eq!(paid(&case), ["03-03 300.00 0.00", "04-24 680.00 20.00"]);
    let in_advance =
        Case { prepayments: vec![(0, 1.0)], discounts: vec![(0, 0.02)], ..order(1000.0) };
    assert_eq!(paid(&in_advance), ["03-03 980.00 20.00"]);
}

#[test]
fn the_cash_forecast_has_the_prepayments_for_goods_that_come_after_it_ends() {
    let case = Case { prepayments: vec![(0, 1.0)], on_hand: Some(420.0), ..order(2.0) };
    let CashForecast::Dated(days) = case.world().plan().next_order.unwrap().lots.remove(0).cash
    else {
        panic!("stock is known")
    };
    assert_eq!(days[&date("2025-08-29")].supplier_payments, dec!(20));
}

#[test]
fn a_schedule_keeps_its_deadlines_and_borrows_about_what_its_plan_does() {
    for (seed, mut dice) in seeded(500) {
        let mut world = random(&mut dice).world();
        let currency = Currency::new(pick(&mut dice, &["EUR", "EUR", "JPY", "KWD"])).unwrap();
        world.contracts[0].currency = currency;
        let pays_daily = dice.random_bool(0.5);
        if pays_daily {
            world.company.rules.sweep_interval_days = 1;
            world.company.calendar = Calendar::new(chrono::WeekdaySet::ALL, [].into());
        } else {
            world.company.rules.min_loan = 1000.0;
        }
        let mut order = world.plan().next_order.unwrap();
        let (plan, found) =
            (order.sourcing.lots[0].next.costing.payment, order.lots.remove(0).schedule);
        let context = (seed, plan, &found);
        assert!(found.payments.is_sorted_by_key(|one| one.pay_on), "{context:?}");
        assert!(found.payments[0].pay_on >= order.order_on, "{context:?}");

        let of_kind = |kind| found.payments.iter().filter(move |one| one.kind == kind);
        let terms = world.contracts[0].terms_at(order.sourcing.single.next_quantity());
        let mut due = Decimal::ZERO;
        for part in terms
            .for_order(order.order_on, found.invoice_on)
            .instalments(found.invoice_amount, currency)
        {
            due += part.amount;
            let in_time =
                of_kind(PaymentKind::SupplierPayment).filter(|one| one.pay_on <= part.due_on);
            assert!(
                in_time.map(|one| one.principal + one.discount).sum::<Decimal>() >= due,
                "{context:?}"
            );
        }
        if pays_daily && currency.decimals() > 0 {
            let drawn: Decimal = of_kind(PaymentKind::LoanDraw).map(|one| one.principal).sum();
            let interest: Decimal = found.payments.iter().map(|one| one.interest).sum();
            let one_day = to_float(found.invoice_amount) * 0.3 / 365.0;
            let rounding = 0.005 * found.payments.len() as f64;
            assert_near(to_float(drawn), plan.loan, 0.1, context);
            assert_near(
                to_float(interest),
                plan.interest,
                0.2 * plan.interest + one_day + rounding,
                context,
            );
        }
    }
}
