//! An open invoice, from its row. The row's own dates and amounts win, and its terms fill in the rest.

use std::sync::Arc;

use chrono::{Days, NaiveDate};
use foldhash::HashMap;
use itertools::Itertools;
use rust_decimal::{Decimal, dec};
use smallvec::{SmallVec, smallvec};

use crate::inputs::company::ExchangeRates;
use crate::inputs::kind::MOST_DAYS;
use crate::inputs::record::{Checked, Fields, Record, Records, duplicate};
use crate::inputs::tables::{Column, Table, open_invoices as row, suppliers};
use crate::inputs::terms;
use crate::planner::business::company::Company;
use crate::planner::business::terms::{CreditTerms, DatedDiscount};
use crate::planner::payments::{Hold, InvoiceKey, OpenInvoice, Priority, RejectedRow};
use crate::problem::{Code, Finding};

/// Ledgers write earlier days where they mean none.
pub const EARLIEST_DAY: NaiveDate = NaiveDate::from_ymd_opt(1901, 1, 1).unwrap();

/// In the reporting currency.
const LARGEST_AMOUNT: Decimal = dec!(1_000_000_000_000_000);

const DISCOUNT_COLUMNS: [(Column, Column); 2] = [
    (row::discount_until, row::discount_amount),
    (row::second_discount_until, row::second_discount_amount),
];

/// What `suppliers` says of one that is owed money.
#[derive(Clone)]
struct Creditor {
    name: Option<Arc<str>>,
    priority: Priority,
}

/// With all that invoices share already checked.
pub struct InvoiceReader<'a> {
    company: &'a Company,
    rates: &'a ExchangeRates,
    suppliers: HashMap<&'a str, Checked<Creditor>>,
    terms: HashMap<&'a str, Checked<Arc<CreditTerms>>>,
}

impl<'a> InvoiceReader<'a> {
    pub fn new(records: &'a Records, company: &'a Company, rates: &'a ExchangeRates) -> Self {
        let ids = |column| {
            records[Table::OpenInvoices].iter().map(move |invoice| invoice.cell(column)).unique()
        };
        Self {
            company,
            rates,
            suppliers: ids(row::supplier_id).map(|id| (id, supplier(records, id))).collect(),
            terms: ids(row::terms_id)
                .map(|id| (id, terms::terms(records, id, "invoice")))
                .collect(),
        }
    }

    /// The row, or the instalments that its terms make of it. `is_alone` says that no other row
    /// has its id.
    pub fn read(
        &self,
        mut fields: Fields,
        is_alone: bool,
        warnings: &mut Vec<Finding>,
    ) -> Checked<SmallVec<[OpenInvoice; 1]>> {
        let id = fields.text(row::invoice_id).unwrap_or_default();
        let stated_no = fields.whole(row::instalment_no);
        let instalment_no = stated_no.unwrap_or(1);
        let supplier_id = fields.text(row::supplier_id);
        let supplier = supplier_id.and_then(|id| fields.need(self.suppliers[id].clone()));
        let currency = fields.currency(row::currency).unwrap_or(self.company.currency);
        let exchange_rate = fields.need(self.rates.exact(currency));
        let open_amount = fields.decimal(row::open_amount).map(|amount| currency.round(amount));
        if open_amount
            .zip(exchange_rate)
            .is_some_and(|(amount, rate)| (amount * rate).abs() > LARGEST_AMOUNT)
        {
            fields.reject(
                Code::OutOfRange,
                "open_amount is too large to be real at this exchange rate; check both",
            );
        }
        let invoice_amount =
            fields.decimal(row::invoice_amount).map(|amount| currency.round(amount));
        let is_owed = open_amount.is_some_and(|amount| amount > Decimal::ZERO);
        let reference = fields.text(row::reference).map(|reference| reference.trim().to_owned());
        let [on_hold, confirmed, in_payment, direct_debit] =
            [row::on_hold, row::confirmed, row::in_payment, row::direct_debit]
                .map(|column| fields.flag(column).unwrap_or(false));
        // A payment that is sent needs no terms, so those that are at fault are left aside.
        let terms = fields
            .text(row::terms_id)
            .filter(|&id| is_owed && (!in_payment || self.terms[id].is_ok()))
            .and_then(|id| fields.need(self.terms[id].clone()));
        let hold = match fields.date(row::hold_until).filter(|&day| day >= EARLIEST_DAY) {
            Some(day) if day <= self.latest_day() => Some(Hold::Until(day)),
            until => (on_hold || until.is_some()).then_some(Hold::Indefinite),
        };
        let (invoice_on, due_on) =
            (self.day(&mut fields, row::invoice_on), self.day(&mut fields, row::due_on));
        let has_instalments = terms.as_ref().is_some_and(|terms| !terms.instalments.is_empty());
        let is_whole = is_alone && stated_no.is_none() && due_on.is_none();
        let due_on = due_on.or_else(|| {
            let (terms, invoice_on) = terms.as_ref().zip(invoice_on)?;
            match has_instalments && !is_whole {
                true => {
                    let due_on = instalment_due_on(terms, instalment_no, invoice_on);
                    if due_on.is_none() && !in_payment {
                        fields.reject(Code::InvalidValue, format_args!("its terms {:?} have no instalment {instalment_no}; correct instalment_no, or fill in due_on", terms.id));
                    }
                    due_on
                }
                false => Some(terms.for_invoice(invoice_on).due_on),
            }
        });
        if due_on.is_none() && is_owed && !in_payment && fields.is_sound() {
            fields.reject(
                Code::MissingValue,
                "it has no due date; fill in due_on, or both invoice_on and terms_id",
            );
        }
        fields.date(row::extracted_on);

        let sound = supplier.zip(open_amount).zip(exchange_rate).filter(|_| fields.is_sound());
        let mut invoice =
            sound.map(|((Creditor { name, priority }, open_amount), exchange_rate)| OpenInvoice {
                key: InvoiceKey::new(supplier_id.unwrap_or_default(), id, instalment_no),
                supplier_name: name,
                priority,
                reference,
                currency,
                exchange_rate,
                open_amount,
                invoice_amount: invoice_amount.unwrap_or(open_amount),
                invoice_on,
                due_on,
                discounts: SmallVec::new(),
                terms,
                bundle: None,
                hold,
                confirmed,
                in_payment,
                direct_debit,
            });
        if let Some(invoice) = invoice.as_mut().filter(|_| is_owed && !in_payment) {
            // One instalment among several is not all that is left, so it cannot earn the discount.
            let terms = invoice.terms.as_deref().filter(|_| is_alone || !has_instalments);
            invoice.discounts = self.discounts(&mut fields, invoice, terms, warnings);
        }
        let is_split = has_instalments && is_whole && !in_payment;
        let terms = invoice.as_ref().and_then(|invoice| invoice.terms.as_deref());
        if is_split && invoice_amount.is_none() && terms.is_some_and(CreditTerms::is_partly_prepaid)
        {
            let fact = "its terms have a prepayment, which is planned as still unpaid; \
                        fill in invoice_amount, so that what has been paid is known";
            warnings.push(Finding::warning(Code::PrepaymentUnknown, fields.describe(fact)));
        }
        let invoice = fields.finish(invoice)?;
        Ok(match is_split {
            true => invoice.into_instalments(self.company.as_of).into(),
            false => smallvec![invoice],
        })
    }

    /// Of a row that [`Self::read`] rejects. `None` if its amount or currency cannot be read.
    pub fn salvage(&self, record: &Record) -> Option<RejectedRow> {
        let Company { as_of, currency: reporting, .. } = *self.company;
        let mut fields = Fields::new(Table::OpenInvoices, record);
        let currency = fields.currency(row::currency).unwrap_or(reporting);
        let amount = fields.decimal(row::open_amount).filter(|_| fields.is_sound())?;
        let open_amount = currency.round(amount);
        let cash = self.rates.exact(currency).ok().and_then(|rate| open_amount.checked_mul(rate));
        let (invoice_on, due_on) =
            (self.day(&mut fields, row::invoice_on), self.day(&mut fields, row::due_on));
        let due_on = due_on.or_else(|| {
            let terms = self.terms[record.cell(row::terms_id)].as_ref().ok()?;
            terms.instalments.is_empty().then_some(terms.for_invoice(invoice_on?).due_on)
        });
        let leaves_on = match [row::in_payment, row::direct_debit].map(|column| fields.flag(column))
        {
            [Some(true), _] => Some(as_of),
            [_, Some(true)] => Some(due_on.unwrap_or(as_of)),
            _ => None,
        };
        Some(RejectedRow {
            key: InvoiceKey::new(
                record.cell(row::supplier_id),
                record.id(),
                fields.whole(row::instalment_no).unwrap_or(1),
            ),
            reference: fields.text(row::reference).map(str::to_owned),
            currency,
            open_amount,
            invoice_amount: currency.round(fields.decimal(row::invoice_amount).unwrap_or(amount)),
            invoice_on,
            leaves_on,
            cash: cash
                .filter(|cash| cash.abs() <= LARGEST_AMOUNT)
                .map(|cash| reporting.round(cash)),
        })
    }

    fn discounts(
        &self,
        fields: &mut Fields,
        invoice: &OpenInvoice,
        terms: Option<&CreditTerms>,
        warnings: &mut Vec<Finding>,
    ) -> SmallVec<[DatedDiscount; 1]> {
        let OpenInvoice { currency, open_amount, invoice_amount, invoice_on, .. } = *invoice;
        let stated =
            DISCOUNT_COLUMNS.map(|(until, amount)| (fields.date(until), fields.decimal(amount)));
        let base = fields.decimal(row::discount_base).unwrap_or(invoice_amount);
        let dated_terms = terms
            .into_iter()
            .map(|terms| terms.for_invoice(invoice_on.unwrap_or(self.company.as_of)));
        let offered = dated_terms.flat_map(|terms| terms.discounts(currency.round(base), currency));
        let takes_terms_amounts =
            open_amount >= invoice_amount && stated[0].1 != Some(Decimal::ZERO);

        let mut discounts = SmallVec::<[DatedDiscount; 1]>::new();
        for pair in stated.into_iter().zip_longest(offered) {
            let ((until, stated_amount), offered) =
                (pair.as_ref().left().copied().unwrap_or_default(), pair.right());
            let until =
                until.or(offered.filter(|_| invoice_on.is_some()).map(|offered| offered.until));
            let amount = stated_amount
                .or(offered.filter(|_| takes_terms_amounts).map(|offered| offered.amount));
            let Some(amount) = amount
                .map(|amount| currency.round(amount))
                .filter(|&amount| amount > Decimal::ZERO)
            else {
                continue;
            };
            match until.zip(invoice.due_on).map(|(until, due_on)| until.min(due_on).max(EARLIEST_DAY)) {
                Some(until) if until >= self.company.as_of && is_doubtful(amount, invoice) => {
                    let fact = format!("its discount of {amount} is more than half of open_amount {open_amount}, so it is not taken; give the discount itself, not what is left to pay, or set confirmed if it is right");
                    warnings.push(Finding::warning(Code::DoubtfulDiscount, fields.describe(fact)));
                }
                Some(until) if amount < open_amount => discounts.push(DatedDiscount { until, amount }),
                Some(until) if until < self.company.as_of => {}
                Some(_) => fields.reject(Code::InvalidValue, format_args!("its discount of {amount} is not below open_amount {open_amount}; give the discount itself, not what is left to pay")),
                None => {
                    let fact = format!("its discount of {amount} has no deadline, so it is not taken; fill in discount_until, or both invoice_on and terms_id");
                    warnings.push(Finding::warning(Code::UnusedValue, fields.describe(fact)));
                }
            }
        }
        discounts.sort_by_key(|discount| discount.until);
        discounts
    }

    fn day(&self, fields: &mut Fields, column: Column) -> Option<NaiveDate> {
        let day = fields.date(column)?;
        let is_real = (EARLIEST_DAY..=self.latest_day()).contains(&day);
        if !is_real {
            let text = fields.text(column).unwrap_or_default();
            fields.reject(
                Code::InvalidValue,
                format_args!(
                    "{column} is {text:?}; give a day after 1900 and at most ten years ahead"
                ),
            );
        }
        is_real.then_some(day)
    }

    fn latest_day(&self) -> NaiveDate {
        self.company.as_of + Days::new(MOST_DAYS.into())
    }
}

/// Whether a discount is more likely the amount that is left to pay. On the rest of a part-paid
/// invoice, an ordinary discount can come to more than half.
fn is_doubtful(discount: Decimal, invoice: &OpenInvoice) -> bool {
    let OpenInvoice { open_amount, invoice_amount, confirmed, .. } = *invoice;
    let is_ordinary = discount <= open_amount / dec!(2) || discount <= invoice_amount / dec!(10);
    !is_ordinary && discount < open_amount && !confirmed
}

fn instalment_due_on(terms: &CreditTerms, number: u32, invoice_on: NaiveDate) -> Option<NaiveDate> {
    let instalment = terms.instalments.iter().find(|one| one.number == number)?;
    Some(instalment.due_on(terms.dates, invoice_on, invoice_on))
}

/// A company that lists no suppliers at all may still pay them.
fn supplier(records: &Records, id: &str) -> Checked<Creditor> {
    let priority = match records.with_id(Table::Suppliers, id) {
        [] if records[Table::Suppliers].is_empty() => None,
        [] => return Err(vec![unknown_supplier(id)]),
        [supplier] => {
            let mut fields = Fields::new(Table::Suppliers, supplier);
            let priority = fields.whole(suppliers::payment_priority);
            fields.finish(Some(priority))?
        }
        several => return Err(vec![duplicate(Table::Suppliers, &several[0], several.len())]),
    };
    let priority = match priority {
        Some(1) => Priority::High,
        Some(3) => Priority::Low,
        _ => Priority::Normal,
    };
    Ok(Creditor { name: records.supplier_name(id).map(Arc::from), priority })
}

fn unknown_supplier(id: &str) -> Finding {
    let message =
        format!("suppliers has no row with supplier_id {id:?}; add it, or correct the invoice");
    Finding::error(Code::UnknownSupplier, message)
}
