//! The words in which `tables.rs` declares the input tables.

use std::fmt;

use super::kind::Kind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Column<Table> {
    pub table: Table,
    pub name: &'static str,
    /// Among its table's columns, and so among a record's cells.
    pub position: usize,
    pub kind: Kind,
    pub is_key: bool,
    pub is_required: bool,
    /// Whether it moves from day to day, as stock does, without anyone agreeing to anything.
    pub drifts: bool,
    /// `None` for units of stock, for bare numbers, and for what is no number.
    pub measure: Option<Measure>,
    pub role: Option<Role>,
    /// Whether its text is only read by people, as against matched with other records.
    pub is_prose: bool,
}

impl<Table> Column<Table> {
    pub fn is_money(&self) -> bool {
        matches!(self.measure, Some(Measure::Money(_)))
    }
}

/// What a column's numbers count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Money(In),
    Days,
    UnitsADay,
}

/// The currency that a column of money is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum In {
    Reporting,
    /// That of the row's own column for it, and the reporting currency if that is empty.
    Row,
    /// That of the contract which the row's `contract_id` names.
    Contract,
    /// That of whichever invoice it is charged on.
    Invoice,
}

/// What a column is to a ledger. A table with an `Amount` is one, and names its `Invoice` and its
/// `Supplier` too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Invoice,
    Supplier,
    /// What the row is for: positive for an invoice, and negative for a credit note.
    Amount,
    /// A yes or no for which exports give the key of a payment block.
    Block,
    /// Import fills it in where it is empty.
    ExportDay,
}

impl<Table> fmt::Display for Column<Table> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

/// When an input schema must have a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// Unless it has a ledger and no contracts.
    ForOrders,
    Never,
    /// Never, and a schema that was made for an earlier release may use its name for something else.
    IfItFits,
}

/// Which stored rows an import takes the place of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReplacedBy {
    Key,
    /// All that share the first column, as the tiers of one terms do.
    Set,
    /// Those with the same key that are valid on any of the same days.
    KeyAndDates,
    /// All of them, since a row that is no longer in the file is no longer true.
    Snapshot,
    /// The same, but for the promotions that are over. They explain the history.
    SnapshotButPastExtras,
}

impl ReplacedBy {
    pub fn is_snapshot(self) -> bool {
        matches!(self, Self::Snapshot | Self::SnapshotButPastExtras)
    }
}

pub const fn optional(kind: Kind) -> Column<()> {
    Column {
        table: (),
        name: "",
        position: 0,
        kind,
        is_key: false,
        is_required: false,
        drifts: false,
        measure: if matches!(kind, Kind::Days) { Some(Measure::Days) } else { None },
        role: None,
        is_prose: false,
    }
}

pub const fn required(kind: Kind) -> Column<()> {
    Column { is_required: true, ..optional(kind) }
}

/// A table's key columns come first.
pub const fn key(kind: Kind) -> Column<()> {
    Column { is_key: true, ..required(kind) }
}

impl Column<()> {
    pub const fn drifting(self) -> Self {
        Self { drifts: true, ..self }
    }

    pub const fn money(self, currency: In) -> Self {
        Self { measure: Some(Measure::Money(currency)), ..self }
    }

    /// A column of `Kind::Days` need not say so.
    pub const fn days(self) -> Self {
        Self { measure: Some(Measure::Days), ..self }
    }

    pub const fn units_a_day(self) -> Self {
        Self { measure: Some(Measure::UnitsADay), ..self }
    }

    pub const fn role(self, role: Role) -> Self {
        Self { role: Some(role), ..self }
    }

    pub const fn prose(self) -> Self {
        Self { is_prose: true, ..self }
    }

    pub const fn placed<Table>(
        self,
        table: Table,
        name: &'static str,
        position: usize,
    ) -> Column<Table> {
        let Self { kind, is_key, is_required, drifts, measure, role, is_prose, .. } = self;
        Column { table, name, position, kind, is_key, is_required, drifts, measure, role, is_prose }
    }
}

/// Makes the enum `Table`, and for each table a module with a constant for each column.
/// Every table and column needs a doc comment, which is its meaning in the reference.
macro_rules! tables {
    ($(
        $(#[doc = $about:literal])+
        $table:ident in $module:ident, $need:path, $replaced:path {
            $($(#[doc = $meaning:literal])+ $column:ident: $declared:expr,)+
        }
    )+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(strum::Display, strum::EnumCount, strum::EnumIter)]
        #[strum(serialize_all = "snake_case")]
        pub enum Table {
            $($table,)+
        }

        impl Table {
            pub fn name(self) -> &'static str {
                match self { $(Self::$table => stringify!($module),)+ }
            }

            pub const fn columns(self) -> &'static [Column] {
                match self { $(Self::$table => &[$($module::$column,)+],)+ }
            }

            pub fn meaning(self) -> &'static str {
                match self { $(Self::$table => concat!($($about),+),)+ }
            }

            fn meanings(self) -> &'static [&'static str] {
                match self { $(Self::$table => &[$(concat!($($meaning),+),)+],)+ }
            }

            pub fn need(self) -> Need {
                match self { $(Self::$table => $need,)+ }
            }

            pub fn replaced_by(self) -> ReplacedBy {
                match self { $(Self::$table => $replaced,)+ }
            }
        }

        $(
            #[expect(non_upper_case_globals, non_camel_case_types)]
            pub mod $module {
                use super::*;

                enum Position {
                    $($column,)+
                }

                $(
                    pub const $column: Column =
                        $declared.placed(Table::$table, stringify!($column), Position::$column as usize);
                )+
            }
        )+
    };
}
pub(super) use tables;
