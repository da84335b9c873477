//! Outcomes as rows of the result tables.

mod encoding;
pub mod figures;
pub mod sku;
