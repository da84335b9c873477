//! All that is settled before any choice is made: what is to be paid, and from what account.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::account::Account;
use super::credits::SetOffs;
use super::ledger::Ledger;
use super::obligation::{InvoicePayment, Obligation};
use super::outgoings::outgoings;
use super::screening::{HeldFor, Standing};
use super::timeline::Timeline;
use crate::planner::business::company::Company;

/// What planned orders will pay their suppliers on each day, in the reporting currency.
pub type OrderPayments = BTreeMap<NaiveDate, Decimal>;

pub struct Books<'a> {
    pub company: &'a Company,
    pub ledger: &'a Ledger,
    /// One for each invoice.
    pub standings: Vec<Standing>,
    pub set_offs: SetOffs,
    pub timeline: Timeline,
    /// In the ledger's order.
    pub obligations: Vec<Obligation<'a>>,
    pub account: Account,
}

impl<'a> Books<'a> {
    /// `fixed_orders` are paid whatever happens, like the forecast's flows.
    pub fn open(company: &'a Company, ledger: &'a Ledger, fixed_orders: &OrderPayments) -> Self {
        let Ledger { invoices, cash, .. } = ledger;
        let mut standings: Vec<_> = invoices.iter().map(Standing::of).collect();
        let set_offs = SetOffs::new(company, invoices, &standings);
        for (place, note) in invoices.iter().enumerate() {
            let is_unused = standings[place] == Standing::Credit && set_offs.total(place).is_zero();
            if is_unused && note.is_held_on(company.as_of) {
                standings[place] = Standing::Held(HeldFor::Release);
            }
        }
        let to_pay = || {
            let payable = invoices
                .iter()
                .enumerate()
                .filter(|&(place, _)| standings[place] == Standing::Payable);
            payable.filter(|&(place, invoice)| set_offs.total(place) < invoice.owed())
        };
        let furthest = to_pay().filter_map(|(_, invoice)| Obligation::furthest_day(invoice)).max();
        let timeline = Timeline::new(company, cash, furthest.unwrap_or(company.as_of));
        let obligations: Vec<Obligation> = to_pay()
            .map(|(place, invoice)| {
                Obligation::new(invoice, place, set_offs.total(place), &timeline, company)
            })
            .collect();

        let final_day = obligations
            .iter()
            .map(|one| one.last_allowed_day)
            .fold(timeline.first_past_horizon(), Ord::max);
        let mut flows = vec![Decimal::ZERO; timeline.index(final_day) + 1];
        let leaving =
            outgoings(company, ledger, &standings).into_iter().map(|(day, cash)| (day, -cash));
        let orders = fixed_orders.range(company.as_of..).map(|(&day, &amount)| (day, -amount));
        for (day, amount) in
            cash.forecast.iter().map(|flow| (flow.day, flow.amount)).chain(leaving).chain(orders)
        {
            if let Some(flow) = flows.get_mut(timeline.index(day)) {
                *flow += amount;
            }
        }
        let account = Account::new(cash, flows, timeline.index(timeline.horizon));
        Self { company, ledger, standings, set_offs, timeline, obligations, account }
    }

    /// What a payment takes from the account.
    pub fn cash(&self, obligation: &Obligation, payment: &InvoicePayment) -> Decimal {
        obligation.invoice.cash(payment.amount(), self.company.currency)
    }

    /// The total of each day, if each obligation gets the payments that `of` gives it.
    pub fn paid<P: IntoIterator<Item = InvoicePayment>>(
        &self,
        of: impl Fn(usize, &Obligation) -> P,
    ) -> Vec<Decimal> {
        let mut paid = vec![Decimal::ZERO; self.account.flows.len()];
        for (index, obligation) in self.obligations.iter().enumerate() {
            for payment in of(index, obligation) {
                paid[self.timeline.index(payment.pay_on)] += self.cash(obligation, &payment);
            }
        }
        paid
    }

    /// If every invoice is paid when due, with no discount and no limit. Gains count from here.
    pub fn usual_positions(&self) -> Vec<Decimal> {
        self.account.positions(&self.paid(|_, obligation| [obligation.usual_payment()]))
    }

    pub fn horizon_days(&self) -> usize {
        self.timeline.index(self.timeline.horizon) + 1
    }
}
