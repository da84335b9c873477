//! Credit terms: as agreed, in days and decimals, and as the search sees them, in years.

mod calendar;
mod due;
mod invoice;

use std::sync::LazyLock;

use rust_decimal::Decimal;

pub use self::calendar::Calendar;
pub use self::due::{DueDates, DueRule};
pub use self::invoice::{DatedDiscount, InvoiceTerms};
use super::money::to_float;
use super::time::{DAYS_PER_YEAR, Years, years};

#[derive(Clone, Copy, Debug)]
pub struct Discount {
    pub within_days: u32,
    pub share: Decimal,
}

#[derive(Clone, Copy, Debug)]
pub struct InterestTier {
    /// The tier starts this long after the due date.
    pub days_late: u32,
    pub annual_rate: Decimal,
}

/// What the terms say of paying after the due date.
#[derive(Clone, Debug)]
pub struct LateTerms {
    pub tiers: Vec<InterestTier>,
    pub max_days_late: u32,
    pub fee: Decimal,
    pub partial_payments: bool,
    pub days_per_year: u32,
}

#[derive(Clone, Debug)]
pub struct CreditTerms {
    pub id: String,
    pub dates: DueDates,
    /// By rising deadline, and all above 0.
    pub discounts: Vec<Discount>,
    /// `None` unless the supplier has both named a rate and agreed to wait.
    pub late: Option<LateTerms>,
    /// What the supplier may bill for a delay, whether or not it has agreed to one.
    pub penalty: LateTerms,
    /// The credit that a typical invoice gets.
    pub credit: Credit,
}

/// Credit terms in years from the invoice.
#[derive(Clone, Debug)]
pub struct Credit {
    pub due: Years,
    pub discounts: Vec<DiscountWindow>,
    /// Back to back, up to the last day. Empty where paying late is not on offer.
    pub tiers: Vec<TierSpan>,
    pub late_fee: f64,
    pub partial_payments: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct DiscountWindow {
    pub ends: Years,
    pub share: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct TierSpan {
    pub length: Years,
    /// On a year of 365 days.
    pub rate: f64,
}

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum TermsError {
    #[error(
        "credit_discounts, terms_id {id:?}: within_days {within_days} runs past the due date, \
         day {due_days:.0}; shorten the discount"
    )]
    DiscountOutlastsTerms { id: String, within_days: u32, due_days: f64 },
    #[error(
        "credit_interest, terms_id {id:?}: the first tier has days_late {days_late}; add a tier \
         from day 0, with a rate of 0 if those days are free"
    )]
    FirstTierStartsLate { id: String, days_late: u32 },
    #[error(
        "credit_interest, terms_id {id:?}: annual_rate falls from {from} to {to} at days_late \
         {days_late}; tiers must stay level or rise"
    )]
    TiersFall { id: String, days_late: u32, from: Decimal, to: Decimal },
}

impl CreditTerms {
    pub fn new(
        id: String,
        dates: DueDates,
        mut discounts: Vec<Discount>,
        mut late: LateTerms,
    ) -> Result<Self, TermsError> {
        discounts.retain(|discount| discount.share > Decimal::ZERO);
        discounts.sort_by_key(|discount| discount.within_days);
        late.tiers.sort_by_key(|tier| tier.days_late);
        late.check(&id)?;

        let due_days = dates.mean_days(|invoice_on| dates.due_on(invoice_on));
        let mut windows = Vec::with_capacity(discounts.len());
        for &Discount { within_days, share } in &discounts {
            let stated_end = |invoice_on| dates.discount_ends_on(invoice_on, within_days);
            if dates.mean_days(stated_end) > due_days {
                return Err(TermsError::DiscountOutlastsTerms { id, within_days, due_days });
            }
            let ends = dates.mean_days(|date| stated_end(date).min(dates.due_on(date)));
            windows.push(DiscountWindow { ends: years(ends), share: to_float(share) });
        }
        let credit = Credit {
            due: years(due_days),
            discounts: windows,
            tiers: late.spans(),
            late_fee: to_float(late.fee),
            partial_payments: late.partial_payments,
        };
        let agreed = (!credit.tiers.is_empty()).then(|| late.clone());
        Ok(Self { id, dates, discounts, late: agreed, penalty: late, credit })
    }

    /// The terms of an order that is too small for credit.
    pub fn on_delivery() -> &'static Self {
        static TERMS: LazyLock<CreditTerms> = LazyLock::new(|| CreditTerms {
            id: "due on delivery".to_owned(),
            dates: DueDates::default(),
            discounts: Vec::new(),
            late: None,
            penalty: LateTerms {
                tiers: Vec::new(),
                max_days_late: 0,
                fee: Decimal::ZERO,
                partial_payments: true,
                days_per_year: 365,
            },
            credit: Credit {
                due: 0.0,
                discounts: Vec::new(),
                tiers: Vec::new(),
                late_fee: 0.0,
                partial_payments: true,
            },
        });
        &TERMS
    }
}

impl LateTerms {
    /// The simple interest on `principal` between two numbers of days late, tier by tier.
    pub fn interest(&self, principal: Decimal, from_day: i64, to_day: i64) -> Decimal {
        let rate_days = self.bounded_tiers().map(|(start, end, rate)| {
            let overlap = to_day.min(end.into()) - from_day.max(start.into());
            rate * Decimal::from(overlap.max(0))
        });
        principal * rate_days.sum::<Decimal>() / Decimal::from(self.days_per_year)
    }

    /// The interest and fee for a delay of any length, with the last tier running on.
    pub fn charges(&self, principal: Decimal, days_late: i64) -> Decimal {
        if days_late <= 0 {
            return Decimal::ZERO;
        }
        let endless = Self { max_days_late: u32::MAX, ..self.clone() };
        endless.interest(principal, 0, days_late) + self.fee
    }

    /// Start, end and rate of each tier that begins before the last day.
    fn bounded_tiers(&self) -> impl Iterator<Item = (u32, u32, Decimal)> {
        let next_starts = self.tiers.iter().skip(1).map(|tier| tier.days_late);
        (self.tiers.iter().zip(next_starts.chain([u32::MAX])))
            .map(|(tier, next)| (tier.days_late, next.min(self.max_days_late), tier.annual_rate))
            .filter(|(start, end, _)| start < end)
    }

    fn spans(&self) -> Vec<TierSpan> {
        let day_count = DAYS_PER_YEAR / f64::from(self.days_per_year);
        let span = |(start, end, rate)| TierSpan {
            length: years(end - start),
            rate: to_float(rate) * day_count,
        };
        self.bounded_tiers().map(span).collect()
    }

    fn check(&self, id: &str) -> Result<(), TermsError> {
        if let Some(first) = self.tiers.first().filter(|tier| tier.days_late > 0) {
            return Err(TermsError::FirstTierStartsLate {
                id: id.to_owned(),
                days_late: first.days_late,
            });
        }
        match self.tiers.array_windows().find(|[one, next]| next.annual_rate < one.annual_rate) {
            Some([one, next]) => Err(TermsError::TiersFall {
                id: id.to_owned(),
                days_late: next.days_late,
                from: one.annual_rate,
                to: next.annual_rate,
            }),
            None => Ok(()),
        }
    }
}

impl Credit {
    /// What passing up a discount costs a year, as simple interest; `None` if it ends on the due date.
    pub fn discount_yield(&self, discount: DiscountWindow) -> Option<f64> {
        let gained = self.due - discount.ends;
        (gained > 0.0).then(|| discount.share / (1.0 - discount.share) / gained)
    }

    /// [`Self::discount_yield`], compounded once for each period of credit.
    pub fn compound_discount_yield(&self, discount: DiscountWindow) -> Option<f64> {
        let compound = (1.0 - discount.share).powf(-1.0 / (self.due - discount.ends)) - 1.0;
        compound.is_finite().then_some(compound)
    }
}
