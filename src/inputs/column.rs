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

    pub const fn placed<Table>(
        self,
        table: Table,
        name: &'static str,
        position: usize,
    ) -> Column<Table> {
        let Self { kind, is_key, is_required, drifts, .. } = self;
        Column { table, name, position, kind, is_key, is_required, drifts }
    }
}

/// Makes the enum `Table`, and for each table a module with a constant for each column.
macro_rules! tables {
    ($($table:ident in $module:ident, $need:path, $replaced:path { $($column:ident: $declared:expr,)+ })+) => {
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
