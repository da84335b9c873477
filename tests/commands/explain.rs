//! `explain`, and what if.

use crate::support::{AS_OF, Db, Ended, assert_mentions, execute};

fn explain(db: &Db, args: &[&str]) -> Ended {
    execute(db.command(&["explain", "--as-of", AS_OF]).args(args))
}

#[test]
fn an_explanation_has_the_published_figures_and_their_reasons() {
    let db = Db::empty().with_company().published();
    let text = explain(&db, &["A1"]).succeeds();
    assert_mentions(
        &text,
        &[
            "unit_cost=10.25",
            "Stated on the item",
            "on the due date",
            "37.24%",
            "44.59%",
            "holding",
            "No bound",
            "supplier payment",
        ],
    );
    assert_mentions(
        &explain(&db, &["B1"]).succeeds(),
        &["limited by price_break", "0.9 EUR per USD"],
    );
    assert_mentions(
        &explain(&db, &["D1"]).succeeds(),
        &["Paying late gains", "over the best way to pay on time"],
    );
    assert_mentions(
        &explain(&db, &["A2"]).succeeds(),
        &["if this were the only source", "under A1"],
    );

    for published in db.sql(
        "SELECT contract_id, order_quantity, annual_cost FROM paycycle.current_recommendations",
    ) {
        let id = published.split('|').next().unwrap();
        let found = explain(&db, &[id, "--json"]).json();
        let text = |value: &serde_json::Value| value.as_str().unwrap().to_owned();
        assert_eq!(
            [id.to_owned(), text(&found["order_quantity"]), text(&found["annual_cost"])].join("|"),
            published
        );
        let parts: f64 = found["costs"]
            .as_array()
            .unwrap()
            .iter()
            .map(|part| text(&part["advised"]).parse::<f64>().unwrap())
            .sum();
        assert!((parts - text(&found["annual_cost"]).parse::<f64>().unwrap()).abs() < 0.001);
    }
}

#[test]
fn a_what_if_gives_what_a_run_gives_after_the_real_change_and_writes_nothing() {
    let db = Db::empty().with_company().published();
    let cost = |id: &str| {
        db.sql(&format!(
            "SELECT annual_cost FROM paycycle.current_recommendations WHERE contract_id = '{id}'"
        ))
        .remove(0)
    };
    for (id, sets, edit) in [
        (
            "C1",
            &["net_days=60"][..],
            "UPDATE credit_terms SET net_days = 60 WHERE terms_id = 'net 30'",
        ),
        ("D1", &["loan_rate=0.035"], "UPDATE financial_conditions SET loan_rate = 0.035"),
        ("A1", &["discount_share=3%"], "UPDATE credit_discounts SET discount_share = 0.03"),
        (
            "C1",
            &["within_days=5", "discount_share=0.01"],
            "INSERT INTO credit_discounts VALUES ('net 30', 5, 0.01)",
        ),
        (
            "B1",
            &["price_breaks.unit_cost=1.4", "exchange_rate=1.1"],
            "UPDATE price_breaks SET unit_cost = 1.4; UPDATE exchange_rates SET exchange_rate = 1.1",
        ),
        (
            "A2",
            &["terms_id=tiered", "holding_rate="],
            "UPDATE contracts SET terms_id = 'tiered' WHERE contract_id = 'A2'; UPDATE items SET holding_rate = NULL",
        ),
    ] {
        let args: Vec<&str> =
            [id, "--json"].into_iter().chain(sets.iter().flat_map(|set| ["--set", set])).collect();
        let found = explain(&db, &args).json();
        db.run(&[]).succeeds();
        assert_eq!(found["before"]["annual_cost"], cost(id), "{sets:?}");
        db.edit(edit);
        db.run(&[]).succeeds();
        assert_eq!(found["after"]["annual_cost"], cost(id), "{sets:?}");
        assert_ne!(found["after"]["annual_cost"], found["before"]["annual_cost"]);
    }
}

#[test]
fn a_what_if_that_cannot_be_done_says_why() {
    let db = Db::empty().with_company();
    assert_mentions(
        &explain(&db, &["C1", "--set", "net_days=60"]).succeeds(),
        &["Before", "After", "is worth"],
    );
    explain(&db, &["A1", "--set", "netdays=60"]).fails(2, &["credit_terms.net_days"]);
    explain(&db, &["A1", "--set", "unit_cost=9"])
        .fails(2, &["contracts.unit_cost or price_breaks.unit_cost"]);
    explain(&db, &["A1", "--set", "loan_rate=7"]).fails(2, &["0.05 for 5%"]);
    explain(&db, &["D1", "--set", "annual_rate=0.1"]).fails(2, &["2 rows", "days_late"]);
    explain(&db, &["nobody"]).fails(1, &["\"nobody\""]);
    db.call(&["explain", "A2", "--as-of", "2024-01-20"]).fails(1, &["not in force"]);
    db.edit("UPDATE contracts SET pack_size = 0");
    explain(&db, &["A1"]).fails(1, &["gets no advice", "pack_size"]);
    assert_mentions(
        &explain(&db, &["A1", "--set", "pack_size=6"]).succeeds(),
        &["Without the change, the contract gets no advice"],
    );
}
