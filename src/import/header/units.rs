//! What headings and titles say about the figures below them.

use anyhow::bail;
use itertools::Itertools;

use super::{Top, Use};
use crate::import::spelling::currency::Mark;
use crate::import::spelling::numbers::Unit;
use crate::import::spelling::words::is_among;
use crate::inputs::Kind;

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
/// Gives each column of money the currency that stands anywhere in its heading, or else in a title.
pub fn assign_currencies(top: &Top, uses: &mut [Use]) -> anyhow::Result<()> {
    let titles = top.titles.iter().map(|title| title.filled().map(|(_, cell)| cell).join(" "));
    let declared = titles.flat_map(|title| declared_in(&title)).collect_vec();
    // Above rows that name their currencies, a title names the company's.
    let has_own =
        uses.iter().filter_map(|usage| usage.column()).any(|column| column.kind == Kind::Currency);
    let of_titles = declared
        .iter()
        .filter_map(|word| currency(word))
        .dedup()
        .exactly_one()
        .ok()
        .filter(|_| !has_own);
    for (index, usage) in uses.iter_mut().enumerate() {
        let Use::Column(column, unit) = usage else { continue };
        if !column.is_money() {
            continue;
        }
        let heading = top.header.cell(index).to_string();
        if let Some(scale) =
            words(&heading).chain(declared.iter().map(String::as_str)).find(|word| is_scale(word))
        {
            bail!(
                "row {}: {scale:?} says that {column} is in thousands or millions; export the amounts in full, or remove the word if they are",
                top.header.number
            );
        }
        if unit.is_none_or(|unit| unit == Unit::Pieces) {
            *unit = words(&heading).find_map(currency).or(of_titles).map(Unit::Currency).or(*unit);
        }
    }
    Ok(())
}

fn words(text: &str) -> impl Iterator<Item = &str> + Clone {
    text.split(|character: char| character.is_whitespace() || "()[]/,.:;_-".contains(character))
        .filter(|word| !word.is_empty())
}

/// The last words of a title such as "Amounts in USD" or "Currency: EUR '000".
fn declared_in(title: &str) -> Vec<String> {
    let leads =
        |word: &&str| is_among(&word.to_lowercase(), "in en currency währung devise moneda valuta");
    let is_unit = |word: &&str| currency(word).is_some() || is_scale(word) || *word == "of";
    let rest = words(title).skip_while(|word| !leads(word)).skip_while(leads);
    rest.take_while(is_unit).take(4).map(str::to_owned).collect()
}

/// A code or a sign. "Fr" and "R" are too short to tell, and some codes are words too.
fn currency(word: &str) -> Option<Mark> {
    match word.chars().all(char::is_alphabetic) {
        true => Mark::of_code(word).filter(|_| !is_among(word, "ALL TOP CUP PEN TRY")),
        false => Mark::read(word),
    }
}

/// Such as "thousands", "'000", "TEUR" or "k€".
fn is_scale(word: &str) -> bool {
    const SCALES: &str = "thousands millions tausend tsd mio milliers 000 000s";
    let after_sign = word.trim_start_matches(['$', '€', '£', '\'', '’']);
    let unscaled = word.strip_prefix(['k', 'K', 'T', 'M']).or(word.strip_suffix(['k', 'K', 'm']));
    is_among(&after_sign.to_lowercase(), SCALES)
        || (currency(word).is_none()
            && unscaled.is_some_and(|rest| is_among(rest, "€ $ £ EUR USD GBP CHF SEK NOK DKK")))
}
