//! Which differences from the published advice are worth a reader's time.

use crate::pipeline::SkuOutcome;
use crate::planner::orders::Recommendation;
use crate::planner::units::money::to_float;
use crate::problem::Severity;
use crate::results::Change;
use crate::store::published::PublishedAdvice;

const QUANTITY_CHANGED: &str = "the quantity changed";

/// A quantity that the forecast alone moves by no more than `min_share`, or by one pack, is drift.
pub fn between(before: &[PublishedAdvice], now: &SkuOutcome, min_share: f64) -> Vec<Change> {
    let had_order = before.iter().any(|old| old.chosen);
    let mut changes = Vec::new();
    for (new, &terms_hash) in now.recommendations.iter().zip(&now.terms_hashes) {
        let old = before.iter().find(|old| old.contract_id == new.contract.id);
        let policy: Option<&str> = new.payment_policy().map(Into::into);
        let reasons = match old {
            None => vec!["new advice".to_owned()],
            Some(old) => {
                let is_chosen = now.is_chosen(new.contract);
                let has_moved = had_order && now.next_order.is_some() && is_chosen != old.chosen;
                let reasons = [
                    (old.supplier_id != new.contract.supplier.id)
                        .then_some("the contract has another supplier"),
                    has_moved.then_some(if is_chosen {
                        "now a chosen source"
                    } else {
                        "no longer a chosen source"
                    }),
                    old.payment_policy
                        .zip(policy)
                        .is_some_and(|(old, new)| old != new)
                        .then_some("the payment policy changed"),
                    quantity_reason(old, new, terms_hash != old.terms_hash, min_share),
                ];
                let mut reasons: Vec<String> =
                    reasons.into_iter().flatten().map(str::to_owned).collect();
                if let Some(last) = reasons.last_mut().filter(|_| !old.changed_settings.is_empty())
                {
                    let joint = if last == QUANTITY_CHANGED || last.ends_with("policy changed") {
                        " with"
                    } else {
                        ", or with"
                    };
                    *last += &format!("{joint} the setting {}", old.changed_settings.join(" or "));
                }
                reasons
            }
        };
        if !reasons.is_empty() {
            changes.push(Change {
                contract_id: new.contract.id.clone(),
                sku: now.sku.to_owned(),
                item_name: now.item_name.map(str::to_owned),
                supplier_id: new.contract.supplier.id.clone(),
                supplier_name: new.contract.supplier.name.clone(),
                old_order_quantity: old.map(|old| old.order_quantity),
                new_order_quantity: Some(new.quantity()),
                old_payment_policy: old.and_then(|old| old.payment_policy).map(str::to_owned),
                new_payment_policy: policy.map(str::to_owned),
                reason: reasons.join("; "),
            });
        }
    }
    let gone = before.iter().filter(|old| now.recommendation(old.contract_id).is_none());
    changes.extend(gone.map(|old| withdrawn(old, now)));
    changes
}

fn quantity_reason(
    old: &PublishedAdvice,
    new: &Recommendation,
    terms_changed: bool,
    min_share: f64,
) -> Option<&'static str> {
    let (before, after) = (old.order_quantity, new.quantity());
    let step = (after - before).abs();
    if step.is_zero() {
        None
    } else if after.is_zero() {
        Some(if new.demand.base_rate > 0.0 {
            "the item is discontinued or replaced"
        } else {
            "demand has stopped"
        })
    } else if before.is_zero() {
        Some("demand has started")
    } else if terms_changed {
        Some("the quantity changed with the terms, costs or rates")
    } else if !old.changed_settings.is_empty() && has_same_demand(old, new) {
        Some(QUANTITY_CHANGED)
    } else {
        let is_drift =
            step <= new.contract.sizes.pack() || to_float(step) <= min_share * to_float(before);
        (!is_drift).then_some("the quantity changed with demand")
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
