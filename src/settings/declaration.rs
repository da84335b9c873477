//! The words in which `settings.rs` declares the settings.

use std::fmt::Display;
use std::ops::RangeInclusive;

/// What a setting can change. A user is told when such advice was made with another value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Advice {
    /// A contract's quantity, or the way to pay for it.
    Orders,
    /// The plan for the open invoices.
    Payments,
}

/// A setting as the reference describes it.
#[derive(Clone, Debug)]
pub struct Setting {
    pub name: &'static str,
    pub meaning: &'static str,
    pub default: serde_json::Value,
    /// What the releases that did not have the setting did.
    pub released: serde_json::Value,
    pub range: Option<String>,
}

/// The values that a setting may have, where its type has more.
pub trait Allowed<T> {
    /// A refusal continues a sentence that starts with the setting's name.
    fn refusal(&self, value: &T) -> Option<String>;

    fn range(&self) -> Option<String> {
        None
    }
}

impl<T: PartialOrd + Display> Allowed<T> for RangeInclusive<T> {
    fn refusal(&self, value: &T) -> Option<String> {
        let range = self.range().filter(|_| !self.contains(value))?;
        Some(format!("is {value}; it must be from {range}"))
    }

    fn range(&self) -> Option<String> {
        Some(format!("{} to {}", self.start(), self.end()))
    }
}

/// Any text but an empty one.
pub struct NameOf(pub &'static str);

impl Allowed<String> for NameOf {
    fn refusal(&self, value: &String) -> Option<String> {
        value.is_empty().then(|| format!("is empty; name {}", self.0))
    }
}

/// Makes `Settings`, and `Overrides` with a flag and a variable for each.
///
/// A setting has a meaning, a name, a type and a default, and then any of these, in this order:
///
/// - `released VALUE`: what earlier releases did, if the default does something else.
/// - `allowed RANGE`: the values that it may have.
/// - `bears on [Orders, Payments]`: the `Advice` that it can change.
/// - `in Rules`: the planner gets it, in the field of the same name.
macro_rules! settings {
    (@first $first:expr $(, $other:expr)?) => { $first };
    (@for Rules $value:expr) => { $value };
    ($(
        $(#[doc = $doc:literal])+
        $name:ident: $type:ty = $default:expr
        $(, released $released:expr)?
        $(, allowed $allowed:expr)?
        $(, bears on [$($advice:ident),+])?
        $(, in $rules:ident)?;
    )+) => {
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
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

        impl Settings {
            pub fn declared() -> Vec<Setting> {
                let (default, released) = (Self::default(), Self::released());
                vec![$(Setting {
                    name: stringify!($name),
                    meaning: concat!($($doc),+),
                    default: serde_json::json!(default.$name),
                    released: serde_json::json!(released.$name),
                    range: settings!(@first
                        $($crate::settings::declaration::Allowed::<$type>::range(&$allowed),)? None
                    ),
                },)+]
            }

            pub fn rules(&self) -> Rules {
                Rules { $($($name: settings!(@for $rules self.$name),)?)+ }
            }

            /// The names of those that bear on `advice`, and were different `before`.
            pub fn changes(&self, before: &Self, advice: Advice) -> Vec<&'static str> {
                let mut names = Vec::new();
                $($(if [$(Advice::$advice),+].contains(&advice) && self.$name != before.$name {
                    names.push(stringify!($name));
                })?)+
                names
            }

            fn released() -> Self {
                Self { $($name: settings!(@first $($released,)? $default),)+ import: Vec::new() }
            }

            /// A run that lacks a setting was made by an earlier release, and did as that did.
            fn from_record(record: &serde_json::Value) -> serde_json::Result<Self> {
                let mut settings = Self::released();
                $(if let Some(value) = record.get(stringify!($name)) {
                    settings.$name = serde::Deserialize::deserialize(value)?;
                })+
                Ok(settings)
            }

            fn check(&self) -> anyhow::Result<()> {
                $($(if let Some(refusal) =
                    $crate::settings::declaration::Allowed::refusal(&$allowed, &self.$name)
                {
                    anyhow::bail!("the setting {} {refusal}", stringify!($name));
                })?)+
                Ok(())
            }
        }

        // The settings given by flag or variable.
        #[derive(Clone, Debug, Default, clap::Args)]
        #[command(next_help_heading = "Settings")]
        pub struct Overrides {
            $(
                $(#[doc = $doc])+
                #[arg(long, global = true, value_name = "VALUE", hide_short_help = true)]
                #[arg(env = concat!("PAYCYCLE_", stringify!($name)).to_uppercase())]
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
pub(super) use settings;

#[cfg(test)]
#[expect(dead_code, reason = "the tests use only a part of what the macro makes")]
mod tests {
    use serde_json::json;

    use super::*;

    type Mapping = ();

    pub struct Rules {
        delay_days: u32,
    }

    settings! {
        /// It is new, and changes the advice.
        delay_days: u32 = 7, released 0, allowed 0..=60, bears on [Payments], in Rules;
        /// It does by default what was always done.
        lot_days: u32 = 30, bears on [Orders];
    }

    #[test]
    fn a_stored_run_that_lacks_a_setting_has_its_released_value() {
        let stored = Settings::from_record(&json!({ "of_a_later_release": 1 })).unwrap();
        assert_eq!((stored.delay_days, stored.lot_days), (0, 30));
        assert_eq!(Settings::default().changes(&stored, Advice::Payments), ["delay_days"]);
        assert!(Settings::default().changes(&stored, Advice::Orders).is_empty());
    }

    #[test]
    fn a_stored_run_that_has_a_setting_keeps_it() {
        let stored = Settings::from_record(&json!({ "delay_days": 3 })).unwrap();
        assert_eq!(stored.rules().delay_days, 3);
    }

    #[test]
    fn a_file_that_lacks_a_setting_has_its_default() {
        assert_eq!(toml::from_str::<Settings>("lot_days = 5").unwrap().delay_days, 7);
    }
}
