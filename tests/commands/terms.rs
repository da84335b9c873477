//! Instalments, prepayment and printed terms, from the tables to the views.

use std::path::Path;

use crate::support::shop::{Shop, TODAY};
use crate::support::{assert_mentions, text};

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
