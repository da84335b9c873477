//! CSV and its relatives: any encoding, delimiter and line ending.

use std::fs;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use anyhow::{bail, ensure};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::encoding;
use super::fields::{Marks, Unsplit};
use super::grid::{Cell, Grid, MOST_COLUMNS, Origin, Row, TITLE_ROWS};

const LARGEST_FILE: u64 = 8 << 30;
const LONGEST_ROW: usize = 1 << 20;

/// A cell is split anew with each line that it goes on in.
const MOST_LINES_IN_ROW: usize = 200;

pub const DELIMITERS: [char; 4] = [',', ';', '\t', '|'];

#[derive(Clone, Debug)]
pub struct Dialect {
    path: PathBuf,
    length: u64,
    encoding: &'static Encoding,
    /// Whether the whole file is known to decode without loss.
    is_sound: bool,
    marks: Marks,
}

impl Dialect {
    pub(super) fn detect<Score: Ord>(
        path: &Path,
        hint: Option<&'static Encoding>,
        score: impl Fn(&Row) -> Score,
    ) -> anyhow::Result<Self> {
        let length = path.metadata()?.len();
        ensure!(
            length <= LARGEST_FILE,
            "it is larger than the limit of {} GiB; split it into several files",
            LARGEST_FILE >> 30
        );
        let (encoding, is_sound) = encoding::detect(path, hint)?;
        let with = |marks| Self { path: path.to_owned(), length, encoding, is_sound, marks };

        let mut best = (None, Marks { delimiter: ',', quote: '"' });
        let mut fault = None;
        for delimiter in DELIMITERS {
            let mut grid = with(Marks { delimiter, quote: '"' }).grid()?;
            let mut row = Row::default();
            for count in 0..TITLE_ROWS {
                match grid.next_row(&mut row) {
                    Ok(true) => {}
                    Err(error) if count == 0 => {
                        fault = fault.or(Some(error));
                        break;
                    }
                    Ok(false) | Err(_) => break,
                }
                ensure!(
                    count > 0 || !is_markup(row.cell(0)),
                    "it is a web page or XML; open it in a spreadsheet, and save it as .xlsx or as CSV"
                );
                let score = Some((score(&row), row.cells.len()));
                if score > best.0 {
                    let is_in_apostrophes = |(_, cell): (_, &Cell)| {
                        cell.as_text()
                            .is_some_and(|text| text.starts_with('\'') && text.ends_with('\''))
                    };
                    let quote =
                        if row.filled().next().is_some_and(is_in_apostrophes) { '\'' } else { '"' };
                    best = (score, Marks { delimiter, quote });
                }
            }
        }
        match (fault, best) {
            // The delimiter under which the first row failed may be the only one that splits it.
            (Some(fault), (None | Some((_, 1)), _)) => Err(fault),
            (_, (_, marks)) => Ok(with(marks)),
        }
    }

    pub fn grid(&self) -> anyhow::Result<TextGrid> {
        let decoded = DecodeReaderBytesBuilder::new()
            .encoding(Some(self.encoding))
            .bom_override(true)
            .strip_bom(true)
            .build(fs::File::open(&self.path)?);
        Ok(TextGrid {
            dialect: self.clone(),
            reader: BufReader::new(Box::new(decoded)),
            bytes: Vec::new(),
            follows_return: false,
            lines: 0,
            position: 0,
            width: 0,
        })
    }
}

fn is_markup(first: &Cell) -> bool {
    let first = first.to_string().to_lowercase();
    ["<?xml", "<html", "<!doctype", "<table", "<meta", "<style", "mime-version"]
        .iter()
        .any(|start| first.starts_with(start))
}

pub struct TextGrid {
    dialect: Dialect,
    reader: BufReader<Box<dyn Read>>,
    /// The lines of the row that is being read.
    bytes: Vec<u8>,
    follows_return: bool,
    lines: u64,
    position: u64,
    /// How many cells the latest row of several had.
    width: usize,
}

impl TextGrid {
    /// Adds a line to `bytes`, and says whether it has a line break at its end.
    fn read_line(&mut self, row: u64) -> anyhow::Result<bool> {
        self.lines += 1;
        loop {
            let buffer = self.reader.fill_buf()?;
            let Some(&first) = buffer.first() else { return Ok(false) };
            if std::mem::take(&mut self.follows_return) && first == b'\n' {
                self.reader.consume(1);
                continue;
            }
            let end = buffer.iter().position(|&byte| byte == b'\n' || byte == b'\r');
            self.bytes.extend_from_slice(&buffer[..end.unwrap_or(buffer.len())]);
            self.follows_return = end.is_some_and(|end| buffer[end] == b'\r');
            let used = end.map_or(buffer.len(), |end| end + 1);
            self.reader.consume(used);
            self.position += used as u64;
            ensure!(
                self.bytes.len() <= LONGEST_ROW,
                "row {row}: it is longer than the limit of 1 MiB; look for a quote that is never closed"
            );
            if end.is_some() {
                return Ok(true);
            }
        }
    }

    /// Whether the lines of a row that has several would make rows by themselves.
    fn has_swallowed_rows(&self, text: &str) -> bool {
        let is_row = |line: &str| {
            let cells = line.split(self.dialect.marks.delimiter);
            // In an address, a space follows the comma.
            cells.filter(|cell| self.width > 2 || !cell.starts_with(' ')).count() >= self.width
        };
        // Rows between may be short, where empty cells are left off.
        let is_plainly_row = |line: &str| {
            let cells = line.split(self.dialect.marks.delimiter);
            cells.filter(|cell| !cell.starts_with(' ')).count() >= self.width
        };
        let mut lines = text.lines().filter(|line| !line.is_empty());
        let mut ends = [lines.clone().next(), lines.clone().next_back()].into_iter().flatten();
        self.width > 1 && (lines.all(is_row) || ends.all(is_plainly_row))
    }
}

impl Grid for TextGrid {
    fn next_row(&mut self, row: &mut Row) -> anyhow::Result<bool> {
        self.bytes.clear();
        let mut has_break = true;
        while self.bytes.is_empty() {
            if !has_break {
                return Ok(false);
            }
            row.start(self.lines + 1);
            has_break = self.read_line(row.number)?;
        }
        let number = row.number;
        let mut start = 0;
        for lines in 1..=MOST_LINES_IN_ROW {
            let text = str::from_utf8(&self.bytes)?;
            ensure!(
                self.dialect.is_sound || !text.contains(char::REPLACEMENT_CHARACTER),
                "row {number} is not valid {}; type its text again, or name the file's encoding with --encoding",
                self.dialect.encoding.name()
            );
            let unsplit = loop {
                let (cell, rest) = match self.dialect.marks.first(&text[start..]) {
                    Ok(split) => split,
                    Err(unsplit) => break Some(unsplit),
                };
                ensure!(
                    row.cells.len() < MOST_COLUMNS,
                    "row {number} has more than the limit of {MOST_COLUMNS} columns; check its line breaks"
                );
                row.cells.push(Cell::text(&cell));
                let Some(rest) = rest else { break None };
                start = text.len() - rest.len();
            };
            match unsplit {
                None if lines > 1 && self.has_swallowed_rows(text) => bail!(
                    "row {number}: a quote opens here and closes only in row {}, so the rows between would be lost; close it, or double it",
                    self.lines
                ),
                None => {
                    self.width = if row.cells.len() > 1 { row.cells.len() } else { self.width };
                    row.is_unfinished = !has_break;
                    return Ok(true);
                }
                Some(Unsplit::StrayQuote) => bail!(
                    "row {number}, column {}: a stray quote leaves it unclear where the cell ends; put the cell in quotes, and double each quote in it",
                    row.cells.len() + 1
                ),
                Some(Unsplit::OpenQuote) if !has_break => break,
                Some(Unsplit::OpenQuote) => {
                    self.bytes.push(b'\n');
                    has_break = self.read_line(number)?;
                }
            }
        }
        bail!("row {number}: a quote opens here and is never closed; close it, or double it")
    }

    fn progress(&self) -> (u64, u64) {
        let width = if [UTF_16LE, UTF_16BE].contains(&self.dialect.encoding) { 2 } else { 1 };
        (self.position * width, self.dialect.length)
    }

    fn origin(&self) -> Origin {
        if self.dialect.marks.delimiter == ',' { Origin::CommaSeparated } else { Origin::OtherText }
    }
}
