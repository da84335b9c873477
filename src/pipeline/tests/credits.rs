//! Where credit goes, and money that leaves without a payment run.

use rust_decimal::dec;

use super::small_ledger::{PLAIN, ledger};

#[test]
fn a_credit_note_goes_first_to_the_invoice_that_it_corrects_even_a_held_one() {
    let header = format!("{PLAIN},reference,on_hold,applies_to");
    for credit in ["C,S,-1000,,re 017", "C,S,-1000,,G-1,,A", "C,S,-1000,,G-1,,RE-17"] {
        let rows = format!("A,S,1000,2026-03-20,RE-17,true; B,S,1500,2026-03-06,RE-18; {credit}");
        let planned = ledger(&format!("{header}; {rows}")).gives(&[
            "A on_hold",
            "B pay_on_due_date 03-06 1500.00",
            "C credit_note",
        ]);
        assert!(planned.explanation("A").contains("credit from C"), "{credit}");
    }
    let rows = "A,S,300,2026-03-20,n/a; B,S,900,2026-03-06,7; C,S,-500,,,,A; D,S,-100,,n/a";
    ledger(&format!("{header}; {rows}")).gives(&[
        "A settled_by_credit",
        "B pay_on_due_date 03-06 600.00",
        "C credit_note",
        "D credit_note",
    ]);
}

#[test]
fn no_credit_is_parked_on_an_invoice_that_is_held_for_months() {
    ledger(&format!(
        "{PLAIN},hold_until; A,S,1000,2026-03-04,2026-09-01; B,S,1000,2026-03-06; C,S,-800"
    ))
    .gives(&[
        "A pay_overdue 09-01 1000.00",
        "B pay_on_due_date 03-06 200.00",
        "C credit_note",
    ]);
}

#[test]
fn a_held_credit_note_counts_for_payments_after_its_hold() {
    let rows = "A,S,1000,2026-03-06; B,S,1000,2026-03-20; C,S,-300,,2026-03-10; D,T,5,2026-03-06; E,T,-1,,2026-03-10";
    ledger(&format!("{PLAIN},hold_until; {rows}")).on_fridays().gives(&[
        "A pay_on_due_date 03-06 1000.00",
        "B pay_on_due_date 03-20 700.00",
        "C credit_note",
        "D pay_on_due_date 03-06 5.00",
        "E on_hold",
    ]);
}

#[test]
fn a_held_prepayment_hides_no_held_invoice_and_is_said_where_its_supplier_is_paid() {
    let rows = "A,S,5000,2026-03-06,true; P,S,-5000,,true; B,T,70,2026-03-06; Q,T,-70,,true";
    let planned = ledger(&format!("{PLAIN},on_hold; {rows}")).plan();
    assert_eq!(planned.summary.held_amount, dec!(5000));
    assert_eq!(planned.findings(), ["unapplied_prepayment Q"]);
}

#[test]
fn a_negative_row_is_never_cash() {
    let rows = "A,S,1000,2026-03-06; C,T,-3000,,true; P,U,-1000,,,true; D,T,3400,2026-03-20,true";
    let planned = ledger(&format!("{PLAIN},direct_debit,in_payment; {rows}"))
        .conditions("0,0,0")
        .cash("0", "; 2026-03-19,1400")
        .gives(&["A defer 03-19 1000.00", "C direct_debit", "D direct_debit", "P in_payment"]);
    assert_eq!([0, 18].map(|day| planned.days[day].other_flows), [dec!(0), dec!(-400)]);
}

#[test]
fn cash_for_a_direct_debit_is_kept_from_its_discount_day() {
    let planned = ledger(&format!("{PLAIN},direct_debit,discount_until,discount_amount; A,S,10000,2026-04-01,true,2026-03-10,300"))
        .conditions("0,0,0")
        .cash("10000", "")
        .plan();
    assert_eq!([8, 30].map(|day| planned.days[day].other_flows), [dec!(-9700), dec!(0)]);
}
