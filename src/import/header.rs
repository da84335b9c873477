//! Finding the header below any title, and matching it to the table's columns.

use anyhow::bail;
use itertools::Itertools;

use super::grid::{Cell, Grid};
use crate::inputs::Table;
use crate::names::{nearest, squeezed};

/// The header must be among this many rows.
pub const TITLE_ROWS: usize = 50;

/// People's own notes cannot bear on advice. Any other unknown column may be one of ours under
/// another name, and leaving it out would quietly change the result.
const NOTE_HEADERS: [&str; 5] = ["note", "remark", "comment", "memo", "description"];

/// What to do with one of the file's columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    /// By its position in the table.
    Column(usize),
    Ignored,
    /// It has no header, so it must have no values.
    Unnamed,
}

pub struct Header {
    pub row: u64,
    pub uses: Vec<Use>,
}

fn position(table: Table, cell: &Cell) -> Option<usize> {
    let name = squeezed(&cell.to_string());
    table.columns().iter().position(|column| squeezed(column.name) == name)
}

pub fn known_columns(table: Table, cells: &[Cell]) -> usize {
    cells.iter().filter_map(|cell| position(table, cell)).unique().count()
}

/// Reads up to and including the header.
pub fn read(grid: &mut dyn Grid, table: Table, ignored: &[String]) -> anyhow::Result<Header> {
    let required =
        || table.columns().iter().filter(|column| column.is_required).map(|column| column.name);
    let mut cells = Vec::new();
    let mut likeliest: Option<(usize, u64, Vec<Cell>)> = None;
    for _ in 0..TITLE_ROWS {
        let Some(row) = grid.next_row(&mut cells)? else { break };
        let known = known_columns(table, &cells);
        let has_key = cells.iter().any(|cell| position(table, cell) == Some(0));
        if known >= 2 || (has_key && required().count() == 1) {
            return matched(table, row, &cells, ignored);
        }
        if !cells.iter().all(Cell::is_empty)
            && likeliest.as_ref().is_none_or(|(most, ..)| known > *most)
        {
            likeliest = Some((known, row, cells.clone()));
        }
    }
    let needed = required().join(", ");
    match likeliest {
        Some((1.., row, cells)) => matched(table, row, &cells, ignored),
        Some((_, row, cells)) => {
            let start: String = cells.iter().join(", ").chars().take(80).collect();
            bail!(
                "no header was found, and row {row} is {start:?}; add a row that names the columns, at least {needed}"
            )
        }
        None => bail!("it is empty; it needs a header, with at least {needed}"),
    }
}

fn matched(table: Table, row: u64, cells: &[Cell], ignored: &[String]) -> anyhow::Result<Header> {
    let names = || table.columns().iter().map(|column| column.name);
    let mut uses = Vec::new();
    for cell in cells {
        let header = cell.to_string();
        uses.push(match position(table, cell) {
            _ if ignored.iter().any(|name| squeezed(name) == squeezed(&header)) => Use::Ignored,
            Some(position) if uses.contains(&Use::Column(position)) => bail!("row {row}: the column {header:?} is there twice; keep one"),
            Some(position) => Use::Column(position),
            None if cell.is_empty() => Use::Unnamed,
            None if NOTE_HEADERS.contains(&squeezed(&header).trim_end_matches('s')) => {
                tracing::warn!("{table} has no column {header:?} (the nearest is {}), so it is left out", nearest(&header, names()));
                Use::Ignored
            }
            None => bail!(
                "row {row}: {table} has no column {header:?}; the nearest is {}. Rename it, or leave it out with --ignore-column {header:?}",
                nearest(&header, names())
            ),
        });
    }
    let columns = table.columns().iter().enumerate();
    let missing = columns
        .filter(|&(position, column)| column.is_required && !uses.contains(&Use::Column(position)));
    let missing = missing.map(|(_, column)| column.name).join(", ");
    if !missing.is_empty() {
        bail!("row {row}: the header lacks {missing}, which {table} needs; add it");
    }
    Ok(Header { row, uses })
}
