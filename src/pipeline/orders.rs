//! What the account must know of all SKUs' orders, whichever run planned them.

use std::collections::BTreeMap;
use std::sync::Arc;

use chrono::{NaiveDate, Weekday};
use rust_decimal::Decimal;

use super::{Digest, Outcome, SkuOutcome};
use crate::inputs::Catalog;
use crate::planner::business::company::Company;
use crate::planner::funding::Stored;
use crate::planner::orders::cash::{CashForecast, forecast_end};
use crate::planner::orders::proposal;
use crate::planner::payments::Purchases;
use crate::planner::units::money::Currency;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum PaidFor {
    Committed,
    Planned,
    /// A part of what is planned.
    Listed,
}

/// What orders pay one supplier, without VAT.
#[derive(Clone, Debug)]
pub struct OrderPayment {
    pub paid_for: PaidFor,
    pub supplier_id: String,
    pub currency: Currency,
    /// `None` for every week, as where the stock, and so the timing, is unknown.
    pub pay_on: Option<NaiveDate>,
    pub amount: Decimal,
}

/// Of the SKUs that a run does not plan itself.
#[derive(Clone, Debug, Default)]
pub struct StoredOrders {
    pub payments: Vec<OrderPayment>,
    pub proposals: Vec<Stored>,
    /// How many have lines, and were planned with no proposal.
    pub unproposed: i64,
}

#[derive(Debug, Default)]
pub struct Orders {
    /// In the reporting currency, with VAT, and not rounded, so that every scope gets the same sums.
    cash: BTreeMap<(PaidFor, Option<NaiveDate>), Decimal>,
    pub proposals: Vec<Stored>,
    pub unproposed: i64,
}

impl Orders {
    pub fn stored(catalog: &Catalog, stored: StoredOrders) -> Self {
        let mut orders =
            Self { proposals: stored.proposals, unproposed: stored.unproposed, ..Self::default() };
        for OrderPayment { paid_for, supplier_id, currency, pay_on, amount } in stored.payments {
            orders.add(paid_for, pay_on, catalog.cash_for(&supplier_id, amount, currency));
        }
        orders
    }

    fn of(catalog: &Catalog, outcome: &SkuOutcome) -> Self {
        let stored =
            |bytes| Stored { sku: outcome.sku.to_owned(), version: proposal::VERSION, bytes };
        let mut orders = Self {
            proposals: outcome.proposal.clone().map(stored).into_iter().collect(),
            ..Self::default()
        };
        for one in &outcome.commitments {
            let cash = catalog.cash_for(&one.supplier_id, one.amount, one.currency);
            orders.add(PaidFor::Committed, Some(one.pay_on), cash);
        }
        for (lot, dated) in outcome.next_order.iter().flat_map(|order| order.all_lots()) {
            let cash =
                |amount| catalog.cash_for(&lot.contract.supplier.id, amount, lot.contract.currency);
            match &dated.cash {
                CashForecast::Steady(weekly) => {
                    orders.add(PaidFor::Planned, None, cash(weekly.supplier_payments));
                }
                CashForecast::Dated(days) => days.iter().for_each(|(&day, moved)| {
                    orders.add(PaidFor::Planned, Some(day), cash(moved.supplier_payments));
                }),
            }
            for (day, amount) in dated.lines.iter().flat_map(|line| line.paid(&catalog.company)) {
                orders.add(PaidFor::Listed, Some(day), cash(amount));
            }
        }
        orders
    }

    fn add(&mut self, paid_for: PaidFor, pay_on: Option<NaiveDate>, cash: Option<Decimal>) {
        *self.cash.entry((paid_for, pay_on)).or_default() += cash.unwrap_or_default();
    }

    pub fn join(&mut self, other: Self) {
        self.proposals.extend(other.proposals);
        self.unproposed += other.unproposed;
        for ((paid_for, pay_on), cash) in other.cash {
            self.add(paid_for, pay_on, Some(cash));
        }
    }

    /// A weekly amount falls on the week's first payment day that is still to come.
    pub fn purchases(&self, company: &Company) -> Purchases {
        let (as_of, end) = (company.as_of, forecast_end(company));
        let mondays =
            as_of.week(Weekday::Mon).first_day().iter_weeks().take_while(|&day| day < end);
        let weeks: Vec<_> =
            mondays.map(|day| company.calendar.first_from(as_of.max(day))).collect();
        let by_day = |wanted| {
            let mut by_day = BTreeMap::<_, Decimal>::new();
            for ((_, pay_on), cash) in self.cash.iter().filter(|((kind, _), _)| *kind == wanted) {
                for &day in pay_on.as_ref().map_or(&weeks[..], std::slice::from_ref) {
                    *by_day.entry(day).or_default() += cash;
                }
            }
            by_day.into_iter().map(|(day, cash)| (day, company.currency.round(cash))).collect()
        };
        Purchases {
            committed: by_day(PaidFor::Committed),
            planned: by_day(PaidFor::Planned),
            listed: by_day(PaidFor::Listed),
            ..Purchases::default()
        }
    }
}

/// A caller's digest, beside which the pipeline keeps each SKU's orders if it plans the account.
pub struct WithOrders<D>(pub Arc<D>);

impl<D: Digest> Digest for WithOrders<D> {
    type Part = (D::Part, Orders);

    fn of(&self, catalog: &Catalog, outcome: Outcome) -> Self::Part {
        let orders = match outcome {
            Outcome::Sku(sku) if catalog.plans_account() => Orders::of(catalog, sku),
            _ => Orders::default(),
        };
        (self.0.of(catalog, outcome), orders)
    }

    fn join((earlier, mut orders): Self::Part, (later, more): Self::Part) -> Self::Part {
        orders.join(more);
        (D::join(earlier, later), orders)
    }

    fn former_skus(&self) -> impl Iterator<Item = &str> {
        self.0.former_skus()
    }
}
