//! Following the advice: a plan is made as a run makes it, and each morning the ordering rule is
//! asked for that day's lines.

use std::ops::Range;

use chrono::{Days, NaiveDate};
use itertools::Itertools;
use rayon::prelude::*;

use super::shelf::{SentLine, Shelf, pass_day};
use crate::planner::business::contract::Contract;
use crate::planner::business::item::OpenOrder;
use crate::planner::lots::sourcing::{Lot, Sourcing};
use crate::planner::orders::rule::{self, Sourced};
use crate::planner::orders::suppliers::Sources;
use crate::planner::orders::{PlacedLine, Sku};
use crate::planner::units::money::to_float;

/// Follows one plan of the `skus` through the replay's `days`, the first of which is the plan's own.
pub fn follow(skus: &[Sku], shelves: &mut [Shelf], days: Range<usize>) {
    let sources = Sources::choose(skus);
    let follow_set = |set: Vec<usize>| {
        let sourcings: Vec<_> =
            set.par_iter().map(|&index| sources.sourcing(skus[index], index)).collect();
        let mut own = set.iter().map(|&index| shelves[index].clone()).collect_vec();
        for (day, today) in days.clone().zip(skus[0].company.as_of.iter_days()) {
            let sourced =
                itertools::izip!(&set, &sourcings, &own).map(|(&index, sourcing, shelf)| {
                    let sourcing = sourcing.as_ref().filter(|one| can_be_ordered(one, today))?;
                    let (contracts, stock) = (skus[index].contracts, Some(&shelf.stock));
                    Some(Sourced { sourcing, contracts, stock })
                });
            let lines = lines_of_the_day(&sourced.collect_vec(), today, &sources);
            pass_day(&mut own, day, &lines);
        }
        set.into_iter().zip(own).collect_vec()
    };
    let followed: Vec<_> = sources.sets().into_par_iter().flat_map_iter(follow_set).collect();
    followed.into_iter().for_each(|(index, shelf)| shelves[index] = shelf);
}

/// For each SKU, the contract that is its best single source, or else its first.
pub fn usual_contracts(skus: &[Sku]) -> Vec<usize> {
    let sources = Sources::choose(skus);
    let usual = |(index, &sku): (usize, &Sku)| {
        let best: &Contract = sources.sourcing(sku, index)?.single.offer.contract;
        sku.contracts.iter().position(|contract| contract.id == best.id)
    };
    skus.par_iter().enumerate().map(|sku| usual(sku).unwrap_or(0)).collect()
}

fn can_be_ordered(sourcing: &Sourcing, today: NaiveDate) -> bool {
    sourcing
        .lots
        .iter()
        .chain(&sourcing.standbys)
        .any(|lot| lot.contract.rules().takes_orders_on(today))
}

fn lines_of_the_day<'a>(
    skus: &[Option<Sourced<'_, 'a>>],
    today: NaiveDate,
    sources: &Sources,
) -> Vec<SentLine<'a>> {
    let placed = rule::place(skus, today..today + Days::new(1), |one| sources.cycle_of(one));
    let mut sent = Vec::new();
    for (shelf, (sku, placed)) in skus.iter().zip(placed).enumerate() {
        let Some((sku, placed)) = sku.zip(placed) else { continue };
        for (lot, placed) in sku.sourcing.lots.iter().zip(placed.lots) {
            sent.extend(placed.lines.iter().map(|line| as_sent(shelf, lot, line)));
        }
        let bridge = placed.bridge.filter(|bridge| bridge.line.order_on == today);
        sent.extend(bridge.map(|bridge| as_sent(shelf, &bridge.lot, &bridge.line)));
    }
    sent
}

fn as_sent<'a>(shelf: usize, lot: &Lot, line: &PlacedLine<'a>) -> SentLine<'a> {
    let (payment, lots) =
        (&lot.next.costing.payment, to_float(line.quantity / lot.next_quantity()));
    let days_ahead = (line.arrives_on - line.order_on).num_days() as f64;
    SentLine {
        shelf,
        contract: line.contract,
        delivery: OpenOrder { quantity: to_float(line.quantity), days_ahead },
        value: line.value(),
        discount: lots * payment.discount,
        interest: lots * payment.interest,
    }
}
