-- paycycle's inputs, as views over the tables of {erp}. The views only read, and nothing outside
-- their schema is changed. To change a value below, edit it and run the whole script again.

BEGIN;

CREATE SCHEMA IF NOT EXISTS {schema};
SET LOCAL search_path = {schema};

-- What {erp} does not hold. Rates are fractions per year, and amounts are in the company's currency.
-- Replace each value that is marked as assumed with your own.
CREATE OR REPLACE VIEW assumptions AS
SELECT
{values};

-- The total of all your accounts at the start of a day. With no row, there is no limit on cash.
CREATE OR REPLACE VIEW cash_balances AS
SELECT day::date, balance::numeric
FROM {balances};

-- All money that comes in or goes out, apart from the open invoices.
CREATE OR REPLACE VIEW cash_forecast AS
SELECT day::date, amount::numeric, label::text
FROM {forecast};
