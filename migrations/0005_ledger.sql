-- The ledger: open invoices and cash as inputs, and the payment run as a result.

ALTER TABLE paycycle_input.financial_conditions
    ADD COLUMN credit_limit numeric,
    ADD COLUMN cash_reserve numeric;

ALTER TABLE paycycle_input.suppliers ADD COLUMN payment_priority integer;

CREATE TABLE paycycle_input.open_invoices (
    invoice_id text,
    instalment_no integer,
    supplier_id text,
    open_amount numeric,
    currency text,
    reference text,
    invoice_on date,
    due_on date,
    terms_id text,
    invoice_amount numeric,
    discount_base numeric,
    discount_until date,
    discount_amount numeric,
    second_discount_until date,
    second_discount_amount numeric,
    on_hold boolean,
    hold_until date,
    confirmed boolean,
    in_payment boolean,
    direct_debit boolean,
    extracted_on date
);

CREATE TABLE paycycle_input.cash_balances (
    day date,
    balance numeric
);

CREATE TABLE paycycle_input.cash_forecast (
    day date,
    amount numeric,
    label text
);

ALTER TABLE paycycle.run
    ADD COLUMN is_ledger_only boolean NOT NULL DEFAULT false,
    -- What the first shard found, for all shards to value orders by. Null unless the cash
    -- position is the forecast.
    ADD COLUMN borrowing_share numeric;

ALTER TABLE paycycle.result_problem
    ADD COLUMN invoice_id text,
    ADD COLUMN instalment_no integer;

-- The cash plan needs the day of each payment. Older rows have the Monday of its week.
ALTER TABLE paycycle.result_order RENAME COLUMN cash_weeks TO cash_days;

CREATE TABLE paycycle.result_invoice_payment (
    run_id bigint NOT NULL,
    invoice_id text NOT NULL,
    instalment_no integer NOT NULL,
    payment_no integer NOT NULL,
    supplier_id text NOT NULL,
    supplier_name text,
    reference text,
    action text NOT NULL,
    due_on date,
    pay_on date,
    open_amount numeric NOT NULL,
    credit_used numeric NOT NULL,
    discount numeric NOT NULL,
    principal numeric NOT NULL,
    interest numeric NOT NULL,
    fee numeric NOT NULL,
    amount numeric NOT NULL CHECK (amount = principal + interest + fee),
    currency text NOT NULL,
    explanation text NOT NULL,
    remittance text
);

CREATE TABLE paycycle.result_cash_day (
    run_id bigint NOT NULL,
    day date NOT NULL,
    other_flows numeric NOT NULL,
    supplier_payments numeric NOT NULL,
    interest numeric,
    balance numeric,
    credit_drawn numeric,
    headroom numeric,
    planned_order_payments numeric NOT NULL,
    balance_with_orders numeric,
    reporting_currency text NOT NULL,
    PRIMARY KEY (run_id, day)
);

CREATE TABLE paycycle.result_ledger (
    run_id bigint PRIMARY KEY,
    as_of date NOT NULL,
    invoice_count bigint NOT NULL,
    open_amount numeric NOT NULL,
    held_amount numeric NOT NULL,
    deferred_amount numeric NOT NULL,
    unfunded_amount numeric NOT NULL,
    discounts_taken numeric NOT NULL,
    discounts_forgone numeric NOT NULL,
    gain numeric NOT NULL,
    gain_bound numeric NOT NULL,
    overdue numeric NOT NULL,
    overdue_bound numeric NOT NULL,
    peak_credit numeric NOT NULL,
    credit_needed numeric NOT NULL,
    binds_on date,
    shortage text,
    credit_limit numeric,
    cash_reserve numeric NOT NULL,
    reporting_currency text NOT NULL,
    extracted_on date,
    balance_on date,
    good_until date NOT NULL,
    invoices_seen_on date
);

CREATE VIEW paycycle.invoice_payments AS
SELECT
    run_id, invoice_id, instalment_no, payment_no, supplier_id, supplier_name, reference, action,
    due_on, pay_on, open_amount, credit_used, discount, principal, interest, fee, amount, currency,
    explanation, remittance
FROM paycycle.result_invoice_payment
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');

CREATE VIEW paycycle.payment_runs AS
SELECT
    run_id,
    pay_on,
    supplier_id,
    max(supplier_name) AS supplier_name,
    currency,
    sum(amount) AS amount,
    count(DISTINCT invoice_id COLLATE "C") AS invoice_count,
    string_agg(remittance, '; ' ORDER BY due_on, invoice_id COLLATE "C", instalment_no) AS remittance
FROM paycycle.invoice_payments
WHERE pay_on IS NOT NULL
GROUP BY run_id, pay_on, supplier_id, currency;

CREATE VIEW paycycle.cash_plan AS
SELECT
    run_id, day, other_flows, supplier_payments, interest, balance, credit_drawn, headroom,
    planned_order_payments, balance_with_orders, reporting_currency
FROM paycycle.result_cash_day
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');

CREATE VIEW paycycle.ledger_summary AS
SELECT
    run_id, as_of, invoice_count, open_amount, held_amount, deferred_amount, unfunded_amount,
    discounts_taken, discounts_forgone, gain, gain_bound, overdue, overdue_bound, peak_credit,
    credit_needed, binds_on, shortage, credit_limit, cash_reserve, reporting_currency,
    extracted_on, balance_on, good_until, invoices_seen_on
FROM paycycle.result_ledger
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');

CREATE OR REPLACE VIEW paycycle.current_problems AS
SELECT
    run_id, severity, code, contract_id, nullif(sku, '') AS sku, item_name, supplier_id,
    supplier_name, message, invoice_id, instalment_no
FROM paycycle.result_problem
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');

CREATE OR REPLACE VIEW paycycle.runs AS
SELECT
    run_id,
    status,
    CASE WHEN is_ledger_only THEN 'ledger' WHEN selection IS NULL THEN 'full' ELSE 'partial' END AS scope,
    as_of, started_at, finished_at, recommendation_count, error_count, warning_count, settings,
    version, error, selection, run_key, shard_count,
    (SELECT nullif(count(*), 0) FROM paycycle.run_shard WHERE run_id = run.run_id) AS shards_done
FROM paycycle.run;

CREATE OR REPLACE VIEW paycycle.planned_cash_flow AS
-- One row per supplier and currency. Its dated lots are added up on their own, since sorting every
-- day of every lot at once would spill to disk.
WITH account AS (
    SELECT
        supplier_id,
        currency,
        max(supplier_name) AS supplier_name,
        max(currency_decimals) AS decimals,
        date_trunc('week', min(min(as_of)) OVER ()::timestamp)::date AS first_week,
        coalesce(sum(cash_supplier_payments[1]) FILTER (WHERE NOT stock_known), 0) AS paid,
        coalesce(sum(cash_loan_draws[1]) FILTER (WHERE NOT stock_known), 0) AS drawn,
        coalesce(sum(cash_loan_repayments[1]) FILTER (WHERE NOT stock_known), 0) AS repaid,
        array_agg((cash_days, cash_supplier_payments, cash_loan_draws, cash_loan_repayments))
            FILTER (WHERE stock_known) AS dated_lots
    FROM paycycle.result_order
    WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published')
    GROUP BY supplier_id, currency
)
SELECT
    supplier_id,
    supplier_name,
    week_start,
    currency,
    round(account.paid + week.paid, decimals) AS supplier_payments,
    round(account.drawn + week.drawn, decimals) AS loan_draws,
    round(account.repaid + week.repaid, decimals) AS loan_repayments
FROM account
CROSS JOIN LATERAL (
    SELECT day - (day - first_week) % 7 AS week_start,
        sum(paid) AS paid, sum(drawn) AS drawn, sum(repaid) AS repaid
    FROM (
        SELECT
            first_week + 7 * generate_series(0, 25) AS day,
            true AS is_shown, 0 AS paid, 0 AS drawn, 0 AS repaid
        UNION ALL
        SELECT unnest(days), false, unnest(paid), unnest(drawn), unnest(repaid)
        FROM unnest(dated_lots)
            AS dated (days date[], paid numeric[], drawn numeric[], repaid numeric[])
    ) AS movement
    GROUP BY 1
    -- A SKU that was replanned later may reach past the 26 weeks that all the others cover.
    HAVING bool_or(is_shown)
) AS week;

-- Gives a new table or view the grants of an older one of its kind, so that the nightly run and
-- the reports go on working after an upgrade.
CREATE PROCEDURE paycycle.grant_like(model regclass, VARIADIC relations regclass[])
LANGUAGE plpgsql AS $$
DECLARE
    statement text;
BEGIN
    FOR statement IN
        SELECT format(
            'GRANT %s ON %s TO %s', privilege_type, relation,
            CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END
        )
        FROM pg_class, aclexplode(relacl), unnest(relations) AS relation
        WHERE pg_class.oid = model
    LOOP
        EXECUTE statement;
    END LOOP;
END
$$;

CALL paycycle.grant_like(
    'paycycle_input.contracts',
    'paycycle_input.open_invoices', 'paycycle_input.cash_balances', 'paycycle_input.cash_forecast'
);
CALL paycycle.grant_like(
    'paycycle.result_payment',
    'paycycle.result_invoice_payment', 'paycycle.result_cash_day', 'paycycle.result_ledger'
);
CALL paycycle.grant_like(
    'paycycle.planned_payments',
    'paycycle.invoice_payments', 'paycycle.payment_runs', 'paycycle.cash_plan', 'paycycle.ledger_summary'
);

-- Takes pairs of a column's name and its meaning. Any other column that has no comment yet gets
-- that of an older view's column of the same name.
CREATE PROCEDURE paycycle.describe_columns(view regclass, VARIADIC pairs text[])
LANGUAGE plpgsql AS $$
DECLARE
    described record;
BEGIN
    FOR described IN
        SELECT attname, coalesce(pairs[array_position(pairs, attname::text) + 1], col_description(attrelid, attnum), (
            SELECT col_description(attrelid, attnum)
            FROM pg_attribute older JOIN pg_class ON pg_class.oid = older.attrelid
            WHERE older.attname = own.attname AND relkind = 'v' AND relnamespace = 'paycycle'::regnamespace
                AND col_description(attrelid, attnum) IS NOT NULL
            ORDER BY attrelid LIMIT 1
        )) AS meaning
        FROM pg_attribute own WHERE attrelid = view AND attnum > 0
    LOOP
        EXECUTE format('COMMENT ON COLUMN %s.%I IS %L', view, described.attname, described.meaning);
    END LOOP;
END
$$;

COMMENT ON VIEW paycycle.invoice_payments IS
    'A row per payment of an open invoice, and one for each invoice or credit note with no payment.';
CALL paycycle.describe_columns(
    'paycycle.invoice_payments',
    'invoice_id', 'The invoice or credit note in the ledger.',
    'instalment_no', 'The instalment of the invoice, from 1.',
    'payment_no', 'The place of this payment among those of its invoice, from 1.',
    'reference', 'The supplier''s own number for the invoice.',
    'action', 'What is done with the invoice, such as take_discount, pay_on_due_date, defer or on_hold.',
    'due_on', 'The due date of the invoice.',
    'pay_on', 'The day to send the money. Null if we pay nothing.',
    'open_amount', 'What is open on the invoice. The same on each of its payments: do not add up.',
    'credit_used', 'The part of the invoice that the supplier''s credit notes cover.',
    'principal', 'The part of the invoice that this pays, after credits and any discount.',
    'interest', 'Interest for the days late that the terms agree to.',
    'currency', 'The currency of the invoice, and of its payments.',
    'remittance', 'What to tell the supplier: the references, with discounts and credits.'
);

COMMENT ON VIEW paycycle.payment_runs IS 'A row per transfer: one day, supplier and currency.';
CALL paycycle.describe_columns(
    'paycycle.payment_runs',
    'pay_on', 'The day to send the money.',
    'currency', 'The currency of the transfer.',
    'amount', 'What to transfer.',
    'invoice_count', 'How many invoices the transfer pays.'
);

COMMENT ON VIEW paycycle.cash_plan IS 'A row per day of the horizon: the account under the plan.';
CALL paycycle.describe_columns(
    'paycycle.cash_plan',
    'day', 'The day.',
    'other_flows', 'The cash forecast, less direct debits and payments under way. Receipts are positive.',
    'supplier_payments', 'Paid on open invoices on this day.',
    'interest', 'Earned on the balance of the day before, or paid on it if negative.',
    'balance', 'At the end of the day, with the reserve. Null with no balance on file.',
    'credit_drawn', 'How far the balance is below the reserve.',
    'headroom', 'How much more could be paid before the credit limit is reached. Null with no limit.',
    'planned_order_payments', 'What orders that are not yet placed would pay on this day.',
    'balance_with_orders', 'The balance if the planned orders are paid too.',
    'reporting_currency', 'The currency of these amounts.'
);

COMMENT ON VIEW paycycle.ledger_summary IS 'One row: the payment plan in figures.';
CALL paycycle.describe_columns(
    'paycycle.ledger_summary',
    'invoice_count', 'How many rows of open_invoices are in the plan.',
    'open_amount', 'All that is open, less credit notes.',
    'held_amount', 'The part of it that is held.',
    'deferred_amount', 'The part that is made to wait for cash.',
    'unfunded_amount', 'The part of deferred_amount that waits until after the horizon.',
    'discounts_taken', 'The discounts that the plan earns.',
    'discounts_forgone', 'The discounts that could still be earned, and are passed up.',
    'gain', 'Discounts and interest gained over paying every invoice when due.',
    'gain_bound', 'No plan with as little overdue gains more than this.',
    'overdue', 'Deferred amounts times their days overdue times the weights of their priorities.',
    'overdue_bound', 'No plan has less overdue than this.',
    'peak_credit', 'The most credit drawn on any day of the horizon.',
    'credit_needed', 'How much more cash or credit it takes to defer nothing.',
    'binds_on', 'The day on which cash is shortest. Null if it is never short.',
    'shortage', 'The shortage of cash in words. Null if there is none.',
    'credit_limit', 'The limit that the plan keeps. Null for none.',
    'cash_reserve', 'The cash that the plan leaves untouched.',
    'reporting_currency', 'The currency of these amounts.',
    'extracted_on', 'The day on which the ledger was exported.',
    'balance_on', 'The day of the balance that the plan starts from.',
    'good_until', 'After this payment day, some of the plan''s invoices may be paid already.',
    'invoices_seen_on', 'The as-of date of the last plan whose ledger was not empty.'
);

CALL paycycle.describe_columns(
    'paycycle.current_problems',
    'severity', 'error (the contract or invoice got no advice) or warning.'
);
CALL paycycle.describe_columns(
    'paycycle.runs',
    'scope', 'full, partial for a run that replanned some SKUs, or ledger for the payments alone.'
);
