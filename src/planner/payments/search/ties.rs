//! Among plans that are equally good, the one that pays the bill of lower rank first.

use itertools::Itertools;

use super::draft::Draft;
use super::problem::{Cost, Parts, whole};
use super::relaxation::Relaxation;
use super::{Effort, branching};

/// For a plan that is known to be the best: brings each bill in turn as far forward as it can go.
pub fn settle_exactly(draft: &mut Draft, effort: &mut Effort) {
    let problem = draft.problem;
    let mut relaxation = Relaxation::new(problem);
    for index in (0..problem.bills.len()).sorted_by_key(|&bill| problem.bills[bill].rank) {
        let spread = &problem.bills[index].spread;
        loop {
            let way = draft.plan[index][0].way;
            let own = if spread.contains(&way) { spread.clone() } else { way..way + 1 };
            relaxation.allowed[index] = 0..own.start;
            if own.start > 0 {
                branching::explore(&mut relaxation, draft, Cost::is_no_worse_than, effort);
            }
            if draft.plan[index][0].way >= own.start {
                relaxation.allowed[index] = own;
                break;
            }
        }
    }
}

/// For any plan: bills of one size and priority that are paid whole trade their days.
pub fn settle_among_equals(draft: &mut Draft) {
    const MOST_PAIRED: usize = 200;
    let bills = &draft.problem.bills;
    let cash = |bill: usize| bills[bill].ways[draft.plan[bill][0].way].cash;
    let kind = |&bill: &usize| {
        [bills[bill].size, bills[bill].priority_weight, cash(bill)].map(f64::to_bits)
    };
    let paid_whole = (0..bills.len()).filter(|&bill| draft.plan[bill].len() == 1);
    let sorted = paid_whole.map(|bill| (kind(&bill), bill)).sorted().collect_vec();
    for equals in sorted.chunk_by(|a, b| a.0 == b.0) {
        let equals = equals.iter().map(|&(_, bill)| bill).collect_vec();
        if !put_in_order(draft, &equals) {
            for some in equals.chunks(MOST_PAIRED) {
                for pair in some.iter().copied().array_combinations::<2>() {
                    put_in_order(draft, &pair);
                }
            }
        }
    }
}

/// Hands the bills' stages out again, the earliest to the first bill, if that costs nothing.
fn put_in_order(draft: &mut Draft, by_rank: &[usize]) -> bool {
    let bills = &draft.problem.bills;
    let stages = by_rank.iter().map(|&bill| bills[bill].ways[draft.plan[bill][0].way].stage);
    if stages.clone().is_sorted() {
        return true;
    }
    let moved = |(&bill, stage): (&usize, u32)| {
        Some((bill, whole(bills[bill].ways.iter().position(|way| way.stage == stage)?)))
    };
    let changes: Option<Vec<(usize, Parts)>> =
        by_rank.iter().zip(stages.sorted()).map(moved).collect();
    changes.is_some_and(|changes| draft.change(&changes, Cost::is_no_worse_than))
}
