//! The input tables: their columns, and what each column may hold.
//!
//! Reading, checking, importing and `explain --set` all work from this one description.

use strum::{Display, EnumCount, EnumIter, IntoStaticStr, VariantNames};

use self::Kind::{
    Amount, Choice, Currency, Date, DayCount, Days, Flag, Id, Name, Positive, Probability, Rate,
    Signed, Whole,
};
use crate::planner::payment::CashPosition;
use crate::planner::terms::DueRule;

/// Ten years. No credit period, lead time or wait for customers is longer.
pub const MOST_DAYS: u32 = 3650;

pub const LONGEST_PERIOD_DAYS: u32 = 366;

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Display,
    EnumCount,
    EnumIter,
    IntoStaticStr,
)]
#[strum(serialize_all = "snake_case")]
pub enum Table {
    FinancialConditions,
    Suppliers,
    Items,
    CreditTerms,
    CreditDiscounts,
    CreditInterest,
    Contracts,
    PriceBreaks,
    DemandHistory,
    ExchangeRates,
    Holidays,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Id,
    Name,
    Currency,
    Choice(&'static [&'static str]),
    Date,
    Flag,
    /// 0 or more.
    Amount,
    Positive,
    Signed,
    /// From 0 to below 1.
    Rate,
    /// Above 0 and below 1.
    Probability,
    /// May be a fraction.
    Days,
    /// From the one to the other.
    Whole(u32, u32),
    /// 360 or 365.
    DayCount,
}

#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub name: &'static str,
    pub kind: Kind,
    pub is_required: bool,
}

const fn required(name: &'static str, kind: Kind) -> Column {
    Column { name, kind, is_required: true }
}

const fn optional(name: &'static str, kind: Kind) -> Column {
    Column { name, kind, is_required: false }
}

const WHOLE_DAYS: Kind = Whole(0, MOST_DAYS);

impl Table {
    pub fn name(self) -> &'static str {
        self.into()
    }

    pub fn is_required(self) -> bool {
        matches!(
            self,
            Self::FinancialConditions
                | Self::Suppliers
                | Self::Items
                | Self::CreditTerms
                | Self::Contracts
        )
    }

    /// The leading columns that tell one row from another.
    pub fn key(self) -> &'static [Column] {
        let length = match self {
            Self::CreditDiscounts
            | Self::CreditInterest
            | Self::PriceBreaks
            | Self::DemandHistory
            | Self::ExchangeRates => 2,
            _ => 1,
        };
        &self.columns()[..length]
    }

    /// Whether the rows that share the first column belong together, as a terms' tiers do.
    pub fn holds_sets(self) -> bool {
        matches!(self, Self::CreditDiscounts | Self::CreditInterest | Self::PriceBreaks)
    }

    /// # Panics
    /// If the table has no such column: names come from the source, never from users.
    pub fn position(self, name: &str) -> usize {
        let position = self.columns().iter().position(|column| column.name == name);
        position.unwrap_or_else(|| panic!("{self} has no column {name}"))
    }

    pub fn columns(self) -> &'static [Column] {
        match self {
            Self::FinancialConditions => FINANCIAL_CONDITIONS,
            Self::Suppliers => SUPPLIERS,
            Self::Items => ITEMS,
            Self::CreditTerms => CREDIT_TERMS,
            Self::CreditDiscounts => CREDIT_DISCOUNTS,
            Self::CreditInterest => CREDIT_INTEREST,
            Self::Contracts => CONTRACTS,
            Self::PriceBreaks => PRICE_BREAKS,
            Self::DemandHistory => DEMAND_HISTORY,
            Self::ExchangeRates => EXCHANGE_RATES,
            Self::Holidays => HOLIDAYS,
        }
    }
}

const FINANCIAL_CONDITIONS: &[Column] = &[
    required("valid_from", Date),
    required("reporting_currency", Currency),
    required("deposit_rate", Rate),
    required("loan_rate", Rate),
    optional("cash_position", Choice(CashPosition::VARIANTS)),
];

const SUPPLIERS: &[Column] = &[required("supplier_id", Id), optional("name", Name)];

const ITEMS: &[Column] = &[
    required("sku", Id),
    optional("name", Name),
    optional("selling_price", Amount),
    optional("holding_cost", Amount),
    optional("holding_rate", Rate),
    optional("collection_days", Days),
    optional("shelf_life_days", Positive),
    optional("service_level", Probability),
    optional("shortage_cost", Amount),
    optional("item_order_cost", Amount),
    optional("on_hand", Amount),
    optional("on_order", Amount),
    optional("annual_demand", Amount),
    optional("stock_sensitivity", Amount),
    optional("daily_demand_sd", Amount),
];

const CREDIT_TERMS: &[Column] = &[
    required("terms_id", Id),
    required("net_days", WHOLE_DAYS),
    optional("due_rule", Choice(DueRule::VARIANTS)),
    optional("extra_months", Whole(0, 120)),
    optional("cutoff_day", Whole(1, 31)),
    optional("due_day", Whole(1, 31)),
    optional("max_days_late", WHOLE_DAYS),
    optional("late_fee", Amount),
    optional("partial_payments", Flag),
    optional("days_per_year", DayCount),
];

const CREDIT_DISCOUNTS: &[Column] = &[
    required("terms_id", Id),
    required("within_days", WHOLE_DAYS),
    required("discount_share", Rate),
];

const CREDIT_INTEREST: &[Column] =
    &[required("terms_id", Id), required("days_late", WHOLE_DAYS), required("annual_rate", Rate)];

const CONTRACTS: &[Column] = &[
    required("contract_id", Id),
    required("sku", Id),
    required("supplier_id", Id),
    required("terms_id", Id),
    required("unit_cost", Amount),
    required("order_cost", Amount),
    optional("currency", Currency),
    optional("valid_from", Date),
    optional("valid_to", Date),
    optional("min_order_qty", Amount),
    optional("max_order_qty", Positive),
    optional("pack_size", Positive),
    optional("lead_time_days", Days),
    optional("production_per_day", Positive),
    optional("credit_min_qty", Amount),
    optional("current_order_qty", Positive),
    optional("current_takes_discount", Flag),
    optional("supplier_setup_cost", Amount),
    optional("supplier_holding_cost", Amount),
];

const PRICE_BREAKS: &[Column] =
    &[required("contract_id", Id), required("min_qty", Amount), required("unit_cost", Amount)];

const DEMAND_HISTORY: &[Column] = &[
    required("sku", Id),
    required("day", Date),
    required("quantity", Signed),
    optional("period_days", Whole(1, LONGEST_PERIOD_DAYS)),
    optional("on_hand", Amount),
    optional("out_of_stock_days", Days),
];

const EXCHANGE_RATES: &[Column] = &[
    required("currency", Currency),
    required("valid_from", Date),
    required("exchange_rate", Positive),
];

const HOLIDAYS: &[Column] = &[required("day", Date)];

impl Kind {
    pub fn is_number(self) -> bool {
        !matches!(self, Id | Name | Currency | Choice(_) | Date | Flag)
    }

    pub fn is_whole(self) -> bool {
        matches!(self, Whole(..) | DayCount)
    }

    /// The remedy, if a column of this kind may not hold `value`.
    pub fn remedy_for(self, value: f64) -> Option<String> {
        const LARGEST: f64 = 1e12;
        let remedy = match self {
            _ if !value.is_finite() => "give a number",
            Whole(least, most)
                if value.fract() != 0.0
                    || !(f64::from(least)..=f64::from(most)).contains(&value) =>
            {
                return Some(format!("give a whole number from {least} to {most}"));
            }
            Days if !(0.0..=f64::from(MOST_DAYS)).contains(&value) => {
                return Some(format!("give a number of days from 0 to {MOST_DAYS}"));
            }
            DayCount if value != 360.0 && value != 365.0 => "give 360 or 365",
            Rate if value >= 1.0 => "give a fraction below 1, such as 0.05 for 5%",
            Probability if value <= 0.0 || value >= 1.0 => {
                "give a fraction between 0 and 1, such as 0.95"
            }
            Amount | Rate if value < 0.0 => "give 0 or more",
            Positive if value < 1.0 / LARGEST => "give a number above 0",
            _ if value.abs() > LARGEST => "give a number of at most a trillion",
            _ => return None,
        };
        Some(remedy.to_owned())
    }
}
