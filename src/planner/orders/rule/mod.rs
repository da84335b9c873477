//! The ordering rule: which lines go on which day.

pub mod calendar;
pub mod filling;
pub mod need;
pub mod supply;
