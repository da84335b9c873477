//! Orders that are placed already, an empty shelf ahead, and lines that a buyer can check.

use crate::support::assert_mentions;
use crate::support::shop::{Shop, assert_about};

/// A sells exactly 10 a day, in lots of about 400, with a lead time of 7 days.
pub fn steady(on_hand: u32, more: &str) -> Shop {
    let sql = format!(
        "UPDATE items SET annual_demand = 3650, holding_rate = NULL, holding_cost = 2, on_hand = {on_hand};
        UPDATE contracts SET order_cost = 50, lead_time_days = 7; {more}"
    );
    Shop::selling(&["A"]).with(&sql).planned()
}

pub fn open(quantity: &str, days_ahead: i32) -> String {
    format!(
        "INSERT INTO open_orders VALUES ('A', {quantity}, today + ({days_ahead}), 'P{days_ahead}');"
    )
}

pub fn lines(shop: &Shop, columns: &str) -> Vec<String> {
    shop.0.sql(&format!("SELECT {columns} FROM paycycle.purchase_order_lines ORDER BY order_on"))
}

pub fn actions(shop: &Shop) -> Vec<String> {
    shop.0.sql("SELECT order_id, action FROM paycycle.open_order_actions ORDER BY expected_on")
}

#[test]
fn a_late_delivery_is_expedited_or_chased_and_not_bought_again() {
    for (days_ahead, action) in [(8, "P8|expedite"), (-5, "P-5|chase")] {
        let shop = steady(65, &open("400", days_ahead));
        assert!(lines(&shop, "quantity <= 10").iter().all(|is_small| is_small == "t"));
        assert_eq!(actions(&shop), [action]);
    }
    let long_overdue = steady(0, &open("400", -170));
    assert_eq!(lines(&long_overdue, "order_on, on_order")[0], "2026-03-02|0");
    assert_eq!(actions(&long_overdue), ["P-170|chase"]);
}

#[test]
fn a_delivery_that_slips_adds_no_more_than_the_sales_of_those_days() {
    for slip in [2, 10, 25] {
        let shop = steady(70, &open("800", 7 + slip));
        let added: f64 =
            lines(&shop, "quantity").iter().map(|one| one.parse::<f64>().unwrap()).sum();
        assert!(added <= f64::from(10 * slip), "{slip}: {added}");
    }
}

#[test]
fn an_order_that_is_not_needed_yet_is_put_off_and_one_that_never_is_cancelled() {
    let shop = steady(500, &[open("400", 5), open("400", 80)].concat());
    assert_eq!(actions(&shop), ["P5|put_off"]);
    assert_eq!(
        shop.0.sql("SELECT needed_on, amount FROM paycycle.open_order_actions"),
        ["2026-04-21|4000.00"]
    );
    let ending = steady(500, &(open("5000", 49) + "UPDATE items SET discontinued_on = today + 30"));
    assert_eq!(actions(&ending), ["P49|cancel"]);
}

#[test]
fn a_line_that_is_entered_as_advised_gets_no_action_and_moves_no_later_one() {
    let shop = steady(0, "UPDATE contracts SET lead_time_days = 30");
    let before = lines(&shop, "order_on, quantity");
    assert_mentions(&shop.findings("A"), &["stock_out_ahead", "2026-04-01"]);
    let shop = shop.with(
        "INSERT INTO open_orders SELECT sku, quantity, arrives_on FROM paycycle.purchase_order_lines WHERE order_on = today",
    );
    let shop = shop.planned();
    assert_eq!(
        (lines(&shop, "order_on, quantity"), actions(&shop)),
        (before[1..].to_vec(), vec![])
    );
    assert!(before.len() > 1);
}

#[test]
fn every_view_has_the_whole_line_and_its_money() {
    let shop = steady(0, "UPDATE contracts SET lead_time_days = 60, order_cost = 5");
    assert_eq!(
        shop.order("A", "line_quantity, invoice_amount"),
        lines(&shop, "quantity, amount")[..1]
    );
    assert_eq!(
        shop.0.sql("SELECT sum(principal) FROM paycycle.planned_payments"),
        lines(&shop, "amount")[..1]
    );
}

#[test]
fn a_last_order_goes_before_a_slower_or_dearer_renewal() {
    for (lead, price) in [(60, 10), (7, 12)] {
        let shop = steady(400, &format!(
            "UPDATE contracts SET valid_to = today + 25;
            INSERT INTO contracts (contract_id, sku, supplier_id, terms_id, unit_cost, order_cost, lead_time_days, valid_from)
            VALUES ('renewal', 'A', 'S', 'net 30', {price}, 50, {lead}, today + 26)"
        ));
        assert_eq!(lines(&shop, "contract_id, unit_cost::int")[0], "A|10", "{lead}");
    }
}

#[test]
fn stock_that_will_expire_is_said_and_is_no_cover() {
    let shop = steady(900, "UPDATE items SET shelf_life_days = 20");
    assert_mentions(&shop.findings("A"), &["stock_will_expire: 700"]);
    assert!(lines(&shop, "order_on")[0].as_str() <= "2026-03-15");
}

#[test]
fn no_line_takes_stock_above_max_stock() {
    let shop = steady(100, "UPDATE items SET max_stock = 150");
    let quantities = lines(&shop, "quantity");
    assert!(
        quantities.len() > 1 && quantities.iter().all(|one| one.parse::<u32>().unwrap() <= 150),
        "{quantities:?}"
    );
}

#[test]
fn a_line_that_rests_on_little_lasts_for_years_or_follows_a_jump_is_marked() {
    let shop = Shop::selling(&["plain", "scant", "slow", "jump", "new"]).with(
        "UPDATE items SET on_hand = 45;
        DELETE FROM demand_history WHERE sku = 'scant';
        INSERT INTO demand_history VALUES ('scant', today - 3, 100), ('scant', today - 20, 100);
        UPDATE contracts SET lead_time_days = 49, order_cost = 5 WHERE sku = 'scant';
        UPDATE items SET annual_demand = 3, on_hand = 0 WHERE sku = 'slow';
        UPDATE contracts SET min_order_qty = 170, unit_cost = 80 WHERE sku = 'slow';
        DELETE FROM demand_history WHERE sku = 'new' AND day < today - 5;
        UPDATE demand_history SET quantity = 40 WHERE sku = 'jump' AND day >= today - 14",
    );
    let shop = shop.planned();
    let first = |sku: &str, columns: &str| {
        let query = format!(
            "SELECT {columns} FROM paycycle.purchase_order_lines WHERE sku = '{sku}' ORDER BY order_on"
        );
        shop.0.sql(&query).remove(0)
    };
    assert_eq!(
        first(
            "plain",
            "on_hand, on_order, sold_last_year BETWEEN 3400 AND 3900, cover_days > 14, review"
        ),
        "45|0|t|t|"
    );
    assert_eq!(first("scant", "quantity, review"), "155|It rests on 2 sales of 200 in all.");
    assert_mentions(&first("new", "review"), &["sudden start", "in 5 days"]);
    assert_mentions(&first("slow", "review"), &["56.7 years"]);
    assert_mentions(&first("jump", "review"), &["sudden jump", "280 a week"]);
}

#[test]
fn orders_go_and_goods_come_on_working_days() {
    // Stock reaches the reorder point on Sunday 8 March.
    let first = |shop: &Shop| lines(shop, "order_on, arrives_on").remove(0);
    let shop = steady(130, "UPDATE contracts SET terms_id = '30% with order, balance 60 days'");
    assert_eq!(first(&shop), "2026-03-06|2026-03-13");
    assert_eq!(shop.0.sql("SELECT min(pay_on) FROM paycycle.planned_payments"), ["2026-03-06"]);
    let yearly = shop.advice("A", "annual_cost, reorder_point");
    shop.call("run", &["--working-days", "mon-sun"]).succeeds();
    assert_eq!(first(&shop), "2026-03-08|2026-03-15");
    assert_eq!(shop.advice("A", "annual_cost, reorder_point"), yearly);

    let shop = shop.with("INSERT INTO holidays VALUES (today + 11)").planned();
    assert_eq!(first(&shop), "2026-03-05|2026-03-12");
    let shop = shop.with("UPDATE items SET on_hand = 0; UPDATE contracts SET lead_time_days = 5");
    let shop = shop.planned();
    assert_eq!(first(&shop), "2026-03-02|2026-03-09");
    let shop = shop.with("UPDATE suppliers SET order_days = 'sun'").planned();
    assert_eq!(first(&shop), "2026-03-08|2026-03-16");
}

#[test]
fn a_lead_time_that_varies_adds_to_the_safety_stock() {
    // 70 + 1.645 × √(7 × 3² + (10 × 4)²) = 137.1, and 83.1 for a sure lead time.
    for (sd_days, level) in [("NULL", "84"), ("4", "138")] {
        let shop = steady(
            500,
            &format!(
                "UPDATE items SET daily_demand_sd = 3; UPDATE contracts SET lead_time_sd_days = {sd_days}"
            ),
        );
        assert_eq!(shop.advice("A", "reorder_point"), level);
    }
}

#[test]
fn an_open_order_that_is_stray_doubled_or_beside_another_total_is_said() {
    let shop = steady(500, &(open("400", 40).repeat(2) + "UPDATE items SET on_order = 30;
        INSERT INTO open_orders VALUES ('a', 5), ('nothing', 6); INSERT INTO demand_plan VALUES ('gone', today, 1)"));
    let said = || [shop.findings("A"), shop.findings("")];
    let whole = said();
    assert_mentions(
        &whole[0],
        &["duplicate_row", "2 rows have 400 on order \"P40\"", "on_order is 30"],
    );
    assert_mentions(
        &whole[1],
        &["stray_row", "sku \"a\"", "sku \"nothing\"", "demand_plan, sku \"gone\""],
    );
    shop.call("run", &["--sku", "A"]).succeeds();
    assert_eq!(said(), whole);
    assert_eq!(
        steady(500, &(open("400", 40) + "UPDATE items SET on_order = 400")).findings("A"),
        ""
    );
}

#[test]
fn an_item_that_sells_with_no_contract_is_said_each_night_by_any_kind_of_run() {
    let shop = Shop::selling(&["A", "a", "ended", "none", "idle", "replaced", "over"]).with(
        "UPDATE contracts SET valid_to = today - 1 WHERE sku = 'ended';
        DELETE FROM contracts WHERE sku IN ('none', 'idle', 'replaced', 'over');
        DELETE FROM demand_history WHERE sku = 'idle';
        UPDATE items SET successor_sku = 'A' WHERE sku = 'replaced';
        UPDATE items SET discontinued_on = today WHERE sku = 'over'",
    );
    let said = || shop.0.sql("SELECT sku, code FROM paycycle.current_problems ORDER BY 1");
    let shard = |index| vec!["--shard", index, "--run-key", "night"];
    let runs = [
        vec![vec![]],
        vec![vec![]],
        vec![vec!["--sku", "A", "--sku", "none"]],
        ["0/3", "1/3", "2/3"].map(shard).into(),
    ];
    for calls in runs {
        calls.iter().for_each(|args| drop(shop.call("run", args).succeeds()));
        assert_eq!(said(), ["ended|no_contract", "none|no_contract"], "{calls:?}");
    }
}

pub fn second_source(price: f64, lead_days: u32) -> String {
    format!(
        "INSERT INTO contracts (contract_id, sku, supplier_id, terms_id, unit_cost, order_cost, lead_time_days)
        VALUES ('second', 'A', 'T', 'net 30', {price}, 50, {lead_days});"
    )
}

#[test]
fn a_price_of_nothing_takes_no_order_and_one_that_is_far_too_low_is_said() {
    let break_at = |price| format!("INSERT INTO price_breaks VALUES ('A', 500, {price})");
    let in_cycles = second_source(0.0, 7) + "UPDATE suppliers SET order_days = 'mon'";
    for (sql, first, code) in [
        (second_source(0.0, 7), "A|10.00", "zero_price"),
        (in_cycles, "A|10.00", "zero_price"),
        (break_at(0.0), "A|10.00", "zero_price"),
        (second_source(0.1, 7), "second|0.10", "doubtful_price"),
        (break_at(0.1), "A|0.10", "doubtful_price"),
    ] {
        let shop = steady(70, &sql);
        assert_eq!(lines(&shop, "contract_id, unit_cost")[0], first, "{sql}");
        assert_mentions(&shop.findings("A"), &[code]);
    }
    assert_eq!(steady(70, &second_source(7.0, 7)).findings("A"), "");
}

#[test]
fn a_successor_takes_a_stated_demand_until_it_has_its_own() {
    let shop = steady(70, "INSERT INTO items (sku, holding_cost, on_hand) VALUES ('B', 2, 0);
        UPDATE items SET successor_sku = 'B' WHERE sku = 'A'; UPDATE contracts SET sku = 'B'; DELETE FROM demand_history");
    assert_eq!((shop.figure("A", "annual_demand"), shop.findings("B")), (3650.0, String::new()));
    let shop = shop.with("INSERT INTO demand_history SELECT 'B', today - back, 20 FROM generate_series(1, 200) AS back");
    assert_eq!(shop.planned().figure("A", "annual_demand"), 7300.0);
}

#[test]
fn the_cash_of_orders_has_their_freight_and_reaches_the_horizon_whether_or_not_stock_is_known() {
    let rules = "UPDATE suppliers SET order_days = 'mon', freight_cost = 200;
        INSERT INTO cash_balances VALUES (today, 0); INSERT INTO cash_forecast VALUES (today + 700, 1);";
    for on_hand in ["NULL", "140"] {
        let shop = steady(0, &format!("{rules} UPDATE items SET on_hand = {on_hand}"));
        shop.call("run", &["--cash-horizon-days", "700"]).succeeds();
        let figure = |query: &str| shop.0.sql(query)[0].parse::<f64>().unwrap();
        let orders = figure("SELECT orders_per_year FROM paycycle.supplier_summary");
        let second_year =
            "SELECT sum(planned_order_payments) FROM paycycle.cash_plan WHERE day > '2027-02-03'";
        let share = if on_hand == "NULL" { 0.005 } else { 0.25 };
        assert_about(figure(second_year), 36_500.0 + 200.0 * orders, share);
        assert_eq!(figure("SELECT count(*) FROM paycycle.planned_cash_flow"), 26.0);
    }
}

#[test]
fn two_items_that_differ_by_a_unit_get_lines_that_differ_by_no_more() {
    let shop = Shop::selling(&["A", "B"]).with(
        "UPDATE items SET annual_demand = 3650, holding_rate = NULL, holding_cost = 2, on_hand = 70 - (sku = 'B')::int;
        UPDATE contracts SET order_cost = 50, lead_time_days = 7; UPDATE suppliers SET purchase_order_cost = 100",
    );
    let shop = shop.planned();
    let [a, b] = ["A", "B"].map(|sku| shop.order(sku, "line_quantity")[0].parse::<u32>().unwrap());
    assert_eq!((a, b), (520, 521));
}

#[test]
fn a_faster_source_bridges_an_empty_shelf_where_that_costs_less_than_the_shortage() {
    let shop = |more: &str| {
        let slow = "UPDATE contracts SET lead_time_days = 60; UPDATE items SET shortage_cost = 15;";
        steady(50, &format!("{slow} {} {more}", second_source(11.0, 3)))
    };
    let bridges = |shop: &Shop| {
        shop.0.sql("SELECT order_on, quantity, amount FROM paycycle.purchase_order_lines WHERE contract_id = 'second'")
    };
    let plain = shop("");
    assert_eq!(
        (bridges(&plain), plain.findings("A")),
        (vec!["2026-03-03|550|6050.00".into()], String::new())
    );
    assert_eq!(plain.order("A", "structure, line_quantity, annual_spend > 0")[1], "bridge|550|f");
    for view in [
        "sum(supplier_payments) FROM paycycle.planned_cash_flow",
        "sum(principal) FILTER (WHERE kind = 'supplier_payment') FROM paycycle.planned_payments",
    ] {
        assert_eq!(plain.0.sql(&format!("SELECT {view} WHERE supplier_id = 'T'")), ["6050.00"]);
    }
    assert_mentions(&plain.call("explain", &["second"]).succeeds(), &["order 550 here"]);

    let usual = plain.0.sql("SELECT order_on, quantity FROM paycycle.purchase_order_lines WHERE contract_id = 'A' ORDER BY 1");
    let entered = plain.with(&open("550", 4)).planned();
    assert_eq!((lines(&entered, "order_on, quantity"), actions(&entered)), (usual, vec![]));

    let in_cycles =
        shop("UPDATE suppliers SET order_days = 'mon', min_order_value = 7000, freight_cost = 9");
    assert_eq!(bridges(&in_cycles), ["2026-03-02|637|7007.00"]);
    for more in ["UPDATE items SET shortage_cost = 1", "UPDATE items SET shortage_cost = NULL"] {
        let too_dear = shop(more);
        assert_eq!(bridges(&too_dear), [""; 0]);
        assert_mentions(&too_dear.findings("A"), &["stock_out_ahead", "2026-03-07", "2026-05-01"]);
    }
}

#[test]
fn an_order_says_what_builds_safety_stock_and_the_report_what_becomes_of_todays_stock() {
    // The safety stock is 131, and 30 are left when the first line comes.
    let shop = steady(
        100,
        &(open("5000", -90)
            + "UPDATE items SET daily_demand_sd = 30, name = '<b>Tea</b>';
        UPDATE contracts SET min_order_qty = 9000"),
    );
    assert_mentions(
        &shop.0.sql("SELECT explanation FROM paycycle.purchase_orders")[0],
        &["1,010.00 EUR builds safety stock, and 88,990.00 EUR replaces sales"],
    );
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("report.html");
    shop.0.call(&["report", "--out", path.to_str().unwrap()]).succeeds();
    let page = std::fs::read_to_string(path).unwrap();
    assert_mentions(
        &page,
        &[
            "1,000 to a mean of 46,310, which ties up a further 45,310",
            "Lines to check",
            "Open orders to act on",
        ],
    );
    assert!(!page.contains("<b>Tea"));
}

#[test]
fn an_item_with_one_sale_is_not_ordered_day_after_day() {
    let shop = Shop::selling(&["A", "B"]).with(
        "DELETE FROM demand_history WHERE sku = 'A'; INSERT INTO demand_history VALUES ('A', today - 1, 4);
        UPDATE items SET on_hand = 1 WHERE sku = 'A'",
    );
    assert_eq!(lines(&shop.planned(), "order_on, quantity"), ["2026-03-02|3", "2026-03-16|4"]);
}

#[test]
fn max_stock_shortens_a_cycle_and_a_minimum_above_it_is_said() {
    let shop = steady(
        150,
        "UPDATE items SET max_stock = 150; UPDATE suppliers SET purchase_order_cost = 100",
    );
    assert_eq!(
        (shop.advice("A", "order_quantity, limited_by"), shop.findings("A")),
        ("150|max_stock".into(), String::new())
    );
    let shop =
        steady(50, "UPDATE items SET max_stock = 200; UPDATE contracts SET min_order_qty = 500");
    assert_mentions(&shop.findings("A"), &["minimum_above_max_stock"]);
}

#[test]
fn an_open_order_that_will_expire_is_said() {
    let shop = steady(100, &(open("1000", 3) + "UPDATE items SET shelf_life_days = 10"));
    assert_mentions(
        &shop.findings("A"),
        &["stock_will_expire: at least 900 of the open order for 2026-03-05"],
    );
    assert_eq!(lines(&shop, "cover_days")[0], "10");
}

#[test]
fn the_last_working_day_before_a_closure_has_its_order() {
    let shop =
        steady(150, "INSERT INTO supplier_closures VALUES ('S', '2026-03-16', '2026-04-26')");
    assert_eq!(
        lines(&shop, "order_on, arrives_on"),
        ["2026-03-06|2026-03-13", "2026-03-13|2026-04-27"]
    );
    assert_eq!(shop.findings("A"), "");
}
