//! A supplier's rules for purchase orders, from its row and its closures.

use std::sync::Arc;

use chrono::{NaiveDate, WeekdaySet};
use foldhash::HashMap;
use rust_decimal::Decimal;

use super::record::{Checked, Fields, Record, Records, set};
use super::tables::{Table, supplier_closures, suppliers};
use crate::planner::business::order_rules::{OrderRules, WorkingDays};
use crate::problem::{Code, Finding};
use crate::settings::Weekdays;

const MOST_CLOSURES: usize = 1000;

/// A longer one is the end of the contracts, or a slip in the year.
const LONGEST_CLOSURE_DAYS: i64 = 366;

/// Whether the row ties its supplier's SKUs together. A bad value does, so that they all show the error.
pub fn has_cycle(row: &Record) -> bool {
    let mut fields = Fields::new(Table::Suppliers, row);
    read(&mut fields).has_cycle() || !fields.is_sound()
}

/// `None` if it has none, and no closure that is still to end.
pub fn order_rules(
    records: &Records,
    row: &Record,
    working_days: &WorkingDays,
    as_of: NaiveDate,
) -> Checked<Option<Arc<OrderRules>>> {
    let mut fields = Fields::new(Table::Suppliers, row);
    let rules = read(&mut fields);
    let table = Table::SupplierClosures;
    let closures = set(table, records.with_id(table, row.id()), MOST_CLOSURES, |fields| {
        let (first, last) = fields
            .date(supplier_closures::first_day)
            .zip(fields.date(supplier_closures::last_day))?;
        if last < first {
            fields.reject(
                Code::InvalidValue,
                format_args!("last_day {last} is before first_day; correct one"),
            );
        } else if last >= as_of && (last - first.max(as_of)).num_days() > LONGEST_CLOSURE_DAYS {
            fields.reject(Code::InvalidValue, format_args!("it lasts for more than a year; correct last_day, or end the contracts with valid_to"));
        }
        Some(((first, last), first..=last))
    });
    let closures = fields.need(closures);
    let mut closures = fields.finish(closures)?;
    closures.retain(|closure| {
        *closure.end() >= as_of && (*closure.start() - as_of).num_days() < 100 * 365
    });
    Ok((rules.has_cycle() || !closures.is_empty())
        .then(|| Arc::new(OrderRules { closures, working_days: working_days.clone(), ..rules })))
}

/// A rate that cannot be read is left out, with a warning.
pub fn vat_rates(records: &Records, warnings: &mut Vec<Finding>) -> HashMap<Box<str>, Decimal> {
    let rate = |row: &Record| {
        let mut fields = Fields::new(Table::Suppliers, row);
        let rate = fields.decimal(suppliers::vat_rate);
        warnings.extend(fields.into_warnings());
        Some((row.id().into(), rate?))
    };
    records[Table::Suppliers].iter().filter_map(rate).collect()
}

fn read(fields: &mut Fields) -> OrderRules {
    let text = fields.text(suppliers::order_days).unwrap_or_default();
    let order_days = Weekdays::listed(text).unwrap_or_else(|| {
        fields.reject(Code::InvalidValue, format_args!("order_days is {text:?}; name weekdays, such as mon,thu or mon-fri, or leave it empty"));
        WeekdaySet::EMPTY
    });
    OrderRules {
        order_cost: fields.float(suppliers::purchase_order_cost).unwrap_or_default(),
        min_value: fields.decimal(suppliers::min_order_value).unwrap_or_default(),
        freight: fields.decimal(suppliers::freight_cost).unwrap_or_default(),
        // Exports write 0 where there is no such offer.
        free_freight_value: fields
            .decimal(suppliers::free_freight_value)
            .filter(|value| !value.is_zero()),
        order_days,
        ..OrderRules::default()
    }
}
