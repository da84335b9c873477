#![allow(unused)]
mod planner;
fn main() {}
