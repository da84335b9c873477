//! The search for the best way to pay each bill, in floats. It knows no dates and no currencies.
//!
//! The plan in which any bill may be split is found exactly, and bounds all others. A dive makes
//! its few split bills whole. Then a small programme is searched to the end, and a large one a few
//! bills at a time.

mod basis;
mod branching;
mod candidate;
mod neighbours;
mod programme;
mod relaxation;
mod ties;
mod vertex;

use itertools::Itertools;

pub use self::candidate::Candidate;
use self::programme::whole;
pub use self::programme::{Bill, Cost, Part, Programme, Stage, Way};
use self::relaxation::Relaxation;

/// An exact search is tried for this many bills at most.
const MOST_BILLS_EXACT: usize = 60;

/// For this many, the largest are kept whole in the bound too. Among more, none is large enough.
const MOST_BILLS_BRANCHED: usize = 2000;

/// A second is roughly 300 million.
const EXACT_EFFORT: u64 = 600_000_000;
const LARGEST_EFFORT: u64 = 100_000_000;
const NEIGHBOURS_EFFORT: u64 = 100_000_000;

/// A plan within this share of its bound is not improved further. Among thousands of bills, a few
/// at a time can mend only a gross miss.
fn near_enough(bills: usize) -> f64 {
    if bills <= MOST_BILLS_BRANCHED { 1e-4 } else { 2e-3 }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    Full,
    /// The same with less effort, and a large programme ends within half a per cent of its bound.
    Fair,
    /// It ends after the dive, so that a small programme gets the bound of a large one.
    #[cfg(test)]
    Dive,
}

pub struct Found<'a> {
    pub candidate: Candidate<'a>,
    /// No plan has less overdue, and none with as little as the candidate costs less money.
    pub bound: Cost,
}

/// `usual_money` is the cost that gains are counted from.
pub fn best<'a>(programme: &'a Programme<'a>, usual_money: f64, depth: Depth) -> Found<'a> {
    let last_ways = |way_of: fn(&Bill) -> usize| {
        Candidate::new(programme, programme.bills.iter().map(|bill| whole(way_of(bill))).collect())
    };
    let mut candidate = last_ways(|bill| bill.punctual_ways() - 1)
        .or_else(|| last_ways(Bill::last_way))
        .expect("the bills' last ways keep the floors");

    let safety = Effort::for_a_solve(programme);
    let mut root = Relaxation::new(programme);
    let Some(split) = root.solve(0, &mut safety.clone()) else {
        candidate.polish();
        return Found { candidate, bound: programme.unlimited_cost() };
    };
    let dived = branching::dive(programme, &root, split, &mut safety.clone());
    candidate = dived.filter(|dived| !candidate.cost.beats(dived.cost)).unwrap_or(candidate);
    candidate.polish();

    let goes_on = matches!(depth, Depth::Full | Depth::Fair);
    let is_best = goes_on && programme.bills.len() <= MOST_BILLS_EXACT && {
        let mut effort =
            Effort(if depth == Depth::Fair { NEIGHBOURS_EFFORT } else { EXACT_EFFORT });
        branching::explore(&mut root.clone(), &mut candidate, Cost::beats, &mut effort);
        !effort.is_spent()
    };
    let mut least = split;
    if is_best {
        ties::settle_exactly(&mut candidate, &mut Effort(NEIGHBOURS_EFFORT));
    } else if goes_on {
        let share = if depth == Depth::Fair { 5e-3 } else { near_enough(programme.bills.len()) };
        let is_near_enough = |cost: Cost, least: Cost| match cost.is_overdue() {
            true => cost.overdue - least.overdue <= share * cost.overdue,
            false => cost.money - least.money <= share * (usual_money - least.money).abs() + 0.005,
        };
        if programme.bills.len() <= MOST_BILLS_BRANCHED {
            let mut effort = Effort(LARGEST_EFFORT);
            least = branching::largest_first(
                root.clone(),
                split,
                &mut candidate,
                is_near_enough,
                &mut effort,
            );
        }
        let is_good_enough = |cost| is_near_enough(cost, least);
        neighbours::improve(&mut candidate, is_good_enough, &mut Effort(NEIGHBOURS_EFFORT));
        candidate.polish();
    }
    ties::settle_among_equals(&mut candidate);
    let bound = match is_best {
        true => candidate.cost,
        false if !candidate.cost.is_overdue() => least,
        false => Cost { money: root.least_money(candidate.cost.overdue), ..least },
    };
    Found { candidate, bound }
}

/// The plan with the least delay, for a programme in which money only settles ties.
pub fn least_delay<'a>(programme: &'a Programme<'a>) -> Candidate<'a> {
    best(programme, 0.0, Depth::Fair).candidate
}

/// No plan has less.
pub fn least_overdue(programme: &Programme) -> f64 {
    let split = Relaxation::new(programme).solve(0, &mut Effort::for_a_solve(programme));
    split.map_or(0.0, |split| split.overdue)
}

/// Plans the bills that `is_free` picks again, with the floor at each stage raised by `margin`.
pub fn leave_room(
    candidate: &mut Candidate,
    is_free: impl Fn(&[Part]) -> bool,
    margin: impl Fn(usize) -> f64,
) {
    let free = candidate.plan.iter().positions(|parts| is_free(parts)).collect_vec();
    let mut programme = candidate.around(&free);
    programme.raise_floors(margin);
    let found = best(&programme, candidate.cost.money, Depth::Full);
    candidate.change(&free.into_iter().zip(found.candidate.plan).collect_vec(), |_, _| true);
}

/// The work that a search may still do. It counts steps and not time, so that every machine
/// finds the same plan.
#[derive(Clone, Debug)]
struct Effort(u64);

impl Effort {
    /// Far more than one takes. It only stops one that rounding has sent round in circles.
    fn for_a_solve(programme: &Programme) -> Self {
        Self(EXACT_EFFORT + 5_000 * (programme.bills.len() * programme.stages.len()) as u64)
    }

    fn spend(&mut self, steps: usize) {
        self.0 = self.0.saturating_sub(steps as u64);
    }

    fn is_spent(&self) -> bool {
        self.0 == 0
    }

    /// Lets `work` spend at most `most`.
    fn within(&mut self, most: u64, work: impl FnOnce(&mut Self)) {
        let mut share = Self(most.min(self.0));
        self.0 -= share.0;
        work(&mut share);
        self.0 += share.0;
    }
}
