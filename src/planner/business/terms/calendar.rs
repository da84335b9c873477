//! The days on which the company pays.

use std::collections::BTreeSet;

use chrono::{Datelike, Days, NaiveDate, WeekdaySet};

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

    fn pays_on(&self, date: NaiveDate) -> bool {
        self.weekdays.contains(date.weekday()) && !self.holidays.contains(&date)
    }
}
