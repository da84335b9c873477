//! Rows that are probably wrong, and terms that say more than their dates.

use super::small_ledger::{PLAIN, ledger};

#[test]
fn far_more_than_was_invoiced_is_held_and_a_fee_is_paid() {
    let rows = "slip,S,70000,2026-03-06,1000; sign,S,500,2026-03-06,-500; fee,S,1040,2026-03-06,1000; \
        small,S,50,2026-03-06,10; known,S,7000,2026-03-06,100,true; unknown,S,9,2026-03-06,0; overpaid,T,-20,,300";
    let planned = ledger(&format!("{PLAIN},invoice_amount,confirmed; {rows}")).gives(&[
        "fee pay_on_due_date 03-06 1040.00",
        "known pay_on_due_date 03-06 7000.00",
        "overpaid credit_note",
        "sign on_hold",
        "slip on_hold",
        "small pay_on_due_date 03-06 50.00",
        "unknown pay_on_due_date 03-06 9.00",
    ]);
    assert_eq!(
        planned.findings(),
        ["doubtful_amount sign", "doubtful_amount slip", "unused_credit overpaid"]
    );
}

#[test]
fn a_discount_is_never_on_more_than_the_invoice() {
    let planned = ledger("invoice_id,supplier_id,open_amount,invoice_on,terms_id,discount_base; A,S,1190,2026-02-24,T,11900")
        .with("credit_terms", "terms_id,terms_text; T,3/10 net 30")
        .gives(&["A take_discount 03-06 1154.30"]);
    assert_eq!(planned.findings(), ["doubtful_discount A"]);
}

#[test]
fn what_is_left_of_a_part_paid_invoice_gets_no_discount_and_is_held_if_it_is_the_discount() {
    let header =
        "invoice_id,supplier_id,open_amount,invoice_amount,invoice_on,terms_id,discount_amount";
    let rows = "A,S,20,1000,2026-02-02,skonto; B,S,400,600,2026-02-24,skonto; C,S,30,900,2026-02-24,skonto,30";
    let planned = ledger(&format!("{header}; {rows}")).terms().gives(&[
        "A on_hold",
        "B pay_on_due_date 03-26 400.00",
        "C on_hold",
    ]);
    assert_eq!(planned.findings(), ["discount_left_open A", "discount_left_open C"]);
    assert!(planned.explanation("B").contains("discount of 12.00 is dropped"), "{planned:#?}");
}

#[test]
fn odd_dates_are_said_and_planned_as_they_stand() {
    let rows = "A,S,1,2026-03-06,2026-03-20; B,S,2,2027-03-06,2027-02-06; C,S,3,2035-03-06; \
        D,S,4,2026-04-30,2026-04-01; E,S,5,2035-03-06,,true";
    let planned = ledger(&format!("{PLAIN},invoice_on,confirmed; {rows}")).plan();
    assert_eq!(planned.findings(), ["doubtful_date A", "doubtful_date B", "doubtful_date C"]);
    assert!(planned.payments.iter().all(|row| row.pay_on.is_some()));
}

#[test]
fn a_rate_that_is_turned_over_is_said() {
    let findings = |march: &str| {
        let rates = format!(
            "currency,valid_from,exchange_rate; USD,2026-02-01,83.2; USD,2026-03-01,{march}"
        );
        let company = ledger(&format!("{PLAIN},currency; A,S,20000,2026-03-06,USD"));
        company.conditions("0,0").with("exchange_rates", &rates).plan().findings()
    };
    assert_eq!(findings("0.012"), ["doubtful_exchange_rate -"]);
    assert!(findings("91").is_empty());
}

#[test]
fn terms_that_say_direct_debit_get_no_transfer() {
    let rows = "A,S,1,2026-03-06,14 Tage netto per Lastschrift; B,S,2,2026-03-06,DD; \
        C,S,3,2026-03-06,Lastschrift irgendwann; D,S,4,2026-03-06,DD,false,true; E,S,5,2026-03-06,DD,false";
    let planned = ledger(&format!("{PLAIN},terms_id,direct_debit,confirmed; {rows}"))
        .with("credit_terms", "terms_id,net_days,terms_text; DD,30,Prélèvement à 30 jours")
        .gives(&[
            "A direct_debit",
            "B direct_debit",
            "C direct_debit",
            "D pay_on_due_date 03-06 4.00",
            "E direct_debit",
        ]);
    assert!(planned.findings().contains(&"unused_value E".to_owned()));
}

#[test]
fn a_rows_own_due_date_wins_over_terms_that_cannot_be_read() {
    let rows = "A,S,1,2026-03-06,30 dagar netto; B,S,2,2026-03-09,30 dagar netto; C,S,3,,30 dagar netto,2026-02-04";
    let planned = ledger(&format!("{PLAIN},terms_id,invoice_on; {rows}"))
        .gives(&["A pay_on_due_date 03-06 1.00", "B pay_on_due_date 03-09 2.00"]);
    assert_eq!(planned.findings(), ["unknown_terms A", "unknown_terms C"]);
}

#[test]
fn the_discount_in_an_e_invoices_text_is_taken() {
    let rows = "A,S,1000,2026-03-27,2026-02-27,#SKONTO#TAGE=7#PROZENT=2.00#; \
        B,S,1000,2026-03-27,2026-02-27,#SKONTO#TAGE=7#PROZENT=2.00#BASISBETRAG=900.00#; \
        C,S,1000,2026-03-27,2026-02-24,2% discount if paid within 10 days; \
        D,S,1000,,2026-02-24,30 Tage netto bis 26.03.2026 - 10 Tage 3% Skonto bis 06.03.2026";
    ledger(&format!("{PLAIN},invoice_on,terms_id; {rows}")).gives(&[
        "A take_discount 03-06 980.00",
        "B take_discount 03-06 982.00",
        "C take_discount 03-06 980.00",
        "D take_discount 03-06 970.00",
    ]);
}
