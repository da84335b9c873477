//! The current rate of demand, and how sure one can be of it.
//!
//! Four exponential averages, from nervous to steady, each forecast every period. They are blended
//! by how well they have done lately, so a steady item gets a long memory and one whose level has
//! moved gets a short one.

use super::history::Period;

/// How long each average remembers, in mean gaps between periods with a sale. Counting in gaps
/// gives a spare part as many sales to go by as a fast seller.
const MEMORIES: [f64; 4] = [1.0, 3.0, 9.0, 27.0];

const STEADIEST: usize = MEMORIES.len() - 1;

/// Errors are remembered as long as the steadiest average remembers sales, which is worth about
/// twice that many observations. The likelihood of n normal errors is their mean square to the
/// power of −n/2.
const LIKELIHOOD_POWER: i32 = MEMORIES[STEADIEST] as i32;

/// Per day of exposure.
#[derive(Clone, Copy, Debug, Default)]
pub struct Level {
    pub rate: f64,
    /// How demand varies around the rate, per day.
    pub variance: f64,
    /// The variance of the rate's own error, which does not average out over a lead time.
    pub rate_variance: f64,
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
    /// `periods` all have some exposure.
    pub fn fit(periods: &[Period]) -> Self {
        let Some((first, rest)) = periods.split_first() else { return Self::default() };
        let exposure: f64 = periods.iter().map(|period| period.exposure).sum();
        let gap =
            exposure / periods.iter().filter(|period| period.sold != 0.0).count().max(1) as f64;

        // A history that opens with a sale lacks the wait before it, which would flatter a slow item.
        let wait = if first.sold > 0.0 { gap - exposure / periods.len() as f64 } else { 0.0 };
        let opening =
            Average { sold: first.sold, exposure: first.exposure + wait, squared_error: 0.0 };
        let mut averages = [opening; MEMORIES.len()];
        let mut observations = 0.0;
        let (mut step, mut fades) = (0.0, [1.0; MEMORIES.len()]);
        for period in rest {
            if period.exposure != step {
                step = period.exposure;
                fades = MEMORIES.map(|memory| (-step / (memory * gap)).exp());
            }
            observations = observations * fades[STEADIEST] + 1.0;
            for (average, fade) in averages.iter_mut().zip(fades) {
                let error = period.sold - average.rate() * step;
                average.squared_error =
                    average.squared_error * fades[STEADIEST] + error * error / step;
                average.sold = average.sold * fade + period.sold;
                average.exposure = average.exposure * fade + step;
            }
        }

        let least_error =
            averages.iter().map(|average| average.squared_error).fold(f64::MAX, f64::min);
        let weights = averages.map(|average| {
            if average.squared_error > least_error {
                (least_error / average.squared_error).powi(LIKELIHOOD_POWER)
            } else {
                1.0
            }
        });
        let blend = |value: fn(Average) -> f64| {
            let weighted =
                averages.iter().zip(weights).map(|(&average, weight)| weight * value(average));
            weighted.sum::<f64>() / weights.iter().sum::<f64>()
        };
        let rate = blend(Average::rate);
        // With nothing to measure variation on, sales are taken to come one by one, at random.
        let variance = if rest.is_empty() {
            rate.abs()
        } else {
            averages[STEADIEST].squared_error / observations
        };
        // An average is off by its sampling error and, if its memory suits the item, lags by about
        // as much again. The level may also be where any of the others has it, the most nervous
        // aside: that one is mostly noise unless it has earned its weight.
        let own_error = 2.0 * variance * blend(|average| average.exposure.recip());
        let dissent =
            averages[1..].iter().map(|average| (average.rate() - rate).powi(2)).fold(0.0, f64::max);
        Self { rate, variance, rate_variance: own_error + dissent }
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
