//! The sheets of an xlsx workbook, a cell at a time.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fs;
use std::io::BufReader;
use std::path::Path;

use anyhow::{Context, ensure};
use calamine::{DataRef, Reader, SheetVisible, Xlsx, XlsxCellReader};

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
    let workbook = open(path)?;
    let (visible, hidden): (Vec<_>, Vec<_>) =
        workbook.sheets_metadata().iter().partition(|sheet| sheet.visible == SheetVisible::Visible);
    for sheet in hidden {
        tracing::warn!("the sheet {:?} of {path:?} is hidden, and is left out", sheet.name);
    }
    Ok(visible.into_iter().map(|sheet| sheet.name.clone()).collect())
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
        let merges = self.workbook.merge_cells_by_sheet_name(&self.name)?;
        let merges = merges.into_iter().map(|range| (range.start, range.end.0)).collect();
        let uncalculated = self.uncalculated()?;
        let reader = self.workbook.worksheet_cells_reader(&self.name)?;
        let mut grid =
            SheetGrid { reader, ahead: None, uncalculated, merges, merged: BTreeMap::new() };
        grid.advance()?;
        Ok(grid)
    }

    /// Formulas that were saved without their results, as scripts do, and would look empty.
    fn uncalculated(&mut self) -> anyhow::Result<HashSet<Place>> {
        let mut reader = self.workbook.worksheet_cells_reader(&self.name)?;
        let mut places = HashSet::new();
        while let Some(cell) = reader.next_cell_with_formula()? {
            if cell.formula.is_some() && cell.value == DataRef::Empty {
                places.insert(cell.pos);
            }
        }
        Ok(places)
    }
}

/// A row and a column, from 0.
type Place = (u32, u32);

pub struct SheetGrid<'a> {
    reader: XlsxCellReader<'a, Stream>,
    ahead: Option<(Place, Cell)>,
    uncalculated: HashSet<Place>,
    /// The last row of each merged range, by its first cell, which alone holds the value.
    merges: HashMap<Place, u32>,
    /// By column: the last row and the value of the latest merged range.
    merged: BTreeMap<u32, (u32, Cell)>,
}

impl SheetGrid<'_> {
    fn advance(&mut self) -> anyhow::Result<Option<(Place, Cell)>> {
        let next = self.reader.next_cell_with_style_id()?.map(|(cell, style)| {
            let place = cell.get_position();
            if self.uncalculated.contains(&place) {
                return (place, Cell::Fault("=…".to_owned()));
            }
            let format =
                self.reader.styles().get(style).and_then(|style| style.number_format.as_ref());
            let zeros = format
                .and_then(|format| format.format_code.split(';').next())
                .filter(|code| code.bytes().all(|byte| byte == b'0'));
            (place, convert(cell.get_value(), zeros.map_or(0, str::len)))
        });
        Ok(std::mem::replace(&mut self.ahead, next))
    }
}

fn put(cells: &mut Vec<Cell>, column: u32, cell: Cell) {
    cells.resize(cells.len().max(column as usize + 1), Cell::text(""));
    cells[column as usize] = cell;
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
            if let Some(&last_row) = self.merges.get(&(row, column)) {
                self.merged.insert(column, (last_row, cell.clone()));
            }
            put(cells, column, cell);
        }
        // A value merged over several rows is each row's own.
        self.merged.retain(|_, (last_row, _)| *last_row >= row);
        if !cells.is_empty() {
            self.merged.iter().for_each(|(&column, (_, cell))| put(cells, column, cell.clone()));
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
