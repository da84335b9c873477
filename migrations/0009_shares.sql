-- A run that plans a share of the SKUs reads and replaces about that share of the rows. The job's
-- queries spell these expressions the same way.

-- A history is stored by date, so every page has rows of every shard. This index has them by SKU.
CREATE INDEX demand_history_by_sku_idx ON paycycle_input.demand_history (sku)
    INCLUDE (day, quantity, period_days, on_hand, out_of_stock_days);

-- A hash index takes an id of any length, as a bad row may have.
CREATE INDEX contracts_owner_idx ON paycycle_input.contracts USING hash (coalesce(sku, ''));
CREATE INDEX ON paycycle_input.contracts USING hash (supplier_id);
CREATE INDEX items_folded_idx ON paycycle_input.items USING hash
    (ltrim(upper(btrim(sku COLLATE "C", E' \t\r\n')), '0'));
CREATE INDEX items_replaced_idx ON paycycle_input.items (sku) WHERE successor_sku <> '';

CREATE INDEX ON paycycle.result_order (sku);
CREATE INDEX ON paycycle.result_payment (sku);
CREATE INDEX ON paycycle.result_change (sku);
CREATE INDEX ON paycycle.result_problem USING hash (sku);
CREATE INDEX ON paycycle.result_problem (owner) WHERE owner <> 'sku';

DROP INDEX IF EXISTS paycycle_input.demand_history_sku_idx;
