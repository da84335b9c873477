//! What an item has sold, as its rows state it, for a buyer to hold the forecast against.

use super::FEWEST_SALES;
use super::history::HistoryRow;
use super::peak::{FEWEST_ROWS, TIMES_THE_USUAL};
use crate::planner::units::time::Day;

const RECENT_DAYS: Day = 14;

/// The end of last year's peak is looked for this far ahead, and must be followed by so many weeks of low sales.
const WEEKS_AHEAD: usize = 13;
const QUIET_WEEKS: usize = 26;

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
    pub fall: Option<Fall>,
}

/// The end of a peak that was under way a year ago today.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fall {
    /// Until its anniversary.
    pub days_ahead: Day,
    /// The units a day that sold after it.
    pub to: f64,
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
        let has_jumped =
            earlier_days >= 4 * RECENT_DAYS && recent_sales >= 2 && to >= TIMES_THE_USUAL * from;
        Self {
            last_year: last_year.max(0.0),
            in_all: in_all.max(0.0),
            sales,
            is_established: first <= as_of - 365,
            jump: has_jumped.then_some(Jump { from, to }),
            fall: Fall::find(rows, as_of - 365),
        }
    }

    /// One or two sales say nothing of how many more there will be.
    pub fn is_scant(&self) -> bool {
        (1..FEWEST_SALES).contains(&self.sales)
    }
}

impl Fall {
    fn find(rows: &[HistoryRow], year_ago: Day) -> Option<Self> {
        // The peak is the two weeks around the day.
        let (mut weeks, mut peak_rows) = ([0.0; 1 + WEEKS_AHEAD + QUIET_WEEKS], 0);
        for row in rows.iter().filter(|row| row.day >= year_ago - 7 && row.period_days <= 7) {
            let week = ((row.day - year_ago + 7) / 7) as usize;
            if let Some(sold) = weeks.get_mut(week) {
                *sold += row.quantity;
                peak_rows +=
                    if week < 2 && row.quantity > 0.0 { row.period_days as usize } else { 0 };
            }
        }
        let rate = |weeks: &[f64]| weeks.iter().sum::<f64>().max(0.0) / (7 * weeks.len()) as f64;
        let low = Some(rate(&weeks[..1]).min(rate(&weeks[1..2])) / TIMES_THE_USUAL)
            .filter(|&low| low > 0.0 && peak_rows >= FEWEST_ROWS)?;
        let mut later = weeks[2..].windows(QUIET_WEEKS).zip(1..);
        let (quiet, week) =
            later.find(|(quiet, _)| rate(&quiet[..1]) <= low && rate(quiet) <= low)?;
        Some(Self { days_ahead: 7 * week, to: rate(quiet) })
    }
}
