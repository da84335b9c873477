//! The stage that makes the orders fit the credit limit, or the week's budget.

use std::borrow::Cow;

use rust_decimal::Decimal;

use super::catch_fault;
use super::orders::Orders;
use crate::inputs::Catalog;
use crate::planner::business::contract::Contract;
use crate::planner::funding::{self, Funding, Means};
use crate::planner::payments::{Ledger, Purchases, with_bundles_decided};
use crate::planner::units::words::counted;
use crate::problem::{Code, Finding, Problem};

pub struct FundingOutcome {
    pub funding: Funding,
    pub problems: Vec<Problem>,
}

/// With the ledger that it was made for, whose instalments it may have parted.
pub fn plan<'c>(
    catalog: &'c Catalog,
    orders: &Orders,
) -> (FundingOutcome, Option<Cow<'c, Ledger>>) {
    let (company, wanted) = (&catalog.company, orders.purchases(&catalog.company));
    let ledger = catalog.ledger().map(|inputs| &inputs.ledger);
    let uncut = |findings: Vec<Finding>| {
        (Funding::uncut(company, &wanted), ledger.map(Cow::Borrowed), findings)
    };
    let (funding, ledger, findings) = match company.rules.funds_orders() {
        false => uncut(Vec::new()),
        true => {
            let fund = || {
                let (funding, decided) = fund(catalog, ledger, &wanted, orders);
                (funding, decided, what_is_not_limited(catalog, orders))
            };
            catch_fault("the orders under the limit", fund, |fault| uncut(vec![fault.clone()]))
        }
    };
    let problems = findings.into_iter().map(Finding::about_no_record).collect();
    (FundingOutcome { funding, problems }, ledger)
}

/// Instalments that give up their discount for the orders fall due on other days, so the orders
/// are then funded again.
fn fund<'c>(
    catalog: &Catalog,
    ledger: Option<&'c Ledger>,
    wanted: &Purchases,
    orders: &Orders,
) -> (Funding, Option<Cow<'c, Ledger>>) {
    let cash_for = |contract: &Contract, amount: Decimal| {
        catalog.cash_for(&contract.supplier.id, amount, contract.currency).unwrap_or_default()
    };
    let (company, working_days) = (&catalog.company, catalog.working_days());
    let fund = |ledger: Option<&Ledger>| {
        funding::fund(
            Means { company, working_days, cash_for: &cash_for },
            ledger,
            wanted,
            &orders.proposals,
        )
    };
    let Some(ledger) = ledger.filter(|_| company.rules.limit_orders_by_cash) else {
        return (fund(None), ledger.map(Cow::Borrowed));
    };
    let mut ledger = with_bundles_decided(company, ledger, &wanted.placed());
    loop {
        let funding = fund(Some(&ledger));
        match with_bundles_decided(company, &ledger, &funding.purchases) {
            Cow::Owned(parted) if parted.invoices.len() > ledger.invoices.len() => {
                ledger = Cow::Owned(parted)
            }
            _ => return (funding, Some(ledger)),
        }
    }
}

fn what_is_not_limited(catalog: &Catalog, orders: &Orders) -> Vec<Finding> {
    let has_balance = catalog.ledger().is_some_and(|inputs| inputs.ledger.cash.balance.is_some());
    let messages = [
        (orders.unproposed > 0).then(|| {
            let items = counted(orders.unproposed as f64, "item");
            format!(
                "the orders of {items} were planned without limit_orders_by_cash or weekly_order_budget, and so cannot be cut; make a full run with the setting"
            )
        }),
        (catalog.company.rules.limit_orders_by_cash && !has_balance).then(|| {
            "limit_orders_by_cash is set, but there is no balance to hold the orders against; add today's to cash_balances".to_owned()
        }),
    ];
    messages
        .into_iter()
        .flatten()
        .map(|message| Finding::warning(Code::OrdersNotLimited, message))
        .collect()
}
