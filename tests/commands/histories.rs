//! Histories that must not be believed as they stand.

use crate::support::assert_mentions;
use crate::support::shop::{Shop, assert_about};

#[test]
fn a_slip_or_a_one_off_sale_is_named_and_not_ordered_for_but_regular_lumps_are() {
    let shop = Shop::selling(&["clean", "one-off", "slip", "both", "lumps", "trickle"])
        .with("UPDATE demand_history SET quantity = 3000 WHERE sku IN ('one-off', 'both') AND day = today - 5")
        .with("UPDATE demand_history SET quantity = 100000 WHERE sku IN ('slip', 'both') AND day = today - 300")
        .with("UPDATE demand_history SET quantity = 900 WHERE sku IN ('lumps', 'trickle') AND (today - day) % 90 = 20")
        .with("DELETE FROM demand_history WHERE sku = 'lumps' AND quantity < 900")
        .planned();
    assert_about(shop.figure("clean", "reorder_point"), 172.0, 0.06);
    for sku in ["one-off", "slip", "both"] {
        assert_about(
            shop.figure(sku, "reorder_point"),
            shop.figure("clean", "reorder_point"),
            0.05,
        );
    }
    assert_mentions(
        &shop.findings("both"),
        &["unusual_sale", "3,000 on 2026-02-25", "100,000 on 2025-05-06"],
    );
    for sku in ["lumps", "trickle"] {
        assert!(
            shop.figure(sku, "reorder_point") > 900.0
                && !shop.findings(sku).contains("unusual_sale"),
            "{sku}"
        );
    }
}

#[test]
fn a_negative_slip_is_named_and_does_not_lower_demand() {
    let shop = Shop::selling(&["3000", "30000"])
        .with("UPDATE demand_history SET quantity = -sku::int WHERE day = today - 5")
        .planned();
    for (sku, words) in [("3000", "return of 3,000 on"), ("30000", "return of 30,000 on")] {
        assert_about(shop.figure(sku, "annual_demand"), 3650.0, 0.05);
        assert_mentions(&shop.findings(sku), &["unusual_sale", words, "2026-02-25"]);
    }
}

#[test]
fn a_regular_seller_that_falls_silent_is_ordered_less_and_then_not_at_all() {
    let shop = Shop::selling(&["0", "10", "14", "21", "30", "60", "90"])
        .with("UPDATE items SET on_hand = 0; DELETE FROM demand_history WHERE day >= today - sku::int")
        .planned();
    let levels = ["0", "14", "21", "30"].map(|sku| shop.figure(sku, "reorder_point"));
    assert!(
        levels.is_sorted_by(|a, b| a > b) && shop.figure("10", "reorder_point") <= levels[0],
        "{levels:?}"
    );
    for sku in ["30", "60", "90"] {
        assert_mentions(&shop.findings(sku), &["stopped_selling", &format!("for {sku} days")]);
        assert_eq!(shop.order(sku, "order_on"), [""; 0]);
    }
}

#[test]
fn days_with_no_row_for_any_sku_are_left_out_and_named() {
    let gaps = [
        (40, 16, "from 2026-01-21 to 2026-02-14"),
        (28, 2, "from 2026-02-02 to 2026-02-28"),
        (21, 8, "from 2026-02-09 to 2026-02-22"),
    ];
    for (skus, (from, to, days)) in [&["A"][..], &["A", "B"], &["A", "B", "C", "D", "E", "F"]]
        .into_iter()
        .cycle()
        .zip([gaps[0], gaps[2], gaps[1]])
    {
        let shop = Shop::selling(skus)
            .with(&format!(
                "DELETE FROM demand_history WHERE day BETWEEN today - {from} AND today - {to}"
            ))
            .planned();
        assert_about(shop.figure("A", "annual_demand"), 3650.0, 0.07);
        assert_mentions(&shop.findings(""), &["feed_gap", days]);
        assert_eq!(shop.findings("A"), "");
    }
}

#[test]
fn weekends_and_weekly_totals_are_no_gaps() {
    for habit in ["extract(isodow FROM day) > 5", "extract(isodow FROM day) > 1"] {
        let shop = Shop::selling(&["A", "B", "C", "D", "E", "F"])
            .with(&format!("DELETE FROM demand_history WHERE {habit}"))
            .planned();
        assert_eq!(shop.findings(""), "");
    }
}

#[test]
fn a_stray_row_does_not_hide_that_the_feed_has_stopped() {
    for stray in
        ["'B', today - 2, 1, 1", "'B', '2025-12-31', 1, 365", "'other', today - 1, 1, NULL"]
    {
        let shop = Shop::selling(&["A", "B"])
            .with(&format!("DELETE FROM demand_history WHERE day > '2025-12-31'; INSERT INTO demand_history VALUES ({stray})"))
            .planned();
        for sku in ["A", "B"] {
            assert_about(shop.figure(sku, "annual_demand"), 3650.0, 0.1);
        }
        assert_mentions(&shop.findings(""), &["feed_stopped", "2025-12-31"]);
    }
}

#[test]
fn sales_under_nearly_an_items_name_are_named_in_every_kind_of_run() {
    let shop = Shop::selling(&["AB-1", "AB-2", "ab-3", "0044", "X", "x"]).with(
        "UPDATE demand_history SET sku = new FROM (VALUES ('AB-1', 'ab-1'), ('AB-2', 'AB-2 '), ('ab-3', 'AB-3'), ('0044', '44')) AS slip (old, new)
         WHERE sku = old AND day >= today - 60;
         INSERT INTO demand_history SELECT 'not bought ' || n, today - 1, 1 FROM generate_series(1, 50) AS n",
    );
    let shop = shop.planned();
    for (sku, other) in [("AB-1", "ab-1"), ("AB-2", "AB-2 "), ("ab-3", "AB-3"), ("0044", "44")] {
        assert_mentions(
            &shop.findings(sku),
            &["unknown_history_sku", &format!("60 rows for {other:?}"), &format!("{sku:?}")],
        );
    }
    assert_eq!([shop.findings("X"), shop.findings("")], ["", ""]);
    let whole = shop.0.result();
    shop.call("run", &["--sku", "AB-1", "--sku", "ab-3", "--sku", "X"]).succeeds();
    assert_eq!(shop.0.result(), whole);
    for share in ["0/3", "1/3", "2/3"] {
        shop.call("run", &["--shard", share, "--run-key", "k"]).succeeds();
    }
    assert_eq!(shop.0.result(), whole);
}

#[test]
fn an_erratic_sellers_busy_weeks_are_covered_but_not_taken_for_the_year() {
    let shop = Shop::selling(&["A"])
        .with("DELETE FROM demand_history WHERE day < today - 364")
        .with("UPDATE demand_history SET quantity = quantity * (1 + 3 * ((today - day - 1) / 7 % 2)) * CASE WHEN day >= today - 56 THEN 4 ELSE 1 END")
        .planned();
    let last_year: f64 =
        shop.0.sql("SELECT sum(quantity) FROM paycycle_input.demand_history")[0].parse().unwrap();
    assert_about(shop.figure("A", "annual_demand"), last_year, 0.3);
    assert_about(shop.figure("A", "lead_time_demand"), 14.0 * 100.0, 0.35);
}

#[test]
fn a_peak_that_was_seen_once_is_named_as_it_comes_near() {
    let shop = Shop::selling(&["all year", "only then"]).with(
        "DELETE FROM demand_history WHERE day < today - 670; UPDATE contracts SET lead_time_days = 21;
         UPDATE demand_history SET quantity = 50 WHERE day BETWEEN '2025-03-09' AND '2025-04-01';
         DELETE FROM demand_history WHERE sku = 'only then' AND quantity < 50",
    );
    let shop = shop.planned();
    for sku in ["all year", "only then"] {
        assert_mentions(
            &shop.findings(sku),
            &["peak_last_year", "from 2025-03-09 to 2025-04-01", "1,200"],
        );
    }
}

#[test]
fn the_next_lot_is_sized_on_the_demand_that_it_will_meet() {
    let shop = Shop::selling(&["fresh", "dry"])
        .with("UPDATE demand_history SET quantity = CASE WHEN extract(month FROM day) BETWEEN 9 AND 12 THEN 40 ELSE 2 END")
        .with("UPDATE items SET shelf_life_days = 30 WHERE sku = 'fresh'")
        .planned();
    assert_about(shop.figure("fresh", "order_quantity"), 60.0, 0.15);
    assert_eq!(shop.order("fresh", "lot_quantity"), [shop.advice("fresh", "order_quantity")]);
    assert_about(shop.figure("dry", "order_quantity"), (2.0 * 45.0 * 730.0 / 2.3_f64).sqrt(), 0.15);
    assert!(
        shop.figure("fresh", "safety_stock") < 30.0,
        "the peak's large sales are no reason to hold more now"
    );
    assert_about(shop.figure("dry", "annual_demand"), 5366.0, 0.1);
}

#[test]
fn negative_stock_is_owed_and_costs_no_advice() {
    let shop = Shop::selling(&["owed", "none", "over", "row"])
        .with("UPDATE items SET on_hand = CASE sku WHEN 'owed' THEN -900 ELSE 0 END, on_order = CASE sku WHEN 'over' THEN -2000 END")
        .with("UPDATE demand_history SET on_hand = -2 WHERE sku = 'row' AND day = today - 9")
        .planned();
    assert_mentions(
        &shop.findings("owed"),
        &["negative_stock", "-900", "as large as 3 usual lots"],
    );
    assert!(
        shop.findings("over").starts_with("negative_stock")
            && !shop.findings("over").contains("several_orders_due")
    );
    assert_mentions(&shop.findings("row"), &["negative_stock", "2026-02-21"]);
    assert_eq!(shop.advice("row", "reorder_point"), shop.advice("none", "reorder_point"));
}
