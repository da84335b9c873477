//! How well forecasts would have done on a real history.
//!
//!     cargo bench --bench backtest -- FOLDER --first-week 2012-01-02 --origins 110,123,136 --horizon 13
//!
//! `docs/methods/evidence.md` gives the method and the results.

#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../src/planner/tests/case.rs"]
mod case;

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::Context;
use chrono::{Days, Months, NaiveDate, Weekday};
use clap::Parser;
use itertools::Itertools;
use paycycle::planner::demand::{Day, Demand, Feed, HistoryRow, Member, Seasons};
use paycycle::planner::units::time::day_of;
use rayon::prelude::*;
use serde::Deserialize;
use statrs::statistics::Statistics;

use self::case::Case;

#[derive(Parser)]
struct Args {
    /// A folder with a demand_history.csv
    folder: Option<PathBuf>,
    /// Count in calendar months, and not in weeks
    #[arg(long)]
    monthly: bool,
    /// The first day of the first week [default: the first Monday of the history]
    #[arg(long)]
    first_week: Option<NaiveDate>,
    /// How many weeks are known at each origin [default: the last three whole horizons]
    #[arg(long, value_delimiter = ',')]
    origins: Vec<usize>,
    /// The lead time, in weeks
    #[arg(long, default_value_t = 8)]
    horizon: usize,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Deserialize)]
struct Sale {
    sku: String,
    day: NaiveDate,
    quantity: f64,
}

fn main() -> anyhow::Result<()> {
    let Args { folder, monthly, first_week, mut origins, horizon, .. } = Args::parse();
    let Some(folder) = folder else {
        println!("backtest: skipped; it needs a data folder");
        return Ok(());
    };
    let sales: Vec<Sale> = csv::Reader::from_path(folder.join("demand_history.csv"))?
        .deserialize()
        .collect::<Result<_, _>>()?;
    let days = sales.iter().map(|sale| sale.day).minmax().into_option();
    let (first, last) = days.context("the history has no rows")?;
    let first_monday = (first + Days::new(6)).week(Weekday::Mon).first_day();
    let first = first_week.unwrap_or(if monthly { first } else { first_monday });
    let next =
        |&day: &NaiveDate| Some(if monthly { day + Months::new(1) } else { day + Days::new(7) });
    let starts = std::iter::successors(Some(first), next).take_while_inclusive(|&day| day <= last);
    let edges = starts.map(day_of).collect_vec();
    let (histories, weeks) = (by_period(&sales, &edges), edges.len() - 1);
    if origins.is_empty() {
        origins = [3, 2, 1].map(|back| weeks.saturating_sub(1 + back * horizon)).into();
    }
    anyhow::ensure!(
        origins.iter().all(|&origin| origin > 2 && origin + horizon <= weeks),
        "the history has {weeks} periods, too few for these origins"
    );

    let rows = |history: &[f64]| -> Vec<HistoryRow> {
        let row = |(&[day, end], &quantity): (&[Day; 2], &f64)| HistoryRow {
            day,
            period_days: end - day,
            quantity,
            on_hand: None,
            out_of_stock_days: None,
        };
        edges.array_windows().zip(history).map(row).filter(|row| row.quantity > 0.0).collect()
    };
    let seasons_at = |&origin: &usize| {
        let member = |sold: &Vec<f64>| Member { group: None, sales: rows(&sold[..origin]).into() };
        Seasons::of(histories.par_iter().map(member), &Feed::until(edges[origin]), edges[origin])
    };
    let seasons = origins.iter().map(seasons_at).collect_vec();

    let (mut errors, mut pinball, mut covered) = (Vec::new(), Vec::new(), Vec::new());
    for history in &histories {
        let known = &history[..origins[0]];
        let scale = known.std_dev() * (horizon as f64).sqrt();
        if known.iter().filter(|&&sold| sold > 0.0).count() < 3 || scale == 0.0 {
            continue;
        }
        let mut misses = Vec::new();
        for (&origin, seasons) in origins.iter().zip(&seasons) {
            let (sales, as_of) = (rows(&history[..origin]).into(), edges[origin]);
            let demand =
                Demand::fitted_in(seasons.of_group(None), sales, &Feed::until(as_of), as_of);
            let (expected, high) = advise(demand, edges[origin + horizon] - as_of);
            let actual: f64 = history[origin..origin + horizon].iter().sum();
            misses.push((expected - actual) / scale);
            pinball.push(f64::max(0.95 * (actual - high), 0.05 * (high - actual)) / scale);
            covered.push(f64::from(actual <= high));
        }
        errors.push(misses.quadratic_mean());
    }
    println!("{} SKUs, origins {origins:?}, horizon {horizon}", errors.len());
    println!(
        "error {:.3}, pinball {:.3}, covered {:.1}%",
        errors.mean(),
        pinball.mean(),
        100.0 * covered.mean()
    );
    Ok(())
}

/// Each SKU's sales between the `edges`, with a negative period raised to 0.
fn by_period(sales: &[Sale], edges: &[Day]) -> Vec<Vec<f64>> {
    let period =
        |sale: &Sale| edges.partition_point(|&edge| edge <= day_of(sale.day)).checked_sub(1);
    let mut by_sku = BTreeMap::<&str, Vec<f64>>::new();
    for (sale, period) in sales.iter().filter_map(|sale| Some((sale, period(sale)?))) {
        by_sku.entry(&sale.sku).or_insert_with(|| vec![0.0; edges.len() - 1])[period] +=
            sale.quantity;
    }
    by_sku
        .into_values()
        .map(|periods| periods.into_iter().map(|sold| sold.max(0.0)).collect())
        .collect()
}

/// The lead_time_demand and lead_time_demand_high that a run would publish, at a service level of 0.95.
fn advise(demand: Demand, lead_days: Day) -> (f64, f64) {
    let contract = Case {
        unit_cost: 1.0,
        order_cost: 10.0,
        holding_rate: 0.2,
        lead_time_days: lead_days.into(),
        ..Case::default()
    };
    let mut world = contract.world();
    world.demand = demand;
    let advice = world.plan().recommendations.remove(0).advice;
    advice.map_or((0.0, 0.0), |advice| {
        (advice.costing().reorder.lead_time_demand, advice.lead_time_demand_high())
    })
}
