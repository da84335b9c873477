//! The sheets of an xlsx workbook, a cell at a time.

use std::fs;
use std::io::BufReader;
use std::path::Path;

use anyhow::{Context, ensure};
use calamine::{DataRef, Reader, Xlsx, XlsxCellReader};

use super::grid::{Cell, Grid};

/// A workbook's texts are held in memory, so it has a lower limit than a text file.
const LARGEST_UNPACKED: u64 = 1 << 30;

type Stream = BufReader<fs::File>;

fn open(path: &Path) -> anyhow::Result<Xlsx<Stream>> {
    const NOT_XLSX: &str =
        "it is not an xlsx workbook, or it has a password; save it again as .xlsx";
    let mut archive =
        zip::ZipArchive::new(BufReader::new(fs::File::open(path)?)).context(NOT_XLSX)?;
    let mut unpacked = 0u64;
    for index in 0..archive.len() {
        unpacked = unpacked.saturating_add(archive.by_index_raw(index).context(NOT_XLSX)?.size());
    }
    ensure!(
        unpacked <= LARGEST_UNPACKED,
        "it unpacks to more than the limit of {} GiB; save its large sheets as CSV",
        LARGEST_UNPACKED >> 30
    );
    calamine::open_workbook(path).context(NOT_XLSX)
}

pub fn sheet_names(path: &Path) -> anyhow::Result<Vec<String>> {
    Ok(open(path)?.sheet_names())
}

pub struct Sheet {
    workbook: Xlsx<Stream>,
    name: String,
}

impl Sheet {
    pub fn open(path: &Path, name: &str) -> anyhow::Result<Self> {
        Ok(Self { workbook: open(path)?, name: name.to_owned() })
    }

    pub fn grid(&mut self) -> anyhow::Result<SheetGrid<'_>> {
        let mut grid =
            SheetGrid { reader: self.workbook.worksheet_cells_reader(&self.name)?, ahead: None };
        grid.advance()?;
        Ok(grid)
    }
}

pub struct SheetGrid<'a> {
    reader: XlsxCellReader<'a, Stream>,
    /// The next cell, with its row and column from 0.
    ahead: Option<((u32, u32), Cell)>,
}

impl SheetGrid<'_> {
    fn advance(&mut self) -> anyhow::Result<Option<((u32, u32), Cell)>> {
        let next = self.reader.next_cell_with_style_id()?.map(|(cell, style)| {
            let format =
                self.reader.styles().get(style).and_then(|style| style.number_format.as_ref());
            let zeros = format
                .map(|format| &format.format_code)
                .filter(|code| code.bytes().all(|byte| byte == b'0'));
            (cell.get_position(), convert(cell.get_value(), zeros.map_or(0, String::len)))
        });
        Ok(std::mem::replace(&mut self.ahead, next))
    }
}

impl Grid for SheetGrid<'_> {
    fn next_row(&mut self, cells: &mut Vec<Cell>) -> anyhow::Result<Option<u64>> {
        const MOST_COLUMNS: u32 = 16_384;
        let Some(((row, _), _)) = self.ahead else { return Ok(None) };
        cells.clear();
        while matches!(self.ahead, Some(((next, _), _)) if next == row) {
            let Some(((_, column), cell)) = self.advance()?.filter(|(_, cell)| !cell.is_empty())
            else {
                continue;
            };
            ensure!(
                column < MOST_COLUMNS,
                "row {} has a cell beyond the last column; save the workbook again",
                row + 1
            );
            cells.resize(cells.len().max(column as usize + 1), Cell::text(""));
            cells[column as usize] = cell;
        }
        Ok(Some(u64::from(row) + 1))
    }

    fn progress(&self) -> (u64, u64) {
        let last = self.reader.dimensions().end.0;
        (self.ahead.as_ref().map_or(last, |((row, _), _)| *row).into(), last.into())
    }
}

fn convert(value: &DataRef, digits: usize) -> Cell {
    match value {
        DataRef::Empty => Cell::text(""),
        DataRef::Int(value) => Cell::Number { value: *value as f64, digits },
        DataRef::Float(value) => Cell::Number { value: *value, digits },
        DataRef::SharedString(text) => Cell::text(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            Cell::text(text)
        }
        DataRef::Bool(flag) => Cell::text(&flag.to_string()),
        DataRef::DateTime(moment) => match moment.as_datetime() {
            Some(moment) => Cell::Date(moment.date()),
            None => Cell::Fault(moment.to_string()),
        },
        DataRef::Error(error) => Cell::Fault(error.to_string()),
    }
}
