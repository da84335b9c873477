//! Looking a phrase up in all languages at once.

use std::sync::LazyLock;

use foldhash::HashMap;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::languages::LANGUAGES;
use super::word::{Language, Word};

/// No phrase has more words.
pub const LONGEST_PHRASE: usize = 9;

/// In small letters, and without accents.
pub fn folded(text: &str) -> String {
    let letters = text.nfd().filter(|&letter| !is_combining_mark(letter));
    letters.flat_map(char::to_lowercase).collect::<String>().replace('ß', "ss")
}

/// `letters` are those of a folded phrase, without its spaces and dots, so that "d.f.f.m." is "DF FM".
pub fn look_up(letters: &str) -> Option<(&'static [Word], Language)> {
    static PHRASES: LazyLock<HashMap<String, (&[Word], Language)>> = LazyLock::new(|| {
        // A phrase that two languages share belongs to the earlier.
        phrases().collect::<Vec<_>>().into_iter().rev().collect()
    });
    PHRASES.get(letters).copied()
}

/// An umlaut may be spelt with an e.
fn phrases() -> impl Iterator<Item = (String, (&'static [Word], Language))> {
    let entries = LANGUAGES.iter().flat_map(|&(language, entries)| {
        entries.iter().map(move |&(words, phrases)| (phrases, (words, language)))
    });
    entries.flat_map(|(phrases, meaning)| {
        let spellings = phrases.split(',').flat_map(|phrase| {
            [phrase.to_owned(), phrase.replace('ä', "ae").replace('ö', "oe").replace('ü', "ue")]
        });
        spellings.map(move |phrase| (folded(&phrase).split_whitespace().collect(), meaning))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_phrase_has_two_meanings() {
        let clashes =
            phrases().filter(|(letters, (words, _))| look_up(letters).unwrap().0 != *words);
        assert_eq!(clashes.map(|(letters, _)| letters).collect::<Vec<_>>(), [""; 0]);
    }

    #[test]
    fn every_phrase_is_one_that_a_text_can_match() {
        let entries = LANGUAGES.iter().flat_map(|(_, entries)| *entries);
        for phrase in entries.flat_map(|(_, phrases)| phrases.split(',')) {
            let is_spelt =
                phrase.chars().all(|one| one.is_alphabetic() || one.is_whitespace() || one == '\'');
            let words = phrase.replace('\'', " ").split_whitespace().count();
            assert!(is_spelt && (1..=LONGEST_PHRASE).contains(&words), "{phrase:?}");
        }
    }
}
