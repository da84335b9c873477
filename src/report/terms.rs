//! How a text is read as terms, with the dates of one invoice. This is the output of `terms`.

use std::fmt::{self, Display, Formatter};

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::Serialize;

use super::terminal::{paragraph, printable, table};
use crate::inputs::terms::text::{Reading, Refusal, says_direct_debit};
use crate::inputs::terms::wording::column_lines;
use crate::planner::business::terms::{CreditTerms, LateTerms, Printed, TermsError};
use crate::planner::units::money::Currency;
use crate::planner::units::words::{Grouped, percent};
use crate::problem::Code;

/// The invoice that the terms are tried on.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Sample {
    pub order_on: NaiveDate,
    pub invoice_on: NaiveDate,
    pub amount: Decimal,
}

#[derive(Debug, Serialize)]
pub struct TermsReport {
    pub text: String,
    pub reading: String,
    /// The rows that state the same.
    pub columns: Vec<String>,
    #[serde(flatten)]
    pub sample: Sample,
    pub instalments: Vec<InstalmentDue>,
    pub discounts: Vec<DiscountOffered>,
    pub direct_debit: bool,
}

#[derive(Debug, Serialize)]
pub struct InstalmentDue {
    pub due_on: NaiveDate,
    pub amount: Decimal,
}

#[derive(Debug, Serialize)]
pub struct DiscountOffered {
    pub until: NaiveDate,
    pub share: Decimal,
    pub amount: Decimal,
}

#[derive(Debug, Serialize)]
pub struct Refused {
    pub text: String,
    pub code: Code,
    pub reason: String,
    /// What an ambiguous text may mean.
    pub readings: Vec<TermsReport>,
}

impl TermsReport {
    pub fn of(text: &str, reading: &Reading, sample: Sample) -> Result<Self, TermsError> {
        let currency = Currency::UNSTATED;
        let sample = Sample { amount: currency.round(sample.amount), ..sample };
        let terms =
            CreditTerms::new(text.to_owned(), reading.agreement.clone(), LateTerms::default())?;
        let dated = terms.for_order(sample.order_on, sample.invoice_on);
        let instalments = dated.instalments(sample.amount, currency).into_iter();
        let discounts = dated.discounts(sample.amount, currency).zip(&terms.discounts);
        Ok(Self {
            text: text.to_owned(),
            reading: reading.to_string(),
            columns: column_lines(&reading.agreement),
            sample,
            direct_debit: says_direct_debit(text),
            instalments: instalments
                .map(|one| InstalmentDue { due_on: one.due_on, amount: one.amount })
                .collect(),
            discounts: discounts
                .map(|(dated, stated)| DiscountOffered {
                    until: dated.until,
                    share: stated.share,
                    amount: dated.amount,
                })
                .collect(),
        })
    }
}

impl Refused {
    pub fn of(text: &str, refusal: &Refusal, sample: Sample) -> Self {
        let (reason, readings) = match refusal {
            Refusal::Ambiguous { doubt, readings } => (doubt.to_string(), &readings[..]),
            Refusal::Unreadable(flaw) => (flaw.to_string(), &[][..]),
        };
        let readings = readings.iter().filter_map(|agreement| {
            TermsReport::of(
                text,
                &Reading { agreement: agreement.clone(), has_penalty: false },
                sample,
            )
            .ok()
        });
        Self { text: text.to_owned(), code: refusal.code(), reason, readings: readings.collect() }
    }
}

impl Display for TermsReport {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "Read as")?;
        self.write_reading(f)?;
        match self.direct_debit {
            true => writeln!(f, "The supplier collects these invoices, so no transfer is planned."),
            false => Ok(()),
        }
    }
}

impl TermsReport {
    fn write_reading(&self, f: &mut Formatter) -> fmt::Result {
        let Sample { order_on, invoice_on, amount } = self.sample;
        let line = |what, day: NaiveDate, amount| {
            [what, day.format("%a %F").to_string(), Grouped(amount).to_string()]
        };
        let discounts = self.discounts.iter().map(|one| {
            line(
                format!("With {} off, by", percent(one.share.as_f64())),
                one.until,
                amount - one.amount,
            )
        });
        let instalments =
            self.instalments.iter().map(|one| line("Due on".to_owned(), one.due_on, one.amount));
        let ordered =
            if order_on == invoice_on { String::new() } else { format!(", ordered on {order_on}") };
        writeln!(f, "{}", paragraph(&self.reading))?;
        writeln!(f, "For an invoice of {} dated {invoice_on}{ordered}", Grouped(amount))?;
        writeln!(f, "{}", table(["", "", ">"], discounts.chain(instalments)))?;
        writeln!(f, "The same in columns")?;
        self.columns.iter().try_for_each(|line| writeln!(f, "  {line}"))
    }
}

impl Display for Refused {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (index, reading) in self.readings.iter().enumerate() {
            writeln!(f, "{}", if index == 0 { "It may mean" } else { "\nOr it may mean" })?;
            reading.write_reading(f)?;
        }
        Ok(())
    }
}

/// A line for each text that was read, for `check`.
pub fn readings(texts: &[Printed]) -> String {
    let line = |Printed { text, reading, .. }: &Printed| {
        printable(&format!("terms {text:?} are read as: {reading}")) + "\n"
    };
    texts.iter().map(line).collect()
}
