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

#[test]
fn the_docs_name_every_public_column() {
    let db = Db::empty().migrated();
    let columns = |tables: &str| {
        db.sql(&format!(
            "SELECT DISTINCT column_name FROM information_schema.columns WHERE {tables}"
        ))
    };
    let inputs = (include_str!("../../docs/inputs.md"), columns("table_schema = 'paycycle_input'"));
    let outputs = (
        include_str!("../../docs/outputs.md"),
        columns("table_name IN (SELECT viewname FROM pg_views WHERE schemaname = 'paycycle')"),
    );
    for (page, columns) in [inputs, outputs] {
        let missing: Vec<&String> =
            columns.iter().filter(|column| !page.contains(&format!("`{column}`"))).collect();
        assert!(columns.len() > 40 && missing.is_empty(), "{missing:?}");
    }
}
