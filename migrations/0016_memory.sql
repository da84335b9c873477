-- What the payment run remembers: what it saw, what it advised, what left, what was sent, and what
-- a person decided. Amounts are in the row's currency, and negative for a credit note.

-- The ledger as the published plan saw it. Each plan replaces the last one's.
CREATE TABLE paycycle.result_sighting (
    run_id bigint NOT NULL,
    supplier_id text NOT NULL,
    invoice_id text NOT NULL,
    instalment_no integer NOT NULL,
    states_instalment_no boolean NOT NULL,
    reference text,
    currency text NOT NULL,
    open_amount numeric NOT NULL,
    invoice_amount numeric,
    invoice_on date,
    due_on date,
    supplier_name text,
    billed numeric NOT NULL,
    payee_id text,
    on_hold boolean NOT NULL,
    hold_until date,
    first_seen_on date NOT NULL,
    planned_on date,
    advised_on date,
    discount numeric NOT NULL,
    is_copy boolean NOT NULL,
    confirmed_on date,
    release_no bigint,
    change text,
    change_said_until date
);

-- No later run replaces these.
CREATE TABLE paycycle.result_departure (
    LIKE paycycle.result_sighting,
    left_on date NOT NULL,
    paid_on date
);

-- What each payment of the published plan would settle of each input row.
CREATE TABLE paycycle.result_settlement (
    run_id bigint NOT NULL,
    supplier_id text NOT NULL,
    invoice_id text NOT NULL,
    instalment_no integer NOT NULL,
    states_instalment_no boolean NOT NULL,
    reference text,
    currency text NOT NULL,
    open_amount numeric NOT NULL,
    invoice_amount numeric,
    invoice_on date,
    due_on date,
    supplier_name text,
    billed numeric NOT NULL,
    payee_id text,
    pay_on date NOT NULL,
    transfer_no integer NOT NULL,
    -- The invoice whose payment carries it, which is another for a credit note.
    paid_with text NOT NULL,
    -- Terms may make several of one row.
    paid_instalment_no integer NOT NULL,
    owed numeric NOT NULL,
    settles numeric NOT NULL,
    amount numeric NOT NULL,
    cash numeric NOT NULL
);

-- The first run of each plan.
CREATE TABLE paycycle.result_advice (LIKE paycycle.result_settlement);
CREATE INDEX ON paycycle.result_advice (pay_on);

CREATE TABLE paycycle.sent_settlement (
    LIKE paycycle.result_settlement,
    sent_at timestamptz NOT NULL DEFAULT now(),
    sent_by text NOT NULL DEFAULT current_user
);
CREATE INDEX ON paycycle.sent_settlement (pay_on, run_id);

CREATE TABLE paycycle.invoice_decision (
    decision_no bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    -- The plan that was published at the time, or 0.
    run_id bigint NOT NULL,
    supplier_id text NOT NULL,
    supplier_name text,
    invoice_id text NOT NULL,
    decision text NOT NULL CHECK (decision IN ('hold', 'release')),
    hold_until date,
    note text,
    -- The sent run from which a release takes the invoice's payment back.
    bounced_run_id bigint,
    bounced_pay_on date,
    decided_at timestamptz NOT NULL DEFAULT now(),
    decided_by text NOT NULL DEFAULT current_user
);

ALTER TABLE paycycle.result_sighting REPLICA IDENTITY FULL;
ALTER TABLE paycycle.result_departure REPLICA IDENTITY FULL;
ALTER TABLE paycycle.result_settlement REPLICA IDENTITY FULL;
ALTER TABLE paycycle.result_advice REPLICA IDENTITY FULL;
ALTER TABLE paycycle.sent_settlement REPLICA IDENTITY FULL;

-- The memory starts with the plan that is published now. That does not say which of its
-- instalments were rows of their own, so invoices with several are left out.
INSERT INTO paycycle.result_sighting (
    run_id, supplier_id, invoice_id, instalment_no, states_instalment_no, reference, currency,
    open_amount, supplier_name, billed, on_hold, first_seen_on, planned_on, discount, is_copy
)
SELECT
    run_id, supplier_id, invoice_id, min(instalment_no), min(instalment_no) > 1, min(reference),
    min(currency), min(payment.open_amount), min(supplier_name), min(payment.open_amount), false, as_of,
    min(CASE action WHEN 'in_payment' THEN as_of WHEN 'direct_debit' THEN due_on ELSE pay_on END),
    sum(discount),
    (supplier_id, invoice_id) IN (
        SELECT supplier_id, invoice_id FROM paycycle.current_problems
        WHERE code = 'possible_duplicate' AND (supplier_id, invoice_id) IS NOT NULL
    )
FROM paycycle.invoice_payments AS payment JOIN paycycle.result_ledger USING (run_id)
WHERE payment.open_amount <> 0
GROUP BY run_id, as_of, supplier_id, invoice_id
HAVING min(instalment_no) = max(instalment_no);

ALTER TABLE paycycle.result_invoice_payment ADD COLUMN under_way numeric NOT NULL DEFAULT 0;

CREATE OR REPLACE VIEW paycycle.invoice_payments AS
SELECT
    run_id, invoice_id, instalment_no, payment_no, supplier_id, supplier_name, reference, action,
    due_on, pay_on, open_amount, credit_used, discount, principal, interest, fee, amount, currency,
    explanation, remittance, discount_until, discount_on_offer, reporting_discount_on_offer,
    payee_id, transfer_no, under_way
FROM paycycle.result_invoice_payment
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');

CREATE VIEW paycycle.payment_history AS
SELECT
    line.run_id, pay_on, transfer_no, line.supplier_id, line.supplier_name, payee_id, line.invoice_id,
    paid_instalment_no AS instalment_no, reference, currency, settles AS settled_amount, amount,
    cash AS reporting_amount, sent_at IS NOT NULL AS is_sent, sent_at, sent_by,
    bounce.decided_at AS taken_back_at
FROM (
    SELECT * FROM paycycle.sent_settlement
    UNION ALL
    SELECT *, NULL, NULL FROM paycycle.result_advice AS advice
    WHERE NOT EXISTS (
        SELECT FROM paycycle.sent_settlement WHERE (pay_on, run_id) = (advice.pay_on, advice.run_id)
    )
) AS line
LEFT JOIN paycycle.invoice_decision AS bounce
    ON (bounced_run_id, bounced_pay_on, bounce.supplier_id, bounce.invoice_id)
        = (line.run_id, pay_on, line.supplier_id, paid_with);

CREATE VIEW paycycle.invoice_decisions AS
SELECT
    'sent' AS decision, sent_at AS decided_at, sent_by AS decided_by, run_id, supplier_id, supplier_name,
    invoice_id, paid_instalment_no AS instalment_no, pay_on, currency, amount, NULL::date AS hold_until, NULL AS note
FROM paycycle.sent_settlement
UNION ALL
SELECT
    decision, decided_at, decided_by, nullif(run_id, 0), supplier_id, supplier_name, invoice_id,
    NULL, bounced_pay_on, NULL, NULL, hold_until, note
FROM paycycle.invoice_decision;

CALL paycycle.grant_like(
    'paycycle.result_payment',
    'paycycle.result_sighting', 'paycycle.result_departure', 'paycycle.result_settlement',
    'paycycle.result_advice', 'paycycle.sent_settlement', 'paycycle.invoice_decision'
);
CALL paycycle.grant_like(
    'paycycle.planned_payments', 'paycycle.payment_history', 'paycycle.invoice_decisions'
);

-- The job reads what people have recorded, and expires it, but records nothing in their name.
DO $$
DECLARE
    who text;
BEGIN
    FOR who IN
        SELECT DISTINCT CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END
        FROM pg_class, aclexplode(relacl)
        WHERE pg_class.oid = 'paycycle.invoice_decision'::regclass AND grantee <> relowner
    LOOP
        EXECUTE 'REVOKE INSERT ON paycycle.sent_settlement, paycycle.invoice_decision FROM ' || who;
    END LOOP;
END
$$;

CALL paycycle.describe_columns(
    'paycycle.invoice_payments',
    'under_way', 'The part of open_amount that runs recorded as sent have settled. The same on each of its payments: do not add up. In the row''s currency.'
);

COMMENT ON VIEW paycycle.payment_history IS
    'A row per invoice or credit note in each run that was published as the next one, or was sent, for 400 days. One day may have several versions: add up only those that were sent.';
CALL paycycle.describe_columns(
    'paycycle.payment_history',
    'run_id', 'The run that planned it. A version that later runs repeated has the last of them.',
    'pay_on', 'The day of the payment run.',
    'transfer_no', 'The number of its transfer in that plan.',
    'settled_amount', 'What it settles of the invoice, with any discount and credit. Negative for a credit note. In the row''s currency.',
    'amount', 'What the payee gets for it. In the row''s currency.',
    'currency', 'The currency of the invoice.',
    'reporting_amount', 'What that takes from your account. In the reporting currency.',
    'is_sent', 'Whether the payment run was recorded as sent.',
    'sent_at', 'When it was recorded.',
    'sent_by', 'The database role that recorded it.',
    'taken_back_at', 'When a release took the payment back.'
);

COMMENT ON VIEW paycycle.invoice_decisions IS
    'A row per thing that a person has recorded about an invoice or credit note, for 400 days.';
CALL paycycle.describe_columns(
    'paycycle.invoice_decisions',
    'decision', 'sent, hold or release.',
    'decided_at', 'When it was recorded.',
    'decided_by', 'The database role that recorded it.',
    'run_id', 'The run whose payment plan was published at the time.',
    'instalment_no', 'The instalment that was paid. Null for a hold or release, which is about all of them.',
    'pay_on', 'The day of the payment that was sent, or that a release took back.',
    'currency', 'The currency of the payment.',
    'amount', 'What was sent for it. In the row''s currency.',
    'hold_until', 'The day on which a hold ends. Null if it lasts until a release.',
    'note', 'The note that came with it.'
);
