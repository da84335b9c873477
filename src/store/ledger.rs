//! The published payment plan.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use sqlx::PgConnection;
use sqlx::types::Json;

use crate::results::{
    CashDayRow, InvoicePaymentRow, InvoiceProblem, LedgerSummary, RemittanceRow, RunId,
    TransferRow, WaitingSupplier,
};
use crate::settings::{Recorded, Settings};

/// A payment plan, with the payments of one of its days.
#[derive(Clone, Debug)]
pub struct PaymentRun {
    /// `None` for a plan that is not published.
    pub run_id: Option<RunId>,
    pub summary: LedgerSummary,
    pub days: Vec<CashDayRow>,
    /// `None` if the plan has no payment at all.
    pub pay_on: Option<NaiveDate>,
    /// By supplier and currency.
    pub remittances: Vec<RemittanceRow>,
    /// By number.
    pub transfers: Vec<TransferRow>,
    /// By due date, invoice and instalment.
    pub payments: Vec<InvoicePaymentRow>,
    /// The total of each currency on the next payment days, in order.
    pub later: Vec<(NaiveDate, String, Decimal)>,
    /// About any invoice of the ledger.
    pub problems: Vec<InvoiceProblem>,
    /// The largest amount first.
    pub waiting: Vec<WaitingSupplier>,
    pub is_sent: bool,
    /// Why it should not be paid as it stands, if it has been held against the inputs.
    pub objection: Option<String>,
}

impl PaymentRun {
    /// That of `on`, or else the plan's first. `None` if no plan is published.
    pub async fn read(
        snapshot: &mut PgConnection,
        on: Option<NaiveDate>,
    ) -> sqlx::Result<Option<Self>> {
        let Some(summary) = summary(snapshot).await? else { return Ok(None) };
        let first = "SELECT coalesce($1, min(pay_on)) FROM paycycle.invoice_payments";
        let pay_on: Option<NaiveDate> =
            sqlx::query_scalar(first).bind(on).fetch_one(&mut *snapshot).await?;
        let payments = r#"
            SELECT * FROM paycycle.invoice_payments WHERE pay_on = $1
            ORDER BY due_on, invoice_id COLLATE "C", instalment_no, supplier_id COLLATE "C""#;
        let remittances = r#"
            SELECT * FROM paycycle.payment_runs WHERE pay_on = $1
            ORDER BY supplier_id COLLATE "C", currency COLLATE "C""#;
        let transfers = "SELECT * FROM paycycle.transfers WHERE pay_on = $1 ORDER BY transfer_no";
        let later = r#"
            SELECT pay_on, currency, sum(amount) FROM paycycle.invoice_payments WHERE pay_on > $1
            GROUP BY 1, 2 ORDER BY 1, currency COLLATE "C" LIMIT 100"#;
        let problems = "
            SELECT severity, code, coalesce(supplier_id, '') AS supplier_id, supplier_name,
                coalesce(invoice_id, '') AS invoice_id, instalment_no, amount_at_stake, message
            FROM paycycle.current_problems WHERE NOT (invoice_id, instalment_no) IS NULL";
        let waiting = r#"SELECT * FROM paycycle.waiting_suppliers ORDER BY amount DESC, supplier_id COLLATE "C""#;
        let is_sent = "
            SELECT EXISTS (
                SELECT FROM paycycle.payment_history
                WHERE is_sent AND pay_on = $1 AND run_id IN (SELECT run_id FROM paycycle.ledger_summary)
            )";
        Ok(Some(Self {
            run_id: sqlx::query_scalar("SELECT run_id FROM paycycle.ledger_summary")
                .fetch_one(&mut *snapshot)
                .await?,
            summary,
            days: sqlx::query_as("SELECT * FROM paycycle.cash_plan ORDER BY day")
                .fetch_all(&mut *snapshot)
                .await?,
            pay_on,
            remittances: sqlx::query_as(remittances).bind(pay_on).fetch_all(&mut *snapshot).await?,
            transfers: sqlx::query_as(transfers).bind(pay_on).fetch_all(&mut *snapshot).await?,
            payments: sqlx::query_as(payments).bind(pay_on).fetch_all(&mut *snapshot).await?,
            later: sqlx::query_as(later).bind(pay_on).fetch_all(&mut *snapshot).await?,
            problems: sqlx::query_as(problems).fetch_all(&mut *snapshot).await?,
            waiting: sqlx::query_as(waiting).fetch_all(&mut *snapshot).await?,
            is_sent: sqlx::query_scalar(is_sent).bind(pay_on).fetch_one(snapshot).await?,
            objection: None,
        }))
    }
}

pub async fn summary(connection: &mut PgConnection) -> sqlx::Result<Option<LedgerSummary>> {
    sqlx::query_as("SELECT * FROM paycycle.ledger_summary").fetch_optional(connection).await
}

/// Those that the published plan was made with.
pub async fn settings(connection: &mut PgConnection) -> sqlx::Result<Option<Settings>> {
    let query = "SELECT settings FROM paycycle.runs WHERE run_id IN (SELECT run_id FROM paycycle.ledger_summary)";
    let settings: Option<Json<Recorded>> =
        sqlx::query_scalar(query).fetch_optional(connection).await?;
    Ok(settings.map(|settings| settings.0.0))
}
