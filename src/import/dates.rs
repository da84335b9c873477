//! Dates as people write them.

use chrono::{Days, Month, NaiveDate, Weekday};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum DateOrder {
    /// 03/04/2025 is the 3rd of April
    Dmy,
    /// 03/04/2025 is the 4th of March
    Mdy,
}

/// The date that `text` means if day and month come in this `order`. A time of day is dropped.
pub fn read(text: &str, order: DateOrder) -> Option<NaiveDate> {
    let date = without_time(text);
    let words = date
        .split([' ', '/', '-', '.', ','])
        .filter(|word| !word.is_empty() && word.parse::<Weekday>().is_err());
    let (year, month, day) = match words.collect::<Vec<_>>()[..] {
        [digits] if digits.len() == 8 && digits.is_ascii() => {
            (&digits[..4], month(&digits[4..6])?, &digits[6..])
        }
        [serial] => return from_serial(serial.parse().ok()?),
        [year, middle, day] if year.len() == 4 && is_number(year) => (year, month(middle)?, day),
        [first, second, year] => match (month_named(first), month_named(second), order) {
            (Some(month), None, _) => (year, month, second),
            (None, Some(month), _) => (year, month, first),
            (_, _, DateOrder::Dmy) => (year, month(second)?, first),
            (_, _, DateOrder::Mdy) => (year, month(first)?, second),
        },
        _ => return None,
    };
    let day =
        ["st", "nd", "rd", "th"].iter().find_map(|ending| day.strip_suffix(ending)).unwrap_or(day);
    let year = match (year.len(), year.parse().ok()?) {
        (4, year @ 1..) => year,
        (2, year @ ..70) => 2000 + year,
        (2, year) => 1900 + year,
        _ => return None,
    };
    NaiveDate::from_ymd_opt(year, month, day.parse().ok()?)
}

/// A spreadsheet's count of days, for a cell that has lost its date format: 1954 to 2119.
pub fn from_serial(serial: f64) -> Option<NaiveDate> {
    const DAY_ZERO: NaiveDate = NaiveDate::from_ymd_opt(1899, 12, 30).unwrap();
    (20_000.0..80_000.0).contains(&serial).then(|| DAY_ZERO + Days::new(serial as u64))
}

/// Nobody writes the month first between dots.
pub fn is_dotted(text: &str) -> bool {
    without_time(text).contains('.')
}

fn without_time(text: &str) -> &str {
    let Some((before, _)) = text.split_once(':') else { return text };
    let before = before.trim_end_matches(|character: char| character.is_ascii_digit());
    before.strip_suffix([' ', 'T']).unwrap_or(text)
}

fn is_number(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_digit())
}

fn month(word: &str) -> Option<u32> {
    month_named(word).or_else(|| word.parse().ok())
}

fn month_named(word: &str) -> Option<u32> {
    let word = if word.eq_ignore_ascii_case("sept") { "sep" } else { word };
    word.parse::<Month>().ok().map(|month| month.number_from_month())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn readings(text: &str) -> [String; 2] {
        [DateOrder::Dmy, DateOrder::Mdy]
            .map(|order| read(text, order).map_or("no".to_owned(), |date| date.to_string()))
    }

    #[test]
    fn most_spellings_mean_one_day() {
        for text in [
            "2025-03-04",
            "2025/3/4",
            "20250304",
            "45720",
            "2025-03-04T23:30:00+01:00",
            "2025-03-04 00:00",
            "4 Mar 2025",
            "04-MAR-25",
            "March 4th, 2025",
            "Tuesday, 4 March 2025 9:15 PM",
            "2025-Mar-04",
        ] {
            assert_eq!(readings(text), ["2025-03-04", "2025-03-04"], "{text}");
        }
    }

    #[test]
    fn day_and_month_in_digits_depend_on_the_order() {
        assert_eq!(readings("03/04/2025"), ["2025-04-03", "2025-03-04"]);
        assert_eq!(readings("13.4.25"), ["2025-04-13", "no"]);
        assert_eq!(readings("4-13-2025"), ["no", "2025-04-13"]);
    }

    #[test]
    fn what_is_no_date_is_refused() {
        for text in [
            "2025-02-30",
            "2025",
            "2025-03",
            "13/13/2025",
            "soon",
            "1/2/3",
            "12:30",
            "0000-01-01",
            "éééé",
        ] {
            assert_eq!(readings(text), ["no", "no"], "{text}");
        }
    }
}
