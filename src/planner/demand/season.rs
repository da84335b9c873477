//! A yearly season, where two years or more of history agree on one.

use statrs::function::beta::beta_reg;

use super::history::{Day, Period};

const YEAR: f64 = 365.0;

/// A year that lacks no more than this many days counts as whole: 104 weeks are two years.
const SLACK_DAYS: f64 = 31.0;

/// How rarely chance alone may look like a season.
const SIGNIFICANCE: f64 = 0.01;

/// With fewer periods of sale in a year, two years can agree by luck.
const FEWEST_SALES: usize = 3;

/// No time of year is taken to be quite dead.
const LEAST_INDEX: f64 = 0.02;

#[derive(Clone, Debug)]
pub struct Season {
    /// A day on which the first phase starts.
    origin: Day,
    /// The sum of the indices before each phase, and of all. The mean index is 1.
    cumulative: Vec<f64>,
    /// The variance of the error in one phase's index.
    index_variance: f64,
}

/// Sales and exposure in one phase of one year.
#[derive(Clone, Copy, Default)]
struct Cell {
    sold: f64,
    exposure: f64,
}

impl Season {
    pub fn fit(periods: &[Period]) -> Option<Self> {
        let (start, end) = (periods.first()?.start, periods.last()?.end);
        let span = f64::from(end - start);
        let years = ((span + SLACK_DAYS) / YEAR) as usize;
        let sales = periods.iter().filter(|period| period.sold > 0.0).count();
        if years < 2 || sales < FEWEST_SALES * years {
            return None;
        }
        // Half months, unless the rows are too coarse for them.
        let phases = if span / periods.len() as f64 > 14.0 { 12 } else { 24 };
        let ratios = ratios_to_trend(&cells(periods, end, years, phases), phases)?;

        // Roots keep one large order from deciding the test.
        let roots: Vec<Option<f64>> = ratios.iter().map(|ratio| ratio.map(f64::sqrt)).collect();
        if !Anova::of(&roots, phases).is_significant() {
            return None;
        }
        let Anova { means, between, within, .. } = Anova::of(&ratios, phases);
        let trust = (1.0 - within / between).max(0.0);
        let index =
            |mean: &Option<f64>| (1.0 + trust * (mean.unwrap_or(1.0) - 1.0)).max(LEAST_INDEX);
        let scale = phases as f64 / means.iter().map(index).sum::<f64>();
        let mut cumulative = vec![0.0];
        for mean in &means {
            cumulative.push(cumulative[cumulative.len() - 1] + scale * index(mean));
        }
        Some(Self { origin: end, cumulative, index_variance: within / years as f64 })
    }

    /// How many average days the `days` from `from` are worth.
    pub fn average_days(&self, from: Day, days: f64) -> f64 {
        let offset = f64::from(from - self.origin);
        self.average_days_until(offset + days) - self.average_days_until(offset)
    }

    /// The variance of the error in [`Self::average_days`].
    pub fn error_variance(&self, days: f64) -> f64 {
        self.index_variance * days * days.min(self.phase_days())
    }

    /// The highest index.
    pub fn peak(&self) -> f64 {
        self.cumulative.array_windows().map(|[before, after]| after - before).fold(0.0, f64::max)
    }

    fn phase_days(&self) -> f64 {
        YEAR / (self.cumulative.len() - 1) as f64
    }

    fn average_days_until(&self, offset: f64) -> f64 {
        let whole_years = (offset / YEAR).floor();
        let position = (offset - whole_years * YEAR) / self.phase_days();
        let phase = (position as usize).min(self.cumulative.len() - 2);
        let (before, after) = (self.cumulative[phase], self.cumulative[phase + 1]);
        whole_years * YEAR
            + self.phase_days() * (before + (after - before) * (position - phase as f64))
    }
}

/// The last `years` whole years, oldest first, each cut into `phases`.
fn cells(periods: &[Period], end: Day, years: usize, phases: usize) -> Vec<Cell> {
    let mut cells = vec![Cell::default(); years * phases];
    let position = |day: Day| (f64::from(day - end) / YEAR + years as f64) * phases as f64;
    for period in periods {
        let (from, to) = (position(period.start), position(period.end));
        let touched = cells.iter_mut().enumerate().skip(from.max(0.0) as usize);
        for (index, cell) in touched.take_while(|&(index, _)| (index as f64) < to) {
            let share = (to.min(index as f64 + 1.0) - from.max(index as f64)) / (to - from);
            cell.sold += share * period.sold.max(0.0);
            cell.exposure += share * period.exposure;
        }
    }
    cells
}

/// Each cell's rate over the trend through the yearly means, which growth would otherwise pass off
/// as a season. `None` for a cell that was mostly out of stock, and for all if a year sold nothing.
fn ratios_to_trend(cells: &[Cell], phases: usize) -> Option<Vec<Option<f64>>> {
    let yearly_rate = |year: &[Cell]| {
        let (sold, exposure) =
            year.iter().fold((0.0, 0.0), |(s, e), cell| (s + cell.sold, e + cell.exposure));
        (sold > 0.0).then(|| sold / exposure)
    };
    let rates: Vec<f64> = cells.chunks(phases).map(yearly_rate).collect::<Option<_>>()?;
    let ratio = |(index, cell): (usize, &Cell)| {
        let at = (index as f64 + 0.5) / phases as f64 - 0.5;
        let year = (at.max(0.0) as usize).min(rates.len() - 2);
        let line = rates[year] + (rates[year + 1] - rates[year]) * (at - year as f64);
        let trend = line.max(rates[index / phases] / 4.0);
        (cell.exposure * 3.0 > YEAR / phases as f64).then(|| cell.sold / cell.exposure / trend)
    };
    Some(cells.iter().enumerate().map(ratio).collect())
}

/// Do the phases differ more than the years do within a phase?
struct Anova {
    means: Vec<Option<f64>>,
    between: f64,
    within: f64,
    freedom: (f64, f64),
}

impl Anova {
    fn of(values: &[Option<f64>], phases: usize) -> Self {
        let known = |from: usize, step: usize| values[from..].iter().step_by(step).flatten();
        let mean = |from, step| {
            let (sum, count) = known(from, step)
                .fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
            (count > 0.0).then(|| sum / count)
        };
        let overall = mean(0, 1).unwrap_or(0.0);
        let means: Vec<Option<f64>> = (0..phases).map(|phase| mean(phase, phases)).collect();
        let (mut between, mut within) = (0.0, 0.0);
        for (phase, mean) in means.iter().enumerate() {
            for (value, mean) in known(phase, phases).filter_map(|value| Some((value, (*mean)?))) {
                between += (mean - overall).powi(2);
                within += (value - mean).powi(2);
            }
        }
        let groups = means.iter().flatten().count() as f64;
        let freedom = (groups - 1.0, known(0, 1).count() as f64 - groups);
        Self { means, between: between / freedom.0, within: within / freedom.1, freedom }
    }

    fn is_significant(&self) -> bool {
        let (groups, rest) = self.freedom;
        // Differences of less than a few percent are real only to the arithmetic.
        let is_material = self.between > 1e-3 && self.between > self.within;
        groups >= 5.0 && rest >= 5.0 && is_material && {
            let unexplained = rest * self.within / (rest * self.within + groups * self.between);
            beta_reg(rest / 2.0, groups / 2.0, unexplained) < SIGNIFICANCE
        }
    }
}
