//! The planner against published answers, and against slow and obvious models of its own.

mod accounts;
pub mod case;
mod chapter_iv;
mod instalments;
mod known_answers;
mod optimum;
mod reorder;
mod schedule;

use rand::SeedableRng;

pub use self::case::Dice;

/// One generator for each of `count` seeds. An optimised build runs twenty times as many.
pub fn seeded(count: u64) -> impl Iterator<Item = (u64, Dice)> {
    let count = if cfg!(debug_assertions) { count } else { 20 * count };
    (0..count).map(|seed| (seed, Dice::seed_from_u64(seed)))
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64, context: impl std::fmt::Debug) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not {expected} ± {tolerance}: {context:?}"
    );
}
