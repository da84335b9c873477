//! Why, and for how long, an invoice may not be paid.

use std::sync::Arc;

use chrono::NaiveDate;

/// The longer is the greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hold {
    Until(NaiveDate),
    Indefinite,
}

impl Hold {
    pub fn ending(end: Option<NaiveDate>) -> Self {
        end.map_or(Self::Indefinite, Self::Until)
    }

    pub fn lasts_beyond(self, day: NaiveDate) -> bool {
        self > Self::Until(day)
    }

    pub fn end(self) -> Option<NaiveDate> {
        if let Self::Until(day) = self { Some(day) } else { None }
    }
}

/// Where a hold is stated.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum HeldBy {
    Row,
    Supplier,
    Person { note: Option<Arc<str>> },
}
