//! The days on which the company pays.

use std::collections::BTreeSet;

use chrono::{Datelike, Days, NaiveDate, Weekday, WeekdaySet};

#[derive(Clone, Debug)]
pub struct Calendar {
    weekdays: WeekdaySet,
    holidays: BTreeSet<NaiveDate>,
}

impl Calendar {
    pub fn new(weekdays: WeekdaySet, holidays: BTreeSet<NaiveDate>) -> Self {
        assert!(!weekdays.is_empty(), "a company pays on some weekday");
        Self { weekdays, holidays }
    }

    pub fn holidays(&self) -> &BTreeSet<NaiveDate> {
        &self.holidays
    }

    /// The last payment day from `earliest` to `deadline`.
    pub fn last_between(&self, earliest: NaiveDate, deadline: NaiveDate) -> Option<NaiveDate> {
        std::iter::successors(Some(deadline), NaiveDate::pred_opt)
            .take_while(|date| *date >= earliest)
            .find(|date| self.pays_on(*date))
    }

    /// The first payment day on or after `date`.
    pub fn first_from(&self, date: NaiveDate) -> NaiveDate {
        date.iter_days().find(|date| self.pays_on(*date)).expect("holidays come to an end")
    }

    pub fn first_after(&self, date: NaiveDate) -> NaiveDate {
        self.first_from(date + Days::new(1))
    }

    /// The days on which banks work, from `date` on.
    pub fn bank_days_from(&self, date: NaiveDate) -> impl Iterator<Item = NaiveDate> {
        date.iter_days().filter(|&date| self.is_bank_day(date))
    }

    /// The same, going back from `date`.
    pub fn bank_days_up_to(&self, date: NaiveDate) -> impl Iterator<Item = NaiveDate> {
        std::iter::successors(Some(date), NaiveDate::pred_opt)
            .filter(|&date| self.is_bank_day(date))
    }

    fn is_bank_day(&self, date: NaiveDate) -> bool {
        !matches!(date.weekday(), Weekday::Sat | Weekday::Sun) && !self.holidays.contains(&date)
    }

    /// A run that falls on a holiday moves to the bank day before it.
    fn pays_on(&self, date: NaiveDate) -> bool {
        let is_usual = |date: &NaiveDate| self.weekdays.contains(date.weekday());
        if is_usual(&date) {
            return !self.holidays.contains(&date);
        }
        if self.holidays.is_empty() || !self.is_bank_day(date) {
            return false;
        }
        let mut days_off = date.iter_days().skip(1).take_while(|&day| !self.is_bank_day(day));
        days_off.any(|day| is_usual(&day) && self.holidays.contains(&day))
    }
}
