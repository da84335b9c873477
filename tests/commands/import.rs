//! Files as people really save them.

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use crate::support::{COMPANY, Db, Ended, execute, text};

const CONTRACTS: &str = "SELECT contract_id, supplier_id, terms_id, unit_cost, order_cost, valid_from FROM paycycle_input.contracts ORDER BY 1, valid_from";

fn import(db: &Db, name: &str, bytes: impl AsRef<[u8]>, flags: &[&str]) -> Ended {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    execute(db.command(&["import", text(&path)]).args(flags))
}

#[test]
fn every_way_of_saving_a_file_gives_the_clean_files_rows() {
    let db = Db::empty().migrated();
    let clean = "contract_id,sku,supplier_id,terms_id,unit_cost,order_cost,valid_from\nC1,A,007,Müller spécial,1234.5,1500,2025-04-03\nC2,A,007,net 30,0.125,20,2025-01-31\n";
    let utf16 = |order: fn(u16) -> [u8; 2], mark: &str| {
        format!("{mark}{}", clean.replace(',', "\t"))
            .encode_utf16()
            .flat_map(order)
            .collect::<Vec<u8>>()
    };
    let header = "Contract ID;SKU;Supplier-Id; terms id ;UnitCost;ORDER_COST;Valid From";
    let variants: Vec<Vec<u8>> = vec![
        clean.into(),
        clean.replace('\n', ",Remarks\n").into(),
        clean.replace(' ', "\u{a0}").into(),
        format!("\u{feff}{}", clean.replace('\n', "\r\n")).into(),
        clean.replace('\n', "\r").trim_end().into(),
        utf16(u16::to_le_bytes, "\u{feff}"),
        utf16(u16::to_be_bytes, "\u{feff}"),
        utf16(u16::to_le_bytes, ""),
        encoding_rs::WINDOWS_1252.encode(clean).0.into(),
        format!("Our contracts, spring 2025\n\n{}\n,,,,,,\n\n", clean.replace('\n', ",\n\n")).into(),
        format!("sep=;\n{header}\nC1;A;007;Müller spécial;1.234,50;1.500;03.04.2025\nC2;A;007;net 30;0,125;20;31.01.2025").into(),
        format!("{header}\nC1;A;=\"007\";Müller spécial;1 234,5 €;1 500;3/4/25\nC2; A ;007;net 30;0,125;20,00;31/1/25").into(),
        clean.replace("1234.5,1500,2025-04-03", "\"$1,234.50\",\"1,500\",4/3/2025").replace("2025-01-31", "1/31/2025 0:00").into(),
        clean.replace("2025-04-03", "3-Apr-25").replace("2025-01-31", "\"January 31, 2025\"").into(),
    ];
    for (index, bytes) in variants.iter().enumerate() {
        import(&db, "Contracts (2).CSV", bytes, &["--replace"]).succeeds();
        assert_eq!(
            db.sql(CONTRACTS),
            ["C1|007|Müller spécial|1234.5|1500|2025-04-03", "C2|007|net 30|0.125|20|2025-01-31"],
            "variant {index}"
        );
    }
}

#[test]
fn a_workbook_has_a_sheet_per_table() {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().set_name("Notes").unwrap().write(0, 0, "not a table").unwrap();
    let sheet = workbook.add_worksheet().set_name("Contracts").unwrap();
    sheet.write(0, 0, "Contracts in force").unwrap();
    sheet
        .write_row(
            2,
            1,
            [
                "Contract ID",
                "SKU",
                "Supplier ID",
                "Terms ID",
                "Unit cost",
                "Order cost",
                "Valid from",
            ],
        )
        .unwrap();
    sheet
        .write(4, 1, 1001)
        .unwrap()
        .write(4, 2, "A")
        .unwrap()
        .write_with_format(4, 3, 7, &Format::new().set_num_format("000"))
        .unwrap();
    sheet
        .write(4, 4, "net 30")
        .unwrap()
        .write(4, 5, 0.1 + 0.2)
        .unwrap()
        .write(4, 6, "1 500")
        .unwrap();
    sheet
        .write_with_format(
            4,
            7,
            ExcelDateTime::from_ymd(2025, 4, 3).unwrap(),
            &Format::new().set_num_format("mm/dd/yy"),
        )
        .unwrap();
    let sheet = workbook.add_worksheet().set_name("credit discounts").unwrap();
    sheet
        .write_row(0, 0, ["terms_id", "within_days", "discount_share"])
        .unwrap()
        .write_row(1, 0, ["T", "10", "2,5%"])
        .unwrap();

    let db = Db::empty().migrated();
    import(&db, "purchasing.xlsx", workbook.save_to_buffer().unwrap(), &[]).succeeds();
    assert_eq!(db.sql(CONTRACTS), ["1001|007|net 30|0.3|1500|2025-04-03"]);
    assert_eq!(db.sql("TABLE paycycle_input.credit_discounts"), ["T|10|0.025"]);
}

#[test]
fn a_workbook_is_read_as_it_looks() {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet().set_name("items").unwrap();
    sheet.write_row(0, 0, ["sku", "on_hand"]).unwrap().write_column(1, 0, ["A", "B", "C"]).unwrap();
    sheet.merge_range(1, 1, 2, 1, "12", &Format::new()).unwrap();
    let stale = workbook.add_worksheet().set_name("items (2)").unwrap().set_hidden(true);
    stale.write_row(0, 0, ["sku", "on_hand"]).unwrap().write_row(1, 0, ["A", "99"]).unwrap();

    let db = Db::empty().migrated();
    import(&db, "book.xlsx", workbook.save_to_buffer().unwrap(), &[]).succeeds();
    assert_eq!(
        db.sql("SELECT sku, on_hand FROM paycycle_input.items ORDER BY 1"),
        ["A|12", "B|12", "C|"]
    );
    import(&db, "items.xlsx", include_bytes!("../fixtures/uncalculated.xlsx"), &[])
        .fails(1, &["row 2, column on_hand", "recalculate"]);
    import(&db, "items.csv", "sku\n4.00638E+12\n", &[]).fails(1, &["rounded"]);
}

#[test]
fn what_is_truly_ambiguous_is_refused_with_the_flag_that_settles_it() {
    let db = Db::empty().migrated();
    let days = "day\n03/04/2025\n";
    import(&db, "holidays.csv", days, &[]).fails(1, &["row 2", "03/04/2025", "--date-order"]);
    import(&db, "holidays.csv", "day\n03/04/2025\n13/04/2025\n04/13/2025\n", &[])
        .fails(1, &["--date-order"]);
    import(&db, "holidays.csv", days, &["--date-order", "mdy"]).succeeds();
    assert_eq!(db.sql("TABLE paycycle_input.holidays"), ["2025-03-04"]);

    for file in ["sku,on_hand\nA,\"1,234\"\n", "sku;on_hand\nA;1,234\n", "sku\ton_hand\nA\t1.234\n"]
    {
        import(&db, "items.csv", file, &[]).fails(1, &["row 2, column on_hand", "--decimal"]);
    }
    for (file, flags, expected) in [
        ("sku;on_hand\nA;1,234\n", &["--decimal", "comma"][..], "1.234"),
        ("sku;on_hand\nA;1,234\n", &["--decimal", "point"], "1234"),
        ("sku,on_hand\nA,1.234\n", &[], "1.234"),
        ("sku,on_hand\nA,1.234\nB,\"0,5\"\n", &[], "1234"),
    ] {
        import(&db, "items.csv", file, flags).succeeds();
        assert_eq!(
            db.sql("SELECT on_hand FROM paycycle_input.items WHERE sku = 'A'"),
            [expected],
            "{file}"
        );
    }
}

#[test]
fn an_error_names_file_row_column_and_value_and_nothing_is_imported() {
    let db = Db::empty().with_company();
    let long = format!("sku,name\nA,{}\n", "x".repeat(3 << 20));
    let faults: [(&str, &str, &[&str]); 12] = [
        (
            "items.csv",
            "sku,on_hand\r\n\r\nZ,5\r\n\r\nY,lots\r\n",
            &["items.csv", "row 5", "column on_hand", "\"lots\""],
        ),
        (
            "items.csv",
            "sku,selling prise\nZ,5\n",
            &["\"selling prise\"", "nearest is selling_price", "--ignore-column"],
        ),
        ("items.csv", "sku,name,Name\nZ,a,b\n", &["twice"]),
        ("items.csv", "name,on_hand\nZ,5\n", &["lacks sku"]),
        ("items.csv", "sku,name\n,Zed\n", &["row 2, column sku"]),
        ("items.csv", "sku,name\nZ,Nuts, bolts\n", &["row 2, column 3", "\"bolts\""]),
        ("items.csv", "sku,name\nZ,\"Nuts\nY,Bolts\n", &["row 2", "never closed"]),
        ("items.csv", "Z,Zed\n", &["no header"]),
        ("items.csv", "", &["empty"]),
        ("items.csv", &long, &["row 2", "limit of 1 MiB"]),
        ("items.xlsx", "sku\n", &["not an xlsx workbook"]),
        ("contract.csv", "contract_id\n", &["most likely to contracts"]),
    ];
    for (name, file, words) in faults {
        import(&db, name, file, &["--replace"]).fails(1, words);
    }
    let stray_byte = ["sku,name\nY,Crème brûlée\nZ,Caf".as_bytes(), b"\xe9\n"].concat();
    import(&db, "items.csv", stray_byte, &[]).fails(1, &["row 3 is not valid UTF-8"]);
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("items.csv"), "sku\nZ\n").unwrap();
    std::fs::write(
        folder.path().join("price_breaks.csv"),
        "contract_id,min_qty,unit_cost\nB1,1,x\n",
    )
    .unwrap();
    db.call(&["import", text(folder.path())]).fails(1, &["price_breaks.csv"]);
    assert_eq!(
        db.sql("SELECT string_agg(sku, '' ORDER BY sku) FROM paycycle_input.items"),
        ["ABCD"]
    );
    import(&db, "items.csv", "sku,colour\nZ,red\n", &["--ignore-column", "Colour"]).succeeds();
}

#[test]
fn a_file_past_the_size_limit_is_refused_unread() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("items.csv");
    std::fs::File::create(&path).unwrap().set_len(9 << 30).unwrap();
    Db::empty().migrated().call(&["import", text(&path)]).fails(1, &["limit of 8 GiB"]);
}

#[test]
fn importing_twice_is_the_same_as_once() {
    let db = Db::empty().with_company().published();
    let once = db.result();
    db.call(&["import", COMPANY, &format!("{COMPANY}/demand_history.csv")]).succeeds();
    assert_eq!(db.published().result(), once);
}

#[test]
fn rows_replace_by_key_and_sets_as_a_whole() {
    let db = Db::empty().with_company();
    import(
        &db,
        "credit_interest.csv",
        "terms_id,days_late,annual_rate\ntiered,0,5%\nother,0,1%\n",
        &[],
    )
    .succeeds();
    assert_eq!(
        db.sql("TABLE paycycle_input.credit_interest ORDER BY 1"),
        ["other|0|0.01", "tiered|0|0.05"]
    );

    import(&db, "demand_history.csv", "sku,day,quantity\nC,2025-02-24,3\nC,2025-02-24,4\n", &[])
        .succeeds();
    assert_eq!(db.sql("SELECT count(*), sum(quantity) FILTER (WHERE day = '2025-02-24') FROM paycycle_input.demand_history"), ["13|7"]);

    let contract = |row: &str| {
        import(
            &db,
            "contracts.csv",
            format!(
                "contract_id,sku,supplier_id,terms_id,unit_cost,order_cost,valid_from,valid_to\n{row}\n"
            ),
            &[],
        )
    };
    contract("C1,C,S2,net 30,21,40,2024-02-01,2025-12-31").succeeds();
    contract("C1,C,S2,net 30,22,40,2026-01-01,").succeeds();
    assert_eq!(
        db.sql("SELECT unit_cost FROM paycycle_input.contracts WHERE sku = 'C' ORDER BY 1"),
        ["21", "22"]
    );
    import(&db, "suppliers.csv", "supplier_id\nS3\n", &["--replace"]).succeeds();
    assert_eq!(db.sql("SELECT (SELECT count(*) FROM paycycle_input.suppliers), count(*) FROM paycycle_input.contracts"), ["1|6"]);
}
