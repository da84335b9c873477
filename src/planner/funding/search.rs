//! The search for one way for each part, so that all fit and the least is lost.
//!
//! A sample of the parts sets the price of cash, and the smallest three quarters take their ways at
//! that price. That is repeated, so that larger parts make up what the sample got wrong. The last
//! few are made whole one at a time. `repair` then mends and improves the plan.

use std::sync::Arc;

use itertools::Itertools;
use rayon::prelude::*;

use super::lots::Market;
use super::master::{Block, Master, Offer};
use super::part::{Part, Way};
use super::prices::{Prices, Worth};
use super::shelving::SharedOrder;

/// So many parts can each be a block.
const FEW: usize = 48;

/// More are gathered in so many blocks, and each block is judged by a sample of about so many.
const BLOCKS: f64 = 24.0;
const SAMPLE: usize = 32;

pub struct Search<'p> {
    pub worth: &'p Worth,
    /// The largest first.
    pub parts: Vec<Part<'p>>,
    /// One for each part.
    pub ways: Vec<Way>,
    /// For the first few parts, other ways that have been offered.
    pub offered: Vec<Vec<Way>>,
    /// What the ways leave of each row.
    pub spare: Vec<f64>,
    pub prices: Arc<Prices>,
    pub orders: &'p [SharedOrder],
    /// For each shared order, its value under the ways, and whether it has been given up.
    pub values: Vec<f64>,
    pub closed: Vec<bool>,
}

impl<'p> Search<'p> {
    pub fn run(
        mut parts: Vec<Part<'p>>,
        spare: Vec<f64>,
        orders: &'p [SharedOrder],
        worth: &'p Worth,
    ) -> Self {
        parts.sort_by_cached_key(|part| -(part.size() * 100.0) as i64);
        let mut search = Self {
            worth,
            ways: vec![Way::default(); parts.len()],
            parts,
            offered: Vec::new(),
            spare,
            prices: Prices::none(worth).into(),
            orders,
            values: orders.iter().map(|order| order.value).collect(),
            closed: vec![false; orders.len()],
        };
        let (mut open, mut hints) = (search.parts.len(), Vec::new());
        while open > FEW {
            let kept = FEW.max(open / 4);
            hints = search.settle_many(kept, open, &hints);
            open = kept;
        }
        search.settle_few(open, &hints);
        search.keep_minimums();
        search.repair();
        search
    }

    pub fn market<'m>(&'m self, prices: &'m Prices) -> Market<'m> {
        Market { worth: self.worth, prices, closed: &self.closed, within: None }
    }

    pub fn take(&mut self, index: usize, way: Way) -> Way {
        let (part, old) = (self.parts[index], std::mem::replace(&mut self.ways[index], way));
        for (way, sign) in [(&old, -1.0), (&self.ways[index], 1.0)] {
            self.spare.iter_mut().zip(&way.drain).for_each(|(spare, drain)| *spare -= sign * drain);
            part.on_orders(way).for_each(|(order, value)| self.values[order] += sign * value);
        }
        old
    }

    /// Gives the parts from `kept` to `open` their ways, and returns the prices at which they took them.
    fn settle_many(&mut self, kept: usize, open: usize, hints: &[Arc<Prices>]) -> Vec<Arc<Prices>> {
        let sizes = self.parts[..open].iter().map(|part| part.size().max(1e-3)).collect_vec();
        let block_size = sizes.iter().sum::<f64>() / BLOCKS;
        let before = sizes.iter().scan(0.0, |sum, size| Some(std::mem::replace(sum, *sum + size)));
        let places = before.map(|sum| (sum / block_size) as usize).collect_vec();
        let lengths = places.chunk_by(PartialEq::eq).map(<[usize]>::len);
        let ranges = lengths
            .scan(0, |end, length| Some(std::mem::replace(end, *end + length)..*end))
            .collect_vec();
        let blocks = ranges
            .iter()
            .map(|range| Block::of(sample(&self.parts[range.clone()], &sizes[range.clone()])));

        let closed = self.closed.clone();
        let mut master = Master::new(blocks.collect(), self.spare.clone(), self.worth, &closed);
        hints.iter().for_each(|prices| _ = master.draw_offers(prices.clone()));
        master.settle(0.02, 25);
        let taken: Vec<(usize, Way)> = (ranges.into_par_iter().zip(&master.blocks))
            .flat_map(|(range, block)| {
                (range.start.max(kept)..range.end).into_par_iter().map(move |index| (index, block))
            })
            .filter_map(|(index, block)| {
                let prices = drawn(&block.offers, index).prices.as_ref()?;
                Some((index, self.parts[index].best_way(self.market(prices))))
            })
            .collect();
        taken.into_iter().for_each(|(index, way)| _ = self.take(index, way));
        let used =
            master.blocks.iter().flat_map(|block| &block.offers).filter(|offer| offer.share > 0.0);
        used.filter_map(|offer| offer.prices.clone()).unique_by(Arc::as_ptr).collect()
    }

    /// The largest part that mixes its ways is given one, and the prices are set again for the rest.
    fn settle_few(&mut self, count: usize, hints: &[Arc<Prices>]) {
        let closed = self.closed.clone();
        let blocks = self.parts[..count].iter().map(|&part| Block::of(vec![(part, 1.0)]));
        let mut master = Master::new(blocks.collect(), self.spare.clone(), self.worth, &closed);
        hints.iter().for_each(|prices| _ = master.draw_offers(prices.clone()));
        master.settle(0.002, 60);
        self.prices = master.prices.clone();
        self.offered = vec![Vec::new(); count];

        let mut open = (0..count).collect_vec();
        let is_mixed =
            |block: &Block| block.offers.iter().filter(|offer| offer.share > 1e-6).count() > 1;
        while let Some(place) = master.blocks.iter().position(is_mixed) {
            let (index, block) = (open.remove(place), master.blocks.remove(place));
            let used = block.offers.iter().filter(|offer| offer.share > 0.0);
            let used = used
                .map(|offer| (offer.share, &offer.way))
                .sorted_by(|a, b| b.0.total_cmp(&a.0))
                .collect_vec();
            let blend = self.parts[index].blend(&used, self.worth);
            let tried = used.iter().take(2).map(|&(_, way)| way).chain([&blend]).map(|way| {
                master.room = left_by(&self.spare, way);
                (way.loss + master.mix().1, way)
            });
            let (_, way) = tried.min_by(|a, b| a.0.total_cmp(&b.0)).expect("a blend is a way");
            self.take(index, way.clone());
            self.offered[index] =
                block.offers.into_iter().map(|offer| offer.way).chain([blend]).collect();
            master.room.clone_from(&self.spare);
            master.settle(0.01, 4);
        }
        for (index, block) in open.into_iter().zip(master.blocks) {
            let heaviest = block.offers.iter().max_by(|a, b| a.share.total_cmp(&b.share));
            self.take(index, heaviest.map(|offer| offer.way.clone()).unwrap_or_default());
            self.offered[index] = block.offers.into_iter().map(|offer| offer.way).collect();
        }
    }
}

fn left_by(spare: &[f64], way: &Way) -> Vec<f64> {
    spare.iter().enumerate().map(|(row, spare)| spare - way.drain_on(row)).collect()
}

/// Parts at even steps of their sizes, each with how many of its like it stands for.
fn sample<'p>(parts: &[Part<'p>], sizes: &[f64]) -> Vec<(Part<'p>, f64)> {
    if parts.len() <= 2 * SAMPLE {
        return parts.iter().map(|&part| (part, 1.0)).collect();
    }
    let (step, mut sum) = (sizes.iter().sum::<f64>() / SAMPLE as f64, 0.0);
    let hit = parts.iter().zip(sizes).filter_map(|(&part, &size)| {
        let hits = ((sum + size) / step).round() - (sum / step).round();
        sum += size;
        (hits > 0.0).then_some((part, hits * step / size))
    });
    hit.collect()
}

/// Over a run of indices, each offer is drawn about as often as its share says.
fn drawn(offers: &[Offer], index: usize) -> &Offer {
    const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;
    let mut left = (index as f64 * GOLDEN_RATIO).fract();
    let found = offers.iter().filter(|offer| offer.share > 0.0).find_or_last(|offer| {
        left -= offer.share;
        left < 0.0
    });
    found.unwrap_or(&offers[0])
}
