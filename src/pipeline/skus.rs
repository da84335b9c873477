//! The stage that plans each SKU by itself.

use std::sync::Arc;

use itertools::Itertools;
use rayon::prelude::*;
use tokio::sync::mpsc;
use tokio::task::JoinHandle;

use super::{Digest, Outcome, catch_fault};
use crate::inputs::{Catalog, SkuInputs};
use crate::planner::contract::Contract;
use crate::planner::demand::Demand;
use crate::planner::money::{LARGEST_FIGURE, to_decimal};
use crate::planner::next_order::NextOrder;
use crate::planner::{self, Recommendation};
use crate::problem::{Finding, Problem};
use crate::progress;

/// Enough SKUs to keep the cores and the COPY busy, and few enough to take little memory.
const BATCH_SKUS: usize = 2048;

/// How far planning may run ahead of the caller: a few megabytes a batch.
const BATCHES_AHEAD: usize = 16;

/// In the order of their SKUs. Planning stops when this is dropped.
pub struct Batches<Part> {
    receiver: mpsc::Receiver<Part>,
    planner: JoinHandle<()>,
}

impl<Part> Batches<Part> {
    /// `None` only once every SKU has been planned.
    pub async fn next(&mut self) -> anyhow::Result<Option<Part>> {
        let batch = self.receiver.recv().await;
        if batch.is_none() {
            (&mut self.planner).await?;
        }
        Ok(batch)
    }
}

pub fn plan<D: Digest>(catalog: &Arc<Catalog>, digest: &Arc<D>) -> Batches<D::Part> {
    let (catalog, digest) = (catalog.clone(), digest.clone());
    let (sender, receiver) = mpsc::channel(BATCHES_AHEAD);
    let planner = tokio::task::spawn_blocking(move || {
        let skus = catalog.skus().merge(digest.former_skus()).dedup().collect_vec();
        let bar = progress::bar("Planning".to_owned(), skus.len() as u64);
        for skus in skus.chunks(BATCH_SKUS) {
            let parts = skus.par_iter().map(|sku| plan_one(&catalog, &*digest, sku));
            if sender.blocking_send(parts.reduce(D::Part::default, D::join)).is_err() {
                break;
            }
            bar.inc(skus.len() as u64);
        }
    });
    Batches { receiver, planner }
}

fn plan_one<D: Digest>(catalog: &Catalog, digest: &D, sku: &str) -> D::Part {
    let part = |inputs| digest.of(catalog, Outcome::Sku(&SkuOutcome::plan(catalog, sku, &inputs)));
    catch_fault("this SKU", || part(catalog.sku(sku)), |fault| part(catalog.failed(sku, fault)))
}

pub struct SkuOutcome<'a> {
    pub sku: &'a str,
    pub item_name: Option<&'a str>,
    pub demand: Option<&'a Demand>,
    pub recommendations: Vec<Recommendation<'a>>,
    /// One for each recommendation.
    pub terms_hashes: Vec<i64>,
    pub next_order: Option<NextOrder<'a>>,
    pub problems: Vec<Problem>,
}

impl<'a> SkuOutcome<'a> {
    fn plan(catalog: &'a Catalog, sku: &'a str, inputs: &'a SkuInputs) -> Self {
        let plan = inputs
            .item
            .as_ref()
            .map(|(item, demand)| planner::plan(&catalog.company, item, demand, &inputs.contracts));
        let plan = plan.unwrap_or_default();
        let mut problems = inputs.problems.clone();
        problems.extend(plan.cautions.iter().map(|(contract, caution)| {
            // A warning about a SKU with one contract is about that contract too.
            let contract = contract.or(inputs
                .contracts
                .iter()
                .filter(|one| one.is_in_force(catalog.company.as_of))
                .exactly_one()
                .ok());
            Finding::from(caution).about(
                sku,
                contract.map_or("", |contract| &contract.id),
                contract.map(|contract| &contract.supplier),
            )
        }));
        if !problems.is_empty() {
            let purchases =
                plan.recommendations.iter().map(Recommendation::yearly_purchases).reduce(f64::min);
            let amount = purchases
                .filter(|&amount| amount < LARGEST_FIGURE)
                .map(|amount| to_decimal(amount, 2));
            problems.iter_mut().for_each(|problem| problem.amount_at_stake = amount);
        }
        Self {
            sku,
            item_name: inputs.item_name.as_deref(),
            demand: inputs.item.as_ref().map(|(_, demand)| demand),
            terms_hashes: plan
                .recommendations
                .iter()
                .map(|one| catalog.terms_hash(sku, one.contract))
                .collect(),
            recommendations: plan.recommendations,
            next_order: plan.next_order,
            problems,
        }
    }

    pub fn is_chosen(&self, contract: &Contract) -> bool {
        self.next_order
            .iter()
            .flat_map(|order| &order.sourcing.lots)
            .any(|lot| lot.contract.id == contract.id)
    }

    pub fn recommendation(&self, contract_id: &str) -> Option<&Recommendation<'a>> {
        self.recommendations.iter().find(|one| one.contract.id == contract_id)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inputs::tables::{contracts, financial_conditions as conditions};
    use crate::inputs::{Inputs, Record, Table};
    use crate::pipeline::inspect;
    use crate::problem::Code;
    use crate::settings::Settings;

    #[tokio::test]
    async fn a_fault_in_planning_a_sku_becomes_an_error_on_each_of_its_contracts() {
        let mut inputs = Inputs::default();
        let values = [
            (conditions::valid_from, "2020-01-01"),
            (conditions::reporting_currency, "EUR"),
            (conditions::deposit_rate, "0"),
            (conditions::loan_rate, "0"),
        ];
        inputs.records[Table::FinancialConditions]
            .push(Record::of(Table::FinancialConditions, &values));
        let contract = |id| {
            Record::of(Table::Contracts, &[(contracts::contract_id, id), (contracts::sku, "A")])
        };
        inputs.records[Table::Contracts].extend(["C1", "C2"].map(contract));

        let fails_at_first = |_: &Catalog, outcome: Outcome| {
            let Outcome::Sku(sku) = outcome else { return None };
            assert!(sku.problems[0].finding.code == Code::InternalError, "an impossible state");
            Some((sku.recommendations.len(), sku.problems.clone()))
        };
        let as_of = "2025-01-01".parse().unwrap();
        let found =
            inspect(inputs.into(), Vec::new(), as_of, &Settings::default(), fails_at_first).await;

        let (recommendations, problems) = found.unwrap().remove(0);
        assert_eq!((recommendations, problems.len()), (0, 2));
        assert_eq!(problems[1].contract_id.as_deref(), Some("C2"));
        assert!(problems[1].finding.message.contains("an impossible state"));
    }
}
