//! A SKU's demand and sales history, with what is to be said about it and about the feed.

use chrono::NaiveDate;
use itertools::Itertools;
use rayon::prelude::*;

use super::Catalog;
use crate::inputs::history::Stray;
use crate::inputs::record::{Checked, Record};
use crate::inputs::tables::{Table, items};
use crate::inputs::{demand_plan, item};
use crate::planner::business::item::Item;
use crate::planner::demand::{Demand, Feed, HistoryRow, Member, PlanKind, PlanRow, Sales};
use crate::planner::units::time::{date_of, day_of};
use crate::planner::units::words::roughly;
use crate::problem::{Code, Finding};

/// A warning names this many gaps, the latest first.
const GAPS_NAMED: usize = 5;

impl Catalog {
    /// Stated or fitted, with what the company knows of its coming sales.
    pub(super) fn demand(
        &self,
        sku: &str,
        item: &Item,
        warnings: &mut Vec<Finding>,
    ) -> Checked<Demand> {
        let (as_of, today) = (self.company.as_of, day_of(self.company.as_of));
        let plan = self.plan(sku)?;
        warnings.extend(demand_plan::unused(sku, item, &plan, as_of));
        let demand = match item.stated_demand {
            Some(stated) => Demand::stated(stated),
            None => {
                let season = self.seasons.of_group(self.item_group(sku));
                let sales = self.sales(sku, &plan, warnings)?;
                let fitted = Demand::fitted_in(season, sales, &self.feed, today);
                // Its own sales take over once they have grown to what the old items stated.
                let inherited = item::stated_by_all(self.predecessors.of(sku))?;
                let inherited = inherited.filter(|stated| stated.annual > fitted.base_rate);
                inherited.map_or(fitted, Demand::stated)
            }
        };
        let owed = item.stock.as_ref().map_or(0.0, |stock| -stock.on_hand);
        Ok(demand.planned(plan, item.is_bought_to_order, owed, today))
    }

    /// The items that show the shared seasons. One with a bad row is left out.
    pub fn panel(&self) -> impl ParallelIterator<Item = Member> {
        self.inputs.panel.par_iter().filter_map(|sku| {
            let sales = self.sales(sku, &self.plan(sku).ok()?, &mut Vec::new()).ok()?;
            Some(Member { group: self.item_group(sku).map(Into::into), sales })
        })
    }

    pub fn item_group(&self, sku: &str) -> Option<&str> {
        let item = self.inputs.records.with_id(Table::Items, sku).first()?;
        Some(item.cell(items::item_group).trim()).filter(|name| !name.is_empty())
    }

    fn plan(&self, sku: &str) -> Checked<Vec<PlanRow>> {
        let skus = self.predecessors.of(sku).iter().map(Record::id).chain([sku]);
        demand_plan::rows(&self.inputs.records, skus, self.company.as_of)
    }

    fn sales(&self, sku: &str, plan: &[PlanRow], warnings: &mut Vec<Finding>) -> Checked<Sales> {
        let today = day_of(self.company.as_of);
        let past = plan.iter().filter(|row| row.kind == PlanKind::Extra && row.days.start < today);
        let promotions = past.map(|row| row.days.clone()).collect();
        Ok(Sales { rows: self.history(sku, warnings)?, promotions })
    }

    /// Of an item with no contract in force, if it sells and is meant to.
    pub(super) fn lacks_contract(&self, sku: &str) -> Option<Finding> {
        let (item, demand) = self.item(sku, &mut Vec::new()).ok()?;
        let has_ended = item.discontinued_on.is_some_and(|day| day <= self.company.as_of);
        (demand.base_rate > 0.0 && item.successor.is_none() && !has_ended).then(|| {
            let message = format!(
                "items, sku {sku:?}: it sells {} a year and has no contract in force, so nothing is ordered; add or renew one, or set items.discontinued_on",
                roughly(demand.base_rate)
            );
            Finding::warning(Code::NoContract, message)
        })
    }

    /// Its own rows, and the sales of the items that it has replaced.
    pub fn history(&self, sku: &str, warnings: &mut Vec<Finding>) -> Checked<Vec<HistoryRow>> {
        let (histories, records) = (&self.inputs.histories, &self.inputs.records);
        let mut rows = histories.rows(sku)?;
        if let Some(last) = rows
            .iter()
            .filter(|row| row.on_hand.is_some_and(|stock| stock < 0.0))
            .map(|row| row.day)
            .max()
        {
            let message = format!(
                "demand_history, sku {sku:?}: on_hand is below 0, last on {}, and is read as 0; check how stock is booked",
                date_of(last)
            );
            warnings.push(Finding::warning(Code::NegativeStock, message));
            rows.iter_mut().for_each(|row| row.on_hand = row.on_hand.map(|stock| stock.max(0.0)));
        }
        for predecessor in self.predecessors.of(sku) {
            // The empty shelf of the old item is no shortage of the new one.
            let sales =
                histories.rows(predecessor.id())?.into_iter().filter(|row| row.quantity != 0.0);
            rows.extend(sales.map(|row| HistoryRow {
                on_hand: None,
                out_of_stock_days: None,
                ..row
            }));
        }
        for Stray { sku: other, rows, last_day } in histories.near_misses(sku) {
            if records.with_id(Table::Items, other).is_empty() {
                let message = format!(
                    "demand_history has {rows} rows for {other:?}, up to {}, which is no item, so they do not count for {sku:?}; correct their sku if they are its sales",
                    date_of(*last_day)
                );
                warnings.push(Finding::warning(Code::UnknownHistorySku, message));
            }
        }
        Ok(rows)
    }
}

pub fn feed_warnings(feed: &Feed, as_of: NaiveDate) -> impl Iterator<Item = Finding> {
    let stopped = feed.has_stopped.then(|| {
        let (last, silent_days) = (date_of(feed.end - 1), day_of(as_of) - feed.end);
        let message = format!("demand_history ends on {last}, with next to nothing for the {silent_days} days since; forecasts stop there, so check the feed");
        Finding::warning(Code::FeedStopped, message)
    });
    let gaps = (!feed.gaps.is_empty()).then(|| {
        let named = feed.gaps.iter().rev().take(GAPS_NAMED).map(|gap| format!("from {} to {}", date_of(gap.start), date_of(gap.end - 1)));
        let more = if feed.gaps.len() > GAPS_NAMED { ", and earlier" } else { "" };
        let message = format!(
            "demand_history has next to no rows for any SKU {}{more}, so those days are left out of the forecasts; unless you were closed, load them",
            named.format(" and ")
        );
        Finding::warning(Code::FeedGap, message)
    });
    stopped.into_iter().chain(gaps)
}
