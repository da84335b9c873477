//! Results for people: on a terminal, as a page, and as a workbook.

mod charts;
pub mod curve;
pub mod dossier;
pub mod explain;
pub mod page;
pub mod terminal;
pub mod workbook;

use rust_decimal::{Decimal, RoundingStrategy};

use crate::planner::words::Grouped;

const BASELINE: &str = "Savings are modelled, not booked. They are measured against ordering today's quantity \
    (or, where a contract states none, the classic economic order quantity) and paying in full on the due date \
    (or with the discount, where that is today's habit).";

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
