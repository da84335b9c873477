//! What goes to the bank.

use itertools::Itertools;

use super::Company;
use super::small_ledger::{PLAIN, ledger};

fn transfers(company: &Company) -> Vec<String> {
    let rows = company.plan().transfers.into_iter();
    rows.map(|row| {
        let payee = row.payee_id.unwrap_or(row.supplier_id);
        format!("{} {payee} {}: {}", row.transfer_no, row.amount, row.transfer_text)
    })
    .collect()
}

#[test]
fn each_payee_and_each_reference_that_must_be_quoted_gets_its_own_transfer() {
    let rows = "A,S,100,2026-03-06,R-1; B,S,200,2026-03-06,R-2,Factor; C,S,300,2026-03-06,RF18 5390 0754 7034; \
        D,S,400,2026-03-06,R-4,,KID 9_9; E,S,500,2026-03-06,RF19 5390 0754 7034; F,S,600,2026-03-06,Nº 6,Factor";
    assert_eq!(
        transfers(&ledger(&format!("{PLAIN},reference,payee_id,payment_reference; {rows}"))),
        [
            "1 S 600.00: R-1 100.00, RF19 5390 0754 7034 500.00",
            "2 S 300.00: RF18 5390 0754 7034",
            "3 S 400.00: KID 9_9",
            "4 Factor 800.00: R-2 200.00, No 6 600.00",
        ]
    );
}

#[test]
fn a_text_that_is_too_long_gives_up_its_amounts_and_then_points_to_the_advice() {
    let text = |count: u32, length: u32| {
        let rows = (1..=count).map(|no| format!("{no},S,1000,2026-03-06,RE-2026-0{}", 1000 + no));
        let company = ledger(&format!("{PLAIN},reference; {}", rows.format(";")));
        let transfer = company
            .set(|settings| settings.transfer_text_length = length)
            .plan()
            .transfers
            .remove(0);
        assert_eq!(transfer.remittance.matches("1000.00").count(), count as usize);
        transfer.transfer_text
    };
    assert_eq!(text(7, 140), (1001..=1007).map(|no| format!("RE-2026-0{no}")).join(", "));
    assert_eq!(text(1600, 140), "See remittance advice of 2026-03-06 for 1,600 invoices");
    assert_eq!(text(7, 35), "See remittance advice of 2026-03-06");
    assert_eq!(text(7, 17), "Remittance advice");
}
