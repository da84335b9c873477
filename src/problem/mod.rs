//! What is wrong with the inputs, and whom it concerns.

mod code;
mod failure;

use rust_decimal::Decimal;
use serde::Serialize;
use strum::{Display, IntoStaticStr};

pub use self::code::Code;
pub use self::failure::{Usage, describe};
use crate::planner::business::contract::Supplier;
use crate::planner::business::terms::TermsError;
use crate::planner::orders::caution::Caution;
use crate::planner::payments::{Doubt, InvoiceKey, LedgerCaution, OpenInvoice};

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
        let InvoiceKey { id, instalment_no, supplier_id } = &invoice.key;
        self.message = format!("open_invoices, invoice_id {id:?}: {}", self.message);
        let amount_at_stake = Some((invoice.open_amount * invoice.exchange_rate).abs().round_dp(2));
        let name = invoice.supplier_name.as_deref().map(str::to_owned);
        let supplier = Supplier { id: supplier_id.to_string(), name };
        Problem { amount_at_stake, ..self.about_invoice(id, Some(*instalment_no), &supplier) }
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
            Caution::MinimumAboveMaxStock { .. } => Code::MinimumAboveMaxStock,
            Caution::ZeroPrice => Code::ZeroPrice,
            Caution::DoubtfulPrice { .. } => Code::DoubtfulPrice,
            Caution::OrderLastsTooLong { .. } | Caution::SpoilsBetweenOrders { .. } => {
                Code::OrderLastsTooLong
            }
            Caution::SafetyStockLastsTooLong { .. } => Code::SafetyStockLastsTooLong,
            Caution::CapacityBelowDemand { .. } => Code::CapacityBelowDemand,
            Caution::DemandExceedsCapacity { .. } => Code::DemandExceedsCapacity,
            Caution::SeveralOrdersDue { .. } => Code::SeveralOrdersDue,
            Caution::StockOutAhead(_) => Code::StockOutAhead,
            Caution::StockWillExpire { .. } | Caution::OrderWillExpire { .. } => {
                Code::StockWillExpire
            }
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
            LedgerCaution::OrdersExceedCash(_) => Code::OrdersExceedCash,
            LedgerCaution::PossibleDoublePayment(_) => Code::PossibleDuplicate,
            LedgerCaution::ReceiptMargin(_) => Code::ReceiptMargin,
            LedgerCaution::PromiseNotKept { .. } => Code::PromiseNotKept,
            LedgerCaution::ForecastRunOut { .. } => Code::StaleCashForecast,
            LedgerCaution::HeldDirectDebit => Code::HeldDirectDebit,
            LedgerCaution::Doubt(doubt) => doubt.into(),
            LedgerCaution::UnusedCredit { .. } => Code::UnusedCredit,
            LedgerCaution::UnappliedPrepayment { .. } => Code::UnappliedPrepayment,
            LedgerCaution::StaleLedger { .. } => Code::StaleLedger,
            LedgerCaution::StaleCashBalance { .. } | LedgerCaution::FlowsSinceBalance { .. } => {
                Code::StaleCashBalance
            }
            LedgerCaution::NoCashBalance => Code::NoCashBalance,
        };
        Self::warning(code, caution.to_string())
    }
}

impl From<&Doubt> for Code {
    fn from(doubt: &Doubt) -> Self {
        match doubt {
            Doubt::Old { .. } => Self::OldInvoice,
            Doubt::MoreThanInvoiced { .. } => Self::DoubtfulAmount,
            Doubt::DiscountLeftOpen { .. } => Self::DiscountLeftOpen,
            Doubt::LargeDiscount { .. } => Self::DoubtfulDiscount,
            Doubt::DueBeforeIssued { .. } | Doubt::FarAhead { .. } => Self::DoubtfulDate,
            Doubt::ProbablyLeft { .. } => Self::ProbablyLeft,
            Doubt::Copy { .. } => Self::PossibleDuplicate,
            Doubt::Similar { .. } => Self::SimilarInvoice,
            Doubt::AlreadyPaid { .. } => Self::AlreadyPaid,
            Doubt::SentButOpen { .. } => Self::SentButOpen,
            Doubt::AdvisedButOpen { .. } | Doubt::BackAgain { .. } => Self::AdvisedButOpen,
            Doubt::Changed { .. } => Self::InvoiceChanged,
        }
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
