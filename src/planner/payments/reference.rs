//! A supplier's number for an invoice, however it was typed.

use itertools::Itertools;

/// Fewer digits than this are alike by chance.
const FEWEST_DIGITS: usize = 3;

/// How the months' names start, in the languages that we read.
const MONTHS: &str = "jan gen ene feb fév fev mar mär mrz maa mrt apr avr abr may mai mei mag jun \
    jui giu jul lug aug aoû aou ago sep set oct okt ott nov dec déc dez dic";

/// In lower case, with no punctuation and no leading zeros.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Reference {
    /// Its runs of letters and of digits, with a space between two.
    parts: String,
    /// The same with the punctuation taken out first, since it may have been typed with none.
    joined: String,
}

impl Reference {
    /// `None` for a text such as "n/a", "RENT" or "0", which tells no invoice from another.
    pub fn new(text: &str) -> Option<Self> {
        let text = text.to_lowercase();
        let bare: String = text.chars().filter(|one| one.is_alphanumeric()).collect();
        (bare.chars().any(|one| one.is_numeric() && one != '0'))
            .then(|| Self { parts: parts(&text), joined: parts(&bare) })
    }

    /// Two references that are the same have one of these in common.
    pub fn spellings(&self) -> impl Iterator<Item = &str> {
        [self.parts.as_str(), &self.joined].into_iter().dedup()
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.parts == other.parts || self.joined == other.joined
    }

    /// Whether they differ only in their letters, or by a prefix or suffix. One number with the
    /// names of two months is two bills of one contract.
    pub fn is_near(&self, other: &Self) -> bool {
        let (short, long) =
            if self.parts.len() <= other.parts.len() { (self, other) } else { (other, self) };
        let is_affixed = (long.parts.strip_prefix(&short.parts))
            .is_some_and(|rest| rest.starts_with(' '))
            || long.parts.strip_suffix(&short.parts).is_some_and(|rest| rest.ends_with(' '));
        (is_affixed || short.digits().eq(long.digits()))
            && short.digits().count() >= FEWEST_DIGITS
            && short.month().zip(long.month()).is_none_or(|(a, b)| a == b)
    }

    /// Texts whose references are the same or near have one of these in common: the last three
    /// digits that are not 0, with and without a short number at the end.
    pub fn digests(text: &str) -> impl Iterator<Item = u16> + use<> {
        let digest = |text: &str| {
            let digits = text.bytes().rev().filter(|one| (b'1'..=b'9').contains(one));
            digits.take(FEWEST_DIGITS).fold(0, |sum, digit| 10 * sum + u16::from(digit - b'0'))
        };
        let text = text.trim_end_matches(|one: char| !one.is_ascii_digit());
        let stem = text.trim_end_matches(|one: char| one.is_ascii_digit());
        let stem =
            Some(digest(stem)).filter(|&one| one > 0 && text.len() - stem.len() < FEWEST_DIGITS);
        [digest(text)].into_iter().chain(stem).dedup()
    }

    fn digits(&self) -> impl Iterator<Item = char> {
        self.parts.chars().filter(|one| one.is_numeric())
    }

    fn month(&self) -> Option<&str> {
        let is_month = |word: &&str| MONTHS.split(' ').any(|month| word.starts_with(month));
        self.parts.split(' ').rfind(is_month)
    }
}

fn parts(text: &str) -> String {
    let mut parts = String::with_capacity(text.len());
    let runs = text.chars().chunk_by(|one| (one.is_alphanumeric(), one.is_numeric()));
    for (_, run) in runs.into_iter().filter(|&((is_kept, _), _)| is_kept) {
        let start = parts.len();
        parts.extend(run.skip_while(|&one| one == '0'));
        parts.push_str(if parts.len() == start { "0 " } else { " " });
    }
    parts.pop();
    parts
}
