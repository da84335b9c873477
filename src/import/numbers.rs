//! Numbers as people write them.

use rust_decimal::Decimal;

use crate::inputs::Kind;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum DecimalMark {
    /// 1,234.50
    Point,
    /// 1.234,50
    Comma,
}

/// The value of `text` in a column of this kind, if decimals follow `mark`.
pub fn read(text: &str, kind: Kind, mark: DecimalMark) -> Option<Decimal> {
    let (text, is_negative) = without_sign(without_unit(text, kind));
    let value = match without_unit(text, kind).strip_suffix('%') {
        Some(percent) if kind.is_fraction() => {
            unsigned(percent.trim_end(), mark, false)?.checked_div(Decimal::ONE_HUNDRED)?
        }
        Some(_) => return None,
        None => unsigned(without_unit(text, kind), mark, true)?,
    };
    fitting(if is_negative { -value } else { value }, kind)
}

/// A spreadsheet's own number, to the fifteen digits that it shows.
pub fn from_float(value: f64, kind: Kind) -> Option<Decimal> {
    let (mantissa, exponent) = format!("{value:.14e}")
        .split_once('e')
        .map(|(m, e)| (m.parse::<Decimal>(), e.to_owned()))?;
    fitting(
        Decimal::from_scientific(&format!("{}e{exponent}", mantissa.ok()?.normalize())).ok()?,
        kind,
    )
}

/// Whole numbers are stored as such.
fn fitting(value: Decimal, kind: Kind) -> Option<Decimal> {
    let fits = !kind.is_whole() || (value.is_integer() && value.abs() <= Decimal::from(i32::MAX));
    fits.then(|| value.normalize())
}

fn without_sign(text: &str) -> (&str, bool) {
    const MINUS: [char; 3] = ['-', '\u{2212}', '\u{2013}'];
    let in_brackets = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    match in_brackets.or_else(|| text.strip_prefix(MINUS)).or_else(|| text.strip_suffix(MINUS)) {
        Some(rest) => (rest.trim(), true),
        None => (text.strip_prefix('+').unwrap_or(text), false),
    }
}

/// Without a currency beside an amount, or "days" after a number of them.
fn without_unit(text: &str, kind: Kind) -> &str {
    let is_code = |code: &&str| iso_currency::Currency::from_code(code).is_some();
    match kind {
        Kind::Amount => {
            let text = text.get(..3).filter(is_code).map_or(text, |_| &text[3..]);
            let end = text.len().saturating_sub(3);
            let text = text.get(end..).filter(is_code).map_or(text, |_| &text[..end]);
            text.trim_matches(['€', '$', '£', '¥', '₹']).trim()
        }
        Kind::Days | Kind::Whole(..) => {
            text.strip_suffix("days").or_else(|| text.strip_suffix("day")).unwrap_or(text).trim()
        }
        _ => text,
    }
}

fn unsigned(text: &str, mark: DecimalMark, may_group: bool) -> Option<Decimal> {
    let (point, separator) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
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
    let value: Decimal = format!("0{whole}.{fraction}0").parse().ok()?;
    match exponent {
        Some(exponent) => {
            Decimal::from_scientific(&format!("{}e{exponent}", value.normalize())).ok()
        }
        None => Some(value),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With a decimal point, and with a decimal comma.
    fn readings(text: &str, kind: Kind) -> [String; 2] {
        [DecimalMark::Point, DecimalMark::Comma]
            .map(|mark| read(text, kind, mark).map_or("no".to_owned(), |value| value.to_string()))
    }

    #[test]
    fn a_number_is_read_in_every_way_that_it_can_be_meant() {
        for (text, kind, expected) in [
            ("1,234", Kind::Amount, ["1234", "1.234"]),
            ("1,234.50", Kind::Amount, ["1234.5", "no"]),
            ("1.234.567", Kind::Amount, ["no", "1234567"]),
            ("1 234,5 €", Kind::Amount, ["no", "1234.5"]),
            ("CHF 1'234.5", Kind::Amount, ["1234.5", "no"]),
            ("-$12.5", Kind::Amount, ["-12.5", "no"]),
            ("12,34,567.8", Kind::Amount, ["1234567.8", "no"]),
            ("0,125", Kind::Amount, ["no", "0.125"]),
            (".5", Kind::Amount, ["0.5", "no"]),
            ("1.5E-05", Kind::Amount, ["0.000015", "no"]),
            ("(5)", Kind::Signed, ["-5", "-5"]),
            ("5-", Kind::Signed, ["-5", "-5"]),
            ("2,125 %", Kind::Rate, ["no", "0.02125"]),
            ("1,095", Kind::Whole(0, 3650), ["1095", "no"]),
            ("30 days", Kind::Days, ["30", "30"]),
        ] {
            assert_eq!(readings(text, kind), expected, "{text}");
        }
    }

    #[test]
    fn what_is_no_number_is_refused() {
        for text in [
            "", ".", "NaN", "inf", "1,2,3", "12 34", "1_000", "2%", "--1", "1e", "1e99", "ten",
            "1.2.3",
        ] {
            assert_eq!(readings(text, Kind::Amount), ["no", "no"], "{text}");
        }
    }

    #[test]
    fn a_spreadsheets_float_loses_only_its_noise() {
        assert_eq!(from_float(0.1 + 0.2, Kind::Rate).unwrap().to_string(), "0.3");
        assert_eq!(from_float(1e-20, Kind::Rate).unwrap().to_string(), "0.00000000000000000001");
    }
}
