//! Setting a supplier's credit notes against its invoices.

use std::collections::VecDeque;

use foldhash::HashMap;
use rust_decimal::Decimal;

use super::invoice::OpenInvoice;
use super::screening::Standing;

/// An amount of a credit note that is set against an invoice, as one of the two sees it.
#[derive(Clone, Copy, Debug)]
pub struct SetOff {
    /// The other one's place in the ledger.
    pub against: usize,
    pub amount: Decimal,
}

#[derive(Debug, Default)]
pub struct SetOffs(HashMap<usize, Vec<SetOff>>);

impl SetOffs {
    /// The invoice that is due first is covered first, within one supplier and currency.
    pub fn new(invoices: &[OpenInvoice], standings: &[Standing]) -> Self {
        let having = |standing| {
            invoices.iter().enumerate().filter(move |&(index, _)| standings[index] == standing)
        };
        let mut credits = HashMap::<_, VecDeque<_>>::default();
        for (index, note) in having(Standing::Credit) {
            credits
                .entry(note.supplier_account())
                .or_default()
                .push_back((index, -note.open_amount));
        }
        let mut set_offs = Self::default();
        for (index, invoice) in having(Standing::Payable) {
            let Some(notes) = credits.get_mut(&invoice.supplier_account()) else {
                continue;
            };
            let mut open = invoice.open_amount;
            while let Some((note, left)) = notes.front_mut().filter(|_| !open.is_zero()) {
                let amount = open.min(*left);
                (open, *left) = (open - amount, *left - amount);
                set_offs.0.entry(index).or_default().push(SetOff { against: *note, amount });
                set_offs.0.entry(*note).or_default().push(SetOff { against: index, amount });
                notes.pop_front_if(|(_, left)| left.is_zero());
            }
        }
        set_offs
    }

    /// Of the invoice or credit note at this place.
    pub fn of(&self, index: usize) -> &[SetOff] {
        self.0.get(&index).map_or(&[], Vec::as_slice)
    }

    pub fn total(&self, index: usize) -> Decimal {
        self.of(index).iter().map(|set_off| set_off.amount).sum()
    }
}
