//! The account under the plan, for each day of the horizon.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::books::Books;
use super::purchases::{OrderPayments, Purchases};
use super::schedule::Schedule;
use super::with_orders::WithOrders;

/// In the reporting currency.
#[derive(Clone, Copy, Debug)]
pub struct CashDay {
    pub day: NaiveDate,
    pub other_flows: Decimal,
    pub supplier_payments: Decimal,
    pub planned_order_payments: Decimal,
    pub committed_payments: Decimal,
    pub lost_receipts: Decimal,
    /// `None` with no balance on file.
    pub close: Option<Close>,
}

/// The end of a day. Its balance is that of the day before plus the day's movements, to the cent.
#[derive(Clone, Copy, Debug)]
pub struct Close {
    /// Negative where it is paid.
    pub interest: Decimal,
    pub balance: Decimal,
    pub credit_drawn: Decimal,
    /// `None` for no limit.
    pub headroom: Option<Decimal>,
    pub balance_with_orders: Decimal,
    /// `None` if no order is cut for the limit.
    pub balance_without_cuts: Option<Decimal>,
}

pub fn cash_plan(
    books: &Books,
    schedule: &Schedule,
    purchases: &Purchases,
    with_orders: &WithOrders,
) -> Vec<CashDay> {
    let Books { company, ledger, account, .. } = books;
    let round = |amount| company.currency.round(amount);
    let mut before = account.opening;
    let cash_day = |index: usize| {
        let (day, position) = (books.timeline.day(index), round(schedule.positions[index]));
        let (other_flows, supplier_payments) =
            (round(account.flows[index]), round(schedule.paid[index]));
        let of_day =
            |payments: &OrderPayments| round(payments.get(&day).copied().unwrap_or_default());
        let interest = round(
            position - std::mem::replace(&mut before, position) - other_flows + supplier_payments,
        );
        let balance_of =
            |positions: &[Decimal]| round(round(positions[index]) + ledger.cash.reserve);
        let close = ledger.cash.balance.map(|_| Close {
            interest,
            balance: balance_of(&schedule.positions),
            credit_drawn: round(position.min(Decimal::ZERO).abs()),
            headroom: account.limits[index].map(|limit| round(position + limit)),
            balance_with_orders: balance_of(&with_orders.positions),
            balance_without_cuts: with_orders.uncut.as_deref().map(balance_of),
        });
        CashDay {
            day,
            other_flows,
            supplier_payments,
            planned_order_payments: of_day(&purchases.planned),
            committed_payments: of_day(&purchases.committed),
            lost_receipts: of_day(&purchases.lost_receipts),
            close,
        }
    };
    (0..books.horizon_days()).map(cash_day).collect()
}
