//! The answer for one contract, which is there even if nothing sells.

use rust_decimal::Decimal;

use super::company::{Rules, Valuation};
use super::contract::Contract;
use super::demand::DemandModel;
use super::explanation;
use super::ordering::Advice;
use super::payment::PaymentPolicy;

#[derive(Clone, Debug)]
pub struct Recommendation<'a> {
    pub contract: &'a Contract,
    /// `None` where there is no demand.
    pub advice: Option<Advice<'a>>,
}

impl Recommendation<'_> {
    pub fn quantity(&self) -> Decimal {
        self.advice.as_ref().map_or(Decimal::ZERO, Advice::quantity)
    }

    pub fn payment_policy(&self) -> Option<PaymentPolicy> {
        self.advice.as_ref().map(|advice| advice.costing().payment.policy)
    }

    pub fn demand_model(&self) -> DemandModel {
        self.advice.as_ref().map_or(DemandModel::None, |advice| advice.offer.demand_model())
    }

    pub fn valuation(&self, rules: Rules) -> Valuation {
        self.advice.as_ref().map_or(rules.valuation, |advice| advice.valuation)
    }

    pub fn explanation(&self) -> String {
        match &self.advice {
            Some(advice) => explanation::of_advice(advice).to_string(),
            None => "Order nothing: there is no net demand.".to_owned(),
        }
    }
}
