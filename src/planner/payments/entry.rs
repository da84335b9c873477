//! What the plan says about one row of the ledger.

use rust_decimal::Decimal;

use super::action::Action;
use super::books::Books;
use super::explanation::Explainer;
use super::invoice::OpenInvoice;
use super::obligation::InvoicePayment;
use super::reason::Reason;
use super::remittance::Remitter;
use super::schedule::Schedule;
use super::screening::Standing;

#[derive(Clone, Debug)]
pub struct Entry<'a> {
    pub invoice: &'a OpenInvoice,
    pub action: Action,
    /// Of the supplier's credit notes, on this invoice.
    pub credit_used: Decimal,
    /// By day, each with what the supplier is told about it. Empty if we pay nothing.
    pub payments: Vec<(InvoicePayment, String)>,
    pub reasons: Vec<Reason>,
}

/// One for each row of the ledger, in its order.
pub fn entries<'a>(books: &Books<'a>, schedule: &Schedule) -> Vec<Entry<'a>> {
    let (explainer, remitter) = (Explainer::new(books, schedule), Remitter::new(books, schedule));
    let mut scheduled = books.obligations.iter().zip(&schedule.payments).peekable();
    let entry = |(place, invoice): (usize, &'a OpenInvoice)| {
        let standing = books.standings[place];
        let credit_used =
            if standing == Standing::Payable { books.set_offs.total(place) } else { Decimal::ZERO };
        let credit_used = invoice.currency.round(credit_used);
        if let Some((obligation, payments)) =
            scheduled.next_if(|(obligation, _)| obligation.place == place)
        {
            let (action, reasons) =
                (Action::of(obligation, payments), explainer.paid(obligation, payments));
            let payments =
                payments.iter().copied().zip(remitter.lines(obligation, payments)).collect();
            return Entry { invoice, action, credit_used, payments, reasons };
        }
        let action = match standing {
            Standing::Payable | Standing::NothingOpen => Action::SettledByCredit,
            Standing::Credit => Action::CreditNote,
            Standing::InPayment => Action::InPayment,
            Standing::DirectDebit => Action::DirectDebit,
            Standing::Held(_) => Action::OnHold,
        };
        Entry {
            invoice,
            action,
            credit_used,
            payments: Vec::new(),
            reasons: explainer.unpaid(place),
        }
    };
    books.ledger.invoices.iter().enumerate().map(entry).collect()
}
