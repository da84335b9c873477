//! The replay of a whole company in figures. This is the output of `replay --json`.

use std::fmt::{self, Display, Formatter};

use chrono::NaiveDate;
use itertools::Itertools;
use serde::Serialize;

use super::terminal::{or_dash, paragraph, table};
use crate::planner::replay::{Score, SkuReplay};
use crate::planner::units::money::to_decimal;
use crate::planner::units::words::{counted, number};

const WORST_SKUS: usize = 10;
const SUPPLIERS_SHOWN: usize = 15;

pub struct ReplayedSku {
    pub sku: String,
    pub item_name: Option<String>,
    pub replay: SkuReplay,
}

/// What is tried. The first of each is the one in force.
#[derive(Clone, Debug)]
pub struct Trials {
    /// `service_level` or `shortage_cost_share`.
    pub setting: &'static str,
    pub values: Vec<f64>,
    pub deviations: Vec<f64>,
}

#[derive(Debug, Serialize)]
pub struct ReplayReport {
    pub from: NaiveDate,
    pub to: NaiveDate,
    pub every_days: usize,
    pub reporting_currency: String,
    pub skus: usize,
    #[serde(flatten)]
    pub total: Comparison,
    /// Our cost over the baseline's, were it to serve the same share. `None` beyond its curve.
    pub cost_ratio: Option<f64>,
    pub setting: &'static str,
    pub advice_curve: Vec<Trial>,
    /// By standard deviations of safety stock.
    pub baseline_curve: Vec<Trial>,
    /// Those with the most demand first.
    pub suppliers: Vec<Subject>,
    /// Those that kept the most demand waiting.
    pub worst_skus: Vec<Subject>,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Comparison {
    pub advice: Figures,
    pub baseline: Figures,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Trial {
    pub value: f64,
    #[serde(flatten)]
    pub figures: Figures,
}

#[derive(Debug, Serialize)]
pub struct Subject {
    pub id: String,
    pub name: Option<String>,
    #[serde(flatten)]
    pub figures: Comparison,
}

/// Amounts are in the reporting currency, and flows are per year. A share is `None` of nothing.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Figures {
    pub served: Option<f64>,
    pub in_time: Option<f64>,
    pub deliveries: u64,
    /// Over the whole replay, at cost.
    pub demand_short: f64,
    pub mean_stock: f64,
    pub annual_orders: f64,
    pub annual_discounts: f64,
    pub annual_interest: f64,
    pub annual_cost: f64,
}

impl Figures {
    fn of(scores: impl Iterator<Item = Score>, days: f64) -> Self {
        let mut total = Score::default();
        scores.for_each(|score| total += score);
        let rounded = |value, decimals| to_decimal(value, decimals).as_f64();
        let share = |part: f64, whole: f64| (whole > 0.0).then(|| rounded(part / whole, 4));
        let yearly = |sum: f64| rounded(sum * 365.0 / days, 2);
        Self {
            served: share(total.served, total.demanded),
            in_time: share(total.in_time as f64, total.deliveries as f64),
            deliveries: total.deliveries,
            demand_short: rounded(total.demanded - total.served, 2),
            mean_stock: rounded(total.stock_days / days, 2),
            annual_orders: yearly(total.orders as f64),
            annual_discounts: yearly(total.discounts),
            annual_interest: yearly(total.interest),
            annual_cost: yearly(total.order_cost + total.holding_cost),
        }
    }

    /// With their labels.
    pub fn lines(&self) -> [(&'static str, String); 7] {
        let whole = |amount| number(amount, 0).to_string();
        [
            ("Demand served from stock", share(self.served)),
            ("Deliveries in time", share(self.in_time)),
            ("Mean stock", whole(self.mean_stock)),
            ("Orders a year", whole(self.annual_orders)),
            ("Discounts a year", whole(self.annual_discounts)),
            ("Interest a year", whole(self.annual_interest)),
            ("Cost of ordering and stock a year", whole(self.annual_cost)),
        ]
    }
}

pub fn share(share: Option<f64>) -> String {
    or_dash(share.map(|share| format!("{:.1}%", 100.0 * share)))
}

impl Subject {
    pub const HEADERS: [&str; 7] =
        ["Served>", "Baseline>", "In time>", "Baseline>", "Mean stock>", "Cost>", "Baseline>"];

    pub fn label(&self) -> String {
        self.name.as_ref().map_or(self.id.clone(), |name| format!("{name} ({})", self.id))
    }

    pub fn cells(&self) -> [String; 7] {
        let Comparison { advice, baseline } = self.figures;
        let whole = |amount| number(amount, 0).to_string();
        [
            share(advice.served),
            share(baseline.served),
            share(advice.in_time),
            share(baseline.in_time),
            whole(advice.mean_stock),
            whole(advice.annual_cost),
            whole(baseline.annual_cost),
        ]
    }
}

impl ReplayReport {
    pub fn new(
        [from, to]: [NaiveDate; 2],
        every_days: usize,
        reporting_currency: String,
        trials: &Trials,
        skus: &[ReplayedSku],
    ) -> Self {
        let days = (to - from).num_days() as f64 + 1.0;
        let compare = |skus: &[&ReplayedSku]| Comparison {
            advice: Figures::of(skus.iter().map(|sku| sku.replay.advice[0]), days),
            baseline: Figures::of(skus.iter().map(|sku| sku.replay.baseline[0]), days),
        };
        let curve = |values: &[f64], scores: fn(&SkuReplay) -> &[Score]| {
            let trial = |(index, &value)| Trial {
                value,
                figures: Figures::of(skus.iter().map(|sku| scores(&sku.replay)[index]), days),
            };
            values
                .iter()
                .enumerate()
                .map(trial)
                .sorted_by(|a, b| a.value.total_cmp(&b.value))
                .collect_vec()
        };
        let (advice_curve, baseline_curve) = (
            curve(&trials.values, |sku| &sku.advice),
            curve(&trials.deviations, |sku| &sku.baseline),
        );

        let demanded = |skus: &[&ReplayedSku]| {
            skus.iter().map(|sku| sku.replay.advice[0].demanded).sum::<f64>()
        };
        let suppliers = skus.iter().into_group_map_by(|sku| &sku.replay.supplier.id).into_iter();
        let suppliers = suppliers
            .sorted_by(|a, b| demanded(&b.1).total_cmp(&demanded(&a.1)).then(a.0.cmp(b.0)));
        let suppliers = suppliers.map(|(id, skus)| Subject {
            id: id.clone(),
            name: skus[0].replay.supplier.name.clone(),
            figures: compare(&skus),
        });
        let short = |sku: &ReplayedSku| sku.replay.advice[0].demanded - sku.replay.advice[0].served;
        let worst = skus
            .iter()
            .filter(|sku| short(sku) > 1e-6)
            .sorted_by(|a, b| short(b).total_cmp(&short(a)))
            .take(WORST_SKUS);
        let total = compare(&skus.iter().collect_vec());
        Self {
            from,
            to,
            every_days,
            reporting_currency,
            skus: skus.len(),
            total,
            cost_ratio: cost_ratio(total.advice, &baseline_curve),
            setting: trials.setting,
            advice_curve,
            baseline_curve,
            suppliers: suppliers.collect(),
            worst_skus: worst
                .map(|sku| Subject {
                    id: sku.sku.clone(),
                    name: sku.item_name.clone(),
                    figures: compare(&[sku]),
                })
                .collect(),
        }
    }

    pub fn scope(&self) -> String {
        let Self { from, to, every_days, reporting_currency, .. } = self;
        format!(
            "{} from {from} to {to}, planned again every {}, in {reporting_currency}",
            counted(self.skus as f64, "SKU"),
            counted(*every_days as f64, "day")
        )
    }

    pub fn verdict(&self) -> String {
        let baseline = "The baseline orders today's quantity, or else the classic lot, at the textbook's reorder point.";
        match self.cost_ratio {
            Some(ratio) => format!(
                "{baseline} At the same share of demand served, the advice costs {ratio:.2} times as much."
            ),
            None => baseline.to_owned(),
        }
    }

    pub fn top_suppliers(&self) -> &[Subject] {
        &self.suppliers[..self.suppliers.len().min(SUPPLIERS_SHOWN)]
    }
}

fn cost_ratio(advice: Figures, baseline: &[Trial]) -> Option<f64> {
    let served = advice.served?;
    let points = baseline
        .iter()
        .filter_map(|trial| Some((trial.figures.served?, trial.figures.annual_cost)));
    let (low, high) =
        points.tuple_windows().find(|(low, high)| (low.0..=high.0).contains(&served))?;
    let along = if high.0 > low.0 { (served - low.0) / (high.0 - low.0) } else { 0.0 };
    let ratio = advice.annual_cost / (low.1 + along * (high.1 - low.1));
    ratio.is_finite().then(|| to_decimal(ratio, 3).as_f64())
}

impl Display for ReplayReport {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "Replayed {}\n", self.scope())?;
        let lines = self.total.advice.lines().into_iter().zip(self.total.baseline.lines());
        let rows =
            lines.map(|((label, advice), (_, baseline))| [label.to_owned(), advice, baseline]);
        writeln!(
            f,
            "{}\n\n{}\n",
            table(["", "Advice>", "Baseline>"], rows),
            paragraph(&self.verdict())
        )?;
        let rows = self.advice_curve.iter().map(|Trial { value, figures }| {
            [
                value.to_string(),
                share(figures.served),
                share(figures.in_time),
                number(figures.mean_stock, 0).to_string(),
                number(figures.annual_cost, 0).to_string(),
            ]
        });
        writeln!(
            f,
            "Cost against service\n{}\n",
            table([self.setting, "Served>", "In time>", "Mean stock>", "Cost>"], rows)
        )?;
        for (title, what, subjects) in [
            ("By supplier", "Supplier", self.top_suppliers()),
            ("Most demand kept waiting", "SKU", &self.worst_skus),
        ] {
            let headers = std::array::from_fn::<_, 8, _>(|index| {
                if index == 0 { what } else { Subject::HEADERS[index - 1] }
            });
            let row = |subject: &Subject| [subject.label()].into_iter().chain(subject.cells());
            if !subjects.is_empty() {
                writeln!(f, "{title}\n{}\n", table(headers, subjects.iter().map(row)))?;
            }
        }
        Ok(())
    }
}
