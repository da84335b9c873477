-- What a company knows of its coming sales and of its suppliers, and what an order is for.

ALTER TABLE paycycle_input.contracts ADD COLUMN lead_time_sd_days numeric;

ALTER TABLE paycycle_input.items ADD COLUMN buy_to_order boolean;

CREATE TABLE paycycle_input.demand_plan (
    sku text,
    day date,
    quantity numeric,
    period_days integer,
    kind text,
    label text
);
ALTER TABLE paycycle_input.demand_plan REPLICA IDENTITY FULL;
CALL paycycle.grant_like('paycycle_input.contracts', 'paycycle_input.demand_plan');

CALL paycycle.describe_columns(
    'paycycle.planned_orders',
    'structure', 'It is "single" for one supplier, "simultaneous" for lots that arrive together, or "sequential" for lots that arrive one after another. A "bridge" is bought once from a faster source, and its yearly figures are 0.'
);

ALTER TABLE paycycle_input.contracts ADD COLUMN supplier_sku text;

ALTER TABLE paycycle.result_order_line
    ADD COLUMN safety_stock_amount numeric,
    ADD COLUMN supplier_sku text,
    ADD COLUMN terms text;

CREATE OR REPLACE VIEW paycycle.purchase_order_lines AS
SELECT
    supplier_id, supplier_name, order_on, contract_id, sku, item_name, quantity, unit_cost, amount,
    currency, arrives_on, reason, run_id, on_hand, on_order, sold_last_year, cover_days, review,
    safety_stock_amount, supplier_sku, terms
FROM paycycle.result_order_line
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');

CALL paycycle.describe_columns(
    'paycycle.purchase_order_lines',
    'safety_stock_amount', 'The part of amount that builds safety stock. The rest replaces sales. In the row''s currency.',
    'supplier_sku', 'The supplier''s code for the item.',
    'terms', 'The payment terms for this quantity, in words.'
);

CREATE OR REPLACE VIEW paycycle.purchase_orders AS
SELECT
    supplier_id,
    max(supplier_name) AS supplier_name,
    order_on,
    currency,
    count(*) AS line_count,
    sum(amount) AS amount,
    sum(freight) AS freight,
    round(sum((amount + freight) * exchange_rate), 2) AS reporting_amount,
    coalesce(
        max(order_explanation),
        'This supplier has no order cycle, so each line is ordered when its stock calls for it.'
    ) || CASE WHEN sum(safety_stock_amount) > 0 THEN format(
        ' Of its goods, %s %s builds safety stock, and %s %s replaces sales.',
        to_char(sum(safety_stock_amount), rtrim('FM999,999,999,999,999,990.' || repeat('0', scale(sum(amount))), '.')), currency,
        to_char(sum(amount - safety_stock_amount), rtrim('FM999,999,999,999,999,990.' || repeat('0', scale(sum(amount))), '.')), currency
    ) WHEN sum(safety_stock_amount) = 0 THEN ' It all replaces sales, and builds no safety stock.' ELSE '' END AS explanation,
    sum(safety_stock_amount) AS safety_stock_amount
FROM paycycle.result_order_line
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published')
GROUP BY supplier_id, order_on, currency;

CALL paycycle.describe_columns(
    'paycycle.purchase_orders',
    'safety_stock_amount', 'The part of amount that builds safety stock. The rest replaces sales. In the row''s currency.'
);

ALTER TABLE paycycle.result_order ADD COLUMN stock_value_today numeric;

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
    saving_on_assumed_quantity, coalesce(line_quantity, lot_quantity) AS line_quantity,
    stock_value_today
FROM paycycle.result_order
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');

CALL paycycle.describe_columns(
    'paycycle.planned_orders',
    'stock_value_today', 'What is on hand on the as-of date, at the lot''s price. It is 0 on all lots but the first, and empty if the stock is not known. In the reporting currency.'
);
