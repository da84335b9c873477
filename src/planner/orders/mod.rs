//! What is to be ordered, and when.

pub mod caution;
pub mod explanation;
mod findings;
pub mod next_order;
pub mod purchasing;
mod recommendation;
mod sku;

pub use self::recommendation::Recommendation;
pub use self::sku::{Sku, SkuPlan};
