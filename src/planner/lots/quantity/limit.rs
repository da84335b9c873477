//! What can stop a quantity from being smaller or larger.

use strum::{Display, IntoStaticStr};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Limit {
    MinOrderQty,
    PackSize,
    MaxOrderQty,
    ShelfLifeDays,
    MaxOrderIntervalDays,
    HighestStockSeen,
    ProductionPerDay,
    PriceBreak,
    CreditMinQty,
    DiscontinuedOn,
    DemandPlan,
    MaxStock,
}
