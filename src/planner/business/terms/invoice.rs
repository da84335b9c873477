//! Terms applied to one invoice: its dates and amounts, whoever's money will pay it.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::{CountsFrom, CreditTerms};
use crate::planner::units::money::Currency;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DatedDiscount {
    /// The last day on which it is earned.
    pub until: NaiveDate,
    pub amount: Decimal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DatedInstalment {
    pub number: u32,
    pub due_on: NaiveDate,
    pub amount: Decimal,
    pub counts_from: CountsFrom,
}

/// What terms offer on an invoice of one date.
#[derive(Clone, Copy, Debug)]
pub struct InvoiceTerms<'a> {
    /// That of the last instalment, if there are several.
    pub due_on: NaiveDate,
    order_on: NaiveDate,
    invoice_on: NaiveDate,
    terms: &'a CreditTerms,
}

impl CreditTerms {
    pub fn for_order(&self, order_on: NaiveDate, invoice_on: NaiveDate) -> InvoiceTerms<'_> {
        let dates = self.instalments.iter().map(|one| one.due_on(self.dates, order_on, invoice_on));
        let due_on = dates.max().unwrap_or_else(|| self.dates.due_on(invoice_on));
        InvoiceTerms { due_on, order_on, invoice_on, terms: self }
    }

    /// Where the order's day is not known, a prepayment counts from the invoice.
    pub fn for_invoice(&self, invoice_on: NaiveDate) -> InvoiceTerms<'_> {
        self.for_order(invoice_on, invoice_on)
    }
}

impl InvoiceTerms<'_> {
    /// The parts of `total`, by date. Terms without instalments have one. The last by number
    /// takes the remainder.
    pub fn instalments(self, total: Decimal, currency: Currency) -> Vec<DatedInstalment> {
        let Self { due_on, order_on, invoice_on, terms } = self;
        let Some(last) = terms.instalments.last() else {
            let counts_from = CountsFrom::Invoice;
            return vec![DatedInstalment { number: 1, due_on, amount: total, counts_from }];
        };
        let mut left = total;
        let mut dated = Vec::with_capacity(terms.instalments.len());
        for one in &terms.instalments {
            let amount = if one == last { left } else { (total * one.share).min(left) };
            let amount = currency.round(amount);
            left -= amount;
            dated.push(DatedInstalment {
                number: one.number,
                due_on: one.due_on(terms.dates, order_on, invoice_on),
                amount,
                counts_from: one.counts_from,
            });
        }
        assert!(left.is_zero(), "the instalments of {total} leave {left} over");
        dated.sort_by_key(|one| one.due_on);
        dated
    }

    /// The terms' discounts on `base`, in their order. It is what remains to pay that is rounded.
    /// Under a month-end rule the due date of some invoices comes first, and ends the discount.
    pub fn discounts(
        self,
        base: Decimal,
        currency: Currency,
    ) -> impl Iterator<Item = DatedDiscount> {
        self.terms.discounts.iter().map(move |discount| {
            let stated = self.terms.dates.discount_ends_on(self.invoice_on, discount.within_days);
            let payable = currency.round(base * (Decimal::ONE - discount.share));
            DatedDiscount { until: stated.min(self.due_on), amount: base - payable }
        })
    }
}
