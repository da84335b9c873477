//! The books as the stages and bills of a programme for the search.

use itertools::Itertools;
use rayon::prelude::*;
use rust_decimal::Decimal;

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
    pub fn of(books: &Books) -> Self {
        let mut moves = books.account.flows.iter().map(|flow| !flow.is_zero()).collect_vec();
        let last = moves.len() - 1;
        (moves[0], moves[last]) = (true, true);
        for obligation in &books.obligations {
            for (_, day) in obligation.choices(&books.timeline, books.account.limit.is_some()) {
                moves[books.timeline.index(day)] = true;
            }
        }
        Self(moves.into_iter().positions(|moves| moves).collect())
    }

    /// The last stage up to a day.
    pub fn stage(&self, day: usize) -> usize {
        self.0.partition_point(|&start| start <= day) - 1
    }

    pub fn stages(&self, books: &Books) -> Vec<Stage> {
        let account = &books.account;
        let growth = |rate, days: usize| (1.0 + to_float(rate) / DAYS_PER_YEAR).powi(days as i32);
        let ends = self.0.iter().skip(1).chain(self.0.last());
        let stage = |(&day, &next): (&usize, &usize)| {
            // A loan grows on the days between two stages, and must keep their floors too.
            let floors = account.floors.iter().skip(day).take(next - day).enumerate();
            let floors =
                floors.map(|(later, &floor)| to_float(floor) / growth(account.loan_rate, later));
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

    /// A bill's rank is its obligation's index, and its ways are the obligation's choices in order.
    pub fn bills(&self, books: &Books) -> Vec<Bill> {
        books
            .obligations
            .par_iter()
            .enumerate()
            .map(|(rank, one)| self.bill(books, rank, one))
            .collect()
    }

    fn bill(&self, books: &Books, rank: usize, obligation: &Obligation) -> Bill {
        let Books { company, timeline, .. } = books;
        let choices = obligation.choices(timeline, books.account.limit.is_some()).collect_vec();
        let way = |&(choice, day): &(Choice, _)| Way {
            stage: self.stage(timeline.index(day)) as u32,
            days_overdue: obligation.days_overdue(day).try_into().unwrap_or(u16::MAX),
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
            priority_weight: obligation.invoice.priority.weight().into(),
            penalty: min_late_gain(books, obligation) + rounding_margin(books, obligation),
            ways: choices.iter().map(way).collect(),
            spread: first_part.filter(|_| has_two_parts).map_or(0..0, |first| first..allowed),
        }
    }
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
