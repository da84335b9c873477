//! Every way to cut a text into clauses.
//!
//! In "30 Tage 2% 10 Tage" the rate may go with the days on either side. Both ways are kept here,
//! and it is for their meaning to rule one out.

use rust_decimal::Decimal;

use super::cursor::{Cursor, PUNCTUATION};
use super::deadline::{Deadline, Leeway, Span, Start, after_span, deadline, is_at_anchor};
use super::tokens::Token;
use super::word::Word::{self, *};
use super::{Doubt, Flaw};

/// Real terms take a few dozen. The limit keeps any other text quick.
const MOST_STEPS: usize = 2000;

pub const MOST_INSTALMENTS: u32 = 24;

const BETWEEN_CLAUSES: [Word; 7] = [Comma, Slash, Dash, Break, And, Or, Then];

#[derive(Clone, Debug)]
pub enum Clause {
    /// "Net 30".
    Due(Deadline),
    /// "2% 10 days", "30% with the order".
    Rate { percent: Decimal, role: Role, deadline: Deadline },
    /// "The balance in 60 days", or in equal parts at "30/60 days".
    Rest(Vec<Deadline>),
    /// "30/60/90 days".
    EqualParts(Vec<Deadline>),
    /// "In 3 instalments".
    Count(u32),
    /// "Late fee 1.5% per month".
    Penalty,
    /// "No discount".
    NoDiscount,
    /// Words that add nothing, such as "without deduction" on their own.
    Remark,
}

/// What the words around a percentage make of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Unstated,
    Discount,
    Share,
}

type Parser = fn(&mut Cursor) -> Option<Clause>;

const CLAUSES: [Parser; 10] = [
    due,
    rate_first,
    rate_last,
    short_discount,
    deposit,
    rest,
    equal_parts,
    count,
    penalty,
    remark,
];

pub fn parses(tokens: &[Token]) -> Result<Vec<Vec<Clause>>, Flaw> {
    let mut finished = Vec::new();
    let mut open = vec![(Cursor(tokens), Vec::new())];
    for _ in 0..MOST_STEPS {
        let Some((mut cursor, clauses)) = open.pop() else { return Ok(finished) };
        cursor.skip(&BETWEEN_CLAUSES);
        if cursor.peek().is_none() {
            finished.push(clauses);
            continue;
        }
        for parse in CLAUSES {
            let mut after = cursor;
            let Some(clause) = parse(&mut after) else { continue };
            let with = |clause| clauses.iter().cloned().chain([clause]).collect();
            // A "net" that follows may be this clause's, or the next one's.
            let mut after_net = after;
            if after_net.eat(Net)
                && let Some(clause) = clause.clone().paid_net()
            {
                open.push((after_net, with(clause)));
            }
            open.push((after, with(clause)));
        }
    }
    Err(Flaw::TooLong)
}

impl Clause {
    /// What is paid net is no discount.
    fn paid_net(self) -> Option<Self> {
        match self {
            Self::Rate { role: Role::Discount, .. }
            | Self::Count(_)
            | Self::Penalty
            | Self::NoDiscount
            | Self::Remark => None,
            Self::Rate { percent, deadline, .. } => {
                Some(Self::Rate { percent, role: Role::Share, deadline })
            }
            other => Some(other),
        }
    }
}

fn due(cursor: &mut Cursor) -> Option<Clause> {
    net_deadline(cursor).map(Clause::Due)
}

/// "Net 30", "n/30", "30 netto", or any deadline that has its own unit.
fn net_deadline(cursor: &mut Cursor) -> Option<Deadline> {
    let is_net = cursor.eat(Net);
    if is_net {
        cursor.eat_any(&[Slash, Dash]);
    }
    let mut ahead = *cursor;
    let precedes_net = ahead.whole().is_some() && ahead.is_at(&[Net]) && !ahead.follows_padding();
    deadline(cursor, Leeway { bare_days: is_net || precedes_net, inner_net: true })
}

/// "2% Skonto innerhalb 10 Tagen", "acconto 30% all'ordine".
fn rate_first(cursor: &mut Cursor) -> Option<Clause> {
    let mut labels = Labels { is_share: cursor.eat(Plus), ..Labels::default() };
    labels.read(cursor);
    let is_loose = cursor.0.get(1).is_some_and(|sign| sign.word == Percent && sign.follows_space);
    let fraction = cursor.attempt(fraction);
    labels.is_share |= fraction.is_some();
    let percent = fraction.or_else(|| percent(cursor))?;
    let is_loose = !labels.read(cursor) && is_loose && cursor.follows_space();
    cursor.skip(&[Comma, Slash, Dash, Break]);
    // "2% after 30 days" is no reward for paying early.
    labels.is_share |= cursor.is_at(&[Net, After]);
    let start = cursor.0.len();
    let mut deadline = match cursor.peek()? {
        Net => net_deadline(cursor)?,
        _ => deadline(cursor, Leeway { bare_days: true, inner_net: false })?,
    };
    let is_bare =
        start - cursor.0.len() == 1 && !deadline.is_at_once() && deadline.start == Start::Unstated;
    // In "2 % 10 netto 30", neither a unit nor the spacing ties any number to its neighbour.
    if is_loose && is_bare && cursor.is_at(&[Net]) {
        deadline.doubt = Some(Doubt::Numbers);
    }
    // A label that a rate follows is that rate's.
    cursor.attempt(|cursor| {
        let is_last = cursor.eat(Discount) && self::percent(&mut { *cursor }).is_none();
        labels.is_discount |= is_last;
        is_last.then_some(())
    });
    // "50% 30, 50% 60" could be anything.
    labels.is_discount |= is_bare && percent > Decimal::TEN;
    labels.clause(percent, deadline)
}

/// "14 Tage 2% Skonto", "à la commande 30%".
fn rate_last(cursor: &mut Cursor) -> Option<Clause> {
    let mut labels = Labels::default();
    labels.read(cursor);
    labels.is_share |= cursor.is_at(&[After]);
    let deadline = deadline(cursor, Leeway { bare_days: false, inner_net: false })?;
    cursor.skip(&[Comma, Slash, Dash, Break, And]);
    labels.read(cursor);
    let percent = percent(cursor)?;
    cursor.attempt(|cursor| {
        let mut more = labels;
        let is_own = more.read(cursor) && !(more.is_discount && more.is_share);
        is_own.then(|| labels = more)
    });
    labels.clause(percent, deadline)
}

/// "2/10", or the "2-10" of "2-10 net 30".
fn short_discount(cursor: &mut Cursor) -> Option<Clause> {
    cursor.eat(Discount);
    let percent = number(cursor).filter(|&percent| !percent.is_zero() && percent < Decimal::TEN)?;
    let has_dash = cursor.eat(Dash);
    (has_dash || cursor.eat(Slash)).then_some(())?;
    // "1/2" and "2/3" are fractions.
    matches!(cursor.peek()?, Whole(5..) | Ordinal(5..)).then_some(())?;
    let start = cursor.0.len();
    let deadline = deadline(cursor, Leeway { bare_days: true, inner_net: false })?;
    let is_range = has_dash && (start - cursor.0.len() > 1 || !cursor.is_at(&[Net, Comma]));
    (!is_range).then_some(Clause::Rate { percent, role: Role::Discount, deadline })
}

/// "30% deposit", which needs no deadline.
fn deposit(cursor: &mut Cursor) -> Option<Clause> {
    let is_named = cursor.eat(Deposit);
    let percent = cursor.attempt(fraction).or_else(|| percent(cursor))?;
    (is_named || cursor.eat(Deposit)).then(|| Clause::Rate {
        percent,
        role: Role::Share,
        deadline: Deadline::with_order(),
    })
}

fn rest(cursor: &mut Cursor) -> Option<Clause> {
    cursor.eat(Plus);
    cursor.need(Balance)?;
    cursor.skip(&PUNCTUATION);
    cursor.attempt(schedule).or_else(|| Some(vec![net_deadline(cursor)?])).map(Clause::Rest)
}

fn equal_parts(cursor: &mut Cursor) -> Option<Clause> {
    schedule(cursor).map(Clause::EqualParts)
}

/// "30/60/90 gg d.f.", "a 30, 60 y 90 días".
fn schedule(cursor: &mut Cursor) -> Option<Vec<Deadline>> {
    let follows_word = cursor.follows_padding();
    let mut days = vec![cursor.whole()?];
    let has_dash = cursor.is_at(&[Dash]);
    while let Some(next) = cursor.attempt(|cursor| {
        // "30 to 60 days" is a range.
        let is_listed = cursor.skip(&[Slash, Comma, Dash, And]) || !cursor.follows_padding();
        cursor.whole().filter(|_| is_listed)
    }) {
        days.push(next);
    }
    // So is "30-60 days", but not in Italy. Other numbers are more likely a discount and its days.
    let is_range = has_dash && days.len() == 2 && !cursor.is_italian();
    let is_schedule = (2..=MOST_INSTALMENTS as usize).contains(&days.len())
        && days.is_sorted_by(|a, b| a < b)
        && days.iter().all(|&days| days.is_multiple_of(15) && days <= 720);
    // "Ri.Ba. 30/60/90" needs none.
    let has_unit = is_at_anchor(*cursor)
        || cursor.eat(Days)
        || (follows_word
            && cursor.peek().is_none()
            && days.iter().all(|days| days.is_multiple_of(30)));
    (is_schedule && has_unit && !is_range).then_some(())?;
    let start = *cursor;
    let part = |&days: &u32| {
        *cursor = start;
        after_span(
            cursor,
            Span { months: 0, days },
            Start::Unstated,
            Leeway { bare_days: false, inner_net: true },
        )
    };
    let parts: Vec<Deadline> = days.iter().map(part).collect::<Option<_>>()?;
    // Under a month-end rule, day 0 is either the invoice's or the end of its month.
    (days[0] > 0 || parts[0].is_at_once()).then_some(parts)
}

fn count(cursor: &mut Cursor) -> Option<Clause> {
    let count = cursor.whole().filter(|count| (1..=MOST_INSTALMENTS).contains(count))?;
    cursor.eat(Instalments).then_some(Clause::Count(count))
}

fn penalty(cursor: &mut Cursor) -> Option<Clause> {
    let mut is_late = false;
    let mut words = |cursor: &mut Cursor| {
        while cursor.is_at(&[Late, Interest, Monthly, Yearly, Balance]) {
            is_late |= cursor.take() == Some(Late);
        }
    };
    words(cursor);
    number(cursor).filter(|_| cursor.eat(Percent))?;
    words(cursor);
    // "From the due date".
    cursor.attempt(|cursor| cursor.need(After).and_then(|()| cursor.need(Padding)));
    is_late.then_some(Clause::Penalty)
}

fn remark(cursor: &mut Cursor) -> Option<Clause> {
    if cursor.eat(NoDiscount) {
        let is_alone =
            cursor.peek().is_none() || cursor.is_at(&[Comma, Dash, Break, Late, Interest]);
        return is_alone.then_some(Clause::NoDiscount);
    }
    if cursor.eat(Net) {
        return (cursor.peek().is_none() || cursor.is_at(&[Comma, Break]))
            .then_some(Clause::Remark);
    }
    cursor.eat(After);
    cursor.eat(InvoiceDate).then_some(Clause::Remark)
}

/// "2%", or the 2 of "2 Skonto".
fn percent(cursor: &mut Cursor) -> Option<Decimal> {
    let value = number(cursor)?;
    let is_discount = cursor.is_at(&[Discount]) && value < Decimal::TEN;
    ((cursor.eat(Percent) || is_discount) && value <= Decimal::ONE_HUNDRED).then_some(value)
}

/// "1/2", "2/3" or "1/4", in percent. A larger number below the line is a discount's days.
fn fraction(cursor: &mut Cursor) -> Option<Decimal> {
    let above = cursor.whole()?;
    cursor.need(Slash)?;
    let below = cursor.whole().filter(|&below| above < below && below <= 4)?;
    Some(Decimal::ONE_HUNDRED * Decimal::from(above) / Decimal::from(below))
}

fn number(cursor: &mut Cursor) -> Option<Decimal> {
    match cursor.take()? {
        Whole(value) => Some(value.into()),
        Fraction(value) => Some(value),
        _ => None,
    }
}

/// The words that say what a percentage is.
#[derive(Clone, Copy, Default)]
struct Labels {
    is_discount: bool,
    is_share: bool,
    is_deposit: bool,
}

impl Labels {
    /// Says whether there were any.
    fn read(&mut self, cursor: &mut Cursor) -> bool {
        let word = cursor.peek();
        self.is_discount |= word == Some(Discount);
        self.is_deposit |= word == Some(Deposit);
        self.is_share |= matches!(word, Some(Deposit | Balance));
        cursor.eat_any(&[Discount, Deposit, Balance])
    }

    fn clause(self, percent: Decimal, deadline: Deadline) -> Option<Clause> {
        let role = match (self.is_discount, self.is_share) {
            (true, true) => return None,
            (true, false) => Role::Discount,
            (false, true) => Role::Share,
            (false, false) => Role::Unstated,
        };
        let deadline = match deadline.start {
            Start::Order => deadline,
            Start::Now if self.is_deposit => Deadline::with_order(),
            // A deposit "within 10 days" or "on receipt" does not say of what.
            _ if self.is_deposit => return None,
            _ => deadline,
        };
        Some(Clause::Rate { percent, role, deadline })
    }
}
