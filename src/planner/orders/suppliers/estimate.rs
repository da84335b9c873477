//! A line's yearly cost in any cycle, quickly and nearly.
//!
//! Within one price band and payment option, the cost of a lot Q is close to a + b / Q + c × Q, and
//! is exactly that without interest. Three true valuations fix the curve.

use smallvec::SmallVec;

use crate::planner::business::order_rules::OrderCycle;
use crate::planner::lots::paying::PaymentOption;
use crate::planner::lots::quantity::{Band, Offer, Product, Valuer};
use crate::planner::units::money::LARGEST_FIGURE;
use crate::planner::units::time::{DAYS_PER_YEAR, days, years};

/// From so many on, how a lot is rounded is chance, and should not decide between two cycles.
const MANY_PACKS: f64 = 1000.0;

pub struct Estimate {
    pieces: SmallVec<[Piece; 2]>,
    /// Units sold.
    per_day: f64,
    pack: f64,
    fewest: f64,
    most: f64,
    lead_days: f64,
    /// What safety stock and shortages cost, as a line in the root of the days that they cover.
    protection: [f64; 2],
}

#[derive(Clone, Copy)]
struct Piece {
    curve: [f64; 3],
    first: f64,
    last: f64,
    best: f64,
    unit_cost: f64,
}

/// A year of one line, or of several.
#[derive(Clone, Copy, Debug, Default)]
pub struct Yearly {
    pub loss: f64,
    pub purchases: f64,
    /// No longer cycle has a loss below this.
    pub floor: f64,
}

impl Estimate {
    /// It is best for cycles near `usual_days`. `None` if its figures are too large to be real.
    pub fn new(valuer: Valuer, usual_days: f64) -> Option<Self> {
        let offer @ Offer { product, contract, pack, .. } = valuer.offer;
        let (fewest, most) = (offer.quantity(offer.fewest()), offer.quantity(offer.most()));
        let one_cycle = product.demand.stock_lasting(years(usual_days));
        let usual = product.classic_quantity(contract).max(one_cycle).clamp(fewest, most);
        let pieces: SmallVec<[Piece; 2]> = offer
            .bands
            .iter()
            .flat_map(|band| valuer.options(band.conditions).map(move |option| (band, option)))
            .map(|(band, option)| Piece::new(valuer, band, option, usual))
            .collect();

        let lead_days = contract.lead_days(usual);
        let [short, long] = [0.5 * usual_days, 2.0 * usual_days].map(|wait| {
            let order_cycle = OrderCycle::Days(wait.ceil() as u32 + u32::from(wait > usual_days));
            let waiting = Offer {
                product: Product { order_cycle: Some(order_cycle), ..*product },
                bands: Vec::new(),
                ..*offer
            };
            let reorder = waiting.reorder_point(&product.cycle(usual), pieces[0].unit_cost);
            (
                (lead_days + order_cycle.days()).sqrt(),
                reorder.carrying + reorder.shortage - reorder.rounding,
            )
        });
        let slope = ((long.1 - short.1) / (long.0 - short.0)).max(0.0);
        let estimate = Self {
            per_day: usual / days(product.demand.time_to_sell(usual)),
            pack: *pack,
            fewest,
            most,
            lead_days,
            protection: [short.1 - slope * short.0, slope],
            pieces,
        };
        let Yearly { loss, purchases, floor } = estimate.in_cycle(OrderCycle::Days(1));
        [loss, purchases, floor]
            .iter()
            .all(|figure| figure.abs() < LARGEST_FIGURE)
            .then_some(estimate)
    }

    pub fn in_cycle(&self, cycle: OrderCycle) -> Yearly {
        let one_cycle = self.per_day * cycle.days();
        let lasting = |cycles: f64| {
            let packs = cycles * one_cycle / self.pack;
            let packs = if packs < MANY_PACKS { packs.round() } else { packs };
            (packs * self.pack).clamp(self.fewest, self.most)
        };
        let smallest = lasting(1.0);
        let mut yearly = Yearly { loss: f64::INFINITY, purchases: 0.0, floor: f64::INFINITY };
        for piece in self.pieces.iter().filter(|piece| piece.last + self.pack / 2.0 > smallest) {
            yearly.floor = yearly.floor.min(piece.at(piece.best.max(smallest)));
            let cycles = (piece.best / one_cycle).floor();
            for quantity in [lasting(cycles.max(1.0)), lasting(cycles + 1.0)] {
                let is_in_band = (piece.first - self.pack / 2.0..piece.last + self.pack / 2.0)
                    .contains(&quantity);
                if is_in_band && piece.at(quantity) < yearly.loss {
                    yearly.loss = piece.at(quantity);
                    yearly.purchases = piece.unit_cost * self.per_day * DAYS_PER_YEAR;
                }
            }
        }
        let [fixed, slope] = self.protection;
        let protection = (fixed + slope * (self.lead_days + cycle.longest_wait()).sqrt()).max(0.0);
        Yearly { loss: yearly.loss + protection, floor: yearly.floor + protection, ..yearly }
    }
}

impl Piece {
    fn new<'a>(valuer: Valuer<'_, 'a>, band: &Band<'a>, option: PaymentOption, usual: f64) -> Self {
        let (first, last) = (valuer.offer.quantity(band.first), valuer.offer.quantity(band.last));
        let middle = usual.clamp(first, last);
        let [half, whole, double] = [0.5, 1.0, 2.0]
            .map(|factor| valuer.bare_loss(factor * middle, band.conditions, option));
        let (fall, rise) = (half - whole, double - whole);
        let (b, c) = ((4.0 * fall + 2.0 * rise) / 3.0, (2.0 * fall + 4.0 * rise) / 3.0);
        let curve = [whole - b - c, b * middle, c / middle];
        let mut piece =
            Self { curve, first, last, best: first, unit_cost: band.conditions.unit_cost };
        if b > 0.0 && c > 0.0 {
            piece.best = (middle * (b / c).sqrt()).clamp(first, last);
        } else if piece.at(last) < piece.at(first) {
            piece.best = last;
        }
        piece
    }

    fn at(&self, quantity: f64) -> f64 {
        let [a, b, c] = self.curve;
        a + b / quantity + c * quantity
    }
}

impl std::iter::Sum for Yearly {
    fn sum<I: Iterator<Item = Self>>(lines: I) -> Self {
        lines.fold(Self::default(), |sum, line| Self {
            loss: sum.loss + line.loss,
            purchases: sum.purchases + line.purchases,
            floor: sum.floor + line.floor,
        })
    }
}
