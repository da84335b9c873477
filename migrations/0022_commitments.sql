-- All that will be paid for goods is in the cash plan: the orders that are placed, and VAT.

ALTER TABLE paycycle_input.open_orders ADD COLUMN contract_id text, ADD COLUMN amount numeric;

ALTER TABLE paycycle_input.suppliers ADD COLUMN vat_rate numeric;

CREATE TABLE paycycle.result_commitment (
    run_id bigint NOT NULL,
    sku text NOT NULL,
    supplier_id text NOT NULL,
    pay_on date NOT NULL,
    amount numeric NOT NULL,
    currency text NOT NULL
);
CREATE INDEX ON paycycle.result_commitment (sku);
ALTER TABLE paycycle.result_commitment REPLICA IDENTITY FULL;
CALL paycycle.grant_like('paycycle.result_payment', 'paycycle.result_commitment');

ALTER TABLE paycycle.result_order_line ADD COLUMN cash_days date[], ADD COLUMN cash_supplier_payments numeric[];

ALTER TABLE paycycle.result_cash_day ADD COLUMN committed_payments numeric NOT NULL DEFAULT 0;

CREATE OR REPLACE VIEW paycycle.cash_plan AS
SELECT
    run_id, day, other_flows, supplier_payments, interest, balance, credit_drawn, headroom,
    planned_order_payments, balance_with_orders, reporting_currency, committed_payments
FROM paycycle.result_cash_day
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');

CALL paycycle.describe_columns(
    'paycycle.cash_plan',
    'planned_order_payments', 'What the orders that are still to be placed will pay, with VAT. In the reporting currency.',
    'committed_payments', 'What the open orders will pay, with VAT. In the reporting currency.',
    'balance_with_orders', 'The balance if open and planned orders are paid too, with interest. They take the place of rows with can_wait, as far as those reach. In the reporting currency.'
);

ALTER TABLE paycycle.result_ledger
    ADD COLUMN unchecked_order_amount numeric NOT NULL DEFAULT 0,
    ADD COLUMN order_shortage text;

CREATE OR REPLACE VIEW paycycle.ledger_summary AS
SELECT
    run_id, as_of, invoice_count, open_amount, held_amount, deferred_amount, unfunded_amount,
    discounts_taken, discounts_forgone, gain, gain_bound, overdue, overdue_bound, peak_credit,
    credit_needed, binds_on, shortage, credit_limit, cash_reserve, reporting_currency,
    extracted_on, balance_on, good_until, invoices_seen_on, receipt_margin, margin_explanation,
    unchecked_order_amount, order_shortage
FROM paycycle.result_ledger
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');

CALL paycycle.describe_columns(
    'paycycle.ledger_summary',
    'unchecked_order_amount', 'What the listed purchase orders pay after the horizon, where the limit is not checked. In the reporting currency.',
    'order_shortage', 'When the orders take the account past its limit, and by how much, in words. It is empty if they do not.'
);
