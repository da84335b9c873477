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

use chrono::NaiveDate;
use clap::Parser;
use paycycle::planner::demand::{Day, Demand, Feed, HistoryRow};
use serde::Deserialize;
use statrs::statistics::Statistics;

use self::case::Case;

#[derive(Parser)]
struct Args {
    /// A folder with a demand_history.csv
    folder: Option<PathBuf>,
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
    let Args { folder, first_week, mut origins, horizon, .. } = Args::parse();
    let Some(folder) = folder else {
        println!("backtest: skipped; it needs a data folder");
        return Ok(());
    };
    let sales: Vec<Sale> = csv::Reader::from_path(folder.join("demand_history.csv"))?
        .deserialize()
        .collect::<Result<_, _>>()?;
    let first_monday = sales
        .iter()
        .map(|sale| sale.day)
        .min()
        .map(|day| (day + chrono::Days::new(6)).week(chrono::Weekday::Mon).first_day());
    let histories = weekly(&sales, first_week.or(first_monday).unwrap_or_default());
    let weeks = histories.first().map_or(0, Vec::len);
    if origins.is_empty() {
        origins = [3, 2, 1].map(|back| weeks.saturating_sub(1 + back * horizon)).into();
    }
    anyhow::ensure!(
        origins.iter().all(|&origin| origin > 2 && origin + horizon <= weeks),
        "the history has {weeks} weeks, too few for these origins"
    );

    let (mut errors, mut pinball, mut covered) = (Vec::new(), Vec::new(), Vec::new());
    for history in &histories {
        let known = &history[..origins[0]];
        let scale = known.std_dev() * (horizon as f64).sqrt();
        if known.iter().filter(|&&sold| sold > 0.0).count() < 3 || scale == 0.0 {
            continue;
        }
        let mut misses = Vec::new();
        for &origin in &origins {
            let (expected, high) = advise(&history[..origin], horizon);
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

/// Each SKU's sales by week, with a negative week raised to 0.
fn weekly(sales: &[Sale], first_week: NaiveDate) -> Vec<Vec<f64>> {
    let week = |sale: &Sale| usize::try_from((sale.day - first_week).num_days().div_euclid(7)).ok();
    let weeks = sales.iter().filter_map(week).max().map_or(0, |last| last + 1);
    let mut by_sku = BTreeMap::<&str, Vec<f64>>::new();
    for (sale, week) in sales.iter().filter_map(|sale| Some((sale, week(sale)?))) {
        by_sku.entry(&sale.sku).or_insert_with(|| vec![0.0; weeks])[week] += sale.quantity;
    }
    by_sku
        .into_values()
        .map(|weeks| weeks.into_iter().map(|sold| sold.max(0.0)).collect())
        .collect()
}

/// The lead_time_demand and lead_time_demand_high that a run would publish, at a service level of 0.95.
fn advise(weeks: &[f64], horizon: usize) -> (f64, f64) {
    let row = |(week, &quantity): (usize, &f64)| HistoryRow {
        day: 7 * week as Day,
        period_days: 7,
        quantity,
        on_hand: None,
        out_of_stock_days: None,
    };
    let rows = weeks.iter().enumerate().map(row).filter(|row| row.quantity > 0.0).collect();
    let contract = Case {
        unit_cost: 1.0,
        order_cost: 10.0,
        holding_rate: 0.2,
        lead_time_days: 7.0 * horizon as f64,
        ..Case::default()
    };
    let mut world = contract.world();
    world.demand =
        Demand::fitted(rows, &Feed::until(7 * weeks.len() as Day), 7 * weeks.len() as Day);
    let advice = world.plan().recommendations.remove(0).advice;
    advice.map_or((0.0, 0.0), |advice| {
        (advice.costing().reorder.lead_time_demand, advice.lead_time_demand_high())
    })
}
