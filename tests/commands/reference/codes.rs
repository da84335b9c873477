use paycycle::declared::Code;
use strum::{EnumMessage, IntoEnumIterator};

use super::{Page, one_line};

const START: &str = "\
Each row of `current_problems` has one of these codes, which `paycycle check` shows too. Its message names the
record, the value and the remedy. Later releases may add codes, but rename none.";

const ERRORS: &str = "\
An error means that the contract gets no advice, or that the invoice is left out of the payment plan. On a contract
that is yet to start, these are only warnings.";

const WARNINGS: &str = "A warning does not stop the advice, but asks you to check something.";

/// Whether it is an error, and its row.
fn entry(code: Code) -> (bool, [String; 3]) {
    let text = one_line(code.get_documentation().unwrap_or_default());
    let parts = text
        .split_once(": ")
        .and_then(|(severity, rest)| Some((severity, rest.split_once(" Remedy: ")?)));
    let Some((severity @ ("Error" | "Warning"), (meaning, remedy))) = parts else {
        panic!("{code} needs a doc comment with \"Error:\" or \"Warning:\", and then \"Remedy:\"")
    };
    (severity == "Error", [format!("`{code}`"), meaning.to_owned(), remedy.to_owned()])
}

#[test]
fn the_page_has_every_code_with_its_meaning_and_remedy() {
    let mut page = Page::new("Problem codes", START);
    let mut codes: Vec<Code> = Code::iter().collect();
    codes.sort();
    for (are_errors, heading, text) in [(true, "Errors", ERRORS), (false, "Warnings", WARNINGS)] {
        page.section(heading, text);
        let entries = codes.iter().copied().map(entry);
        let rows = entries.filter_map(|(is_error, row)| (is_error == are_errors).then_some(row));
        page.table(["Code", "Meaning", "What to do"], rows);
    }
    page.keep_current("codes");
}
