//! The books as the stages and bills of a programme for the search.

use itertools::Itertools;
use rayon::prelude::*;
use rust_decimal::Decimal;

use super::account::Account;
use super::books::Books;
use super::obligation::{Choice, Obligation};
use super::search::{Bill, Stage, Way};
use crate::planner::units::money::to_float;
use crate::planner::units::time::DAYS_PER_YEAR;

/// An invoice that is worth less than the smallest coin of the account still has to be paid.
const SMALLEST_BILL: f64 = 1e-3;

/// The days on which money can move, in order. Each is a stage.
pub struct StageDays(Vec<usize>);

impl StageDays {
    pub fn of<'a>(
        books: &Books,
        account: &Account,
        obligations: impl IntoIterator<Item = &'a Obligation<'a>>,
    ) -> Self {
        let mut moves = account.flows.iter().map(|flow| !flow.is_zero()).collect_vec();
        let last = moves.len() - 1;
        (moves[0], moves[last]) = (true, true);
        for obligation in obligations {
            books.choices(obligation).for_each(|(_, day)| moves[books.day_of(day)] = true);
        }
        Self(moves.into_iter().positions(|moves| moves).collect())
    }

    /// The last stage up to a day.
    pub fn stage(&self, day: usize) -> usize {
        self.0.partition_point(|&start| start <= day) - 1
    }

    pub fn stages(&self, account: &Account) -> Vec<Stage> {
        let growth = |rate, days: usize| (1.0 + to_float(rate) / DAYS_PER_YEAR).powi(days as i32);
        let ends = self.0.iter().skip(1).chain(self.0.last());
        let stage = |(&day, &next): (&usize, &usize)| {
            // A loan grows on the days between two stages, and must keep their floors too.
            let floor =
                |on| Some(to_float(account.floor(on)?) / growth(account.loan_rate, on - day));
            let floors = (day..next.min(account.floors.len())).filter_map(floor);
            Stage {
                inflow: to_float(
                    account.flows[day] + if day == 0 { account.opening } else { Decimal::ZERO },
                ),
                floor: floors.fold(f64::NEG_INFINITY, f64::max),
                deposit_growth: growth(account.deposit_rate, next - day),
                loan_growth: growth(account.loan_rate, next - day),
            }
        };
        self.0.iter().zip(ends).map(stage).collect()
    }

    /// A bill's rank is its obligation's index, and its ways are the open choices in order. Their
    /// delays count from the first.
    pub fn bills(&self, books: &Books) -> Vec<Bill> {
        books
            .obligations
            .par_iter()
            .enumerate()
            .map(|(rank, one)| self.bill(books, rank, one))
            .collect()
    }

    /// One that is not spread, and that waits no longer than the account has floors.
    pub fn whole_bill(
        &self,
        books: &Books,
        rank: usize,
        one: &Obligation,
        account: &Account,
    ) -> Bill {
        let bill = self.bill(books, rank, one);
        let is_free = |way: &&Way| self.0[way.stage as usize] >= account.floors.len();
        let ways = bill.ways.iter().take_while_inclusive(|way| !is_free(way)).copied().collect();
        Bill { ways, spread: 0..0, ..bill }
    }

    fn bill(&self, books: &Books, rank: usize, obligation: &Obligation) -> Bill {
        let (company, choices) = (books.company, books.choices(obligation).collect_vec());
        let way = |&(choice, day): &(Choice, _)| Way {
            stage: self.stage(books.day_of(day)) as u32,
            delay: (obligation.days_overdue(day) - obligation.days_overdue(choices[0].1)) as f32,
            bears_penalty: choice.is_late(),
            cash: to_float(
                books.cash(obligation, &obligation.payment((choice, day), obligation.principal)),
            ),
        };
        let first_part = choices.iter().position(|&(choice, _)| choice == Choice::FirstPart);
        let allowed = choices.partition_point(|&(choice, _)| choice != Choice::Overdue);
        let size = to_float(obligation.invoice.cash(obligation.principal, company.currency));
        let has_two_parts = size >= 2.0 * company.rules.least_part();
        Bill {
            rank,
            size: size.max(SMALLEST_BILL),
            weight: obligation.invoice.priority.weight().into(),
            penalty: penalty(books, obligation),
            ways: choices.iter().map(way).collect(),
            spread: first_part.filter(|_| has_two_parts).map_or(0..0, |first| first..allowed),
        }
    }
}

/// What paying late must gain.
pub fn penalty(books: &Books, obligation: &Obligation) -> f64 {
    min_late_gain(books, obligation) + rounding_margin(books, obligation)
}

/// What paying late must gain beyond `min_late_gain`, so that it is never chosen for the rounding
/// of its interest alone. It steers the search, and is no part of the gain.
pub fn rounding_margin(books: &Books, obligation: &Obligation) -> f64 {
    // Where cash is free, waiting gains nothing however the interest is rounded.
    if obligation.late.is_none() || books.account.loan_rate.is_zero() {
        return 0.0;
    }
    let rounding = to_float(obligation.invoice.coin(books.company.currency));
    (rounding - min_late_gain(books, obligation)).max(0.0)
}

fn min_late_gain(Books { company, .. }: &Books, obligation: &Obligation) -> f64 {
    match obligation.chooses_to_be_late(Choice::Late, company.as_of) {
        true => company.rules.min_late_gain,
        false => 0.0,
    }
}
