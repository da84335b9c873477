//! Which rows are ours to pay, and why the others are not.

use chrono::NaiveDate;
use foldhash::HashMap;
use itertools::Itertools;
use rust_decimal::Decimal;

use super::doubt::Doubt;
use super::invoice::{Hold, OpenInvoice, RejectedRow};
use super::ledger::Ledger;
use crate::planner::units::money::Currency;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Payable,
    Credit,
    NothingOpen,
    InPayment,
    DirectDebit,
    Held(HeldFor),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeldFor {
    /// The ledger says so.
    Release,
    /// One of its doubts holds it.
    Doubt,
    /// It looks like the invoice or rejected row at this place.
    DuplicateOf(usize),
}

/// By place, the row that each possible duplicate repeats.
pub type Originals = HashMap<usize, usize>;

/// One for each invoice.
pub fn standings(invoices: &[OpenInvoice], originals: &Originals) -> Vec<Standing> {
    let standing = |(index, invoice): (usize, &OpenInvoice)| {
        // A row whose hold has an end waits for it within the plan.
        let is_held = invoice.hold == Some(Hold::Indefinite);
        match originals.get(&index) {
            _ if invoice.open_amount.is_zero() => Standing::NothingOpen,
            _ if invoice.in_payment => Standing::InPayment,
            _ if invoice.direct_debit => Standing::DirectDebit,
            _ if is_held => Standing::Held(HeldFor::Release),
            Some(&original) if !invoice.confirmed => Standing::Held(HeldFor::DuplicateOf(original)),
            _ if invoice.doubts.iter().any(Doubt::holds) => Standing::Held(HeldFor::Doubt),
            _ if invoice.is_credit_note() => Standing::Credit,
            _ => Standing::Payable,
        }
    };
    invoices.iter().enumerate().map(standing).collect()
}

/// Of rows that are alike, the original is the one whose money is on its way already, or else the
/// earliest.
pub fn originals(ledger: &Ledger) -> Originals {
    let marks = |place: usize| match place.checked_sub(ledger.invoices.len()) {
        None => Marks::from(&ledger.invoices[place]),
        Some(place) => Marks::from(&ledger.rejected[place]),
    };
    let likenesses = (0..ledger.invoices.len() + ledger.rejected.len()).flat_map(|place| {
        let Marks { payee, amounts, reference, .. } = marks(place);
        let characters = reference.into_iter().flat_map(str::chars);
        let reference: String =
            characters.filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect();
        let amounts = amounts.into_iter().dedup().take(if reference.is_empty() { 0 } else { 2 });
        amounts.map(move |amount| ((payee, amount, reference.clone()), place))
    });
    let mut originals = Originals::default();
    for alike in likenesses.into_group_map().into_values() {
        let precedence = |&place: &usize| {
            let Marks { is_leaving, invoice_on, .. } = marks(place);
            (!is_leaving, invoice_on, ledger.key_at(place))
        };
        let Some(original) = alike.iter().copied().min_by_key(precedence) else { continue };
        for place in
            alike.into_iter().filter(|&place| ledger.key_at(place).id != ledger.key_at(original).id)
        {
            let known = originals.entry(place).or_insert(original);
            *known = original.min(*known);
        }
    }
    originals
}

/// What a duplicate is known by.
struct Marks<'a> {
    payee: (&'a str, Currency),
    /// A part payment leaves only the invoice amounts alike, and an export may state only what is open.
    amounts: [Decimal; 2],
    reference: Option<&'a str>,
    is_leaving: bool,
    invoice_on: Option<NaiveDate>,
}

impl<'a> From<&'a OpenInvoice> for Marks<'a> {
    fn from(invoice: &'a OpenInvoice) -> Self {
        Self {
            payee: invoice.supplier_account(),
            amounts: [invoice.open_amount, invoice.row.whole_amount()],
            reference: invoice.row.reference.as_deref(),
            is_leaving: invoice.in_payment || invoice.direct_debit,
            invoice_on: invoice.row.dates.invoice_on,
        }
    }
}

impl<'a> From<&'a RejectedRow> for Marks<'a> {
    fn from(RejectedRow { row, leaves_on, .. }: &'a RejectedRow) -> Self {
        Self {
            payee: (&row.key.supplier_id, row.currency),
            amounts: [row.open_amount, row.whole_amount()],
            reference: row.reference.as_deref(),
            is_leaving: leaves_on.is_some(),
            invoice_on: row.dates.invoice_on,
        }
    }
}
