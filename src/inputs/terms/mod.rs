//! Credit terms, from their four tables or from the text in which they are printed.

pub mod text;
pub mod wording;

use std::sync::Arc;

use rust_decimal::Decimal;

use self::text::{InvoiceDates, Reading, Refusal};
use super::record::{Checked, Fields, Record, Records, duplicate, set};
use super::tables::{
    Column, Table, credit_discounts, credit_instalments, credit_interest, credit_terms,
};
use crate::planner::business::terms::{
    Agreement, CreditTerms, Discount, DueDates, DueRule, Instalment, InterestTier, LateTerms,
    Printed,
};
use crate::problem::{Code, Finding};

/// In the order in which their rows are hashed.
pub const TABLES: [Table; 4] =
    [Table::CreditTerms, Table::CreditDiscounts, Table::CreditInterest, Table::CreditInstalments];

const MOST_DISCOUNTS: usize = 50;
const MOST_INSTALMENTS: usize = 120;
const MOST_TIERS: usize = 100;

/// The columns that say when an invoice is due. A text says that in their place.
pub(super) const DATE_COLUMNS: [Column; 8] = [
    credit_terms::net_days,
    credit_terms::net_months,
    credit_terms::due_rule,
    credit_terms::extra_months,
    credit_terms::cutoff_day,
    credit_terms::due_day,
    credit_terms::second_due_day,
    credit_terms::discount_from,
];

/// `user` is what names the terms: a "contract" or an "invoice".
pub fn terms(records: &Records, id: &str, user: &str) -> Checked<Arc<CreditTerms>> {
    let (agreement, late, printed) = match records.with_id(Table::CreditTerms, id) {
        [] => from_id(records, id, user).map_err(|error| vec![error])?,
        [row] => from_rows(records, row)?,
        several => return Err(vec![duplicate(Table::CreditTerms, &several[0], several.len())]),
    };
    let terms =
        CreditTerms::new(id.to_owned(), agreement, late).map_err(|error| vec![error.into()])?;
    Ok(Arc::new(CreditTerms { printed, ..terms }))
}

/// Terms that [`terms`] refuses, if their text can be read on an invoice with these dates. With
/// them comes the amount that their discounts are on, if they state one.
pub fn on_invoice(
    records: &Records,
    id: &str,
    dates: InvoiceDates,
) -> Option<(Arc<CreditTerms>, Option<Decimal>)> {
    let text = text_in_use(records, id).filter(|text| text::read(text).is_err())?;
    let (reading, base) = text::read_on_invoice(text, dates)?;
    let is_id = records.with_id(Table::CreditTerms, id).is_empty();
    let printed = Some(Printed { text: text.to_owned(), reading: reading.to_string(), is_id });
    let terms = CreditTerms::new(id.to_owned(), reading.agreement, LateTerms::default()).ok()?;
    Some((Arc::new(CreditTerms { printed, ..terms }), base))
}

/// Whether their id or their text says so, even if their dates come from elsewhere.
pub fn are_direct_debit(records: &Records, id: &str) -> bool {
    let texts = records.with_id(Table::CreditTerms, id).iter();
    texts.map(|row| row.cell(credit_terms::terms_text)).chain([id]).any(text::says_direct_debit)
}

type Stated = (Agreement, LateTerms, Option<Printed>);

fn from_id(records: &Records, id: &str, user: &str) -> Result<Stated, Finding> {
    let missing = format!("credit_terms has no row with terms_id {id:?}");
    let unknown = |more| {
        Finding::error(
            Code::UnknownTerms,
            format!("{missing}{more}; add it, or correct the {user}"),
        )
    };
    let Some(text) = text_in_use(records, id) else { return Err(unknown(String::new())) };
    match text::read(text) {
        Ok(reading) => {
            let printed =
                Printed { text: id.to_owned(), reading: reading.to_string(), is_id: true };
            Ok((reading.agreement, LateTerms::default(), Some(printed)))
        }
        Err(refusal @ Refusal::Unreadable(_)) => {
            Err(unknown(format!(", and the id itself {refusal}")))
        }
        Err(refusal) => {
            let message = format!(
                "{missing}, and the id itself {refusal}. Add a row with the columns that are meant"
            );
            Err(Finding::error(refusal.code(), message))
        }
    }
}

fn from_rows(records: &Records, row: &Record) -> Checked<Stated> {
    let rows = |table| records.with_id(table, row.id());
    let mut fields = Fields::new(Table::CreditTerms, row);
    let dates = dates(&mut fields);
    let discounts = fields.need(discounts(rows(Table::CreditDiscounts))).unwrap_or_default();
    let instalments = fields.need(instalments(rows(Table::CreditInstalments))).unwrap_or_default();
    let late = late(&mut fields, rows(Table::CreditInterest));
    let in_columns = Agreement { dates, discounts, instalments };
    let stated = match text_in_use(records, row.id()) {
        Some(text) => from_text(&mut fields, text, in_columns).map(|reading| {
            let printed =
                Printed { text: text.to_owned(), reading: reading.to_string(), is_id: false };
            (reading.agreement, late, Some(printed))
        }),
        None if states_due_date(records, row) => Some((in_columns, late, None)),
        None => {
            let fact = "net_days is empty; fill it in, or give net_months, terms_text or rows in credit_instalments";
            fields.reject(Code::MissingValue, fact);
            None
        }
    };
    fields.finish(stated)
}

/// Rows in `credit_discounts` take the place of the text's discounts. Any other column that the
/// row has must say what the text says.
fn from_text(fields: &mut Fields, text: &str, in_columns: Agreement) -> Option<Reading> {
    let refuse = |refusal: Refusal| {
        let remedy = match refusal {
            Refusal::Ambiguous { .. } => ". Fill in the columns that are meant",
            Refusal::Unreadable(_) => "; reword it, or fill in net_days and the other columns",
        };
        fields.reject(refusal.code(), format_args!("terms_text {text:?} {refusal}{remedy}"));
    };
    let mut reading = text::read(text).map_err(refuse).ok()?;
    let (own, read) = (in_columns.dates, reading.agreement.dates);
    let both = DueDates {
        rule: if own.rule == DueRule::Days { read.rule } else { own.rule },
        extra_months: own.extra_months,
        cutoff_day: own.cutoff_day,
        due_day: own.due_day.or(read.due_day),
        second_due_day: own.second_due_day.or(read.second_due_day),
        discount_from: own.discount_from.or(read.discount_from),
        ..read
    };
    if both.months_to_discount() != read.months_to_discount()
        || (DueDates { discount_from: read.discount_from, ..both }) != read
    {
        let fact = format!(
            "terms_text {text:?} is read as {reading}, but the row's other columns change that; fill in net_days too, or clear them"
        );
        fields.reject(Code::InvalidValue, fact);
    }
    if !in_columns.discounts.is_empty() {
        reading.agreement.discounts = in_columns.discounts;
    }
    Some(reading)
}

/// The text that these terms are to be read from, if any: that of a row with no due date in its
/// columns, or an id that is in none of the tables.
pub(super) fn text_in_use<'a>(records: &'a Records, id: &'a str) -> Option<&'a str> {
    let text = match records.with_id(Table::CreditTerms, id) {
        [row] if !states_due_date(records, row) => row.cell(credit_terms::terms_text),
        _ if TABLES.iter().all(|&table| records.with_id(table, id).is_empty()) => id,
        _ => return None,
    };
    (!text.trim().is_empty()).then_some(text)
}

fn states_due_date(records: &Records, row: &Record) -> bool {
    let is_stated = |column| !row.cell(column).trim().is_empty();
    is_stated(credit_terms::net_days)
        || is_stated(credit_terms::net_months)
        || !records.with_id(Table::CreditInstalments, row.id()).is_empty()
}

/// How each of these terms that is read from text is read.
pub fn readings(records: &Records, ids: &[String]) -> Vec<Printed> {
    let read = ids.iter().filter(|id| text_in_use(records, id).is_some());
    read.filter_map(|id| terms(records, id, "row").ok()?.printed.clone()).collect()
}

impl Refusal {
    pub fn code(&self) -> Code {
        match self {
            Self::Ambiguous { .. } => Code::AmbiguousTerms,
            Self::Unreadable(_) => Code::UnreadableTerms,
        }
    }
}

fn dates(fields: &mut Fields) -> DueDates {
    DueDates {
        rule: fields.choice(credit_terms::due_rule).unwrap_or_default(),
        net_months: fields.whole(credit_terms::net_months).unwrap_or(0),
        net_days: fields.whole(credit_terms::net_days).unwrap_or(0),
        extra_months: fields.whole(credit_terms::extra_months).unwrap_or(0),
        cutoff_day: fields.whole(credit_terms::cutoff_day),
        due_day: fields.whole(credit_terms::due_day),
        second_due_day: fields.whole(credit_terms::second_due_day),
        discount_from: fields.choice(credit_terms::discount_from),
    }
}

fn discounts(rows: &[Record]) -> Checked<Vec<Discount>> {
    set(Table::CreditDiscounts, rows, MOST_DISCOUNTS, |fields| {
        let (within_days, share) = fields
            .whole(credit_discounts::within_days)
            .zip(fields.decimal(credit_discounts::discount_share))?;
        Some((within_days, Discount { within_days, share }))
    })
}

fn instalments(rows: &[Record]) -> Checked<Vec<Instalment>> {
    set(Table::CreditInstalments, rows, MOST_INSTALMENTS, |fields| {
        let number = fields.whole(credit_instalments::instalment_no);
        let share = fields.decimal(credit_instalments::share);
        let net_months = fields.whole(credit_instalments::net_months).unwrap_or(0);
        let net_days = fields.whole(credit_instalments::net_days).unwrap_or(0);
        let counts_from = fields.choice(credit_instalments::counts_from).unwrap_or_default();
        let (number, share) = number.zip(share)?;
        Some((number, Instalment { number, share, net_months, net_days, counts_from }))
    })
}

fn late(fields: &mut Fields, tiers: &[Record]) -> LateTerms {
    let tiers = set(Table::CreditInterest, tiers, MOST_TIERS, |fields| {
        let (days_late, annual_rate) = fields
            .whole(credit_interest::days_late)
            .zip(fields.decimal(credit_interest::annual_rate))?;
        Some((days_late, InterestTier { days_late, annual_rate }))
    });
    LateTerms {
        tiers: fields.need(tiers).unwrap_or_default(),
        max_days_late: fields.whole(credit_terms::max_days_late).unwrap_or(0),
        fee: fields.decimal(credit_terms::late_fee).unwrap_or_default(),
        partial_payments: fields.flag(credit_terms::partial_payments).unwrap_or(true),
        days_per_year: fields.whole(credit_terms::days_per_year).unwrap_or(365),
    }
}

/// What there is to warn of in sound terms.
pub fn warnings(terms: &CreditTerms) -> impl Iterator<Item = Finding> {
    let CreditTerms { id, dates, instalments, penalty, .. } = terms;
    let own_days = (dates.net_months, dates.net_days);
    let has_unused_cutoff = dates.cutoff_day.is_some() && dates.months_to_discount().is_none();
    let unused = [
        (
            dates.rule == DueRule::Days && (dates.extra_months > 0 || has_unused_cutoff),
            "extra_months and cutoff_day have no effect under due_rule days; choose a month-end rule, or clear them",
        ),
        (
            own_days != (0, 0)
                && !instalments.is_empty()
                && instalments.iter().all(|one| (one.net_months, one.net_days) != own_days),
            "its net_days and net_months have no effect, since each instalment has its own; state them in credit_instalments, or clear them",
        ),
        (
            penalty.max_days_late > 0 && !instalments.is_empty(),
            "max_days_late has no effect, since instalments are always planned on time; clear it",
        ),
    ];
    let unused = unused.into_iter().filter(|&(is_unused, _)| is_unused).map(move |(_, fact)| {
        Finding::warning(Code::UnusedValue, format!("credit_terms, terms_id {id:?}: {fact}"))
    });
    let read_from_id = terms.printed.iter().filter(|printed| printed.is_id).map(move |Printed { reading, .. }| {
        let message = format!(
            "terms_id {id:?} is not in credit_terms, so it is read as text: {reading}. Add a row to confirm or correct that"
        );
        Finding::warning(Code::TermsReadFromId, message)
    });
    unused.chain(read_from_id)
}
