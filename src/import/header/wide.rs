//! A history with a column for each week or month.

use anyhow::{bail, ensure};
use chrono::NaiveDate;
use itertools::Itertools;

use super::Use;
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
    match without(&text, &LAST_DAY) {
        Some(date) => (date, true),
        None => (without(&text, &FIRST_DAY).unwrap_or(text), false),
    }
}

fn date(text: &str, order: DateOrder, origin: Origin) -> Option<NaiveDate> {
    let counts_from_1904 = origin == Origin::Sheet { counts_from_1904: true };
    dates::from_serial_text(text, counts_from_1904).or_else(|| dates::read(text, order))
}

pub fn is_heading(cell: &Cell) -> bool {
    let (text, _) = bare(cell);
    periods::named(&text).is_some()
        || periods::numbered(&text).is_some()
        || [DateOrder::Dmy, DateOrder::Mdy]
            .iter()
            .any(|&order| date(&text, order, Origin::OtherText).is_some())
}

/// Gives each period's column its use, and says whether there is any.
pub fn assign(
    row: &Row,
    uses: &mut [Option<Use>],
    reading: &Reading,
    origin: Origin,
) -> anyhow::Result<bool> {
    let (indices, cells): (Vec<usize>, Vec<&Cell>) =
        row.filled().filter(|&(index, cell)| uses[index].is_none() && is_heading(cell)).unzip();
    if cells.is_empty() {
        let is_month = |(index, cell): &(usize, &Cell)| {
            uses[*index].is_none() && dates::month_named(&cell.to_string()).is_some()
        };
        if let Some((_, month)) = row.filled().filter(is_month).nth(1) {
            bail!("the month {} has no year; head each month as Mar 2025", month.quoted());
        }
        return Ok(false);
    }
    let periods = periods(&cells, reading.conventions.date_order, origin)?;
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

fn periods(
    cells: &[&Cell],
    order: Option<DateOrder>,
    origin: Origin,
) -> anyhow::Result<Vec<Period>> {
    let (texts, last_days): (Vec<String>, Vec<bool>) = cells.iter().map(|cell| bare(cell)).unzip();
    if let Some(periods) = texts.iter().map(|text| periods::named(text)).collect() {
        return Ok(periods);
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
    let first = cells[0].quoted();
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
