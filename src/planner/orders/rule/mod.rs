//! The ordering rule: which lines go on which day. A run calls [`place`] once for all the days that
//! it plans, and the replay calls it on each day for that day.
//!
//! On each of a supplier's order days (`calendar`), a SKU that would fall below its reorder point
//! before the next (`need`) gets a line under that day's contract (`supply`), as far as there is
//! `room` for it. Where the supplier has a cycle, the day's lines share one purchase order, which is then filled up (`filling`).
//! Before all that, a faster source may `bridge` the days that none of those lines can reach.

mod bridge;
mod calendar;
mod filling;
mod need;
mod room;
mod supply;

use std::collections::BTreeMap;
use std::ops::Range;

use chrono::NaiveDate;
use itertools::Itertools;
use rayon::prelude::*;
use smallvec::SmallVec;

pub use self::bridge::Bridge;
use self::calendar::OrderDays;
use self::filling::Basket;
use self::need::Need;
use self::supply::Supply;
use super::line::{LineReason, OrderLine};
use super::purchase_order::{CycleOrder, PlacedLine, PurchaseOrder};
use crate::planner::business::contract::Contract;
use crate::planner::business::item::Stock;
use crate::planner::business::order_rules::{OrderCycle, OrderRules};
use crate::planner::lots::sourcing::{Lot, Sourcing};
use crate::planner::units::money::to_float;
use crate::planner::units::time::years;

/// Fewer SKUs than this are not worth handing to another core.
const SKUS_PER_TASK: usize = 256;

/// A SKU whose lots and reorder point are settled.
#[derive(Clone, Copy)]
pub struct Sourced<'s, 'a> {
    pub sourcing: &'s Sourcing<'a>,
    /// All the SKU's, among which there may be a renewal.
    pub contracts: &'a [Contract],
    /// On the first day that is planned. A SKU whose stock is unknown gets no lines.
    pub stock: Option<&'s Stock>,
}

/// What the rule has placed for one SKU.
#[derive(Clone, Debug)]
pub struct SkuLines<'a> {
    /// One for each of the sourcing's lots.
    pub lots: Vec<LotLines<'a>>,
    /// Its day may be after those that were asked for.
    pub bridge: Option<Box<Bridge<'a>>>,
}

#[derive(Clone, Debug, Default)]
pub struct LotLines<'a> {
    /// The day of the lot's first order, even if that has no line.
    pub first_on: NaiveDate,
    pub lines: Vec<PlacedLine<'a>>,
    /// The day from which its orders are left out, since they will go to another source.
    pub replaced_on: Option<NaiveDate>,
}

/// The lots of a supplier with a cycle.
struct Supplier<'s, 'a> {
    rules: &'a OrderRules,
    cycle: OrderCycle,
    supplies: Vec<Supply<'s, 'a>>,
    /// For each supply, its SKU's place, and its own among that SKU's lots.
    places: Vec<(usize, usize)>,
    /// Those whose stock is unknown.
    unlisted: Vec<&'s Lot<'a>>,
}

impl Sourced<'_, '_> {
    /// False for an order that lasts too long, unless stock is known to call for it `today`.
    pub fn is_ordered(&self, today: NaiveDate) -> bool {
        self.sourcing.lots[0].next.outlasts.is_none() || self.need(today).is_some()
    }

    fn need(&self, today: NaiveDate) -> Option<Need<'_>> {
        Need::new(self.sourcing, self.stock?, today)
    }
}

/// The lines of the `days`, for each SKU that [is ordered](Sourced::is_ordered). A lot goes by
/// itself unless `cycle_of` gives its supplier's cycle.
pub fn place<'a>(
    skus: &[Option<Sourced<'_, 'a>>],
    days: Range<NaiveDate>,
    cycle_of: impl Fn(&Contract) -> Option<OrderCycle>,
) -> Vec<Option<SkuLines<'a>>> {
    let in_tasks = skus.par_iter().with_min_len(SKUS_PER_TASK);
    let needs: Vec<Option<Need>> = in_tasks.map(|sku| sku.as_ref()?.need(days.start)).collect();
    let (mut placed, mut suppliers) = (vec![None; skus.len()], BTreeMap::new());
    for (index, (sku, mut need)) in skus.iter().zip(needs).enumerate() {
        let Some(sku) = sku.filter(|sku| need.is_some() || sku.is_ordered(days.start)) else {
            continue;
        };
        let bridge = need.as_mut().and_then(|Need { stock, .. }| {
            let bridge = Bridge::find(sku.sourcing, stock, days.start)?;
            stock.receive(stock.days_until(bridge.line.arrives_on), to_float(bridge.line.quantity));
            Some(bridge.into())
        });
        let own = placed[index].insert(SkuLines { lots: Vec::new(), bridge });
        for (place, lot) in sku.sourcing.lots.iter().enumerate() {
            let (contract, rules) = (lot.contract, lot.contract.rules());
            let supplier = cycle_of(contract).map(|cycle| {
                suppliers.entry(&contract.supplier.id).or_insert(Supplier::new(rules, cycle))
            });
            let supply =
                need.clone().map(|need| Supply::new(sku.sourcing, lot, need, sku.contracts));
            own.lots.push(match (supply, supplier) {
                (Some(supply), None) => by_itself(supply, &days),
                (Some(supply), Some(supplier)) => {
                    supplier.supplies.push(supply);
                    supplier.places.push((index, place));
                    LotLines::default()
                }
                (None, supplier) => {
                    supplier.into_iter().for_each(|supplier| supplier.unlisted.push(lot));
                    let first_day = sku.sourcing.first_day_from(days.start);
                    LotLines {
                        first_on: rules.first_order_day_from(first_day),
                        ..LotLines::default()
                    }
                }
            });
        }
    }
    for ((index, place), lines) in suppliers.into_values().flat_map(|one| one.in_cycle(&days)) {
        placed[index].as_mut().expect("a supply has a SKU").lots[place] = lines;
    }
    placed
}

fn by_itself<'a>(mut supply: Supply<'_, 'a>, days: &Range<NaiveDate>) -> LotLines<'a> {
    let (contract, rules) = (supply.lot.contract, supply.lot.contract.rules());
    let calendar = OrderDays::new(rules, rules.shortest_cycle(), [supply.lot].into_iter());
    let mut order_on = rules.first_order_day_from(supply.sourcing.first_day_from(days.start));
    while order_on < days.end {
        let next_on = calendar.after(order_on);
        send_order(std::slice::from_mut(&mut supply), calendar, [order_on, next_on], None);
        // Nothing goes while stock is ample, unless the contract ends or the supplier closes.
        let stock = &supply.need.stock;
        let quiet = stock.date(supply.need.quiet_until(stock.days_until(next_on)));
        let ends = supply.contract(next_on).unwrap_or(contract).valid_to;
        let closes = rules.closures.iter().filter_map(|closure| closure.start().pred_opt());
        let last_chances = closes.chain(ends).filter(|&day| day >= next_on);
        order_on = calendar.by(last_chances.fold(quiet, Ord::min), next_on);
    }
    LotLines::of(supply, |due_on| calendar.by(due_on, days.end))
}

impl<'s, 'a> Supplier<'s, 'a> {
    fn new(rules: &'a OrderRules, cycle: OrderCycle) -> Self {
        Self { rules, cycle, supplies: Vec::new(), places: Vec::new(), unlisted: Vec::new() }
    }

    fn in_cycle(self, days: &Range<NaiveDate>) -> Vec<((usize, usize), LotLines<'a>)> {
        let Self { rules, cycle, mut supplies, places, unlisted } = self;
        let lots = supplies.iter().map(|supply| supply.lot).chain(unlisted.iter().copied());
        let calendar = OrderDays::new(rules, cycle, lots);
        let purchases: f64 = unlisted.iter().map(|lot| lot.costing.costs.purchases).sum();
        let in_cycle = Some((cycle, purchases * years(cycle.days())));
        let mut order_on = calendar.first(days.start, &supplies);
        while order_on < days.end {
            let next_on = calendar.after(order_on);
            send_order(&mut supplies, calendar, [order_on, next_on], in_cycle);
            order_on = next_on;
        }
        let lines = |supply| LotLines::of(supply, |due_on| calendar.last_by(order_on, due_on));
        places.into_iter().zip(supplies.into_iter().map(lines)).collect()
    }
}

/// Gives one supplier's supplies their lines of one day, if any is due before the next. A `cycle`
/// comes with the value that the lots of unknown stock bring to a mean order.
fn send_order(
    supplies: &mut [Supply],
    calendar: OrderDays,
    [order_on, next_on]: [NaiveDate; 2],
    cycle: Option<(OrderCycle, f64)>,
) {
    let mut lines: SmallVec<[_; 1]> =
        supplies.iter().map(|supply| supply.due(order_on, next_on)).collect();
    let due = || lines.iter().flatten();
    let due_lines = due().count();
    // The gap before a late delivery is not worth an order that would be mostly filling.
    let is_only_gaps = due().all(|line| line.reason == LineReason::UntilOpenOrder);
    let is_small =
        || !calendar.rules.reaches_minimum(2.0 * due().map(OrderLine::value).sum::<f64>());
    if due_lines == 0 || is_only_gaps && is_small() {
        return;
    }
    let in_cycle = cycle.map(|(cycle, unlisted)| {
        let basket = Basket { rules: calendar.rules, order_on, supplies, lines: &mut lines };
        let (minimum, free_freight) = basket.fill(unlisted);
        CycleOrder { cycle, due_lines, minimum, free_freight }
    });
    let currency = supplies[0].product().company.currency;
    let order = PurchaseOrder::new(lines.iter().flatten().cloned().collect(), in_cycle, currency);
    let ordered = supplies.iter_mut().zip(&lines).filter(|(_, line)| line.is_some());
    ordered.zip_eq(order.into_lines()).for_each(|((supply, _), line)| supply.add(line));
}

impl<'a> LotLines<'a> {
    /// `later` gives the day of the first order from the day on which it is due, if it has no line.
    fn of(supply: Supply<'_, 'a>, later: impl FnOnce(NaiveDate) -> NaiveDate) -> Self {
        let first_on = supply.lines.first().map(|line| line.order_on);
        let first_on = first_on.unwrap_or_else(|| later(supply.due_on()));
        Self { first_on, lines: supply.lines, replaced_on: supply.replaced_on }
    }
}
