//! What is known of the company and its items, and what is agreed with its suppliers.

pub mod company;
pub mod contract;
pub mod funding;
pub mod item;
pub mod order_rules;
pub mod terms;
