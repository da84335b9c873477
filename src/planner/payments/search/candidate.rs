//! A plan that could be paid, and the small changes that make it better.

use itertools::Itertools;

use super::programme::{Bill, Cost, Part, Parts, Programme, whole};

#[derive(Clone, Debug)]
pub struct Candidate<'a> {
    pub programme: &'a Programme<'a>,
    /// One for each bill.
    pub plan: Vec<Parts>,
    pub cost: Cost,
    /// At each stage.
    paid: Vec<f64>,
    /// Without the final position.
    own_cost: Cost,
}

impl<'a> Candidate<'a> {
    /// `None` if the plan goes through the floor.
    pub fn new(programme: &'a Programme<'a>, plan: Vec<Parts>) -> Option<Self> {
        let paid = vec![0.0; programme.stages.len()];
        let mut candidate = Self {
            programme,
            plan: Vec::new(),
            cost: Cost::default(),
            paid,
            own_cost: Cost::default(),
        };
        plan.iter().enumerate().for_each(|(bill, parts)| candidate.book(bill, parts, 1.0));
        Some(Self { cost: candidate.checked_cost()?, plan, ..candidate })
    }

    /// Makes the changes if the floor holds, and the new cost `is_wanted` over the old.
    pub fn change(
        &mut self,
        changes: &[(usize, Parts)],
        is_wanted: impl Fn(Cost, Cost) -> bool,
    ) -> bool {
        let (paid, own_cost) = (self.paid.clone(), self.own_cost);
        for (bill, parts) in changes {
            self.book(*bill, &self.plan[*bill].clone(), -1.0);
            self.book(*bill, parts, 1.0);
        }
        let Some(cost) = self.checked_cost().filter(|&cost| is_wanted(cost, self.cost)) else {
            (self.paid, self.own_cost) = (paid, own_cost);
            return false;
        };
        changes.iter().for_each(|(bill, parts)| self.plan[*bill] = parts.clone());
        self.cost = cost;
        true
    }

    /// The programme of these bills alone, while the others stay as they are. They must be in order.
    pub fn around(&self, bills: &[usize]) -> Programme<'a> {
        let mut stages = self.programme.stages.clone();
        stages.iter_mut().zip(&self.paid).for_each(|(stage, paid)| stage.inflow -= paid);
        for &bill in bills {
            for part in &self.plan[bill] {
                let way = &self.programme.bills[bill].ways[part.way];
                stages[way.stage as usize].inflow += part.share * way.cash;
            }
        }
        let bills = bills.iter().map(|&bill| self.programme.bills[bill]).collect();
        let mut programme = Programme { stages, bills, noise: self.programme.noise };
        programme.raise_floors(|_| 0.0);
        programme
    }

    /// Moves one bill at a time to a better way, or to an earlier one that is as good.
    pub fn polish(&mut self) {
        const MOST_ROUNDS: usize = 5;
        let by_rank = (0..self.plan.len())
            .sorted_by_key(|&bill| self.programme.bills[bill].rank)
            .collect_vec();
        for _ in 0..MOST_ROUNDS {
            let (mut outlook, mut has_moved) = (self.outlook(), false);
            for &bill in &by_rank {
                if self.move_to_best_way(bill, &outlook) {
                    (outlook, has_moved) = (self.outlook(), true);
                }
            }
            if !has_moved {
                break;
            }
        }
    }

    /// Moves each bill that has no delay to its last such way, where the floor allows.
    pub fn put_off(&mut self) {
        let last = |(index, bill): (usize, &&Bill)| {
            let last = bill.punctual_ways() - 1;
            (self.plan[index][0].way < last).then(|| (index, whole(last)))
        };
        let changes = self.programme.bills.iter().enumerate().filter_map(last).collect_vec();
        if !self.change(&changes, |_, _| true) {
            changes.chunks(1).for_each(|change| _ = self.change(change, |_, _| true));
        }
    }

    /// If `first` is delayed past the stage of `second`, they trade stages where the floor allows.
    pub fn let_pass(&mut self, first: usize, second: usize) -> bool {
        let [ways, others] = [first, second].map(|bill| &self.programme.bills[bill].ways);
        let (own, other) = (ways[self.plan[first][0].way], others[self.plan[second][0].way]);
        if own.delay == 0.0 || own.stage <= other.stage {
            return false;
        }
        let sooner = ways.iter().rposition(|way| way.stage <= other.stage);
        let later = others.iter().position(|way| way.stage >= own.stage);
        sooner.zip(later).is_some_and(|(sooner, later)| {
            self.change(&[(first, whole(sooner)), (second, whole(later))], |_, _| true)
        })
    }

    /// Leaves no part of a bill below `least`, where the floor allows.
    pub fn join_small_parts(&mut self, least: f64) {
        for (bill, size) in self.programme.bills.iter().map(|bill| bill.size).enumerate() {
            // Each change leaves one small part fewer.
            while without_a_small_part(&self.plan[bill], least / size)
                .into_iter()
                .any(|parts| self.change(&[(bill, parts)], |_, _| true))
            {}
        }
    }

    fn move_to_best_way(&mut self, index: usize, outlook: &[Outlook]) -> bool {
        let (bill, parts) = (self.programme.bills[index], &self.plan[index]);
        let estimate = |way: usize| {
            let (way, cost) = (&bill.ways[way], bill.cost(&bill.ways[way]));
            Cost { money: cost.money + way.cash * outlook[way.stage as usize].worth, ..cost }
        };
        let now = parts
            .iter()
            .fold(Cost::default(), |cost, part| cost.plus(part.share, estimate(part.way)));
        let (first, paid_from) = (parts[0].way, bill.ways[parts[0].way].stage as usize);
        let is_earlier = |way: usize| (bill.ways[way].stage as usize) < paid_from;
        let may_fit = |way: usize| {
            let way = &bill.ways[way];
            let sooner = outlook.get(way.stage as usize..paid_from).unwrap_or_default();
            sooner.iter().all(|stage| stage.headroom + self.programme.noise >= way.cash)
        };
        // Interest only ever makes a move worse than its estimate.
        let mut hopes = (0..bill.ways.len())
            .map(|way| (way, estimate(way)))
            .filter(|&(way, cost)| {
                cost.beats(now) || (is_earlier(way) && cost.is_no_worse_than(now))
            })
            .filter(|&(way, _)| may_fit(way))
            .collect_vec();
        hopes.sort_by(|(_, a), (_, b)| {
            a.overdue.total_cmp(&b.overdue).then(a.money.total_cmp(&b.money))
        });
        hopes.into_iter().any(|(way, _)| {
            self.change(&[(index, whole(way))], |new, old| {
                new.beats(old) || (way < first && new.is_no_worse_than(old))
            })
        })
    }

    fn outlook(&self) -> Vec<Outlook> {
        let positions = self.programme.positions(|stage| self.paid[stage]).collect_vec();
        let mut worth = 1.0;
        let backwards =
            self.programme.stages.iter().zip(positions).rev().map(|(stage, position)| {
                worth *= stage.growth(position);
                Outlook { worth, headroom: position - stage.floor }
            });
        let mut outlook = backwards.collect_vec();
        outlook.reverse();
        outlook
    }

    fn book(&mut self, bill: usize, parts: &[Part], sign: f64) {
        let bill = self.programme.bills[bill];
        for part in parts {
            let way = &bill.ways[part.way];
            self.paid[way.stage as usize] += sign * part.share * way.cash;
            self.own_cost = self.own_cost.plus(sign * part.share, bill.cost(way));
        }
    }

    fn checked_cost(&self) -> Option<Cost> {
        let programme = self.programme;
        let mut positions = programme.positions(|stage| self.paid[stage]).zip(&programme.stages);
        let last = positions.try_fold(0.0, |_, (position, stage)| {
            (position >= stage.floor - 8.0 * programme.noise).then_some(position)
        })?;
        Some(Cost { money: self.own_cost.money - last, ..self.own_cost })
    }
}

/// Of one stage, under a plan.
#[derive(Clone, Copy)]
struct Outlook {
    /// What a unit of cash grows to by the end.
    worth: f64,
    headroom: f64,
}

/// The ways to be rid of a part below `least`, the best first. It joins the next part or the one
/// before. Failing that it takes what it lacks from the one before, or else all of it.
fn without_a_small_part(parts: &Parts, least: f64) -> Vec<Parts> {
    let moved = |from: usize, to: usize, share: f64| {
        let mut parts = parts.clone();
        (parts[from].share, parts[to].share) = (parts[from].share - share, parts[to].share + share);
        parts.retain(|part| part.share > 0.0);
        parts
    };
    let mut others = Vec::new();
    for (index, part) in parts.iter().enumerate().filter(|(_, part)| part.share < least) {
        others.extend((index + 1 < parts.len()).then(|| moved(index, index + 1, part.share)));
        if let Some(before) = index.checked_sub(1) {
            let (spare, lacking) = (parts[before].share, 1.001 * least - part.share);
            others.push(moved(index, before, part.share));
            others.push(moved(
                before,
                index,
                if spare - lacking > least { lacking } else { spare },
            ));
        }
    }
    others
}
