//! Rows of cells, whatever kind of file they come from.

use std::fmt;

use chrono::NaiveDate;
use unicode_normalization::UnicodeNormalization;

pub const LONGEST_TEXT: usize = 2000;

/// The header must be among this many rows.
pub const TITLE_ROWS: usize = 50;

/// As many as a spreadsheet has.
pub const MOST_COLUMNS: usize = 16_384;

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    /// Trimmed. An empty cell is empty text.
    Text(String),
    /// The start of a text that is past the limit.
    TooLong(String),
    /// The padded dash that an accounting format shows for 0.
    Nil,
    Number(f64, Option<Box<Look>>),
    Date(NaiveDate),
    /// A spreadsheet's error value, such as #REF!, or a formula with no result.
    Fault(String),
}

/// What a spreadsheet's format adds to a number.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Look {
    /// The number as a code, such as 007 or 012-345, where that is more than its digits.
    pub code: Option<String>,
    /// The text beside the number, such as € or a % that does not scale it.
    pub unit: String,
    /// Whether 0.05 is shown as 5%.
    pub is_percentage: bool,
}

const EMPTY: &Cell = &Cell::Text(String::new());

impl Cell {
    pub fn text(raw: &str) -> Self {
        const FAULTS: [&str; 10] = [
            "#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#NV", "#BEZUG!",
            "#WERT!",
        ];
        let is_padding = |character: char| {
            character.is_whitespace()
                || matches!(character, '\0' | '\u{1a}')
                || is_unseen(character)
        };
        // A workbook can put one vast text in every cell, so no work is done on all of it.
        let text = if raw.len() > 4 * LONGEST_TEXT { raw } else { raw.trim_matches(is_padding) };
        match text {
            _ if text.len() > LONGEST_TEXT => Self::TooLong(shortened(text)),
            "-" if raw.starts_with(' ') && raw.ends_with(' ') => Self::Nil,
            _ if text.starts_with('#') && FAULTS.contains(&text) => Self::Fault(text.to_owned()),
            _ if text.is_ascii() => Self::Text(text.to_owned()),
            // Texts that look the same must be the same, or one id becomes two.
            _ => {
                let seen = text.chars().filter(|&character| !is_unseen(character));
                // Joiners shape Persian and Indian scripts, and do nothing among Latin letters.
                let is_joiner = |c: char| matches!(c, '\u{200c}' | '\u{200d}');
                let is_latin = seen.clone().all(|c| c < '\u{250}' || is_joiner(c));
                Self::Text(
                    seen.filter(|&c| !(is_latin && is_joiner(c)))
                        .map(|c| if matches!(c, '\u{a0}' | '\u{202f}') { ' ' } else { c })
                        .nfc()
                        .collect(),
                )
            }
        }
    }

    pub fn as_text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    pub fn is_empty(&self) -> bool {
        self.as_text() == Some("")
    }

    /// For a message.
    pub fn quoted(&self) -> String {
        format!("{:?}", shortened(&self.to_string()))
    }
}

/// Byte-order marks, soft hyphens, spaces with no width, and marks of the writing direction.
fn is_unseen(character: char) -> bool {
    matches!(character, '\u{feff}' | '\u{ad}' | '\u{200b}' | '\u{2060}' | '\u{61c}')
        || matches!(character, '\u{200e}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

pub fn shortened(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) | Self::TooLong(text) | Self::Fault(text) => f.write_str(text),
            Self::Nil => f.write_str("-"),
            Self::Number(value, look) => match look.as_ref().and_then(|look| look.code.as_ref()) {
                Some(code) => f.write_str(code),
                None => value.fmt(f),
            },
            Self::Date(date) => date.fmt(f),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Row {
    /// As an editor shows it.
    pub number: u64,
    pub cells: Vec<Cell>,
    /// The columns whose cell is merged with the one above, and so repeats it.
    pub merged: Vec<usize>,
    /// The columns whose cell is a formula that adds up its own column.
    pub sums: Vec<usize>,
    /// Whether a text file ends in this row, with no line break.
    pub is_unfinished: bool,
}

impl Row {
    pub fn cell(&self, index: usize) -> &Cell {
        self.cells.get(index).unwrap_or(EMPTY)
    }

    /// The cells that hold something, with their columns.
    pub fn filled(&self) -> impl Iterator<Item = (usize, &Cell)> + Clone {
        self.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty())
    }

    pub fn start(&mut self, number: u64) {
        self.number = number;
        self.cells.clear();
        self.merged.clear();
        self.sums.clear();
        self.is_unfinished = false;
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// Programs that put commas between cells put points before decimals.
    CommaSeparated,
    OtherText,
    /// Old Mac workbooks count their days from 1904.
    Sheet {
        counts_from_1904: bool,
    },
}

pub trait Grid {
    /// Puts the next row into `row`, unless there is none.
    fn next_row(&mut self, row: &mut Row) -> anyhow::Result<bool>;

    /// How far reading has come, and how far it has to go, in any one unit.
    fn progress(&self) -> (u64, u64);

    fn origin(&self) -> Origin;
}
