//! Excel's older xls workbooks, which are held in memory whole.

use std::collections::BTreeMap;
use std::fs;
use std::io::BufReader;
use std::path::Path;

use anyhow::{anyhow, ensure};
use calamine::{Data, DataRef, Range, Reader, Xls, XlsError, XlsOptions};

use super::biff::Formats;
use super::grid::Grid;
use super::package::DAMAGED;
use super::sheet::{self, Cells, Place, Placed, SheetGrid, SheetName, Workbook, guarded};

const LARGEST_FILE: u64 = 32 << 20;
const MOST_CELLS: usize = 3_000_000;

pub struct Book {
    workbook: Xls<BufReader<fs::File>>,
    formats: Formats,
}

impl Book {
    pub fn open(path: &Path) -> anyhow::Result<Self> {
        let too_large = || {
            anyhow!(
                "it is past the limit for an xls workbook, of {} MiB or {} million cells; save it as .xlsx or as CSV",
                LARGEST_FILE >> 20,
                MOST_CELLS / 1_000_000
            )
        };
        ensure!(path.metadata()?.len() <= LARGEST_FILE, too_large());
        let formats = Formats::read(path, LARGEST_FILE)?;
        ensure!(formats.cells <= MOST_CELLS && formats.text_bytes <= 4 * LARGEST_FILE, too_large());
        let mut options = XlsOptions::default();
        options.max_cells = MOST_CELLS;
        let file = BufReader::new(fs::File::open(path)?);
        match guarded(|| anyhow::Ok(Xls::new_with_options(file, options)))? {
            Ok(workbook) => Ok(Self { workbook, formats }),
            Err(XlsError::CellLimitExceeded { .. }) => Err(too_large()),
            Err(_) => Err(anyhow!(DAMAGED)),
        }
    }
}

impl Workbook for Book {
    fn sheets(&mut self) -> anyhow::Result<Vec<SheetName>> {
        Ok(sheet::names(self.workbook.sheets_metadata()))
    }

    fn grid(&mut self, sheet: &str) -> anyhow::Result<Box<dyn Grid + '_>> {
        let index = self.workbook.sheets_metadata().iter().position(|one| one.name == sheet);
        let cells = SheetCells {
            sheet: index.unwrap_or_default(),
            values: guarded(|| self.workbook.worksheet_range(sheet))?,
            formulas: guarded(|| self.workbook.worksheet_formula(sheet))?,
            merges: sheet::rows_below(guarded(|| self.workbook.merge_cells_by_sheet_name(sheet))?),
            formats: &self.formats,
            next: 0,
        };
        Ok(Box::new(SheetGrid::new(cells, self.workbook.has_1904_epoch())?))
    }
}

struct SheetCells<'a> {
    sheet: usize,
    values: Range<Data>,
    formulas: Range<String>,
    merges: BTreeMap<Place, u32>,
    formats: &'a Formats,
    /// Counting along the rows of `values`.
    next: usize,
}

impl Cells for SheetCells<'_> {
    fn next_cell(&mut self) -> anyhow::Result<Option<Placed>> {
        let Some((top, left)) = self.values.start() else { return Ok(None) };
        let (row, column) = (self.next / self.values.width(), self.next % self.values.width());
        let Some(value) = self.values.get((row, column)) else { return Ok(None) };
        self.next += 1;
        let place = (top + row as u32, left + column as u32);
        let formula = self.formulas.get_value(place).filter(|formula| !formula.is_empty());
        let value = match value {
            Data::Empty => DataRef::Empty,
            // Scripts save empty text as the result of every formula.
            Data::String(text)
                if text.is_empty() && formula.is_some_and(|formula| !formula.contains("\"\"")) =>
            {
                DataRef::Error(calamine::CellErrorType::Other("=…".to_owned()))
            }
            Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => {
                DataRef::SharedString(text)
            }
            &Data::Int(value) => DataRef::Int(value),
            &Data::Float(value) => DataRef::Float(value),
            &Data::Bool(flag) => DataRef::Bool(flag),
            &Data::DateTime(moment) => DataRef::DateTime(moment),
            Data::Error(error) => DataRef::Error(error.clone()),
        };
        Ok(Some(Placed {
            place,
            cell: sheet::convert(&value, self.formats.of(self.sheet, place)),
            rows_below: self.merges.get(&place).copied().unwrap_or(0),
            is_sum: formula.is_some_and(|formula| sheet::adds_up_column(formula, place.1)),
        }))
    }

    fn progress(&self) -> (u64, u64) {
        (self.next as u64, (self.values.width() * self.values.height()) as u64)
    }
}
