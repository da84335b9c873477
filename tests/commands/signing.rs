//! The screen and the files that a treasurer signs.

use calamine::Reader;
use itertools::Itertools;

use crate::support::office::Office;
use crate::support::{assert_mentions, text};

/// 90 invoices of 30 suppliers, with cash for most.
fn short_of_cash() -> Office {
    let office = Office::new();
    let rows = (1..=90).map(|id| format!("{id} supplier_id=S{} extracted_on=2026-03-05", id % 30));
    office.0.edit(
        "INSERT INTO cash_balances VALUES ('2026-03-06', 70000);
        INSERT INTO cash_forecast (day, amount) VALUES ('2026-03-10', 900000), ('2026-04-30', 0)",
    );
    office.export(&rows.format(";").to_string()).night("03-06");
    office
}

fn sheets(file: &std::path::Path) -> Vec<(String, String)> {
    let all = calamine::open_workbook_auto(file).unwrap().worksheets().into_iter();
    all.map(|(name, cells)| (name, cells.rows().map(|row| row.iter().join("|")).join("\n")))
        .collect()
}

#[test]
fn a_long_run_fits_one_screen_and_all_lists_the_rest() {
    let office = short_of_cash();
    let screen = office.call("03-06", "payments").succeeds();
    assert_mentions(
        &screen,
        &["Cash is short", "Largest transfers", "other transfers", "Who waits", "--all"],
    );
    assert!(screen.lines().count() <= 40, "{screen}");
    let whole = office.call("03-06", "payments --all").succeeds();
    let json = office.call("03-06", "payments --json").json();
    let payments = json["transfers"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|one| one["payments"].as_array().unwrap());
    assert_eq!(whole.matches("pay on due date").count(), payments.count());

    let calls =
        "SELECT sum(invoice_count), sum(amount), min(first_pay_on) FROM paycycle.waiting_suppliers";
    let deferred = "SELECT count(*), sum(amount), min(pay_on) FROM paycycle.invoice_payments WHERE action = 'defer'";
    assert_eq!(office.0.sql(calls), office.0.sql(deferred));
}

#[test]
fn the_workbook_opens_with_the_screen_and_says_if_it_is_forced_or_a_what_if() {
    let (office, folder) = (short_of_cash(), tempfile::tempdir().unwrap());
    let (book, csv) = (folder.path().join("run.xlsx"), folder.path().join("run.csv"));
    let first_sheet = |day, flags| {
        office.call(day, &format!("payments --out {}{flags}", text(&book))).succeeds();
        sheets(&book).remove(0).1
    };
    let sound = first_sheet("03-06", "");
    assert_mentions(
        &sound,
        &["Run 1, as of 2026-03-06, from the export of 2026-03-05", "Who waits", "Approved by"],
    );
    assert_eq!(
        sheets(&book).iter().map(|sheet| &sheet.0).join(" "),
        "Summary payment_runs invoice_payments waiting_suppliers"
    );
    assert!(
        first_sheet("03-09", " --force")
            .starts_with("Forced, although the payment day 2026-03-06 has passed")
    );
    assert!(first_sheet("03-06", " --set balance=5").starts_with("A what-if, not to be paid"));
    office.call("03-09", &format!("payments --force --out {}", text(&csv))).succeeds();
    assert_mentions(&std::fs::read_to_string(csv).unwrap(), &[",forced\n", "has passed"]);
}

#[test]
fn a_payment_day_with_nothing_to_pay_has_an_empty_run_and_records_nothing() {
    let (office, folder) = (Office::new(), tempfile::tempdir().unwrap());
    let csv = folder.path().join("run.csv");
    office.export("A due_on=2026-03-20").night("03-06");
    let screen = office.call("03-06", &format!("payments --sent --out {}", text(&csv))).succeeds();
    assert!(screen.starts_with("Nothing is to be paid today, Friday 2026-03-06"), "{screen}");
    assert_mentions(&screen, &["Friday 2026-03-20: 1 transfer"]);
    assert_eq!(std::fs::read_to_string(csv).unwrap().lines().count(), 1);
    office.night("03-20").has("A 1000");
}

#[test]
fn a_what_if_can_have_customers_pay_later_and_says_who_would_wait() {
    let office = Office::new();
    office.0.edit(
        "INSERT INTO cash_balances VALUES ('2026-03-06', 1000);
        INSERT INTO cash_forecast (day, amount, label)
        VALUES ('2026-03-09', 1000, NULL), ('2026-03-19', -1000, 'payroll'), ('2026-04-30', 0, NULL)",
    );
    office.export("A").night("03-06").has("A 1000");
    let later = office.call("03-06", "payments --set receipt_delay_days=21").succeeds();
    assert_mentions(
        &later,
        &["What if receipt_delay_days=21", "payroll on 2026-03-19", "Who waits"],
    );
    assert!(!later.contains("Gain over"), "{later}");
    for question in ["payments", "explain --invoice A"] {
        let asked =
            |value| office.call("03-06", &format!("{question} --set balance={value}")).succeeds();
        assert_mentions(&asked(2000), &["No supplier would have to wait"]);
        assert_mentions(&asked(0), &["Who waits"]);
    }
    office.call("03-06", "payments --set receipt_delay_days=soon").fails(2, &["whole number"]);
}

#[test]
fn an_invoice_that_the_plan_has_kept_waiting_is_not_taken_for_a_disputed_one() {
    let office = Office::new();
    office.0.edit(
        "INSERT INTO cash_balances VALUES ('2026-03-02', 0), ('2026-03-13', 1000);
        INSERT INTO cash_forecast (day, amount) VALUES ('2026-03-10', 1000), ('2026-04-30', 0)",
    );
    office.export("A due_on=2025-09-05").night("03-02").night("03-06").night("03-13").has("A 1000");
}

#[test]
fn a_company_with_only_a_ledger_gets_a_report_with_no_empty_sheet() {
    let (office, folder) = (short_of_cash(), tempfile::tempdir().unwrap());
    let (book, page) = (folder.path().join("report.xlsx"), folder.path().join("report.html"));
    for file in [&book, &page] {
        office.0.call(&["report", "--out", text(file)]).succeeds();
    }
    let sheets = sheets(&book);
    assert!(sheets[0].1.starts_with("Payment advice as of 2026-03-06, in EUR"), "{sheets:?}");
    assert!(sheets.iter().all(|(_, cells)| cells.lines().count() > 1));
    assert_mentions(
        &std::fs::read_to_string(page).unwrap(),
        &["<h1>Payment advice", "Suppliers to call"],
    );
}

#[test]
fn a_discount_that_no_payment_day_can_reach_is_not_called_passed_up() {
    let (office, folder) = (Office::new(), tempfile::tempdir().unwrap());
    let page = folder.path().join("report.html");
    office
        .export("A due_on=2026-03-27 discount_until=2026-03-04 discount_amount=100")
        .night("03-02");
    office.0.call(&["report", "--out", text(&page)]).succeeds();
    let page = std::fs::read_to_string(page).unwrap();
    assert_mentions(&page, &["Out of reach."]);
    assert!(!page.contains("is passed up") && !page.contains("Passed up"));
}
