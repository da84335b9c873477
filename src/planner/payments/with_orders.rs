//! The account once the orders are paid too, and whether it can bear that.

use std::fmt::{self, Display, Formatter};

use chrono::NaiveDate;
use itertools::{Itertools, izip};
use rust_decimal::Decimal;

use super::books::Books;
use super::purchases::Purchases;
use super::schedule::Schedule;
use super::shortage::Need;
use crate::planner::units::money::Currency;

/// The account's positions over the horizon.
pub struct WithOrders {
    pub positions: Vec<Decimal>,
    without: Vec<Decimal>,
    /// If the orders had not been cut for the limit.
    pub uncut: Option<Vec<Decimal>>,
}

/// The days on which orders take the account past its limit, or further past it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Excess {
    first_on: NaiveDate,
    deepest: Need,
    currency: Currency,
    are_orders_limited: bool,
}

impl WithOrders {
    pub fn of(books: &Books, schedule: &Schedule, purchases: &Purchases) -> Self {
        let ordered = books.by_day(purchases.committed.iter().chain(purchases.new_flows()));
        let positions_if = |more: &mut dyn Iterator<Item = Decimal>| {
            let paid = schedule.paid.iter().zip(more).map(|(paid, more)| paid + more);
            books.account.positions(&paid.collect_vec())
        };
        if books.company.rules.counts_orders() {
            let without = positions_if(&mut ordered.iter().map(|amount| -amount));
            let uncut = purchases
                .uncut
                .as_ref()
                .filter(|_| books.company.rules.limit_orders_by_cash)
                .map(|uncut| {
                    let days =
                        books.by_day(uncut).into_iter().zip(books.by_day(purchases.new_flows()));
                    positions_if(&mut days.map(|(uncut, funded)| uncut - funded))
                });
            return Self { positions: schedule.positions.clone(), without, uncut };
        }
        // The rows that can wait stand for the same purchases, so only the larger sum counts.
        let waiting = books.ledger.cash.forecast.iter().filter(|flow| flow.can_wait);
        let waiting = books.by_day(waiting.map(|flow| (&flow.day, &flow.amount)));
        let mut more =
            ordered.iter().zip(waiting).scan(Decimal::ZERO, |sum, (ordered, waiting)| {
                let before = (*sum).max(Decimal::ZERO);
                *sum += ordered + waiting;
                Some((*sum).max(Decimal::ZERO) - before)
            });
        Self {
            positions: positions_if(&mut more),
            without: schedule.positions.clone(),
            uncut: None,
        }
    }

    pub fn excess(&self, books: &Books) -> Option<Excess> {
        let currency = books.company.currency;
        let days =
            izip!(0..books.horizon_days(), &books.account.limits, &self.positions, &self.without);
        let needs = days.filter_map(|(day, limit, &with, &without)| {
            let amount = -(*limit)? - with;
            (currency.round(amount.min(without - with)) > Decimal::ZERO)
                .then(|| Need { day: books.timeline.day(day), amount: currency.round(amount) })
        });
        let needs = needs.collect_vec();
        let deepest = *needs.iter().rev().max_by_key(|need| need.amount)?;
        Some(Excess {
            first_on: needs[0].day,
            deepest,
            currency,
            are_orders_limited: books.company.rules.limit_orders_by_cash,
        })
    }
}

impl Display for Excess {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { first_on, deepest, currency, are_orders_limited } = *self;
        let remedy = match are_orders_limited {
            true => {
                "No cut in new orders was found that keeps it. Find that much more cash or credit, or put off open orders."
            }
            false => {
                "Find that much more cash or credit, or set limit_orders_by_cash. If cash_forecast has these purchases already, mark its rows with can_wait."
            }
        };
        write!(
            f,
            "With the orders paid, the account passes its limit on {first_on}, and by as much as {} on {}. {remedy}",
            currency.worded(deepest.amount),
            deepest.day
        )
    }
}
