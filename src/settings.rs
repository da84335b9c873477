//! The settings, and their three sources: a flag beats a variable, which beats the file.

mod mapping;

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::Path;
use std::str::FromStr;

use anyhow::{Context, ensure};
use chrono::{Weekday, WeekdaySet};
use serde::{Deserialize, Serialize};

pub use self::mapping::{DateOrder, DecimalMark, Mapping, Rates, TotalRows};
use crate::planner::business::company::{Rules, SourcingView, Valuation};

pub const OWN_INPUT_SCHEMA: &str = "paycycle_input";

/// Declares each setting once: its meaning, name, type and default.
macro_rules! settings {
    ($($(#[doc = $doc:literal])+ $name:ident ($variable:literal): $type:ty = $default:expr;)+) => {
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct Settings {
            $($(#[doc = $doc])+ pub $name: $type,)+
            /// How to read the user's own exports. A run does not record it.
            #[serde(skip_serializing)]
            pub import: Vec<Mapping>,
        }

        impl Default for Settings {
            fn default() -> Self {
                Self { $($name: $default,)+ import: Vec::new() }
            }
        }

        // The settings given by flag or variable.
        #[derive(Clone, Debug, Default, clap::Args)]
        #[command(next_help_heading = "Settings")]
        pub struct Overrides {
            $(
                $(#[doc = $doc])+
                #[arg(long, global = true, env = $variable, value_name = "VALUE", hide_short_help = true)]
                $name: Option<$type>,
            )+
        }

        impl Overrides {
            fn apply(&self, file: Settings) -> Settings {
                Settings { $($name: self.$name.clone().unwrap_or(file.$name),)+ import: file.import }
            }
        }
    };
}

settings! {
    /// The schema that inputs are read from
    input_schema ("PAYCYCLE_INPUT_SCHEMA"): String = OWN_INPUT_SCHEMA.to_owned();
    /// present_value or average_cost
    valuation ("PAYCYCLE_VALUATION"): Valuation = Valuation::PresentValue;
    /// buyer, or joint to count the suppliers' costs too
    sourcing_view ("PAYCYCLE_SOURCING_VIEW"): SourcingView = SourcingView::Buyer;
    /// How much demand history is read
    history_days ("PAYCYCLE_HISTORY_DAYS"): u32 = 1095;
    /// For items that state neither a service level nor a shortage cost
    service_level ("PAYCYCLE_SERVICE_LEVEL"): f64 = 0.95;
    /// Above 0: such items have this share of their unit cost as their shortage cost instead
    shortage_cost_share ("PAYCYCLE_SHORTAGE_COST_SHARE"): f64 = 0.0;
    /// No order covers longer, unless it is the smallest one allowed
    max_order_interval_days ("PAYCYCLE_MAX_ORDER_INTERVAL_DAYS"): u32 = 730;
    /// For how many days ahead purchase orders are listed
    order_horizon_days ("PAYCYCLE_ORDER_HORIZON_DAYS"): u32 = 28;
    /// false: never pay after the due date, whatever the terms allow
    allow_late ("PAYCYCLE_ALLOW_LATE"): bool = true;
    /// What paying late must gain per invoice, in the reporting currency
    min_late_gain ("PAYCYCLE_MIN_LATE_GAIN"): f64 = 10.0;
    /// The weekdays with a payment run, such as tue,thu
    payment_days ("PAYCYCLE_PAYMENT_DAYS"): PaymentDays = PaymentDays::default();
    /// The spacing of payments made from receipts
    sweep_interval_days ("PAYCYCLE_SWEEP_INTERVAL_DAYS"): u32 = 7;
    /// The smallest bank loan that an order is advised, in the reporting currency
    min_loan ("PAYCYCLE_MIN_LOAN"): f64 = 1000.0;
    /// For how many days ahead the credit limit is kept, if the cash forecast reaches so far
    cash_horizon_days ("PAYCYCLE_CASH_HORIZON_DAYS"): u32 = 91;
    /// How many days a transfer takes; they come off every deadline of an open invoice
    transfer_days ("PAYCYCLE_TRANSFER_DAYS"): u32 = 0;
    /// An invoice that is overdue for longer is held, unless it is confirmed
    max_overdue_days ("PAYCYCLE_MAX_OVERDUE_DAYS"): u32 = 180;
    /// true: keep cash for the planned orders, where the forecast leaves purchases out
    count_planned_orders ("PAYCYCLE_COUNT_PLANNED_ORDERS"): bool = false;
    /// The share of ordered SKUs that a full run may lose without --force
    max_drop_share ("PAYCYCLE_MAX_DROP_SHARE"): f64 = 0.25;
    /// How far the forecast must move a quantity in one run to be listed as a change
    min_change_share ("PAYCYCLE_MIN_CHANGE_SHARE"): f64 = 0.25;
    /// How long replaced results are kept
    keep_days ("PAYCYCLE_KEEP_DAYS"): u32 = 35;
    /// How long a run waits for another to finish
    lock_wait_seconds ("PAYCYCLE_LOCK_WAIT_SECONDS"): u32 = 600;
    /// How long one attempt to connect may take
    connect_timeout_seconds ("PAYCYCLE_CONNECT_TIMEOUT_SECONDS"): u32 = 10;
    /// How often a refused or lost connection is tried again
    connect_retries ("PAYCYCLE_CONNECT_RETRIES"): u32 = 3;
    /// How many cores plan; 0 for all
    threads ("PAYCYCLE_THREADS"): u32 = 0;
    /// text or json
    log_format ("PAYCYCLE_LOG_FORMAT"): LogFormat = LogFormat::Text;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum LogFormat {
    Text,
    Json,
}

/// The settings that the user has named, in any of the three ways.
#[derive(Clone, Debug, Default)]
pub struct Given {
    file: toml::Table,
    overrides: Overrides,
}

impl Given {
    pub fn load(file: Option<&Path>, overrides: Overrides) -> anyhow::Result<Self> {
        Ok(Self { file: file.map(Settings::read).transpose()?.unwrap_or_default(), overrides })
    }

    /// With all others as they are in `base`.
    pub fn over(&self, base: &Settings) -> anyhow::Result<Settings> {
        let mut table = toml::Table::try_from(base)?;
        table.extend(self.file.clone());
        let settings = self.overrides.apply(table.try_into()?);
        settings.check()?;
        Ok(settings)
    }
}

impl Settings {
    pub fn rules(&self) -> Rules {
        Rules {
            valuation: self.valuation,
            sourcing_view: self.sourcing_view,
            service_level: self.service_level,
            shortage_cost_share: self.shortage_cost_share,
            max_order_interval_days: self.max_order_interval_days,
            order_horizon_days: self.order_horizon_days,
            allow_late: self.allow_late,
            min_late_gain: self.min_late_gain,
            sweep_interval_days: self.sweep_interval_days,
            min_loan: self.min_loan,
            cash_horizon_days: self.cash_horizon_days,
            transfer_days: self.transfer_days,
            max_overdue_days: self.max_overdue_days,
            count_planned_orders: self.count_planned_orders,
        }
    }

    /// For telling whether two plans of the payments can differ.
    pub fn rules_for_payments(&self) -> impl PartialEq + use<> {
        let days =
            (self.payment_days, self.cash_horizon_days, self.transfer_days, self.max_overdue_days);
        (days, self.allow_late, self.min_late_gain, self.min_loan, self.count_planned_orders)
    }

    /// Those in which the two differ, of the settings that bear on orders.
    pub fn changes_for_orders(&self, before: &Self) -> Vec<&'static str> {
        let compared = [
            ("valuation", self.valuation != before.valuation),
            ("sourcing_view", self.sourcing_view != before.sourcing_view),
            ("history_days", self.history_days != before.history_days),
            ("service_level", self.service_level != before.service_level),
            ("shortage_cost_share", self.shortage_cost_share != before.shortage_cost_share),
            (
                "max_order_interval_days",
                self.max_order_interval_days != before.max_order_interval_days,
            ),
            ("allow_late", self.allow_late != before.allow_late),
            ("min_late_gain", self.min_late_gain != before.min_late_gain),
            ("min_loan", self.min_loan != before.min_loan),
        ];
        compared.into_iter().filter_map(|(name, differs)| differs.then_some(name)).collect()
    }

    fn read(path: &Path) -> anyhow::Result<toml::Table> {
        let text = std::fs::read_to_string(path)
            .with_context(|| format!("cannot read the settings file {path:?}"))?;
        // The parser's own report quotes the line, which may be a misplaced password.
        toml::from_str::<Self>(&text).and_then(|_| text.parse()).map_err(|error| {
            let before = &text[..error.span().map_or(0, |span| span.start)];
            anyhow::anyhow!(
                "{path:?}, line {}: {}",
                before.matches('\n').count() + 1,
                error.message()
            )
        })
    }

    fn check(&self) -> anyhow::Result<()> {
        fn within<T: PartialOrd + Display>(
            name: &str,
            value: T,
            range: RangeInclusive<T>,
        ) -> anyhow::Result<()> {
            let (least, most) = (range.start(), range.end());
            ensure!(
                range.contains(&value),
                "the setting {name} is {value}; it must be from {least} to {most}"
            );
            Ok(())
        }
        ensure!(!self.input_schema.is_empty(), "the setting input_schema is empty; name a schema");
        within("history_days", self.history_days, 1..=36_500)?;
        within("service_level", self.service_level, 0.000_001..=0.999_999)?;
        within("shortage_cost_share", self.shortage_cost_share, 0.0..=1000.0)?;
        within("max_order_interval_days", self.max_order_interval_days, 1..=36_500)?;
        within("order_horizon_days", self.order_horizon_days, 1..=730)?;
        within("min_late_gain", self.min_late_gain, 0.0..=1e12)?;
        within("sweep_interval_days", self.sweep_interval_days, 1..=365)?;
        within("min_loan", self.min_loan, 0.0..=1e12)?;
        within("cash_horizon_days", self.cash_horizon_days, 0..=731)?;
        within("transfer_days", self.transfer_days, 0..=60)?;
        within("max_overdue_days", self.max_overdue_days, 0..=36_500)?;
        within("max_drop_share", self.max_drop_share, 0.0..=1.0)?;
        within("min_change_share", self.min_change_share, 0.0..=1.0)?;
        within("keep_days", self.keep_days, 0..=36_500)?;
        within("lock_wait_seconds", self.lock_wait_seconds, 0..=86_400)?;
        within("connect_timeout_seconds", self.connect_timeout_seconds, 1..=3600)?;
        within("connect_retries", self.connect_retries, 0..=100)?;
        within("threads", self.threads, 0..=1024)
    }
}

/// As a run has recorded them. Another release may have had settings that this one lacks.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "serde_json::Map<String, serde_json::Value>")]
pub struct Recorded(pub Settings);

impl TryFrom<serde_json::Map<String, serde_json::Value>> for Recorded {
    type Error = serde_json::Error;

    fn try_from(
        mut recorded: serde_json::Map<String, serde_json::Value>,
    ) -> serde_json::Result<Self> {
        let known = serde_json::to_value(Settings::default())?;
        recorded.retain(|name, _| known.get(name).is_some());
        serde_json::from_value(recorded.into()).map(Self)
    }
}

/// At least one weekday.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Vec<String>", into = "Vec<String>")]
pub struct PaymentDays(pub WeekdaySet);

impl Default for PaymentDays {
    fn default() -> Self {
        use Weekday::{Fri, Mon, Thu, Tue, Wed};
        Self(WeekdaySet::from_array([Mon, Tue, Wed, Thu, Fri]))
    }
}

impl TryFrom<Vec<String>> for PaymentDays {
    type Error = String;

    fn try_from(names: Vec<String>) -> Result<Self, String> {
        let weekday = |name: &String| {
            name.trim().parse::<Weekday>().map_err(|_| {
                format!("payment_days has {name:?}; name weekdays, such as mon or friday")
            })
        };
        let days: WeekdaySet = names.iter().map(weekday).collect::<Result<_, _>>()?;
        if days.is_empty() {
            Err("payment_days is empty; name a weekday".to_owned())
        } else {
            Ok(Self(days))
        }
    }
}

impl From<PaymentDays> for Vec<String> {
    fn from(days: PaymentDays) -> Self {
        days.0.iter(Weekday::Mon).map(|day| day.to_string().to_lowercase()).collect()
    }
}

impl FromStr for PaymentDays {
    type Err = String;

    fn from_str(list: &str) -> Result<Self, String> {
        list.split(',').map(str::to_owned).collect::<Vec<_>>().try_into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shipped_file_lists_every_setting_with_its_default() {
        let shipped = include_str!("../config/paycycle.toml");
        assert_eq!(toml::from_str::<Settings>(shipped).unwrap(), Settings::default());
        let keys = |table: toml::Table| {
            table.into_iter().map(|(key, _)| key).collect::<std::collections::BTreeSet<_>>()
        };
        assert_eq!(
            keys(shipped.parse().unwrap()),
            keys(toml::Table::try_from(Settings::default()).unwrap())
        );
    }
}
