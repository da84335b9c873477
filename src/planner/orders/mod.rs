//! What is to be ordered, and when.

pub mod caution;
pub mod explanation;
mod findings;
pub mod next_order;
mod recommendation;
mod sku;
pub mod suppliers;

pub use self::recommendation::Recommendation;
pub use self::sku::{Sku, SkuPlan};
