//! `payments`, `explain --invoice`, and the ledger in the reports.

use calamine::{Data, Reader};

use crate::support::{AS_OF, Db, Ended, assert_mentions, text};

fn published() -> Db {
    Db::empty().with_company().with_ledger().published()
}

fn payments(db: &Db, args: &[&str]) -> Ended {
    db.call(&[&["payments", "--as-of", AS_OF], args].concat())
}

#[test]
fn the_next_run_is_printed_and_written_as_the_view_has_it() {
    let (db, folder) = (published(), tempfile::tempdir().unwrap());
    let (csv, xlsx) = (folder.path().join("run.csv"), folder.path().join("run.xlsx"));
    let printed = payments(&db, &["--out", text(&csv)]).succeeds();
    assert_mentions(
        &printed,
        &[
            "Monday 2025-03-03: 1 transfer for 1,680.00 EUR",
            "Müller & Söhne",
            "take discount",
            "400.00 EUR is held",
        ],
    );
    let view = "SELECT concat_ws(',', pay_on, supplier_id, supplier_name, currency, amount, invoice_count, remittance,
            transfer_no, '', reporting_amount, '\"' || transfer_text || '\"')
        FROM paycycle.transfers WHERE pay_on = '2025-03-03'";
    assert_eq!(
        std::fs::read_to_string(&csv).unwrap().lines().skip(1).collect::<Vec<_>>(),
        db.sql(view)
    );

    db.edit("UPDATE suppliers SET name = '=1+1' WHERE supplier_id = 'S2'");
    let db = db.published();
    for file in [&csv, &xlsx] {
        payments(&db, &["--on", "2025-03-12", "--out", text(file)]).succeeds();
    }
    assert_mentions(
        &std::fs::read_to_string(&csv).unwrap(),
        &["2025-03-12,S2,'=1+1,EUR,2500.00,1,"],
    );
    let sheet =
        calamine::open_workbook_auto(&xlsx).unwrap().worksheet_range("payment_runs").unwrap();
    assert_eq!(
        [&sheet[(1, 2)], &sheet[(1, 4)]],
        [&Data::String("=1+1".into()), &Data::Float(2500.0)]
    );
    assert_mentions(&payments(&db, &["--on", "2025-03-09"]).succeeds(), &["nothing is to be paid"]);
    payments(&db, &["--out", "run.pdf"]).fails(2, &[".csv or .xlsx"]);
}

#[test]
fn a_file_keeps_a_belgian_reference_as_it_is_and_says_where_a_cell_is_cut() {
    let (db, folder) = (Db::empty().migrated(), tempfile::tempdir().unwrap());
    db.edit(
        "INSERT INTO open_invoices (invoice_id, supplier_id, open_amount, due_on, reference)
        SELECT n::text, 'S', n, date '2025-03-03', 'RE-2026-0' || n FROM generate_series(1000, 2599) AS n
        UNION ALL VALUES ('right', 'B', 5, date '2025-03-03', '+++090/9337/55493+++'),
            ('wrong', 'C', 5, date '2025-03-03', '+++090/9337/55494+++')",
    );
    let (db, csv, xlsx) =
        (db.published(), folder.path().join("r.csv"), folder.path().join("r.xlsx"));
    for file in [&csv, &xlsx] {
        payments(&db, &["--out", text(file)]).succeeds();
    }
    assert_mentions(
        &std::fs::read_to_string(&csv).unwrap(),
        &[",+++090/9337/55493+++\n", ",'+++090/9337/55494+++ 5.00\n", "RE-2026-02599 2599.00"],
    );
    let sheet =
        calamine::open_workbook_auto(&xlsx).unwrap().worksheet_range("payment_runs").unwrap();
    assert_mentions(&sheet[(3, 6)].to_string(), &[".00 [cut here"]);
}

#[test]
fn a_plan_is_refused_once_a_payment_day_has_passed_since_it_the_export_or_the_balance() {
    let db = Db::empty().with_company().with_ledger();
    payments(&db, &[]).fails(1, &["no payment plan is published"]);
    let (fridays, file) = (["--payment-days", "fri"], tempfile::tempdir().unwrap());
    db.run(&fridays).succeeds();
    db.call(&["payments", "--as-of", "2025-03-07"]).succeeds();
    let out = file.path().join("run.csv");
    let refused = db
        .call(&["payments", "--as-of", "2025-03-08", "--out", text(&out)])
        .fails(1, &["2025-03-07 has passed since the plan", "--force"]);
    assert!(refused.stdout.is_empty() && !out.exists());
    assert_mentions(
        &db.call(&["payments", "--as-of", "2025-03-08", "--force"]).succeeds(),
        &["Friday 2025-03-07"],
    );

    db.edit("UPDATE open_invoices SET extracted_on = '2025-02-28'");
    db.run(&fridays).succeeds();
    payments(&db, &[]).fails(1, &["since the ledger's export of 2025-02-28,"]);
    db.edit("UPDATE open_invoices SET extracted_on = '2025-03-01'; UPDATE cash_balances SET day = '2025-02-27'");
    db.run(&fridays).succeeds();
    payments(&db, &[]).fails(1, &["since the balance of 2025-02-27,"]);
}

#[test]
fn a_run_is_refused_once_the_ledger_no_longer_owes_one_of_its_invoices() {
    let db = published();
    db.edit("CREATE TABLE public.planned AS TABLE open_invoices");
    let after = |change: &str, args: &[&str]| {
        db.edit(&format!(
            "DELETE FROM open_invoices; INSERT INTO open_invoices TABLE public.planned; {change}"
        ));
        payments(&db, args)
    };
    let update = |id: &str, change: &str| {
        format!("UPDATE open_invoices SET {change} WHERE invoice_id = '{id}'")
    };
    let changes = [
        "on_hold = true",
        "hold_until = '2025-03-04'",
        "in_payment = true",
        "open_amount = 900",
        "invoice_id = 'gone'",
    ];
    for change in changes {
        let refused =
            after(&update("I2", change), &[]).fails(1, &["1 invoice (\"I2\")", "--force"]);
        assert_eq!(refused.stdout, "");
    }
    let forced = after(&update("I2", changes[0]), &["--force"]);
    assert_mentions(&forced.stderr, &["the ledger has changed"]);
    assert_mentions(&forced.succeeds(), &["1,680.00"]);

    let new = "INSERT INTO open_invoices (invoice_id, supplier_id, open_amount, due_on) VALUES ('new', 'S2', 5, '2025-03-01')";
    let outdated = after(new, &[]);
    assert_mentions(&outdated.stderr, &["would now differ in 1 invoice (\"new\")"]);
    assert_mentions(&outdated.succeeds(), &["1,680.00"]);
    let same = after(&update("I5", "open_amount = 401"), &[]);
    assert!(same.code == Some(0) && !same.stderr.contains("WARN"), "{same:?}");
}

#[test]
fn a_run_past_the_horizon_says_that_its_cash_is_not_checked() {
    let (db, folder) = (Db::empty().with_company().with_ledger(), tempfile::tempdir().unwrap());
    db.run(&["--cash-horizon-days", "7"]).succeeds();
    let out = folder.path().join("run.csv");
    for (day, is_past) in [("2025-03-03", false), ("2025-03-12", true)] {
        let Ended { stdout, stderr, .. } = payments(&db, &["--on", day, "--out", text(&out)]);
        for said in [stdout, stderr] {
            assert_eq!(said.contains("past the horizon, 2025-03-10"), is_past, "{said}");
        }
        assert_eq!(payments(&db, &["--on", day, "--json"]).json()["past_horizon"], is_past);
    }
}

#[test]
fn a_what_if_gives_what_the_change_would_publish_and_stores_nothing() {
    let db = Db::empty().with_company().with_ledger();
    db.run(&["--payment-days", "tue,fri"]).succeeds();
    let (before, set) = (db.result(), ["--set", "credit_limit=0", "--set", "balance=4000"]);
    let printed = payments(&db, &set).succeeds();
    assert!(printed.find("Cash is short").unwrap() < printed.find("Payment run").unwrap());
    let asked = payments(&db, &[&set[..], &["--json"]].concat()).json();
    assert_eq!(db.result(), before);

    db.edit(
        "UPDATE financial_conditions SET credit_limit = 0; UPDATE cash_balances SET balance = 4000",
    );
    db.run(&["--payment-days", "tue,fri"]).succeeds();
    let done = payments(&db, &["--json"]).json();
    for part in ["transfers", "ledger"] {
        // The driver reads a zero without its decimals.
        let [asked, done] =
            [&asked, &done].map(|json| json[part].to_string().replace("\"0.00\"", "\"0\""));
        assert_eq!(asked, done);
    }
    assert_ne!(asked["before"]["deferred_amount"], asked["ledger"]["deferred_amount"]);
    payments(&db, &["--set", "credit_limit=-1"]).fails(2, &["0 or more"]);
    payments(&db, &["--set", "balance=lots"]).fails(2, &["give a number"]);
    payments(&db, &["--set", "credit_limt=1"]).fails(2, &["credit_limit"]);
}

#[test]
fn the_file_of_a_what_if_names_the_change_in_each_row() {
    let (db, folder) = (published(), tempfile::tempdir().unwrap());
    let (csv, xlsx) = (folder.path().join("run.csv"), folder.path().join("run.xlsx"));
    for file in [&csv, &xlsx] {
        payments(&db, &["--set", "balance=90000", "--out", text(file)]).succeeds();
    }
    let written = std::fs::read_to_string(&csv).unwrap();
    assert_mentions(
        &written,
        &["what_if,pay_on,", "\ncash_balances.balance=90000,2025-03-03,007,"],
    );
    let mut sheets = calamine::open_workbook_auto(&xlsx).unwrap().worksheets();
    assert_mentions(&sheets.remove(0).1[(0, 0)].to_string(), &["what-if", "balance=90000"]);
    for (_, sheet) in sheets {
        assert_eq!(
            [0, 1].map(|row| sheet[(row, 0)].to_string()),
            ["what_if", "cash_balances.balance=90000"]
        );
    }
}

#[test]
fn explain_gives_an_invoices_published_reason_or_its_error() {
    let db = published();
    let explain =
        |args: &[&str]| db.call(&[&["explain", "--as-of", AS_OF, "--invoice"], args].concat());
    for row in db.sql(
        "SELECT invoice_id, explanation FROM paycycle.invoice_payments WHERE instalment_no = 1",
    ) {
        let (id, explanation) = row.split_once('|').unwrap();
        assert_eq!(
            explain(&[id, "--json"]).json()["instalments"][0]["payments"][0]["explanation"],
            explanation
        );
    }
    assert_mentions(
        &explain(&["I2"]).succeeds(),
        &["take discount", "20.00 until 2025-03-03", "980.00"],
    );
    assert_mentions(&explain(&["I2", "--set", "discount_share=3%"]).succeeds(), &["970.00"]);
    assert_mentions(&explain(&["I5", "--set", "on_hold=false"]).succeeds(), &["pay on due date"]);
    explain(&["I2", "--set", "due_on=soon"]).fails(2, &["give a date"]);
    explain(&["I99"]).fails(1, &["no row with invoice_id \"I99\""]);
    db.edit("UPDATE open_invoices SET terms_id = 'gone' WHERE invoice_id = 'I2'");
    explain(&["I2"]).fails(1, &["terms_id \"gone\""]);
}

#[test]
fn explain_asks_whose_invoice_is_meant_where_two_suppliers_use_its_id() {
    let db = Db::empty().with_company().with_ledger();
    db.edit("UPDATE open_invoices SET invoice_id = 'I2' WHERE invoice_id = 'I5'");
    let explain = |args: &[&str]| {
        db.call(&[&["explain", "--as-of", AS_OF, "--invoice", "I2"], args].concat())
    };
    explain(&[]).fails(2, &["\"007\", \"S2\"", "--supplier"]);
    explain(&["--supplier", "S9"]).fails(1, &["\"007\", \"S2\""]);
    let asked = explain(&["--supplier", "S2", "--set", "open_amount=7", "--json"]).json();
    assert_eq!(asked["after"]["instalments"].as_array().unwrap().len(), 1);
    assert_eq!(asked["after"]["ledger"]["open_amount"], "6707.00");
}

#[test]
fn the_report_starts_with_a_shortage_and_the_next_run() {
    let (db, folder) = (Db::empty().with_company().with_ledger(), tempfile::tempdir().unwrap());
    db.edit("UPDATE financial_conditions SET credit_limit = 0; UPDATE cash_forecast SET label = '<b>pay</b>'; UPDATE open_invoices SET reference = '<i>' || reference");
    let (db, path) = (db.published(), folder.path().join("report.html"));
    db.call(&["report", "--out", text(&path)]).succeeds();
    let page = std::fs::read_to_string(path).unwrap();
    let places =
        ["Cash is short", "The next payment run", "credit limit</text>", "Modelled saving"]
            .map(|part| page.find(part).expect(part));
    assert!(places.is_sorted() && !page.contains("<i>") && !page.contains("<b>pay"));
}
