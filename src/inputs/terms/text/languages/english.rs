use super::{Entry, Word::*};

#[rustfmt::skip]
pub const PHRASES: &[Entry] = &[
    (&[Day], "day"),
    (&[Days], "days, days', d, dys, calendar days, calendar day"),
    (&[Days, Net], "net days"),
    (&[Weeks], "week, weeks, wk, wks"),
    (&[Month], "month, months, month's, mo, mos, mth, mths, calendar month, calendar months"),
    (&[Whole(1), Month], "within a month, in a month"),
    (&[Whole(1), Weeks], "within a week, in a week"),
    (&[ThisMonth], "current month, this month, same month"),
    (&[NextMonth], "
        next month, following month, month following, subsequent month, prox, proximo, mfi"),
    (&[Ordinal(2), NextMonth], "month after next"),
    (&[End], "end, last day"),
    (&[MonthEnd], "eom"),
    (&[End, NextMonth], "eonm, eofm, net monthly, net monthly account"),
    (&[Monthly], "monthly, per month, each month, every month"),
    (&[Yearly], "per annum, per year, pa, annual, annually, yearly"),
    (&[Now], "
        now, immediate, immediately, at once, instant, same day, right away, on demand,
        by return, promptly, straight away"),
    (&[OnArrival], "
        on receipt, upon receipt, at receipt, on presentation, upon presentation, at sight,
        on sight, on delivery, upon delivery, at delivery, against delivery, cod, upon invoice,
        on invoicing, upon invoicing, due on invoice, on collection, upon collection, on pickup,
        at pickup, upon pickup, at time of delivery, at the time of delivery,
        at time of invoice, at the time of invoice, on issue, upon issue, when received,
        when invoiced, on arrival, upon arrival"),
    (&[Now, InvoiceDate], "
        on invoice date, on the invoice date, at invoice date, on date of invoice,
        on the date of invoice"),
    (&[Upfront], "
        in advance, advance, upfront, prepaid, prepay, prepayment, with order, with the order,
        on order, upon order, at order, on ordering, when ordering, at time of order,
        at the time of order, cwo, cia, pia, on placing the order, upon placing the order,
        when placing the order, with purchase order, with po, on placement of order,
        upon placement of order"),
    (&[After], "after, following"),
    (&[From], "from"),
    (&[After, Padding], "of due date, of the due date"),
    (&[Invoice], "
        invoice, invoices, bill, invoicing, billing, inv, issue, issuance, invoiced,
        it is issued, it was issued, being issued, the invoice is issued, the invoice is dated"),
    (&[InvoiceDate], "
        invoice date, date of invoice, date of the invoice, bill date, billing date,
        document date, issue date, date of issue, doi"),
    (&[After, InvoiceDate], "adi"),
    (&[Order], "order, ordering, placement, confirmation, purchase order, po"),
    (&[Receipt], "receipt, receiving"),
    (&[Received], "received"),
    (&[Goods], "delivery, goods"),
    (&[After, Goods], "rog"),
    (&[Net], "
        net, nett, n, without deduction, without deductions, without any deduction,
        wo deduction, without discount, without cash discount, no deduction, no deductions"),
    (&[NoDiscount], "no discount, no cash discount"),
    (&[Discount], "
        discount, disc, off, cash discount, settlement discount, early payment discount,
        prompt payment discount, early pay discount, discount applies, prompt pay discount"),
    (&[Granted], "less, take, get, receive, offer, early payment, available, deduct, save"),
    (&[Percent], "percent, per cent, pct, percentage"),
    (&[Deposit], "deposit, down, down payment"),
    (&[Balance], "balance, balances, rest, remainder, remaining"),
    (&[Instalments], "
        instalments, installments, instalment, installment, equal instalments,
        equal installments, equal payments, equal parts"),
    (&[Late], "
        late, overdue, past due, penalty, penalty rate, penalties, default interest,
        penalty percentage, late payment"),
    (&[Interest], "
        interest, interest rate, fee, fees, charge, charges, charged, finance charge,
        service charge, subject to, incur, incurs, accrue, accrues, apply, applies, accounts,
        applied, surcharge"),
    (&[Plus], "plus"),
    (&[Then], "then, thereafter"),
    (&[Over], "over"),
    (&[And], "and"),
    (&[Or], "or, otherwise, else"),
    (&[Whole(50), Percent], "half"),
    (&[Within], "under, less than"),
    (&[Link], "
        the, a, an, of, in, within, on, at, by, to, up to, until, till, for, with, via, per,
        this, our, your, date, next, on or before, no later than, not later than, max, maximum,
        latest, as, but, within the first, the one in which, that of"),
    (&[Card], "card, credit card, debit card, paypal"),
    (&[Padding], "
        pay, pays, payment, payments, payable, paid, due, term, terms, condition, conditions,
        is, are, be, must, shall, should, will, made, please, kindly, remit, settle, settled,
        settlement, required, expected, requested, we, you, if, when, amount, amounts, total,
        full, all, standard, strictly, strict, only, credit, period, deadline, thank you,
        thanks, cash, cheque, check, bank, transfer, wire, bt, tt, ach, eft, bacs, sepa, draft,
        direct debit, direct deposit, direct credit, direct payment, direct transfer,
        bank deposit, bank account, open account, on account, instant transfer, fixed, make,
        allowed, applicable, customer, buyer, client, due date, expect, request, require, needs,
        can, may, sum, outstanding, owed, value, electronic, online, for your business, ask,
        appreciated, default, supplier, vendor, trade credit, remittance"),
];
