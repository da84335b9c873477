//! One row of the ledger.

use std::sync::Arc;

use chrono::NaiveDate;
use rust_decimal::Decimal;
use smallvec::SmallVec;

use super::doubt::Doubt;
use super::hold::{HeldBy, Hold};
use super::key::InvoiceKey;
use super::particulars::Particulars;
use super::reason::Reason;
use crate::planner::business::terms::{CreditTerms, DatedDiscount, DatedInstalment};
use crate::planner::units::money::Currency;

/// One instalment of an invoice, or a credit note. Amounts are in `currency`.
#[derive(Clone, Debug)]
pub struct OpenInvoice {
    pub key: InvoiceKey,
    pub row: Arc<Particulars>,
    pub supplier_name: Option<Arc<str>>,
    /// `None` for the supplier's usual account.
    pub payee_id: Option<Arc<str>>,
    pub payment_reference: Option<Arc<str>>,
    /// The id or reference of the invoice that a credit note corrects.
    pub applies_to: Option<Arc<str>>,
    pub priority: Priority,
    pub currency: Currency,
    /// Reporting currency per unit of the invoice's.
    pub exchange_rate: Decimal,
    /// Negative for a credit note.
    pub open_amount: Decimal,
    pub under_way: Option<UnderWay>,
    /// Known wherever the open amount is above 0.
    pub due_on: Option<NaiveDate>,
    /// The day by which the user has promised it.
    pub pay_by: Option<NaiveDate>,
    /// By rising deadline. Each is above 0 and below the open amount, and ends by the due date.
    pub discounts: SmallVec<[DatedDiscount; 1]>,
    /// Those of the whole invoice that are not on offer, since it is paid in part.
    pub dropped_discounts: Vec<DatedDiscount>,
    pub terms: Option<Arc<CreditTerms>>,
    /// Its terms have instalments, and it has yet to be split into them.
    pub is_unsplit: bool,
    /// `None` unless its terms have instalments, and a discount for paying them together.
    pub bundle: Option<Box<Bundle>>,
    pub hold: Option<Hold>,
    pub held_by: HeldBy,
    /// Someone has looked at it, and it is to be paid though we would doubt it.
    pub confirmed: bool,
    pub in_payment: bool,
    pub direct_debit: bool,
    /// The last plan gave it a day that is still to come.
    pub is_awaited: bool,
    /// About its row.
    pub doubts: Vec<Doubt>,
}

impl OpenInvoice {
    pub fn number(&self) -> &str {
        self.row.number()
    }

    pub fn is_credit_note(&self) -> bool {
        self.open_amount < Decimal::ZERO
    }

    /// What is open, and has not been sent.
    pub fn owed(&self) -> Decimal {
        self.under_way.map_or(self.open_amount, |sent| self.open_amount - sent.amount)
    }

    /// Only rows that share it can be set off, or paid together.
    pub fn supplier_account(&self) -> (&str, Currency) {
        (&self.key.supplier_id, self.currency)
    }

    pub fn is_held_on(&self, day: NaiveDate) -> bool {
        self.hold.is_some_and(|hold| hold.lasts_beyond(day))
    }

    /// The most that rounding one of its payments can do to the account.
    pub fn coin(&self, reporting: Currency) -> Decimal {
        let converting = if self.currency == reporting { Decimal::ZERO } else { reporting.coin() };
        self.currency.coin() * self.exchange_rate + converting
    }

    /// What one of its amounts takes from the account.
    pub fn cash(&self, amount: Decimal, reporting: Currency) -> Decimal {
        if self.currency == reporting {
            amount
        } else {
            reporting.round(amount * self.exchange_rate)
        }
    }
}

/// The part of an open amount that a sent run has settled. It is not 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UnderWay {
    pub amount: Decimal,
    /// The pay day of the last such run.
    pub sent_on: NaiveDate,
}

/// What can still be read of a row that has an error. It gets no advice, but its money may leave
/// all the same, and another row may repeat it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RejectedRow {
    pub row: Particulars,
    /// `None` unless it is in payment or a direct debit.
    pub leaves_on: Option<NaiveDate>,
    /// The open amount in the reporting currency. `None` with no exchange rate.
    pub cash: Option<Decimal>,
}

/// Who is paid first when cash is short.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Priority {
    High,
    #[default]
    Normal,
    Low,
}

impl Priority {
    /// What a day overdue counts for.
    pub fn weight(self) -> u32 {
        match self {
            Self::High => 100,
            Self::Normal => 10,
            Self::Low => 1,
        }
    }
}

#[derive(Clone, Debug)]
pub enum Bundle {
    /// The row stands for these instalments, by date. It counts as due on their mean date, so
    /// that the discount is weighed against all the credit that it costs.
    Together(Vec<DatedInstalment>),
    /// The row is the first of a bundle whose discount is passed up.
    Parted { discount: Decimal, reason: Reason },
}
