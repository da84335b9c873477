//! What is wrong with the inputs, and whom it concerns.

use serde::Serialize;
use strum::{Display, IntoStaticStr};

use crate::planner::caution::Caution;
use crate::planner::contract::Supplier;
use crate::planner::terms::TermsError;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Display, IntoStaticStr)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Severity {
    /// The contract gets no advice.
    Error,
    Warning,
}

/// The message names the record, the fact and the remedy.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Finding {
    pub severity: Severity,
    pub code: &'static str,
    pub message: String,
}

impl Finding {
    pub fn error(code: &'static str, message: String) -> Self {
        Self { severity: Severity::Error, code, message }
    }

    pub fn warning(code: &'static str, message: String) -> Self {
        Self { severity: Severity::Warning, code, message }
    }

    pub fn about(self, sku: &str, contract_id: &str, supplier: Option<&Supplier>) -> Problem {
        let stated = |id: &str| (!id.is_empty()).then(|| id.to_owned());
        Problem {
            sku: stated(sku),
            contract_id: stated(contract_id),
            supplier_id: supplier.and_then(|supplier| stated(&supplier.id)),
            supplier_name: supplier.and_then(|supplier| supplier.name.clone()),
            finding: self,
        }
    }
}

impl From<&Caution> for Finding {
    fn from(caution: &Caution) -> Self {
        let severity = if caution.is_error() { Severity::Error } else { Severity::Warning };
        Self { severity, code: caution.into(), message: caution.to_string() }
    }
}

impl From<TermsError> for Finding {
    fn from(error: TermsError) -> Self {
        Self::error((&error).into(), error.to_string())
    }
}

/// A finding about a contract, a SKU, or the inputs as a whole.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Problem {
    #[serde(flatten)]
    pub finding: Finding,
    pub sku: Option<String>,
    pub contract_id: Option<String>,
    pub supplier_id: Option<String>,
    pub supplier_name: Option<String>,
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
    line
}
