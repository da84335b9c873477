//! From an invoice date to its deadlines.

use chrono::{Datelike, Days, Months, NaiveDate};
use strum::{EnumString, VariantNames};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, EnumString, VariantNames)]
#[strum(serialize_all = "snake_case", ascii_case_insensitive)]
pub enum DueRule {
    #[default]
    Days,
    EndOfMonthThenDays,
    DaysThenEndOfMonth,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct DueDates {
    pub rule: DueRule,
    pub net_days: u32,
    /// How many months further the month-end step goes.
    pub extra_months: u32,
    /// An invoice dated after this day of the month goes one month further still.
    pub cutoff_day: Option<u32>,
    /// The day of the month that the due date moves on to.
    pub due_day: Option<u32>,
}

impl DueDates {
    pub fn due_on(&self, invoice_on: NaiveDate) -> NaiveDate {
        let net = Days::new(self.net_days.into());
        let date = match self.rule {
            DueRule::Days => invoice_on + net,
            DueRule::EndOfMonthThenDays => self.month_end(invoice_on, invoice_on) + net,
            DueRule::DaysThenEndOfMonth => self.month_end(invoice_on + net, invoice_on),
        };
        self.due_day.map_or(date, |day| next_day_of_month(date, day))
    }

    /// The last day of a discount, as the terms state it: it may lie past the due date.
    pub fn discount_ends_on(&self, invoice_on: NaiveDate, within_days: u32) -> NaiveDate {
        let start = match self.rule {
            DueRule::EndOfMonthThenDays => self.month_end(invoice_on, invoice_on),
            DueRule::Days | DueRule::DaysThenEndOfMonth => invoice_on,
        };
        start + Days::new(within_days.into())
    }

    /// Whether every invoice gets the same number of days.
    pub fn is_plain(&self) -> bool {
        self.rule == DueRule::Days && self.due_day.is_none()
    }

    /// The mean number of days to a `deadline`, over a year of invoice dates.
    ///
    /// The year is always the same one, so that advice does not drift from night to night.
    pub fn mean_days(&self, deadline: impl Fn(NaiveDate) -> NaiveDate) -> f64 {
        const NEW_YEAR: NaiveDate = NaiveDate::from_ymd_opt(2025, 1, 1).unwrap();
        let count = if self.is_plain() { 1 } else { 365 };
        let invoices = NEW_YEAR.iter_days().take(count);
        let total: i64 = invoices.map(|date| (deadline(date) - date).num_days()).sum();
        total as f64 / count as f64
    }

    fn month_end(&self, from: NaiveDate, invoice_on: NaiveDate) -> NaiveDate {
        let missed_cutoff = self.cutoff_day.is_some_and(|cutoff| invoice_on.day() > cutoff);
        day_of_month(from + Months::new(self.extra_months + u32::from(missed_cutoff)), 31)
    }
}

/// That day in the month of `date`, or the month's last if it is shorter.
fn day_of_month(date: NaiveDate, day: u32) -> NaiveDate {
    let day = day.clamp(1, date.num_days_in_month().into());
    date.with_day(day).expect("the month has this day")
}

fn next_day_of_month(date: NaiveDate, day: u32) -> NaiveDate {
    let this_month = day_of_month(date, day);
    if this_month >= date { this_month } else { day_of_month(date + Months::new(1), day) }
}

#[cfg(test)]
mod tests {
    use super::DueRule::{DaysThenEndOfMonth, EndOfMonthThenDays};
    use super::*;

    fn terms(rule: DueRule, net_days: u32) -> DueDates {
        DueDates { rule, net_days, ..DueDates::default() }
    }

    fn due(terms: DueDates, invoice_on: &str) -> String {
        terms.due_on(invoice_on.parse().unwrap()).to_string()
    }

    #[test]
    fn the_end_of_the_following_month_is_its_own_last_day() {
        let following = DueDates { extra_months: 1, ..terms(EndOfMonthThenDays, 0) };
        assert_eq!(due(following, "2020-06-11"), "2020-07-31");
        assert_eq!(due(following, "2020-01-31"), "2020-02-29");
    }

    #[test]
    fn the_order_of_days_and_month_end_matters() {
        assert_eq!(due(terms(DaysThenEndOfMonth, 45), "2021-09-13"), "2021-10-31");
        assert_eq!(due(terms(EndOfMonthThenDays, 45), "2021-09-13"), "2021-11-14");
    }

    #[test]
    fn the_fixed_day_comes_last() {
        let tenth = DueDates { due_day: Some(10), ..terms(DaysThenEndOfMonth, 30) };
        assert_eq!(due(tenth, "2016-01-14"), "2016-03-10");
    }

    #[test]
    fn a_fixed_day_that_a_month_lacks_is_its_last() {
        let thirtieth = DueDates { due_day: Some(30), ..terms(DueRule::Days, 0) };
        assert_eq!(due(thirtieth, "2025-01-30"), "2025-01-30");
        assert_eq!(due(thirtieth, "2025-01-31"), "2025-02-28");
    }

    #[test]
    fn an_invoice_after_the_cutoff_goes_a_month_further() {
        let cutoff = DueDates { cutoff_day: Some(25), ..terms(DaysThenEndOfMonth, 10) };
        assert_eq!(due(cutoff, "2025-03-25"), "2025-04-30");
        assert_eq!(due(cutoff, "2025-03-26"), "2025-05-31");
    }

    #[test]
    fn discount_days_count_from_the_month_end_only_where_net_days_do() {
        let ends = |rule| terms(rule, 30).discount_ends_on("2025-03-05".parse().unwrap(), 10);
        assert_eq!(ends(EndOfMonthThenDays).to_string(), "2025-04-10");
        assert_eq!(ends(DaysThenEndOfMonth).to_string(), "2025-03-15");
    }

    #[test]
    fn a_month_end_adds_about_half_a_month_of_credit() {
        let terms = terms(EndOfMonthThenDays, 30);
        let to_month_ends = f64::from(7 * 465 + 4 * 435 + 378);
        let mean = terms.mean_days(|date| terms.due_on(date));
        assert!((mean - 30.0 - to_month_ends / 365.0).abs() < 1e-12);
    }
}
