//! What a spreadsheet's number format, such as `000\-000` or `#,##0.00 "€"`, says of a number.

use super::grid::{Cell, Look};
use crate::import::spelling::numbers::without_side;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Piece {
    /// A place for a digit, and whether it shows 0 when there is none.
    Digit(bool),
    Literal(char),
}

/// The part of a format that is for positive numbers.
#[derive(Clone, Debug, Default)]
pub struct Format {
    /// Up to the decimal point.
    pieces: Vec<Piece>,
    decimals: usize,
    unit: String,
    is_percentage: bool,
    /// With thousands marks, a fraction or an exponent, it is no format for a code.
    is_for_quantities: bool,
}

impl Format {
    /// The formats with a lower number are built in, and show the reader's own currency.
    pub const FIRST_CUSTOM: u32 = 164;

    pub fn parse(code: &str) -> Self {
        let mut format = Self::default();
        let code: String = code.chars().take(255).collect();
        let code = code.replace("General", "#").replace("GENERAL", "#");
        let (mut characters, mut is_past_point) = (code.chars(), false);
        while let Some(character) = characters.next() {
            let mut until = |end| characters.by_ref().take_while(|&c| c != end).collect::<String>();
            let literal = match character {
                ';' => {
                    // With a part of its own for negative numbers, the number has its sign already.
                    format.unit = without_side(&format.unit).0.to_owned();
                    break;
                }
                '"' => until('"'),
                // A currency is [$€-407]. Other brackets hold colours and conditions.
                '[' => {
                    let inside = until(']');
                    let currency = inside.strip_prefix('$').and_then(|rest| rest.split('-').next());
                    currency.unwrap_or_default().to_owned()
                }
                '\\' => characters.next().into_iter().collect(),
                other => {
                    match other {
                        '_' | '*' => _ = characters.next(),
                        '0' | '#' | '?' if is_past_point => format.decimals += 1,
                        '0' | '#' | '?' => format.pieces.push(Piece::Digit(other == '0')),
                        '.' => is_past_point = true,
                        '%' => format.is_percentage = true,
                        ',' | '/' | 'E' | 'e' | '@' => format.is_for_quantities = true,
                        _ => format.add(other),
                    }
                    continue;
                }
            };
            literal.chars().for_each(|character| format.add(character));
        }
        format
    }

    fn add(&mut self, literal: char) {
        self.pieces.push(Piece::Literal(literal));
        if !literal.is_whitespace() && !"()+-".contains(literal) {
            self.unit.push(literal);
        }
    }

    pub fn cell(&self, value: f64) -> Cell {
        let look = Look {
            code: self.code(value),
            unit: self.unit.clone(),
            is_percentage: self.is_percentage,
        };
        Cell::Number(value, (look != Look::default()).then(|| Box::new(look)))
    }

    fn code(&self, value: f64) -> Option<String> {
        if self.is_for_quantities || self.is_percentage || !(0.0..1e15).contains(&value) {
            return None;
        }
        if self.decimals > 0 || value.fract() != 0.0 {
            // The reference 2026.10 must keep its last zero.
            let shown = format!("{value:.*}", self.decimals);
            return (value.fract() != 0.0 && shown.parse() == Ok(value)).then_some(shown);
        }
        let first = self.pieces.iter().position(|piece| matches!(piece, Piece::Digit(_)))?;
        let plain = value.to_string();
        let mut digits = plain.chars().rev();
        let mut backwards = Vec::new();
        for (index, &piece) in self.pieces.iter().enumerate().rev() {
            match piece {
                Piece::Literal(literal) => backwards.push(literal),
                Piece::Digit(pads) => backwards.extend(digits.next().or(pads.then_some('0'))),
            }
            if index == first {
                backwards.extend(digits.by_ref());
            }
        }
        let shown: String = backwards.into_iter().rev().collect();
        (shown.trim() != plain).then(|| shown.trim().to_owned())
    }
}

/// For a workbook that holds each number as it is shown, too.
pub fn as_shown(value: f64, shown: &str, is_percentage: bool) -> Cell {
    let is_mark = |character: char| character.is_whitespace() || ".,'’".contains(character);
    let unit = shown.replace(|c: char| c.is_ascii_digit() || is_mark(c) || "()+-−".contains(c), "");
    // Where CR and DR stand in for the sign, they alone give it.
    let is_signed_by_side = without_side(&unit).1.is_some() && !shown.contains(['-', '−', '(']);
    let value = if is_signed_by_side { value.abs() } else { value };
    let digits = shown.replace(|character: char| !character.is_ascii_digit(), "");
    let is_code = if value.fract() == 0.0 {
        let is_quantity =
            shown.contains(is_mark) && !shown.starts_with('0') && !shown.contains('-');
        value > 0.0 && digits.parse() == Ok(value) && !is_quantity
    } else {
        shown.parse() == Ok(value)
    };
    let unit = if is_percentage { String::new() } else { unit };
    Cell::Number(
        value,
        Some(Box::new(Look { code: is_code.then(|| shown.to_owned()), unit, is_percentage })),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_code_is_read_as_it_is_shown_and_a_quantity_as_it_is() {
        for (value, format, shown, expected) in [
            (7.0, "000", "007", "007"),
            (12345.0, r"000\-000", "012-345", "012-345"),
            (1234567.0, "00-000", "1234-567", "1234-567"),
            (42.0, "\"INV-\"0000", "INV-0042", "INV-0042"),
            (2026.1, "0.00", "2026.10", "2026.10"),
            (12345.0, "#,##0", "12,345", "12345"),
            (12.0, "0.00", "12.00", "12"),
            (12.0, "0_);(0)", "12", "12"),
            (4006381333931.0, "0.00E+00", "4.01E+12", "4006381333931"),
            (1.5, "0", "2", "1.5"),
        ] {
            assert_eq!(Format::parse(format).cell(value).to_string(), expected, "{format}");
            assert_eq!(as_shown(value, shown, false).to_string(), expected, "{shown}");
        }
    }

    #[test]
    fn a_side_that_stands_in_for_the_sign_is_not_counted_twice() {
        for (shown, expected) in [("300.00 DR", 300.0), ("-300.00 DR", -300.0), ("300.00", -300.0)]
        {
            let cell = as_shown(-300.0, shown, false);
            assert!(matches!(cell, Cell::Number(value, _) if value == expected), "{shown}");
        }
    }

    #[test]
    fn the_text_beside_the_digits_is_the_unit() {
        for (format, unit) in [
            ("0.0\"%\"", "%"),
            (r"0.0\%", "%"),
            ("0.0%", ""),
            ("[$¥-411]#,##0;[Red]-#,##0", "¥"),
            (r#"_-* #,##0.00\ [$USD]_-;\-* #,##0.00;_-* "-"??"#, "USD"),
            ("[$-409]General", ""),
        ] {
            assert_eq!(Format::parse(format).unit, unit, "{format}");
        }
    }
}
