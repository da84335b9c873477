//! One purchase order per supplier.

use calamine::{Reader, Xlsx};

use crate::support::shop::Shop;
use crate::support::{AS_OF, Db, assert_mentions, text};

/// Five suppliers, of which three have a cycle and one only closes. Some SKUs have two sources.
fn company() -> Db {
    let db = Db::empty().with_generated(150);
    db.edit(
        "UPDATE suppliers SET order_days = 'tue', min_order_value = 20000 WHERE supplier_id = 'S0';
         UPDATE suppliers SET purchase_order_cost = 400, freight_cost = 90, free_freight_value = 9000
         WHERE supplier_id IN ('S1', 'S3');
         INSERT INTO supplier_closures VALUES ('S0', '2025-03-17', '2025-03-21'), ('S4', '2025-03-10', '2025-03-23')",
    );
    db
}

#[test]
fn partial_and_sharded_runs_and_explain_give_a_full_runs_answer() {
    let db = company().published();
    let tied = db.sql("SELECT contract_id, sku FROM paycycle.planned_orders WHERE supplier_id = 'S1' ORDER BY 1 LIMIT 1").remove(0);
    let (contract_id, sku) = tied.split_once('|').unwrap();
    let edits = [
        format!("UPDATE items SET annual_demand = 90000, on_hand = 0 WHERE sku = '{sku}'"),
        "UPDATE suppliers SET purchase_order_cost = NULL, freight_cost = NULL WHERE supplier_id = 'S1'".to_owned(),
        "UPDATE suppliers SET order_days = 'mon,fri' WHERE supplier_id = 'S1'".to_owned(),
    ];
    for edit in edits {
        let before = db.result();
        db.edit(&edit);
        db.run(&["--contract", contract_id]).succeeds();
        let partial = db.result();
        db.run(&[]).succeeds();
        assert!(partial != before && partial == db.result(), "{edit}");
    }

    let whole = db.result();
    for shard in ["0/3", "1/3", "2/3"] {
        db.run(&["--shard", shard, "--run-key", "night"]).succeeds();
    }
    assert!(db.result() == whole);

    let explained = db.call(&["explain", contract_id, "--as-of", AS_OF, "--json"]).json();
    let line = &explained["purchase_order_lines"][0];
    let said = [&explained["annual_cost"], &line["order_on"], &line["quantity"]]
        .map(|value| value.as_str().unwrap());
    let published = format!(
        "SELECT annual_cost, order_on, quantity FROM paycycle.current_recommendations
         JOIN paycycle.purchase_order_lines USING (contract_id) WHERE contract_id = '{contract_id}' ORDER BY 2 LIMIT 1"
    );
    assert_eq!(db.sql(&published), [said.join("|")]);
}

#[test]
fn a_line_that_leaves_a_supplier_takes_its_share_of_the_costs_with_it() {
    let shop = Shop::selling(&["A", "B"])
        .with("UPDATE suppliers SET purchase_order_cost = 300 WHERE supplier_id = 'S'")
        .planned();
    let shared = shop.figure("A", "annual_cost");
    let shop = shop.with("UPDATE contracts SET supplier_id = 'T' WHERE sku = 'B'");
    shop.call("run", &["--sku", "B"]).succeeds();
    assert!(shop.figure("A", "annual_cost") > shared + 300.0);
    let what_if = shop.call("explain", &["B", "--set", "order_days=fri"]).succeeds();
    assert_mentions(&what_if, &["orders go every", "week"]);
}

#[test]
fn the_orders_are_what_the_cash_flow_pays_and_other_suppliers_keep_their_quantities() {
    let db = company();
    // All that is ordered is then delivered and paid at once.
    db.edit(
        "UPDATE contracts SET terms_id = 'T0', lead_time_days = 0, production_per_day = NULL; UPDATE credit_terms SET net_days = 0 WHERE terms_id = 'T0';
         UPDATE items SET on_hand = coalesce(on_hand, 40); DELETE FROM holidays",
    );
    let run = || {
        db.run(&["--order-horizon-days", "182", "--payment-days", "mon,tue,wed,thu,fri,sat,sun"])
            .succeeds()
    };
    run();
    let ordered = db.sql("SELECT supplier_id, date_trunc('week', order_on)::date, sum(amount + freight) FROM paycycle.purchase_orders GROUP BY 1, 2 ORDER BY 1, 2");
    assert_eq!(ordered, db.sql("SELECT supplier_id, week_start, supplier_payments FROM paycycle.planned_cash_flow WHERE supplier_payments > 0 ORDER BY 1, 2"));
    assert!(ordered.len() > 60);
    assert_eq!(
        db.sql(
            "SELECT bool_and(extract(isodow FROM order_on) = 2 AND amount >= 20000 AND order_on <> '2025-03-18')
             FROM paycycle.purchase_orders WHERE supplier_id = 'S0'
             UNION ALL SELECT bool_and(order_on NOT BETWEEN '2025-03-10' AND '2025-03-23') FROM paycycle.purchase_orders WHERE supplier_id = 'S4'
             UNION ALL SELECT bool_and((order_cycle_days IS NULL) = (supplier_id IN ('S2', 'S4')) AND orders_per_year BETWEEN 1 AND 365) FROM paycycle.supplier_summary"
        ),
        ["t"; 3]
    );

    let untied = "SELECT contract_id, order_quantity, reorder_point FROM paycycle.current_recommendations WHERE supplier_id IN ('S2', 'S4') ORDER BY 1";
    let with_rules = db.sql(untied);
    db.edit("UPDATE suppliers SET order_days = NULL, min_order_value = NULL, purchase_order_cost = NULL, freight_cost = NULL; DELETE FROM supplier_closures");
    run();
    assert_eq!(db.sql(untied), with_rules);
}

#[test]
fn a_bad_rule_costs_only_its_suppliers_contracts_their_advice() {
    let shop = Shop::selling(&["A", "B", "C"])
        .with(
            "INSERT INTO suppliers (supplier_id, order_days) VALUES ('U', 'montag');
             UPDATE contracts SET supplier_id = CASE sku WHEN 'A' THEN 'U' WHEN 'B' THEN 'T' ELSE 'S' END;
             INSERT INTO supplier_closures VALUES ('T', today + 9, today + 2), ('nobody', today, today)",
        )
        .planned();
    assert_mentions(
        &shop.findings("A"),
        &["supplier_id \"U\"", "order_days is \"montag\"", "mon,thu"],
    );
    assert_mentions(&shop.findings("B"), &["supplier_closures", "before first_day"]);
    assert_mentions(&shop.findings(""), &["stray_row", "nobody"]);
    assert_eq!(shop.0.sql("SELECT sku FROM paycycle.planned_orders"), ["C"]);
}

#[test]
fn the_service_level_holds_in_a_replay_of_the_cycles() {
    let db = Db::empty().with_generated(150);
    db.edit("UPDATE suppliers SET purchase_order_cost = 500, order_days = CASE WHEN supplier_id < 'S2' THEN 'wed' END");
    let report = db.call(&["replay", "--from", "2024-03-04", "--as-of", AS_OF, "--json"]).json();
    let figure = |name: &str| report["advice"][name].as_f64().unwrap();
    assert!(
        figure("deliveries") > 400.0 && (0.93..0.995).contains(&figure("in_time")),
        "{report:#}"
    );
    assert!(report["cost_ratio"].as_f64().unwrap() < 0.85, "{report:#}");
}

#[test]
fn the_page_opens_with_this_week_and_the_workbook_has_orders_to_send() {
    let (db, folder) = (company().with_ledger().published(), tempfile::tempdir().unwrap());
    let [page, book] = ["r.html", "r.xlsx"].map(|name| folder.path().join(name));
    for path in [&page, &book] {
        db.call(&["report", "--out", text(path)]).succeeds();
    }
    let page = std::fs::read_to_string(page).unwrap();
    let total = db.sql("SELECT to_char(sum(reporting_amount), 'FM999,999,999') FROM paycycle.purchase_orders WHERE order_on < '2025-03-10'").remove(0);
    let headings = [
        "This week",
        &format!(">{total}<"),
        "Supplier 0",
        "The next payment run",
        "Discounts about to end",
        "The balance against",
        "Problems to mend first",
        "The year",
    ];
    assert!(
        headings.map(|words| page.find(words).expect(words)).is_sorted()
            && !page.contains("No curve")
    );

    let sheet = calamine::open_workbook::<Xlsx<_>, _>(&book)
        .unwrap()
        .worksheet_range("Orders to send")
        .unwrap();
    let totals = sheet.rows().filter(|row| row[5] == "Total").map(|row| row[6].to_string());
    let published = "SELECT (amount + freight)::float8 FROM paycycle.purchase_orders ORDER BY order_on, supplier_id, currency";
    assert_eq!(totals.collect::<Vec<_>>(), db.sql(published));
}
