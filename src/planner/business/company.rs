//! What holds for every SKU of one run.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};
use strum::{Display, EnumString, IntoStaticStr};

use super::funding::Funding;
use super::terms::Calendar;
use crate::planner::units::money::Currency;

#[derive(Clone, Debug)]
pub struct Company {
    pub as_of: NaiveDate,
    pub currency: Currency,
    pub funding: Funding,
    pub calendar: Calendar,
    pub rules: Rules,
}

/// The settings that the planner reads. Each is declared `in Rules` in `settings.rs`.
#[derive(Clone, Copy, Debug)]
pub struct Rules {
    pub valuation: Valuation,
    pub sourcing_view: SourcingView,
    pub service_level: f64,
    pub shortage_cost_share: f64,
    pub lost_sales: bool,
    pub max_order_interval_days: u32,
    pub order_horizon_days: u32,
    pub allow_late: bool,
    pub min_late_gain: f64,
    pub sweep_interval_days: u32,
    pub min_loan: f64,
    pub cash_horizon_days: u32,
    pub transfer_days: u32,
    pub transfer_bank_days: u32,
    pub transfer_text_length: u32,
    pub max_overdue_days: u32,
    pub min_review_value: f64,
    pub receipt_delay_days: u32,
    pub fair_deferral: bool,
    pub count_planned_orders: bool,
    pub limit_orders_by_cash: bool,
    pub weekly_order_budget: f64,
}

impl Rules {
    /// Whether the balance of the payment plan has what orders will pay.
    pub fn counts_orders(&self) -> bool {
        self.count_planned_orders || self.limit_orders_by_cash
    }

    /// Whether the SKUs' lines are only proposals, until one plan has funded them.
    pub fn funds_orders(&self) -> bool {
        self.limit_orders_by_cash || self.weekly_order_budget > 0.0
    }

    /// No part payment or repayment is smaller, in the reporting currency.
    pub fn least_part(&self) -> f64 {
        self.min_loan / 10.0
    }
}

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Display, EnumString, IntoStaticStr,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case", parse_err_ty = String, parse_err_fn = unknown_valuation)]
pub enum Valuation {
    /// Every cash flow discounted, with compound interest.
    PresentValue,
    /// Chapter IV's cost per year, with simple interest.
    AverageCost,
}

/// Whose costs count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, EnumString)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case", parse_err_ty = String, parse_err_fn = unknown_view)]
pub enum SourcingView {
    Buyer,
    Joint,
}

fn unknown_valuation(_: &str) -> String {
    "use present_value or average_cost".to_owned()
}

fn unknown_view(_: &str) -> String {
    "use buyer or joint".to_owned()
}
