//! Files as people, spreadsheets and database tools save them.

use rust_xlsxwriter::Workbook;

use crate::support::{Db, assert_mentions, text};

const CASES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/files");

/// The ambiguous cases, each with words that name its cause. All others must be read.
const REFUSED: [(&str, &str); 12] = [
    ("cur-code-conflict", "the row's currency is EUR"),
    ("date-ddmmyy", "--date-order"),
    ("date-yy-mm-dd", "--date-order ymd"),
    ("id-rounded-de", "rounded"),
    ("pct-header", "--rates"),
    ("pct-mixed", "--rates"),
    ("shift-thousands", "may be one number"),
    ("stray-quote-csv", "stray quote"),
    ("validto-99", "four digits"),
    ("x-formula-xlsxwriter", "recalculate"),
    ("x-id-18", "rounded"),
    ("x-merged-qty", "merged"),
];

#[test]
fn each_kind_of_file_gives_its_rows_or_says_why_it_is_ambiguous() {
    let db = Db::empty().migrated();
    for line in include_str!("../cases/files/expected.jsonl").lines() {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let folder = case["folder"].as_str().unwrap();
        let ended = db.call(&["import", "--replace", &format!("{CASES}/{folder}")]);
        if let Some((_, cause)) = REFUSED.iter().find(|(refused, _)| *refused == folder) {
            assert_eq!(case["may_refuse"], true, "{folder}");
            ended.fails(1, &[folder, "row ", cause]);
            continue;
        }
        ended.succeeds();
        let rows: Vec<Vec<Option<String>>> = serde_json::from_value(case["rows"].clone()).unwrap();
        let line = |row: Vec<Option<String>>| {
            row.into_iter().map(Option::unwrap_or_default).collect::<Vec<_>>().join("|")
        };
        let expected: Vec<String> =
            rows.into_iter().map(|row| line(row).replace("True", "t")).collect();
        assert_eq!(db.sql(case["query"].as_str().unwrap()), expected, "{folder}");
    }
}

/// The text of the first block in the docs that starts with `start`.
fn block(start: &str) -> &'static str {
    let blocks = include_str!("../../docs/guides/import.md").split("```").skip(1).step_by(2);
    blocks
        .filter_map(|block| Some(block.split_once('\n')?.1))
        .find(|text| text.starts_with(start))
        .unwrap()
}

#[test]
fn the_docs_take_an_export_with_foreign_headings_to_a_payment_run() {
    let db = Db::empty().migrated();
    let folder = tempfile::tempdir().unwrap();
    let [export, settings] =
        ["OP-Liste 2026-03-02.csv", "paycycle.toml"].map(|name| folder.path().join(name));
    std::fs::write(&export, block("Offene Posten")).unwrap();
    let refused =
        db.call(&["import", text(&export), "--table", "open_invoices"]).fails(1, &["--column"]);
    let without_notes = |text: &str| {
        text.lines().filter(|line| !line.starts_with('#')).collect::<Vec<_>>().join("\n")
    };
    assert_eq!(without_notes(&refused.stdout), without_notes(block("# Put this")));

    std::fs::write(&settings, block("[[import]]")).unwrap();
    let call = |args: &[&str]| db.call(&[args, &["--config", text(&settings)]].concat());
    call(&["import", text(folder.path())]).succeeds();
    let as_of = ["--as-of", "2026-03-02", "--payment-days", "fri"];
    call(&[&["run"], &as_of[..]].concat()).succeeds();
    let printed = call(&[&["payments"], &as_of[..]].concat()).succeeds();
    assert_mentions(&printed, &block("Payment run").lines().collect::<Vec<_>>());

    #[cfg(feature = "embedded")]
    {
        let files = [&["payments", "--files", text(&export)], &as_of[..]].concat();
        assert_mentions(
            &call(&files).succeeds(),
            &block("Payment run").lines().collect::<Vec<_>>(),
        );
    }
    call(&["payments", "--files", text(folder.path()), "--out", text(&export)])
        .fails(2, &["one of the input files"]);
}

#[test]
fn an_amount_is_held_against_the_currency_that_comes_with_it() {
    let db = Db::empty().migrated();
    let folder = tempfile::tempdir().unwrap();
    let import = |name: &str, content: &str| {
        std::fs::write(folder.path().join(name), content).unwrap();
        db.call(&["import", text(folder.path())])
    };
    let contracts = "contract_id,sku,supplier_id,terms_id,unit_cost,order_cost\nC,A,S,T,5 kr,1\nD,A,S,T,US$2,1\n";
    import("contracts.csv", contracts).fails(1, &["--currency"]);
    import(
        "financial_conditions.csv",
        "valid_from,reporting_currency,deposit_rate,loan_rate\n2025-01-01,NOK,0,0\n",
    )
    .succeeds();
    assert_eq!(
        db.sql("SELECT currency FROM paycycle_input.contracts ORDER BY contract_id"),
        ["", "USD"]
    );
    import("price_breaks.csv", "contract_id,min_qty,unit_cost\nC,9,4 kr\nD,9,1 kr\n")
        .fails(1, &["row 3", "must be in USD"]);
}

#[test]
fn sheets_that_share_keys_may_be_copies_so_the_user_chooses() {
    let db = Db::empty().with_company();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("items.xlsx");
    let import = |skus: [&str; 2], flags: &[&str]| {
        let mut workbook = Workbook::new();
        for (name, sku) in ["Cups", "Mugs"].into_iter().zip(skus) {
            let sheet = workbook.add_worksheet().set_name(name).unwrap();
            sheet.write_row(0, 0, ["sku", "name"]).unwrap().write_row(1, 0, [sku, name]).unwrap();
        }
        workbook.save(&path).unwrap();
        db.call(&[&["import", text(&path)], flags].concat())
    };
    let names =
        || db.sql("SELECT name FROM paycycle_input.items WHERE sku IN ('A', 'B') ORDER BY sku");
    import(["A", "B"], &[]).succeeds();
    assert_eq!(names(), ["Cups", "Mugs"]);
    import(["B", "B"], &[]).fails(1, &["\"Mugs\"", "old copy", "--table"]);
    import(["B", "B"], &["--table", "cups=items"]).succeeds();
    assert_eq!(names(), ["Cups", "Cups"]);
}
