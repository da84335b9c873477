//! How much to order under one contract, and what that gains over today's habit.

mod average_cost;
mod costing;
mod cycle;
mod limit;
mod next_lot;
mod offer;
mod optimum;
mod product;
mod reorder;
mod search;

use rust_decimal::Decimal;

pub use self::costing::{Costing, Costs};
pub use self::cycle::Cycle;
pub use self::limit::Limit;
pub use self::next_lot::NextLot;
pub use self::offer::{Band, Conditions, Offer};
pub use self::optimum::{CostedLot, LateGain, Optimum, Valuer};
pub use self::product::Product;
pub use self::reorder::{Cover, Exposure, Protection, stockout_risk};
use super::paying::PaymentOption;
use crate::planner::business::company::Valuation;
use crate::planner::business::contract::Packs;
use crate::planner::units::money::to_float;

/// What to do if one contract is the SKU's only source.
#[derive(Clone, Debug)]
pub struct Advice<'a> {
    pub offer: Offer<'a>,
    pub valuation: Valuation,
    /// For a typical cycle. The yearly figures rest on it.
    pub choice: CostedLot,
    pub next: NextLot,
    pub late_gain: Option<LateGain>,
    pub limited_by: Option<Limit>,
    pub baseline_quantity: Decimal,
    pub baseline: Costing,
    /// The gain from paying differently, at the baseline's quantity.
    pub saving_from_payment: f64,
}

impl<'a> Advice<'a> {
    /// The valuation asked for, if it covers the offer, and otherwise present value.
    pub fn new(offer: Offer<'a>, valuation: Valuation) -> Self {
        let valuer = Valuer::new(&offer, valuation);
        let optimum @ Optimum { choice, late_gain } = valuer.optimum();

        let baseline_quantity = baseline_quantity(&offer);
        let (quantity, conditions) =
            (to_float(baseline_quantity), Conditions::of(offer.contract, baseline_quantity));
        let baseline = valuer.paid_as_today(quantity, conditions);
        let pays_late = choice.costing.payment.policy.is_late();
        let paid_best = valuer.best_payment(quantity, conditions, |option| {
            pays_late || option != PaymentOption::Late
        });
        let next = NextLot::new(valuer, optimum);
        Self {
            valuation: valuer.valuation,

            choice,
            next,
            late_gain,
            limited_by: next.limited_by,
            baseline_quantity,
            baseline,
            saving_from_payment: valuer.loss(&baseline) - valuer.loss(&paid_best),
            offer,
        }
    }

    /// Takes on a yearly share of what the supplier's purchase orders cost, and would at the baseline.
    pub fn share_purchase_orders(&mut self, advised: f64, baseline: f64) {
        self.offer.product.purchase_order_costs += advised;
        self.choice.costing.costs.ordering += advised;
        self.baseline.costs.ordering += baseline;
    }

    pub fn valuer(&self) -> Valuer<'_, 'a> {
        Valuer { offer: &self.offer, valuation: self.valuation }
    }

    pub fn costing(&self) -> &Costing {
        &self.choice.costing
    }

    pub fn quantity(&self) -> Decimal {
        self.offer.contract.sizes.quantity(self.choice.packs)
    }

    pub fn next_quantity(&self) -> Decimal {
        self.offer.contract.sizes.quantity(self.next.packs)
    }

    /// The sales of the lead time that are not exceeded, at the service level.
    pub fn lead_time_demand_high(&self) -> f64 {
        let (product, quantity) = (self.offer.product, self.next.costing.cycle.quantity);
        product.demand.high(
            self.offer.contract.lead_days(quantity),
            quantity,
            product.service_level(),
        )
    }

    /// The gain in yearly profit over the baseline.
    pub fn saving(&self) -> f64 {
        self.valuer().loss(&self.baseline) - self.valuer().loss(self.costing())
    }

    pub fn is_within_capacity(&self) -> bool {
        self.costing().annual_units() <= self.offer.contract.yearly_capacity() * (1.0 + 1e-9)
    }

    pub fn is_in_range(&self) -> bool {
        let exchange_rate = self.offer.contract.exchange_rate;
        [self.costing(), &self.next.costing, &self.baseline]
            .iter()
            .all(|costing| costing.is_in_range(exchange_rate))
    }
}

/// Today's quantity, or else the classic economic order quantity, in whole cycles if there is one.
fn baseline_quantity(offer: &Offer) -> Decimal {
    let contract = offer.contract;
    // Nobody orders into a price that rises.
    let dearer =
        contract.first_rising_break().map(|(step, _)| contract.sizes.packs_to_reach(step.min_qty));
    let most = dearer.map_or(Packs::MAX, |packs| packs.saturating_sub(1).max(offer.fewest()));
    let classic = || {
        let classic = offer.nearest(offer.product.classic_quantity(contract));
        let Some(cycle) = offer.product.order_cycle else { return classic.min(most) };
        let [fewer, more] = offer.in_whole_cycles(offer.quantity(classic), cycle);
        if more <= most && more.abs_diff(classic) < fewer.abs_diff(classic) { more } else { fewer }
    };
    contract.current_order_qty.unwrap_or_else(|| contract.sizes.quantity(classic()))
}
