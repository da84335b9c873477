//! What is done with a row of the ledger, in a word.

use strum::{Display, IntoStaticStr};

use super::obligation::{Choice, InvoicePayment, Obligation};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Action {
    TakeDiscount,
    PayOnDueDate,
    PayLate,
    SettleContinuously,
    /// Overdue already, and paid at the first chance.
    PayOverdue,
    /// Made to wait for cash.
    Defer,
    SettledByCredit,
    OnHold,
    InPayment,
    DirectDebit,
    CreditNote,
}

impl Action {
    pub(super) fn of(obligation: &Obligation, payments: &[InvoicePayment]) -> Self {
        let [InvoicePayment { choice, pay_on, .. }] = *payments else {
            return Self::SettleContinuously;
        };
        match choice {
            Choice::Discount(_) => Self::TakeDiscount,
            Choice::Overdue => Self::Defer,
            _ if obligation.is_late_by_agreement(pay_on) => Self::PayLate,
            _ if pay_on > obligation.due_on => Self::PayOverdue,
            _ => Self::PayOnDueDate,
        }
    }
}
