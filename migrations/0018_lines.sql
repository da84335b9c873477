-- The next order of a SKU is its whole first line, which may hold more or less than one lot.

ALTER TABLE paycycle.result_order ADD COLUMN line_quantity numeric;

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
    saving_on_assumed_quantity, coalesce(line_quantity, lot_quantity) AS line_quantity
FROM paycycle.result_order
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');

CALL paycycle.describe_columns(
    'paycycle.planned_orders',
    'lot_quantity', 'The usual quantity of one order.',
    'line_quantity', 'The quantity to order on order_on, as in purchase_order_lines.',
    'invoice_amount', 'The price of line_quantity, before any cash discount. In the row''s currency.'
);

-- What a line rests on, and what to do about the orders that are placed.

ALTER TABLE paycycle_input.items ADD COLUMN max_stock numeric;

ALTER TABLE paycycle.result_order_line
    ADD COLUMN on_hand numeric,
    ADD COLUMN on_order numeric,
    ADD COLUMN sold_last_year numeric,
    ADD COLUMN cover_days numeric,
    ADD COLUMN review text;

CREATE OR REPLACE VIEW paycycle.purchase_order_lines AS
SELECT
    supplier_id, supplier_name, order_on, contract_id, sku, item_name, quantity, unit_cost, amount,
    currency, arrives_on, reason, run_id, on_hand, on_order, sold_last_year, cover_days, review
FROM paycycle.result_order_line
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');

CALL paycycle.describe_columns(
    'paycycle.purchase_order_lines',
    'on_hand', 'The units in stock on the as-of date.',
    'on_order', 'The units of the open orders that count as coming.',
    'sold_last_year', 'The units sold in the 365 days before the as-of date, less returns. It is empty if the demand is stated.',
    'cover_days', 'For how many days after this line arrives the stock will last, with all that is ordered by its day.',
    'review', 'Why a person should look at the line. It is empty if there is no reason.'
);

CREATE TABLE paycycle.result_open_order (
    run_id bigint NOT NULL,
    contract_id text NOT NULL,
    sku text NOT NULL,
    item_name text,
    supplier_id text NOT NULL,
    supplier_name text,
    order_id text,
    quantity numeric NOT NULL,
    amount numeric,
    currency text NOT NULL,
    expected_on date,
    action text NOT NULL,
    needed_on date,
    explanation text NOT NULL
);
CREATE INDEX ON paycycle.result_open_order (sku);
ALTER TABLE paycycle.result_open_order REPLICA IDENTITY FULL;

CREATE VIEW paycycle.open_order_actions AS
SELECT
    run_id, sku, item_name, supplier_id, supplier_name, order_id, quantity, amount, currency,
    expected_on, action, needed_on, explanation
FROM paycycle.result_open_order
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');

CALL paycycle.grant_like('paycycle.result_payment', 'paycycle.result_open_order');
CALL paycycle.grant_like('paycycle.planned_payments', 'paycycle.open_order_actions');

COMMENT ON VIEW paycycle.open_order_actions IS
    'A row per open order that a buyer should cancel, chase, expedite or put off.';
CALL paycycle.describe_columns(
    'paycycle.open_order_actions',
    'supplier_id', 'The supplier of the item''s chosen contract, since an open order names none.',
    'order_id', 'Your number for the order.',
    'quantity', 'The units that are still to come.',
    'amount', 'Their price under that contract. In the row''s currency.',
    'expected_on', 'The day on which you expect them.',
    'action', 'cancel, chase, expedite or put_off.',
    'needed_on', 'The day on which stock would fall below the safety stock without this order and any later one.',
    'explanation', 'What to do, and why.'
);
