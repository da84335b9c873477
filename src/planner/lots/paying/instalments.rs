//! What an invoice costs that is paid in instalments.
//!
//! Each is paid like an invoice of its own, from the receipts that those before it have left. A
//! prepayment comes before any receipt, so all of it is borrowed.

use smallvec::SmallVec;

use super::settlement::{Invoice, LumpSum, Settlement};
use super::{PaymentOption, PaymentPlan, PaymentPolicy};
use crate::planner::business::terms::{CountsFrom, DiscountWindow};
use crate::planner::units::time::{Years, discount_factor};

/// When it is paid, and how much.
pub(super) type Part = (Years, f64);

impl Invoice<'_> {
    pub(super) fn settle_in_instalments(&self, option: PaymentOption) -> Settlement {
        let payments = self.in_turn(self.parts(option)).map(|(_, payment)| payment);
        let (present_value, last) = payments
            .fold((0.0, None), |(sum, _), payment| (sum + payment.present_value, Some(payment)));
        Settlement {
            option,
            present_value,
            handover: None,
            last: last.expect("there are instalments"),
        }
    }

    pub(super) fn describe_instalments(&self, option: PaymentOption) -> PaymentPlan {
        let parts = self.parts(option);
        let (starts, ends) = (parts[0].0, parts[parts.len() - 1].0);
        let (mut paid, mut waited, mut loan, mut bank_interest) = (0.0, 0.0, 0.0, 0.0);
        for (invoice, payment) in self.in_turn(parts) {
            paid += payment.amount;
            waited += payment.amount * payment.at;
            loan += payment.loan.map_or(0.0, |loan| loan.amount);
            bank_interest += invoice.bank_interest(&payment).max(0.0);
        }
        let (policy, discount) = match option {
            PaymentOption::Discount(_) => (PaymentPolicy::TakeDiscount, self.amount - paid),
            _ => (PaymentPolicy::undiscounted(false, false, loan), 0.0),
        };
        PaymentPlan {
            option,
            policy,
            discount,
            interest: bank_interest,
            bank_interest,
            loan,
            starts,
            ends,
            mean_delay: if paid > 0.0 { waited / paid } else { ends },
        }
    }

    /// The payment of each part, which come by time, and the invoice with the receipts left for it.
    pub(super) fn in_turn(
        &self,
        parts: impl IntoIterator<Item = Part>,
    ) -> impl Iterator<Item = (Self, LumpSum)> {
        parts.into_iter().scan(*self, |rest, (at, amount)| {
            let (invoice, payment) = (*rest, rest.pay_from_deposit(amount, at));
            let rate = invoice.funding.deposit_rate;
            let spent_until = match payment.loan {
                Some(loan) => loan.repaid_at,
                None if amount > 0.0 && at > 0.0 => {
                    invoice.receipts.pay_down(amount * discount_factor(rate, at), rate, 0.0, at).0
                }
                None => 0.0,
            };
            rest.receipts = invoice.receipts.after(spent_until);
            Some((invoice, payment))
        })
    }

    /// By time. A discount brings the later instalments forward, and comes off the last payments.
    fn parts(&self, option: PaymentOption) -> SmallVec<[Part; 4]> {
        let DiscountWindow { ends, share } = match option {
            PaymentOption::Discount(index) => self.credit.discounts[index],
            _ => DiscountWindow { ends: f64::INFINITY, share: 0.0 },
        };
        let parts = self.credit.instalments.iter().map(|one| {
            let sooner = if one.counts_from == CountsFrom::Order { self.lead_time } else { 0.0 };
            ((one.due - sooner).min(ends), one.share * self.amount)
        });
        let mut parts: SmallVec<[Part; 4]> = parts.collect();
        parts.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut discount = share * self.amount;
        for (_, amount) in parts.iter_mut().rev() {
            let off = discount.min(*amount);
            (*amount, discount) = (*amount - off, discount - off);
        }
        parts
    }
}
