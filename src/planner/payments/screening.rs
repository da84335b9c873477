//! Which rows are ours to pay, and why the others are not.

use super::doubt::Doubt;
use super::hold::Hold;
use super::invoice::OpenInvoice;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Payable,
    Credit,
    NothingOpen,
    /// A run that was recorded as sent has settled all of it.
    Sent,
    InPayment,
    DirectDebit,
    Held(HeldFor),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeldFor {
    /// The ledger, or a person, says so.
    Release,
    /// One of its doubts holds it.
    Doubt,
}

impl Standing {
    pub fn of(invoice: &OpenInvoice) -> Self {
        match invoice.hold {
            _ if invoice.open_amount.is_zero() => Self::NothingOpen,
            _ if invoice.owed().is_zero() => Self::Sent,
            _ if invoice.in_payment => Self::InPayment,
            _ if invoice.direct_debit => Self::DirectDebit,
            // A row whose hold has an end waits for it within the plan.
            Some(Hold::Indefinite) => Self::Held(HeldFor::Release),
            _ if invoice.doubts.iter().any(Doubt::holds) => Self::Held(HeldFor::Doubt),
            _ if invoice.is_credit_note() => Self::Credit,
            _ => Self::Payable,
        }
    }
}
