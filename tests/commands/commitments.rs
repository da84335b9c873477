//! All that will be paid for goods is in the cash plan.

use crate::buying::steady;
use crate::support::shop::Shop;
use crate::support::{assert_mentions, text};

/// Net 30 at 10 a unit, with a forecast of 91 days that has nothing in it.
pub fn with_cash(on_hand: u32, balance: u32, more: &str) -> Shop {
    let sql = format!(
        "UPDATE financial_conditions SET credit_limit = 0, deposit_rate = 0, loan_rate = 0;
         INSERT INTO cash_balances (day, balance) VALUES (today, {balance});
         INSERT INTO cash_forecast (day, amount) VALUES (today + 91, 0); {more}"
    );
    steady(on_hand, &sql)
}

fn paid(shop: &Shop, column: &str) -> Vec<String> {
    shop.0.sql(&format!(
        "SELECT day, {column} FROM paycycle.cash_plan WHERE {column} <> 0 ORDER BY 1"
    ))
}

fn closing(shop: &Shop) -> String {
    let query =
        "SELECT balance, balance_with_orders FROM paycycle.cash_plan ORDER BY day DESC LIMIT 1";
    shop.0.sql(query).remove(0)
}

#[test]
fn an_order_stays_in_the_cash_plan_once_it_is_placed() {
    let shop = with_cash(70, 50_000, "UPDATE suppliers SET vat_rate = 0.19");
    let (before, planned) = (closing(&shop), paid(&shop, "planned_order_payments"));
    assert_eq!(planned[0], "2026-04-08|5081.30");

    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("open_orders.csv");
    shop.call("orders", &["--until", "2026-03-02", "--out", text(&file)]).succeeds();
    shop.0.call(&["import", text(&file)]).succeeds();
    let shop = shop.planned();
    assert_eq!(paid(&shop, "committed_payments"), planned[..1]);
    assert_eq!(
        (closing(&shop), paid(&shop, "planned_order_payments")),
        (before, planned[1..].to_vec())
    );

    let whole = shop.0.result();
    shop.call("run", &["--ledger"]).succeeds();
    assert_eq!(shop.0.result(), whole);
}

#[test]
fn an_open_order_is_paid_by_its_own_contract_and_amount() {
    let committed = |row: &str| {
        let shop = with_cash(
            9000,
            50_000,
            &format!(
                "INSERT INTO exchange_rates VALUES ('USD', today, 0.5);
                 INSERT INTO credit_terms (terms_id) VALUES ('30 ahead');
                 INSERT INTO credit_instalments (terms_id, instalment_no, share, net_days, counts_from)
                 VALUES ('30 ahead', 1, 0.3, 0, 'order'), ('30 ahead', 2, 0.7, 14, 'invoice');
                 INSERT INTO contracts (contract_id, sku, supplier_id, terms_id, unit_cost, order_cost, currency, valid_to)
                 VALUES ('ended', 'A', 'T', '30 ahead', 40, 0, 'USD', today - 9); {row}"
            ),
        );
        (paid(&shop, "committed_payments").join(" "), shop.findings("A"))
    };
    let open =
        |values: &str| committed(&format!("INSERT INTO open_orders VALUES ('A', 10, {values})"));
    assert_eq!(committed("UPDATE items SET on_order = 10").0, "2026-04-01|100.00");
    assert_eq!(open("today + 7, 'P', NULL, 77").0, "2026-04-08|77.00");
    assert_eq!(open("today + 7, 'P', 'ended'").0, "2026-03-23|140.00");
    assert_eq!([open("today - 5").0, open("today - 200").0], ["2026-04-01|100.00", ""]);
    let (paid, findings) = open("today, 'P', 'none'");
    assert_eq!(paid, "2026-04-01|100.00");
    assert_mentions(&findings, &["no sound contract \"none\"", "correct contract_id"]);
}

#[test]
fn purchases_in_the_forecast_count_only_where_they_are_more_than_the_orders() {
    let closing = |purchases: u32| {
        let sql = format!(
            "INSERT INTO open_orders VALUES ('A', 100, today);
             INSERT INTO cash_forecast (day, amount, can_wait) VALUES (today + 20, -{purchases}, true)"
        );
        closing(&with_cash(9000, 5000, &sql))
    };
    assert_eq!([closing(400), closing(3000)], ["4600.00|4000.00", "2000.00|2000.00"]);
}

#[test]
fn orders_that_break_the_limit_are_warned_of_with_their_interest() {
    let sql = "UPDATE financial_conditions SET loan_rate = 0.365, credit_limit = 100;
        INSERT INTO open_orders VALUES ('A', 100, today)";
    let shop = with_cash(9000, 0, sql);
    assert_eq!(closing(&shop), "0.00|-1062.87");
    assert_mentions(
        &shop.findings(""),
        &["orders_exceed_cash", "on 2026-04-01", "962.87 EUR on 2026-06-01"],
    );
    assert_eq!(with_cash(9000, 1000, sql).findings(""), "");

    shop.call("run", &["--count-planned-orders", "true"]).succeeds();
    assert_eq!(closing(&shop), "-1062.87|-1062.87");
}

#[test]
fn what_listed_orders_pay_after_the_horizon_is_named() {
    let unchecked = |lead_days: u32| {
        let shop =
            with_cash(0, 50_000, &format!("UPDATE contracts SET lead_time_days = {lead_days}"));
        shop.0.sql(
            "SELECT unchecked_order_amount / (SELECT sum(amount) FROM paycycle.purchase_orders) = 1,
                 unchecked_order_amount = 0 FROM paycycle.ledger_summary",
        )
    };
    assert_eq!([unchecked(7), unchecked(70)], [["f|t"], ["t|f"]]);
}
