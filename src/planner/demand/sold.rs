//! What an item has sold, as its rows state it, for a buyer to hold the forecast against.

use super::history::HistoryRow;
use crate::planner::units::time::Day;

const RECENT_DAYS: Day = 14;

/// Recent sales have jumped if they are this many times those of the year before.
const JUMP: f64 = 2.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sold {
    /// Less returns, as is `in_all`.
    pub last_year: f64,
    pub in_all: f64,
    /// How many rows have a sale.
    pub sales: usize,
    /// Its first sale was a year ago or more.
    pub is_established: bool,
    pub jump: Option<Jump>,
}

/// In units a day.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Jump {
    pub from: f64,
    pub to: f64,
}

impl Sold {
    pub fn of(rows: &[HistoryRow], as_of: Day) -> Self {
        let (mut in_all, mut last_year, mut recent) = (0.0, 0.0, 0.0);
        let (mut sales, mut recent_sales, mut first) = (0, 0, as_of);
        for row in rows {
            in_all += row.quantity;
            last_year += if row.day >= as_of - 365 { row.quantity } else { 0.0 };
            recent += if row.day >= as_of - RECENT_DAYS { row.quantity } else { 0.0 };
            if row.quantity > 0.0 {
                (sales, first) = (sales + 1, first.min(row.day));
                recent_sales += usize::from(row.day >= as_of - RECENT_DAYS);
            }
        }
        let earlier_days = (as_of - first).min(365) - RECENT_DAYS;
        let from = (last_year - recent) / f64::from(earlier_days.max(1));
        let to = recent / f64::from(RECENT_DAYS);
        let has_jumped = earlier_days >= 4 * RECENT_DAYS && recent_sales >= 2 && to >= JUMP * from;
        Self {
            last_year: last_year.max(0.0),
            in_all: in_all.max(0.0),
            sales,
            is_established: first <= as_of - 365,
            jump: has_jumped.then_some(Jump { from, to }),
        }
    }

    /// One or two sales say nothing of how many more there will be.
    pub fn is_scant(&self) -> bool {
        (1..=2).contains(&self.sales)
    }
}
