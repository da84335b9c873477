//! Open invoices whose terms have instalments. Each instalment is planned as a row of its own.

use chrono::{NaiveDate, TimeDelta};
use itertools::Itertools;
use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;
use smallvec::SmallVec;

use super::invoice::{Bundle, OpenInvoice, UnderWay};
use super::reason::Reason;
use crate::planner::business::terms::DatedInstalment;

impl OpenInvoice {
    /// The open instalments of a row that is a whole invoice. What has been paid of it has paid
    /// the earliest ones.
    pub(super) fn into_instalments(mut self, as_of: NaiveDate) -> Vec<Self> {
        self.is_unsplit = false;
        let Some((terms, invoice_on)) = self.terms.as_ref().zip(self.row.dates.invoice_on) else {
            return vec![self];
        };
        let total = self.row.whole_amount().max(self.open_amount);
        let mut open = terms.for_invoice(invoice_on).instalments(total, self.currency);
        let mut paid = total - self.open_amount;
        open.retain_mut(|one| {
            let settled = paid.min(one.amount);
            (one.amount, paid) = (one.amount - settled, paid - settled);
            !one.amount.is_zero()
        });

        let mut discounts = std::mem::take(&mut self.discounts);
        discounts.retain(|discount| discount.until >= as_of);
        let first_deadline = discounts.first().map_or(NaiveDate::MAX, |discount| discount.until);
        let (before, left) = open.split_at(open.partition_point(|one| one.due_on < first_deadline));
        let mut rows = before.iter().map(|one| self.instalment(one)).collect_vec();
        // What is under way has gone to the earliest ones too. Such a row has no discount left.
        let mut sent = self.under_way;
        for row in &mut rows {
            row.under_way =
                sent.map(|sent| UnderWay { amount: sent.amount.min(row.open_amount), ..sent });
            sent = sent.map(|sent| UnderWay { amount: sent.amount - row.open_amount, ..sent });
            sent = sent.filter(|sent| sent.amount > Decimal::ZERO);
        }
        let Some(first) = left.first() else { return rows };
        let open_amount: Decimal = left.iter().map(|one| one.amount).sum();
        discounts
            .retain(|discount| discount.until <= first.due_on && discount.amount < open_amount);
        if discounts.is_empty() || left.len() == 1 {
            rows.extend(
                left.iter()
                    .map(|one| Self { discounts: discounts.clone(), ..self.instalment(one) }),
            );
        } else {
            let wait =
                |one: &DatedInstalment| Decimal::from((one.due_on - first.due_on).num_days());
            let mean_wait: Decimal =
                left.iter().map(|one| one.amount / open_amount * wait(one)).sum();
            rows.push(Self {
                open_amount,
                due_on: Some(
                    first.due_on + TimeDelta::days(mean_wait.round().to_i64().unwrap_or(0)),
                ),
                discounts,
                bundle: Some(Box::new(Bundle::Together(left.to_vec()))),
                ..self.instalment(first)
            });
        }
        rows
    }

    /// The due date to show. That of a bundle is its last instalment's.
    pub fn last_due_on(&self) -> Option<NaiveDate> {
        self.bundled().last().map(|last| last.due_on).or(self.due_on)
    }

    pub(super) fn bundled(&self) -> &[DatedInstalment] {
        match self.bundle.as_deref() {
            Some(Bundle::Together(instalments)) => instalments,
            _ => &[],
        }
    }

    /// The discount of a bundle that has been parted, and why it is passed up.
    pub(super) fn passed_up(&self) -> Option<(Decimal, &Reason)> {
        match self.bundle.as_deref()? {
            Bundle::Parted { discount, reason } => Some((*discount, reason)),
            Bundle::Together(_) => None,
        }
    }

    pub(super) fn instalment(&self, one: &DatedInstalment) -> Self {
        Self {
            key: self.key.of_instalment(one.number),
            open_amount: one.amount,
            due_on: Some(one.due_on),
            discounts: SmallVec::new(),
            bundle: None,
            ..self.clone()
        }
    }
}
