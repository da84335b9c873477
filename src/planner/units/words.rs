//! Numbers as people read them.

use std::fmt::{self, Display, Write};

use chrono::{Datelike, NaiveDate};
use rust_decimal::Decimal;

use super::money::{Currency, to_decimal};

/// A decimal with commas between its thousands.
pub struct Grouped(pub Decimal);

impl Display for Grouped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = self.0.abs().to_string();
        let (whole, fraction) = digits.split_at(digits.find('.').unwrap_or(digits.len()));
        if self.0 < Decimal::ZERO {
            f.write_char('-')?;
        }
        for (index, digit) in whole.chars().enumerate() {
            if index > 0 && (whole.len() - index).is_multiple_of(3) {
                f.write_char(',')?;
            }
            f.write_char(digit)?;
        }
        f.write_str(fraction)
    }
}

impl Currency {
    /// "1,234.50 EUR".
    pub fn worded(self, amount: Decimal) -> impl Display {
        let amount = self.round(amount);
        fmt::from_fn(move |f| match self {
            Self::UNSTATED => write!(f, "{}", Grouped(amount)),
            _ => write!(f, "{} {self}", Grouped(amount)),
        })
    }
}

pub fn number(value: f64, decimals: u32) -> Grouped {
    Grouped(to_decimal(value, decimals))
}

/// Whole from 10 up, and with more decimals the smaller it is.
pub fn roughly(value: f64) -> Grouped {
    let decimals = match value.abs() {
        10.0.. => 0,
        1.0.. => 1,
        _ => 3,
    };
    Grouped(number(value, decimals).0.normalize())
}

/// With cents, and up to four decimals where it has them.
pub fn price_of(value: f64) -> Grouped {
    let price = number(value, 4).0.normalize();
    if price.scale() < 2 { number(value, 2) } else { Grouped(price) }
}

/// 0.025 as "2.5%".
pub fn percent(share: f64) -> impl Display {
    fmt::from_fn(move |f| write!(f, "{}%", Grouped(number(share * 100.0, 2).0.normalize())))
}

/// "1 day", "12 days".
pub fn counted(count: f64, noun: &str) -> impl Display {
    let count = roughly(count);
    let ending = if count.0 == Decimal::ONE { "" } else { "s" };
    fmt::from_fn(move |f| write!(f, "{count} {noun}{ending}"))
}

/// "28 March", with the year only if it is not that of `today`.
pub fn day_seen_from(day: NaiveDate, today: NaiveDate) -> impl Display {
    day.format(if day.year() == today.year() { "%-d %B" } else { "%-d %B %Y" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_as_people_write_them() {
        assert_eq!(number(-1_234_567.891, 2).to_string(), "-1,234,567.89");
        assert_eq!(number(-0.001, 2).to_string(), "0.00");
        assert_eq!(roughly(999.6).to_string(), "1,000");
        assert_eq!(percent(0.025).to_string(), "2.5%");
        assert_eq!(counted(1.0, "day").to_string(), "1 day");
    }
}
