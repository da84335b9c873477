//! The current rate of demand, and how sure one can be of it.
//!
//! Four exponential averages, from nervous to steady, each forecast every period. They are blended
//! by the roots of their memories and by how well they have done lately, so a short memory counts only once
//! the level has clearly moved.

use super::history::Period;

/// How long each average remembers, in mean gaps between periods with a sale. Counting in gaps
/// gives a spare part as many sales to go by as a fast seller.
const MEMORIES: [f64; 4] = [1.0, 4.0, 16.0, 64.0];

/// The errors that are remembered. The likelihood of n normal errors is their mean square to the
/// power of −n/2.
const ERRORS_REMEMBERED: f64 = 32.0;

/// Per day of exposure.
#[derive(Clone, Copy, Debug, Default)]
pub struct Level {
    pub rate: f64,
    /// How demand varies around the rate, per day.
    pub variance: f64,
    /// The variance of the rate's own error, which does not average out over a lead time.
    pub rate_variance: f64,
    /// The share of its long-run sales that an item still has, and at most 1.
    pub left: f64,
}

#[derive(Clone, Copy)]
struct Average {
    sold: f64,
    exposure: f64,
    squared_error: f64,
}

impl Average {
    fn rate(self) -> f64 {
        self.sold / self.exposure
    }
}

impl Level {
    pub fn fit(periods: &[Period]) -> Self {
        let open = || periods.iter().filter(|period| period.exposure > 1e-6);
        let Some(first) = open().next() else { return Self::default() };
        let exposure: f64 = open().map(|period| period.exposure).sum();
        let count = open().count() as f64;
        let sales = open().filter(|period| period.sold != 0.0).count().max(1) as f64;
        let gap = exposure / sales;

        // A history that opens with a sale lacks the wait before it, which would flatter a slow item.
        let wait = if first.sold > 0.0 { gap - exposure / count } else { 0.0 };
        let opening = Average {
            sold: first.sold,
            exposure: first.exposure + wait,
            squared_error: first.sold.powi(2) * wait / (first.exposure * (first.exposure + wait)),
        };
        let mut averages = [opening; MEMORIES.len()];
        let mut observations = wait * count / exposure;
        let (mut step, mut fades, mut error_fade) = (0.0, [1.0; MEMORIES.len()], 1.0);
        for period in open().skip(1) {
            if period.exposure != step {
                step = period.exposure;
                // The memories are powers of four.
                let slowest = (-step / (MEMORIES[3] * gap)).exp();
                fades = MEMORIES.map(|memory| slowest.powi((MEMORIES[3] / memory) as i32));
                error_fade = slowest.powf(MEMORIES[3] / ERRORS_REMEMBERED);
            }
            observations = observations * error_fade + 1.0;
            // An early error is partly that of an average with little to go by.
            let [.., steadiest] = averages;
            let expected_square = step * (1.0 + step / steadiest.exposure);
            for (average, fade) in averages.iter_mut().zip(fades) {
                let error = period.sold - average.rate() * step;
                average.squared_error =
                    average.squared_error * error_fade + error * error / expected_square;
                average.sold = average.sold * fade + period.sold;
                average.exposure = average.exposure * fade + step;
            }
        }

        let least_error =
            averages.iter().map(|average| average.squared_error).fold(f64::MAX, f64::min);
        let likelihood = |Average { squared_error, .. }| {
            let ratio = if squared_error > least_error { least_error / squared_error } else { 1.0 };
            ratio.powf(ERRORS_REMEMBERED / 2.0)
        };
        let weights: [f64; 4] =
            std::array::from_fn(|one| MEMORIES[one].sqrt() * likelihood(averages[one]));
        let blend = |value: &dyn Fn(Average) -> f64| {
            let weighted =
                averages.iter().zip(weights).map(|(&average, weight)| weight * value(average));
            weighted.sum::<f64>() / weights.iter().sum::<f64>()
        };
        let (rate, [.., steadiest]) = (blend(&Average::rate), averages);
        // With nothing to measure variation on, sales are taken to come one by one, at random. A
        // spread that rests on a few sales among many periods is wider than it looks, as Student's
        // is. Few periods are a young history, which has an allowance of its own.
        let variance_of = |average: Average| match count < 2.0 {
            true => rate.abs(),
            false => average.squared_error / observations * (1.0 + 2.0 / sales - 2.0 / count),
        };
        // An average is off by its sampling error, and its level drifts by about twice as much again.
        // The level may also go back to what a longer memory says. The shortest is only noise.
        let own_error = 3.0 * blend(&|average| variance_of(average) / average.exposure);
        let dissent = averages[1..].iter().map(|average| (average.rate() - rate).powi(2));
        let rate_variance = own_error + dissent.fold(0.0, f64::max);
        // Sales that fall away are errors of the forecast, but no reason to hold more.
        let left = (rate / steadiest.rate()).min(1.0);
        Self {
            rate,
            variance: variance_of(steadiest) * left * left,
            rate_variance: rate_variance * left * left,
            left,
        }
    }
}

/// `rate` over the rate to expect of the whole year, where it is well above it.
///
/// Until two years show the seasons, a busy time cannot be told from growth. A steady seller that
/// has stepped up is believed. An erratic one is expected to fall back to its last year's mean.
pub fn surge(periods: &[Period], rate: f64) -> Option<f64> {
    /// The usual move from one period to the next, as a share of the sales.
    const HALF_BELIEVED: f64 = 0.35;
    const NOTABLE: f64 = 1.2;
    let end = periods.last()?.end;
    let year = &periods[periods.partition_point(|period| period.end <= end - 365)..];
    let total = |part: fn(&Period) -> f64| year.iter().map(part).sum::<f64>();
    let mean = total(|period| period.sold) / total(|period| period.exposure);
    let rates = || {
        year.iter()
            .filter(|period| period.exposure > 0.0)
            .map(|period| period.sold / period.exposure)
    };
    let (moves, levels) =
        rates().zip(rates().skip(1)).fold((0.0, 0.0), |(moves, levels), (a, b)| {
            (moves + (b - a).abs(), levels + a.midpoint(b))
        });
    let belief = 1.0 / (1.0 + (moves / levels / HALF_BELIEVED).powi(4));
    Some(rate / (mean + belief * (rate - mean))).filter(|&surge| surge > NOTABLE && mean > 0.0)
}
