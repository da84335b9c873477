//! Solving with a square matrix that has at most two entries in a column.
//!
//! Such a matrix is a graph, with a node for each row and an edge for each column. Its leaves can
//! be solved one after another, and what is then left is simple cycles. So a solve takes time in
//! proportion to the rows, where a general matrix would take their square.

use std::ops::Range;

/// Two rows and their entries. A column with one entry has its row twice, and 0 as the second.
#[derive(Clone, Copy, Debug, Default)]
pub struct Column([(usize, f64); 2]);

impl Column {
    pub fn new(one: (usize, f64), other: (usize, f64)) -> Self {
        Self(if one.0 == other.0 { [(one.0, one.1 + other.1), (one.0, 0.0)] } else { [one, other] })
    }

    pub fn entries(self) -> [(usize, f64); 2] {
        self.0
    }

    pub fn dot(self, values: &[f64]) -> f64 {
        self.0.iter().map(|&(row, entry)| entry * values[row]).sum()
    }

    fn rows(self) -> impl Iterator<Item = usize> {
        let [(one, _), (other, _)] = self.0;
        std::iter::once(one).chain((other != one).then_some(other))
    }
}

/// A column, seen from the row that settles its value.
#[derive(Clone, Copy, Debug)]
struct Step {
    column: usize,
    row: usize,
    entry: f64,
    next_row: usize,
    next_entry: f64,
}

impl Step {
    fn new(index: usize, column: Column, row: usize) -> Self {
        let [one, other] = column.0;
        let ((_, entry), (next_row, next_entry)) =
            if one.0 == row { (one, other) } else { (other, one) };
        Self { column: index, row, entry, next_row, next_entry }
    }
}

/// `steps` lead from the `next_row` of `closing` round to its `row`.
#[derive(Clone, Debug)]
struct Cycle {
    closing: Step,
    steps: Range<usize>,
    determinant: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Basis {
    /// The leaves first, and then each cycle.
    steps: Vec<Step>,
    leaves: usize,
    cycles: Vec<Cycle>,
    /// For each row, how many unsolved columns it has, and the XOR of their indices.
    unsolved: Vec<(u32, usize)>,
}

impl Basis {
    /// The matrix must not be singular.
    pub fn factor(&mut self, columns: &[Column]) {
        self.steps.clear();
        self.cycles.clear();
        self.unsolved.clear();
        self.unsolved.resize(columns.len(), (0, 0));
        for (index, column) in columns.iter().enumerate() {
            for row in column.rows() {
                self.unsolved[row] = (self.unsolved[row].0 + 1, self.unsolved[row].1 ^ index);
            }
        }
        (0..columns.len()).for_each(|row| self.peel(columns, row));
        self.leaves = self.steps.len();
        for (index, &column) in columns.iter().enumerate() {
            if column.rows().all(|row| self.unsolved[row].0 == 2) {
                let (closing, first) = (Step::new(index, column, column.0[0].0), self.steps.len());
                self.strike(index, column);
                self.peel(columns, closing.next_row);
                let steps = first..self.steps.len();
                let echo = (self.steps[steps.clone()].iter())
                    .fold(closing.next_entry, |echo, step| -echo * step.next_entry / step.entry);
                self.cycles.push(Cycle { closing, steps, determinant: closing.entry + echo });
            }
        }
    }

    /// The value of each column such that they add up to `target`, which is used up.
    pub fn solve(&self, target: &mut [f64], values: &mut [f64]) {
        let settle = |steps: &[Step], target: &mut [f64], values: &mut [f64]| {
            for step in steps {
                let value =
                    if target[step.row] == 0.0 { 0.0 } else { target[step.row] / step.entry };
                values[step.column] = value;
                target[step.next_row] -= step.next_entry * value;
            }
        };
        settle(&self.steps[..self.leaves], target, values);
        for Cycle { closing, steps, determinant } in &self.cycles {
            let steps = &self.steps[steps.clone()];
            let left = steps.iter().fold(target[closing.next_row], |left, step| {
                target[step.next_row] - step.next_entry * left / step.entry
            });
            values[closing.column] = left / determinant;
            target[closing.next_row] -= closing.next_entry * values[closing.column];
            settle(steps, target, values);
        }
    }

    /// The price of each row such that each column is worth `worth`.
    pub fn price(&self, worth: impl Fn(usize) -> f64, prices: &mut [f64]) {
        let price =
            |step: &Step, next: f64| (worth(step.column) - step.next_entry * next) / step.entry;
        let settle = |steps: &[Step], prices: &mut [f64]| {
            steps
                .iter()
                .rev()
                .for_each(|step| prices[step.row] = price(step, prices[step.next_row]));
        };
        for Cycle { closing, steps, determinant } in &self.cycles {
            let steps = &self.steps[steps.clone()];
            let from_zero = steps.iter().rev().fold(0.0, |next, step| price(step, next));
            prices[closing.row] =
                (worth(closing.column) - closing.next_entry * from_zero) / determinant;
            settle(steps, prices);
        }
        settle(&self.steps[..self.leaves], prices);
    }

    /// Solves `row` if it has one column left, and so on along that column.
    fn peel(&mut self, columns: &[Column], mut row: usize) {
        while let (1, index) = self.unsolved[row] {
            let step = Step::new(index, columns[index], row);
            self.strike(index, columns[index]);
            self.steps.push(step);
            row = step.next_row;
        }
    }

    fn strike(&mut self, index: usize, column: Column) {
        for row in column.rows() {
            self.unsolved[row] = (self.unsolved[row].0 - 1, self.unsolved[row].1 ^ index);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn leaves_loops_and_cycles_solve_both_ways() {
        let columns = [
            Column::new((0, 1.0), (1, -1.1)),
            Column::new((2, -0.9), (1, 1.0)),
            Column::new((2, 1.0), (0, -1.3)),
            Column::new((3, 2.0), (1, 0.5)),
            Column::new((4, 3.0), (4, -1.0)),
            Column::new((5, 1.0), (4, -1.0)),
        ];
        let wanted = [1.0, -2.0, 3.0, 0.5, 7.0, 4.0];
        let mut basis = Basis::default();
        basis.factor(&columns);

        let (mut values, mut prices, mut sums) = ([0.0; 6], [0.0; 6], [0.0; 6]);
        basis.solve(&mut wanted.clone(), &mut values);
        basis.price(|column| wanted[column], &mut prices);
        for (column, value) in columns.iter().zip(values) {
            column.entries().iter().for_each(|&(row, entry)| sums[row] += entry * value);
        }
        for index in 0..6 {
            assert!((sums[index] - wanted[index]).abs() < 1e-12, "row {index}");
            assert!((columns[index].dot(&prices) - wanted[index]).abs() < 1e-12, "column {index}");
        }
    }
}
