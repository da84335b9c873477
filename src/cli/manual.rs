//! `paycycle completions` and `paycycle man`.

use std::io::Write;

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use super::print;

/// Print the script with which a shell completes commands and flags; needs no database
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  paycycle completions bash > ~/.local/share/bash-completion/completions/paycycle")]
pub struct Completions {
    /// Your shell
    shell: Shell,
}

pub fn completions(args: &Completions, mut program: Command) -> anyhow::Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut program, "paycycle", &mut script);
    print(String::from_utf8(script)?);
    Ok(())
}

/// One page, with a section for each command. clap_mangen's own would only refer to further pages.
pub fn man(program: Command) -> anyhow::Result<()> {
    // clap_mangen would print no meaning for the settings, which `-h` leaves out.
    let mut program =
        program.disable_help_subcommand(true).mut_args(|arg| arg.hide_short_help(false));
    program.build();
    let (man, mut page) = (Man::new(program.clone()), Vec::new());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    writeln!(page, ".SH SYNOPSIS\n{}", usage(&mut program))?;
    man.render_options_section(&mut page)?;
    for command in program.get_subcommands_mut() {
        page.extend(section(command)?.into_bytes());
    }
    print(String::from_utf8(page)?);
    Ok(())
}

fn section(command: &mut Command) -> anyhow::Result<String> {
    let own = command.clone().mut_args(|arg| {
        let is_hidden = arg.is_hide_set() || arg.is_global_set() || arg.get_id() == "help";
        arg.hide(is_hidden).help_heading(None)
    });
    let (man, mut text) = (Man::new(own), Vec::new());
    man.render_description_section(&mut text)?;
    text.extend(usage(command).into_bytes());
    man.render_options_section(&mut text)?;
    let body =
        String::from_utf8(text)?.replace(".SH DESCRIPTION\n", "").replace(".SH OPTIONS\n", "");
    Ok(format!(".SH \"PAYCYCLE {}\"\n{body}", command.get_name().to_uppercase()))
}

/// With the examples, and with their lines as they are.
fn usage(command: &mut Command) -> String {
    let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let text = roman(format!("{}\n\n{examples}", command.render_usage()));
    Roff::new().control("PP", []).control("nf", []).text([text]).control("fi", []).to_roff()
}
