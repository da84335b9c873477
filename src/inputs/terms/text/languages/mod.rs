//! The phrases of each language. The longest that fits is taken, and any other word is refused.
//!
//! A word belongs under `Link` or `Padding` only if no sentence about paying changes its dates or
//! amounts by losing it. So "not", "before", "working" and "statement" are left out on purpose.

mod dutch;
mod english;
mod french;
mod german;
mod italian;
mod numbers;
mod spanish;

use super::word::{Entry, Language, Word};

pub const LANGUAGES: [(Language, &[Entry]); 7] = [
    (Language::English, english::PHRASES),
    (Language::German, german::PHRASES),
    (Language::French, french::PHRASES),
    (Language::Italian, italian::PHRASES),
    (Language::Spanish, spanish::PHRASES),
    (Language::Dutch, dutch::PHRASES),
    (Language::English, numbers::PHRASES),
];
