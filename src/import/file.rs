//! A source, opened as the kind of file that it is.

use super::grid::Grid;
use super::text::TextFile;
use super::workbook::Sheet;
use super::{Hints, Source};

pub enum File {
    Text(TextFile),
    Sheet(Box<Sheet>),
}

impl File {
    pub fn open(source: &Source, hints: &Hints) -> anyhow::Result<Self> {
        Ok(match &source.sheet {
            Some(sheet) => Self::Sheet(Box::new(Sheet::open(&source.path, sheet)?)),
            None => Self::Text(TextFile::open(&source.path, source.table, hints.encoding)?),
        })
    }

    /// From the first row.
    pub fn grid(&mut self) -> anyhow::Result<Box<dyn Grid + '_>> {
        Ok(match self {
            Self::Text(file) => Box::new(file.grid()?),
            Self::Sheet(sheet) => Box::new(sheet.grid()?),
        })
    }
}
