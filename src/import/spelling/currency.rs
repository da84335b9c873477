//! The signs and codes that stand beside amounts.

use std::fmt;

/// The currencies that a sign may stand for, as their codes with spaces between.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark(&'static str);

const SIGNS: [(&str, &str); 37] = [
    ("€ eur euro euros", "EUR"),
    ("£ gbp", "GBP"),
    ("$", "USD CAD AUD NZD SGD HKD TWD MXN ARS CLP COP UYU DOP JMD TTD BRL NAD FJD XCD"),
    ("us$ $us u$s usd", "USD"),
    ("ca$ can$ c$ $ca", "CAD"),
    ("a$ au$", "AUD"),
    ("nz$", "NZD"),
    ("s$ sg$", "SGD"),
    ("hk$", "HKD"),
    ("nt$", "TWD"),
    ("mx$", "MXN"),
    ("r$", "BRL"),
    ("¥ ￥", "JPY CNY"),
    ("jp¥ 円", "JPY"),
    ("cn¥ rmb 元", "CNY"),
    ("kr", "SEK NOK DKK ISK"),
    ("dkr", "DKK"),
    ("nkr", "NOK"),
    ("skr", "SEK"),
    ("fr sfr chf", "CHF"),
    ("zł", "PLN"),
    ("kč", "CZK"),
    ("ft", "HUF"),
    ("lei", "RON"),
    ("₹", "INR"),
    ("rs", "INR PKR LKR NPR MUR"),
    ("rp", "IDR"),
    ("rm", "MYR"),
    ("r", "ZAR"),
    ("₩", "KRW"),
    ("₺ tl", "TRY"),
    ("₽ руб", "RUB"),
    ("₴ грн", "UAH"),
    ("₪", "ILS"),
    ("฿", "THB"),
    ("₫", "VND"),
    ("₱", "PHP"),
];

impl Mark {
    pub fn read(text: &str) -> Option<Self> {
        let text = text.trim_end_matches('.');
        Self::of_code(text).or_else(|| {
            let text = text.to_lowercase().replace(' ', "");
            let (_, codes) =
                SIGNS.iter().find(|(signs, _)| signs.split(' ').any(|sign| sign == text))?;
            Some(Self(codes))
        })
    }

    /// In capitals only, since "all" and "cup" are codes too.
    pub fn of_code(code: &str) -> Option<Self> {
        iso_currency::Currency::from_code(code).map(|currency| Self(currency.code()))
    }

    /// The currency, if it can be only one.
    pub fn code(self) -> Option<&'static str> {
        (self.0.len() == 3).then_some(self.0)
    }

    pub fn allows(self, code: &str) -> bool {
        self.0.split(' ').any(|own| own == code)
    }

    /// The narrower of two marks that can mean the same, as $ and USD can.
    pub fn and(self, other: Self) -> Option<Self> {
        let (narrow, wide) =
            if self.0.len() <= other.0.len() { (self, other) } else { (other, self) };
        wide.allows(&narrow.0[..3]).then_some(narrow)
    }
}

impl fmt::Display for Mark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.split(' ').collect::<Vec<_>>()[..] {
            [first, second] => write!(f, "{first} or {second}"),
            [first, second, ..] => write!(f, "{first}, {second} or the like"),
            _ => f.write_str(self.0),
        }
    }
}
