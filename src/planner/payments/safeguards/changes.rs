//! What has changed in a row overnight that changes who is paid, or how much.

use std::sync::Arc;

use chrono::NaiveDate;
use itertools::Itertools;

use crate::planner::payments::memory::Sighting;

/// In words. `may_be_paid` says that a payment would explain a smaller open amount.
pub fn change(
    before: &Sighting,
    now: &Sighting,
    may_be_paid: bool,
    as_of: NaiveDate,
) -> Option<String> {
    let (old, new) = (&before.row, &now.row);
    let invoiced = old.invoice_amount.zip(new.invoice_amount);
    let has_risen = new.open_amount.abs() > old.open_amount.abs();
    let is_other_kind = old.currency != new.currency
        || old.open_amount.is_sign_negative() != new.open_amount.is_sign_negative();
    // A ledger uses up a credit note as it likes.
    let is_settled_in_part =
        may_be_paid || invoiced.is_some() || new.open_amount.is_sign_negative();
    let amounts = invoiced.filter(|(old, new)| old != new).or_else(|| {
        let has_changed = old.open_amount != new.open_amount && (has_risen || !is_settled_in_part);
        (has_changed || is_other_kind).then_some((old.open_amount, new.open_amount))
    });
    let payee = |payee: &Option<Arc<str>>| {
        payee.as_ref().map_or("the supplier's usual account".to_owned(), |id| format!("{id:?}"))
    };
    let is_held = |one: &Sighting| one.hold.is_some_and(|hold| hold.lasts_beyond(as_of));
    let (from, to) = (&old.key.supplier_id, &new.key.supplier_id);
    let facts = [
        (from != to).then(|| format!("its supplier changed from {from:?} to {to:?}")),
        amounts.map(|(from, to)| {
            let [from, to] = [old.currency.worded(from), new.currency.worded(to)];
            format!("its amount changed from {from} to {to}")
        }),
        (before.payee_id != now.payee_id).then(|| {
            format!(
                "its payee changed from {} to {}",
                payee(&before.payee_id),
                payee(&now.payee_id)
            )
        }),
        (is_held(before) && !is_held(now)).then(|| "its hold went".to_owned()),
    ];
    let facts = facts.into_iter().flatten().join(" and ");
    (!facts.is_empty()).then(|| format!("on {as_of}, {facts}"))
}
