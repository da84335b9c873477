//! What the company knows of its coming sales, laid over the usual forecast.
//!
//! A plan moves orders. It is no evidence of the usual rate or of its spread, so the yearly figures
//! and the safety stock stay as they are.

use std::ops::Range;

use itertools::Itertools;
use strum::{EnumString, VariantNames};

use super::{Demand, Evidence, StatedDemand};
use crate::planner::units::time::{DAYS_PER_YEAR, Day, years};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, EnumString, VariantNames)]
#[strum(serialize_all = "snake_case")]
pub enum PlanKind {
    /// A promised sale, which uses up the forecast of its days.
    #[default]
    Order,
    /// On top of the forecast.
    Extra,
    /// In place of the usual forecast.
    Forecast,
}

#[derive(Clone, Debug)]
pub struct PlanRow {
    pub days: Range<Day>,
    /// Spread evenly over the days.
    pub quantity: f64,
    pub kind: PlanKind,
    pub label: Option<String>,
}

/// A time is a number of days from the start of the as-of date.
#[derive(Clone, Debug)]
pub struct Plan {
    /// Those that are not over, the earliest first.
    pub rows: Vec<PlanRow>,
    /// There is no other forecast: nothing sells but these rows.
    pub stands_alone: bool,
    as_of: Day,
    /// Back to back from the as-of date. The last has no end.
    stretches: Vec<Stretch>,
}

/// Days that the same rows cover.
#[derive(Clone, Copy, Debug)]
struct Stretch {
    start: f64,
    /// What the plan has added to the usual forecast by its start.
    added: f64,
    per_day: f64,
    /// The usual sales by its start, if `per_day` takes their place and is not on top of them.
    replaces: Option<f64>,
}

/// In units a day.
#[derive(Clone, Copy, Default)]
struct Rates {
    promised: f64,
    extra: f64,
    forecast: Option<f64>,
}

impl Demand {
    /// With what the company knows. Where nothing else sells, a year of the plan is the demand
    /// that lots and sources are chosen for, and it needs no safety stock. Customers may
    /// be `owed` more than the plan has.
    pub fn planned(
        mut self,
        mut rows: Vec<PlanRow>,
        is_bought_to_order: bool,
        owed: f64,
        as_of: Day,
    ) -> Self {
        if rows.is_empty() && !is_bought_to_order {
            return self;
        }
        rows.retain(|row| row.kind == PlanKind::Order || !is_bought_to_order);
        let by_itself = Plan::new(rows.clone(), true, as_of, |_| 0.0);
        let units = by_itself.added_by(by_itself.end(), |_| 0.0);
        let stands_alone = is_bought_to_order || self.base_rate <= 0.0 && units > 0.0;
        if stands_alone {
            let base_rate = (units + owed.max(0.0)) / years(by_itself.end()).max(1.0);
            let nothing = Self::stated(StatedDemand::default());
            self = Self { base_rate, evidence: Evidence::Planned, sold: self.sold, ..nothing };
        }
        let plan = Plan::new(rows, stands_alone, as_of, |days| self.usual_sales(days));
        Self { plan: Some(plan.into()), ..self }
    }

    /// What the plan adds to the sales of the coming `days`, or takes from them.
    pub fn planned_by(&self, days: f64) -> f64 {
        self.plan.as_ref().map_or(0.0, |plan| plan.added_by(days, |days| self.usual_sales(days)))
    }

    /// The units that are promised for the coming `days`.
    pub fn promised_by(&self, days: f64) -> f64 {
        self.plan.as_ref().map_or(0.0, |plan| plan.promised_by(days))
    }

    /// Its plan, if nothing else sells.
    pub fn lone_plan(&self) -> Option<&Plan> {
        self.plan.as_deref().filter(|plan| plan.stands_alone)
    }

    fn usual_sales(&self, days: f64) -> f64 {
        self.base_rate / DAYS_PER_YEAR * self.average_days(days)
    }
}

impl PlanRow {
    /// What is left of it on `as_of`. A promise is owed in full until its row is gone.
    pub fn still_to_come(&self, as_of: Day) -> Option<f64> {
        let share = f64::from(self.days.end - self.days.start.max(as_of)) / self.days.len() as f64;
        if self.kind == PlanKind::Order {
            return Some(self.quantity);
        }
        (share > 0.0).then_some(share * self.quantity)
    }

    /// From `as_of` on. A promise that is overdue is owed on that day.
    pub fn coming_days(&self, as_of: Day) -> Range<Day> {
        (self.days.start - as_of).max(0)..(self.days.end - as_of).max(1)
    }
}

impl Plan {
    /// `usual` gives the forecast's sales up to a time.
    pub fn new(
        mut rows: Vec<PlanRow>,
        stands_alone: bool,
        as_of: Day,
        usual: impl Fn(f64) -> f64,
    ) -> Self {
        rows.retain(|row| row.still_to_come(as_of).is_some());
        rows.sort_by_key(|row| row.days.start);
        let edges = rows.iter().map(|row| row.coming_days(as_of));
        let edges = edges.flat_map(|days| [days.start, days.end]).chain([0]);
        let edges = edges.sorted_unstable().dedup().collect_vec();

        let none = Rates { forecast: stands_alone.then_some(0.0), ..Rates::default() };
        let mut rates = vec![none; edges.len()];
        for row in &rows {
            let days = row.coming_days(as_of);
            let per_day = row.still_to_come(as_of).unwrap_or(0.0) / days.len() as f64;
            let place = |day| edges.partition_point(|&edge| edge < day);
            for rates in &mut rates[place(days.start)..place(days.end)] {
                *match row.kind {
                    PlanKind::Order if row.days.end > as_of => &mut rates.promised,
                    // The forecast of an overdue promise's days has passed with them.
                    PlanKind::Order | PlanKind::Extra => &mut rates.extra,
                    PlanKind::Forecast => rates.forecast.get_or_insert(0.0),
                } += per_day;
            }
        }

        let (mut added, mut stretches) = (0.0, Vec::with_capacity(edges.len()));
        for (index, Rates { promised, extra, forecast }) in rates.into_iter().enumerate() {
            let start = f64::from(edges[index]);
            let end = edges.get(index + 1).map_or(start + 1.0, |&edge| edge.into());
            let is_used_up = promised * (end - start) > usual(end) - usual(start);
            let own = forecast.or(is_used_up.then_some(0.0)).map(|rate| rate.max(promised));
            let (per_day, replaces) = (own.unwrap_or(0.0) + extra, own.map(|_| usual(start)));
            let stretch = Stretch { start, added, per_day, replaces };
            added = stretch.added_by(end, &usual);
            stretches.push(stretch);
        }
        Self { rows, stands_alone, as_of, stretches }
    }

    /// What it adds to the `usual` sales up to `day`. A lower forecast takes some away.
    pub fn added_by(&self, day: f64, usual: impl Fn(f64) -> f64) -> f64 {
        let next = self.stretches.partition_point(|stretch| stretch.start <= day);
        self.stretches[next.saturating_sub(1)].added_by(day, usual)
    }

    /// When its last row is over.
    pub fn end(&self) -> f64 {
        self.stretches.last().map_or(0.0, |stretch| stretch.start)
    }

    /// The rows that sell on any of the `days`.
    pub fn rows_within(&self, days: Range<f64>) -> impl Iterator<Item = &PlanRow> {
        self.rows.iter().filter(move |row| {
            let own = row.coming_days(self.as_of);
            row.quantity > 0.0 && f64::from(own.start) < days.end && days.start < own.end.into()
        })
    }

    /// The units of the promised sales up to `day`.
    pub fn promised_by(&self, day: f64) -> f64 {
        let promises = self.rows.iter().filter(|row| row.kind == PlanKind::Order);
        let due = promises.map(|row| {
            let days = row.coming_days(self.as_of);
            row.quantity * ((day - f64::from(days.start)) / days.len() as f64).clamp(0.0, 1.0)
        });
        due.sum()
    }

    /// The mean size of a sale, if only promised ones are bought for. Each is then bought by itself.
    pub fn sale_by_sale(&self) -> Option<f64> {
        let sales = || self.rows.iter().filter(|row| row.quantity > 0.0);
        let is_so = self.stands_alone && sales().all(|row| row.kind == PlanKind::Order);
        is_so.then(|| sales().map(|row| row.quantity).sum::<f64>() / sales().count().max(1) as f64)
    }
}

impl Stretch {
    fn added_by(&self, day: f64, usual: impl Fn(f64) -> f64) -> f64 {
        let replaced = self.replaces.map_or(0.0, |before| usual(day) - before);
        self.added + self.per_day * (day - self.start) - replaced
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::planner::tests::case::{Dice, pick};

    /// One day's sales, straight from the rules.
    fn sold_on(day: Day, rows: &[PlanRow], usual: f64) -> f64 {
        let rates = |kind| {
            let own = rows.iter().filter(move |row| row.kind == kind && row.days.contains(&day));
            own.map(move |row| {
                let first =
                    if kind == PlanKind::Order { row.days.start.max(0) } else { row.days.start };
                row.quantity / f64::from(row.days.end - first)
            })
        };
        let overdue = rows.iter().filter(|row| row.kind == PlanKind::Order && row.days.end <= 0);
        let owed: f64 = overdue.filter(|_| day == 0).map(|row| row.quantity).sum();
        let forecast = rates(PlanKind::Forecast).reduce(|a, b| a + b).unwrap_or(usual);
        forecast.max(rates(PlanKind::Order).sum()) + rates(PlanKind::Extra).sum::<f64>() + owed
    }

    #[test]
    fn any_mix_of_rows_sells_what_the_rules_give_day_by_day() {
        for seed in 0..300 {
            let dice = &mut Dice::seed_from_u64(seed);
            let row = |dice: &mut Dice| {
                let first = dice.random_range(-15..40);
                PlanRow {
                    days: first..first + pick(dice, &[1, 1, 7, 30]),
                    quantity: pick(dice, &[0.0, 4.0, 60.0, 500.0]),
                    kind: pick(dice, &[PlanKind::Order, PlanKind::Extra, PlanKind::Forecast]),
                    label: None,
                }
            };
            let rows = (0..dice.random_range(0..8)).map(|_| row(dice)).collect_vec();
            let (stands_alone, usual) = (seed % 3 == 0, |day| 10.0 * day);
            let plan = Plan::new(rows.clone(), stands_alone, 0, usual);
            let mut expected = 0.0;
            for day in 0..90 {
                expected += sold_on(day, &rows, if stands_alone { 0.0 } else { 10.0 });
                let end = f64::from(day + 1);
                let found = usual(end) + plan.added_by(end, usual);
                assert!((found - expected).abs() < 1e-9, "seed {seed}, day {day}: {found}");
            }
        }
    }
}
