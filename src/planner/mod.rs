//! The decisions: how much to order, when, from whom, and how to pay.
//!
//! Everything here is a pure function of checked inputs. It knows no database, clock or
//! environment. `docs/model.md` gives the mathematics.

pub mod case;
pub mod caution;
pub mod company;
pub mod contract;
pub mod demand;
pub mod explanation;
pub mod item;
pub mod ledger;
pub mod money;
pub mod next_order;
pub mod ordering;
pub mod payment;
mod recommendation;
pub mod sourcing;
pub mod terms;
pub mod time;
pub mod words;

use self::caution::Caution;
use self::company::{Company, SourcingView};
use self::contract::Contract;
use self::demand::Demand;
use self::item::Item;
use self::money::to_float;
use self::next_order::NextOrder;
use self::ordering::{Advice, Limit, Offer, Product};
pub use self::recommendation::Recommendation;
use self::sourcing::Sourcing;
use self::time::days;

/// All that there is to say about one SKU.
#[derive(Clone, Debug, Default)]
pub struct SkuPlan<'a> {
    /// One for each contract, unless a caution on it is an error.
    pub recommendations: Vec<Recommendation<'a>>,
    pub next_order: Option<NextOrder<'a>>,
    /// About one contract, or about the SKU.
    pub cautions: Vec<(Option<&'a Contract>, Caution)>,
}

/// Plans one SKU. Among contracts that tie, the first wins.
pub fn plan<'a>(
    company: &'a Company,
    item: &'a Item,
    demand: &'a Demand,
    contracts: &'a [Contract],
) -> SkuPlan<'a> {
    let mut plan = SkuPlan::default();
    plan.cautions.extend(item_cautions(item, demand).into_iter().map(|caution| (None, caution)));

    let prices =
        contracts.iter().map(|contract| to_float(contract.unit_cost) * contract.exchange_rate);
    let product = Product {
        company,
        item,
        demand,
        selling_price: item.selling_price.unwrap_or_else(|| prices.fold(f64::INFINITY, f64::min)),
        // Unless all state their costs, a supplier would lose by disclosing them.
        is_joint: company.rules.sourcing_view == SourcingView::Joint
            && contracts.iter().all(|contract| contract.supplier_costs.is_some()),
    };
    for contract in contracts {
        let advice = (demand.base_rate > 0.0)
            .then(|| Advice::new(Offer::new(product, contract), company.rules.valuation));
        if advice.as_ref().is_some_and(|advice| !advice.is_in_range()) {
            plan.cautions.push((Some(contract), Caution::OutOfRange));
            continue;
        }
        plan.cautions.extend(
            advice.iter().flat_map(advice_cautions).map(|caution| (Some(contract), caution)),
        );
        plan.recommendations.push(Recommendation { contract, advice });
    }

    let advice: Vec<&Advice> =
        plan.recommendations.iter().filter_map(|one| one.advice.as_ref()).collect();
    let Some(sourcing) = Sourcing::best(&advice) else { return plan };
    if sourcing.is_over_capacity {
        let demand = sourcing.single.costing().annual_units();
        plan.cautions.push((None, Caution::DemandExceedsCapacity { demand }));
    }
    plan.next_order = NextOrder::date(sourcing);
    if let Some(NextOrder { sourcing, order_on, backlog, .. }) = &plan.next_order {
        if *backlog > 0 {
            plan.cautions
                .push((None, Caution::SeveralOrdersDue { orders: backlog.saturating_add(1) }));
        }
        for contract in sourcing.lots.iter().map(|lot| lot.contract) {
            if let Some(valid_to) = contract.valid_to.filter(|end| end < order_on) {
                plan.cautions.push((
                    Some(contract),
                    Caution::OrderAfterContractEnds { order_on: *order_on, valid_to },
                ));
            }
        }
    }
    plan
}

fn item_cautions(item: &Item, demand: &Demand) -> Vec<Caution> {
    if demand.base_rate <= 0.0 {
        let stopped = demand.fit().and_then(|fit| fit.stopped_for_days);
        let caution = stopped.map_or(Caution::NoDemand, |days| Caution::StoppedSelling { days });
        return if item.stated_demand.is_some() { Vec::new() } else { vec![caution] };
    }
    let thin = demand.fit().filter(|fit| fit.is_thin());
    let thin = thin.map(|fit| Caution::ThinHistory {
        days: fit.history_days,
        periods: fit.periods_with_sales,
    });
    let is_free_to_hold = item.holding_cost == 0.0 && item.holding_rate == 0.0;
    thin.into_iter().chain(is_free_to_hold.then_some(Caution::NoHoldingCost)).collect()
}

fn advice_cautions(advice: &Advice) -> impl Iterator<Item = Caution> + use<> {
    let (contract, costing) = (advice.offer.contract, advice.costing());
    let too_long = |limit| Caution::OrderLastsTooLong {
        quantity: advice.quantity(),
        days: days(costing.interval),
        limit,
    };
    let too_slow = || Caution::CapacityBelowDemand {
        capacity: contract.yearly_capacity(),
        demand: costing.annual_units(),
    };
    let is_unbounded = advice.offer.product.demand.sensitivity > 0.0
        && advice.limited_by == Some(Limit::MaxOrderIntervalDays);
    let cautions = [
        is_unbounded.then_some(Caution::UnboundedStockEffect),
        contract.unit_cost.is_zero().then_some(Caution::ZeroPrice),
        advice.offer.outlasts.map(too_long).or_else(|| lingering_safety_stock(advice)),
        (!advice.is_within_capacity()).then(too_slow),
    ];
    cautions.into_iter().flatten()
}

/// The last unit is left out, since rounding up to it is no fault of the demand.
fn lingering_safety_stock(advice: &Advice) -> Option<Caution> {
    let (product, safety_stock) = (advice.offer.product, advice.costing().safety_stock);
    let lasts = product.demand.time_to_sell((safety_stock - 1.0).max(0.0));
    let limits = [
        (Limit::ShelfLifeDays, product.shelf_life()),
        (Limit::MaxOrderIntervalDays, product.longest_interval()),
    ];
    let (limit, _) = limits.into_iter().find(|&(_, longest)| lasts > longest)?;
    Some(Caution::SafetyStockLastsTooLong { safety_stock, limit })
}

#[cfg(test)]
pub mod tests;
