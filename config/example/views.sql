-- paycycle's inputs as views over erp.sql. Run with: paycycle run --input-schema paycycle_views
--
-- A view needs only the required columns, in any reasonable type, and optional tables may be left
-- out. Translate the ERP's habits here. Let bad rows through: paycycle reports them by name.

CREATE SCHEMA paycycle_views;

CREATE VIEW paycycle_views.financial_conditions AS
SELECT
    effective AS valid_from,
    home_currency AS reporting_currency,
    deposit_pct::numeric / 100 AS deposit_rate,
    credit_line_pct::numeric / 100 AS loan_rate
FROM erp.treasury;

CREATE VIEW paycycle_views.exchange_rates AS
SELECT code AS currency, quoted_at AS valid_from, 1 / nullif(units_per_home, 0) AS exchange_rate
FROM erp.fx;

CREATE VIEW paycycle_views.suppliers AS
SELECT vendor_no AS supplier_id, legal_name AS name FROM erp.vendor;

CREATE VIEW paycycle_views.credit_terms AS
SELECT
    code AS terms_id,
    due_days AS net_days,
    CASE WHEN from_month_end THEN 'end_of_month_then_days' END AS due_rule
FROM erp.pay_code;

CREATE VIEW paycycle_views.credit_discounts AS
SELECT code AS terms_id, cash_days AS within_days, cash_pct / 100 AS discount_share
FROM erp.pay_code;

CREATE VIEW paycycle_views.items AS
SELECT
    material_no AS sku,
    description AS name,
    list_price AS selling_price,
    0.2 AS holding_rate,
    free_stock AS on_hand
FROM erp.material;

CREATE VIEW paycycle_views.contracts AS
SELECT
    id AS contract_id,
    material_no AS sku,
    vendor_no AS supplier_id,
    pay_code AS terms_id,
    price / nullif(price_per, 0) AS unit_cost,
    45 AS order_cost,
    currency,
    starts AS valid_from,
    ends AS valid_to,
    nullif(max_lot, 0) AS max_order_qty,
    planned_days AS lead_time_days
FROM erp.agreement
LEFT JOIN erp.vendor USING (vendor_no)
WHERE blocked IS NOT TRUE;

-- One row per movement will do: rows of a day add up, and returns net off.
CREATE VIEW paycycle_views.demand_history AS
SELECT material_no AS sku, posted_at AS day, -units AS quantity
FROM erp.movement
WHERE kind IN ('sale', 'return');

-- The ERP books what we owe as negative. The view is live, so it needs no extracted_on.
CREATE VIEW paycycle_views.open_invoices AS
SELECT
    document_no AS invoice_id,
    vendor_no AS supplier_id,
    their_no AS reference,
    -(booked - cleared) AS open_amount,
    -booked AS invoice_amount,
    currency,
    dated AS invoice_on,
    pay_code AS terms_id,
    block_code IS NOT NULL AS on_hold
FROM erp.payable
LEFT JOIN erp.vendor USING (vendor_no)
WHERE booked <> cleared;
