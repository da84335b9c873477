//! Planning on other threads, while the caller deals with what is done.

use tokio::sync::mpsc;
use tokio::task::JoinHandle;

/// Enough SKUs to keep the cores and the COPY busy, and few enough to take little memory.
pub const BATCH_SKUS: usize = 2048;

/// How far planning may run ahead of the caller: a few megabytes a batch.
const BATCHES_AHEAD: usize = 16;

/// Always in the same order. Planning stops when this is dropped.
pub struct Batches<Part> {
    receiver: mpsc::Receiver<Part>,
    planner: JoinHandle<()>,
}

impl<Part: Send + 'static> Batches<Part> {
    /// `plan` is given a way to send a batch, which says whether more are wanted.
    pub fn start(plan: impl FnOnce(&dyn Fn(Part) -> bool) + Send + 'static) -> Self {
        let (sender, receiver) = mpsc::channel(BATCHES_AHEAD);
        let planner =
            tokio::task::spawn_blocking(move || plan(&|batch| sender.blocking_send(batch).is_ok()));
        Self { receiver, planner }
    }

    /// `None` only once every SKU has been planned.
    pub async fn next(&mut self) -> anyhow::Result<Option<Part>> {
        let batch = self.receiver.recv().await;
        if batch.is_none() {
            (&mut self.planner).await?;
        }
        Ok(batch)
    }
}
