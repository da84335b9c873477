//! Values as people and programs write them. Nothing here knows of files or tables.

pub mod currency;
pub mod dates;
pub mod numbers;
pub mod periods;
pub mod words;
