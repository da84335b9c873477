//! One shard of a run that several processes share, with Postgres as the only coordinator.
//!
//! Each shard commits its rows under the common run, where nobody sees them. Whichever finds that
//! all are in publishes them. Every step can be repeated, so a killed shard is simply run again.

use anyhow::{Context, anyhow, bail};
use sqlx::PgConnection;

use super::attempt::Attempt;
use super::guards;
use super::pass::{self, Purpose};
use super::summary::{Ending, timed};
use super::tally::Tally;
use crate::problem::{Usage, describe};
use crate::store;
use crate::store::lock::Lock;
use crate::store::runs::{self, NewRun, ShardedRun, Status};
use crate::store::scope::{Scope, Shard};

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
            self.pass(connection, Purpose::Shard(run_id, sharding.shard)).await?;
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

    /// The run with this key. The first shard starts it, and so pins its date and settings.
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
            let sharding = Some((sharding.run_key.as_str(), sharding.shard.count));
            runs::start(
                connection,
                NewRun {
                    as_of: self.summary.as_of,
                    settings: &self.settings,
                    selection: &self.request.selection,
                    sharding,
                },
            )
            .await?;
        }
        Lock::Run.release(connection).await?;
        started(connection, sharding).await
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
        let scope = Scope::Shard(sharding.shard);
        let mut transaction = store::snapshot(connection, true).await?;
        timed(
            &mut self.summary.seconds.publish,
            runs::remove_replaced(&mut transaction, run.run_id, &scope),
        )
        .await?;
        let verdict = match runs::disagreement(&mut transaction, run.run_id).await? {
            Some(fact) => Err(anyhow!(
                "the inputs changed between shards, so that {fact}; run again with a new --run-key"
            )),
            None => guards::feed_is_whole(
                &self.summary.counts,
                run.as_of,
                self.settings.max_drop_share,
                self.request.force,
            ),
        };
        if let Err(refusal) = verdict {
            transaction.rollback().await?;
            runs::record_error(connection, run.run_id, &describe(&refusal), true).await?;
            return Err(refusal);
        }
        pass::commit(transaction, run.run_id, &scope, &mut self.summary).await?;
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
