//! OpenDocument workbooks, a cell at a time.
//!
//! calamine reads these whole, with each repeat of a row, and without their merged cells or the
//! way in which a number is shown.

use std::collections::BTreeSet;
use std::fs;
use std::io::BufReader;
use std::path::Path;

use anyhow::{Context, ensure};
use quick_xml::events::{BytesStart, Event};
use zip::read::ZipFile;

use super::grid::{Cell, Grid, LONGEST_TEXT, MOST_COLUMNS, shortened};
use super::look;
use super::package::{self, DAMAGED, Package, Xml, attribute};
use super::sheet::{self, Cells, Placed, SheetGrid, SheetName, Workbook};

pub const CONTENT: &str = "content.xml";

const MOST_ROWS: u32 = 1 << 20;

/// Repeats let a tiny file stand for any amount of text.
const MOST_BYTES: usize = 1 << 30;

type Content<'a> = Xml<ZipFile<'a, BufReader<fs::File>>>;

pub struct Book(Package);

impl Book {
    pub fn open(path: &Path) -> anyhow::Result<Self> {
        package::open(path).map(Self)
    }

    fn content(&mut self) -> anyhow::Result<Content<'_>> {
        let part = self.0.by_name(CONTENT).context(DAMAGED)?;
        let size = part.size();
        Ok(Xml::new(part, size))
    }
}

impl Workbook for Book {
    fn sheets(&mut self) -> anyhow::Result<Vec<SheetName>> {
        let mut xml = self.content()?;
        let (mut sheets, mut style, mut hiding) = (Vec::new(), None, BTreeSet::new());
        while let Some(event) = xml.next()? {
            let Event::Start(tag) = event else { continue };
            let short = |name| attribute(&tag, name).filter(|value| value.len() <= LONGEST_TEXT);
            match tag.name().as_ref() {
                "style:style" => style = short("style:name"),
                "style:table-properties" if short("table:display").as_deref() == Some("false") => {
                    hiding.extend(style.take());
                }
                "table:table" => sheets.extend(short("table:name").map(|name| SheetName {
                    name,
                    is_hidden:
                        short("table:style-name").is_some_and(|style| hiding.contains(&style)),
                })),
                _ => {}
            }
            ensure!(sheets.len() + hiding.len() < 10_000, DAMAGED);
        }
        Ok(sheets)
    }

    fn grid(&mut self, sheet: &str) -> anyhow::Result<Box<dyn Grid + '_>> {
        let mut xml = self.content()?;
        let mut counts_from_1904 = false;
        loop {
            let Event::Start(tag) = xml.next()?.context(DAMAGED)? else { continue };
            match tag.name().as_ref() {
                "table:null-date" => {
                    counts_from_1904 = attribute(&tag, "table:date-value")
                        .is_some_and(|day| day.starts_with("1904"));
                }
                "table:table" if attribute(&tag, "table:name").as_deref() == Some(sheet) => break,
                _ => {}
            }
        }
        let cells = SheetCells { xml, row: Vec::new(), next: 0, number: 0, end: 0, bytes: 0 };
        Ok(Box::new(SheetGrid::new(cells, counts_from_1904)?))
    }
}

struct SheetCells<'a> {
    xml: Content<'a>,
    /// The filled cells of a row, which stands for each row from `number` to just before `end`.
    row: Vec<Placed>,
    next: usize,
    number: u32,
    end: u32,
    bytes: usize,
}

fn count(tag: &BytesStart, name: &str) -> u32 {
    attribute(tag, name).and_then(|count| count.parse().ok()).unwrap_or(1).max(1)
}

impl SheetCells<'_> {
    fn read_row(&mut self) -> anyhow::Result<bool> {
        self.row.clear();
        self.number = self.end;
        let (mut column, mut row_bytes) = (0u32, 0);
        loop {
            match self.xml.next()?.context(DAMAGED)? {
                Event::End(tag) if tag.name().as_ref() == "table:table" => return Ok(false),
                Event::End(tag) if tag.name().as_ref() == "table:table-row" => break,
                Event::Start(tag) if tag.name().as_ref() == "table:table-row" => {
                    self.end =
                        self.number.saturating_add(count(&tag, "table:number-rows-repeated"));
                }
                Event::Start(tag) if tag.name().as_ref().ends_with("table-cell") => {
                    let tag = tag.into_owned();
                    let shown = self.shown()?;
                    let first = column;
                    column = column.saturating_add(count(&tag, "table:number-columns-repeated"));
                    let formula = attribute(&tag, "table:formula");
                    let cell = cell(&tag, &shown, formula.is_some());
                    // What a merged cell covers is not seen.
                    if cell.is_empty() || tag.local_name().as_ref() == "covered-table-cell" {
                        continue;
                    }
                    ensure!(column as usize <= MOST_COLUMNS, DAMAGED);
                    row_bytes += (32 + shown.len()) * (column - first) as usize;
                    self.row.extend((first..column).map(|column| {
                        Placed {
                            place: (0, column),
                            cell: cell.clone(),
                            rows_below: count(&tag, "table:number-rows-spanned") - 1,
                            is_sum: formula
                                .as_ref()
                                .is_some_and(|formula| sheet::adds_up_column(formula, column)),
                        }
                    }));
                }
                _ => {}
            }
        }
        self.bytes =
            self.bytes.saturating_add(row_bytes.saturating_mul((self.end - self.number) as usize));
        ensure!(
            self.row.is_empty() || (self.end <= MOST_ROWS && self.bytes <= MOST_BYTES),
            "it is past the limit of {MOST_ROWS} rows, or of {} GiB when unpacked; save it as CSV",
            MOST_BYTES >> 30
        );
        Ok(true)
    }

    /// The text of the cell that has just opened, without any comment or drawing on it.
    fn shown(&mut self) -> anyhow::Result<String> {
        let (mut text, mut depth, mut is_in_paragraph) = (String::new(), 0, false);
        loop {
            let event = self.xml.next()?.context(DAMAGED)?;
            let is_wanted = is_in_paragraph && text.len() <= 4 * LONGEST_TEXT;
            match event {
                Event::Start(tag) => {
                    depth += 1;
                    match tag.name().as_ref() {
                        "text:p" if depth == 1 => {
                            is_in_paragraph = true;
                            text.extend((!text.is_empty()).then_some('\n'));
                        }
                        "text:s" if is_wanted => {
                            text.extend((0..count(&tag, "text:c").min(100)).map(|_| ' '))
                        }
                        "text:tab" if is_wanted => text.push('\t'),
                        "text:line-break" if is_wanted => text.push('\n'),
                        _ => {}
                    }
                }
                Event::End(_) if depth == 0 => return Ok(text),
                Event::End(_) => {
                    depth -= 1;
                    is_in_paragraph &= depth > 0;
                }
                Event::Text(part) if is_wanted => text.push_str(&part.xml10_content()),
                Event::CData(part) if is_wanted => text.push_str(&part.xml10_content()),
                Event::GeneralRef(name) if is_wanted => {
                    let entity = format!("&{};", name.xml10_content());
                    text.push_str(&quick_xml::escape::unescape(&entity).ok().context(DAMAGED)?);
                }
                _ => {}
            }
        }
    }
}

fn cell(tag: &BytesStart, shown: &str, has_formula: bool) -> Cell {
    let value = |name| attribute(tag, name).unwrap_or_default();
    let fault = || Cell::Fault(if shown.is_empty() { "=…".to_owned() } else { shortened(shown) });
    match &*value("office:value-type") {
        _ if value("calcext:value-type") == "error" => fault(),
        kind @ ("float" | "percentage" | "currency") => match value("office:value").parse() {
            Ok(number) => look::as_shown(number, &shortened(shown), kind == "percentage"),
            Err(_) => fault(),
        },
        "date" => {
            let date = value("office:date-value").get(..10).and_then(|date| date.parse().ok());
            date.map_or_else(fault, Cell::Date)
        }
        "boolean" => Cell::text(&value("office:boolean-value")),
        // A formula whose result is empty text has no type either, but is written with "".
        "" if has_formula && shown.is_empty() && !value("table:formula").contains("\"\"") => {
            fault()
        }
        _ if shown.is_empty() => Cell::text(&value("office:string-value")),
        _ => Cell::text(shown),
    }
}

impl Cells for SheetCells<'_> {
    fn next_cell(&mut self) -> anyhow::Result<Option<Placed>> {
        while self.next == self.row.len() {
            self.next = 0;
            self.number = self.number.saturating_add(1);
            if (self.row.is_empty() || self.number >= self.end) && !self.read_row()? {
                return Ok(None);
            }
        }
        let mut placed = self.row[self.next].clone();
        placed.place.0 = self.number;
        self.next += 1;
        Ok(Some(placed))
    }

    fn progress(&self) -> (u64, u64) {
        self.xml.progress()
    }
}
