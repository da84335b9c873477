//! Bulk transfer: Postgres's binary COPY out, and its text COPY in.

use std::fmt::{Display, Write};

use anyhow::{Context, ensure};
use chrono::NaiveDate;
use futures_util::TryStreamExt;
use itertools::Itertools;
use rust_decimal::Decimal;
use sqlx::PgConnection;

use crate::inputs::Record;

const BINARY_HEADER: &[u8] = b"PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0";
const BINARY_TRAILER: &[u8] = b"\xff\xff";

/// The cells of one row, in Postgres's binary format. `None` is a null.
pub struct Cells<'a>(&'a [u8]);

impl<'a> Iterator for Cells<'a> {
    type Item = Option<&'a [u8]>;

    fn next(&mut self) -> Option<Self::Item> {
        let (length, rest) = self.0.split_first_chunk()?;
        let length = usize::try_from(i32::from_be_bytes(*length)).ok();
        let (cell, rest) = rest.split_at_checked(length.unwrap_or(0))?;
        self.0 = rest;
        Some(length.map(|_| cell))
    }
}

pub async fn each_row(
    connection: &mut PgConnection,
    query: &str,
    mut take: impl FnMut(Cells),
) -> anyhow::Result<()> {
    let mut messages =
        connection.copy_out_raw(&format!("COPY ({query}) TO STDOUT (FORMAT binary)")).await?;
    // The protocol sends one row a message, with the header in front of the first.
    let mut header = BINARY_HEADER;
    while let Some(message) = messages.try_next().await? {
        let row = message
            .strip_prefix(std::mem::take(&mut header))
            .context("COPY sent an unknown header")?;
        if row != BINARY_TRAILER && !row.is_empty() {
            ensure!(row.len() > 2, "COPY sent a broken row");
            take(Cells(&row[2..]));
        }
    }
    Ok(())
}

/// The rows of a query whose columns are all text.
pub async fn records(connection: &mut PgConnection, query: &str) -> anyhow::Result<Vec<Record>> {
    fn text(cell: &[u8]) -> &str {
        str::from_utf8(cell).unwrap_or("\u{fffd}")
    }
    let mut records = Vec::new();

    each_row(connection, query, |cells| {
        records.push(Record::new(cells.map(|cell| cell.map_or("", text))))
    })
    .await?;
    Ok(records)
}

/// A `numeric` in binary: a count of digits, the first one's weight, a sign, a scale, and the
/// digits in base 10,000. Postgres's own cast to a float goes through text, at twice the cost of
/// the whole COPY.
pub fn numeric(bytes: &[u8]) -> f64 {
    let mut words = bytes.as_chunks().0.iter().map(|&word| i16::from_be_bytes(word));
    let Some([count, weight, sign, _scale]) = words.next_array() else { return f64::NAN };
    let digits = words.fold(0.0, |value, digit| value * 1e4 + f64::from(digit));
    let magnitude = match i32::from(count) - 1 - i32::from(weight) {
        0 => digits,
        fraction @ 1.. => digits / 1e4f64.powi(fraction),
        zeros => digits * 1e4f64.powi(-zeros),
    };
    match sign.cast_unsigned() {
        0x0000 => magnitude,
        0x4000 => -magnitude,
        0xD000 => f64::INFINITY,
        0xF000 => f64::NEG_INFINITY,
        _ => f64::NAN,
    }
}

/// A value that can be written as one cell of a text COPY.
pub trait Cell {
    fn write(&self, out: &mut String);
}

impl Cell for str {
    fn write(&self, out: &mut String) {
        if !self.bytes().any(|byte| matches!(byte, b'\\' | b'\t' | b'\n' | b'\r')) {
            return out.push_str(self);
        }
        for character in self.chars() {
            match character {
                '\\' => out.push_str("\\\\"),
                '\t' => out.push_str("\\t"),
                '\n' => out.push_str("\\n"),
                '\r' => out.push_str("\\r"),
                other => out.push(other),
            }
        }
    }
}

impl Cell for String {
    fn write(&self, out: &mut String) {
        self.as_str().write(out);
    }
}

impl<T: Cell + ?Sized> Cell for &T {
    fn write(&self, out: &mut String) {
        (*self).write(out);
    }
}

impl<T: Cell> Cell for Option<T> {
    fn write(&self, out: &mut String) {
        match self {
            Some(value) => value.write(out),
            None => out.push_str("\\N"),
        }
    }
}

/// A value whose spelling needs no escaping.
pub trait Plain: Display {}

macro_rules! plain_cells {
    ($($type:ty),+) => {$(
        impl Plain for $type {}

        impl Cell for $type {
            fn write(&self, out: &mut String) {
                _ = write!(out, "{self}");
            }
        }
    )+};
}

plain_cells!(bool, i32, i64, u32, usize, Decimal, NaiveDate);

impl<T: Plain> Cell for Vec<T> {
    fn write(&self, out: &mut String) {
        _ = write!(out, "{{{}}}", self.iter().format(","));
    }
}

pub fn write_line<T: Cell>(out: &mut String, cells: impl IntoIterator<Item = T>) {
    for cell in cells {
        cell.write(out);
        out.push('\t');
    }
    out.pop();
    out.push('\n');
}

pub type NamedCells<'a> = [(&'static str, &'a dyn Cell)];

/// Rows for one table. Each names its columns beside its values, and all name the same ones.
#[derive(Debug, Default)]
pub struct Rows {
    columns: Vec<&'static str>,
    text: String,
}

impl Rows {
    pub fn push(&mut self, parts: &[&NamedCells]) {
        let cells = || parts.iter().copied().flatten();
        if self.columns.is_empty() {
            self.columns = cells().map(|&(name, _)| name).collect();
            self.text.reserve(640);
        }
        write_line(&mut self.text, cells().map(|&(_, cell)| cell));
    }

    pub fn append(&mut self, other: Self) {
        if self.columns.is_empty() {
            *self = other;
        } else {
            self.text.push_str(&other.text);
        }
    }

    pub async fn copy_into(&self, table: &str, connection: &mut PgConnection) -> sqlx::Result<()> {
        if !self.text.is_empty() {
            let mut copy = connection
                .copy_in_raw(&format!("COPY {table} ({}) FROM STDIN", self.columns.join(", ")))
                .await?;
            for piece in self.text.as_bytes().chunks(1 << 16) {
                copy.send(piece).await?;
            }
            copy.finish().await?;
        }
        Ok(())
    }
}
