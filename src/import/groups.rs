//! A ledger that is printed by supplier, with each supplier's name as a heading above its invoices.

use itertools::Itertools;

use super::files::{Cell, Row};
use super::header::Header;
use crate::inputs::Role;

#[derive(Default)]
pub struct Groups {
    /// From a heading in the supplier's own column. The rows below it may leave that column empty.
    supplier: Option<Cell>,
    /// A heading that looks like a code, and so might be an invoice that has lost all else.
    unproven: Option<Row>,
}

impl Groups {
    /// Takes note of `row` if it is a heading.
    pub fn take_heading(&mut self, row: &Row, header: &Header) -> bool {
        let filled = header.cells(row).filter(|(.., cell)| !cell.is_empty());
        let Ok((_, column, cell)) = filled.exactly_one() else { return false };
        if !column.table.is_ledger() || column.kind.is_number() || self.unproven.is_some() {
            return false;
        }
        self.supplier = (column.role == Some(Role::Supplier)).then(|| cell.clone());
        let is_code = cell
            .to_string()
            .split_whitespace()
            .filter(|word| word.chars().all(char::is_alphabetic))
            .count()
            == 0;
        self.unproven = (self.supplier.is_none() && is_code).then(|| row.clone());
        true
    }

    /// Gives `row` its heading's supplier, if it has none. An error is a heading that is not this row's.
    pub fn complete(&mut self, row: &mut Row, header: &Header) -> Result<(), Row> {
        let Some(index) = header.index_for(Role::Supplier) else { return Ok(()) };
        match (&self.supplier, row.cells.get_mut(index)) {
            (Some(supplier), Some(own)) if own.is_empty() => own.clone_from(supplier),
            (Some(supplier), None) => {
                row.cells.resize(index, Cell::text(""));
                row.cells.push(supplier.clone());
            }
            _ => self.supplier = None,
        }
        let supplier = row.cell(index).to_string();
        let is_its_heading = |heading: &Row| {
            heading.filled().any(|(_, cell)| {
                format!(" {cell} ").replace(':', " ").contains(&format!(" {supplier} "))
            })
        };
        self.unproven.take().filter(|heading| !is_its_heading(heading)).map_or(Ok(()), Err)
    }

    /// At a total, or at the end of the file. An error is a heading with no rows.
    pub fn close(&mut self) -> Result<(), Row> {
        self.supplier = None;
        self.unproven.take().map_or(Ok(()), Err)
    }
}
