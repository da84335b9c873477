//! Which rows are ours to pay, and why the others are not.

use foldhash::HashMap;
use itertools::Itertools;

use super::invoice::{Hold, OpenInvoice};
use crate::planner::company::Company;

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
    /// It has been overdue for so long that it is probably disputed.
    Age,
    /// It looks like the invoice at this place.
    DuplicateOf(usize),
}

/// One for each invoice.
pub fn standings(company: &Company, invoices: &[OpenInvoice]) -> Vec<Standing> {
    let originals = originals(invoices);
    let standing = |(index, invoice): (usize, &OpenInvoice)| {
        let days_overdue = invoice.due_on.map_or(0, |due_on| (company.as_of - due_on).num_days());
        let is_old =
            !invoice.is_credit_note() && days_overdue > company.rules.max_overdue_days.into();
        // An invoice waits for its release day within the plan. A credit is used today or not at all.
        let is_held = match invoice.hold {
            Some(Hold::Until(day)) => invoice.is_credit_note() && day > company.as_of,
            hold => hold.is_some(),
        };
        match originals.get(&index) {
            _ if invoice.open_amount.is_zero() => Standing::NothingOpen,
            _ if invoice.in_payment => Standing::InPayment,
            _ if invoice.direct_debit => Standing::DirectDebit,
            _ if is_held => Standing::Held(HeldFor::Release),
            Some(&original) if !invoice.confirmed => Standing::Held(HeldFor::DuplicateOf(original)),
            _ if is_old && !invoice.confirmed => Standing::Held(HeldFor::Age),
            _ if invoice.is_credit_note() => Standing::Credit,
            _ => Standing::Payable,
        }
    };
    invoices.iter().enumerate().map(standing).collect()
}

/// For each possible duplicate, the invoice that it repeats: the one whose money is on its way
/// already, or else the earliest.
fn originals(invoices: &[OpenInvoice]) -> HashMap<usize, usize> {
    let likenesses = invoices.iter().enumerate().flat_map(|(index, invoice)| {
        let characters = invoice.reference.iter().flat_map(|reference| reference.chars());
        let reference: String =
            characters.filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect();
        // A part payment leaves only the invoice amounts alike, and an export may state only what is open.
        let amounts = [invoice.open_amount, invoice.invoice_amount].into_iter().dedup();
        let amounts = amounts.take(if reference.is_empty() { 0 } else { 2 });
        amounts.map(move |amount| {
            ((&invoice.supplier.id, invoice.currency, amount, reference.clone()), index)
        })
    });
    let mut originals = HashMap::default();
    for alike in likenesses.into_group_map().into_values() {
        let precedence = |&index: &usize| {
            let invoice = &invoices[index];
            (!(invoice.in_payment || invoice.direct_debit), invoice.invoice_on, &invoice.id)
        };
        let Some(original) = alike.iter().copied().min_by_key(precedence) else { continue };
        for index in alike.into_iter().filter(|&index| invoices[index].id != invoices[original].id)
        {
            let known = originals.entry(index).or_insert(original);
            *known = original.min(*known);
        }
    }
    originals
}
