-- The planner says what each supplier gets on each day, so the view no longer works it out again.

CREATE TABLE paycycle.result_remittance AS TABLE paycycle.payment_runs;
ALTER TABLE paycycle.result_remittance
    ALTER run_id SET NOT NULL,
    ALTER pay_on SET NOT NULL,
    ALTER supplier_id SET NOT NULL,
    ALTER currency SET NOT NULL,
    ALTER amount SET NOT NULL,
    ALTER invoice_count SET NOT NULL,
    ALTER remittance SET NOT NULL,
    REPLICA IDENTITY FULL;
CALL paycycle.grant_like('paycycle.result_payment', 'paycycle.result_remittance');

CREATE OR REPLACE VIEW paycycle.payment_runs AS
SELECT run_id, pay_on, supplier_id, supplier_name, currency, amount, invoice_count, remittance
FROM paycycle.result_remittance
WHERE run_id NOT IN (SELECT run_id FROM paycycle.run WHERE status <> 'published');
