-- Orders that fit the credit limit, or a budget.
--
-- A SKU's own rows stay as they were proposed. The run that plans the account writes what it changes
-- beside them, in the transaction that publishes it, and the views lay the one over the other.

CREATE TABLE paycycle.result_proposal (
    run_id bigint NOT NULL,
    sku text NOT NULL,
    version integer NOT NULL,
    -- MessagePack. It is empty if there is no line to cut.
    proposal bytea NOT NULL
);
ALTER TABLE paycycle.result_proposal ALTER COLUMN proposal SET STORAGE EXTERNAL;

CREATE TABLE paycycle.result_cut (
    run_id bigint NOT NULL,
    sku text NOT NULL,
    item_name text,
    supplier_id text NOT NULL,
    supplier_name text,
    wanted_amount numeric NOT NULL,
    amount numeric NOT NULL,
    cash_freed numeric NOT NULL,
    units_at_risk numeric NOT NULL,
    loss numeric NOT NULL,
    reporting_currency text NOT NULL,
    explanation text NOT NULL
);

CREATE TABLE paycycle.result_funded_lot (
    run_id bigint NOT NULL,
    contract_id text NOT NULL,
    sku text NOT NULL,
    supplier_id text NOT NULL,
    currency text NOT NULL,
    -- Of its first line. They are null if that is as proposed.
    funded_order_on date,
    funded_invoice_on date,
    funded_due_on date,
    funded_quantity numeric,
    funded_amount numeric,
    -- What it moves, less what the proposed lines did.
    cash_days date[] NOT NULL,
    cash_supplier_payments numeric[] NOT NULL,
    cash_loan_draws numeric[] NOT NULL,
    cash_loan_repayments numeric[] NOT NULL
);

-- A quantity of 0 takes a proposed line away.
CREATE TABLE paycycle.result_funded_line (LIKE paycycle.result_order_line);
ALTER TABLE paycycle.result_funded_line DROP COLUMN cash_days, DROP COLUMN cash_supplier_payments;

CREATE TABLE paycycle.result_funded_payment (LIKE paycycle.result_payment);

CREATE INDEX ON paycycle.result_proposal (sku);
ALTER TABLE paycycle.result_proposal REPLICA IDENTITY FULL;
CALL paycycle.grant_like('paycycle.result_payment', 'paycycle.result_proposal');
CREATE INDEX ON paycycle.result_cut (sku);
ALTER TABLE paycycle.result_cut REPLICA IDENTITY FULL;
CALL paycycle.grant_like('paycycle.result_payment', 'paycycle.result_cut');
CREATE INDEX ON paycycle.result_funded_lot (sku);
ALTER TABLE paycycle.result_funded_lot REPLICA IDENTITY FULL;
CALL paycycle.grant_like('paycycle.result_payment', 'paycycle.result_funded_lot');
CREATE INDEX ON paycycle.result_funded_line (sku);
ALTER TABLE paycycle.result_funded_line REPLICA IDENTITY FULL;
CALL paycycle.grant_like('paycycle.result_payment', 'paycycle.result_funded_line');
CREATE INDEX ON paycycle.result_funded_payment (sku);
ALTER TABLE paycycle.result_funded_payment REPLICA IDENTITY FULL;
CALL paycycle.grant_like('paycycle.result_payment', 'paycycle.result_funded_payment');

CREATE VIEW paycycle.order_cuts AS
SELECT
    run_id, sku, item_name, supplier_id, supplier_name, wanted_amount, amount, cash_freed, units_at_risk, loss,
    reporting_currency, explanation
FROM paycycle.result_cut
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');
CALL paycycle.grant_like('paycycle.planned_payments', 'paycycle.order_cuts');

COMMENT ON VIEW paycycle.order_cuts IS 'A row per SKU whose lines were changed to fit the credit limit or the budget.';
CALL paycycle.describe_columns(
    'paycycle.order_cuts',
    'wanted_amount', 'What it would order within the cash horizon, with cash no object. Under a budget alone, that is within the week. In the reporting currency.',
    'amount', 'What it orders in the same days. In the reporting currency.',
    'cash_freed', 'What that frees on the day that the explanation names, or of the budget. In the reporting currency.',
    'units_at_risk', 'The further units that customers are expected to find missing.',
    'loss', 'What the change costs in orders, prices, freight, discounts and shortages, less the holding cost and interest that it saves. In the reporting currency.',
    'explanation', 'What is changed, what that frees and what it costs, in words.'
);

CREATE OR REPLACE VIEW paycycle.purchase_order_lines AS
SELECT
    supplier_id, supplier_name, order_on, contract_id, sku, item_name, quantity, unit_cost, amount,
    currency, arrives_on, reason, run_id, on_hand, on_order, sold_last_year, cover_days, review,
    safety_stock_amount, supplier_sku, terms
FROM (
    SELECT
        run_id, contract_id, sku, item_name, supplier_id, supplier_name, order_on, arrives_on, quantity, unit_cost,
        amount, currency, exchange_rate, reason, freight, order_explanation, on_hand, on_order, sold_last_year,
        cover_days, review, safety_stock_amount, supplier_sku, terms, false AS is_changed
    FROM paycycle.result_order_line AS wanted
    WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published')
        AND NOT EXISTS (
            SELECT FROM paycycle.result_funded_line
            WHERE sku = wanted.sku AND contract_id = wanted.contract_id AND order_on = wanted.order_on
        )
    UNION ALL
    SELECT
        run_id, contract_id, sku, item_name, supplier_id, supplier_name, order_on, arrives_on, quantity, unit_cost,
        amount, currency, exchange_rate, reason, freight, order_explanation, on_hand, on_order, sold_last_year,
        cover_days, review, safety_stock_amount, supplier_sku, terms, true
    FROM paycycle.result_funded_line
) AS line
WHERE quantity > 0;

CREATE OR REPLACE VIEW paycycle.purchase_orders AS
SELECT
    supplier_id,
    max(supplier_name) AS supplier_name,
    order_on,
    currency,
    count(*) FILTER (WHERE quantity > 0) AS line_count,
    sum(amount) AS amount,
    sum(freight) AS freight,
    round(sum((amount + freight) * exchange_rate), 2) AS reporting_amount,
    coalesce(
        max(order_explanation) FILTER (WHERE is_changed),
        max(order_explanation),
        'This supplier has no order cycle, so each line is ordered when its stock calls for it.'
    ) || CASE WHEN sum(safety_stock_amount) > 0 THEN format(
        ' Of its goods, %s %s builds safety stock, and %s %s replaces sales.',
        to_char(sum(safety_stock_amount), rtrim('FM999,999,999,999,999,990.' || repeat('0', scale(sum(amount))), '.')), currency,
        to_char(sum(amount - safety_stock_amount), rtrim('FM999,999,999,999,999,990.' || repeat('0', scale(sum(amount))), '.')), currency
    ) WHEN sum(safety_stock_amount) = 0 THEN ' It all replaces sales, and builds no safety stock.' ELSE '' END AS explanation,
    sum(safety_stock_amount) AS safety_stock_amount
FROM (
    SELECT
        run_id, contract_id, sku, item_name, supplier_id, supplier_name, order_on, arrives_on, quantity, unit_cost,
        amount, currency, exchange_rate, reason, freight, order_explanation, on_hand, on_order, sold_last_year,
        cover_days, review, safety_stock_amount, supplier_sku, terms, false AS is_changed
    FROM paycycle.result_order_line AS wanted
    WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published')
        AND NOT EXISTS (
            SELECT FROM paycycle.result_funded_line
            WHERE sku = wanted.sku AND contract_id = wanted.contract_id AND order_on = wanted.order_on
        )
    UNION ALL
    SELECT
        run_id, contract_id, sku, item_name, supplier_id, supplier_name, order_on, arrives_on, quantity, unit_cost,
        amount, currency, exchange_rate, reason, freight, order_explanation, on_hand, on_order, sold_last_year,
        cover_days, review, safety_stock_amount, supplier_sku, terms, true
    FROM paycycle.result_funded_line
) AS line
GROUP BY supplier_id, order_on, currency
HAVING max(quantity) > 0;

CREATE OR REPLACE VIEW paycycle.planned_orders AS
SELECT
    run_id, as_of, contract_id, sku, item_name, supplier_id, supplier_name, structure, lot_no,
    lot_quantity, arrival_days, payment_policy, stock_known,
    coalesce(funded_order_on, order_on) AS order_on,
    coalesce(funded_invoice_on, invoice_on) AS invoice_on,
    coalesce(funded_due_on, due_on) AS due_on,
    coalesce(funded_amount, invoice_amount) AS invoice_amount,
    currency, annual_cost, buyer_annual_cost, annual_saving,
    saving_from_payment,
    annual_saving - saving_from_payment AS saving_from_quantity,
    annual_spend, annual_discounts, annual_interest, average_stock_value, average_payables,
    working_capital_released, reporting_currency, plan_reorder_point, plan_safety_stock,
    plan_stockout_risk, plan_saving_over_single, saving_on_assumed_payment,
    saving_on_assumed_quantity, coalesce(funded_quantity, line_quantity, lot_quantity) AS line_quantity,
    stock_value_today
FROM paycycle.result_order
LEFT JOIN (
    SELECT sku, contract_id, funded_order_on, funded_invoice_on, funded_due_on, funded_amount, funded_quantity
    FROM paycycle.result_funded_lot
) AS funded USING (sku, contract_id)
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');

CREATE OR REPLACE VIEW paycycle.planned_payments AS
SELECT
    run_id, contract_id, sku, item_name, supplier_id, supplier_name, payment_no, pay_on, kind,
    principal, discount, interest, fee,
    principal + interest + fee AS amount,
    CASE kind WHEN 'loan_draw' THEN 1 ELSE -1 END * (principal + interest + fee) AS cash_flow,
    currency
FROM (
    SELECT
        run_id, contract_id, sku, item_name, supplier_id, supplier_name, payment_no, pay_on, kind,
        principal, discount, interest, fee, currency
    FROM paycycle.result_payment AS wanted
    WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published')
        AND NOT EXISTS (
            SELECT FROM paycycle.result_funded_lot
            WHERE sku = wanted.sku AND contract_id = wanted.contract_id AND funded_quantity IS NOT NULL
        )
    UNION ALL
    SELECT
        run_id, contract_id, sku, item_name, supplier_id, supplier_name, payment_no, pay_on, kind,
        principal, discount, interest, fee, currency
    FROM paycycle.result_funded_payment
) AS payment;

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
    FROM (
        SELECT
            supplier_id, currency, supplier_name, currency_decimals, as_of, stock_known,
            cash_days, cash_supplier_payments, cash_loan_draws, cash_loan_repayments
        FROM paycycle.result_order
        WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published')
        UNION ALL
        SELECT
            supplier_id, currency, NULL, NULL, NULL, true,
            cash_days, cash_supplier_payments, cash_loan_draws, cash_loan_repayments
        FROM paycycle.result_funded_lot
    ) AS lot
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

ALTER TABLE paycycle.result_cash_day
    ADD COLUMN lost_receipts numeric NOT NULL DEFAULT 0,
    ADD COLUMN balance_without_cuts numeric;

CREATE OR REPLACE VIEW paycycle.cash_plan AS
SELECT
    run_id, day, other_flows, supplier_payments, interest, balance, credit_drawn, headroom,
    planned_order_payments, balance_with_orders, reporting_currency, committed_payments,
    lost_receipts, balance_without_cuts
FROM paycycle.result_cash_day
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');

CALL paycycle.describe_columns(
    'paycycle.cash_plan',
    'lost_receipts', 'The receipts of the forecast that cuts in the orders take away. It is negative on a day on which such receipts come after all. In the reporting currency.',
    'balance_without_cuts', 'The balance if no order had been cut for the limit. It is empty if none was. In the reporting currency.'
);

ALTER TABLE paycycle.result_ledger
    ADD COLUMN order_cash_freed numeric NOT NULL DEFAULT 0,
    ADD COLUMN order_loss numeric NOT NULL DEFAULT 0,
    ADD COLUMN order_credit_needed numeric NOT NULL DEFAULT 0;

CREATE OR REPLACE VIEW paycycle.ledger_summary AS
SELECT
    run_id, as_of, invoice_count, open_amount, held_amount, deferred_amount, unfunded_amount,
    discounts_taken, discounts_forgone, gain, gain_bound, overdue, overdue_bound, peak_credit,
    credit_needed, binds_on, shortage, credit_limit, cash_reserve, reporting_currency,
    extracted_on, balance_on, good_until, invoices_seen_on, receipt_margin, margin_explanation,
    unchecked_order_amount, order_shortage, order_cash_freed, order_loss, order_credit_needed
FROM paycycle.result_ledger
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');

CALL paycycle.describe_columns(
    'paycycle.ledger_summary',
    'order_cash_freed', 'What the cuts in the orders free, on the day that would be furthest past the limit, or else of the budget. In the reporting currency.',
    'order_loss', 'What those cuts cost. In the reporting currency.',
    'order_credit_needed', 'The further cash or credit with which no order would be cut for the limit. In the reporting currency.'
);

CALL paycycle.describe_columns(
    'paycycle.open_order_actions',
    'supplier_id', 'The supplier of the item''s chosen contract, whichever contract the open order names.'
);
