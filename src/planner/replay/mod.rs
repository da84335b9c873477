//! Following the advice through a SKU's own history, beside the textbook's.
//!
//! Each plan sees only the rows that had ended by its day. Contracts, costs and rates are today's.

mod stock;
mod textbook;

use std::ops::Range;

use itertools::Itertools;

pub use self::stock::Score;
use self::stock::{Course, Policy, PolicyLot};
use self::textbook::Textbook;
use super::company::Company;
use super::contract::{Contract, Supplier};
use super::demand::{Day, Demand, Feed, HistoryRow};
use super::item::Item;
use super::money::to_float;
use super::recommend;
use super::sourcing::Sourcing;
use super::time::{DAYS_PER_YEAR, round_up};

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

    /// `None` for a SKU that had hardly sold by the start.
    pub fn of_sku(
        &self,
        item: &Item,
        contracts: &[Contract],
        rows: &[HistoryRow],
    ) -> Option<SkuReplay> {
        let (start, company) = (self.days.start, &self.companies[0]);
        let sales = Sales::of(rows, start - self.history_days..self.days.end);
        if item.successor.is_some()
            || sales.between(sales.first_day..start).iter().filter(|&&sold| sold > 0.0).count()
                < FEWEST_SALES
        {
            return None;
        }
        // What is known of the item's stock and future is today's knowledge.
        let item = &Item { stock: None, discontinued_on: None, ..item.clone() };
        let mut usual: Option<&Contract> = None;
        let mut policies = vec![Vec::new(); self.companies.len()];
        for (day, feed) in self.planning_days().zip(&self.feeds) {
            let known = rows
                .iter()
                .copied()
                .filter(|row| row.end() <= day && row.day >= day - self.history_days);
            let demand = item
                .stated_demand
                .map_or_else(|| Demand::fitted(known.collect(), feed, day), Demand::stated);
            for (company, policies) in self.companies.iter().zip(&mut policies) {
                let plan = recommend(company, item, &demand, contracts, company.as_of);
                let sourcing = plan.sourcing();
                let chosen = sourcing.as_ref().map(|sourcing| &sourcing.single.offer.contract.id);
                usual = usual
                    .or_else(|| contracts.iter().find(|contract| Some(&contract.id) == chosen));
                policies.push(sourcing.map(|sourcing| policy(&sourcing, item)));
            }
        }

        let contract =
            usual.or(contracts.iter().find(|contract| contract.is_in_force(company.as_of)))?;
        let unit_cost = to_float(contract.unit_cost) * contract.exchange_rate;
        let lately = sales.between(start - OPENING_MEMORY_DAYS..start);
        let opening_days = f64::from(OPENING_MEMORY_DAYS.min(start - self.feeds[0].start)).max(1.0);
        let course = Course {
            sales: sales.between(self.days.clone()).to_vec(),
            opening_stock: lately.iter().sum::<f64>() / opening_days
                * (contract.lead_time_days + OPENING_COVER_DAYS),
            scored_from: WARM_UP_DAYS + round_up(contract.lead_time_days) as usize,
            unit_cost,
            carrying_cost: (item.holding(unit_cost) + company.funding.deposit_rate * unit_cost)
                / DAYS_PER_YEAR,
        };
        let textbooks = self
            .planning_days()
            .map(|day| {
                Textbook::new(company, item, contract, &sales.weeks(day - self.history_days..day))
            })
            .collect_vec();
        let by_the_book = |&deviations| {
            textbooks.iter().map(|book| Some(book.as_ref()?.policy(deviations))).collect_vec()
        };
        Some(SkuReplay {
            supplier: contract.supplier.clone(),
            advice: policies.iter().map(|policies| course.follow(policies, self.every)).collect(),
            baseline: self
                .deviations
                .iter()
                .map(|deviations| course.follow(&by_the_book(deviations), self.every))
                .collect(),
        })
    }
}

fn policy(sourcing: &Sourcing, item: &Item) -> Policy {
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
