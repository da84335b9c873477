//! The page and the workbook.

use calamine::{Data, Reader, Xlsx};

use crate::support::{Db, assert_mentions, text};

const HOSTILE: &str = "=cmd|'<script src=\"//x\">'!A0 & more";

fn report(db: &Db, name: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    db.call(&["report", "--out", text(&path)]).succeeds();
    std::fs::read(path).unwrap()
}

fn company_with_hostile_names() -> Db {
    let db = Db::empty().with_company();
    db.edit(&format!("UPDATE items SET name = $x${HOSTILE}$x$; UPDATE suppliers SET name = $x${HOSTILE}$x$; UPDATE contracts SET terms_id = $x${HOSTILE}$x$ WHERE contract_id = 'A2'"));
    db.published()
}

#[test]
fn the_page_stands_alone_and_keeps_users_text_as_text() {
    let db = company_with_hostile_names();
    let page = String::from_utf8(report(&db, "r.html")).unwrap();
    let saving = db
        .sql("SELECT to_char(sum(annual_saving), 'FM999,999') FROM paycycle.planned_orders")
        .remove(0);
    assert_mentions(
        &page,
        &[
            &format!(">{saving}<"),
            "modelled",
            "Working capital released",
            "Cash by week in USD",
            "<polyline",
            "unknown terms",
            "script src=",
        ],
    );
    for forbidden in ["<script", "http:", "https:", "href=", "url(", "@import", "NaN", "No curve"] {
        assert!(!page.contains(forbidden), "{forbidden}");
    }
}

#[test]
fn a_curve_is_left_out_once_its_inputs_have_changed() {
    let db = Db::empty().with_company().published();
    db.edit("UPDATE contracts SET order_cost = 1 WHERE sku = 'D'");
    assert_eq!(String::from_utf8(report(&db, "r.html")).unwrap().matches("No curve").count(), 1);
}

#[test]
fn the_workbook_has_every_view_with_numbers_as_numbers_and_text_as_text() {
    let db = company_with_hostile_names();
    let mut workbook = Xlsx::new(std::io::Cursor::new(report(&db, "r.xlsx"))).unwrap();
    for view in db.sql("SELECT viewname FROM pg_views WHERE schemaname = 'paycycle'") {
        let rows = workbook.worksheet_range(&view).unwrap().height() - 1;
        assert_eq!(
            [rows.to_string()],
            *db.sql(&format!("SELECT count(*) FROM paycycle.{view}")),
            "{view}"
        );
        assert!(workbook.worksheet_formula(&view).unwrap().is_empty());
    }
    let suppliers = workbook.worksheet_range("supplier_summary").unwrap();
    let row = suppliers.rows().find(|row| row[0] == Data::String("007".to_owned())).unwrap();
    assert_eq!(row[1..3], [Data::String(HOSTILE.to_owned()), Data::Float(2.0)]);
}

#[test]
fn a_result_with_nothing_to_order_still_makes_a_report() {
    let db = Db::empty().with_company();
    db.call(&["report", "--out", "never.html"]).fails(1, &["nothing has been published"]);
    db.edit("UPDATE items SET annual_demand = 0");
    assert_mentions(
        &String::from_utf8(report(&db.published(), "r.html")).unwrap(),
        &["No SKU gains"],
    );
}

#[test]
fn a_sheet_that_is_cut_short_says_so() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("r.xlsx");
    let ended = Db::empty().with_company().published().call(&[
        "report",
        "--out",
        text(&path),
        "--sheet-rows",
        "4",
    ]);
    assert_mentions(&ended.stderr, &["current_recommendations has only the first 4 rows"]);
    assert!(!ended.stderr.contains("planned_orders"));
    let mut workbook: Xlsx<_> = calamine::open_workbook(&path).unwrap();
    assert_eq!(workbook.worksheet_range("current_recommendations").unwrap().height(), 5);
    assert_mentions(
        &format!("{:?}", workbook.worksheet_range("Summary").unwrap()),
        &["current_recommendations has only"],
    );
}
