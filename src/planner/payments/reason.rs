//! Why a row gets its action, as facts. `wording.rs` makes sentences of them.

use std::sync::Arc;

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::doubt::Doubt;
use super::hold::HeldBy;

/// Amounts are in the invoice's currency.
#[derive(Clone, Debug, PartialEq)]
pub enum Reason {
    /// `instalments` is 0 unless several are paid together.
    EarnsDiscount {
        pay_on: NaiveDate,
        offer: Offer,
        instalments: usize,
    },
    /// It would otherwise be paid later.
    KeepsPromise {
        pay_on: NaiveDate,
        by: NaiveDate,
    },
    MeetsDueDate {
        pay_on: NaiveDate,
        due_on: NaiveDate,
    },
    /// It is sent in time, but the transfer may take too long.
    MayArriveLate {
        first: FirstChance,
        due_on: NaiveDate,
    },
    /// With the charges, if the terms agree to the delay.
    DueBeforeFirstChance {
        first: FirstChance,
        due_on: NaiveDate,
        charges: Option<Charges>,
    },
    Late {
        pay_on: NaiveDate,
        days: i64,
        charges: Charges,
        why: WhyLate,
    },
    InParts {
        count: usize,
        from: NaiveDate,
        to: NaiveDate,
        charges: Charges,
        why: WhyLate,
    },
    /// `need` is `None` where only other invoices take the cash.
    Waits {
        pay_on: NaiveDate,
        due_on: NaiveDate,
        need: Option<CashNeed>,
    },
    PastHorizon {
        has_cash_in_sight: bool,
    },

    DiscountEndsTooSoon {
        amount: Decimal,
        until: NaiveDate,
    },
    DiscountDropped {
        amount: Decimal,
    },
    DiscountPassedUp {
        offer: Offer,
        why: WhyPassedUp,
    },
    EarlierInstalmentWaits,
    DiscountGivesWay,
    Promised {
        by: NaiveDate,
    },
    /// For days that the supplier has not agreed to.
    CouldBeBilled(Decimal),
    CoveredByCredit {
        amount: Decimal,
        notes: Vec<Arc<str>>,
    },

    NothingLeftToPay,
    NothingOpen,
    /// Of a credit note.
    SetOff {
        used: Decimal,
        left: Decimal,
        invoices: Vec<Arc<str>>,
    },
    /// `amount` is `None` where it is all that is open.
    Sent {
        on: NaiveDate,
        amount: Option<Decimal>,
    },
    UnderWay,
    CreditUnderWay,
    Collected {
        on: NaiveDate,
    },
    CreditCollected,
    OnHold {
        until: Option<NaiveDate>,
        by: HeldBy,
    },
    Held(Doubt),
}

impl Reason {
    /// What the next run would pay for the row, if this says that only the margin stops it.
    pub fn kept_back(&self) -> Option<Decimal> {
        match self {
            Self::Waits { need: Some(CashNeed::Margin { cash, .. }), .. }
            | Self::Late { why: WhyLate::Cash(CashNeed::Margin { cash, .. }), .. }
            | Self::InParts { why: WhyLate::Cash(CashNeed::Margin { cash, .. }), .. }
            | Self::DiscountPassedUp {
                why: WhyPassedUp::Cash(CashNeed::Margin { cash, .. }),
                ..
            } => Some(*cash),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Offer {
    pub amount: Decimal,
    /// Of what is to be paid.
    pub share: f64,
}

/// The first payment day on which an invoice can be paid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FirstChance {
    pub pay_on: NaiveDate,
    pub follows_hold: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Charges {
    pub interest: Decimal,
    pub fee: Decimal,
}

/// Rates are yearly.
#[derive(Clone, Debug, PartialEq)]
pub enum WhyLate {
    Cash(CashNeed),
    CheaperThanLoan {
        loan_rate: f64,
    },
    CheaperThanCash {
        worth: f64,
    },
    /// So each part is paid as cash comes free.
    CheaperThanBank,
}

/// Rates are yearly.
#[derive(Clone, Debug, PartialEq)]
pub enum WhyPassedUp {
    EarnsTooLittle { earns: f64, worth: f64 },
    Cash(CashNeed),
    WouldBorrow { earns: f64, loan_rate: f64 },
}

/// Why the account cannot bear an earlier payment.
#[derive(Clone, Debug, PartialEq)]
pub enum CashNeed {
    /// The cash is there, unless a receipt is late.
    Margin {
        protects: Option<(String, NaiveDate)>,
        /// What the payment would take, in the reporting currency.
        cash: Decimal,
    },
    Outflow {
        label: String,
        day: NaiveDate,
    },
    Shortfall {
        if_paid_on: NaiveDate,
        /// In the reporting currency.
        amount: Decimal,
        day: NaiveDate,
        /// The account is past its limit on that day anyway.
        is_further: bool,
    },
}
