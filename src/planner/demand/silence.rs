//! Whether an item that has not sold lately is only between sales.

use super::history::{History, Period};

/// Any item has stopped once it has been silent for half a year, and for ten usual gaps.
const SILENT_DAYS: f64 = 182.0;
const SILENT_GAPS: f64 = 10.0;

/// A regular seller has stopped after four weeks, if chance does not explain them.
const SHORTEST_STOP_DAYS: f64 = 27.5;

/// Chances of a silence.
const ODD: f64 = 0.02;
const BEYOND_CHANCE: f64 = 1e-4;

/// With fewer sales, an item has no habits to go by.
const FEWEST_SALES: usize = 3;

/// Such an item has stopped after a year and twice its earlier wait, and in any case after two years.
const DORMANT_DAYS: f64 = 365.0;

/// In a lull, no period sells more than this share of the history's mean. Something still sells, so
/// it takes a smaller chance than a silence does.
const LULL_SHARE: f64 = 0.5;
const ODD_LULL: f64 = 1e-3;

/// The time in stock since the last sale, or in a lull since the last that was not small.
#[derive(Clone, Copy, Debug)]
pub struct Silence {
    pub days: f64,
    pub periods: usize,
    /// That an item with these habits would be silent for so long.
    chance: f64,
    /// With those out of stock or unknown.
    calendar_days: f64,
    /// The periods with a sale before it.
    sales: usize,
    usual_gap: f64,
    longest_gap: f64,
}

impl Silence {
    /// `None` if the item has never sold, or sold in its last period in stock.
    pub fn of(history: &History, periods: &[Period]) -> Option<Self> {
        Self::below(0.0, history, periods)
    }

    /// A silence that a stray sale or a trickle does not end.
    pub fn lull(history: &History, periods: &[Period]) -> Option<Self> {
        Self::below(LULL_SHARE, history, periods).filter(|lull| lull.chance < ODD_LULL)
    }

    fn below(share_of_mean: f64, history: &History, periods: &[Period]) -> Option<Self> {
        let least_rate = share_of_mean * mean_rate(periods);
        let sells = |period: &Period| period.sold > least_rate * period.exposure;
        let (selling, silent) = periods.split_at(periods.iter().rposition(sells)? + 1);
        let sales = selling.iter().filter(|period| sells(period)).count();
        let open = selling.iter().filter(|period| period.exposure > 0.0).count();
        let quiet_share = ((open - sales) as f64 + 1.0) / (open as f64 + 2.0);
        let (days, period_days) = (exposure(silent), exposure(selling) / open as f64);
        if days <= 0.0 {
            return None;
        }
        let mut chance = quiet_share.powf(days / period_days);
        // Months are too few for their count to rule out a silent one, but their sizes can. A month
        // that nets to a return may have sold as usual.
        let hides_sales = history.returns_end.is_some_and(|end| end > silent[0].start);
        if history.row_days > 7 && sales == open && sales >= FEWEST_SALES && !hides_sales {
            chance = chance.min(chance_of_no_sale(selling, days * (1.0 - share_of_mean).powi(2)));
        }
        Some(Self {
            days,
            periods: silent.len(),
            chance,
            calendar_days: history.days_since_last_sale()?,
            sales,
            usual_gap: exposure(selling) / sales as f64,
            longest_gap: selling.split(sells).map(exposure).fold(0.0, f64::max),
        })
    }

    /// The item may be on its way out.
    pub fn is_odd(self) -> bool {
        self.sales >= FEWEST_SALES && self.chance < ODD && self.days > self.longest_gap
    }

    pub fn is_final(self) -> bool {
        if self.sales < FEWEST_SALES {
            let limit = (2.0 * self.longest_gap).clamp(DORMANT_DAYS, 2.0 * DORMANT_DAYS);
            // A year with a shutdown in it is still a year.
            return self.calendar_days > limit && self.days > 0.9 * limit;
        }
        let is_out_of_character = self.chance < BEYOND_CHANCE
            && self.days > SHORTEST_STOP_DAYS.max(2.0 * self.longest_gap);
        is_out_of_character || self.days > SILENT_DAYS.max(SILENT_GAPS * self.usual_gap)
    }
}

/// That `days` sell nothing, going by how steadily `periods` sold.
///
/// Whatever the sizes of orders that come at random, the chance of none is at most
/// exp(−mean² / variance). This is its mean over the variances that so few periods leave possible.
fn chance_of_no_sale(periods: &[Period], days: f64) -> f64 {
    let rate = mean_rate(periods);
    let open = periods.iter().filter(|period| period.exposure > 0.0);
    let freedom = open.clone().count() as f64 - 1.0;
    let squares =
        open.map(|period| (period.sold - rate * period.exposure).powi(2) / period.exposure);
    // Nothing is steadier than single units at random.
    let variance = (squares.sum::<f64>() / freedom).max(rate);
    (1.0 + 2.0 * days * rate * rate / variance / freedom).powf(-freedom / 2.0)
}

fn exposure(periods: &[Period]) -> f64 {
    periods.iter().map(|period| period.exposure).sum()
}

fn mean_rate(periods: &[Period]) -> f64 {
    periods.iter().map(|period| period.sold).sum::<f64>() / exposure(periods)
}
