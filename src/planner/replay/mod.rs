//! Following the advice through a SKU's own history, beside the textbook's.
//!
//! Each plan sees only the rows that had ended by its day. Contracts, costs and rates are today's.

mod orders;
mod stock;
mod textbook;

use std::ops::Range;

use itertools::Itertools;
use rayon::prelude::*;

pub use self::stock::Score;
use self::stock::{Course, Policy, PolicyLot, Round};
use self::textbook::Textbook;
use super::business::company::Company;
use super::business::contract::{Contract, Supplier};
use super::business::item::Item;
use super::demand::{Day, Demand, Feed, HistoryRow};
use super::lots::sourcing::Sourcing;
use super::orders::Sku;
use super::orders::suppliers::Sources;
use super::units::money::to_float;
use super::units::time::{DAYS_PER_YEAR, date_of, round_up};

/// A SKU is replayed if it had sold on this many days by the start.
const FEWEST_SALES: usize = 3;

/// Opening stock is the mean of so many past days, for the lead time and so many days more.
const OPENING_MEMORY_DAYS: Day = 182;
const OPENING_COVER_DAYS: f64 = 56.0;

const WARM_UP_DAYS: usize = 28;

/// What the replays of all SKUs share.
#[derive(Clone, Debug)]
pub struct Replay {
    pub days: Range<Day>,
    /// How long each plan is followed.
    pub every: usize,
    pub history_days: Day,
    /// As it was known on each day of planning.
    pub feeds: Vec<Feed>,
    /// The company under each of the settings that are tried.
    pub companies: Vec<Company>,
    /// The textbook's safety stocks that are tried, in standard deviations.
    pub deviations: Vec<f64>,
}

/// What is known of one SKU.
#[derive(Clone, Debug)]
pub struct Past {
    pub item: Item,
    /// Those in force today.
    pub contracts: Vec<Contract>,
    pub rows: Vec<HistoryRow>,
}

/// A SKU that is replayed.
struct Subject<'p> {
    past: &'p Past,
    item: Item,
    sales: Sales,
}

#[derive(Clone, Debug)]
pub struct SkuReplay {
    /// The one that the first advice chose.
    pub supplier: Supplier,
    /// One for each of the replay's companies.
    pub advice: Vec<Score>,
    /// One for each of its deviations.
    pub baseline: Vec<Score>,
}

impl Replay {
    pub fn planning_days(&self) -> impl Iterator<Item = Day> + use<> {
        self.days.clone().step_by(self.every)
    }

    /// One for each SKU of a group that may share purchase orders. `None` for one that had hardly sold
    /// by the start.
    pub fn of_group(&self, group: &[Past]) -> Vec<Option<SkuReplay>> {
        let (places, subjects): (Vec<usize>, Vec<Subject>) = group
            .iter()
            .enumerate()
            .filter_map(|(place, past)| Some((place, self.subject(past)?)))
            .unzip();
        // By company, SKU and day of planning.
        let mut advised = vec![vec![Vec::new(); subjects.len()]; self.companies.len()];
        let mut usual = vec![None; subjects.len()];
        for (day, feed) in self.planning_days().zip(&self.feeds) {
            let demands: Vec<Demand> =
                subjects.par_iter().map(|one| self.demand(one, day, feed)).collect();
            for (company, advised) in self.companies.iter().zip(&mut advised) {
                for (index, advice) in advise(company, &subjects, &demands).into_iter().enumerate()
                {
                    let (contract, policy) = advice.unzip();
                    usual[index] = usual[index].or(contract);
                    advised[index].push(policy);
                }
            }
        }

        let usual = subjects
            .iter()
            .zip(usual)
            .map(|(one, usual)| &one.past.contracts[usual.unwrap_or(0)])
            .collect_vec();
        let courses = subjects
            .iter()
            .zip(&usual)
            .map(|(one, contract)| self.course(one, contract))
            .collect_vec();
        let textbooks = subjects.iter().zip(&usual).map(|(one, contract)| {
            let weeks = |day| one.sales.weeks(day - self.history_days..day);
            self.planning_days()
                .map(|day| Textbook::new(&self.companies[0], &one.item, contract, &weeks(day)))
                .collect_vec()
        });
        let textbooks = textbooks.collect_vec();
        let follow = |policies: &[Vec<Option<Policy>>]| {
            orders::follow(&courses, policies, date_of(self.days.start), self.every)
        };
        let by_the_book = |&deviations: &f64| {
            let policies = |books: &Vec<Option<Textbook>>| {
                books.iter().map(|book| Some(book.as_ref()?.policy(deviations))).collect()
            };
            follow(&textbooks.iter().map(policies).collect_vec())
        };
        let advice = advised.iter().map(|policies| follow(policies)).collect_vec();
        let baseline = self.deviations.iter().map(by_the_book).collect_vec();

        let mut replays = vec![None; group.len()];
        for (index, (place, contract)) in places.into_iter().zip(usual).enumerate() {
            let own = |trials: &[Vec<Score>]| trials.iter().map(|scores| scores[index]).collect();
            replays[place] = Some(SkuReplay {
                supplier: contract.supplier.clone(),
                advice: own(&advice),
                baseline: own(&baseline),
            });
        }
        replays
    }

    fn subject<'p>(&self, past: &'p Past) -> Option<Subject<'p>> {
        let start = self.days.start;
        let sales = Sales::of(&past.rows, start - self.history_days..self.days.end);
        let days_with_sales =
            sales.between(sales.first_day..start).iter().filter(|&&sold| sold > 0.0).count();
        // What is known of the item's stock and future is today's knowledge.
        let item = Item { stock: None, discontinued_on: None, ..past.item.clone() };
        (item.successor.is_none() && days_with_sales >= FEWEST_SALES && !past.contracts.is_empty())
            .then_some(Subject { past, item, sales })
    }

    fn demand(&self, subject: &Subject, day: Day, feed: &Feed) -> Demand {
        let known = subject
            .past
            .rows
            .iter()
            .copied()
            .filter(|row| row.end() <= day && row.day >= day - self.history_days);
        subject
            .item
            .stated_demand
            .map_or_else(|| Demand::fitted(known.collect(), feed, day), Demand::stated)
    }

    fn course(&self, Subject { item, sales, .. }: &Subject, contract: &Contract) -> Course {
        let (start, unit_cost) =
            (self.days.start, to_float(contract.unit_cost) * contract.exchange_rate);
        let lately = sales.between(start - OPENING_MEMORY_DAYS..start);
        let opening_days = f64::from(OPENING_MEMORY_DAYS.min(start - self.feeds[0].start)).max(1.0);
        Course {
            sales: sales.between(self.days.clone()).to_vec(),
            opening_stock: lately.iter().sum::<f64>() / opening_days
                * (contract.lead_time_days + OPENING_COVER_DAYS),
            scored_from: WARM_UP_DAYS + round_up(contract.lead_time_days) as usize,
            unit_cost,
            carrying_cost: (item.holding(unit_cost)
                + self.companies[0].funding.deposit_rate * unit_cost)
                / DAYS_PER_YEAR,
        }
    }
}

/// For each SKU, its policy, and the place of its best single source among its contracts.
fn advise(
    company: &Company,
    subjects: &[Subject],
    demands: &[Demand],
) -> Vec<Option<(usize, Policy)>> {
    let skus = subjects.iter().zip(demands).map(|(one, demand)| Sku {
        company,
        item: &one.item,
        demand,
        contracts: &one.past.contracts,
    });
    let skus = skus.collect_vec();
    let is_tied =
        skus.iter().flat_map(|sku| sku.contracts).any(|contract| contract.cycle_rules().is_some());
    let sources = is_tied.then(|| Sources::choose(&skus));
    let advise = |(index, &sku): (usize, &Sku)| {
        let sourcing = match &sources {
            Some(sources) => sources.sourcing(skus[index], index),
            None => sku.recommend(company.as_of, |_| None).sourcing(|_| true),
        }?;
        let place = sku
            .contracts
            .iter()
            .position(|contract| contract.id == sourcing.single.offer.contract.id)?;
        let round = sourcing
            .lots
            .iter()
            .find_map(|lot| Round::of(lot.contract, sources.as_ref()?.cycle_of(lot.contract)));
        Some((place, policy(&sourcing, sku.item, round)))
    };
    skus.par_iter().enumerate().map(advise).collect()
}

fn policy(sourcing: &Sourcing, item: &Item, round: Option<Round>) -> Policy {
    let lots = sourcing.lots.iter().map(|lot| PolicyLot {
        quantity: lot.next.costing.cycle.quantity,
        lead_days: round_up(lot.arrival_days) as usize,
        discount: lot.next.costing.payment.discount,
        interest: lot.next.costing.payment.interest,
    });
    let order_costs =
        sourcing.lots.iter().map(|lot| lot.contract.order_cost * lot.contract.exchange_rate);
    Policy {
        reorder_point: sourcing.lots[0].next.costing.reorder.level,
        order_cost: item.order_cost + order_costs.sum::<f64>(),
        lots: lots.collect(),
        round,
    }
}

/// By day. A row's sales fall on its last day, and a day of more returns than sales has none.
struct Sales {
    first_day: Day,
    sold: Vec<f64>,
}

impl Sales {
    fn of(rows: &[HistoryRow], days: Range<Day>) -> Self {
        let mut sold = vec![0.0; days.len()];
        for row in rows
            .iter()
            .filter(|row| days.contains(&(row.end() - 1)))
            .sorted_by(|a, b| a.quantity.total_cmp(&b.quantity))
        {
            sold[(row.end() - 1 - days.start) as usize] += row.quantity;
        }
        sold.iter_mut().for_each(|sold| *sold = sold.max(0.0));
        Self { first_day: days.start, sold }
    }

    fn between(&self, days: Range<Day>) -> &[f64] {
        let index = |day: Day| (day - self.first_day).max(0) as usize;
        &self.sold[index(days.start)..index(days.end)]
    }

    /// Counted back from the end, and given oldest first.
    fn weeks(&self, days: Range<Day>) -> Vec<f64> {
        self.between(days).rchunks_exact(7).rev().map(|week| week.iter().sum()).collect()
    }
}
