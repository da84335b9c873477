//! What goes to the bank: one transfer for each day, payee and currency.

use itertools::Itertools;
use rust_decimal::Decimal;

use super::bank_text::{in_sepa_characters, is_structured};
use super::entry::Entry;
use super::invoice::OpenInvoice;
use super::remittance::{Line, Remittance, lines};
use crate::planner::units::money::Currency;
use crate::planner::units::words::counted;

/// It fits the shortest `transfer_text_length` that is allowed.
const SHORTEST_POINTER: &str = "Remittance advice";

#[derive(Clone, Debug)]
pub struct Transfer<'a> {
    pub remittance: Remittance<'a>,
}

/// Numbers the payments' transfers from 1, by day, supplier, currency and payee.
pub(super) fn number(entries: &mut [Entry]) {
    let lines = entries.iter().enumerate().flat_map(|(place, entry)| {
        let invoice = entry.invoice;
        let alone = quoted(invoice).map(|reference| (&invoice.key.id, reference));
        let payee = (&invoice.key.supplier_id, invoice.currency.code(), &invoice.payee_id, alone);
        entry.payments.iter().map(move |payment| ((payment.pay_on, payee), place))
    });
    let lines = lines.sorted().collect_vec();
    for (number, same) in (1..).zip(lines.chunk_by(|a, b| a.0 == b.0)) {
        same.iter().for_each(|&(_, place)| entries[place].transfer_nos.push(number));
    }
}

/// In the order of their numbers.
pub fn transfers<'a>(entries: &'a [Entry]) -> Vec<Transfer<'a>> {
    let groups = Remittance::by(lines(entries), |line| line.transfer_no());
    groups.into_iter().map(|remittance| Transfer { remittance }).collect()
}

/// The reference that must be the whole text of a transfer.
fn quoted(invoice: &OpenInvoice) -> Option<&str> {
    let structured = || invoice.row.reference.as_deref().filter(|one| is_structured(one));
    invoice.payment_reference.as_deref().or_else(structured)
}

impl Transfer<'_> {
    pub fn number(&self) -> u32 {
        self.remittance.0[0].transfer_no()
    }

    /// What the plan takes from the account for it.
    pub fn cash(&self, reporting: Currency) -> Decimal {
        let cash = |line: &Line| line.entry.invoice.cash(line.payment().amount(), reporting);
        self.remittance.0.iter().map(cash).sum()
    }

    /// The most that fits: the whole advice, the references alone, or a pointer to the advice.
    pub fn text(&self, longest: u32) -> String {
        let remittance = &self.remittance;
        if let Some(reference) = quoted(remittance.first_invoice()) {
            return reference.to_owned();
        }
        let pointer = || format!("See remittance advice of {}", remittance.pay_on());
        let invoices = counted(remittance.invoice_count() as f64, "invoice");
        let texts: [&dyn Fn() -> String; 4] = [
            &|| remittance.advice(),
            &|| remittance.numbers().join(", "),
            &|| format!("{} for {invoices}", pointer()),
            &pointer,
        ];
        let mut texts = texts.into_iter().map(|text| in_sepa_characters(&text()));
        let fitting = texts.find(|text| (1..=longest as usize).contains(&text.len()));
        fitting.unwrap_or_else(|| SHORTEST_POINTER.to_owned())
    }
}
