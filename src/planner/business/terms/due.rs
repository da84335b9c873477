//! From an invoice date to its deadlines.

use chrono::{Datelike, Days, Months, NaiveDate};
use serde::{Deserialize, Serialize};
use strum::{Display, EnumString, VariantNames};

#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Display,
    EnumString,
    VariantNames,
    Hash,
    Serialize,
    Deserialize,
)]
#[strum(serialize_all = "snake_case", ascii_case_insensitive)]
pub enum DueRule {
    #[default]
    Days,
    EndOfMonthThenDays,
    DaysThenEndOfMonth,
}

/// The day from which the days of a discount count.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Display,
    EnumString,
    VariantNames,
    Hash,
    Serialize,
    Deserialize,
)]
#[strum(serialize_all = "snake_case", ascii_case_insensitive)]
pub enum DiscountFrom {
    Invoice,
    MonthEnd,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct DueDates {
    pub rule: DueRule,
    /// Calendar months, which come before the days and the month's end.
    pub net_months: u32,
    pub net_days: u32,
    /// How many months further the month-end step goes.
    pub extra_months: u32,
    /// An invoice dated after this day of the month goes one month further still.
    pub cutoff_day: Option<u32>,
    /// The day of the month that the due date moves on to.
    pub due_day: Option<u32>,
    /// Another such day. The one that comes first applies.
    pub second_due_day: Option<u32>,
    /// `None` for the day from which the rule counts the net days.
    pub discount_from: Option<DiscountFrom>,
}

impl DueDates {
    pub fn due_on(&self, invoice_on: NaiveDate) -> NaiveDate {
        let net = Days::new(self.net_days.into());
        let start = invoice_on + Months::new(self.net_months);
        let month_end = |from| self.month_end(from, self.extra_months, invoice_on);
        let date = match self.rule {
            DueRule::Days => start + net,
            DueRule::EndOfMonthThenDays => month_end(start) + net,
            DueRule::DaysThenEndOfMonth => month_end(start + net),
        };
        self.due_days().map(|day| next_day_of_month(date, day)).min().unwrap_or(date)
    }

    pub fn due_days(&self) -> impl Iterator<Item = u32> + use<> {
        self.due_day.into_iter().chain(self.second_due_day)
    }

    /// The last day of a discount, as the terms state it: it may lie past the due date.
    pub fn discount_ends_on(&self, invoice_on: NaiveDate, within_days: u32) -> NaiveDate {
        let start = match self.months_to_discount() {
            Some(months) => self.month_end(invoice_on, months, invoice_on),
            None => invoice_on,
        };
        start + Days::new(within_days.into())
    }

    /// Where discounts count from a month's end, how many months after the invoice's that is.
    pub fn months_to_discount(&self) -> Option<u32> {
        match (self.discount_from, self.rule) {
            (Some(DiscountFrom::Invoice), _) => None,
            (_, DueRule::EndOfMonthThenDays) => Some(self.extra_months),
            (Some(DiscountFrom::MonthEnd), _) => Some(0),
            (None, _) => None,
        }
    }

    /// Whether every invoice gets the same number of days.
    pub fn is_plain(&self) -> bool {
        self.rule == DueRule::Days
            && self.net_months == 0
            && self.due_days().next().is_none()
            && self.months_to_discount().is_none()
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

    fn month_end(&self, from: NaiveDate, further: u32, invoice_on: NaiveDate) -> NaiveDate {
        let missed_cutoff = self.cutoff_day.is_some_and(|cutoff| invoice_on.day() > cutoff);
        day_of_month(from + Months::new(further + u32::from(missed_cutoff)), 31)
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
    fn months_are_calendar_months_and_come_before_the_days() {
        let month = |rule, days| DueDates { net_months: 1, ..terms(rule, days) };
        assert_eq!(due(month(DueRule::Days, 0), "2025-01-31"), "2025-02-28");
        assert_eq!(due(month(DueRule::Days, 5), "2025-01-29"), "2025-03-05");
        assert_eq!(due(month(DaysThenEndOfMonth, 0), "2025-01-31"), "2025-02-28");
        assert_eq!(due(month(EndOfMonthThenDays, 10), "2025-02-10"), "2025-04-10");
    }

    #[test]
    fn of_two_due_days_the_one_that_comes_first_applies() {
        for (one, other) in [(10, 25), (25, 10)] {
            let days = DueDates {
                due_day: Some(one),
                second_due_day: Some(other),
                ..terms(DueRule::Days, 30)
            };
            assert_eq!(
                ["2025-03-11", "2025-03-12", "2025-03-27"].map(|day| due(days, day)),
                ["2025-04-10", "2025-04-25", "2025-05-10"]
            );
        }
    }

    #[test]
    fn discount_days_count_from_where_the_terms_say() {
        let ends = |rule, from| {
            let dates = DueDates { discount_from: Some(from), ..terms(rule, 60) };
            dates.discount_ends_on("2025-03-05".parse().unwrap(), 10).to_string()
        };
        assert_eq!(ends(DueRule::Days, DiscountFrom::MonthEnd), "2025-04-10");
        assert_eq!(ends(EndOfMonthThenDays, DiscountFrom::Invoice), "2025-03-15");
    }

    #[test]
    fn a_month_end_adds_about_half_a_month_of_credit() {
        let terms = terms(EndOfMonthThenDays, 30);
        let to_month_ends = f64::from(7 * 465 + 4 * 435 + 378);
        let mean = terms.mean_days(|date| terms.due_on(date));
        assert!((mean - 30.0 - to_month_ends / 365.0).abs() < 1e-12);
    }
}
