//! The best lots for one arrangement, by a pattern search over whole packs.
//!
//! The cost has steps at price breaks and ridges where a capacity or a lead time binds. So the
//! search starts once in each promising mix of price bands, and every move is pulled back onto the
//! limits that it crosses, which lets it slide along them.

use super::Structure;
use super::split::{Arrangement, PerLot};
use crate::planner::business::contract::Packs;

/// Step sizes, as shares of a lot. The first few are enough to rank arrangements.
const ROUGH_STEPS: [f64; 3] = [0.4, 0.15, 0.05];
const FINE_STEPS: [f64; 5] = [0.15, 0.05, 0.02, 0.007, 0.002];

/// Moves at one step size, after which the search goes on to the next.
const MOST_ROUNDS: usize = 30;

/// How many price bands a lot may jump in one restart.
const BAND_REACH: usize = 4;

/// Where limits bind, some ratios of whole packs fit them much better than their neighbours do.
const LATTICE_REACH: i64 = 12;

#[derive(Clone)]
pub struct Split<'s, 'a> {
    pub arrangement: Arrangement<'s, 'a>,
    pub packs: PerLot<Packs>,
    pub annual_cost: f64,
}

impl<'s, 'a> Arrangement<'s, 'a> {
    /// Good lots, found quickly. `None` if none were found that keep every limit.
    pub fn rough_split(&self) -> Option<Split<'s, 'a>> {
        let starts = self.starts().filter_map(|wish| self.admit(wish));
        let costed = starts.map(|packs| Split {
            annual_cost: self.costing(&packs).annual_cost(),
            packs,
            arrangement: self.clone(),
        });
        let mut split = costed.min_by(|a, b| a.annual_cost.total_cmp(&b.annual_cost))?;
        split.descend(&ROUGH_STEPS);
        split.try_other_bands(&ROUGH_STEPS[..2]);
        Some(split)
    }

    /// Orders of several sizes, each shared equally and by capacity.
    fn starts(&self) -> impl Iterator<Item = PerLot<Packs>> {
        let count = self.sources.len() as f64;
        let usual = self.sources.iter().map(|source| source.usual_quantity).sum::<f64>() / count;
        let capacity: f64 = self.sources.iter().map(|source| source.most_share).sum();
        let shared = move |total: f64, by_capacity: bool| -> PerLot<Packs> {
            let share =
                |most_share: f64| if by_capacity { most_share / capacity } else { count.recip() };
            self.sources
                .iter()
                .map(|source| source.offer.nearest(total * share(source.most_share)))
                .collect()
        };
        let largest = self.largest_total();
        let totals = [usual, usual * count, 3.0 * usual * count, 0.97 * largest]
            .map(|total| total.min(0.97 * largest));
        let smallest = shared(0.0, false);
        // A large first lot gives the others time to arrive.
        let mut led = smallest.clone();
        led[0] = self.sources[0].offer.nearest(largest / 2.0);
        totals
            .into_iter()
            .flat_map(move |total| [shared(total, false), shared(total, true)])
            .chain([smallest, led])
    }

    /// The largest lots, none above `wish`, that keep the limits of capacity and timing.
    fn admit(&self, mut packs: PerLot<Packs>) -> Option<PerLot<Packs>> {
        for (source, packs) in self.sources.iter().zip(&mut packs) {
            *packs = (*packs).clamp(source.offer.fewest(), source.offer.most());
        }
        let mut quantities = self.quantities(&packs);
        for _ in 0..40 {
            let mut is_settled = true;
            for (index, source) in self.sources.iter().enumerate() {
                let ceiling = self.ceiling(index, &quantities);
                if quantities[index] > ceiling {
                    packs[index] = (ceiling / source.offer.pack) as Packs;
                    if packs[index] < source.offer.fewest() {
                        return None;
                    }
                    quantities[index] = source.offer.quantity(packs[index]);
                    is_settled = false;
                }
            }
            if is_settled {
                return (quantities.iter().sum::<f64>() <= self.largest_total()).then_some(packs);
            }
        }
        None
    }
}

impl Split<'_, '_> {
    pub fn polish(&mut self) {
        self.descend(&FINE_STEPS);
        self.try_other_bands(&[0.4, 0.15, 0.05, 0.02]);
        for _ in 0..MOST_ROUNDS {
            if !self.comb() {
                break;
            }
            self.descend(&FINE_STEPS[2..]);
        }
    }

    fn descend(&mut self, steps: &[f64]) {
        for &step in steps {
            for _ in 0..MOST_ROUNDS {
                if !self.try_moves(step) {
                    break;
                }
            }
        }
    }

    /// Tries each lot alone, each pair, and all together. Says whether any move helped.
    fn try_moves(&mut self, step: f64) -> bool {
        let count = self.packs.len();
        let before = self.annual_cost;
        for step in [step, -step / (1.0 + step)] {
            self.try_change(|_, quantity| step * quantity);
            for one in 0..count {
                self.try_change(|index, quantity| if index == one { step * quantity } else { 0.0 });
                if count > 2 {
                    self.try_change(
                        |index, quantity| if index == one { 0.0 } else { step * quantity },
                    );
                }
                for other in 0..one {
                    let quantities = self.arrangement.quantities(&self.packs);
                    let pack = self.arrangement.sources[one]
                        .offer
                        .pack
                        .max(self.arrangement.sources[other].offer.pack);
                    let moved = pack
                        * (step.abs() * quantities[one].min(quantities[other]) / pack)
                            .ceil()
                            .copysign(step);
                    self.try_change(|index, _| {
                        moved * (f64::from(index == one) - f64::from(index == other))
                    });
                }
            }
            if self.arrangement.structure == Structure::Simultaneous {
                self.try_lead_time(step);
            }
        }
        self.annual_cost < before
    }

    /// Moves the common arrival, with the lots that decide it.
    fn try_lead_time(&mut self, step: f64) {
        let sources = self.arrangement.sources.clone();
        let quantities = self.arrangement.quantities(&self.packs);
        let lead = |index: usize| sources[index].offer.contract.lead_days(quantities[index]);
        let last = (0..sources.len()).max_by(|&a, &b| lead(a).total_cmp(&lead(b))).unwrap_or(0);
        let shift = step * (lead(last) - sources[last].offer.contract.lead_time_days);
        let arrival = lead(last) + shift;
        self.try_change(|index, _| {
            let rate = sources[index].offer.contract.production_per_day.unwrap_or(0.0);
            let decides = lead(index) > arrival - 2.0 * shift.abs().max(1e-9)
                && (step > 0.0 || lead(index) > arrival);
            if decides { rate * (arrival - lead(index)) } else { 0.0 }
        });
    }

    /// Restarts with one lot in each of its other bands, and keeps what ends up cheaper.
    fn try_other_bands(&mut self, steps: &[f64]) {
        for _ in 0..MOST_ROUNDS {
            let before = self.bands();
            self.try_each_other_band(steps);
            if self.bands() == before {
                break;
            }
        }
    }

    /// The band of each lot, by its first quantity.
    fn bands(&self) -> PerLot<Packs> {
        let lots = self.arrangement.sources.iter().zip(&self.packs);
        lots.map(|(source, &packs)| source.offer.band(packs).first).collect()
    }

    fn try_each_other_band(&mut self, steps: &[f64]) {
        for (index, source) in self.arrangement.sources.clone().into_iter().enumerate() {
            let bands = &source.offer.bands;
            let own = bands.partition_point(|band| band.last < self.packs[index]);
            for band in
                &bands[own.saturating_sub(BAND_REACH)..bands.len().min(own + BAND_REACH + 1)]
            {
                let packs = self.packs[index].clamp(band.first, band.last);
                if packs == self.packs[index] {
                    continue;
                }
                let mut other = Self { annual_cost: f64::INFINITY, ..self.clone() };
                let scale = packs as f64 / self.packs[index] as f64;
                for others_scale in [1.0, scale, 0.0, 2.0 * scale] {
                    let mut wish: PerLot<Packs> = self
                        .packs
                        .iter()
                        .map(|&packs| (packs as f64 * others_scale).ceil() as Packs)
                        .collect();
                    wish[index] = packs;
                    if let Some(admitted) =
                        self.arrangement.admit(wish).filter(|admitted| admitted[index] == packs)
                    {
                        other.try_lots(admitted);
                    }
                }
                if other.annual_cost.is_finite() {
                    other.descend(steps);
                    self.try_lots(other.packs);
                }
            }
        }
    }

    /// Walks each lot pack by pack, with the others held, in proportion, making up the total, or
    /// pushed against their limits.
    fn comb(&mut self) -> bool {
        let (before, centre) = (self.annual_cost, self.packs.clone());
        let sources = self.arrangement.sources.clone();
        for (index, source) in sources.iter().enumerate() {
            for offset in (-LATTICE_REACH..=LATTICE_REACH).filter(|&offset| offset != 0) {
                let mut held = centre.clone();
                held[index] = centre[index].saturating_add_signed(offset);
                let scale = held[index] as f64 / centre[index] as f64;
                self.try_lots(
                    centre
                        .iter()
                        .map(|&packs| (packs as f64 * scale - 1e-9).ceil() as Packs)
                        .collect(),
                );
                for other in (0..sources.len()).filter(|&other| other != index) {
                    let made_up = centre[other] as f64
                        - offset as f64 * source.offer.pack / sources[other].offer.pack;
                    let in_proportion = (centre[other] as f64 * scale).ceil();
                    for packs in [made_up.round(), in_proportion, 2.0 * in_proportion] {
                        let mut wish = held.clone();
                        wish[other] = packs as Packs;
                        self.try_lots(wish);
                    }
                }
                self.try_lots(held);
            }
        }
        self.annual_cost < before
    }

    /// Changes each lot by a quantity, and by at least one pack if at all.
    fn try_change(&mut self, change: impl Fn(usize, f64) -> f64) {
        let lots = self.arrangement.sources.iter().zip(&self.packs).enumerate();
        let wish = lots.map(|(index, (source, &packs))| {
            let change = change(index, source.offer.quantity(packs)) / source.offer.pack;
            let whole =
                if change == 0.0 { 0.0 } else { change.abs().round().max(1.0).copysign(change) };
            // A lot stops at the edge of its price band before it crosses it.
            let band = source.offer.band(packs);
            let moved = packs.saturating_add_signed(whole as i64);
            moved.clamp(band.first, band.last)
        });
        self.try_lots(wish.collect());
    }

    fn try_lots(&mut self, wish: PerLot<Packs>) {
        let Some(packs) = self.arrangement.admit(wish) else { return };
        if packs != self.packs || self.annual_cost.is_infinite() {
            let annual_cost = self.arrangement.costing(&packs).annual_cost();
            if annual_cost < self.annual_cost {
                (self.packs, self.annual_cost) = (packs, annual_cost);
            }
        }
    }
}
