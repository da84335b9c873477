//! Results for people: on a terminal, as a page, and as a workbook.

mod charts;
pub mod contract;
pub mod curve;
pub mod explain;
pub mod invoice;
pub mod page;
pub mod payment_file;
pub mod payments;
pub mod terminal;
pub mod workbook;

use rust_decimal::{Decimal, RoundingStrategy};

use crate::planner::words::Grouped;
use crate::store::overview::{Opportunity, Totals};

const BASELINE: &str = "Savings are modelled, not booked. They are measured against ordering today's quantity \
    (or, where a contract states none, the classic economic order quantity) and paying in full on the due date \
    (or with the discount, where that is today's habit).";

fn headlines(totals: &Totals) -> [(&'static str, Decimal); 5] {
    [
        ("Purchases a year", totals.spend),
        ("Modelled saving a year", totals.saving),
        ("  from paying differently", totals.from_payment),
        ("  from ordering differently", totals.from_quantity),
        ("Working capital released", totals.released),
    ]
}

/// The sentence for a SKU, whose plan may be more than its best contract's advice.
fn advice(one: &Opportunity, currency: &str) -> String {
    if one.structure == "single" {
        return one.explanation.clone();
    }
    let (structure, gain) = (&one.structure, whole(one.saving_over_single));
    format!(
        "Share each order between suppliers, with {structure} deliveries, for a gain of {gain} {currency} a year over one source. From this supplier alone: {}",
        one.explanation
    )
}

fn rounded(amount: Decimal, decimals: u32) -> String {
    let mut amount =
        amount.round_dp_with_strategy(decimals, RoundingStrategy::MidpointAwayFromZero);
    amount.rescale(decimals);
    Grouped(amount).to_string()
}

fn whole(amount: impl Into<Decimal>) -> String {
    rounded(amount.into(), 0)
}

fn cents(amount: Decimal) -> String {
    rounded(amount, 2)
}

/// One of the views' labels in plain words: `take_discount` as "take discount".
fn plain(label: &str) -> String {
    label.replace('_', " ")
}
