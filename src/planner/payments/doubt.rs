//! What a person should look at in one row of the ledger.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::key::InvoiceKey;
use crate::planner::units::words::Grouped;

/// Amounts are in the row's currency.
#[derive(Clone, Debug, PartialEq)]
pub enum Doubt {
    /// It has been overdue for so long that it is probably disputed.
    Old {
        days: i64,
    },
    MoreThanInvoiced {
        open: Decimal,
        invoiced: Decimal,
    },
    /// All that is open is the discount that its payment took.
    DiscountLeftOpen {
        discount: Decimal,
    },
    /// It is more likely the amount that is left to pay, and is not taken.
    LargeDiscount {
        discount: Decimal,
        open: Decimal,
    },
    DueBeforeIssued {
        due_on: NaiveDate,
        invoice_on: NaiveDate,
    },
    FarAhead {
        column: &'static str,
        day: NaiveDate,
    },
    /// It is under way or a direct debit.
    ProbablyLeft {
        due_on: NaiveDate,
    },
    Copy {
        twin: Twin,
    },
    Similar {
        twin: Twin,
        nearly: Nearly,
    },
    /// The history has more payments of it than the ledger shows.
    AlreadyPaid {
        paid: Decimal,
        paid_on: NaiveDate,
    },
    SentButOpen {
        sent_on: NaiveDate,
    },
    AdvisedButOpen {
        day: NaiveDate,
    },
    /// It has left the ledger as paid.
    BackAgain {
        paid_on: NaiveDate,
    },
    Changed {
        fact: String,
    },
}

/// Another bill that a row is like.
#[derive(Clone, Debug, PartialEq)]
pub struct Twin {
    pub key: InvoiceKey,
    pub paid_on: Option<NaiveDate>,
}

/// What keeps a row from being a copy of its twin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nearly {
    Reference,
    Rounding,
    Vat,
    Parts,
    /// It is under a second record of the same name.
    Supplier,
    /// It has the twin's id, under another supplier.
    Id,
    NextPeriod,
    /// The twin was probably cancelled.
    Replacement,
}

impl Doubt {
    /// Whether the row is not paid until someone has looked.
    pub fn holds(&self) -> bool {
        matches!(
            self,
            Self::Old { .. }
                | Self::MoreThanInvoiced { .. }
                | Self::DiscountLeftOpen { .. }
                | Self::Copy { .. }
                | Self::AlreadyPaid { .. }
                | Self::BackAgain { .. }
        )
    }

    /// A clause about "it".
    pub fn fact(&self) -> String {
        match *self {
            Self::Old { days } => format!(
                "it is {days} days overdue, more than max_overdue_days, and probably disputed"
            ),
            Self::MoreThanInvoiced { open, invoiced } => {
                format!("{} is open on an invoice of {}", Grouped(open), Grouped(invoiced))
            }
            Self::DiscountLeftOpen { discount } => format!(
                "the {} that is left of it is the discount that was taken",
                Grouped(discount)
            ),
            Self::LargeDiscount { discount, open } => format!(
                "its discount of {discount} is more than half of open_amount {open}, so it is not taken"
            ),
            Self::DueBeforeIssued { due_on, invoice_on } => {
                format!("it is due on {due_on}, before it was issued on {invoice_on}")
            }
            Self::FarAhead { column, day } => format!("its {column} is {day}, which is far ahead"),
            Self::ProbablyLeft { due_on } => format!(
                "it was due on {due_on}, so its money has probably left, though it still comes off today's cash"
            ),
            Self::Copy { ref twin } => {
                format!("it has the supplier, amount and reference of {twin}")
            }
            Self::Similar { ref twin, nearly } => nearly.fact(twin),
            Self::AlreadyPaid { paid, paid_on } => format!(
                "paid_invoices has {} of it as settled by {paid_on}, which the ledger does not show",
                Grouped(paid.abs())
            ),
            Self::SentButOpen { sent_on } => {
                format!("its payment was sent on {sent_on}, and the ledger still has it open")
            }
            Self::AdvisedButOpen { day } => {
                format!(
                    "it was to be paid on {day}, is still open, and was not recorded as sent, so it is planned again"
                )
            }
            Self::BackAgain { paid_on } => {
                format!("it left the ledger after it was to be paid on {paid_on}, and is back")
            }
            Self::Changed { ref fact } => fact.clone(),
        }
    }

    pub fn remedy(&self) -> &'static str {
        match self {
            Self::Old { .. } => "clear it from the ledger, or set confirmed to have it paid",
            Self::MoreThanInvoiced { .. } => {
                "correct open_amount or invoice_amount, or set confirmed if both are right"
            }
            Self::DiscountLeftOpen { .. } => {
                "book the discount, or set confirmed if the supplier has refused it"
            }
            Self::LargeDiscount { .. } => {
                "give the discount itself, not what is left to pay, or set confirmed if it is right"
            }
            Self::DueBeforeIssued { .. } | Self::FarAhead { .. } => {
                "correct the date, or set confirmed if it is right"
            }
            Self::ProbablyLeft { .. } => "post the payment, or set confirmed if it is yet to leave",
            Self::Copy { .. } => "cancel one, or release it or set confirmed if both are real",
            Self::Similar { .. } => "compare the two, and hold it if they are one bill",
            Self::AlreadyPaid { .. } | Self::BackAgain { .. } => {
                "export the ledger again, or release it if it is still owed"
            }
            Self::SentButOpen { .. } => {
                "post the payment, or release it if the transfer has bounced"
            }
            Self::AdvisedButOpen { .. } => {
                "if it was paid, post the payment or hold it, and record each run with `paycycle payments --sent`"
            }
            Self::Changed { .. } => "check that against the bill, and hold it if it is wrong",
        }
    }
}

impl Nearly {
    fn fact(self, twin: &Twin) -> String {
        let supplier = &twin.key.supplier_id;
        match self {
            Self::Reference => format!("it has the amount, and nearly the reference, of {twin}"),
            Self::Rounding => format!("it has the reference, and nearly the amount, of {twin}"),
            Self::Vat => format!("it differs only by an amount like VAT from {twin}"),
            Self::Parts => format!("one bill may be here both whole and in parts, with {twin}"),
            Self::Supplier => format!(
                "supplier {supplier:?} has the same name, and its amount and reference on {twin}"
            ),
            Self::Id => format!("supplier {supplier:?} has the same amount on its own {twin}"),
            Self::NextPeriod => {
                format!(
                    "it may be another month's bill, but it has the amount and reference of {twin}"
                )
            }
            Self::Replacement => format!(
                "it has the amount and reference of {twin}, which left the ledger before it was to be paid"
            ),
        }
    }
}

impl std::fmt::Display for Twin {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &*self.key.id {
            "" => write!(f, "a row with no id")?,
            id => write!(f, "invoice {id:?}")?,
        }
        self.paid_on.map_or(Ok(()), |day| write!(f, ", paid on {day}"))
    }
}

impl std::fmt::Display for Doubt {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let held = if self.holds() { ", so it is held" } else { "" };
        write!(f, "{}{held}; {}", self.fact(), self.remedy())
    }
}
