//! The files that are generated from the program. Each test fails if its file is out of date, and
//! writes it anew when `RENEW_REFERENCE` is set.

mod settings;

use std::path::Path;

use itertools::Itertools;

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
