//! One contract's line on a purchase order.

use std::fmt::{self, Display};

use chrono::{Days, NaiveDate};
use rust_decimal::Decimal;

use crate::planner::business::company::Company;
use crate::planner::business::contract::Contract;
use crate::planner::business::item::Stock;
use crate::planner::lots::paying::{Delivery, Least, PaymentOption, PaymentSchedule, Receipts};
use crate::planner::lots::sourcing::Lot;
use crate::planner::units::money::to_float;
use crate::planner::units::time::round_up;
use crate::planner::units::words::{Grouped, day_seen_from, number};

/// No order or delivery is dated further ahead than a century.
pub(super) const FURTHEST_DAYS: f64 = 36_500.0;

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

impl Reason {
    pub fn is_due(self) -> bool {
        !matches!(
            self,
            Self::FillsMinimum { is_due: false } | Self::EarnsFreeFreight { is_due: false }
        )
    }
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
    pub quantity: Decimal,
    pub unit_cost: Decimal,
    pub amount: Decimal,
    pub reason: Reason,
    pub heading: Option<Box<Heading>>,
}

/// The lot's own contract, or the same supplier's in its place. `None` if none is in force on `day`.
pub fn contract_on<'a>(
    lot: &Lot<'a>,
    contracts: &'a [Contract],
    day: NaiveDate,
) -> Option<&'a Contract> {
    let own = lot.contract;
    let is_renewal = |one: &&Contract| {
        one.is_in_force(day) && one.supplier.id == own.supplier.id && one.currency == own.currency
    };
    own.is_in_force(day).then_some(own).or_else(|| contracts.iter().find(is_renewal))
}

/// A delivery that would fall in a closure comes when the supplier is open again.
pub(super) fn arrival(lot: &Lot, contract: &Contract, order_on: NaiveDate) -> NaiveDate {
    let lead_days = lot.arrival_days + (contract.lead_time_days - lot.contract.lead_time_days);
    let day = order_on + Days::new(round_up(lead_days).min(FURTHEST_DAYS) as u64);
    contract.order_rules.as_ref().map_or(day, |rules| rules.open_from(day))
}

impl<'a> OrderLine<'a> {
    pub fn new(lot: &Lot, contract: &'a Contract, order_on: NaiveDate, quantity: Decimal) -> Self {
        let mut unit_cost = contract.unit_cost_at(quantity).normalize();
        unit_cost.rescale(unit_cost.scale().max(contract.currency.decimals()));
        Self {
            contract,
            order_on,
            arrives_on: arrival(lot, contract, order_on),
            quantity,
            unit_cost,
            amount: contract.currency.round(quantity * unit_cost),
            reason: Reason::Due,
            heading: None,
        }
    }

    /// In the reporting currency.
    pub fn value(&self) -> f64 {
        to_float(self.amount) * self.contract.exchange_rate
    }

    pub fn freight(&self) -> Decimal {
        self.heading.as_ref().map_or(self.contract.currency.zero(), |heading| heading.freight)
    }

    pub fn has_no_contract(&self) -> bool {
        self.contract.valid_to.is_some_and(|end| end < self.order_on)
    }

    /// The payments for its goods.
    pub(super) fn schedule(&self, lot: &Lot, company: &Company) -> PaymentSchedule {
        let (contract, costing, min_loan) =
            (self.contract, &lot.next.costing, company.rules.min_loan);
        let terms = contract.terms_at(self.quantity);
        let has_same_terms = terms.id == lot.contract.terms_at(lot.next_quantity()).id;
        let lots = to_float(self.quantity / lot.next_quantity());
        let one = costing.receipts.converted(contract.exchange_rate.recip());
        let delivery = Delivery {
            order_on: self.order_on,
            invoice_on: self.arrives_on,
            invoice_amount: self.amount,
            currency: contract.currency,
            terms,
            option: if has_same_terms { costing.payment.option } else { PaymentOption::DueDate },
            // Several lots sell one after another.
            receipts: Receipts { end: one.end + (one.end - one.start) * (lots - 1.0), ..one },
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

    /// Why it is on the order. `stock` is today's, for its lot's first line.
    pub fn explanation(&self, lot: &Lot, stock: Option<&Stock>, as_of: NaiveDate) -> impl Display {
        let units = |units| Grouped(number(units, 2).0.normalize());
        let (level, has_cycle) =
            (lot.next.costing.reorder.level, self.contract.cycle_rules().is_some());
        fmt::from_fn(move |f| {
            let point = units(level);
            match self.reason {
                Reason::Due
                    if let Some(stock) = stock
                        && let position = stock.position(lot.arrival_days)
                        && position <= level =>
                {
                    let today = if self.order_on > as_of { " today" } else { "" };
                    write!(
                        f,
                        "Stock on hand and on order is {}{today}, and the reorder point is {point}.",
                        units(position)
                    )?;
                    match stock.position(f64::INFINITY) - position {
                        late if late > 0.0 => {
                            write!(f, " Open orders of {} come too late to count.", units(late))
                        }
                        _ => Ok(()),
                    }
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
                    f.write_str("Not due yet, and brought forward to reach the minimum order.")
                }
                Reason::EarnsFreeFreight { is_due: true } => {
                    f.write_str("Due now, and raised to earn free freight.")
                }
                Reason::EarnsFreeFreight { is_due: false } => {
                    f.write_str("Not due yet, and brought forward to earn free freight.")
                }
            }?;
            let (one, sizes) = (lot.next_quantity(), self.contract.sizes);
            if self.quantity > one && one != Decimal::ONE && (self.quantity % one).is_zero() {
                write!(
                    f,
                    " It takes {} lots of {}.",
                    (self.quantity / one).normalize(),
                    Grouped(one)
                )?;
            }
            if sizes.packs_to_reach(self.quantity) > sizes.most() {
                let most = Grouped(sizes.quantity(sizes.most()));
                write!(
                    f,
                    " The contract allows {most} at a time, so split it or ask the supplier."
                )?;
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
