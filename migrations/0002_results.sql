-- The tables behind the views. They are private to the job: read the views.
--
-- The result tables hold the current result, and the rows of a sharded run that is not yet whole.
-- A row counts once its run is published. A run replaces whole SKUs; findings that belong to no
-- SKU have the empty one. Names stand beside ids, so that a result stays as it was published and
-- no view needs a join. Every run rewrites these tables and a scan is quick, so they have
-- almost no indexes.

CREATE TABLE paycycle.run (
    run_id bigint PRIMARY KEY,
    status text NOT NULL DEFAULT 'running' CHECK (status IN ('running', 'published', 'failed')),
    as_of date NOT NULL,
    started_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    finished_at timestamptz,
    recommendation_count bigint,
    error_count bigint,
    warning_count bigint,
    settings jsonb NOT NULL,
    version text NOT NULL,
    error text,
    -- What a partial run was asked for, and the SKUs that it came to. Null for a full run.
    selection text,
    skus text[],
    run_key text UNIQUE,
    shard_count integer
);

CREATE TABLE paycycle.run_shard (
    run_id bigint NOT NULL,
    shard integer NOT NULL,
    tally jsonb NOT NULL,
    PRIMARY KEY (run_id, shard)
);

CREATE TABLE paycycle.result_recommendation (
    run_id bigint NOT NULL,
    as_of date NOT NULL,
    contract_id text NOT NULL,
    sku text NOT NULL,
    item_name text,
    supplier_id text NOT NULL,
    supplier_name text,
    demand_model text NOT NULL,
    valuation text NOT NULL,
    annual_demand numeric NOT NULL,
    stock_sensitivity numeric NOT NULL,
    order_quantity numeric NOT NULL,
    order_interval_days numeric,
    limited_by text,
    lead_time_demand numeric NOT NULL,
    safety_stock numeric NOT NULL,
    reorder_point numeric NOT NULL,
    payment_policy text,
    loan_amount numeric NOT NULL,
    currency text NOT NULL,
    annual_cost numeric NOT NULL,
    annual_profit numeric NOT NULL,
    baseline_annual_cost numeric NOT NULL,
    annual_saving numeric NOT NULL,
    saving_from_payment numeric NOT NULL,
    saving_from_quantity numeric NOT NULL,
    reporting_currency text NOT NULL,
    chosen boolean NOT NULL,
    explanation text NOT NULL,
    baseline_order_quantity numeric,
    late_gain numeric,
    buyer_annual_cost numeric NOT NULL,
    demand_evidence text NOT NULL,
    history_days integer,
    -- A hash of the agreed terms, which tells a change of contract from drift in the forecast.
    terms_hash bigint NOT NULL
);
CREATE INDEX ON paycycle.result_recommendation (sku);

-- Recommendations move here when they are replaced, so expiry cannot touch a current one.
CREATE TABLE paycycle.result_history (
    replaced_at timestamptz NOT NULL,
    LIKE paycycle.result_recommendation
);
CREATE INDEX ON paycycle.result_history USING brin (replaced_at, run_id)
    WITH (autosummarize = on);

CREATE TABLE paycycle.result_order (
    run_id bigint NOT NULL,
    as_of date NOT NULL,
    contract_id text NOT NULL,
    sku text NOT NULL,
    item_name text,
    supplier_id text NOT NULL,
    supplier_name text,
    structure text NOT NULL,
    lot_no integer NOT NULL,
    lot_quantity numeric NOT NULL,
    arrival_days numeric NOT NULL,
    payment_policy text NOT NULL,
    stock_known boolean NOT NULL,
    order_on date NOT NULL,
    invoice_on date NOT NULL,
    due_on date NOT NULL,
    invoice_amount numeric NOT NULL,
    currency text NOT NULL,
    annual_cost numeric NOT NULL,
    buyer_annual_cost numeric NOT NULL,
    annual_saving numeric NOT NULL,
    saving_from_payment numeric NOT NULL,
    annual_spend numeric NOT NULL,
    annual_discounts numeric NOT NULL,
    annual_interest numeric NOT NULL,
    average_stock_value numeric NOT NULL,
    average_payables numeric NOT NULL,
    working_capital_released numeric NOT NULL,
    reporting_currency text NOT NULL,
    plan_reorder_point numeric NOT NULL,
    plan_safety_stock numeric NOT NULL,
    plan_stockout_risk numeric NOT NULL,
    plan_saving_over_single numeric NOT NULL,
    -- The cash forecast: amounts by week where stock is known, else one amount for every week.
    currency_decimals integer NOT NULL,
    cash_weeks date[],
    cash_supplier_payments numeric[] NOT NULL,
    cash_loan_draws numeric[] NOT NULL,
    cash_loan_repayments numeric[] NOT NULL
);

CREATE TABLE paycycle.result_payment (
    run_id bigint NOT NULL,
    contract_id text NOT NULL,
    sku text NOT NULL,
    item_name text,
    supplier_id text NOT NULL,
    supplier_name text,
    payment_no integer NOT NULL,
    pay_on date NOT NULL,
    kind text NOT NULL,
    principal numeric NOT NULL,
    discount numeric NOT NULL,
    interest numeric NOT NULL,
    fee numeric NOT NULL,
    currency text NOT NULL
);

CREATE TABLE paycycle.result_problem (
    run_id bigint NOT NULL,
    severity text NOT NULL,
    code text NOT NULL,
    contract_id text,
    sku text NOT NULL,
    item_name text,
    supplier_id text,
    supplier_name text,
    message text NOT NULL
);

CREATE TABLE paycycle.result_change (
    run_id bigint NOT NULL,
    as_of date NOT NULL,
    contract_id text NOT NULL,
    sku text NOT NULL,
    item_name text,
    supplier_id text NOT NULL,
    supplier_name text,
    old_order_quantity numeric,
    new_order_quantity numeric,
    old_payment_policy text,
    new_payment_policy text,
    reason text NOT NULL
);
