//! The user's own headings.

use super::{Trial, draft_mappings, file};

const MAPPING: &str = r#"
    [[import]]
    table = "open_invoices"
    file = "op liste*.csv"
    reverse_signs = true
    columns = { "Beleg-Nr." = "invoice_id", Kreditor = "supplier_id", Offen = "open_amount", "Skonto" = "discount_amount", "Skonto %" = "ignore" }
"#;

fn export() -> Trial {
    file(
        "OP Liste 2026-03-02.csv",
        "Offene Posten, März\n\nBeleg-Nr.;Kreditor;Offen;Skonto %;Skonto\n17;70012;-1.190,00;2;23,80\n",
    )
}

#[test]
fn flags_and_a_mapping_say_the_same() {
    export().mapped(MAPPING).gives(&["17|70012|1190|23.8"]);
    export()
        .with(&["--table", "open_invoices", "--reverse-signs", "--ignore-other-columns"])
        .with(&["--column", "beleg nr=invoice_id", "--column", "#2=supplier_id"])
        .with(&[
            "--column",
            "Offen=open_invoices.open_amount",
            "--column",
            "Skonto=discount_amount",
        ])
        .gives(&["17|70012|1190|23.8"]);
    export()
        .mapped(MAPPING)
        .with(&["--keep-signs", "--ignore-column", "Skonto"])
        .gives(&["17|70012|-1190"]);
}

#[test]
fn the_draft_guesses_no_column_and_works_once_it_is_filled_in() {
    let trial = export().with(&["--table", "open_invoices"]);
    let folder = tempfile::tempdir().unwrap();
    let draft = draft_mappings(&trial.sources(folder.path()).unwrap()).concat();
    assert!(draft.contains("file = \"OP Liste*.csv\""), "{draft}");
    assert!(draft.contains("\"Offen\" = \"\"  # such as \"-1.190,00\""), "{draft}");
    export().mapped(&draft).refuses(&["has no column yet"]);
    let filled = ["invoice_id", "supplier_id", "open_amount", "ignore", "discount_amount"]
        .iter()
        .fold(draft.replace("# reverse", "reverse"), |draft, name| {
            draft.replacen("= \"\"", &format!("= {name:?}"), 1)
        });
    export().mapped(&filled).gives(&["17|70012|1190|23.8"]);
}

#[test]
fn a_mapping_that_does_not_fit_refuses() {
    export().refuses(&["--table"]);
    export()
        .mapped(&MAPPING.replace("open_amount", "open_amont"))
        .refuses(&["nearest is open_amount"]);
    export()
        .mapped(&MAPPING.replace("Kreditor =", "Sperre = \"on_hold\", Kreditor ="))
        .refuses(&["no \"Sperre\"", "on_hold"]);
    export().mapped(&MAPPING.replace("\"ignore\"", "\"open_amount\"")).refuses(&["twice"]);
    export()
        .mapped(MAPPING)
        .with(&["--table", "cash.csv=cash_forecast"])
        .refuses(&["no file or sheet holds it"]);
    file("items.csv", "sku\n").with(&["--reverse-signs=items"]).refuses(&["no signs"]);
}

#[test]
fn a_heading_that_stands_twice_is_named_by_its_place() {
    let twice = || file("items.csv", "sku,on_hand,on_hand\nA,1,2\n");
    twice().refuses(&["twice", "#3"]);
    twice().with(&["--ignore-column", "#3"]).gives(&["A|1"]);
    twice().with(&["--column", "#2=on_order"]).gives(&["A|2|1"]);
}
