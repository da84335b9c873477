//! What a word or phrase can mean.

use rust_decimal::Decimal;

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
    /// To the grammar it is padding.
    DirectDebit,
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
