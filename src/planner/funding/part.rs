//! What competes for the cash: each SKU with its lines, and each invoice with its ways to be paid.

use itertools::Itertools;

use super::lots::{HASTE, Market};
use super::prices::{Outflows, Prices, Worth};
use super::shelf::{Course, Line, Shelf, Target};
use super::shelving::ordered;
use crate::planner::payments::InvoiceWay;

/// How many times the loss of a SKU that is cut last counts, once it must be cut.
const LAST_WEIGHT: f64 = 100.0;

/// Any change costs this share of what the SKU orders, so that none is made for nothing.
const BOTHER: f64 = 1e-4;

#[derive(Clone, Copy)]
pub enum Part<'p> {
    /// With its place among the shelves.
    Sku(usize, &'p Shelf),
    /// With its place among the invoices, and the way that is best with cash no object.
    Invoice(usize, &'p [InvoiceWay], usize),
}

/// One thing that a part can do. The default is what it would do with cash no object.
#[derive(Clone, Debug, Default)]
pub struct Way {
    pub loss: f64,
    /// Empty for none.
    pub drain: Vec<f64>,
    pub change: Change,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Change {
    #[default]
    None,
    Lines(Vec<Line>),
    Payment(usize),
}

impl Way {
    pub fn drain_on(&self, row: usize) -> f64 {
        self.drain.get(row).copied().unwrap_or(0.0)
    }

    /// Its loss, with the price of its cash.
    pub fn cost_at(&self, prices: &Prices) -> f64 {
        self.loss + prices.of(&self.drain)
    }
}

impl InvoiceWay {
    pub(super) fn cost(self, worth: &Worth) -> f64 {
        self.cash * worth.on(self.day) + self.penalty
    }
}

impl<'p> Part<'p> {
    pub fn size(self) -> f64 {
        match self {
            Self::Sku(_, shelf) => ordered(shelf),
            Self::Invoice(_, ways, _) => ways[0].cash,
        }
    }

    pub fn is_cut_last(self) -> bool {
        matches!(self, Self::Sku(_, shelf) if shelf.proposal.goods.is_cut_last)
    }

    pub fn lines<'w>(self, way: &'w Way) -> &'w [Line]
    where
        'p: 'w,
    {
        match (self, &way.change) {
            (_, Change::Lines(lines)) => lines,
            (Self::Sku(_, shelf), _) => &shelf.wanted.lines,
            (Self::Invoice(..), _) => &[],
        }
    }

    /// The value that a way puts on each shared order.
    pub fn on_orders<'w>(self, way: &'w Way) -> impl Iterator<Item = (usize, f64)> + use<'w, 'p>
    where
        'p: 'w,
    {
        let shelf = if let Self::Sku(_, shelf) = self { Some(shelf) } else { None };
        shelf.into_iter().flat_map(move |shelf| shelf.on_orders(self.lines(way)))
    }

    /// The one that costs least with the price of its cash.
    pub fn best_way(self, market: Market) -> Way {
        let way = self.other_way(market);
        let is_closed = || self.on_orders(&Way::default()).any(|(order, _)| market.closed[order]);
        if way.cost_at(market.prices) < 0.0 || is_closed() { way } else { Way::default() }
    }

    /// The same, though it may be no better than to change nothing.
    pub fn other_way(self, market: Market) -> Way {
        match self {
            Self::Sku(_, shelf) => {
                self.reaching(&shelf.best_targets(market, self.weight()), market.worth)
            }
            Self::Invoice(_, ways, _) => {
                let cost = |way: &InvoiceWay| {
                    way.cost(market.worth) + way.cash * market.prices.of_cash_on(way.day)
                };
                let best = ways.iter().position_min_by(|a, b| cost(a).total_cmp(&cost(b)));
                self.paid(best.unwrap_or(0), market.worth)
            }
        }
    }

    pub fn reaching(self, targets: &[Target], worth: &Worth) -> Way {
        self.following(|shelf| shelf.reaching(targets, worth), worth)
    }

    /// The present lines, less the units that the cash at hand does not pay for.
    pub fn trimmed(self, market: Market) -> Way {
        let (Self::Sku(_, shelf), Some((lines, _))) = (self, market.within) else {
            return Way::default();
        };
        let caps = shelf.caps(market);
        let target = |line: &Line| {
            let too_many = (line.level - caps[line.slot]).max(0.0);
            Target { level: Shelf::bought_by(lines, line.slot) - too_many, ..line.into() }
        };
        let targets = lines.iter().map(target).collect_vec();
        self.following(|shelf| shelf.buying(&targets, market.worth), market.worth)
    }

    fn following(self, course: impl Fn(&Shelf) -> Course, worth: &Worth) -> Way {
        let Self::Sku(_, shelf) = self else { return Way::default() };
        let (Course { lines, cost, steering, outflows, .. }, wanted) =
            (course(shelf), &shelf.wanted);
        if lines.len() == wanted.lines.len()
            && lines.iter().all(|line| shelf.as_wanted(line).is_some())
        {
            return Way::default();
        }
        // The advice stands, even where this simpler model thinks that it knows better.
        let loss = (cost + steering - wanted.cost - wanted.steering).max(0.0)
            + HASTE * (wanted.outflows.ordered - outflows.ordered).max(0.0);
        Way {
            loss: self.weight() * (loss + BOTHER * self.size()),
            drain: outflows.drain(&wanted.outflows, worth),
            change: Change::Lines(lines),
        }
    }

    /// Lines whose units are the mean of some ways', by their shares. They take about the mean of
    /// their cash, at the cost of more orders. For an invoice, it is the latest of the ways.
    pub fn blend(self, ways: &[(f64, &Way)], worth: &Worth) -> Way {
        if let Self::Invoice(.., usual) = self {
            let place =
                |way: &Way| if let Change::Payment(place) = way.change { place } else { usual };
            return self.paid(ways.iter().map(|(_, way)| place(way)).max().unwrap_or(usual), worth);
        }
        let all = ways
            .iter()
            .flat_map(|(_, way)| self.lines(way))
            .sorted_by_key(|line| (line.slot, line.takes_discount));
        let targets = all.dedup_by(|a, b| a.slot == b.slot).map(|line| {
            let levels = ways
                .iter()
                .map(|(share, way)| share * Shelf::bought_by(self.lines(way), line.slot));
            Target { level: levels.sum(), ..line.into() }
        });
        let targets = targets.collect_vec();
        self.following(|shelf| shelf.buying(&targets, worth), worth)
    }

    /// All of an invoice's, and none of a SKU's, which are too many.
    pub fn listed_ways(self, worth: &Worth) -> Vec<Way> {
        let Self::Invoice(_, ways, _) = self else { return Vec::new() };
        (0..ways.len()).map(|place| self.paid(place, worth)).collect()
    }

    fn paid(self, place: usize, worth: &Worth) -> Way {
        let Self::Invoice(_, ways, usual) = self else { return Way::default() };
        if place == usual {
            return Way::default();
        }
        let [own, usual] = [place, usual].map(|place| {
            let mut outflows = Outflows::none(worth);
            outflows.add(ways[place].day, ways[place].cash);
            (ways[place].cost(worth), outflows)
        });
        Way {
            loss: own.0 - usual.0,
            drain: own.1.drain(&usual.1, worth),
            change: Change::Payment(place),
        }
    }

    fn weight(self) -> f64 {
        if self.is_cut_last() { LAST_WEIGHT } else { 1.0 }
    }
}
