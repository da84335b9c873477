//! What a supplier asks of a whole purchase order, and the days on which it takes one.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use chrono::{Datelike, Days, NaiveDate, Weekday, WeekdaySet};
use itertools::Itertools;
use rust_decimal::Decimal;

use crate::planner::units::money::to_float;

/// Amounts are in the reporting currency, and 0 where none is stated.
#[derive(Clone, Debug, Default)]
pub struct OrderRules {
    /// What an order costs the buyer, however many lines it has.
    pub order_cost: f64,
    pub min_value: Decimal,
    pub freight: Decimal,
    /// An order of this value or more pays no freight.
    pub free_freight_value: Option<Decimal>,
    /// Empty if any working day will do.
    pub order_days: WeekdaySet,
    /// By their first day.
    pub closures: Vec<RangeInclusive<NaiveDate>>,
    pub working_days: WorkingDays,
}

/// When the buyer sends orders and receives goods. By default, on every day.
#[derive(Clone, Debug, Default)]
pub struct WorkingDays {
    weekdays_off: WeekdaySet,
    holidays: Arc<BTreeSet<NaiveDate>>,
}

/// How often a supplier is sent an order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OrderCycle {
    Days(u32),
    /// Two or more.
    EachOrderDay(WeekdaySet),
    /// On one of its order days.
    Weeks(u32),
}

/// Sums of cents in floats are this exact.
pub const SUM_TOLERANCE: f64 = 1e-6;

impl OrderRules {
    /// Whether its lines are worth ordering together, or have to be.
    pub fn has_cycle(&self) -> bool {
        self.shares_costs() || !self.order_days.is_empty()
    }

    /// Whether the lines of an order share a cost, freight or a minimum.
    pub fn shares_costs(&self) -> bool {
        self.order_cost > 0.0 || !self.min_value.is_zero() || !self.freight.is_zero()
    }

    /// All that it can be ordered in, from the shortest on.
    pub fn cycles(&self) -> impl Iterator<Item = OrderCycle> + use<> {
        let days = self.order_days;
        let each = (days.len() > 1).then_some(OrderCycle::EachOrderDay(days));
        let every = if days.is_empty() { OrderCycle::Days } else { OrderCycle::Weeks };
        each.into_iter().chain((1..).map(every))
    }

    pub fn shortest_cycle(&self) -> OrderCycle {
        self.cycles().next().expect("cycles have no end")
    }

    pub fn reaches_minimum(&self, value: f64) -> bool {
        value + SUM_TOLERANCE >= to_float(self.min_value)
    }

    pub fn freight_on(&self, value: f64) -> Decimal {
        let is_free =
            self.free_freight_value.is_some_and(|least| value + SUM_TOLERANCE >= to_float(least));
        if is_free { Decimal::ZERO } else { self.freight }
    }

    /// With its freight.
    pub fn cost_of_order(&self, value: f64) -> f64 {
        self.order_cost + to_float(self.freight_on(value))
    }

    /// `day`, or the first after it on which the supplier is not closed.
    pub fn open_from(&self, day: NaiveDate) -> NaiveDate {
        let after = |day, closure: &RangeInclusive<NaiveDate>| {
            if closure.contains(&day) { *closure.end() + Days::new(1) } else { day }
        };
        self.closures.iter().fold(day, after)
    }

    /// `day`, or the first after it on which the supplier can deliver and the buyer can receive.
    pub fn delivery_from(&self, day: NaiveDate) -> NaiveDate {
        let can_come = |&day: &NaiveDate| self.working_days.has(day) && self.open_from(day) == day;
        day.iter_days().find(can_come).expect("closures and holidays come to an end")
    }

    /// The supplier's own order days win over the buyer's working days.
    pub fn is_order_day(&self, day: NaiveDate) -> bool {
        match self.order_days.is_empty() {
            true => self.working_days.has(day),
            false => self.order_days.contains(day.weekday()),
        }
    }

    pub fn takes_orders_on(&self, day: NaiveDate) -> bool {
        self.is_order_day(day) && self.open_from(day) == day
    }

    pub fn first_order_day_from(&self, day: NaiveDate) -> NaiveDate {
        day.iter_days().find(|&day| self.takes_orders_on(day)).expect("closures come to an end")
    }
}

impl WorkingDays {
    pub fn new(weekdays: WeekdaySet, holidays: BTreeSet<NaiveDate>) -> Self {
        assert!(!weekdays.is_empty(), "a company works on some weekday");
        Self { weekdays_off: WeekdaySet::ALL.difference(weekdays), holidays: holidays.into() }
    }

    pub fn has(&self, day: NaiveDate) -> bool {
        !self.weekdays_off.contains(day.weekday()) && !self.holidays.contains(&day)
    }
}

impl OrderCycle {
    /// The mean time from one order to the next.
    pub fn days(self) -> f64 {
        match self {
            Self::Days(days) => days.into(),
            Self::EachOrderDay(days) => 7.0 / f64::from(days.len()),
            Self::Weeks(weeks) => f64::from(7 * weeks),
        }
    }

    /// The longest such time, which a reorder point must cover.
    pub fn longest_wait(self) -> f64 {
        let Self::EachOrderDay(days) = self else { return self.days() };
        let days = days.iter(Weekday::Mon).collect_vec();
        let gaps = days.iter().circular_tuple_windows().map(|(day, next)| next.days_since(*day));
        gaps.max().unwrap_or(7).into()
    }

    /// The order after one on `day`, if the supplier never closed.
    pub fn after(self, day: NaiveDate) -> NaiveDate {
        match self {
            Self::EachOrderDay(days) => day
                .iter_days()
                .skip(1)
                .find(|day| days.contains(day.weekday()))
                .expect("there are order days"),
            _ => day + Days::new(self.days() as u64),
        }
    }
}

/// "every 12 days", "on Monday and Thursday", "every 2 weeks".
impl fmt::Display for OrderCycle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const NAMES: [&str; 7] =
            ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
        match *self {
            Self::Days(1) => f.write_str("every day"),
            Self::Days(days) => write!(f, "every {days} days"),
            Self::Weeks(1) => f.write_str("every week"),
            Self::Weeks(weeks) => write!(f, "every {weeks} weeks"),
            Self::EachOrderDay(days) => {
                let name = |day: Weekday| NAMES[day.num_days_from_monday() as usize];
                let mut names = days.iter(Weekday::Mon).map(name).collect_vec();
                let last = names.pop().unwrap_or_default();
                write!(f, "every {} and {last}", names.join(", "))
            }
        }
    }
}
