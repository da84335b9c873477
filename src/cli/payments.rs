use std::future::pending;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, ensure};
use chrono::{Days, NaiveDate};
use itertools::Itertools;
use serde::Serialize;
use sqlx::{Connection, PgConnection};

use super::context::{Day, Files, Target, plannable_date};
use super::out_file::OutFile;
use super::recheck::{self, Change};
use super::replan::Replan;
use super::{Context, print, print_json};
use crate::inputs::what_if::{Assignment, Subject};
use crate::job::{self, Request};
use crate::problem::describe;
use crate::report::doubts::Doubt;
use crate::report::payment_file;
use crate::report::payments::{Itemised, comparison};
use crate::report::terminal::printable;
use crate::results::{LedgerSummary, RemittanceRow, TransferRow};
use crate::settings::{Advice, Settings};
use crate::store::ledger::{self, PaymentRun};
use crate::store::{decisions, schema, snapshot};

/// A plan may be made for a day in the coming week. A later one is a slip.
const MOST_DAYS_AHEAD: Days = Days::new(7);

/// Show the next payment run of the published plan, or what a change of cash would do to it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  paycycle payments --files open_invoices.xlsx --payment-days fri
  paycycle payments --on 2025-04-04 --out friday.xlsx
  paycycle payments --sent
  paycycle payments --set credit_limit=80000")]
pub struct Args {
    /// Show the run of this day instead
    #[arg(long, value_name = "DATE", value_parser = plannable_date)]
    on: Option<NaiveDate>,
    /// Also write the run to this file: .csv or .xlsx
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Ask what if, for balance, credit_limit, cash_reserve or a rate; nothing is stored (repeatable)
    #[arg(long, value_name = "COLUMN=VALUE", value_parser = |text: &str| Assignment::parse(text, Subject::Cash))]
    set: Vec<Assignment>,
    /// Show the plan although a payment day has passed since it, the export or the balance, its invoices have changed, or it has been sent
    #[arg(long)]
    force: bool,
    /// Record the run as sent to the bank, so that no later plan pays it again
    #[arg(long, conflicts_with_all = ["force", "set", "paths"])]
    sent: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    day: Day,
    #[command(flatten)]
    pub files: Files,
}

#[derive(Serialize)]
struct Json<'a> {
    pay_on: Option<NaiveDate>,
    transfers: Vec<Itemised<'a, RemittanceRow>>,
    bank_transfers: &'a [TransferRow],
    doubts: Vec<Doubt<'a>>,
    is_sent: bool,
    invoices_with_errors: usize,
    past_horizon: bool,
    ledger: &'a LedgerSummary,
    set: &'a [String],
    /// Without the changes. `None` if there are none.
    before: Option<&'a LedgerSummary>,
}

pub async fn run(args: Args, context: &Context) -> anyhow::Result<()> {
    let out = args
        .out
        .as_deref()
        .map(|path: &Path| OutFile::new(path, &["csv", "xlsx"], &args.files, context))
        .transpose()?;
    let (today, on) = (args.day.or_today(), args.on);
    let Target { database, settings } = context.target(&args.files, today).await?;
    if !args.files.paths.is_empty() {
        job::run(&database, &settings, &Request::for_payments(today, &settings), pending()).await?;
    }
    let mut connection = database.connect().await?;
    schema::verify(&mut connection).await?;
    let mut snapshot = match args.set.is_empty() {
        true => snapshot::of_results(&mut connection).await?,
        false => snapshot::of_inputs(&mut connection, &settings, false).await?,
    };
    // `None` where the plan is made here and now.
    let planned_with = ledger::settings(&mut snapshot).await?;
    let planned_with = planned_with.filter(|_| args.set.is_empty() && args.files.paths.is_empty());
    let (mut run, before) = if args.set.is_empty() {
        if let Some(planned_with) = &planned_with
            && !context.given.over(planned_with)?.changes(planned_with, Advice::Payments).is_empty()
        {
            tracing::warn!(
                "the published plan was made with other settings than these; `paycycle run --ledger` plans with them"
            );
        }
        let published = PaymentRun::read(&mut snapshot, on).await?;
        (
            published.context(
                "no payment plan is published; load open_invoices, and run `paycycle run`",
            )?,
            None,
        )
    } else {
        let mut replan = Replan::read(&mut snapshot, today, &settings, &context.given).await?;
        let before = replan.look(LedgerSummary::of).await.ok();
        replan.assign(None, &args.set)?;
        (replan.look(move |company, outcome| PaymentRun::of(company, outcome, on)).await?, before)
    };
    snapshot.rollback().await?;
    // After a new plan, the same command would otherwise record next week's run.
    let recorded_on = match args.sent && on.is_none() && !run.is_sent {
        true => decisions::first_sent_from(&mut connection, today).await?,
        false => None,
    };
    if let Some(day) = recorded_on.filter(|&day| run.pay_on != Some(day)) {
        tracing::warn!(
            "the run of {day} is recorded as sent already, so nothing more is; to record a later one, name its day with --on"
        );
    } else if !(args.sent && run.is_sent) {
        object(&run, &args, &mut connection, planned_with.as_ref()).await?;
        if let Some(day) =
            run.run_id.zip(run.pay_on).filter(|_| args.sent && !run.payments.is_empty())
        {
            connection.close().await?;
            decisions::record_sent(&mut database.connect().await?, &settings, day).await?;
            run.is_sent = true;
        }
    }

    let set = args.set.iter().map(Assignment::to_string).collect_vec();
    if let Some(out) = &out {
        let what_if = (!set.is_empty()).then(|| set.join(", "));
        if let Some(warning) = run.past_horizon() {
            tracing::warn!("{warning}");
        }
        out.write(&if out.is("csv") {
            payment_file::csv(&run, what_if.as_deref())?
        } else {
            payment_file::workbook(&run, what_if.as_deref())?
        })?;
    }
    if args.json {
        let PaymentRun { pay_on, is_sent, ref summary, .. } = run;
        return print_json(&Json {
            pay_on,
            transfers: run.by_supplier(),
            bank_transfers: &run.transfers,
            doubts: run.doubts(),
            is_sent,
            invoices_with_errors: run.errors(),
            past_horizon: run.past_horizon().is_some(),
            ledger: summary,
            set: &set,
            before: before.as_ref(),
        });
    }
    let what_if = before.map(|before| {
        format!("What if {}\n{}\n\n", printable(&set.join(", ")), comparison(&before, &run.summary))
    });
    let written = out.map(|out| format!("\nWrote {out}."));
    let sent = run.stop_sign().map(|sign| format!("\n{sign}"));
    print(format_args!(
        "{}{run}{}",
        what_if.unwrap_or_default(),
        written.into_iter().chain(sent).format("")
    ));
    Ok(())
}

/// Fails if the run should not be paid, unless it is forced.
async fn object(
    run: &PaymentRun,
    args: &Args,
    connection: &mut PgConnection,
    planned_with: Option<&Settings>,
) -> anyhow::Result<()> {
    let refuse = |fact: String, remedy: &str| {
        let other_way = match args.sent {
            true => "; if it has been paid already, post its payments or hold its invoices",
            false => ", or give --force",
        };
        ensure!(args.force, "{fact}; {remedy}{other_way}");
        tracing::warn!("{fact}");
        Ok(())
    };
    let (today, plan_again) =
        (args.day.or_today(), "load today's ledger and balance and run `paycycle run --ledger`");
    if let Some(day) = run.pay_on.filter(|_| run.is_sent) {
        let fact = format!("the run of {day} is recorded as sent, and must not be paid again");
        return refuse(fact, "run `paycycle run --ledger` for the next one");
    }
    let as_of = run.summary.as_of;
    if as_of > today + MOST_DAYS_AHEAD {
        let fact = format!("the plan was made for {as_of}, and today is {today}");
        refuse(fact, "plan again with `paycycle run --ledger --force`")?;
    }
    staleness(&run.summary, today).map_or(Ok(()), |fact| refuse(fact, plan_again))?;
    let Some(planned_with) = planned_with else { return Ok(()) };
    match recheck::change_since(run, connection, planned_with, today).await {
        Ok(None) => {}
        Ok(Some(Change::Unsafe(fact))) => refuse(fact, plan_again)?,
        Ok(Some(Change::Outdated(fact))) => {
            tracing::warn!("{fact}; `paycycle run --ledger` plans again");
        }
        Err(error) => {
            let error = describe(&error);
            tracing::warn!("this run could not be compared with today's inputs: {error}");
        }
    }
    Ok(())
}

/// Why some of the plan's invoices may be paid already.
fn staleness(summary: &LedgerSummary, today: NaiveDate) -> Option<String> {
    let LedgerSummary { as_of, extracted_on, balance_on, good_until, .. } = *summary;
    let known = [
        ("the plan", Some(as_of)),
        ("the ledger's export", extracted_on),
        ("the balance", balance_on),
    ];
    let stale = known.into_iter().filter_map(|(what, day)| {
        day.filter(|&day| day <= good_until).map(|day| format!("{what} of {day}"))
    });
    (today > good_until).then(|| {
        format!("the payment day {good_until} has passed since {}, so some of these invoices may be paid already", stale.format(" and "))
    })
}
