//! The money that one lot's sales bring in.

use crate::planner::units::time::{Years, annuity, annuity_span, discount_factor, growth};

/// A flow that runs from `start` to `end`, and fades as the stock does.
#[derive(Clone, Copy, Debug, Default)]
pub struct Receipts {
    /// Per year, at `start`.
    pub opening_rate: f64,
    pub fade: f64,
    pub start: Years,
    pub end: Years,
}

impl Receipts {
    /// From here on the order no longer has to pay for itself: any of the company's cash can.
    pub fn horizon(&self) -> Years {
        self.end.min(1.0)
    }

    pub fn rate_at(&self, time: Years) -> f64 {
        self.opening_rate * discount_factor(self.fade, time - self.start)
    }

    /// What arrives from `from` to `to`, discounted to `from` at `rate`.
    pub fn value(&self, from: Years, to: Years, rate: f64) -> f64 {
        let (first, last) = (from.max(self.start), to.min(self.end));
        if last <= first {
            return 0.0;
        }
        self.rate_at(first)
            * discount_factor(rate, first - from)
            * annuity(rate + self.fade, last - first)
    }

    /// What arrives from `from` to `to`, without interest.
    pub fn between(&self, from: Years, to: Years) -> f64 {
        self.value(from, to, 0.0)
    }

    /// The deposit at `time`, if every receipt has waited at `rate`.
    pub fn saved_by(&self, time: Years, rate: f64) -> f64 {
        self.value(0.0, time, rate) * growth(rate, time)
    }

    /// Pays each receipt against a debt that costs `rate`, from `from` until it is cleared or
    /// `limit` comes. Returns that time, and the debt left then.
    pub fn pay_down(&self, debt: f64, rate: f64, from: Years, limit: Years) -> (Years, f64) {
        let covered = self.value(from, limit, rate);
        if covered < debt {
            return (limit, (debt - covered) * growth(rate, limit - from));
        }
        let first = from.max(self.start);
        let needed = debt * growth(rate, first - from) / self.rate_at(first);
        (limit.min(first + annuity_span(rate + self.fade, needed)), 0.0)
    }

    /// Those that arrive from `time` on.
    pub fn after(self, time: Years) -> Self {
        let start = time.max(self.start);
        Self { opening_rate: self.rate_at(start), start, ..self }
    }

    /// Equal amounts in another currency.
    pub fn converted(self, factor: f64) -> Self {
        Self { opening_rate: self.opening_rate * factor, ..self }
    }
}
