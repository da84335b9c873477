//! The lot to order next, where the weeks that it will meet are not like the year.

use super::Advice;
use super::costing::Costing;
use super::limit::Limit;
use super::offer::Offer;
use super::optimum::{CostedLot, LateGain, Optimum, Valuer};
use super::product::Product;
use crate::planner::business::contract::Packs;
use crate::planner::units::time::days;

/// A rate within this share of the year's leaves the lot as it is, so that it does not drift.
const AS_THE_YEAR: f64 = 0.15;

#[derive(Clone, Copy, Debug)]
pub struct NextLot {
    pub packs: Packs,
    /// As if the whole year were like the weeks that it meets.
    pub costing: Costing,
    pub late_gain: Option<LateGain>,
    pub limited_by: Option<Limit>,
    /// The limit in time that even the smallest order breaks.
    pub outlasts: Option<Limit>,
}

impl NextLot {
    pub fn new(valuer: Valuer, Optimum { choice, late_gain }: Optimum) -> Self {
        let CostedLot { packs, costing } = choice;
        Self {
            packs,
            costing,
            late_gain,
            limited_by: valuer.limit(&choice),
            outlasts: valuer.offer.outlasts,
        }
    }
}

impl Advice<'_> {
    /// Sizes the next lot on the sales from its arrival until it is used up.
    pub fn for_the_coming_weeks(self) -> Self {
        let (offer, typical) = (&self.offer, self.costing());
        let Product { demand, item, company, .. } = offer.product;
        if !demand.is_uneven() && item.discontinued_on.is_none() {
            return self;
        }
        let lead_days = offer.contract.lead_days(typical.cycle.quantity);
        let above = item
            .stock
            .as_ref()
            .map_or(0.0, |stock| stock.position(lead_days) - typical.reorder.level);
        let arrival = demand.days_to_sell(0.0, above) + lead_days;

        let longest = item
            .shelf_life_days
            .unwrap_or(f64::INFINITY)
            .min(company.rules.max_order_interval_days.into());
        let mut lasts = days(typical.interval).min(longest);
        for _ in 0..4 {
            let busyness = demand.busyness(arrival, lasts);
            let quantity =
                (typical.cycle.quantity * busyness.sqrt()).max(offer.quantity(offer.fewest()));
            lasts = (lasts
                * demand.days_to_sell(arrival, quantity).clamp(1.0_f64.min(longest), longest))
            .sqrt();
        }
        let busyness = Some(demand.busyness(arrival, lasts))
            .filter(|busyness| (busyness - 1.0).abs() > AS_THE_YEAR);
        let ceilings = [
            item.shelf_life_days
                .map(|life| (Limit::ShelfLifeDays, demand.sales_between(arrival, life))),
            offer.product.still_needed(lead_days).map(|units| (Limit::DiscontinuedOn, units)),
        ];
        let ceiling = ceilings.into_iter().flatten().min_by(|a, b| a.1.total_cmp(&b.1));
        if busyness.is_none() && ceiling.is_none_or(|(_, units)| units >= typical.cycle.quantity) {
            return self;
        }
        let coming = demand.scaled(busyness.unwrap_or(1.0));
        let offer =
            Offer::new(Product { demand: &coming, ceiling, ..offer.product }, offer.contract);
        let valuer = Valuer { offer: &offer, valuation: self.valuation };
        Self { next: NextLot::new(valuer, valuer.optimum()), ..self }
    }
}
