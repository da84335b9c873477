//! What headings and titles say about the figures below them.

use crate::import::spelling::numbers::Unit;

/// "Unit cost (USD)" and "Discount in %" name a unit.
pub fn split_unit(heading: &str) -> (&str, Option<Unit>) {
    let open = heading.trim_end_matches([')', ']', '）', ' ']);
    let in_brackets = open.rsplit_once(['(', '[', '（']).filter(|_| open.len() < heading.len());
    let last_word = || {
        let start = heading.trim_end_matches(['%', '€', '£', '$', '¥']);
        let split = Some(heading.split_at(start.len())).filter(|(_, sign)| !sign.is_empty());
        split
            .or_else(|| heading.rsplit_once([' ', '_', '\n']))
            .filter(|(_, word)| word.len() >= 3 || !word.contains(char::is_alphabetic))
    };
    let with_unit = in_brackets.or_else(last_word).and_then(|(name, unit)| {
        let unit = Unit::read(unit.trim().trim_start_matches("in "))?;
        Some((name.trim_end().trim_end_matches(" in"), Some(unit)))
    });
    with_unit.unwrap_or((heading, None))
}
