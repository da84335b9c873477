//! The cash that debts leave for new orders.

use chrono::NaiveDate;
use foldhash::HashMap;
use itertools::Itertools;
use rust_decimal::Decimal;

use super::books::Books;
use super::cash::Flow;
use super::key::InvoiceKey;
use super::ledger::Ledger;
use super::obligation::{Choice, Obligation};
use super::purchases::Purchases;
use super::queue;
use super::schedule::Schedule;
use super::stages::penalty;
use crate::planner::business::company::Company;
use crate::planner::units::money::to_float;

/// The books with no new order in them, and with each invoice's last day settled.
pub struct Room<'a>(Books<'a>);

/// One way to pay an invoice, in the reporting currency.
#[derive(Clone, Copy, Debug)]
pub struct InvoiceWay {
    /// From the as-of date.
    pub day: i32,
    pub cash: f64,
    /// What it must gain, for the goodwill that it costs.
    pub penalty: f64,
}

/// The books that a plan is made from.
pub fn settled<'a>(company: &'a Company, ledger: &'a Ledger, purchases: &Purchases) -> Books<'a> {
    match company.rules.limit_orders_by_cash {
        true => Room::new(company, ledger, purchases).with_orders(purchases),
        false => queue::settled(Books::open(company, ledger, purchases)),
    }
}

impl<'a> Room<'a> {
    pub fn new(company: &'a Company, ledger: &'a Ledger, purchases: &Purchases) -> Self {
        let mut books = queue::settled(Books::open(company, ledger, &purchases.placed()));
        if !company.rules.fair_deferral {
            // Without a queue, it is the search that says who waits.
            let schedule = Schedule::best(&books);
            let open = books.obligations.iter().zip(&schedule.payments).map(|(one, payments)| {
                let is_no_later = |&(choice, day): &(Choice, NaiveDate)| {
                    choice != Choice::Overdue || day <= payments[0].pay_on
                };
                let end = one.open.start + books.choices(one).take_while(is_no_later).count();
                if payments[0].choice == Choice::Overdue {
                    end - 1..end
                } else {
                    one.open.start..end
                }
            });
            let open = open.collect_vec();
            books.obligations.iter_mut().zip(open).for_each(|(one, open)| one.open = open);
            books.least_overdue = Some(schedule.least_overdue);
        }
        Self(books)
    }

    pub fn has_limit(&self) -> bool {
        self.0.account.has_limit()
    }

    /// For each invoice, those that make it no more overdue.
    pub fn ways(&self) -> Vec<Vec<InvoiceWay>> {
        let ways = |one| self.0.choices(one).map(|choice| self.way(one, choice)).collect();
        self.0.obligations.iter().map(ways).collect()
    }

    /// For each day of the horizon, what is left above the limit if each invoice takes its chosen way.
    pub fn spare(&self, purchases: &Purchases, chosen: &[usize]) -> Vec<Option<Decimal>> {
        let account = &self.0.account;
        let positions = self.positions(purchases, self.0.paid_by(chosen));
        let spare = |day: usize| {
            let margin = account.margin_floor.filter(|&(on, _)| on == day).map(|(_, floor)| floor);
            Some(positions[day] - account.limits[day].map(|limit| -limit).max(margin)?)
        };
        (0..self.0.horizon_days()).map(spare).collect()
    }

    /// The yearly rate that the account bears on each day of the horizon.
    pub fn rates(&self, purchases: &Purchases) -> Vec<f64> {
        let positions = self.positions(purchases, self.0.paid_last());
        let positions = &positions[..self.0.horizon_days()];
        positions.iter().map(|&position| to_float(self.0.account.rate(position))).collect()
    }

    /// What it takes to pay for all `purchases`, and each invoice in time and at its least `cost`.
    pub fn credit_needed(
        &self,
        purchases: &Purchases,
        cost: impl Fn(InvoiceWay) -> f64,
    ) -> Decimal {
        let Books { account, timeline, company, .. } = &self.0;
        let paid = self.0.paid(|_, one| {
            let cost = |&choice: &(Choice, NaiveDate)| cost(self.way(one, choice));
            let best = one.choices(timeline, false).min_by(|a, b| cost(a).total_cmp(&cost(b)));
            best.map(|choice| one.payment(choice, one.principal))
        });
        let need = account.furthest_past_limit(&self.positions(purchases, paid));
        company.currency.round_up(need.map_or(Decimal::ZERO, |(_, amount)| amount))
    }

    /// The day of each invoice whose chosen way is not its last.
    pub fn paid_early(&self, chosen: &[usize]) -> HashMap<InvoiceKey, NaiveDate> {
        let days = self.0.obligations.iter().zip(chosen).filter_map(|(one, &way)| {
            let ((_, day), _) = self.0.choices(one).skip(way).next_tuple()?;
            Some((one.invoice.key.clone(), day))
        });
        days.collect()
    }

    /// The largest that takes the account to its low on a day.
    pub fn outflow_before(&self, day: NaiveDate) -> Option<&Flow> {
        let outflows = self.0.ledger.cash.outflows_before(day);
        outflows.filter(|flow| !flow.can_wait).min_by_key(|flow| flow.amount)
    }

    fn way(&self, one: &Obligation, (choice, day): (Choice, NaiveDate)) -> InvoiceWay {
        InvoiceWay {
            day: self.0.timeline.index(day) as i32,
            cash: to_float(self.0.cash(one, &one.payment((choice, day), one.principal))),
            penalty: if choice.is_late() { penalty(&self.0, one) } else { 0.0 },
        }
    }

    fn positions(&self, purchases: &Purchases, paid: Vec<Decimal>) -> Vec<Decimal> {
        let ordered = self.0.by_day(purchases.new_flows());
        let paid = paid.into_iter().zip(ordered).map(|(paid, ordered)| paid + ordered);
        self.0.account.positions(&paid.collect_vec())
    }

    /// The search takes it that the invoices' last ways keep the floor. Where the orders have spent
    /// a discount, the way that earns it becomes the last.
    fn with_orders(self, purchases: &Purchases) -> Books<'a> {
        let Self(mut books) = self;
        let ordered = books.by_day(purchases.new_flows());
        let account = &mut books.account;
        account.flows.iter_mut().zip(ordered).for_each(|(flow, ordered)| *flow -= ordered);
        let floors = account.floors.iter_mut().zip(&account.limits);
        floors.for_each(|(floor, limit)| *floor = limit.map(|limit| -limit));
        if !books.account.breaches(&books.account.positions(&books.paid_last())).is_empty() {
            for index in 0..books.obligations.len() {
                let one = &books.obligations[index];
                let Some(&last) = purchases.paid_early.get(&one.invoice.key) else { continue };
                let count = books.choices(one).take_while(|&(_, day)| day <= last).count();
                books.obligations[index].open.end = one.open.start + count.max(1);
            }
        }
        books.account.give_way_to(&books.paid_last());
        books
    }
}
