//! What people record: a run that was sent, a hold, a release.
//!
//! Each needs the run lock, so that no plan is published that was made without it.

use anyhow::ensure;
use chrono::NaiveDate;
use rust_decimal::Decimal;
use sqlx::{FromRow, PgConnection};

use super::lock::Lock;
use crate::results::RunId;
use crate::settings::Settings;

/// Records one day's run of the published plan, unless it is recorded already.
pub async fn record_sent(
    connection: &mut PgConnection,
    settings: &Settings,
    (run_id, pay_on): (RunId, NaiveDate),
) -> anyhow::Result<()> {
    Lock::Run.take(connection, settings).await?;
    let record = "
        WITH earlier AS (
            SELECT FROM paycycle.sent_settlement WHERE run_id = $1 AND pay_on = $2
        ), new AS (
            INSERT INTO paycycle.sent_settlement SELECT * FROM paycycle.result_settlement
            WHERE run_id = $1 AND pay_on = $2 AND NOT EXISTS (TABLE earlier)
            RETURNING 1
        )
        SELECT EXISTS (TABLE earlier) OR EXISTS (TABLE new)";
    let is_recorded: bool =
        sqlx::query_scalar(record).bind(run_id).bind(pay_on).fetch_one(connection).await?;
    ensure!(
        is_recorded,
        "nothing was recorded, since this plan has just been replaced or was made by an earlier release; \
        run `paycycle run --ledger`, and compare its run with what you have sent"
    );
    Ok(())
}

/// Those in the published run of this day that a person has held since it was planned.
pub async fn held_since(
    connection: &mut PgConnection,
    pay_on: Option<NaiveDate>,
) -> sqlx::Result<Vec<String>> {
    let query = "
        SELECT invoice_id FROM (
            SELECT DISTINCT ON (supplier_id, invoice_id) * FROM paycycle.invoice_decisions
            WHERE decision <> 'sent' ORDER BY supplier_id, invoice_id, decided_at DESC
        ) AS latest
        WHERE decision = 'hold' AND coalesce(hold_until > $1, true) AND (supplier_id, invoice_id) IN (
            SELECT supplier_id, invoice_id FROM paycycle.invoice_payments WHERE pay_on = $1
        )";
    sqlx::query_scalar(query).bind(pay_on).fetch_all(connection).await
}

/// The first pay day, from `from` on, for which any plan's run was recorded as sent.
pub async fn first_sent_from(
    connection: &mut PgConnection,
    from: NaiveDate,
) -> sqlx::Result<Option<NaiveDate>> {
    let query = "SELECT min(pay_on) FROM paycycle.payment_history WHERE is_sent AND pay_on >= $1";
    sqlx::query_scalar(query).bind(from).fetch_one(connection).await
}

#[derive(Clone, Copy)]
pub struct Invoice<'a> {
    pub supplier_id: &'a str,
    pub id: &'a str,
}

#[derive(Debug, FromRow)]
pub struct LastDecision {
    pub is_hold: bool,
    pub hold_until: Option<NaiveDate>,
    pub note: Option<String>,
    pub has_nothing_sent_since: bool,
    /// Whether no plan has been published since, either.
    pub is_fresh: bool,
}

/// A payment that was recorded as sent.
#[derive(Debug, FromRow)]
pub struct SentPayment {
    pub run_id: RunId,
    pub pay_on: NaiveDate,
    pub amount: Decimal,
    pub currency: String,
}

pub enum Decision<'a> {
    Hold { until: Option<NaiveDate> },
    Release { bounced: Option<&'a SentPayment> },
}

impl Invoice<'_> {
    pub async fn last_decision(
        self,
        connection: &mut PgConnection,
    ) -> sqlx::Result<Option<LastDecision>> {
        let query = "
            SELECT decision = 'hold' AS is_hold, hold_until, note, has_nothing_sent_since,
                has_nothing_sent_since AND run_id = (SELECT coalesce(max(run_id), 0) FROM paycycle.ledger_summary) AS is_fresh
            FROM paycycle.invoice_decision, LATERAL (
                SELECT count(*) = 0 AS has_nothing_sent_since FROM paycycle.sent_settlement
                WHERE supplier_id = $1 AND paid_with = $2 AND sent_at > decided_at
            ) AS since
            WHERE supplier_id = $1 AND invoice_id = $2
            ORDER BY decision_no DESC LIMIT 1";
        sqlx::query_as(query).bind(self.supplier_id).bind(self.id).fetch_optional(connection).await
    }

    /// Whether the published plan leaves its payment to others, or has been sent with it.
    pub async fn is_beyond_the_run(self, connection: &mut PgConnection) -> sqlx::Result<bool> {
        let query = "
            SELECT coalesce(bool_and(action IN ('in_payment', 'direct_debit') OR (run_id, pay_on) IN (
                SELECT run_id, pay_on FROM paycycle.sent_settlement
            )), false)
            FROM paycycle.invoice_payments WHERE supplier_id = $1 AND invoice_id = $2";
        sqlx::query_scalar(query).bind(self.supplier_id).bind(self.id).fetch_one(connection).await
    }

    /// Its latest, unless that has been taken back already.
    pub async fn last_payment(
        self,
        connection: &mut PgConnection,
    ) -> sqlx::Result<Option<SentPayment>> {
        let query = "
            SELECT * FROM (
                SELECT run_id, pay_on, sum(amount) AS amount, min(currency) AS currency
                FROM paycycle.sent_settlement WHERE supplier_id = $1 AND paid_with = $2
                GROUP BY run_id, pay_on ORDER BY pay_on DESC, run_id DESC LIMIT 1
            ) AS latest
            WHERE NOT EXISTS (
                SELECT FROM paycycle.invoice_decision
                WHERE (supplier_id, invoice_id, bounced_run_id, bounced_pay_on) = ($1, $2, latest.run_id, pay_on)
            )";
        sqlx::query_as(query).bind(self.supplier_id).bind(self.id).fetch_optional(connection).await
    }

    pub async fn record(
        self,
        connection: &mut PgConnection,
        decision: Decision<'_>,
        note: Option<&str>,
    ) -> sqlx::Result<()> {
        let insert = "
            INSERT INTO paycycle.invoice_decision
                (run_id, supplier_id, invoice_id, decision, hold_until, note, bounced_run_id, bounced_pay_on, supplier_name)
            SELECT coalesce(max(run_id), 0), $1, $2, $3, $4, $5, $6, $7,
                (SELECT min(supplier_name) FROM paycycle.result_sighting WHERE supplier_id = $1)
            FROM paycycle.ledger_summary";
        let (name, until, bounced) = match decision {
            Decision::Hold { until } => ("hold", until, None),
            Decision::Release { bounced } => ("release", None, bounced),
        };
        let query = sqlx::query(insert).bind(self.supplier_id).bind(self.id).bind(name);
        let query = query.bind(until).bind(note);
        let query = query.bind(bounced.map(|one| one.run_id)).bind(bounced.map(|one| one.pay_on));
        query.execute(connection).await.map(drop)
    }
}

/// Those that have a remembered invoice with this id, for one that has left the ledger.
pub async fn suppliers_recorded(
    connection: &mut PgConnection,
    invoice_id: &str,
) -> sqlx::Result<Vec<String>> {
    let query = "SELECT DISTINCT supplier_id FROM paycycle.invoice_decisions WHERE invoice_id = $1";
    sqlx::query_scalar(query).bind(invoice_id).fetch_all(connection).await
}
