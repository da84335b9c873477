use std::path::PathBuf;

use super::context::{Files, import, today};
use super::{Context, print};
use crate::import::Hints;
use crate::report::terminal::table;
use crate::settings::OWN_INPUT_SCHEMA;

/// Load CSV files or workbooks into the input tables, all or nothing
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  paycycle import example
  paycycle import contracts.csv --date-order dmy --decimal comma
  paycycle import purchasing.xlsx --replace
  paycycle import export.csv --table open_invoices >> paycycle.toml   get a mapping to fill in
  paycycle import export.csv --config paycycle.toml")]
pub struct Args {
    /// Files, or folders of files, named after the tables; in a workbook, the sheets are
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Empty these tables first, instead of replacing rows by key; open_invoices, cash_forecast and open_orders always are
    #[arg(long)]
    replace: bool,
    #[command(flatten)]
    hints: Hints,
}

pub async fn run(args: Args, context: &Context) -> anyhow::Result<()> {
    let database = context.server()?;
    let sources = context.sources(&Files { paths: args.paths, hints: args.hints })?;
    let loaded = import(&mut database.connect().await?, &sources, args.replace, today()).await?;
    let rows = sources.iter().zip(loaded).map(|(source, loaded)| {
        [
            source.table().to_string(),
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
