//! Each row's plan in words: what is done, what was given up, and why.

use chrono::{Days, NaiveDate};
use itertools::Itertools;
use rust_decimal::Decimal;

use super::action::Action;
use super::books::Books;
use super::cash::Flow;
use super::invoice::Hold;
use super::obligation::{Choice, InvoicePayment, Obligation};
use super::schedule::Schedule;
use super::screening::{HeldFor, Standing};
use crate::planner::business::terms::DatedDiscount;
use crate::planner::units::money::to_float;
use crate::planner::units::time::DAYS_PER_YEAR;
use crate::planner::units::words::{Grouped, counted, day_seen_from, number, percent};

/// A list names this many invoices, and counts the rest.
const MOST_NAMED: usize = 3;

/// A shortfall of less than this does not show in a rounded balance.
const UNSEEN: f64 = 0.004;

pub struct Explainer<'a> {
    books: &'a Books<'a>,
    /// For each day that has a floor.
    headroom: Vec<f64>,
    positions: &'a [Decimal],
    /// What the account has cost or earned up to each day, as a sum of daily rates.
    accrued: Vec<f64>,
    lacks_cash_past_horizon: bool,
}

impl<'a> Explainer<'a> {
    pub fn new(books: &'a Books<'a>, schedule: &'a Schedule) -> Self {
        let (account, positions) = (&books.account, &schedule.positions);
        let headroom = positions
            .iter()
            .zip(&account.floors)
            .map(|(position, floor)| to_float(position - floor));
        let accrue = |sum: &mut f64, &position| {
            Some(std::mem::replace(sum, *sum + to_float(account.rate(position)) / DAYS_PER_YEAR))
        };
        Self {
            books,
            positions,
            headroom: headroom.collect(),
            accrued: positions.iter().scan(0.0, accrue).collect(),
            lacks_cash_past_horizon: !schedule.lacking_past_horizon(books).is_zero(),
        }
    }

    pub fn paid(&self, obligation: &Obligation, payments: &[InvoicePayment]) -> String {
        let sentences = [
            Some(self.decision(obligation, payments)),
            self.discount_given_up(obligation, payments),
            obligation.invoice.passed_up().map(|(_, reason)| reason.to_owned()),
            self.interest_at_risk(obligation, payments),
            self.credit_used(obligation.place),
        ];
        sentences.into_iter().flatten().join(" ")
    }

    pub fn unpaid(&self, place: usize) -> String {
        let Books { ledger, company, set_offs, .. } = self.books;
        let invoice = &ledger.invoices[place];
        let due_on = invoice.due_on.unwrap_or(company.as_of);
        match self.books.standings[place] {
            Standing::Payable => {
                format!("Nothing is left to pay. {}", self.credit_used(place).unwrap_or_default())
            }
            Standing::NothingOpen => "Nothing is open.".to_owned(),
            Standing::Credit => match (set_offs.total(place), -invoice.open_amount) {
                (used, _) if used.is_zero() => {
                    "This supplier has no invoice left to set it against.".to_owned()
                }
                (used, all) if used == all => format!("It is set against {}.", self.named(place)),
                (used, all) => format!(
                    "{} of it is set against {}, and {} is left.",
                    Grouped(used),
                    self.named(place),
                    Grouped(all - used)
                ),
            },
            Standing::InPayment if invoice.is_credit_note() => {
                "It is part of a payment that is on its way, so it is not used again.".to_owned()
            }
            Standing::InPayment => {
                "Its payment is on its way. It is not paid again, and the money counts as gone."
                    .to_owned()
            }
            Standing::DirectDebit if invoice.is_credit_note() => {
                "The supplier sets it against its own direct debits.".to_owned()
            }
            Standing::DirectDebit if due_on < company.as_of => {
                "The supplier collects it, and could do so any day. Do not pay it.".to_owned()
            }
            Standing::DirectDebit => {
                format!("The supplier collects it on {}. Do not pay it.", self.day(due_on))
            }
            Standing::Held(HeldFor::Release) => match invoice.hold {
                Some(Hold::Until(day)) => format!("It is on hold until {}.", self.day(day)),
                _ => "It is on hold, with no release date.".to_owned(),
            },
            Standing::Held(HeldFor::Age) => format!(
                "It is held: it was due on {}, so it is probably disputed. Mark it confirmed to have it paid.",
                self.day(due_on)
            ),
            Standing::Held(HeldFor::DuplicateOf(original)) => format!(
                "It is held: it has the supplier, amount and reference of {}. Mark it confirmed if both are real.",
                Some(ledger.id_at(original))
                    .filter(|id| !id.is_empty())
                    .unwrap_or("a row with no id")
            ),
        }
    }

    fn decision(&self, obligation: &Obligation, payments: &[InvoicePayment]) -> String {
        let (first, last) = (payments[0], payments[payments.len() - 1]);
        let due_on = obligation.invoice.due_on.unwrap_or(obligation.deadline);
        let (day, due) = (self.day(last.pay_on), self.day(due_on));
        let days_late = counted((last.pay_on - obligation.deadline).num_days() as f64, "day");
        let first_chance = match obligation.invoice.hold {
            Some(Hold::Until(release)) if release > self.books.company.as_of => {
                "the first payment day after its hold"
            }
            _ => "the first payment day",
        };
        let was = if due_on < self.books.company.as_of { "was" } else { "is" };
        match Action::of(obligation, payments) {
            Action::TakeDiscount => {
                let together = match obligation.invoice.bundled().len() {
                    0 => String::new(),
                    count => format!("its {count} remaining instalments together "),
                };
                format!(
                    "Pay {together}on {day}, to earn {}.",
                    self.discount(obligation, first.discount)
                )
            }
            Action::PayOverdue => {
                format!("It {was} due on {due}, so pay it on {day}, {first_chance}.")
            }
            Action::PayLate if last.choice == Choice::Due => {
                format!(
                    "It {was} due on {due}, so pay it on {day}, {first_chance}, {}.",
                    charges(payments)
                )
            }
            Action::PayLate => {
                let why = self.why_late(obligation, payments);
                format!(
                    "Pay on {day}, {days_late} late as the terms allow, {}: {why}.",
                    charges(payments)
                )
            }
            Action::SettleContinuously => {
                let (count, from, why) =
                    (payments.len(), self.day(first.pay_on), self.why_late(obligation, payments));
                format!(
                    "Pay in {count} parts from {from} to {day}, as the terms allow, {}: {why}.",
                    charges(payments)
                )
            }
            Action::Defer => {
                // What keeps it from the payment day before is what it waits for.
                let earlier = self
                    .books
                    .timeline
                    .between(obligation.last_allowed_day, last.pay_on - Days::new(1));
                let sooner = obligation
                    .payment((Choice::Due, earlier[earlier.len() - 1]), obligation.principal);
                let arrival =
                    if last.pay_on <= due_on { ", too late to arrive in time" } else { "" };
                let why = self
                    .cash_needed(obligation, &sooner, payments)
                    .unwrap_or_else(|| "the cash is needed for other invoices".to_owned());
                let unfunded = match (
                    last.pay_on > self.books.timeline.horizon,
                    self.lacks_cash_past_horizon,
                ) {
                    (false, _) => "",
                    (true, true) => {
                        " That is past the horizon, and the cash in sight does not cover that day's run."
                    }
                    (true, false) => {
                        " That is past the horizon, where the limit is not checked, though the cash in sight covers it."
                    }
                };
                format!("It {was} due on {due} and waits until {day}{arrival}: {why}.{unfunded}")
            }
            _ if last.pay_on > obligation.deadline => format!(
                "Pay on {day}, {first_chance}. The money may arrive after its due date, {due}."
            ),
            _ if last.pay_on == due_on => format!("Pay on its due date, {day}."),
            _ => format!("Pay on {day}, the last payment day that meets its due date, {due}."),
        }
    }

    fn why_late(&self, obligation: &Obligation, payments: &[InvoicePayment]) -> String {
        self.cash_needed(obligation, &obligation.usual_payment(), payments).unwrap_or_else(|| {
            let rate = percent(self.rate(obligation.due_day, payments[payments.len() - 1].pay_on));
            let days = self.books.timeline.index(obligation.due_day)..self.books.timeline.index(payments[0].pay_on);
            let would_borrow = self.positions[days].iter().any(|&position| position < self.books.cash(obligation, &payments[0]));
            match payments.len() {
                1 if would_borrow && self.books.ledger.cash.balance.is_some() => {
                    format!("that costs less than drawing on the credit line at {}", percent(to_float(self.books.account.loan_rate)))
                }
                1 => format!("that costs less than the cash is worth, which is {rate} a year"),
                _ => "the supplier's credit costs less than the bank's, so each part is paid as cash comes free".to_owned(),
            }
        })
    }

    pub fn discount_given_up(
        &self,
        obligation: &Obligation,
        payments: &[InvoicePayment],
    ) -> Option<String> {
        let Books { company, timeline, .. } = self.books;
        let InvoicePayment { discount: taken, pay_on, .. } = payments[payments.len() - 1];
        let best = obligation.discounts.iter().rev().max_by_key(|discount| discount.amount);
        let Some(&DatedDiscount { until, amount }) = best.filter(|best| best.amount > taken) else {
            let in_time = |discount: &&DatedDiscount| {
                discount.until - Days::new(company.rules.transfer_days.into())
                    < obligation.first_day
            };
            let missed = obligation
                .invoice
                .discounts
                .iter()
                .filter(in_time)
                .find(|discount| discount.until >= timeline.as_of)?;
            return Some(format!(
                "A discount of {} ends on {}, too soon for a payment to reach it.",
                Grouped(missed.amount),
                self.day(missed.until)
            ));
        };
        let instead = obligation.payment((Choice::Discount(amount), until), obligation.principal);
        let paid: Decimal = payments.iter().map(InvoicePayment::amount).sum();
        let years = (pay_on - until).num_days().max(1) as f64 / DAYS_PER_YEAR;
        let earns =
            to_float(paid - instead.amount()) / to_float(instead.amount()).max(1e-9) / years;
        let early = format!("paying so early earns {} a year", percent(earns));
        let worth = self.rate(until, pay_on);
        // Nobody should go and find cash for a discount that would not repay it.
        let why = match earns <= worth {
            true => format!("{early}, and the cash is worth {}", percent(worth)),
            false => self.cash_needed(obligation, &instead, payments).unwrap_or_else(|| {
                let loan_rate = percent(to_float(self.books.account.loan_rate));
                format!("{early}, and would draw on the credit line at {loan_rate}")
            }),
        };
        let discount = self.discount(obligation, amount);
        Some(format!("T{} is passed up: {why}.", &discount[1..]))
    }

    /// What the supplier could bill for days that it has not agreed to.
    fn interest_at_risk(
        &self,
        obligation: &Obligation,
        payments: &[InvoicePayment],
    ) -> Option<String> {
        let [InvoicePayment { pay_on, .. }] = *payments else { return None };
        let (invoice, days_late) = (obligation.invoice, (pay_on - obligation.deadline).num_days());
        let charges = invoice.terms.as_ref()?.penalty.charges(obligation.principal, days_late);
        let charges = invoice.currency.round(charges);
        (!charges.is_zero() && !obligation.is_late_by_agreement(pay_on)).then(|| {
            format!(
                "The supplier could bill {} for the delay, which is not included.",
                Grouped(charges)
            )
        })
    }

    fn credit_used(&self, place: usize) -> Option<String> {
        let used = self.books.set_offs.total(place);
        (!used.is_zero()).then(|| {
            format!("{} of it is covered by credit from {}.", Grouped(used), self.named(place))
        })
    }

    /// Why the account cannot bear `instead` in place of `payments`. `None` if it can.
    fn cash_needed(
        &self,
        obligation: &Obligation,
        instead: &InvoicePayment,
        payments: &[InvoicePayment],
    ) -> Option<String> {
        let Books { timeline, account, company, .. } = self.books;
        let dated = |payment| {
            (
                timeline.index(InvoicePayment::clone(payment).pay_on),
                to_float(self.books.cash(obligation, payment)),
            )
        };
        let ((first, needed), planned) = (dated(instead), payments.iter().map(dated).collect_vec());
        let shortfalls = self.headroom.iter().enumerate().skip(first).map(|(day, headroom)| {
            let paid: f64 =
                planned.iter().filter(|&&(on, _)| on <= day).map(|(_, cash)| cash).sum();
            (day, needed - paid - headroom)
        });
        let is_short = |&(_, by): &(usize, f64)| by > UNSEEN;
        let is_short_at_once = shortfalls.clone().next().filter(is_short).is_some();
        let (day, shortfall) =
            shortfalls.rev().max_by(|a, b| a.1.total_cmp(&b.1)).filter(is_short)?;
        // A flow is to blame only if the cash is there until it leaves, and would do without it.
        let blamed = self.largest_outflow(instead.pay_on, timeline.day(day)).filter(|flow| {
            -to_float(flow.amount) + UNSEEN >= shortfall
                && (!is_short_at_once || flow.day == instead.pay_on)
        });
        if let Some(Flow { label: Some(label), day, .. }) = blamed {
            return Some(format!("the cash is needed for {label} on {}", self.day(*day)));
        }
        let further = if Some(-account.floors[day]) > account.limit { "a further " } else { "" };
        Some(format!(
            "paying it on {} would leave the account {further}{} short on {}",
            self.day(instead.pay_on),
            company.currency.worded(number(shortfall, company.currency.decimals()).0),
            self.day(timeline.day(day))
        ))
    }

    /// Of those that take the account to its low on `low_day`: since `from`, and since money last
    /// came in.
    fn largest_outflow(&self, from: NaiveDate, low_day: NaiveDate) -> Option<&Flow> {
        let forecast = &self.books.ledger.cash.forecast;
        let by_day = forecast[..forecast.partition_point(|flow| flow.day <= low_day)]
            .chunk_by(|a, b| a.day == b.day);
        let recent = by_day.rev().take_while_inclusive(|flows| {
            flows.iter().map(|flow| flow.amount).sum::<Decimal>() <= Decimal::ZERO
        });
        let outflows =
            recent.flatten().filter(|flow| flow.day >= from && flow.amount < Decimal::ZERO);
        outflows.min_by_key(|flow| flow.amount)
    }

    /// The mean yearly rate of the account between two days.
    fn rate(&self, from: NaiveDate, to: NaiveDate) -> f64 {
        let [from, to] = [from, to].map(|day| self.books.timeline.index(day));
        (self.accrued[to] - self.accrued[from]) * DAYS_PER_YEAR / (to - from).max(1) as f64
    }

    fn discount(&self, obligation: &Obligation, amount: Decimal) -> String {
        let share = (to_float(amount / obligation.principal) * 1e3).round() / 1e3;
        format!("the {} discount ({})", percent(share), Grouped(amount))
    }

    /// The invoices or credit notes that the one at `place` is set against.
    fn named(&self, place: usize) -> String {
        let others = self.books.set_offs.of(place);
        let names = others
            .iter()
            .take(MOST_NAMED)
            .map(|other| &self.books.ledger.invoices[other.against].id)
            .join(", ");
        match others.len().saturating_sub(MOST_NAMED) {
            0 => names,
            more => format!("{names} and {more} more"),
        }
    }

    fn day(&self, day: NaiveDate) -> String {
        day_seen_from(day, self.books.company.as_of).to_string()
    }
}

fn charges(payments: &[InvoicePayment]) -> String {
    let total = |part: fn(&InvoicePayment) -> Decimal| {
        Some(payments.iter().map(part).sum::<Decimal>()).filter(|sum| !sum.is_zero()).map(Grouped)
    };
    match (total(|payment| payment.interest), total(|payment| payment.fee)) {
        (Some(interest), Some(fee)) => format!("with {interest} of interest and a fee of {fee}"),
        (Some(interest), None) => format!("with {interest} of interest"),
        (None, Some(fee)) => format!("with a fee of {fee}"),
        (None, None) => "at no charge".to_owned(),
    }
}
