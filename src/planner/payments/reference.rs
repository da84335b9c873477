//! A supplier's number for an invoice, however it was typed.

use itertools::Itertools;

/// In lower case, with no punctuation and no leading zeros.
#[derive(Clone, Debug)]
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
