//! Evidence that stock on display sells: demand of a + β·stock (chapters V and VI).
//!
//! Three things imitate the effect, and each is taken out first. A stock-out cuts sales when stock
//! is low, so periods that start with too little are left out. A season raises stock and sales
//! together, so each period is compared only with the weeks around it. And deliveries may come on
//! busy weekdays, so each weekday is compared with its like.

use super::history::{Day, History, Period};
use crate::planner::units::time::DAYS_PER_YEAR;

/// Long enough to hold the swing of a delivery, and short enough for a season to look straight.
const WINDOW_DAYS: i32 = 35;

/// Windows are the independent pieces of evidence, and there must be this many.
const FEWEST_WINDOWS: usize = 8;

/// In standard errors. One season's build-up touches too few windows to get here.
const SIGNIFICANT: f64 = 3.0;

#[derive(Clone, Copy, Debug)]
pub struct StockEffect {
    /// β: yearly sales per unit of stock.
    pub sensitivity: f64,
    /// How many standard errors β lies above 0.
    pub strength: f64,
    pub highest_stock: f64,
}

#[derive(Clone, Copy)]
struct Observation {
    day: Day,
    opening_stock: f64,
    /// The mean over the period. The opening stock would bias β, as each sale lowers later stock.
    stock: f64,
    daily_sales: f64,
}

/// The sums that a slope needs.
#[derive(Clone, Copy, Default)]
struct Moments {
    stock_squared: f64,
    stock_times_sales: f64,
}

impl Moments {
    fn total(windows: &[Self]) -> Self {
        Self {
            stock_squared: windows.iter().map(|window| window.stock_squared).sum(),
            stock_times_sales: windows.iter().map(|window| window.stock_times_sales).sum(),
        }
    }

    fn slope(self) -> f64 {
        self.stock_times_sales / self.stock_squared
    }

    /// How far `slope` lowers the squared error, against no effect.
    fn gain_from(self, slope: f64) -> f64 {
        slope * (2.0 * self.stock_times_sales - slope * self.stock_squared)
    }
}

impl StockEffect {
    pub fn fit(history: &History) -> Option<Self> {
        let stocks = || history.rows.iter().filter_map(|row| row.on_hand);
        if stocks().count() * 2 < history.rows.len() {
            return None;
        }
        let window_days = WINDOW_DAYS.max(5 * history.row_days);
        let mut swings =
            swings(&well_stocked(observations(history), history.row_days), window_days);
        if history.row_days == 1 {
            remove_weekday_means(&mut swings);
        }
        let windows = windows(&swings, window_days);
        if windows.len() < FEWEST_WINDOWS {
            return None;
        }

        let all = Moments::total(&windows);
        let slope = all.slope();
        let scatter = windows
            .iter()
            .map(|window| (window.stock_times_sales - slope * window.stock_squared).powi(2));
        let count = windows.len() as f64;
        let spread = (scatter.sum::<f64>() * count / (count - 1.0)).sqrt();
        let strength = all.stock_times_sales / spread;

        let (early, late) = windows.split_at(windows.len() / 2);
        let (early, late) = (Moments::total(early), Moments::total(late));
        let holds_out = late.gain_from(early.slope()) + early.gain_from(late.slope()) > 0.0;

        let highest_stock = stocks().fold(0.0, f64::max);
        let is_material = slope * highest_stock
            > 1e-6 * history.sales() / f64::from(history.end - history.start());
        (strength > SIGNIFICANT && holds_out && is_material).then_some(Self {
            sensitivity: slope * DAYS_PER_YEAR,
            strength: strength.min(99.0),
            highest_stock,
        })
    }

    /// Takes the sales that the stock brought out of `periods`, which leaves the base demand.
    pub fn remove_from(&self, periods: &mut [Period], history: &History) {
        let observations = observations(history);
        let mean = |some: &[Observation]| {
            some.iter().map(|seen| seen.stock).sum::<f64>() / some.len() as f64
        };
        let stocked: Vec<Observation> =
            observations.into_iter().filter(|seen| seen.opening_stock > 0.0).collect();
        let usual = mean(&stocked);
        for period in periods {
            let index = |day: Day| stocked.partition_point(|seen| seen.day < day);
            let within = &stocked[index(period.start)..index(period.end)];
            let stock = if within.is_empty() { usual } else { mean(within) };
            period.sold -= self.sensitivity / DAYS_PER_YEAR * stock * period.exposure;
        }
    }
}

/// The rows that state their stock. A day without a row sold nothing, from what the last one left.
fn observations(history: &History) -> Vec<Observation> {
    let mut seen = Vec::with_capacity(history.rows.len());
    let next_days = history.rows.iter().skip(1).map(|row| row.day).chain([history.end]);
    for (row, next_day) in history.rows.iter().zip(next_days) {
        let Some(opening_stock) = row.on_hand.filter(|_| row.days_out_of_stock() == 0.0) else {
            continue;
        };
        let sold = row.quantity;
        let stock = (opening_stock - sold / 2.0).max(0.0);
        seen.push(Observation {
            day: row.day,
            opening_stock,
            stock,
            daily_sales: sold / f64::from(row.period_days),
        });
        if history.row_days == 1 {
            let stock = (opening_stock - sold).max(0.0);
            let quiet = |day| Observation { day, opening_stock: stock, stock, daily_sales: 0.0 };
            seen.extend((row.end()..next_day).map(quiet));
        }
    }
    seen
}

/// Keeps the periods whose opening stock would have met even a very good period's sales. Choosing
/// by what was then sold would itself create a slope.
fn well_stocked(mut seen: Vec<Observation>, row_days: i32) -> Vec<Observation> {
    let count = seen.len() as f64;
    let mean = seen.iter().map(|one| one.daily_sales).sum::<f64>() / count;
    let variance = seen.iter().map(|one| (one.daily_sales - mean).powi(2)).sum::<f64>() / count;
    let enough = (mean + 3.0 * variance.sqrt()) * f64::from(row_days);
    seen.retain(|one| one.opening_stock > enough);
    seen
}

/// Stock and sales, less their means over the window centred on each period.
fn swings(seen: &[Observation], window_days: i32) -> Vec<Observation> {
    let (mut first, mut next) = (0, 0);
    let (mut stock, mut sales) = (0.0, 0.0);
    let swing = |one: &Observation| {
        while let Some(entering) =
            seen.get(next).filter(|other| other.day <= one.day + window_days / 2)
        {
            (stock, sales, next) = (stock + entering.stock, sales + entering.daily_sales, next + 1);
        }
        while seen[first].day < one.day - window_days / 2 {
            (stock, sales, first) =
                (stock - seen[first].stock, sales - seen[first].daily_sales, first + 1);
        }
        let count = (next - first) as f64;
        Observation {
            stock: one.stock - stock / count,
            daily_sales: one.daily_sales - sales / count,
            ..*one
        }
    };
    seen.iter().map(swing).collect()
}

fn remove_weekday_means(swings: &mut [Observation]) {
    let weekday = |swing: &Observation| swing.day.rem_euclid(7) as usize;
    let mut sums = [(0.0, 0.0, 0.0); 7];
    for swing in swings.iter() {
        let (stock, sales, count) = &mut sums[weekday(swing)];
        (*stock, *sales, *count) = (*stock + swing.stock, *sales + swing.daily_sales, *count + 1.0);
    }
    for swing in swings {
        let (stock, sales, count) = sums[weekday(swing)];
        swing.stock -= stock / count;
        swing.daily_sales -= sales / count;
    }
}

fn windows(swings: &[Observation], window_days: i32) -> Vec<Moments> {
    let origin = swings.first().map_or(0, |swing| swing.day);
    let window = |swing: &Observation| (swing.day - origin) / window_days;
    let moments = |swings: &[Observation]| Moments {
        stock_squared: swings.iter().map(|swing| swing.stock * swing.stock).sum(),
        stock_times_sales: swings.iter().map(|swing| swing.stock * swing.daily_sales).sum(),
    };
    swings.chunk_by(|a, b| window(a) == window(b)).map(moments).collect()
}
