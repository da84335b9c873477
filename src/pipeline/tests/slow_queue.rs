//! The fair queue as the docs state it, by trying every plan. It shares no code with the planner.
//!
//! Cash is free, payments are on Fridays, and each invoice has a supplier of its own.

use chrono::TimeDelta;
use itertools::Itertools;
use rand::RngExt;

use super::{AS_OF, Company, Planned};
use crate::planner::tests::case::{Dice, pick};
use crate::planner::tests::{assert_near, seeded};
use crate::planner::units::money::to_float;

const HORIZON: i64 = 56;
const NEAR: i64 = 28;
const FRIDAYS: [i64; 9] = [4, 11, 18, 25, 32, 39, 46, 53, 60];

/// Days count from the as-of date.
#[derive(Clone, Copy, Debug)]
struct Invoice {
    amount: f64,
    priority: usize,
    due: i64,
    /// On the first Friday.
    discount: f64,
}

#[derive(Clone, Debug)]
struct Ledger {
    invoices: Vec<Invoice>,
    balance: f64,
    limit: f64,
    /// With whether each can wait.
    flows: Vec<(i64, f64, bool)>,
}

/// A day and an amount for each invoice.
type Plan = Vec<(i64, f64)>;

impl Invoice {
    fn due_day(self) -> i64 {
        FRIDAYS.into_iter().rfind(|&day| day <= self.due).unwrap_or(FRIDAYS[0])
    }

    /// A wait beyond the near days counts up to the first Friday after them.
    fn delay(self, day: i64) -> f64 {
        let days = (day.min(32) - self.due.max(FRIDAYS[0])).max(0) as f64;
        let age = (FRIDAYS[0] - self.due).max(0) as f64;
        [100.0, 10.0, 1.0][self.priority - 1] * days * (1.0 + (age + days / 2.0) / 7.0)
    }

    fn choices(self) -> Vec<(i64, f64)> {
        let days = FRIDAYS
            .into_iter()
            .filter(|&day| (self.due_day()..=self.due_day().max(32)).contains(&day));
        let early = (self.discount > 0.0).then_some((FRIDAYS[0], self.amount - self.discount));
        early.into_iter().chain(days.map(|day| (day, self.amount))).collect()
    }
}

impl Ledger {
    fn random(dice: &mut Dice) -> Self {
        let invoice = |dice: &mut Dice| {
            let amount = f64::from(dice.random_range(100..900) * pick(dice, &[1, 10, 10]));
            let due = dice.random_range(-40..50);
            let discount =
                if due > 4 && dice.random_bool(0.6) { (amount / 50.0).round() } else { 0.0 };
            Invoice { amount, priority: pick(dice, &[1, 2, 2, 2, 3]), due, discount }
        };
        let invoices = (0..5).map(|_| invoice(dice)).collect_vec();
        let total: f64 = invoices.iter().map(|invoice| invoice.amount).sum();
        let flow = |day| {
            let amount = (total * dice.random_range(-0.2..0.3)).round();
            (day, amount, amount < 0.0 && dice.random_bool(0.3))
        };
        let flows = (2..HORIZON).step_by(5).map(flow).collect();
        let balance = (total * dice.random_range(0.0..0.9)).round();
        Self { invoices, balance, limit: (total * pick(dice, &[0.0, 0.2])).round(), flows }
    }

    fn planned(&self) -> Planned {
        let date = |day| AS_OF + TimeDelta::days(day);
        let invoices = self.invoices.iter().enumerate();
        let rows = invoices.clone().map(|(id, one)| {
            format!("{id},{id},{},{},{},{}", one.amount, date(one.due), date(4), one.discount)
        });
        let suppliers = invoices.map(|(id, one)| format!("{id},{}", one.priority));
        let flows = self
            .flows
            .iter()
            .map(|&(day, amount, can_wait)| format!("{},{amount},{can_wait}", date(day)));
        let columns = "invoice_id,supplier_id,open_amount,due_on,discount_until,discount_amount";
        Company::default()
            .conditions(&format!("0,0,{}", self.limit))
            .with("suppliers", &format!("supplier_id,payment_priority; {}", suppliers.format(";")))
            .with("open_invoices", &format!("{columns}; {}", rows.format(";")))
            .with("cash_balances", &format!("day,balance; {AS_OF},{}", self.balance))
            .with(
                "cash_forecast",
                &format!("day,amount,can_wait; {},0; {}", date(HORIZON), flows.format(";")),
            )
            .on_fridays()
            .plan()
    }

    fn plan(&self) -> Plan {
        let rows =
            self.planned().payments.into_iter().sorted_by(|a, b| a.invoice_id.cmp(&b.invoice_id));
        rows.map(|row| ((row.pay_on.unwrap() - AS_OF).num_days(), to_float(row.amount))).collect()
    }

    fn room(&self, plan: &[(i64, f64)], day: i64, counts_purchases: bool) -> f64 {
        let flows = self.flows.iter().filter(|flow| flow.0 <= day && (counts_purchases || !flow.2));
        let paid: f64 = plan.iter().filter(|paid| paid.0 <= day).map(|paid| paid.1).sum();
        self.balance + self.limit + flows.map(|flow| flow.1).sum::<f64>() - paid
    }

    /// The limit on the near days, and for the first run also if receipts are late.
    fn is_legal(&self, plan: &Plan) -> bool {
        let first_run = plan.iter().copied().filter(|paid| paid.0 == FRIDAYS[0]).collect_vec();
        (FRIDAYS[0]..=NEAR).all(|day| {
            let late = self
                .flows
                .iter()
                .filter(|flow| flow.1 > 0.0 && (flow.0..flow.0 + 7).contains(&day));
            let late = late
                .map(|flow| (flow.1, 0.35 * (1.0 - (day - flow.0) as f64 / 14.0)))
                .collect_vec();
            let sum = |of: fn(f64, f64) -> f64| {
                late.iter().map(|&(amount, chance)| of(amount, chance)).sum::<f64>()
            };
            let deviation = sum(|amount, chance| chance * (1.0 - chance) * amount * amount).sqrt();
            let likely = sum(|amount, chance| chance * amount)
                + deviation * if day == FRIDAYS[0] { 3.0 } else { 1.6 };
            let missing =
                late.iter().fold(likely, |most, one| most.max(one.0)).min(sum(|amount, _| amount));
            self.room(plan, day, false) >= self.room(&[], day, false).min(0.0) - 0.005
                && (first_run.is_empty() || self.room(&first_run, day, false) >= missing - 0.01)
        })
    }

    /// That of priority 1, and that of the others.
    fn costs(&self, plan: &Plan) -> [f64; 2] {
        [true, false].map(|is_first| {
            let own = self.invoices.iter().zip(plan);
            let own =
                own.filter(|(one, _)| (one.priority == 1) == is_first && one.due_day() <= NEAR);
            let mean =
                own.clone().map(|(one, _)| one.amount).sum::<f64>() / own.clone().count() as f64;
            own.map(|(one, paid)| (one.amount + 2.0 * mean) * one.delay(paid.0)).sum()
        })
    }
}

/// Whether the first is no worse.
fn is_no_worse([first, others]: [f64; 2], than: [f64; 2]) -> bool {
    first < than[0] * 0.99999 || (first <= than[0] * 1.00001 && others <= than[1] * 1.00001)
}

#[test]
fn no_plan_makes_suppliers_wait_less_or_with_the_same_waits_earns_more() {
    let (mut waits, mut forgone) = (0, 0);
    for (seed, mut dice) in seeded(200) {
        let ledger = Ledger::random(&mut dice);
        let (plan, summary) = (ledger.plan(), ledger.planned().summary);
        assert!(ledger.is_legal(&plan), "{seed}: {plan:?} {ledger:?}");

        // Priority 1 takes no discount to make room for others.
        let choices = ledger.invoices.iter().map(|&one| {
            Invoice { discount: if one.priority == 1 { 0.0 } else { one.discount }, ..one }
                .choices()
        });
        for other in choices.multi_cartesian_product().filter(|other| ledger.is_legal(other)) {
            assert!(
                is_no_worse(ledger.costs(&plan), ledger.costs(&other)),
                "{seed}: {plan:?} {other:?} {ledger:?}"
            );
            let overdue = ledger.invoices.iter().zip(&other).map(|(one, paid)| {
                [100.0, 10.0, 1.0][one.priority - 1]
                    * one.amount
                    * (paid.0 - one.due.max(4)).max(0) as f64
            });
            assert!(to_float(summary.overdue_bound) <= overdue.sum::<f64>() + 0.01, "{seed}");
        }

        let last = |(one, paid): (&Invoice, &(i64, f64))| (paid.0.max(one.due_day()), one.amount);
        let thrifty: Plan = ledger.invoices.iter().zip(&plan).map(last).collect();
        if ledger.is_legal(&thrifty) {
            let choices = ledger.invoices.iter().zip(&thrifty).map(|(one, &last)| {
                let is_offered = one.discount > 0.0 && last.0 == one.due_day();
                [last].into_iter().chain(is_offered.then(|| one.choices()[0])).collect_vec()
            });
            let keeps_far_days = |other: &Plan| {
                (0..=HORIZON).all(|day| {
                    ledger.room(other, day, true)
                        >= ledger.room(&thrifty, day, true).min(0.0) - 0.005
                })
            };
            let sound = choices
                .multi_cartesian_product()
                .filter(|other| ledger.is_legal(other) && keeps_far_days(other));
            let total = |plan: &Plan| plan.iter().map(|paid| paid.1).sum::<f64>();
            assert_near(
                total(&plan),
                sound.map(|other| total(&other)).fold(f64::INFINITY, f64::min),
                0.005,
                seed,
            );
        }
        waits += usize::from(!summary.overdue.is_zero());
        forgone += usize::from(!summary.discounts_forgone.is_zero());
    }
    assert!(waits > 50 && forgone > 30, "the cases should include shortages: {waits}, {forgone}");
}

#[test]
fn a_discount_more_cash_or_more_credit_never_makes_a_plan_worse() {
    for (seed, mut dice) in seeded(150) {
        let ledger = Ledger::random(&mut dice);
        let more = f64::from(dice.random_range(1..3000));
        let mut without = ledger.clone();
        without.invoices[0].discount = 0.0;
        for (before, after) in [
            (&without, ledger.clone()),
            (&ledger, Ledger { balance: ledger.balance + more, ..ledger.clone() }),
            (&ledger, Ledger { limit: ledger.limit + more, ..ledger.clone() }),
        ] {
            let [old, new] = [before, &after].map(|ledger| ledger.costs(&ledger.plan()));
            assert!(is_no_worse(new, old), "{seed}: {new:?} {old:?} {after:?}");
            let [old, new] = [before, &after].map(|ledger| ledger.planned().summary);
            assert!(new.overdue != old.overdue || new.gain >= old.gain, "{seed}: {new:?} {old:?}");
        }
    }
}
