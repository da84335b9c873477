//! Holidays, and the days that a transfer takes.

use super::small_ledger::{PLAIN, ledger};

#[test]
fn a_run_on_a_holiday_moves_to_the_working_day_before_unless_that_has_passed() {
    let rows = "A,S,1000,2026-04-03; B,S,1000,2026-04-30,2026-04-07,20";
    let company = ledger(&format!("{PLAIN},discount_until,discount_amount; {rows}"))
        .with("holidays", "day; 2026-04-03")
        .on_fridays()
        .on("03-30");
    company.gives(&["A pay_on_due_date 04-02 1000.00", "B take_discount 04-02 980.00"]);
    (company.clone().with("holidays", "day; 2026-04-02"))
        .gives(&["A pay_on_due_date 04-01 1000.00", "B take_discount 04-01 980.00"]);
    company.on("04-03").gives(&["A pay_overdue 04-10 1000.00", "B pay_on_due_date 04-24 1000.00"]);
}

#[test]
fn a_mondays_run_moves_back_over_the_weekend() {
    ledger(&format!("{PLAIN}; A,S,5,2026-03-11"))
        .with("holidays", "day; 2026-03-09")
        .set(|settings| settings.payment_days = "mon".parse().unwrap())
        .gives(&["A pay_on_due_date 03-06 5.00"]);
}

#[test]
fn bank_days_skip_weekends_and_holidays_and_calendar_days_do_not() {
    let rows = "Monday,S,1,2026-03-09; Sunday,S,2,2026-03-15; Tuesday,S,3,2026-03-24";
    let company = ledger(&format!("{PLAIN}; {rows}")).with("holidays", "day; 2026-03-23");
    company.clone().set(|settings| settings.transfer_bank_days = 2).gives(&[
        "Monday pay_on_due_date 03-05 1.00",
        "Sunday pay_on_due_date 03-11 2.00",
        "Tuesday pay_on_due_date 03-19 3.00",
    ]);
    company.set(|settings| settings.transfer_days = 2).gives(&[
        "Monday pay_on_due_date 03-06 1.00",
        "Sunday pay_on_due_date 03-13 2.00",
        "Tuesday pay_on_due_date 03-20 3.00",
    ]);
}

#[test]
fn agreed_interest_runs_to_the_day_on_which_the_bank_delivers() {
    // Sent on Friday, it arrives on Monday, ten days late, at 0.01% a day.
    ledger(&format!("{PLAIN},terms_id; A,S,1000,2026-02-27,tiers"))
        .terms()
        .on_fridays()
        .set(|settings| settings.transfer_bank_days = 1)
        .gives(&["A pay_late 03-06 1001.00"]);
}
