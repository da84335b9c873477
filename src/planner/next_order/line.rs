//! One contract's line on a purchase order.

use std::fmt::{self, Display};

use chrono::{Days, NaiveDate};
use rust_decimal::Decimal;

use crate::planner::company::Company;
use crate::planner::contract::Contract;
use crate::planner::payment::{Delivery, Least, PaymentOption, Receipts, Schedule};
use crate::planner::sourcing::Lot;
use crate::planner::time::round_up;
use crate::planner::words::{Grouped, day_seen_from, number};

/// No order or delivery is dated further ahead than a century.
pub(super) const FURTHEST_DAYS: f64 = 36_500.0;

/// So many of a SKU's lots, ordered on one day.
#[derive(Clone, Debug)]
pub struct Placement {
    pub order_on: NaiveDate,
    pub lots: u64,
    pub reason: Reason,
    pub heading: Option<Box<Heading>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Due,
    /// It would not be due yet, if the supplier were to stay open.
    BeforeClosure,
    /// With whether some of the line was due anyway.
    FillsMinimum {
        is_due: bool,
    },
    EarnsFreeFreight {
        is_due: bool,
    },
}

/// What concerns a whole purchase order. One of its lines carries it.
#[derive(Clone, Debug)]
pub struct Heading {
    /// In that line's currency.
    pub freight: Decimal,
    /// By how much the order stays under the minimum, in the reporting currency.
    pub lacking: Option<Decimal>,
    pub explanation: String,
}

#[derive(Clone, Debug)]
pub struct OrderLine<'a> {
    /// The one in force on its day, or else the one that has ended.
    pub contract: &'a Contract,
    pub order_on: NaiveDate,
    pub arrives_on: NaiveDate,
    pub lots: u64,
    pub quantity: Decimal,
    pub unit_cost: Decimal,
    pub amount: Decimal,
    pub reason: Reason,
    pub heading: Option<Box<Heading>>,
}

impl Placement {
    pub fn due(order_on: NaiveDate, lots: u64) -> Self {
        Self { order_on, lots, reason: Reason::Due, heading: None }
    }
}

/// The lot's own contract, or the same supplier's in its place. `None` if none is in force on `day`.
pub fn contract_on<'a>(
    lot: &Lot<'a>,
    contracts: &'a [Contract],
    day: NaiveDate,
) -> Option<&'a Contract> {
    let own = lot.contract;
    [own].into_iter().chain(contracts).find(|one| {
        one.is_in_force(day) && one.supplier.id == own.supplier.id && one.currency == own.currency
    })
}

/// A delivery that would fall in a closure comes when the supplier is open again.
pub(super) fn arrival(lot: &Lot, order_on: NaiveDate) -> NaiveDate {
    let day = order_on + Days::new(round_up(lot.arrival_days).min(FURTHEST_DAYS) as u64);
    lot.contract.order_rules.as_ref().map_or(day, |rules| rules.open_from(day))
}

impl<'a> OrderLine<'a> {
    pub fn new(lot: &Lot, contract: &'a Contract, placement: Placement) -> Self {
        let Placement { order_on, lots, reason, heading } = placement;
        let quantity =
            (lot.contract.sizes.quantity(lot.next.packs) * Decimal::from(lots)).normalize();
        let mut unit_cost = contract.unit_cost_at(quantity).normalize();
        unit_cost.rescale(unit_cost.scale().max(contract.currency.decimals()));
        Self {
            contract,
            order_on,
            arrives_on: arrival(lot, order_on),
            lots,
            quantity,
            unit_cost,
            amount: contract.currency.round(quantity * unit_cost),
            reason,
            heading,
        }
    }

    pub fn freight(&self) -> Decimal {
        self.heading.as_ref().map_or(self.contract.currency.zero(), |heading| heading.freight)
    }

    pub fn has_no_contract(&self) -> bool {
        self.contract.valid_to.is_some_and(|end| end < self.order_on)
    }

    /// The payments for its goods.
    pub(super) fn schedule(&self, lot: &Lot, company: &Company) -> Schedule {
        let (contract, costing, min_loan) =
            (self.contract, &lot.next.costing, company.rules.min_loan);
        let terms = contract.terms_at(self.quantity);
        let has_same_terms =
            terms.id == lot.contract.terms_at(lot.contract.sizes.quantity(lot.next.packs)).id;
        let one = costing.receipts.converted(contract.exchange_rate.recip());
        let delivery = Delivery {
            order_on: self.order_on,
            invoice_on: self.arrives_on,
            invoice_amount: self.amount,
            currency: contract.currency,
            terms,
            option: if has_same_terms { costing.payment.option } else { PaymentOption::DueDate },
            // Several lots sell one after another.
            receipts: Receipts {
                end: one.end + (one.end - one.start) * (self.lots - 1) as f64,
                ..one
            },
            least: Least {
                // Advice that names no loan does not get one because a weekend brings a payment forward.
                loan: if min_loan > 0.0 && costing.payment.loan == 0.0 {
                    f64::INFINITY
                } else {
                    min_loan / contract.exchange_rate
                },
                part: company.rules.least_part() / contract.exchange_rate,
            },
        };
        delivery.schedule(company)
    }

    /// Why it is on the order. `position` is today's stock on hand and on order, for its lot's first line.
    pub fn explanation(&self, lot: &Lot, position: Option<f64>, as_of: NaiveDate) -> impl Display {
        let units = |units| Grouped(number(units, 2).0.normalize());
        let (level, has_cycle) =
            (lot.next.costing.reorder.level, self.contract.cycle_rules().is_some());
        fmt::from_fn(move |f| {
            let point = units(level);
            match self.reason {
                Reason::Due if let Some(stock) = position.filter(|&stock| stock <= level) => {
                    write!(
                        f,
                        "Stock on hand and on order is {}, and the reorder point is {point}.",
                        units(stock)
                    )
                }
                Reason::Due if has_cycle => {
                    write!(
                        f,
                        "Stock is expected to fall to the reorder point of {point} by this day."
                    )
                }
                Reason::Due => write!(
                    f,
                    "Stock is expected to reach the reorder point of {point} on this day."
                ),
                Reason::BeforeClosure => {
                    f.write_str("Ordered ahead, to last while the supplier is closed.")
                }
                Reason::FillsMinimum { is_due: true } => {
                    f.write_str("Due now, and raised to reach the minimum order.")
                }
                Reason::FillsMinimum { is_due: false } => {
                    f.write_str("Needed soon, and brought forward to reach the minimum order.")
                }
                Reason::EarnsFreeFreight { is_due: true } => {
                    f.write_str("Due now, and raised to earn free freight.")
                }
                Reason::EarnsFreeFreight { is_due: false } => {
                    f.write_str("Needed soon, and brought forward to earn free freight.")
                }
            }?;
            let one = lot.contract.sizes.quantity(lot.next.packs);
            if self.lots > 1 && one != Decimal::ONE {
                write!(f, " It takes {} lots of {}.", self.lots, Grouped(one))?;
            }
            match self.contract.valid_to.filter(|_| self.has_no_contract()) {
                Some(end) => write!(
                    f,
                    " The contract ends on {}, so confirm the price.",
                    day_seen_from(end, as_of)
                ),
                None => Ok(()),
            }
        })
    }
}
