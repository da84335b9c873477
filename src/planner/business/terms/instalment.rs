//! Terms that have an invoice paid in parts.

use chrono::NaiveDate;
use rust_decimal::{Decimal, dec};
use serde::{Deserialize, Serialize};
use strum::{Display, EnumString, VariantNames};

use super::{DueDates, TermsError};
use crate::planner::units::money::to_float;
use crate::planner::units::time::{Years, years};

#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Display,
    EnumString,
    VariantNames,
    Hash,
    Serialize,
    Deserialize,
)]
#[strum(serialize_all = "snake_case", ascii_case_insensitive)]
pub enum CountsFrom {
    #[default]
    Invoice,
    /// It is a prepayment.
    Order,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Instalment {
    pub number: u32,
    pub share: Decimal,
    pub net_months: u32,
    pub net_days: u32,
    pub counts_from: CountsFrom,
}

/// An instalment of a typical invoice.
#[derive(Clone, Copy, Debug)]
pub struct InstalmentSpan {
    pub share: f64,
    pub due: Years,
    pub counts_from: CountsFrom,
}

impl Instalment {
    /// Its own days and months, under the rule of its `terms`. What is due with the order waits
    /// for no month's end.
    pub fn dates(&self, terms: DueDates) -> DueDates {
        match (self.counts_from, self.net_months, self.net_days) {
            (CountsFrom::Order, 0, 0) => DueDates::default(),
            (_, net_months, net_days) => DueDates { net_months, net_days, ..terms },
        }
    }

    pub fn due_on(&self, terms: DueDates, order_on: NaiveDate, invoice_on: NaiveDate) -> NaiveDate {
        self.dates(terms).due_on(match self.counts_from {
            CountsFrom::Invoice => invoice_on,
            CountsFrom::Order => order_on,
        })
    }
}

/// The instalments of a typical invoice. The last takes what the others leave.
pub(super) fn spans(
    id: &str,
    terms: DueDates,
    instalments: &[Instalment],
) -> Result<Vec<InstalmentSpan>, TermsError> {
    let Some(last) = instalments.last() else { return Ok(Vec::new()) };
    let sum: Decimal = instalments.iter().map(|instalment| instalment.share).sum();
    // Each share may have been rounded to a whole percent.
    let rounding = dec!(0.005) * Decimal::from(instalments.len().min(5));
    let remainder = Decimal::ONE - (sum - last.share);
    if (sum - Decimal::ONE).abs() >= rounding || remainder <= Decimal::ZERO {
        return Err(TermsError::SharesDoNotAddUp { id: id.to_owned(), sum: sum.normalize() });
    }
    let span = |instalment: &Instalment| {
        let dates = instalment.dates(terms);
        InstalmentSpan {
            share: to_float(if instalment == last { remainder } else { instalment.share }),
            due: years(dates.mean_days(|day| dates.due_on(day))),
            counts_from: instalment.counts_from,
        }
    };
    Ok(instalments.iter().map(span).collect())
}
