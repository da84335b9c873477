//! Which suppliers share an order, and in what order they deliver.

use itertools::Itertools;

use super::bound::lowest;
use super::lots::Split;
use super::split::{Arrangement, PerLot};
use super::{MOST_SUPPLIERS, Source, Structure};

/// A split must save this share of the cost above the cheapest purchase price, and at least a cent.
const LEAST_GAIN: f64 = 0.0002;

/// How many of the best rough splits are searched to the last pack.
const FINALISTS: usize = 6;

/// Rough splits are within this share of their best, on the cost above the cheapest price.
const ROUGH_ERROR: f64 = 0.15;

pub struct Search<'s, 'a> {
    sources: &'s [Source<'s, 'a>],
    /// A year's demand at the lowest price of all.
    cheapest_purchases: f64,
    /// What a split must cost less than.
    target: f64,
    found: Vec<Split<'s, 'a>>,
}

impl<'s, 'a> Search<'s, 'a> {
    pub fn new(sources: &'s [Source<'s, 'a>], single_cost: f64) -> Self {
        let bands = sources.iter().flat_map(|source| &source.offer.bands);
        let cheapest_purchases = lowest(bands, |band| band.conditions.unit_cost)
            * sources[0].offer.product.demand.base_rate;
        let least_gain = (LEAST_GAIN * (single_cost - cheapest_purchases)).max(0.01);
        let target = if single_cost.is_finite() { single_cost - least_gain } else { single_cost };
        Self { sources, cheapest_purchases, target, found: Vec::new() }
    }

    /// Tries every arrangement of the most promising sources, then lets each other source replace
    /// or join one in the best arrangement so far.
    pub fn run(mut self) -> Option<Split<'s, 'a>> {
        let ranked = self.ranked();
        let (shortlist, others) = ranked.split_at(ranked.len().min(MOST_SUPPLIERS));
        for count in 2..=shortlist.len() {
            for sources in shortlist.iter().copied().combinations(count) {
                self.consider(Structure::Simultaneous, sources.iter().copied());
                for order in sources.into_iter().permutations(count) {
                    self.consider(Structure::Sequential, order);
                }
            }
        }
        for &newcomer in others {
            let leader = self.found.first().map(|split| split.arrangement.sources.clone());
            let leader = leader.unwrap_or_else(|| shortlist[..1].iter().copied().collect());
            self.consider_joining(&leader, newcomer);
        }

        let mut finalists = std::mem::take(&mut self.found);
        let cutoff = self.with_rough_error(self.target.min(finalists.first()?.annual_cost));
        finalists.retain(|split| split.annual_cost < cutoff);
        finalists.iter_mut().for_each(Split::polish);
        finalists.retain(|split| split.annual_cost < self.target);
        finalists.into_iter().min_by(|a, b| a.annual_cost.total_cmp(&b.annual_cost))
    }

    /// Cheapest first, but with enough capacity among the first few to meet demand.
    fn ranked(&self) -> Vec<&'s Source<'s, 'a>> {
        let mut ranked: Vec<&Source> = self
            .sources
            .iter()
            .sorted_by(|a, b| a.least_cost().total_cmp(&b.least_cost()))
            .collect();
        let places = ranked.len().min(MOST_SUPPLIERS);
        for place in (0..places).rev() {
            if ranked[..places].iter().map(|source| source.most_share).sum::<f64>() >= 1.05 {
                break;
            }
            let rest = (places..ranked.len()).rev().chain([place]);
            let largest =
                rest.max_by(|&a, &b| ranked[a].most_share.total_cmp(&ranked[b].most_share));
            ranked.swap(place, largest.unwrap_or(place));
        }
        ranked
    }

    fn consider_joining(
        &mut self,
        leader: &PerLot<&'s Source<'s, 'a>>,
        newcomer: &'s Source<'s, 'a>,
    ) {
        let without = |place: usize| {
            leader
                .iter()
                .enumerate()
                .filter(move |&(index, _)| index != place)
                .map(|(_, &source)| source)
        };
        for leaves in 0..=leader.len() {
            let kept: Vec<&Source> = without(leaves).collect();
            if !(1..MOST_SUPPLIERS).contains(&kept.len()) {
                continue;
            }
            self.consider(Structure::Simultaneous, kept.iter().copied().chain([newcomer]));
            for place in 0..=kept.len() {
                let mut order = kept.clone();
                order.insert(place, newcomer);
                self.consider(Structure::Sequential, order);
            }
        }
    }

    fn consider(
        &mut self,
        structure: Structure,
        sources: impl IntoIterator<Item = &'s Source<'s, 'a>>,
    ) {
        let arrangement = Arrangement { structure, sources: sources.into_iter().collect() };
        let to_beat =
            self.found.first().map_or(self.target, |best| best.annual_cost.min(self.target));
        if arrangement.may_beat(to_beat)
            && let Some(split) = arrangement.rough_split()
        {
            let place = self.found.partition_point(|other| other.annual_cost <= split.annual_cost);
            self.found.insert(place, split);
            self.found.truncate(FINALISTS);
        }
    }

    fn with_rough_error(&self, cost: f64) -> f64 {
        cost + ROUGH_ERROR * (cost - self.cheapest_purchases).abs()
    }
}
