-- The public views. Users build on them, so later migrations only append columns.
--
-- Unpublished rows are left out with NOT IN, which Postgres always runs as one hashed look-up.
-- A join to the run table could be planned, on stale statistics, as a scan for every run.

CREATE VIEW paycycle.current_recommendations AS
SELECT
    run_id, as_of, contract_id, sku, item_name, supplier_id, supplier_name, demand_model,
    valuation, annual_demand, stock_sensitivity, order_quantity, order_interval_days,
    limited_by, lead_time_demand, safety_stock, reorder_point, payment_policy, loan_amount,
    currency, annual_cost, annual_profit, baseline_annual_cost, annual_saving,
    saving_from_payment, saving_from_quantity, reporting_currency, chosen, explanation,
    baseline_order_quantity, late_gain, buyer_annual_cost, demand_evidence, history_days
FROM paycycle.result_recommendation
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');

CREATE VIEW paycycle.recommendation_history AS
SELECT * FROM paycycle.current_recommendations
UNION ALL
SELECT
    run_id, as_of, contract_id, sku, item_name, supplier_id, supplier_name, demand_model,
    valuation, annual_demand, stock_sensitivity, order_quantity, order_interval_days,
    limited_by, lead_time_demand, safety_stock, reorder_point, payment_policy, loan_amount,
    currency, annual_cost, annual_profit, baseline_annual_cost, annual_saving,
    saving_from_payment, saving_from_quantity, reporting_currency, chosen, explanation,
    baseline_order_quantity, late_gain, buyer_annual_cost, demand_evidence, history_days
FROM paycycle.result_history;

CREATE VIEW paycycle.planned_orders AS
SELECT
    run_id, as_of, contract_id, sku, item_name, supplier_id, supplier_name, structure, lot_no,
    lot_quantity, arrival_days, payment_policy, stock_known, order_on, invoice_on, due_on,
    invoice_amount, currency, annual_cost, buyer_annual_cost, annual_saving,
    saving_from_payment,
    annual_saving - saving_from_payment AS saving_from_quantity,
    annual_spend, annual_discounts, annual_interest, average_stock_value, average_payables,
    working_capital_released, reporting_currency, plan_reorder_point, plan_safety_stock,
    plan_stockout_risk, plan_saving_over_single
FROM paycycle.result_order
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');

CREATE VIEW paycycle.planned_payments AS
SELECT
    run_id, contract_id, sku, item_name, supplier_id, supplier_name, payment_no, pay_on, kind,
    principal, discount, interest, fee,
    principal + interest + fee AS amount,
    CASE kind WHEN 'loan_draw' THEN 1 ELSE -1 END * (principal + interest + fee) AS cash_flow,
    currency
FROM paycycle.result_payment
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');

CREATE VIEW paycycle.planned_cash_flow AS
-- One row per supplier and currency. Its dated lots are added up on their own, since sorting every
-- week of every lot at once would spill to disk.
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
        array_agg((cash_weeks, cash_supplier_payments, cash_loan_draws, cash_loan_repayments))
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
    SELECT week_start, sum(paid) AS paid, sum(drawn) AS drawn, sum(repaid) AS repaid
    FROM (
        SELECT
            first_week + 7 * generate_series(0, 25) AS week_start,
            true AS is_shown, 0 AS paid, 0 AS drawn, 0 AS repaid
        UNION ALL
        SELECT unnest(weeks), false, unnest(paid), unnest(drawn), unnest(repaid)
        FROM unnest(dated_lots)
            AS dated (weeks date[], paid numeric[], drawn numeric[], repaid numeric[])
    ) AS movement
    GROUP BY week_start
    -- A SKU that was replanned later may reach past the 26 weeks that all the others cover.
    HAVING bool_or(is_shown)
) AS week;

CREATE VIEW paycycle.supplier_summary AS
SELECT
    supplier_id,
    max(supplier_name) AS supplier_name,
    count(DISTINCT sku COLLATE "C") AS sku_count,
    sum(annual_spend) AS annual_spend,
    sum(annual_saving) AS annual_saving,
    sum(saving_from_payment) AS saving_from_payment,
    sum(saving_from_quantity) AS saving_from_quantity,
    sum(annual_discounts) AS annual_discounts,
    sum(annual_interest) AS annual_interest,
    round(365 * sum(average_payables) / nullif(sum(annual_spend), 0), 1) AS days_payable,
    sum(average_stock_value) AS average_stock_value,
    sum(average_payables) AS average_payables,
    sum(working_capital_released) AS working_capital_released,
    reporting_currency
FROM paycycle.planned_orders
GROUP BY supplier_id, reporting_currency;

CREATE VIEW paycycle.current_problems AS
SELECT
    run_id, severity, code, contract_id, nullif(sku, '') AS sku, item_name, supplier_id,
    supplier_name, message
FROM paycycle.result_problem
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');

CREATE VIEW paycycle.recommendation_changes AS
SELECT
    run_id, as_of, contract_id, sku, item_name, supplier_id, supplier_name, old_order_quantity,
    new_order_quantity, old_payment_policy, new_payment_policy, reason
FROM paycycle.result_change
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');

CREATE VIEW paycycle.runs AS
SELECT
    run_id,
    status,
    CASE WHEN selection IS NULL THEN 'full' ELSE 'partial' END AS scope,
    as_of, started_at, finished_at, recommendation_count, error_count, warning_count, settings,
    version, error, selection, run_key, shard_count,
    (SELECT nullif(count(*), 0) FROM paycycle.run_shard WHERE run_id = run.run_id) AS shards_done
FROM paycycle.run;

COMMENT ON VIEW paycycle.current_recommendations IS
    'A row per contract: what to do if it were the only source of its SKU. Not for adding up.';
COMMENT ON VIEW paycycle.recommendation_history IS
    'A row per run and contract, for the runs that are kept.';
COMMENT ON VIEW paycycle.planned_orders IS
    'A row per lot of each SKU''s next order. Annual figures are the lot''s share.';
COMMENT ON VIEW paycycle.planned_payments IS
    'A row per payment for a planned lot. These are not invoices in the ledger.';
COMMENT ON VIEW paycycle.planned_cash_flow IS
    'A row per supplier, week and currency: 26 weeks, with repeat orders.';
COMMENT ON VIEW paycycle.supplier_summary IS
    'A row per supplier: the totals of planned_orders.';
COMMENT ON VIEW paycycle.current_problems IS
    'A row per finding in the inputs.';
COMMENT ON VIEW paycycle.recommendation_changes IS
    'A row per contract whose advice really changed when it was last planned.';
COMMENT ON VIEW paycycle.runs IS
    'A row per run.';

-- A column means the same in every view that has it, so each is described once.
DO $$
DECLARE
    described record;
BEGIN
    FOR described IN
        SELECT attrelid::regclass AS view, attname, meaning
        FROM pg_attribute
        JOIN pg_class ON pg_class.oid = attrelid
        JOIN (VALUES
            ('run_id', 'The run that produced this row. See runs.'),
            ('as_of', 'The date that the run planned for.'),
            ('contract_id', 'The contract: one SKU from one supplier.'),
            ('sku', 'The item.'),
            ('item_name', 'The name of the item.'),
            ('supplier_id', 'The supplier.'),
            ('supplier_name', 'The name of the supplier.'),
            ('demand_model', 'constant, stock_dependent, stochastic, or none where there is no net demand.'),
            ('valuation', 'How costs were valued: present_value or average_cost.'),
            ('annual_demand', 'Mean yearly sales under the advice, in units.'),
            ('stock_sensitivity', 'Extra yearly sales for each unit in stock.'),
            ('order_quantity', 'How much to order at a time. 0 where there is no demand.'),
            ('order_interval_days', 'The mean number of days between orders.'),
            ('limited_by', 'The bound that sets the quantity, such as min_order_qty. Null if none does.'),
            ('lead_time_demand', 'Expected sales during the coming lead time.'),
            ('safety_stock', 'The reorder point less the lead-time demand.'),
            ('reorder_point', 'Order when stock on hand and on order falls to this.'),
            ('payment_policy', 'take_discount, settle_continuously, pay_late, refinance or pay_on_due_date.'),
            ('loan_amount', 'The bank loan for a typical order, in currency.'),
            ('currency', 'The currency of the contract, and of its invoices, loans and payments.'),
            ('annual_cost', 'Purchases, ordering, holding and financing a year, in reporting_currency.'),
            ('annual_profit', 'Yearly sales revenue less annual_cost.'),
            ('baseline_annual_cost', 'annual_cost at the baseline quantity, paid as it is today.'),
            ('annual_saving', 'The modelled gain in yearly profit over the baseline, in reporting_currency.'),
            ('saving_from_payment', 'The part of annual_saving that paying differently brings.'),
            ('saving_from_quantity', 'The part of annual_saving that ordering differently brings.'),
            ('reporting_currency', 'The currency of the annual and average figures.'),
            ('chosen', 'Whether this contract has a lot in the planned order for its SKU.'),
            ('explanation', 'The advice and its reason, in words.'),
            ('baseline_order_quantity', 'current_order_qty, or else the classic economic order quantity.'),
            ('late_gain', 'What paying after the due date gains a year over paying on time. Null if on time.'),
            ('buyer_annual_cost', 'annual_cost without the suppliers'' own costs, which the joint view includes.'),
            ('demand_evidence', 'What the demand model rests on, in words.'),
            ('history_days', 'How many days of history the fit had. Null if demand is stated or has no history.'),
            ('structure', 'single, simultaneous (lots arrive together) or sequential (one after another).'),
            ('lot_no', 'The place of this lot in its order, from 1.'),
            ('lot_quantity', 'How much to order from this supplier.'),
            ('arrival_days', 'Days from the order until this lot is to arrive.'),
            ('stock_known', 'False if the item has no on_hand: order_on is then just the as-of date.'),
            ('order_on', 'When to place the order.'),
            ('invoice_on', 'When the lot arrives and is invoiced.'),
            ('due_on', 'The final due date of the invoice.'),
            ('invoice_amount', 'The invoice before any discount, in currency.'),
            ('annual_spend', 'Yearly purchases before cash discounts, in reporting_currency.'),
            ('annual_discounts', 'Cash discounts taken a year, in reporting_currency.'),
            ('annual_interest', 'Interest and late fees paid a year to suppliers and bank, in reporting_currency.'),
            ('average_stock_value', 'The mean stock at cost, with safety stock, in reporting_currency.'),
            ('average_payables', 'The mean amount owed to the supplier, in reporting_currency.'),
            ('working_capital_released', 'How far stock less payables lies below the baseline''s. May be negative.'),
            ('plan_reorder_point', 'The reorder point of the SKU. The same on each lot: do not add up.'),
            ('plan_safety_stock', 'The safety stock of the SKU. The same on each lot: do not add up.'),
            ('plan_stockout_risk', 'The highest chance of running out before any one arrival.'),
            ('plan_saving_over_single', 'The yearly gain over the best single source. The same on each lot.'),
            ('payment_no', 'The place of this payment in its lot''s schedule, from 1.'),
            ('pay_on', 'The day to pay, or to draw the loan.'),
            ('kind', 'supplier_payment, loan_draw or loan_repayment.'),
            ('principal', 'The part of the invoice or the loan that this settles, after any discount.'),
            ('discount', 'The cash discount taken.'),
            ('interest', 'Simple interest on what was owed since the payment before.'),
            ('fee', 'The late fee.'),
            ('amount', 'principal + interest + fee.'),
            ('cash_flow', 'The amount: positive for a loan draw, otherwise negative.'),
            ('week_start', 'The Monday of the week.'),
            ('supplier_payments', 'Paid to the supplier in this week, with interest and fees.'),
            ('loan_draws', 'Drawn from the bank in this week.'),
            ('loan_repayments', 'Repaid to the bank in this week, with interest.'),
            ('severity', 'error (the contract got no advice) or warning.'),
            ('code', 'The kind of finding, for filtering.'),
            ('message', 'The record, what is wrong with it, and the remedy.'),
            ('sku_count', 'How many SKUs have a planned lot from this supplier.'),
            ('days_payable', 'The mean days from invoice to payment, weighted by spend.'),
            ('old_order_quantity', 'The quantity before. Null if the contract had no advice.'),
            ('new_order_quantity', 'The quantity now. Null if the contract has no advice.'),
            ('old_payment_policy', 'The payment policy before.'),
            ('new_payment_policy', 'The payment policy now.'),
            ('reason', 'What changed, and why.'),
            ('status', 'running, published or failed.'),
            ('scope', 'full, or partial for a run that replanned some SKUs.'),
            ('started_at', 'When the run started.'),
            ('finished_at', 'When the run was published or found to have failed.'),
            ('recommendation_count', 'How many contracts got advice.'),
            ('error_count', 'How many errors the run found.'),
            ('warning_count', 'How many warnings the run gave.'),
            ('settings', 'The settings that the run used.'),
            ('version', 'The version of paycycle that ran.'),
            ('error', 'Why the run failed.'),
            ('selection', 'The suppliers, SKUs and contracts that a partial run was asked for.'),
            ('run_key', 'The key that the shards of a sharded run share.'),
            ('shard_count', 'How many shards the run has.'),
            ('shards_done', 'How many of them are in.')
        ) AS glossary (name, meaning) ON name = attname
        WHERE relkind = 'v' AND relnamespace = 'paycycle'::regnamespace
    LOOP
        EXECUTE format(
            'COMMENT ON COLUMN %s.%I IS %L', described.view, described.attname, described.meaning
        );
    END LOOP;
END
$$;
