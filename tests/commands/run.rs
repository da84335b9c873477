//! `migrate`, `run` and `status`, when nothing breaks.

use serde_json::Value;

use crate::support::{AS_OF, Db, assert_mentions, execute};

const ADVICE: &str = "SELECT contract_id, order_quantity, payment_policy, chosen FROM paycycle.current_recommendations ORDER BY 1";
const RUN_OF_EACH: &str = "SELECT string_agg(contract_id || ':' || run_id, ' ' ORDER BY contract_id) FROM paycycle.current_recommendations";

#[test]
fn migrating_twice_is_harmless_and_touches_only_our_schemas() {
    let db = Db::empty().migrated();
    assert_mentions(&db.call(&["migrate"]).succeeds(), &["up to date"]);
    let schemas = db.sql("SELECT DISTINCT schemaname FROM pg_tables WHERE schemaname !~ '^(pg_|information_)' ORDER BY 1");
    assert_eq!(schemas, ["paycycle", "paycycle_input"]);
}

#[test]
fn a_schema_of_another_version_gets_a_clear_message() {
    let db = Db::empty();
    db.run(&[]).fails(1, &["no paycycle schema", "paycycle migrate"]);
    let db = db.migrated();
    db.sql("UPDATE paycycle.migration SET version = 999 WHERE version = (SELECT max(version) FROM paycycle.migration)");
    for command in ["run", "migrate", "status", "check"] {
        db.call(&[command]).fails(1, &["newer than this program", "upgrade paycycle"]);
    }
    db.sql("DELETE FROM paycycle.migration WHERE version = 999");
    db.run(&[]).fails(1, &["older than this program", "paycycle migrate"]);
}

/// Loads each case as its own SKU. Interest rates belong to the company, so one run checks one case.
fn check_cases(db: &Db, lines: &str, valuation: &str) {
    let cases: Vec<Value> =
        lines.lines().step_by(30).map(|line| serde_json::from_str(line).unwrap()).collect();
    for case in cases {
        let mut input = case["input"].clone();
        for (name, value) in [
            ("sku", "K"),
            ("contract_id", "C"),
            ("supplier_id", "S"),
            ("terms_id", "T"),
            ("reporting_currency", "EUR"),
            ("valid_from", AS_OF),
        ] {
            input[name] = value.into();
        }
        for table in ["financial_conditions", "suppliers", "items", "credit_terms", "contracts"] {
            db.edit(&format!("DELETE FROM {table}; INSERT INTO {table} SELECT * FROM json_populate_record(NULL::{table}, '{input}')"));
        }
        for (table, id, key) in [
            ("credit_discounts", "T", "discounts"),
            ("credit_interest", "T", "interest"),
            ("price_breaks", "C", "price_breaks"),
        ] {
            let pairs = Value::Array(input[key].as_array().cloned().unwrap_or_default());
            db.edit(&format!("DELETE FROM {table}; INSERT INTO {table} SELECT '{id}', (pair->>0)::numeric, (pair->>1)::numeric FROM json_array_elements('{pairs}') pair"));
        }
        db.run(&["--valuation", valuation, "--min-late-gain", "0", "--min-loan", "0"]).succeeds();
        let Value::Object(answer) = &case["answer"] else { panic!("{case}") };
        for (column, expected) in answer {
            let found =
                db.sql(&format!("SELECT {column} FROM paycycle.current_recommendations")).remove(0);
            match expected.as_f64() {
                Some(number) => assert!(
                    (found.parse::<f64>().unwrap() - number).abs() <= 0.001,
                    "{column} is {found}: {case}"
                ),
                None => assert_eq!(&found, expected, "{case}"),
            }
        }
    }
}

#[test]
fn known_answers_survive_the_way_through_the_database() {
    let db = Db::empty().migrated();
    check_cases(&db, include_str!("../cases/present_value.jsonl"), "present_value");
    check_cases(&db, include_str!("../cases/average_cost.jsonl"), "average_cost");
}

#[test]
fn every_contract_gets_advice_and_every_sku_one_plan() {
    let db = Db::empty().with_company();
    let summary = db.run(&["--json"]).json();
    assert_eq!(
        (&summary["status"], &summary["counts"]["recommendations"]),
        (&"published".into(), &5.into())
    );
    assert!(
        ["wait", "read", "plan", "write", "publish", "total"]
            .iter()
            .all(|phase| summary["seconds"][phase].is_f64())
    );
    let chosen = db.sql("SELECT contract_id, payment_policy, currency FROM paycycle.current_recommendations WHERE chosen ORDER BY 1");
    assert_eq!(
        chosen,
        [
            "A1|take_discount|EUR",
            "B1|pay_on_due_date|USD",
            "C1|pay_on_due_date|EUR",
            "D1|settle_continuously|EUR"
        ]
    );
    // 5,000 at the break's 1.45 dollars; the year's 36,500 at 0.9 euros a dollar.
    let bolts = db.sql("SELECT lot_quantity, invoice_amount, annual_spend, invoice_on, due_on FROM paycycle.planned_orders WHERE sku = 'B'");
    assert_eq!(bolts, ["5000|7250.00|47632.5000|2025-03-17|2025-04-16"]);
}

#[test]
fn the_same_inputs_give_the_same_result_whatever_the_threads_and_row_order() {
    let db = Db::empty().with_generated(150).published();
    let first = db.result();
    for table in ["contracts", "items", "demand_history", "credit_interest", "credit_discounts"] {
        db.edit(&format!("WITH gone AS (DELETE FROM {table} RETURNING *) INSERT INTO {table} SELECT * FROM gone ORDER BY md5(gone::text)"));
    }
    db.run(&["--threads", "1"]).succeeds();
    assert_eq!(db.result(), first);
    assert_eq!(db.sql("SELECT count(*) FROM paycycle.recommendation_changes"), ["0"]);
}

#[test]
fn a_run_for_one_supplier_gives_the_answers_of_a_full_one() {
    let db = Db::empty().with_generated(150);
    // This SKU's rows alone would say that the feed stopped long ago.
    db.edit("DELETE FROM demand_history WHERE sku = 'K0' AND day > '2024-12-01'");
    let full = db.published();
    let expected = full.result();
    for selection in [["--supplier", "S1"], ["--sku", "K0"], ["--contract", "C9"]] {
        full.run(&selection).succeeds();
        assert_eq!(full.result(), expected, "{selection:?}");
    }
}

#[test]
fn a_partial_run_replans_whole_skus_and_leaves_the_rest() {
    let db = Db::empty().with_company().published();
    db.edit("UPDATE contracts SET unit_cost = 9 WHERE contract_id = 'A2'; UPDATE contracts SET valid_to = '2025-03-02' WHERE sku = 'C'");
    db.run(&["--contract", "A2"]).succeeds();
    assert_eq!(db.sql(RUN_OF_EACH), ["A1:2 A2:2 B1:1 C1:1 D1:1"]);
    assert_eq!(db.sql("SELECT contract_id FROM paycycle.planned_orders WHERE sku = 'A'"), ["A2"]);

    db.edit("DELETE FROM contracts WHERE contract_id = 'D1'");
    db.run(&["--sku", "C", "--contract", "D1"]).succeeds();
    assert_eq!(db.sql(RUN_OF_EACH), ["A1:2 A2:2 B1:1"]);
    assert_eq!(db.sql("SELECT DISTINCT sku FROM paycycle.planned_payments ORDER BY 1"), ["A", "B"]);
    assert_eq!(
        db.sql("SELECT scope, recommendation_count FROM paycycle.runs ORDER BY run_id"),
        ["full|5", "partial|2", "partial|0"]
    );
}

#[test]
fn a_contract_that_moves_to_another_sku_is_not_left_behind() {
    let db = Db::empty().with_company().published();
    db.edit("UPDATE contracts SET sku = 'C' WHERE contract_id = 'A2'");
    db.run(&["--sku", "C"]).succeeds();
    assert_eq!(db.sql(RUN_OF_EACH), ["A1:2 A2:2 B1:1 C1:2 D1:1"]);
}

#[test]
fn an_id_that_matches_nothing_is_an_error() {
    let db = Db::empty().with_company().published();
    for flag in ["--supplier", "--sku", "--contract"] {
        db.run(&["--sku", "A", flag, "x'); DROP TABLE y; --"])
            .fails(1, &["DROP TABLE y", "check its spelling"]);
    }
    assert_eq!(db.sql(RUN_OF_EACH), ["A1:1 A2:1 B1:1 C1:1 D1:1"]);
}

#[test]
fn a_dry_run_prints_the_changes_and_writes_nothing() {
    let db = Db::empty().with_company().published();
    let before = db.result();
    db.edit("UPDATE contracts SET min_order_qty = 777 WHERE contract_id = 'C1'");
    assert_mentions(&db.run(&["--dry-run"]).succeeds(), &["C1", "-> 777", "1 change"]);
    assert_eq!((db.result(), db.statuses().len()), (before, 1));
}

#[test]
fn a_feed_that_lost_much_publishes_nothing_without_force() {
    for loss in
        ["DELETE FROM contracts WHERE sku > 'K2'", "DELETE FROM demand_history WHERE sku > 'K2'"]
    {
        let db = Db::empty().with_generated(40).published();
        let before = db.result();
        db.edit(loss);
        db.run(&[]).fails(1, &["max_drop_share", "--force"]);
        db.call(&["check", "--as-of", AS_OF]).fails(1, &["max_drop_share"]);
        assert_eq!(db.result(), before);
        db.run(&["--force"]).succeeds();
        assert_eq!(db.statuses(), ["published", "failed", "published"]);
    }
}

#[test]
fn a_feed_that_lost_its_recent_months_publishes_nothing_though_many_skus_keep_a_quantity() {
    let db = Db::empty().with_generated(40);
    db.edit(
        "INSERT INTO demand_history (sku, day, quantity)
         SELECT sku, date '2025-03-03' - back, 50 FROM items, generate_series(1, 400) AS back",
    );
    let db = db.published();
    let before = db.result();
    db.edit("DELETE FROM demand_history WHERE sku <> 'K1' AND day > '2024-12-15'");
    // Half of them count as no longer selling, which alone would be within this share.
    db.run(&["--max-drop-share", "0.6"]).fails(1, &["nine tenths for 20 of 40 SKUs", "--force"]);
    assert_eq!(db.result(), before);
    db.run(&["--force"]).succeeds();
}

#[test]
fn a_run_dated_before_the_published_one_needs_force() {
    let db = Db::empty().with_company().published();
    let earlier = ["run", "--as-of", "2025-03-01"];
    db.call(&earlier).fails(1, &["2025-03-01", AS_OF, "--force"]);
    execute(db.command(&earlier).args(["--sku", "A"])).fails(1, &["--force"]);
    execute(db.command(&earlier).arg("--force")).succeeds();
    db.call(&["run", "--as-of", "2025-03-02"]).succeeds();
}

#[test]
fn a_mistyped_date_stops_blocking_runs_once_its_advice_is_replaced() {
    let db = Db::empty().with_company().published();
    db.call(&["run", "--sku", "A", "--as-of", "2035-03-03"]).succeeds();
    db.run(&[]).fails(1, &["2035-03-03"]);
    db.run(&["--sku", "A", "--force"]).succeeds();
    db.run(&[]).succeeds();
}

#[test]
fn a_partial_run_does_not_mix_reporting_currencies() {
    let db = Db::empty().with_company().published();
    db.edit("UPDATE financial_conditions SET reporting_currency = 'GBP'");
    db.run(&["--sku", "A"]).fails(1, &["GBP", "EUR", "full run"]);
}

#[test]
fn old_results_go_and_current_ones_never_do() {
    let db = Db::empty().with_company().published().published();
    let history =
        "SELECT run_id, count(*) FROM paycycle.recommendation_history GROUP BY 1 ORDER BY 1";
    assert_eq!(db.sql(history), ["1|5", "2|5"]);
    db.sql("UPDATE paycycle.result_history SET replaced_at = now() - interval '36 days'; UPDATE paycycle.run SET finished_at = now() - interval '99 days'");
    db.run(&["--sku", "A"]).succeeds();
    assert_eq!(db.sql(history), ["2|5", "3|2"]);
    db.run(&["--sku", "B", "--keep-days", "0"]).succeeds();
    assert_eq!(db.sql(history), ["2|2", "3|2", "4|1"]);
}

#[test]
fn status_serves_monitoring() {
    let db = Db::empty().with_company();
    let is_fresh = ["status", "--max-age-hours", "26"];
    db.run(&["--sku", "A"]).succeeds();
    db.call(&is_fresh).fails(1, &["no full run"]);
    db.run(&[]).succeeds();
    assert_mentions(&db.call(&is_fresh).succeeds(), &["published", "partial", AS_OF]);
    db.sql("UPDATE paycycle.run SET finished_at = now() - interval '27 hours'");
    db.call(&is_fresh).fails(1, &["27.0 hours"]);
}

#[test]
fn a_flag_beats_a_variable_which_beats_the_file() {
    let db = Db::empty().with_company();
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(
        &file,
        "allow_late = false\nkeep_days = 1\nhistory_days = 100\npayment_days = ['Tuesday']",
    )
    .unwrap();
    let mut command = db.command(&[
        "run",
        "--as-of",
        AS_OF,
        "--keep-days",
        "3",
        "--config",
        crate::support::text(file.path()),
    ]);
    execute(command.env("PAYCYCLE_KEEP_DAYS", "2").env("PAYCYCLE_HISTORY_DAYS", "200")).succeeds();
    assert_eq!(
        db.sql("SELECT settings->'keep_days', settings->'history_days' FROM paycycle.runs"),
        ["3|200"]
    );
    assert!(db.sql(ADVICE)[4].contains("refinance"));
    assert_eq!(
        db.sql("SELECT DISTINCT to_char(pay_on, 'Dy') FROM paycycle.planned_payments"),
        ["Tue"]
    );
}

#[test]
fn json_logs_are_one_object_a_line_even_on_failure() {
    let db = Db::empty().migrated();
    let ended = db.run(&["--log-format", "json"]).fails(1, &["financial_conditions"]);
    let levels: Vec<Value> = ended
        .stderr
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap()["level"].clone())
        .collect();
    assert_eq!((levels.first(), levels.last()), (Some(&"INFO".into()), Some(&"ERROR".into())));
}

#[test]
fn the_joint_view_shows_the_buyers_share_beside_the_joint_cost() {
    let db = Db::empty().with_company();
    db.edit("UPDATE contracts SET supplier_setup_cost = 200, supplier_holding_cost = 1 WHERE contract_id IN ('A1', 'C1')");
    db.run(&["--sourcing-view", "joint"]).succeeds();
    assert_eq!(
        db.sql("SELECT sku FROM paycycle.planned_orders WHERE buyer_annual_cost < annual_cost"),
        ["C"]
    );
}
