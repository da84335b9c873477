//! A bad value costs only the contracts that depend on it their advice.

use crate::support::{AS_OF, COMPANY, Db, assert_mentions};

const TABLES: [&str; 11] = [
    "financial_conditions",
    "suppliers",
    "items",
    "credit_terms",
    "credit_discounts",
    "credit_interest",
    "contracts",
    "price_breaks",
    "demand_history",
    "exchange_rates",
    "holidays",
];

/// Undoes any edit, more quickly than a new import.
fn resettable() -> (Db, String) {
    let db = Db::empty().with_company();
    db.sql(&format!(
        "CREATE SCHEMA clean; {}",
        TABLES
            .map(|table| format!("CREATE TABLE clean.{table} AS TABLE paycycle_input.{table};"))
            .concat()
    ));
    (
        db,
        TABLES
            .map(|table| format!("DELETE FROM {table}; INSERT INTO {table} TABLE clean.{table};"))
            .concat(),
    )
}

#[test]
fn each_bad_value_is_named_against_its_contracts_and_the_rest_get_advice() {
    let (db, reset) = resettable();
    #[rustfmt::skip]
    let faults: &[(&str, &str, &[&str])] = &[
        ("UPDATE contracts SET unit_cost = NULL WHERE contract_id = 'A1'", "A1", &["contracts", "\"A1\"", "unit_cost is empty"]),
        ("UPDATE contracts SET order_cost = -5 WHERE contract_id = 'A1'", "A1", &["order_cost is \"-5\"", "0 or more"]),
        ("UPDATE contracts SET pack_size = 'NaN' WHERE contract_id = 'B1'", "B1", &["pack_size is \"NaN\""]),
        ("UPDATE contracts SET pack_size = 0 WHERE contract_id = 'B1'", "B1", &["above 0"]),
        ("UPDATE contracts SET unit_cost = 1e40 WHERE contract_id = 'B1'", "B1", &["unit_cost", "at most"]),
        ("UPDATE contracts SET lead_time_days = 'Infinity' WHERE contract_id = 'B1'", "B1", &["lead_time_days"]),
        ("UPDATE contracts SET terms_id = 'ZB45' WHERE contract_id = 'A2'", "A2", &["credit_terms", "\"ZB45\"", "add it"]),
        ("UPDATE contracts SET supplier_id = 'S9' WHERE contract_id = 'A2'", "A2", &["suppliers", "\"S9\""]),
        ("UPDATE contracts SET sku = 'Z' WHERE contract_id = 'A2'", "A2", &["items", "\"Z\""]),
        ("UPDATE contracts SET sku = NULL WHERE contract_id = 'A2'", "A2", &["sku is empty"]),
        ("UPDATE contracts SET currency = 'dollars' WHERE contract_id = 'B1'", "B1", &["\"dollars\"", "three-letter"]),
        ("UPDATE contracts SET valid_from = '2026-01-01', valid_to = '2024-01-01' WHERE contract_id = 'C1'", "C1", &["is after valid_to"]),
        ("UPDATE contracts SET min_order_qty = 110, max_order_qty = 190 WHERE contract_id = 'B1'", "B1", &["no multiple of pack_size 100"]),
        ("INSERT INTO contracts SELECT * FROM contracts WHERE contract_id = 'A1'", "A1", &["2 rows are in force"]),
        ("INSERT INTO items SELECT * FROM items WHERE sku = 'A'", "A1 A2", &["items", "2 such rows"]),
        ("UPDATE items SET service_level = 95 WHERE sku = 'A'", "A1 A2", &["items, sku \"A\"", "service_level is \"95\"", "0.95"]),
        ("UPDATE items SET annual_demand = 1e-200 WHERE sku = 'D'", "D1", &["too large to be real"]),
        ("UPDATE credit_discounts SET discount_share = 2", "A1", &["credit_discounts", "\"2/10 net 30\"", "0.05 for 5%"]),
        ("UPDATE credit_discounts SET within_days = 31", "A1", &["past the due date"]),
        ("UPDATE credit_interest SET annual_rate = 5 WHERE days_late = 30", "D1", &["annual_rate is \"5\""]),
        ("UPDATE credit_interest SET annual_rate = 0.01 WHERE days_late = 30", "D1", &["falls from 0.04 to 0.01"]),
        ("DELETE FROM credit_interest WHERE days_late = 0", "D1", &["first tier"]),
        ("INSERT INTO credit_interest SELECT 'tiered', n, 0.2 FROM generate_series(31, 140) n", "D1", &["limit of 100"]),
        ("UPDATE credit_terms SET due_rule = 'eom' WHERE terms_id = 'net 30'", "A2 B1 C1", &["\"eom\"", "days_then_end_of_month"]),
        ("UPDATE credit_terms SET net_days = 2000000000 WHERE terms_id = 'tiered'", "D1", &["from 0 to 3650"]),
        ("INSERT INTO price_breaks VALUES ('B1', 5000.0, 1.4)", "B1", &["price_breaks", "2 such rows"]),
        ("INSERT INTO price_breaks SELECT 'B1', n, 1.5 FROM generate_series(1, 200) n", "B1", &["limit of 200"]),
        ("DELETE FROM exchange_rates", "B1", &["exchange_rates", "USD"]),
        ("UPDATE exchange_rates SET valid_from = '2025-03-04'", "B1", &["exchange_rates", "USD"]),
        ("UPDATE exchange_rates SET exchange_rate = 0", "B1", &["exchange_rate is \"0\""]),
        ("INSERT INTO demand_history VALUES ('C', '2025-02-01', 'NaN'), ('A', '2025-02-01', 'NaN')", "C1", &["demand_history", "2025-02-01", "NaN"]),
        ("INSERT INTO demand_history VALUES ('C', NULL, 1), ('C', 'infinity', 1)", "C1", &["day is empty", "2 rows"]),
        ("INSERT INTO demand_history VALUES ('C', '2025-02-01', 1, 2147483647)", "C1", &["period_days"]),
    ];
    for (edit, in_error, words) in faults {
        db.edit(&format!("{reset} {edit}"));
        db.run(&["--force"]).succeeds();
        let errors = "FROM paycycle.current_problems WHERE severity = 'error'";
        assert_eq!(
            db.sql(&format!("SELECT DISTINCT contract_id {errors} ORDER BY 1")).join(" "),
            *in_error,
            "{edit}"
        );
        assert_mentions(&db.sql(&format!("SELECT message {errors}")).join("\n"), words);
        let advised = db.sql("SELECT contract_id FROM paycycle.current_recommendations ORDER BY 1");
        let others: Vec<&str> = ["A1", "A2", "B1", "C1", "D1"]
            .into_iter()
            .filter(|id| !in_error.contains(id))
            .collect();
        assert_eq!(advised, others, "{edit}");
    }
}

#[test]
fn too_many_contracts_for_one_sku_are_refused() {
    let db = Db::empty().with_company();
    db.edit("INSERT INTO contracts SELECT 'X' || n, 'C', 'S2', 'net 30', 20, 40 FROM generate_series(1, 200) n");
    db.run(&[]).succeeds();
    assert_eq!(
        db.sql(
            "SELECT count(*) FROM paycycle.current_problems WHERE message LIKE '%limit of 200%'"
        ),
        ["201"]
    );
}

#[test]
fn a_contract_in_error_drops_out_and_the_others_are_still_compared() {
    let db = Db::empty().with_company();
    db.edit("UPDATE contracts SET unit_cost = -1 WHERE contract_id = 'A1'");
    assert_eq!(
        db.published().sql("SELECT contract_id FROM paycycle.planned_orders WHERE sku = 'A'"),
        ["A2"]
    );
}

#[test]
fn a_renewal_may_reuse_an_id_and_both_ends_of_a_contract_count() {
    let db = Db::empty().with_company();
    db.edit(
        "UPDATE contracts SET valid_to = '2025-03-03', min_order_qty = 900 WHERE contract_id = 'C1';
         INSERT INTO contracts VALUES ('C1', 'C', 'S2', 'net 30', 20, 40, NULL, '2025-03-04', 'infinity', 950)",
    );
    for (day, quantity) in [(AS_OF, "900"), ("2025-03-04", "950")] {
        db.call(&["run", "--as-of", day]).succeeds();
        assert_eq!(
            db.sql("SELECT order_quantity FROM paycycle.current_recommendations WHERE sku = 'C'"),
            [quantity]
        );
    }
}

#[test]
fn without_conditions_or_contracts_the_run_fails_and_the_last_result_stays() {
    let (db, reset) = resettable();
    let db = db.published();
    let before = db.result();
    for (edit, words) in [
        ("DELETE FROM financial_conditions", "no row valid on 2025-03-03"),
        ("UPDATE financial_conditions SET loan_rate = 9", "loan_rate is \"9\""),
        ("UPDATE financial_conditions SET loan_rate = 0.01", "below deposit_rate"),
        (
            "INSERT INTO financial_conditions VALUES ('2025-01-01', 'EUR', NULL, 0.1)",
            "deposit_rate is empty",
        ),
        ("INSERT INTO financial_conditions TABLE financial_conditions", "2 such rows"),
        ("UPDATE contracts SET valid_to = '2025-03-02'", "no contract is in force"),
    ] {
        db.edit(&format!("{reset} {edit}"));
        db.run(&["--force"]).fails(1, &[words]);
        assert_mentions(
            &db.sql("SELECT status, error FROM paycycle.runs ORDER BY run_id DESC")[0],
            &["failed|", words],
        );
        assert_eq!(db.result(), before);
    }
}

#[test]
fn what_is_odd_but_usable_gets_a_warning_and_advice() {
    let (db, reset) = resettable();
    for (edit, code) in [
        ("UPDATE items SET holding_rate = NULL WHERE sku = 'A'", "no_holding_cost"),
        ("DELETE FROM demand_history", "no_demand"),
        ("DELETE FROM demand_history WHERE day < '2025-02-10'", "thin_history"),
        ("UPDATE demand_history SET day = day - 70", "feed_stopped"),
        (
            "UPDATE contracts SET min_order_qty = 500 WHERE sku = 'D'; UPDATE items SET selling_price = NULL WHERE sku = 'D'",
            "order_lasts_too_long",
        ),
        (
            "UPDATE contracts SET valid_to = '2025-03-31'; UPDATE items SET on_hand = 40 WHERE sku = 'D'",
            "order_after_contract_ends",
        ),
        (
            "UPDATE contracts SET production_per_day = 1 WHERE contract_id = 'A2'",
            "capacity_below_demand",
        ),
        (
            "UPDATE items SET daily_demand_sd = 80, shelf_life_days = 60 WHERE sku = 'A'",
            "safety_stock_lasts_too_long",
        ),
        ("UPDATE price_breaks SET contract_id = 'B 1'", "stray_row"),
        ("UPDATE credit_terms SET cutoff_day = 25 WHERE terms_id = 'tiered'", "unused_value"),
        ("INSERT INTO holidays VALUES (NULL)", "missing_value"),
    ] {
        // With the fixture's own stock, the bolts run out before an order can come.
        db.edit(&format!("{reset} UPDATE items SET on_hand = 1500 WHERE sku = 'B'; {edit}"));
        db.run(&[]).succeeds();
        assert_eq!(
            db.sql("SELECT DISTINCT severity, code FROM paycycle.current_problems"),
            [format!("warning|{code}")]
        );
        assert_eq!(db.sql("SELECT count(*) FROM paycycle.current_recommendations"), ["5"]);
    }
}

#[test]
fn check_reports_all_that_a_run_would_and_writes_nothing() {
    let db = Db::empty().with_company();
    let check = ["check", "--as-of", AS_OF];
    assert_mentions(&db.call(&check).succeeds(), &["5 contracts", "0 errors"]);
    db.edit("UPDATE contracts SET unit_cost = -1, terms_id = 'none' WHERE contract_id = 'B1'; UPDATE items SET holding_rate = 0 WHERE sku = 'C'");
    let listed = db.call(&check).fails(1, &["errors"]).stdout;
    assert!(db.statuses().is_empty());
    let messages = db.published().sql("SELECT message FROM paycycle.current_problems");
    assert_eq!(messages.len(), 3);
    assert_mentions(&listed, &messages.iter().map(String::as_str).collect::<Vec<_>>());
}

#[test]
fn users_text_stays_text_in_sql_and_on_a_terminal() {
    let db = Db::empty().migrated();
    db.call(&["import", COMPANY]).succeeds();
    let sku = "a\"b'c\\N\t{,}\n\u{1b}[2J";
    db.edit(&format!("UPDATE items SET sku = $x${sku}$x$, name = $x${sku}$x$, holding_rate = 0 WHERE sku = 'D'; UPDATE contracts SET sku = $x${sku}$x$ WHERE sku = 'D'"));
    db.run(&["--sku", sku]).succeeds();
    assert_eq!(
        db.sql("SELECT sku, item_name FROM paycycle.planned_orders"),
        [format!("{sku}|{sku}")]
    );
    for command in
        [&["check", "--as-of", AS_OF][..], &["explain", "D1", "--as-of", AS_OF], &["status"]]
    {
        assert!(!db.call(command).succeeds().contains('\u{1b}'), "{command:?}");
    }
}

#[test]
fn a_name_cannot_steer_a_terminal_or_turn_the_figures_round() {
    let db = Db::empty().with_company().with_ledger();
    let name = "'Acme' || chr(8238) || chr(27) || '[2J'";
    db.edit(&format!("UPDATE suppliers SET name = {name}; UPDATE items SET name = {name}; UPDATE open_invoices SET reference = invoice_id || {name}"));
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("report.html");
    let invoice = db.sql("SELECT min(invoice_id) FROM paycycle_input.open_invoices").remove(0);
    let mut shown = vec![db.run(&[]).succeeds()];
    for command in [
        &["explain", "C1"][..],
        &["explain", "--invoice", &invoice],
        &["payments", "--as-of", AS_OF],
    ] {
        shown.push(db.call(command).succeeds());
    }
    db.call(&["report", "--out", crate::support::text(&page)]).succeeds();
    shown.push(std::fs::read_to_string(page).unwrap());
    for text in &shown {
        assert!(!text.contains(['\u{202e}', '\u{1b}']), "{text}");
    }
    assert!(shown[1..].iter().all(|text| text.contains(r"Acme\u{202e}\u{1b}")), "{shown:#?}");
}
