//! Writing a ledger in a few lines, and reading its plan.

use itertools::Itertools;
use rust_decimal::Decimal;

use super::{Company, Planned};

/// With rates of 0, and no limit.
pub fn ledger(invoices: &str) -> Company {
    Company::default().with("open_invoices", invoices)
}

impl Company {
    pub fn conditions(self, rates_limit_and_reserve: &str) -> Self {
        let header =
            "valid_from,reporting_currency,deposit_rate,loan_rate,credit_limit,cash_reserve";
        self.with(
            "financial_conditions",
            &format!("{header}; 2020-01-01,EUR,{rates_limit_and_reserve}"),
        )
    }

    /// Known up to the end of April.
    pub fn cash(self, balance: &str, flows: &str) -> Self {
        self.with("cash_balances", &format!("day,balance; 2026-03-02,{balance}"))
            .with("cash_forecast", &format!("day,amount,label; 2026-04-30,0{flows}"))
    }

    pub fn terms(self) -> Self {
        self.with(
            "credit_terms",
            "terms_id,net_days,max_days_late,late_fee; skonto,30; tiers,30,30; penalty,30,0,40",
        )
        .with("credit_discounts", "terms_id,within_days,discount_share; skonto,10,0.02")
        .with("credit_interest", "terms_id,days_late,annual_rate; tiers,0,0.0365; penalty,0,0.1")
    }

    #[track_caller]
    pub fn gives(&self, expected: &[&str]) -> Planned {
        let planned = self.plan();
        let line = |row: &crate::results::InvoicePaymentRow| match row.pay_on {
            Some(day) => {
                format!("{} {} {} {}", row.invoice_id, row.action, day.format("%m-%d"), row.amount)
            }
            None => format!("{} {}", row.invoice_id, row.action),
        };
        assert_eq!(
            planned.payments.iter().map(line).sorted().collect_vec(),
            expected,
            "{:#?}",
            planned.problems.iter().map(|one| &one.finding.message).collect_vec()
        );
        planned
    }
}

impl Planned {
    pub fn explanation(&self, id: &str) -> &str {
        &self.payments.iter().find(|row| row.invoice_id == id).unwrap().explanation
    }

    /// Without the warnings that a ledger with no cash or conditions always gets.
    pub fn findings(&self) -> Vec<String> {
        let lines = self.problems.iter().map(|one| {
            format!("{} {}", one.finding.code, one.invoice_id.as_deref().unwrap_or("-"))
        });
        lines
            .filter(|line| {
                !["no_cash_balance -", "no_financial_conditions -"].contains(&line.as_str())
            })
            .sorted()
            .collect()
    }

    pub fn paid_on(&self, day: usize) -> Decimal {
        self.days[day].supplier_payments
    }
}

pub const PLAIN: &str = "invoice_id,supplier_id,open_amount,due_on";
