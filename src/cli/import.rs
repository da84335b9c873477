use std::path::PathBuf;

use super::context::today;
use super::{Context, print};
use crate::import::{self, Hints};
use crate::report::terminal::table;
use crate::settings::OWN_INPUT_SCHEMA;

/// Load CSV, TSV or xlsx files into the input tables, all or nothing
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  paycycle import example
  paycycle import contracts.csv --date-order dmy --decimal comma
  paycycle import purchasing.xlsx --replace")]
pub struct Args {
    /// Files, or folders of files, named after the tables; in a workbook, the sheets are
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Empty these tables first, instead of replacing rows by key; open_invoices and cash_forecast always are
    #[arg(long)]
    replace: bool,
    #[command(flatten)]
    hints: Hints,
}

pub async fn run(args: Args, context: &Context) -> anyhow::Result<()> {
    let database = context.server()?;
    let sources = import::sources(&args.paths)?;
    let loaded = import::import(
        &mut database.connect().await?,
        &sources,
        &args.hints,
        args.replace,
        today(),
    )
    .await?;
    let rows = sources.iter().zip(loaded).map(|(source, loaded)| {
        [
            source.table.to_string(),
            loaded.rows.to_string(),
            loaded.replaced.to_string(),
            source.to_string(),
        ]
    });
    print(table(["Table", "Loaded>", "Replaced>", "From"], rows));
    if context.settings.input_schema != OWN_INPUT_SCHEMA {
        tracing::warn!(
            "the rows went into {OWN_INPUT_SCHEMA}, but runs read {:?}, as input_schema says",
            context.settings.input_schema
        );
    }
    Ok(())
}
