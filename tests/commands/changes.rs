//! The change list shows what a buyer must act on, and not the forecast's drift.

use crate::support::Db;

const CHANGES: &str = "SELECT contract_id, reason FROM paycycle.recommendation_changes ORDER BY 1";

#[test]
fn real_changes_are_listed_with_their_reasons_and_drift_is_not() {
    let db = Db::empty().with_company().published();
    assert_eq!(db.sql(CHANGES), [""; 0]);
    let quantity = || {
        db.sql("SELECT order_quantity FROM paycycle.current_recommendations WHERE sku = 'C'")
            .remove(0)
    };
    let after = |edit: &str| {
        db.edit(edit);
        db.run(&[]).succeeds();
        db.sql(CHANGES)
    };

    let before = quantity();
    assert_eq!(after("UPDATE demand_history SET quantity = quantity * 1.1"), [""; 0]);
    assert_ne!(quantity(), before);
    assert_eq!(
        after("UPDATE demand_history SET quantity = quantity * 3"),
        ["C1|the quantity changed with demand"]
    );
    assert_eq!(
        after("UPDATE contracts SET order_cost = 42 WHERE sku = 'C'"),
        ["C1|the quantity changed with the terms, costs or rates"]
    );
    assert_eq!(
        after(
            "UPDATE contracts SET terms_id = '2/10 net 30', min_order_qty = 5000, max_order_qty = 5000 WHERE sku = 'B'"
        ),
        ["B1|the payment policy changed"]
    );
    assert_eq!(
        db.sql(
            "SELECT old_payment_policy, new_payment_policy FROM paycycle.recommendation_changes"
        ),
        ["pay_on_due_date|take_discount"]
    );

    let moved = after("UPDATE contracts SET unit_cost = 9 WHERE contract_id = 'A2'");
    assert_eq!(moved[0], "A1|no longer a chosen source");
    assert!(moved[1].starts_with("A2|now a chosen source"), "{moved:?}");

    let renamed = after(
        "UPDATE contracts SET contract_id = 'D2' WHERE sku = 'D'; UPDATE contracts SET unit_cost = -1 WHERE contract_id = 'A1'",
    );
    let expected = [
        "A1|advice withdrawn: the contract has an error",
        "D1|advice withdrawn: the contract is no longer in force",
        "D2|new advice",
    ];
    assert_eq!(renamed, expected);
}
