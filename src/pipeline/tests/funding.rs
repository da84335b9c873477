//! Orders under a limit, against an account that shares no code with the planner and tries every plan of two lots.

use chrono::Days;
use itertools::{Itertools, iproduct};
use rand::RngExt;

use super::{AS_OF, Company};
use crate::inputs::{Catalog, Inputs, Owner};
use crate::pipeline::{Outcome, StoredOrders, inspect};
use crate::planner::orders::proposal::{self, Proposal};
use crate::planner::tests::case::pick;
use crate::planner::tests::{Dice, seeded};
use crate::planner::units::money::to_float;
use crate::results::OrderToPlace;

const HORIZON: usize = 20;

/// Past any lot that is ordered within the horizon.
const END: usize = 200;

/// It has nothing in stock, comes at once, and loses a sale that it misses. There is no interest.
#[derive(Clone, Copy, Debug)]
struct Article {
    daily: f64,
    cost: f64,
    price: f64,
    order_cost: f64,
    net_days: usize,
}

/// Each day with its units.
type Lines = Vec<(usize, f64)>;

/// The cost of some lines, and the cash that they have taken by each day.
type Score = (f64, Vec<f64>);

impl Article {
    fn drawn(dice: &mut Dice) -> Self {
        let cost = pick(dice, &[4.0, 10.0, 25.0]);
        Self {
            daily: f64::from(dice.random_range(3..12)),
            cost,
            price: cost * pick(dice, &[1.2, 1.5]),
            order_cost: pick(dice, &[100.0, 150.0]),
            net_days: pick(dice, &[0, 5]),
        }
    }

    fn score(self, lines: &Lines) -> Score {
        let (mut stock, mut cost, mut out) = (0.0, 0.0, [0.0; END + 10]);
        for day in 0..END {
            for &(_, units) in lines.iter().filter(|line| line.0 == day) {
                (stock, cost) = (stock + units, cost + self.order_cost);
                out[day + self.net_days] += units * self.cost;
            }
            let sold = self.daily.min(stock);
            stock -= sold;
            out[day] += (self.daily - sold) * self.price;
            cost +=
                (self.daily - sold) * (self.price - self.cost) + stock * self.cost * 0.5 / 365.0;
        }
        let so_far = out[..=HORIZON].iter().scan(0.0, |sum, paid| {
            *sum += paid;
            Some(*sum)
        });
        (cost, so_far.collect())
    }

    /// In place of the first of the `wanted` lines, every one or two lots of whole days. The first
    /// may come a few days late, and the shelf may be empty between them. The cheapest comes first.
    fn plans(self, wanted: &Lines) -> Vec<Score> {
        let (units, last) = (wanted[0].1, HORIZON + 1);
        let plan = |(start, end, again): (usize, usize, usize)| {
            let first = (start, (end - start) as f64 * self.daily);
            let rest = units - again as f64 * self.daily;
            // The first may also have it all, or leave the rest for the next line.
            let lots = match again {
                _ if end == start => vec![(again, rest)],
                _ if again > last => vec![first],
                _ => vec![first, (again, rest)],
            };
            self.score(&lots.into_iter().chain(wanted[1..].iter().copied()).collect())
        };
        let days = iproduct!(0..4, 0..=wanted[1].0, 0..=last + 1);
        let days = days.filter(|&(start, end, again)| {
            start <= end && end.min(last + 1) <= again && end as f64 * self.daily <= units
        });
        days.map(plan).sorted_by(|a, b| a.0.total_cmp(&b.0)).collect()
    }
}

/// Its forecast has all sales, and it has no credit.
fn company(articles: &[Article], balance: f64) -> Company {
    let sales: f64 = articles.iter().map(|one| one.daily * one.price).sum();
    let forecast = (0..=HORIZON).map(|day| format!("{},{sales}", AS_OF + Days::new(day as u64)));
    let mut company = Company::default()
        .with("financial_conditions", "valid_from,reporting_currency,deposit_rate,loan_rate,credit_limit; 2026-01-01,EUR,0,0,0")
        .with("suppliers", "supplier_id; S")
        .with("credit_terms", "terms_id,net_days; 0,0; 5,5")
        .with("cash_balances", &format!("day,balance; {AS_OF},{balance}"))
        .with("cash_forecast", &format!("day,amount; {}", forecast.format(";")));
    for (sku, Article { daily, cost, price, order_cost, net_days }) in articles.iter().enumerate() {
        let item = format!(
            "sku,annual_demand,selling_price,holding_rate,on_hand; {sku},{},{price},0.5,0",
            365.0 * daily
        );
        let contract = format!(
            "contract_id,sku,supplier_id,terms_id,unit_cost,order_cost; {sku},{sku},S,{net_days},{cost},{order_cost}"
        );
        company = company.with("items", &item).with("contracts", &contract);
    }
    company.set(|settings| {
        (settings.payment_days, settings.working_days) =
            ("mon-sun".parse().unwrap(), "mon-sun".parse().unwrap());
        (settings.lost_sales, settings.limit_orders_by_cash) = (true, true);
        (settings.receipt_delay_days, settings.order_horizon_days) = (0, END as u32);
    })
}

impl Company {
    fn found<T: Send + 'static>(&self, look: fn(&Catalog, Outcome) -> Option<T>) -> Vec<T> {
        let mut inputs = Inputs { owners: vec![Owner::Sku, Owner::Ledger], ..self.inputs.clone() };
        inputs.records.sort();
        let found = inspect(inputs.into(), StoredOrders::default(), AS_OF, &self.settings, look);
        tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(found).unwrap()
    }

    /// For each of so many SKUs, and the loss that the plan states.
    fn lines(&self, count: usize) -> (Vec<Lines>, f64) {
        let found = self.found(|_, outcome| match outcome {
            Outcome::Sku(sku) => Some((OrderToPlace::lines_of(sku), Vec::new())),
            Outcome::Funding(outcome) => Some((Vec::new(), outcome.funding.cuts.clone())),
            _ => None,
        });
        let (wanted, cuts): (Vec<_>, Vec<_>) = found.into_iter().unzip();
        let (mut lines, cuts) = (vec![Lines::new(); count], cuts.concat());
        for order in OrderToPlace::unpublished(OrderToPlace::with_cuts(wanted.concat(), &cuts)) {
            let day = (order.header.order_on - AS_OF).num_days() as usize;
            for line in order.lines {
                lines[line.sku.parse::<usize>().unwrap()].push((day, to_float(line.quantity)));
            }
        }
        (lines, cuts.iter().map(|cut| to_float(cut.loss)).sum())
    }
}

#[test]
fn the_plan_keeps_the_limit_and_loses_about_as_little_as_the_best_of_a_slow_search() {
    let (mut ours, mut best) = (0.0, 0.0);
    for (seed, mut dice) in seeded(12) {
        let articles = [(); 2].map(|()| Article::drawn(&mut dice));
        let (wanted, _) = company(&articles, 1e9).lines(2);
        let sales: f64 = articles.iter().map(|one| one.daily * one.price).sum();
        let need = |[a, b]: [&Score; 2]| {
            (0..=HORIZON)
                .map(|day| a.1[day] + b.1[day] - sales * (day + 1) as f64)
                .fold(0.0, f64::max)
        };
        let free = [0, 1].map(|sku| articles[sku].score(&wanted[sku]));
        let balance = (need(free.each_ref()) * pick(&mut dice, &[0.3, 0.5, 0.8])).round();
        let loss = |[a, b]: [&Score; 2]| a.0 + b.0 - free[0].0 - free[1].0;

        let [first, second] = [0, 1].map(|sku| articles[sku].plans(&wanted[sku]));
        let least = first.iter().fold(f64::INFINITY, |least, one| {
            let mut better = second.iter().take_while(|other| loss([one, other]) < least);
            better
                .find(|other| need([one, other]) <= balance)
                .map_or(least, |other| loss([one, other]))
        });
        let (funded, stated) = company(&articles, balance).lines(2);
        let found = [0, 1].map(|sku| articles[sku].score(&funded[sku]));
        let (needed, lost) = (need(found.each_ref()), loss(found.each_ref()));

        let case = format!("{seed}: {articles:?} with {balance} gives {funded:?}");
        assert!(needed <= balance, "{case}, which needs {needed}");
        assert!(
            least.is_finite() && lost <= 1.1 * least + 1.0,
            "{case}, which loses {lost} and not {least}"
        );
        assert!(
            (stated - lost).abs() <= 0.02 * lost + 1.0,
            "{case}, which loses {lost} and says {stated}"
        );
        (ours, best) = (ours + lost, best + least);
    }
    println!("the loss is {:.3} of the slow search's", ours / best);
    assert!(ours <= 1.15 * best, "{ours} against {best}");
}

/// If this fails, the stored format has changed. Give it a new version, and go on reading this one.
#[test]
fn a_stored_proposal_keeps_its_format() {
    const STORED: &[u8] = include_bytes!("../../../tests/releases/proposal-1.msgpack");
    let stored = Proposal::decoded(1, STORED).unwrap();
    assert_eq!((proposal::VERSION, stored.encoded()), (1, STORED.to_vec()));
    assert_eq!(stored.sources[0].agreement.discounts[0].within_days, 10);
}
