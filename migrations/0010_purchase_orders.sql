-- One purchase order per supplier: its rules as inputs, and the orders with their lines as results.

ALTER TABLE paycycle_input.suppliers
    ADD COLUMN purchase_order_cost numeric,
    ADD COLUMN min_order_value numeric,
    ADD COLUMN freight_cost numeric,
    ADD COLUMN free_freight_value numeric,
    ADD COLUMN order_days text;

CREATE TABLE paycycle_input.supplier_closures (
    supplier_id text,
    first_day date,
    last_day date
);
ALTER TABLE paycycle_input.supplier_closures REPLICA IDENTITY FULL;
CALL paycycle.grant_like('paycycle_input.contracts', 'paycycle_input.supplier_closures');

-- Until a sharded run is published: the SKUs that share purchase orders, and the shard of each.
ALTER TABLE paycycle.run
    ADD COLUMN tied_skus text[],
    ADD COLUMN tied_shards integer[];

-- The first two are the supplier's, and null unless it has a cycle.
ALTER TABLE paycycle.result_order
    ADD COLUMN order_cycle_days numeric,
    ADD COLUMN supplier_orders_per_year numeric,
    ADD COLUMN orders_per_year numeric;
CREATE INDEX ON paycycle.result_order (supplier_id) WHERE order_cycle_days IS NOT NULL;

-- The SKUs of a supplier with a cycle are always replaced together, so one line of each order can
-- carry its freight and its explanation.
CREATE TABLE paycycle.result_order_line (
    run_id bigint NOT NULL,
    contract_id text NOT NULL,
    sku text NOT NULL,
    item_name text,
    supplier_id text NOT NULL,
    supplier_name text,
    order_on date NOT NULL,
    arrives_on date NOT NULL,
    quantity numeric NOT NULL,
    unit_cost numeric NOT NULL,
    amount numeric NOT NULL,
    currency text NOT NULL,
    exchange_rate numeric NOT NULL,
    reason text NOT NULL,
    freight numeric NOT NULL,
    order_explanation text
);
CREATE INDEX ON paycycle.result_order_line (sku);
ALTER TABLE paycycle.result_order_line REPLICA IDENTITY FULL;

CREATE VIEW paycycle.purchase_order_lines AS
SELECT
    supplier_id, supplier_name, order_on, contract_id, sku, item_name, quantity, unit_cost, amount,
    currency, arrives_on, reason, run_id
FROM paycycle.result_order_line
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');

CREATE VIEW paycycle.purchase_orders AS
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
    ) AS explanation
FROM paycycle.result_order_line
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published')
GROUP BY supplier_id, order_on, currency;

CREATE OR REPLACE VIEW paycycle.supplier_summary AS
SELECT
    supplier_id,
    max(supplier_name) AS supplier_name,
    count(DISTINCT sku COLLATE "C") AS sku_count,
    sum(annual_spend) AS annual_spend,
    sum(annual_saving) AS annual_saving,
    sum(saving_from_payment) AS saving_from_payment,
    sum(annual_saving - saving_from_payment) AS saving_from_quantity,
    sum(annual_discounts) AS annual_discounts,
    sum(annual_interest) AS annual_interest,
    round(365 * sum(average_payables) / nullif(sum(annual_spend), 0), 1) AS days_payable,
    sum(average_stock_value) AS average_stock_value,
    sum(average_payables) AS average_payables,
    sum(working_capital_released) AS working_capital_released,
    reporting_currency,
    max(order_cycle_days) AS order_cycle_days,
    -- With no cycle, lines that fall due on one day share an order.
    coalesce(
        max(supplier_orders_per_year),
        CASE WHEN count(orders_per_year) = count(*) THEN round((365 - 365 * exp(
            greatest(-50, sum(ln(greatest(1e-9, 1 - orders_per_year::float8 / 365))))
        ))::numeric, 4) END
    ) AS orders_per_year
FROM paycycle.result_order
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published')
GROUP BY supplier_id, reporting_currency;

CALL paycycle.grant_like('paycycle.result_payment', 'paycycle.result_order_line');
CALL paycycle.grant_like('paycycle.planned_orders', 'paycycle.purchase_orders', 'paycycle.purchase_order_lines');

COMMENT ON VIEW paycycle.purchase_orders IS
    'A row per supplier, day and currency: the orders to send within order_horizon_days.';
CALL paycycle.describe_columns(
    'paycycle.purchase_orders',
    'line_count', 'How many lines the order has.',
    'amount', 'The sum of its lines, without freight, in currency.',
    'freight', 'The freight that it pays, in currency.',
    'reporting_amount', 'amount and freight together, in the reporting currency.',
    'explanation', 'Why the order is as it is, in words.'
);
COMMENT ON VIEW paycycle.purchase_order_lines IS 'A row per line of a purchase order.';
CALL paycycle.describe_columns(
    'paycycle.purchase_order_lines',
    'quantity', 'The whole quantity to order on this day.',
    'unit_cost', 'The price of one unit at this quantity, on this day, in currency.',
    'amount', 'quantity times unit_cost, before any cash discount.',
    'arrives_on', 'When the line is to be delivered and invoiced.',
    'reason', 'Why the line is on this order.'
);
CALL paycycle.describe_columns(
    'paycycle.supplier_summary',
    'order_cycle_days', 'The mean days from one order day of its cycle to the next. Null if it has no cycle.',
    'orders_per_year', 'How many purchase orders it gets a year.'
);

-- For the discounts that are about to end.
ALTER TABLE paycycle.result_invoice_payment
    ADD COLUMN discount_until date,
    ADD COLUMN discount_on_offer numeric,
    ADD COLUMN reporting_discount_on_offer numeric;

CREATE OR REPLACE VIEW paycycle.invoice_payments AS
SELECT
    run_id, invoice_id, instalment_no, payment_no, supplier_id, supplier_name, reference, action,
    due_on, pay_on, open_amount, credit_used, discount, principal, interest, fee, amount, currency,
    explanation, remittance, discount_until, discount_on_offer, reporting_discount_on_offer
FROM paycycle.result_invoice_payment
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');

CALL paycycle.describe_columns(
    'paycycle.invoice_payments',
    'discount_until', 'The last day of the next cash discount that has not ended. Only on an invoice''s first row.',
    'discount_on_offer', 'That discount, in currency, whether the plan takes it or not.',
    'reporting_discount_on_offer', 'The same in the reporting currency.'
);
