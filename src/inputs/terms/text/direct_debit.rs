//! Whether a text says that the supplier collects the money.
//!
//! It is asked apart from the grammar, since a text whose dates cannot be read may still say so.

use itertools::Itertools;

use super::vocabulary::{LONGEST_PHRASE, folded, look_up};
use super::word::Word;

const DENIALS: [&str; 15] = [
    "no", "not", "without", "kein", "keine", "nicht", "ohne", "pas", "sans", "non", "senza", "sin",
    "geen", "niet", "zonder",
];

/// "Of" is left out: it is "or" only in Dutch.
const ALTERNATIVES: [&str; 5] = ["or", "oder", "ou", "o", "oppure"];

/// "No direct debit" does not, nor does "by transfer or direct debit".
pub fn says_direct_debit(text: &str) -> bool {
    let text = folded(text);
    text.split([',', ';', '\n', '(', ')']).any(|clause| {
        let words = clause.split(|one: char| !one.is_alphabetic());
        let words = words.filter(|word| !word.is_empty()).collect_vec();
        let means_it = |first: usize, end: usize| {
            look_up(&words[first..end].concat())
                .is_some_and(|(meant, _)| meant == [Word::DirectDebit])
        };
        let is_plain = |first: usize, end: usize| {
            let before = &words[first.saturating_sub(3)..first];
            !before.iter().any(|word| DENIALS.contains(word))
                && !before.iter().chain(words.get(end)).any(|word| ALTERNATIVES.contains(word))
        };
        (0..words.len()).any(|first| {
            let mut ends = first + 1..=words.len().min(first + LONGEST_PHRASE);
            ends.any(|end| means_it(first, end) && is_plain(first, end))
        })
    })
}
