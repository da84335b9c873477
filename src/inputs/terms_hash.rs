//! A hash of what people have agreed or decided about a contract, which tells a change of terms
//! from drift in the forecast.
//!
//! It is stored, and compared with the next run's across upgrades. So it is FNV-1a, which no
//! library can change, and a column that a later release adds counts only where it has a value.

use super::kind::Kind;
use super::record::Record;
use super::tables::{
    Column, Table, contracts, credit_discounts, credit_interest, credit_terms,
    financial_conditions, items, price_breaks,
};

/// Each table's last column in the first release, whose hashes count empty cells too.
const FIRST_RELEASE_ENDS: [Column; 7] = [
    contracts::supplier_holding_cost,
    price_breaks::unit_cost,
    credit_terms::days_per_year,
    credit_discounts::discount_share,
    credit_interest::annual_rate,
    items::daily_demand_sd,
    financial_conditions::cash_position,
];

pub fn terms_hash<'a>(rows: impl Iterator<Item = (Table, &'a Record)>) -> i64 {
    hash(rows.flat_map(|(table, row)| table.columns().iter().zip(row.cells())))
}

fn hash<'a>(cells: impl Iterator<Item = (&'a Column, &'a str)>) -> i64 {
    let mut hash: u64 = 0xcbf2_9ce4_8422_2325;
    let mut add = |text: &str| {
        for byte in text.bytes().chain([0]) {
            hash = (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
        }
    };
    for (column, cell) in cells {
        let is_label = column.kind == Kind::Name && *column != credit_terms::terms_text;
        if column.drifts || is_label || column.kind == Kind::Date {
            continue;
        }
        if FIRST_RELEASE_ENDS
            .iter()
            .any(|end| end.table == column.table && end.position >= column.position)
        {
            add(cell);
        } else if !cell.is_empty() {
            add(column.name);
            add(cell);
        }
    }
    hash.cast_signed()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inputs::column::optional;

    #[test]
    fn a_new_column_changes_the_hash_only_of_rows_that_use_it() {
        let end = Table::Contracts.columns().len();
        let [one, other] = [("one", end), ("other", end + 1)].map(|(name, position)| {
            optional(Kind::Amount).placed(Table::Contracts, name, position)
        });
        let with = |more: &[(&Column, &str)]| {
            hash([(&contracts::unit_cost, "10")].iter().chain(more).copied())
        };
        assert_eq!(with(&[(&one, ""), (&other, "")]), with(&[]));
        assert_ne!(with(&[(&one, "5"), (&other, "")]), with(&[]));
        assert_ne!(with(&[(&one, "5"), (&other, "")]), with(&[(&one, ""), (&other, "5")]));
    }
}
