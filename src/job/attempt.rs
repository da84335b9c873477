//! One try at a run, on one connection.

use sqlx::PgConnection;

use super::Request;
use super::pass::{self, Purpose};
use super::summary::{Summary, timed};
use crate::settings::Settings;
use crate::store::lock::Lock;
use crate::store::runs::{self, NewRun};
use crate::store::schema;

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
            _ if self.request.dry_run => self.pass(connection, Purpose::DryRun).await,
            Some(sharding) => self.run_shard(connection, sharding).await,
            None => self.run_whole(connection).await,
        }
    }

    async fn run_whole(&mut self, connection: &mut PgConnection) -> anyhow::Result<()> {
        let Request { as_of, ref selection, .. } = *self.request;
        // The lock comes before the snapshot, so that the snapshot has the last run's result.
        self.take(Lock::Run, connection).await?;
        schema::verify(connection).await?;
        let run_id = runs::start(
            connection,
            NewRun {
                as_of,
                settings: &self.settings,
                selection,
                sharding: None,
                borrowing_share: None,
                ties: None,
            },
        )
        .await?;
        self.summary.run_id = Some(run_id);
        tracing::info!(run_id, %as_of, "started");

        self.pass(connection, Purpose::Publish(run_id)).await?;
        self.expire_history(connection).await;
        Ok(())
    }

    pub(super) async fn pass(
        &mut self,
        connection: &mut PgConnection,
        purpose: Purpose,
    ) -> anyhow::Result<()> {
        pass::run(connection, purpose, self.request, &self.settings, &mut self.summary).await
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
}
