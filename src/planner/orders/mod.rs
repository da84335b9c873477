//! What is to be ordered, and when.

pub mod cash;
pub mod caution;
pub mod explanation;
mod findings;
pub mod line;
pub mod next_order;
mod recommendation;
pub mod rule;
mod sku;
pub mod suppliers;

pub use self::recommendation::Recommendation;
pub use self::sku::{Sku, SkuPlan};
