//! Seasons that items share.

use crate::support::shop::Shop;
use crate::support::{assert_mentions, text};

/// Slow items, of which three in four sell most in April and May, and the rest in the autumn.
fn shop(items: u32) -> Shop {
    Shop::selling(&["A"]).with(&format!(
        "DELETE FROM demand_history; DELETE FROM contracts; DELETE FROM items;
         INSERT INTO items (sku, holding_rate, item_group)
         SELECT 'K' || n, 0.2, CASE WHEN n % 4 = 0 THEN 'stoves' END FROM generate_series(1, {items}) AS n;
         INSERT INTO contracts (contract_id, sku, supplier_id, terms_id, unit_cost, order_cost, lead_time_days)
         SELECT sku, sku, 'S', 'net 30', 10, 45, 70 FROM items WHERE length(sku) = 2;
         INSERT INTO demand_history (sku, day, quantity, period_days)
         SELECT sku, day, 1, 7
         FROM items, generate_series(1, 156) AS back, LATERAL (SELECT today - 7 * back) AS week (day)
         WHERE get_byte(decode(md5(sku || ' ' || back), 'hex'), 0) < CASE
             WHEN extract(month FROM day) - CASE WHEN item_group IS NULL THEN 4 ELSE 10 END IN (0, 1)
             THEN 100 ELSE 20 END"
    ))
}

#[test]
fn the_advice_says_whose_season_it_is_and_the_page_draws_it() {
    let shop = shop(240).planned();
    assert_mentions(&shop.advice("K1", "demand_evidence"), &["the company's yearly season"]);
    assert_mentions(&shop.advice("K4", "demand_evidence"), &["its group \"stoves\""]);
    let coming = |sku| {
        shop.figure(sku, "lead_time_demand") / shop.figure(sku, "annual_demand") * 365.0 / 70.0
    };
    assert!(coming("K1") > 1.3 && coming("K4") < 0.85, "{} {}", coming("K1"), coming("K4"));

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("page.html");
    let report = |more: &[&str]| shop.0.call(&[&["report", "--out", text(&path)], more].concat());
    let drawn = |more: &[&str]| {
        report(more).succeeds();
        let page = std::fs::read_to_string(&path).unwrap();
        (
            page.matches("<polygon class=\"sold\"").count(),
            page.contains("class=\"season\" points=\"\""),
        )
    };
    assert_eq!([drawn(&[]), drawn(&["--sku", "K4"])], [(4, false), (1, false)]);
    report(&["--sku", "K 4"]).fails(1, &["no advice for the SKU \"K 4\""]);
    shop.0.edit("DELETE FROM demand_history WHERE sku = 'K4' AND day > '2025-01-01'");
    assert_eq!(drawn(&["--sku", "K4"]).0, 0);
}

/// There are more items than the panel has places, and most of them have no contract.
#[test]
fn a_partial_run_shards_and_explain_share_the_seasons_of_a_full_run() {
    let shop = shop(1100).planned();
    let (whole, evidence) = (shop.0.result(), shop.advice("K4", "demand_evidence"));
    assert_mentions(&evidence, &["stoves"]);
    shop.call("run", &["--sku", "K1", "--sku", "K4"]).succeeds();
    assert_eq!(shop.0.result(), whole);
    for share in ["0/2", "1/2"] {
        shop.call("run", &["--shard", share, "--run-key", "night"]).succeeds();
    }
    assert_eq!(shop.0.result(), whole);
    let explained = shop.call("explain", &["K4", "--json"]).json();
    assert_mentions(&explained.to_string(), &[&evidence.replace('"', "\\\"")]);
}

#[test]
fn the_replay_knows_only_the_seasons_that_had_shown_by_each_day() {
    let replayed = |shop: &Shop| {
        let args = ["--from", "2025-06-02", "--to", "2025-08-31", "--json"];
        shop.call("replay", &args).json()["advice"].clone()
    };
    let shop = shop(240);
    let before = replayed(&shop);
    let shop = shop.with("UPDATE demand_history SET quantity = 3 WHERE day > '2025-09-08'");
    assert_eq!(replayed(&shop), before);
    let shop = shop.with("DELETE FROM items WHERE length(sku) > 2");
    assert_ne!(replayed(&shop), before);
}
