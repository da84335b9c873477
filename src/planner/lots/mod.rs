//! What a lot is worth in a typical cycle, with no calendar: how its invoice is best paid, how large
//! it should be, and who should supply it.

pub mod paying;
pub mod quantity;
pub mod sourcing;
