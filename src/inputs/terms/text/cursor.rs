//! A place among the tokens.

use super::tokens::Token;
use super::word::{Language, Word};

/// What may stand between two parts of one clause.
pub const PUNCTUATION: [Word; 3] = [Word::Comma, Word::Dash, Word::Break];

#[derive(Clone, Copy)]
pub struct Cursor<'a>(pub &'a [Token]);

impl Cursor<'_> {
    pub fn peek(&self) -> Option<Word> {
        self.0.first().map(|token| token.word)
    }

    pub fn is_at(&self, words: &[Word]) -> bool {
        self.peek().is_some_and(|word| words.contains(&word))
    }

    pub fn follows_padding(&self) -> bool {
        self.0.first().is_some_and(|token| token.follows_padding)
    }

    pub fn follows_space(&self) -> bool {
        self.0.first().is_some_and(|token| token.follows_space)
    }

    pub fn is_italian(&self) -> bool {
        self.0.first().is_some_and(|token| token.language == Some(Language::Italian))
    }

    pub fn take(&mut self) -> Option<Word> {
        self.0.split_off_first().map(|token| token.word)
    }

    /// Moves on if this word comes next, and says whether it did.
    pub fn eat(&mut self, word: Word) -> bool {
        self.eat_any(&[word])
    }

    pub fn eat_any(&mut self, words: &[Word]) -> bool {
        self.is_at(words) && self.take().is_some()
    }

    /// Moves past any run of these words, and says whether there was one.
    pub fn skip(&mut self, words: &[Word]) -> bool {
        let found = self.is_at(words);
        while self.eat_any(words) {}
        found
    }

    pub fn need(&mut self, word: Word) -> Option<()> {
        self.eat(word).then_some(())
    }

    pub fn whole(&mut self) -> Option<u32> {
        self.attempt(
            |cursor| if let Word::Whole(number) = cursor.take()? { Some(number) } else { None },
        )
    }

    /// Moves on only if `parse` succeeds.
    pub fn attempt<T>(&mut self, parse: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        let found = parse(&mut ahead)?;
        *self = ahead;
        Some(found)
    }
}
