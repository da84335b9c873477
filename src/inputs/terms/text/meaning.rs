//! What one sequence of clauses comes to, if it makes sense as terms.

use itertools::Itertools;
use rust_decimal::{Decimal, dec};

use super::clause::{Clause, MOST_INSTALMENTS, Role};
use super::deadline::{Deadline, Start};
use super::{Doubt, Flaw};
use crate::planner::business::terms::{
    Agreement, CountsFrom, Discount, DiscountFrom, DueDates, DueRule, Instalment,
};

/// In percent. Above this a rate is a discount only if the text says so, and below it a share.
const USUAL_DISCOUNT_LIMIT: Decimal = dec!(5);

/// In percent. Nobody gives more for paying early.
const LARGEST_DISCOUNT: Decimal = dec!(25);

pub struct Meaning {
    /// One, unless there is a doubt.
    pub readings: Vec<Agreement>,
    pub doubt: Option<Doubt>,
    pub has_penalty: bool,
}

#[derive(Clone, Copy)]
struct Rate<'a> {
    percent: Decimal,
    role: Role,
    deadline: &'a Deadline,
}

/// The clauses by kind. One that only repeats a due date or a discount counts once.
#[derive(Default)]
struct Parts<'a> {
    dues: Vec<&'a Deadline>,
    rates: Vec<Rate<'a>>,
    rests: Vec<&'a Deadline>,
    equal_parts: Vec<&'a Deadline>,
    count: Option<u32>,
    has_penalty: bool,
}

pub fn of(clauses: &[Clause]) -> Result<Meaning, Flaw> {
    let Parts { dues, rates, rests, equal_parts, count, has_penalty } = Parts::of(clauses)?;
    let total: Decimal = rates.iter().map(|rate| rate.percent).sum();
    let are_shares = !rests.is_empty() || (dues.is_empty() && total > LARGEST_DISCOUNT);
    let shares = if are_shares {
        (dues.is_empty() && equal_parts.is_empty()).then_some(()).ok_or(Flaw::SeveralDueDates)?;
        Some(stated_shares(&rates, &rests)?)
    } else if !equal_parts.is_empty() || count.is_some_and(|count| count > 1) {
        (rates.is_empty() && (dues.is_empty() || equal_parts.is_empty()))
            .then_some(())
            .ok_or(Flaw::SeveralDueDates)?;
        let deadlines = [&dues[..], &equal_parts].concat();
        let share = Decimal::ONE / Decimal::from(deadlines.len().max(1));
        Some(deadlines.into_iter().map(|deadline| (share, deadline)).collect())
    } else {
        None
    };
    let (readings, doubt) = match shares {
        Some(shares) if count.is_some_and(|count| count as usize != shares.len()) => {
            return Err(Flaw::NoDueDate);
        }
        Some(shares) => in_instalments(&shares)?,
        None => at_one_time(&dues, &rates)?,
    };
    Ok(Meaning { readings, doubt, has_penalty })
}

impl<'a> Parts<'a> {
    fn of(clauses: &'a [Clause]) -> Result<Self, Flaw> {
        let mut parts = Self::default();
        for clause in clauses {
            match clause {
                // In "1% late fee after 30 days", the days are not said to be the terms.
                Clause::Penalty
                    if parts.dues.is_empty()
                        && parts.rests.is_empty()
                        && parts.equal_parts.is_empty() =>
                {
                    return Err(Flaw::NoDueDate);
                }
                Clause::Penalty => parts.has_penalty = true,
                Clause::Due(due) if parts.dues.iter().any(|one| one.is_same_as(due)) => {}
                Clause::Due(due) => parts.dues.push(due),
                &Clause::Rate { percent, role, ref deadline } => {
                    parts.rates.push(Rate { percent, role, deadline })
                }
                Clause::Rest(all) if parts.rests.is_empty() => parts.rests.extend(all),
                Clause::Rest(_) => return Err(Flaw::Shares),
                Clause::EqualParts(all) if parts.equal_parts.is_empty() => {
                    parts.equal_parts.extend(all)
                }
                // After a share, it may count the parts of that share alone.
                Clause::Count(count) if parts.count.is_none() && parts.rates.is_empty() => {
                    parts.count = Some(*count)
                }
                Clause::EqualParts(_) | Clause::Count(_) => return Err(Flaw::SeveralDueDates),
                // "Prepayment: no discount" does not ask for one.
                Clause::NoDiscount if parts.dues.iter().any(|due| due.start == Start::Order) => {
                    return Err(Flaw::NoDueDate);
                }
                Clause::NoDiscount | Clause::Remark => {}
            }
        }
        Ok(parts)
    }
}

impl Deadline {
    fn is_same_as(&self, other: &Self) -> bool {
        (&self.readings, self.doubt, self.counts_from())
            == (&other.readings, other.doubt, other.counts_from())
    }

    /// A deadline with one reading keeps it under each reading of the others.
    fn reading(&self, index: usize) -> Option<DueDates> {
        self.readings.get(if self.readings.len() == 1 { 0 } else { index }).copied()
    }
}

type Readings = (Vec<Agreement>, Option<Doubt>);

/// What `read` makes of each reading of the deadlines, as far as it makes sense.
fn each_reading<'a>(
    deadlines: impl Iterator<Item = &'a Deadline> + Clone,
    read: impl Fn(&[DueDates]) -> Result<Agreement, Flaw>,
) -> Result<Readings, Flaw> {
    let count = deadlines.clone().map(|deadline| deadline.readings.len()).max().unwrap_or(0);
    let choices = (0..count).filter_map(|index| {
        deadlines.clone().map(|one| one.reading(index)).collect::<Option<Vec<_>>>()
    });
    let (readings, flaws): (Vec<_>, Vec<_>) = choices.map(|dates| read(&dates)).partition_result();
    match readings.is_empty() {
        true => Err(flaws.into_iter().min().unwrap_or(Flaw::NoDueDate)),
        false => Ok((readings, deadlines.clone().find_map(|deadline| deadline.doubt))),
    }
}

fn stated_shares<'a>(
    rates: &[Rate<'a>],
    rests: &[&'a Deadline],
) -> Result<Vec<(Decimal, &'a Deadline)>, Flaw> {
    let may_be_discount = |rate: &Rate| {
        let is_small = rate.percent < USUAL_DISCOUNT_LIMIT && rate.deadline.start != Start::Order;
        rate.role == Role::Discount
            || (rate.role == Role::Unstated && is_small && !rests.is_empty())
    };
    if rates.iter().any(may_be_discount) {
        return Err(Flaw::Discount);
    }
    let mut shares =
        rates.iter().map(|rate| (rate.percent / Decimal::ONE_HUNDRED, rate.deadline)).collect_vec();
    let left = Decimal::ONE - shares.iter().map(|&(share, _)| share).sum::<Decimal>();
    match (rests, shares.last_mut()) {
        ([_, ..], _) => {
            shares.extend(rests.iter().map(|&rest| (left / Decimal::from(rests.len()), rest)))
        }
        // Thirds are printed as 33.33%.
        ([], Some((last, _))) if left.abs() <= dec!(0.0005) => *last += left,
        _ => return Err(Flaw::Shares),
    }
    shares.iter().all(|&(share, _)| share > Decimal::ZERO).then_some(shares).ok_or(Flaw::Shares)
}

fn in_instalments(shares: &[(Decimal, &Deadline)]) -> Result<Readings, Flaw> {
    if shares.len() > MOST_INSTALMENTS as usize {
        return Err(Flaw::TooLong);
    }
    each_reading(shares.iter().map(|&(_, deadline)| deadline), |dates| {
        if let ([(_, only)], &[dates]) = (shares, dates)
            && only.start != Start::Order
        {
            return Ok(Agreement { dates, ..Agreement::default() });
        }
        let instalment =
            |(number, (&(share, deadline), dates)): (u32, (&(Decimal, &Deadline), &DueDates))| {
                Instalment {
                    number,
                    share: share.normalize(),
                    net_months: dates.net_months,
                    net_days: dates.net_days,
                    counts_from: deadline.counts_from(),
                }
            };
        let instalments = (1..).zip(shares.iter().zip(dates)).map(instalment).collect_vec();
        let rule = DueDates { net_months: 0, net_days: 0, ..dates[dates.len() - 1] };
        if !instalments.iter().zip(dates).all(|(one, &own)| one.dates(rule) == own) {
            return Err(Flaw::MixedRules);
        }
        // In "30% in 60 days, the rest in 30", the rest may count from the first payment.
        let order =
            |one: &Instalment| (one.counts_from == CountsFrom::Invoice, mean_days(one.dates(rule)));
        if !instalments.is_sorted_by(|a, b| order(a) < order(b)) {
            return Err(Flaw::SeveralDueDates);
        }
        Ok(Agreement { dates: rule, discounts: Vec::new(), instalments })
    })
}

fn at_one_time(dues: &[&Deadline], rates: &[Rate]) -> Result<Readings, Flaw> {
    let (nothing_off, rates): (Vec<Rate>, Vec<Rate>) =
        rates.iter().partition(|rate| rate.percent.is_zero());
    let due = match (dues, &nothing_off[..]) {
        (&[due], _) => due,
        // An e-invoice states its due date as a discount of 0%.
        ([], [only]) if only.role == Role::Discount && !only.deadline.is_at_once() => only.deadline,
        ([], _) => return Err(Flaw::NoDueDate),
        _ => return Err(Flaw::SeveralDueDates),
    };
    if rates.is_empty() {
        return in_instalments(&[(Decimal::ONE, due)]);
    }
    if rates.iter().any(|rate| rate.percent > LARGEST_DISCOUNT && rate.role != Role::Discount) {
        return Err(Flaw::Shares);
    }
    if rates.iter().map(|rate| rate.deadline).chain([due]).any(|one| one.start == Start::Order) {
        return Err(Flaw::Discount);
    }
    let (due, rates) = (
        in_view_of(due, rates[0].deadline),
        rates.iter().map(|rate| (rate, in_view_of_due(rate.deadline, due))).collect_vec(),
    );
    let deadlines = [&due].into_iter().chain(rates.iter().map(|(_, deadline)| deadline));
    each_reading(deadlines, |dates| {
        with_discounts(
            dates[0],
            rates.iter().map(|&(rate, _)| rate).zip(dates[1..].iter().copied()),
        )
    })
}

/// The due date, as a discount that counts from the month's end leaves it.
fn in_view_of(due: &Deadline, discount: &Deadline) -> Deadline {
    if discount.doubt.is_some() || discount.readings[0].rule != DueRule::EndOfMonthThenDays {
        return due.clone();
    }
    match (due.start, due.doubt, &due.readings[..]) {
        // In "2% 10th prox, net 30th", both are days of the next month.
        (Start::NamedDay, Some(Doubt::Month), &[_, next_month]) => {
            Deadline::sure(next_month, Start::NamedDay)
        }
        _ => or_from_month_end(due),
    }
}

/// A discount's deadline, as a due date that counts from the month's end leaves it.
fn in_view_of_due(discount: &Deadline, due: &Deadline) -> Deadline {
    match due.start == Start::MonthEnd && due.readings[0].net_days > 0 {
        true => or_from_month_end(discount),
        false => discount.clone(),
    }
}

fn or_from_month_end(deadline: &Deadline) -> Deadline {
    match (deadline.start, &deadline.readings[..]) {
        (Start::Unstated, &[dates]) => Deadline {
            readings: vec![dates, DueDates { rule: DueRule::EndOfMonthThenDays, ..dates }],
            doubt: Some(Doubt::Start),
            start: Start::Unstated,
        },
        _ => deadline.clone(),
    }
}

fn with_discounts<'a>(
    due: DueDates,
    rates: impl Iterator<Item = (&'a Rate<'a>, DueDates)>,
) -> Result<Agreement, Flaw> {
    let (mut discounts, mut rules) = (Vec::new(), Vec::new());
    for (rate, until) in rates {
        let [lasts, credit] = [until, due].map(mean_days);
        let is_discount = match rate.role {
            Role::Discount => rate.percent <= LARGEST_DISCOUNT && lasts <= credit,
            Role::Unstated => rate.percent <= USUAL_DISCOUNT_LIMIT && lasts < credit,
            Role::Share => false,
        };
        let is_in_days = until.rule != DueRule::DaysThenEndOfMonth
            && until.net_months == 0
            && until.due_day.is_none();
        if !is_discount || !is_in_days {
            return Err(Flaw::Discount);
        }
        discounts.push(Discount {
            within_days: until.net_days,
            share: (rate.percent / Decimal::ONE_HUNDRED).normalize(),
        });
        rules.push(until.rule);
    }
    discounts.sort_by_key(|discount| discount.within_days);
    discounts.dedup();
    let do_fall = discounts.is_sorted_by(|a, b| a.within_days < b.within_days && a.share > b.share);
    if !do_fall || !rules.iter().all_equal() {
        return Err(Flaw::Discount);
    }
    let discount_from = match [rules[0], due.rule].map(|rule| rule == DueRule::EndOfMonthThenDays) {
        [true, false] => Some(DiscountFrom::MonthEnd),
        [false, true] => Some(DiscountFrom::Invoice),
        _ => None,
    };
    Ok(Agreement { dates: DueDates { discount_from, ..due }, discounts, instalments: Vec::new() })
}

/// Deadlines are compared on the average invoice, as those in columns are.
fn mean_days(dates: DueDates) -> f64 {
    dates.mean_days(|invoice_on| dates.due_on(invoice_on))
}
