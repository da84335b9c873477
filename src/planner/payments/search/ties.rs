//! Among plans that are equally good, the one that pays the bill of lower rank first.

use itertools::Itertools;

use super::candidate::Candidate;
use super::programme::{Cost, Parts, whole};
use super::relaxation::Relaxation;
use super::{Effort, branching};

/// For a plan that is known to be the best: brings each bill in turn as far forward as it can go.
pub fn settle_exactly(candidate: &mut Candidate, effort: &mut Effort) {
    let programme = candidate.programme;
    let mut relaxation = Relaxation::new(programme);
    for index in (0..programme.bills.len()).sorted_by_key(|&bill| programme.bills[bill].rank) {
        let spread = &programme.bills[index].spread;
        loop {
            let way = candidate.plan[index][0].way;
            let own = if spread.contains(&way) { spread.clone() } else { way..way + 1 };
            relaxation.allowed[index] = 0..own.start;
            if own.start > 0 {
                branching::explore(&mut relaxation, candidate, Cost::is_no_worse_than, effort);
            }
            if candidate.plan[index][0].way >= own.start {
                relaxation.allowed[index] = own;
                break;
            }
        }
    }
}

/// For any plan: bills of one size and priority that are paid whole trade their days.
pub fn settle_among_equals(candidate: &mut Candidate) {
    const MOST_PAIRED: usize = 200;
    let bills = &candidate.programme.bills;
    let cash = |bill: usize| bills[bill].ways[candidate.plan[bill][0].way].cash;
    let kind = |&bill: &usize| [bills[bill].size, bills[bill].weight, cash(bill)].map(f64::to_bits);
    let paid_whole = (0..bills.len()).filter(|&bill| candidate.plan[bill].len() == 1);
    let sorted = paid_whole.map(|bill| (kind(&bill), bill)).sorted().collect_vec();
    for equals in sorted.chunk_by(|a, b| a.0 == b.0) {
        let equals = equals.iter().map(|&(_, bill)| bill).collect_vec();
        if !put_in_order(candidate, &equals) {
            for some in equals.chunks(MOST_PAIRED) {
                for pair in some.iter().copied().array_combinations::<2>() {
                    put_in_order(candidate, &pair);
                }
            }
        }
    }
}

/// Hands the bills' stages out again, the earliest to the first bill, if that costs nothing.
fn put_in_order(candidate: &mut Candidate, by_rank: &[usize]) -> bool {
    let bills = &candidate.programme.bills;
    let stages = by_rank.iter().map(|&bill| bills[bill].ways[candidate.plan[bill][0].way].stage);
    if stages.clone().is_sorted() {
        return true;
    }
    let moved = |(&bill, stage): (&usize, u32)| {
        Some((bill, whole(bills[bill].ways.iter().position(|way| way.stage == stage)?)))
    };
    let changes: Option<Vec<(usize, Parts)>> =
        by_rank.iter().zip(stages.sorted()).map(moved).collect();
    changes.is_some_and(|changes| candidate.change(&changes, Cost::is_no_worse_than))
}
