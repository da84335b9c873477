//! What the docs promise to work.

use crate::support::Db;

#[test]
fn every_ready_query_runs_and_finds_something() {
    let db = Db::empty().with_generated(200).published();
    db.edit("UPDATE contracts SET min_order_qty = 999 WHERE contract_id = 'C1'; UPDATE contracts SET unit_cost = -1 WHERE contract_id = 'C2'");
    let db = db.published();
    let page = include_str!("../../docs/reference/queries.md");
    let queries: Vec<&str> =
        page.split("```sql").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    assert!(queries.len() >= 6);
    for query in queries {
        assert!(!db.sql(query).is_empty(), "{query}");
    }
}
