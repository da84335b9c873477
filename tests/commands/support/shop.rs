//! A company whose every SKU sells about 10 a day, for tests to change.

use super::{Db, Ended};

pub const TODAY: &str = "2026-03-02";

pub struct Shop(pub Db);

impl Shop {
    /// Each SKU has two years of history, a lead time of 14 days, and a contract with its own name.
    pub fn selling(skus: &[&str]) -> Self {
        let db = Db::empty().migrated();
        let skus = format!("unnest(ARRAY['{}']) AS sku", skus.join("', '"));
        db.edit(&format!(
            "INSERT INTO financial_conditions VALUES ('2020-01-01', 'EUR', 0.03, 0.09);
             INSERT INTO suppliers VALUES ('S'), ('T');
             INSERT INTO credit_terms VALUES ('net 30', 30);
             INSERT INTO items (sku, holding_rate) SELECT sku, 0.2 FROM {skus};
             INSERT INTO contracts (contract_id, sku, supplier_id, terms_id, unit_cost, order_cost, lead_time_days)
             SELECT sku, sku, 'S', 'net 30', 10, 45, 14 FROM {skus};
             INSERT INTO demand_history
             SELECT sku, date '{TODAY}' - back, 5 + get_byte(decode(md5(back::text), 'hex'), 0) % 11
             FROM {skus}, generate_series(1, 730) AS back"
        ));
        Self(db)
    }

    pub fn with(self, sql: &str) -> Self {
        self.0.edit(&sql.replace("today", &format!("date '{TODAY}'")));
        self
    }

    pub fn call(&self, command: &str, args: &[&str]) -> Ended {
        self.0.call(&[&[command, "--as-of", TODAY], args].concat())
    }

    pub fn planned(self) -> Self {
        self.call("run", &["--force"]).succeeds();
        self
    }

    pub fn advice(&self, contract_id: &str, column: &str) -> String {
        let query = format!(
            "SELECT {column} FROM paycycle.current_recommendations WHERE contract_id = '{contract_id}'"
        );
        self.0.sql(&query).remove(0)
    }

    pub fn figure(&self, contract_id: &str, column: &str) -> f64 {
        self.advice(contract_id, column).parse().unwrap()
    }

    pub fn order(&self, sku: &str, columns: &str) -> Vec<String> {
        self.0.sql(&format!(
            "SELECT {columns} FROM paycycle.planned_orders WHERE sku = '{sku}' ORDER BY lot_no"
        ))
    }

    /// The code and message of each finding about a SKU, or with "" about none.
    pub fn findings(&self, sku: &str) -> String {
        let query = format!(
            "SELECT code || ': ' || message FROM paycycle.current_problems WHERE coalesce(sku, '') = '{sku}' ORDER BY 1"
        );
        self.0.sql(&query).join("\n")
    }
}

#[track_caller]
pub fn assert_about(found: f64, expected: f64, share: f64) {
    assert!((found / expected - 1.0).abs() <= share, "{found} is not within {share} of {expected}");
}
