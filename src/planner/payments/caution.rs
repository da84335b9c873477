//! What the planner has to say about the ledger and its cash.

use chrono::NaiveDate;
use foldhash::HashSet;
use itertools::Itertools;

use super::action::Action;
use super::books::Books;
use super::doubt::{Doubt, Twin};
use super::entry::Entry;
use super::invoice::OpenInvoice;
use super::outgoings::collection;
use super::screening::{HeldFor, Standing};
use super::shortage::{KeptBack, Shortage};
use super::transit::Transit;
use super::with_orders::Excess;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum LedgerCaution {
    #[error("{0}")]
    CashShort(Shortage),
    #[error("{0}")]
    ReceiptMargin(KeptBack),
    #[error("{0}")]
    OrdersExceedCash(Excess),
    #[error("it is promised by {by}, but {why}; tell the supplier, or {remedy}")]
    PromiseNotKept { by: NaiveDate, why: String, remedy: &'static str },
    #[error(
        "the last row of cash_forecast is for {day}, so the plan knows of no payroll or other \
         outflow, and may spend the whole balance; bring the forecast up to date"
    )]
    ForecastRunOut { day: NaiveDate },
    #[error(
        "it has the supplier, amount and reference of {0}, and its money leaves without the payment \
         run; stop one or ask for it back, or set confirmed if both are real"
    )]
    PossibleDoublePayment(Twin),
    #[error(
        "it is on hold, but it is a direct debit, so the supplier will collect it all the same; ask \
         the supplier or your bank to stop it, and then clear direct_debit"
    )]
    HeldDirectDebit,
    #[error("{0}")]
    Doubt(Doubt),
    #[error(
        "{amount} of this credit note is left, with no invoice to set it against; ask for a \
         refund, or leave it for the next invoice"
    )]
    UnusedCredit { amount: String },
    #[error(
        "its {amount} is not set against anything, while other invoices of its supplier are paid; \
         if it is money paid ahead for one of them, lift its hold or flag, and name that one in applies_to"
    )]
    UnappliedPrepayment { amount: String },
    #[error(
        "open_invoices was exported on {extracted_on}, and the payment day {paid_on} has passed \
         since, so some may be paid already; export the ledger again"
    )]
    StaleLedger { extracted_on: NaiveDate, paid_on: NaiveDate },
    #[error(
        "the latest row of cash_balances is for {day}, and the payment day {paid_on} has passed \
         since, so the cash may be less; add today's balance"
    )]
    StaleCashBalance { day: NaiveDate, paid_on: NaiveDate },
    #[error(
        "the latest row of cash_balances is for {day}, and cash_forecast has {amount} for the days \
         since, which is not counted because they are past; add today's balance"
    )]
    FlowsSinceBalance { day: NaiveDate, amount: String },
    #[error(
        "cash_balances has no row on or before the as-of date, so the plan assumes that there is \
         always enough cash; add today's balance"
    )]
    NoCashBalance,
}

/// Each is about one invoice, or about the ledger.
pub fn cautions<'a>(
    books: &Books<'a>,
    entries: &[Entry<'a>],
    shortage: Option<Shortage>,
    kept_back: Option<&KeptBack>,
) -> Vec<(Option<&'a OpenInvoice>, LedgerCaution)> {
    let Books { company, ledger, .. } = *books;
    let passed =
        |since| Some(company.calendar.first_from(since)).filter(|&day| day < company.as_of);
    let general = [
        shortage.map(LedgerCaution::CashShort),
        kept_back.filter(|kept| kept.is_overdue).cloned().map(LedgerCaution::ReceiptMargin),
        ledger
            .cash
            .balance
            .and(ledger.cash.forecast_ended_on)
            .map(|day| LedgerCaution::ForecastRunOut { day }),
        ledger.extracted_on.and_then(|extracted_on| {
            Some(LedgerCaution::StaleLedger { extracted_on, paid_on: passed(extracted_on)? })
        }),
        match ledger.cash.balance {
            Some(balance) => passed(balance.day)
                .map(|paid_on| LedgerCaution::StaleCashBalance { day: balance.day, paid_on })
                .or_else(|| {
                    let amount = company.currency.worded(ledger.cash.missed_flows).to_string();
                    (!ledger.cash.missed_flows.is_zero())
                        .then_some(LedgerCaution::FlowsSinceBalance { day: balance.day, amount })
                }),
            None => (!ledger.invoices.is_empty()).then_some(LedgerCaution::NoCashBalance),
        },
    ];
    let unused =
        books.standings.iter().positions(|&one| one == Standing::Credit).filter_map(|place| {
            let note = &ledger.invoices[place];
            let left =
                Some(-note.owed() - books.set_offs.total(place)).filter(|left| !left.is_zero())?;
            let amount = note.currency.worded(left).to_string();
            Some((Some(note), LedgerCaution::UnusedCredit { amount }))
        });
    let collected = ledger.invoices.iter().zip(&books.standings).filter(|&(invoice, &standing)| {
        standing == Standing::DirectDebit
            && !invoice.is_credit_note()
            && invoice.is_held_on(collection(invoice, company.as_of).0.max(company.as_of))
    });
    let collected = collected.map(|(invoice, _)| (Some(invoice), LedgerCaution::HeldDirectDebit));
    let doubts = ledger.invoices.iter().zip(&books.standings).flat_map(|(invoice, &standing)| {
        let said = invoice.doubts.iter().filter_map(move |doubt| said(doubt, invoice, standing));
        said.map(move |caution| (invoice, caution))
    });
    // Instalments share their row's doubts.
    let doubts = doubts
        .unique_by(|(invoice, caution)| (&invoice.row.key, caution.to_string()))
        .map(|(invoice, caution)| (Some(invoice), caution));
    let general = general.into_iter().flatten().map(|caution| (None, caution));
    general
        .chain(unused)
        .chain(doubts)
        .chain(collected)
        .chain(
            entries
                .iter()
                .filter_map(|entry| Some((Some(entry.invoice), broken_promise(books, entry)?))),
        )
        .chain(unapplied_prepayments(books))
        .collect()
}

/// One whose day has passed is paid at the first chance, and needs no word.
fn broken_promise(
    books: &Books,
    Entry { invoice, payments, action, .. }: &Entry,
) -> Option<LedgerCaution> {
    let (by, company) = (invoice.pay_by?, books.company);
    let last_day = Transit(company).send_by(by).max(company.calendar.first_from(company.as_of));
    let pay_on = payments.last().map(|payment| payment.pay_on).filter(|&day| day > last_day);
    let (why, remedy) = match (action, pay_on) {
        (Action::Defer, Some(day)) => (format!("the cash is not there until {day}"), "find more"),
        (Action::OnHold, _) | (_, Some(_)) => ("it is held".to_owned(), "lift the hold"),
        _ => return None,
    };
    Some(LedgerCaution::PromiseNotKept { by, why, remedy })
}

/// What is not ours to pay needs no second look, unless its money may be lost all the same.
fn said(doubt: &Doubt, invoice: &OpenInvoice, standing: Standing) -> Option<LedgerCaution> {
    match (doubt, standing) {
        (Doubt::Copy { twin }, Standing::Sent | Standing::InPayment | Standing::DirectDebit) => {
            (!invoice.is_credit_note()).then(|| LedgerCaution::PossibleDoublePayment(twin.clone()))
        }
        (Doubt::AdvisedButOpen { .. }, Standing::Held(_)) => None,
        (Doubt::SentButOpen { .. }, _)
        | (Doubt::ProbablyLeft { .. }, Standing::InPayment | Standing::DirectDebit)
        | (Doubt::DiscountLeftOpen { .. }, Standing::Sent)
        | (_, Standing::Payable | Standing::Credit | Standing::Held(HeldFor::Doubt)) => {
            Some(LedgerCaution::Doubt(doubt.clone()))
        }
        _ => None,
    }
}

/// Negative rows that nothing uses, of suppliers that get a payment.
fn unapplied_prepayments<'a>(books: &Books<'a>) -> Vec<(Option<&'a OpenInvoice>, LedgerCaution)> {
    let rows = || books.ledger.invoices.iter().zip(&books.standings);
    let leaves =
        |standing: &Standing| matches!(standing, Standing::InPayment | Standing::DirectDebit);
    let paid: HashSet<_> =
        books.obligations.iter().map(|one| &one.invoice.key.supplier_id).collect();
    let leaving = rows().filter(|(one, standing)| leaves(standing) && !one.is_credit_note());
    let leaving: HashSet<_> = leaving.map(|(one, _)| one.supplier_account()).collect();
    let unapplied = rows().filter(|&(one, standing)| {
        let is_idle = *standing == Standing::Held(HeldFor::Release)
            || (leaves(standing) && !leaving.contains(&one.supplier_account()));
        one.is_credit_note() && is_idle && paid.contains(&one.key.supplier_id)
    });
    let caution = |(one, _): (&'a OpenInvoice, _)| {
        let amount = one.currency.worded(-one.open_amount).to_string();
        (Some(one), LedgerCaution::UnappliedPrepayment { amount })
    };
    unapplied.map(caution).collect()
}
