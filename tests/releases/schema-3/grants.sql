-- Two group roles. Run this as the owner of the schemas after `paycycle migrate`, and again after
-- each upgrade. Then give each login one of them:
--
--     CREATE ROLE nightly LOGIN PASSWORD '...' IN ROLE paycycle_job;
--     CREATE ROLE power_bi LOGIN PASSWORD '...' IN ROLE paycycle_reader;

DO $$
BEGIN
    IF to_regrole('paycycle_reader') IS NULL THEN
        CREATE ROLE paycycle_reader;
    END IF;
    IF to_regrole('paycycle_job') IS NULL THEN
        CREATE ROLE paycycle_job;
    END IF;
END
$$;

-- The reader sees the published views. It can also run `paycycle status` and `paycycle report`,
-- which first read the schema's version.
GRANT USAGE ON SCHEMA paycycle TO paycycle_reader, paycycle_job;
GRANT SELECT ON
    paycycle.current_recommendations, paycycle.planned_orders, paycycle.planned_payments,
    paycycle.planned_cash_flow, paycycle.current_problems, paycycle.supplier_summary,
    paycycle.recommendation_changes, paycycle.recommendation_history, paycycle.runs,
    paycycle.migration
TO paycycle_reader, paycycle_job;

-- The job reads the inputs and replaces results. It cannot change an input or a schema.
-- If you set input_schema, name that schema in these two statements.
GRANT USAGE ON SCHEMA paycycle_input TO paycycle_job;
GRANT SELECT ON ALL TABLES IN SCHEMA paycycle_input TO paycycle_job;

GRANT SELECT, INSERT, UPDATE ON paycycle.run TO paycycle_job;
GRANT SELECT, INSERT ON paycycle.run_shard TO paycycle_job;
GRANT SELECT, INSERT, DELETE ON
    paycycle.result_recommendation, paycycle.result_history, paycycle.result_order,
    paycycle.result_payment, paycycle.result_problem, paycycle.result_change
TO paycycle_job;
