//! What keeps a debt from being paid twice, or paid wrongly. It works on the ledger's rows, before
//! any is split into instalments or given a day.

mod slips;

use super::doubt::Doubt;
use super::ledger::Ledger;
use crate::planner::business::company::Company;

/// Makes a ledger of rows, as they were read, fit to be planned.
pub fn screen(company: &Company, ledger: &mut Ledger) {
    let as_of = company.as_of;
    ledger.invoices.iter_mut().for_each(|invoice| slips::doubt(invoice, as_of));
    for invoice in ledger.invoices.extract_if(.., |invoice| invoice.is_unsplit).collect::<Vec<_>>()
    {
        ledger.invoices.extend(invoice.into_instalments(as_of));
    }
    for invoice in ledger.invoices.iter_mut().filter(|one| !one.confirmed && !one.is_credit_note())
    {
        let days = invoice.due_on.map_or(0, |due_on| (as_of - due_on).num_days());
        if days > company.rules.max_overdue_days.into() {
            invoice.doubts.push(Doubt::Old { days });
        }
    }
    ledger.sort();
}
