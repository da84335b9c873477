//! Customers who do not wait.

use crate::buying::{lines, second_source, steady};
use crate::support::assert_mentions;
use crate::support::shop::Shop;

#[test]
fn an_empty_shelf_is_followed_by_no_glut_whether_the_company_or_the_item_says_so() {
    let first = |item: &str, setting: &str| {
        let shop = steady(
            0,
            &format!(
                "UPDATE contracts SET lead_time_days = 60; UPDATE items SET lost_sales = {item}"
            ),
        );
        shop.call("run", &["--lost-sales", setting]).succeeds();
        let is_said = shop.advice("A", "explanation").contains("A missed sale is lost");
        assert_mentions(&shop.findings("A"), &["stock_out_ahead", "2026-05-01"]);
        (
            lines(
                &shop,
                "quantity = (SELECT lot_quantity FROM paycycle.planned_orders), cover_days > 30",
            )
            .remove(0),
            is_said,
        )
    };
    let (lost, waiting) = (("t|t".to_owned(), true), ("f|f".to_owned(), false));
    assert_eq!([first("NULL", "true"), first("true", "false")], [lost.clone(), lost]);
    assert_eq!([first("NULL", "false"), first("false", "true")], [waiting.clone(), waiting]);
}

#[test]
fn what_is_owed_or_promised_is_still_bought() {
    let first = |on_hand: i32, promised: u32| {
        let shop = steady(
            0,
            &format!(
                "UPDATE items SET lost_sales = true, on_hand = {on_hand}; INSERT INTO demand_plan VALUES ('A', today - 1, {promised})"
            ),
        );
        lines(&shop, "quantity").remove(0)
    };
    assert_eq!([first(-700, 0), first(0, 700)], ["710", "710"]);
}

#[test]
fn a_bridge_brings_only_what_can_still_be_sold() {
    let bridge = |is_lost: bool| {
        let shop = steady(
            0,
            &format!(
                "UPDATE contracts SET lead_time_days = 60; UPDATE items SET shortage_cost = 15, lost_sales = {is_lost}; {}",
                second_source(11.0, 10)
            ),
        );
        shop.order("A", "line_quantity").remove(1)
    };
    assert_eq!([bridge(false), bridge(true)], ["600", "500"]);
}

#[test]
fn the_replay_loses_what_is_short_and_so_has_no_backlog_to_serve() {
    let shop = Shop::selling(&["A"])
        .with("UPDATE demand_history SET quantity = 3000 WHERE day = today - 100");
    let short = |is_lost| {
        let report = shop
            .call("replay", &["--from", "2025-06-02", "--lost-sales", is_lost, "--json"])
            .json();
        assert!(report["advice"]["in_time"].as_f64().unwrap() < 1.0);
        report["advice"]["demand_short"].as_f64().unwrap()
    };
    let (waiting, lost) = (short("false"), short("true"));
    assert!(20_000.0 < lost && lost <= waiting, "{lost} against {waiting}");
}

#[test]
fn a_slow_item_on_a_weekly_order_is_topped_up_and_the_advice_says_what_a_spare_unit_costs() {
    let first = |on_hand: u32, is_lost: bool| {
        let shop = steady(
            on_hand,
            &format!(
                "UPDATE suppliers SET order_days = 'mon'; UPDATE contracts SET order_cost = 0, lead_time_days = 14;
                 UPDATE items SET annual_demand = 730, daily_demand_sd = 2, holding_cost = 10,
                     shortage_cost = 1, lost_sales = {is_lost}"
            ),
        );
        let quantity: f64 = lines(&shop, "quantity")[0].parse().unwrap();
        (quantity, shop.figure("A", "reorder_point"), shop.advice("A", "explanation"))
    };
    let (quantity, level, explanation) = first(40, true);
    assert_eq!(quantity, level - 40.0);
    assert!(quantity < 14.0 && level < first(40, false).1, "{quantity} {level}");
    assert_mentions(&explanation, &["A missed sale is lost", "for 21 days"]);
}
