-- The input tables. They have no constraints on purpose: the job checks every row itself, as it
-- must over a company's own views, and one bad row should cost one contract its advice, not stop
-- a whole feed from loading.

CREATE SCHEMA IF NOT EXISTS paycycle_input;

CREATE TABLE paycycle_input.financial_conditions (
    valid_from date,
    reporting_currency text,
    deposit_rate numeric,
    loan_rate numeric,
    cash_position text
);

CREATE TABLE paycycle_input.suppliers (
    supplier_id text,
    name text
);

CREATE TABLE paycycle_input.items (
    sku text,
    name text,
    selling_price numeric,
    holding_cost numeric,
    holding_rate numeric,
    collection_days numeric,
    shelf_life_days numeric,
    service_level numeric,
    shortage_cost numeric,
    item_order_cost numeric,
    on_hand numeric,
    on_order numeric,
    annual_demand numeric,
    stock_sensitivity numeric,
    daily_demand_sd numeric
);
CREATE INDEX ON paycycle_input.items (sku);

CREATE TABLE paycycle_input.credit_terms (
    terms_id text,
    net_days integer,
    due_rule text,
    extra_months integer,
    cutoff_day integer,
    due_day integer,
    max_days_late integer,
    late_fee numeric,
    partial_payments boolean,
    days_per_year integer
);

CREATE TABLE paycycle_input.credit_discounts (
    terms_id text,
    within_days integer,
    discount_share numeric
);

CREATE TABLE paycycle_input.credit_interest (
    terms_id text,
    days_late integer,
    annual_rate numeric
);

CREATE TABLE paycycle_input.contracts (
    contract_id text,
    sku text,
    supplier_id text,
    terms_id text,
    unit_cost numeric,
    order_cost numeric,
    currency text,
    valid_from date,
    valid_to date,
    min_order_qty numeric,
    max_order_qty numeric,
    pack_size numeric,
    lead_time_days numeric,
    production_per_day numeric,
    credit_min_qty numeric,
    current_order_qty numeric,
    current_takes_discount boolean,
    supplier_setup_cost numeric,
    supplier_holding_cost numeric
);
CREATE INDEX ON paycycle_input.contracts (contract_id);
CREATE INDEX ON paycycle_input.contracts (sku);

CREATE TABLE paycycle_input.price_breaks (
    contract_id text,
    min_qty numeric,
    unit_cost numeric
);
CREATE INDEX ON paycycle_input.price_breaks (contract_id);

CREATE TABLE paycycle_input.demand_history (
    sku text,
    day date,
    quantity numeric,
    period_days integer,
    on_hand numeric,
    out_of_stock_days numeric
);
CREATE INDEX ON paycycle_input.demand_history (sku);

-- Finds the end of the feed without reading it. The job's query spells the expression the same way.
CREATE INDEX demand_history_end_idx ON paycycle_input.demand_history
    ((day + CASE WHEN period_days BETWEEN 1 AND 366 THEN period_days ELSE 1 END));

CREATE TABLE paycycle_input.exchange_rates (
    currency text,
    valid_from date,
    exchange_rate numeric
);

CREATE TABLE paycycle_input.holidays (
    day date
);
