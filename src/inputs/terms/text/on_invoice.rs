//! Texts that are terms only on their own invoice: they name days of the calendar, leave the due
//! date to another field, or state the amount that a discount is on.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::{Flaw, Reading, Refusal, read};

#[derive(Clone, Copy, Debug)]
pub struct InvoiceDates {
    pub invoice_on: NaiveDate,
    pub due_on: Option<NaiveDate>,
}

/// With the amount that its discounts are on, if it states one. Of several, that is the least.
pub fn read_on_invoice(text: &str, dates: InvoiceDates) -> Option<(Reading, Option<Decimal>)> {
    let (text, base) = without_e_invoice_extras(text)?;
    let (text, named_days) = in_days(&text, dates.invoice_on)?;
    let reading = match (read(&text), dates.due_on) {
        (Err(Refusal::Unreadable(Flaw::NoDueDate)), Some(due_on)) => {
            read(&format!("{text}; net {} days", (due_on - dates.invoice_on).num_days()))
        }
        (reading, _) => reading,
    };
    let reading = reading.ok()?;
    let (rule, invoice_on) = (reading.agreement.dates, dates.invoice_on);
    let is_deadline = |day: &NaiveDate| {
        let (mut discounts, mut instalments) =
            (reading.agreement.discounts.iter(), reading.agreement.instalments.iter());
        *day == rule.due_on(invoice_on)
            || discounts.any(|one| *day == rule.discount_ends_on(invoice_on, one.within_days))
            || instalments.any(|one| *day == one.due_on(rule, invoice_on, invoice_on))
    };
    named_days.iter().all(is_deadline).then_some((reading, base))
}

/// A German e-invoice may add `BASISBETRAG=900.00#` to a discount's line, and have a line that
/// starts with `#VERZUG#` for interest on late payment, which is no consent to a delay.
fn without_e_invoice_extras(text: &str) -> Option<(String, Option<Decimal>)> {
    let (mut kept, mut base) = (String::new(), None::<Decimal>);
    let mut is_penalty = false;
    for field in text.split_inclusive('#') {
        is_penalty = field == "VERZUG#" || (is_penalty && field.contains('='));
        match field.strip_prefix("BASISBETRAG=") {
            _ if field == "VERZUG#" => _ = kept.pop(),
            _ if is_penalty => {}
            Some(amount) => {
                let amount =
                    amount.trim_end_matches('#').parse().ok().filter(Decimal::is_sign_positive)?;
                base = Some(base.map_or(amount, |other| other.min(amount)));
            }
            None => kept += field,
        }
    }
    Some((kept, base))
}

/// The text with each day of the calendar as a count of days, or without it where the text has
/// that count already.
fn in_days(text: &str, invoice_on: NaiveDate) -> Option<(String, Vec<NaiveDate>)> {
    let is_of_date = |one: char| one.is_ascii_digit() || "./-".contains(one);
    let figures = text.split(|one| !is_of_date(one)).map(|one| one.trim_matches(['.', '/', '-']));
    let (mut worded, mut named_days) = (text.to_owned(), Vec::new());
    for figure in figures.clone().filter(|figure| figure.len() >= 8) {
        let spelt = |format: &str| NaiveDate::parse_from_str(figure, format).ok();
        let count = |day: NaiveDate| (day - invoice_on).num_days();
        let is_counted =
            |day: &NaiveDate| figures.clone().any(|one| one.parse() == Ok(count(*day)));
        let short_year = figure.rsplit('.').next().is_some_and(|year| year.len() == 2);
        let plain = spelt(if short_year { "%d.%m.%y" } else { "%d.%m.%Y" }).or(spelt("%Y-%m-%d"));
        // Which of these is the month shows only by the count.
        let either = ["%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y"].into_iter().filter_map(spelt);
        let Some(day) = either.chain(plain).find(is_counted).or(plain) else { continue };
        let days = u32::try_from(count(day)).ok()?;
        let instead = if is_counted(&day) { String::new() } else { format!("{days} days") };
        worded = worded.replace(figure, &instead);
        named_days.push(day);
    }
    Some((worded, named_days))
}
