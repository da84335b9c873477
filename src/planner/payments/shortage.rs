//! When cash is short, by how much, and what the next run keeps back for late receipts.

use std::fmt::{self, Display, Formatter};

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::account::Account;
use super::books::Books;
use super::entry::Entry;
use super::obligation::Choice;
use super::reason::Reason;
use super::schedule::Schedule;
use crate::planner::units::money::Currency;
use crate::planner::units::words::counted;

/// The day on which the limit would be passed furthest if no invoice waited, and by how much.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Need {
    pub day: NaiveDate,
    pub amount: Decimal,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shortage {
    /// Up to the horizon.
    pub deepest: Need,
    /// On the days that an invoice waits for. `None` if those have the cash.
    near: Option<Need>,
    deferred_count: usize,
    deferred_amount: Decimal,
    /// The part that waits until after the horizon.
    pub unfunded_amount: Decimal,
    /// What the known cash lacks for the run that pays that part.
    lacking: Decimal,
    horizon: NaiveDate,
    currency: Currency,
}

/// How many invoices wait until `from` or later, and their amount.
pub fn deferred(books: &Books, schedule: &Schedule, from: NaiveDate) -> (usize, Decimal) {
    let currency = books.company.currency;
    let waiting = books.obligations.iter().zip(&schedule.payments).filter(|(_, payments)| {
        payments[0].choice == Choice::Overdue && payments[0].pay_on >= from
    });
    let amounts = waiting.map(|(one, _)| one.invoice.cash(one.principal, currency));
    (amounts.clone().count(), currency.round(amounts.sum()))
}

impl Shortage {
    pub fn of(books: &Books, schedule: &Schedule) -> Option<Self> {
        let Books { company, timeline, account, .. } = books;
        let paid =
            books.paid(|_, one| [one.payment((Choice::Due, one.punctual_day), one.principal)]);
        let need = |account: &Account| {
            let (day, amount) = account.furthest_past_limit(&account.positions(&paid))?;
            Some(Need { day: timeline.day(day), amount: company.currency.round_up(amount) })
        };
        let next_run = paid[books.day_of(timeline.first_from(company.as_of))];
        let for_margin = (books.margin.as_ref().filter(|_| !next_run.is_zero()))
            .map_or(Decimal::ZERO, |margin| {
                company.currency.round_up(next_run - margin.most_to_pay)
            });
        let (deferred_count, deferred_amount) = deferred(books, schedule, company.as_of);
        let near = need(&books.near_days()).map(|near| match deferred_count {
            0 => near,
            _ => Need { amount: near.amount.max(for_margin), ..near },
        });
        let is_felt = (deferred_count > 0 && near.is_some())
            || account.furthest_past_limit(&schedule.positions).is_some();
        let deepest = near.into_iter().chain(need(account)).max_by_key(|need| need.amount);
        Some(Self {
            deepest: deepest.filter(|_| is_felt)?,
            near,
            deferred_count,
            deferred_amount,
            unfunded_amount: deferred(books, schedule, timeline.first_past_horizon()).1,
            lacking: schedule.lacking_past_horizon(books),
            horizon: timeline.horizon,
            currency: company.currency,
        })
    }
}

impl Display for Shortage {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { deepest, deferred_count, horizon, currency, .. } = *self;
        let (far_day, far_need) = (deepest.day, currency.worded(deepest.amount));
        let Some(near) = self.near else {
            return write!(
                f,
                "Cash will be short on {far_day}: it takes {far_need} more cash or credit to keep the limit. No invoice waits for that yet."
            );
        };
        let (day, needed) = (near.day, currency.worded(near.amount));
        let (invoices, deferred) =
            (counted(deferred_count as f64, "invoice"), currency.worded(self.deferred_amount));
        let unfunded = currency.worded(self.unfunded_amount);
        if deferred_count == 0 {
            write!(
                f,
                "Cash is short on {day}, whenever the invoices are paid: it takes {needed} more cash or credit to keep the limit."
            )?;
        } else {
            write!(
                f,
                "Cash is short, most of all on {day}, so {invoices} for {deferred} must wait. With {needed} more cash or credit, none would."
            )?;
        }
        if deepest.amount > near.amount {
            write!(f, " To keep the limit on {far_day} as well, it takes {far_need}.")?;
        }
        let pushed = format!("{unfunded} is pushed past the horizon, {horizon}");
        match self.unfunded_amount {
            _ if deferred_count == 0 => Ok(()),
            none if none.is_zero() => {
                write!(f, " All are paid by {horizon}, where the horizon ends.")
            }
            _ if self.lacking.is_zero() => {
                write!(
                    f,
                    " {pushed}, where the limit is not checked, though the cash in sight covers it."
                )
            }
            all if self.lacking < all => {
                write!(
                    f,
                    " {pushed}, with no cash in sight for {} of it.",
                    currency.worded(self.lacking)
                )
            }
            _ => write!(f, " {pushed}, with no cash in sight for it."),
        }
    }
}

/// What the next run leaves unpaid only because a receipt may come late.
#[derive(Clone, Debug, PartialEq)]
pub struct KeptBack {
    pub amount: Decimal,
    /// Whether any of that goes overdue, and does not just lose a discount or use agreed days.
    pub is_overdue: bool,
    protects: String,
    delay_days: u32,
    currency: Currency,
}

impl KeptBack {
    /// It is what would fit without the margin, taken in the order of the due dates.
    pub fn of(books: &Books, schedule: &Schedule, entries: &[Entry]) -> Option<Self> {
        let Books { company, timeline, near, .. } = books;
        let (margin, first) = (books.margin.as_ref()?, timeline.first_from(company.as_of));
        let positions = near.positions(&schedule.paid);
        let until_next = books.day_of(first)..books.day_of(company.calendar.first_after(first));
        let rooms = until_next.filter_map(|day| Some(positions[day] - (*near.floors.get(day)?)?));
        let (room, mut amount, mut is_overdue) = (rooms.min()?, Decimal::ZERO, false);
        for Entry { reasons, payments, .. } in entries {
            let wanted = reasons.iter().find_map(Reason::kept_back);
            if let Some(cash) = wanted.filter(|cash| amount + cash <= room) {
                amount += cash;
                is_overdue |= payments[0].choice == Choice::Overdue;
            }
        }
        let protects = match &margin.protects {
            Some((label, day)) => format!("{label} on {day} is covered"),
            None => format!("the limit holds on {}", margin.day),
        };
        let (delay_days, currency) = (company.rules.receipt_delay_days, company.currency);
        (!amount.is_zero()).then_some(Self { amount, is_overdue, protects, delay_days, currency })
    }
}

impl Display for KeptBack {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { protects, delay_days, .. } = self;
        write!(
            f,
            "The next run leaves {} unpaid, so that {protects} even if customers pay late. \
            receipt_delay_days is {delay_days}; give a certain receipt a delay_days of 0.",
            self.currency.worded(self.amount)
        )
    }
}
