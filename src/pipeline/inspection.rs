//! Going through the pipeline only to look: the inputs are at hand, and nothing is stored.

use std::sync::Arc;

use chrono::NaiveDate;

use super::{Caller, Digest, Outcome, StoredOrders};
use crate::inputs::{Catalog, Inputs};
use crate::settings::Settings;

/// What `look` finds in the outcomes that a run would have.
pub async fn inspect<T: Send + 'static>(
    inputs: Arc<Inputs>,
    orders: StoredOrders,
    as_of: NaiveDate,
    settings: &Settings,
    look: impl Fn(&Catalog, Outcome) -> Option<T> + Send + Sync + 'static,
) -> anyhow::Result<Vec<T>> {
    super::run(
        Inspection { inputs, orders, look: Arc::new(look), found: Vec::new() },
        as_of,
        settings,
    )
    .await
}

type Look<T> = Arc<dyn Fn(&Catalog, Outcome) -> Option<T> + Send + Sync>;

struct Inspection<T> {
    inputs: Arc<Inputs>,
    orders: StoredOrders,
    look: Look<T>,
    found: Vec<T>,
}

impl<T: Send + 'static> Caller for Inspection<T> {
    type Digest = Look<T>;
    type Answer = Vec<T>;

    async fn read(&mut self) -> anyhow::Result<(Arc<Inputs>, Look<T>)> {
        Ok((self.inputs.clone(), self.look.clone()))
    }

    async fn receive(&mut self, part: Vec<T>) -> anyhow::Result<()> {
        self.found.extend(part);
        Ok(())
    }

    async fn stored_orders(&mut self) -> anyhow::Result<StoredOrders> {
        Ok(std::mem::take(&mut self.orders))
    }

    async fn publish(self, _: &Catalog) -> anyhow::Result<Vec<T>> {
        Ok(self.found)
    }
}

impl<T: Send + 'static> Digest for Look<T> {
    type Part = Vec<T>;

    fn of(&self, catalog: &Catalog, outcome: Outcome) -> Vec<T> {
        self(catalog, outcome).into_iter().collect()
    }

    fn join(mut earlier: Vec<T>, later: Vec<T>) -> Vec<T> {
        earlier.extend(later);
        earlier
    }
}
