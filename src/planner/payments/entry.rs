//! What the plan says about one row of the ledger.

use foldhash::HashMap;
use itertools::Itertools;
use rust_decimal::Decimal;
use smallvec::SmallVec;

use super::action::Action;
use super::books::Books;
use super::explanation::Explainer;
use super::invoice::OpenInvoice;
use super::obligation::InvoicePayment;
use super::reason::Reason;
use super::schedule::Schedule;
use super::screening::Standing;

#[derive(Clone, Debug)]
pub struct Entry<'a> {
    pub invoice: &'a OpenInvoice,
    pub action: Action,
    pub credits: Credits<'a>,
    /// By day. Empty if we pay nothing.
    pub payments: Vec<InvoicePayment>,
    /// The transfer that carries each.
    pub transfer_nos: SmallVec<[u32; 1]>,
    /// Invoices that credits cover have no payment of their own, so they go with the first
    /// payment to their supplier.
    pub covered: Vec<(&'a OpenInvoice, Credits<'a>)>,
    pub discount_forgone: Decimal,
    pub reasons: Vec<Reason>,
}

/// Each credit note that is set against an invoice, and how much of it.
pub type Credits<'a> = Vec<(&'a OpenInvoice, Decimal)>;

impl Entry<'_> {
    pub fn credit_used(&self) -> Decimal {
        self.invoice.currency.round(self.credits.iter().map(|&(_, amount)| amount).sum())
    }
}

/// One for each row of the ledger, in its order.
pub fn entries<'a>(books: &Books<'a>, schedule: &Schedule) -> Vec<Entry<'a>> {
    let (explainer, invoices) = (Explainer::new(books, schedule), &books.ledger.invoices);
    let credits = |place: usize| {
        let notes = books.set_offs.of(place).iter().filter(|_| !invoices[place].is_credit_note());
        notes.map(|note| (&invoices[note.against], note.amount)).collect_vec()
    };
    let mut covered = covered(books, schedule);
    let mut scheduled = books.obligations.iter().zip(&schedule.payments).peekable();
    let entry = |(place, invoice): (usize, &'a OpenInvoice)| {
        let own = scheduled.next_if(|(one, _)| one.place == place);
        let discount_forgone =
            own.map(|(one, payments)| one.discount_forgone(&payments[0])).unwrap_or_default();
        let (action, payments, reasons) = match own {
            Some((obligation, payments)) => (
                Action::of(obligation, payments),
                payments.to_vec(),
                explainer.paid(obligation, payments),
            ),
            None => (unpaid(books.standings[place]), Vec::new(), explainer.unpaid(place)),
        };
        let covered = covered.remove(&place).into_iter().flatten();
        let covered = covered.map(|place| (&invoices[place], credits(place))).collect();
        let transfer_nos = SmallVec::new();
        Entry {
            invoice,
            action,
            credits: credits(place),
            payments,
            transfer_nos,
            covered,
            discount_forgone,
            reasons,
        }
    };
    invoices.iter().enumerate().map(entry).collect()
}

fn unpaid(standing: Standing) -> Action {
    match standing {
        Standing::Payable | Standing::NothingOpen => Action::SettledByCredit,
        Standing::Credit => Action::CreditNote,
        Standing::Sent | Standing::InPayment => Action::InPayment,
        Standing::DirectDebit => Action::DirectDebit,
        Standing::Held(_) => Action::OnHold,
    }
}

/// The places of the invoices that credits cover, under that of their supplier's first payment.
fn covered(books: &Books, schedule: &Schedule) -> HashMap<usize, Vec<usize>> {
    let paid = books.obligations.iter().zip(&schedule.payments);
    let first_paid = paid
        .map(|(one, payments)| (one.invoice.supplier_account(), (payments[0].pay_on, one.place)))
        .into_grouping_map()
        .min();
    let mut covered = HashMap::<usize, Vec<usize>>::default();
    for (place, invoice) in books.ledger.invoices.iter().enumerate() {
        if books.standings[place] == Standing::Payable
            && books.set_offs.total(place) == invoice.owed()
            && let Some(&(_, first)) = first_paid.get(&invoice.supplier_account())
        {
            covered.entry(first).or_default().push(place);
        }
    }
    covered
}
