//! Terms that were read from text, in English and as rows. The English reads as the same terms again.

use std::fmt::{self, Display, Formatter};

use itertools::Itertools;
use rust_decimal::Decimal;

use super::text::{Reading, Refusal};
use crate::inputs::record::Record;
use crate::inputs::tables::{Column, Table, credit_discounts, credit_instalments, credit_terms};
use crate::planner::business::terms::{Agreement, CountsFrom, DueDates, DueRule};
use crate::planner::units::words::counted;

/// "2% off until 10 days after the invoice, otherwise due 30 days after the invoice".
pub fn in_words(agreement: &Agreement) -> impl Display {
    let Agreement { dates, discounts, instalments } = agreement;
    fmt::from_fn(move |f| {
        for discount in discounts {
            let rule = if dates.months_to_discount().is_some() {
                DueRule::EndOfMonthThenDays
            } else {
                DueRule::Days
            };
            let until = DueDates { rule, net_days: discount.within_days, ..DueDates::default() };
            let word = if discount.within_days > 0 { "until " } else { "" };
            write!(
                f,
                "{} off {word}{}, ",
                percent(discount.share),
                when(until, CountsFrom::Invoice)
            )?;
        }
        if instalments.is_empty() {
            let word = if discounts.is_empty() { "" } else { "otherwise " };
            return write!(f, "{word}due {}", when(*dates, CountsFrom::Invoice));
        }
        let are_equal = instalments.iter().map(|one| one.share).all_equal();
        if are_equal && instalments.len() > 1 {
            write!(f, "{} equal instalments: ", instalments.len())?;
        }
        let parts = instalments.iter().map(|one| {
            let share = if are_equal { String::new() } else { percent(one.share) + " " };
            format!("{share}due {}", when(one.dates(*dates), one.counts_from))
        });
        write!(f, "{}", parts.format("; "))
    })
}

fn percent(share: Decimal) -> String {
    format!("{}%", (share * Decimal::ONE_HUNDRED).round_dp(4).normalize())
}

fn when(dates: DueDates, from: CountsFrom) -> String {
    let DueDates { rule, net_months, net_days, due_day, second_due_day, .. } = dates;
    let [months, days] =
        [(net_months, "month"), (net_days, "day")].map(|(count, unit)| counted(count.into(), unit));
    let month = |months| match months {
        0 => "the month".to_owned(),
        1 => "the next month".to_owned(),
        _ => format!("the {} following month", ordinal(months)),
    };
    let start = match (rule, net_months, net_days, from) {
        (DueRule::EndOfMonthThenDays, _, 1, _)
            if let (Some(day @ 29..=30), None) = (due_day, second_due_day) =>
        {
            return format!("on the {} of {}", ordinal(day), month(net_months + 1));
        }
        (DueRule::EndOfMonthThenDays, _, 0, _) => format!("at the end of {}", month(net_months)),
        (DueRule::EndOfMonthThenDays, ..) => {
            format!("{days} after the end of {}", month(net_months))
        }
        (_, 0, 0, CountsFrom::Invoice) => "on the invoice date".to_owned(),
        (_, 0, 0, CountsFrom::Order) => "with the order".to_owned(),
        (_, 0, ..) => format!("{days} after the {from}"),
        (_, _, 0, _) => format!("{months} after the {from}"),
        _ => format!("{months} plus {days} after the {from}"),
    };
    let month_end =
        (rule == DueRule::DaysThenEndOfMonth).then(|| "the end of the month".to_owned());
    let fixed =
        due_day.map(|_| format!("the next {}", dates.due_days().map(ordinal).format(" or ")));
    [start].into_iter().chain(month_end).chain(fixed).join(", then ")
}

fn ordinal(number: u32) -> String {
    let ending = match (number % 10, number / 10) {
        (_, 1) => "th",
        (1, _) => "st",
        (2, _) => "nd",
        (3, _) => "rd",
        _ => "th",
    };
    format!("{number}{ending}")
}

/// The cells of one row, but for its `terms_id`.
pub type Cells = Vec<(Column, String)>;

/// The rows that state the same. The first is that of `credit_terms`.
pub fn in_columns(agreement: &Agreement) -> Vec<(Table, Cells)> {
    let Agreement { dates, discounts, instalments } = agreement;
    fn cell(column: Column, value: Option<impl Display>) -> Option<(Column, String)> {
        Some((column, value?.to_string()))
    }
    let above_zero = |number: u32| (number > 0).then_some(number);
    let terms = vec![
        cell(credit_terms::net_months, above_zero(dates.net_months)),
        cell(
            credit_terms::net_days,
            Some(dates.net_days)
                .filter(|&days| days > 0 || (instalments.is_empty() && dates.net_months == 0)),
        ),
        cell(credit_terms::due_rule, Some(dates.rule).filter(|&rule| rule != DueRule::Days)),
        cell(credit_terms::due_day, dates.due_day),
        cell(credit_terms::second_due_day, dates.second_due_day),
        cell(credit_terms::discount_from, dates.discount_from),
    ];
    let discounts = discounts.iter().map(|one| {
        vec![
            cell(credit_discounts::within_days, Some(one.within_days)),
            cell(credit_discounts::discount_share, Some(one.share)),
        ]
    });
    let instalments = instalments.iter().map(|one| {
        vec![
            cell(credit_instalments::instalment_no, Some(one.number)),
            cell(credit_instalments::share, Some(one.share.round_dp(15))),
            cell(credit_instalments::net_months, above_zero(one.net_months)),
            cell(credit_instalments::net_days, above_zero(one.net_days)),
            cell(
                credit_instalments::counts_from,
                Some(one.counts_from).filter(|&from| from == CountsFrom::Order),
            ),
        ]
    });
    let rows = [(Table::CreditTerms, terms)]
        .into_iter()
        .chain(discounts.map(|cells| (Table::CreditDiscounts, cells)))
        .chain(instalments.map(|cells| (Table::CreditInstalments, cells)));
    rows.map(|(table, cells)| (table, cells.into_iter().flatten().collect())).collect()
}

/// `row` with these cells filled in.
pub fn filled(row: Record, cells: &Cells) -> Record {
    cells.iter().fold(row, |row, (column, value)| row.with(*column, value))
}

/// A line for each row, such as "credit_terms: net_days=30".
pub fn column_lines(agreement: &Agreement) -> Vec<String> {
    let line = |(table, cells): (Table, Cells)| match cells.is_empty() {
        true => format!("{table}: only terms_id"),
        false => format!(
            "{table}: {}",
            cells.iter().map(|(column, value)| format!("{column}={value}")).format(", ")
        ),
    };
    in_columns(agreement).into_iter().map(line).collect()
}

impl Display for Reading {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let penalty =
            if self.has_penalty { " (its charge for paying late is not used)" } else { "" };
        write!(f, "{}{penalty}", in_words(&self.agreement))
    }
}

/// It continues a sentence that starts with the text.
impl Display for Refusal {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unreadable(flaw) => write!(f, "cannot be read as terms, since {flaw}"),
            Self::Ambiguous { doubt, readings } => {
                let readings = readings
                    .iter()
                    .map(|one| format!("{} [{}]", in_words(one), column_lines(one).join("; ")));
                write!(f, "is ambiguous, since {doubt}. It may mean: {}", readings.format("; or "))
            }
        }
    }
}
