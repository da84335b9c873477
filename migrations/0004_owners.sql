-- A result row has an owner, and a run replaces all the rows of each owner that it plans. Most
-- tables hold the rows of one kind of owner. Problems can belong to any, so each says whose it is.

-- Without an identity, a publication of all tables would refuse the update.
ALTER TABLE paycycle.result_problem
    REPLICA IDENTITY FULL,
    ADD COLUMN owner text NOT NULL DEFAULT 'sku',
    ALTER COLUMN sku DROP NOT NULL;

UPDATE paycycle.result_problem SET owner = 'company', sku = NULL WHERE sku = '';

ALTER TABLE paycycle.result_problem ALTER COLUMN owner DROP DEFAULT;
