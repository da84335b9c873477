//! Figures and dates that are probably slips of the keyboard.

use chrono::{Days, NaiveDate};
use rust_decimal::{Decimal, dec};

use crate::planner::payments::doubt::Doubt;
use crate::planner::payments::invoice::OpenInvoice;
use crate::planner::payments::particulars::StatedDates;

/// Fees and interest may add this share of an invoice to it, and this much more.
const MOST_CHARGES: (Decimal, Decimal) = (dec!(0.3), dec!(50));

/// Rent is billed some weeks ahead, and goods are sold on a year's credit or two.
const LATEST_ISSUE: Days = Days::new(92);
const LATEST_DUE: Days = Days::new(3 * 366);

/// Adds its doubts to a row, and takes off a discount that is in doubt.
pub fn doubt(invoice: &mut OpenInvoice, as_of: NaiveDate) {
    if invoice.confirmed || invoice.open_amount.is_zero() {
        return;
    }
    let (open, invoiced) = (invoice.open_amount, invoice.row.whole_amount());
    // On the rest of a part-paid invoice, an ordinary discount can come to more than half.
    let largest_discount = (open / dec!(2)).max(invoiced / dec!(10));
    let large =
        invoice.discounts.drain_filter(|one| one.until >= as_of && one.amount > largest_discount);
    let large: Vec<_> =
        large.map(|one| Doubt::LargeDiscount { discount: one.amount, open }).collect();

    let (share, more) = MOST_CHARGES;
    // An overpaid invoice is a credit, but a credit note never becomes a debt.
    let is_too_much = open.abs() > invoiced.abs() * (Decimal::ONE + share) + more
        || (open > Decimal::ZERO && invoiced < Decimal::ZERO);
    let is_discount = invoice.dropped_discounts.iter().any(|one| one.amount == open);
    let StatedDates { invoice_on, due_on } = invoice.row.dates;
    let far = |column, day: Option<NaiveDate>, most| {
        day.filter(|&day| day > as_of + most).map(|day| Doubt::FarAhead { column, day })
    };
    let dates = far("invoice_on", invoice_on, LATEST_ISSUE).or_else(|| {
        let (due_on, invoice_on) = due_on.zip(invoice_on)?;
        (due_on < invoice_on).then_some(Doubt::DueBeforeIssued { due_on, invoice_on })
    });
    // The later instalments of a lease are due in many years.
    let dates =
        dates.or(far("due_on", due_on.filter(|_| invoice.key.instalment_no <= 1), LATEST_DUE));
    let doubts = [
        is_too_much.then_some(Doubt::MoreThanInvoiced { open, invoiced }),
        is_discount.then_some(Doubt::DiscountLeftOpen { discount: open }),
        dates.filter(|_| !invoice.is_credit_note()),
    ];
    invoice.doubts.extend(doubts.into_iter().flatten().chain(large));
}
