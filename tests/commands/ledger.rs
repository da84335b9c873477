//! The ledger through the job: import, publishing, scopes, and what it means for orders.

use crate::support::{AS_OF, Db, assert_mentions, text};

fn ledger_runs(db: &Db) -> Vec<String> {
    let views = ["invoice_payments", "payment_runs", "cash_plan", "ledger_summary"];
    db.sql(&views.map(|view| format!("SELECT run_id FROM paycycle.{view}")).join(" UNION "))
}

#[test]
fn the_ledgers_views_agree_with_each_other_and_lose_no_invoice() {
    let db = Db::empty().with_company().with_ledger();
    db.edit("INSERT INTO open_invoices (invoice_id, supplier_id, open_amount) VALUES ('undated', 'S2', 5)");
    let db = db.published();
    let faults = [
        "SELECT 1 FROM invoice_payments WHERE pay_on IS NOT NULL GROUP BY invoice_id, instalment_no
         HAVING sum(credit_used + discount + principal) <> min(open_amount)",
        "SELECT 1 FROM cash_plan WHERE supplier_payments <> (SELECT coalesce(sum(amount), 0) FROM payment_runs WHERE pay_on = day)",
        "SELECT 1 FROM cash_plan today JOIN cash_plan before ON before.day = today.day - 1
         WHERE today.balance <> before.balance + today.other_flows - today.supplier_payments + today.interest OR today.headroom < 0",
        "SELECT 1 FROM paycycle_input.open_invoices WHERE (invoice_id IN (SELECT invoice_id FROM invoice_payments))
             = (invoice_id IN (SELECT invoice_id FROM current_problems WHERE severity = 'error' AND invoice_id IS NOT NULL))",
        "SELECT 1 FROM ledger_summary WHERE gain > gain_bound OR peak_credit <> (SELECT max(credit_drawn) FROM cash_plan)
             OR discounts_taken <> (SELECT sum(discount) FROM invoice_payments)",
    ];
    for fault in faults {
        assert_eq!(
            db.sql(&format!("SET search_path = paycycle; {fault}; RESET search_path")),
            [""; 0],
            "{fault}"
        );
    }
    let transfers = db.sql("SELECT pay_on, amount, invoice_count, remittance FROM paycycle.payment_runs WHERE supplier_id = '007' ORDER BY 1");
    assert_eq!(
        transfers[0],
        "2025-03-03|1680.00|2|M-1 700.00 (1000.00 less credit M-G1 300.00); M-2 980.00 (1000.00 less discount 20.00)"
    );
    db.call(&["check", "--as-of", AS_OF]).fails(1, &["invoices with errors"]);
}

#[test]
fn the_cash_plan_shows_each_weeks_planned_order_payments() {
    let db = Db::empty().with_generated(60).with_ledger().published();
    let weeks = db.sql(
        "SELECT abs(sum(planned_order_payments) - (SELECT sum(supplier_payments * coalesce(exchange_rate, 1))
             FROM paycycle.planned_cash_flow LEFT JOIN paycycle_input.exchange_rates USING (currency)
             WHERE week_start = date_trunc('week', min(day)))) < 1, sum(planned_order_payments) > 0
         FROM paycycle.cash_plan GROUP BY date_trunc('week', day) HAVING count(*) = 7 ORDER BY min(day) DESC",
    );
    assert!(weeks[0] == "t|t" && weeks.iter().all(|week| week.starts_with('t')), "{weeks:?}");
}

#[test]
fn a_partial_run_leaves_the_payments_and_a_ledger_run_the_orders() {
    let db = Db::empty().with_company().with_ledger().published();
    let whole = db.result();
    db.run(&["--sku", "A"]).succeeds();
    assert_eq!((ledger_runs(&db), db.result()), (vec!["1".to_owned()], whole.clone()));

    db.run(&["--ledger"]).succeeds();
    assert_eq!((ledger_runs(&db), db.result()), (vec!["3".to_owned()], whole));
    assert_eq!(
        db.sql("SELECT DISTINCT run_id FROM paycycle.current_recommendations ORDER BY 1"),
        ["1", "2"]
    );
    assert_eq!(
        db.sql("SELECT scope FROM paycycle.runs ORDER BY run_id"),
        ["full", "partial", "ledger"]
    );
    db.call(&["run", "--ledger", "--as-of", "2025-03-02"]).fails(1, &["--force"]);
    db.run(&["--ledger", "--sku", "A"]).fails(2, &["--sku"]);
}

#[test]
fn the_last_shard_plans_the_payments_and_the_first_pins_the_price_of_money() {
    let counted = ["--count-planned-orders", "true"];
    let db = Db::empty().with_generated(60).with_ledger();
    db.run(&counted).succeeds();
    let whole = db.result();
    let shard = |share| {
        db.run(&[&["--shard", share, "--run-key", "night"][..], &counted].concat()).succeeds()
    };

    shard("0/3");
    db.edit("UPDATE cash_balances SET balance = balance + 1e9");
    shard("1/3");
    db.edit("UPDATE cash_balances SET balance = balance - 1e9");
    db.run(&["--ledger"]).succeeds();
    assert_eq!(ledger_runs(&db), ["3"]);
    shard("2/3");
    assert_eq!((ledger_runs(&db), db.result()), (vec!["2".to_owned()], whole));
}

#[test]
fn with_a_balance_orders_are_valued_at_one_rate_and_get_no_loans() {
    let db = Db::empty().with_company().with_ledger();
    let rates = || {
        let report = db.call(&["explain", "D1", "--as-of", AS_OF, "--json"]).json();
        ["deposit_rate", "loan_rate"].map(|rate| report[rate].as_f64().unwrap())
    };
    let loans = || {
        db.run(&["--min-loan", "0"]).succeeds();
        db.sql("SELECT 1 FROM paycycle.planned_payments WHERE kind = 'loan_draw'").len()
    };
    // From payroll on the 14th to the receipt on the 31st is 17 days of 59, and so a quarter.
    assert_eq!((rates(), loans()), ([0.045; 2], 0));
    db.edit("UPDATE cash_balances SET balance = -1e6");
    assert_eq!(rates(), [0.09; 2]);
    db.edit("UPDATE financial_conditions SET cash_position = 'per_order'");
    assert!(rates() == [0.03, 0.09] && loans() > 0);
}

#[test]
fn nobody_is_told_to_borrow_small_change() {
    let db = Db::empty().with_generated(300);
    let run = |min_loan| {
        db.run(&["--min-loan", min_loan]).succeeds();
        let small = "
            SELECT 1 FROM paycycle.current_recommendations WHERE loan_amount > 0 AND loan_amount < 1000 OR payment_policy = 'refinance' AND loan_amount = 0
            UNION ALL SELECT 1 FROM paycycle.planned_payments
            WHERE kind = 'loan_draw' AND principal < 1000 OR principal < 100 AND (kind = 'loan_repayment' OR payment_no > 1)";
        let optimum = "SELECT contract_id, order_quantity, annual_cost FROM paycycle.current_recommendations ORDER BY 1";
        (db.sql(small).len(), db.sql(optimum))
    };
    let (released, now) = (run("0"), run("1000"));
    assert!(released.0 > 50);
    assert_eq!(now, (0, released.1));
    assert!(!db.sql("SELECT 1 FROM paycycle.planned_payments WHERE kind = 'loan_draw'").is_empty());
}

#[test]
fn an_import_replaces_the_whole_ledger_and_an_empty_one_is_warned_of() {
    let (db, folder) = (Db::empty().migrated(), tempfile::tempdir().unwrap());
    let import = |name: &str, rows: &str| {
        std::fs::write(
            folder.path().join(name),
            format!("invoice_id,supplier_id,open_amount,due_on\n{rows}"),
        )
        .unwrap();
        db.call(&["import", text(folder.path())])
    };
    db.run(&["--ledger"]).fails(1, &["financial_conditions"]);
    import("open_invoices.csv", "A,S,10,2025-03-10\nB,S,20,2025-03-10\n").succeeds();
    import("open_invoices.csv", "B,S,20,2025-03-10\n").succeeds();
    assert_eq!(
        db.sql(
            "SELECT invoice_id, extracted_on >= current_date - 1 FROM paycycle_input.open_invoices"
        ),
        ["B|t"]
    );
    assert_mentions(&db.run(&[]).succeeds(), &["Published", "1 open invoice"]);

    import("open_invoices.csv", "").succeeds();
    for _ in 0..2 {
        db.run(&[]).succeeds();
        assert_eq!(db.sql("TABLE paycycle.invoice_payments"), [""; 0]);
        assert!(
            db.sql("SELECT code FROM paycycle.current_problems")
                .contains(&"empty_ledger".to_owned())
        );
    }
    import("open_invoices (2).csv", "C,S,5,2025-03-10\n").fails(1, &["replaced as a whole"]);
}

#[test]
fn one_view_over_a_companys_own_ledger_is_a_whole_input_schema() {
    let db = Db::empty().migrated();
    db.sql(
        "CREATE SCHEMA erp;
         CREATE VIEW erp.open_invoices AS
         SELECT 17 AS invoice_id, 4 AS supplier_id, 19.99::float8 AS open_amount, 'usd' AS currency,
             timestamp '2025-03-05 14:00' AS due_on, 0 AS on_hold",
    );
    for more in [&[][..], &["--ledger"], &["--shard", "0/1", "--run-key", "k"]] {
        db.run(&[&["--input-schema", "erp"], more].concat()).succeeds();
        assert_eq!(
            db.sql("SELECT pay_on, supplier_id, amount, currency FROM paycycle.payment_runs"),
            ["2025-03-05|4|19.99|USD"]
        );
    }
    db.run(&["--input-schema", "erp", "--sku", "A"]).fails(1, &["no contracts"]);
}
