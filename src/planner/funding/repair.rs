//! Changes to a whole plan that make it fit, keep the suppliers' minimums, or lose less.

use itertools::Itertools;

use super::lots::Market;
use super::master::BREACH;
use super::part::{Change, Part, Way};
use super::prices::Prices;
use super::search::Search;
use super::shelf::Target;

/// So many of the largest parts are asked to mend a breach.
const MOST_ASKED: usize = 2000;
const MOST_SWEEPS: usize = 6;

/// A budget can always be kept, so it goes before the floors.
const BUDGET_WEIGHT: f64 = 1e3;

/// New ways for some parts, by their places.
type Moves = Vec<(usize, Way)>;

impl Search<'_> {
    /// By how much the floors are passed, summed over the days, and the budget.
    pub fn breach(&self) -> f64 {
        let passed = self.spare.iter().enumerate().filter(|&(_, &spare)| spare < -1e-4);
        passed
            .map(
                |(row, spare)| if row == self.worth.days { -spare * BUDGET_WEIGHT } else { -spare },
            )
            .sum()
    }

    pub fn repair(&mut self) {
        let few = self.offered.len();
        for _ in 0..MOST_SWEEPS {
            let mut has_gained = false;
            // The small parts go first, since their steps are finer.
            for index in (0..few).rev().chain(few..self.parts.len().min(MOST_ASKED)) {
                if index < few || self.breach() > 0.0 {
                    has_gained |= self.improve(index);
                }
            }
            has_gained |= self.exchange();
            for order in 0..self.orders.len().min(MOST_ASKED) {
                has_gained |= self.breach() > 0.0 && self.try_closing(order);
            }
            if !has_gained {
                break;
            }
        }
        for index in 0..self.parts.len() {
            if self.ways[index].change != Change::None {
                self.take_if_better(vec![(index, Way::default())]);
            }
        }
    }

    /// An order that cuts have left below its supplier's minimum is made up again, or given up.
    pub fn keep_minimums(&mut self) {
        let mut is_made_up = vec![false; self.orders.len()];
        let places = self.places();
        loop {
            let mut has_changed = false;
            for (order, is_made_up) in is_made_up.iter_mut().enumerate() {
                if !self.orders[order].is_too_small(self.values[order]) {
                    continue;
                }
                // A line that may not be cut keeps its order there.
                let members = self.members(order, &places).into_iter();
                let cuttable: f64 =
                    members.map(|index| self.on_order(order, index, &self.ways[index])).sum();
                let must_stay = self.orders[order].is_too_small(self.values[order] - cuttable);
                let made_up =
                    (must_stay || !*is_made_up).then(|| self.making_up(order, &places)).flatten();
                let closing = self.closing(order, &places);
                let cost = |moves: &Moves| -> f64 {
                    moves
                        .iter()
                        .map(|(index, way)| self.priced(way) - self.priced(&self.ways[*index]))
                        .sum()
                };
                let own_cost = self.orders[order].cost_at(self.orders[order].value);
                let made_up =
                    made_up.filter(|moves| must_stay || cost(moves) + own_cost <= cost(&closing));
                (*is_made_up, self.closed[order]) = (true, made_up.is_none());
                has_changed |= !self.take_all(made_up.unwrap_or(closing)).is_empty();
            }
            if !has_changed {
                return;
            }
        }
    }

    fn priced(&self, way: &Way) -> f64 {
        way.cost_at(&self.prices)
    }

    /// For each shelf, the place of its part.
    fn places(&self) -> Vec<Option<usize>> {
        let mut places = Vec::new();
        for (index, part) in self.parts.iter().enumerate() {
            if let Part::Sku(shelf, _) = *part {
                places.resize(places.len().max(shelf + 1), None);
                places[shelf] = Some(index);
            }
        }
        places
    }

    /// The value that a part's way puts on an order.
    fn on_order(&self, order: usize, index: usize, way: &Way) -> f64 {
        let own = self.parts[index].on_orders(way).filter(|&(own, _)| own == order);
        own.map(|(_, value)| value).sum()
    }

    fn members(&self, order: usize, places: &[Option<usize>]) -> Vec<usize> {
        self.orders[order].members.iter().filter_map(|&shelf| *places.get(shelf)?).collect()
    }

    /// Lines go back to the level that was proposed, the cheapest for its value first.
    fn making_up(&self, order: usize, places: &[Option<usize>]) -> Option<Moves> {
        let on_order = |index, way: &Way| self.on_order(order, index, way);
        let raised = self.members(order, places).into_iter().filter_map(|index| {
            let (part @ Part::Sku(_, shelf), old) = (self.parts[index], &self.ways[index]) else {
                return None;
            };
            let wanted =
                shelf.wanted.lines.iter().find(|line| shelf.chance(line).order == Some(order))?;
            let others = part.lines(old).iter().filter(|line| line.slot != wanted.slot);
            let targets =
                others.chain([wanted]).map(Target::from).sorted_by_key(|target| target.slot);
            let way = part.reaching(&targets.collect_vec(), self.worth);
            let more =
                Some(on_order(index, &way) - on_order(index, old)).filter(|&more| more > 0.0)?;
            Some(((self.priced(&way) - self.priced(old)) / more, more, (index, way)))
        });
        let (mut value, mut moves) = (self.values[order], Vec::new());
        for (_, more, raise) in raised.sorted_by(|a, b| a.0.total_cmp(&b.0)) {
            moves.push(raise);
            value += more;
            if !self.orders[order].is_too_small(value) {
                return Some(moves);
            }
        }
        None
    }

    /// Each part that has a line on the order finds its best way without.
    fn closing(&mut self, order: usize, places: &[Option<usize>]) -> Moves {
        let was_closed = std::mem::replace(&mut self.closed[order], true);
        let has_line = |&index: &usize| {
            self.parts[index].on_orders(&self.ways[index]).any(|(own, _)| own == order)
        };
        let members = self.members(order, places).into_iter().filter(has_line);
        let moves = members
            .map(|index| (index, self.parts[index].best_way(self.market(&self.prices))))
            .collect();
        self.closed[order] = was_closed;
        moves
    }

    fn try_closing(&mut self, order: usize) -> bool {
        let is_at_minimum = self.orders[order].is_too_small(self.values[order] / 2.0);
        is_at_minimum && {
            let moves = self.closing(order, &self.places());
            self.take_if_better(moves)
        }
    }

    /// Tries the ways that a part has offered, and its best within the cash that the others leave.
    fn improve(&mut self, index: usize) -> bool {
        let (part, free) = (self.parts[index], Prices::none(self.worth));
        let mut tried = part.listed_ways(self.worth);
        if let Part::Sku(..) = part {
            let within = Some((part.lines(&self.ways[index]), &self.spare[..]));
            tried.extend(
                [&free, &self.prices]
                    .map(|prices| part.other_way(Market { within, ..self.market(prices) })),
            );
            tried.push(part.trimmed(Market { within, ..self.market(&free) }));
            tried.extend(self.offered.get(index).into_iter().flatten().cloned());
        }
        let mut has_gained = false;
        for way in tried {
            has_gained |= self.take_if_better(vec![(index, way)]);
        }
        has_gained
    }

    /// One part takes a way that loses less, and another makes room for it.
    fn exchange(&mut self) -> bool {
        let mut has_gained = false;
        for (one, other) in (0..self.offered.len()).cartesian_product(0..self.offered.len()) {
            if one == other {
                continue;
            }
            let (now, breach_now) = ([one, other].map(|index| &self.ways[index]), self.breach());
            let allowed = now[0].loss + now[1].loss + BREACH * breach_now;
            let left = (0..self.spare.len())
                .map(|row| self.spare[row] + now[0].drain_on(row) + now[1].drain_on(row))
                .collect_vec();
            let better = self.offered[one].iter().filter(|way| way.loss < now[0].loss - 1e-6);
            let pairs = better
                .cartesian_product(&self.offered[other])
                .filter(|(a, b)| a.loss + b.loss < allowed);
            let fitting = pairs.filter(|(a, b)| {
                let mut rows = (0..left.len())
                    .rev()
                    .map(|row| (left[row] - a.drain_on(row) - b.drain_on(row), self.spare[row]));
                rows.all(|(spare, before)| spare >= before.min(0.0) - 1e-9)
            });
            let best =
                fitting.min_by(|a, b| (a.0.loss + a.1.loss).total_cmp(&(b.0.loss + b.1.loss)));
            if let Some((a, b)) = best {
                has_gained |= self.take_if_better(vec![(one, a.clone()), (other, b.clone())]);
            }
        }
        has_gained
    }

    /// Returns the moves that would undo them.
    fn take_all(&mut self, moves: Moves) -> Moves {
        moves.into_iter().map(|(index, way)| (index, self.take(index, way))).collect()
    }

    fn take_if_better(&mut self, moves: Moves) -> bool {
        let touched = moves.iter().flat_map(|(index, way)| {
            let part = self.parts[*index];
            part.on_orders(way).chain(part.on_orders(&self.ways[*index])).map(|(order, _)| order)
        });
        let (touched, parts) =
            (touched.unique().collect_vec(), moves.iter().map(|one| one.0).collect_vec());
        let cost = |search: &Self| {
            let order_cost = |&order: &usize| {
                let (own, value) = (&search.orders[order], search.values[order]);
                if own.is_too_small(value) { f64::INFINITY } else { own.cost_at(value) }
            };
            let loss: f64 = parts.iter().map(|&index| search.ways[index].loss).sum();
            loss + touched.iter().map(order_cost).sum::<f64>() + BREACH * search.breach()
        };
        let (before, undo) = (cost(self), self.take_all(moves));
        let is_better = cost(self) < before - 1e-6 - 1e-12 * before;
        if !is_better {
            self.take_all(undo);
        }
        is_better
    }
}
