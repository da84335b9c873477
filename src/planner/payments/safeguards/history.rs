//! The user's own history of payments, and open rows that it shows to be paid.

use foldhash::HashMap;
use itertools::Itertools;
use rust_decimal::Decimal;

use crate::planner::payments::doubt::Doubt;
use crate::planner::payments::invoice::OpenInvoice;
use crate::planner::payments::memory::{PastPayment, Sighting};
use crate::planner::payments::particulars::Particulars;

/// By invoice, and then by instalment and day.
pub struct History<'a>(HashMap<(&'a str, &'a str), Vec<&'a PastPayment>>);

impl<'a> History<'a> {
    pub fn new(payments: &'a [PastPayment]) -> Self {
        let mut by_invoice = HashMap::<_, Vec<_>>::default();
        for payment in payments {
            by_invoice.entry(payment.row.key.invoice()).or_default().push(payment);
        }
        for own in by_invoice.values_mut() {
            own.sort_by_key(|payment| (payment.row.key.instalment_no, payment.paid_on));
        }
        Self(by_invoice)
    }

    /// The payments of each instalment.
    pub fn bills(&self) -> impl Iterator<Item = &[&'a PastPayment]> {
        self.0.values().flat_map(|own| own.chunk_by(|a, b| a.row.is_same_bill(&b.row)))
    }

    /// A row that states no instalment stands for all.
    pub fn of(&'a self, row: &'a Particulars) -> impl Iterator<Item = &'a PastPayment> {
        let own = self.0.get(&row.key.invoice()).into_iter().flatten().copied();
        own.filter(|PastPayment { row: paid, paid_on, .. }| {
            (paid.key == row.key || !row.states_instalment_no)
                && paid.currency == row.currency
                && paid.open_amount.is_sign_negative() == row.open_amount.is_sign_negative()
                && !paid.dates.are_of_another_bill(row.dates)
                && !row.dates.are_long_after(*paid_on)
        })
    }

    /// Doubts each invoice of which more has been paid than the ledger shows.
    pub fn doubt(&self, invoices: &mut [OpenInvoice], sightings: &[Sighting]) {
        if self.0.is_empty() {
            return;
        }
        let row_counts = invoices.iter().counts_by(|invoice| invoice.key.invoice());
        let doubt = |(invoice, sighting): (&OpenInvoice, &Sighting)| {
            let payments = self.of(&invoice.row).sorted_by_key(|one| one.paid_on).collect_vec();
            let paid_on = payments.last()?.paid_on;
            let is_alone =
                invoice.key.instalment_no <= 1 && row_counts[&invoice.key.invoice()] == 1;
            let paid = payments.iter().map(|one| one.row.open_amount).sum();
            (is_stale(invoice, sighting, &payments, is_alone)
                && !sighting.is_confirmed_after(paid_on))
            .then_some(Doubt::AlreadyPaid { paid, paid_on })
        };
        let doubts = invoices.iter().zip(sightings).map(doubt).collect_vec();
        invoices.iter_mut().zip(doubts).for_each(|(invoice, doubt)| invoice.doubts.extend(doubt));
    }
}

/// Half of an invoice that is paid looks like all of a smaller one, so the whole amount is taken
/// from the row if it can be, and else from what the row has stood at.
fn is_stale(
    invoice: &OpenInvoice,
    sighting: &Sighting,
    payments: &[&PastPayment],
    is_alone: bool,
) -> bool {
    let (open, owed) = (invoice.open_amount.abs(), invoice.owed().abs());
    let amount = |payment: &&PastPayment| payment.row.open_amount.abs();
    let has_fallen = !invoice.row.states_instalment_no && sighting.billed.abs() > open;
    match invoice.row.invoice_amount {
        // Beside other instalments, it may be the amount of them all.
        Some(whole) if is_alone => {
            payments.iter().map(amount).sum::<Decimal>() > whole.abs().max(open) - owed
        }
        None if has_fallen => {
            let since = payments.iter().filter(|one| one.paid_on >= sighting.first_seen_on);
            since.map(amount).sum::<Decimal>() > sighting.billed.abs() - owed
        }
        _ => (0..payments.len())
            .any(|first| payments[first..].iter().map(amount).sum::<Decimal>() == open),
    }
}
