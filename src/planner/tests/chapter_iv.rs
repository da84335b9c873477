//! Chapter IV's experiment: random cases from its Table 1, against its equations as printed.

use rand::RngExt;

use super::{Dice, assert_near, seeded};
use crate::planner::business::company::Valuation;
use crate::planner::tests::case::{Case, cents};
use crate::planner::units::money::to_float;

/// In the chapter's own symbols.
#[derive(Debug)]
struct Parameters {
    d: f64,
    a: f64,
    c: f64,
    p: f64,
    h: f64,
    ic1: f64,
    ic2: f64,
    ie: f64,
    m_days: u32,
    n_days: u32,
}

impl Parameters {
    fn from_table_1(dice: &mut Dice) -> Self {
        let (c, ic1, m_days) =
            (cents(dice, 10.0..40.0), cents(dice, 0.51..8.0) / 100.0, dice.random_range(10..=60));
        Self {
            d: dice.random_range(500..=1500).into(),
            a: cents(dice, 15.0..600.0),
            c,
            p: cents(dice, c.max(30.0) + 0.01..50.0),
            h: cents(dice, 2.0..8.0),
            ic1,
            ic2: cents(dice, 8.0..16.0) / 100.0,
            ie: cents(dice, 0.5..100.0 * ic1) / 100.0,
            m_days,
            n_days: dice.random_range(m_days.max(39) + 1..=90),
        }
    }

    /// Equation 8.
    fn z(&self, t: f64) -> f64 {
        let Self { d, a, c, p, h, ic1, ic2, ie, .. } = *self;
        let (m, g) = (f64::from(self.m_days) / 365.0, f64::from(self.n_days - self.m_days) / 365.0);
        let u1 = c * d * t - p * d * m * (1.0 + ie * m / 2.0);
        let u2 = u1 * (1.0 + ic1 * g) - p * d * g * (1.0 + ic1 * g / 2.0);
        let earned = ie * p * d * m * m / (2.0 * t);
        let interest = if t <= m {
            -ie * p * d * (m - t / 2.0)
        } else if u1 <= 0.0 {
            -earned
        } else if u2 <= 0.0 {
            ic1 * u1 * u1 / (2.0 * p * d * t) - earned
        } else {
            ic1 * g / t * (u1 - p * d * g / 2.0) + ic2 * u2 * u2 / (2.0 * p * d * t) - earned
        };
        a / t + h * d * t / 2.0 + interest
    }

    /// The chapter has no bank and no last day.
    fn case(&self) -> Case {
        Case {
            annual_demand: self.d,
            order_cost: self.a,
            unit_cost: self.c,
            selling_price: Some(self.p),
            holding_cost: self.h,
            deposit_rate: self.ie,
            loan_rate: 0.99,
            net_days: self.m_days,
            interest: vec![(0, self.ic1), (self.n_days - self.m_days, self.ic2)],
            max_days_late: 3650,
            pack_size: Some(0.1),
            ..Case::default()
        }
    }
}

#[test]
fn a_thousand_cases_from_table_1_all_get_the_global_optimum() {
    for (seed, mut dice) in seeded(1000) {
        let parameters = Parameters::from_table_1(&mut dice);
        let world = parameters.case().world().valued(Valuation::AverageCost);
        let advice = world.advice();
        let z = |quantity: f64| parameters.z(quantity / parameters.d);
        let least = (1..=20 * parameters.d as u32)
            .map(|tenths| z(f64::from(tenths) / 10.0))
            .fold(f64::MAX, f64::min);
        assert_near(z(to_float(advice.quantity())), least, 1e-8, (seed, &parameters));
        assert_near(
            advice.costing().annual_cost(),
            parameters.c * parameters.d + least,
            1e-6,
            seed,
        );
    }
}
