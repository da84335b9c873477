-- The rest is the mapping, for Odoo 19 with its tables in the schema public. Views named odoo_...
-- are steps on the way. A row that cannot be mapped rightly has "error: " and the reason in place of
-- its currency or due rule, so that paycycle reports it and gives no advice on it.

-- The company ------------------------------------------------------------------------------------

DO $$
BEGIN
    -- Before version 19, the factor of a unit meant the inverse.
    IF NOT EXISTS (
        SELECT FROM pg_attribute
        WHERE attrelid = to_regclass('public.uom_uom') AND attname = 'relative_factor'
    ) THEN
        RAISE 'this is no database of Odoo 19; connect to one, and run the script again';
    END IF;
    IF (SELECT company_id FROM assumptions) NOT IN (SELECT id::text FROM public.res_company) THEN
        RAISE 'Odoo has no company with the id %; give one of: %',
            (SELECT company_id FROM assumptions),
            (SELECT string_agg(format('%s (%s)', id, name), ', ' ORDER BY id) FROM public.res_company);
    END IF;
END
$$;

-- Postgres would let a plain view of one table be written through. DISTINCT prevents that.
CREATE OR REPLACE VIEW odoo_currencies AS
SELECT DISTINCT id AS currency_id, name::text AS code FROM public.res_currency;

-- A company's parent_path lists its parents and then itself, such as 1/4/.
CREATE OR REPLACE VIEW odoo_company AS
SELECT
    company.id,
    company.parent_path,
    split_part(company.parent_path, '/', 1)::int AS root_id,
    company.currency_id,
    currency.code AS currency
FROM assumptions
JOIN public.res_company company ON company.id::text = assumptions.company_id
JOIN odoo_currencies currency ON currency.currency_id = company.currency_id;

-- The company itself, and its branches at any depth.
CREATE OR REPLACE VIEW odoo_branches AS
SELECT branch.id
FROM odoo_company company
JOIN public.res_company branch ON starts_with(branch.parent_path, company.parent_path);

CREATE OR REPLACE VIEW financial_conditions AS
SELECT
    date '1900-01-01' AS valid_from,
    company.currency AS reporting_currency,
    deposit_rate,
    loan_rate,
    credit_limit,
    cash_reserve
FROM odoo_company company, assumptions;

-- Odoo quotes every currency, the company's too, in units per one common base. Branches use their
-- root's quotes, and a quote for all companies counts only until the root has one of its own.
-- Odoo takes a currency with no quote to be worth 1. Here it has no rate, which is an error.
CREATE OR REPLACE VIEW exchange_rates AS
WITH visible AS (
    SELECT
        quote.currency_id,
        quote.currency_id = company.currency_id AS is_home,
        quote.company_id,
        quote.name AS day,
        nullif(quote.rate, 0) AS units,
        min(quote.name) FILTER (WHERE quote.company_id IS NOT NULL)
            OVER (PARTITION BY quote.currency_id) AS own_from
    FROM odoo_company company
    JOIN public.res_currency_rate quote ON quote.company_id IS NULL OR quote.company_id = company.root_id
), quotes AS (
    SELECT *, units IS DISTINCT FROM lag(units) OVER (PARTITION BY currency_id ORDER BY day) AS has_moved
    FROM visible
    WHERE company_id IS NOT NULL OR own_from IS NULL OR day < own_from
), changes AS (
    -- A rate changes with either of its two quotes. Each is paired with its day, so that the
    -- greatest pair so far holds the latest quote.
    SELECT currency_id, day, ARRAY[day - date '1900-01-01', units] AS theirs, NULL::numeric[] AS ours
    FROM quotes WHERE NOT is_home
    UNION ALL
    SELECT other.currency_id, day, NULL, ARRAY[day - date '1900-01-01', units]
    FROM quotes, (SELECT DISTINCT currency_id FROM quotes WHERE NOT is_home) other
    WHERE is_home AND has_moved
), latest AS (
    SELECT DISTINCT currency_id, day, max(theirs) OVER so_far AS theirs, max(ours) OVER so_far AS ours
    FROM changes
    WINDOW so_far AS (PARTITION BY currency_id ORDER BY day)
)
SELECT
    currency.code AS currency,
    day AS valid_from,
    trim_scale(round(
        coalesce(ours[2], (SELECT units FROM quotes WHERE is_home ORDER BY day LIMIT 1), 1) / theirs[2], 16
    )) AS exchange_rate
FROM latest
JOIN odoo_currencies currency USING (currency_id)
WHERE theirs IS NOT NULL;

-- The ledger -------------------------------------------------------------------------------------

-- What is open on payable accounts, with what we owe as positive. A line that is not a trade debt
-- and names nobody, such as the balance of a tax return, belongs in the cash forecast.
CREATE OR REPLACE VIEW odoo_payables AS
SELECT
    line.id,
    line.move_id,
    partner.commercial_partner_id AS supplier_id,
    line.currency_id,
    line.name AS label,
    line.date_maturity AS due_on,
    -line.amount_currency AS amount,
    -line.amount_residual_currency AS open_amount,
    -- Odoo stores what is left to pay after the discount, and keeps it where it grants none.
    CASE WHEN terms.early_discount
        AND move.move_type IN ('in_invoice', 'in_receipt')
        AND line.amount_residual_currency = line.amount_currency
    THEN line.discount_date END AS discount_until,
    line.discount_amount_currency - line.amount_currency AS discount_amount
FROM public.account_move_line line
JOIN public.account_account account ON account.id = line.account_id
JOIN public.account_move move ON move.id = line.move_id
LEFT JOIN public.account_payment_term terms ON terms.id = move.invoice_payment_term_id
LEFT JOIN public.res_partner partner ON partner.id = line.partner_id
WHERE account.account_type = 'liability_payable'
    AND move.state = 'posted'
    AND line.reconciled IS NOT TRUE
    AND line.amount_residual_currency <> 0
    AND line.company_id = ANY (ARRAY(TABLE odoo_branches))
    AND (account.non_trade IS NOT TRUE OR line.partner_id IS NOT NULL OR move.move_type <> 'entry');

-- For each open bill, the payments that have not yet reduced it. A payment with no journal entry
-- leaves its bills open until the bank statement is matched, and Odoo does not store how it is
-- shared among them.
CREATE OR REPLACE VIEW odoo_payments_under_way AS
WITH links AS (
    SELECT
        link.invoice_id AS move_id,
        payment.id AS payment_id,
        payment.name,
        payment.date,
        payment.state,
        payment.currency_id,
        payment.move_id IS NOT NULL AS has_entry,
        CASE payment.payment_type WHEN 'outbound' THEN payment.amount ELSE -payment.amount END AS amount,
        count(*) OVER (PARTITION BY payment.id) > 1 AS is_shared
    FROM public.account_payment payment
    JOIN public.account_move__account_payment link ON link.payment_id = payment.id
    WHERE payment.state IN ('in_process', 'paid')
        AND (payment.move_id IS NULL OR payment.is_reconciled IS NOT TRUE)
), payments AS (
    SELECT
        links.*,
        owed.is_same_currency,
        (
            SELECT sum(matched.credit_amount_currency)
            FROM public.account_move_line line
            JOIN public.account_partial_reconcile matched ON matched.credit_move_id = line.id
            JOIN public.account_move_line bank ON bank.id = matched.debit_move_id
            WHERE line.move_id = links.move_id AND bank.statement_line_id IS NOT NULL
        ) AS banked,
        links.amount / nullif(sum(owed.amount) OVER (PARTITION BY payment_id), 0) >= 1 AS covers_its_bills,
        sum(links.amount) FILTER (WHERE state = 'paid' AND NOT has_entry)
            OVER (PARTITION BY move_id) AS marked_paid
    FROM links
    CROSS JOIN LATERAL (
        SELECT
            bool_and(line.currency_id = links.currency_id) AS is_same_currency,
            sum(line.open_amount)
                - coalesce(sum(line.discount_amount) FILTER (WHERE links.date <= line.discount_until), 0) AS amount
        FROM odoo_payables line
        WHERE line.move_id = links.move_id
        HAVING count(*) > 0
    ) owed
)
SELECT
    move_id,
    sum(amount) AS amount,
    bool_or(covers_its_bills) AS is_whole,
    min(CASE
        WHEN has_entry THEN
            format('the payment %s is registered for it but not matched; match or cancel it in Odoo', name)
        WHEN NOT is_same_currency THEN
            format('the payment %s is under way in another currency, so what is left is unknown; match it with the bank statement in Odoo', name)
        WHEN banked < marked_paid OR banked - coalesce(marked_paid, 0) >= amount OR banked > 0 AND is_shared THEN
            format('the payment %s may be among the bank lines that have reduced it already; set the payment''s status in Odoo', name)
        WHEN is_shared AND covers_its_bills IS NOT TRUE THEN
            format('the payment %s covers only part of several bills, and Odoo does not say which; match it with the bank statement', name)
    END) AS error
FROM payments
-- These have reached the bank, and have reduced the bill already.
WHERE (state = 'paid' AND NOT has_entry AND banked >= marked_paid) IS NOT TRUE
GROUP BY move_id;

-- A bill states its own dates and discount, so it needs no terms.
CREATE OR REPLACE VIEW open_invoices AS
WITH paid AS MATERIALIZED (
    SELECT * FROM odoo_payments_under_way
), lines AS (
    SELECT
        line.*,
        move.name::text AS number,
        -- An entry such as the opening balance holds many vendors' invoices.
        move.move_type = 'entry' AND EXISTS (
            SELECT FROM public.account_move_line other
            JOIN public.account_account account ON account.id = other.account_id
            WHERE other.move_id = line.move_id AND other.id <> line.id
                AND account.account_type = 'liability_payable'
        ) AS is_one_of_several,
        EXISTS (
            SELECT FROM public.account_move twin
            WHERE twin.name = move.name AND twin.name <> '/' AND twin.state = 'posted'
                AND twin.id <> move.id AND twin.company_id = ANY (ARRAY(TABLE odoo_branches))
        ) AS shares_its_number,
        numbered.place,
        coalesce(nullif(move.ref, ''), nullif(move.payment_reference, '')) AS reference,
        coalesce(move.invoice_date, move.date) AS invoice_on,
        move.payment_state = 'blocked'
            -- A prepayment is no credit note, and a refund that we have received is no bill.
            OR move.move_type = 'entry'
            AND (line.open_amount < 0 OR move.origin_payment_id IS NOT NULL OR move.statement_line_id IS NOT NULL)
            AS on_hold,
        -- A part payment goes to the instalments that are due first.
        CASE WHEN paid.is_whole THEN line.open_amount
        ELSE greatest(0, least(
            line.open_amount,
            coalesce(paid.amount, 0) + line.open_amount
                - sum(line.open_amount) OVER (PARTITION BY line.move_id ORDER BY line.due_on, line.id)
        )) END AS under_way,
        CASE
            WHEN line.supplier_id IS NULL THEN 'it names no vendor; give it one in Odoo'
            WHEN paid.error IS NOT NULL THEN paid.error
            WHEN line.due_on IS NULL AND line.open_amount > 0 AND move.origin_payment_id IS NULL
                AND move.statement_line_id IS NULL THEN
                'it has no due date; give its journal item one in Odoo'
            WHEN paid.is_whole IS NOT TRUE AND (paid.amount < 0 OR paid.amount > 0 AND line.open_amount < 0) THEN
                'part of it is being refunded; match the refund with the bank statement in Odoo'
            WHEN paid.move_id IS NULL AND move.payment_state NOT IN ('not_paid', 'partial', 'blocked') THEN
                format('Odoo marks it as %s, but it is open and has no payment under way; check its payments', move.payment_state)
        END AS error
    FROM odoo_payables line
    JOIN public.account_move move ON move.id = line.move_id
    -- Paid instalments are counted too, so that the others keep their numbers.
    CROSS JOIN LATERAL (
        SELECT count(*) + 1 AS place
        FROM public.account_move_line other
        JOIN public.account_account account ON account.id = other.account_id
        WHERE other.move_id = line.move_id AND account.account_type = 'liability_payable'
            AND (other.date_maturity, other.id) < (line.due_on, line.id) AND move.move_type <> 'entry'
    ) numbered
    LEFT JOIN paid ON paid.move_id = line.move_id
)
SELECT
    id.invoice_id,
    CASE WHEN part.in_payment AND part.amount <> open_amount THEN 0 ELSE place::int END AS instalment_no,
    supplier_id,
    part.amount AS open_amount,
    lines.amount AS invoice_amount,
    coalesce('error: ' || error, currency.code) AS currency,
    CASE WHEN is_one_of_several THEN coalesce(nullif(label, ''), reference) ELSE reference END AS reference,
    invoice_on,
    CASE WHEN on_hold THEN coalesce(due_on, invoice_on) ELSE due_on END AS due_on,
    CASE WHEN under_way = 0 THEN discount_until END AS discount_until,
    CASE WHEN under_way = 0 AND discount_until IS NOT NULL THEN discount_amount END AS discount_amount,
    coalesce(on_hold, false) AS on_hold,
    id.invoice_id = ANY (confirmed_invoices) AS confirmed,
    part.in_payment,
    supplier_id::text = ANY (direct_debit_suppliers) AND open_amount > 0 AND on_hold IS NOT TRUE AS direct_debit,
    lines.id AS odoo_line_id
FROM lines
CROSS JOIN assumptions
JOIN odoo_currencies currency USING (currency_id)
CROSS JOIN LATERAL (
    SELECT number || CASE
        WHEN is_one_of_several THEN ' #' || lines.id
        WHEN shares_its_number THEN ' #' || move_id
        ELSE ''
    END
) id (invoice_id)
-- A line that is partly under way becomes two rows, which add up to what is open.
CROSS JOIN LATERAL (SELECT CASE WHEN error IS NULL THEN under_way ELSE 0 END) sent (amount)
CROSS JOIN LATERAL (VALUES (true, sent.amount), (false, open_amount - sent.amount)) part (in_payment, amount)
WHERE part.amount <> 0;

-- A contact's bills and prices count as its company's. supplier_rank is 0 until the first bill.
CREATE OR REPLACE VIEW suppliers AS
SELECT supplier.id AS supplier_id, supplier.name::text
FROM public.res_partner supplier
JOIN (
    SELECT supplier_id FROM odoo_payables
    UNION
    SELECT partner.commercial_partner_id
    FROM public.res_partner partner
    WHERE partner.id IN (SELECT partner_id FROM public.product_supplierinfo)
        OR partner.supplier_rank > 0
) used ON used.supplier_id = supplier.id;
