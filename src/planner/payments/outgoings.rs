//! Money that leaves for the ledger's rows without a payment run that is still to be sent.

use chrono::NaiveDate;
use foldhash::HashMap;
use itertools::Itertools;
use rust_decimal::Decimal;

use super::invoice::OpenInvoice;
use super::ledger::Ledger;
use super::screening::Standing;
use crate::planner::business::company::Company;

/// The first day on which a direct debit may be collected, and what is then taken.
pub fn collection(invoice: &OpenInvoice, as_of: NaiveDate) -> (NaiveDate, Decimal) {
    match invoice.discounts.iter().find(|discount| discount.until >= as_of) {
        Some(discount) => (discount.until, invoice.owed() - discount.amount),
        None => (invoice.due_on.unwrap_or(as_of), invoice.owed()),
    }
}

/// In the reporting currency, and never below 0: a negative row lessens what leaves for its
/// supplier, and is no cash in the bank.
pub fn outgoings(
    company: &Company,
    ledger: &Ledger,
    standings: &[Standing],
) -> Vec<(NaiveDate, Decimal)> {
    let sound = ledger.invoices.iter().zip(standings).filter_map(|(invoice, standing)| {
        let (day, amount) = match standing {
            Standing::InPayment => (company.as_of, invoice.owed()),
            Standing::DirectDebit => collection(invoice, company.as_of),
            _ => return None,
        };
        Some((day, invoice.supplier_account(), invoice.cash(amount, company.currency)))
    });
    let rejected = ledger.rejected.iter().filter_map(|one| {
        Some((one.leaves_on?, (&*one.row.key.supplier_id, one.row.currency), one.cash?))
    });
    let (credits, debts): (Vec<_>, Vec<_>) =
        sound.chain(rejected).partition(|&(_, _, cash)| cash < Decimal::ZERO);
    let mut credit_left = HashMap::<_, Decimal>::default();
    credits
        .into_iter()
        .for_each(|(_, account, cash)| *credit_left.entry(account).or_default() -= cash);
    let net = |(day, account, cash): (NaiveDate, _, Decimal)| {
        let left = credit_left.entry(account).or_default();
        let used = cash.min(*left);
        *left -= used;
        (day, cash - used)
    };
    debts
        .into_iter()
        .sorted_by_key(|&(day, ..)| day)
        .map(net)
        .chain(ledger.sent_cash.iter().copied())
        .collect()
}
