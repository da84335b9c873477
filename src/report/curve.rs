//! How a contract's yearly cost changes with the quantity.

use itertools::Itertools;

use crate::inputs::{Catalog, Inputs};
use crate::pipeline::{self, Outcome};
use crate::planner::lots::paying::PaymentOption;
use crate::planner::lots::quantity::{Advice, Conditions, Costing};
use crate::planner::units::money::figure;
use crate::store::overview::Opportunity;

const POINTS: u32 = 60;

/// A quantity, and the profit that it gives up a year against the advice.
pub type Point = (f64, f64);

#[derive(Debug)]
pub struct Curve {
    pub paid_best: Vec<Point>,
    pub paid_as_today: Vec<Point>,
    pub advised: Point,
    pub baseline: Point,
}

impl Curve {
    /// One for each opportunity, all of one run: `None` unless the inputs still give its advice.
    pub async fn replanned(
        inputs: Inputs,
        published: &[Opportunity],
    ) -> anyhow::Result<Vec<Option<Self>>> {
        let wanted =
            published.iter().map(|one| (one.contract_id.clone(), one.annual_cost)).collect_vec();
        let look = move |_: &Catalog, outcome: Outcome| {
            let Outcome::Sku(sku) = outcome else { return None };
            wanted.iter().enumerate().find_map(|(place, (contract_id, annual_cost))| {
                let advice = sku.recommendation(contract_id)?.advice.as_ref()?;
                (figure(advice.costing().annual_cost()) == *annual_cost)
                    .then(|| (place, Self::of(advice)))
            })
        };
        let Opportunity { as_of, settings, .. } = &published[0];
        let mut curves = published.iter().map(|_| None).collect_vec();
        for (place, curve) in
            pipeline::inspect(inputs.into(), Default::default(), *as_of, &settings.0, look).await?
        {
            curves[place] = Some(curve);
        }
        Ok(curves)
    }

    fn of(advice: &Advice) -> Self {
        let (offer, valuer) = (&advice.offer, advice.valuer());
        let point = |costing: &Costing| {
            (costing.cycle.quantity, valuer.loss(costing) - valuer.loss(advice.costing()))
        };
        let (advised, baseline) = (point(advice.costing()), point(&advice.baseline));
        let (from, to) = (0.4 * advised.0.min(baseline.0), 1.6 * advised.0.max(baseline.0));
        let grid = (0..=POINTS)
            .map(|step| offer.nearest(from + (to - from) * f64::from(step) / f64::from(POINTS)));
        let edges = offer.bands.iter().flat_map(|band| [band.first, band.last]);
        let edges = edges.filter(|&packs| (from..=to).contains(&offer.quantity(packs))).take(20);
        let fewest =
            offer.product.order_cycle.map_or(0, |cycle| offer.in_whole_cycles(0.0, cycle)[0]);
        let packs = grid.chain(edges).filter(|&packs| packs >= fewest);
        let packs = packs.chain([advice.choice.packs]).sorted().dedup().collect_vec();

        let line = |cost: &dyn Fn(f64, Conditions) -> Costing| {
            packs
                .iter()
                .map(|&packs| point(&cost(offer.quantity(packs), offer.band(packs).conditions)))
                .collect()
        };
        let pays_late = advice.costing().payment.policy.is_late();
        Self {
            paid_best: line(&|quantity, conditions| {
                valuer.best_payment(quantity, conditions, |option| {
                    pays_late || option != PaymentOption::Late
                })
            }),
            paid_as_today: line(&|quantity, conditions| valuer.paid_as_today(quantity, conditions)),
            advised,
            baseline,
        }
    }
}
