//! One purchase order per supplier: the stage that combines the SKUs that suppliers' cycles tie together.
//!
//! [`Sources`] settles whom each SKU is bought from, and each supplier's cycle. Each SKU is then planned in
//! its cycle, takes its share of the supplier's costs, and goes on that supplier's orders.

mod cycle;
mod estimate;
mod groups;
mod sources;

use std::collections::BTreeMap;

use itertools::Itertools;
use rayon::prelude::*;

pub use self::groups::groups;
use self::sources::BoughtFrom;
pub use self::sources::Sources;
use super::next_order::{Dates, NextOrder, OrderLine, Rhythm, Supply, Timing};
use super::rule::calendar::OrderDays;
use super::rule::filling;
use super::sku::{Sku, SkuPlan};
use crate::planner::business::company::Company;
use crate::planner::lots::sourcing::Sourcing;
use crate::planner::units::time::{DAYS_PER_YEAR, days};

/// One lot of one SKU, as its supplier's orders see it.
pub struct Line<'t, 'a> {
    pub supply: Supply<'t, 'a>,
    pub stockout_risk: f64,
    /// Of one unit for a year.
    pub carrying_cost: f64,
}

/// A SKU's plan before it is on the calendar.
struct UndatedPlan<'a> {
    plan: SkuPlan<'a>,
    /// `None` unless some of it comes from a supplier with a cycle.
    sourcing: Option<Sourcing<'a>>,
}

/// Where each supplier's lots are: the SKU's place among the drafts, and the lot's in its sourcing.
type Places<'a> = BTreeMap<&'a str, Vec<(usize, usize)>>;

impl<'a> Sources<'a> {
    /// The SKUs in sets that share no purchase order, and so can be planned apart.
    pub fn sets(&self) -> Vec<Vec<usize>> {
        let suppliers = |source: &BoughtFrom<'a>| match source {
            BoughtFrom::Free => Vec::new(),
            BoughtFrom::Line(contract, _) => vec![*contract],
            BoughtFrom::Shared(sourcing) => sourcing.lots.iter().map(|lot| lot.contract).collect(),
        };
        let ties = self.of_sku.iter().enumerate().flat_map(|(sku, source)| {
            let in_cycles = suppliers(source).into_iter().filter(|one| one.cycle_rules().is_some());
            in_cycles.map(move |contract| (sku, contract.supplier.id.as_str()))
        });
        groups(self.of_sku.len(), ties)
    }

    /// The plans of one of the [`Self::sets`]. `skus` are those that the sources were chosen for.
    pub fn plan(&self, skus: &[Sku<'a>], set: &[usize]) -> Vec<SkuPlan<'a>> {
        let company = skus[set[0]].company;
        let mut drafts: Vec<UndatedPlan> =
            set.par_iter().map(|&index| self.draft(skus[index], index)).collect();
        let places = places(&drafts);
        let rhythms = places
            .values()
            .map(|places| self.share_order_costs(company, &mut drafts, places))
            .collect_vec();

        let timings: Vec<Option<Timing>> =
            drafts.par_iter().map(|draft| Timing::of(draft.sourcing.as_ref()?)).collect();
        let mut dates = BTreeMap::new();
        for (places, rhythm) in places.values().zip(rhythms) {
            let line = |&(draft, lot): &(usize, usize)| {
                let (sourcing, timing) = drafts[draft].sourcing.as_ref().zip(timings[draft])?;
                let (stockout_risk, own) = (sourcing.stockout_risk, &sourcing.lots[lot]);
                let carrying_cost =
                    sourcing.single.offer.product.carrying_cost(own.costing.unit_cost);
                let supply = Supply::new(own, timing, skus[set[draft]].contracts);
                Some(((draft, lot), Line { supply, stockout_risk, carrying_cost }))
            };
            let (places, lines): (Vec<_>, Vec<_>) = places.iter().filter_map(line).unzip();
            dates.extend(places.into_iter().zip(self.dates(company, &lines, rhythm)));
        }
        let mut dated = Vec::new();
        for (index, (draft, timing)) in drafts.iter().zip(timings).enumerate() {
            dated.push(draft.sourcing.as_ref().zip(timing).map(|(sourcing, timing)| {
                let of_lot = |(place, lot)| {
                    let alone =
                        || Supply::new(lot, timing, skus[set[index]].contracts).on_any_day();
                    dates.remove(&(index, place)).unwrap_or_else(alone)
                };
                (sourcing.lots.iter().enumerate().map(of_lot).collect_vec(), timing.interval)
            }));
        }

        let conclude = |(&index, UndatedPlan { plan, sourcing }, dated): (
            &usize,
            UndatedPlan<'a>,
            Option<(Vec<Dates<'a>>, f64)>,
        )| {
            let sku = skus[index];
            let order = match self.of_sku[index] {
                BoughtFrom::Free => {
                    sku.next_order(&plan, |contract| contract.cycle_rules().is_none())
                }
                _ => sourcing.zip(dated).and_then(|(sourcing, (dates, interval))| {
                    NextOrder::on(sourcing, sku.contracts, dates, 0, interval)
                }),
            };
            sku.conclude(plan, order)
        };
        (set, drafts, dated).into_par_iter().map(conclude).collect()
    }

    /// The source of the SKU at `index`, with its quantities in the cycle, and nothing dated.
    pub fn sourcing(&self, sku: Sku<'a>, index: usize) -> Option<Sourcing<'a>> {
        let UndatedPlan { plan, sourcing } = self.draft(sku, index);
        sourcing.or_else(|| plan.sourcing(|contract| contract.cycle_rules().is_none()))
    }

    fn draft(&self, sku: Sku<'a>, index: usize) -> UndatedPlan<'a> {
        let recommend = |day| sku.recommend(day, |contract| self.cycle_of(contract));
        let mut plan = recommend(sku.company.as_of);
        let sourcing = match self.of_sku[index] {
            BoughtFrom::Free => None,
            BoughtFrom::Shared(ref sourcing) => Some(Sourcing::clone(sourcing)),
            BoughtFrom::Line(contract, day) => {
                let then = sku.has_other_contracts_on(day).then(|| recommend(day));
                then.as_ref().unwrap_or(&plan).sourcing(|one| std::ptr::eq(one, contract))
            }
        };
        for advice in plan.recommendations.iter_mut().filter_map(|one| one.advice.as_mut()) {
            let share = self.share_if_chosen(advice);
            advice.share_purchase_orders(share, share);
        }
        UndatedPlan { plan, sourcing }
    }

    /// Divides one supplier's yearly order costs among its lots, by their purchases.
    fn share_order_costs(
        &self,
        company: &Company,
        drafts: &mut [UndatedPlan],
        places: &[(usize, usize)],
    ) -> Rhythm {
        let lots = places.iter().filter_map(|&(draft, lot)| {
            drafts[draft].sourcing.as_ref().map(|sourcing| (sourcing, &sourcing.lots[lot]))
        });
        let contract = lots.clone().next().expect("a supplier has a lot").1.contract;
        let (rules, cycle) =
            contract.cycle_rules().zip(self.cycle_of(contract)).expect("the supplier has a cycle");
        let weights = lots
            .clone()
            .map(|(_, lot)| lot.costing.costs.purchases.max(f64::MIN_POSITIVE))
            .collect_vec();
        let purchases: f64 = weights.iter().sum();
        // A few slow lines leave most cycles without an order.
        let interval = cycle.days().max(
            lots.clone().map(|(_, lot)| days(lot.costing.interval).recip()).sum::<f64>().recip(),
        );
        // Today's orders go at least as often as any line whose quantity is stated is ordered.
        let stated = lots.filter(|(_, lot)| lot.contract.current_order_qty.is_some());
        let today = stated
            .map(|(sourcing, _)| days(sourcing.single.baseline.interval))
            .fold(interval, f64::min);
        let today = today.max(rules.shortest_cycle().days());
        let [advised, baseline] = [interval, today]
            .map(|interval| cycle::order_costs(company, rules, interval, purchases));
        for (&(draft, lot), weight) in places.iter().zip(weights) {
            drafts[draft].bear(
                lot,
                advised * (weight / purchases),
                baseline * (weight / purchases),
            );
        }
        Rhythm { cycle_days: cycle.days(), orders_per_year: DAYS_PER_YEAR / interval }
    }

    /// One for each of one supplier's lines.
    fn dates(&self, company: &Company, lines: &[Line<'_, 'a>], rhythm: Rhythm) -> Vec<Dates<'a>> {
        let Some(contract) = lines.first().map(|line| line.supply.lot.contract) else {
            return Vec::new();
        };
        let (rules, cycle) =
            contract.cycle_rules().zip(self.cycle_of(contract)).expect("the supplier has a cycle");
        let calendar = OrderDays::new(company, rules, cycle, lines);
        let ordered = filling::place(company, rules, cycle, lines, &calendar.days);
        let dates = |(Line { supply, .. }, ordered): (&Line<'_, 'a>, Vec<OrderLine<'a>>)| {
            let later = || match supply.timing.knows_stock() {
                true => calendar.last_by(supply.timing.due_on),
                false => rules.first_order_day_from(supply.timing.due_on),
            };
            Dates { rhythm: Some(rhythm), ..supply.dates(ordered, later) }
        };
        lines.iter().zip(ordered).map(dates).collect()
    }
}

fn places<'a>(drafts: &[UndatedPlan<'a>]) -> Places<'a> {
    let mut places = Places::new();
    for (draft, sourcing) in drafts
        .iter()
        .enumerate()
        .filter_map(|(index, draft)| Some((index, draft.sourcing.as_ref()?)))
    {
        let lots = sourcing.lots.iter().enumerate();
        for (index, lot) in lots.filter(|(_, lot)| {
            lot.contract.cycle_rules().is_some()
                && (lot.next.outlasts.is_none() || Timing::of(sourcing).is_some())
        }) {
            places.entry(&lot.contract.supplier.id).or_default().push((draft, index));
        }
    }
    places
}

impl UndatedPlan<'_> {
    /// Adds a yearly share of a supplier's order costs to a lot, and to the advice that it is.
    fn bear(&mut self, lot: usize, advised: f64, baseline: f64) {
        let Some(sourcing) = &mut self.sourcing else { return };
        sourcing.lots[lot].costing.costs.ordering += advised;
        sourcing.single.share_purchase_orders(advised, baseline);
        if let [only] = &sourcing.lots[..] {
            let own = self
                .plan
                .recommendations
                .iter_mut()
                .find(|one| std::ptr::eq(one.contract, only.contract));
            own.into_iter().for_each(|own| own.advice = Some(sourcing.single.clone()));
        }
    }
}

#[cfg(test)]
mod tests;
