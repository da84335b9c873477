use clap::{Arg, Command};
use itertools::Itertools;
use paycycle::cli;

use super::{Page, one_line};

const START: &str = "\
`paycycle COMMAND --help` prints the same, with examples. A command exits with 0 when it is done, with 1 if it failed
and published nothing, and with 2 for wrong usage or settings.";

const HEADINGS: [&str; 2] = ["Argument", "Meaning"];

/// Help has no full stop at its end, and may have a `*` or a `<` that Markdown would take.
fn sentence(help: Option<impl ToString>) -> String {
    let Some(help) = help else { return String::new() };
    let text = one_line(&help.to_string()).replace('*', "\\*").replace('<', "\\<");
    format!("{}.", text.trim_end_matches('.'))
}

fn spelling(arg: &Arg) -> String {
    let mut arg = arg.to_string().replace(['<', '>'], "");
    if arg.starts_with('[') {
        arg = arg.replace(['[', ']'], "");
    }
    arg
}

fn row(arg: &Arg) -> [String; 2] {
    let mut meaning = sentence(arg.get_help());
    assert!(!meaning.is_empty(), "{arg} needs a doc comment");
    if arg.get_action().takes_values() {
        let values = arg.get_possible_values();
        if !values.is_empty() {
            let values = values.iter().map(|value| format!("`{}`", value.get_name()));
            meaning += &format!(" The choices are {}.", values.format(", "));
        }
        if let [default] = arg.get_default_values() {
            meaning += &format!(" The default is {}.", default.display());
        }
    }
    if let Some(variable) = arg.get_env() {
        meaning += &format!(" Its variable is `{}`.", variable.display());
    }
    [format!("`{}`", spelling(arg)), meaning]
}

fn shown(command: &Command) -> impl Iterator<Item = &Arg> {
    let is_clap_own = |arg: &Arg| ["help", "version"].contains(&arg.get_id().as_str());
    command.get_arguments().filter(move |arg| !arg.is_hide_set() && !is_clap_own(arg))
}

#[test]
fn the_page_has_every_command_with_its_arguments() {
    const FILES: Option<&str> = Some("Reading files");
    let mut program = cli::command().disable_help_subcommand(true);
    program.build();
    let mut page = Page::new("Commands", START);
    page.section(
        "Every command",
        "Every command takes these, and a flag for each [setting](settings.md).",
    );
    let general = shown(&program).filter(|arg| arg.get_help_heading() != Some("Settings"));
    page.table(HEADINGS, general.map(row));
    let mut for_files = Vec::new();
    for command in program.get_subcommands() {
        let (shared, own): (Vec<&Arg>, Vec<&Arg>) = shown(command)
            .filter(|arg| !arg.is_global_set())
            .partition(|arg| arg.get_help_heading() == FILES);
        let mut about = sentence(command.get_about());
        assert!(!about.is_empty(), "{command} needs a doc comment");
        if !shared.is_empty() {
            about += " It also takes the flags for [reading files](#reading-files).";
        }
        page.section(command.get_name(), &about);
        page.table(HEADINGS, own.into_iter().map(row));
        for_files.extend(shared.into_iter().map(row));
    }
    page.section("Reading files", "These say how [your files](files.md) are to be read.");
    page.table(HEADINGS, for_files.into_iter().unique());
    page.keep_current("commands");
}
