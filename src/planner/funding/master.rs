//! The linear programme that sets the price of cash.
//!
//! Each block of parts may mix the ways that it has offered so far. The programme's prices then
//! draw better offers from the blocks, until none has one (Dantzig and Wolfe's column generation).

use std::sync::Arc;

use itertools::Itertools;
use microlp::{ComparisonOp, OptimizationDirection, Problem};
use rayon::prelude::*;

use super::lots::Market;
use super::part::{Part, Way};
use super::prices::{Prices, Worth};

/// What it counts for to pass a floor by 1 for a day. No cut costs as much for the cash that it frees.
pub const BREACH: f64 = 1e3;

/// An offer that has had no share for so many rounds is left out of the programme.
const IDLE_ROUNDS: u32 = 6;

/// One part, or a sample that stands for many.
pub struct Block<'p> {
    /// Each with how many times it counts.
    pub parts: Vec<(Part<'p>, f64)>,
    /// The first is to change nothing.
    pub offers: Vec<Offer>,
}

#[derive(Default)]
pub struct Offer {
    /// The sum of the parts' ways. Only that of a single part says what changes.
    pub way: Way,
    /// Those that drew it.
    pub prices: Option<Arc<Prices>>,
    pub share: f64,
    idle_rounds: u32,
}

pub struct Master<'p> {
    pub blocks: Vec<Block<'p>>,
    /// What the blocks may take from each row.
    pub room: Vec<f64>,
    pub prices: Arc<Prices>,
    worth: &'p Worth,
    closed: &'p [bool],
    /// Only the rows that have been passed at some time are in the programme.
    rows: Vec<usize>,
}

impl<'p> Block<'p> {
    pub fn of(parts: Vec<(Part<'p>, f64)>) -> Self {
        Self { parts, offers: vec![Offer::default()] }
    }

    fn best_way(&self, market: Market) -> Way {
        if let [(part, 1.0)] = self.parts[..] {
            return part.best_way(market);
        }
        let mut sum = Way { drain: vec![0.0; market.worth.rows()], ..Way::default() };
        for &(part, times) in &self.parts {
            let way = part.best_way(market);
            sum.loss += times * way.loss;
            sum.drain.iter_mut().zip(way.drain).for_each(|(sum, drain)| *sum += times * drain);
        }
        sum
    }
}

impl<'p> Master<'p> {
    pub fn new(
        blocks: Vec<Block<'p>>,
        room: Vec<f64>,
        worth: &'p Worth,
        closed: &'p [bool],
    ) -> Self {
        Self { blocks, room, prices: Prices::none(worth).into(), worth, closed, rows: Vec::new() }
    }

    /// Until no offers could lower the loss by more than `tolerance` of it, or the `rounds` are over.
    pub fn settle(&mut self, tolerance: f64, rounds: u32) {
        for round in 0..=rounds {
            let (loss, _) = self.mix();
            if round == rounds || self.draw_offers(self.prices.clone()) <= tolerance * loss + 1e-3 {
                break;
            }
        }
    }

    /// What the new offers gain at these prices over those that the blocks had made.
    pub fn draw_offers(&mut self, prices: Arc<Prices>) -> f64 {
        let market =
            Market { worth: self.worth, prices: &prices, closed: self.closed, within: None };
        let cost = |way: &Way| way.cost_at(&prices);
        let gains = self.blocks.par_iter_mut().with_max_len(1).map(|block| {
            let used = block.offers.iter().filter(|offer| offer.idle_rounds == 0);
            let before = used.map(|offer| cost(&offer.way)).fold(0.0, f64::min);
            let way = block.best_way(market);
            let gain = before - cost(&way);
            if gain > 1e-6 {
                block.offers.push(Offer { way, prices: Some(prices.clone()), ..Offer::default() });
            }
            gain.max(0.0)
        });
        gains.collect::<Vec<_>>().into_iter().sum()
    }

    /// Finds the best shares of the offers, and gives their loss without and with that of any breach.
    pub fn mix(&mut self) -> (f64, f64) {
        let passed = loop {
            self.solve();
            let mut spare = self.room.clone();
            for offer in
                self.blocks.iter().flat_map(|block| &block.offers).filter(|offer| offer.share > 0.0)
            {
                spare
                    .iter_mut()
                    .zip(&offer.way.drain)
                    .for_each(|(spare, drain)| *spare -= offer.share * drain);
            }
            // Of each run of days, the lowest. The others mostly follow it.
            let is_new = |&row: &usize| spare[row] < -0.01 && !self.rows.contains(&row);
            let runs = (0..spare.len()).collect_vec();
            let runs = runs.split(|row| !is_new(row)).flat_map(|run| run.chunks(7));
            let lowest = runs.filter_map(|run| {
                run.iter().copied().min_by(|&a, &b| spare[a].total_cmp(&spare[b]))
            });
            let lowest = lowest.collect_vec();
            if lowest.is_empty() {
                break spare.iter().map(|spare| -spare.min(0.0)).sum::<f64>();
            }
            self.rows.extend(lowest);
        };
        let mut loss = 0.0;
        for offer in self.blocks.iter_mut().flat_map(|block| &mut block.offers) {
            offer.idle_rounds = if offer.share > 0.0 { 0 } else { offer.idle_rounds + 1 };
            loss += offer.share * offer.way.loss;
        }
        (loss, loss + BREACH * passed)
    }

    /// If the solver fails, the shares stay as they were, and the later repairs have more to do.
    fn solve(&mut self) {
        let drain = |offer: &Offer, row: usize| offer.way.drain_on(row);
        let all = self.blocks.iter().flat_map(|block| &block.offers);
        let scale = all
            .flat_map(|offer| self.rows.iter().map(move |&row| drain(offer, row).abs()))
            .fold(1.0, f64::max)
            / 100.0;
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let mut used = Vec::new();
        for (place, block) in self.blocks.iter().enumerate() {
            let first = used.len();
            for (index, offer) in block.offers.iter().enumerate() {
                if index == 0 || offer.idle_rounds < IDLE_ROUNDS {
                    used.push((
                        problem.add_var(offer.way.loss / scale, (0.0, f64::INFINITY)),
                        place,
                        index,
                    ));
                }
            }
            let shares = used[first..].iter().map(|&(share, ..)| (share, 1.0));
            problem.add_constraint(shares.collect_vec(), ComparisonOp::Eq, 1.0);
        }
        let mut limits = Vec::new();
        for &row in &self.rows {
            let breach = problem.add_var(BREACH, (0.0, f64::INFINITY));
            let taken = used.iter().map(|&(share, place, index)| {
                (share, drain(&self.blocks[place].offers[index], row) / scale)
            });
            let terms = taken.filter(|(_, taken)| taken.abs() > 1e-9).chain([(breach, -1.0)]);
            limits.push(problem.add_constraint(
                terms.collect_vec(),
                ComparisonOp::Le,
                self.room[row] / scale,
            ));
        }
        let Some(solution) = problem.solve().ok().and_then(|outcome| outcome.into_solution().ok())
        else {
            return;
        };
        self.blocks
            .iter_mut()
            .flat_map(|block| &mut block.offers)
            .for_each(|offer| offer.share = 0.0);
        for (share, place, index) in used {
            self.blocks[place].offers[index].share =
                Some(solution.var_value(share)).filter(|&share| share > 1e-9).unwrap_or(0.0);
        }
        let mut by_row = vec![0.0; self.room.len()];
        for (&row, limit) in self.rows.iter().zip(limits) {
            by_row[row] = (-solution.dual(limit).unwrap_or(0.0)).clamp(0.0, BREACH);
        }
        self.prices = Prices::new(by_row, self.worth).into();
    }
}
