//! Rows of cells, whatever kind of file they come from.

use std::fmt;

use chrono::NaiveDate;

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    /// Trimmed. An empty cell is empty text.
    Text(String),
    /// `digits` is how many a format such as 00000 shows at least.
    Number {
        value: f64,
        digits: usize,
    },
    Date(NaiveDate),
    /// A spreadsheet's error value, such as #REF!, or a formula with no result.
    Fault(String),
}

impl Cell {
    pub fn text(text: &str) -> Self {
        let is_blank = |character: char| {
            character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}' | '\u{1a}')
        };
        let text = text.trim_matches(is_blank);
        // A non-breaking space looks like any other, and would make two ids of one.
        Self::Text(if text.is_ascii() {
            text.to_owned()
        } else {
            text.replace(['\u{a0}', '\u{202f}'], " ")
        })
    }

    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Text(text) if text.is_empty())
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) | Self::Fault(text) => f.write_str(text),
            Self::Number { value, digits } => write!(f, "{value:0digits$}"),
            Self::Date(date) => write!(f, "{date}"),
        }
    }
}

pub trait Grid {
    /// Puts the next row into `cells`, and returns its number as an editor shows it.
    fn next_row(&mut self, cells: &mut Vec<Cell>) -> anyhow::Result<Option<u64>>;

    /// How far reading has come, and how far it has to go, in any one unit.
    fn progress(&self) -> (u64, u64);

    /// Programs that put commas between cells put points before decimals.
    fn is_comma_separated(&self) -> bool {
        false
    }
}
