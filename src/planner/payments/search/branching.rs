//! From a plan that splits bills to one that pays them whole.

use std::cmp::Ordering;
use std::ops::Range;

use itertools::Itertools;

use super::Effort;
use super::candidate::Candidate;
use super::programme::{Cost, Parts, Programme, whole};
use super::relaxation::{Fork, Relaxation};

/// Tries both sides of every fork that could hold a better plan than `best` (branch and bound).
/// If the effort is not spent at the end, there is no better plan in the ways that are allowed.
pub fn explore(
    relaxation: &mut Relaxation,
    best: &mut Candidate,
    is_wanted: fn(Cost, Cost) -> bool,
    effort: &mut Effort,
) {
    if !relaxation.solve(0, effort).is_some_and(|bound| is_wanted(bound, best.cost)) {
        return;
    }
    let stake = |fork: &Fork| (fork.overdue_at_stake > 0.0, std::cmp::Reverse(fork.bill));
    let Some(Fork { bill, early, late, early_share, .. }) = relaxation.forks().max_by_key(stake)
    else {
        let found = Candidate::new(best.programme, relaxation.plan());
        if let Some(found) = found.filter(|found| is_wanted(found.cost, best.cost)) {
            *best = found;
        }
        return;
    };
    let both = relaxation.allowed[bill].clone();
    for side in if early_share >= 0.5 { [early, late] } else { [late, early] } {
        relaxation.allowed[bill] = side;
        explore(relaxation, best, is_wanted, effort);
    }
    relaxation.allowed[bill] = both;
}

/// The ways that some bills are held to, and the least that a plan within them can cost.
struct Branch {
    narrowed: Vec<(usize, Range<usize>)>,
    bound: Cost,
}

/// Forks the most hopeful branch on its largest split bill, again and again, and dives now and then.
/// Returns a cost that no plan gets below. A few giants decide most of the gap, and are whole first.
pub fn largest_first<'a>(
    mut relaxation: Relaxation<'a>,
    bound: Cost,
    best: &mut Candidate<'a>,
    is_near_enough: impl Fn(Cost, Cost) -> bool,
    effort: &mut Effort,
) -> Cost {
    const FORKS_PER_DIVE: usize = 8;
    let (programme, all) = (best.programme, relaxation.allowed.clone());
    let mut branches = vec![Branch { narrowed: Vec::new(), bound }];
    for count in 1.. {
        branches.retain(|branch| branch.bound.beats(best.cost));
        effort.spend(branches.len());
        let order = |cost: Cost| [if cost.is_overdue() { cost.overdue } else { 0.0 }, cost.money];
        let first = branches.iter().position_min_by(|a, b| {
            order(a.bound).partial_cmp(&order(b.bound)).unwrap_or(Ordering::Equal)
        });
        let Some(Branch { narrowed, bound }) = first.map(|first| branches.swap_remove(first))
        else {
            break;
        };
        relaxation.allowed.clone_from(&all);
        narrowed.iter().for_each(|(bill, ways)| relaxation.allowed[*bill] = ways.clone());
        if is_near_enough(best.cost, bound) || relaxation.solve(0, effort).is_none() {
            return bound;
        }
        let fork = relaxation.forks().min_by_key(|fork| fork.bill);
        if fork.is_none() || count % FORKS_PER_DIVE == 0 {
            let mut found =
                Candidate::new(programme, descend(programme, relaxation.clone(), bound, effort));
            found.iter_mut().for_each(Candidate::polish);
            match found {
                Some(found) if found.cost.beats(best.cost) => *best = found,
                None if fork.is_none() => return bound,
                _ => {}
            }
        }
        let Some(Fork { bill, early, late, .. }) = fork else { continue };
        for side in [early, late] {
            relaxation.allowed[bill] = side.clone();
            let narrowed = narrowed.iter().cloned().chain([(bill, side)]).collect();
            branches.extend(relaxation.solve(0, effort).map(|bound| Branch { narrowed, bound }));
        }
        if effort.is_spent() {
            return bound;
        }
    }
    best.cost
}

/// Of the largest bills this many take part in a dive. Of twice as many more, every second does, and so on.
const BILLS_OF_EACH_SIZE: usize = 512;

/// A plan near that of the solved relaxation, which costs `bound`. A sample of the bills is enough
/// to make up for the split ones, unless that leaves one overdue where none need be.
pub fn dive<'a>(
    programme: &'a Programme<'a>,
    relaxation: &Relaxation,
    bound: Cost,
    effort: &mut Effort,
) -> Option<Candidate<'a>> {
    let is_sampled =
        |bill: &usize| bill.is_multiple_of(1 << (bill / BILLS_OF_EACH_SIZE + 1).ilog2());
    let split = relaxation.forks().map(|fork| fork.bill).collect_vec();
    let mut among = |is_free: &dyn Fn(&usize) -> bool| {
        let free = (0..programme.bills.len()).filter(is_free);
        let sample = free.chain(split.iter().copied()).sorted().dedup().collect_vec();
        if sample.len() == programme.bills.len() {
            return None;
        }
        let mut candidate = Candidate::new(programme, relaxation.plan())?;
        let smaller = candidate.around(&sample);
        let mut relaxation = Relaxation::new(&smaller);
        let cost = relaxation.solve(0, effort)?;
        let plan = descend(&smaller, relaxation, cost, effort);
        candidate
            .change(&sample.iter().copied().zip(plan).collect_vec(), |new, _| {
                bound.is_overdue() || !new.is_overdue()
            })
            .then_some(candidate)
    };
    // Where the last ways only just keep a floor, the sample may need what early payments have saved.
    let plan = relaxation.plan();
    let is_early = |&bill: &usize| plan[bill][0].way < programme.bills[bill].punctual_ways() - 1;
    let found = among(&is_sampled).or_else(|| among(&|bill| is_sampled(bill) || is_early(bill)));
    found.or_else(|| {
        Candidate::new(programme, descend(programme, relaxation.clone(), bound, effort))
    })
}

/// Takes the better side of one fork after another.
///
/// The largest split bill is decided first, and only smaller ones may make up for it. So the bills
/// that are split get smaller quickly, and little cash is left idle at the end.
fn descend(
    programme: &Programme,
    mut relaxation: Relaxation,
    mut cost: Cost,
    effort: &mut Effort,
) -> Vec<Parts> {
    while let Some(Fork { bill, early, late, .. }) = relaxation.forks().min_by_key(|fork| fork.bill)
    {
        // With its last way open, the late side always has a plan.
        let sides = [late.start..programme.bills[bill].ways.len(), early];
        let mut first = bill;
        let found = loop {
            let found = better_side(&mut relaxation, bill, sides.clone(), first, effort);
            let has_gone_overdue =
                found.is_none_or(|found| found.is_overdue() && !cost.is_overdue());
            if !has_gone_overdue || first == 0 {
                break found;
            }
            first = first.saturating_sub(3 * (programme.bills.len() - first));
        };
        let Some(found) = found else { break };
        cost = found;
    }
    let mut plan = relaxation.plan();
    relaxation
        .forks()
        .for_each(|fork| plan[fork.bill] = whole(programme.bills[fork.bill].last_way()));
    plan
}

fn better_side(
    relaxation: &mut Relaxation,
    bill: usize,
    [one, other]: [Range<usize>; 2],
    first: usize,
    effort: &mut Effort,
) -> Option<Cost> {
    let mut cost_of = |side| {
        relaxation.allowed[bill] = side;
        relaxation.solve(first, effort)
    };
    let (of_one, of_other) = (cost_of(one.clone()), cost_of(other));
    of_other.filter(|&other| !of_one.is_some_and(|one| one.beats(other))).or_else(|| cost_of(one))
}
