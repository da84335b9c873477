//! Instalments, prepayment and printed terms, from the tables to the views.

use std::path::Path;

use serde_json::json;

use crate::support::shop::{Shop, TODAY};
use crate::support::{assert_mentions, execute, paycycle, text};

fn import(shop: &Shop, files: &[(&str, &str)]) {
    let folder = tempfile::tempdir().unwrap();
    for (table, rows) in files {
        std::fs::write(folder.path().join(Path::new(table).with_extension("csv")), rows).unwrap();
    }
    shop.0.call(&["import", text(folder.path())]).succeeds();
}

/// 30% of A is paid with the order, and the rest 60 days after it comes.
fn importer() -> Shop {
    let shop = Shop::selling(&["A", "B"]).with(
        "UPDATE contracts SET terms_id = 'deposit', current_order_qty = 400 WHERE sku = 'A';
         UPDATE items SET on_hand = 150;
         INSERT INTO cash_balances VALUES (today, 50000);
         INSERT INTO cash_forecast VALUES (today + 90, 0);
         INSERT INTO open_invoices (invoice_id, supplier_id, open_amount, invoice_on, terms_id)
         VALUES ('R', 'S', 1000, today, 'deposit')",
    );
    let instalments = "terms_id,instalment_no,share,net_days,counts_from\ndeposit,1,30%,,Order\ndeposit,2,70%,60,\n";
    import(&shop, &[("credit_terms", "terms_id\ndeposit\n"), ("credit_instalments", instalments)]);
    shop
}

#[test]
fn instalments_reach_the_payment_views_and_the_cash_plan_in_every_kind_of_run() {
    let shop = importer().planned();
    let payments = "SELECT pay_on, round(amount / sum(amount) OVER (), 2) FROM paycycle.planned_payments WHERE sku = 'A' ORDER BY 1";
    let invoices = "SELECT instalment_no, pay_on, amount FROM paycycle.invoice_payments ORDER BY 1";
    let check = || {
        assert_eq!(shop.0.sql(payments), ["2026-03-02|0.30", "2026-05-15|0.70"]);
        assert_eq!(shop.0.sql(invoices), ["1|2026-03-02|300.00", "2|2026-05-01|700.00"]);
    };
    check();
    let id = shop.0.sql("SELECT invoice_id FROM paycycle_input.open_invoices").remove(0);
    let explained = shop.call("explain", &["--invoice", &id]).succeeds();
    assert_mentions(&explained, &["2 open instalments, for 1,000.00"]);
    assert_eq!(
        shop.order("A", "order_on, invoice_on, due_on"),
        ["2026-03-02|2026-03-16|2026-05-15"]
    );
    assert_eq!(
        shop.0.sql(&format!(
            "SELECT planned_order_payments FROM paycycle.cash_plan WHERE day = '{TODAY}'"
        )),
        shop.0
            .sql(&format!("SELECT amount FROM paycycle.planned_payments WHERE pay_on = '{TODAY}'"))
    );
    for args in [
        &["--sku", "A"][..],
        &["--ledger"],
        &["--shard", "0/2", "--run-key", "k"],
        &["--shard", "1/2", "--run-key", "k"],
    ] {
        shop.call("run", args).succeeds();
        check();
    }
}

#[test]
fn a_what_if_says_what_dropping_a_prepayment_is_worth() {
    let shop = importer();
    let explain = |sets: &[&str]| {
        let sets = sets.iter().flat_map(|set| ["--set", set]);
        shop.call("explain", &["A", "--json"].into_iter().chain(sets).collect::<Vec<_>>())
    };
    let advice = |sets: &[&str]| explain(sets).json()["after"]["explanation"].to_string();
    assert_mentions(&advice(&["share=10%"]), &["Pay 10% with the order and 90% on day 60"]);
    assert_mentions(&advice(&["counts_from=invoice"]), &["Pay 30% on delivery and 70% on day 60"]);
    assert_mentions(&advice(&["net_days=90"]), &["Pay 30% with the order and 70% on day 90"]);
    assert_mentions(
        &advice(&["instalment_no=3", "share=0.2", "net_days=90"]),
        &["order, 50% on day 60 and 20% on day 90"],
    );
    explain(&["share=2"]).fails(2, &["up to 1"]);

    let dropped = explain(&["share=0"]).json();
    assert!(dropped["annual_gain"].as_str().unwrap().parse::<f64>().unwrap() > 50.0, "{dropped}");
    let shop = shop
        .with("DELETE FROM credit_instalments; UPDATE credit_terms SET net_days = 60")
        .planned();
    assert_eq!(dropped["after"]["annual_cost"], shop.advice("A", "annual_cost"));
}

#[test]
fn the_terms_command_shows_a_reading_and_its_dates_with_no_database() {
    let terms = |args: &[&str]| {
        execute(&mut paycycle(&[&["terms", "--invoice-on", "2026-01-31"], args].concat()))
    };
    let found = terms(&["3/14 net 1 month", "--amount", "1725.05", "--json"]).json();
    assert_eq!(found["instalments"], json!([{ "due_on": "2026-02-28", "amount": "1725.05" }]));
    assert_eq!(
        found["discounts"],
        json!([{ "until": "2026-02-14", "share": "0.03", "amount": "51.75" }])
    );
    assert_mentions(
        &terms(&["20% deposit, rest 45 days", "--order-on", "2026-01-05"]).succeeds(),
        &[
            "20% due with the order",
            "Mon 2026-01-05  200.00",
            "2026-03-17  800.00",
            "counts_from=order",
        ],
    );
    let refused = terms(&["45 days EOM"]).fails(1, &["ambiguous_terms"]);
    assert_mentions(
        &refused.stdout,
        &["2026-03-31", "due_rule=days_then_end_of_month", "2026-03-17", "end_of_month_then_days"],
    );
    terms(&["net 30 working days"]).fails(1, &["unreadable_terms", "\"working\""]);
    terms(&["net 30", "--order-on", "2026-02-01"]).fails(2, &["--order-on"]);
}

/// Each text, with its row in `credit_terms` and its other rows.
const PRINTED: [(&str, &str, &str); 4] = [
    ("1/14 net 45", "45, NULL, NULL", "credit_discounts VALUES (id, 14, 0.01)"),
    ("15th of next month", "15, 'end_of_month_then_days', NULL", ""),
    (
        "40% Anzahlung, Rest 2 Monate",
        "NULL, NULL, NULL",
        "credit_instalments VALUES (id, 1, 0.4, NULL, NULL, 'order'), (id, 2, 0.6, 0, 2, NULL)",
    ),
    (
        "RB 60/90 gg dffm",
        "NULL, 'days_then_end_of_month', NULL",
        "credit_instalments VALUES (id, 1, 0.5, 0, 2, NULL), (id, 2, 0.5, 0, 3, NULL)",
    ),
];

#[test]
fn printed_terms_with_no_terms_table_give_the_advice_of_the_same_terms_in_columns() {
    let shop = Shop::selling(&["0", "1", "2", "3"])
        .with("DELETE FROM credit_terms; UPDATE items SET on_hand = 200");
    let (mut contracts, mut invoices) = (
        "contract_id;sku;supplier_id;terms_id;unit_cost;order_cost;lead_time_days\n".to_owned(),
        "invoice_id;supplier_id;open_amount;invoice_on;terms_id\n".to_owned(),
    );
    for (index, (text, ..)) in PRINTED.iter().enumerate() {
        contracts += &format!("{index};{index};S;{text};10;45;14\n");
        invoices +=
            &format!("R{index};S;999;2026-02-27;{text}\nQ{index};T;500;2026-02-28;{text}\n");
    }
    import(&shop, &[("contracts", &contracts), ("open_invoices", &invoices)]);
    let advice = |shop: &Shop| {
        shop.call("run", &["--force"]).succeeds();
        ["current_recommendations", "planned_payments", "invoice_payments"].map(|view| {
            shop.0.sql(&format!(
                "SELECT (to_jsonb(one) - 'run_id')::text FROM paycycle.{view} AS one ORDER BY 1"
            ))
        })
    };
    let warned = "SELECT count(contract_id), count(invoice_id) FROM paycycle.current_problems WHERE code = 'terms_read_from_id'";
    let from_ids = advice(&shop);
    assert_eq!((from_ids[0].len(), from_ids[2].len()), (4, 12));
    assert_eq!(shop.0.sql(warned), ["4|4"]);

    let shop = shop.with(
        "INSERT INTO credit_terms (terms_id, terms_text) SELECT terms_id, terms_id FROM contracts",
    );
    assert_eq!(advice(&shop), from_ids);
    assert_eq!(shop.0.sql(warned), ["0|0"]);
    let reading = "1% off until 14 days after the invoice, otherwise due 45 days after the invoice";
    for (command, args) in
        [("check", &[][..]), ("explain", &["0"]), ("explain", &["--invoice", "R0"])]
    {
        assert_mentions(&shop.call(command, args).succeeds(), &[reading]);
    }

    shop.0.edit("DELETE FROM credit_terms");
    for (text, terms, more) in PRINTED {
        let more = if more.is_empty() { String::new() } else { format!("INSERT INTO {more}") };
        shop.0.edit(
            &format!("INSERT INTO credit_terms VALUES (id, {terms}); {more}")
                .replace("(id,", &format!("('{text}',")),
        );
    }
    assert_eq!(advice(&shop), from_ids);
}

#[test]
fn a_what_if_keeps_what_a_text_says_and_can_put_another_in_its_place() {
    let shop = Shop::selling(&["A"]).with("UPDATE contracts SET terms_id = '0.1/10 net 30'");
    let options = |set| {
        let found = shop.call("explain", &["A", "--json", "--set", set]).json();
        let options = found["after"]["options"].as_array().unwrap().iter();
        options.map(|one| one["option"].as_str().unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(options("net_days=60"), ["on the due date, day 60", "0.1% discount by day 10"]);
    assert_eq!(options("terms_text=30/60 days"), ["50% on day 30 and 50% on day 60"]);
    assert_eq!(options("terms_id=net 7"), ["on the due date, day 7"]);
    shop.call("explain", &["A", "--set", "terms_text=30 days EOM"]).fails(2, &["is ambiguous"]);
}

#[test]
fn a_new_text_is_a_change_of_terms() {
    let shop = Shop::selling(&["A"])
        .with("UPDATE credit_terms SET net_days = NULL, terms_text = 'net 30'")
        .planned();
    let hash = |shop: &Shop| shop.0.sql("SELECT terms_hash FROM paycycle.result_recommendation");
    let before = hash(&shop);
    assert_ne!(hash(&shop.with("UPDATE credit_terms SET terms_text = 'net 60'").planned()), before);
}
