//! What is wrong with the inputs, and whom it concerns.

use std::cmp::Ordering;

use rust_decimal::Decimal;
use serde::Serialize;
use sqlx::postgres::PgDatabaseError;
use strum::{Display, EnumIter, IntoStaticStr};

use crate::planner::business::contract::Supplier;
use crate::planner::business::terms::TermsError;
use crate::planner::orders::caution::Caution;
use crate::planner::payments::{LedgerCaution, OpenInvoice};

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Display, IntoStaticStr,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Severity {
    /// The contract or invoice gets no advice.
    Error,
    Warning,
}

/// The kind of a finding. Users filter on these names, so none is renamed or removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Display, IntoStaticStr, EnumIter)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Code {
    // About a row.
    MissingValue,
    InvalidValue,
    UnusedValue,
    DuplicateRow,
    DuplicateContract,
    StrayRow,
    TooManyRows,
    MisspeltName,
    // About a row that is named and not there.
    UnknownItem,
    UnknownSupplier,
    UnknownTerms,
    NoExchangeRate,
    StaleExchangeRate,
    NoFinancialConditions,
    // About terms.
    AmbiguousTerms,
    UnreadableTerms,
    TermsReadFromId,
    PrepaymentUnknown,
    DiscountOutlastsTerms,
    FirstTierStartsLate,
    TiersFall,
    // About demand.
    NoDemand,
    StoppedSelling,
    ThinHistory,
    FeedStopped,
    FeedGap,
    UnusualSale,
    UnknownHistorySku,
    PeakLastYear,
    NegativeStock,
    // About an order.
    NoOrderableQuantity,
    NoHoldingCost,
    ZeroPrice,
    SellsBelowCost,
    NotWorthStocking,
    PriceBreakRises,
    OrderLastsTooLong,
    SafetyStockLastsTooLong,
    CapacityBelowDemand,
    DemandExceedsCapacity,
    SeveralOrdersDue,
    UnboundedStockEffect,
    OrderAfterContractEnds,
    SupplierClosed,
    BelowMinimumOrder,
    OutOfRange,
    // About the ledger.
    CashShort,
    PossibleDuplicate,
    OldInvoice,
    HeldDirectDebit,
    DoubtfulDiscount,
    UnusedCredit,
    StaleLedger,
    StaleCashBalance,
    NoCashBalance,
    EmptyLedger,
    // About us.
    InternalError,
}

/// By name, as the views sort them.
impl Ord for Code {
    fn cmp(&self, other: &Self) -> Ordering {
        <&str>::from(self).cmp(other.into())
    }
}

impl PartialOrd for Code {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The message names the record, the fact and the remedy.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Finding {
    pub severity: Severity,
    pub code: Code,
    pub message: String,
}

impl Finding {
    pub fn error(code: Code, message: String) -> Self {
        Self { severity: Severity::Error, code, message }
    }

    pub fn warning(code: Code, message: String) -> Self {
        Self { severity: Severity::Warning, code, message }
    }

    pub fn about(self, sku: &str, contract_id: &str, supplier: Option<&Supplier>) -> Problem {
        let stated = |id: &str| (!id.is_empty()).then(|| id.to_owned());
        Problem {
            sku: stated(sku),
            contract_id: stated(contract_id),
            supplier_id: supplier.and_then(|supplier| stated(&supplier.id)),
            supplier_name: supplier.and_then(|supplier| supplier.name.clone()),
            invoice_id: None,
            instalment_no: None,
            amount_at_stake: None,
            finding: self,
        }
    }

    pub fn about_no_record(self) -> Problem {
        self.about("", "", None)
    }

    pub fn about_invoice(
        self,
        id: &str,
        instalment_no: Option<u32>,
        supplier: &Supplier,
    ) -> Problem {
        Problem {
            invoice_id: (!id.is_empty()).then(|| id.to_owned()),
            instalment_no: instalment_no.map(u32::cast_signed),
            ..self.about("", "", Some(supplier))
        }
    }

    /// For a message that does not yet name the invoice.
    pub fn about_open(mut self, invoice: &OpenInvoice) -> Problem {
        self.message = format!("open_invoices, invoice_id {:?}: {}", invoice.id, self.message);
        let amount_at_stake = Some((invoice.open_amount * invoice.exchange_rate).abs().round_dp(2));
        Problem {
            amount_at_stake,
            ..self.about_invoice(&invoice.id, Some(invoice.instalment_no), &invoice.supplier)
        }
    }
}

impl From<&Caution> for Finding {
    fn from(caution: &Caution) -> Self {
        let severity = if caution.is_error() { Severity::Error } else { Severity::Warning };
        let code = match caution {
            Caution::NoDemand => Code::NoDemand,
            Caution::StoppedSelling { .. } => Code::StoppedSelling,
            Caution::ThinHistory { .. } => Code::ThinHistory,
            Caution::NoHoldingCost => Code::NoHoldingCost,
            Caution::ZeroPrice => Code::ZeroPrice,
            Caution::OrderLastsTooLong { .. } | Caution::SpoilsBetweenOrders { .. } => {
                Code::OrderLastsTooLong
            }
            Caution::SafetyStockLastsTooLong { .. } => Code::SafetyStockLastsTooLong,
            Caution::CapacityBelowDemand { .. } => Code::CapacityBelowDemand,
            Caution::DemandExceedsCapacity { .. } => Code::DemandExceedsCapacity,
            Caution::SeveralOrdersDue { .. } => Code::SeveralOrdersDue,
            Caution::UnboundedStockEffect => Code::UnboundedStockEffect,
            Caution::ClosedTooLong { .. } => Code::SupplierClosed,
            Caution::OrderAfterContractEnds { .. }
            | Caution::RepeatsGoElsewhere { .. }
            | Caution::RepeatsAfterContractEnds { .. } => Code::OrderAfterContractEnds,
            Caution::UnusualSale { .. } | Caution::UnusualReturn { .. } => Code::UnusualSale,
            Caution::PeakLastYear { .. } => Code::PeakLastYear,
            Caution::SellsBelowCost { .. } => Code::SellsBelowCost,
            Caution::NotWorthStocking { .. } => Code::NotWorthStocking,
            Caution::PriceBreakRises { .. } => Code::PriceBreakRises,
            Caution::BelowMinimumOrder { .. } => Code::BelowMinimumOrder,
            Caution::OutOfRange => Code::OutOfRange,
        };
        Self { severity, code, message: caution.to_string() }
    }
}

impl From<&LedgerCaution> for Finding {
    fn from(caution: &LedgerCaution) -> Self {
        let code = match caution {
            LedgerCaution::CashShort(_) => Code::CashShort,
            LedgerCaution::PossibleDuplicate { .. } => Code::PossibleDuplicate,
            LedgerCaution::PossibleDoublePayment { .. } => Code::PossibleDuplicate,
            LedgerCaution::HeldDirectDebit => Code::HeldDirectDebit,
            LedgerCaution::OldInvoice { .. } => Code::OldInvoice,
            LedgerCaution::UnusedCredit { .. } => Code::UnusedCredit,
            LedgerCaution::StaleLedger { .. } => Code::StaleLedger,
            LedgerCaution::StaleCashBalance { .. } | LedgerCaution::FlowsSinceBalance { .. } => {
                Code::StaleCashBalance
            }
            LedgerCaution::NoCashBalance => Code::NoCashBalance,
        };
        Self::warning(code, caution.to_string())
    }
}

impl From<TermsError> for Finding {
    fn from(error: TermsError) -> Self {
        let code = match error {
            TermsError::DiscountOutlastsTerms { .. } => Code::DiscountOutlastsTerms,
            TermsError::FirstTierStartsLate { .. } => Code::FirstTierStartsLate,
            TermsError::TiersFall { .. } => Code::TiersFall,
            TermsError::SharesDoNotAddUp { .. } => Code::InvalidValue,
        };
        Self::error(code, error.to_string())
    }
}

/// A finding about a contract, a SKU, an invoice, or the inputs as a whole.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Problem {
    #[serde(flatten)]
    pub finding: Finding,
    pub sku: Option<String>,
    pub contract_id: Option<String>,
    pub supplier_id: Option<String>,
    pub supplier_name: Option<String>,
    pub invoice_id: Option<String>,
    pub instalment_no: Option<i32>,
    /// The SKU's yearly purchases or the invoice's open amount, in the reporting currency. `None`
    /// where it is not known, or all is at stake.
    pub amount_at_stake: Option<Decimal>,
}

/// A mistake in how the program was called, as against a failure while it ran.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(pub String);

/// An error and its causes on one line, without those that only repeat the one before.
pub fn describe(error: &anyhow::Error) -> String {
    let mut line = String::new();
    for cause in error.chain().map(ToString::to_string) {
        if !line.contains(&cause) {
            line = if line.is_empty() { cause } else { format!("{line}: {cause}") };
        }
    }
    // sqlx adds the line of Postgres's own source code, which a user would look for in their file.
    let source_line = error.chain().find_map(|cause| {
        let error = cause.downcast_ref::<sqlx::Error>()?.as_database_error()?;
        error.try_downcast_ref::<PgDatabaseError>()?.line()
    });
    match source_line {
        Some(number) => line.replace(&format!(" at line {number}"), ""),
        None => line,
    }
}

#[cfg(test)]
mod tests {
    use strum::IntoEnumIterator;

    use super::*;

    #[test]
    fn the_docs_name_every_code() {
        let page = include_str!("../docs/outputs.md");
        let missing: Vec<Code> =
            Code::iter().filter(|code| !page.contains(&format!("`{code}`"))).collect();
        assert_eq!(missing, []);
    }
}
