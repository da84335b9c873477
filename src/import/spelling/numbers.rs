//! Numbers as people write them.

use rust_decimal::Decimal;

use super::currency::Mark;
use super::words::is_among;
use crate::settings::DecimalMark;

pub const MARKS: [DecimalMark; 2] = [DecimalMark::Point, DecimalMark::Comma];

const MINUS: [char; 4] = ['-', '\u{2212}', '\u{2013}', '\u{2014}'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Percent,
    Days,
    Pieces,
    Currency(Mark),
}

impl Unit {
    pub fn read(text: &str) -> Option<Self> {
        const DAYS: &str =
            "d day days tag tage j jour jours dag dagen dagar día días dias giorni gg";
        const PIECES: &str = "pc pcs piece pieces unit units ea each st stk stück pce pces pz uds";
        let word = text.trim_end_matches('.').to_lowercase();
        Some(match &*word {
            "%" | "% p.a" | "%p.a" | "percent" | "per cent" | "pct" | "prozent" => Self::Percent,
            word if is_among(word, DAYS) => Self::Days,
            word if is_among(word, PIECES) => Self::Pieces,
            _ => Self::Currency(Mark::read(text)?),
        })
    }
}

/// The side of an account, as CR or DR after an amount.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Credit,
    Debit,
}

impl Side {
    /// In a column of its own.
    pub fn read(text: &str) -> Option<Self> {
        match &*text.trim_end_matches('.').to_lowercase() {
            word if is_among(word, "c cr credit crédit h haben") => Some(Self::Credit),
            word if is_among(word, "d dr debit débit s soll") => Some(Self::Debit),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Written {
    /// Negative for a credit, and not yet divided by 100 for a percentage.
    pub value: Decimal,
    pub unit: Option<Unit>,
    pub side: Option<Side>,
}

/// What `text` says if decimals follow `mark`.
pub fn read(text: &str, mark: DecimalMark) -> Option<Written> {
    let point = if mark == DecimalMark::Point { '.' } else { ',' };
    let Some((before, digits, after)) = around_digits(text, point) else { return nil(text) };
    let (before, after, side) = match (without_side(before), without_side(after)) {
        (("", side @ Some(_)), (after, None)) => ("", after, side),
        (_, (after, side)) => (before, after, side),
    };
    let brackets =
        match [before, after].map(|text| text.matches(['(', ')', '<', '>']).collect::<String>()) {
            [open, close] if open.is_empty() && close.is_empty() => 0,
            [open, close] if matches!([&*open, &*close], ["(", ")"] | ["<", ">"]) => 1,
            _ => return None,
        };
    let count = |signs: &[char]| before.matches(signs).count() + after.matches(signs).count();
    let minuses = brackets + count(&MINUS);
    if minuses + count(&['+']) + usize::from(side.is_some()) > 1 {
        return None;
    }
    let unit = match (unit(before)?, unit(after)?) {
        (None, unit) | (unit @ Some(Unit::Currency(_) | Unit::Percent), None) => unit,
        (Some(Unit::Currency(one)), Some(Unit::Currency(other))) => {
            Some(Unit::Currency(one.and(other)?))
        }
        _ => return None,
    };
    let value = unsigned(digits, point, unit != Some(Unit::Percent))?;
    let is_negative = minuses == 1 || side == Some(Side::Credit);
    Some(Written { value: if is_negative { -value } else { value }.normalize(), unit, side })
}

/// A spreadsheet's own number, to the fifteen digits that it shows.
pub fn from_float(value: f64) -> Option<Decimal> {
    let text = format!("{value:.14e}");
    let (mantissa, exponent) = text.split_once('e')?;
    scaled(mantissa.parse().ok()?, exponent)
}

/// The text from the first digit to the last, and what stands on each side of it.
fn around_digits(text: &str, point: char) -> Option<(&str, &str, &str)> {
    let is_digit = |character: char| character.is_ascii_digit();
    let (mut start, end) = (text.find(is_digit)?, text.rfind(is_digit)? + 1);
    // The point of .5 belongs to the number, and that of Fr.5 does not.
    if text[..start]
        .strip_suffix(point)
        .is_some_and(|before| !before.ends_with(char::is_alphabetic))
    {
        start -= 1;
    }
    let (digits, after) = (&text[start..end], &text[end..]);
    // 50,- is fifty and no cents.
    let after = match after.strip_prefix(point) {
        Some(rest) if !digits.contains(point) => rest.trim_start_matches(MINUS),
        _ => after,
    };
    Some((&text[..start], digits, after))
}

/// An accounting format shows 0 as a dash beside the currency.
fn nil(text: &str) -> Option<Written> {
    let unit = unit(text)?.filter(|unit| matches!(unit, Unit::Currency(_)))?;
    text.contains(MINUS).then_some(Written { value: Decimal::ZERO, unit: Some(unit), side: None })
}

/// Takes a CR or DR off the end, or the H or S of German books.
pub fn without_side(after: &str) -> (&str, Option<Side>) {
    let text = after.trim_end_matches(['.', ' ']);
    let (rest, word) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
    match &*word.to_ascii_uppercase() {
        "CR" => (rest, Some(Side::Credit)),
        "DR" => (rest, Some(Side::Debit)),
        _ if matches!(word, "H" | "S") => (rest, Side::read(word)),
        _ => (after, None),
    }
}

/// `None` if there is text, beside signs and brackets, that is no unit.
fn unit(text: &str) -> Option<Option<Unit>> {
    match text
        .trim_matches(|c: char| c.is_whitespace() || MINUS.contains(&c) || "()<>+".contains(c))
    {
        "" => Some(None),
        word => Unit::read(word).map(Some),
    }
}

fn unsigned(text: &str, point: char, may_group: bool) -> Option<Decimal> {
    let separator = if point == '.' { ',' } else { '.' };
    let (number, exponent) = text
        .split_once(['e', 'E'])
        .map_or((text, None), |(number, exponent)| (number, Some(exponent)));
    let (whole, fraction) = number.split_once(point).unwrap_or((number, ""));
    let groups: Vec<&str> = whole.split([separator, ' ', '\u{2009}', '\'', '\u{2019}']).collect();
    let is_grouped_well = match groups[..] {
        [_] => true,
        // Groups of two before the last are the Indian way.
        [first, ref middle @ .., last] => {
            let starts_well = (1..=3).contains(&first.len()) && !first.starts_with('0');
            let is_even = [2, 3].iter().any(|&size| middle.iter().all(|group| group.len() == size));
            may_group && exponent.is_none() && starts_well && is_even && last.len() == 3
        }
        [] => false,
    };
    let whole = groups.concat();
    let mut digits = whole.bytes().chain(fraction.bytes()).peekable();
    if !is_grouped_well || digits.peek().is_none() || !digits.all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let value: Decimal = format!("0{}.{fraction}0", whole.trim_start_matches('0')).parse().ok()?;
    exponent.map_or(Some(value), |exponent| scaled(value, exponent))
}

/// Digits past the 28th decimal are dropped.
fn scaled(mantissa: Decimal, exponent: &str) -> Option<Decimal> {
    let exponent = exponent.parse::<i8>().ok()?;
    let step = if exponent < 0 { Decimal::new(1, 1) } else { Decimal::TEN };
    let value = (0..exponent.unsigned_abs()).try_fold(mantissa, |value, _| value.checked_mul(step));
    value.map(|value| value.normalize())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With a decimal point, and with a decimal comma.
    fn readings(text: &str) -> [String; 2] {
        [DecimalMark::Point, DecimalMark::Comma]
            .map(|mark| read(text, mark).map_or("no".to_owned(), |read| read.value.to_string()))
    }

    #[test]
    fn a_number_is_read_in_every_way_that_it_can_be_meant() {
        for (text, expected) in [
            ("1,234", ["1234", "1.234"]),
            ("1,234.50", ["1234.5", "no"]),
            ("1.234.567", ["no", "1234567"]),
            ("1 234,5 €", ["no", "1234.5"]),
            ("CHF 1'234.5", ["1234.5", "no"]),
            ("Fr.12.-", ["12", "no"]),
            ("kr. 1.250,--", ["no", "1250"]),
            ("-$12.5", ["-12.5", "no"]),
            ("$ (1,200.00)", ["-1200", "no"]),
            ("12,50- €", ["no", "-12.5"]),
            ("$12 USD", ["12", "12"]),
            ("$ -", ["0", "0"]),
            ("12,34,567.8", ["1234567.8", "no"]),
            ("0,125", ["no", "0.125"]),
            (".5", ["0.5", "no"]),
            ("1.5E-05", ["0.000015", "no"]),
            ("(5)", ["-5", "-5"]),
            ("5-", ["-5", "-5"]),
            ("300.00CR", ["-300", "no"]),
            ("300 € Dr.", ["300", "300"]),
            ("300 IDR", ["300", "300"]),
            ("2,125 %", ["no", "2.125"]),
            ("30 Days", ["30", "30"]),
        ] {
            assert_eq!(readings(text), expected, "{text}");
        }
    }

    #[test]
    fn what_is_no_number_is_refused() {
        for text in [
            "",
            ".",
            "NaN",
            "inf",
            "1,2,3",
            "12 34",
            "1_000",
            "--1",
            "1e",
            "1e99",
            "ten",
            "1.2.3",
            "(-5)",
            "(5",
            "<5",
            "-5 CR",
            "5-10",
            "5k",
            "$5 EUR",
            "about 5",
            "€",
            "1e-2147483648",
        ] {
            assert_eq!(readings(text), ["no", "no"], "{text}");
        }
    }

    #[test]
    fn a_spreadsheets_float_loses_only_its_noise() {
        let read = |value| from_float(value).unwrap().to_string();
        assert_eq!(read(0.1 + 0.2), "0.3");
        assert_eq!(read(1e-20), "0.00000000000000000001");
        assert_eq!(read(0.3 - 0.1 - 0.2), "-0.0000000000000000277555756156");
    }
}
