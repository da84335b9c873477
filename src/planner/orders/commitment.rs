//! What an order that is placed, and not yet invoiced, must still pay.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use crate::planner::business::company::Company;
use crate::planner::business::terms::{CountsFrom, CreditTerms};
use crate::planner::units::money::Currency;

/// Each day and amount, if it is invoiced as it comes and paid when due. A prepayment counts as made.
pub fn payments(
    company: &Company,
    terms: &CreditTerms,
    (amount, currency): (Decimal, Currency),
    expected_on: Option<NaiveDate>,
) -> impl Iterator<Item = (NaiveDate, Decimal)> {
    let comes_on = expected_on.unwrap_or(company.as_of).max(company.as_of);
    let parts = terms.for_invoice(comes_on).instalments(amount, currency).into_iter();
    parts.filter(|part| part.counts_from != CountsFrom::Order).map(move |part| {
        (company.calendar.last_between(comes_on, part.due_on).unwrap_or(part.due_on), part.amount)
    })
}
