//! How to pay one invoice: the plan for a typical cycle, and its dated schedule.

mod instalments;
mod receipts;
mod schedule;
mod settlement;

use strum::{Display, IntoStaticStr};

pub use self::receipts::Receipts;
pub use self::schedule::{Delivery, Least, Payment, PaymentKind, PaymentSchedule};
pub use self::settlement::{Invoice, Settlement};
use crate::planner::business::terms::Credit;
use crate::planner::units::time::Years;

/// What the buyer can choose to do with an invoice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PaymentOption {
    DueDate,
    /// By its place in the terms' discounts.
    Discount(usize),
    Late,
}

impl PaymentOption {
    /// The options that `credit` offers. The due date comes first, since the first wins a tie.
    pub fn offered(credit: &Credit, allow_late: bool) -> impl Iterator<Item = Self> + use<> {
        let late = (allow_late && !credit.tiers.is_empty()).then_some(Self::Late);
        let discounts = (0..credit.discounts.len()).map(Self::Discount);
        [Self::DueDate].into_iter().chain(discounts).chain(late)
    }
}

/// What an option comes to, once it is known where the cash comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum PaymentPolicy {
    TakeDiscount,
    SettleContinuously,
    PayLate,
    Refinance,
    PayOnDueDate,
}

impl PaymentPolicy {
    /// The first policy that applies to an invoice paid without a discount.
    pub fn undiscounted(from_receipts: bool, late: bool, loan: f64) -> Self {
        if from_receipts {
            Self::SettleContinuously
        } else if late {
            Self::PayLate
        } else if loan > 0.0 {
            Self::Refinance
        } else {
            Self::PayOnDueDate
        }
    }

    pub fn is_late(self) -> bool {
        matches!(self, Self::SettleContinuously | Self::PayLate)
    }
}

/// How a typical invoice is paid. Amounts are per invoice, and times count from its date.
#[derive(Clone, Copy, Debug)]
pub struct PaymentPlan {
    pub option: PaymentOption,
    pub policy: PaymentPolicy,
    pub discount: f64,
    /// To supplier and bank, with the late fee.
    pub interest: f64,
    /// The bank's part of it.
    pub bank_interest: f64,
    pub loan: f64,
    /// When the supplier first gets money, and last.
    pub starts: Years,
    pub ends: Years,
    /// The mean wait of the supplier's money.
    pub mean_delay: Years,
}

impl PaymentPlan {
    /// Nobody goes to a bank for small change. It still costs the loan rate, so this is for after
    /// the plan is valued, but the company's other cash meets it.
    pub fn without_loan_below(self, min_loan: f64) -> Self {
        if self.loan == 0.0 || self.loan >= min_loan {
            return self;
        }
        let policy = match self.policy {
            PaymentPolicy::Refinance => PaymentPolicy::PayOnDueDate,
            policy => policy,
        };
        let interest = (self.interest - self.bank_interest).max(0.0);
        Self { policy, interest, bank_interest: 0.0, loan: 0.0, ..self }
    }
}
