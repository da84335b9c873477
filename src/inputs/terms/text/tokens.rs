//! From characters to the meanings of words.

use itertools::Itertools;
use rust_decimal::Decimal;

use super::Flaw;
use super::vocabulary::{LONGEST_PHRASE, folded, look_up};
use super::word::{Language, Word};

const LONGEST_TEXT: usize = 2000;

const ORDINAL_ENDINGS: [&str; 16] = [
    "st", "nd", "rd", "th", "te", "ten", "ter", "er", "e", "eme", "ieme", "o", "º", "ª", "de",
    "ste",
];

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub word: Word,
    /// `None` for digits and signs.
    pub language: Option<Language>,
    /// Whether a word that moves no date was left out before it. "15 du mois" is not "15 mois".
    pub follows_padding: bool,
    pub follows_space: bool,
}

enum Piece<'a> {
    Letters(&'a str),
    Symbol(Word),
}

pub fn of(text: &str) -> Result<Vec<Token>, Flaw> {
    if text.len() > LONGEST_TEXT {
        return Err(Flaw::TooLong);
    }
    let text = with_skonto_lines_in_words(&tidied(text));
    if is_code(text.trim()) {
        return Err(Flaw::Code);
    }
    let pieces = pieces(&text)?;
    let mut found = Vec::new();
    let mut rest = &pieces[..];
    while let [(piece, follows_space), ..] = rest {
        let (length, words, language) = match piece {
            Piece::Symbol(word) => (1, std::slice::from_ref(word), None),
            Piece::Letters(letters) => {
                longest_phrase(rest).ok_or_else(|| Flaw::UnknownWord((*letters).to_owned()))?
            }
        };
        let words = if words == [Word::DirectDebit] { &[Word::Padding] } else { words };
        found.extend(words.iter().map(|&word| (word, language, *follows_space)));
        rest = &rest[length..];
    }
    check_subject(&found.iter().map(|&(word, ..)| word).collect_vec())?;
    let mut tokens = Tokens::default();
    for (word, language, follows_space) in found {
        tokens.push(word, language, follows_space)?;
    }
    Ok(tokens.all)
}

/// The words that are about to be left out may show that the text is about something else.
fn check_subject(words: &[Word]) -> Result<(), Flaw> {
    use Word::*;
    let has = |wanted: &[Word]| words.iter().any(|word| wanted.contains(word));
    // "Invoice on delivery" says when the invoice comes.
    let is_of_invoicing = words.first() == Some(&Invoice)
        && !words.iter().any(|word| matches!(word, Padding | Net | Whole(_)));
    let grants_nothing = has(&[Granted]) && !has(&[Percent, Discount, Net]);
    if has(&[Card]) && has(&[Percent, Discount]) {
        return Err(Flaw::Discount);
    }
    if is_of_invoicing || grants_nothing { Err(Flaw::NoDueDate) } else { Ok(()) }
}

fn tidied(text: &str) -> String {
    let text = folded(text).replace(['’', '‘', '`', '´'], "'").replace(['–', '—', '‐', '‑'], "-");
    let text = text.replace('°', "º").replace("\\n", "\n");
    ["(s)", "(es)", "(e)", "(n)", "(en)", "(i)"]
        .iter()
        .fold(text, |text, plural| text.replace(plural, ""))
}

/// German e-invoices have a line such as `#SKONTO#TAGE=14#PROZENT=2.00#` for each discount. One
/// with a base amount of its own is left with a `#`, and so is refused.
fn with_skonto_lines_in_words(text: &str) -> String {
    let mut parts = text.split("#skonto#tage=");
    let mut words = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let line = part
            .split_once("#prozent=")
            .and_then(|(days, rest)| Some((days, rest.split_once('#')?)));
        words += &match line {
            Some((days, (percent, rest))) => format!("; {days} days {percent}% discount; {rest}"),
            None => format!("#{part}"),
        };
    }
    words
}

/// Such as "30", "N30" or "14T": digits, with no letters but single ones.
fn is_code(text: &str) -> bool {
    text.contains(|one: char| one.is_ascii_digit())
        && text.chars().all(|one| one.is_alphanumeric() || "-_.".contains(one))
        && text.split(|one: char| !one.is_alphabetic()).all(|letters| letters.len() <= 1)
}

/// Each with whether a space comes before it.
fn pieces(text: &str) -> Result<Vec<(Piece<'_>, bool)>, Flaw> {
    let mut pieces = Vec::new();
    let mut at = 0;
    while let Some(first) = text[at..].chars().next() {
        let (before, rest) = text.split_at(at);
        let previous = before.chars().next_back().unwrap_or(' ');
        let next = rest.chars().nth(1).unwrap_or(' ');
        let symbol = |word| (first.len_utf8(), Some(Piece::Symbol(word)));
        let nothing = (first.len_utf8(), None);
        let (length, piece) = match first {
            '0'..='9' => number(rest, previous)?,
            '.' | ','
                if next.is_ascii_digit()
                    && !previous.is_alphanumeric()
                    && !"%.)".contains(previous) =>
            {
                number(rest, previous)?
            }
            _ if first.is_alphabetic() => {
                let letters = leading(rest, char::is_alphabetic).len();
                let length = letters + usize::from(rest[letters..].starts_with('\''));
                (length, Some(Piece::Letters(&rest[..length])))
            }
            '-' if before.trim().is_empty() && next.is_ascii_digit() => return Err(Flaw::Grammar),
            '-' if previous.is_alphanumeric() && next.is_alphabetic() => nothing,
            // As in "f/f" and "w/o".
            '/' if next.is_alphabetic()
                && matches!(pieces.last(), Some((Piece::Letters(one), _)) if one.len() == 1) =>
            {
                nothing
            }
            '%' => symbol(Word::Percent),
            '+' => symbol(Word::Plus),
            '&' => symbol(Word::And),
            ',' => symbol(Word::Comma),
            '/' => symbol(Word::Slash),
            '-' => symbol(Word::Dash),
            ';' | '(' | ')' | '[' | ']' | '|' | '\n' => symbol(Word::Break),
            '.' | ':' | '=' | '_' | '!' | '*' | '"' | '\'' | '@' | '<' | '≤' => nothing,
            _ if first.is_whitespace() => nothing,
            _ => return Err(Flaw::UnknownWord(first.to_string())),
        };
        pieces.extend(piece.map(|piece| (piece, previous.is_whitespace())));
        at += length;
    }
    Ok(pieces)
}

/// A comma between digits is a decimal mark in "2,5%" and "1,5/10", but not in "30,60" or "2/7,1/14".
fn number(text: &str, previous: char) -> Result<(usize, Option<Piece<'_>>), Flaw> {
    let digits = |text| leading(text, |one| one.is_ascii_digit());
    let whole = digits(text);
    let rest = &text[whole.len()..];
    let decimals = rest.strip_prefix(['.', ',']).map_or("", digits);
    let is_fraction = !decimals.is_empty()
        && (rest.starts_with('.')
            || (previous != '/'
                && (whole.len() <= 1 || rest[1 + decimals.len()..].trim_start().starts_with('%'))));
    let (length, word) = if is_fraction {
        let value =
            format!("0{whole}.{decimals}").parse::<Decimal>().ok().filter(|_| decimals.len() <= 4);
        (whole.len() + 1 + decimals.len(), value.map(Word::Fraction))
    } else {
        let ending = leading(rest, char::is_alphabetic);
        match ORDINAL_ENDINGS.contains(&ending) {
            true => (whole.len() + ending.len(), whole.parse().ok().map(Word::Ordinal)),
            false => (whole.len(), whole.parse().ok().map(Word::Whole)),
        }
    };
    let word = word.ok_or_else(|| Flaw::UnknownWord(text[..length].to_owned()))?;
    Ok((length, Some(Piece::Symbol(word))))
}

fn leading(text: &str, is_wanted: impl Fn(char) -> bool) -> &str {
    &text[..text.find(|one| !is_wanted(one)).unwrap_or(text.len())]
}

/// With the number of pieces that it takes.
fn longest_phrase(pieces: &[(Piece, bool)]) -> Option<(usize, &'static [Word], Option<Language>)> {
    let (mut letters, mut longest) = (String::new(), None);
    for (index, (piece, _)) in pieces.iter().take(LONGEST_PHRASE).enumerate() {
        let Piece::Letters(more) = piece else { break };
        letters += more;
        longest = look_up(&letters)
            .map(|(words, language)| (index + 1, words, Some(language)))
            .or(longest);
    }
    longest
}

#[derive(Default)]
struct Tokens {
    all: Vec<Token>,
    follows_padding: bool,
    /// Nothing but padding has come since the word "invoice".
    follows_invoice: bool,
    /// The last token is an `After` that was written as "from".
    follows_from: bool,
}

impl Tokens {
    fn push(
        &mut self,
        word: Word,
        language: Option<Language>,
        follows_space: bool,
    ) -> Result<(), Flaw> {
        use Word::*;
        if self.follows_from && matches!(word, Whole(_)) {
            return Err(Flaw::NoDueDate);
        }
        self.follows_from = word == From || (self.follows_from && word == Link);
        let word = if word == From { After } else { word };
        let follows_invoice = self.follows_invoice;
        self.follows_invoice = word == Invoice || (follows_invoice && word == Padding);
        let back = |count| self.all.iter().nth_back(count).map(|token| token.word);
        let word = match (back(0), word) {
            // "After the invoice is received" does not count from its date.
            (last, Receipt | Received) if follows_invoice => {
                self.all.truncate(self.all.len() - usize::from(last == Some(InvoiceDate)));
                Receipt
            }
            (Some(After | NextMonth), Invoice) => InvoiceDate,
            (Some(Month), Invoice) if back(1) == Some(NextMonth) => InvoiceDate,
            // "After the due date of the invoice" is not after the invoice, so this word stays.
            (Some(After), Padding) => Padding,
            (_, Link | Padding | Invoice | Received | Granted | Card) => {
                self.follows_padding = true;
                return Ok(());
            }
            (
                Some(last),
                Net | Now | OnArrival | Upfront | Discount | Deposit | Balance | InvoiceDate
                | Receipt | Goods | Order | After,
            ) if last == word => return Ok(()),
            // "Thirty (30) days".
            (Some(number @ Whole(_)), Break)
                if (back(1), back(2)) == (Some(Break), Some(number)) =>
            {
                self.all.truncate(self.all.len() - 2);
                return Ok(());
            }
            _ => word,
        };
        let follows_padding = std::mem::take(&mut self.follows_padding);
        self.all.push(Token { word, language, follows_padding, follows_space });
        Ok(())
    }
}
