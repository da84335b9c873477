//! What keeps a slip in the ledger from costing money.

use rust_decimal::dec;

use super::small_ledger::{PLAIN, ledger};

#[test]
fn a_payment_that_is_sent_needs_no_terms() {
    let rows = "A,S,900,2026-03-06,RE-1,ZB99,true; B,S,900,2026-03-06,RE 1; C,T,200,2026-03-06";
    let planned = ledger(&format!("{PLAIN},reference,terms_id,in_payment; {rows}"))
        .conditions("0,0,0")
        .cash("1000", "; 2026-03-10,100")
        .gives(&["A in_payment", "B on_hold", "C defer 03-10 200.00"]);
    assert_eq!(planned.findings(), ["cash_short -", "possible_duplicate B"]);
}

#[test]
fn money_that_leaves_anyway_is_counted_though_its_row_has_an_error() {
    let rows = [
        "stranger,X,1,2026-03-20,true",
        "twice,S,20,,true",
        "twice,S,20,,true",
        "undated,S,300,,,true",
        "dated,X,4000,2026-03-04,,true,ZB99",
        "by terms,X,50000,,,true,skonto,2026-02-03",
        "dollars,X,100,2026-03-06,,true,,,USD",
        "no rate,S,7,,true,,,,CHF",
        "no currency,S,7,,true,,,,francs",
        "no amount,S,seven,,true",
        "ours to pay,X,7,2026-03-02",
    ];
    let header = format!("{PLAIN},in_payment,direct_debit,terms_id,invoice_on,currency");
    let planned = ledger(&format!("{header}; {}", rows.join(";")))
        .terms()
        .with("suppliers", "supplier_id; S")
        .with("exchange_rates", "currency,valid_from,exchange_rate; USD,2026-03-01,0.9")
        .conditions("0,0,0")
        .cash("100000", "")
        .gives(&[]);
    assert_eq!(
        [0, 2, 3, 4].map(|day| planned.days[day].other_flows),
        [dec!(-321), dec!(-4000), dec!(-50000), dec!(-90)]
    );
}

#[test]
fn a_row_with_an_error_is_still_the_original_of_its_duplicate() {
    let rows = "A,S,70,,r1,2026-02-01,ZB99; B,S,70,2026-03-02,R-1,2026-02-02; \
        C,S,80,,r2,2026-02-02,ZB99; D,S,80,2026-03-02,r2,2026-02-01; \
        E,S,90,,r3,2026-02-02,ZB99,true; F,S,90,2026-03-02,r3,2026-02-01";
    let planned = ledger(&format!("{PLAIN},reference,invoice_on,terms_id,direct_debit; {rows}"))
        .gives(&["B on_hold", "D pay_on_due_date 03-02 80.00", "F on_hold"]);
    assert!(planned.explanation("B").contains("reference of invoice \"A\""), "{planned:#?}");
}

#[test]
fn two_like_invoices_that_both_leave_without_the_run_are_warned_of() {
    let rows = "A,S,70,2026-03-09,r1,true; B,S,70,2026-03-09,R-1,true; C,S,80,2026-03-09,r2,,true; \
        D,S,80,2026-03-09,r2,true; E,S,90,2026-03-09,r3,true; F,S,90,2026-03-09,r3,true,,true";
    let planned =
        ledger(&format!("{PLAIN},reference,direct_debit,in_payment,confirmed; {rows}")).plan();
    assert_eq!(planned.findings(), ["possible_duplicate B", "possible_duplicate D"]);
}

#[test]
fn a_hold_that_cannot_stop_a_direct_debit_is_warned_of() {
    let rows = "A,S,7,2026-03-12,true,true; B,S,7,2026-03-12,true,,2026-03-13; \
        C,S,7,2026-03-12,true,true,2026-03-12; D,S,7,2026-02-01,true,,2026-03-01; E,S,-7,,true,true";
    let planned = ledger(&format!("{PLAIN},direct_debit,on_hold,hold_until; {rows}")).plan();
    assert_eq!(planned.findings(), ["held_direct_debit A", "held_direct_debit B"]);
}

#[test]
fn a_discount_of_more_than_half_is_taken_only_once_it_is_confirmed() {
    let rows = [
        "A,S,1000,2026-03-30,2026-03-06,980",
        "B,S,1000,2026-03-30,2026-03-06,980,true",
        "C,S,1000,2026-03-30,2026-03-06,500",
        "D,S,30,2026-03-30,2026-03-06,20,,1000",
        "E,S,1000,2026-03-30,2026-02-06,980",
    ];
    let header = format!("{PLAIN},discount_until,discount_amount,confirmed,invoice_amount");
    let planned = ledger(&format!("{header}; {}", rows.join(";"))).gives(&[
        "A pay_on_due_date 03-30 1000.00",
        "B take_discount 03-06 20.00",
        "C take_discount 03-06 500.00",
        "D take_discount 03-06 10.00",
        "E pay_on_due_date 03-30 1000.00",
    ]);
    assert_eq!(planned.findings(), ["doubtful_discount A"]);
}

#[test]
fn two_suppliers_may_use_one_id() {
    let rows = "1001,S,1000,2026-03-06; 1001,T,-300; 1002,T,500,2026-03-06; 1002,T,500,2026-03-06; \
        1002,U,7,2026-03-06; 1003,T,400,2026-03-06";
    let planned = ledger(&format!("{PLAIN}; {rows}")).gives(&[
        "1001 credit_note",
        "1001 pay_on_due_date 03-06 1000.00",
        "1002 pay_on_due_date 03-06 7.00",
        "1003 pay_on_due_date 03-06 100.00",
    ]);
    assert_eq!(planned.findings(), ["duplicate_row 1002"]);
}

#[test]
fn no_invoice_of_a_supplier_on_hold_is_paid_and_a_row_may_name_its_supplier() {
    let rows =
        "A,S,7,2026-03-06,,true,2026-03-04; B,T,8,2026-03-06,Tea Ltd; C,U,9,2026-03-06,Old name";
    let planned = ledger(&format!("{PLAIN},supplier_name,confirmed,hold_until; {rows}"))
        .with("suppliers", "supplier_id,name,payments_on_hold; S,,true; T; U,Urns,false")
        .gives(&["A on_hold", "B pay_on_due_date 03-06 8.00", "C pay_on_due_date 03-06 9.00"]);
    let names: Vec<_> = planned.payments.iter().map(|row| row.supplier_name.as_deref()).collect();
    assert_eq!(names, [None, Some("Tea Ltd"), Some("Urns")]);
}
