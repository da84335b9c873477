//! What a person should look at in one row of the ledger.

use chrono::NaiveDate;
use rust_decimal::Decimal;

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
}

impl Doubt {
    /// Whether the row is not paid until someone has looked.
    pub fn holds(&self) -> bool {
        matches!(
            self,
            Self::Old { .. } | Self::MoreThanInvoiced { .. } | Self::DiscountLeftOpen { .. }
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
        }
    }
}

impl std::fmt::Display for Doubt {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let held = if self.holds() { ", so it is held" } else { "" };
        write!(f, "{}{held}; {}", self.fact(), self.remedy())
    }
}
