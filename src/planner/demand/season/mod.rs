//! A yearly season: the company's, a group's, or an item's own.
//!
//! Each starts as the one above it, and departs from that only as far as its years agree.

mod shared;
mod years;

use std::fmt;
use std::sync::Arc;

pub use self::shared::{Member, Seasons};
use self::years::Years;
use super::history::{Day, Period};
use crate::planner::units::time::DAYS_PER_YEAR;

/// The parts of a year. A week, a fortnight and a month are each a whole number of them.
const SLOTS: usize = 156;

/// How far items differ in their seasons, as a share of the shared one's swing or of their sales.
const ITEMS_DIFFER: f64 = 0.5;

/// No time of year is taken to be quite dead, and a smaller swing than twice this is no season.
const LEAST_INDEX: f64 = 0.02;

/// For each slot, its sales over the mean.
type Indices = [f64; SLOTS];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Whose {
    Company,
    Group(Arc<str>),
    Item,
}

#[derive(Clone, Debug)]
pub struct Season {
    pub whose: Whose,
    /// The day on which the first slot starts.
    origin: Day,
    /// The sum of the indices before each slot, and of all. The mean index is 1.
    cumulative: Arc<[f64]>,
    /// The highest index, and a day of the year after the origin that has it.
    pub peak: (f64, Day),
    /// What the error in the indices adds to the variance of each day, in squares of the rate.
    pub error_variance: f64,
}

impl Season {
    /// The `shared` one as strongly as the item follows it, and then its own if its years show one.
    pub fn of_item(periods: &[Period], shared: Option<&Self>) -> Option<Self> {
        let (start, end) = (periods.first()?.start, periods.last()?.end);
        let origin = shared.map_or(end, |season| season.origin);
        let years = |phases| Years::of(periods, origin, phases);
        let [weeks, fortnights] = if is_monthly(periods) { [12, 12] } else { [52, 26] };
        let followed = shared.and_then(|shared| {
            let indices = shared.indices();
            let strength = years(weeks).strength_of(&indices);
            let indices = indices.map(|index| 1.0 + strength * (index - 1.0));
            Self::unlike(None, indices, shared.whose.clone(), origin)
        });
        // With fewer sales, two years can agree by luck.
        let sales = periods.iter().filter(|period| period.sold > 0.0).count();
        let has_enough = sales >= super::FEWEST_SALES * ((end - start) as usize / 365).max(2);
        let own = (has_enough && spans(end - start, 2.0))
            .then(|| years(fortnights).departure(followed.as_ref(), 1.0, Whose::Item, origin));
        own.flatten().or(followed)
    }

    /// `None` if the `indices` are much the same as the `parent`'s, or as a year without a season.
    fn unlike(parent: Option<&Self>, indices: Indices, whose: Whose, origin: Day) -> Option<Self> {
        let indices = indices.map(|index| index.max(LEAST_INDEX));
        let scale = SLOTS as f64 / indices.iter().sum::<f64>();
        let changes = indices.iter().zip(indices_of(parent)).map(|(own, old)| scale * own - old);
        let swing = (changes.map(|change| change * change).sum::<f64>() / SLOTS as f64).sqrt();
        let sums = indices.iter().scan(0.0, |sum, index| {
            *sum += scale * index;
            Some(*sum)
        });
        let (slot, highest) =
            (1..).zip(indices).fold((0, 0.0), |a, b| if b.1 > a.1 { b } else { a });
        (swing > 2.0 * LEAST_INDEX).then(|| Self {
            peak: (scale * highest, origin + 365 * slot / SLOTS as Day),
            whose,
            origin,
            cumulative: [0.0].into_iter().chain(sums).collect(),
            error_variance: 0.0,
        })
    }

    /// How many average days the `days` from `from` are worth.
    pub fn average_days(&self, from: Day, days: f64) -> f64 {
        let offset = f64::from(from - self.origin);
        self.average_days_until(offset + days) - self.average_days_until(offset)
    }

    /// The periods, with their exposure in average days.
    pub fn remove_from(&self, periods: &mut [Period]) {
        for period in periods {
            let length = f64::from(period.end - period.start);
            period.exposure *= self.average_days(period.start, length) / length;
        }
    }

    fn indices(&self) -> Indices {
        std::array::from_fn(|slot| self.cumulative[slot + 1] - self.cumulative[slot])
    }

    fn average_days_until(&self, offset: f64) -> f64 {
        let slot_days = DAYS_PER_YEAR / SLOTS as f64;
        let whole_years = (offset / DAYS_PER_YEAR).floor();
        let position = (offset - whole_years * DAYS_PER_YEAR) / slot_days;
        let slot = (position as usize).min(SLOTS - 1);
        let (before, after) = (self.cumulative[slot], self.cumulative[slot + 1]);
        whole_years * DAYS_PER_YEAR
            + slot_days * (before + (after - before) * (position - slot as f64))
    }
}

fn indices_of(season: Option<&Season>) -> Indices {
    season.map_or([1.0; SLOTS], Season::indices)
}

/// Whether the rows are too coarse for weeks and fortnights.
fn is_monthly(periods: &[Period]) -> bool {
    let days: Day = periods.iter().map(|period| period.end - period.start).sum();
    days as usize > 14 * periods.len()
}

/// A month may be lacking: 104 weeks are two years.
fn spans(days: Day, years: f64) -> bool {
    f64::from(days + 31) >= years * DAYS_PER_YEAR
}

impl fmt::Display for Whose {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Company => f.write_str("the company's yearly season"),
            Self::Group(name) => write!(f, "the yearly season of its group {name:?}"),
            Self::Item => f.write_str("its own yearly season"),
        }
    }
}

#[cfg(test)]
mod tests;
