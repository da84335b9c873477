//! Improving a plan that is too large for an exact search, by searching a few bills at a time.

use itertools::Itertools;
use rand::rngs::ChaCha8Rng;
use rand::seq::{IndexedRandom, index};
use rand::{RngExt, SeedableRng};

use super::candidate::Candidate;
use super::programme::Cost;
use super::relaxation::Relaxation;
use super::{Effort, branching};

const BILLS_AT_A_TIME: usize = 12;
const EFFORT_AT_A_TIME: u64 = 1_000_000;

/// Goes on until the plan `is_good_enough`, or the effort is spent. The dice are always the same.
pub fn improve(
    candidate: &mut Candidate,
    is_good_enough: impl Fn(Cost) -> bool,
    effort: &mut Effort,
) {
    let mut dice = ChaCha8Rng::seed_from_u64(0);
    let bills = &candidate.programme.bills;
    while !effort.is_spent() && !is_good_enough(candidate.cost) {
        let has_waited = |&bill: &usize| candidate.plan[bill].iter().any(|part| part.way > 0);
        let is_overdue = |&bill: &usize| bills[bill].ways[candidate.plan[bill][0].way].delay > 0.0;
        let wants_overdue = candidate.cost.is_overdue() && dice.random_bool(0.8);
        let losers = (0..bills.len())
            .filter(|bill| if wants_overdue { is_overdue(bill) } else { has_waited(bill) });
        let losers = losers.collect_vec();
        effort.spend(bills.len());
        // The large ones hold most of what there is to win.
        let among = losers.len().min(1 << dice.random_range(1..=losers.len().max(2).ilog2() + 1));
        let Some(&loser) = losers[..among].choose(&mut dice) else { break };

        let free = neighbours(loser, bills.len(), &mut dice);
        let programme = candidate.around(&free);
        let plan = free.iter().map(|&bill| candidate.plan[bill].clone()).collect();
        let Some(mut best) = Candidate::new(&programme, plan) else { continue };
        effort.within(EFFORT_AT_A_TIME, |effort| {
            branching::explore(&mut Relaxation::new(&programme), &mut best, Cost::beats, effort);
        });
        candidate.change(&free.into_iter().zip(best.plan).collect_vec(), Cost::beats);
    }
}

/// The bill, and others from a stretch around it in the order of size.
fn neighbours(bill: usize, count: usize, dice: &mut ChaCha8Rng) -> Vec<usize> {
    let width = count.min(BILLS_AT_A_TIME << dice.random_range(0..5));
    let first = bill.saturating_sub(width / 3).min(count - width);
    let others = index::sample(dice, width, width.min(BILLS_AT_A_TIME - 1));
    others.into_iter().map(|offset| first + offset).chain([bill]).sorted().dedup().collect()
}
