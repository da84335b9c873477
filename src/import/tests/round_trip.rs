//! Any table, written in any supported spelling, reads back the same.

use chrono::{Days, NaiveDate};
use itertools::Itertools;
use rand::rngs::ChaCha8Rng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rust_decimal::Decimal;
use rust_xlsxwriter::{Format, Workbook};
use strum::IntoEnumIterator;

use super::{TODAY, Trial, file};
use crate::inputs::{Column, Kind, Table};

#[derive(Clone)]
enum Value {
    None,
    Text(String),
    Number(Decimal),
    Date(NaiveDate),
    Flag(bool),
}

fn pick<T: Copy>(random: &mut ChaCha8Rng, among: &[T]) -> T {
    *among.choose(random).unwrap()
}

fn value(random: &mut ChaCha8Rng, column: Column, row: usize) -> Value {
    let text = |text: &str| Value::Text(text.to_owned());
    let number = |digits, scale| Value::Number(Decimal::new(digits, scale).normalize());
    match column.kind {
        _ if !column.is_required && random.random_bool(0.3) => Value::None,
        Kind::Id => Value::Text(format!(
            "{}{row}",
            pick(random, &["00", "A-", "2/10 net 3", "1,5", "é", "3.1."])
        )),
        Kind::Currency => text("EUR"),
        Kind::Choice(choices) => text(pick(random, choices)),
        Kind::Date => Value::Date(TODAY - Days::new(random.random_range(0..900))),
        Kind::Flag => Value::Flag(random.random()),
        _ if column.kind.is_fraction() => number(random.random_range(1..9999), 4),
        kind if kind.is_whole() => number(random.random_range(1..2000), 0),
        Kind::Signed if row % 3 == 2 => number(-random.random_range(1..1_000_000), 2),
        kind if kind.is_number() => {
            number(random.random_range(1..100_000_000), random.random_range(0..4))
        }
        _ => text(pick(
            random,
            &[
                "Mug, large",
                "12\" pipe",
                "\"Jumbo\"",
                "a;b|c\td",
                "Müller & Söhne",
                "two\nlines",
                "mon,thu",
                "30/60/90",
            ],
        )),
    }
}

/// One program's habits.
struct Style {
    point: &'static str,
    thousands: &'static str,
    negative: &'static str,
    money: &'static str,
    has_percent: bool,
    date: &'static str,
    flags: [&'static str; 2],
}

impl Style {
    fn new(random: &mut ChaCha8Rng) -> Self {
        let (point, thousands) = pick(
            random,
            &[(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\u{a0}")],
        );
        let dates = [
            "%F",
            "%d.%m.%Y",
            "%d/%m/%Y",
            "%-m/%-d/%Y",
            "%m/%d/%y",
            "%d-%m-%y",
            "%Y%m%d",
            "%d-%b-%y",
            "%B %-d, %Y",
            "%FT00:00:00Z",
            "%a %-d %b %Y 9:15 AM",
        ];
        Self {
            point,
            thousands,
            negative: pick(random, &["-_", "(_)", "_-"]),
            money: pick(random, &["_", "_", "€_", "_ €", "EUR _"]),
            has_percent: random.random(),
            date: pick(random, &dates),
            flags: pick(random, &[["false", "true"], ["N", "Y"], ["0", "1"], ["FALSCH", "WAHR"]]),
        }
    }

    fn write(&self, value: &Value, column: Column) -> String {
        match value {
            Value::None => String::new(),
            Value::Text(text) => text.clone(),
            Value::Date(date) => date.format(self.date).to_string(),
            &Value::Flag(flag) => self.flags[usize::from(flag)].to_owned(),
            Value::Number(rate) if column.kind.is_fraction() && self.has_percent => {
                format!("{}%", (rate * Decimal::ONE_HUNDRED).normalize()).replace('.', self.point)
            }
            Value::Number(number) => {
                let plain = number.abs().to_string();
                let (whole, decimals) = plain.split_at(plain.find('.').unwrap_or(plain.len()));
                let mut groups = whole.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
                let text = groups.join(self.thousands) + &decimals.replace('.', self.point);
                let text = if column.is_money() { self.money.replace('_', &text) } else { text };
                if number.is_sign_negative() { self.negative.replace('_', &text) } else { text }
            }
        }
    }

    /// What the user is asked for when a file does not settle it.
    fn flags(&self) -> [&'static str; 4] {
        let order =
            if self.date.starts_with("%m") || self.date.starts_with("%-m") { "mdy" } else { "dmy" };
        ["--decimal", if self.point == "." { "point" } else { "comma" }, "--date-order", order]
    }
}

fn as_text(random: &mut ChaCha8Rng, table: Table, lines: &[Vec<String>], style: &Style) -> Trial {
    // Only a program that writes decimal points puts commas between cells.
    let delimiter = pick(random, &[",", ";", "\t", "|"][usize::from(style.point == ",")..]);
    let (quotes_all, end) =
        (lines[0].len() == 1 || random.random_bool(0.3), pick(random, &["\n", "\r\n", "\r"]));
    let quoted = |cell: &String| match quotes_all
        || cell.contains(delimiter)
        || cell.contains(['"', '\n'])
    {
        true => format!("\"{}\"", cell.replace('"', "\"\"")),
        false => cell.clone(),
    };
    let title = pick(random, &["", "", "Report, March\n\n"]);
    let text = title.to_owned()
        + &lines.iter().map(|line| line.iter().map(quoted).join(delimiter)).join(end)
        + pick(random, &["", end]);
    let name = format!("{table}.csv");
    match random.random_range(0..4) {
        0 => file(
            &name,
            format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect_vec(),
        ),
        1 => file(&name, encoding_rs::WINDOWS_1252.encode(&text).0)
            .with(&["--encoding", "windows-1252"]),
        2 => file(&name, format!("\u{feff}{text}")),
        _ => file(&name, text),
    }
}

fn as_workbook(table: Table, columns: &[Column], header: &[String], rows: &[Vec<Value>]) -> Trial {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet().write_row(1, 1, header).unwrap();
    for (row, values) in (2..).zip(rows) {
        for (index, column) in (1..).zip(columns) {
            let format = |code| Format::new().set_num_format(code);
            match &values[column.position] {
                Value::None => continue,
                Value::Text(text) => sheet.write(row, index, text),
                Value::Number(number) => sheet.write_with_format(
                    row,
                    index,
                    number.as_f64(),
                    &format(if column.kind.is_fraction() { "0%" } else { "#,##0.00" }),
                ),
                Value::Date(date) => sheet.write_with_format(row, index, date, &format("mm/dd/yy")),
                &Value::Flag(flag) => sheet.write(row, index, flag),
            }
            .unwrap();
        }
    }
    file(&format!("{table}.xlsx"), workbook.save_to_buffer().unwrap())
}

/// A file, the rows that it holds, and the flags that settle any doubt about it.
pub fn generated(seed: u64) -> (Trial, Vec<String>, [&'static str; 4]) {
    let random = &mut ChaCha8Rng::seed_from_u64(seed);
    let table = pick(random, &Table::iter().collect_vec());
    let is_there = |column: &&Column| {
        column.is_required || (column.name != "extracted_on" && random.random_bool(0.6))
    };
    let mut columns = table.columns().iter().filter(is_there).copied().collect_vec();
    columns.shuffle(random);
    let rows = (0..random.random_range(1..8)).map(|row| {
        let value = |column: &Column| {
            if columns.contains(column) { value(random, *column, row) } else { Value::None }
        };
        table.columns().iter().map(value).collect_vec()
    });
    let rows = rows.collect_vec();
    let shown = |value: &Value| match value {
        Value::None => None,
        Value::Text(text) => Some(text.clone()),
        Value::Number(number) => Some(number.to_string()),
        Value::Date(date) => Some(date.to_string()),
        Value::Flag(flag) => Some(flag.to_string()),
    };
    let expected = rows.iter().map(|row| row.iter().filter_map(shown).join("|")).collect();

    let style = Style::new(random);
    let gap = pick(random, &["_", " ", ""]);
    let header =
        columns.iter().map(|column| column.name.to_uppercase().replace('_', gap)).collect_vec();
    let trial = if seed.is_multiple_of(10) {
        as_workbook(table, &columns, &header, &rows)
    } else {
        let written = rows.iter().map(|row| {
            columns.iter().map(|&column| style.write(&row[column.position], column)).collect()
        });
        as_text(random, table, &[header].into_iter().chain(written).collect_vec(), &style)
    };
    (trial.reporting_in("EUR"), expected, style.flags())
}

#[test]
fn a_table_reads_back_the_same_or_asks_for_the_flag_that_makes_it() {
    let (cases, mut asked) = (super::cases(500), 0);
    for seed in 0..cases {
        let (mut trial, expected, flags) = generated(seed);
        if trial
            .rows()
            .is_err_and(|message| message.contains("--decimal") || message.contains("--date-order"))
        {
            asked += 1;
            trial = trial.with(&flags);
        }
        assert_eq!(trial.rows(), Ok(expected), "seed {seed}:\n{}", trial.shown());
    }
    assert!(asked < cases / 8, "{asked} of {cases} files needed a flag");
}
