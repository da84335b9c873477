//! What a supplier is told with a transfer, so that it can match the money to its invoices.

use foldhash::HashMap;
use itertools::Itertools;

use super::books::Books;
use super::obligation::{InvoicePayment, Obligation};
use super::schedule::Schedule;
use super::screening::Standing;

pub struct Remitter<'a> {
    books: &'a Books<'a>,
    /// Invoices that credits cover have no transfer of their own. They are named with the first
    /// payment to their supplier, and so stand here under that invoice's place.
    covered: HashMap<usize, Vec<usize>>,
}

impl<'a> Remitter<'a> {
    pub fn new(books: &'a Books<'a>, schedule: &Schedule) -> Self {
        let payee = |place: usize| books.ledger.invoices[place].supplier_account();
        let paid = books.obligations.iter().zip(&schedule.payments);
        let first_paid = paid
            .map(|(one, payments)| (payee(one.place), (payments[0].pay_on, one.place)))
            .into_grouping_map()
            .min();
        let mut covered = HashMap::<usize, Vec<usize>>::default();
        for (place, invoice) in books.ledger.invoices.iter().enumerate() {
            if books.standings[place] == Standing::Payable
                && books.set_offs.total(place) == invoice.open_amount
                && let Some(&(_, first)) = first_paid.get(&payee(place))
            {
                covered.entry(first).or_default().push(place);
            }
        }
        Self { books, covered }
    }

    /// One for each payment, such as "R-17 686.00 (1000.00 less credit G-3 300.00 less discount 14.00)".
    pub fn lines(&self, obligation: &Obligation, payments: &[InvoicePayment]) -> Vec<String> {
        let Obligation { invoice, place, .. } = *obligation;
        let line = |(index, payment): (usize, &InvoicePayment)| {
            let changes = [
                ("less discount", payment.discount),
                ("plus interest", payment.interest),
                ("plus fee", payment.fee),
            ];
            let changes = changes.into_iter().filter(|(_, amount)| !amount.is_zero());
            let mut details: String =
                changes.map(|(what, amount)| format!(" {what} {amount}")).collect();
            if payments.len() > 1 {
                let (whole, credits) = (invoice.open_amount, self.credits(place));
                details = format!(
                    "part {} of {} of {whole}{credits}: {}{details}",
                    index + 1,
                    payments.len(),
                    payment.principal
                );
            } else if !details.is_empty() || obligation.principal != invoice.open_amount {
                details = format!("{}{}{details}", invoice.open_amount, self.credits(place));
            }
            let own = match details.is_empty() {
                true => format!("{} {}", invoice.number(), payment.amount()),
                false => format!("{} {} ({details})", invoice.number(), payment.amount()),
            };
            let covered = self.covered.get(&place).filter(|_| index == 0).into_iter().flatten();
            covered.map(|&place| self.covered_line(place)).chain([own]).join("; ")
        };
        payments.iter().enumerate().map(line).collect()
    }

    fn covered_line(&self, place: usize) -> String {
        let invoice = &self.books.ledger.invoices[place];
        format!(
            "{} {} ({}{})",
            invoice.number(),
            invoice.currency.zero(),
            invoice.open_amount,
            self.credits(place)
        )
    }

    fn credits(&self, place: usize) -> String {
        let notes = self.books.set_offs.of(place).iter();
        notes
            .map(|note| {
                format!(
                    " less credit {} {}",
                    self.books.ledger.invoices[note.against].number(),
                    note.amount
                )
            })
            .collect()
    }
}
