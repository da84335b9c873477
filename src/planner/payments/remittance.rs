//! What a supplier gets on one day, and what it is told so that it can match the money to its invoices.

use chrono::NaiveDate;
use itertools::Itertools;
use rust_decimal::Decimal;

use super::entry::{Credits, Entry};
use super::invoice::OpenInvoice;
use super::obligation::InvoicePayment;

/// One of an entry's payments.
#[derive(Clone, Copy, Debug)]
pub struct Line<'a> {
    pub entry: &'a Entry<'a>,
    pub index: usize,
}

/// Payments of one day, supplier and currency, by due date. There is at least one.
#[derive(Clone, Debug)]
pub struct Remittance<'a>(pub Vec<Line<'a>>);

pub(super) fn lines<'a>(entries: &'a [Entry]) -> impl Iterator<Item = Line<'a>> {
    entries
        .iter()
        .flat_map(|entry| (0..entry.payments.len()).map(move |index| Line { entry, index }))
}

/// By day, supplier and currency.
pub fn remittances<'a>(entries: &'a [Entry]) -> Vec<Remittance<'a>> {
    Remittance::by(lines(entries), |line| {
        let invoice = line.entry.invoice;
        (line.payment().pay_on, &invoice.key.supplier_id, invoice.currency.code())
    })
}

impl<'a> Remittance<'a> {
    pub(super) fn by<K: Ord>(
        lines: impl Iterator<Item = Line<'a>>,
        addressee: impl Fn(&Line<'a>) -> K,
    ) -> Vec<Self> {
        let lines = lines.sorted_by_key(|line| {
            (addressee(line), line.entry.invoice.last_due_on(), &line.entry.invoice.key)
        });
        lines.chunk_by(addressee).into_iter().map(|(_, lines)| Self(lines.collect())).collect()
    }

    /// It stands for all in its supplier and its currency.
    pub fn first_invoice(&self) -> &'a OpenInvoice {
        self.0[0].entry.invoice
    }

    pub fn pay_on(&self) -> NaiveDate {
        self.0[0].payment().pay_on
    }

    pub fn amount(&self) -> Decimal {
        self.0.iter().map(|line| line.payment().amount()).sum()
    }

    /// Instalments of one invoice count once.
    pub fn invoice_count(&self) -> usize {
        self.0.iter().map(|line| &line.entry.invoice.key.id).unique().count()
    }

    /// Of all the invoices and credit notes that it settles, as the supplier knows them.
    pub fn numbers(&self) -> impl Iterator<Item = &'a str> {
        let settled = self.0.iter().flat_map(|line| {
            let covered = line.covered().iter().map(|(invoice, credits)| (*invoice, credits));
            covered.chain([(line.entry.invoice, &line.entry.credits)])
        });
        let all = settled.flat_map(|(invoice, credits)| {
            std::iter::once(invoice).chain(credits.iter().map(|&(note, _)| note))
        });
        all.map(OpenInvoice::number).unique()
    }

    pub fn advice(&self) -> String {
        self.0.iter().map(|line| line.advice()).join("; ")
    }
}

impl<'a> Line<'a> {
    pub fn payment(self) -> &'a InvoicePayment {
        &self.entry.payments[self.index]
    }

    pub fn transfer_no(self) -> u32 {
        self.entry.transfer_nos[self.index]
    }

    /// The invoices that credits cover, and that are settled with this payment.
    pub fn covered(self) -> &'a [(&'a OpenInvoice, Credits<'a>)] {
        if self.index == 0 { &self.entry.covered } else { &[] }
    }

    /// Such as "R-17 686.00 (1000.00 less credit G-3 300.00 less discount 14.00)".
    pub fn advice(self) -> String {
        let (Entry { invoice, credits, payments, .. }, payment) = (self.entry, self.payment());
        let changes = [
            ("less discount", payment.discount),
            ("plus interest", payment.interest),
            ("plus fee", payment.fee),
        ];
        let changes = changes.into_iter().filter(|(_, amount)| !amount.is_zero());
        let changes: String = changes.map(|(what, amount)| format!(" {what} {amount}")).collect();
        let whole = less_credits(invoice, credits);
        let details = match payments.len() {
            1 if changes.is_empty() && credits.is_empty() => String::new(),
            1 => format!(" ({whole}{changes})"),
            count => {
                format!(
                    " (part {} of {count} of {whole}: {}{changes})",
                    self.index + 1,
                    payment.principal
                )
            }
        };
        let covered = self.covered().iter().map(|(invoice, credits)| {
            let nothing = invoice.currency.zero();
            format!("{} {nothing} ({})", invoice.number(), less_credits(invoice, credits))
        });
        covered.chain([format!("{} {}{details}", invoice.number(), payment.amount())]).join("; ")
    }
}

fn less_credits(invoice: &OpenInvoice, credits: &Credits) -> String {
    let credits =
        credits.iter().map(|(note, amount)| format!(" less credit {} {amount}", note.number()));
    format!("{}{}", invoice.owed(), credits.format(""))
}
