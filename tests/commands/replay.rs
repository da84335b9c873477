//! `replay`.

use serde_json::Value;

use crate::support::shop::{Shop, assert_about};
use crate::support::{Db, assert_mentions, text};

fn replay(shop: &Shop, args: &[&str]) -> Value {
    shop.call("replay", &[&["--from", "2025-03-03", "--json"], args].concat()).json()
}

#[test]
fn a_steady_seller_is_replayed_as_the_arithmetic_says_and_nothing_is_written() {
    let shop = Shop::selling(&["A"]).with(
        "UPDATE demand_history SET quantity = 10; UPDATE contracts SET current_order_qty = 100",
    );
    let (folder, report) = (tempfile::tempdir().unwrap(), replay(&shop, &[]));
    let figure = |whose: &str, name: &str| report[whose][name].as_f64().unwrap();
    assert_eq!(
        (figure("advice", "served"), figure("advice", "in_time"), report["to"].as_str()),
        (1.0, 1.0, Some("2026-03-01"))
    );
    // The opening stock lasts eight weeks more than the lead time.
    assert_about(figure("baseline", "annual_orders"), (364.0 - 56.0) / 10.0, 0.03);
    assert_about(
        figure("baseline", "annual_cost"),
        45.0 * figure("baseline", "annual_orders") + 0.23 * figure("baseline", "mean_stock"),
        1e-3,
    );
    assert!(figure("advice", "annual_cost") < 0.65 * figure("baseline", "annual_cost"));

    let page = folder.path().join("replay.html");
    assert_mentions(
        &shop.call("replay", &["--from", "2025-03-03", "--out", text(&page)]).succeeds(),
        &["Deliveries in time", "Cost against service"],
    );
    assert_mentions(
        &std::fs::read_to_string(page).unwrap(),
        &["<polyline", ">0.95</text>", "By supplier"],
    );
    assert_eq!(shop.0.statuses(), [""; 0]);
    shop.call("replay", &["--from", "2026-03-02"]).fails(2, &["--from"]);
    shop.call("replay", &["--from", "2020-01-01"]).fails(1, &["later --from"]);
}

#[test]
fn the_replay_never_sees_the_future() {
    let shop = Shop::selling(&["A", "B"]);
    let until_june = replay(&shop, &["--to", "2025-06-29"]);
    let shop = shop.with("UPDATE demand_history SET quantity = quantity * 50 WHERE day > '2025-06-29'; UPDATE items SET on_hand = 1e6");
    assert_eq!(replay(&shop, &["--to", "2025-06-29"]), until_june);

    // The plan of 23 June cannot know of the jump a week later, and so runs out.
    let served = replay(&shop, &["--to", "2025-07-20"])["advice"]["served"].as_f64().unwrap();
    assert!(served < 0.5, "{served}");
}

#[test]
fn the_service_level_holds_where_sales_come_in_lumps() {
    let shop = Shop(Db::empty().with_generated(400));
    let report =
        shop.0.call(&["replay", "--from", "2024-03-04", "--as-of", "2025-03-03", "--json"]).json();
    let in_time = report["advice"]["in_time"].as_f64().unwrap();
    assert!(
        report["advice"]["deliveries"].as_u64().unwrap() > 1000
            && (0.93..=0.985).contains(&in_time),
        "{report:#}"
    );
    let costs: Vec<f64> = report["advice_curve"]
        .as_array()
        .unwrap()
        .iter()
        .map(|trial| trial["annual_cost"].as_f64().unwrap())
        .collect();
    assert!(costs.len() > 4 && costs.is_sorted());
}

#[test]
fn a_shortage_cost_share_applies_only_to_items_that_state_no_protection() {
    let shop = Shop::selling(&["plain", "level", "cost"])
        .with("UPDATE items SET service_level = 0.95 WHERE sku = 'level'; UPDATE items SET shortage_cost = 8 WHERE sku = 'cost'")
        .planned();
    let levels = || ["plain", "level", "cost"].map(|sku| shop.figure(sku, "reorder_point"));
    let [plain, level, cost] = levels();
    assert!(
        plain == level && plain != cost && shop.figure("plain", "lead_time_demand_high") < plain
    );
    shop.call("run", &["--shortage-cost-share", "0.8"]).succeeds();
    assert_eq!(levels(), [cost, level, cost]);
}
