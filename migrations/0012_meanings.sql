-- The comments of the views are the text of docs/reference/outputs.md.
--
-- That of a column of money ends in "In the reporting currency." or "In the row's currency.", by
-- which the reference and the workbook know it.

COMMENT ON VIEW paycycle.current_recommendations IS
    'A row for each contract, which says what to do if it were its SKU''s only source. Do not add the rows up.';
COMMENT ON VIEW paycycle.recommendation_history IS
    'A row for each run and contract, for the runs that are still kept.';
COMMENT ON VIEW paycycle.planned_orders IS
    'A row for each lot of each SKU''s next order, so an order that two suppliers share has two. Yearly figures are the lot''s share of the plan''s.';
COMMENT ON VIEW paycycle.planned_payments IS
    'A row for each payment that a lot in planned_orders leads to. These are not invoices in your ledger.';
COMMENT ON VIEW paycycle.planned_cash_flow IS
    'A row for each supplier, currency and week, for 26 weeks, with repeat orders.';
COMMENT ON VIEW paycycle.supplier_summary IS
    'A row for each supplier that has a planned lot, with the totals of planned_orders.';
COMMENT ON VIEW paycycle.current_problems IS
    'A row for each problem found. It names the contract, SKU, supplier or invoice that it concerns.';
COMMENT ON VIEW paycycle.recommendation_changes IS
    'A row for each contract whose advice changed when it was last planned.';
COMMENT ON VIEW paycycle.runs IS
    'A row for each run.';
COMMENT ON VIEW paycycle.invoice_payments IS
    'A row for each payment of an open invoice. An invoice or credit note with no payment has one row, with an amount of 0.';
COMMENT ON VIEW paycycle.payment_runs IS
    'A row for each transfer, which is all that one supplier gets on one day in one currency.';
COMMENT ON VIEW paycycle.cash_plan IS
    'A row for each day from the as-of date to the horizon. With no balance on file, the interest, balances, credit and headroom are empty.';
COMMENT ON VIEW paycycle.ledger_summary IS
    'The payment plan in figures. It has one row, or none if the company has no ledger.';
COMMENT ON VIEW paycycle.purchase_orders IS
    'A row for each supplier, day and currency: the orders to send within order_horizon_days. It covers only items whose stock is known.';
COMMENT ON VIEW paycycle.purchase_order_lines IS
    'A row for each line of a purchase order.';

-- These mean the same in every view that has them.
DO $$
DECLARE
    described record;
BEGIN
    FOR described IN
        SELECT attrelid::regclass AS view, attname, meaning
        FROM pg_attribute
        JOIN pg_class ON pg_class.oid = attrelid
        JOIN (VALUES
            ('run_id', 'The run that planned the row.'),
            ('contract_id', 'Your code for the contract, which is one SKU from one supplier.'),
            ('sku', 'Your code for the item.'),
            ('supplier_id', 'Your code for the supplier.'),
            ('currency', 'The currency of the contract or invoice, and of its loans and payments.'),
            ('reporting_currency', 'The company''s own currency, as the financial conditions name it.'),
            ('demand_model', 'The kind of demand: "constant", "stock_dependent", "stochastic", or "none" where there is no net demand.'),
            ('order_quantity', 'How many units to order at a time. It is 0 if there is no demand, or the item is discontinued or replaced.'),
            ('order_interval_days', 'The mean days between orders. It is empty if the quantity is 0.'),
            ('limited_by', 'The limit that decided the quantity, such as min_order_qty. It is empty if none did.'),
            ('lead_time_demand', 'The units that you are expected to sell while you wait for the delivery. In a cycle, that includes the wait for the next order.'),
            ('lead_time_demand_high', 'The sales in the wait for a delivery that are not exceeded, at the service level. With 164 at 0.95, you sell more in one wait out of 20. The reorder point covers more than this.'),
            ('safety_stock', 'The extra units to keep in case you sell more than lead_time_demand.'),
            ('reorder_point', 'Order when stock on hand and on order falls to this. It is lead_time_demand + safety_stock.'),
            ('payment_policy', 'How to pay: the first that applies of "take_discount", "settle_continuously", "pay_late", "refinance" and "pay_on_due_date". Any but the last may come with a loan. It is empty if the quantity is 0.'),
            ('loan_amount', 'The bank loan that a typical order needs. It is 0 if that would be below min_loan. In the row''s currency.'),
            ('annual_cost', 'The yearly cost of ordering, holding and financing, and of the purchases themselves. In the reporting currency.'),
            ('annual_profit', 'The yearly sales revenue less annual_cost. In the reporting currency.'),
            ('baseline_annual_cost', 'The yearly cost of the baseline, which stands for what you do today. In the reporting currency.'),
            ('baseline_order_quantity', 'The baseline''s quantity: current_order_qty, or else the classic economic order quantity.'),
            ('annual_saving', 'How much more profit a year the advice makes than the baseline. It is saving_from_payment + saving_from_quantity. In the reporting currency.'),
            ('saving_from_payment', 'The part of the saving that comes from paying differently. In the reporting currency.'),
            ('saving_from_quantity', 'The part of the saving that comes from ordering a different quantity. In the reporting currency.'),
            ('chosen', 'Whether the SKU''s plan buys from this contract, so that it has a lot in planned_orders.'),
            ('late_gain', 'What paying late gains a year over paying on time. It is empty if the advice is to pay on time. In the reporting currency.'),
            ('buyer_annual_cost', 'annual_cost without the suppliers'' own costs. The two differ only in the joint view. In the reporting currency.'),
            ('history_days', 'How many days of history the forecast had. It is empty if demand is stated or has no history.'),
            ('annual_spend', 'The yearly purchases, before cash discounts. In the reporting currency.'),
            ('annual_discounts', 'The cash discounts taken in a year. In the reporting currency.'),
            ('annual_interest', 'The interest and late fees paid in a year, to the supplier and the bank. In the reporting currency.'),
            ('average_stock_value', 'The mean value of the stock at cost, including safety stock. In the reporting currency.'),
            ('average_payables', 'The mean amount owed to the supplier. In the reporting currency.'),
            ('working_capital_released', 'How much less money is tied up than in the baseline, counted as stock less payables. Paying early or ordering a larger lot can make it negative. In the reporting currency.'),
            ('discount', 'The cash discount that is taken. In the row''s currency.'),
            ('fee', 'The late fee. In the row''s currency.')
        ) AS glossary (name, meaning) ON name = attname
        WHERE relkind = 'v' AND relnamespace = 'paycycle'::regnamespace
    LOOP
        EXECUTE format(
            'COMMENT ON COLUMN %s.%I IS %L', described.view, described.attname, described.meaning
        );
    END LOOP;
END
$$;

CALL paycycle.describe_columns(
    'paycycle.current_recommendations',
    'explanation', 'The advice and its reason, in words. If the order is shared, it gives this contract''s lot. If the order goes elsewhere, it starts with "Not chosen".'
);

CALL paycycle.describe_columns(
    'paycycle.recommendation_history',
    'explanation', 'The advice and its reason, in words. If the order is shared, it gives this contract''s lot. If the order goes elsewhere, it starts with "Not chosen".'
);

CALL paycycle.describe_columns(
    'paycycle.planned_orders',
    'structure', 'It is "single" for one supplier, "simultaneous" for lots that arrive together, or "sequential" for lots that arrive one after another.',
    'stock_known', 'Whether the item has an on_hand figure.',
    'order_on', 'The day to place the order. If stock is not known, this is just the first day, from the as-of date on, on which the supplier takes orders.',
    'invoice_amount', 'The amount of the invoice, before any cash discount. In the row''s currency.',
    'plan_reorder_point', 'The stock at which to place the whole order. It is the same on each lot.',
    'plan_safety_stock', 'The safety stock of the SKU. It is the same on each lot.',
    'plan_stockout_risk', 'The chance of running out before a lot arrives. With several arrivals, it is the highest of their chances, on each lot.',
    'plan_saving_over_single', 'What the plan saves a year over buying from the best single supplier. It is the same on each lot. In the reporting currency.',
    'saving_on_assumed_payment', 'The part of the saving that assumes that you take no discount today, because current_takes_discount is empty. In the reporting currency.',
    'saving_on_assumed_quantity', 'The part of the saving that assumes that you order the textbook lot today, because current_order_qty is empty. In the reporting currency.'
);

CALL paycycle.describe_columns(
    'paycycle.planned_payments',
    'amount', 'The sum of principal, interest and fee. In the row''s currency.',
    'principal', 'The part of the invoice that is paid, after any discount, or the part of the loan that is drawn or repaid. In the row''s currency.',
    'interest', 'Simple interest on what was owed since the payment before. In the row''s currency.',
    'cash_flow', 'The amount with a sign. It is positive for a loan draw, and otherwise negative. In the row''s currency.'
);

CALL paycycle.describe_columns(
    'paycycle.invoice_payments',
    'amount', 'The sum of principal, interest and fee. In the row''s currency.',
    'action', 'What is done with the invoice, such as "take_discount", "pay_on_due_date", "defer" or "on_hold".',
    'explanation', 'The reason in words, with any discount that is passed up.',
    'pay_on', 'The day to send the money. It is empty if you send none.',
    'open_amount', 'What is open on the invoice. It is repeated on each payment, so do not add it up. In the row''s currency.',
    'credit_used', 'The part of the invoice that credit notes cover. It stands on the first payment. In the row''s currency.',
    'principal', 'The part of the invoice that this payment pays in cash, after credits and any discount. In the row''s currency.',
    'interest', 'The interest for the days late that the terms agree to. In the row''s currency.',
    'remittance', 'What to tell the supplier, such as "R-101 700.00 (1000.00 less credit G-17 300.00)".',
    'discount_until', 'The last day of the next cash discount that has not ended. It stands on the invoice''s first row.',
    'discount_on_offer', 'The amount of the discount that ends on discount_until, whether the plan takes it or not. In the row''s currency.',
    'reporting_discount_on_offer', 'What discount_on_offer is worth at the exchange rate. In the reporting currency.'
);

CALL paycycle.describe_columns(
    'paycycle.planned_cash_flow',
    'supplier_payments', 'What you pay the supplier in this week, with interest and fees. It is never negative. In the row''s currency.',
    'loan_draws', 'What you borrow from the bank in this week. It is never negative. In the row''s currency.',
    'loan_repayments', 'What you pay back to the bank in this week, with interest. It is never negative. In the row''s currency.'
);

CALL paycycle.describe_columns(
    'paycycle.supplier_summary',
    'order_cycle_days', 'The mean days between the order days of its cycle, such as 3.5 for Monday and Thursday. It is empty if it has no cycle.',
    'orders_per_year', 'How many purchase orders it gets a year. With no cycle, that is an estimate of the days on which any line is due.'
);

CALL paycycle.describe_columns(
    'paycycle.current_problems',
    'severity', 'It is "error" if the contract or invoice gets no advice, and otherwise "warning".',
    'amount_at_stake', 'The SKU''s yearly purchases, or the invoice''s open amount. It is empty if that is not known, or if the problem concerns the whole company. In the reporting currency.'
);

CALL paycycle.describe_columns(
    'paycycle.recommendation_changes',
    'old_order_quantity', 'The quantity before. It is empty if the contract had no advice.',
    'new_order_quantity', 'The quantity now. It is empty if the contract has no advice.'
);

CALL paycycle.describe_columns(
    'paycycle.runs',
    'status', 'It is "running", "published" or "failed".',
    'scope', 'It is "full", "partial" if the run replanned only some SKUs, or "ledger" if it replanned only the payments.',
    'run_id', 'The number of the run.',
    'shards_done', 'How many of its shards have finished.'
);

CALL paycycle.describe_columns(
    'paycycle.payment_runs',
    'amount', 'The sum to transfer. In the row''s currency.',
    'remittance', 'The remittance texts of its invoices. One that credit notes cover in full is named in the supplier''s first transfer.'
);

CALL paycycle.describe_columns(
    'paycycle.cash_plan',
    'other_flows', 'The cash forecast, less direct debits and payments under way. Money in is positive. With count_planned_orders, the planned orders come off it too. In the reporting currency.',
    'supplier_payments', 'What the plan pays on open invoices on this day. In the reporting currency.',
    'interest', 'The interest since the day before. It is negative if you pay it. In the reporting currency.',
    'balance', 'The balance at the end of the day, including the reserve: the day before''s, plus other_flows and interest, less supplier_payments. In the reporting currency.',
    'credit_drawn', 'How far the balance is below the reserve. A balance of -100 and a reserve of 500 make 600. In the reporting currency.',
    'headroom', 'How much more you could pay that day before you reach the credit limit. It is empty if there is no limit. In the reporting currency.',
    'planned_order_payments', 'What orders that are not yet placed would pay on this day. In the reporting currency.',
    'balance_with_orders', 'The balance if the planned orders are paid too. In the reporting currency.'
);

CALL paycycle.describe_columns(
    'paycycle.ledger_summary',
    'invoice_count', 'How many rows of open_invoices are in the plan. Rows with an error do not count.',
    'open_amount', 'All that is open on those rows, less credit notes. In the reporting currency.',
    'held_amount', 'The part of open_amount that has the action "on_hold". In the reporting currency.',
    'deferred_amount', 'The part of open_amount that has the action "defer". In the reporting currency.',
    'unfunded_amount', 'The part of deferred_amount that waits until after the horizon. In the reporting currency.',
    'discounts_taken', 'The discounts that the plan earns. In the reporting currency.',
    'discounts_forgone', 'The discounts that the plan could still earn, but passes up. In the reporting currency.',
    'gain', 'The discounts and interest that the plan gains over paying every invoice when due. In the reporting currency.',
    'gain_bound', 'No plan with as little overdue gains more than this. In the reporting currency.',
    'overdue', 'The plan''s measure of delay: deferred amounts times their days overdue times the weights of their priorities. It is not an amount of money.',
    'peak_credit', 'The most credit drawn on any day up to the horizon. In the reporting currency.',
    'credit_needed', 'How much more cash or credit it would take to keep the limit and defer nothing. In the reporting currency.',
    'binds_on', 'The day on which cash is shortest. It is empty if cash is not short.',
    'shortage', 'The shortage in words. It is empty if cash is not short.',
    'credit_limit', 'The limit that the plan keeps. It is empty if there is none, or no balance. In the reporting currency.',
    'cash_reserve', 'The cash that the plan leaves untouched. In the reporting currency.',
    'good_until', 'The last day on which to pay from this plan. After it, some of its invoices may be paid already.'
);

CALL paycycle.describe_columns(
    'paycycle.purchase_orders',
    'order_on', 'The day to send the order.',
    'amount', 'The sum of its lines, without freight. In the row''s currency.',
    'freight', 'The freight that it pays. In the row''s currency.',
    'reporting_amount', 'The amount and the freight together. In the reporting currency.',
    'explanation', 'The supplier''s cycle, and whether the order was filled up and why.'
);

CALL paycycle.describe_columns(
    'paycycle.purchase_order_lines',
    'order_on', 'The day to send the order.',
    'quantity', 'The whole quantity to order on this day, even if it is several lots.',
    'unit_cost', 'The price of one unit at this quantity, under the contract in force on this day. In the row''s currency.',
    'amount', 'The quantity times the price, before any cash discount. In the row''s currency.'
);
