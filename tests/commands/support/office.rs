//! An accounts office that pays on Fridays, in the spring of 2026.

use super::{Db, Ended, execute};

pub struct Office(pub Db);

impl Office {
    pub fn new() -> Self {
        let db = Db::empty().migrated();
        db.edit(
            "INSERT INTO financial_conditions (valid_from, reporting_currency, deposit_rate, loan_rate, credit_limit)
            VALUES ('2020-01-01', 'EUR', 0, 0, 0)",
        );
        Self(db)
    }

    /// Replaces the ledger. Rows are parted by `;`, and have `column=value` for whatever is not
    /// an invoice of 1,000 from S that is due on 6 March.
    pub fn export(&self, rows: &str) -> &Self {
        let insert = |row: &str| {
            let mut words = row.split_whitespace();
            let mut cells = serde_json::json!({
                "invoice_id": words.next(), "supplier_id": "S", "open_amount": 1000, "due_on": "2026-03-06"
            });
            for (column, value) in words.map(|word| word.split_once('=').unwrap()) {
                cells[column] = Some(value).filter(|value| !value.is_empty()).into();
            }
            format!(
                ";INSERT INTO open_invoices SELECT * FROM json_populate_record(NULL::open_invoices, '{cells}')"
            )
        };
        let inserts: String = rows.split_terminator(';').map(insert).collect();
        self.0.edit(&format!("DELETE FROM open_invoices{inserts}"));
        self
    }

    /// `day` is as 03-06.
    pub fn call(&self, day: &str, args: &str) -> Ended {
        let mut command = self.0.command(&args.split(' ').collect::<Vec<_>>());
        execute(command.args(["--as-of", &format!("2026-{day}"), "--payment-days", "fri"]))
    }

    #[track_caller]
    pub fn night(&self, day: &str) -> &Self {
        self.call(day, "run --ledger");
        let last = "SELECT status, to_char(as_of, 'MM-DD'), error FROM paycycle.runs ORDER BY run_id DESC LIMIT 1";
        assert_eq!(self.0.sql(last), [format!("published|{day}|")]);
        self
    }

    #[track_caller]
    pub fn send(&self, day: &str) -> &Self {
        self.call(day, "payments --sent").succeeds();
        self
    }

    #[track_caller]
    pub fn decide(&self, args: &str) -> String {
        self.0.call(&args.split(' ').collect::<Vec<_>>()).succeeds()
    }

    /// Each row's amount, or its action if it has none, and then the findings about invoices.
    #[track_caller]
    pub fn has(&self, expected: &str) -> &Self {
        let lines = self.0.sql(
            "(SELECT concat_ws(' ', invoice_id, CASE WHEN pay_on IS NULL THEN action ELSE trim_scale(amount)::text END)
            FROM paycycle.invoice_payments ORDER BY invoice_id, instalment_no, supplier_id, payment_no)
            UNION ALL
            (SELECT code || ' ' || invoice_id FROM paycycle.current_problems WHERE invoice_id IS NOT NULL ORDER BY 1)",
        );
        assert_eq!(
            lines.join(", "),
            expected,
            "{:#?}",
            self.0.sql("SELECT message FROM paycycle.current_problems")
        );
        self
    }

    /// All that is remembered, without the ids of the runs.
    pub fn memory(&self) -> Vec<String> {
        let tables = [
            "result_sighting",
            "result_departure",
            "result_advice",
            "sent_settlement",
            "invoice_decision",
        ];
        let rows = tables.map(|table| {
            format!("SELECT '{table}', (to_jsonb(t) - 'run_id')::text FROM paycycle.{table} t")
        });
        self.0.sql(&format!("{} ORDER BY 1, 2", rows.join(" UNION ALL ")))
    }
}
