//! A history with a column for each week or month.

use anyhow::{bail, ensure};
use chrono::NaiveDate;
use itertools::Itertools;

use super::{Top, Use};
use crate::import::files::{Cell, Origin, Row};
use crate::import::hints::Reading;
use crate::import::spelling::dates;
use crate::import::spelling::periods::{self, Period};
use crate::inputs::tables::demand_history;
use crate::settings::DateOrder;

const FIRST_DAY: [&str; 7] =
    ["week of", "week starting", "week beginning", "week commencing", "w/c", "wc ", "w/b"];
const LAST_DAY: [&str; 4] = ["week ending", "week ended", "w/e", "we "];
const QUANTITY: [&str; 5] = ["sales", "quantity", "qty", "units", "demand"];

/// A heading without the words around its period, and whether they say that a date ends it.
fn bare(cell: &Cell) -> (String, bool) {
    let text = cell.to_string();
    let without = |text: &str, starts: &[&str]| {
        let start = starts.iter().find(|start| {
            text.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start))
        })?;
        Some(text[start.len()..].trim_start_matches([' ', ':', '_']).to_owned())
    };
    let text = without(&text, &QUANTITY).unwrap_or(text);
    let before = text
        .rsplit_once([' ', '_'])
        .filter(|(_, last)| QUANTITY.iter().any(|word| word.eq_ignore_ascii_case(last)));
    let text = before.map_or(&*text, |(before, _)| before).to_owned();
    match without(&text, &LAST_DAY) {
        Some(date) => (date, true),
        None => (without(&text, &FIRST_DAY).unwrap_or(text), false),
    }
}

fn date(text: &str, order: DateOrder, origin: Origin) -> Option<NaiveDate> {
    let counts_from_1904 = origin == Origin::Sheet { counts_from_1904: true };
    dates::from_serial_text(text, counts_from_1904).or_else(|| dates::read(text, order))
}

/// For a heading such as Jan, W02 or Q1.
fn with_year(text: &str, year: i32) -> String {
    if text.starts_with(char::is_alphabetic) { format!("{text} {year}") } else { String::new() }
}

/// As a heading, 03/25 is a month. Below 20, the second number is more likely a day or a month.
fn short_month(text: &str) -> Option<Period> {
    let (month, year) = text
        .split_once(['/', '.', '-'])
        .filter(|(_, year)| dates::small_number(year) >= Some(20))?;
    periods::named(&format!("{month}/{}", dates::year(year)?))
}

/// The headings' texts. One that has no year takes it from the row `above`, at or to the left of it.
fn texts(row: &Row, indices: &[usize], above: Option<&Row>) -> anyhow::Result<Vec<(String, bool)>> {
    let year_in = |cell: &Cell| {
        Some(cell.to_string()).filter(|text| text.len() == 4).and_then(|text| dates::year(&text))
    };
    let mut latest = None;
    let text = |&index: &usize| {
        let (text, is_last_day) = bare(row.cell(index));
        if periods::named(&text).is_some() || periods::named(&with_year(&text, 2000)).is_none() {
            return Ok((text, is_last_day));
        }
        let year =
            above.and_then(|above| (0..=index).rev().find_map(|index| year_in(above.cell(index))));
        // A financial year's January comes after its December, and is in the next year.
        let whole = year.map(|year| with_year(&text, year));
        let period =
            whole.as_deref().and_then(periods::named).filter(|&period| Some(period) > latest);
        latest = period;
        match whole.filter(|_| period.is_some()) {
            Some(whole) => Ok((whole, false)),
            None => bail!(
                "{} has no year of its own; head each month as Mar 2025, or each week as 2025-W10",
                row.cell(index).quoted()
            ),
        }
    };
    indices.iter().map(text).collect()
}

pub fn is_heading(cell: &Cell) -> bool {
    let (text, _) = bare(cell);
    periods::named(&text).is_some()
        || periods::named(&with_year(&text, 2000)).is_some()
        || short_month(&text).is_some()
        || periods::numbered(&text).is_some()
        || [DateOrder::Dmy, DateOrder::Mdy]
            .iter()
            .any(|&order| date(&text, order, Origin::OtherText).is_some())
}

/// Gives each period's column its use, and says whether there is any.
pub fn assign(
    top: &Top,
    uses: &mut [Option<Use>],
    reading: &Reading,
    origin: Origin,
) -> anyhow::Result<bool> {
    let row = &top.header;
    let (indices, cells): (Vec<usize>, Vec<&Cell>) =
        row.filled().filter(|&(index, cell)| uses[index].is_none() && is_heading(cell)).unzip();
    if cells.is_empty() {
        return Ok(false);
    }
    let texts = texts(row, &indices, top.titles.last())?;
    let periods = periods(texts, reading.conventions.date_order, origin)?;
    for ((one, first), (other, second)) in
        periods.iter().zip(&cells).sorted_by_key(|(period, _)| **period).tuple_windows()
    {
        ensure!(
            one.end() <= other.start,
            "the periods {} and {} overlap, so their sales would count twice; leave one out with --ignore-column",
            first.quoted(),
            second.quoted()
        );
    }
    if let Some(column) = uses
        .iter()
        .flatten()
        .filter_map(|usage| usage.column())
        .find(|&column| column != demand_history::sku)
    {
        bail!(
            "{column} cannot stand beside a column for each period; leave it out with --ignore-column {column}"
        );
    }
    for (index, period) in indices.into_iter().zip(periods) {
        uses[index] = Some(Use::Period(period));
    }
    Ok(true)
}

/// "Mar 10" and "Mar 17" are days with no year. Read as months, they would be years apart.
fn check_years(texts: &[String], periods: &[Period]) -> anyhow::Result<()> {
    const LONGEST_GAP_DAYS: i64 = 183;
    let may_be_day = |text: &str| {
        let words = dates::tokens(text).map(|token| token.text).collect_tuple();
        words.is_some_and(|(_, year)| dates::small_number(year).is_some_and(|day| day <= 31))
    };
    let short = periods.iter().zip(texts).filter(|(_, text)| may_be_day(text));
    for ((one, first), (next, second)) in short.sorted().tuple_windows() {
        ensure!(
            (next.start - one.end()).num_days() <= LONGEST_GAP_DAYS,
            "{first:?} and {second:?} may be days with no year; head each day or week as 2025-03-10, or each month as Mar 2025"
        );
    }
    Ok(())
}

fn periods(
    texts: Vec<(String, bool)>,
    order: Option<DateOrder>,
    origin: Origin,
) -> anyhow::Result<Vec<Period>> {
    let (texts, last_days): (Vec<String>, Vec<bool>) = texts.into_iter().unzip();
    if let Some(periods) = texts.iter().map(|text| periods::named(text)).collect::<Option<Vec<_>>>()
    {
        check_years(&texts, &periods)?;
        return Ok(periods);
    }
    // Were they days, as 03/25 and 03/26 might be, they would not be one month after another.
    let months: Option<Vec<Period>> = texts.iter().map(|text| short_month(text)).collect();
    if let Some(months) = months
        .filter(|months| months.iter().tuple_windows().all(|(one, next)| one.end() == next.start))
    {
        return Ok(months);
    }
    // 2025-03 is a week if it stands among such as 2025-14. Some years have thirteen periods.
    let numbered: Option<Vec<_>> = texts.iter().map(|text| periods::numbered(text)).collect();
    let weeks = numbered.filter(|numbers| numbers.iter().any(|&(_, number)| number > 13));
    if let Some(weeks) = weeks
        .and_then(|weeks| weeks.into_iter().map(|(year, week)| Period::week(year, week)).collect())
    {
        return Ok(weeks);
    }
    let orders = match order {
        Some(order) => vec![order],
        None if dates::separator(&texts[0]) == Some('.') => vec![DateOrder::Dmy],
        None => vec![DateOrder::Dmy, DateOrder::Mdy],
    };
    let readings = orders.into_iter().filter_map(|order| {
        let dates: Vec<NaiveDate> =
            texts.iter().map(|text| date(text, order, origin)).collect::<Option<_>>()?;
        periods::from_dates(&dates, last_days.contains(&true))
    });
    let first = Cell::text(&texts[0]).quoted();
    match readings.dedup().collect_vec()[..] {
        [ref periods] => Ok(periods.clone()),
        [] => bail!(
            "the headings from {first} on are not all days, weeks, months or quarters; head each month as 2025-03, or each week as 2025-W10"
        ),
        _ => bail!(
            "the headings from {first} on may have the day or the month first; give --date-order dmy or --date-order mdy"
        ),
    }
}
