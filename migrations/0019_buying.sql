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
