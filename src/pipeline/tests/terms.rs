//! Open invoices whose terms have instalments, or are text.

use rust_decimal::dec;

use super::Company;
use super::small_ledger::ledger;

const HEADER: &str =
    "invoice_id,supplier_id,terms_id,open_amount,invoice_on,invoice_amount,instalment_no,due_on";

/// Thirds at 30, 60 and 90 days. Under `skonto`, 2% comes off within 10.
fn in_thirds(rows: &str) -> Company {
    let parts = |id| format!("{id},1,0.333333,30; {id},2,0.333333,60; {id},3,0.333333,90");
    ledger(&format!("{HEADER}; {rows}"))
        .with("credit_terms", "terms_id; thirds; skonto")
        .with(
            "credit_instalments",
            &format!(
                "terms_id,instalment_no,share,net_days; {}; {}",
                parts("thirds"),
                parts("skonto")
            ),
        )
        .with("credit_discounts", "terms_id,within_days,discount_share; skonto,10,0.02")
}

#[test]
fn a_whole_invoice_with_no_due_date_is_paid_in_its_instalments() {
    let planned = in_thirds("A,S,thirds,1000,2026-02-03").gives(&[
        "A pay_on_due_date 03-05 333.33",
        "A pay_on_due_date 04-03 333.33",
        "A pay_on_due_date 05-04 333.34",
    ]);
    assert_eq!(planned.payments.iter().map(|row| row.instalment_no).collect::<Vec<_>>(), [1, 2, 3]);
    assert_eq!(planned.summary.open_amount, dec!(1000));
}

#[test]
fn what_has_been_paid_has_paid_the_earliest_instalments() {
    in_thirds("A,S,thirds,500,2026-01-05,900")
        .gives(&["A pay_on_due_date 03-06 200.00", "A pay_on_due_date 04-03 300.00"]);
}

#[test]
fn a_prepayment_that_may_have_been_paid_gets_a_warning() {
    let planned = ledger(&format!(
        "{HEADER}; A,S,deposit,700,2026-02-03; B,T,deposit,700,2026-02-03,1000"
    ))
    .with("credit_terms", "terms_id; deposit")
    .with(
        "credit_instalments",
        "terms_id,instalment_no,share,net_days,counts_from; deposit,1,0.3,,order; deposit,2,0.7,30",
    )
    .gives(&[
        "A pay_on_due_date 03-05 490.00",
        "A pay_overdue 03-02 210.00",
        "B pay_on_due_date 03-05 700.00",
    ]);
    assert_eq!(planned.findings(), ["prepayment_unknown A"]);
}

#[test]
fn a_row_with_a_due_date_or_a_number_is_one_instalment_and_is_not_split_again() {
    let rows = "A,S,thirds,900,2026-02-03,,,2026-03-10; B,S,thirds,300,2026-02-03,,2; \
                C,S,skonto,300,2026-03-02; C,S,skonto,300,2026-03-02,,2; D,S,thirds,300,2026-02-03,,4";
    let planned = in_thirds(rows).gives(&[
        "A pay_on_due_date 03-10 900.00",
        "B pay_on_due_date 04-03 300.00",
        "C pay_on_due_date 04-01 300.00",
        "C pay_on_due_date 05-01 300.00",
    ]);
    assert_eq!(planned.findings(), ["invalid_value D"]);
}

#[test]
fn a_discount_is_earned_by_paying_all_instalments_together() {
    let planned = in_thirds("A,S,skonto,900,2026-03-02")
        .conditions("0.1,0.1")
        .gives(&["A take_discount 03-12 882.00"]);
    assert_eq!(planned.payments[0].due_on.unwrap().to_string(), "2026-05-31");
    assert!(planned.explanation("A").starts_with("Pay its 3 remaining instalments together on"));
}

#[test]
fn a_discount_is_passed_up_for_all_instalments_or_for_none() {
    let apart = [
        "A pay_on_due_date 04-01 300.00",
        "A pay_on_due_date 05-01 300.00",
        "A pay_on_due_date 05-29 300.00",
    ];
    let company = || in_thirds("A,S,skonto,900,2026-03-02");
    // The first instalment alone would earn 37% a year, but all three earn 15%.
    company().conditions("0.16,0.16").gives(&apart);
    let short = company()
        .conditions("0,0,0")
        .cash("1000", "; 2026-03-20,-400,payroll; 2026-04-20,500")
        .gives(&apart);
    assert!(
        short.explanation("A").contains("is passed up: the cash is needed for payroll"),
        "{short:#?}"
    );
    assert_eq!(short.summary.discounts_forgone, dec!(18));
}

#[test]
fn shares_must_add_up_to_one_within_rounding() {
    let findings = |shares: &[&str]| {
        let rows = shares.iter().zip(1..).map(|(share, number)| format!("; T,{number},{share}"));
        ledger(&format!("{HEADER}; A,S,T,100,2026-03-02"))
            .with("credit_terms", "terms_id; T")
            .with(
                "credit_instalments",
                &format!("terms_id,instalment_no,share{}", rows.collect::<String>()),
            )
            .plan()
            .findings()
    };
    assert_eq!(findings(&["0.33", "0.33", "0.33"]), [""; 0]);
    for shares in [&["0.3", "0.69"][..], &["30", "70"], &["0.5", "0.5", "0.01"], &["0.9"]] {
        assert!(findings(shares).contains(&"invalid_value A".to_owned()), "{shares:?}");
    }
    assert_eq!(findings(&[]), ["missing_value A"]);
}

#[test]
fn a_text_is_read_only_where_the_columns_give_no_due_date() {
    let invoices = ["text", "days", "rule", "agrees", "own", "vague", "junk"]
        .map(|id| format!("{id},S,{id},100,2026-03-02"));
    let planned = ledger(&format!("{HEADER}; {}", invoices.join(";")))
        .with(
            "credit_terms",
            "terms_id,terms_text,net_days,due_rule; text,2/10 net 30; days,2/10 net 30,14; rule,net 30,,days_then_end_of_month; \
             agrees,EOM + 10,,end_of_month_then_days; own,2/10 net 30; vague,30 days EOM; junk,as agreed",
        )
        .with("credit_discounts", "terms_id,within_days,discount_share; own,7,0.03")
        .gives(&[
            "agrees pay_on_due_date 04-10 100.00",
            "days pay_on_due_date 03-16 100.00",
            "own take_discount 03-09 97.00",
            "text take_discount 03-12 98.00",
        ]);
    assert_eq!(
        planned.findings(),
        ["ambiguous_terms vague", "invalid_value rule", "unreadable_terms junk"]
    );
}

#[test]
fn an_id_is_read_only_if_it_is_in_no_table_and_is_warned_of_once() {
    let ids = ["net 14", "net 14", "net 7", "net 21", "30", "N30", "Net 30 EOM"];
    let invoices =
        ids.iter().zip('A'..).map(|(terms, id)| format!("; {id},S,{terms},100,2026-03-02"));
    let planned = ledger(&format!("{HEADER}{}", invoices.collect::<String>()))
        .with("credit_terms", "terms_id,net_days; net 7,8")
        .with("credit_discounts", "terms_id,within_days,discount_share; net 21,7,0.03")
        .gives(&[
            "A pay_on_due_date 03-16 100.00",
            "B pay_on_due_date 03-16 100.00",
            "C pay_on_due_date 03-10 100.00",
        ]);
    let expected = [
        "ambiguous_terms G",
        "terms_read_from_id A",
        "unknown_terms D",
        "unknown_terms E",
        "unknown_terms F",
    ];
    assert_eq!(planned.findings(), expected);
}
