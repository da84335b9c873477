//! What the planner has to say about the ledger and its cash.

use chrono::NaiveDate;
use foldhash::HashSet;
use itertools::Itertools;

use super::books::Books;
use super::doubt::Doubt;
use super::invoice::OpenInvoice;
use super::outgoings::collection;
use super::screening::{HeldFor, Standing};
use super::totals::Shortage;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum LedgerCaution {
    #[error("{0}")]
    CashShort(Shortage),
    #[error(
        "it has the supplier, amount and reference of invoice {original:?}, so it is held; \
         cancel one, or set confirmed if both are real"
    )]
    PossibleDuplicate { original: String },
    #[error(
        "it has the supplier, amount and reference of invoice {original:?}, and the money for both \
         leaves without the payment run; stop one or ask for it back, or set confirmed if both are real"
    )]
    PossibleDoublePayment { original: String },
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
    shortage: Option<Shortage>,
) -> Vec<(Option<&'a OpenInvoice>, LedgerCaution)> {
    let Books { company, ledger, .. } = *books;
    let passed =
        |since| Some(company.calendar.first_from(since)).filter(|&day| day < company.as_of);
    let general = [
        shortage.map(LedgerCaution::CashShort),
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
    let of_invoice = |(place, invoice): (usize, &'a OpenInvoice)| {
        let caution = match books.standings[place] {
            Standing::Held(HeldFor::DuplicateOf(original)) => LedgerCaution::PossibleDuplicate {
                original: ledger.key_at(original).id.to_string(),
            },
            Standing::Credit => {
                let left = Some(-invoice.open_amount - books.set_offs.total(place))
                    .filter(|left| !left.is_zero())?;
                LedgerCaution::UnusedCredit { amount: invoice.currency.worded(left).to_string() }
            }
            Standing::InPayment | Standing::DirectDebit
                if !invoice.confirmed && !invoice.is_credit_note() =>
            {
                let original = ledger.key_at(*books.originals.get(&place)?).id.to_string();
                LedgerCaution::PossibleDoublePayment { original }
            }
            _ => return None,
        };
        Some((Some(invoice), caution))
    };
    let collected = ledger.invoices.iter().zip(&books.standings).filter(|&(invoice, &standing)| {
        standing == Standing::DirectDebit
            && !invoice.is_credit_note()
            && invoice.is_held_on(collection(invoice, company.as_of).0.max(company.as_of))
    });
    let collected = collected.map(|(invoice, _)| (Some(invoice), LedgerCaution::HeldDirectDebit));
    // What is not ours to pay needs no second look, and instalments share their row's doubts.
    let ours = ledger.invoices.iter().zip(&books.standings).filter(|(invoice, standing)| {
        !invoice.doubts.is_empty()
            && matches!(
                standing,
                Standing::Payable | Standing::Credit | Standing::Held(HeldFor::Doubt)
            )
    });
    let doubts = ours
        .flat_map(|(invoice, _)| invoice.doubts.iter().map(move |doubt| (invoice, doubt)))
        .unique_by(|(invoice, doubt)| (&invoice.row.key, doubt.fact()))
        .map(|(invoice, doubt)| (Some(invoice), LedgerCaution::Doubt(doubt.clone())));
    let general = general.into_iter().flatten().map(|caution| (None, caution));
    general
        .chain(ledger.invoices.iter().enumerate().filter_map(of_invoice))
        .chain(doubts)
        .chain(collected)
        .chain(unapplied_prepayments(books))
        .collect()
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
