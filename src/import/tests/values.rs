//! Single values, in the light of their column and their file.

use super::{Trial, file};

const CONTRACT: &str = "contract_id;sku;supplier_id;terms_id;order_cost;unit_cost";

fn contracts(more: &str, rows: &[&str]) -> Trial {
    let rows = rows.iter().map(|row| format!("C;A;S;T;0;{row}\n"));
    file("contracts.csv", format!("{CONTRACT}{more}\n{}", String::from_iter(rows)))
}

fn days(dates: &[&str]) -> Trial {
    file("holidays.csv", format!("day\n{}\n", dates.join("\n")))
}

#[test]
fn a_price_keeps_its_currency() {
    contracts("", &["JPY 1200", "£3"]).gives(&["C|A|S|T|1200|0|JPY", "C|A|S|T|3|0|GBP"]);
    contracts("", &["12,50 Dkr"]).gives(&["C|A|S|T|12.5|0|DKK"]);
    contracts(" (USD)", &["12"]).gives(&["C|A|S|T|12|0|USD"]);
    contracts("", &["12 €"]).reporting_in("EUR").gives(&["C|A|S|T|12|0"]);
    contracts("", &["$12"]).reporting_in("CAD").gives(&["C|A|S|T|12|0"]);
    contracts(";currency", &["$12;aud", "5;€"]).gives(&["C|A|S|T|12|0|AUD", "C|A|S|T|5|0|EUR"]);
    contracts("", &["¥1200"]).with(&["--currency", "jpy"]).gives(&["C|A|S|T|1200|0|JPY"]);
}

#[test]
fn a_currency_that_is_in_doubt_refuses() {
    contracts("", &["¥1200"]).refuses(&["row 2, column unit_cost", "JPY or CNY", "--currency"]);
    contracts("", &["$12"]).reporting_in("EUR").refuses(&["--currency"]);
    contracts("", &["$12", "€12"]).refuses(&["row 3", "give each row a currency"]);
    contracts(";currency", &["$12;EUR"]).refuses(&["the row's currency is EUR"]);
    contracts(" (EUR)", &["USD 12"]).refuses(&["its heading says EUR"]);
    file("items.csv", "sku;selling_price\nA;$12\n")
        .reporting_in("EUR")
        .refuses(&["must be in EUR"]);
    file("items.csv", "sku;selling_price\nA;£12\nB;12 €\n").refuses(&["row 3", "GBP"]);
    let mut breaks =
        file("price_breaks.csv", "contract_id;min_qty;unit_cost\nC;5;€9\n").reporting_in("EUR");
    breaks.stored.by_contract.insert("C".to_owned(), "USD".to_owned());
    breaks.refuses(&["must be in USD"]);
}

#[test]
fn a_heading_or_a_title_may_name_the_currency_but_no_thousands() {
    let ledger = |title: &str, heading: &str| {
        file("open_invoices.csv", format!("{title}\ninvoice_id;supplier_id;{heading}\nR;S;9\n"))
            .with(&["--column", &format!("{heading}=open_amount")])
            .reporting_in("EUR")
    };
    for heading in ["USD Amount", "Amount (USD) open", "Amount/USD", "US$-Betrag"] {
        ledger("In GBP", heading).gives(&["R|S|9|USD"]);
    }
    for title in ["All amounts in USD", "Währung:;USD", "Open items (in US$)"] {
        ledger(title, "Open").gives(&["R|S|9|USD"]);
    }
    for title in ["Suppliers in Thousand Oaks", "AMD Trading", "Currency: ALL"] {
        ledger(title, "ALL OPEN").gives(&["R|S|9"]);
    }
    for (title, heading) in
        [("in TEUR", "Open"), ("In USD thousands", "Open"), ("", "Open (£'000)"), ("", "k€")]
    {
        ledger(title, heading).refuses(&["open_amount is in thousands"]);
    }
    file("open_invoices.csv", "In EUR\ninvoice_id;supplier_id;open_amount;currency\nR;S;9;USD\n")
        .gives(&["R|S|9|USD"]);
}

#[test]
fn a_unit_must_suit_its_column() {
    contracts(";min_order_qty;Lead time (days)", &["1;12 pcs;5 Tage"]).gives(&["C|A|S|T|1|0|12|5"]);
    contracts(";min_order_qty;lead_time_days", &["1;12 pcs;5 Tage"]).gives(&["C|A|S|T|1|0|12|5"]);
    for wrong in [";min_order_qty", ";lead_time_days"] {
        contracts(wrong, &["1;5 KGS"]).refuses(&["unit"]);
    }
    contracts(";lead_time_days", &["1;2 weeks"]).refuses(&["not a number"]);
    contracts("", &["5%"]).refuses(&["percentage"]);
    contracts(" (000s)", &["5"]).refuses(&["no column"]);
}

#[test]
fn a_rate_is_a_percentage_only_where_the_file_says_so() {
    let rates = |heading: &str, [first, second]: [&str; 2]| {
        file("items.csv", format!("sku;{heading}\nA;{first}\nB;{second}\n"))
    };
    for heading in ["Holding rate (%)", "holding_rate in %", "holding_rate_pct"] {
        rates(heading, ["18", "0.5"]).gives(&["A|0.18", "B|0.005"]);
        rates(heading, ["0.18", "0.5"]).refuses(&["row 3", "--rates"]);
    }
    rates("holding_rate %", ["0.18", "0.5"])
        .with(&["--rates", "fraction"])
        .gives(&["A|0.18", "B|0.5"]);
    rates("holding_rate", ["18%", "0.2"]).gives(&["A|0.18", "B|0.2"]);
    rates("holding_rate", ["0.5", "2%"]).refuses(&["row 2", "--rates"]);
    rates("holding_rate", ["0.5", "2%"])
        .with(&["--rates", "percent"])
        .gives(&["A|0.005", "B|0.02"]);
    file("items.csv", "sku;holding_rate;selling_price\n;%;EUR\nA;18;5\n").gives(&["A|5|0.18"]);
}

#[test]
fn a_short_date_is_refused_where_its_year_may_come_first() {
    days(&["31-01-26", "02-02-26"]).gives(&["2026-01-31", "2026-02-02"]);
    days(&["26/01/26", "25/02/26"]).gives(&["2026-01-26", "2026-02-25"]);
    days(&["310126", "010226"]).gives(&["2026-01-31", "2026-02-01"]);
    for dates in [
        ["25-03-26", "25-03-24"],
        ["25/03/04", "25/03/31"],
        ["25.03.04", "25.03.05"],
        ["250304", "250305"],
    ] {
        days(&dates).refuses(&["row 2", "--date-order ymd"]);
    }
    days(&["250304"]).with(&["--date-order", "ymd"]).gives(&["2025-03-04"]);
}

#[test]
fn an_end_that_stands_for_none_is_none() {
    for none in [
        "00.00.0000",
        "0000-00-00 00:00:00",
        "0",
        "1900-01-01",
        "1753-01-01",
        "01.01.0001",
        "NaT",
        "1/0/1900",
    ] {
        contracts(";valid_to", &[&format!("1;{none}")]).gives(&["C|A|S|T|1|0"]);
    }
    contracts(";valid_to", &["1;31.12.9999"]).gives(&["C|A|S|T|1|0|9999-12-31"]);
    contracts(";valid_to", &["1;31-DEC-99"]).refuses(&["1999", "four digits"]);
    days(&["00.00.0000"]).refuses(&["needs one"]);
}

#[test]
fn an_empty_box_among_crosses_is_a_no() {
    let terms = |rows: &str| {
        file("credit_terms.csv", format!("terms_id,net_days,partial_payments\n{rows}"))
    };
    terms("A,1,\nB,2,X\n").gives(&["A|1|false", "B|2|true"]);
    terms("A,1,\nB,2,oui\nC,3,FALSCH\n").gives(&["A|1", "B|2|true", "C|3|false"]);
    terms("A,1,✓\nB,2,x\n").refuses(&["ticks and crosses"]);
}

#[test]
fn ids_that_look_the_same_are_the_same() {
    file("items.csv", "sku\nCafe\u{301}\nA\u{200b}\u{ad}1\n'007\n't Huys\n1E5\nNA\nB\0\0\n")
        .gives(&["Café", "A1", "007", "'t Huys", "1E5", "NA", "B"]);
    file("items.csv", "sku\nA\u{200d}1\u{200c}\nمی\u{200c}ز\n").gives(&["A1", "می\u{200c}ز"]);
    for lost in ["4E+12", "4,01E12", "4,00638e+12", "1.234567890123457E17", "#N/A"] {
        file("items.csv", format!("sku;name\n{lost};x\n")).refuses(&["row 2, column sku"]);
    }
}

#[test]
fn a_dash_is_zero_only_where_it_can_be() {
    contracts(";min_order_qty;max_order_qty", &[" € -   ; -   ; -   ", "1;-;-"])
        .reporting_in("EUR")
        .gives(&["C|A|S|T|0|0|0", "C|A|S|T|1|0"]);
    contracts("", &["-"]).refuses(&["needs one"]);
    for dash in ["-", "–", "—"] {
        file("demand_history.csv", format!("sku,day,quantity\nA,2025-03-04,{dash}\n"))
            .gives(&["A|2025-03-04|0"]);
    }
}

#[test]
fn a_code_page_is_taken_only_where_the_text_shows_it() {
    let named = |name: &[u8]| file("items.csv", [b"sku;name\nA;", name, b"\n"].concat());
    named(b"M\xfcller").gives(&["A|Müller"]);
    named(b"\xa3\xf3d\x9f").gives(&["A|Łódź"]);
    // A lone sign, two Chinese words, and Müller from DOS and from a Mac.
    for name in
        [&b"\xb5m filter"[..], b"\xbf\xdc\xb9\xc2\xb7\xbe\xbc\xc9", b"M\x81ller", b"M\x9fller"]
    {
        named(name).refuses(&["--encoding"]);
    }
    named(b"M\x9fller").with(&["--encoding", "macintosh"]).gives(&["A|Müller"]);
}

#[test]
fn terms_and_weekdays_stay_text_and_a_share_may_be_a_percentage() {
    file(
        "credit_terms.csv",
        "terms_id,terms_text\n30/60/90,30/60/90\nB,\"50% deposit, balance net 30\"\n",
    )
    .gives(&["30/60/90|30/60/90", "B|50% deposit, balance net 30"]);
    file("credit_instalments.csv", "terms_id;instalment_no;share\nT;1;33,333 %\n")
        .gives(&["T|1|0.33333"]);
    file("suppliers.csv", "supplier_id,order_days\nS,\"mon,thu\"\n").gives(&["S|mon,thu"]);
    file("suppliers.csv", "supplier_id,order_days\nS,mon,thu\n").refuses(&["put quotes around"]);
}
