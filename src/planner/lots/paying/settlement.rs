//! What each way of paying an invoice costs, in continuous time.
//!
//! Until the receipts' horizon only the lot's own receipts and a bank loan can pay. A settlement's
//! present value is all that goes to supplier and bank, less the loan drawn, at the deposit rate.

use super::{PaymentOption, PaymentPlan, PaymentPolicy, Receipts};
use crate::planner::business::funding::{Funding, Stance};
use crate::planner::business::terms::{Credit, TierSpan};
use crate::planner::units::time::{Years, discount_factor, growth};

/// Differences below this share of the invoice are the arithmetic's own.
const NOISE: f64 = 1e-12;

#[derive(Clone, Copy, Debug)]
pub struct Invoice<'a> {
    pub amount: f64,
    pub late_fee: f64,
    /// A typical invoice is due when `credit` says; a dated one, on its own day.
    pub due: Years,
    /// From the order to the invoice. A prepayment is made that much sooner.
    pub lead_time: Years,
    pub credit: &'a Credit,
    pub receipts: Receipts,
    pub funding: Funding,
}

#[derive(Clone, Copy, Debug)]
pub struct Settlement {
    pub option: PaymentOption,
    pub present_value: f64,
    pub handover: Option<Handover>,
    /// The payment that clears the invoice. It is 0 if receipts have done so.
    pub last: LumpSum,
}

/// The deposit goes to the supplier, and so does each receipt from then to the last payment.
#[derive(Clone, Copy, Debug)]
pub struct Handover {
    pub at: Years,
    pub deposit: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct LumpSum {
    pub at: Years,
    pub amount: f64,
    pub loan: Option<Loan>,
    pub(super) present_value: f64,
}

/// A draw on the credit line, repaid from receipts as they arrive.
#[derive(Clone, Copy, Debug)]
pub struct Loan {
    pub amount: f64,
    pub repaid_at: Years,
    /// What receipts leave for the company's other cash to repay.
    pub balloon: f64,
}

impl Invoice<'_> {
    pub fn settle(&self, option: PaymentOption) -> Settlement {
        if !self.credit.instalments.is_empty() {
            return self.settle_in_instalments(option);
        }
        let last = match option {
            PaymentOption::DueDate => self.pay_from_deposit(self.amount, self.due),
            PaymentOption::Discount(index) => {
                let discount = self.credit.discounts[index];
                self.pay_from_deposit(self.amount * (1.0 - discount.share), discount.ends)
            }
            PaymentOption::Late if self.credit.partial_payments => return self.pay_late_in_parts(),
            PaymentOption::Late => self.pay_late_at_once(),
        };
        Settlement { option, present_value: last.present_value, handover: None, last }
    }

    /// The cheapest settlement. Paying late must gain `min_late_gain`; `None` rules it out.
    pub fn settle_best(&self, min_late_gain: Option<f64>) -> Settlement {
        let mut best = self.settle(PaymentOption::DueDate);
        for option in PaymentOption::offered(self.credit, min_late_gain.is_some()).skip(1) {
            let other = self.settle(option);
            let gain = best.present_value - other.present_value;
            let required = min_late_gain.filter(|_| option == PaymentOption::Late).unwrap_or(0.0);
            if gain > NOISE * self.amount && gain >= required {
                best = other;
            }
        }
        best
    }

    /// A settlement in the terms that a treasurer reads.
    pub fn describe(&self, settlement: &Settlement) -> PaymentPlan {
        let Settlement { option, handover, last, .. } = *settlement;
        if !self.credit.instalments.is_empty() {
            return self.describe_instalments(option);
        }
        let Handover { at: starts, deposit } =
            handover.unwrap_or(Handover { at: last.at, deposit: 0.0 });
        let swept = self.receipts.between(starts, last.at);
        let swept_at = starts.max(self.receipts.start).midpoint(last.at);
        let paid = deposit + swept + last.amount;
        let waited = deposit * starts + swept * swept_at + last.amount * last.at;

        let loan = last.loan.map_or(0.0, |loan| loan.amount);
        let bank_interest = self.bank_interest(&last);
        let (policy, discount) = match option {
            PaymentOption::Discount(_) => (PaymentPolicy::TakeDiscount, self.amount - paid),
            _ => (PaymentPolicy::undiscounted(swept > 0.0, last.at > self.due, loan), 0.0),
        };
        PaymentPlan {
            option,
            policy,
            discount,
            interest: (paid + discount - self.amount + bank_interest).max(0.0),
            bank_interest,
            loan,
            starts,
            ends: last.at,
            mean_delay: if paid > 0.0 { waited / paid } else { last.at },
        }
    }

    pub(super) fn bank_interest(&self, payment: &LumpSum) -> f64 {
        payment.loan.map_or(0.0, |loan| {
            self.receipts.between(payment.at, loan.repaid_at) + loan.balloon - loan.amount
        })
    }

    pub fn deposit_at(&self, time: Years) -> f64 {
        self.receipts.saved_by(time, self.funding.deposit_rate)
    }

    /// The loan that covers `shortfall` at `at`, unless the company's other cash may do so.
    pub fn borrow(&self, shortfall: f64, at: Years) -> Option<Loan> {
        let horizon = self.receipts.horizon();
        let needed = shortfall > NOISE * self.amount && at < horizon - NOISE;
        (needed && !self.funding.has_one_price()).then(|| {
            let (repaid_at, balloon) =
                self.receipts.pay_down(shortfall, self.funding.loan_rate, at, horizon);
            Loan { amount: shortfall, repaid_at, balloon }
        })
    }

    pub(super) fn pay_from_deposit(&self, amount: f64, at: Years) -> LumpSum {
        self.pay(amount, at, self.deposit_at(at))
    }

    fn pay(&self, amount: f64, at: Years, cash: f64) -> LumpSum {
        let rate = self.funding.deposit_rate;
        let loan = self.borrow(amount - cash, at);
        let loan_cost = loan.map_or(0.0, |loan| {
            let balloon = loan.balloon * discount_factor(rate, loan.repaid_at - at);
            self.receipts.value(at, loan.repaid_at, rate) + balloon - loan.amount
        });
        LumpSum {
            at,
            amount,
            loan,
            present_value: (amount + loan_cost) * discount_factor(rate, at),
        }
    }

    /// Each tier's rate decides: keep the cash, hand it over as it comes, or borrow and be done.
    fn pay_late_in_parts(&self) -> Settlement {
        let horizon = self.receipts.horizon();
        let (mut now, mut balance) = (self.due, self.amount + self.late_fee);
        let mut handover = None;
        for &tier in &self.credit.tiers {
            match self.funding.stance(tier) {
                Stance::KeepOnDeposit => {
                    balance *= growth(tier.rate, tier.length);
                    now += tier.length;
                }
                Stance::PayAsReceived if now < horizon && balance > 0.0 => {
                    if handover.is_none() {
                        let deposit = self.deposit_at(now);
                        if deposit >= balance {
                            break;
                        }
                        balance -= deposit;
                        handover = Some(Handover { at: now, deposit });
                    }
                    let limit = horizon.min(now + tier.length);
                    (now, balance) = self.receipts.pay_down(balance, tier.rate, now, limit);
                }
                Stance::PayAsReceived | Stance::Refinance => break,
            }
        }
        let rate = self.funding.deposit_rate;
        let (last, handed_over) = match handover {
            Some(Handover { at, deposit }) => {
                let handed_over = deposit + self.receipts.value(at, now, rate);
                (self.pay(balance, now, 0.0), handed_over * discount_factor(rate, at))
            }
            None => (self.pay_from_deposit(balance, now), 0.0),
        };
        let present_value = handed_over + last.present_value;
        Settlement { option: PaymentOption::Late, present_value, handover, last }
    }

    /// One payment, at the best of the moments where waiting can stop being worth it.
    fn pay_late_at_once(&self) -> LumpSum {
        let (mut start, mut balance) = (self.due, self.amount + self.late_fee);
        let mut best = self.pay_from_deposit(balance, start);
        for &tier in &self.credit.tiers {
            let end = start + tier.length;
            let moments = match self.funding.stance(tier) {
                Stance::KeepOnDeposit => [None, Some(end)],
                Stance::PayAsReceived => {
                    let limit = end.min(self.receipts.horizon()).max(start);
                    [self.break_even(balance, tier, start, limit), Some(limit)]
                }
                Stance::Refinance => break,
            };
            for at in moments.into_iter().flatten() {
                let other = self.pay_from_deposit(balance * growth(tier.rate, at - start), at);
                if other.present_value < best.present_value - NOISE * self.amount {
                    best = other;
                }
            }
            balance *= growth(tier.rate, tier.length);
            start = end;
        }
        best
    }

    /// The moment inside a tier at which waiting stops paying.
    ///
    /// Waiting costs the tier's rate s on the whole balance. It earns e on the deposit and saves b
    /// on the rest, so it pays until the deposit is (b − s)/(b − e) of the balance. Discounted,
    /// the gap between the two is concave, so Newton's method climbs to its first root or turns.
    fn break_even(
        &self,
        balance: f64,
        tier: TierSpan,
        start: Years,
        limit: Years,
    ) -> Option<Years> {
        let Funding { deposit_rate, loan_rate, .. } = self.funding;
        let share = (loan_rate - tier.rate) / (loan_rate - deposit_rate);
        let mut at = start.max(self.receipts.start);
        for _ in 0..50 {
            if at >= limit {
                return None;
            }
            let target = share * balance * growth(tier.rate, at - start);
            let gap = target - self.deposit_at(at);
            if gap <= NOISE * balance {
                break;
            }
            let closing_speed = self.receipts.rate_at(at) - (tier.rate - deposit_rate) * target;
            if closing_speed <= 0.0 {
                return None;
            }
            at += gap / closing_speed;
        }
        Some(at.min(limit))
    }
}
