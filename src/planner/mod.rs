//! The decisions: how much to order, when, from whom, and how to pay.
//!
//! Everything here is a pure function of checked inputs. It knows no database, clock or
//! environment. `docs/methods/orders.md` gives the mathematics.

pub mod case;
pub mod caution;
pub mod company;
pub mod contract;
pub mod demand;
pub mod explanation;
mod findings;
pub mod item;
pub mod ledger;
pub mod money;
pub mod next_order;
pub mod order_rules;
pub mod ordering;
pub mod payment;
pub mod purchasing;
mod recommendation;
pub mod replay;
mod sku;
pub mod sourcing;
pub mod terms;
pub mod time;
pub mod words;

pub use self::recommendation::Recommendation;
pub use self::sku::{Sku, SkuPlan};

#[cfg(test)]
pub mod tests;
