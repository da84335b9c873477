//! What BI tools rely on.

use crate::support::Db;

#[test]
fn every_column_is_described_plainly_typed_and_named_beside_its_id() {
    let db = Db::empty().migrated();
    let columns = "FROM information_schema.columns c JOIN information_schema.views USING (table_schema, table_name) WHERE table_schema = 'paycycle'";
    let undescribed = db.sql(&format!("SELECT table_name, column_name {columns} AND col_description((table_schema || '.' || table_name)::regclass, ordinal_position) IS NULL"));
    assert_eq!(undescribed, [""; 0]);
    let moments =
        "(table_name IN ('payment_history', 'invoice_decisions') AND column_name LIKE '%\\_at')";
    let types = db.sql(&format!(
        "SELECT DISTINCT data_type {columns} AND NOT {moments} AND table_name <> 'runs' ORDER BY 1"
    ));
    assert_eq!(types, ["bigint", "boolean", "date", "integer", "numeric", "text"]);
    for (id, name) in [("sku", "item_name"), ("supplier_id", "supplier_name")] {
        let with = |column| {
            db.sql(&format!("SELECT table_name {columns} AND column_name = '{column}' ORDER BY 1"))
        };
        assert_eq!(with(id), with(name));
    }
}

#[test]
fn totals_agree_with_the_rows_beneath_them() {
    let db = Db::empty().with_generated(400);
    db.edit("UPDATE items SET item_order_cost = 900 WHERE sku IN (SELECT sku FROM contracts GROUP BY 1 HAVING count(*) > 1)");
    let db = db.published();
    let kinds = "SELECT count(DISTINCT payment_policy), count(DISTINCT currency), count(DISTINCT structure) > 1 FROM paycycle.planned_orders";
    assert_eq!(db.sql(kinds), ["5|3|t"], "the data must have something of everything");
    let violations = [
        // Each contract has advice or an error.
        "SELECT contract_id FROM paycycle_input.contracts EXCEPT SELECT contract_id FROM current_recommendations",
        "SELECT 1 FROM current_recommendations WHERE annual_saving <> saving_from_payment + saving_from_quantity OR annual_saving <> baseline_annual_cost - annual_cost",
        "SELECT 1 FROM current_recommendations WHERE reorder_point <> lead_time_demand + safety_stock",
        "SELECT 1 FROM current_recommendations WHERE (late_gain IS NOT NULL) <> (explanation LIKE '%over paying on time%') AND explanation NOT LIKE '%together with%'
             OR (late_gain IS NOT NULL) <> (payment_policy IN ('pay_late', 'settle_continuously'))",
        "SELECT 1 FROM current_recommendations r FULL JOIN planned_orders o USING (contract_id) WHERE r.chosen IS DISTINCT FROM (o.sku IS NOT NULL)",
        // A SKU counts once: its lots add up to its best single source, and what sharing gains.
        "SELECT 1 FROM (SELECT sku, sum(annual_cost) + min(plan_saving_over_single) AS cost FROM planned_orders GROUP BY 1) o
             JOIN (SELECT sku, min(annual_cost) AS cost FROM current_recommendations GROUP BY 1) r USING (sku) WHERE abs(o.cost - r.cost) > 0.001",
        "SELECT 1 FROM planned_orders o WHERE invoice_amount IS DISTINCT FROM
             (SELECT sum(principal + discount) FROM planned_payments p WHERE p.contract_id = o.contract_id AND kind = 'supplier_payment')",
        "SELECT 1 FROM planned_payments WHERE kind LIKE 'loan%' GROUP BY contract_id HAVING sum(principal * sign(cash_flow)) <> 0",
        "SELECT 1 FROM planned_payments WHERE scale(amount) <> CASE currency WHEN 'JPY' THEN 0 ELSE 2 END",
        "SELECT supplier_id, count(*), sum(annual_spend), sum(annual_saving), sum(working_capital_released) FROM planned_orders GROUP BY 1
             EXCEPT SELECT supplier_id, sku_count, annual_spend, annual_saving, working_capital_released FROM supplier_summary",
        "SELECT 1 FROM planned_cash_flow GROUP BY supplier_id, currency HAVING count(*) <> 26 OR min(week_start) <> '2025-03-03'",
    ];
    for query in violations {
        assert_eq!(
            db.sql(&format!("BEGIN; SET LOCAL search_path = paycycle; {query}; COMMIT")),
            [""; 0],
            "{query}"
        );
    }
}

#[test]
fn the_cash_flow_has_dated_orders_with_their_repeats_and_undated_ones_at_their_weekly_rate() {
    let db = Db::empty().with_company().published();
    // Bolts: 5,000 at the reorder point, which they start below, and so 50 days apart only from the
    // second order on. Those two fall on a weekend, and go on Friday. Each is paid 44 days after it is placed.
    let dated = db.sql("SELECT week_start, supplier_payments FROM paycycle.planned_cash_flow WHERE currency = 'USD' AND supplier_payments > 0 ORDER BY 1");
    assert_eq!(dated, ["2025-04-14|7250.00", "2025-05-19|7250.00", "2025-07-07|7250.00"]);
    // Anvils: 1,200 a year at 10.25, less 2%.
    let steady = db.sql("SELECT DISTINCT supplier_payments FROM paycycle.planned_cash_flow WHERE currency = 'EUR' AND supplier_id = '007'");
    assert_eq!(steady, ["231.17"]);
}
