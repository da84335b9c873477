//! Slips, one-off sales and outsize returns, which say nothing about the next lead time.

use smallvec::SmallVec;

use super::FEWEST_SALES;
use super::history::{Day, History, HistoryRow};

/// Two sales this near to a year apart are a season.
const ANNIVERSARY_DAYS: Day = 21;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct UnusualSale {
    pub day: Day,
    /// Negative for a return.
    pub quantity: f64,
    /// The largest of the other sales, or 0 for a return.
    pub counted_as: f64,
}

/// By how many times a sale must exceed all others. Among few sales, a wide spread is no surprise.
fn surprise(sales: usize) -> f64 {
    match sales {
        0..4 => f64::INFINITY,
        4..8 => 100.0,
        8..30 => 15.0,
        _ => SURPRISE,
    }
}

/// Rows are steady if three in four sell at least half as much as the largest. Whole units must be
/// this many a row for that not to be luck.
const FEWEST_STEADY_UNITS: f64 = 10.0;

/// The surprise among many or steady rows, and among steady rows of more than a week.
const SURPRISE: f64 = 5.0;
const LEAST_SURPRISE: f64 = 3.0;

impl History {
    /// Cuts down the sales that are far above all others, and leaves out such returns.
    pub fn remove_unusual(&mut self) -> Vec<UnusualSale> {
        // Sales go first, since a slip among them would excuse a return.
        let mut found = self.cut_unusual_sales();
        found.extend(self.leave_out_unusual_returns());
        found.sort_by_key(|sale| sale.day);
        found
    }

    /// Its quantity, or for a long row the part of it that falls on one of the usual length.
    fn size(&self, row: &HistoryRow) -> f64 {
        row.quantity / (f64::from(row.period_days) / f64::from(self.row_days)).max(1.0)
    }

    /// Whether a sale of `size` is far above the others, of which `next` is the largest.
    fn is_surprise(&self, size: f64, next: f64) -> bool {
        if next <= 0.0 || size <= LEAST_SURPRISE * next {
            return false;
        }
        let sizes = || self.rows.iter().map(|row| self.size(row)).filter(|&sold| sold > 0.0);
        let others = sizes().filter(|&sold| sold <= next).count();
        let row_days = self.row_days as usize;
        let sells_most_days =
            3 * sizes().count() * row_days >= 2 * (self.end - self.start()) as usize;
        if !sells_most_days {
            return size > surprise(others) * next;
        }
        let is_steady = others >= FEWEST_SALES
            && 4 * sizes().filter(|&sold| sold < next / 2.0).count() <= others
            && (next >= FEWEST_STEADY_UNITS || next.fract() != 0.0);
        let times = match (is_steady, row_days > 7) {
            (true, true) => LEAST_SURPRISE,
            (true, false) => SURPRISE,
            // A regular seller's month is the sum of many sales, and tells as much as its weeks.
            (false, true) => surprise(others * row_days / 7),
            (false, false) => surprise(others),
        };
        size > times * next
    }

    /// A return needs sales behind it, however few they are.
    fn leave_out_unusual_returns(&mut self) -> Vec<UnusualSale> {
        let largest = self.rows.iter().map(|row| row.quantity).fold(0.0, f64::max);
        let mut found = Vec::new();
        for index in (0..self.rows.len()).rev() {
            let HistoryRow { day, quantity, .. } = self.rows[index];
            if largest > 0.0 && -quantity > SURPRISE * largest {
                found.push(UnusualSale { day, quantity, counted_as: 0.0 });
                self.leave_out(index);
            }
        }
        found
    }

    /// Cuts the one or two largest sales down to the next, where that is far smaller.
    fn cut_unusual_sales(&mut self) -> Vec<UnusualSale> {
        let size = |row: &HistoryRow| self.size(row);
        let mut found = Vec::new();
        // A slip of 100,000 must not hide a one-off sale of 3,000.
        for _ in 0..2 {
            let mut largest = SmallVec::<[(f64, usize); 4]>::new();
            for (index, row) in self.rows.iter().enumerate() {
                let is_found = found.iter().any(|sale: &UnusualSale| sale.day == row.day);
                let least = largest.get(FEWEST_SALES - 1);
                if least.is_none_or(|least| size(row) > least.0) && !is_found {
                    largest.insert(
                        largest.partition_point(|&(other, _)| other >= size(row)),
                        (size(row), index),
                    );
                    largest.truncate(FEWEST_SALES);
                }
            }
            let stands_out =
                |&count: &usize| self.is_surprise(largest[count - 1].0, largest[count].0);
            let Some(count) = (1..largest.len()).rev().find(stands_out) else { break };
            let days = |place: usize| self.rows[largest[place].1].day;
            if count == 2
                && ((days(0) - days(1)).abs() - 365).abs() <= ANNIVERSARY_DAYS
                && largest[0].0 < 3.0 * largest[1].0
            {
                break;
            }
            for &(_, index) in &largest[..count] {
                found.push(UnusualSale {
                    day: self.rows[index].day,
                    quantity: self.rows[index].quantity,
                    counted_as: 0.0,
                });
            }
            for sale in &mut found {
                sale.counted_as = largest[count].0;
            }
        }
        for sale in &found {
            let row = self
                .rows
                .iter_mut()
                .find(|row| row.day == sale.day && row.quantity == sale.quantity);
            row.into_iter().for_each(|row| row.quantity = sale.counted_as);
        }
        found
    }
}
