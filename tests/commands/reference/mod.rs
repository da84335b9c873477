//! The files that are generated from the program. Each test fails if its file is out of date, and
//! writes it anew when `RENEW_REFERENCE` is set.

mod codes;
mod commands;
mod inputs;
mod outputs;
mod settings;

use std::path::Path;

use itertools::Itertools;

/// A page of `docs/reference`.
struct Page(String);

impl Page {
    fn new(title: &str, start: &str) -> Self {
        let notice =
            "<!-- This page is generated. docs/development/testing.md says how to renew it. -->";
        Self(format!("# {title}\n\n{notice}\n\n{start}\n"))
    }

    fn section(&mut self, heading: &str, text: &str) {
        self.0 += &format!("\n## {heading}\n\n{text}\n");
    }

    /// A row whose last cell is empty has not been explained, and fails the test.
    fn table<const N: usize>(
        &mut self,
        headings: [&str; N],
        rows: impl Iterator<Item = [String; N]>,
    ) {
        for (index, row) in rows.enumerate() {
            assert!(!row[N - 1].is_empty(), "{} has no meaning", row[0]);
            if index == 0 {
                self.0 += &format!("\n| {} |\n|{}\n", headings.join(" | "), "---|".repeat(N));
            }
            self.0 += &format!("| {} |\n", row.map(|cell| cell.replace('|', "\\|")).join(" | "));
        }
    }

    fn keep_current(self, name: &str) {
        keep_current(&format!("docs/reference/{name}.md"), &self.0);
    }
}

fn keep_current(path: &str, generated: &str) {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join(path);
    if std::env::var_os("RENEW_REFERENCE").is_some() {
        std::fs::write(&file, generated).unwrap();
    }
    let stored = std::fs::read_to_string(&file).unwrap_or_default();
    let difference = stored
        .lines()
        .zip_longest(generated.lines())
        .find(|pair| pair.as_ref().both().is_none_or(|(stored, generated)| stored != generated));
    assert_eq!(difference, None, "{path} is out of date; run this test with RENEW_REFERENCE=1");
}

/// The lines of a doc comment as one.
fn one_line(text: &str) -> String {
    text.split_whitespace().join(" ")
}
