//! Setting a supplier's credit notes against its invoices.

use chrono::NaiveDate;
use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use rust_decimal::Decimal;

use super::doubt::Doubt;
use super::hold::Hold;
use super::invoice::OpenInvoice;
use super::reference::Reference;
use super::screening::Standing;
use super::transit::Transit;
use crate::planner::business::company::Company;

/// An amount of a credit note that is set against an invoice, as one of the two sees it.
#[derive(Clone, Copy, Debug)]
pub struct SetOff {
    /// The other one's place in the ledger.
    pub against: usize,
    pub amount: Decimal,
}

/// By place, those of an invoice or credit note, and their total.
#[derive(Debug, Default)]
pub struct SetOffs(HashMap<usize, (Vec<SetOff>, Decimal)>);

impl SetOffs {
    /// Within one supplier and currency, a credit note goes to the invoice that it corrects, and
    /// then to the one that is due first.
    pub fn new(company: &Company, invoices: &[OpenInvoice], standings: &[Standing]) -> Self {
        let mut set_offs = Self::default();
        let mut set_off = |note: usize, invoice: usize| {
            let left = |place: usize| invoices[place].owed().abs() - set_offs.total(place);
            let (of_note, of_invoice) = (left(note), left(invoice));
            if is_released_in_time(company, &invoices[note], &invoices[invoice]) {
                set_offs.add(note, invoice, of_note.min(of_invoice));
            }
            [note, invoice].map(|place| invoices[place].owed().abs() == set_offs.total(place))
        };
        for (note, rows) in corrections(invoices) {
            if standings[note] == Standing::Credit {
                rows.into_iter().for_each(|row| _ = set_off(note, row));
            }
        }
        let notes = standings.iter().positions(|&standing| standing == Standing::Credit);
        let mut notes = notes.into_group_map_by(|&note| invoices[note].supplier_account());
        let payable = standings.iter().positions(|&standing| standing == Standing::Payable);
        let payable =
            payable.filter(|&place| notes.contains_key(&invoices[place].supplier_account()));
        let turn =
            |&place: &usize| invoices[place].due_on.max(invoices[place].hold.and_then(Hold::end));
        for invoice in payable.sorted_by_key(turn) {
            let notes = notes.entry(invoices[invoice].supplier_account()).or_default();
            let mut next = 0;
            while let Some(&note) = notes.get(next) {
                match set_off(note, invoice) {
                    [_, true] => break,
                    [true, _] => _ = notes.remove(next),
                    _ => next += 1,
                }
            }
        }
        set_offs
    }

    /// Of the invoice or credit note at this place.
    pub fn of(&self, place: usize) -> &[SetOff] {
        self.0.get(&place).map_or(&[], |(set_offs, _)| set_offs)
    }

    pub fn total(&self, place: usize) -> Decimal {
        self.0.get(&place).map_or(Decimal::ZERO, |&(_, total)| total)
    }

    fn add(&mut self, note: usize, invoice: usize, amount: Decimal) {
        for (place, against) in [(note, invoice), (invoice, note)] {
            if !amount.is_zero() {
                let (set_offs, total) = self.0.entry(place).or_default();
                set_offs.push(SetOff { against, amount });
                *total += amount;
            }
        }
    }
}

/// Whether a credit note's hold ends by the first day on which a plan may pay the invoice.
fn is_released_in_time(company: &Company, note: &OpenInvoice, invoice: &OpenInvoice) -> bool {
    let Some(Hold::Until(released_on)) = note.hold else { return true };
    let from = invoice.hold.and_then(Hold::end).map_or(company.as_of, |end| end.max(company.as_of));
    let last_for = |deadline: NaiveDate| {
        company.calendar.last_between(from, Transit(company).send_by(deadline))
    };
    let deadlines = invoice.discounts.iter().map(|discount| discount.until).chain(invoice.due_on);
    let earliest = deadlines.filter_map(last_for).min();
    released_on <= earliest.unwrap_or_else(|| company.calendar.first_from(from))
}

/// The place of each credit note that names an open invoice, with the places of that invoice's
/// instalments. Of several with one reference it is the original, and at best one of its amount.
pub fn corrections(invoices: &[OpenInvoice]) -> Vec<(usize, Vec<usize>)> {
    let notes = invoices.iter().enumerate().filter(|(_, one)| one.is_credit_note()).collect_vec();
    let accounts: HashSet<_> = notes.iter().map(|(_, note)| note.supplier_account()).collect();
    let open = invoices.iter().enumerate().filter(|(_, one)| {
        one.owed() > Decimal::ZERO && !one.in_payment && accounts.contains(&one.supplier_account())
    });
    let by_id = open.clone().map(|(place, one)| ((one.supplier_account(), &*one.key.id), place));
    let by_id = by_id.into_group_map();
    let mut by_reference = HashMap::<_, Vec<&OpenInvoice>>::default();
    for (_, one) in open {
        for spelling in Reference::new(one.number()).iter().flat_map(Reference::spellings) {
            by_reference
                .entry((one.supplier_account(), spelling.to_owned()))
                .or_default()
                .push(one);
        }
    }
    let correction = |&(place, note): &(usize, &OpenInvoice)| {
        let account = note.supplier_account();
        let with_id = |id| by_id.get(&(account, id));
        let with_reference = |text: &str| {
            let reference = Reference::new(text)?;
            let alike = reference
                .spellings()
                .filter_map(|one| by_reference.get(&(account, one.to_owned())));
            let original = alike.flatten().min_by_key(|one| {
                let is_other_amount = one.row.open_amount != -note.open_amount;
                let is_copy = one.doubts.iter().any(|doubt| matches!(doubt, Doubt::Copy { .. }));
                (
                    is_copy,
                    is_other_amount,
                    one.hold.is_none(),
                    one.row.dates.invoice_on,
                    one.due_on,
                    &one.key,
                )
            });
            with_id(&original?.key.id)
        };
        let named = note
            .applies_to
            .as_deref()
            .and_then(|name| with_id(name).or_else(|| with_reference(name)));
        Some((place, named.or_else(|| with_reference(note.row.reference.as_deref()?))?.clone()))
    };
    notes.iter().filter_map(correction).collect()
}
