//! Credit terms, from their three tables.

use std::sync::Arc;

use super::record::{Checked, Fields, Records, only, set};
use super::tables::{Table, credit_discounts, credit_interest, credit_terms};
use crate::planner::terms::{CreditTerms, Discount, DueDates, DueRule, InterestTier, LateTerms};
use crate::problem::{Code, Finding};

const MOST_DISCOUNTS: usize = 50;
const MOST_TIERS: usize = 100;

pub fn terms(records: &Records, id: &str) -> Checked<Arc<CreditTerms>> {
    let rows = |table| records.with_id(table, id);
    let row = only(Table::CreditTerms, id, rows(Table::CreditTerms), Code::UnknownTerms)?;
    let mut fields = Fields::new(Table::CreditTerms, row);
    let dates = DueDates {
        rule: fields.choice(credit_terms::due_rule).unwrap_or_default(),
        net_days: fields.whole(credit_terms::net_days).unwrap_or_default(),
        extra_months: fields.whole(credit_terms::extra_months).unwrap_or(0),
        cutoff_day: fields.whole(credit_terms::cutoff_day),
        due_day: fields.whole(credit_terms::due_day),
    };
    let discounts =
        set(Table::CreditDiscounts, rows(Table::CreditDiscounts), MOST_DISCOUNTS, |fields| {
            let (within_days, share) = fields
                .whole(credit_discounts::within_days)
                .zip(fields.decimal(credit_discounts::discount_share))?;
            Some((within_days, Discount { within_days, share }))
        });
    let tiers = set(Table::CreditInterest, rows(Table::CreditInterest), MOST_TIERS, |fields| {
        let (days_late, annual_rate) = fields
            .whole(credit_interest::days_late)
            .zip(fields.decimal(credit_interest::annual_rate))?;
        Some((days_late, InterestTier { days_late, annual_rate }))
    });
    let late = LateTerms {
        tiers: fields.need(tiers).unwrap_or_default(),
        max_days_late: fields.whole(credit_terms::max_days_late).unwrap_or(0),
        fee: fields.decimal(credit_terms::late_fee).unwrap_or_default(),
        partial_payments: fields.flag(credit_terms::partial_payments).unwrap_or(true),
        days_per_year: fields.whole(credit_terms::days_per_year).unwrap_or(365),
    };
    let discounts = fields.need(discounts);
    let discounts = fields.finish(discounts)?;
    CreditTerms::new(id.to_owned(), dates, discounts, late)
        .map(Arc::new)
        .map_err(|error| vec![error.into()])
}

/// A warning if the terms state what their due rule has no use for.
pub fn unused_values(terms: &CreditTerms) -> Option<Finding> {
    let dates = terms.dates;
    (dates.rule == DueRule::Days && (dates.extra_months > 0 || dates.cutoff_day.is_some())).then(|| {
        let message = format!(
            "credit_terms, terms_id {:?}: extra_months and cutoff_day have no effect under due_rule days; choose a month-end rule, or clear them",
            terms.id
        );
        Finding::warning(Code::UnusedValue, message)
    })
}
