//! One plan for a SKU: its best single source, or an order that several suppliers share.

mod bound;
mod lots;
mod search;
mod split;

use std::borrow::Cow;

use chrono::NaiveDate;
use itertools::Itertools;
use rust_decimal::Decimal;
use strum::{Display, IntoStaticStr};

use self::bound::{Floor, lowest};
use self::lots::Split;
use self::search::Search;
use super::quantity::{Advice, Costing, Limit, NextLot, Offer, stockout_risk};
use crate::planner::business::company::Valuation;
use crate::planner::business::contract::{Contract, Packs};
use crate::planner::units::time::days;

/// How many suppliers may share an order.
pub const MOST_SUPPLIERS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Structure {
    Single,
    /// All lots arrive together.
    Simultaneous,
    /// Each lot arrives as the one before runs out.
    Sequential,
}

#[derive(Clone, Debug)]
pub struct Sourcing<'a> {
    pub structure: Structure,
    /// In order of arrival.
    pub lots: Vec<Lot<'a>>,
    /// The highest, before any one arrival.
    pub stockout_risk: f64,
    /// The best single source, which the plan is measured against.
    pub single: Advice<'a>,
    /// Negative if that source cannot produce enough.
    pub saving_over_single: f64,
    /// True if no plan keeps every supplier within its capacity.
    pub is_over_capacity: bool,
    /// The other sources that may deliver sooner.
    pub standbys: Vec<Lot<'a>>,
}

#[derive(Clone, Debug)]
pub struct Lot<'a> {
    pub contract: &'a Contract,
    pub packs: Packs,
    /// From the order.
    pub arrival_days: f64,
    pub costing: Costing,
    /// In a shared order it is the typical lot.
    pub next: NextLot,
    /// What paying this lot in its own way gains a year over today's habit.
    pub saving_from_payment: f64,
}

impl<'a> Lot<'a> {
    /// From one source alone.
    pub fn of(advice: &Advice<'a>) -> Self {
        Self {
            contract: advice.offer.contract,
            packs: advice.choice.packs,
            arrival_days: advice.offer.contract.lead_days(advice.next.costing.cycle.quantity),
            costing: *advice.costing(),
            next: advice.next,
            saving_from_payment: advice.saving_from_payment,
        }
    }

    pub fn next_quantity(&self) -> Decimal {
        self.contract.sizes.quantity(self.next.packs)
    }
}

/// A contract that may take a share of an order.
pub struct Source<'s, 'a> {
    offer: &'s Offer<'a>,
    /// The largest share of demand that it can produce.
    most_share: f64,
    /// What paying late must gain on an invoice; `None` rules it out.
    min_late_gain: Option<f64>,
    usual_quantity: f64,
    /// No lot costs less a year as the only source, even with a reorder point that needs no rounding.
    least_alone: f64,
    floors: Vec<Floor>,
}

impl<'a> Sourcing<'a> {
    /// The best plan from each contract's own advice; `None` if there is none.
    pub fn best(advice: &[&Advice<'a>]) -> Option<Self> {
        // Contracts are compared in present value, whatever their own valuation.
        let singles: Vec<Cow<Advice>> = (advice.iter())
            .map(|&one| match one.valuation {
                Valuation::AverageCost if advice.len() > 1 => Cow::Owned(
                    Advice::new(one.offer.clone(), Valuation::PresentValue).for_the_coming_weeks(),
                ),
                _ => Cow::Borrowed(one),
            })
            .collect();
        // A source that can serve comes before a cheaper one that cannot. The first wins a tie.
        let rank = |one: &Advice| {
            (
                one.offer.outlasts.is_some(),
                !one.is_within_capacity(),
                one.valuer().loss(one.costing()),
            )
        };
        let best = singles
            .iter()
            .min_by(|a, b| rank(a).partial_cmp(&rank(b)).expect("costs are numbers"))?;
        let single = Self::single(Advice::clone(best));

        let usable: Vec<&Advice> =
            singles.iter().map(Cow::as_ref).filter(|one| one.offer.outlasts.is_none()).collect();
        // A lot that must be cut short to meet a date is not shared.
        let is_cut_short =
            matches!(best.next.limited_by, Some(Limit::DiscontinuedOn | Limit::ShelfLifeDays))
                && best.next.packs < best.choice.packs;
        let demand = best.offer.product.demand;
        let is_steady = demand.sensitivity == 0.0 && demand.lone_plan().is_none();
        if usable.len() < 2 || !is_steady || is_cut_short {
            return Some(single);
        }
        let can_serve = best.is_within_capacity() && best.offer.outlasts.is_none();
        let to_beat = if can_serve { best.costing().annual_cost() } else { f64::INFINITY };
        let sources: Vec<Source> = usable.iter().map(|one| Source::new(one, 1.0)).collect();
        if let Some(split) = Search::new(&sources, to_beat).run() {
            return Some(single.split(&split, false));
        }
        if !single.is_over_capacity {
            return Some(single);
        }
        // Demand cannot be met. Ask each supplier for the same share more than it can produce.
        let shares =
            sources.iter().map(|source| source.most_share).sorted_by(|a, b| b.total_cmp(a));
        let overload = 1.05 / shares.take(MOST_SUPPLIERS).sum::<f64>().min(1.0);
        let stretched: Vec<Source> = usable.iter().map(|one| Source::new(one, overload)).collect();
        Some(match Search::new(&stretched, f64::INFINITY).run() {
            Some(split) => single.split(&split, true),
            None => single,
        })
    }

    /// The units of the next order, from all its suppliers.
    pub fn next_units(&self) -> f64 {
        self.lots.iter().map(|lot| lot.next.costing.cycle.quantity).sum()
    }

    /// How many days of average demand the next order lasts.
    pub fn next_interval_days(&self) -> f64 {
        let first = &self.lots[0];
        days(if first.next.packs == first.packs {
            first.costing.interval
        } else {
            self.single.offer.product.demand.time_to_sell(self.next_units())
        })
    }

    /// `day`, or the first after it by which all its contracts have started.
    pub fn first_day_from(&self, day: NaiveDate) -> NaiveDate {
        self.lots.iter().filter_map(|lot| lot.contract.valid_from).fold(day, Ord::max)
    }

    fn single(advice: Advice<'a>) -> Self {
        let (offer, costing) = (&advice.offer, advice.costing());
        let quantity = costing.cycle.quantity;
        Self {
            structure: Structure::Single,
            lots: vec![Lot::of(&advice)],
            stockout_risk: stockout_risk(&[offer.exposure(quantity)], costing.reorder.level),
            saving_over_single: 0.0,
            is_over_capacity: !advice.is_within_capacity(),
            standbys: Vec::new(),
            single: advice,
        }
    }

    fn split(self, split: &Split<'_, 'a>, is_over_capacity: bool) -> Self {
        let costed = split.arrangement.costing(&split.packs);
        let habitual = split.arrangement.paid_as_today(&split.packs);
        let lot = |(index, source): (usize, &&Source<'_, 'a>)| Lot {
            contract: source.offer.contract,
            packs: split.packs[index],
            arrival_days: costed.arrival_days[index],
            costing: costed.lots[index],
            next: NextLot {
                packs: split.packs[index],
                costing: costed.lots[index],
                late_gain: None,
                limited_by: None,
                outlasts: None,
            },
            saving_from_payment: habitual.lots[index].annual_cost()
                - costed.lots[index].annual_cost(),
        };
        Self {
            structure: split.arrangement.structure,
            lots: split.arrangement.sources.iter().enumerate().map(lot).collect(),
            stockout_risk: stockout_risk(&costed.exposures, costed.lots[0].reorder.level),
            saving_over_single: self.single.costing().annual_cost() - split.annual_cost,
            is_over_capacity,
            standbys: Vec::new(),
            single: self.single,
        }
    }
}

impl<'s, 'a> Source<'s, 'a> {
    fn new(advice: &'s Advice<'a>, overload: f64) -> Self {
        let offer = &advice.offer;
        let rules = offer.product.company.rules;
        // A supplier that is not worth paying late for a whole order is not paid late for a part.
        let may_be_late = rules.allow_late && advice.late_gain.is_none_or(|gain| gain.is_taken);
        Self {
            offer,
            most_share: (overload * offer.contract.yearly_capacity()
                / offer.product.demand.base_rate)
                .min(1.0),
            min_late_gain: may_be_late.then_some(rules.min_late_gain),
            usual_quantity: advice.costing().cycle.quantity,
            least_alone: advice.costing().annual_cost()
                - offer
                    .bands
                    .iter()
                    .map(|band| offer.product.carrying_cost(band.conditions.unit_cost))
                    .fold(0.0, f64::max),
            floors: offer.bands.iter().map(|band| Floor::of(offer, band, may_be_late)).collect(),
        }
    }

    fn least_cost(&self) -> f64 {
        lowest(&self.floors, |floor| floor.least())
    }
}

#[cfg(test)]
mod tests;
