//! When the company's feed of sales was working. A day without it is not a day without sales.

use std::ops::Range;

use itertools::Itertools;

use crate::planner::units::time::Day;

/// A feed may lag by this much more than its own period before it counts as stopped.
const GRACE_DAYS: i32 = 7;

/// A long weekend is no gap.
const SHORTEST_GAP: i32 = 6;

/// From this many rows on a usual day, the silence of all SKUs cannot be chance or one SKU's season.
const MANY_ROWS: f64 = 5.0;
const LONGEST_GAP_OF_FEW_ROWS: i32 = 92;

/// A feed of monthly rows is too short for any one month to be beyond chance. A missing one is a
/// gap if no more than this share of the other months is missing.
const RARELY_QUIET: f64 = 0.1;

/// The logarithm of the chance at which silence is put down to the feed: one in 100,000.
const UNLIKELY: f64 = -11.5;

/// How many rows of any SKU cover the same days. Large counts may be cut short.
#[derive(Clone, Copy, Debug)]
pub struct RowCount {
    pub day: Day,
    pub period_days: i32,
    pub rows: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Feed {
    pub start: Day,
    /// The day after the last that it covers.
    pub end: Day,
    pub has_stopped: bool,
    pub gaps: Vec<Range<Day>>,
}

impl Feed {
    /// One that has never failed.
    pub fn until(end: Day) -> Self {
        Self { start: Day::MIN / 2, end, has_stopped: false, gaps: Vec::new() }
    }

    /// Rows from `as_of` on are not known yet.
    pub fn of(counts: &[RowCount], as_of: Day) -> Self {
        let counts =
            without_odd_periods(counts.iter().copied().filter(|count| count.day < as_of).collect());
        let latest = |before: Day| {
            let earlier = counts.iter().filter(|count| count.day < before);
            earlier.max_by_key(|count| (count.day + count.period_days, count.period_days))
        };
        let Some(last) = latest(as_of) else {
            return Self::until(as_of);
        };
        let cover = Cover::of(&counts, as_of);
        let mut gaps = cover.gaps();
        let mut end = (last.day + last.period_days).min(as_of);
        // A stray row or two after a gap do not mean that the feed is back.
        while let Some(gap) = gaps.pop_if(|gap| cover.is_stray(gap.end..end)) {
            end = gap.start;
        }
        let period_days = latest(end).map_or(cover.period_days, |last| last.period_days);
        let has_stopped = as_of - end >= period_days.min(2 * cover.period_days) + GRACE_DAYS;
        let gaps = gaps.into_iter().map(|gap| gap.start + cover.usual_pause..gap.end).collect();
        Self { start: cover.start, end, has_stopped, gaps }
    }
}

/// One row that claims a year says nothing about a daily feed, nor do a few daily rows about a
/// monthly one.
fn without_odd_periods(mut counts: Vec<RowCount>) -> Vec<RowCount> {
    let usual = usual_period(&counts);
    let is_short = |count: &RowCount| 2 * count.period_days < usual;
    let short = counts.iter().filter(|count| is_short(count));
    let short_days: i64 =
        short.map(|count| i64::from(count.rows) * i64::from(count.period_days)).sum();
    if 2 * short_days <= i64::from(usual) {
        counts.retain(|count| !is_short(count));
    }
    let longest_usual = 2 * usual;
    let rows = |is_long: bool| {
        counts
            .iter()
            .filter(|count| (count.period_days > longest_usual) == is_long)
            .map(|count| count.rows)
            .sum::<u32>()
    };
    if rows(true) < 3.max(rows(false) / 100) && rows(false) >= 20 {
        counts.retain(|count| count.period_days <= longest_usual);
    }
    counts
}

fn usual_period(counts: &[RowCount]) -> i32 {
    let mut left = counts.iter().map(|count| i64::from(count.rows)).sum::<i64>() / 2;
    let mut by_period = counts.iter().sorted_by_key(|count| count.period_days);
    let median = by_period.find(|count| {
        left -= i64::from(count.rows);
        left < 0
    });
    median.map_or(1, |count| count.period_days)
}

/// How many rows cover each day, from the first to the last that any does.
struct Cover {
    start: Day,
    rows: Vec<u32>,
    usual_rows: u32,
    period_days: i32,
    /// The stretches with next to no rows.
    pauses: Vec<Range<Day>>,
    /// Their usual length where they are a habit, such as the weekend.
    usual_pause: i32,
}

impl Cover {
    fn of(counts: &[RowCount], as_of: Day) -> Self {
        let days = |count: &RowCount| count.day..(count.day + count.period_days).min(as_of);
        let start = counts.iter().map(|count| count.day).min().unwrap_or(as_of);
        let mut rows =
            vec![0; counts.iter().map(|count| days(count).end - start).max().unwrap_or(0) as usize];
        for count in counts {
            days(count).for_each(|day| rows[(day - start) as usize] += count.rows);
        }
        let usual_rows = median(rows.iter().copied().filter(|&rows| rows > 0)).unwrap_or(0);
        let stretches = (start..).zip(&rows).chunk_by(|&(_, &rows)| rows <= usual_rows / 20);
        let pauses =
            stretches.into_iter().filter(|(is_quiet, _)| *is_quiet).filter_map(|(_, days)| {
                let (first, last) = days.map(|(day, _)| day).minmax().into_option()?;
                (first > start).then_some(first..last + 1)
            });
        let pauses = pauses.collect_vec();
        let lengths = || pauses.iter().map(|pause| pause.end - pause.start);
        let is_habit = pauses.len() >= 5 || 2 * lengths().sum::<i32>() > rows.len() as i32;
        let usual_pause = median(lengths()).filter(|_| is_habit).unwrap_or(0);
        Self { start, usual_rows, period_days: usual_period(counts), usual_pause, pauses, rows }
    }

    fn gaps(&self) -> Vec<Range<Day>> {
        let quiet_days: i32 = self.pauses.iter().map(|pause| pause.end - pause.start).sum();
        let (period, usual_rows) = (f64::from(self.period_days), f64::from(self.usual_rows));
        let is_gap = |pause: &Range<Day>| {
            let days = pause.end - pause.start;
            let quiet_share = (f64::from(quiet_days - days) + period / 2.0)
                / (f64::from(self.rows.len() as i32 - days) + period);
            let is_last = pause.end == self.start + self.rows.len() as i32;
            let chance = match usual_rows {
                MANY_ROWS.. => {
                    -usual_rows * f64::from(days - self.usual_pause)
                        / period.max(f64::from(self.usual_pause))
                }
                _ if days <= LONGEST_GAP_OF_FEW_ROWS || self.is_stray(pause.end..Day::MAX) => {
                    quiet_share.ln() * f64::from(days) / period
                }
                _ => 0.0,
            };
            let lacks_a_month = self.period_days > 7
                && (self.period_days - self.period_days / 10..=LONGEST_GAP_OF_FEW_ROWS)
                    .contains(&days)
                && quiet_share <= RARELY_QUIET;
            let shortest = if is_last { GRACE_DAYS } else { SHORTEST_GAP };
            days >= shortest.max(2 * self.usual_pause) && (chance < UNLIKELY || lacks_a_month)
        };
        self.pauses.iter().filter(|pause| is_gap(pause)).cloned().collect()
    }

    fn is_stray(&self, days: Range<Day>) -> bool {
        let rows = (self.start..)
            .zip(&self.rows)
            .filter(|(day, _)| days.contains(day))
            .map(|(_, rows)| rows);
        let most = if self.period_days == 1 {
            3
        } else {
            self.period_days.cast_unsigned() * self.usual_rows.min(2) / 2
        };
        rows.sum::<u32>() <= most
    }
}

fn median<T: Ord>(values: impl Iterator<Item = T>) -> Option<T> {
    let mut sorted = values.sorted();
    sorted.nth(sorted.len() / 2)
}
