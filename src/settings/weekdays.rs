//! The weekdays with a payment run, as a file, a flag and a stored run spell them.

use std::str::FromStr;

use chrono::{Weekday, WeekdaySet};
use serde::{Deserialize, Serialize};

/// At least one weekday.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Vec<String>", into = "Vec<String>")]
pub struct Weekdays(pub WeekdaySet);

impl Default for Weekdays {
    fn default() -> Self {
        use Weekday::{Fri, Mon, Thu, Tue, Wed};
        Self(WeekdaySet::from_array([Mon, Tue, Wed, Thu, Fri]))
    }
}

impl TryFrom<Vec<String>> for Weekdays {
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

impl From<Weekdays> for Vec<String> {
    fn from(days: Weekdays) -> Self {
        days.0.iter(Weekday::Mon).map(|day| day.to_string().to_lowercase()).collect()
    }
}

impl FromStr for Weekdays {
    type Err = String;

    fn from_str(list: &str) -> Result<Self, String> {
        list.split(',').map(str::to_owned).collect::<Vec<_>>().try_into()
    }
}
