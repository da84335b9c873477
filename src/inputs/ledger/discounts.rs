//! An open invoice's cash discounts. What its row states wins, and its terms fill in the rest.

use chrono::NaiveDate;
use itertools::Itertools;
use rust_decimal::Decimal;

use super::EARLIEST_DAY;
use crate::inputs::record::Fields;
use crate::inputs::tables::{Column, open_invoices as row};
use crate::planner::business::terms::{CreditTerms, DatedDiscount};
use crate::planner::payments::OpenInvoice;
use crate::problem::{Code, Finding};

const COLUMNS: [(Column, Column); 2] = [
    (row::discount_until, row::discount_amount),
    (row::second_discount_until, row::second_discount_amount),
];

/// `terms` come with the amount that their own text puts their discounts on.
pub fn fill_in(
    invoice: &mut OpenInvoice,
    fields: &mut Fields,
    terms: Option<(&CreditTerms, Option<Decimal>)>,
    as_of: NaiveDate,
    warnings: &mut Vec<Finding>,
) {
    let (currency, open) = (invoice.currency, invoice.open_amount);
    let (whole, invoice_on) = (invoice.row.whole_amount().max(open), invoice.row.dates.invoice_on);
    let stated = COLUMNS.map(|(until, amount)| (fields.date(until), fields.decimal(amount)));
    let base = fields.decimal(row::discount_base).or(terms.and_then(|(_, base)| base));
    let base = currency.round(base.unwrap_or(invoice.row.whole_amount().max(Decimal::ZERO)));
    let offered = terms.into_iter().flat_map(|(terms, _)| {
        terms.for_invoice(invoice_on.unwrap_or(as_of)).discounts(base.min(whole), currency)
    });
    let offered = offered.filter(|_| stated[0].1 != Some(Decimal::ZERO));
    let mut warn =
        |fields: &Fields, code, fact| warnings.push(Finding::warning(code, fields.describe(fact)));

    let mut rests_on_base = false;
    for pair in stated.into_iter().zip_longest(offered) {
        let ((until, stated_amount), offered) =
            (pair.as_ref().left().copied().unwrap_or_default(), pair.right());
        let amount = stated_amount.or(offered.map(|one| one.amount)).unwrap_or_default();
        let amount = currency.round(amount);
        let until = until.or(offered.filter(|_| invoice_on.is_some()).map(|one| one.until));
        let until =
            until.zip(invoice.due_on).map(|(until, due_on)| until.min(due_on).max(EARLIEST_DAY));
        match until {
            _ if amount.is_zero() => {}
            _ if open < whole && (stated_amount.is_none() || amount == open) => {
                let until = until.unwrap_or(EARLIEST_DAY);
                invoice.dropped_discounts.push(DatedDiscount { until, amount });
            }
            Some(until) if amount < open => {
                rests_on_base |= stated_amount.is_none() && until >= as_of;
                invoice.discounts.push(DatedDiscount { until, amount });
            }
            Some(until) if until < as_of => {}
            Some(_) => fields.reject(
                Code::InvalidValue,
                format_args!("its discount of {amount} is not below open_amount {open}; give the discount itself, not what is left to pay"),
            ),
            None => warn(
                fields,
                Code::UnusedValue,
                format!("its discount of {amount} has no deadline, so it is not taken; fill in discount_until, or both invoice_on and terms_id"),
            ),
        }
    }
    invoice.discounts.sort_by_key(|discount| discount.until);
    if rests_on_base && base > whole {
        let fact = format!(
            "its discount_base of {base} is more than the invoice, so the discount is worked out on {whole}; correct discount_base"
        );
        warn(fields, Code::DoubtfulDiscount, fact);
    }
}
