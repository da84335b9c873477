//! What a cut does, frees and costs, in words.

use std::fmt::Write;

use chrono::NaiveDate;
use itertools::Itertools;
use rust_decimal::Decimal;

use super::cut::{Cut, FundedLine};
use crate::planner::business::company::Company;
use crate::planner::units::words::{Grouped, counted, day_seen_from};

/// What a cut frees of each limit that the uncut orders would pass.
#[derive(Clone, Debug)]
pub struct Freed {
    /// On the day on which that helps most.
    pub cash: Option<(Decimal, NaiveDate)>,
    /// The name and day of the outflow that makes that day low.
    pub purpose: Option<(String, NaiveDate)>,
    pub of_budget: Option<Decimal>,
}

/// "Order 150 and not 600 on 9 March, and the rest on 14 April. That frees 4,500.00 EUR for the tax
/// on 10 April, and costs 38.00 EUR."
pub fn of_cut(cut: &Cut, freed: &Freed, company: &Company) -> String {
    let (day, currency) = (|day| day_seen_from(day, company.as_of), company.currency);
    let mut text = change(cut, company.as_of);
    let cash = freed.cash.map(|(amount, on)| match &freed.purpose {
        Some((name, on)) => format!("{} for {name} on {}", currency.worded(amount), day(*on)),
        None => format!("{} on {}", currency.worded(amount), day(on)),
    });
    let budget =
        freed.of_budget.map(|amount| format!("{} of the week's budget", currency.worded(amount)));
    _ = match cash.into_iter().chain(budget).join(" and ").as_str() {
        "" => write!(
            text,
            " That follows from the cuts in other items, as through a supplier's minimum"
        ),
        freed => write!(text, " That frees {freed}"),
    };
    let loss = currency.amount(cut.loss());
    _ = match loss.is_zero() {
        true => write!(text, ", and costs no more than it saves."),
        false => write!(text, ", and costs {}.", currency.worded(loss)),
    };
    if cut.units_at_risk() >= 0.5 {
        _ = write!(
            text,
            " Expect to be {} short for it.",
            counted(cut.units_at_risk().round(), "unit")
        );
    }
    text
}

/// The first change, and where its units go.
fn change(cut: &Cut, as_of: NaiveDate) -> String {
    let day = |line: &FundedLine| day_seen_from(line.order_on, as_of).to_string();
    let wanted = |line: &FundedLine| line.wanted.map_or(Decimal::ZERO, |line| line.quantity);
    let mut changed = cut.changed();
    let Some(first) = changed.next() else { return String::new() };
    let (old, new, on) = (Grouped(wanted(first)), Grouped(first.quantity), day(first));
    let rest = old.0 - new.0;
    let next = changed.find(|line| !line.quantity.is_zero()).filter(|_| !rest.is_zero());
    let start = match new.0.is_zero() {
        true => format!("Leave out the {old} of {on}"),
        false => format!("Order {new} and not {old} on {on}"),
    };
    let mut text = match next {
        _ if rest.is_zero() => format!("Pay for the {old} of {on} when due, without the discount."),
        None => format!("{start}, and leave the rest for a later order."),
        Some(next) if next.quantity - wanted(next) == rest && new.0.is_zero() => {
            format!("Put off the {old} of {on} to {}.", day(next))
        }
        Some(next) if next.quantity - wanted(next) == rest => {
            format!("{start}, and the rest on {}.", day(next))
        }
        Some(next) if wanted(next).is_zero() => {
            format!("{start}, and order {} on {}.", Grouped(next.quantity), day(next))
        }
        Some(next) => {
            let (new, old) = (Grouped(next.quantity), Grouped(wanted(next)));
            format!("{start}, then order {new} and not {old} on {}.", day(next))
        }
    };
    let more = cut.changed().count() - 1 - usize::from(next.is_some());
    if more > 0 {
        _ = write!(text, " The plan changes {} too.", counted(more as f64, "other line"));
    }
    text
}
