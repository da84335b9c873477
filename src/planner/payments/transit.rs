//! How long money takes to reach a supplier.

use chrono::{Days, NaiveDate};

use crate::planner::business::company::Company;

/// The bank's days come first, and then `transfer_days` of the calendar.
#[derive(Clone, Copy, Debug)]
pub struct Transit<'a>(pub &'a Company);

impl Transit<'_> {
    pub fn arrives_on(self, pay_on: NaiveDate) -> NaiveDate {
        let Company { calendar, rules, .. } = self.0;
        let cleared_on = match rules.transfer_bank_days as usize {
            0 => None,
            days => calendar.bank_days_from(pay_on).nth(days),
        };
        cleared_on.unwrap_or(pay_on) + Days::new(rules.transfer_days.into())
    }

    /// The last day to send money that must be there by `deadline`.
    pub fn send_by(self, deadline: NaiveDate) -> NaiveDate {
        let Company { calendar, rules, .. } = self.0;
        let cleared_by = deadline - Days::new(rules.transfer_days.into());
        match rules.transfer_bank_days as usize {
            0 => cleared_by,
            days => calendar.bank_days_up_to(cleared_by).nth(days).unwrap_or(cleared_by),
        }
    }
}
