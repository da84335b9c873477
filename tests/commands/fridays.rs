//! A year of Fridays in an untidy office. Every run is recorded as sent, and the money is counted
//! where it arrives: with the supplier, who knows each debt by itself.
//!
//! `FRIDAYS_YEARS` says how many years there are, and `FRIDAYS_SEED` is the seed of the first.

use chrono::{Days, NaiveDate};
use itertools::Itertools;
use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::support::office::Office;

const WEEKS: u64 = 52;

/// Nothing new happens in the last weeks, so that all that is owed falls due.
const QUIET_WEEKS: u64 = 12;

/// An invoice or credit note, as the supplier has it. Amounts are whole.
struct Debt {
    supplier: u32,
    amount: i64,
    issued_on: NaiveDate,
    /// By us, by hand, or by the use of a credit note.
    settled: i64,
}

/// A debt as it was keyed into the ledger.
struct Row {
    debt: usize,
    reference: String,
    open: i64,
    is_copy: bool,
    on_hold: bool,
    is_held_by_hand: bool,
}

/// What a transfer has settled, which the ledger does not show yet.
struct Unposted {
    row: usize,
    amount: i64,
}

struct Year {
    office: Office,
    dice: ChaCha8Rng,
    debts: Vec<Debt>,
    /// A row's id is its place.
    rows: Vec<Row>,
    unposted: Vec<Unposted>,
    /// Since the last payment by hand, of which only the ledger can tell.
    exports: Vec<String>,
}

#[test]
fn no_debt_is_paid_twice_and_every_sound_invoice_is_paid_once() {
    let number = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let first: u64 = number("FRIDAYS_SEED", 0);
    for seed in first..first + number("FRIDAYS_YEARS", 1) {
        println!("FRIDAYS_SEED={seed}");
        let (office, dice) = (Office::new(), ChaCha8Rng::seed_from_u64(seed));
        let mut year =
            Year { office, dice, debts: vec![], rows: vec![], unposted: vec![], exports: vec![] };
        for week in 0..WEEKS {
            let friday = NaiveDate::from_ymd_opt(2026, 1, 2).unwrap() + Days::new(7 * week);
            let is_quiet = week + QUIET_WEEKS >= WEEKS;
            if is_quiet {
                year.lift_holds()
            } else {
                year.keep_books(friday)
            }
            year.export(is_quiet);
            year.pay(friday);
        }
        let invoices = year.debts.iter().enumerate().filter(|(_, debt)| debt.amount > 0);
        let unpaid =
            invoices.filter(|(_, debt)| debt.settled != debt.amount).map(|(place, _)| place);
        // One that a credit note covers is settled only with the next transfer to its supplier.
        let covered = year.office.0.sql(
            "SELECT invoice_id FROM paycycle.invoice_payments WHERE action = 'settled_by_credit'",
        );
        let covered =
            covered.iter().map(|id| year.rows[id.parse::<usize>().unwrap()].debt).collect_vec();
        let problems = year.office.0.sql("SELECT message FROM paycycle.current_problems");
        assert_eq!(
            unpaid.filter(|debt| !covered.contains(debt)).collect_vec(),
            [0; 0],
            "{problems:#?}"
        );
        assert!(year.rows.iter().filter(|row| row.is_copy).count() > 10);
    }
}

impl Year {
    fn happens(&mut self, chance: f64) -> bool {
        self.dice.random_bool(chance)
    }

    fn add(&mut self, debt: Debt) {
        self.debts.push(debt);
        self.key(self.debts.len() - 1, "RE-", false);
    }

    fn key(&mut self, debt: usize, prefix: &str, is_copy: bool) {
        let (reference, open) = (format!("{prefix}{}", 1000 + debt), self.debts[debt].amount);
        self.rows.push(Row {
            debt,
            reference,
            open,
            is_copy,
            on_hold: false,
            is_held_by_hand: false,
        });
    }

    /// An invoice of which nothing is on its way.
    fn any_at_rest(&mut self) -> Option<usize> {
        let rows = self.rows.iter().positions(|row| {
            let debt = &self.debts[row.debt];
            !row.is_copy && row.open > 1 && row.open == debt.amount - debt.settled
        });
        rows.collect_vec().choose(&mut self.dice).copied()
    }

    fn keep_books(&mut self, friday: NaiveDate) {
        let known = self.debts.len();
        for _ in 0..self.dice.random_range(2..6) {
            let amount = *[100, 250, 250, 1000, 1190, -80, -300].choose(&mut self.dice).unwrap();
            let (supplier, age) = (self.dice.random_range(0..3), self.dice.random_range(0..20));
            self.add(Debt { supplier, amount, issued_on: friday - Days::new(age), settled: 0 });
        }
        if known > 0 && self.happens(0.6) {
            let (debt, prefix) =
                (self.dice.random_range(0..known), ["re", "RE00"].choose(&mut self.dice));
            self.key(debt, prefix.unwrap(), true);
        }
        if let Some(row) = self.any_at_rest().filter(|_| self.happens(0.3)) {
            self.rows[row].on_hold ^= true;
        }
        if let Some(row) =
            self.any_at_rest().filter(|&row| row + 8 < self.rows.len() && self.happens(0.3))
        {
            self.office.export(&self.ledger()).decide(&format!("hold {row}"));
            self.rows[row].is_held_by_hand = true;
        }
        if let Some(row) = self.any_at_rest().filter(|_| self.happens(0.2)) {
            let part = self.rows[row].open / 2;
            self.rows[row].open -= part;
            self.debts[self.rows[row].debt].settled += part;
            self.exports.clear();
        }
        if self.happens(0.1) {
            self.lift_holds();
        }
    }

    fn lift_holds(&mut self) {
        for (id, row) in self.rows.iter_mut().enumerate() {
            row.on_hold = false;
            if std::mem::take(&mut row.is_held_by_hand) {
                self.office.decide(&format!("release {id}"));
            }
        }
    }

    fn ledger(&self) -> String {
        let line = |(id, Row { debt, reference, open, on_hold, .. }): (usize, &Row)| {
            let Debt { supplier, amount, issued_on, .. } = self.debts[*debt];
            let due_on = issued_on + Days::new(30);
            format!(
                "{id} supplier_id=S{supplier} reference={reference} open_amount={open} invoice_amount={amount} \
                invoice_on={issued_on} due_on={due_on} on_hold={on_hold}"
            )
        };
        self.rows.iter().enumerate().filter(|(_, row)| row.open != 0).map(line).join(";")
    }

    /// Payments are posted late and in any order, and sometimes an old file is loaded.
    fn export(&mut self, is_quiet: bool) {
        for Unposted { row, amount } in self.unposted.extract_if(.., |_| self.dice.random_bool(0.5))
        {
            self.rows[row].open -= amount;
        }
        self.exports.push(self.ledger());
        let age = if !is_quiet && self.happens(0.2) { self.dice.random_range(1..6) } else { 0 };
        self.office.export(&self.exports[self.exports.len().saturating_sub(1 + age)]);
    }

    fn pay(&mut self, friday: NaiveDate) {
        let day = friday.format("%m-%d").to_string();
        self.office.night(&day).call(&day, &format!("payments --sent --on {friday}")).succeeds();
        let lines = self.office.0.sql(&format!(
            "SELECT invoice_id, trim_scale(settled_amount), sum(amount - settled_amount) OVER (PARTITION BY supplier_id) = 0
            FROM paycycle.payment_history WHERE is_sent AND pay_on = '{friday}'"
        ));
        for line in lines {
            let (id, amount, adds_up) = line.split('|').collect_tuple().unwrap();
            let (row, amount): (usize, i64) = (id.parse().unwrap(), amount.parse().unwrap());
            assert_eq!(adds_up, "t", "the money sent on {friday} is not what it settles");
            let debt = &mut self.debts[self.rows[row].debt];
            debt.settled += amount;
            assert!(
                debt.settled.abs() <= debt.amount.abs(),
                "row {row} is settled twice on {friday}"
            );
            assert!(
                !self.rows[row].is_held_by_hand,
                "row {row} is paid on {friday}, though it is held"
            );
            self.unposted.push(Unposted { row, amount });
        }
    }
}
