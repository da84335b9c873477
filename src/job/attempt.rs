//! One try at a run, on one connection: read, plan, publish.

use anyhow::Context;
use chrono::NaiveDate;
use sqlx::PgConnection;
use tokio::sync::mpsc;

use super::digest::{Batch, Planning};
use super::summary::{Ending, Summary, timed};
use super::{Request, guards};
use crate::problem::describe;
use crate::progress;
use crate::results::sku::ResultRows;
use crate::settings::Settings;
use crate::store::lock::Lock;
use crate::store::published::Published;
use crate::store::read::Reader;
use crate::store::runs::{self, NewRun, PublishedBasis};
use crate::store::scope::Scope;
use crate::store::{self, schema};

/// How far planning may run ahead of writing: a few megabytes a batch.
const BATCHES_AHEAD: usize = 16;

pub struct Attempt<'a> {
    pub request: &'a Request,
    pub settings: Settings,
    /// Filled in as the run goes, so that a failure knows how far it came.
    pub summary: Summary,
}

impl<'a> Attempt<'a> {
    pub fn new(request: &'a Request, settings: &Settings) -> Self {
        Self {
            request,
            settings: settings.clone(),
            summary: Summary { as_of: request.as_of, ..Summary::default() },
        }
    }

    pub async fn run(&mut self, connection: &mut PgConnection) -> anyhow::Result<()> {
        schema::verify(connection).await?;
        match &self.request.sharding {
            _ if self.request.dry_run => self.dry_run(connection).await,
            Some(sharding) => self.run_shard(connection, sharding).await,
            None => self.run_whole(connection).await,
        }
    }

    async fn run_whole(&mut self, connection: &mut PgConnection) -> anyhow::Result<()> {
        let Request { as_of, ref selection, force, .. } = *self.request;
        // The lock comes before the snapshot, so that the snapshot has the last run's result.
        self.take(Lock::Run, connection).await?;
        let run_id = runs::start(
            connection,
            NewRun { as_of, settings: &self.settings, selection, sharding: None },
        )
        .await?;
        self.summary.run_id = Some(run_id);
        tracing::info!(run_id, %as_of, "started");

        let mut transaction = store::snapshot(connection, true).await?;
        let basis = runs::published_basis(&mut transaction).await?;
        guards::not_backdated(as_of, basis.as_ref(), force)?;
        let scope = self.plan(&mut transaction, basis.as_ref()).await?;
        self.guard(&scope, basis.as_ref())?;
        self.publish(transaction, &scope).await?;
        self.expire_history(connection).await;
        Ok(())
    }

    async fn dry_run(&mut self, connection: &mut PgConnection) -> anyhow::Result<()> {
        let mut transaction = store::snapshot(connection, false).await?;
        let basis = runs::published_basis(&mut transaction).await?;
        let scope = self.plan(&mut transaction, basis.as_ref()).await?;
        let verdict = guards::not_backdated(self.as_of(), basis.as_ref(), self.request.force);
        self.summary.refusal =
            self.guard(&scope, basis.as_ref()).and(verdict).err().map(|error| describe(&error));
        Ok(transaction.rollback().await?)
    }

    /// Reads and plans what was asked for, and writes the rows unless this is a dry run.
    pub(super) async fn plan(
        &mut self,
        transaction: &mut PgConnection,
        basis: Option<&PublishedBasis>,
    ) -> anyhow::Result<Scope> {
        let mut seconds = self.summary.seconds;
        let (scope, planning) =
            timed(&mut seconds.read, self.read(transaction, basis.is_some())).await?;
        tracing::info!(seconds = seconds.read, "read the inputs");

        let (sender, mut batches) = mpsc::channel(BATCHES_AHEAD);
        let planner = tokio::task::spawn_blocking(move || planning.run(&sender));
        // Nobody sees this before the commit, so Postgres can do it while the first SKUs are planned.
        if let Some(run_id) = self.summary.run_id.filter(|_| self.request.sharding.is_none()) {
            timed(&mut seconds.publish, runs::remove_replaced(transaction, run_id, &scope))
                .await
                .context("cannot replace the last result")?;
        }
        let mut all = Batch::default();
        while let Some(batch) = timed(&mut seconds.plan, batches.recv()).await {
            timed(&mut seconds.write, batch.rows.write(transaction))
                .await
                .context("cannot write the result")?;
            all = all.join(Batch { rows: ResultRows::default(), ..batch });
        }
        let currency = planner.await??;
        let Batch { tally, changes, problems, .. } = all;
        tracing::info!(tally.recommendations, tally.errors, tally.warnings, "planned");
        let reporting_currency = Some(currency.to_string());
        self.summary = Summary {
            counts: tally,
            changes,
            problems,
            seconds,
            reporting_currency,
            ..std::mem::take(&mut self.summary)
        };
        Ok(scope)
    }

    async fn read(
        &self,
        transaction: &mut PgConnection,
        has_result: bool,
    ) -> anyhow::Result<(Scope, Planning)> {
        let _spinner = progress::spinner("Reading the inputs");
        let mut reader = Reader::open(transaction, &self.settings).await?;
        let scope = match &self.request.sharding {
            Some(sharding) => Scope::Shard(sharding.shard),
            None if self.request.selection.is_empty() => Scope::All,
            None => reader.resolve(&self.request.selection).await?,
        };
        let inputs = reader.read(&scope, self.as_of()).await?;
        let compares = has_result || self.request.dry_run;
        let planning = Planning {
            inputs,
            published: if compares {
                Some(Published::read(transaction, &scope).await?)
            } else {
                None
            },
            as_of: self.as_of(),
            settings: self.settings.clone(),
            has_general_findings: scope.has_general_findings(transaction).await?,
            run_id: self.summary.run_id,
        };
        Ok((scope, planning))
    }

    pub(super) fn guard(
        &self,
        scope: &Scope,
        basis: Option<&PublishedBasis>,
    ) -> anyhow::Result<()> {
        match scope {
            Scope::Skus(_) => {
                guards::same_currency(self.summary.reporting_currency.as_deref(), basis)
            }
            _ => guards::feed_is_whole(
                &self.summary.counts,
                self.as_of(),
                self.settings.max_drop_share,
                self.request.force,
            ),
        }
    }

    pub(super) async fn publish(
        &mut self,
        mut transaction: sqlx::PgTransaction<'_>,
        scope: &Scope,
    ) -> anyhow::Result<()> {
        let run_id = self.summary.run_id.context("only a run that has started can be published")?;
        let counts = self.summary.counts.counts();
        let publish = async {
            runs::publish(&mut transaction, run_id, scope, counts).await?;
            transaction.commit().await
        };
        timed(&mut self.summary.seconds.publish, publish)
            .await
            .context("cannot publish the result")?;
        self.summary.status = Ending::Published;
        tracing::info!(run_id, "published");
        Ok(())
    }

    /// The result is out, so nothing here may fail the run.
    pub(super) async fn expire_history(&mut self, connection: &mut PgConnection) {
        let expired = timed(
            &mut self.summary.seconds.expire,
            runs::expire(connection, self.settings.keep_days),
        )
        .await;
        if let Err(error) = expired {
            tracing::warn!("cannot delete old results, which the next run will try again: {error}");
        }
    }

    pub(super) async fn take(
        &mut self,
        lock: Lock,
        connection: &mut PgConnection,
    ) -> anyhow::Result<()> {
        timed(&mut self.summary.seconds.wait, lock.take(connection, &self.settings)).await
    }

    pub(super) fn as_of(&self) -> NaiveDate {
        self.summary.as_of
    }
}
