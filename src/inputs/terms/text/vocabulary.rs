//! What a word or phrase can mean, and looking it up.

use std::sync::LazyLock;

use foldhash::HashMap;
use rust_decimal::Decimal;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::languages::LANGUAGES;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Word {
    Whole(u32),
    Fraction(Decimal),
    Ordinal(u32),
    Percent,

    Day,
    Days,
    Weeks,
    Month,
    ThisMonth,
    NextMonth,
    End,
    MonthEnd,
    /// "Monthly", "per month".
    Monthly,
    Yearly,

    Now,
    /// On receipt or on delivery, which is taken to be the invoice date.
    OnArrival,
    /// With the order, or in advance.
    Upfront,
    After,
    /// It is [`Self::After`], but for "from 30 days", which is a least time and no deadline.
    From,
    /// "Under", "avant". It is taken only before a span, since "10 jours avant" counts backwards.
    Within,
    /// It names a day only where it follows [`Self::After`].
    Invoice,
    InvoiceDate,
    Order,
    Receipt,
    /// It is [`Self::Receipt`] after [`Self::Invoice`]. Otherwise it is the money that is received.
    Received,
    Goods,

    Net,
    /// Unlike "without discount", it may deny one for what follows: "no discount for prepayment".
    NoDiscount,
    Discount,
    /// It is padding beside a discount or "net". "Offer 30 days" and "available now" are not terms.
    Granted,
    Deposit,
    Balance,
    Instalments,
    /// Of paying late, or of what that costs.
    Late,
    Interest,

    Plus,
    Then,
    /// Dutch for "in", and English for "more than".
    Over,
    And,
    Or,
    Comma,
    Slash,
    Dash,
    /// A bracket, a semicolon or a new line.
    Break,

    /// An article or a preposition that moves no date.
    Link,
    /// It is padding, but a percentage beside it may be the card's fee.
    Card,
    /// A word about paying, or a means of payment, that moves no date.
    Padding,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    English,
    German,
    French,
    Italian,
    Spanish,
    Dutch,
}

/// A meaning, and the phrases that have it, parted by commas.
pub type Entry = (&'static [Word], &'static str);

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
