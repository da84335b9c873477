use std::sync::Arc;

use anyhow::Context as _;
use itertools::Itertools;
use rust_decimal::Decimal;
use serde::Serialize;

use super::context::{Day, Files, Target};
use super::{Context, print, print_json};
use crate::inputs::what_if::Assignment;
use crate::problem::{Usage, describe};
use crate::report::contract::ContractReport;
use crate::report::terminal::printable;
use crate::store::read::Reader;
use crate::store::scope::Scope;
use crate::store::{self, schema};

/// Show why a contract gets its advice, or what a change would be worth; writes nothing
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  paycycle explain S1-BEAN-01 --files example
  paycycle explain S2-CUP-02 --set net_days=60
  paycycle explain S2-CUP-02 --set within_days=10 --set discount_share=2%
  paycycle explain S2-CUP-02 --set contracts.unit_cost=4.10 --set loan_rate=0.07")]
pub struct Args {
    /// The contract's id
    contract: String,
    /// Ask what if; write table.column where a name is in several tables (repeatable)
    #[arg(long, value_name = "COLUMN=VALUE")]
    set: Vec<Assignment>,
    #[command(flatten)]
    day: Day,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    pub files: Files,
}

#[derive(Serialize)]
struct WhatIf<'a> {
    set: &'a [String],
    annual_gain: Option<Decimal>,
    /// `None` if the contract gets advice only with the change.
    before: Option<&'a ContractReport>,
    after: &'a ContractReport,
}

pub async fn run(args: Args, context: &Context) -> anyhow::Result<()> {
    let Target { database, settings } = context.target(&args.files).await?;
    let (contract_id, as_of) = (args.contract.as_str(), args.day.or_today());
    let mut connection = database.connect().await?;
    schema::verify(&mut connection).await?;
    let mut snapshot = store::snapshot(&mut connection, false).await?;
    let mut reader = Reader::open(&mut snapshot, &settings).await?;
    let scope = Scope::Skus(reader.skus_of(contract_id).await?);
    let mut inputs = Arc::new(reader.read(&scope, as_of).await?);

    let before = ContractReport::new(inputs.clone(), contract_id, as_of, &settings).await;
    if args.set.is_empty() {
        let report = before?;
        if args.json {
            return print_json(&report);
        }
        print(report);
        return Ok(());
    }
    Arc::make_mut(&mut inputs).records.assign(contract_id, as_of, &args.set)?;
    let after = match ContractReport::new(inputs, contract_id, as_of, &settings).await {
        Err(error) if before.is_ok() => return Err(Usage(describe(&error))).context("with --set"),
        after => after?,
    };
    let before = before.ok();
    let set = args
        .set
        .iter()
        .map(|one| format!("{}.{}={}", one.column.table, one.column, one.value))
        .collect_vec();
    if args.json {
        let annual_gain = before.as_ref().map(|before| after.gain_over(before));
        return print_json(&WhatIf {
            set: &set,
            annual_gain,
            before: before.as_ref(),
            after: &after,
        });
    }
    let comparison = before
        .map_or("  Without the change, the contract gets no advice.\n".to_owned(), |before| {
            before.compared_with(&after).to_string()
        });
    print(format_args!(
        "What if {}\n{comparison}\nWith the change:\n\n{after}",
        printable(&set.join(", "))
    ));
    Ok(())
}
