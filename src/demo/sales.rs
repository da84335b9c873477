//! Three years of the demo company's daily sales.

use std::f64::consts::TAU;

use chrono::{Datelike, Days, NaiveDate, Weekday};
use rand::rngs::ChaCha8Rng;
use rand_distr::{Distribution, Poisson};

use super::range::Sales;

pub const HISTORY_DAYS: u64 = 1095;

pub struct Row {
    pub day: NaiveDate,
    pub quantity: f64,
    pub on_hand: Option<f64>,
}

/// What a day to come sells, over the mean of the year.
pub fn busyness(sales: Sales, day: NaiveDate) -> f64 {
    match sales {
        Sales::Seasonal { peak_day } => {
            1.0 + 0.7 * (TAU * (f64::from(day.ordinal()) - peak_day) / 365.0).cos()
        }
        Sales::Discontinued => 0.0,
        _ => 1.0,
    }
}

pub fn history(sales: Sales, yearly: f64, as_of: NaiveDate, dice: &mut ChaCha8Rng) -> Vec<Row> {
    let mut draw = |mean: f64| Poisson::new(mean).map_or(0.0, |poisson| poisson.sample(dice));
    let daily = yearly / 365.0;
    let mut stock = 0.0;
    let mut rows = Vec::new();
    for day in (1..=HISTORY_DAYS).rev().map(|back| as_of - Days::new(back)) {
        let age = (as_of - day).num_days();
        let open = if day.weekday() == Weekday::Sun { 0.0 } else { 7.0 / 6.0 };
        let mut on_hand = None;
        let quantity = match sales {
            Sales::Stated { .. } => 0.0,
            Sales::Steady => draw(daily * open),
            Sales::Lumpy { lot } => lot * draw(daily * open / lot),
            Sales::Seasonal { .. } => draw(daily * open * busyness(sales, day)),
            Sales::New => draw(if age <= 35 { daily * open } else { 0.0 }),
            Sales::Discontinued => draw(if age > 300 { daily * open } else { 0.0 }),
            Sales::OnDisplay => {
                if stock < 6.0 * daily {
                    stock += (40.0 * daily).round();
                }
                on_hand = Some(stock);
                let sold = draw(daily + 6.0 * stock / 365.0).min(stock);
                stock -= sold;
                sold
            }
        };
        if quantity > 0.0 || on_hand.is_some() {
            rows.push(Row { day, quantity, on_hand });
        }
    }
    rows
}
