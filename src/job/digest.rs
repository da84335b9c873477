//! Planning every SKU on all cores, in batches that are written while the next is planned.

use std::panic::{AssertUnwindSafe, catch_unwind};

use chrono::NaiveDate;
use itertools::Itertools;
use rayon::prelude::*;
use tokio::sync::mpsc::Sender;

use super::changes;
use super::tally::Tally;
use crate::inputs::{Catalog, Inputs, SkuInputs};
use crate::planner::money::Currency;
use crate::problem::{Code, Finding, Problem};
use crate::progress;
use crate::results::figures::{Change, Outcome};
use crate::results::sku::ResultRows;
use crate::settings::Settings;
use crate::store::published::Published;
use crate::store::runs::RunId;

/// Enough SKUs to keep the cores and the COPY busy, and few enough to take little memory.
const BATCH_SKUS: usize = 2048;

pub struct Planning {
    pub inputs: Inputs,
    /// `None` before the first result: advice is then not a change of anything.
    pub published: Option<Published>,
    pub as_of: NaiveDate,
    pub settings: Settings,
    pub has_general_findings: bool,
    /// `None` for a dry run, which keeps its findings instead of rows to write.
    pub run_id: Option<RunId>,
}

#[derive(Debug, Default)]
pub struct Batch {
    pub tally: Tally,
    pub rows: ResultRows,
    pub changes: Vec<Change>,
    pub problems: Vec<Problem>,
}

impl Batch {
    pub fn join(mut self, other: Self) -> Self {
        self.tally.add(other.tally);
        self.rows.append(other.rows);
        self.changes.extend(other.changes);
        self.problems.extend(other.problems);
        self
    }
}

impl Planning {
    /// Sends the batches in the order of their SKUs, until nobody is listening. Returns the
    /// reporting currency.
    pub fn run(&self, batches: &Sender<Batch>) -> anyhow::Result<Currency> {
        let catalog = Catalog::new(&self.inputs, self.as_of, &self.settings)?;
        let general = self.has_general_findings.then_some("");
        let published = self.published.iter().flat_map(Published::skus);
        let skus = general
            .into_iter()
            .merge(catalog.contracts.keys().copied())
            .merge(published)
            .dedup()
            .collect_vec();

        let bar = progress::bar("Planning".to_owned(), skus.len() as u64);
        for skus in skus.chunks(BATCH_SKUS) {
            let batch = skus
                .par_iter()
                .map(|sku| self.plan(&catalog, sku))
                .reduce(Batch::default, Batch::join);
            if batches.blocking_send(batch).is_err() {
                break;
            }
            bar.inc(skus.len() as u64);
        }
        Ok(catalog.company.currency)
    }

    fn plan(&self, catalog: &Catalog, sku: &str) -> Batch {
        catch_fault(
            || self.batch(catalog, sku, catalog.sku(sku)),
            |fault| self.batch(catalog, sku, catalog.failed(sku, fault)),
        )
    }

    fn batch(&self, catalog: &Catalog, sku: &str, mut inputs: SkuInputs) -> Batch {
        if sku.is_empty() {
            inputs
                .problems
                .extend(catalog.warnings.iter().map(|warning| warning.clone().about("", "", None)));
        }
        let outcome = Outcome::plan(catalog, sku, &inputs);
        let before = self.published.as_ref().map(|published| published.of(sku));
        let changes = before
            .as_ref()
            .map(|before| changes::between(before, &outcome, self.settings.min_change_share))
            .unwrap_or_default();
        let contracts = catalog.contracts.get(sku).map_or(0, Vec::len);
        let tally = Tally::of(&outcome, contracts, &before.unwrap_or_default(), changes.len());
        match self.run_id {
            Some(run_id) => Batch {
                tally,
                rows: ResultRows::of(run_id, &catalog.company, &outcome, &changes),
                ..Batch::default()
            },
            None => Batch { tally, changes, problems: outcome.problems, ..Batch::default() },
        }
    }
}

/// A fault of ours in planning one SKU becomes that SKU's problem, and the others still get advice.
fn catch_fault<T>(plan: impl FnOnce() -> T, instead: impl FnOnce(&Finding) -> T) -> T {
    catch_unwind(AssertUnwindSafe(plan)).unwrap_or_else(|panic| {
        let text = panic
            .downcast_ref::<String>()
            .map(String::as_str)
            .or_else(|| panic.downcast_ref::<&str>().copied());
        let message = format!(
            "paycycle failed while planning this SKU ({}); please report it, with the SKU's inputs",
            text.unwrap_or("no reason given")
        );
        instead(&Finding::error(Code::InternalError, message))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inputs::{Record, Table};

    fn record(table: Table, cells: &[&str]) -> Record {
        Record::new(cells.iter().copied().pad_using(table.columns().len(), |_| ""))
    }

    #[test]
    fn a_fault_in_planning_a_sku_becomes_an_error_on_each_of_its_contracts() {
        let mut inputs = Inputs::default();
        inputs.records[Table::FinancialConditions]
            .push(record(Table::FinancialConditions, &["2020-01-01", "EUR", "0", "0"]));
        inputs.records[Table::Contracts].extend(
            ["C1", "C2"].map(|id| record(Table::Contracts, &[id, "A", "S", "T", "1", "1"])),
        );
        let as_of = "2025-01-01".parse().unwrap();
        let planning = Planning {
            inputs,
            published: None,
            as_of,
            settings: Settings::default(),
            has_general_findings: true,
            run_id: None,
        };
        let catalog = Catalog::new(&planning.inputs, as_of, &planning.settings).unwrap();

        let batch = catch_fault(
            || panic!("an impossible state"),
            |fault| planning.batch(&catalog, "A", catalog.failed("A", fault)),
        );

        assert_eq!((batch.tally.recommendations, batch.tally.errors), (0, 2));
        assert_eq!(batch.problems[1].contract_id.as_deref(), Some("C2"));
        assert!(batch.problems[1].finding.message.contains("an impossible state"));
    }
}
