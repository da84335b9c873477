//! How much may be asked for while a lot is on its way.
//!
//! Stated demand is normal. Fitted demand leans to the right like a gamma distribution of the same
//! mean and variance, in Wilson and Hilferty's form: the cube of a normal variable. That gives
//! quantiles, risks and shortfalls in closed form, with the normal as the case of no skew.

use std::f64::consts::{SQRT_2, TAU};

use statrs::function::erf::{erfc, erfc_inv};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Normal,
    Gamma,
}

#[derive(Clone, Copy, Debug)]
pub struct LeadTimeDemand {
    pub mean: f64,
    pub deviation: f64,
    /// A sixth of the skewness.
    lean: f64,
}

impl LeadTimeDemand {
    pub fn new(shape: Shape, mean: f64, deviation: f64) -> Self {
        // Past the skew of an exponential distribution, more variance would lower a gamma's
        // quantiles, and the items that are hardest to forecast would get the least cover.
        let lean = match shape {
            Shape::Gamma if deviation > 0.0 => (deviation / mean).min(1.0) / 3.0,
            _ => 0.0,
        };
        Self { mean, deviation, lean }
    }

    /// The level that demand exceeds with probability `risk`.
    pub fn level_at_risk(&self, risk: f64) -> f64 {
        let lean = self.lean;
        let u = SQRT_2 * erfc_inv(2.0 * risk) - lean;
        self.mean + self.deviation * u * (1.0 + lean * u * (1.0 + lean * u / 3.0))
    }

    /// The probability that demand exceeds `level`.
    pub fn risk_above(&self, level: f64) -> f64 {
        if self.deviation == 0.0 {
            return f64::from(self.mean > level + 1e-9 * level.abs());
        }
        upper_tail(self.normal_score(level))
    }

    /// The expected demand above `level`.
    pub fn shortfall(&self, level: f64) -> f64 {
        if self.deviation == 0.0 {
            return (self.mean - level).max(0.0);
        }
        let (z, lean) = (self.normal_score(level), self.lean);
        let u = z - lean;
        let density = (-z * z / 2.0).exp() / TAU.sqrt();
        // The moments of U = Z − lean above u, each from the two before it.
        let m0 = upper_tail(z);
        let m1 = density - lean * m0;
        let m2 = u * density + m0 - lean * m1;
        let m3 = u * u * density + 2.0 * m1 - lean * m2;
        let above = m1 + lean * m2 + lean * lean * m3 / 3.0;
        (self.deviation * above - (level - self.mean) * m0).max(0.0)
    }

    fn normal_score(&self, level: f64) -> f64 {
        let standard = (level - self.mean) / self.deviation;
        let root = (1.0 + 3.0 * self.lean * standard).cbrt();
        self.lean + 3.0 * standard / (root * root + root + 1.0)
    }
}

fn upper_tail(z: f64) -> f64 {
    erfc(z / SQRT_2) / 2.0
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{ContinuousCDF, Gamma};

    use super::*;

    #[test]
    fn quantiles_are_within_one_and_a_half_percent_of_the_true_gammas() {
        for shape in [1.0, 2.0, 10.0, 400.0] {
            let ours = LeadTimeDemand::new(Shape::Gamma, shape, f64::sqrt(shape));
            for level in [0.8, 0.9, 0.95, 0.99] {
                let exact = Gamma::new(shape, 1.0).unwrap().inverse_cdf(level);
                let ratio = ours.level_at_risk(1.0 - level) / exact;
                assert!((ratio - 1.0).abs() < 0.015, "shape {shape} at {level}: {ratio}");
            }
        }
    }

    #[test]
    fn risk_inverts_the_quantile_and_sums_to_the_shortfall() {
        for (shape, deviation) in [(Shape::Normal, 9.0), (Shape::Gamma, 9.0), (Shape::Gamma, 90.0)]
        {
            let demand = LeadTimeDemand::new(shape, 30.0, deviation);
            let level = demand.level_at_risk(0.1);
            assert!((demand.risk_above(level) - 0.1).abs() < 1e-9);
            let step = deviation / 500.0;
            let risks = (0..20_000).map(|i| demand.risk_above(level + (f64::from(i) + 0.5) * step));
            assert!((risks.sum::<f64>() * step / demand.shortfall(level) - 1.0).abs() < 1e-5);
        }
    }
}
