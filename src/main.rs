//! paycycle: how much to order and how to pay, from Postgres to Postgres.
//!
//! `docs/architecture.md` is the map.

mod cli;
mod demo;
mod import;
mod inputs;
mod job;
mod names;
mod outcome;
mod planner;
mod problem;
mod progress;
mod report;
mod settings;
mod store;

fn main() -> std::process::ExitCode {
    cli::main()
}
