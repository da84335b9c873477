//! Credit terms, from their four tables.

use std::sync::Arc;

use super::record::{Checked, Fields, Record, Records, only, set};
use super::tables::{Table, credit_discounts, credit_instalments, credit_interest, credit_terms};
use crate::planner::terms::{
    Agreement, CreditTerms, Discount, DueDates, DueRule, Instalment, InterestTier, LateTerms,
};
use crate::problem::{Code, Finding};

/// In the order in which their rows are hashed.
pub const TABLES: [Table; 4] =
    [Table::CreditTerms, Table::CreditDiscounts, Table::CreditInterest, Table::CreditInstalments];

const MOST_DISCOUNTS: usize = 50;
const MOST_INSTALMENTS: usize = 120;
const MOST_TIERS: usize = 100;

pub fn terms(records: &Records, id: &str) -> Checked<Arc<CreditTerms>> {
    let rows = |table| records.with_id(table, id);
    let row = only(Table::CreditTerms, id, rows(Table::CreditTerms), Code::UnknownTerms)?;
    let mut fields = Fields::new(Table::CreditTerms, row);
    if !states_due_date(row, rows(Table::CreditInstalments)) {
        fields.reject(
            Code::MissingValue,
            "net_days is empty; fill it in, or give net_months or rows in credit_instalments",
        );
    }
    let dates = dates(&mut fields);
    let discounts = fields.need(discounts(rows(Table::CreditDiscounts)));
    let instalments = fields.need(instalments(rows(Table::CreditInstalments)));
    let late = late(&mut fields, rows(Table::CreditInterest));
    let (discounts, instalments) = fields.finish(discounts.zip(instalments))?;
    CreditTerms::new(id.to_owned(), Agreement { dates, discounts, instalments }, late)
        .map(Arc::new)
        .map_err(|error| vec![error.into()])
}

fn states_due_date(row: &Record, instalments: &[Record]) -> bool {
    let is_stated = |column| !row.cell(column).trim().is_empty();
    is_stated(credit_terms::net_days)
        || is_stated(credit_terms::net_months)
        || !instalments.is_empty()
}

fn dates(fields: &mut Fields) -> DueDates {
    DueDates {
        rule: fields.choice(credit_terms::due_rule).unwrap_or_default(),
        net_months: fields.whole(credit_terms::net_months).unwrap_or(0),
        net_days: fields.whole(credit_terms::net_days).unwrap_or(0),
        extra_months: fields.whole(credit_terms::extra_months).unwrap_or(0),
        cutoff_day: fields.whole(credit_terms::cutoff_day),
        due_day: fields.whole(credit_terms::due_day),
        second_due_day: fields.whole(credit_terms::second_due_day),
        discount_from: fields.choice(credit_terms::discount_from),
    }
}

fn discounts(rows: &[Record]) -> Checked<Vec<Discount>> {
    set(Table::CreditDiscounts, rows, MOST_DISCOUNTS, |fields| {
        let (within_days, share) = fields
            .whole(credit_discounts::within_days)
            .zip(fields.decimal(credit_discounts::discount_share))?;
        Some((within_days, Discount { within_days, share }))
    })
}

fn instalments(rows: &[Record]) -> Checked<Vec<Instalment>> {
    set(Table::CreditInstalments, rows, MOST_INSTALMENTS, |fields| {
        let number = fields.whole(credit_instalments::instalment_no);
        let share = fields.decimal(credit_instalments::share);
        let net_months = fields.whole(credit_instalments::net_months).unwrap_or(0);
        let net_days = fields.whole(credit_instalments::net_days).unwrap_or(0);
        let counts_from = fields.choice(credit_instalments::counts_from).unwrap_or_default();
        let (number, share) = number.zip(share)?;
        Some((number, Instalment { number, share, net_months, net_days, counts_from }))
    })
}

fn late(fields: &mut Fields, tiers: &[Record]) -> LateTerms {
    let tiers = set(Table::CreditInterest, tiers, MOST_TIERS, |fields| {
        let (days_late, annual_rate) = fields
            .whole(credit_interest::days_late)
            .zip(fields.decimal(credit_interest::annual_rate))?;
        Some((days_late, InterestTier { days_late, annual_rate }))
    });
    LateTerms {
        tiers: fields.need(tiers).unwrap_or_default(),
        max_days_late: fields.whole(credit_terms::max_days_late).unwrap_or(0),
        fee: fields.decimal(credit_terms::late_fee).unwrap_or_default(),
        partial_payments: fields.flag(credit_terms::partial_payments).unwrap_or(true),
        days_per_year: fields.whole(credit_terms::days_per_year).unwrap_or(365),
    }
}

/// What there is to warn of in sound terms.
pub fn warnings(terms: &CreditTerms) -> impl Iterator<Item = Finding> {
    let CreditTerms { id, dates, instalments, penalty, .. } = terms;
    let own_days = (dates.net_months, dates.net_days);
    let has_unused_cutoff = dates.cutoff_day.is_some() && dates.months_to_discount().is_none();
    let unused = [
        (
            dates.rule == DueRule::Days && (dates.extra_months > 0 || has_unused_cutoff),
            "extra_months and cutoff_day have no effect under due_rule days; choose a month-end rule, or clear them",
        ),
        (
            own_days != (0, 0)
                && !instalments.is_empty()
                && instalments.iter().all(|one| (one.net_months, one.net_days) != own_days),
            "its net_days and net_months have no effect, since each instalment has its own; state them in credit_instalments, or clear them",
        ),
        (
            penalty.max_days_late > 0 && !instalments.is_empty(),
            "max_days_late has no effect, since instalments are always planned on time; clear it",
        ),
    ];
    unused.into_iter().filter(|&(is_unused, _)| is_unused).map(move |(_, fact)| {
        Finding::warning(Code::UnusedValue, format!("credit_terms, terms_id {id:?}: {fact}"))
    })
}
