//! A SKU's demand: stated, or fitted to its history.
//!
//! A fit depends on the SKU's own rows and on the last day of the feed, and on nothing else.

mod distribution;
mod history;
mod level;
mod season;
mod stock_effect;

use strum::{Display, IntoStaticStr};

pub use self::distribution::LeadTimeDemand;
use self::distribution::Shape;
pub use self::history::{Day, HistoryRow};
use self::history::{History, Period};
use self::level::Level;
use self::season::Season;
pub use self::stock_effect::StockEffect;
use super::time::{DAYS_PER_YEAR, Years, annuity, annuity_span, mean_growth, years};

/// An item has stopped selling once it has been silent for half a year, and for ten usual gaps.
const SILENT_DAYS: f64 = 182.0;
const SILENT_GAPS: f64 = 10.0;

/// A forecast never falls below this share of the history's mean while the item counts as selling.
const LEAST_SHARE_OF_MEAN: f64 = 0.01;

/// Less history than this is too little to trust.
const TRUSTED_DAYS: f64 = 56.0;
const TRUSTED_SALES: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum DemandModel {
    Constant,
    StockDependent,
    Stochastic,
    None,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct StatedDemand {
    pub annual: f64,
    pub stock_sensitivity: f64,
    pub daily_deviation: f64,
}

/// Demand runs at `base_rate` + `sensitivity` × stock.
#[derive(Clone, Debug)]
pub struct Demand {
    /// a: units a year.
    pub base_rate: f64,
    /// β: per year.
    pub sensitivity: f64,
    pub evidence: Evidence,
    level: Level,
    shape: Shape,
    /// With the day that forecasts start from.
    season: Option<(Season, Day)>,
}

#[derive(Clone, Copy, Debug)]
pub enum Evidence {
    Stated,
    NoHistory,
    Fitted(Fit),
}

/// What the history held, and what was found in it.
#[derive(Clone, Copy, Debug)]
pub struct Fit {
    pub history_days: i32,
    pub out_of_stock_days: f64,
    /// Weeks, or the history's own periods where those are longer.
    pub periods: usize,
    pub periods_with_sales: usize,
    /// How long the item has been silent, if it has stopped selling.
    pub stopped_for_days: Option<f64>,
    /// The busiest time of year over the mean, if there is a season.
    pub season_peak: Option<f64>,
    pub stock_effect: Option<StockEffect>,
}

impl Fit {
    pub fn is_thin(&self) -> bool {
        f64::from(self.history_days) - self.out_of_stock_days < TRUSTED_DAYS
            || self.periods_with_sales < TRUSTED_SALES
    }
}

impl Demand {
    pub fn stated(stated: StatedDemand) -> Self {
        let level = Level {
            rate: stated.annual / DAYS_PER_YEAR,
            variance: stated.daily_deviation.powi(2),
            rate_variance: 0.0,
        };
        Self {
            base_rate: stated.annual,
            sensitivity: stated.stock_sensitivity,
            evidence: Evidence::Stated,
            level,
            shape: Shape::Normal,
            season: None,
        }
    }

    /// `feed_end` is the day after the last that any SKU's row covers.
    pub fn fitted(rows: Vec<HistoryRow>, feed_end: Day, as_of: Day) -> Self {
        let none = |evidence| Self { evidence, ..Self::stated(StatedDemand::default()) };
        let Some(history) = History::clean(rows, feed_end, as_of) else {
            return none(Evidence::NoHistory);
        };
        let periods = history.periods();
        let total = |part: fn(&Period) -> f64| periods.iter().map(part).sum::<f64>();
        let mut fit = Fit {
            history_days: history.end - history.start(),
            out_of_stock_days: total(|period| {
                f64::from(period.end - period.start) - period.exposure
            }),
            periods: periods.len(),
            periods_with_sales: periods.iter().filter(|period| period.sold > 0.0).count(),
            stopped_for_days: None,
            season_peak: None,
            stock_effect: None,
        };
        if fit.periods_with_sales == 0 {
            return none(Evidence::Fitted(fit));
        }
        let least_rate =
            LEAST_SHARE_OF_MEAN * total(|period| period.sold) / total(|period| period.exposure);

        let with_stock_effect = StockEffect::fit(&history).and_then(|effect| {
            let mut base = periods.clone();
            effect.remove_from(&mut base, &history);
            let (level, season) = forecast(base);
            (level.rate > least_rate).then_some((level, season, Some(effect)))
        });
        let silence = long_silence(&periods);
        let (mut level, season, stock_effect) = with_stock_effect.unwrap_or_else(|| {
            let (level, season) = forecast(periods);
            (level, season, None)
        });
        // A seasonal item is silent for most of every year.
        fit.stopped_for_days = silence.filter(|&days| season.is_none() || days > DAYS_PER_YEAR);
        if fit.stopped_for_days.is_some() {
            return none(Evidence::Fitted(fit));
        }
        level.rate = level.rate.max(least_rate);
        if level.variance.sqrt() < 1e-6 * level.rate {
            (level.variance, level.rate_variance) = (0.0, 0.0);
        }
        let season_peak = season.as_ref().map(Season::peak);
        Self {
            base_rate: level.rate * DAYS_PER_YEAR,
            sensitivity: stock_effect.map_or(0.0, |effect| effect.sensitivity),
            evidence: Evidence::Fitted(Fit { season_peak, stock_effect, ..fit }),
            level,
            shape: Shape::Gamma,
            season: season.map(|season| (season, as_of)),
        }
    }

    pub fn model(&self, has_lead_time: bool) -> DemandModel {
        if self.base_rate <= 0.0 {
            DemandModel::None
        } else if self.sensitivity > 0.0 {
            DemandModel::StockDependent
        } else if has_lead_time && self.level.variance > 0.0 {
            DemandModel::Stochastic
        } else {
            DemandModel::Constant
        }
    }

    pub fn fit(&self) -> Option<&Fit> {
        match &self.evidence {
            Evidence::Fitted(fit) => Some(fit),
            Evidence::Stated | Evidence::NoHistory => None,
        }
    }

    pub fn is_seasonal(&self) -> bool {
        self.season.is_some()
    }

    pub fn daily_deviation(&self) -> f64 {
        self.level.variance.sqrt()
    }

    /// Demand over the coming `days`, which end as a lot of `quantity` arrives.
    pub fn during(&self, days: f64, quantity: f64) -> LeadTimeDemand {
        self.later(0.0, days, quantity)
    }

    /// As [`Self::during`], but starting after `delay` days.
    pub fn later(&self, delay: f64, days: f64, quantity: f64) -> LeadTimeDemand {
        let Level { rate, variance, rate_variance } = self.level;
        let average_days = (self.average_days(delay + days) - self.average_days(delay)).max(0.0);
        let season_error =
            self.season.as_ref().map_or(0.0, |(season, _)| season.error_variance(days));
        let mut mean = rate * average_days;
        let mut variance =
            average_days * (variance + rate_variance * average_days) + rate * rate * season_error;
        if self.sensitivity > 0.0 {
            // Stock runs out as the lot arrives, so the lead time is the slow end of a cycle.
            let (lead, cycle) = (years(days), self.time_to_sell(quantity));
            let whole_cycles = (lead / cycle).floor();
            let last = self.base_rate * annuity(-self.sensitivity, lead - whole_cycles * cycle);
            mean += whole_cycles * quantity + last - self.base_rate * lead;
            // Safety stock sells too, so more of it must be there at the start.
            variance *= mean_growth(2.0 * self.sensitivity * lead.min(cycle));
        }
        LeadTimeDemand::new(self.shape, mean, variance.sqrt())
    }

    /// How long `stock` lasts in a typical cycle.
    pub fn time_to_sell(&self, stock: f64) -> Years {
        annuity_span(-self.sensitivity, stock / self.base_rate)
    }

    /// The stock that lasts for `span` in a typical cycle.
    pub fn stock_lasting(&self, span: Years) -> f64 {
        self.base_rate * annuity(-self.sensitivity, span)
    }

    /// How many days of average demand the coming `days` are worth.
    pub fn average_days(&self, days: f64) -> f64 {
        self.season.as_ref().map_or(days, |(season, from)| season.average_days(*from, days))
    }
}

/// The level with the season taken out, and the season.
fn forecast(mut periods: Vec<Period>) -> (Level, Option<Season>) {
    let season = Season::fit(&periods);
    periods.retain(|period| period.exposure > 1e-6);
    if let Some(season) = &season {
        for period in &mut periods {
            let length = f64::from(period.end - period.start);
            period.exposure *= season.average_days(period.start, length) / length;
        }
    }
    (Level::fit(&periods), season)
}

/// The days in stock since the last sale, if they are far more than the item's gaps used to be.
fn long_silence(periods: &[Period]) -> Option<f64> {
    let sells = |period: &Period| period.sold > 0.0;
    let exposure = |periods: &[Period]| periods.iter().map(|period| period.exposure).sum::<f64>();
    let (selling, silent) = periods.split_at(periods.iter().rposition(sells)? + 1);
    let sales = selling.iter().filter(|period| sells(period)).count();
    let usual_gap = exposure(selling) / sales as f64;
    let silence = exposure(silent);
    (sales >= TRUSTED_SALES && silence > SILENT_DAYS.max(SILENT_GAPS * usual_gap))
        .then_some(silence)
}

#[cfg(test)]
mod tests;
