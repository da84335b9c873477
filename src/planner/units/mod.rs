//! How money and time are counted, and said.

pub mod money;
pub mod time;
pub mod words;
