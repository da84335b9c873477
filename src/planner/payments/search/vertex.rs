//! A corner of the linear programme in which any bill may be split, and the step to the next one.
//!
//! There is an equation for each stage: what is carried in, plus the inflow, is paid or carried on.
//! Each bill has a main way, which takes whatever its other ways leave, so bills need no equations
//! (Dantzig and Van Slyke's generalised upper bounding, 1967).

use smallvec::SmallVec;

use super::basis::{Basis, Column};
use super::programme::{Cost, Part, Parts, Programme};

/// A smaller change per unit of the entering variable is the arithmetic's own.
const LEAST_PIVOT: f64 = 1e-9;

/// Each is an amount of money.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variable {
    /// Carried on from a stage.
    Deposit(usize),
    Loan(usize),
    /// Of a bill's size, moved from its main way to this one.
    Paid {
        bill: usize,
        way: usize,
    },
}

#[derive(Clone)]
pub struct Vertex<'a> {
    pub programme: &'a Programme<'a>,
    pub main_ways: Vec<usize>,
    /// One for each stage. Any other variable is at its least, or is a loan in `at_limit`.
    pub basic: Vec<Variable>,
    pub basis: Basis,
    pub at_limit: Vec<bool>,
    values: Vec<f64>,
    columns: Vec<Column>,
    /// Scratch space, one for each stage.
    target: Vec<f64>,
    falls: Vec<f64>,
}

/// What ends a step by reaching its bound.
#[derive(Clone, Copy)]
enum Stop {
    Entering,
    Basic { slot: usize, at_limit: bool },
    MainWay { bill: usize },
}

impl<'a> Vertex<'a> {
    /// With every bill paid in its last way.
    pub fn new(programme: &'a Programme<'a>) -> Self {
        let count = programme.stages.len();
        let paid = programme.paid_last();
        let carry = |(stage, position): (usize, f64)| {
            if position >= 0.0 { Variable::Deposit(stage) } else { Variable::Loan(stage) }
        };
        let mut vertex = Self {
            programme,
            main_ways: programme.bills.iter().map(|bill| bill.last_way()).collect(),
            basic: programme.positions(|stage| paid[stage]).enumerate().map(carry).collect(),
            basis: Basis::default(),
            at_limit: vec![false; count],
            values: vec![0.0; count],
            columns: Vec::new(),
            target: vec![0.0; count],
            falls: vec![0.0; count],
        };
        vertex.columns = vertex.basic.iter().map(|&variable| vertex.column(variable)).collect();
        vertex.basis.factor(&vertex.columns);
        vertex.refresh();
        vertex
    }

    pub fn column(&self, variable: Variable) -> Column {
        let stages = &self.programme.stages;
        let carry = |stage: usize, sign: f64, growth: f64| {
            let next =
                if stage + 1 < stages.len() { (stage + 1, -sign * growth) } else { (stage, 0.0) };
            Column::new((stage, sign), next)
        };
        match variable {
            Variable::Deposit(stage) => carry(stage, 1.0, stages[stage].deposit_growth),
            Variable::Loan(stage) => carry(stage, -1.0, stages[stage].loan_growth),
            Variable::Paid { bill: index, way } => {
                let bill = self.programme.bills[index];
                let (to, from) = (&bill.ways[way], &bill.ways[self.main_ways[index]]);
                Column::new(
                    (to.stage as usize, to.cash / bill.size),
                    (from.stage as usize, -from.cash / bill.size),
                )
            }
        }
    }

    /// The least and the most that a variable may be.
    pub fn bounds(&self, variable: Variable) -> (f64, f64) {
        match variable {
            Variable::Deposit(stage) => {
                (self.programme.stages[stage].floor.max(0.0), f64::INFINITY)
            }
            Variable::Loan(stage) => (0.0, (-self.programme.stages[stage].floor).max(0.0)),
            Variable::Paid { .. } => (0.0, f64::INFINITY),
        }
    }

    /// Works the values out afresh, so that the rounding of many steps does not add up.
    pub fn refresh(&mut self) {
        let Programme { stages, bills, .. } = self.programme;
        self.target.iter_mut().zip(stages).for_each(|(target, stage)| *target = stage.inflow);
        for (bill, &way) in bills.iter().zip(&self.main_ways) {
            self.target[bill.ways[way].stage as usize] -= bill.ways[way].cash;
        }
        for (stage, floor) in stages.iter().map(|stage| stage.floor).enumerate() {
            let (variable, value) = match (floor > 0.0, self.at_limit[stage]) {
                (true, _) if !self.basic.contains(&Variable::Deposit(stage)) => {
                    (Variable::Deposit(stage), floor)
                }
                (false, true) => (Variable::Loan(stage), -floor),
                _ => continue,
            };
            for (row, entry) in self.column(variable).entries() {
                self.target[row] -= entry * value;
            }
        }
        self.basis.solve(&mut self.target, &mut self.values);
    }

    /// Moves `entering` off its bound as far as it can go. Returns whether the basis has changed,
    /// and with it the prices. It has not if a whole bill has simply changed its way.
    pub fn step(&mut self, entering: Variable) -> bool {
        let is_falling = matches!(entering, Variable::Loan(stage) if self.at_limit[stage]);
        let sign = if is_falling { -1.0 } else { 1.0 };
        self.target.fill(0.0);
        for (row, entry) in self.column(entering).entries() {
            self.target[row] += sign * entry;
        }
        self.basis.solve(&mut self.target, &mut self.falls);

        let (length, stop) = self.first_stop(entering);
        self.values.iter_mut().zip(&self.falls).for_each(|(value, fall)| *value -= length * fall);
        let slot = match (stop, entering) {
            (Stop::Entering, Variable::Loan(stage)) => {
                self.at_limit[stage] = !is_falling;
                return false;
            }
            (Stop::Basic { slot, at_limit }, _) => {
                if let Variable::Loan(stage) = self.basic[slot] {
                    self.at_limit[stage] = at_limit;
                }
                slot
            }
            (Stop::MainWay { bill }, _) => match (self.other_way(bill), entering) {
                (Some((slot, way)), _) => {
                    self.main_ways[bill] = way;
                    slot
                }
                (None, Variable::Paid { way, .. }) => {
                    self.main_ways[bill] = way;
                    return false;
                }
                (None, _) => unreachable!("a main way falls only as another way of its bill rises"),
            },
            (Stop::Entering, _) => unreachable!("borrowing to deposit never gains"),
        };
        let (least, most) = self.bounds(entering);
        self.values[slot] = if is_falling { most - length } else { least + length };
        self.basic[slot] = entering;
        if let Variable::Loan(stage) = entering {
            self.at_limit[stage] = false;
        }
        for index in 0..self.basic.len() {
            if index == slot
                || matches!((stop, self.basic[index]), (Stop::MainWay { bill }, Variable::Paid { bill: of, .. }) if of == bill)
            {
                self.columns[index] = self.column(self.basic[index]);
            }
        }
        self.basis.factor(&self.columns);
        true
    }

    /// The bills that have more than a main way, some of them more than once.
    pub fn split_bills(&self) -> impl Iterator<Item = usize> {
        self.basic.iter().filter_map(|variable| match *variable {
            Variable::Paid { bill, .. } => Some(bill),
            _ => None,
        })
    }

    /// Without any part that is mere noise.
    pub fn parts(&self, bill: usize) -> Parts {
        let size = self.programme.bills[bill].size;
        let mut parts: Parts = self
            .other_ways(bill)
            .map(|(slot, way)| Part { way, share: self.values[slot] / size })
            .collect();
        let rest = 1.0 - parts.iter().map(|part| part.share).sum::<f64>();
        parts.push(Part { way: self.main_ways[bill], share: rest });
        let noise = (self.programme.noise / size).min(1e-3);
        parts.retain(|part| part.share > noise);
        parts.sort_unstable_by_key(|part| part.way);
        let sum: f64 = parts.iter().map(|part| part.share).sum();
        parts.iter_mut().for_each(|part| part.share /= sum);
        parts
    }

    /// Adds up a figure of each way, by the share of its bill that it pays.
    pub fn total(&self, of: impl Fn(usize, usize) -> Cost) -> Cost {
        let main = self.main_ways.iter().enumerate();
        let mut total =
            main.fold(Cost::default(), |total, (bill, &way)| total.plus(1.0, of(bill, way)));
        for (&variable, value) in self.basic.iter().zip(&self.values) {
            if let Variable::Paid { bill, way } = variable {
                let share = value / self.programme.bills[bill].size;
                total = total.plus(share, of(bill, way).plus(-1.0, of(bill, self.main_ways[bill])));
            }
        }
        total
    }

    pub fn value(&self, variable: Variable) -> f64 {
        let (least, most) = self.bounds(variable);
        match self.basic.iter().position(|&basic| basic == variable) {
            Some(slot) => self.values[slot],
            None if matches!(variable, Variable::Loan(stage) if self.at_limit[stage]) => most,
            None => least,
        }
    }

    fn other_way(&self, bill: usize) -> Option<(usize, usize)> {
        self.other_ways(bill).next()
    }

    /// The slot and way of each basic variable of this bill.
    fn other_ways(&self, of: usize) -> impl Iterator<Item = (usize, usize)> {
        self.basic.iter().enumerate().filter_map(move |(slot, variable)| match *variable {
            Variable::Paid { bill, way } if bill == of => Some((slot, way)),
            _ => None,
        })
    }

    /// Of stops that tie, the one that moves fastest keeps the basis furthest from singular.
    fn first_stop(&self, entering: Variable) -> (f64, Stop) {
        let (least, most) = self.bounds(entering);
        let mut first = (most - least, Stop::Entering, 1.0);
        let mut offer = |room: f64, speed: f64, stop| {
            let length = room.max(0.0) / speed;
            if length < first.0 - 1e-9 || (length < first.0 + 1e-9 && speed > first.2) {
                first = (length, stop, speed);
            }
        };
        // For each bill that moves: how fast its main way falls.
        let mut mains = SmallVec::<[(usize, f64); 16]>::new();
        if let Variable::Paid { bill, .. } = entering {
            mains.push((bill, 1.0));
        }
        for (slot, &fall) in
            self.falls.iter().enumerate().filter(|(_, fall)| fall.abs() > LEAST_PIVOT)
        {
            let (variable, value) = (self.basic[slot], self.values[slot]);
            let (least, most) = self.bounds(variable);
            let room = if fall > 0.0 { value - least } else { most - value };
            offer(room, fall.abs(), Stop::Basic { slot, at_limit: fall < 0.0 });
            if let Variable::Paid { bill, .. } = variable {
                match mains.iter_mut().find(|main| main.0 == bill) {
                    Some(main) => main.1 -= fall,
                    None => mains.push((bill, -fall)),
                }
            }
        }
        for (bill, fall) in mains.into_iter().filter(|main| main.1 > LEAST_PIVOT) {
            let elsewhere: f64 = self.other_ways(bill).map(|(slot, _)| self.values[slot]).sum();
            offer(self.programme.bills[bill].size - elsewhere, fall, Stop::MainWay { bill });
        }
        (first.0, first.1)
    }
}
