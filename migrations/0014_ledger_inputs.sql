-- Who is to get an invoice's money, what a credit note corrects, and what has been paid.

ALTER TABLE paycycle_input.suppliers ADD COLUMN payments_on_hold boolean;

ALTER TABLE paycycle_input.open_invoices
    ADD COLUMN supplier_name text,
    ADD COLUMN applies_to text,
    ADD COLUMN payee_id text,
    ADD COLUMN payment_reference text;

CREATE TABLE paycycle_input.paid_invoices (
    supplier_id text,
    invoice_id text,
    paid_on date,
    amount numeric,
    instalment_no integer,
    currency text,
    reference text,
    invoice_on date,
    due_on date,
    terms_id text,
    discount_until date,
    discount_amount numeric,
    discount_taken numeric
);
ALTER TABLE paycycle_input.paid_invoices REPLICA IDENTITY FULL;
CALL paycycle.grant_like('paycycle_input.contracts', 'paycycle_input.paid_invoices');
