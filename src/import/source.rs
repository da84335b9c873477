//! A file or sheet that holds an input table.

use std::fmt;
use std::path::Path;

use super::files::{Dialect, File, Grid, Workbook};
use super::header;
use super::hints::Reading;
use crate::inputs::Table;

#[derive(Clone, Debug)]
pub struct Source {
    pub file: File,
    /// `None` for a text file.
    pub sheet: Option<String>,
    pub reading: Reading,
    /// Whether it is a further sheet that was chosen by its header alone, and so may be an old copy.
    pub is_presumed: bool,
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.file.path.display())?;
        self.sheet.iter().try_for_each(|sheet| write!(f, ", sheet {sheet:?}"))
    }
}

pub enum Opened {
    Text(Dialect),
    Sheet(Box<dyn Workbook>, String),
}

impl Source {
    pub fn table(&self) -> Table {
        self.reading.table
    }

    pub fn path(&self) -> &Path {
        &self.file.path
    }

    pub fn open(&self) -> anyhow::Result<Opened> {
        Ok(match &self.sheet {
            Some(sheet) => Opened::Sheet(self.file.workbook()?, sheet.clone()),
            None => {
                let score = |row: &_| header::likelihood(row, &self.reading);
                Opened::Text(self.file.dialect(self.reading.conventions.encoding, score)?)
            }
        })
    }
}

impl Opened {
    /// From the first row.
    pub fn grid(&mut self) -> anyhow::Result<Box<dyn Grid + '_>> {
        match self {
            Self::Text(dialect) => Ok(Box::new(dialect.grid()?)),
            Self::Sheet(workbook, sheet) => workbook.grid(sheet),
        }
    }

    /// What it takes to open it a second time: a text file need not be looked through again.
    pub fn dialect(&self) -> Option<Dialect> {
        if let Self::Text(dialect) = self { Some(dialect.clone()) } else { None }
    }
}
