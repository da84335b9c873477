//! Which table each file or sheet holds, by its name.

use std::fmt;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};
use itertools::Itertools;
use strum::IntoEnumIterator;

use super::workbook;
use crate::inputs::Table;
use crate::names::{is_near_miss, squeezed};

const TEXT_EXTENSIONS: [&str; 4] = ["csv", "tsv", "tab", "txt"];
const WORKBOOK_EXTENSIONS: [&str; 2] = ["xlsx", "xlsm"];
const UNREADABLE_EXTENSIONS: [&str; 4] = ["xls", "xlsb", "ods", "numbers"];

#[derive(Clone, Debug)]
pub struct Source {
    pub table: Table,
    pub path: PathBuf,
    /// `None` for a text file.
    pub sheet: Option<String>,
}

impl Source {
    pub fn path(&self) -> &Path {
        &self.path
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.path.display())?;
        self.sheet.iter().try_for_each(|sheet| write!(f, ", sheet {sheet:?}"))
    }
}

/// The tables in these files and folders, in the order given and then by name.
pub fn sources(paths: &[PathBuf]) -> anyhow::Result<Vec<Source>> {
    let mut sources = Vec::new();
    for path in paths {
        let found = if path.is_dir() { in_folder(path) } else { in_file(path) };
        let found = found.with_context(|| format!("nothing was imported: {}", path.display()))?;
        let names = Table::iter().format(", ");
        ensure!(
            !found.is_empty(),
            "nothing was imported: {} holds no input table; name each CSV or TSV file, or each sheet, after one of {names}",
            path.display()
        );
        sources.extend(found);
    }
    Ok(sources
        .into_iter()
        .unique_by(|source| (source.path.canonicalize().ok(), source.sheet.clone()))
        .collect())
}

fn in_folder(folder: &Path) -> anyhow::Result<Vec<Source>> {
    let mut paths: Vec<PathBuf> = folder.read_dir()?.map_ok(|entry| entry.path()).try_collect()?;
    // By stem, so that "items (2)", the later download, comes after "items".
    paths
        .sort_by_key(|path| (path.file_stem().map(|stem| stem.to_ascii_lowercase()), path.clone()));
    let mut sources = Vec::new();
    for path in paths.into_iter().filter(|path| path.is_file()) {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        // Hidden files, and those that mark a workbook as open.
        if name.starts_with(['.', '~']) {
            continue;
        }
        let found = in_file(&path).with_context(|| name.to_string())?;
        if found.is_empty() {
            tracing::warn!("{name:?} is not named after an input table, and is left out");
        }
        sources.extend(found);
    }
    Ok(sources)
}

fn in_file(path: &Path) -> anyhow::Result<Vec<Source>> {
    path.metadata().context("cannot read it")?;
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let source = |table, sheet| Source { table, path: path.to_owned(), sheet };
    if TEXT_EXTENSIONS.contains(&&*extension) {
        // Windows hides extensions, so people type one more.
        let stem = stem.strip_suffix(".csv").unwrap_or(&stem);
        return Ok(table_named(stem)?.map(|table| source(table, None)).into_iter().collect());
    }
    if UNREADABLE_EXTENSIONS.contains(&&*extension) {
        bail!("a .{extension} workbook cannot be read; save it as .xlsx, or move it away");
    }
    if !WORKBOOK_EXTENSIONS.contains(&&*extension) {
        return Ok(Vec::new());
    }
    let (mut sources, mut others) = (Vec::new(), Vec::new());
    for sheet in workbook::sheet_names(path)? {
        match table_named(&sheet)? {
            Some(table) => sources.push(source(table, Some(sheet))),
            None => others.push(sheet),
        }
    }
    if sources.is_empty() && !others.is_empty() {
        let Some(table) = table_named(&stem)? else { return Ok(sources) };
        sources.push(source(table, Some(others.remove(0))));
    }
    for sheet in others {
        tracing::warn!(
            "the sheet {sheet:?} of {path:?} is not named after an input table, and is left out"
        );
    }
    Ok(sources)
}

/// A number or date may follow the name, as in "contracts (2)". A near miss is an error, since
/// leaving out a misspelt table would quietly change the advice.
fn table_named(name: &str) -> anyhow::Result<Option<Table>> {
    let squeezed_name = squeezed(name);
    let bare = squeezed_name.trim_end_matches(|character: char| character.is_ascii_digit());
    match Table::iter().find(|table| is_near_miss(bare, table.name())) {
        Some(table) if bare != squeezed(table.name()) => {
            bail!("{name:?} is not an input table; rename it, most likely to {table}")
        }
        table => Ok(table),
    }
}
