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
mod findings;
pub mod item;
pub mod ledger;
pub mod money;
pub mod next_order;
pub mod ordering;
pub mod payment;
mod recommendation;
pub mod replay;
pub mod sourcing;
pub mod terms;
pub mod time;
pub mod words;

use chrono::NaiveDate;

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

/// All that there is to say about one SKU.
#[derive(Clone, Debug, Default)]
pub struct SkuPlan<'a> {
    /// One for each contract in force, unless a caution on it is an error.
    pub recommendations: Vec<Recommendation<'a>>,
    pub next_order: Option<NextOrder<'a>>,
    /// About one contract, or about the SKU.
    pub cautions: Vec<(Option<&'a Contract>, Caution)>,
}

/// Plans one SKU, whose contracts are in force or yet to start. Among those that tie, the first wins.
pub fn plan<'a>(
    company: &'a Company,
    item: &'a Item,
    demand: &'a Demand,
    contracts: &'a [Contract],
) -> SkuPlan<'a> {
    let mut plan = recommend(company, item, demand, contracts, company.as_of);
    let is_ordered =
        item.successor.is_none() && item.discontinued_on.is_none_or(|day| day > company.as_of);
    if is_ordered {
        plan.cautions.splice(
            0..0,
            findings::of_item(item, demand, company.as_of)
                .into_iter()
                .map(|caution| (None, caution)),
        );
    }
    for Recommendation { contract, advice, .. } in &plan.recommendations {
        plan.cautions.extend(
            advice.iter().flat_map(findings::of_advice).map(|caution| (Some(*contract), caution)),
        );
    }
    let Some(sourcing) = plan.sourcing() else { return plan };
    if sourcing.is_over_capacity {
        let demand = sourcing.single.costing().annual_units();
        plan.cautions.push((None, Caution::DemandExceedsCapacity { demand }));
    }
    // The order goes to whoever is best on its own day, at that day's price.
    let on_its_day = |order: NextOrder<'a>| {
        let have_changed = contracts
            .iter()
            .any(|one| one.is_in_force(order.order_on) != one.is_in_force(company.as_of));
        let then = have_changed
            .then(|| recommend(company, item, demand, contracts, order.order_on).sourcing());
        then.flatten().and_then(|sourcing| NextOrder::date(sourcing, contracts)).unwrap_or(order)
    };
    plan.next_order = NextOrder::date(sourcing, contracts).map(on_its_day);
    plan.cautions.extend(plan.next_order.iter().flat_map(findings::of_order));
    plan
}

/// The advice on each contract that is in force on `day`, with no order yet.
fn recommend<'a>(
    company: &'a Company,
    item: &'a Item,
    demand: &'a Demand,
    contracts: &'a [Contract],
    day: NaiveDate,
) -> SkuPlan<'a> {
    let contracts = || contracts.iter().filter(|contract| contract.is_in_force(day));
    let unit_cost = contracts()
        .map(|contract| to_float(contract.unit_cost) * contract.exchange_rate)
        .fold(f64::INFINITY, f64::min);
    let product = Product {
        company,
        item,
        demand,
        selling_price: item.selling_price.unwrap_or(unit_cost),
        unit_cost,
        ceiling: None,
        // Unless all state their costs, a supplier would lose by disclosing them.
        is_joint: company.rules.sourcing_view == SourcingView::Joint
            && contracts().all(|contract| contract.supplier_costs.is_some()),
    };
    let mut plan = SkuPlan::default();
    for contract in contracts() {
        let advise = || Advice::new(Offer::new(product, contract), company.rules.valuation);
        let advice = (demand.base_rate > 0.0 && item.successor.is_none()).then(advise);
        let advice =
            advice.map(
                |advice| if advice.is_in_range() { advice.for_the_coming_weeks() } else { advice },
            );
        if advice.as_ref().is_some_and(|advice| !advice.is_in_range()) {
            plan.cautions.push((Some(contract), Caution::OutOfRange));
            continue;
        }
        let advice = advice.filter(|advice| advice.next.outlasts != Some(Limit::DiscontinuedOn));
        plan.recommendations.push(Recommendation { contract, item, demand, advice });
    }
    plan
}

impl<'a> SkuPlan<'a> {
    fn sourcing(&self) -> Option<Sourcing<'a>> {
        Sourcing::best(
            &self.recommendations.iter().filter_map(|one| one.advice.as_ref()).collect::<Vec<_>>(),
        )
    }
}

#[cfg(test)]
pub mod tests;
