//! One shard of a run that several processes share, with Postgres as the only coordinator.
//!
//! Each shard commits its rows under the common run, where nobody sees them. Whichever finds that
//! all are in publishes them. Every step can be repeated, so a killed shard is simply run again.

use anyhow::{Context, bail};
use rust_decimal::Decimal;
use sqlx::PgConnection;

use super::attempt::Attempt;
use super::guards;
use super::pass::Purpose;
use super::summary::Ending;
use super::tally::Tally;
use crate::inputs::{Borrowing, Catalog};
use crate::problem::Usage;
use crate::store::lock::Lock;
use crate::store::read::Reader;
use crate::store::runs::{self, NewRun, ShardedRun, Status};
use crate::store::scope::{Scope, Shard, Ties};
use crate::store::snapshot;

#[derive(Clone, Debug)]
pub struct Sharding {
    pub shard: Shard,
    pub run_key: String,
}

impl Attempt<'_> {
    pub(super) async fn run_shard(
        &mut self,
        connection: &mut PgConnection,
        sharding: &Sharding,
    ) -> anyhow::Result<()> {
        let Shard { index, count } = sharding.shard;
        let run = self.join(connection, sharding).await?;
        if run.shard_count != count {
            let message = format!(
                "the run with key {:?} has {} shards, not {count}; use that number, or a new key",
                sharding.run_key, run.shard_count
            );
            return Err(Usage(message).into());
        }
        let run_id = run.run_id;
        (self.summary.run_id, self.summary.as_of, self.settings) =
            (Some(run_id), run.as_of, run.settings.0.clone());
        tracing::info!(run_id, as_of = %run.as_of, shard = index, "joined");

        self.take(Lock::Shard(run_id, index), connection).await?;
        let is_in = runs::shards_in::<Tally>(connection, run_id)
            .await?
            .iter()
            .any(|&(shard, _)| shard == index);
        if is_open(&run)? && !is_in {
            let borrowing = Borrowing::Pinned(run.borrowing_share);
            self.pass(connection, Purpose::Shard(run_id, sharding.shard, borrowing)).await?;
        }

        let shards = runs::shards_in::<Tally>(connection, run_id).await?;
        if shards.len() < count as usize {
            self.summary.status = Ending::WaitingForShards;
            return Ok(());
        }
        self.summary.counts = Tally::default();
        shards.into_iter().for_each(|(_, tally)| self.summary.counts.add(tally.0));
        self.publish_shards(connection, sharding).await
    }

    /// The run with this key. The first shard starts it, and so pins its date, its settings,
    /// the price of money, and which shard plans the SKUs that share purchase orders.
    async fn join(
        &mut self,
        connection: &mut PgConnection,
        sharding: &Sharding,
    ) -> anyhow::Result<ShardedRun> {
        if let Some(run) = runs::find_sharded(connection, &sharding.run_key).await? {
            return Ok(run);
        }
        self.take(Lock::Run, connection).await?;
        if runs::find_sharded(connection, &sharding.run_key).await?.is_none() {
            guards::not_backdated(
                self.summary.as_of,
                runs::published_basis(connection).await?.as_ref(),
                self.request.force,
            )?;
            let count = sharding.shard.count;
            let sharding = Some((sharding.run_key.as_str(), count));
            let (borrowing_share, groups) = self.common_ground(connection).await?;
            let ties = Ties::spread(groups, count);
            runs::start(
                connection,
                NewRun {
                    as_of: self.summary.as_of,
                    settings: &self.settings,
                    selection: &self.request.selection,
                    sharding,
                    borrowing_share,
                    ties: Some(&ties),
                },
            )
            .await?;
        }
        Lock::Run.release(connection).await?;
        started(connection, sharding).await
    }

    /// The share of days with a loan, and the groups of SKUs that share purchase orders. Inputs that cannot
    /// be planned have no such share, and fail each shard with the reason.
    async fn common_ground(
        &self,
        connection: &mut PgConnection,
    ) -> anyhow::Result<(Option<Decimal>, Vec<Vec<String>>)> {
        let (mut snapshot, as_of) =
            (snapshot::of_inputs(connection, &self.settings, false).await?, self.summary.as_of);
        let mut reader = Reader::open(&mut snapshot, &self.settings).await?;
        let (inputs, groups) =
            (reader.read(&Scope::Ledger, as_of).await?, reader.tied_skus().await?);
        snapshot.rollback().await?;
        let catalog = Catalog::new(inputs.into(), as_of, &self.settings).ok();
        Ok((catalog.and_then(|catalog| catalog.borrowing_share), groups))
    }

    async fn publish_shards(
        &mut self,
        connection: &mut PgConnection,
        sharding: &Sharding,
    ) -> anyhow::Result<()> {
        self.take(Lock::Run, connection).await?;
        let run = started(connection, sharding).await?;
        if !is_open(&run)? {
            self.summary.status = Ending::AlreadyPublished;
            return Ok(());
        }
        self.pass(connection, Purpose::LastShard(run.run_id, sharding.shard)).await?;
        if let Some(refusal) = self.summary.refusal.take() {
            runs::record_error(connection, run.run_id, &refusal, true).await?;
            bail!(refusal);
        }
        self.expire_history(connection).await;
        Ok(())
    }
}

async fn started(connection: &mut PgConnection, sharding: &Sharding) -> anyhow::Result<ShardedRun> {
    runs::find_sharded(connection, &sharding.run_key)
        .await?
        .context("the sharded run has been deleted")
}

/// False once the run is published.
fn is_open(run: &ShardedRun) -> anyhow::Result<bool> {
    if run.status == Status::Failed {
        bail!(
            "run {} has failed ({}); start again with a new --run-key",
            run.run_id,
            run.error.as_deref().unwrap_or_default()
        );
    }
    Ok(run.status == Status::Running)
}
