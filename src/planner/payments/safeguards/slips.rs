//! Figures and dates that are probably slips of the keyboard.

use chrono::{Days, NaiveDate};
use rust_decimal::{Decimal, dec};

use crate::planner::business::company::Company;
use crate::planner::payments::doubt::Doubt;
use crate::planner::payments::hold::Hold;
use crate::planner::payments::invoice::OpenInvoice;
use crate::planner::payments::particulars::StatedDates;

/// Fees and interest may add this share of an invoice to it, and this much more.
const MOST_CHARGES: (Decimal, Decimal) = (dec!(0.3), dec!(50));

/// Rent is billed some weeks ahead, and goods are sold on a year's credit or two.
const LATEST_ISSUE: Days = Days::new(92);
const LATEST_DUE: Days = Days::new(3 * 366);

/// No bank takes longer over a payment or a direct debit.
const DAYS_TO_LEAVE: i64 = 31;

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

/// For an instalment. An invoice that someone, or the plan itself, has made to wait is not disputed.
pub fn doubt_age(invoice: &mut OpenInvoice, company: &Company, has_balance: bool) {
    let Some(due_on) = invoice.due_on.filter(|_| !invoice.confirmed && !invoice.is_credit_note())
    else {
        return;
    };
    let days = |since: NaiveDate| (company.as_of - since).num_days();
    let awaited = invoice.hold.and_then(Hold::end).into_iter().chain(invoice.pay_by);
    if invoice.in_payment || invoice.direct_debit {
        if has_balance && days(due_on) > DAYS_TO_LEAVE {
            invoice.doubts.push(Doubt::ProbablyLeft { due_on });
        }
    } else if days(awaited.fold(due_on, Ord::max)) > company.rules.max_overdue_days.into()
        && !invoice.is_awaited
    {
        invoice.doubts.push(Doubt::Old { days: days(due_on) });
    }
}
