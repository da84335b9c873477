//! From a SKU's history to its demand.

use std::ops::Range;

use itertools::Itertools;

use super::distribution::Shape;
use super::history::{History, Period};
use super::level::{self, Level};
use super::lumps::Undershoot;
use super::season::Season;
use super::silence::Silence;
use super::{Day, Demand, Evidence, Feed, HistoryRow, PastPeak, Sold, StatedDemand, StockEffect};
use crate::planner::units::time::DAYS_PER_YEAR;

/// A forecast never falls below this share of the history's mean while the item counts as selling.
const LEAST_SHARE_OF_MEAN: f64 = 0.01;

/// Less history than this is too little to trust.
const TRUSTED_DAYS: f64 = 56.0;
const TRUSTED_SALES: usize = 3;

/// What the history held, and what was found in it.
#[derive(Clone, Copy, Debug)]
pub struct Fit {
    pub history_days: i32,
    pub out_of_stock_days: f64,
    /// A year's sales, at the mean of the whole history.
    pub mean_sales: f64,
    /// Of a day's sales, while the item sold.
    pub daily_deviation: f64,
    /// Weeks, or the history's own periods where those are longer.
    pub periods: usize,
    pub periods_with_sales: usize,
    /// How long the item has been silent, if it has stopped selling.
    pub stopped_for_days: Option<f64>,
    /// The busiest time of year over the mean, if there is a season.
    pub season_peak: Option<f64>,
    pub stock_effect: Option<StockEffect>,
    pub past_peak: Option<PastPeak>,
    /// The rate of the coming weeks over that of the year, where they are not taken for the year.
    pub surge: Option<f64>,
}

impl Fit {
    pub fn is_thin(&self) -> bool {
        f64::from(self.history_days) - self.out_of_stock_days < TRUSTED_DAYS
            || self.periods_with_sales < TRUSTED_SALES
    }
}

impl Demand {
    pub fn fitted(rows: Vec<HistoryRow>, feed: &Feed, as_of: Day) -> Self {
        Self::fitted_without(&[], rows, feed, as_of)
    }

    /// The days of `promotions` are left out of the fit.
    pub fn fitted_without(
        promotions: &[Range<Day>],
        rows: Vec<HistoryRow>,
        feed: &Feed,
        as_of: Day,
    ) -> Self {
        Self {
            sold: Some(Sold::of(&rows, as_of)),
            ..Self::of_history(promotions, rows, feed, as_of)
        }
    }

    fn of_history(
        promotions: &[Range<Day>],
        rows: Vec<HistoryRow>,
        feed: &Feed,
        as_of: Day,
    ) -> Self {
        let none = |evidence| Self { evidence, ..Self::stated(StatedDemand::default()) };
        let Some(mut history) =
            History::clean(rows, feed, as_of).and_then(|all| all.without(promotions))
        else {
            return none(Evidence::NoHistory);
        };
        // In rows of more than a week, what looks like a slip may as well have been a peak.
        let uncut = (history.row_days > 7).then(|| history.clone());
        let unusual_sales = history.remove_unusual();
        history.spread_returns();
        let periods = history.periods();
        let total = |part: fn(&Period) -> f64| periods.iter().map(part).sum::<f64>();
        let mut fit = Fit {
            history_days: history.end - history.start(),
            out_of_stock_days: total(|period| {
                f64::from(period.end - period.start) - period.exposure
            }) - history.unknown_days(),
            mean_sales: DAYS_PER_YEAR * total(|period| period.sold)
                / total(|period| period.exposure).max(1.0),
            daily_deviation: 0.0,
            periods: periods.len(),
            periods_with_sales: periods.iter().filter(|period| period.sold > 0.0).count(),
            stopped_for_days: None,
            season_peak: None,
            stock_effect: None,
            past_peak: None,
            surge: None,
        };
        if fit.periods_with_sales == 0 {
            return none(Evidence::Fitted(fit));
        }
        let uncut = uncut.filter(|_| unusual_sales.iter().any(|sale| sale.quantity > 0.0));
        let past_peak = |rate| match &uncut {
            Some(uncut) => PastPeak::find(uncut, &uncut.periods(), rate, as_of),
            None => PastPeak::find(&history, &periods, rate, as_of),
        };
        let least_rate =
            LEAST_SHARE_OF_MEAN * total(|period| period.sold) / total(|period| period.exposure);

        let with_stock_effect = StockEffect::fit(&history).and_then(|effect| {
            let mut base = periods.clone();
            effect.remove_from(&mut base, &history);
            let (level, season) = forecast(&base);
            (level.rate > least_rate).then_some((level, season, Some(effect)))
        });
        let silence = Silence::of(&history, &periods);
        let (mut level, season, stock_effect) = with_stock_effect.unwrap_or_else(|| {
            let (level, season) = forecast(&periods);
            (level, season, None)
        });
        // A seasonal item may be silent for most of every year.
        let has_no_excuse = |silence: &Silence| {
            season.as_ref().is_none_or(|season| {
                silence.days > DAYS_PER_YEAR
                    || season.average_days(history.end - silence.days as Day, silence.days)
                        > 0.5 * silence.days
            })
        };
        fit.stopped_for_days = silence
            .filter(|silence| silence.is_final() && has_no_excuse(silence))
            .and_then(|_| history.days_since_last_sale());
        if fit.stopped_for_days.is_some() {
            fit.past_peak = past_peak(0.0);
            let selling = periods.iter().rposition(|period| period.sold > 0.0).unwrap_or(0);
            fit.daily_deviation = forecast(&periods[..=selling]).0.variance.sqrt();
            return none(Evidence::Fitted(fit));
        }
        level.rate = level.rate.max(least_rate);
        // The large sales of a peak say little about a quiet quarter, or the other way round.
        let busyness = |day: Day| {
            season.as_ref().map_or(1.0, |season| season.average_days(day - 45, 91.0) / 91.0)
        };
        let now = busyness(as_of + 14);
        let mut undershoot = Undershoot::of(&history, level.rate * now, |day| {
            (0.5..=2.0).contains(&(busyness(day) / now))
        });
        if season.is_none()
            && stock_effect.is_none()
            && let Some((fallen, left)) = [silence, Silence::lull(&history, &periods)]
                .into_iter()
                .flatten()
                .filter(|silence| silence.is_odd())
                .dedup_by(|a, b| a.periods == b.periods)
                .map(|silence| after_fall(&periods, silence, level.rate))
                .min_by(|(a, _), (b, _)| a.variance.total_cmp(&b.variance))
        {
            (level, undershoot) = (fallen, undershoot.scaled(left));
        }
        if level.variance.sqrt() < 1e-6 * level.rate {
            (level.variance, level.rate_variance) = (0.0, 0.0);
        }
        let season_peak = season.as_ref().map(Season::peak);
        if season.is_none() && stock_effect.is_none() {
            fit.past_peak = past_peak(level.rate);
            fit.surge = level::surge(&periods, level.rate);
        }
        Self {
            sold: None,
            plan: None,
            base_rate: level.rate * DAYS_PER_YEAR / fit.surge.unwrap_or(1.0),
            sensitivity: stock_effect.map_or(0.0, |effect| effect.sensitivity),
            evidence: Evidence::Fitted(Fit {
                season_peak,
                stock_effect,
                daily_deviation: level.variance.sqrt(),
                ..fit
            }),
            unusual_sales,
            level,
            undershoot,
            shape: Shape::Gamma,
            season: season.map(|season| (season, as_of)),
        }
    }
}

/// The level with the season taken out, and the season.
fn forecast(periods: &[Period]) -> (Level, Option<Season>) {
    let season = Season::fit(periods);
    let mut periods: Vec<Period> =
        periods.iter().copied().filter(|period| period.exposure > 1e-6).collect();
    if let Some(season) = &season {
        for period in &mut periods {
            let length = f64::from(period.end - period.start);
            period.exposure *= season.average_days(period.start, length) / length;
        }
    }
    (Level::fit(&periods), season)
}

/// The level at `rate`, and the share that this is of the rate before `silence`.
///
/// Sales that fall away are errors of the forecast, but no reason to hold more. So the spread is
/// the earlier one scaled down, or that of what still sells if it is wider.
fn after_fall(periods: &[Period], silence: Silence, rate: f64) -> (Level, f64) {
    let (earlier, quiet) = periods.split_at(periods.len() - silence.periods);
    // The first quiet period may hold the last of the good days.
    let ((before, _), (since, _)) = (forecast(earlier), forecast(&quiet[1..]));
    let left = (rate / before.rate).min(1.0);
    let level = Level {
        rate,
        variance: since.variance.max(before.variance * left * left),
        rate_variance: since.rate_variance.max(before.rate_variance * left * left),
    };
    (level, left)
}
