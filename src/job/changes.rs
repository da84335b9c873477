//! Which differences from the published advice are worth a reader's time.

use itertools::Itertools;
use strum::Display;

use crate::pipeline::SkuOutcome;
use crate::planner::orders::Recommendation;
use crate::planner::units::money::to_float;
use crate::problem::Severity;
use crate::results::Change;
use crate::store::published::PublishedAdvice;

#[derive(Clone, Copy, Debug, Display)]
enum ChangeReason {
    #[strum(to_string = "new advice")]
    New,
    #[strum(to_string = "the contract has another supplier")]
    Supplier,
    #[strum(to_string = "now a chosen source")]
    Chosen,
    #[strum(to_string = "no longer a chosen source")]
    NotChosen,
    #[strum(to_string = "the payment policy changed")]
    Policy,
    #[strum(to_string = "the item is discontinued or replaced")]
    ItemEnded,
    #[strum(to_string = "demand has stopped")]
    DemandStopped,
    #[strum(to_string = "demand has started")]
    DemandStarted,
    #[strum(to_string = "the quantity changed with the terms, costs or rates")]
    QuantityWithTerms,
    #[strum(to_string = "the quantity changed with demand")]
    QuantityWithDemand,
    /// Only a setting is left to explain it.
    #[strum(to_string = "the quantity changed")]
    Quantity,
}

/// A quantity that the forecast alone moves by no more than `min_share`, or by one pack, is drift.
pub fn between(before: &[PublishedAdvice], now: &SkuOutcome, min_share: f64) -> Vec<Change> {
    let are_both_ordered = before.iter().any(|old| old.chosen) && now.next_order.is_some();
    let change = |(new, &terms_hash): (&Recommendation, &i64)| {
        let old = before.iter().find(|old| old.contract_id == new.contract.id);
        let policy: Option<&str> = new.payment_policy().map(Into::into);
        let reason = match old {
            None => ChangeReason::New.to_string(),
            Some(old) => {
                let is_chosen = now.is_chosen(new.contract);
                let has_moved = are_both_ordered && is_chosen != old.chosen;
                let policies = old.payment_policy.zip(policy);
                let reasons = [
                    (old.supplier_id != new.contract.supplier.id).then_some(ChangeReason::Supplier),
                    (has_moved && is_chosen).then_some(ChangeReason::Chosen),
                    (has_moved && !is_chosen).then_some(ChangeReason::NotChosen),
                    policies.is_some_and(|(old, new)| old != new).then_some(ChangeReason::Policy),
                    quantity_reason(old, new, terms_hash != old.terms_hash, min_share),
                ];
                worded(&reasons.into_iter().flatten().collect_vec(), old)?
            }
        };
        Some(Change {
            contract_id: new.contract.id.clone(),
            sku: now.sku.to_owned(),
            item_name: now.item_name.map(str::to_owned),
            supplier_id: new.contract.supplier.id.clone(),
            supplier_name: new.contract.supplier.name.clone(),
            old_order_quantity: old.map(|old| old.order_quantity),
            new_order_quantity: Some(new.quantity()),
            old_payment_policy: old.and_then(|old| old.payment_policy).map(str::to_owned),
            new_payment_policy: policy.map(str::to_owned),
            reason,
        })
    };
    let changed = now.recommendations.iter().zip(&now.terms_hashes).filter_map(change);
    let gone = before.iter().filter(|old| now.recommendation(old.contract_id).is_none());
    changed.chain(gone.map(|old| withdrawn(old, now))).collect()
}

/// With the settings that have changed since `old`, which may be the cause. `None` for no reason.
fn worded(reasons: &[ChangeReason], old: &PublishedAdvice) -> Option<String> {
    let (last, all) = (reasons.last()?, reasons.iter().join("; "));
    if old.changed_settings.is_empty() {
        return Some(all);
    }
    let has_no_other_cause = matches!(last, ChangeReason::Quantity | ChangeReason::Policy);
    let joint = if has_no_other_cause { " with" } else { ", or with" };
    Some(format!("{all}{joint} the setting {}", old.changed_settings.join(" or ")))
}

fn quantity_reason(
    old: &PublishedAdvice,
    new: &Recommendation,
    terms_changed: bool,
    min_share: f64,
) -> Option<ChangeReason> {
    let (before, after) = (old.order_quantity, new.quantity());
    let step = (after - before).abs();
    if step.is_zero() {
        None
    } else if after.is_zero() {
        Some(if new.demand.base_rate > 0.0 {
            ChangeReason::ItemEnded
        } else {
            ChangeReason::DemandStopped
        })
    } else if before.is_zero() {
        Some(ChangeReason::DemandStarted)
    } else if terms_changed {
        Some(ChangeReason::QuantityWithTerms)
    } else if !old.changed_settings.is_empty() && has_same_demand(old, new) {
        Some(ChangeReason::Quantity)
    } else {
        let is_drift =
            step <= new.contract.sizes.pack() || to_float(step) <= min_share * to_float(before);
        (!is_drift).then_some(ChangeReason::QuantityWithDemand)
    }
}

/// Within what the forecast drifts from one night to the next.
fn has_same_demand(old: &PublishedAdvice, new: &Recommendation) -> bool {
    const DRIFT: f64 = 0.001;
    let units = new.advice.as_ref().map_or(0.0, |advice| advice.costing().annual_units());
    new.demand.sensitivity > 0.0 || (units - old.annual_demand).abs() <= DRIFT * old.annual_demand
}

fn withdrawn(old: &PublishedAdvice, now: &SkuOutcome) -> Change {
    let mut errors =
        now.problems.iter().filter(|problem| problem.finding.severity == Severity::Error);
    let is_in_error = errors.any(|problem| problem.contract_id.as_deref() == Some(old.contract_id));
    let reason = if is_in_error {
        "advice withdrawn: the contract has an error"
    } else {
        "advice withdrawn: the contract is no longer in force"
    };
    Change {
        contract_id: old.contract_id.to_owned(),
        sku: now.sku.to_owned(),
        item_name: old.item_name.map(str::to_owned),
        supplier_id: old.supplier_id.to_owned(),
        supplier_name: old.supplier_name.map(str::to_owned),
        old_order_quantity: Some(old.order_quantity),
        new_order_quantity: None,
        old_payment_policy: old.payment_policy.map(str::to_owned),
        new_payment_policy: None,
        reason: reason.to_owned(),
    }
}
