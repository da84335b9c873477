//! What a run has to say about one SKU, in the figures that are published.

use rust_decimal::Decimal;
use serde::Serialize;

use crate::inputs::{Catalog, SkuInputs};
use crate::planner::contract::Contract;
use crate::planner::demand::Demand;
use crate::planner::money::{FIGURE_DECIMALS, figure, share_out};
use crate::planner::next_order::NextOrder;
use crate::planner::ordering::{Advice, Costing};
use crate::planner::{self, Recommendation};
use crate::problem::{Finding, Problem};

pub struct Outcome<'a> {
    pub sku: &'a str,
    pub item_name: Option<&'a str>,
    pub demand: Option<&'a Demand>,
    pub recommendations: Vec<Recommendation<'a>>,
    /// One for each recommendation.
    pub terms_hashes: Vec<i64>,
    pub next_order: Option<NextOrder<'a>>,
    pub problems: Vec<Problem>,
}

impl<'a> Outcome<'a> {
    pub fn plan(catalog: &'a Catalog, sku: &'a str, inputs: &'a SkuInputs) -> Self {
        let plan = inputs
            .item
            .as_ref()
            .map(|(item, demand)| planner::plan(&catalog.company, item, demand, &inputs.contracts));
        let plan = plan.unwrap_or_default();
        let mut problems = inputs.problems.clone();
        problems.extend(plan.cautions.iter().map(|(contract, caution)| {
            // A warning about a SKU with one contract is about that contract too.
            let contract =
                contract.or(inputs.contracts.first().filter(|_| inputs.contracts.len() == 1));
            Finding::from(caution).about(
                sku,
                contract.map_or("", |contract| &contract.id),
                contract.map(|contract| &contract.supplier),
            )
        }));
        Self {
            sku,
            item_name: inputs.item_name.as_deref(),
            demand: inputs.item.as_ref().map(|(_, demand)| demand),
            terms_hashes: plan
                .recommendations
                .iter()
                .map(|one| catalog.terms_hash(sku, one.contract))
                .collect(),
            recommendations: plan.recommendations,
            next_order: plan.next_order,
            problems,
        }
    }

    pub fn is_chosen(&self, contract: &Contract) -> bool {
        self.next_order
            .iter()
            .flat_map(|order| &order.sourcing.lots)
            .any(|lot| lot.contract.id == contract.id)
    }

    pub fn recommendation(&self, contract_id: &str) -> Option<&Recommendation<'a>> {
        self.recommendations.iter().find(|one| one.contract.id == contract_id)
    }
}

/// A recommendation's figures, rounded so that they add up. All are 0 where there is no demand.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct AdviceFigures {
    pub annual_demand: Decimal,
    pub order_quantity: Decimal,
    pub order_interval_days: Option<Decimal>,
    pub limited_by: Option<&'static str>,
    pub lead_time_demand: Decimal,
    pub safety_stock: Decimal,
    pub reorder_point: Decimal,
    pub payment_policy: Option<&'static str>,
    pub loan_amount: Decimal,
    pub annual_cost: Decimal,
    pub buyer_annual_cost: Decimal,
    pub annual_profit: Decimal,
    pub baseline_order_quantity: Option<Decimal>,
    pub baseline_annual_cost: Decimal,
    pub annual_saving: Decimal,
    pub saving_from_payment: Decimal,
    pub saving_from_quantity: Decimal,
    pub late_gain: Option<Decimal>,
}

impl AdviceFigures {
    pub fn of(advice: &Advice) -> Self {
        let (costing, contract) = (advice.costing(), advice.offer.contract);
        let (annual_cost, baseline_annual_cost) =
            (figure(costing.annual_cost()), figure(advice.baseline.annual_cost()));
        let annual_saving =
            baseline_annual_cost - annual_cost + figure(costing.revenue - advice.baseline.revenue);
        let keeps_quantity = advice.quantity() == advice.baseline_quantity;
        let saving_from_payment =
            if keeps_quantity { annual_saving } else { figure(advice.saving_from_payment) };
        let (reorder_point, lead_time_demand) =
            (figure(costing.reorder.level), figure(costing.reorder.lead_time_demand));
        Self {
            annual_demand: figure(costing.annual_units()),
            order_quantity: advice.quantity(),
            order_interval_days: Some(figure(planner::time::days(costing.interval))),
            limited_by: advice.limited_by.map(Into::into),
            lead_time_demand,
            safety_stock: reorder_point - lead_time_demand,
            reorder_point: reorder_point.normalize(),
            payment_policy: Some(costing.payment.policy.into()),
            loan_amount: contract.currency.amount(costing.payment.loan / contract.exchange_rate),
            annual_cost,
            buyer_annual_cost: annual_cost - figure(costing.costs.supplier),
            annual_profit: figure(costing.annual_profit()),
            baseline_order_quantity: Some(advice.baseline_quantity.normalize()),
            baseline_annual_cost,
            annual_saving,
            saving_from_payment,
            saving_from_quantity: annual_saving - saving_from_payment,
            late_gain: advice
                .late_gain
                .filter(|gain| gain.is_taken)
                .map(|gain| figure(gain.yearly)),
        }
    }
}

/// One lot's share of what its plan gains over the baseline of the best single source.
#[derive(Clone, Copy, Debug)]
pub struct LotGains {
    pub annual_saving: Decimal,
    pub saving_from_payment: Decimal,
    pub working_capital_released: Decimal,
}

impl LotGains {
    /// One for each lot. A lot keeps what its own payment gains, and the rest is shared by quantity.
    pub fn of(order: &NextOrder) -> Vec<Self> {
        let sourcing = &order.sourcing;
        let single = AdviceFigures::of(&sourcing.single);
        let costings = || sourcing.lots.iter().map(|lot| &lot.costing);
        let released = sourcing.single.baseline.working_capital()
            - costings().map(Costing::working_capital).sum::<f64>();
        let quantities: Vec<f64> = costings().map(|costing| costing.cycle.quantity).collect();
        let shares = |total| share_out(total, &quantities, FIGURE_DECIMALS);
        let from_payment: Vec<Decimal> = match &sourcing.lots[..] {
            // As its recommendation rounds it, so that the two views agree.
            [_] => vec![single.saving_from_payment],
            lots => lots.iter().map(|lot| figure(lot.saving_from_payment)).collect(),
        };
        let saving = single.annual_saving + figure(sourcing.saving_over_single);
        let from_quantity = shares(saving - from_payment.iter().sum::<Decimal>());
        assert_eq!(
            from_payment.iter().chain(&from_quantity).sum::<Decimal>(),
            saving,
            "the lots' savings add up to the plan's"
        );
        itertools::izip!(from_payment, from_quantity, shares(figure(released)))
            .map(|(saving_from_payment, from_quantity, working_capital_released)| Self {
                annual_saving: saving_from_payment + from_quantity,
                saving_from_payment,
                working_capital_released,
            })
            .collect()
    }
}

/// A contract whose advice differs from what was published.
#[derive(Clone, Debug, Serialize)]
pub struct Change {
    pub contract_id: String,
    pub sku: String,
    pub item_name: Option<String>,
    pub supplier_id: String,
    pub supplier_name: Option<String>,
    pub old_order_quantity: Option<Decimal>,
    pub new_order_quantity: Option<Decimal>,
    pub old_payment_policy: Option<String>,
    pub new_payment_policy: Option<String>,
    pub reason: String,
}
