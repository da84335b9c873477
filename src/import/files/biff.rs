//! What calamine does not tell of an xls workbook: the formats of its numbers, without which the
//! id 007 would be 7, and how much memory it will take.
//!
//! The records are those of Microsoft's specification [MS-XLS].

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, bail, ensure};

use super::look::Format;
use super::package::DAMAGED;
use super::sheet::{Place, guarded};

const FORMULA: u16 = 0x0006;
const EOF: u16 = 0x000A;
const FILE_PASS: u16 = 0x002F;
const CONTINUE: u16 = 0x003C;
const BOUND_SHEET: u16 = 0x0085;
const MUL_RK: u16 = 0x00BD;
const XF: u16 = 0x00E0;
const MERGE_CELLS: u16 = 0x00E5;
const SST: u16 = 0x00FC;
const LABEL_SST: u16 = 0x00FD;
const NUMBER: u16 = 0x0203;
const RK: u16 = 0x027E;
const FORMAT: u16 = 0x041E;
const BOF: u16 = 0x0809;

const HAS_PASSWORD: &str = "it has a password; save a copy without one";

#[derive(Default)]
pub struct Formats {
    by_id: BTreeMap<u16, Format>,
    /// For each sheet, the format of each number that has one of `by_id`.
    sheets: Vec<BTreeMap<Place, u16>>,
    pub cells: usize,
    /// A text is stored once, but takes memory in each cell that holds it.
    pub text_bytes: u64,
}

impl Formats {
    pub fn read(path: &Path, most_bytes: u64) -> anyhow::Result<Self> {
        let mut file = guarded(|| cfb::open(path))?;
        ensure!(!file.is_stream("EncryptedPackage"), HAS_PASSWORD);
        // Before Excel 97 the stream had another name, and its texts had one byte a character.
        let is_old = !file.is_stream("Workbook");
        let mut stream = Vec::new();
        guarded(|| {
            let name = if is_old { "Book" } else { "Workbook" };
            file.open_stream(name)?.take(most_bytes + 1).read_to_end(&mut stream)
        })?;
        ensure!(stream.len() as u64 <= most_bytes, DAMAGED);
        if records(&stream).any(|(kind, _)| kind == FILE_PASS) {
            bail!(HAS_PASSWORD);
        }
        Self::parse(&stream, is_old).context(DAMAGED)
    }

    pub fn of(&self, sheet: usize, place: Place) -> Option<&Format> {
        self.by_id.get(self.sheets.get(sheet)?.get(&place)?)
    }

    fn parse(stream: &[u8], is_old: bool) -> Option<Self> {
        let built_in = [(2, "0.00"), (9, "0%"), (10, "0.00%")];
        let by_id = built_in.map(|(id, code)| (id, Format::parse(code))).into();
        let mut formats = Self { by_id, ..Self::default() };
        let (mut styles, mut starts, mut lengths) = (Vec::new(), Vec::new(), Vec::new());
        let mut globals = records(stream).take_while(|&(kind, _)| kind != EOF).peekable();
        while let Some((kind, data)) = globals.next() {
            match kind {
                XF => styles.push(word(data, 2)?),
                BOUND_SHEET => starts.push(long(data, 0)?),
                FORMAT if u32::from(word(data, 0)?) >= Format::FIRST_CUSTOM => {
                    formats
                        .by_id
                        .insert(word(data, 0)?, Format::parse(&format_code(data, is_old)?));
                }
                SST => {
                    let mut pieces = vec![data.get(8..)?];
                    while let Some((_, more)) = globals.next_if(|&(kind, _)| kind == CONTINUE) {
                        pieces.push(more);
                    }
                    let mut texts = Texts { piece: &[], rest: pieces.into_iter() };
                    lengths = std::iter::from_fn(|| texts.next_length()).collect();
                }
                _ => {}
            }
        }
        let mut unread = stream.len();
        for start in starts {
            formats.sheets.push(BTreeMap::new());
            let mut depth = 0;
            for (kind, data) in records(stream.get(start..)?) {
                // Sheets do not overlap.
                unread = unread.checked_sub(4 + data.len())?;
                match kind {
                    BOF => depth += 1,
                    EOF if depth <= 1 => break,
                    EOF => depth -= 1,
                    _ if depth > 1 => {}
                    LABEL_SST => {
                        formats.cells += 1;
                        formats.text_bytes += u64::from(*lengths.get(long(data, 6)?)?);
                    }
                    MERGE_CELLS => {
                        _ = data.get(
                            ..2 + 8 * usize::from(word(data, 0).filter(|&count| count < 8000)?),
                        )?
                    }
                    NUMBER | RK | FORMULA => formats.note(data, 1, &styles)?,
                    MUL_RK => {
                        let last =
                            word(data, data.len().checked_sub(2)?).filter(|&last| last < 256)?;
                        formats.note(data, last.checked_sub(word(data, 2)?)? + 1, &styles)?;
                    }
                    _ => {}
                }
            }
        }
        Some(formats)
    }

    /// A record of `count` numbers side by side: a row, a column, and a style before each.
    fn note(&mut self, data: &[u8], count: u16, styles: &[u16]) -> Option<()> {
        let (row, column) = (u32::from(word(data, 0)?), u32::from(word(data, 2)?));
        for offset in 0..count {
            let id = styles.get(usize::from(word(data, 4 + 6 * usize::from(offset))?));
            if let Some(&id) = id.filter(|id| self.by_id.contains_key(id)) {
                self.sheets.last_mut()?.insert((row, column + u32::from(offset)), id);
            }
        }
        self.cells += usize::from(count);
        Some(())
    }
}

/// Each record's kind and data.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let (kind, length) = (word(stream, 0)?, word(stream, 2)?);
        let data;
        (data, stream) = stream[4..].split_at_checked(length.into())?;
        Some((kind, data))
    })
}

fn word(data: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_le_bytes(*data.get(at..)?.first_chunk()?))
}

fn long(data: &[u8], at: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*data.get(at..)?.first_chunk()?) as usize)
}

fn format_code(data: &[u8], is_old: bool) -> Option<String> {
    let bytes = data.get(if is_old { 3 } else { 5 }..)?;
    Some(if !is_old && data[4] & 1 == 1 {
        encoding_rs::UTF_16LE.decode_without_bom_handling(bytes).0.into_owned()
    } else {
        encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned()
    })
}

/// The table of shared texts, which goes on from record to record.
struct Texts<'a> {
    piece: &'a [u8],
    rest: std::vec::IntoIter<&'a [u8]>,
}

impl Texts<'_> {
    fn next_length(&mut self) -> Option<u16> {
        let length = self.number(2)?;
        let mut flags = self.number(1)?;
        let runs = if flags & 8 == 0 { 0 } else { self.number(2)? };
        let phonetics = if flags & 4 == 0 { 0 } else { self.number(4)? };
        let mut left = length;
        loop {
            let width = 1 + (flags & 1);
            let here = left.min(self.piece.len() / width);
            self.piece = &self.piece[here * width..];
            left -= here;
            if left == 0 {
                break;
            }
            // A text that goes on in the next record says again how wide its characters are.
            self.piece = self.rest.next()?;
            flags = self.number(1)?;
        }
        (0..4 * runs + phonetics).try_for_each(|_| self.number(1).map(drop))?;
        u16::try_from(length).ok()
    }

    fn number(&mut self, bytes: usize) -> Option<usize> {
        (0..bytes).try_fold(0, |number, index| {
            while self.piece.is_empty() {
                self.piece = self.rest.next()?;
            }
            Some(number | usize::from(*self.piece.split_off_first()?) << (8 * index))
        })
    }
}
