//! The ledger, from its three tables. A bad invoice row costs only itself.

mod cash;
mod invoice;

use std::sync::Arc;

use chrono::NaiveDate;
use itertools::Itertools;
use rayon::prelude::*;
use smallvec::SmallVec;

use self::invoice::InvoiceReader;
use super::company::{Conditions, ExchangeRates};
use super::record::{Fields, Record, Records};
use super::tables::{Table, open_invoices};
use super::terms;
use crate::planner::business::company::Company;
use crate::planner::business::contract::Supplier;
use crate::planner::business::terms::CreditTerms;
use crate::planner::payments::{Ledger, OpenInvoice};
use crate::planner::units::words::counted;
use crate::problem::{Code, Finding, Problem};

pub use self::cash::has_balance;

/// Every row of `open_invoices` is in the ledger, or has an error among the problems.
#[derive(Debug, Default)]
pub struct LedgerInputs {
    pub ledger: Ledger,
    pub problems: Vec<Problem>,
    pub row_count: usize,
}

impl LedgerInputs {
    pub(super) fn check(
        records: &Records,
        company: &Company,
        conditions: &Conditions,
        rates: &ExchangeRates,
    ) -> Self {
        let rows = &records[Table::OpenInvoices];
        let reader = InvoiceReader::new(records, company, rates);
        let cash = cash::cash(records, company, conditions);
        // With the cash in doubt no payment can be advised, and an old plan must not stand either.
        let cash_error = cash.as_ref().err().and_then(|errors| errors.first());
        let check = |(row, Likeness { copies, is_alone }): (&Record, Likeness)| {
            let mut fields = Fields::new(Table::OpenInvoices, row);
            if copies > 1 {
                fields.reject(
                    Code::DuplicateRow,
                    format_args!(
                        "there are {copies} such rows; keep one, or number them in instalment_no"
                    ),
                );
            }
            fields.need(cash_error.map_or(Ok(()), |error| Err(vec![error.clone()])));
            let mut warnings = Vec::new();
            let (invoice, findings) = match reader.read(fields, is_alone, &mut warnings) {
                Ok(instalments) => (instalments, warnings),
                Err(errors) => (SmallVec::new(), errors),
            };
            (
                invoice,
                findings.into_iter().map(|finding| about_row(records, row, finding)).collect_vec(),
            )
        };
        let checked: Vec<_> = rows.par_iter().zip(likenesses(rows)).map(check).collect();

        let mut inputs = Self { row_count: rows.len(), ..Self::default() };
        inputs.ledger.invoices.reserve(rows.len());
        let mut rejected = Vec::new();
        for (row, (invoice, problems)) in rows.iter().zip(checked) {
            assert!(!invoice.is_empty() || !problems.is_empty(), "no invoice is lost");
            if invoice.is_empty() {
                rejected.extend(reader.salvage(row));
            }
            inputs.ledger.invoices.extend(invoice);
            inputs.problems.extend(problems);
        }
        // A row that was exported twice is one payment. With no id, nothing says that it is the same.
        rejected.dedup_by(|a, b| a == b && !a.key.id.trim().is_empty());
        inputs.ledger.rejected = rejected;
        inputs.problems.dedup();
        inputs.ledger.sort();
        inputs.problems.extend(terms_warnings(&inputs.ledger.invoices));
        inputs.ledger.extracted_on = oldest_export(rows);
        let currencies = inputs.ledger.invoices.iter().map(|invoice| invoice.currency).unique();
        inputs.problems.extend(
            currencies
                .filter_map(|currency| rates.staleness(currency))
                .map(Finding::about_no_record),
        );
        if conditions.is_assumed {
            let message = "financial_conditions is empty, so cash is taken to be free and every discount to be worth taking; add a row with your rates and credit limit";
            inputs.problems.push(
                Finding::warning(Code::NoFinancialConditions, message.to_owned()).about_no_record(),
            );
        }
        match cash {
            Ok(cash) => inputs.ledger.cash = cash,
            Err(errors) => inputs.problems.extend(errors.into_iter().map(Finding::about_no_record)),
        }
        inputs
    }
}

/// Thousands of invoices may share their terms, so a warning names only the one that is due first.
fn terms_warnings(invoices: &[OpenInvoice]) -> Vec<Problem> {
    let with_terms =
        || invoices.iter().filter_map(|invoice| Some((invoice.terms.as_ref()?, invoice)));
    let firsts = with_terms().unique_by(|(terms, _)| Arc::as_ptr(terms));
    let warnings = firsts
        .flat_map(|(terms, first)| {
            terms::warnings(terms).map(move |warning| (terms, first, warning))
        })
        .collect_vec();
    if warnings.is_empty() {
        return Vec::new();
    }
    let users = with_terms()
        .map(|(terms, invoice)| (&terms.id, invoice.key.invoice()))
        .unique()
        .counts_by(|(id, _)| id);
    let problem = |(terms, first, mut warning): (&Arc<CreditTerms>, &OpenInvoice, Finding)| {
        if let others @ 1.. = users[&terms.id] - 1 {
            warning.message +=
                &format!(" (the same goes for {})", counted(others as f64, "other invoice"));
        }
        warning.about_open(first)
    };
    warnings.into_iter().map(problem).collect()
}

/// How a row stands to the others of its supplier.
struct Likeness {
    /// How many have its id and instalment.
    copies: usize,
    /// Whether no other has its id.
    is_alone: bool,
}

/// One for each of the sorted rows.
fn likenesses(rows: &[Record]) -> Vec<Likeness> {
    let mut likenesses = Vec::with_capacity(rows.len());
    for same_id in rows.chunk_by(|a, b| a.id() == b.id() && !a.id().trim().is_empty()) {
        if let [_] = same_id {
            likenesses.push(Likeness { copies: 1, is_alone: true });
            continue;
        }
        let keys =
            same_id.iter().map(|row| (row.cell(open_invoices::supplier_id), instalment_no(row)));
        let (copies, of_supplier) = (keys.clone().counts(), keys.clone().counts_by(|key| key.0));
        likenesses.extend(
            keys.map(|key| Likeness { copies: copies[&key], is_alone: of_supplier[key.0] == 1 }),
        );
    }
    likenesses
}

fn instalment_no(row: &Record) -> Option<u32> {
    let mut fields = Fields::new(Table::OpenInvoices, row);
    let number = fields.whole(open_invoices::instalment_no).unwrap_or(1);
    fields.is_sound().then_some(number)
}

fn oldest_export(rows: &[Record]) -> Option<NaiveDate> {
    let day = |row| Fields::new(Table::OpenInvoices, row).date(open_invoices::extracted_on);
    rows.par_iter().filter_map(day).min().map(|day| day.max(invoice::EARLIEST_DAY))
}

/// Whichever table a finding comes from, its message starts with the invoice.
fn about_row(records: &Records, row: &Record, mut finding: Finding) -> Problem {
    let supplier_id = row.cell(open_invoices::supplier_id);
    if !finding.message.starts_with(Table::OpenInvoices.name()) {
        finding.message = Fields::new(Table::OpenInvoices, row).describe(&finding.message);
    }
    if row.id().trim().is_empty() {
        finding.message += &format!(
            " (the row has supplier_id {supplier_id:?} and open_amount {:?})",
            row.cell(open_invoices::open_amount)
        );
    }
    finding.about_invoice(
        row.id(),
        instalment_no(row),
        &Supplier { id: supplier_id.to_owned(), name: records.supplier_name(supplier_id) },
    )
}
