//! Each rule of the payment run, on a ledger that is small enough to work by hand.

use rust_decimal::dec;

use super::Company;
use super::small_ledger::{PLAIN, ledger};
use crate::pipeline::orders::{OrderPayment, PaidFor};
use crate::planner::units::money::Currency;

#[test]
fn a_payment_on_its_way_is_not_made_again_and_is_not_cash() {
    let company =
        ledger(&format!("{PLAIN},in_payment; A,S,500,2026-03-02,true; B,S,600,2026-03-02"));
    let planned = company
        .conditions("0,0,0")
        .cash("1000", "; 2026-03-10,100")
        .gives(&["A in_payment", "B defer 03-10 600.00"]);
    assert_eq!(
        (planned.days[0].other_flows, planned.days[0].balance),
        (dec!(-500), Some(dec!(500)))
    );
}

#[test]
fn a_credit_note_is_set_against_the_invoice_due_first() {
    let planned = ledger(&format!(
        "{PLAIN}; A,S,1000,2026-03-09; B,S,200,2026-03-05; C,S,-500; D,T,50,2026-03-05"
    ))
    .gives(&[
        "A pay_on_due_date 03-09 700.00",
        "B settled_by_credit",
        "C credit_note",
        "D pay_on_due_date 03-05 50.00",
    ]);
    let remittance = planned
        .payments
        .iter()
        .find_map(|row| row.remittance.as_deref().filter(|_| row.invoice_id == "A"));
    assert_eq!(
        remittance,
        Some("B 0.00 (200.00 less credit C 200.00); A 700.00 (1000.00 less credit C 300.00)")
    );
    assert_eq!(planned.summary.open_amount, dec!(750));
}

#[test]
fn a_credit_shrinks_the_discount_and_what_is_left_of_it_is_warned_of() {
    let rows = "A,S,1000,2026-03-30,2026-03-04,20; C,S,-300; D,S,-80,,,,true; E,T,-10";
    let planned = ledger(&format!("{PLAIN},discount_until,discount_amount,on_hold; {rows}"))
        .gives(&["A take_discount 03-04 686.00", "C credit_note", "D on_hold", "E credit_note"]);
    assert_eq!(planned.findings(), ["unapplied_prepayment D", "unused_credit E"]);
}

#[test]
fn a_hold_without_a_date_is_not_paid_and_one_with_a_date_waits_for_it() {
    let rows = "A,S,400,2026-03-02,true; B,S,250,2026-03-02,false; C,S,90,2026-03-02,true,2026-03-07; D,S,5,2026-03-02,,infinity";
    let planned = ledger(&format!("{PLAIN},on_hold,hold_until; {rows}")).gives(&[
        "A on_hold",
        "B pay_on_due_date 03-02 250.00",
        "C pay_overdue 03-09 90.00",
        "D on_hold",
    ]);
    assert_eq!((planned.summary.held_amount, planned.summary.overdue), (dec!(405), dec!(0)));
}

#[test]
fn the_sums_from_other_products_trackers_come_out_to_the_cent() {
    let total = |rows: &str| {
        ledger(&format!("{PLAIN},instalment_no,discount_until,discount_amount; {rows}"))
            .plan()
            .paid_on(0)
    };
    assert_eq!(total("A,S,300,2026-03-20,,2026-03-02,6; B,S,200,2026-03-02"), dec!(494));
    assert_eq!(
        total(
            "A,S,300,2026-03-02,1; A,S,300,2026-04-02,2; A,S,300,2026-05-02,3; B,S,100,2026-03-02"
        ),
        dec!(400)
    );
    assert_eq!(total("Rent 1,S,900,2026-03-02; Rent 2,S,900,2026-03-02"), dec!(1800));
    assert_eq!(total("A,S,19.99,2026-03-02; B,S,0.29,2026-03-02").to_string(), "20.28");
}

#[test]
fn the_later_of_two_like_invoices_is_held_until_it_is_confirmed() {
    let rows = "A,S,70,2026-03-02,re-1,2026-02-02; B,S,70,2026-03-02,RE 1,2026-02-01; C,T,70,2026-03-02,RE1; \
        D,S,70,2026-03-02,re1,2026-02-09,true; E,S,71,2026-03-02,RE1; F,U,9,2026-03-02,-; G,U,9,2026-03-02,-; \
        H,V,8,2026-03-02,x1,2026-01-01; I,V,8,2026-03-02,x1,2026-02-01,,true";
    let planned =
        ledger(&format!("{PLAIN},reference,invoice_on,confirmed,in_payment; {rows}")).plan();
    assert_eq!(planned.findings(), ["possible_duplicate A", "possible_duplicate H"]);
    assert_eq!(planned.paid_on(0), dec!(299));
}

#[test]
fn an_invoice_overdue_for_too_long_is_held_until_it_is_confirmed() {
    let rows = "A,S,1,2025-09-02,,false; B,S,2,2025-09-03; C,S,3,2025-09-02,true";
    let planned = ledger(&format!("{PLAIN},confirmed,on_hold; {rows}")).gives(&[
        "A on_hold",
        "B pay_overdue 03-02 2.00",
        "C pay_overdue 03-02 3.00",
    ]);
    assert_eq!(planned.findings(), ["old_invoice A"]);
}

#[test]
fn a_direct_debit_is_never_paid_and_its_cash_is_kept() {
    let company = ledger(&format!(
        "{PLAIN},direct_debit; A,S,700,2026-03-06,true; B,S,500,2026-03-03; C,S,30,2026-02-01,true"
    ));
    let planned = company.conditions("0,0,0").cash("1000", "; 2026-03-11,500").gives(&[
        "A direct_debit",
        "B defer 03-11 500.00",
        "C direct_debit",
    ]);
    assert_eq!([0, 4].map(|day| planned.days[day].other_flows), [dec!(-30), dec!(-700)]);
}

#[test]
fn the_reserve_is_kept_and_the_last_cent_above_it_is_used() {
    let company = |reserve: &str| {
        ledger(&format!("{PLAIN}; A,S,900,2026-03-02"))
            .conditions(&format!("0,0,100,{reserve}"))
            .cash("1000", "; 2026-03-04,1")
    };
    let day = company("200").gives(&["A pay_on_due_date 03-02 900.00"]).days[0];
    assert_eq!(
        [day.balance, day.credit_drawn, day.headroom],
        [dec!(100), dec!(100), dec!(0)].map(Some)
    );
    let short = company("200.01").gives(&["A defer 03-04 900.00"]);
    assert_eq!(
        (short.summary.credit_needed, short.findings()),
        (dec!(0.01), vec!["cash_short -".to_owned()])
    );
}

#[test]
fn transfer_days_come_off_every_deadline() {
    let rows = "A,S,100,2026-03-10; B,S,100,2026-03-30,2026-03-06,2; C,S,100,2026-03-30,2026-03-03,2; D,S,100,2026-03-03";
    let planned = ledger(&format!("{PLAIN},discount_until,discount_amount; {rows}"))
        .set(|settings| settings.transfer_days = 2)
        .gives(&[
            "A pay_on_due_date 03-06 100.00",
            "B take_discount 03-04 98.00",
            "C pay_on_due_date 03-27 100.00",
            "D pay_on_due_date 03-02 100.00",
        ]);
    assert!(
        planned.explanation("C").contains("too soon")
            && planned.explanation("D").contains("may arrive after")
    );
}

#[test]
fn a_payment_sent_by_its_due_date_at_the_first_chance_carries_no_charge() {
    let rows = "A,S,20,2026-03-07,fee; B,S,20,2026-03-06,fee; C,S,20,2026-03-05,fee";
    let planned = ledger(&format!("{PLAIN},terms_id; {rows}"))
        .with("credit_terms", "terms_id,net_days,max_days_late,late_fee; fee,30,60,40")
        .with("credit_interest", "terms_id,days_late,annual_rate; fee,0,0.1")
        .set(|settings| {
            (settings.transfer_days, settings.payment_days) = (2, "fri".parse().unwrap())
        })
        .gives(&[
            "A pay_on_due_date 03-06 20.00",
            "B pay_on_due_date 03-06 20.00",
            "C pay_late 03-06 60.02",
        ]);
    assert_eq!(
        planned.explanation("A"),
        "Pay on 6 March, the first payment day. The money may arrive after its due date, 7 March. \
         The supplier could bill 40.01 for the delay, which is not included."
    );
}

#[test]
fn a_second_currency_is_paid_in_its_own_and_counted_in_ours() {
    let rows =
        "A,S,150001,2026-03-02,JPY; B,S,-100,,EUR; C,S,100,2026-03-02,USD; D,S,150,2026-03-03";
    let planned = ledger(&format!("{PLAIN},currency; {rows}"))
        .with("exchange_rates", "currency,valid_from,exchange_rate; JPY,2026-01-01,0.0061")
        .conditions("0,0,0")
        .cash("950", "; 2026-03-05,50")
        .gives(&["A pay_on_due_date 03-02 150001", "B credit_note", "D defer 03-05 50.00"]);
    assert_eq!(planned.paid_on(0), dec!(915.01));
    assert_eq!(planned.findings(), ["cash_short -", "no_exchange_rate C"]);
}

#[test]
fn terms_fill_in_only_what_the_row_leaves_empty() {
    let header = "invoice_id,supplier_id,terms_id,open_amount,invoice_on,due_on,invoice_amount,discount_base,discount_until,discount_amount";
    let rows = [
        "A,S,skonto,1190,2026-02-24",
        "B,S,skonto,1190,2026-02-24,,,1000",
        "C,S,skonto,600,2026-02-24,,1190",
        "D,S,skonto,600,2026-02-24,,1190,,,5",
        "E,S,skonto,1190,2026-02-24,2026-04-01,,,,0",
        "F,S,skonto,1190,2026-02-24,,,,2026-03-12",
    ];
    ledger(&format!("{header}; {}", rows.join(";"))).terms().gives(&[
        "A take_discount 03-06 1166.20",
        "B take_discount 03-06 1170.00",
        "C pay_on_due_date 03-26 600.00",
        "D take_discount 03-06 595.00",
        "E pay_on_due_date 04-01 1190.00",
        "F take_discount 03-12 1166.20",
    ]);
}

#[test]
fn a_discount_gives_way_to_payroll_and_says_so() {
    let company = ledger(&format!(
        "{PLAIN},discount_until,discount_amount; A,S,2300,2026-04-02,2026-03-12,46"
    ));
    let planned = company
        .conditions("0,0.1,0")
        .cash("5000", "; 2026-03-28,-4000,payroll; 2026-04-01,9000")
        .gives(&["A pay_on_due_date 04-02 2300.00"]);
    let sentence =
        "The 2% discount (46.00) is passed up: the cash is needed for payroll on 28 March.";
    assert!(planned.explanation("A").ends_with(sentence), "{}", planned.explanation("A"));
    assert_eq!(planned.summary.discounts_forgone, dec!(46));
}

#[test]
fn a_flow_is_blamed_only_if_it_accounts_for_the_shortfall() {
    let reason = |balance: &str, outflow: &str| {
        let planned = ledger(&format!(
            "{PLAIN},discount_until,discount_amount; A,S,5000,2026-03-30,2026-03-06,100"
        ))
        .conditions("0,0,0")
        .cash(balance, &format!("; {outflow}; 2026-03-25,20000"))
        .gives(&["A pay_on_due_date 03-30 5000.00"]);
        planned.explanation("A").split_once("passed up: ").unwrap().1.to_owned()
    };
    let short =
        |by| format!("paying it on 6 March would leave the account {by} EUR short on 9 March.");
    assert_eq!(reason("4900", "2026-03-09,-5,stamps"), "the cash is needed for stamps on 9 March.");
    assert_eq!(reason("1000", "2026-03-09,-5,stamps"), short("3,905.00"));
    assert_eq!(reason("4900", "2026-03-09,-5,stamps; 2026-03-09,-4,coffee"), short("9.00"));
    assert_eq!(reason("1000", "2026-03-09,-6000,payroll"), short("a further 4,900.00"));
}

#[test]
fn a_discount_that_would_not_pay_is_not_blamed_on_payroll() {
    let planned = ledger(&format!(
        "{PLAIN},discount_until,discount_amount; A,S,2300,2026-04-02,2026-03-12,2"
    ))
    .conditions("0.04,0.1,0")
    .cash("5000", "; 2026-03-28,-4000,payroll; 2026-04-01,9000")
    .gives(&["A pay_on_due_date 04-02 2300.00"]);
    let reason = "paying so early earns 1.51% a year, and the cash is worth 4%.";
    assert!(planned.explanation("A").ends_with(reason), "{}", planned.explanation("A"));
}

#[test]
fn no_discount_is_taken_at_the_price_of_another_suppliers_due_date() {
    ledger(&format!("{PLAIN},discount_until,discount_amount; A,S,100000,2026-03-31,2026-03-02,30000; B,T,0.5,2026-03-05"))
        .conditions("0,0,0")
        .cash("70000", "; 2026-03-06,50000")
        .gives(&["A pay_on_due_date 03-31 100000.00", "B pay_on_due_date 03-05 0.50"]);
}

#[test]
fn when_cash_is_short_priority_goes_first_then_the_due_date_then_the_id() {
    let short = |rows: &str| {
        let company = ledger(&format!("{PLAIN}; {rows}"))
            .with("suppliers", "supplier_id,payment_priority; S; High,1");
        company.conditions("0,0,0").cash("1000", "; 2026-03-09,1000").released()
    };
    short("A,S,1000,2026-02-20; B,High,200,2026-03-02")
        .gives(&["A defer 03-09 1000.00", "B pay_on_due_date 03-02 200.00"]);
    short("A,S,1000,2026-02-21; B,S,1000,2026-02-20")
        .gives(&["A defer 03-09 1000.00", "B pay_overdue 03-02 1000.00"]);
    short("A,S,1000,2026-02-20; B,S,1000,2026-02-20")
        .gives(&["A pay_overdue 03-02 1000.00", "B defer 03-09 1000.00"]);
    short("A,S,1000,2026-02-21; B,S,400,2026-02-20; C,S,600,2026-02-22").gives(&[
        "A defer 03-09 1000.00",
        "B pay_overdue 03-02 400.00",
        "C pay_overdue 03-02 600.00",
    ]);
    short("A,S,1000,2026-02-19; B,S,400,2026-02-20; C,S,600,2026-02-22").gives(&[
        "A pay_overdue 03-02 1000.00",
        "B defer 03-09 400.00",
        "C defer 03-09 600.00",
    ]);
}

#[test]
fn what_no_cash_is_in_sight_for_is_said_to_be_unfunded() {
    let company = ledger(&format!("{PLAIN},terms_id; A,S,3650,2026-03-04,penalty"))
        .terms()
        .conditions("0,0,500")
        .cash("1000", "");
    let planned = company.gives(&["A defer 05-01 3650.00"]);
    let expected = "Cash is short, most of all on 2026-03-04, so 1 invoice for 3,650.00 EUR must wait. With 2,150.00 EUR more cash \
        or credit, none would. 3,650.00 EUR is pushed past the horizon, 2026-04-30, with no cash in sight for 2,150.00 EUR of it.";
    assert_eq!(planned.summary.shortage.as_deref(), Some(expected));
    assert!(planned.explanation("A").contains("could bill 98.00"), "{}", planned.explanation("A"));
}

#[test]
fn cash_that_comes_after_the_last_payment_day_of_the_horizon_is_in_sight() {
    let plan = |balance: &str, flows: &str| {
        ledger(&format!("{PLAIN}; A,S,5000,2026-03-06"))
            .conditions("0,0,0")
            .cash(balance, flows)
            .set(|settings| settings.payment_days = "fri".parse().unwrap())
            .gives(&["A defer 05-01 5000.00"])
    };
    let covered = "though the cash in sight covers it.";
    for (planned, of_all, of_one) in [
        (plan("1000", "; 2026-04-29,4000"), covered, covered),
        (plan("0", ""), "with no cash in sight for it.", "does not cover that day's run."),
    ] {
        assert!(
            planned.summary.shortage.as_ref().unwrap().ends_with(of_all),
            "{:?}",
            planned.summary
        );
        assert!(planned.explanation("A").ends_with(of_one), "{}", planned.explanation("A"));
        assert_eq!(planned.summary.unfunded_amount, dec!(5000));
    }
}

#[test]
fn agreed_days_are_used_in_parts_but_not_in_small_ones() {
    let company = |balance: &str| {
        ledger(&format!("{PLAIN},terms_id; A,S,10000,2026-03-02,tiers"))
            .terms()
            .conditions("0,0.2,")
            .cash(balance, "; 2026-03-12,20000")
    };
    let free = |company: Company| company.set(|settings| settings.min_late_gain = 0.0);
    company("4000")
        .gives(&["A settle_continuously 03-02 4000.00", "A settle_continuously 03-12 6006.00"]);
    free(company("99")).gives(&["A pay_late 03-12 10010.00"]);
    free(company("9901")).gives(&["A pay_on_due_date 03-02 10000.00"]);
    company("9000").gives(&["A pay_on_due_date 03-02 10000.00"]);
    company("4000")
        .set(|settings| settings.allow_late = false)
        .gives(&["A pay_on_due_date 03-02 10000.00"]);
}

#[test]
fn no_invoice_waits_for_the_rounding_of_its_interest() {
    let company = |rates: &str| {
        let rows = "A,S,0.37,2026-02-25,tiers; B,S,4.84,2026-02-25,tiers; C,S,500,2026-02-25,tiers; D,S,0.37,2026-03-03,tiers";
        ledger(&format!("{PLAIN},terms_id; {rows}"))
            .terms()
            .conditions(rates)
            .set(|settings| settings.min_late_gain = 0.0)
    };
    let [a, b, d] =
        ["A pay_late 03-02 0.37", "B pay_late 03-02 4.84", "D pay_on_due_date 03-03 0.37"];
    company("0.03,0.09").gives(&[a, b, "C pay_late 03-02 500.25", d]);
    let summary = company("0.04,0.09").gives(&[a, b, "C pay_late 03-27 501.50", d]).summary;
    assert_eq!((summary.gain, summary.gain_bound), (dec!(0.12), dec!(0.12)));
}

#[test]
fn a_small_last_part_grows_where_the_limit_keeps_it_from_joining() {
    let company = ledger(&format!("{PLAIN},terms_id; A,S,10000,2026-03-02,tiers"))
        .terms()
        .conditions("0,0,0")
        .cash("9999", "; 2026-03-12,500");
    company.gives(&["A settle_continuously 03-02 9899.90", "A settle_continuously 03-12 100.20"]);
}

#[test]
fn with_no_forecast_the_limit_is_kept_on_the_first_payment_day() {
    let company =
        ledger(&format!("{PLAIN}; A,S,800,2026-03-02; B,S,900,2026-03-20")).conditions("0,0,0");
    let company =
        company.with("cash_balances", "day,balance; 2026-02-01,9; 2026-03-02,500; 2026-03-03,9000");
    let planned = company
        .set(|settings| settings.payment_days = "fri".parse().unwrap())
        .gives(&["A defer 03-13 800.00", "B pay_on_due_date 03-20 900.00"]);
    assert_eq!(planned.days.len(), 5);
}

#[test]
fn with_no_balance_there_is_no_limit_and_one_rate() {
    let company = |position: &str| {
        let header =
            "valid_from,reporting_currency,deposit_rate,loan_rate,credit_limit,cash_position";
        ledger(&format!("{PLAIN},discount_until,discount_amount; A,S,1000,2026-04-01,2026-03-02,5"))
            .with(
                "financial_conditions",
                &format!("{header}; 2020-01-01,EUR,0.02,0.1,0,{position}"),
            )
    };
    assert_eq!(company("").gives(&["A take_discount 03-02 995.00"]).days[0].balance, None);
    let planned = company("borrowing").gives(&["A pay_on_due_date 04-01 1000.00"]);
    assert!(
        planned.explanation("A").contains("earns 6.11% a year, and the cash is worth 10%"),
        "{}",
        planned.explanation("A")
    );
}

#[test]
fn planned_orders_hold_back_cash_only_if_they_are_counted() {
    let mut company = ledger(&format!("{PLAIN}; A,S,800,2026-03-02"))
        .conditions("0,0,0")
        .cash("1000", "; 2026-03-10,5000");
    company.orders.payments = vec![OrderPayment {
        paid_for: PaidFor::Planned,
        supplier_id: "S".to_owned(),
        currency: Currency::new("EUR").unwrap(),
        pay_on: "2026-03-04".parse().ok(),
        amount: dec!(300),
    }];
    let day = company.gives(&["A pay_on_due_date 03-02 800.00"]).days[2];
    assert_eq!(
        (day.planned_order_payments, day.balance, day.balance_with_orders),
        (dec!(300), Some(dec!(200)), Some(dec!(-100)))
    );
    let company = company.set(|settings| settings.count_planned_orders = true);
    assert_eq!(
        company.gives(&["A pay_on_due_date 03-02 800.00"]).findings(),
        ["cash_short -", "orders_exceed_cash -"]
    );
    let day = company.released().gives(&["A defer 03-10 800.00"]).days[2];
    assert_eq!(
        (day.other_flows, day.balance, day.balance_with_orders),
        (dec!(-300), Some(dec!(700)), Some(dec!(700)))
    );
}

#[test]
fn a_bad_row_costs_only_itself_and_is_named() {
    let rows = [
        "ok,S,10,2026-03-02",
        "amount,S,ten,2026-03-02",
        "dateless,S,10",
        "far,S,10,9999-12-31",
        "stranger,X,10,2026-03-02",
        "terms,S,10,,none",
        "twice,S,10,2026-03-02",
        "twice,S,11,2026-03-03",
        "discount,S,10,2026-03-20,,2026-03-10,10",
        "priority,Bad,10,2026-03-02",
    ];
    let planned =
        ledger(&format!("{PLAIN},terms_id,discount_until,discount_amount; {}", rows.join(";")))
            .with("suppliers", "supplier_id,payment_priority; S; Bad,4")
            .gives(&["ok pay_on_due_date 03-02 10.00"]);
    let expected = [
        "duplicate_row twice",
        "invalid_value amount",
        "invalid_value discount",
        "invalid_value far",
        "invalid_value priority",
        "missing_value dateless",
        "unknown_supplier stranger",
        "unknown_terms terms",
    ];
    assert_eq!(planned.findings(), expected);
    for problem in &planned.problems {
        assert!(
            problem
                .invoice_id
                .iter()
                .all(|id| problem.finding.message.contains(&format!("{id:?}"))),
            "{problem:?}"
        );
    }
}

#[test]
fn with_the_cash_in_doubt_nothing_is_paid() {
    let company = || ledger(&format!("{PLAIN}; A,S,10,2026-03-02")).conditions("0,0,0");
    assert_eq!(
        company().cash("100", "; 2026-03-09,payroll").gives(&[]).findings(),
        ["invalid_value -", "invalid_value A"]
    );
    company().cash("100", "; 2026-03-01,past").gives(&["A pay_on_due_date 03-02 10.00"]);
}

#[test]
fn an_export_or_balance_is_stale_once_a_payment_day_has_passed() {
    let plan = |day: &str| {
        let company = ledger(&format!("{PLAIN},extracted_on; A,S,10,2026-03-02,{day}"))
            .with("cash_balances", &format!("day,balance; {day},50"));
        company.set(|settings| settings.payment_days = "tue,thu".parse().unwrap()).plan()
    };
    let (fresh, stale) = (plan("2026-02-27"), plan("2026-02-26"));
    assert_eq!(
        (fresh.findings().len(), fresh.summary.good_until.to_string()),
        (0, "2026-03-03".to_owned())
    );
    assert_eq!(stale.findings(), ["stale_cash_balance -", "stale_ledger -"]);
}
