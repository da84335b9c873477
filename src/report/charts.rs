//! The geometry of the page's charts. The template draws it.

use chrono::Datelike;
use itertools::Itertools;
use rust_decimal::Decimal;

use super::curve::{Curve, Point};
use super::outlook::Outlook;
use super::replay::{ReplayReport, Trial};
use super::whole;
use crate::planner::units::money::to_float;
use crate::planner::units::time::{Day, date_of};
use crate::planner::units::words::roughly;
use crate::results::CashDayRow;
use crate::store::ledger::PaymentRun;
use crate::store::overview::WeekOfCash;

/// The size of a drawing, and the edges of the plot inside it.
#[derive(Clone, Copy)]
pub struct Frame {
    pub width: f64,
    pub height: f64,
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

impl Frame {
    const fn new(width: f64, height: f64) -> Self {
        Self { width, height, left: 48.0, right: width - 14.0, top: 16.0, bottom: height - 22.0 }
    }
}

/// A wide chart is drawn twice, since text that is scaled down to a phone cannot be read.
#[derive(Clone, Copy, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "snake_case")]
pub enum Screen {
    Wide,
    Phone,
}

impl Screen {
    pub const BOTH: [Self; 2] = [Self::Wide, Self::Phone];

    fn either<T>(self, wide: T, phone: T) -> T {
        if self == Self::Wide { wide } else { phone }
    }
}

pub struct Tick {
    pub at: f64,
    pub label: String,
}

pub struct Axes {
    pub frame: Frame,
    pub x: Vec<Tick>,
    pub y: Vec<Tick>,
}

/// Maps values onto a stretch of the drawing.
#[derive(Clone, Copy)]
struct Scale {
    low: f64,
    high: f64,
    from: f64,
    to: f64,
}

impl Scale {
    fn covering(values: impl IntoIterator<Item = f64>, from: f64, to: f64) -> Self {
        let (low, high) = values
            .into_iter()
            .fold((0.0f64, 0.0f64), |(low, high), value| (low.min(value), high.max(value)));
        Self { low, high: if high > low { high } else { low + 1.0 }, from, to }
    }

    /// Without the zero that [`Self::covering`] takes in.
    fn around(values: impl Iterator<Item = f64>, from: f64, to: f64) -> Self {
        let (low, high) = values.minmax().into_option().unwrap_or((0.0, 0.0));
        let margin = ((high - low) * 0.06).max(1e-3 * high.abs()).max(0.01);
        Self { low: low - margin, high: high + margin, from, to }
    }

    fn at(self, value: f64) -> f64 {
        let place = self.from + (value - self.low) / (self.high - self.low) * (self.to - self.from);
        (place * 10.0).round() / 10.0
    }

    /// A few round values.
    fn ticks(self) -> Vec<Tick> {
        let rough = (self.high - self.low) / 6.0;
        let power = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .map(|factor| factor * power)
            .into_iter()
            .find(|&step| step >= rough)
            .unwrap_or(10.0 * power);
        let values = ((self.low / step).ceil() as i32..=(self.high / step).floor() as i32)
            .map(|count| f64::from(count) * step);
        values.map(|value| Tick { at: self.at(value), label: short(value) }).collect()
    }
}

fn short(value: f64) -> String {
    let (unit, suffix) = [(1e9, "bn"), (1e6, "m"), (1e3, "k")]
        .into_iter()
        .find(|&(unit, _)| value.abs() >= unit)
        .unwrap_or((1.0, ""));
    format!("{}{suffix}", crate::planner::units::words::number(value / unit, 3).0.normalize())
}

pub struct Bar {
    pub class: &'static str,
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
    pub title: String,
}

/// Money out above the line, and loans drawn below it.
pub struct CashChart {
    pub currency: String,
    pub screen: Screen,
    pub axes: Axes,
    pub bars: Vec<Bar>,
}

impl CashChart {
    /// `weeks` are in order, in one currency.
    pub fn new(weeks: &[WeekOfCash], screen: Screen) -> Self {
        let (frame, gap) =
            screen.either((Frame::new(1000.0, 200.0), 4.0), (Frame::new(350.0, 170.0), 1.0));
        let extremes = weeks
            .iter()
            .flat_map(|week| [week.supplier_payments + week.loan_repayments, -week.loan_draws]);
        let scale = Scale::covering(extremes.map(to_float), frame.bottom, frame.top);
        let slot = ((frame.right - frame.left) / weeks.len() as f64).floor();
        let mut chart = Self {
            currency: weeks[0].currency.clone(),
            screen,
            axes: Axes { frame, x: Vec::new(), y: scale.ticks() },
            bars: Vec::new(),
        };
        for (index, week) in weeks.iter().enumerate() {
            let x = frame.left + slot * index as f64 + gap;
            let paid = to_float(week.supplier_payments);
            let parts = [
                ("paid", "to suppliers", week.supplier_payments, 0.0),
                ("repaid", "loans repaid", week.loan_repayments, paid),
                ("drawn", "loans drawn", week.loan_draws, -to_float(week.loan_draws)),
            ];
            for (class, label, amount, base) in parts.into_iter().filter(|part| !part.2.is_zero()) {
                let y = scale.at(base + to_float(amount));
                let height = ((scale.at(base) - y) * 10.0).round() / 10.0;
                let title = format!(
                    "Week of {}: {} {} {label}",
                    week.week_start,
                    whole(amount),
                    week.currency
                );
                chart.bars.push(Bar { class, x, y, width: slot - 2.0 * gap, height, title });
            }
            if index.is_multiple_of(screen.either(2, 6)) {
                chart.axes.x.push(Tick {
                    at: x + slot / 2.0 - gap,
                    label: week.week_start.format("%-d %b").to_string(),
                });
            }
        }
        chart
    }
}

/// The balance at the end of each day, against the lowest that the limit allows.
pub struct BalanceChart {
    pub screen: Screen,
    pub axes: Axes,
    pub balance: String,
    /// Where orders, or their cuts, make a difference: what the other line shows, and its points.
    pub otherwise: Option<(&'static str, String)>,
    pub zero: f64,
    pub limit: Option<Tick>,
    pub lowest: Marker,
}

impl BalanceChart {
    /// `None` with no balance on file.
    pub fn new(run: &PaymentRun, screen: Screen) -> Option<Self> {
        let (frame, days) =
            (screen.either(Frame::new(1000.0, 230.0), Frame::new(350.0, 210.0)), &run.days);
        let (lowest_on, lowest) = run.lowest_day()?;
        let floor =
            run.summary.credit_limit.map(|limit| to_float(run.summary.cash_reserve - limit));
        let balances = days
            .iter()
            .flat_map(|day| [day.balance, day.balance_with_orders, day.balance_without_cuts])
            .flatten();
        let y =
            Scale::covering(balances.map(to_float).chain(floor), frame.bottom - 16.0, frame.top);
        let x = Scale::covering([days.len() as f64], frame.left, frame.right);
        let steps = |of: fn(&CashDayRow) -> Option<Decimal>| {
            let levels = days
                .iter()
                .enumerate()
                .filter_map(|(index, day)| Some((index as f64, y.at(to_float(of(day)?)))));
            levels
                .map(|(start, y)| format!("{},{y} {},{y}", x.at(start), x.at(start + 1.0)))
                .join(" ")
        };
        let ticks = days.iter().enumerate().step_by(if days.len() > 14 {
            7 * days.len().div_ceil(screen.either(98, 28))
        } else {
            screen.either(1, 4)
        });
        let ticks = ticks.map(|(index, day)| Tick {
            at: x.at(index as f64).min(frame.width - 20.0),
            label: day.day.format("%-d %b").to_string(),
        });
        let limit = if run.summary.cash_reserve.is_zero() {
            "credit limit"
        } else {
            "credit limit, with the reserve kept"
        };
        Some(Self {
            screen,
            axes: Axes { frame, x: ticks.collect(), y: y.ticks() },
            balance: steps(|day| day.balance),
            otherwise: match days[0].balance_without_cuts {
                Some(_) => Some(("If no order were cut", steps(|day| day.balance_without_cuts))),
                None => days.iter().any(|day| day.balance != day.balance_with_orders).then(|| {
                    (
                        "If the open and planned orders are paid too",
                        steps(|day| day.balance_with_orders),
                    )
                }),
            },
            zero: y.at(0.0),
            limit: floor.map(|floor| Tick { at: y.at(floor), label: limit.to_owned() }),
            lowest: Marker {
                class: "advised",
                x: x.at((lowest_on - days[0].day).num_days() as f64 + 0.5),
                y: y.at(to_float(lowest)),
                label: format!("{} on {}", whole(lowest), lowest_on.format("%-d %b")),
            },
        })
    }
}

pub struct Marker {
    pub class: &'static str,
    pub x: f64,
    pub y: f64,
    pub label: String,
}

pub struct CurveChart {
    pub axes: Axes,
    pub paid_best: String,
    pub paid_as_today: String,
    pub markers: [Marker; 2],
}

impl CurveChart {
    pub fn new(curve: &Curve) -> Self {
        let frame = Frame::new(440.0, 190.0);
        let all = || curve.paid_best.iter().chain(&curve.paid_as_today).chain([&curve.baseline]);
        // The far ends of a curve would flatten the part that matters.
        let ceiling = 2.0 * curve.baseline.1.abs();
        let x = Scale::covering(all().map(|point| point.0), frame.left, frame.right);
        let y = Scale::covering(all().map(|point| point.1.min(ceiling)), frame.bottom, frame.top);
        let line = |points: &[Point]| {
            points.iter().map(|point| format!("{},{}", x.at(point.0), y.at(point.1))).join(" ")
        };
        let marker = |class, (quantity, extra): Point| Marker {
            class,
            x: x.at(quantity),
            y: y.at(extra),
            label: format!("{class} {}", roughly(quantity)),
        };
        Self {
            axes: Axes { frame, x: x.ticks(), y: y.ticks() },
            paid_best: line(&curve.paid_best),
            paid_as_today: line(&curve.paid_as_today),
            markers: [marker("baseline", curve.baseline), marker("advised", curve.advised)],
        }
    }
}

/// Units a week: those that sold as an area, and the season and the forecast as lines.
pub struct OutlookChart {
    pub axes: Axes,
    pub sold: String,
    pub season: String,
    pub forecast: String,
    pub today: f64,
    /// The best week, if it is too high for the drawing.
    pub cut_off: Option<String>,
}

impl OutlookChart {
    pub fn new(Outlook { as_of, sold, season, forecast }: &Outlook) -> Self {
        let (frame, past) = (Frame::new(440.0, 190.0), sold.len());
        let weeks = past + forecast.len();
        let highest = |weeks: &[f64]| weeks.iter().copied().fold(0.0, f64::max);
        // One large order would flatten all else.
        let ceiling = 8.0 * highest(forecast).max(sold.iter().sum::<f64>() / past.max(1) as f64);
        let x = Scale::covering([weeks as f64], frame.left, frame.right);
        let tops = [highest(sold).min(ceiling), highest(season), highest(forecast)];
        let y = Scale::covering(tops, frame.bottom, frame.top);
        let point = |week: f64, units: f64| format!("{},{}", x.at(week), y.at(units.min(y.high)));
        let line = |first: usize, weeks: &[f64]| {
            (first..).zip(weeks).map(|(week, &units)| point(week as f64 + 0.5, units)).join(" ")
        };
        let steps = sold.iter().enumerate().map(|(week, &units)| {
            format!("{} {}", point(week as f64, units), point(week as f64 + 1.0, units))
        });
        let first = as_of - 7 * past as Day;
        let ticks = (first..first + 7 * weeks as Day).filter_map(|day| {
            let date = date_of(day);
            (date.day() == 1 && date.month0().is_multiple_of(6)).then(|| Tick {
                at: x.at(f64::from(day - first) / 7.0).min(frame.width - 22.0),
                label: date.format("%b %y").to_string(),
            })
        });
        Self {
            axes: Axes { frame, x: ticks.collect(), y: y.ticks() },
            sold: [point(0.0, 0.0)]
                .into_iter()
                .chain(steps)
                .chain([point(past as f64, 0.0)])
                .join(" "),
            season: line(0, season),
            forecast: line(past, forecast),
            today: x.at(past as f64),
            cut_off: (highest(sold) > y.high).then(|| roughly(highest(sold)).to_string()),
        }
    }
}

/// Yearly cost against the percentage of demand that is served.
pub struct ServiceChart {
    pub axes: Axes,
    pub advice: String,
    pub baseline: String,
    pub markers: Vec<Marker>,
}

impl ServiceChart {
    pub fn new(report: &ReplayReport) -> Self {
        let frame = Frame::new(560.0, 300.0);
        let point =
            |trial: &Trial| Some((100.0 * trial.figures.served?, trial.figures.annual_cost));
        let advice = report.advice_curve.iter().filter_map(point).collect_vec();
        // The baseline is shown as far as its first points beyond ours.
        let (least, most) =
            advice.iter().map(|point| point.0).minmax().into_option().unwrap_or_default();
        let baseline = report.baseline_curve.iter().filter_map(point).collect_vec();
        let first = baseline.partition_point(|point| point.0 < least).saturating_sub(1);
        let baseline = baseline[first..]
            .iter()
            .take_while_inclusive(|point| point.0 < most)
            .copied()
            .collect_vec();
        let x = Scale::around(
            advice.iter().chain(&baseline).map(|point| point.0),
            frame.left,
            frame.right,
        );
        let y = Scale::around(
            advice.iter().chain(&baseline).map(|point| point.1),
            frame.bottom - 10.0,
            frame.top,
        );
        let line = |points: &[Point]| {
            points.iter().map(|point| format!("{},{}", x.at(point.0), y.at(point.1))).join(" ")
        };
        let marker = |trial: &Trial| {
            point(trial).map(|(served, cost)| Marker {
                class: "advised",
                x: x.at(served),
                y: y.at(cost),
                label: trial.value.to_string(),
            })
        };
        Self {
            axes: Axes { frame, x: x.ticks(), y: y.ticks() },
            advice: line(&advice),
            baseline: line(&baseline),
            markers: report.advice_curve.iter().filter_map(marker).collect(),
        }
    }
}
