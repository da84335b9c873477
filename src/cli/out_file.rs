//! The file that `--out` names.

use std::fmt;
use std::io::Write;
use std::path::Path;

use anyhow::Context;
use itertools::Itertools;

use super::context::Files;
use crate::problem::Usage;

pub struct OutFile<'a> {
    path: &'a Path,
    extension: &'static str,
}

impl<'a> OutFile<'a> {
    /// Refuses any other extension, and a file that is among the inputs.
    pub fn new(
        path: &'a Path,
        extensions: &[&'static str],
        inputs: &Files,
        context: &super::Context,
    ) -> Result<Self, Usage> {
        let own = path.extension().unwrap_or_default();
        let Some(&extension) = extensions.iter().find(|&known| own.eq_ignore_ascii_case(known))
        else {
            let known =
                extensions.iter().filter(|&&known| known != "htm").map(|known| format!(".{known}"));
            return Err(Usage(format!("--out {path:?} must end in {}", known.format(" or "))));
        };
        let sources = || context.sources(inputs).unwrap_or_default();
        let is_among = |out| {
            sources()
                .iter()
                .any(|source| source.path().canonicalize().is_ok_and(|path| path == out))
        };
        if path.canonicalize().is_ok_and(is_among) {
            return Err(Usage(format!(
                "--out {path:?} is one of the input files; choose another name"
            )));
        }
        Ok(Self { path, extension })
    }

    pub fn is(&self, extension: &str) -> bool {
        self.extension == extension
    }

    /// Whoever opens the file gets the old one or the new one.
    pub fn write(&self, bytes: &[u8]) -> anyhow::Result<()> {
        let folder = self
            .path
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        let write = || -> anyhow::Result<()> {
            let mut draft =
                tempfile::Builder::new().make_in(folder, |name| std::fs::File::create_new(name))?;
            draft.write_all(bytes)?;
            draft.persist(self.path)?;
            Ok(())
        };
        write().with_context(|| format!("cannot write {self}"))
    }
}

impl fmt::Display for OutFile<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path.display().fmt(f)
    }
}
