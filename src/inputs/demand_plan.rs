//! An item's rows of `demand_plan`.

use chrono::{Months, NaiveDate};

use super::record::{Checked, Fields, Record, Records};
use super::tables::{Table, demand_plan};
use crate::planner::business::item::Item;
use crate::planner::demand::{PlanKind, PlanRow};
use crate::planner::units::time::{date_of, day_of};
use crate::problem::{Code, Finding};

/// A day that is further ahead is a slip in the year.
const FURTHEST: Months = Months::new(120);

/// The rows of `skus`, which are the item's own and those of the items that it has replaced.
pub fn rows<'a>(
    records: &Records,
    skus: impl Iterator<Item = &'a str>,
    as_of: NaiveDate,
) -> Checked<Vec<PlanRow>> {
    let read = |row: &Record| {
        let mut fields = Fields::new(Table::DemandPlan, row);
        let (day, quantity) = (fields.date(demand_plan::day), fields.float(demand_plan::quantity));
        if day.is_some_and(|day| day > as_of + FURTHEST || day < as_of - FURTHEST) {
            fields.reject(Code::InvalidValue, "day is more than ten years away; correct it");
        }
        let period_days = fields.whole(demand_plan::period_days).unwrap_or(1).cast_signed();
        let kind = fields.choice(demand_plan::kind).unwrap_or_default();
        let label = fields.text(demand_plan::label).map(str::to_owned);
        let (day, quantity) = fields.finish(day.map(day_of).zip(quantity))?;
        Ok(PlanRow { days: day..day + period_days, quantity, kind, label })
    };
    skus.flat_map(|sku| records.with_id(Table::DemandPlan, sku)).map(read).collect()
}

/// Why some of the rows that are still to come will not be ordered for.
pub fn unused(sku: &str, item: &Item, rows: &[PlanRow], as_of: NaiveDate) -> Option<Finding> {
    let mut coming = rows.iter().filter(|row| row.still_to_come(day_of(as_of)) > Some(0.0));
    let (row, fact) = coming.find_map(|row| {
        let is_after_end = item.discontinued_on.is_some_and(|end| day_of(end) < row.days.end);
        let fact = match row.kind {
            _ if item.successor.is_some() => return None,
            _ if item.stock.is_none() => "the item's stock is not known; state items.on_hand",
            PlanKind::Order if is_after_end => {
                "the item is discontinued by then; move items.discontinued_on"
            }
            PlanKind::Extra if item.is_bought_to_order => {
                "the item is bought to order; make it a row of kind order"
            }
            _ => return None,
        };
        Some((row, fact))
    })?;
    let day = date_of(row.days.start);
    let message =
        format!("demand_plan, sku {sku:?}, day \"{day}\": it is not ordered for, since {fact}");
    Some(Finding::warning(Code::UnusedValue, message))
}
