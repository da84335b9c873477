//! Weeks, months, quarters and years as planners name them.

use chrono::{Datelike, Days, Months, NaiveDate, Weekday};
use itertools::Itertools;

use super::dates::{self, is_number, month_named, small_number, tokens};
use super::words::is_among;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Period {
    pub start: NaiveDate,
    pub days: u32,
}

impl Period {
    fn months(year: i32, first: u32, count: u32) -> Option<Self> {
        let start =
            NaiveDate::from_ymd_opt(year, first, 1).filter(|_| (1900..2200).contains(&year))?;
        let end = start.checked_add_months(Months::new(count))?;
        Some(Self { start, days: (end - start).num_days() as u32 })
    }

    /// By ISO 8601, from Monday.
    pub fn week(year: i32, week: u32) -> Option<Self> {
        Some(Self { start: NaiveDate::from_isoywd_opt(year, week, Weekday::Mon)?, days: 7 })
    }

    /// The first day after it.
    pub fn end(self) -> NaiveDate {
        self.start + Days::new(self.days.into())
    }
}

/// Such as 2025-03, Mar 25, 2025-W10, KW 10/2025, Q1 2025 or 2025.
pub fn named(text: &str) -> Option<Period> {
    if let Some((year, month)) = numbered(text) {
        return Period::months(year, month, 1);
    }
    let text = text.to_lowercase();
    let long_year = |word: &str| dates::year(word).filter(|_| word.len() == 4);
    let (year, unit, number) = match tokens(&text).map(|token| token.text).take(4).collect_vec()[..]
    {
        [year] => return Period::months(long_year(year)?, 1, 12),
        [year, month] if long_year(year).is_some() => {
            return Period::months(long_year(year)?, month_named(month)?, 1);
        }
        [month, year] => return Period::months(dates::year(year)?, month_named(month)?, 1),
        [year, unit, number] if is_number(year) => (year, unit, number),
        [unit, number, year] => (year, unit, number),
        _ => return None,
    };
    let (year, number) = (dates::year(year)?, small_number(number)?);
    match unit {
        "m" => Period::months(year, number, 1),
        "q" => Period::months(year, (3 * number).checked_sub(2)?, 3),
        _ if is_among(unit, "w wk week cw kw woche semaine") => Period::week(year, number),
        _ => None,
    }
}

/// A year and a number that may be a month or a week, as in 2025-03, 03/2025 or 202503.
pub fn numbered(text: &str) -> Option<(i32, u32)> {
    let (year, number) = match tokens(text).map(|token| token.text).take(3).collect_vec()[..] {
        [both] if both.len() == 6 && is_number(both) => both.split_at(4),
        [year, number] if year.len() == 4 => (year, number),
        [number, year] if year.len() == 4 => (year, number),
        _ => return None,
    };
    Some((dates::year(year).filter(|year| (1900..2200).contains(year))?, small_number(number)?))
}

/// The periods that dates stand for, judged by their spacing. A week or day starts on its date,
/// unless the dates are said to be `last_days`.
pub fn from_dates(dates: &[NaiveDate], last_days: bool) -> Option<Vec<Period>> {
    let sorted = dates.iter().copied().sorted().dedup().collect_vec();
    let ends_month = |date: &NaiveDate| date.succ_opt().is_some_and(|next| next.day() == 1);
    let are_last = sorted.iter().all(ends_month);
    if !(sorted.iter().all(|date| (1900..2200).contains(&date.year()))) {
        return None;
    }
    if sorted.len() > 1 && (are_last || sorted.iter().all(|date| date.day() == 1)) {
        let month = |date: &NaiveDate| date.year() * 12 + date.month0() as i32;
        let step = sorted.iter().tuple_windows().map(|(a, b)| month(b) - month(a)).min()?;
        let period = |date: &NaiveDate| {
            let first = month(date) - if are_last { step - 1 } else { 0 };
            Period::months(first / 12, (first % 12) as u32 + 1, step as u32)
        };
        return dates.iter().map(period).collect::<Option<_>>().filter(|_| matches!(step, 1 | 3));
    }
    let gaps = sorted.iter().tuple_windows().map(|(&a, &b)| (b - a).num_days());
    let days = match gaps.clone().min() {
        Some(1) => 1,
        Some(7) if gaps.clone().all(|gap| gap % 7 == 0) => 7,
        None if last_days => 7,
        _ => return None,
    };
    let back = Days::new(if last_days { u64::from(days) - 1 } else { 0 });
    Some(dates.iter().map(|&date| Period { start: date - back, days }).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(period: Period) -> String {
        format!("{}+{}", period.start, period.days)
    }

    #[test]
    fn a_period_is_known_by_its_name() {
        for (names, expected) in [
            (
                &["2024-02", "02/2024", "202402", "Feb-24", "Februar 2024", "2024 Feb", "2024M02"]
                    [..],
                "2024-02-01+29",
            ),
            (&["2025-W01", "KW 1/2025", "Week 1 2025", "W01-25"], "2024-12-30+7"),
            (&["Q2 2025", "2025-Q2"], "2025-04-01+91"),
            (&["2024"], "2024-01-01+366"),
        ] {
            for name in names {
                assert_eq!(named(name).map(shown).as_deref(), Some(expected), "{name}");
            }
        }
        for name in ["Jan", "2025-13", "2025-W54", "Q0 2025", "Q5 2025", "4 Mar 2025", "W1", "sku"]
        {
            assert_eq!(named(name), None, "{name}");
        }
    }

    #[test]
    fn dates_stand_for_the_periods_between_them() {
        let read = |dates: [&str; 2], last_days| {
            from_dates(&dates.map(|date| date.parse().unwrap()), last_days)
                .map(|periods| periods.into_iter().map(shown).join(" "))
        };
        for (dates, last_days, expected) in [
            (["2025-02-01", "2025-01-01"], false, Some("2025-02-01+28 2025-01-01+31")),
            (["2025-01-31", "2025-02-28"], false, Some("2025-01-01+31 2025-02-01+28")),
            (["2025-03-31", "2025-06-30"], false, Some("2025-01-01+90 2025-04-01+91")),
            (["2025-01-06", "2025-01-13"], false, Some("2025-01-06+7 2025-01-13+7")),
            (["2025-01-12", "2025-01-19"], true, Some("2025-01-06+7 2025-01-13+7")),
            (["2025-01-31", "2025-02-01"], false, Some("2025-01-31+1 2025-02-01+1")),
            // What a spreadsheet makes of a typed "Jan 25" and "Feb 25".
            (["2026-01-25", "2026-02-25"], false, None),
        ] {
            assert_eq!(read(dates, last_days).as_deref(), expected);
        }
    }
}
