-- What goes to the bank: a transfer for each payee, with a text that a bank takes.

ALTER TABLE paycycle.result_invoice_payment
    ADD COLUMN payee_id text,
    ADD COLUMN transfer_no integer;

CREATE TABLE paycycle.result_transfer (
    run_id bigint NOT NULL,
    transfer_no integer NOT NULL,
    pay_on date NOT NULL,
    supplier_id text NOT NULL,
    supplier_name text,
    payee_id text,
    currency text NOT NULL,
    amount numeric NOT NULL,
    reporting_amount numeric,
    transfer_text text NOT NULL,
    invoice_count bigint NOT NULL,
    remittance text NOT NULL,
    PRIMARY KEY (run_id, transfer_no)
);

-- The plan that is published now has one transfer for each supplier, and has stored no rates.
INSERT INTO paycycle.result_transfer
SELECT
    run_id, row_number() OVER (ORDER BY pay_on, supplier_id COLLATE "C", currency COLLATE "C"),
    pay_on, supplier_id, supplier_name, NULL, currency, amount,
    CASE WHEN currency = reporting_currency THEN amount END,
    CASE WHEN replace(remittance, ';', ',') COLLATE "C" ~ '^[-A-Za-z0-9/?:().,''+ ]{1,140}$'
        THEN replace(remittance, ';', ',')
        ELSE 'See remittance advice of ' || to_char(pay_on, 'YYYY-MM-DD') END,
    remittance.invoice_count, remittance
FROM paycycle.result_remittance AS remittance JOIN paycycle.result_ledger USING (run_id);

UPDATE paycycle.result_invoice_payment AS payment SET transfer_no = transfer.transfer_no
FROM paycycle.result_transfer AS transfer
WHERE (transfer.run_id, transfer.pay_on, transfer.supplier_id, transfer.currency)
    = (payment.run_id, payment.pay_on, payment.supplier_id, payment.currency);

CREATE VIEW paycycle.transfers AS
SELECT
    run_id, transfer_no, pay_on, supplier_id, supplier_name, payee_id, currency, amount,
    reporting_amount, transfer_text, invoice_count, remittance
FROM paycycle.result_transfer
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');

CREATE OR REPLACE VIEW paycycle.invoice_payments AS
SELECT
    run_id, invoice_id, instalment_no, payment_no, supplier_id, supplier_name, reference, action,
    due_on, pay_on, open_amount, credit_used, discount, principal, interest, fee, amount, currency,
    explanation, remittance, discount_until, discount_on_offer, reporting_discount_on_offer,
    payee_id, transfer_no
FROM paycycle.result_invoice_payment
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');

CALL paycycle.grant_like('paycycle.result_payment', 'paycycle.result_transfer');
CALL paycycle.grant_like('paycycle.planned_payments', 'paycycle.transfers');

CALL paycycle.describe_columns(
    'paycycle.invoice_payments',
    'payee_id', 'Who gets the money. Null for the supplier''s usual account.',
    'transfer_no', 'The row of transfers that carries this payment.'
);

COMMENT ON VIEW paycycle.payment_runs IS
    'A row per day, supplier and currency: all that is paid on its invoices. The view transfers has what goes to the bank.';

COMMENT ON VIEW paycycle.transfers IS
    'A row per bank transfer: one day, supplier, payee and currency, or one invoice whose reference must be quoted alone.';
CALL paycycle.describe_columns(
    'paycycle.transfers',
    'transfer_no', 'The number of the transfer in this plan, from 1.',
    'pay_on', 'The day to send the money.',
    'currency', 'The currency of the transfer.',
    'amount', 'What to transfer. In the row''s currency.',
    'reporting_amount', 'What that takes from your account. In the reporting currency.',
    'transfer_text', 'The text to give the bank.',
    'invoice_count', 'How many invoices the transfer pays.',
    'remittance', 'The remittance advice for the supplier: every reference, with discounts and credits.'
);
