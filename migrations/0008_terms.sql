-- Terms as suppliers write them: in months, in instalments, with a prepayment, or as text.

ALTER TABLE paycycle_input.credit_terms
    ADD COLUMN net_months integer,
    ADD COLUMN second_due_day integer,
    ADD COLUMN discount_from text,
    ADD COLUMN terms_text text;

CREATE TABLE paycycle_input.credit_instalments (
    terms_id text,
    instalment_no integer,
    share numeric,
    net_days integer,
    net_months integer,
    counts_from text
);
ALTER TABLE paycycle_input.credit_instalments REPLICA IDENTITY FULL;

CALL paycycle.grant_like('paycycle_input.contracts', 'paycycle_input.credit_instalments');
