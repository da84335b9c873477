//! The rows of a file that were not loaded, so that none goes unmentioned.

use std::fmt;

use itertools::Itertools;

use super::files::Row;

const MOST_NAMED: usize = 3;

#[derive(Debug, Default)]
pub struct LeftOut {
    count: u64,
    named: Vec<String>,
}

impl LeftOut {
    pub fn add(&mut self, row: &Row) {
        self.count += 1;
        if let Some((_, first)) = row.filled().next().filter(|_| self.named.len() < MOST_NAMED) {
            self.named.push(format!("row {} ({})", row.number, first.quoted()));
        }
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }
}

impl fmt::Display for LeftOut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.named.iter().format(", "))?;
        match self.count - self.named.len() as u64 {
            0 => Ok(()),
            more => write!(f, " and {more} more"),
        }
    }
}
