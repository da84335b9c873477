//! Advice that a buyer can follow: the right contract, true words, and a warning where it loses money.

use crate::support::assert_mentions;
use crate::support::shop::{Shop, assert_about};

const STATED: &str = "UPDATE items SET annual_demand = 3650";
const COPY: &str = "INSERT INTO contracts (contract_id, sku, supplier_id, terms_id, unit_cost, order_cost, lead_time_days, valid_from)";

#[test]
fn an_order_goes_to_the_contract_in_force_on_its_day() {
    let shop = Shop::selling(&["renewed", "replaced", "ends"])
        .with(&format!("{STATED}, on_hand = 640; UPDATE items SET on_hand = 150 WHERE sku = 'ends'"))
        .with("UPDATE contracts SET valid_to = '2026-03-31'")
        .with(&format!("{COPY} VALUES ('renewed', 'renewed', 'S', 'net 30', 12, 45, 14, '2026-04-01'), ('dear', 'replaced', 'T', 'net 30', 11, 45, 14, NULL)"))
        .planned();
    let columns = "contract_id, order_on, round(invoice_amount / line_quantity)";
    assert_eq!(
        shop.order("renewed", columns),
        ["renewed|2026-03-31|10"],
        "the last day at the old price"
    );
    assert_eq!(shop.order("replaced", columns), ["dear|2026-04-21|11"]);
    assert_eq!([shop.findings("renewed"), shop.findings("replaced")], ["", ""]);
    assert_mentions(
        &shop.advice("replaced", "chosen, explanation"),
        &["f|Not chosen: it ends on 2026-03-31"],
    );
    assert_mentions(
        &shop.findings("ends"),
        &["order_after_contract_ends", "planned_cash_flow has its repeat orders"],
    );
}

#[test]
fn repeat_orders_are_priced_at_the_renewal() {
    let shop = Shop::selling(&["A"])
        .with(&format!("{STATED}, on_hand = 140; UPDATE contracts SET valid_to = '2026-03-15', min_order_qty = 500, max_order_qty = 500"))
        .with(&format!("{COPY} VALUES ('next', 'A', 'S', 'net 30', 12, 45, 14, '2026-03-16')"))
        .planned();
    let paid = shop.0.sql("SELECT supplier_payments FROM paycycle.planned_cash_flow WHERE supplier_payments > 0 ORDER BY week_start");
    assert_eq!(
        (paid, shop.findings("A")),
        (["5000.00", "5000.00", "6000.00"].map(String::from).to_vec(), String::new())
    );
}

#[test]
fn orders_that_lose_money_and_prices_that_cannot_be_right_are_warned_of() {
    let shop = Shop::selling(&["box", "thin", "priceless", "rises", "dollars"])
        .with(&format!("{STATED}; UPDATE items SET selling_price = 0.30 WHERE sku = 'box'; UPDATE contracts SET unit_cost = 14 WHERE sku = 'box'"))
        .with("UPDATE items SET annual_demand = 2, selling_price = CASE sku WHEN 'thin' THEN 0.4 END WHERE sku IN ('thin', 'priceless')")
        .with("UPDATE contracts SET unit_cost = 0.25, order_cost = 15 WHERE sku IN ('thin', 'priceless')")
        .with("UPDATE contracts SET unit_cost = 2 WHERE sku = 'rises'; INSERT INTO price_breaks VALUES ('rises', 10, 17)")
        .with("UPDATE contracts SET currency = 'USD' WHERE sku = 'dollars'; INSERT INTO exchange_rates VALUES ('USD', '2021-03-01', 0.83)")
        .planned();
    assert_mentions(&shop.findings("box"), &["sells_below_cost: it sells at 0.30 and costs 14.00"]);
    assert!(
        shop.findings("thin").starts_with("not_worth_stocking")
            && shop.findings("priceless").is_empty()
    );
    assert_mentions(
        &shop.findings("rises"),
        &["price_break_rises", "from 2.00 to 17.00 at min_qty 10"],
    );
    assert!(shop.figure("rises", "annual_saving") < 100.0);
    assert_mentions(&shop.findings("dollars"), &["stale_exchange_rate", "2021-03-01"]);
}

#[test]
fn with_no_selling_price_a_lower_price_is_worth_what_it_saves() {
    let shop = Shop::selling(&["A"]).with("UPDATE items SET annual_demand = 10000");
    let set = ["A", "--set", "contracts.unit_cost=9"];
    let gain =
        shop.call("explain", &[&set[..], &["--json"]].concat()).json()["annual_gain"].clone();
    assert_about(gain.as_str().unwrap().parse().unwrap(), 10_000.0, 0.01);
    let text = shop.call("explain", &set).succeeds();
    assert!(
        text.contains("The change is worth") && !text.to_lowercase().contains("profit"),
        "{text}"
    );
}

#[test]
fn a_change_that_a_setting_makes_is_put_down_to_it() {
    let shop = Shop::selling(&["A"]).planned();
    shop.call("run", &["--max-order-interval-days", "30"]).succeeds();
    assert_eq!(
        shop.0.sql("SELECT reason FROM paycycle.recommendation_changes"),
        ["the quantity changed with the setting max_order_interval_days"]
    );
}

#[test]
fn a_contract_in_a_shared_order_explains_its_share_and_an_unchosen_one_says_so() {
    let shop = Shop::selling(&["A"])
        .with(&format!("{STATED}; {COPY} VALUES ('B', 'A', 'T', 'net 30', 10.5, 45, 14, NULL), ('C', 'A', 'T', 'net 30', 30, 45, 14, NULL)"))
        .with("UPDATE contracts SET production_per_day = 6 WHERE contract_id <> 'C'")
        .planned();
    let lots = shop.order(
        "A",
        "contract_id, to_char(lot_quantity, 'FM9,999'), to_char(plan_reorder_point, 'FM9,999')",
    );
    assert_eq!(lots.len(), 2);
    for lot in &lots {
        let [id, quantity, level] = lot.split('|').collect::<Vec<_>>()[..] else { panic!() };
        assert_mentions(
            &shop.advice(id, "explanation"),
            &[&format!("Order {quantity}, together with"), &format!("falls to {level}.")],
        );
    }
    assert!(shop.advice("C", "explanation").starts_with("Not chosen"));
}

#[test]
fn words_about_a_part_that_hardly_sells_are_true() {
    let shop = Shop::selling(&["one", "ten"])
        .with("UPDATE items SET annual_demand = 0.019; UPDATE contracts SET unit_cost = 3000")
        .with("UPDATE contracts SET min_order_qty = 10 WHERE sku = 'ten'")
        .planned();
    let words = shop.advice("ten", "explanation");
    assert!(
        !words.contains("every")
            && !words.contains("until sales repay it")
            && words.contains("more than ten years"),
        "{words}"
    );
    assert!(
        shop.findings("ten").contains("smaller minimum")
            && !shop.findings("one").contains("smaller minimum")
    );
}

#[test]
fn a_reader_sees_first_the_warnings_that_move_the_most_money_and_each_kind_once() {
    let shop = Shop::selling(&["a", "b", "c", "d", "e", "small", "large"])
        .with("DELETE FROM demand_history WHERE length(sku) = 1; UPDATE items SET selling_price = 0.1")
        .with("UPDATE contracts SET unit_cost = 1 WHERE sku = 'small'")
        .planned();
    let text = shop.call("check", &[]).succeeds();
    let places = ["\"large\"", "\"small\"", "[no_demand]", "and 2 more of [no_demand]"]
        .map(|part| text.find(part).expect(part));
    assert!(places.is_sorted(), "{text}");
    assert_eq!(shop.call("check", &["--all"]).succeeds().matches("[no_demand]").count(), 5);
}

#[test]
fn the_headline_says_how_much_of_the_saving_is_assumed() {
    let shop = Shop::selling(&["A"])
        .with(&format!("{STATED}; INSERT INTO credit_discounts VALUES ('net 30', 10, 0.02)"));
    assert_mentions(
        &shop.call("run", &[]).succeeds(),
        &["assumes that no discount is taken today"],
    );
    assert_eq!(
        shop.order(
            "A",
            "saving_on_assumed_payment = saving_from_payment AND saving_from_payment > 400"
        ),
        ["t"]
    );
    let shop =
        shop.with("UPDATE contracts SET current_takes_discount = false, current_order_qty = 100");
    assert!(!shop.call("run", &[]).succeeds().contains("assumes"));
}

#[test]
fn an_open_order_holds_a_new_one_back_only_if_it_comes_first() {
    let shop = Shop::selling(&["soon", "late", "between"])
        .with(&format!("{STATED}, on_hand = 100, on_order = 9999"))
        .with("INSERT INTO open_orders VALUES ('soon', 240, today + 14), ('late', 240, today + 15), ('between', 140, NULL), ('between', 100, today + 20)")
        .planned();
    let days = ["soon", "late", "between"].map(|sku| shop.order(sku, "order_on").remove(0));
    // They are due on Sunday 22 March.
    assert_eq!(days, ["2026-03-20", "2026-03-02", "2026-03-20"]);
}

#[test]
fn no_order_lasts_past_the_day_that_an_item_is_discontinued() {
    let shop = Shop::selling(&["soon", "stocked", "gone", "far"])
        .with(&format!("{STATED}, on_hand = CASE sku WHEN 'stocked' THEN 400 ELSE 140 END"))
        .with("UPDATE items SET discontinued_on = today + CASE sku WHEN 'gone' THEN -1 WHEN 'far' THEN 999 ELSE 30 END")
        .with("UPDATE contracts SET supplier_id = 'T' WHERE sku = 'soon'")
        .planned();
    assert_eq!(shop.advice("soon", "order_quantity, limited_by"), "160|discontinued_on");
    assert_eq!(
        shop.0.sql(
            "SELECT sum(supplier_payments) FROM paycycle.planned_cash_flow WHERE supplier_id = 'T'"
        ),
        ["1600.00"]
    );
    for sku in ["stocked", "gone"] {
        assert!(
            shop.order(sku, "lot_quantity").is_empty()
                && shop.advice(sku, "explanation").contains("discontinued")
        );
    }
    assert!(shop.figure("far", "order_quantity") > 300.0);
}

#[test]
fn a_successor_has_the_history_and_the_stock_of_the_items_before_it() {
    let shop = Shop::selling(&["oldest", "old", "new", "same", "circle"])
        .with("UPDATE items SET on_hand = 100, successor_sku = CASE sku WHEN 'oldest' THEN 'old' WHEN 'old' THEN 'new' WHEN 'circle' THEN 'circle' END")
        .with("UPDATE items SET on_hand = 350 WHERE sku = 'same'; INSERT INTO open_orders VALUES ('old', 50)")
        .with("DELETE FROM demand_history WHERE sku IN ('oldest', 'old', 'new') AND sku <> CASE WHEN day >= today - 20 THEN 'new' WHEN day >= today - 200 THEN 'old' ELSE 'oldest' END")
        .with("DELETE FROM contracts WHERE sku = 'oldest'")
        .planned();
    let columns = "order_on, lot_quantity, plan_reorder_point";
    assert_eq!(shop.order("new", columns), shop.order("same", columns));
    assert!(
        shop.order("old", columns).is_empty()
            && shop.advice("old", "explanation").contains("new takes its place")
    );
    assert_mentions(&shop.findings("circle"), &["invalid_value", "circle"]);

    let shop = shop.with("UPDATE items SET on_hand = on_hand + 500 WHERE sku = 'old'");
    shop.call("run", &["--sku", "old"]).succeeds();
    let partial = shop.0.result();
    for share in ["0/2", "1/2"] {
        shop.call("run", &["--shard", share, "--run-key", "k"]).succeeds();
    }
    assert_eq!(shop.0.result(), partial);
    assert_eq!(shop.planned().0.result(), partial);
}
