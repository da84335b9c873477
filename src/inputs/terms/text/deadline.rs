//! The part of a clause that says when: "at once", "30 days", "the 10th of the next month".
//!
//! Each function takes as many tokens as it can. One that gives `None` may leave the cursor
//! anywhere, so alternatives go through [`Cursor::attempt`].

use super::Doubt;
use super::cursor::{Cursor, PUNCTUATION};
use super::word::Word::{self, *};
use crate::planner::business::terms::{CountsFrom, DueDates, DueRule};

const MOST_DAYS: u32 = 999;
const MOST_MONTHS: u32 = 24;

/// A larger number with no unit is more likely an amount.
const MOST_BARE_DAYS: u32 = 365;

/// A smaller number with no unit, next to a month's end, may count months.
const FEWEST_BARE_DAYS: u32 = 5;

/// Every month has this day.
const LAST_COMMON_DAY: u32 = 28;

/// What makes the number before it something other than a bare one.
const UNITS: [Word; 6] = [Percent, Day, Days, Weeks, Month, Instalments];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Deadline {
    /// One, unless there is a doubt.
    pub readings: Vec<DueDates>,
    pub doubt: Option<Doubt>,
    pub start: Start,
}

/// What the text says that a deadline counts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// It is the invoice, unless another clause suggests otherwise.
    Unstated,
    /// It says only "now". That is the invoice date, but the day of the order for a deposit.
    Now,
    Invoice,
    Order,
    MonthEnd,
    /// Nothing is counted: it names a day of the calendar.
    NamedDay,
}

/// What the clause around a deadline lets it have.
#[derive(Clone, Copy)]
pub struct Leeway {
    /// A number of days with no unit, as after "net".
    pub bare_days: bool,
    /// "Net" in its middle, as in "30 Tage netto ab Rechnungsdatum".
    pub inner_net: bool,
}

#[derive(Clone, Copy)]
pub struct Span {
    pub months: u32,
    pub days: u32,
}

impl Deadline {
    pub fn sure(dates: DueDates, start: Start) -> Self {
        Self { readings: vec![dates], doubt: None, start }
    }

    pub fn with_order() -> Self {
        Self::sure(DueDates::default(), Start::Order)
    }

    pub fn is_at_once(&self) -> bool {
        self.readings == [DueDates::default()]
    }

    pub fn counts_from(&self) -> CountsFrom {
        if self.start == Start::Order { CountsFrom::Order } else { CountsFrom::Invoice }
    }

    fn open(doubt: Doubt, readings: impl IntoIterator<Item = DueDates>) -> Self {
        Self { readings: readings.into_iter().collect(), doubt: Some(doubt), start: Start::Invoice }
    }
}

impl Span {
    fn under(self, rule: DueRule) -> DueDates {
        DueDates { rule, net_months: self.months, net_days: self.days, ..DueDates::default() }
    }

    /// "60 days" as two months.
    fn in_commercial_months(self) -> Option<u32> {
        (self.days > 0 && self.days.is_multiple_of(30)).then_some(self.months + self.days / 30)
    }
}

pub fn deadline(cursor: &mut Cursor, leeway: Leeway) -> Option<Deadline> {
    (cursor.attempt(at_once))
        .or_else(|| cursor.attempt(day_of_a_later_month))
        .or_else(|| cursor.attempt(from_month_end))
        .or_else(|| cursor.attempt(|cursor| counted(cursor, leeway)))
        .or_else(|| cursor.attempt(day_of_no_month))
}

fn after_month_end(months: u32, days: u32) -> DueDates {
    Span { months, days }.under(DueRule::EndOfMonthThenDays)
}

/// That day of the month which comes `months` after the invoice's. `months` is above 0.
fn on_day(day: u32, months: u32) -> DueDates {
    match day {
        ..=LAST_COMMON_DAY => after_month_end(months - 1, day),
        31 => after_month_end(months, 0),
        _ => DueDates { due_day: Some(day), ..after_month_end(months - 1, 1) },
    }
}

/// "On receipt", "sofort nach Lieferung", "à la commande".
fn at_once(cursor: &mut Cursor) -> Option<Deadline> {
    let is_now = cursor.eat(Now);
    if cursor.eat(Upfront) {
        cursor.skip(&[Now, Upfront, Order]);
        return Some(Deadline::with_order());
    }
    let event = cursor.attempt(|cursor| {
        let is_after = cursor.eat(After);
        let is_on_arrival = cursor.eat(OnArrival) || (is_after && cursor.is_at(&[Receipt]));
        // In "immediate delivery" it is the goods that are prompt.
        let is_tied = is_after || cursor.follows_padding() || cursor.is_at(&[InvoiceDate]);
        let is_named = cursor.skip(&[Receipt, Goods, InvoiceDate]);
        (is_on_arrival || (is_now && is_tied && is_named)).then_some(Start::Invoice)
    });
    Some(Deadline::sure(DueDates::default(), event.or(is_now.then_some(Start::Now))?))
}

/// "10th prox", "el día 20 del mes siguiente", "Folgemonat 15.".
fn day_of_a_later_month(cursor: &mut Cursor) -> Option<Deadline> {
    let named = |day, months| Some(Deadline::sure(on_day(day, months), Start::NamedDay));
    if cursor.eat(NextMonth) {
        cursor.skip(&PUNCTUATION);
        return named(lone_day(cursor)?.0, 1);
    }
    let (day, is_marked) = day_of_month(cursor)?;
    // "18 mois suivant" counts months, "2nd prox" names one, and "30 prox" may count days.
    let is_day = if is_marked {
        day > 4
    } else {
        !day.is_multiple_of(6) && (10..=LAST_COMMON_DAY).contains(&day)
    };
    if !is_day && !cursor.follows_padding() {
        return None;
    }
    let months = cursor.attempt(later_month).or_else(|| {
        cursor.eat(Comma);
        let months = cursor.whole().unwrap_or(1);
        [Month, After, InvoiceDate].into_iter().try_for_each(|word| cursor.need(word))?;
        Some(months).filter(|months| is_marked && (1..=MOST_MONTHS).contains(months))
    })?;
    cursor.attempt(after_invoice);
    named(day, months)
}

/// What a month follows: "after the invoice", "the month of the invoice".
fn after_invoice(cursor: &mut Cursor) -> Option<()> {
    cursor.eat(After);
    cursor.eat(Month);
    cursor.need(InvoiceDate)?;
    cursor.eat(Month);
    Some(())
}

/// So many days after the end of a month that is named.
fn after_named_month(cursor: &mut Cursor, months: u32, days: u32, start: Start) -> Deadline {
    let is_after = cursor.is_at(&[After]);
    let follows_invoice = (months > 0 || is_after) && cursor.attempt(after_invoice).is_some();
    match months == 0 && follows_invoice {
        // In "the end of the month after the invoice", either the end or the month may come after it.
        true => Deadline::open(Doubt::Month, [0, 1].map(|months| after_month_end(months, days))),
        false => Deadline::sure(after_month_end(months, days), start),
    }
}

/// "On the 15th", "monthly".
fn day_of_no_month(cursor: &mut Cursor) -> Option<Deadline> {
    if cursor.eat(Monthly) {
        let month = Span { months: 1, days: 0 }.under(DueRule::Days);
        return Some(Deadline::open(
            Doubt::Month,
            [month, after_month_end(0, 0), after_month_end(1, 0)],
        ));
    }
    let (day, is_marked) = day_of_month(cursor)?;
    let has_month = cursor.eat_any(&[Month, ThisMonth, Monthly]);
    let next = DueDates { due_day: Some(day), ..DueDates::default() };
    (is_marked || has_month).then(|| Deadline {
        start: Start::NamedDay,
        ..Deadline::open(Doubt::Month, [next, on_day(day, 1)])
    })
}

/// With whether it is marked as one, as "10th" and "día 10" are.
fn day_of_month(cursor: &mut Cursor) -> Option<(u32, bool)> {
    let has_day = cursor.eat(Day);
    let (day, is_ordinal) = match cursor.take()? {
        Whole(day) => (day, false),
        Ordinal(day) => (day, true),
        _ => return None,
    };
    let has_day = has_day || cursor.eat(Day);
    (1..=31).contains(&day).then_some((day, is_ordinal || has_day))
}

/// A day of the month that is not the start of another clause.
fn lone_day(cursor: &mut Cursor) -> Option<(u32, bool)> {
    let (day, is_marked) = day_of_month(cursor)?;
    let counts_something =
        cursor.is_at(&UNITS) || cursor.is_at(&[Slash, Discount, NextMonth, After]);
    (!counts_something && (is_marked || day >= FEWEST_BARE_DAYS)).then_some((day, is_marked))
}

/// "The next month" is 1, and "the second following month" 2.
fn later_month(cursor: &mut Cursor) -> Option<u32> {
    match cursor.take()? {
        NextMonth => Some(1),
        Ordinal(months @ 1..=MOST_MONTHS) if !cursor.follows_padding() => {
            cursor.eat(NextMonth).then_some(months)
        }
        _ => None,
    }
}

/// The end of the month that comes so many after the invoice's.
fn month_end(cursor: &mut Cursor) -> Option<u32> {
    let month = |cursor: &mut Cursor| {
        cursor.eat_any(&[Month, ThisMonth]).then_some(0).or_else(|| later_month(cursor))
    };
    if cursor.eat(MonthEnd) {
        // "Ultimo des Monats" is a month's end, but "último mes" is the last month.
        if cursor.is_at(&[Month]) && !cursor.follows_padding() {
            return None;
        }
        cursor.attempt(month).or(Some(0))
    } else if cursor.eat(End) {
        month(cursor)
    } else {
        month(cursor).filter(|_| cursor.eat(End))
    }
}

/// "End of next month", "fin de mois + 45 jours", "fin de mois le 10".
fn from_month_end(cursor: &mut Cursor) -> Option<Deadline> {
    let named_end = cursor.attempt(month_end);
    let months = named_end.or_else(|| cursor.eat(ThisMonth).then_some(0))?;
    let end = after_named_month(cursor, months, 0, Start::NamedDay);
    if end.doubt.is_some() {
        return Some(end);
    }
    if let Some(days) = cursor.attempt(added_days) {
        return Some(with_due_days(
            cursor,
            Deadline::sure(after_month_end(months, days), Start::MonthEnd),
        ));
    }
    let days = cursor.attempt(|cursor| {
        // "Month's end in 10 days" may be the month's end that follows them.
        let is_vague = cursor.eat(Over) || cursor.follows_padding();
        let days = cursor.whole().filter(|&days| days <= MOST_DAYS)?;
        let is_vague = is_vague || cursor.is_italian();
        cursor.eat_any(&[Days, Day]).then_some((days, is_vague))
    });
    let deadline = match days {
        Some((days, false)) => Deadline::sure(after_month_end(months, days), Start::MonthEnd),
        Some((days, true)) => days_and_month_end(Span { months, days }),
        // "This month, on the 25th" names no end for the day to follow.
        None if named_end.is_none() => return Some(end),
        None => end,
    };
    Some(with_due_days(cursor, deadline))
}

/// "+ 10", "then 45 days".
fn added_days(cursor: &mut Cursor) -> Option<u32> {
    cursor.eat(Comma);
    let is_plus = cursor.is_at(&[Plus]);
    cursor.eat_any(&[Plus, Then]).then_some(())?;
    let days = cursor.whole().filter(|&days| days <= MOST_DAYS)?;
    let is_bare = is_plus && days >= FEWEST_BARE_DAYS && !cursor.is_at(&UNITS);
    (cursor.eat_any(&[Days, Day]) || is_bare).then_some(days)
}

fn days_and_month_end(span: Span) -> Deadline {
    let in_months = span.in_commercial_months().map(|months| after_month_end(months, 0));
    let in_days =
        [DueRule::DaysThenEndOfMonth, DueRule::EndOfMonthThenDays].map(|rule| span.under(rule));
    Deadline::open(Doubt::MonthEnd, in_days.into_iter().chain(in_months))
}

/// "Within 30 days", "factuurdatum + 8 dagen", "60 gg d.f.f.m.".
fn counted(cursor: &mut Cursor, leeway: Leeway) -> Option<Deadline> {
    if cursor.eat(Within) {
        let span = span(cursor)?;
        return after_span(cursor, span, Start::Unstated, leeway);
    }
    cursor.eat(After);
    let start = if cursor.eat(InvoiceDate) { Start::Invoice } else { Start::Unstated };
    let is_added = start == Start::Invoice && cursor.eat(Plus);
    let span = cursor.attempt(span).or_else(|| {
        let may_be_bare = leeway.bare_days && !cursor.follows_padding();
        let days = cursor.whole().filter(|&days| days <= MOST_BARE_DAYS)?;
        let is_anchored = is_added || is_at_anchor(*cursor);
        ((may_be_bare || is_anchored) && !cursor.is_at(&UNITS)).then_some(Span { months: 0, days })
    })?;
    after_span(cursor, span, start, leeway)
}

/// What makes the bare number before it one of days, as in "60 DF" and "30 EOM".
pub fn is_at_anchor(mut cursor: Cursor) -> bool {
    !cursor.follows_padding() && (cursor.is_at(&[InvoiceDate]) || month_end(&mut cursor).is_some())
}

/// "30 days", "2 weeks", "1 month plus 10 days", "gg. 60".
fn span(cursor: &mut Cursor) -> Option<Span> {
    let days = |days| Some(Span { months: 0, days }).filter(|_| days <= MOST_DAYS);
    if cursor.is_italian() && cursor.eat(Days) {
        return days(cursor.whole().filter(|_| !cursor.is_at(&UNITS))?);
    }
    let number = cursor.take()?;
    if cursor.follows_padding() {
        return None;
    }
    match (number, cursor.take()?) {
        (Whole(count), Day | Days) => days(count),
        (Ordinal(count), Day) if cursor.is_at(&[After]) => days(count),
        (Whole(count), Weeks) => days(count.checked_mul(7)?),
        (Whole(months @ ..=MOST_MONTHS), Month) => {
            let more = cursor.attempt(|cursor| {
                cursor.need(Plus).and_then(|()| span(cursor)).filter(|more| more.months == 0)
            });
            Some(Span { months, days: more.map_or(0, |more| more.days) })
        }
        _ => None,
    }
}

/// All that may follow a span: what it counts from, a month's end, and fixed days.
pub fn after_span(
    cursor: &mut Cursor,
    span: Span,
    start: Start,
    leeway: Leeway,
) -> Option<Deadline> {
    let lead_in = |cursor: &mut Cursor| {
        if leeway.inner_net {
            cursor.eat(Net);
        }
        cursor.skip(&PUNCTUATION)
    };
    let plain = |start| Deadline::sure(span.under(DueRule::Days), start);
    let mut is_data_fattura = false;
    let anchored = cursor.attempt(|cursor| {
        lead_in(cursor);
        let is_after = cursor.eat(After);
        is_data_fattura = cursor.is_italian() && cursor.is_at(&[InvoiceDate]);
        if cursor.eat(InvoiceDate) {
            Some(plain(Start::Invoice))
        } else if cursor.skip(&[OnArrival, Receipt, Goods]) {
            Some(Deadline::open(Doubt::Arrival, [span.under(DueRule::Days)]))
        } else if is_after && cursor.eat(Order) {
            Some(plain(Start::Order))
        } else {
            let months = month_end(cursor).filter(|_| is_after && span.months == 0)?;
            Some(after_named_month(cursor, months, span.days, Start::MonthEnd))
        }
    });
    let deadline = anchored.unwrap_or_else(|| plain(start));
    if deadline.doubt.is_some() || !matches!(deadline.start, Start::Unstated | Start::Invoice) {
        return Some(with_due_days(cursor, deadline));
    }
    let to_month_end = cursor.attempt(|cursor| {
        let is_apart = lead_in(cursor);
        let is_in_order = cursor.eat(Then);
        month_end(cursor).filter(|&months| months == 0)?;
        // "Fine mese (F.M.)" says it twice.
        cursor.attempt(|cursor| {
            [Break, MonthEnd, Break].into_iter().try_for_each(|word| cursor.need(word))
        });
        // In Italy, "30 gg data fattura fine mese" is the end of the next month, even in February.
        let months = match span.days {
            0 => Some(span.months),
            _ => {
                span.in_commercial_months().filter(|_| is_data_fattura && !is_apart && !is_in_order)
            }
        };
        Some(match months {
            Some(months) => Deadline::sure(
                after_month_end(months, cursor.attempt(added_days).unwrap_or(0)),
                Start::MonthEnd,
            ),
            None if is_in_order => {
                Deadline::sure(span.under(DueRule::DaysThenEndOfMonth), Start::Invoice)
            }
            None => {
                let mut deadline = days_and_month_end(span);
                let day =
                    cursor.attempt(added_days).filter(|day| (1..=LAST_COMMON_DAY).contains(day));
                deadline.readings.iter_mut().for_each(|dates| dates.due_day = day);
                deadline
            }
        })
    });
    Some(with_due_days(cursor, to_month_end.unwrap_or(deadline)))
}

/// "Then the next 10th or 25th" says how to count. "On the 10th" does so only after a month's end.
fn with_due_days(cursor: &mut Cursor, deadline: Deadline) -> Deadline {
    let follows_month_end = deadline.start == Start::NamedDay;
    let days = cursor.attempt(|cursor| {
        let is_apart = cursor.skip(&[Comma, Break]);
        let is_in_order = cursor.eat(Then);
        let has_article = cursor.follows_padding();
        let (day, is_marked) = lone_day(cursor)?;
        let second =
            cursor.attempt(|cursor| cursor.eat_any(&[And, Or]).then(|| lone_day(cursor))?);
        let is_day =
            is_marked || (has_article || follows_month_end && !is_apart) && !cursor.is_at(&[Net]);
        is_day.then_some((day, second.map(|(day, _)| day), is_in_order))
    });
    let Some((day, second_due_day, is_in_order)) = days else { return deadline };
    let fixed = |dates: DueDates| DueDates { due_day: Some(day), second_due_day, ..dates };
    let dates = deadline.readings[0];
    if is_in_order || deadline.doubt.is_some() {
        Deadline { readings: deadline.readings.into_iter().map(fixed).collect(), ..deadline }
    } else if follows_month_end
        && dates.net_months == 0
        && day <= LAST_COMMON_DAY
        && second_due_day.is_none()
    {
        Deadline::sure(on_day(day, 1), Start::NamedDay)
    } else {
        let other = match dates.rule {
            DueRule::Days => DueDates { rule: DueRule::DaysThenEndOfMonth, ..dates },
            _ => DueDates {
                net_months: dates.net_months.saturating_sub(1),
                net_days: dates.net_days.max(1),
                ..dates
            },
        };
        Deadline::open(Doubt::Month, [dates, other].map(fixed))
    }
}
