//! An item's past sales, its season and its forecast, by the week.

use itertools::Itertools;

use crate::inputs::{Catalog, Inputs};
use crate::pipeline::{self, Outcome};
use crate::planner::demand::{Day, Demand, HistoryRow};
use crate::planner::orders::explanation;
use crate::planner::units::time::day_of;
use crate::store::overview::Seller;

const WEEKS_BACK: Day = 104;
const WEEKS_AHEAD: Day = 52;

/// In units a week.
#[derive(Debug)]
pub struct Outlook {
    pub as_of: Day,
    /// Up to the as-of date, as the rows state it.
    pub sold: Vec<f64>,
    /// What the same weeks would sell at today's level. It is empty without a season.
    pub season: Vec<f64>,
    /// From the as-of date, with the demand plan.
    pub forecast: Vec<f64>,
}

impl Outlook {
    /// One for each seller, all of one run: `None` unless the inputs still give its evidence.
    pub async fn refitted(
        inputs: Inputs,
        published: &[Seller],
    ) -> anyhow::Result<Vec<Option<Self>>> {
        let wanted =
            published.iter().map(|one| (one.sku.clone(), one.evidence.clone())).collect_vec();
        let look = move |catalog: &Catalog, outcome: Outcome| {
            let Outcome::Sku(outcome) = outcome else { return None };
            let place = wanted.iter().position(|(sku, _)| sku == outcome.sku)?;
            let (demand, rows) =
                (outcome.demand?, catalog.history(outcome.sku, &mut Vec::new()).ok()?);
            (explanation::of_demand(demand).to_string() == wanted[place].1)
                .then(|| (place, Self::of(demand, &rows, day_of(catalog.company.as_of))))
        };
        let Seller { as_of, settings, .. } = &published[0];
        let mut outlooks = published.iter().map(|_| None).collect_vec();
        for (place, outlook) in
            pipeline::inspect(inputs.into(), Default::default(), *as_of, &settings.0, look).await?
        {
            outlooks[place] = Some(outlook);
        }
        Ok(outlooks)
    }

    fn of(demand: &Demand, rows: &[HistoryRow], as_of: Day) -> Self {
        let first = rows.iter().map(|row| row.day).min().unwrap_or(as_of);
        let past = -((as_of - first + 6) / 7).min(WEEKS_BACK)..0;
        let sold = |week: Day| {
            let (start, end) = (as_of + 7 * week, as_of + 7 * week + 7);
            let part = |row: &HistoryRow| {
                let days = (row.end().min(end) - row.day.max(start)).max(0);
                row.quantity * f64::from(days) / f64::from(row.period_days)
            };
            rows.iter().map(part).sum::<f64>().max(0.0)
        };
        let usual = |week: Day| demand.sales_between(f64::from(7 * week), 7.0);
        let planned = |week: Day| demand.planned_by(f64::from(7 * week));
        let in_season = |week: Day| {
            Some(demand.base_rate * demand.season()?.average_days(as_of + 7 * week, 7.0) / 365.0)
        };
        Self {
            as_of,
            sold: past.clone().map(sold).collect(),
            season: past.filter_map(in_season).collect(),
            forecast: (0..WEEKS_AHEAD)
                .map(|week| usual(week) + planned(week + 1) - planned(week))
                .collect(),
        }
    }
}
