//! How like one bill another is.

use arrayvec::ArrayVec;
use chrono::{Datelike, NaiveDate};
use rust_decimal::Decimal;

use crate::planner::payments::bank_text::is_structured;
use crate::planner::payments::doubt::Nearly;
use crate::planner::payments::particulars::{Particulars, StatedDates};
use crate::planner::payments::reference::Reference;
use crate::planner::units::money::to_float;

/// The usual rates of VAT, in per cent.
const VAT_RATES: [f64; 25] = [
    5.0, 5.5, 6.0, 7.0, 7.7, 8.0, 8.1, 9.0, 10.0, 12.0, 13.0, 15.0, 16.0, 17.0, 18.0, 19.0, 20.0,
    21.0, 22.0, 23.0, 24.0, 25.0, 25.5, 27.0, 28.0,
];

/// By how many coins two roundings of one bill may differ.
const ROUNDING: f64 = 2.0;

const DAYS_PER_MONTH: f64 = 365.25 / 12.0;

/// By how many days "about a month" may miss one.
const SLACK: f64 = 6.0;

/// What a bill is known by, whether it is open, paid or gone.
pub struct Bill<'a> {
    pub row: &'a Particulars,
    pub reference: Reference,
    /// In coins: what is open, and what it has stood at. The last is the largest.
    amounts: ArrayVec<f64, 3>,
    pub paid_on: Option<NaiveDate>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Likeness {
    /// `is_months_apart` says that it could be one of a series.
    Copy {
        is_months_apart: bool,
    },
    Similar(Nearly),
}

impl<'a> Bill<'a> {
    /// `None` if nothing tells it from any other.
    pub fn new(row: &'a Particulars, billed: Decimal, paid_on: Option<NaiveDate>) -> Option<Self> {
        let amounts = [row.open_amount, row.whole_amount(), billed].into_iter();
        let coins = |amount| (to_float(amount) / to_float(row.currency.coin())).round();
        let mut amounts: ArrayVec<_, 3> = amounts.filter(|one| !one.is_zero()).map(coins).collect();
        amounts.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
        let reference = Reference::new(row.number()).filter(|_| !amounts.is_empty())?;
        Some(Self { row, reference, amounts, paid_on })
    }

    /// In coins.
    pub fn whole(&self) -> f64 {
        self.amounts[self.amounts.len() - 1]
    }

    pub fn has_amount(&self, coins: f64) -> bool {
        self.amounts.contains(&coins)
    }

    /// Both are of one supplier, or of two with one name, and in one currency.
    pub fn likeness(&self, other: &Self) -> Option<Likeness> {
        let is_same_amount = self.amounts.iter().any(|&amount| other.has_amount(amount));
        let nearly = match (self.reference.is_same(&other.reference), is_same_amount) {
            (true, true) => None,
            (true, false) => Some(near_amount(self.whole(), other.whole())?),
            (false, true) if self.reference.is_near(&other.reference) => Some(Nearly::Reference),
            _ => return None,
        };
        if self.is_apart_from(other) {
            return None;
        }
        let is_other_record = self.row.key.supplier_id != other.row.key.supplier_id;
        Some(match (nearly, months_apart(self.row.dates, other.row.dates)) {
            (None, _) if is_other_record => Likeness::Similar(Nearly::Supplier),
            (Some(_), _) if is_other_record => return None,
            (Some(nearly), _) => Likeness::Similar(nearly),
            (None, Some(1 | 3)) => Likeness::Similar(Nearly::NextPeriod),
            (None, months) => Likeness::Copy { is_months_apart: months.is_some() },
        })
    }

    /// Whether they are two debts, whatever their references and amounts.
    pub fn is_apart_from(&self, other: &Self) -> bool {
        let (own, others) = (self.row, other.row);
        let are_instalments = own.states_instalment_no
            && others.states_instalment_no
            && own.key.instalment_no != others.key.instalment_no;
        let days = (own.dates.invoice_on.zip(others.dates.invoice_on))
            .or(own.dates.due_on.zip(others.dates.due_on));
        let any_day = |bill: &Self| bill.row.dates.first().or(bill.paid_on);
        let is_standing_order = days.is_some_and(|(a, b)| {
            a.month() != b.month() && (a - b).num_days().abs() as f64 >= DAYS_PER_MONTH / 2.0
        }) && is_structured(own.number());
        own.key.invoice() == others.key.invoice() && !own.dates.are_of_another_bill(others.dates)
            || are_instalments
            || is_standing_order
            || (days.or(any_day(self).zip(any_day(other))))
                .is_some_and(|(a, b)| StatedDates::are_years_apart(a, b))
    }
}

fn near_amount(a: f64, b: f64) -> Option<Nearly> {
    let (net, gross) = (a.abs().min(b.abs()), a.abs().max(b.abs()));
    let is_gross = |rate: &f64| (net * (1.0 + rate / 100.0) - gross).abs() <= ROUNDING;
    match gross - net {
        _ if a * b < 0.0 || gross > 1.3 * net + ROUNDING => None,
        ..=ROUNDING => Some(Nearly::Rounding),
        _ => VAT_RATES.iter().any(is_gross).then_some(Nearly::Vat),
    }
}

/// The number of months by which the invoice dates differ, if the due dates do too.
fn months_apart(a: StatedDates, b: StatedDates) -> Option<i32> {
    let months = |a: Option<NaiveDate>, b: Option<NaiveDate>| {
        let days = (a? - b?).num_days() as f64;
        let months = (days / DAYS_PER_MONTH).round();
        ((days - months * DAYS_PER_MONTH).abs() <= SLACK).then_some(months as i32)
    };
    let issued = months(a.invoice_on, b.invoice_on).filter(|&months| months != 0)?;
    (months(a.due_on, b.due_on)? == issued).then_some(issued.abs())
}
