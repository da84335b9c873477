//! From a file's cells to the table's values.
//!
//! A number or date is read under both conventions. If only one works, that is its value, and a
//! clue to the file's habit. If both do and differ, the file's clues decide; without any, or with
//! clues both ways, it is refused. Nothing is guessed.

use anyhow::{anyhow, bail};
use chrono::NaiveDate;
use indicatif::ProgressBar;
use rust_decimal::Decimal;

use super::file::File;
use super::grid::{Cell, Grid};
use super::header::{self, Header, Use};
use super::{DateOrder, DecimalMark, Hints, Source, dates, numbers};
use crate::inputs::tables::open_invoices;
use crate::inputs::{Column, Kind, flag};
use crate::names::squeezed;
use crate::progress;
use crate::store::load::RowSource;

const LONGEST_TEXT: usize = 2000;

/// What exports write for no value.
const NULL_WORDS: [&str; 8] = ["null", "n/a", "na", "none", "-", "\u{2013}", "\u{2014}", "\\n"];

const MARKS: [DecimalMark; 2] = [DecimalMark::Point, DecimalMark::Comma];
const ORDERS: [DateOrder; 2] = [DateOrder::Dmy, DateOrder::Mdy];

/// A value under each of two conventions.
type Readings<T> = [Option<T>; 2];

/// Whether some value can be read only under the first convention, and only under the second.
#[derive(Clone, Copy, Default)]
struct Clues {
    marks: [bool; 2],
    orders: [bool; 2],
}

pub struct Rows<'a> {
    source: &'a Source,
    hints: &'a Hints,
    grid: Box<dyn Grid + 'a>,
    header: Header,
    /// Gathered in a pass of their own, the first time that a value needs them.
    clues: Option<Clues>,
    cells: Vec<Cell>,
    values: Vec<String>,
    today: NaiveDate,
    bar: ProgressBar,
}

impl<'a> Rows<'a> {
    pub fn new(
        source: &'a Source,
        mut grid: Box<dyn Grid + 'a>,
        hints: &'a Hints,
        today: NaiveDate,
    ) -> anyhow::Result<Self> {
        let header = header::read(&mut *grid, source.table, &hints.ignore_column)?;
        let bar = progress::bar(format!("Importing {}", source.table), grid.progress().1);
        let values = vec![String::new(); source.table.columns().len()];
        Ok(Self { source, hints, grid, header, clues: None, cells: Vec::new(), values, today, bar })
    }

    fn convert_row(&mut self, row: u64, cells: &[Cell]) -> anyhow::Result<()> {
        for index in 0..cells.len().max(self.header.uses.len()) {
            let empty = Cell::Text(String::new());
            let cell = cells.get(index).unwrap_or(&empty);
            match self.header.uses.get(index).unwrap_or(&Use::Unnamed) {
                &Use::Column(position) => {
                    let column = self.source.table.columns()[position];
                    self.values[position] = self.value(cell, column).map_err(|error| {
                        let shown: String = cell.to_string().chars().take(80).collect();
                        anyhow!("row {row}, column {}: {shown:?} {error}", column.name)
                    })?;
                }
                Use::Unnamed if !cell.is_empty() => bail!(
                    "row {row}, column {}: {:?} stands under no header; name the column, or put quotes around a value that holds the delimiter",
                    index + 1,
                    cell.to_string()
                ),
                Use::Unnamed | Use::Ignored => {}
            }
        }
        let exported = open_invoices::extracted_on;
        if self.source.table == exported.table && self.values[exported.position].is_empty() {
            self.values[exported.position] = self.today.to_string();
        }
        Ok(())
    }

    /// An error continues a sentence that starts with the cell.
    fn value(
        &mut self,
        cell: &Cell,
        Column { kind, is_required, .. }: Column,
    ) -> anyhow::Result<String> {
        let is_free_text = matches!(kind, Kind::Id | Kind::Name);
        let is_null = |text: &str| {
            text.is_empty()
                || (!is_free_text && NULL_WORDS.iter().any(|word| word.eq_ignore_ascii_case(text)))
        };
        Ok(match (cell, kind) {
            (Cell::Text(text), _) if is_null(text) && is_required => {
                bail!("is no value, and this column needs one; fill it in, or delete the row")
            }
            (Cell::Text(text), _) if is_null(text) => String::new(),
            (Cell::Fault(_), _) => bail!(
                "is a formula without a usable result; mend it, or recalculate and save the workbook"
            ),
            (Cell::Text(text), _) if text.len() > LONGEST_TEXT => {
                bail!("is longer than the limit of {LONGEST_TEXT} bytes; shorten it")
            }
            (Cell::Text(text), _) if text.contains('\0') => bail!("holds a zero byte; remove it"),
            (Cell::Text(text), Kind::Id) if text.contains(char::is_control) => {
                bail!(
                    "holds a line break or control character; remove it, or look for a stray quote"
                )
            }
            (Cell::Text(text), Kind::Id)
                if text.contains('.') && text.contains("E+") && text.parse::<f64>().is_ok() =>
            {
                bail!(
                    "is a long id that a spreadsheet has rounded; format the column as text, and export it again"
                )
            }
            (Cell::Date(_), Kind::Id) => {
                bail!("is a date, not an id; format the column as text, and type the id again")
            }
            (_, Kind::Id | Kind::Name) => cell.to_string(),
            (_, Kind::Currency) => cell.to_string().to_uppercase(),
            (_, Kind::Choice(choices)) => {
                match choices.iter().find(|choice| squeezed(choice) == squeezed(&cell.to_string()))
                {
                    Some(&choice) => choice.to_owned(),
                    None => bail!("is not one of {}", choices.join(", ")),
                }
            }
            (_, Kind::Flag) => {
                flag(&cell.to_string()).ok_or_else(|| anyhow!("is not true or false"))?.to_string()
            }
            (_, Kind::Date) => self
                .date(cell)?
                .ok_or_else(|| anyhow!("is not a date; write it as 2025-03-31"))?
                .to_string(),
            // Most of a large file is plain digits.
            (Cell::Text(text), _)
                if text.len() < 10 && text.bytes().all(|byte| byte.is_ascii_digit()) =>
            {
                text.clone()
            }
            _ if kind.is_whole() => self
                .number(cell, kind)?
                .ok_or_else(|| anyhow!("is not a whole number"))?
                .to_string(),
            _ => self
                .number(cell, kind)?
                .ok_or_else(|| anyhow!("is not a number; write it as 1234.5"))?
                .to_string(),
        })
    }

    fn number(&mut self, cell: &Cell, kind: Kind) -> anyhow::Result<Option<Decimal>> {
        let text = match (cell, self.hints.decimal) {
            (Cell::Text(text), None) => text,
            (Cell::Text(text), Some(mark)) => return Ok(numbers::read(text, kind, mark)),
            (&Cell::Number { value, .. }, _) => return Ok(numbers::from_float(value, kind)),
            _ => return Ok(None),
        };
        match MARKS.map(|mark| numbers::read(text, kind, mark)) {
            [Some(point), Some(comma)] if point != comma => match self.clues()?.marks {
                [true, false] => Ok(Some(point)),
                [false, true] => Ok(Some(comma)),
                [false, false] if self.grid.is_comma_separated() && !text.contains(',') => {
                    Ok(Some(point))
                }
                _ => bail!(
                    "may be {point} or {comma}, and the file does not settle it; give --decimal point for the first, or --decimal comma"
                ),
            },
            [point, comma] => Ok(point.or(comma)),
        }
    }

    fn date(&mut self, cell: &Cell) -> anyhow::Result<Option<NaiveDate>> {
        let text = match cell {
            Cell::Text(text) => text,
            &Cell::Date(date) => return Ok(Some(date)),
            &Cell::Number { value, .. } => {
                return Ok(dates::from_serial(value)
                    .or_else(|| dates::read(&value.to_string(), DateOrder::Dmy)));
            }
            Cell::Fault(_) => return Ok(None),
        };
        if let Some(order) = self.hints.date_order {
            return Ok(dates::read(text, order));
        }
        if let Some(iso) = text
            .parse()
            .ok()
            .filter(|_| text.len() == 10 && text.as_bytes()[4] == b'-' && !text.starts_with('0'))
        {
            return Ok(Some(iso));
        }
        match ORDERS.map(|order| dates::read(text, order)) {
            [Some(dmy), Some(mdy)] if dmy != mdy => match self.clues()?.orders {
                [true, false] => Ok(Some(dmy)),
                [false, true] => Ok(Some(mdy)),
                [false, false] if dates::is_dotted(text) => Ok(Some(dmy)),
                _ => bail!(
                    "may be {dmy} or {mdy}, and the file does not settle it; give --date-order dmy for the first, or --date-order mdy"
                ),
            },
            [dmy, mdy] => Ok(dmy.or(mdy)),
        }
    }

    fn clues(&mut self) -> anyhow::Result<Clues> {
        fn note<T>(seen: &mut [bool; 2], readings: Readings<T>) {
            let [first, second] = readings.map(|reading| reading.is_some());
            *seen = [seen[0] || (first && !second), seen[1] || (second && !first)];
        }
        if let Some(clues) = self.clues {
            return Ok(clues);
        }
        let mut file = File::open(self.source, self.hints)?;
        let mut grid = file.grid()?;
        let (mut clues, mut cells) = (Clues::default(), Vec::new());
        // A row that cannot be read is reported when the import itself gets there.
        while let Ok(Some(row)) = grid.next_row(&mut cells) {
            for (cell, usage) in
                cells.iter().zip(&self.header.uses).filter(|_| row > self.header.row)
            {
                let (Cell::Text(text), &Use::Column(position)) = (cell, usage) else { continue };
                match self.source.table.columns()[position].kind {
                    Kind::Date => {
                        note(&mut clues.orders, ORDERS.map(|order| dates::read(text, order)))
                    }
                    kind if kind.is_number() && text.contains(['.', ',']) => {
                        note(&mut clues.marks, MARKS.map(|mark| numbers::read(text, kind, mark)))
                    }
                    _ => {}
                }
            }
        }
        Ok(*self.clues.insert(clues))
    }
}

impl RowSource for Rows<'_> {
    fn next_row(&mut self) -> anyhow::Result<Option<&[String]>> {
        let mut cells = std::mem::take(&mut self.cells);
        while let Some(row) = self.grid.next_row(&mut cells)? {
            if row.is_multiple_of(1024) {
                self.bar.set_position(self.grid.progress().0);
            }
            if !cells.iter().all(Cell::is_empty) {
                self.convert_row(row, &cells)?;
                self.cells = cells;
                return Ok(Some(&self.values));
            }
        }
        if ["total", "grandtotal", "sum"].contains(&squeezed(&self.values[0]).as_str()) {
            tracing::warn!(
                "the last row of {} is loaded as {:?}; if it only adds up the others, delete it",
                self.source,
                self.values[0]
            );
        }
        Ok(None)
    }
}
