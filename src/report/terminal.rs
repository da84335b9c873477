//! Summaries and tables for a terminal or a log.

use std::fmt::Display;

use comfy_table::{CellAlignment, ContentArrangement, Table, presets};
use itertools::Itertools;

use super::whole;
use crate::problem::{Problem, Severity};
use crate::results::Change;
use crate::store::views::Run;

const WIDTH: u16 = 100;

/// Users' text with no control characters, so that it cannot steer a terminal or forge a line.
pub fn printable(text: &str) -> String {
    escaped(text, &[])
}

/// The same, but for the characters that are `kept`.
pub fn escaped(text: &str, kept: &[char]) -> String {
    // These turn the text after them round, amounts included.
    let steers =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if steers(character) && !kept.contains(&character) {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// A header that ends in `>` stands over numbers, which are set to the right.
pub fn table<'a>(
    headers: impl IntoIterator<Item = &'a str>,
    rows: impl IntoIterator<Item = impl IntoIterator<Item = String>>,
) -> String {
    let headers: Vec<&str> = headers.into_iter().collect();
    let mut table = Table::new();
    table
        .load_style(presets::NOTHING)
        .set_width(WIDTH + 20)
        .set_content_arrangement(ContentArrangement::Dynamic);
    if headers.iter().any(|header| !header.trim_end_matches('>').is_empty()) {
        table.set_header(headers.iter().map(|header| header.trim_end_matches('>')));
    }
    table.add_rows(rows.into_iter().map(|row| row.into_iter().map(|cell| printable(&cell))));
    for (column, header) in table.column_iter_mut().zip(headers) {
        column.set_padding((2, 0));
        if header.ends_with('>') {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    table.trim_fmt()
}

/// An indented paragraph.
pub fn paragraph(text: &str) -> String {
    let mut lines = vec![String::from(" ")];
    for word in printable(text).split(' ') {
        let last = lines.len() - 1;
        if lines[last].chars().count() + word.chars().count() >= WIDTH.into()
            && lines[last].len() > 1
        {
            lines.push(format!("  {word}"));
        } else {
            lines[last].extend([" ", word]);
        }
    }
    lines.join("\n")
}

pub fn or_dash(value: Option<impl Display>) -> String {
    value.map_or("-".to_owned(), |value| value.to_string())
}

/// Errors first, and then the kinds of warning that move the most money. Of each kind of warning,
/// only the `most` largest are listed.
pub fn problems(problems: &[Problem], most: usize) -> String {
    let line = |problem: &Problem| {
        let subjects = [
            ("contract", &problem.contract_id),
            ("sku", &problem.sku),
            ("invoice", &problem.invoice_id),
        ];
        let subject = subjects
            .iter()
            .filter_map(|(kind, id)| Some(format!(" {kind} {:?}", id.as_ref()?)))
            .join(",");
        let finding = &problem.finding;
        printable(&format!("{} [{}]{subject}: {}", finding.severity, finding.code, finding.message))
            + "\n"
    };
    let stake =
        |problem: &Problem| problem.amount_at_stake.map_or(f64::INFINITY, |amount| amount.as_f64());
    let total = |kind: &[&Problem]| kind.iter().map(|problem| stake(problem)).sum::<f64>();
    let kinds = problems
        .iter()
        .into_group_map_by(|problem| (problem.finding.severity, problem.finding.code));
    let kinds = kinds.into_iter().sorted_by(|(a, these), (b, those)| {
        a.0.cmp(&b.0).then(total(those).total_cmp(&total(these))).then(a.cmp(b))
    });
    let lines = kinds.flat_map(|((severity, code), kind)| {
        let shown = if severity == Severity::Error { kind.len() } else { kind.len().min(most) };
        let rest = (shown < kind.len()).then(|| format!("  and {} more of [{code}], which move less money; `paycycle check --all` lists them\n", whole(kind.len() - shown)));
        kind.into_iter().sorted_by(|a, b| stake(b).total_cmp(&stake(a))).take(shown).map(line).chain(rest)
    });
    lines.collect()
}

pub fn changes(changes: &[Change]) -> String {
    let row = |change: &Change| {
        let step =
            |old: String, new: String| if old == new { old } else { format!("{old} -> {new}") };
        [
            change.contract_id.clone(),
            step(or_dash(change.old_order_quantity), or_dash(change.new_order_quantity)),
            step(
                or_dash(change.old_payment_policy.as_ref()),
                or_dash(change.new_payment_policy.as_ref()),
            ),
            change.reason.clone(),
        ]
    };
    table(["Contract", "Quantity", "Payment", "Reason"], changes.iter().map(row))
}

pub fn runs(runs: &[Run]) -> String {
    let row = |run: &Run| {
        let seconds =
            run.finished_at.map(|end| format!("{:.1}", (end - run.started_at).as_seconds_f64()));
        [
            run.run_id.to_string(),
            run.status.clone(),
            run.scope.clone(),
            run.as_of.to_string(),
            run.started_at.format("%F %T").to_string(),
            or_dash(seconds),
            or_dash(run.recommendation_count),
            or_dash(run.error_count),
            or_dash(run.warning_count),
        ]
    };
    let note = |run: &Run| {
        let shards = run
            .shard_count
            .map(|count| format!("{} of {count} shards are in", run.shards_done.unwrap_or(0)));
        let notes =
            [run.selection.clone(), shards, run.error.clone()].into_iter().flatten().join("; ");
        (!notes.is_empty())
            .then(|| format!("\n{}", paragraph(&format!("Run {}: {notes}", run.run_id))))
    };
    let headers = [
        "Run>",
        "Status",
        "Scope",
        "As of",
        "Started (UTC)",
        "Seconds>",
        "Advised>",
        "Errors>",
        "Warnings>",
    ];
    format!("{}\n{}", table(headers, runs.iter().map(row)), runs.iter().filter_map(note).join(""))
}
