//! Credit terms: as agreed, in days and decimals, and as the search sees them, in years.

mod calendar;
mod due;
mod instalment;
mod invoice;

use std::sync::LazyLock;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

pub use self::calendar::Calendar;
pub use self::due::{DiscountFrom, DueDates, DueRule};
pub use self::instalment::{CountsFrom, Instalment, InstalmentSpan};
pub use self::invoice::{DatedDiscount, DatedInstalment, InvoiceTerms};
use crate::planner::units::money::to_float;
use crate::planner::units::time::{DAYS_PER_YEAR, Years, years};

/// When an invoice is to be paid, and what comes off for paying sooner.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Agreement {
    pub dates: DueDates,
    pub discounts: Vec<Discount>,
    /// By number. Empty if all is due at once.
    pub instalments: Vec<Instalment>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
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
    /// By number. Empty if all is due at once.
    pub instalments: Vec<Instalment>,
    /// `None` unless the supplier has both named a rate and agreed to wait, and all is due at once.
    pub late: Option<LateTerms>,
    /// What the supplier may bill for a delay, whether or not it has agreed to one.
    pub penalty: LateTerms,
    /// The credit that a typical invoice gets.
    pub credit: Credit,
    /// `None` for terms that are stated in columns.
    pub printed: Option<Printed>,
}

/// The text that terms were read from.
#[derive(Clone, Debug)]
pub struct Printed {
    pub text: String,
    /// What it was taken to mean, in our own words.
    pub reading: String,
    /// Whether it is the terms' id, with no row behind it.
    pub is_id: bool,
}

/// Credit terms in years from the invoice.
#[derive(Clone, Debug)]
pub struct Credit {
    /// That of the last instalment, if there are several.
    pub due: Years,
    pub instalments: Vec<InstalmentSpan>,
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
    #[error(
        "credit_instalments, terms_id {id:?}: the shares add up to {sum}; make them add up to 1"
    )]
    SharesDoNotAddUp { id: String, sum: Decimal },
}

impl CreditTerms {
    /// When it is due, and with what discounts.
    pub fn agreement(&self) -> Agreement {
        let (discounts, instalments) = (self.discounts.clone(), self.instalments.clone());
        Agreement { dates: self.dates, discounts, instalments }
    }

    pub fn new(id: String, agreement: Agreement, mut late: LateTerms) -> Result<Self, TermsError> {
        let Agreement { dates, mut discounts, instalments } = agreement;
        discounts.retain(|discount| discount.share > Decimal::ZERO);
        discounts.sort_by_key(|discount| discount.within_days);
        late.tiers.sort_by_key(|tier| tier.days_late);
        late.check(&id)?;

        let parts = instalment::spans(&id, dates, &instalments)?;
        let last = instalments.iter().zip(&parts).max_by(|a, b| a.1.due.total_cmp(&b.1.due));
        let last = last.map_or(dates, |(instalment, _)| instalment.dates(dates));
        let due_days = last.mean_days(|invoice_on| last.due_on(invoice_on));
        let mut windows = Vec::with_capacity(discounts.len());
        for &Discount { within_days, share } in &discounts {
            let stated_end = |invoice_on| dates.discount_ends_on(invoice_on, within_days);
            if dates.mean_days(stated_end) > due_days {
                return Err(TermsError::DiscountOutlastsTerms { id, within_days, due_days });
            }
            let ends = dates.mean_days(|date| stated_end(date).min(last.due_on(date)));
            windows.push(DiscountWindow { ends: years(ends), share: to_float(share) });
        }
        let credit = Credit {
            due: years(due_days),
            discounts: windows,
            tiers: if parts.is_empty() { late.spans() } else { Vec::new() },
            instalments: parts,
            late_fee: to_float(late.fee),
            partial_payments: late.partial_payments,
        };
        let agreed = (!credit.tiers.is_empty()).then(|| late.clone());
        Ok(Self {
            id,
            dates,
            discounts,
            instalments,
            late: agreed,
            penalty: late,
            credit,
            printed: None,
        })
    }

    pub fn is_partly_prepaid(&self) -> bool {
        self.instalments.len() > 1 && self.credit.has_prepayment()
    }

    /// The terms of an order that is too small for credit.
    pub fn on_delivery() -> &'static Self {
        static TERMS: LazyLock<CreditTerms> = LazyLock::new(|| {
            CreditTerms::new(
                "due on delivery".to_owned(),
                Agreement::default(),
                LateTerms::default(),
            )
            .expect("terms that state nothing are sound")
        });
        &TERMS
    }
}

impl Default for LateTerms {
    fn default() -> Self {
        Self {
            tiers: Vec::new(),
            max_days_late: 0,
            fee: Decimal::ZERO,
            partial_payments: true,
            days_per_year: 365,
        }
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
    pub fn has_prepayment(&self) -> bool {
        self.instalments.iter().any(|one| one.counts_from == CountsFrom::Order)
    }

    /// What passing up a discount costs a year, as simple interest; `None` if it ends on the due date.
    pub fn discount_yield(&self, discount: DiscountWindow) -> Option<f64> {
        let (share, gained) = self.passed_up(discount)?;
        Some(share / (1.0 - share) / gained)
    }

    /// [`Self::discount_yield`], compounded once for each period of credit.
    pub fn compound_discount_yield(&self, discount: DiscountWindow) -> Option<f64> {
        let (share, gained) = self.passed_up(discount)?;
        Some((1.0 - share).powf(-1.0 / gained) - 1.0).filter(|compound| compound.is_finite())
    }

    /// The discount as a share of what it brings forward, and the mean credit that this gives up.
    fn passed_up(&self, DiscountWindow { ends, share }: DiscountWindow) -> Option<(f64, Years)> {
        let later = || {
            self.instalments
                .iter()
                .filter(|one| one.counts_from == CountsFrom::Invoice && one.due > ends)
        };
        let (left, waited) = match self.instalments.is_empty() {
            true => (1.0, self.due - ends),
            false => (
                later().map(|one| one.share).sum(),
                later().map(|one| one.share * (one.due - ends)).sum(),
            ),
        };
        (waited > 0.0 && left > share).then(|| (share / left, waited / left))
    }
}
