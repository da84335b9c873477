//! The rows that a plan leaves for later ones.

use std::sync::Arc;

use chrono::NaiveDate;
use rust_decimal::Decimal;
use sqlx::FromRow;

use super::encoding::{NamedCells, columns};
use super::{ResultRows, ResultTable};
use crate::pipeline::LedgerOutcome;
use crate::planner::business::company::Company;
use crate::planner::payments::{
    Carried, Change, Hold, InvoiceKey, Particulars, Settlement, Sighting, StatedDates, settlements,
};
use crate::planner::units::money::Currency;

columns! {
    /// The columns that every table of the memory starts with.
    #[derive(FromRow)]
    pub struct BillRow {
        pub supplier_id: Arc<str>,
        pub invoice_id: Arc<str>,
        pub instalment_no: i32,
        pub states_instalment_no: bool,
        pub reference: Option<Arc<str>>,
        pub currency: String,
        pub open_amount: Decimal,
        pub invoice_amount: Option<Decimal>,
        pub invoice_on: Option<NaiveDate>,
        pub due_on: Option<NaiveDate>,
    }
}

impl BillRow {
    fn of(row: &Particulars) -> Self {
        Self {
            supplier_id: row.key.supplier_id.clone(),
            invoice_id: row.key.id.clone(),
            instalment_no: row.key.instalment_no.cast_signed(),
            states_instalment_no: row.states_instalment_no,
            reference: row.reference.clone(),
            currency: row.currency.to_string(),
            open_amount: row.open_amount,
            invoice_amount: row.invoice_amount,
            invoice_on: row.dates.invoice_on,
            due_on: row.dates.due_on,
        }
    }

    /// `None` if its currency is none, which we never write.
    pub fn into_particulars(self) -> Option<Arc<Particulars>> {
        let Self { supplier_id, invoice_id: id, invoice_on, due_on, .. } = self;
        Some(Arc::new(Particulars {
            key: InvoiceKey { id, instalment_no: self.instalment_no.cast_unsigned(), supplier_id },
            states_instalment_no: self.states_instalment_no,
            reference: self.reference,
            currency: Currency::new(&self.currency)?,
            open_amount: self.open_amount,
            invoice_amount: self.invoice_amount,
            dates: StatedDates { invoice_on, due_on },
        }))
    }
}

columns! {
    #[derive(FromRow)]
    pub struct SightingRow {
        pub supplier_name: Option<Arc<str>>,
        pub payee_id: Option<Arc<str>>,
        pub billed: Decimal,
        pub on_hold: bool,
        pub hold_until: Option<NaiveDate>,
        pub first_seen_on: NaiveDate,
        pub planned_on: Option<NaiveDate>,
        pub advised_on: Option<NaiveDate>,
        pub discount: Decimal,
        pub is_copy: bool,
        pub confirmed_on: Option<NaiveDate>,
        pub release_no: Option<i64>,
        pub change: Option<String>,
        pub change_said_until: Option<NaiveDate>,
    }
}

impl SightingRow {
    fn of(sighting: Sighting) -> Self {
        let (change, change_said_until) =
            sighting.change.map(|change| (change.fact, change.said_until)).unzip();
        Self {
            supplier_name: sighting.supplier_name,
            payee_id: sighting.payee_id,
            billed: sighting.billed,
            on_hold: sighting.hold.is_some(),
            hold_until: sighting.hold.and_then(Hold::end),
            first_seen_on: sighting.first_seen_on,
            planned_on: sighting.planned_on,
            advised_on: sighting.advised_on,
            discount: sighting.discount,
            is_copy: sighting.is_copy,
            confirmed_on: sighting.confirmed_on,
            release_no: sighting.release_no,
            change,
            change_said_until,
        }
    }

    pub fn into_sighting(self, row: Arc<Particulars>) -> Sighting {
        let change = self.change.zip(self.change_said_until);
        Sighting {
            row,
            supplier_name: self.supplier_name,
            payee_id: self.payee_id,
            hold: self.on_hold.then_some(Hold::ending(self.hold_until)),
            billed: self.billed,
            first_seen_on: self.first_seen_on,
            planned_on: self.planned_on,
            advised_on: self.advised_on,
            discount: self.discount,
            is_copy: self.is_copy,
            confirmed_on: self.confirmed_on,
            release_no: self.release_no,
            change: change.map(|(fact, said_until)| Change { fact, said_until }),
        }
    }
}

columns! {
    #[derive(FromRow)]
    pub struct SettlementRow {
        pub pay_on: NaiveDate,
        pub settles: Decimal,
        pub owed: Decimal,
        pub billed: Decimal,
        pub cash: Decimal,
    }
}

impl SettlementRow {
    fn of(&Settlement { pay_on, settles, owed, billed, cash, .. }: &Settlement) -> Self {
        Self { pay_on, settles, owed, billed, cash }
    }

    pub fn into_settlement(self, row: Arc<Particulars>) -> Settlement {
        let Self { pay_on, settles, owed, billed, cash } = self;
        Settlement { row, pay_on, settles, owed, billed, cash }
    }
}

impl ResultRows {
    pub(super) fn push_memory(
        &mut self,
        run: &NamedCells,
        company: &Company,
        LedgerOutcome { plan, roll, .. }: &LedgerOutcome,
    ) {
        let settlements = settlements(&plan.entries, &roll.sightings, company.currency);
        for Carried { line, invoice, amount, settlement } in &settlements {
            let payment: &NamedCells = &[
                ("supplier_name", &invoice.supplier_name),
                ("payee_id", &line.entry.invoice.payee_id),
                ("transfer_no", &line.transfer_no().cast_signed()),
                ("paid_with", &line.entry.invoice.key.id),
                ("paid_instalment_no", &invoice.key.instalment_no.cast_signed()),
                ("amount", amount),
            ];
            let (bill, settlement) = (BillRow::of(&settlement.row), SettlementRow::of(settlement));
            self.push(ResultTable::Settlement, &[run, &bill.cells(), &settlement.cells(), payment]);
        }
        let mut push = |table, sighting: Sighting, more: &NamedCells| {
            let (bill, sighting) = (BillRow::of(&sighting.row), SightingRow::of(sighting));
            self.push(table, &[run, &bill.cells(), &sighting.cells(), more]);
        };
        for sighting in roll.planned(&plan.entries, &settlements, company.as_of) {
            push(ResultTable::Sighting, sighting, &[]);
        }
        for gone in &roll.departures {
            let days: &NamedCells = &[("left_on", &gone.left_on), ("paid_on", &gone.paid_on)];
            push(ResultTable::Departure, gone.last_seen.clone(), days);
        }
    }
}
