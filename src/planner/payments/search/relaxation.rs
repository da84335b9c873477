//! The best plan if any bill may be split, by the simplex method.
//!
//! Cash has a price at each stage. At those prices every bill picks its cheapest way, and a price
//! changes whenever that would take the account through its floor or through zero.

use std::cmp::Reverse;
use std::ops::Range;
use std::rc::Rc;

use itertools::Itertools;
use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;

use super::Effort;
use super::programme::{Bill, Cost, Parts, Programme, Way, whole};
use super::vertex::{Variable, Vertex};

/// What is brought to its least, in this order. A step for one aim must not harm an earlier one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Aim {
    /// The money that is still in ways which have been ruled out.
    RuledOut,
    Overdue,
    Money,
}

impl Aim {
    const ALL: [Self; 3] = [Self::RuledOut, Self::Overdue, Self::Money];

    /// Per unit of money moved, a smaller change is the arithmetic's own.
    fn tolerance(self) -> f64 {
        match self {
            Self::Overdue => 1e-7,
            Self::RuledOut | Self::Money => 1e-10,
        }
    }

    /// Of the cost of a way that is allowed.
    fn counts(self, cost: Cost) -> f64 {
        match self {
            Self::RuledOut => 0.0,
            Self::Overdue => cost.overdue,
            Self::Money => cost.money,
        }
    }

    fn earlier(self) -> &'static [Self] {
        &Self::ALL[..self as usize]
    }
}

/// A bill that is split where it may not be, and two ranges of its ways that keep the parts apart.
#[derive(Clone, Debug)]
pub struct Fork {
    pub bill: usize,
    pub early: Range<usize>,
    pub late: Range<usize>,
    pub early_share: f64,
    /// How much overdue the late side has more.
    pub overdue_at_stake: f64,
}

#[derive(Clone)]
pub struct Relaxation<'a> {
    vertex: Vertex<'a>,
    /// The ways that each bill may take. Narrowing them keeps the vertex, so the next solve is short.
    pub allowed: Vec<Range<usize>>,
    /// For each aim, what a unit of cash costs at each stage.
    prices: [Vec<f64>; 3],
    orders: Rc<Orders>,
}

/// Two orders of all bills.
struct Orders {
    by_claim: Vec<usize>,
    mixed: Vec<usize>,
}

impl Orders {
    fn of(bills: &[&Bill]) -> Self {
        /// Bills of neighbouring rank lie together in memory.
        const KEPT_TOGETHER: usize = 16;
        let mut by_claim =
            (0..bills.len()).sorted_by_cached_key(|&bill| bills[bill].rank).collect_vec();
        let mut batches = by_claim.chunks(KEPT_TOGETHER).collect_vec();
        batches.shuffle(&mut ChaCha8Rng::seed_from_u64(0));
        let mixed = batches.concat();
        by_claim.sort_by_key(|&bill| Reverse(bills[bill].weight as u32));
        Self { by_claim, mixed }
    }
}

impl<'a> Relaxation<'a> {
    pub fn new(programme: &'a Programme<'a>) -> Self {
        Self {
            orders: Rc::new(Orders::of(&programme.bills)),
            vertex: Vertex::new(programme),
            allowed: programme.bills.iter().map(|bill| 0..bill.ways.len()).collect(),
            prices: Aim::ALL.map(|_| vec![0.0; programme.stages.len()]),
        }
    }

    /// The least cost, if only the bills from `first` on may change their ways. `None` if they
    /// cannot all be paid in allowed ways, or the effort is spent.
    pub fn solve(&mut self, first: usize, effort: &mut Effort) -> Option<Cost> {
        let programme = self.vertex.programme;
        effort.spend(programme.bills.len() + 4 * programme.stages.len());
        self.vertex.refresh();
        self.pursue(Aim::RuledOut, first, effort)?;
        let ruled_out =
            |bill, way| Cost { money: self.way_cost(Aim::RuledOut, bill, way), overdue: 0.0 };
        if self.vertex.total(ruled_out).money > programme.noise {
            return None;
        }
        self.pursue(Aim::Overdue, first, effort)?;
        self.pursue(Aim::Money, first, effort)?;
        Some(self.cost())
    }

    pub fn plan(&self) -> Vec<Parts> {
        let mut plan = self.vertex.main_ways.iter().map(|&way| whole(way)).collect_vec();
        self.vertex.split_bills().for_each(|bill| plan[bill] = self.vertex.parts(bill));
        plan
    }

    /// A bill may come more than once.
    pub fn forks(&self) -> impl Iterator<Item = Fork> {
        self.vertex.split_bills().filter_map(|index| {
            let (bill, parts) = (self.vertex.programme.bills[index], self.vertex.parts(index));
            let mut early_share = 0.0;
            let gaps = parts.array_windows().filter_map(|[early, late]| {
                early_share += early.share;
                Some((cut_between(bill, early.way, late.way)?, early_share, [early.way, late.way]))
            });
            let (cut, early_share, ways) =
                gaps.min_by(|a, b| (a.1 - 0.5).abs().total_cmp(&(b.1 - 0.5).abs()))?;
            let [early, late] = ways.map(|way| bill.cost(&bill.ways[way]).overdue);
            let Range { start, end } = self.allowed[index];
            Some(Fork {
                bill: index,
                early: start..cut,
                late: cut..end,
                early_share,
                overdue_at_stake: late - early,
            })
        })
    }

    /// After a solve with every way allowed: a cost in money that no plan with at most `overdue`
    /// gets below. Any price for the overdue gives such a bound (Lagrange), and the best is taken.
    pub fn least_money(&self, overdue: f64) -> f64 {
        let (programme, cost) = (self.vertex.programme, self.cost());
        if overdue <= cost.overdue {
            return cost.money;
        }
        let highest: Vec<f64> = programme.positions(|_| 0.0).collect();
        let all_paid: f64 = programme.bills.iter().map(|bill| 2.0 * bill.size).sum();
        let bound = |price: f64| {
            let change = |of: &dyn Fn(Aim) -> f64| of(Aim::Money) + price * of(Aim::Overdue);
            let mut bound = cost.money - price * (overdue - cost.overdue);
            for (index, bill) in programme.bills.iter().enumerate() {
                let priced = |way| change(&|aim| self.priced(aim, index, way));
                let cheapest = (0..bill.ways.len()).map(priced).fold(f64::INFINITY, f64::min);
                bound += cheapest - priced(self.vertex.main_ways[index]);
            }
            for (stage, highest) in highest.iter().enumerate() {
                for carry in [Variable::Deposit(stage), Variable::Loan(stage)] {
                    let (least, most) = self.vertex.bounds(carry);
                    let slope = change(&|aim| self.slope(aim, carry));
                    let best = if slope < 0.0 { most.min(highest.abs() + all_paid) } else { least };
                    bound += slope * (best - self.vertex.value(carry));
                }
            }
            bound
        };
        (-7..=2).map(|power| bound(10f64.powi(power))).fold(bound(0.0), f64::max)
    }

    fn cost(&self) -> Cost {
        let Programme { bills, stages, .. } = self.vertex.programme;
        let cost = self.vertex.total(|bill, way| bills[bill].cost(&bills[bill].ways[way]));
        let last = stages.len() - 1;
        let position =
            self.vertex.value(Variable::Deposit(last)) - self.vertex.value(Variable::Loan(last));
        Cost { money: cost.money - position, ..cost }
    }

    /// Goes round the bills until the prices have stood for a whole round.
    ///
    /// The first round serves bills by their claim, so that few have to give way again. Later ones
    /// are in a mixed order, or the prices would swing with each kind of bill. Between them, the
    /// bills that are near a tie get rounds of their own, with the largest bills to make room.
    fn pursue(&mut self, aim: Aim, first: usize, effort: &mut Effort) -> Option<()> {
        self.settle_prices(aim, effort)?;
        let (orders, count) = (self.orders.clone(), self.allowed.len());
        let movable =
            |order: &[usize]| order.iter().copied().filter(|&bill| bill >= first).collect_vec();
        if !self.go_round(aim, &movable(&orders.by_claim), |_| {}, effort)? {
            return Some(());
        }
        let mixed = movable(&orders.mixed);
        let mut is_restless =
            (0..count).map(|bill| bill < first + (count - first) / 50).collect_vec();
        while self.go_round(aim, &mixed, |bill| is_restless[bill] = true, effort)? {
            let restless = mixed.iter().copied().filter(|&bill| is_restless[bill]).collect_vec();
            while self.go_round(aim, &restless, |_| {}, effort)? {}
        }
        Some(())
    }

    /// Gives each bill its best way. Returns whether a price has changed.
    fn go_round(
        &mut self,
        aim: Aim,
        bills: &[usize],
        mut on_move: impl FnMut(usize),
        effort: &mut Effort,
    ) -> Option<bool> {
        let mut has_repriced = false;
        for &bill in bills {
            effort.spend(self.allowed[bill].len());
            while let Some(way) = self.better_way(aim, bill) {
                effort.spend(2 * self.vertex.basic.len());
                on_move(bill);
                if self.vertex.step(Variable::Paid { bill, way }) {
                    self.settle_prices(aim, effort)?;
                    has_repriced = true;
                }
            }
        }
        Some(has_repriced)
    }

    /// Prices the vertex, and takes any step that only deposits or borrows differently.
    fn settle_prices(&mut self, aim: Aim, effort: &mut Effort) -> Option<()> {
        let count = self.vertex.programme.stages.len();
        loop {
            effort.spend(8 * count);
            if effort.is_spent() {
                return None;
            }
            let mut prices = std::mem::take(&mut self.prices[aim as usize]);
            self.vertex
                .basis
                .price(|slot| -self.own_cost(aim, self.vertex.basic[slot]), &mut prices);
            self.prices[aim as usize] = prices;
            let mut carries =
                (0..count).flat_map(|stage| [Variable::Deposit(stage), Variable::Loan(stage)]);
            match carries.find(|&carry| self.is_better_carry(aim, carry)) {
                Some(carry) => _ = self.vertex.step(carry),
                None => return Some(()),
            }
        }
    }

    fn is_better_carry(&self, aim: Aim, carry: Variable) -> bool {
        let is_falling = matches!(carry, Variable::Loan(stage) if self.vertex.at_limit[stage]);
        let slope = |aim| self.slope(aim, carry) * if is_falling { -1.0 } else { 1.0 };
        slope(aim) < -aim.tolerance()
            && aim.earlier().iter().all(|&aim| slope(aim) <= aim.tolerance())
            && self.vertex.bounds(carry).1 > 0.0
            && !self.vertex.basic.contains(&carry)
    }

    /// Of ways that are as good as each other, the latest leaves most room for other bills.
    fn better_way(&self, aim: Aim, index: usize) -> Option<usize> {
        let (main, bill) = (self.vertex.main_ways[index], self.vertex.programme.bills[index]);
        let now = Aim::ALL.map(|aim| self.priced(aim, index, main));
        let priced = |aim: Aim, way: &Way| {
            aim.counts(bill.cost(way)) + way.cash * self.prices[aim as usize][way.stage as usize]
        };
        let is_harmless = |way: &Way| {
            let harm = |aim| priced(aim, way) - now[aim as usize];
            aim.earlier().iter().rev().all(|&aim| harm(aim) <= aim.tolerance() * bill.size)
        };
        let tolerance = aim.tolerance() * bill.size;
        let (mut best, mut least) = (None, now[aim as usize] - tolerance);
        let allowed = self.allowed[index].clone();
        for (way, of) in allowed.clone().zip(&bill.ways[allowed]).rev() {
            let priced = priced(aim, of);
            if priced < least
                && is_harmless(of)
                && !self.vertex.basic.contains(&Variable::Paid { bill: index, way })
            {
                (best, least) = (Some(way), priced - tolerance);
            }
        }
        best
    }

    /// What paying the whole bill in this way costs, with its cash at the stage's price.
    fn priced(&self, aim: Aim, bill: usize, index: usize) -> f64 {
        let way = &self.vertex.programme.bills[bill].ways[index];
        self.way_cost(aim, bill, index) + way.cash * self.prices[aim as usize][way.stage as usize]
    }

    /// What one more unit of a variable costs, with all that follows from it.
    fn slope(&self, aim: Aim, variable: Variable) -> f64 {
        self.own_cost(aim, variable) + self.vertex.column(variable).dot(&self.prices[aim as usize])
    }

    fn own_cost(&self, aim: Aim, variable: Variable) -> f64 {
        let programme = self.vertex.programme;
        let is_final = |stage| aim == Aim::Money && stage + 1 == programme.stages.len();
        match variable {
            Variable::Deposit(stage) => -f64::from(is_final(stage)),
            Variable::Loan(stage) => f64::from(is_final(stage)),
            Variable::Paid { bill, way } => {
                let main = self.vertex.main_ways[bill];
                (self.way_cost(aim, bill, way) - self.way_cost(aim, bill, main))
                    / programme.bills[bill].size
            }
        }
    }

    fn way_cost(&self, aim: Aim, index: usize, way: usize) -> f64 {
        let bill = self.vertex.programme.bills[index];
        match aim {
            Aim::RuledOut if !self.allowed[index].contains(&way) => bill.size,
            _ => aim.counts(bill.cost(&bill.ways[way])),
        }
    }
}

/// Where to part two ways that cannot both be used. A cut never goes through the spread.
fn cut_between(bill: &Bill, early: usize, late: usize) -> Option<usize> {
    let Range { start, end } = bill.spread;
    let first_overdue = bill.punctual_ways();
    let cuts = (early + 1..=late).filter(|&cut| cut <= start || cut >= end);
    cuts.min_by_key(|&cut| (cut != first_overdue, cut.abs_diff((early + late).div_ceil(2))))
}
