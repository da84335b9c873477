//! What was cut from the orders, in a few words.

use rust_decimal::Decimal;

use super::worded;
use crate::planner::units::words::counted;
use crate::results::FundingSummary;

pub fn sentence(
    FundingSummary { skus_cut, cash_freed, loss, credit_needed }: FundingSummary,
    currency: &str,
) -> String {
    if skus_cut == 0 {
        return "No order is cut for want of cash.".to_owned();
    }
    let [freed, loss, needed] =
        [cash_freed, loss, credit_needed].map(|amount| worded(amount, currency));
    let items = counted(skus_cut as f64, "item");
    let changed = format!("The orders of {items} are changed to fit the cash, which costs {loss}.");
    match credit_needed.is_zero() {
        true => format!("{changed} That frees {freed}."),
        false => format!(
            "{changed} That frees {freed} on the tightest day. With {needed} more cash or credit, none would be cut for the limit."
        ),
    }
}

/// Without and with a change of the inputs, which is `worth` so much up to the horizon.
pub fn comparison(both: [FundingSummary; 2], worth: Decimal, currency: &str) -> String {
    let [before, after] = both.map(|FundingSummary { skus_cut, loss, .. }| match skus_cut {
        0 => "no order is cut".to_owned(),
        _ => {
            format!("cuts in {} cost {}", counted(skus_cut as f64, "item"), worded(loss, currency))
        }
    });
    let (verb, amount) =
        (if worth < Decimal::ZERO { "costs" } else { "is worth" }, worded(worth.abs(), currency));
    format!(
        "Without the change, {before}. With it, {after}. With the discounts and interest on the invoices, it {verb} {amount}."
    )
}
