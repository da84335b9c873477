//! paycycle: how much to order and how to pay, from Postgres to Postgres.
//!
//! `docs/development/architecture.md` is the map. The library serves our own tests and benchmarks,
//! and none of it is promised to stay.

#![doc(hidden)]

// The planner's fixtures name the crate as the benchmarks, which share them, must.
#[cfg(test)]
extern crate self as paycycle;

pub mod cli;
mod demo;
mod erp;
mod import;
mod inputs;
mod job;
mod names;
mod pipeline;
pub mod planner;
mod problem;
mod progress;
mod report;
mod results;
mod settings;
mod store;
mod zone;

/// What the reference in `docs` is generated from.
pub mod declared {
    pub use crate::inputs::{Column, In, Kind, Measure, ReplacedBy, Table};
    pub use crate::problem::Code;
    pub use crate::settings::{Setting, Settings};
    pub use crate::store::views::ViewColumn;
}
