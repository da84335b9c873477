//! Copies and near copies, within one night.

use itertools::Itertools;

use super::Company;
use super::small_ledger::ledger;

const HEADER: &str = "invoice_id,supplier_id,open_amount,reference,invoice_on,due_on,invoice_amount,instalment_no,on_hold";
const HISTORY: &str = "invoice_id,supplier_id,amount,reference,paid_on,invoice_on,instalment_no";

/// A row that states no due date is due on 6 March.
fn rows(rows: &str) -> Company {
    let dated = rows.split(';').map(|row| {
        let mut cells = row.split(',').pad_using(6, |_| "").collect_vec();
        cells[5] = if cells[5].is_empty() { "2026-03-06" } else { cells[5] };
        cells.join(",")
    });
    ledger(&format!("{HEADER}; {}", dated.format(";")))
}

fn with_history(open: &str, paid: &str) -> Company {
    rows(open).with("paid_invoices", &format!("{HISTORY}; {paid}"))
}

/// What is paid in all, and the findings.
#[track_caller]
fn assert_outcome(company: &Company, total: &str, findings: &[&str]) {
    let planned = company.plan();
    let paid: rust_decimal::Decimal = planned.payments.iter().map(|row| row.amount).sum();
    let found = planned.findings();
    assert_eq!(
        (paid, found.iter().map(String::as_str).collect_vec()),
        (total.parse().unwrap(), findings.to_vec())
    );
}

#[test]
fn a_copy_is_held_however_its_reference_was_typed() {
    for pair in [
        "A,S,1000,004711; B,S,1000,4711",
        "A,S,1000,RE-0047; B,S,1000,re47",
        "A,S,1000,10-20; B,S,1000,1020",
    ] {
        assert_outcome(&rows(pair), "1000", &["possible_duplicate B"]);
    }
    assert_outcome(
        &rows("RE-1001,S,1000; re 1001,S,1000"),
        "1000",
        &["possible_duplicate re 1001"],
    );
}

#[test]
fn a_twin_that_is_part_paid_or_on_hold_is_the_original_whatever_the_dates() {
    let copy = "B,S,1000,R1,2026-01-01";
    let part_paid = rows(&format!("A,S,400,R1,2026-02-01,,1000; {copy}"));
    assert_outcome(&part_paid, "400", &["possible_duplicate B"]);
    let held = rows(&format!("A,S,1000,R1,2026-02-01,,,,true; {copy}"));
    assert_outcome(&held, "0", &["possible_duplicate B"]);
    let by_history =
        with_history(&format!("A,S,400,R1,2026-02-01; {copy}"), "A,S,600,R1,2026-02-20");
    assert_outcome(&by_history, "400", &["possible_duplicate B"]);
}

#[test]
fn a_near_copy_is_paid_and_said() {
    for (pair, total) in [
        ("A,S,1000,INV-4711; B,S,1000,4711", "2000"),
        ("A,S,1000,4711; B,S,1000,4711-1", "2000"),
        ("A,S,1000,4711; B,S,1000.01,4711", "2000.01"),
        ("A,S,1000,4711; B,S,1190,4711", "2190"),
        ("A,S,500,4711,,,,1; A,S,500,4711,,,,2; B,S,1000,4711", "2000"),
        ("A,S,900,7,2026-01-05,2026-02-04; B,S,900,7,2026-02-05,2026-03-06", "1800"),
        ("B,S,1000; B,T,1000", "2000"),
    ] {
        assert_outcome(&rows(pair), total, &["similar_invoice B"]);
    }
    let two_records = rows("A,S,1000,4711; B,T,1000,4711")
        .with("suppliers", "supplier_id,name; S,Acme Ltd; T,ACME LTD.");
    assert_outcome(&two_records, "2000", &["similar_invoice B"]);
}

#[test]
fn a_rent_under_one_reference_is_paid_in_every_month() {
    let months = "A,S,900,7,2025-12-05,2026-01-04; B,S,900,7,2026-01-05,2026-02-04; C,S,900,7,2026-02-05,2026-03-06";
    assert_outcome(&rows(months), "2700", &["similar_invoice B", "similar_invoice C"]);
    let again = rows(&format!("{months}; D,S,900,7,2026-02-05,2026-03-06"));
    assert_outcome(
        &again,
        "2700",
        &["possible_duplicate D", "similar_invoice B", "similar_invoice C"],
    );
}

#[test]
fn what_is_no_copy_gets_no_word() {
    let swiss = "210000000003139471430009017";
    for pair in [
        "A,S,1000,4711,,,,1; B,S,1000,4711,,,,2",
        "A,S,1000,RENT; B,S,1000,RENT",
        "A,S,1000,n/a; B,S,1000,n/a",
        "A,S,1000,001,2025-02-01; B,S,1000,001,2026-02-01",
        &format!("A,S,1000,{swiss},2026-01-01; B,S,1000,{swiss},2026-02-01"),
        "A,S,1000,K-4711 Jan; B,S,1000,K-4711 Feb",
        "A,S,1000,4711/01; B,S,1000,4711/02",
        "A,S,1000,4711; B,T,1000,4711",
        "A,S,1000,4711; B,S,1000,14711",
        "A,S,700,4711; B,S,1300,4711",
    ] {
        assert_outcome(&rows(pair), "2000", &[]);
    }
}

#[test]
fn a_credit_note_in_full_cancels_one_twin_and_no_more() {
    let corrected = "A,S,1000,R1; G,S,-1000,R1; B,S,1000,R1";
    assert_outcome(&rows(corrected), "1000", &[]);
    assert_outcome(&rows(&format!("{corrected}; C,S,1000,R1")), "1000", &["possible_duplicate C"]);
    assert_outcome(
        &rows("A,S,1000,R1; G,S,-300,R1; B,S,1000,R1"),
        "700",
        &["possible_duplicate B"],
    );
    let long_ago = with_history("B,S,1000,R1", "A,S,1000,R1,2026-01-09; G,S,-1000,R1,2026-02-06");
    assert_outcome(&long_ago, "1000", &[]);
}

#[test]
fn the_history_holds_an_invoice_that_it_has_paid_and_any_copy() {
    let paid = "A,S,600,R1,2026-02-20; A,S,400,R1,2026-02-27";
    assert_outcome(&with_history("A,S,1000,R1", paid), "0", &["already_paid A"]);
    assert_outcome(&with_history("A,S,400,R1,,,1000", paid), "0", &["already_paid A"]);
    assert_outcome(&with_history("B,S,1000,R1", paid), "0", &["possible_duplicate B"]);
    assert_outcome(&with_history("A,T,1000,R1", paid), "1000", &[]);
    let last_year = with_history("A,S,1000,R1,2026-02-01", "A,S,1000,R1,2025-02-27,2025-02-01");
    assert_outcome(&last_year, "1000", &[]);
}

#[test]
fn the_unpaid_half_of_an_invoice_is_not_taken_for_the_paid_half() {
    assert_outcome(&with_history("A,S,500,R1,,,1000", "A,S,500,R1,2026-02-20"), "500", &[]);
    assert_outcome(&with_history("A,S,500,R1,,,,2", "A,S,500,R1,2026-02-20,,1"), "500", &[]);
    let stale =
        with_history("A,S,500,R1,,,1000,1; A,S,500,R1,,,1000,2", "A,S,500,R1,2026-02-20,,1");
    assert_outcome(&stale, "500", &["already_paid A"]);
}

#[test]
fn rows_of_the_history_that_cannot_be_read_get_one_warning_and_cost_no_advice() {
    let company = with_history("A,S,1000,R1", "X,S,,R2,2026-02-20; Y,S,,R3,2026-02-20");
    assert_outcome(&company, "1000", &["missing_value -"]);
}
