-- Orders that are on their way, items that end, and what a reader needs to weigh the advice.

ALTER TABLE paycycle_input.items
    ADD COLUMN discontinued_on date,
    ADD COLUMN successor_sku text;

CREATE TABLE paycycle_input.open_orders (
    sku text,
    quantity numeric,
    expected_on date,
    order_id text
);

CALL paycycle.grant_like('paycycle_input.contracts', 'paycycle_input.open_orders');

-- Finds rows whose SKU differs from an item's only in case, spaces or leading zeros. The job's
-- query spells the expression the same way. It is empty where SKUs are written in capitals.
CREATE INDEX demand_history_folded_idx ON paycycle_input.demand_history
    (ltrim(upper(btrim(sku COLLATE "C", E' \t\r\n')), '0'), sku)
    WHERE sku COLLATE "C" <> ltrim(upper(btrim(sku COLLATE "C", E' \t\r\n')), '0');

ALTER TABLE paycycle.result_recommendation ADD COLUMN lead_time_demand_high numeric;
ALTER TABLE paycycle.result_history ADD COLUMN lead_time_demand_high numeric;

ALTER TABLE paycycle.result_order
    ADD COLUMN saving_on_assumed_payment numeric,
    ADD COLUMN saving_on_assumed_quantity numeric;

ALTER TABLE paycycle.result_problem ADD COLUMN amount_at_stake numeric;

CREATE OR REPLACE VIEW paycycle.current_recommendations AS
SELECT
    run_id, as_of, contract_id, sku, item_name, supplier_id, supplier_name, demand_model,
    valuation, annual_demand, stock_sensitivity, order_quantity, order_interval_days,
    limited_by, lead_time_demand, safety_stock, reorder_point, payment_policy, loan_amount,
    currency, annual_cost, annual_profit, baseline_annual_cost, annual_saving,
    saving_from_payment, saving_from_quantity, reporting_currency, chosen, explanation,
    baseline_order_quantity, late_gain, buyer_annual_cost, demand_evidence, history_days,
    lead_time_demand_high
FROM paycycle.result_recommendation
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');

CREATE OR REPLACE VIEW paycycle.recommendation_history AS
SELECT * FROM paycycle.current_recommendations
UNION ALL
SELECT
    run_id, as_of, contract_id, sku, item_name, supplier_id, supplier_name, demand_model,
    valuation, annual_demand, stock_sensitivity, order_quantity, order_interval_days,
    limited_by, lead_time_demand, safety_stock, reorder_point, payment_policy, loan_amount,
    currency, annual_cost, annual_profit, baseline_annual_cost, annual_saving,
    saving_from_payment, saving_from_quantity, reporting_currency, chosen, explanation,
    baseline_order_quantity, late_gain, buyer_annual_cost, demand_evidence, history_days,
    lead_time_demand_high
FROM paycycle.result_history;

CREATE OR REPLACE VIEW paycycle.planned_orders AS
SELECT
    run_id, as_of, contract_id, sku, item_name, supplier_id, supplier_name, structure, lot_no,
    lot_quantity, arrival_days, payment_policy, stock_known, order_on, invoice_on, due_on,
    invoice_amount, currency, annual_cost, buyer_annual_cost, annual_saving,
    saving_from_payment,
    annual_saving - saving_from_payment AS saving_from_quantity,
    annual_spend, annual_discounts, annual_interest, average_stock_value, average_payables,
    working_capital_released, reporting_currency, plan_reorder_point, plan_safety_stock,
    plan_stockout_risk, plan_saving_over_single, saving_on_assumed_payment,
    saving_on_assumed_quantity
FROM paycycle.result_order
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');

CREATE OR REPLACE VIEW paycycle.current_problems AS
SELECT
    run_id, severity, code, contract_id, nullif(sku, '') AS sku, item_name, supplier_id,
    supplier_name, message, invoice_id, instalment_no, amount_at_stake
FROM paycycle.result_problem
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');

CALL paycycle.describe_columns(
    'paycycle.current_recommendations',
    'lead_time_demand_high', 'The sales in the coming lead time that are not exceeded, at the service level.'
);
CALL paycycle.describe_columns('paycycle.recommendation_history', VARIADIC '{}'::text[]);
CALL paycycle.describe_columns(
    'paycycle.planned_orders',
    'saving_on_assumed_payment', 'The part of annual_saving that assumes that no discount is taken today.',
    'saving_on_assumed_quantity', 'The part of annual_saving that assumes that the textbook lot is ordered today.'
);
CALL paycycle.describe_columns(
    'paycycle.current_problems',
    'amount_at_stake', 'The yearly purchases of the SKU, or the open amount of the invoice, in the reporting currency.'
);
