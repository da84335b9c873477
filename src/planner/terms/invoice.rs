//! Terms applied to one invoice: its dates and amounts, whoever's money will pay it.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::CreditTerms;
use crate::planner::money::Currency;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DatedDiscount {
    /// The last day on which it is earned.
    pub until: NaiveDate,
    pub amount: Decimal,
}

/// What terms offer on an invoice of one date.
#[derive(Clone, Copy, Debug)]
pub struct InvoiceTerms<'a> {
    pub due_on: NaiveDate,
    invoice_on: NaiveDate,
    terms: &'a CreditTerms,
}

impl CreditTerms {
    pub fn for_invoice(&self, invoice_on: NaiveDate) -> InvoiceTerms<'_> {
        InvoiceTerms { due_on: self.dates.due_on(invoice_on), invoice_on, terms: self }
    }
}

impl InvoiceTerms<'_> {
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
