//! Reading the inputs, a table at a time, inside the caller's snapshot.

use anyhow::{Context, bail};
use chrono::{Datelike, Days, NaiveDate};
use itertools::Itertools;
use sqlx::{AssertSqlSafe, PgConnection};
use strum::IntoEnumIterator;

use super::relations::{Relations, Wire};
use super::scope::{Scope, Selection};
use super::{copy, ledger};
use crate::inputs::tables::{contracts, demand_history};
use crate::inputs::{
    Borrowing, Column, FeedEnd, HistoryCollector, Inputs, Kind, LONGEST_PERIOD_DAYS, LastPlan,
    Owner, RawRow, Table, VALUE_COLUMNS,
};
use crate::results::encoding::POSTGRES_EPOCH;
use crate::settings::Settings;

pub struct Reader<'a> {
    transaction: &'a mut PgConnection,
    relations: Relations,
    history_days: u32,
    pub borrowing: Borrowing,
}

impl<'a> Reader<'a> {
    /// Fails if the input schema lacks a required table or column.
    pub async fn open(
        transaction: &'a mut PgConnection,
        settings: &Settings,
    ) -> anyhow::Result<Self> {
        let relations = Relations::describe(transaction, &settings.input_schema).await?;
        if relations.has_zoned_times() {
            // A moment falls on the day that it is where the job runs, as the as-of date does.
            let zone =
                std::env::var("TZ").or_else(|_| iana_time_zone::get_timezone()).unwrap_or_default();
            let set_zone =
                "SELECT set_config('TimeZone', name, true) FROM pg_timezone_names WHERE name = $1";
            sqlx::query(set_zone)
                .bind(zone.trim_start_matches(':'))
                .execute(&mut *transaction)
                .await?;
        }
        Ok(Self {
            transaction,
            relations,
            history_days: settings.history_days,
            borrowing: Borrowing::FromLedger,
        })
    }

    pub async fn resolve(&mut self, selection: &Selection) -> anyhow::Result<Scope> {
        selection.resolve(self.transaction, &self.relations).await
    }

    /// The SKUs that a contract id has in the inputs.
    pub async fn skus_of(&mut self, contract_id: &str) -> anyhow::Result<Vec<String>> {
        self.relations.need_contracts()?;
        let contracts = self.relations.name(Table::Contracts);
        let query = format!(
            "SELECT DISTINCT coalesce(sku::text, '') FROM {contracts} WHERE contract_id::text = $1"
        );
        let skus: Vec<String> = sqlx::query_scalar(AssertSqlSafe(query))
            .bind(contract_id)
            .fetch_all(&mut *self.transaction)
            .await?;
        if skus.is_empty() {
            bail!("contracts has no row with contract_id {contract_id:?}; check its spelling");
        }
        Ok(skus)
    }

    pub async fn read(&mut self, scope: &Scope, as_of: NaiveDate) -> anyhow::Result<Inputs> {
        scope.declare(self.transaction).await?;
        let in_scope = scope.holds("coalesce(sku::text, '')");
        let contracts = self.relations.name(Table::Contracts);
        let own_ids = format!(
            "contract_id::text IN (SELECT contract_id::text FROM {contracts} WHERE {in_scope})"
        );
        let is_stray = format!(
            "NOT EXISTS (SELECT FROM {contracts} WHERE contract_id::text = input.contract_id::text)"
        );
        let is_whole = matches!(scope, Scope::All);

        let mut inputs = Inputs {
            warnings: self.relations.misspellings(),
            owners: scope.owners(self.transaction).await?,
            borrowing: self.borrowing,
            ..Inputs::default()
        };
        let [plans_skus, plans_ledger] =
            [Owner::Sku, Owner::Ledger].map(|owner| inputs.owners.contains(&owner));
        for table in Table::iter().filter(|&table| self.relations.has(table)) {
            let is_needed = match table {
                Table::DemandHistory => false,
                Table::Items | Table::Contracts | Table::PriceBreaks => plans_skus,
                Table::OpenInvoices | Table::CashForecast => {
                    plans_ledger || orders_need_the_ledger(&inputs)
                }
                _ => true,
            };
            if !is_needed {
                continue;
            }
            let select = self.relations.select_text(table);
            let query = match table {
                Table::Contracts => format!("{select} WHERE {in_scope}"),
                _ if table.column("sku").is_some() => {
                    format!("{select} WHERE {}", scope.holds("sku::text"))
                }
                Table::PriceBreaks if !is_whole => {
                    format!("{select} WHERE {own_ids} UNION ALL {select} WHERE {is_stray}")
                }
                _ => select,
            };
            inputs.records[table] = copy::records(self.transaction, &query)
                .await
                .with_context(|| format!("cannot read {table}"))?;
        }
        inputs.records.sort();
        let last_plan = ledger::summary(self.transaction).await?;
        inputs.last_plan =
            last_plan.map(|last| LastPlan { invoices_seen_on: last.invoices_seen_on });
        if !plans_skus || !self.relations.has(Table::Contracts) {
            return Ok(inputs);
        }
        if !is_whole {
            let query = format!(
                "{} WHERE {own_ids} AND NOT ({in_scope})",
                self.relations.select_text(Table::Contracts)
            );
            inputs.id_sharers = copy::records(self.transaction, &query).await?;
        }
        if self.relations.has(Table::DemandHistory) {
            self.read_history(scope, as_of, &mut inputs)
                .await
                .context("cannot read demand_history")?;
        }
        Ok(inputs)
    }

    async fn read_history(
        &mut self,
        scope: &Scope,
        as_of: NaiveDate,
        inputs: &mut Inputs,
    ) -> anyhow::Result<()> {
        let table = Table::DemandHistory;
        let (name, day) = (self.relations.name(table), self.relations.date(demand_history::day));
        let value = |&column: &Column| match column.kind {
            Kind::Date => (self.relations.date(column), Wire::Date),
            _ => self.relations.number(column),
        };
        let (values, wires): (Vec<String>, Vec<Wire>) = VALUE_COLUMNS.iter().map(value).unzip();
        let from = as_of - Days::new(self.history_days.into());

        let (period, _) = self.relations.number(demand_history::period_days);
        let end = format!(
            "{day} + CASE WHEN {period} BETWEEN 1 AND {LONGEST_PERIOD_DAYS} THEN ({period})::int ELSE 1 END"
        );
        let last = format!(
            "SELECT {day}, {end} FROM {name} WHERE {day} > '0001-01-01' AND {day} < $1 ORDER BY 2 DESC, 1 LIMIT 1"
        );
        let last = sqlx::query_as(AssertSqlSafe(last))
            .bind(as_of)
            .persistent(false)
            .fetch_optional(&mut *self.transaction)
            .await?;
        inputs.feed_end = last.map(|(day, end)| FeedEnd { day, end });

        let skus = inputs.records[Table::Contracts].iter().map(|row| row.cell(contracts::sku));
        let mut collector = HistoryCollector::new(skus, from.num_days_from_ce());
        // A row without a real day is read too, so that it is reported.
        let query = format!(
            "SELECT sku::text, {} FROM {name}
             WHERE {} AND ({day} >= '{from}' AND {day} < '{as_of}' OR isfinite({day}) IS NOT TRUE)",
            values.iter().format(", "),
            scope.holds("sku::text"),
        );
        copy::each_row(self.transaction, &query, |mut cells| {
            let Some(sku) = cells.next().flatten() else { return };
            let mut row = RawRow::default();
            for ((&column, cell), &wire) in VALUE_COLUMNS.iter().zip(cells).zip(&wires) {
                row[column] = cell.map(|bytes| decode_number(wire, bytes));
            }
            collector.push(sku, row);
        })
        .await?;
        inputs.histories = collector.finish();
        Ok(())
    }
}

/// For how often the company borrows, or for its currency. Those tables are read before the ledger's.
fn orders_need_the_ledger(Inputs { records, borrowing, .. }: &Inputs) -> bool {
    let may_forecast =
        *borrowing == Borrowing::FromLedger && !records[Table::CashBalances].is_empty();
    may_forecast || records[Table::FinancialConditions].is_empty()
}

fn decode_day(bytes: &[u8]) -> f64 {
    match bytes.try_into().map(i32::from_be_bytes) {
        Ok(i32::MAX | i32::MIN) | Err(_) => f64::NAN,
        Ok(days) => f64::from(days) + f64::from(POSTGRES_EPOCH),
    }
}

fn decode_number(wire: Wire, bytes: &[u8]) -> f64 {
    match wire {
        Wire::Integer => {
            bytes.try_into().map_or(f64::NAN, |bytes| i32::from_be_bytes(bytes).into())
        }
        Wire::Float => bytes.try_into().map_or(f64::NAN, f64::from_be_bytes),
        Wire::Numeric => copy::numeric(bytes),
        Wire::Date => decode_day(bytes),
    }
}
