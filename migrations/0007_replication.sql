-- A table that is in a publication can be changed only if its rows can be told apart. Most of ours
-- have no key, so the whole row serves. That costs nothing unless wal_level is logical.
DO $$
DECLARE
    keyless regclass;
BEGIN
    FOR keyless IN
        SELECT oid FROM pg_class
        WHERE relnamespace IN ('paycycle'::regnamespace, 'paycycle_input'::regnamespace) AND relkind = 'r'
            AND pg_has_role(relowner, 'USAGE')
            AND NOT EXISTS (SELECT FROM pg_index WHERE indrelid = pg_class.oid AND indisprimary)
    LOOP
        EXECUTE format('ALTER TABLE %s REPLICA IDENTITY FULL', keyless);
    END LOOP;
END
$$;

-- No result can be doubled, even if the run lock fails. A run removes the rows that its snapshot
-- shows, and in the same snapshot changes this one row. So Postgres refuses its commit if any
-- other run has been published since, and no index on the results is needed.
CREATE TABLE paycycle.publication (
    is_the_row boolean PRIMARY KEY DEFAULT true CHECK (is_the_row),
    run_id bigint
);
INSERT INTO paycycle.publication DEFAULT VALUES;

CREATE FUNCTION paycycle.record_publication() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    UPDATE paycycle.publication SET run_id = NEW.run_id;
    RETURN NULL;
END
$$;

CREATE TRIGGER record_publication AFTER UPDATE OF status ON paycycle.run
FOR EACH ROW WHEN (NEW.status = 'published') EXECUTE FUNCTION paycycle.record_publication();
