//! CSV and its relatives: any encoding, delimiter and line ending.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{anyhow, bail, ensure};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::grid::{Cell, Grid};
use super::header::{TITLE_ROWS, known_columns};
use crate::inputs::Table;

const LARGEST_FILE: u64 = 8 << 30;
const LONGEST_ROW: usize = 1 << 20;

const DELIMITERS: [u8; 4] = *b",;\t|";

/// Added as a last line. A quote that is never closed swallows it, and so gives itself away.
const END_MARK: &str = "\u{1}end";

pub struct TextFile {
    path: PathBuf,
    length: u64,
    encoding: &'static Encoding,
    /// Whether the whole file is known to decode without loss.
    is_sound: bool,
    delimiter: u8,
}

impl TextFile {
    pub fn open(
        path: &Path,
        table: Table,
        hint: Option<&'static Encoding>,
    ) -> anyhow::Result<Self> {
        let length = path.metadata()?.len();
        ensure!(
            length <= LARGEST_FILE,
            "it is larger than the limit of {} GiB; split it into several files",
            LARGEST_FILE >> 30
        );
        let (encoding, is_sound) = detect_encoding(path, hint)?;
        let mut file = Self { path: path.to_owned(), length, encoding, is_sound, delimiter: b',' };

        // The delimiter is the one that finds the most of the table's columns.
        let mut best = (0, 0);
        let mut delimiter = file.delimiter;
        for candidate in DELIMITERS {
            file.delimiter = candidate;
            let (mut grid, mut cells) = (file.grid()?, Vec::new());
            for _ in 0..TITLE_ROWS {
                let Ok(Some(_)) = grid.next_row(&mut cells) else { break };
                let score = (known_columns(table, &cells), cells.len());
                if score.0 > best.0 || (best.0 == 0 && score > best) {
                    (best, delimiter) = (score, candidate);
                }
            }
        }
        Ok(Self { delimiter, ..file })
    }

    pub fn grid(&self) -> io::Result<TextGrid<'_>> {
        let decoded = DecodeReaderBytesBuilder::new()
            .encoding(Some(self.encoding))
            .bom_override(true)
            .strip_bom(true)
            .build(fs::File::open(&self.path)?);
        let marked = decoded.chain(io::Cursor::new(format!("\n{END_MARK}\n")));
        let lines = Lines { inner: Box::new(marked), after_return: false, row_bytes: 0 };
        let reader = csv::ReaderBuilder::new()
            .delimiter(self.delimiter)
            .has_headers(false)
            .flexible(true)
            .from_reader(lines);
        Ok(TextGrid { file: self, reader, record: csv::StringRecord::new() })
    }
}

pub struct TextGrid<'a> {
    file: &'a TextFile,
    reader: csv::Reader<Lines>,
    record: csv::StringRecord,
}

impl Grid for TextGrid<'_> {
    fn next_row(&mut self, cells: &mut Vec<Cell>) -> anyhow::Result<Option<u64>> {
        self.reader.get_mut().row_bytes = 0;
        let from = self.reader.position().line();
        let has_row = self
            .reader
            .read_record(&mut self.record)
            .map_err(|error| anyhow!("row {from}: {error}"))?;
        let text = self.record.as_slice();
        if !has_row || text == END_MARK {
            return Ok(None);
        }
        // Counted from the row's end, since the reader passes over empty lines before it.
        let row = self.reader.position().line()
            - text.bytes().filter(|&byte| byte == b'\n').count() as u64;
        if text.trim_end().ends_with(END_MARK) {
            bail!("row {row}: a quote opens here and is never closed; close it, or double it");
        }
        let row = row - 1;
        if !self.file.is_sound && text.contains(char::REPLACEMENT_CHARACTER) {
            bail!(
                "row {row} is not valid {}; type its text again, or name the file's encoding with --encoding",
                self.file.encoding.name()
            );
        }
        cells.clear();
        cells.extend(self.record.iter().map(unwrapped).map(Cell::text));
        Ok(Some(row))
    }

    fn progress(&self) -> (u64, u64) {
        let width = if [UTF_16LE, UTF_16BE].contains(&self.file.encoding) { 2 } else { 1 };
        (self.reader.position().byte() * width, self.file.length)
    }

    fn is_comma_separated(&self) -> bool {
        self.file.delimiter == b','
    }
}

/// Takes off quotes that follow a space, and the ="007" with which exports protect leading zeros.
fn unwrapped(cell: &str) -> &str {
    let opened = cell.strip_prefix([' ', '=']).and_then(|rest| rest.trim_start().strip_prefix('"'));
    opened
        .and_then(|rest| rest.trim_end().strip_suffix('"'))
        .filter(|inner| !inner.contains('"'))
        .unwrap_or(cell)
}

/// Ends every line with a line feed alone, and bounds the length of a row.
struct Lines {
    inner: Box<dyn Read>,
    after_return: bool,
    row_bytes: usize,
}

impl Read for Lines {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let read = self.inner.read(buffer)?;
            let mut kept = 0;
            for index in 0..read {
                let byte = buffer[index];
                if !(std::mem::replace(&mut self.after_return, byte == b'\r') && byte == b'\n') {
                    buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                    kept += 1;
                }
            }
            self.row_bytes += kept;
            if self.row_bytes > LONGEST_ROW {
                return Err(io::Error::other(
                    "it is longer than the limit of 1 MiB; look for a quote that is never closed",
                ));
            }
            if kept > 0 || read == 0 {
                return Ok(kept);
            }
        }
    }
}

/// The encoding, and whether the file was seen to be valid in it.
fn detect_encoding(
    path: &Path,
    hint: Option<&'static Encoding>,
) -> anyhow::Result<(&'static Encoding, bool)> {
    let mut file = fs::File::open(path)?;
    let mut block = Vec::new();
    let mut refill = |block: &mut Vec<u8>| file.by_ref().take(1 << 16).read_to_end(block);
    refill(&mut block)?;
    ensure!(
        !block.starts_with(b"PK\x03\x04") && !block.starts_with(b"\xd0\xcf\x11\xe0"),
        "it is a workbook, not text; save it as .xlsx or as CSV"
    );
    ensure!(
        !block.starts_with(b"\xff\xfe\0\0") && !block.starts_with(b"\0\0"),
        "it is in UTF-32, or is not text; save it as UTF-8"
    );
    if let Some((encoding, _)) = Encoding::for_bom(&block) {
        return Ok((encoding, false));
    }
    // The header is in Latin letters, so in UTF-16 every other byte of it is zero.
    let zeros =
        |offset| block.iter().take(256).skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > even + 1 => return Ok((UTF_16LE, false)),
        (even, odd) if even > odd + 1 => return Ok((UTF_16BE, false)),
        _ => {}
    }
    let mut accents = 0;
    loop {
        let fault = str::from_utf8(&block).err();
        let valid = fault.map_or(block.len(), |fault| fault.valid_up_to());
        if fault.is_some_and(|fault| fault.error_len().is_some()) {
            break;
        }
        accents += utf8_accents(&block[..valid]);
        block.drain(..valid);
        if refill(&mut block)? == 0 {
            if block.is_empty() {
                return Ok((UTF_8, true));
            }
            break;
        }
    }
    if let Some(encoding) = hint {
        return Ok((encoding, false));
    }
    // UTF-8 with a few stray bytes is still UTF-8: a code page would garble all its other accents.
    refill(&mut block)?;
    accents +=
        block.utf8_chunks().map(|chunk| utf8_accents(chunk.valid().as_bytes())).sum::<usize>();
    if accents > 2 * block.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count() {
        return Ok((UTF_8, false));
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&block, false);
    let encoding = detector.guess(None, Utf8Detection::Deny);
    tracing::warn!(
        "{path:?} is not UTF-8, and is read as {}; if names come out wrong, give --encoding",
        encoding.name()
    );
    Ok((encoding, false))
}

/// How many characters of valid UTF-8 are not ASCII.
fn utf8_accents(valid: &[u8]) -> usize {
    valid.iter().filter(|&&byte| byte >= 0xc0).count()
}
