//! All that there is to know about one invoice's plan. This is the output of `explain --invoice`.

use std::fmt::{self, Display, Formatter};

use anyhow::bail;
use chrono::NaiveDate;
use itertools::Itertools;
use rust_decimal::Decimal;
use serde::Serialize;

use super::payments::invoice_name;
use super::terminal::{or_dash, paragraph, printable, problems, table};
use super::{plain, worded};
use crate::pipeline::LedgerOutcome;
use crate::planner::business::company::Company;
use crate::planner::payments::{Entry, Hold};
use crate::planner::units::words::Grouped;
use crate::problem::Problem;
use crate::results::{InvoicePaymentRow, LedgerSummary, WaitingSupplier};

#[derive(Debug, Serialize)]
pub struct InvoiceReport {
    pub invoice_id: String,
    pub as_of: NaiveDate,
    pub instalments: Vec<Instalment>,
    pub problems: Vec<Problem>,
    /// The whole plan, of which this invoice is a part.
    pub ledger: LedgerSummary,
    #[serde(skip)]
    pub waiting: Vec<WaitingSupplier>,
}

/// One row of the ledger, as the plan has read it.
#[derive(Debug, Serialize)]
pub struct Instalment {
    pub invoice_on: Option<NaiveDate>,
    pub terms_id: Option<String>,
    /// How the terms were read, if they are text.
    pub terms_read_as: Option<String>,
    pub hold_until: Option<NaiveDate>,
    pub discounts: Vec<OfferedDiscount>,
    /// At least one, though it may pay nothing.
    pub payments: Vec<InvoicePaymentRow>,
}

#[derive(Debug, Serialize)]
pub struct OfferedDiscount {
    pub until: NaiveDate,
    pub amount: Decimal,
}

impl InvoiceReport {
    /// Fails, with the reasons, if the invoice is not in the plan.
    pub fn of(
        company: &Company,
        outcome: &LedgerOutcome,
        invoice @ (supplier_id, invoice_id): (&str, &str),
    ) -> anyhow::Result<Self> {
        let entries =
            outcome.plan.entries.iter().filter(|entry| entry.invoice.key.invoice() == invoice);
        let instalments = entries
            .sorted_by_key(|entry| entry.invoice.key.instalment_no)
            .map(|entry| Instalment::of(company, entry))
            .collect_vec();
        let problems = outcome
            .problems
            .iter()
            .filter(|problem| problem.invoice_id.as_deref() == Some(invoice_id))
            .filter(|problem| problem.supplier_id.as_deref().unwrap_or_default() == supplier_id);
        let problems = problems.cloned().collect_vec();
        match (&instalments[..], &problems[..]) {
            ([], errors) => bail!(
                "this invoice is not in the plan: {}",
                errors.iter().map(|error| &error.finding.message).format("; also ")
            ),
            _ => Ok(Self {
                invoice_id: invoice_id.to_owned(),
                as_of: company.as_of,
                instalments,
                problems,
                ledger: LedgerSummary::of(company, outcome),
                waiting: WaitingSupplier::all(company, &outcome.plan.entries),
            }),
        }
    }
}

impl Instalment {
    fn of(company: &Company, entry: &Entry) -> Self {
        let invoice = entry.invoice;
        Self {
            invoice_on: invoice.row.dates.invoice_on,
            terms_id: invoice.terms.as_ref().map(|terms| terms.id.clone()),
            terms_read_as: invoice
                .terms
                .as_ref()
                .and_then(|terms| Some(terms.printed.as_ref()?.reading.clone())),
            hold_until: invoice.hold.and_then(Hold::end),
            discounts: invoice
                .discounts
                .iter()
                .map(|one| OfferedDiscount { until: one.until, amount: one.amount })
                .collect(),
            payments: InvoicePaymentRow::of(company, entry),
        }
    }
}

impl Display for InvoiceReport {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let rows = self.instalments.iter().map(|one| &one.payments[0]);
        if self.instalments.len() > 1
            && let Ok(currency) = rows.clone().map(|row| &row.currency).all_equal_value()
        {
            let open = worded(rows.map(|row| row.open_amount).sum(), currency);
            writeln!(
                f,
                "This invoice has {} open instalments, for {open} in all.\n",
                self.instalments.len()
            )?;
        }
        for instalment in &self.instalments {
            let first = &instalment.payments[0];
            let supplier = first.supplier_name.as_ref().unwrap_or(&first.supplier_id);
            writeln!(
                f,
                "{}\n",
                printable(&format!(
                    "Invoice {} from {supplier}, as of {}",
                    invoice_name(first),
                    self.as_of
                ))
            )?;
            writeln!(f, "Advice: {}\n{}\n", plain(&first.action), paragraph(&first.explanation))?;
            write!(f, "{instalment}")?;
        }
        if let Some(shortage) = &self.ledger.shortage {
            writeln!(f, "The company's cash\n{}\n", paragraph(shortage))?;
        }
        if !self.problems.is_empty() {
            write!(f, "To look into\n{}", problems(&self.problems, usize::MAX))?;
        }
        Ok(())
    }
}

impl Display for Instalment {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let first = &self.payments[0];
        let facts = [
            ("Open", Some(worded(first.open_amount, &first.currency))),
            ("Reference", first.reference.clone()),
            ("Invoiced on", self.invoice_on.map(|day| day.to_string())),
            ("Terms", self.terms_id.clone()),
            ("Read as", self.terms_read_as.clone()),
            ("Due on", first.due_on.map(|day| day.to_string())),
            ("On hold until", self.hold_until.map(|day| day.to_string())),
        ];
        let discounts = self
            .discounts
            .iter()
            .map(|one| ("Discount", Some(format!("{} until {}", Grouped(one.amount), one.until))));
        let facts = facts
            .into_iter()
            .chain(discounts)
            .filter_map(|(label, fact)| Some([label.to_owned(), fact?]));
        writeln!(f, "What is owed\n{}\n", table(["", ""], facts))?;
        if first.pay_on.is_none() {
            return Ok(());
        }
        let rows = self.payments.iter().map(|row| {
            let [credit, discount, principal, interest, fee, amount] =
                [row.credit_used, row.discount, row.principal, row.interest, row.fee, row.amount]
                    .map(|amount| Grouped(amount).to_string());
            [or_dash(row.pay_on), credit, discount, principal, interest, fee, amount]
        });
        writeln!(
            f,
            "Payments\n{}\n",
            table(
                ["Day", "Credit>", "Discount>", "Principal>", "Interest>", "Fee>", "Amount>"],
                rows
            )
        )
    }
}
