//! What the runs that were sent leave to pay.
//!
//! A sent payment is never marked as posted. Each says what it left of its row, and no more than
//! that is owed. So an old export, which shows more, cannot bring a debt back.

use chrono::NaiveDate;
use foldhash::HashMap;
use itertools::Itertools;
use rust_decimal::Decimal;

use crate::planner::payments::cash::Balance;
use crate::planner::payments::invoice::UnderWay;
use crate::planner::payments::key::InvoiceKey;
use crate::planner::payments::memory::{SentPayment, Settlement};
use crate::planner::payments::particulars::Particulars;

/// By row, and in the order of their plans.
pub struct Sent<'a>(HashMap<&'a InvoiceKey, Vec<&'a SentPayment>>);

impl<'a> Sent<'a> {
    pub fn new(payments: &'a [SentPayment]) -> Self {
        let mut by_row = HashMap::<_, Vec<_>>::default();
        for payment in payments.iter().sorted_by_key(|payment| payment.plan_no) {
            by_row.entry(&payment.settlement.row.key).or_default().push(payment);
        }
        Self(by_row)
    }

    /// The part of what the row shows as open that has been sent.
    pub fn under_way(&self, row: &Particulars) -> Option<UnderWay> {
        let is_credit = row.open_amount.is_sign_negative();
        let (standing, bounced): (Vec<&SentPayment>, Vec<_>) = (self.0.get(&row.key)?.iter())
            .filter(|SentPayment { settlement, .. }| {
                settlement.row.is_same_bill(row) && settlement.owed.is_sign_negative() == is_credit
            })
            .partition(|payment| payment.taken_back_after.is_none());
        let settles = |payment: &&SentPayment| payment.settlement.settles.abs();
        let left_by = |plan: &[&SentPayment]| {
            let SentPayment { plan_no, settlement: Settlement { owed, billed, .. }, .. } = *plan[0];
            let counted_on = (bounced.iter().copied())
                .filter(|one| one.plan_no < plan_no && one.taken_back_after >= Some(plan_no));
            let come_back: Decimal = counted_on.map(|one| settles(&one)).sum();
            let growth = match plan[0].settlement.row.currency == row.currency {
                true => (row.largest_amount().abs() - billed.abs()).max(Decimal::ZERO),
                false => Decimal::ZERO,
            };
            owed.abs() + come_back + growth - plan.iter().map(settles).sum::<Decimal>()
        };
        let left = standing.chunk_by(|a, b| a.plan_no == b.plan_no).map(left_by).min()?;
        let amount = row.open_amount.abs() - left.max(Decimal::ZERO);
        let sent_on = standing.iter().map(|payment| payment.settlement.pay_on).max()?;
        (amount > Decimal::ZERO)
            .then(|| UnderWay { amount: if is_credit { -amount } else { amount }, sent_on })
    }
}

/// What has been sent that the balance does not show. A balance is that of a day's start.
pub fn cash(
    payments: &[SentPayment],
    balance: Option<Balance>,
    as_of: NaiveDate,
) -> Vec<(NaiveDate, Decimal)> {
    let from = balance.map_or(as_of, |balance| balance.day);
    let standing = payments.iter().filter(|payment| payment.taken_back_after.is_none());
    let unseen = standing.map(|payment| &payment.settlement).filter(|one| one.pay_on >= from);
    let by_day = unseen.map(|one| (one.pay_on.max(as_of), one.cash)).into_grouping_map().sum();
    by_day.into_iter().sorted().collect()
}
