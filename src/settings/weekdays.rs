//! A set of weekdays, as people, a settings file and a stored run spell it.

use std::str::FromStr;

use chrono::{Weekday, WeekdaySet};
use serde::{Deserialize, Serialize};

/// At least one weekday.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Spelling", into = "Vec<String>")]
pub struct Weekdays(pub WeekdaySet);

#[derive(Deserialize)]
#[serde(untagged, expecting = "weekdays, such as \"mon-fri\" or [\"tue\", \"thu\"]")]
enum Spelling {
    Text(String),
    List(Vec<String>),
}

impl Weekdays {
    pub const ALL: Self = Self(WeekdaySet::ALL);
    pub const MON_TO_FRI: Self = {
        use Weekday::{Fri, Mon, Thu, Tue, Wed};
        Self(WeekdaySet::from_array([Mon, Tue, Wed, Thu, Fri]))
    };

    /// Single days and runs of days, also as Postgres writes an array. The list may be empty.
    pub fn listed(text: &str) -> Option<WeekdaySet> {
        let names = text
            .split([',', ';', '/', '&', '+', ' ', '{', '}'])
            .filter(|name| !name.is_empty() && *name != "and");
        let days = |name: &str| {
            let (first, last) = name.split_once(['-', '–']).unwrap_or((name, name));
            let (first, last): (Weekday, Weekday) = (first.parse().ok()?, last.parse().ok()?);
            let run = WeekdaySet::ALL.iter(first).take(last.days_since(first) as usize + 1);
            Some(run.collect::<WeekdaySet>())
        };
        names.map(days).try_fold(WeekdaySet::EMPTY, |all, days| Some(all.union(days?)))
    }
}

impl FromStr for Weekdays {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let days = Self::listed(text).filter(|days| !days.is_empty());
        days.map(Self).ok_or_else(|| {
            format!("{text:?} is no list of weekdays; name them as in tue,thu or mon-fri")
        })
    }
}

impl TryFrom<Spelling> for Weekdays {
    type Error = String;

    fn try_from(spelling: Spelling) -> Result<Self, String> {
        match spelling {
            Spelling::Text(text) => text.parse(),
            Spelling::List(names) => names.join(",").parse(),
        }
    }
}

impl From<Weekdays> for Vec<String> {
    fn from(days: Weekdays) -> Self {
        days.0.iter(Weekday::Mon).map(|day| day.to_string().to_lowercase()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weekdays_are_read_as_people_list_them() {
        let read = |text| Weekdays::listed(text).map(|days| days.to_string());
        for text in ["mon,thu", "Thu; Monday", "Mon and Thu", "{mon,thu}"] {
            assert_eq!(read(text).unwrap(), "[Mon, Thu]", "{text}");
        }
        assert_eq!(read("sat-mon").unwrap(), "[Mon, Sat, Sun]");
        assert_eq!([read("1,4"), read("mon - thu"), read("not mon")], [None, None, None]);
    }

    #[test]
    fn a_file_may_give_a_text_or_a_list_but_not_an_empty_one() {
        let read = |json| serde_json::from_str::<Weekdays>(json).ok();
        assert_eq!(
            [read(r#""mon-fri""#), read(r#"["mon-thu", "fri"]"#)],
            [Some(Weekdays::MON_TO_FRI); 2]
        );
        assert_eq!([read("[]"), read("5")], [None; 2]);
    }
}
