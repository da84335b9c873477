//! Promised sales, promotions, the user's own forecast, and items that are bought to order.

use crate::buying::{actions, lines, open, second_source, steady};
use crate::support::assert_mentions;
use crate::support::shop::{Shop, TODAY, assert_about};

fn planned(rows: &str) -> String {
    format!("INSERT INTO demand_plan VALUES {rows};")
}

/// The units of the lines that come by so many days from today.
fn units_by(shop: &Shop, days: u32) -> f64 {
    let units = lines(shop, &format!("quantity * (arrives_on <= date '{TODAY}' + {days})::int"));
    units.iter().map(|one| one.parse::<f64>().unwrap()).sum()
}

#[test]
fn a_promised_sale_is_in_stock_on_its_day_and_changes_no_yearly_figure() {
    let figures = |shop: &Shop| shop.advice("A", "order_quantity, reorder_point, annual_cost");
    let plain = steady(400, "");
    let shop = steady(400, &planned("('A', today + 18, 900, NULL, NULL, 'Acme')"));
    assert_eq!((units_by(&plain, 18), figures(&shop)), (0.0, figures(&plain)));
    // 18 days of 10, and then 900 in place of that day's 10.
    assert!((680.0..1100.0).contains(&units_by(&shop, 18)), "{:?}", lines(&shop, "quantity"));
    assert_eq!(
        lines(&shop, "order_on, reason")[0],
        "2026-03-13|Ordered for the sales in demand_plan. It allows for 900 promised for 20 March (Acme)."
    );
    assert_eq!(shop.findings("A"), "");
    assert_mentions(&shop.call("explain", &["A"]).succeeds(), &["890 more", "Acme"]);
}

#[test]
fn a_promise_uses_up_the_forecast_and_a_promotion_comes_on_top() {
    let first = |kind| {
        let shop = steady(300, &planned(&format!("('A', today, 100, 20, '{kind}')")));
        lines(&shop, "order_on").remove(0)
    };
    assert_eq!([first("order"), first("extra")], ["2026-03-25", "2026-03-13"]);
}

#[test]
fn a_promise_that_is_overdue_or_out_of_reach_is_ordered_today_and_said() {
    for (day, first_empty) in [(-9, "2026-03-02"), (3, "2026-03-05")] {
        let shop = steady(200, &planned(&format!("('A', today + ({day}), 600)")));
        assert_eq!(lines(&shop, "order_on, quantity >= 470")[0], "2026-03-02|t");
        assert_mentions(&shop.findings("A"), &["stock_out_ahead", first_empty, "2026-03-09"]);
    }
}

#[test]
fn a_cycle_does_not_wait_for_its_other_lines_where_that_breaks_a_promise() {
    let shop = Shop::selling(&["A", "B", "C", "D"]).with(&format!(
        "UPDATE items SET on_hand = 900; UPDATE suppliers SET purchase_order_cost = 900;
        UPDATE contracts SET unit_cost = 0.1 WHERE sku = 'A'; {}",
        planned("('A', today + 16, 5000)")
    ));
    let shop = shop.planned();
    assert!(units_by(&shop, 16) > 4200.0 && !shop.findings("A").contains("stock_out_ahead"));
}

#[test]
fn an_own_forecast_takes_the_place_of_ours_and_sizes_the_lines() {
    let silent = steady(200, &planned("('A', today, 0, 90, 'forecast')"));
    assert_eq!(lines(&silent, "quantity"), [""; 0]);
    // Nine times the rate makes three times the economic lot.
    let busy = steady(630, &planned("('A', today, 32850, 365, 'forecast')"));
    let quantity = lines(&busy, "quantity")[0].parse().unwrap();
    assert_about(quantity, 3.0 * busy.figure("A", "order_quantity"), 0.1);
    assert_eq!(busy.findings("A"), "");
}

#[test]
fn a_past_promotion_is_left_out_of_the_fit() {
    for (first, days) in [(14, 14), (40, 14), (5, 20)] {
        let shop = Shop::selling(&["A"]).with(&format!(
            "UPDATE items SET on_hand = 45;
            UPDATE demand_history SET quantity = 40 WHERE day - today + {first} BETWEEN 0 AND {days} - 1; {}",
            planned(&format!("('A', today - {first}, 0, {days}, 'extra')"))
        ));
        let shop = shop.planned();
        assert_about(shop.figure("A", "annual_demand"), 3650.0, 0.05);
        assert_eq!(lines(&shop, "review")[0], "");
    }
}

#[test]
fn what_is_bought_to_order_is_ordered_for_promised_sales_alone() {
    let shop = Shop::selling(&["A"]).with("UPDATE items SET buy_to_order = true").planned();
    assert_eq!((shop.order("A", "order_on"), shop.findings("A")), (vec![], String::new()));

    let shop = shop.with(&planned(
        "('A', today + 18, 30, NULL, NULL), ('A', today + 40, 7, NULL, NULL), ('A', today, 900, 90, 'forecast')",
    ));
    let shop = shop.planned();
    let expected = ["2026-03-20|30", "2026-04-10|7"];
    assert_eq!(lines(&shop, "arrives_on, quantity"), expected);
    assert_eq!(shop.advice("A", "safety_stock::int, reorder_point"), "0|0");

    let shop = shop.with(&[open("30", 18), open("7", 39)].concat());
    shop.call("run", &[]).succeeds();
    assert_eq!((shop.order("A", "order_on"), actions(&shop)), (vec![], vec![]));

    let shop = shop.with("UPDATE open_orders SET expected_on = today + 50 WHERE quantity = 7");
    let shop = shop.planned();
    assert_eq!((lines(&shop, "quantity"), actions(&shop)), (vec![], vec!["P39|expedite".into()]));
    assert_mentions(&shop.findings("A"), &["stock_out_ahead", "2026-04-11"]);

    let shop = shop.with("DELETE FROM demand_plan; DELETE FROM open_orders");
    shop.call("run", &[]).succeeds();
    let shop = shop.with("UPDATE items SET on_hand = -4").planned();
    assert_eq!(lines(&shop, "order_on, quantity"), ["2026-03-02|4"]);
}

#[test]
fn an_item_with_no_history_is_bought_for_its_plan_and_no_further() {
    let shop = Shop::selling(&["A"]).with(&format!(
        "DELETE FROM demand_history; UPDATE items SET on_hand = 20; {}",
        planned("('A', today + 21, 6000, 60, 'forecast')")
    ));
    shop.call("run", &["--order-horizon-days", "200"]).succeeds();
    assert_eq!((units_by(&shop, 200), shop.findings("A")), (5980.0, String::new()));
    assert!(lines(&shop, "quantity").len() < 10 && units_by(&shop, 21) >= 80.0);
}

#[test]
fn a_bad_row_costs_only_its_sku_and_a_row_that_cannot_be_served_is_said() {
    let shop = Shop::selling(&["minus", "kind", "far", "unknown", "ends", "sound"]).with(&format!(
        "UPDATE items SET on_hand = 50 WHERE sku <> 'unknown';
        UPDATE items SET discontinued_on = today + 5 WHERE sku = 'ends'; {}",
        planned(
            "('minus', today, -5, 1, NULL), ('kind', today, 5, 1, 'promo'), ('far', today + 9999, 5, 1, NULL),
            ('unknown', today, 5, 1, NULL), ('ends', today + 30, 5, 1, NULL)"
        )
    ));
    let shop = shop.planned();
    for (sku, words) in [
        ("minus", ["invalid_value", "quantity"]),
        ("kind", ["invalid_value", "order, extra, forecast"]),
        ("far", ["invalid_value", "ten years"]),
        ("unknown", ["unused_value", "on_hand"]),
        ("ends", ["unused_value", "discontinued_on"]),
    ] {
        assert_mentions(
            &shop.findings(sku),
            &[&format!("demand_plan, sku \"{sku}\""), words[0], words[1]],
        );
    }
    assert!(shop.figure("sound", "order_quantity") > 0.0);
}

#[test]
fn a_partial_run_reads_the_plan_of_an_item_and_of_those_that_it_replaced() {
    let shop = Shop::selling(&["A", "old"]).with(&format!(
        "UPDATE items SET on_hand = 300; UPDATE items SET successor_sku = 'A' WHERE sku = 'old'; {}",
        planned("('old', today + 18, 900)")
    ));
    let shop = shop.planned();
    let whole = lines(&shop, "sku, order_on, quantity, reason");
    assert_mentions(&whole[0], &["900 promised"]);
    shop.call("run", &["--sku", "A"]).succeeds();
    assert_eq!(lines(&shop, "sku, order_on, quantity, reason"), whole);
}

#[test]
fn an_import_keeps_past_promotions_and_replaces_all_else() {
    let shop = Shop::selling(&["A"]).with(
        "INSERT INTO demand_plan VALUES ('A', '2020-01-06', 1, 7, 'extra'), ('A', '2020-02-03', 2, 7, 'extra'),
            ('A', '2020-03-02', 3, 7, 'order'), ('A', current_date + 5, 4, 7, 'extra')",
    );
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("demand_plan.csv");
    let rows = "sku,day,quantity,kind\nA,2020-01-06,5,\nA,2020-02-03,6,Extra\n";
    std::fs::write(&path, rows).unwrap();
    shop.0.call(&["import", path.to_str().unwrap()]).succeeds();
    assert_eq!(
        shop.0.sql("SELECT quantity FROM paycycle_input.demand_plan ORDER BY 1"),
        ["1", "5", "6"]
    );
}

#[test]
fn a_future_row_of_the_history_points_to_the_plan_and_a_stated_demand_comes_with_its_spread() {
    let shop = Shop::selling(&["A", "new", "stopped"]).with(
        "INSERT INTO demand_history VALUES ('A', today, 5);
        DELETE FROM demand_history WHERE sku = 'new' AND day < today - 30 OR sku = 'stopped' AND day > today - 200",
    );
    let shop = shop.planned();
    assert_eq!(shop.findings(""), "");
    for sku in ["new", "stopped"] {
        let said = shop.findings(sku);
        let deviation = said.split("daily_demand_sd of about ").nth(1).unwrap().parse().unwrap();
        // Daily sales are even from 5 to 15, which is a deviation of 3.2.
        assert!((1.5..6.0f64).contains(&deviation), "{said}");
    }
    let shop = shop.with("INSERT INTO demand_history VALUES ('A', today + 9, 500)").planned();
    assert_mentions(
        &shop.findings(""),
        &["future_history", "sku \"A\", day \"2026-03-11\"", "demand_plan"],
    );
}

#[test]
fn last_years_peak_is_named_only_while_an_order_can_meet_it_and_none_is_planned() {
    let said = |lead_days: u32, more: &str| {
        let shop = Shop::selling(&["A"]).with(&format!(
            "DELETE FROM demand_history WHERE day < today - 420; UPDATE contracts SET lead_time_days = {lead_days};
            UPDATE demand_history SET quantity = 90 WHERE day - today + 365 BETWEEN 10 AND 24; {more}"
        ));
        shop.planned().findings("A").contains("peak_last_year")
    };
    let entered = planned("('A', today + 10, 1200, 15, 'extra')");
    assert_eq!([said(14, ""), said(30, ""), said(14, &entered)], [true, false, false]);
}

#[test]
fn a_line_that_comes_after_a_peak_that_was_seen_to_end_is_marked() {
    let review = |lead_days: u32| {
        let shop = Shop::selling(&["A"]).with(&format!(
            "DELETE FROM demand_history WHERE day < today - 420; UPDATE contracts SET lead_time_days = {lead_days};
            UPDATE items SET on_hand = 0;
            UPDATE demand_history SET quantity = 90 WHERE day - today + 365 < 14 OR day >= today - 56"
        ));
        lines(&shop.planned(), "review").remove(0)
    };
    assert_mentions(&review(21), &["after a peak that ended about 16 March"]);
    assert!(!review(3).contains("peak"));
}

#[test]
fn a_promise_that_only_a_faster_source_can_keep_is_bought_there_and_once() {
    let shop = steady(
        0,
        &format!(
            "UPDATE items SET buy_to_order = true, max_stock = 20; UPDATE contracts SET lead_time_days = 20; {} {}",
            second_source(11.0, 3),
            planned("('A', today + 14, 50)")
        ),
    );
    assert_eq!(lines(&shop, "contract_id, arrives_on, quantity"), ["second|2026-03-16|50"]);
    assert_eq!(
        (shop.order("A", "structure, lot_no"), shop.findings("A")),
        (vec!["bridge|1".into()], String::new())
    );
    let shop = shop.with(&open("50", 14)).planned();
    assert_eq!((shop.order("A", "structure"), actions(&shop)), (vec![], vec![]));
}

#[test]
fn an_overdue_promise_of_fresh_goods_is_not_taken_for_a_lost_sale() {
    let fresh = "UPDATE items SET shelf_life_days = 10;";
    let first = |more: &str| lines(&steady(0, &format!("{fresh} {more}")), "quantity").remove(0);
    assert_eq!([first(""), first(&planned("('A', today - 2, 500)"))], ["100", "510"]);
}
