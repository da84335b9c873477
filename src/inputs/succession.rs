//! Items that have taken the place of others.

use foldhash::HashMap;

use super::record::{Checked, Fields, Record, Records};
use super::tables::{Table, items};
use crate::problem::Code;

/// Longer chains than this go round in a circle.
const LONGEST_CHAIN: usize = 50;

/// For each SKU that is still ordered, the rows of all items that it has replaced.
#[derive(Debug, Default)]
pub struct Predecessors(HashMap<Box<str>, Vec<Record>>);

impl Predecessors {
    pub fn new(records: &Records) -> Self {
        let mut predecessors = Self::default();
        for row in &records[Table::Items] {
            if let Ok(Some(last)) = last_successor(records, row) {
                predecessors.0.entry(last.into()).or_default().push(row.clone());
            }
        }
        predecessors
    }

    pub fn of(&self, sku: &str) -> &[Record] {
        self.0.get(sku).map_or(&[], Vec::as_slice)
    }
}

/// The SKU that is ordered in the end, if this item is not.
pub fn last_successor<'a>(records: &'a Records, item: &'a Record) -> Checked<Option<&'a str>> {
    let successor =
        |row: &'a Record| Some(row.cell(items::successor_sku)).filter(|sku| !sku.trim().is_empty());
    let refuse = |code, fact: String| {
        let mut fields = Fields::new(Table::Items, item);
        fields.reject(code, fact);
        fields.finish(None)
    };
    let Some(mut sku) = successor(item) else { return Ok(None) };
    for _ in 0..LONGEST_CHAIN {
        match records.with_id(Table::Items, sku).first().map(successor) {
            None => {
                return refuse(
                    Code::UnknownItem,
                    format!(
                        "its successor {sku:?} is not in items; add it, or correct successor_sku"
                    ),
                );
            }
            Some(None) => return Ok(Some(sku)),
            Some(Some(next)) => sku = next,
        }
    }
    refuse(
        Code::InvalidValue,
        "successor_sku leads round in a circle; clear it on the item that is still ordered"
            .to_owned(),
    )
}
