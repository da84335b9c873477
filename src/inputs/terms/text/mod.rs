//! Terms from the text in which they are printed.
//!
//! A wrong reading moves money on the wrong day, so every word must be accounted for, and the text
//! must come to exactly one agreement. It goes through these steps:
//!
//! 1. `tokens` looks its words up in the `vocabulary` of all six `languages` at once.
//! 2. `clause` finds every way to cut them into clauses, each around a `deadline`.
//! 3. `meaning` keeps the ways that make sense as terms.

mod clause;
mod cursor;
mod deadline;
mod direct_debit;
mod languages;
mod meaning;
mod on_invoice;
#[cfg(test)]
mod tests;
mod tokens;
mod vocabulary;
mod word;

use itertools::Itertools;

pub use self::direct_debit::says_direct_debit;
pub use self::on_invoice::{InvoiceDates, read_on_invoice};
use crate::planner::business::terms::Agreement;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reading {
    pub agreement: Agreement,
    /// The text names interest on late payment too. That is no consent to a delay, and is not used.
    pub has_penalty: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// There is at least one reading.
    Ambiguous {
        doubt: Doubt,
        readings: Vec<Agreement>,
    },
    Unreadable(Flaw),
}

/// What a text leaves open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Doubt {
    #[error("suppliers count days and a month's end in different ways")]
    MonthEnd,
    #[error("it does not say in which month the day falls")]
    Month,
    #[error(
        "it counts from the day on which something arrives, and that may not be the invoice date"
    )]
    Arrival,
    #[error("it does not say whether the discount and the due date count from the same day")]
    Start,
    #[error("nothing in it says which of the numbers belong together")]
    Numbers,
}

/// Why a text is not terms. Of two reasons, the earlier says more.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub enum Flaw {
    #[error("it is too long")]
    TooLong,
    #[error("a bare number or code may mean anything")]
    Code,
    #[error("{0:?} is no word of payment terms that paycycle knows")]
    UnknownWord(String),
    #[error("it gives no due date")]
    NoDueDate,
    #[error("its shares do not add up to 100%")]
    Shares,
    #[error("its instalments do not follow one due rule")]
    MixedRules,
    #[error("its discount is not clearly one for paying before the due date")]
    Discount,
    #[error("it gives more than one due date")]
    SeveralDueDates,
    #[error("its words do not fit together as payment terms")]
    Grammar,
}

pub fn read(text: &str) -> Result<Reading, Refusal> {
    let tokens = tokens::of(text).map_err(Refusal::Unreadable)?;
    let parses = clause::parses(&tokens).map_err(Refusal::Unreadable)?;
    let (meanings, flaws): (Vec<_>, Vec<_>) =
        parses.iter().map(|clauses| meaning::of(clauses)).partition_result();
    let mut readings = Vec::new();
    for agreement in meanings.iter().flat_map(|meaning| &meaning.readings) {
        if !readings.contains(agreement) {
            readings.push(agreement.clone());
        }
    }
    match (meanings.iter().find_map(|meaning| meaning.doubt), readings.len()) {
        (_, 0) => Err(Refusal::Unreadable(flaws.into_iter().min().unwrap_or(Flaw::Grammar))),
        (None, 1) => {
            Ok(Reading { agreement: readings.remove(0), has_penalty: meanings[0].has_penalty })
        }
        (doubt, _) => Err(Refusal::Ambiguous { doubt: doubt.unwrap_or(Doubt::Numbers), readings }),
    }
}
