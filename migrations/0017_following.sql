-- Late receipts, promises, and who waits.

ALTER TABLE paycycle_input.cash_forecast ADD COLUMN delay_days integer, ADD COLUMN can_wait boolean;
ALTER TABLE paycycle_input.open_invoices ADD COLUMN pay_by date;

ALTER TABLE paycycle.result_ledger
    ADD COLUMN receipt_margin numeric NOT NULL DEFAULT 0,
    ADD COLUMN margin_explanation text;

CREATE OR REPLACE VIEW paycycle.ledger_summary AS
SELECT
    run_id, as_of, invoice_count, open_amount, held_amount, deferred_amount, unfunded_amount,
    discounts_taken, discounts_forgone, gain, gain_bound, overdue, overdue_bound, peak_credit,
    credit_needed, binds_on, shortage, credit_limit, cash_reserve, reporting_currency,
    extracted_on, balance_on, good_until, invoices_seen_on, receipt_margin, margin_explanation
FROM paycycle.result_ledger
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');

ALTER TABLE paycycle.result_invoice_payment ADD COLUMN reporting_discount_forgone numeric;

CREATE OR REPLACE VIEW paycycle.invoice_payments AS
SELECT
    run_id, invoice_id, instalment_no, payment_no, supplier_id, supplier_name, reference, action,
    due_on, pay_on, open_amount, credit_used, discount, principal, interest, fee, amount, currency,
    explanation, remittance, discount_until, discount_on_offer, reporting_discount_on_offer,
    payee_id, transfer_no, under_way, reporting_discount_forgone
FROM paycycle.result_invoice_payment
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');

CALL paycycle.describe_columns(
    'paycycle.invoice_payments',
    'reporting_discount_forgone', 'The discount that a payment day could still earn, and that the plan passes up. In the reporting currency.'
);

CREATE TABLE paycycle.result_waiting_supplier (
    run_id bigint NOT NULL,
    supplier_id text NOT NULL,
    supplier_name text,
    invoice_count bigint NOT NULL,
    amount numeric,
    reporting_currency text NOT NULL,
    oldest_due_on date NOT NULL,
    first_pay_on date NOT NULL,
    last_pay_on date NOT NULL,
    explanation text NOT NULL,
    PRIMARY KEY (run_id, supplier_id)
);

-- The plan that is published now has stored no exchange rates.
INSERT INTO paycycle.result_waiting_supplier
SELECT
    run_id, supplier_id, min(supplier_name), count(DISTINCT invoice_id),
    CASE WHEN bool_and(currency = reporting_currency) THEN sum(amount) END, reporting_currency,
    min(due_on), min(pay_on), max(pay_on), (array_agg(explanation ORDER BY due_on, invoice_id))[1]
FROM paycycle.invoice_payments JOIN paycycle.result_ledger USING (run_id)
WHERE action = 'defer'
GROUP BY run_id, supplier_id, reporting_currency;

CREATE VIEW paycycle.waiting_suppliers AS
SELECT
    run_id, supplier_id, supplier_name, invoice_count, amount, reporting_currency, oldest_due_on,
    first_pay_on, last_pay_on, explanation
FROM paycycle.result_waiting_supplier
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');

CALL paycycle.grant_like('paycycle.result_payment', 'paycycle.result_waiting_supplier');
CALL paycycle.grant_like('paycycle.planned_payments', 'paycycle.waiting_suppliers');

COMMENT ON VIEW paycycle.waiting_suppliers IS
    'A row per supplier with an invoice that must wait for cash: the calls to make.';
CALL paycycle.describe_columns(
    'paycycle.waiting_suppliers',
    'invoice_count', 'How many of its invoices are deferred.',
    'amount', 'What is deferred. In the reporting currency.',
    'oldest_due_on', 'The earliest due date among them.',
    'first_pay_on', 'The day on which the plan pays the first of them.',
    'last_pay_on', 'The day on which it pays the last.',
    'explanation', 'When they are paid, and why the oldest waits.'
);

CALL paycycle.describe_columns(
    'paycycle.ledger_summary',
    'gain', 'The discounts and interest that the plan gains over paying every invoice when due. With fair_deferral, the wait of a deferred invoice is no gain. In the reporting currency.',
    'gain_bound', 'No plan with as little overdue gains more than this. With fair_deferral, that is among plans that defer the same invoices to the same days. In the reporting currency.',
    'overdue_bound', 'No plan that keeps the limit and the margin has less overdue than this. With fair_deferral, that is the limit of the next 28 days.',
    'discounts_forgone', 'The discounts that a payment day could still earn, and that the plan passes up. In the reporting currency.',
    'receipt_margin', 'What the next payment run leaves unpaid only because receipts may come late. In the reporting currency.',
    'margin_explanation', 'What that margin protects. It is empty if there is none.',
    'invoice_count', 'How many invoices and credit notes are in the plan, with each instalment counted. Rows with an error do not count.'
);
