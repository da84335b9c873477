//! The zipped XML in which xlsx and ods workbooks are kept, read within bounds.

use std::fs;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use anyhow::{Context, anyhow, ensure};
use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

pub const DAMAGED: &str =
    "it is damaged, or is not a workbook; open it, and save it again as .xlsx";

const LARGEST_UNPACKED: u64 = 1 << 30;
const LONGEST_CELL: u64 = 1 << 20;
const DEEPEST: usize = 100;

pub type Package = ZipArchive<BufReader<fs::File>>;

pub fn open(path: &Path) -> anyhow::Result<Package> {
    let too_large = || {
        let limit = LARGEST_UNPACKED >> 30;
        format!("it unpacks to more than the limit of {limit} GiB; save its large sheets as CSV")
    };
    ensure!(path.metadata()?.len() <= LARGEST_UNPACKED, too_large());
    let mut package = ZipArchive::new(BufReader::new(fs::File::open(path)?)).context(DAMAGED)?;
    let mut unpacked = 0u64;
    for index in 0..package.len() {
        unpacked = unpacked.saturating_add(package.by_index_raw(index).context(DAMAGED)?.size());
    }
    ensure!(unpacked <= LARGEST_UNPACKED, too_large());
    Ok(package)
}

/// One part of a package. It is an error if a cell or tag is vast, before memory is spent on it.
pub struct Xml<R> {
    reader: quick_xml::Reader<io::Take<BufReader<R>>>,
    buffer: Vec<u8>,
    /// As the package declares it.
    size: u64,
    depth: usize,
    /// The depth of the cell that is open.
    cell: Option<usize>,
}

impl<R: Read> Xml<R> {
    pub fn new(part: R, size: u64) -> Self {
        let mut reader = quick_xml::Reader::from_reader(BufReader::new(part).take(LONGEST_CELL));
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().check_end_names = false;
        Self { reader, buffer: Vec::new(), size, depth: 0, cell: None }
    }

    pub fn progress(&self) -> (u64, u64) {
        (self.reader.buffer_position(), self.size)
    }

    pub fn next(&mut self) -> anyhow::Result<Option<Event<'_>>> {
        if self.cell.is_none() {
            self.reader.get_mut().set_limit(LONGEST_CELL);
        }
        self.buffer.clear();
        let event = self.reader.read_event_into(&mut self.buffer);
        ensure!(
            self.reader.get_ref().limit() > 0,
            "it holds a cell of more than the limit of {} MiB; shorten it",
            LONGEST_CELL >> 20
        );
        ensure!(self.reader.buffer_position() <= self.size && self.depth < DEEPEST, DAMAGED);
        let event = event.map_err(|_| anyhow!(DAMAGED))?;
        match &event {
            Event::Start(tag) => {
                self.depth += 1;
                if matches!(
                    tag.local_name().as_ref(),
                    "c" | "si" | "table-cell" | "covered-table-cell"
                ) {
                    self.cell = self.cell.or(Some(self.depth));
                }
            }
            Event::End(_) => {
                self.cell = self.cell.filter(|&depth| depth < self.depth);
                self.depth = self.depth.saturating_sub(1);
            }
            Event::Eof => {
                // The checksum is compared at the very end.
                self.reader.get_mut().fill_buf().context(DAMAGED)?;
                return Ok(None);
            }
            _ => {}
        }
        Ok(Some(event))
    }
}

pub fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let mut attributes = tag.attributes();
    let found =
        attributes.with_checks(false).map_while(Result::ok).find(|one| one.key.as_ref() == name)?;
    Some(found.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
}
