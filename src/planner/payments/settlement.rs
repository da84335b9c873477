//! What each payment of a plan would settle. It is remembered once its run is sent.

use foldhash::HashMap;
use itertools::Itertools;
use rust_decimal::Decimal;

use super::entry::{Credits, Entry};
use super::invoice::OpenInvoice;
use super::memory::{Settlement, Sighting};
use super::remittance::{Line, lines};
use crate::planner::units::money::Currency;

/// A settlement, with the payment that carries it.
pub struct Carried<'a> {
    pub line: Line<'a>,
    /// The instalment or credit note that is settled.
    pub invoice: &'a OpenInvoice,
    /// What the payee gets for it.
    pub amount: Decimal,
    pub settlement: Settlement,
}

pub fn settlements<'a>(
    entries: &'a [Entry],
    sightings: &[Sighting],
    reporting: Currency,
) -> Vec<Carried<'a>> {
    let owed = entries.iter().map(|Entry { invoice, .. }| (&invoice.row.key, invoice.owed()));
    let owed = owed.into_grouping_map().sum();
    let billed: HashMap<_, _> = sightings.iter().map(|one| (&one.row.key, one.billed)).collect();
    let carried = |line: Line<'a>, (invoice, settles, amount): (&'a OpenInvoice, _, _)| {
        let settlement = Settlement {
            row: invoice.row.clone(),
            pay_on: line.payment().pay_on,
            settles,
            owed: owed[&invoice.row.key],
            billed: billed[&invoice.row.key],
            cash: invoice.cash(amount, reporting),
        };
        Carried { line, invoice, amount, settlement }
    };
    let of_line = |line| settled(line).into_iter().map(move |one| carried(line, one));
    lines(entries).flat_map(of_line).collect()
}

/// Each with how much of it is settled, and what is paid for that.
fn settled(line: Line<'_>) -> Vec<(&OpenInvoice, Decimal, Decimal)> {
    let (entry, payment) = (line.entry, line.payment());
    let (nothing, no_credits) = (entry.invoice.currency.zero(), Credits::new());
    let own = (entry.invoice, if line.index == 0 { &entry.credits } else { &no_credits });
    let covered = line.covered().iter().map(|(invoice, credits)| (*invoice, credits));
    let mut settled = Vec::new();
    for (invoice, credits) in [own].into_iter().chain(covered) {
        settled.push((invoice, credits.iter().map(|&(_, amount)| amount).sum(), nothing));
        settled.extend(credits.iter().map(|&(note, amount)| (note, -amount, nothing)));
    }
    settled[0].1 += payment.principal + payment.discount;
    settled[0].2 = payment.amount();
    settled
}
