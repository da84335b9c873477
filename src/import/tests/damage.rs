//! A damaged file or value is read or refused, and never panics.

use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::round_trip::generated;
use super::workbooks::{LEDGERS, repacked};
use super::{cases, file};
use crate::import::spelling::{dates, numbers, periods, words};
use crate::settings::{DateOrder, DecimalMark};

const SCRAPS: [&str; 36] = [
    "\"",
    "'",
    ",",
    ";",
    ".",
    "-",
    "/",
    ":",
    "(",
    ")",
    " ",
    "\n",
    "\r",
    "\0",
    "\\",
    "%",
    "€",
    "é",
    "İ",
    "年",
    "\u{feff}",
    "0",
    "9999",
    "4294967295",
    "79228162514264337593543950335",
    "e",
    "E+",
    "T",
    "W",
    "Q",
    "CR",
    "Total",
    "2025",
    "Mar",
    "<",
    "#",
];

fn damaged(random: &mut ChaCha8Rng, mut bytes: Vec<u8>) -> Vec<u8> {
    for _ in 0..random.random_range(1..4) {
        let at = random.random_range(0..=bytes.len());
        let to = (at + random.random_range(0..6)).min(bytes.len());
        match random.random_range(0..20) {
            0 => bytes.truncate(at),
            1..4 => _ = bytes.drain(at..to),
            4..7 => _ = bytes.splice(at..at, bytes[at..to].to_vec()),
            7..10 => bytes[at..to].iter_mut().for_each(|byte| *byte = random.random()),
            _ => _ = bytes.splice(at..at, SCRAPS.choose(random).unwrap().bytes()),
        }
    }
    bytes
}

#[test]
fn a_damaged_text_file_is_read_or_refused_in_few_words() {
    let layouts = [
        ("demand_history.csv", "SKU;Name;Jan 2025;Feb 2025;Total\nA;Cup;1;2;3\nTotal;;1;2;3\n"),
        ("demand_history.csv", "sku,w/e 12.01.2025,w/e 19.01.2025\nA,1,2\n"),
        (
            "open_invoices.csv",
            "Title\ninvoice_id;supplier_id;Open amount (EUR)\n;S1\nR;;1.000,50\nG;;5 CR\nTotal S1;;995,50\n",
        ),
    ];
    for seed in 0..cases(600) {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut trial = layouts
            .get(seed as usize % 6)
            .map_or_else(|| generated(seed).0, |(name, text)| file(name, text));
        trial.bytes = damaged(random, trial.bytes);
        assert!(trial.rows().err().is_none_or(|message| message.len() < 1500), "seed {seed}");
    }
}

#[test]
fn a_damaged_workbook_is_read_or_refused_in_few_words() {
    for seed in 0..cases(60) {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let (name, bytes) = LEDGERS[seed as usize % 3];
        let mut bytes = bytes.to_vec();
        if name.ends_with(".xls") {
            for _ in 0..random.random_range(1..9) {
                let at = random.random_range(0..bytes.len());
                bytes[at] = *[0, 0xff, random.random()].choose(random).unwrap();
            }
        } else {
            let part = *["sheet1", "Strings", "styles", "workbook"].choose(random).unwrap();
            let is_hit = |name: &str| name.contains(part) || name == "content.xml";
            bytes = repacked(
                &bytes,
                |name, content| if is_hit(name) { damaged(random, content) } else { content },
            );
        }
        assert!(
            file(name, bytes).rows().err().is_none_or(|message| message.len() < 1500),
            "seed {seed}"
        );
    }
}

#[test]
fn a_damaged_value_gains_no_digits_and_is_a_day_that_postgres_has() {
    let values = [
        "-1,234.50 €",
        "(1.234,5)",
        "1.5E-05",
        "2,5 %",
        "50,-",
        "2025-03-04T12:00:00Z",
        "4. Mrz 25",
        "20250304",
        "KW 10/2025",
        "45720.5",
    ];
    let digits = |text: &str| text.replace(|character| !('1'..='9').contains(&character), "");
    for seed in 0..cases(5000) {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let value = values.choose(random).unwrap().as_bytes().to_vec();
        let text = String::from_utf8_lossy(&damaged(random, value)).into_owned();
        for mark in [DecimalMark::Point, DecimalMark::Comma] {
            if let Some(number) =
                numbers::read(&text, mark).filter(|_| text.len() < 28 && !text.contains(['e', 'E']))
            {
                assert_eq!(digits(&number.value.to_string()), digits(&text), "{text:?}");
            }
        }
        let days =
            [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd].map(|order| dates::read(&text, order));
        let others = [
            dates::iso(&text),
            dates::from_serial_text(&text, false),
            periods::named(&text).map(|period| period.start),
        ];
        for day in days.into_iter().chain(others).flatten() {
            assert!((1..=9999).contains(&chrono::Datelike::year(&day)), "{text:?}");
        }
        let is_starred =
            text.split_once('*').is_some_and(|(before, _)| !before.contains(char::is_alphanumeric));
        let says_total = text.contains("Total") || text.contains(['Σ', 'σ', '∑']) || is_starred;
        assert!(words::total_of(&text).is_none() || says_total, "{text:?}");
    }
}
