//! The answer for one contract, which is there even if nothing sells.

use std::fmt;

use rust_decimal::Decimal;

use super::explanation;
use super::next_order::NextOrder;
use crate::planner::business::company::{Rules, Valuation};
use crate::planner::business::contract::Contract;
use crate::planner::business::item::Item;
use crate::planner::demand::{Demand, DemandModel};
use crate::planner::lots::paying::PaymentPolicy;
use crate::planner::lots::quantity::{Advice, Product};
use crate::planner::units::money::to_float;
use crate::planner::units::words::number;

#[derive(Clone, Debug)]
pub struct Recommendation<'a> {
    pub contract: &'a Contract,
    pub item: &'a Item,
    pub demand: &'a Demand,
    /// `None` where nothing is to be ordered.
    pub advice: Option<Advice<'a>>,
}

impl Recommendation<'_> {
    pub fn quantity(&self) -> Decimal {
        self.advice.as_ref().map_or(Decimal::ZERO, Advice::next_quantity)
    }

    /// For an item that is no longer ordered, what they used to be.
    pub fn yearly_purchases(&self) -> f64 {
        let before = || {
            self.demand.fit().map_or(0.0, |fit| fit.mean_sales)
                * to_float(self.contract.unit_cost)
                * self.contract.exchange_rate
        };
        self.advice.as_ref().map_or_else(before, |advice| advice.costing().costs.purchases)
    }

    pub fn payment_policy(&self) -> Option<PaymentPolicy> {
        self.advice.as_ref().map(|advice| advice.next.costing.payment.policy)
    }

    pub fn demand_model(&self) -> DemandModel {
        self.advice.as_ref().map_or(DemandModel::None, |advice| advice.offer.demand_model())
    }

    pub fn valuation(&self, rules: Rules) -> Valuation {
        self.advice.as_ref().map_or(rules.valuation, |advice| advice.valuation)
    }

    /// `order` is the SKU's, which may go elsewhere or be shared.
    pub fn explanation(&self, order: Option<&NextOrder>) -> String {
        match &self.advice {
            Some(advice) => {
                format!("{}{}", explanation::of_advice(advice, order), in_cycle(advice))
            }
            None => explanation::of_no_order(self.item, self.demand),
        }
    }
}

fn in_cycle(advice: &Advice) -> impl fmt::Display {
    fmt::from_fn(|f| {
        let Product { order_cycle: Some(cycle), company, .. } = advice.offer.product else {
            return Ok(());
        };
        write!(f, " The supplier's orders go {cycle}, and the reorder point covers that wait.")?;
        match advice.offer.product.purchase_order_costs {
            share @ 0.005.. => write!(
                f,
                " This line bears {} {} a year of its order costs and freight.",
                number(share, 2),
                company.currency
            ),
            _ => Ok(()),
        }
    })
}
