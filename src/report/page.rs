//! The report as one HTML page, with no script and no outside request. The template escapes all text.

use std::cmp::Reverse;

use askama::Template;
use itertools::Itertools;
use rust_decimal::Decimal;

use super::charts::{BalanceChart, CashChart, CurveChart, ServiceChart};
use super::curve::Curve;
use super::payments::{Transfer, worded};
use super::replay::{ReplayReport, Subject};
use super::{BASELINE, assumptions, plain, whole};
use crate::store::overview::{Opportunity, Overview};

/// Each currency has its own chart, since amounts in different ones do not add up.
const MOST_CASH_CHARTS: usize = 8;

const MOST_TRANSFERS: usize = 15;

/// A transfer may pay hundreds of invoices.
const LONGEST_REMITTANCE: usize = 240;

#[derive(Template)]
#[template(path = "page.html", config = "src/report/askama.toml")]
struct Page<'a> {
    overview: &'a Overview,
    currency: &'a str,
    /// The largest of the next payment run, and how many more it has.
    transfers: Vec<Transfer<'a>>,
    more_transfers: usize,
    balance: Option<BalanceChart>,
    cash: Vec<CashChart>,
    other_currencies: String,
    opportunities: Vec<(&'a Opportunity, Option<CurveChart>)>,
}

#[derive(Template)]
#[template(path = "replay.html", config = "src/report/askama.toml")]
struct ReplayPage<'a> {
    report: &'a ReplayReport,
    chart: ServiceChart,
}

pub fn render_replay(report: &ReplayReport) -> askama::Result<String> {
    ReplayPage { report, chart: ServiceChart::new(report) }.render()
}

/// `curves` has one entry for each of the overview's opportunities.
pub fn render(overview: &Overview, curves: &[Option<Curve>]) -> askama::Result<String> {
    let currency = overview.totals.currency.as_str();
    let by_currency = overview.cash.chunk_by(|a, b| a.currency == b.currency);
    let mut by_currency = by_currency.sorted_by_key(|weeks| weeks[0].currency != currency);
    let mut transfers = overview.payment_run.iter().flat_map(|run| run.transfers()).collect_vec();
    transfers.sort_by_key(|transfer| (transfer.currency != currency, Reverse(transfer.amount)));
    let page = Page {
        overview,
        currency,
        more_transfers: transfers.drain(transfers.len().min(MOST_TRANSFERS)..).count(),
        transfers,
        balance: overview.payment_run.as_ref().and_then(BalanceChart::new),
        cash: by_currency.by_ref().take(MOST_CASH_CHARTS).map(CashChart::new).collect(),
        other_currencies: by_currency.map(|weeks| &weeks[0].currency).join(", "),
        opportunities: overview
            .opportunities
            .iter()
            .zip(curves.iter().map(|curve| curve.as_ref().map(CurveChart::new)))
            .collect(),
    };
    page.render()
}

impl Page<'_> {
    fn share_of_spend(&self, amount: &Decimal) -> Decimal {
        (amount * Decimal::ONE_HUNDRED)
            .checked_div(self.overview.totals.spend)
            .unwrap_or_default()
            .round_dp(1)
    }

    fn assumed(&self) -> Option<String> {
        assumptions(
            self.overview.totals.on_assumed_payment,
            self.overview.totals.on_assumed_quantity,
        )
    }

    fn amount(&self, transfer: &Transfer) -> String {
        worded(transfer.amount, transfer.currency)
    }

    fn remittance(&self, Transfer { remittance, invoice_count, .. }: &Transfer) -> String {
        if remittance.len() <= LONGEST_REMITTANCE {
            return remittance.clone();
        }
        let start = &remittance[..remittance.floor_char_boundary(LONGEST_REMITTANCE)];
        format!(
            "{}; … ({invoice_count} invoices in all)",
            start.rsplit_once("; ").map_or(start, |(lines, _)| lines)
        )
    }

    fn whole(&self, amount: &(impl Into<Decimal> + Copy)) -> String {
        whole(*amount)
    }
}
