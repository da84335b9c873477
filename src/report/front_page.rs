//! What a treasurer reads before signing a payment run: one screen, or one sheet.

use std::cmp::Reverse;
use std::fmt::{self, Display, Formatter};

use itertools::Itertools;
use rust_decimal::Decimal;

use super::doubts::Doubt;
use super::payments::{Itemised, invoice_name};
use super::terminal::{or_dash, paragraph, table};
use super::{plain, worded};
use crate::planner::units::words::{Grouped, counted};
use crate::results::{InvoicePaymentRow, InvoiceProblem, TransferRow, WaitingSupplier};
use crate::store::ledger::PaymentRun;

/// A run of up to this many payments is shown whole.
const SHORT_RUN: usize = 15;
const MOST_TRANSFERS: usize = 6;
const MOST_DOUBTS: usize = 3;
const MOST_WAITING: usize = 4;

pub enum Part {
    Heading(String),
    Sentence(String),
    /// A header that ends in `>` stands over numbers.
    Table(&'static [&'static str], Vec<Vec<String>>),
    Gap,
}

pub struct FrontPage(pub Vec<Part>);

impl FrontPage {
    /// `is_whole` leaves nothing out, however long the page gets.
    pub fn of(run: &PaymentRun, is_whole: bool) -> Self {
        let most = |usual| if is_whole { usize::MAX } else { usual };
        let notes = run.notes().into_iter().map(Part::Sentence).collect();
        let sections = [
            run.summary.shortage.clone().map(Part::Sentence).into_iter().collect(),
            vec![Part::Heading(format!("Payment run, {}", run.headline()))],
            if run.payments.len() <= most(SHORT_RUN) { invoices(run) } else { largest(run) },
            notes,
            doubts(&run.doubts(), most(MOST_DOUBTS)),
            waiting(&run.waiting, most(MOST_WAITING)),
        ];
        let parts = sections.into_iter().filter(|section| !section.is_empty());
        Self(parts.flat_map(|section| [Part::Gap].into_iter().chain(section)).skip(1).collect())
    }
}

impl Display for FrontPage {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|part| match part {
            Part::Heading(text) => writeln!(f, "{text}"),
            Part::Sentence(text) => writeln!(f, "{}", paragraph(text)),
            Part::Table(headers, rows) => {
                writeln!(f, "{}", table(headers.iter().copied(), rows.clone()))
            }
            Part::Gap => writeln!(f),
        })
    }
}

fn invoices(run: &PaymentRun) -> Vec<Part> {
    let headers =
        &["Supplier", "Transfer>", "Invoice", "Due", "Action", "Credit>", "Discount>", "Pay>"];
    let rows = run.by_transfer().iter().flat_map(lines).collect_vec();
    (!rows.is_empty()).then_some(Part::Table(headers, rows)).into_iter().collect()
}

fn lines(transfer: &Itemised<TransferRow>) -> Vec<Vec<String>> {
    let unless_zero = |amount: Decimal| {
        if amount.is_zero() { String::new() } else { Grouped(amount).to_string() }
    };
    let line = |(index, row): (usize, &&InvoicePaymentRow)| {
        let first_only = |text: String| if index == 0 { text } else { String::new() };
        vec![
            first_only(payee_name(transfer.row)),
            first_only(worded(transfer.row.amount, &transfer.row.currency)),
            invoice_name(row),
            or_dash(row.due_on),
            plain(&row.action),
            unless_zero(row.credit_used),
            unless_zero(row.discount),
            Grouped(row.amount).to_string(),
        ]
    };
    transfer.payments.iter().enumerate().map(line).collect()
}

fn largest(run: &PaymentRun) -> Vec<Part> {
    let by_size =
        run.transfers.iter().sorted_by_key(|one| Reverse(one.reporting_amount)).collect_vec();
    let (shown, rest) = by_size.split_at(MOST_TRANSFERS.min(by_size.len()));
    let row = |one: &&TransferRow| {
        vec![payee_name(one), worded(one.amount, &one.currency), one.invoice_count.to_string()]
    };
    let cash: Option<Decimal> = rest.iter().map(|one| one.reporting_amount).sum();
    let others = (!rest.is_empty()).then(|| {
        vec![
            counted(rest.len() as f64, "other transfer").to_string(),
            or_dash(cash.map(|cash| worded(cash, &run.summary.reporting_currency))),
            rest.iter().map(|one| one.invoice_count).sum::<i64>().to_string(),
        ]
    });
    let rows = shown.iter().map(row).chain(others).collect();
    vec![Part::Table(&["Largest transfers", "Amount>", "Invoices>"], rows)]
}

/// "Acme Ltd", or "Acme Ltd, to Factor Bank".
fn payee_name(transfer: &TransferRow) -> String {
    let supplier = transfer.supplier_name.as_ref().unwrap_or(&transfer.supplier_id);
    transfer.payee_id.as_ref().map_or(supplier.clone(), |payee| format!("{supplier}, to {payee}"))
}

/// Where there are too many, only those that the signature would pay are spelt out.
fn doubts(doubts: &[Doubt], most: usize) -> Vec<Part> {
    let in_run = doubts.iter().filter(|doubt| doubt.is_in_run).count();
    let (shown, rest) =
        doubts.split_at(if doubts.len() <= most { doubts.len() } else { in_run.min(most) });
    let line = |doubt: &Doubt| {
        let InvoiceProblem { code, invoice_id, supplier_id, supplier_name, .. } = doubt.problem;
        let supplier = supplier_name.as_ref().unwrap_or(supplier_id);
        let place = if doubt.is_in_run { "in this run" } else { "not in this run" };
        format!("{invoice_id} of {supplier}, {place}: {} [{code}]", doubt.fact())
    };
    let counts = |(is_in_run, place): (bool, &str)| {
        let codes =
            rest.iter().filter(|doubt| doubt.is_in_run == is_in_run).map(|one| &one.problem.code);
        let counts = codes
            .sorted()
            .dedup_with_count()
            .map(|(count, code)| format!("{count} {code}"))
            .join(", ");
        (!counts.is_empty()).then(|| format!("{place}: {counts}."))
    };
    let counts =
        [(true, "Also in this run"), (false, "Not in this run")].into_iter().filter_map(counts);
    let lines = shown.iter().map(line).chain(counts).map(Part::Sentence);
    let heading = (!doubts.is_empty()).then(|| Part::Heading("To look at".to_owned()));
    heading.into_iter().chain(lines).collect()
}

fn waiting(suppliers: &[WaitingSupplier], most: usize) -> Vec<Part> {
    let Some(first) = suppliers.first() else { return Vec::new() };
    let row = |name: String, own: &[WaitingSupplier]| {
        let amount: Option<Decimal> = own.iter().map(|one| one.amount).sum();
        vec![
            name,
            or_dash(amount.map(|amount| worded(amount, &first.reporting_currency))),
            own.iter().map(|one| one.invoice_count).sum::<i64>().to_string(),
            or_dash(own.iter().map(|one| one.oldest_due_on).min()),
            or_dash(own.iter().map(|one| one.last_pay_on).max()),
        ]
    };
    let (shown, rest) = suppliers.split_at(most.min(suppliers.len()));
    let name = |one: &WaitingSupplier| one.supplier_name.clone().unwrap_or(one.supplier_id.clone());
    let others = (!rest.is_empty())
        .then(|| row(counted(rest.len() as f64, "other supplier").to_string(), rest));
    let rows = shown.chunks(1).map(|one| row(name(&one[0]), one)).chain(others).collect();
    let headers = &["Supplier", "Amount>", "Invoices>", "Due since", "Paid by"];
    vec![Part::Heading("Who waits".to_owned()), Part::Table(headers, rows)]
}

/// For a what-if, which must say so even if nobody does.
pub fn who_would_wait(suppliers: &[WaitingSupplier]) -> FrontPage {
    let nobody = || vec![Part::Sentence("No supplier would have to wait for cash.".to_owned())];
    FrontPage(if suppliers.is_empty() { nobody() } else { waiting(suppliers, MOST_WAITING) })
}

impl PaymentRun {
    /// Whether [`FrontPage::of`] leaves something out.
    pub fn is_long(&self) -> bool {
        self.payments.len() > SHORT_RUN
            || self.doubts().len() > MOST_DOUBTS
            || self.waiting.len() > MOST_WAITING
    }
}
