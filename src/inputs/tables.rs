//! The input tables, each declared once beside its migration.
//!
//! Reading, checking, importing and `--set` all work from this description. Code names a column
//! as `contracts::unit_cost`, so a wrong name does not compile.

use strum::VariantNames;

use super::column::{Need, ReplacedBy, key, optional, required, tables};
use super::kind::Kind::{self, *};
use super::kind::{MOST_DAYS, MOST_MONTHS};
use crate::planner::business::funding::CashPosition;
use crate::planner::business::terms::{CountsFrom, DiscountFrom, DueRule};

pub type Column = super::column::Column<Table>;

pub const LONGEST_PERIOD_DAYS: u32 = 366;

const WHOLE_DAYS: Kind = Whole(0, MOST_DAYS);
const WHOLE_MONTHS: Kind = Whole(0, MOST_MONTHS);

tables! {
    FinancialConditions in financial_conditions, Need::ForOrders, ReplacedBy::Key {
        valid_from: key(Date),
        reporting_currency: required(Currency),
        deposit_rate: required(Rate),
        loan_rate: required(Rate),
        cash_position: optional(Choice(CashPosition::VARIANTS)),
        credit_limit: optional(Amount).drifting(),
        cash_reserve: optional(Amount).drifting(),
    }

    Suppliers in suppliers, Need::ForOrders, ReplacedBy::Key {
        supplier_id: key(Id),
        name: optional(Name),
        payment_priority: optional(Whole(1, 3)).drifting(),
        purchase_order_cost: optional(Amount),
        min_order_value: optional(Amount),
        freight_cost: optional(Amount),
        free_freight_value: optional(Amount),
        order_days: optional(Weekdays),
    }

    SupplierClosures in supplier_closures, Need::Never, ReplacedBy::Set {
        supplier_id: key(Id),
        first_day: key(Date),
        last_day: required(Date),
    }

    Items in items, Need::ForOrders, ReplacedBy::Key {
        sku: key(Id),
        name: optional(Name),
        selling_price: optional(Amount),
        holding_cost: optional(Amount),
        holding_rate: optional(Rate),
        collection_days: optional(Days),
        shelf_life_days: optional(Positive),
        service_level: optional(Probability),
        shortage_cost: optional(Amount),
        item_order_cost: optional(Amount),
        on_hand: optional(Signed).drifting(),
        on_order: optional(Signed).drifting(),
        annual_demand: optional(Amount).drifting(),
        stock_sensitivity: optional(Amount),
        daily_demand_sd: optional(Amount).drifting(),
        discontinued_on: optional(Date),
        successor_sku: optional(Id),
    }

    CreditTerms in credit_terms, Need::Never, ReplacedBy::Key {
        terms_id: key(Id),
        net_days: optional(WHOLE_DAYS),
        due_rule: optional(Choice(DueRule::VARIANTS)),
        extra_months: optional(WHOLE_MONTHS),
        cutoff_day: optional(Whole(1, 31)),
        due_day: optional(Whole(1, 31)),
        max_days_late: optional(WHOLE_DAYS),
        late_fee: optional(Amount),
        partial_payments: optional(Flag),
        days_per_year: optional(DayCount),
        net_months: optional(WHOLE_MONTHS),
        second_due_day: optional(Whole(1, 31)),
        discount_from: optional(Choice(DiscountFrom::VARIANTS)),
        terms_text: optional(Name),
    }

    CreditInstalments in credit_instalments, Need::Never, ReplacedBy::Set {
        terms_id: key(Id),
        instalment_no: key(Whole(0, 1_000_000)),
        share: required(Share),
        net_days: optional(WHOLE_DAYS),
        net_months: optional(WHOLE_MONTHS),
        counts_from: optional(Choice(CountsFrom::VARIANTS)),
    }

    CreditDiscounts in credit_discounts, Need::Never, ReplacedBy::Set {
        terms_id: key(Id),
        within_days: key(WHOLE_DAYS),
        discount_share: required(Rate),
    }

    CreditInterest in credit_interest, Need::Never, ReplacedBy::Set {
        terms_id: key(Id),
        days_late: key(WHOLE_DAYS),
        annual_rate: required(Rate),
    }

    Contracts in contracts, Need::ForOrders, ReplacedBy::KeyAndDates {
        contract_id: key(Id),
        sku: required(Id),
        supplier_id: required(Id),
        terms_id: required(Id),
        unit_cost: required(Amount),
        order_cost: required(Amount),
        currency: optional(Currency),
        valid_from: optional(Date),
        valid_to: optional(Date),
        min_order_qty: optional(Amount),
        max_order_qty: optional(Positive),
        pack_size: optional(Positive),
        lead_time_days: optional(Days),
        production_per_day: optional(Positive),
        credit_min_qty: optional(Amount),
        current_order_qty: optional(Positive),
        current_takes_discount: optional(Flag),
        supplier_setup_cost: optional(Amount),
        supplier_holding_cost: optional(Amount),
    }

    PriceBreaks in price_breaks, Need::Never, ReplacedBy::Set {
        contract_id: key(Id),
        min_qty: key(Amount),
        unit_cost: required(Amount),
    }

    DemandHistory in demand_history, Need::Never, ReplacedBy::Key {
        sku: key(Id),
        day: key(Date),
        quantity: required(Signed),
        period_days: optional(Whole(1, LONGEST_PERIOD_DAYS)),
        on_hand: optional(Signed),
        out_of_stock_days: optional(Days),
    }

    OpenOrders in open_orders, Need::Never, ReplacedBy::Snapshot {
        sku: key(Id),
        quantity: required(Signed),
        expected_on: optional(Date),
        order_id: optional(Name),
    }

    ExchangeRates in exchange_rates, Need::Never, ReplacedBy::Key {
        currency: key(Currency),
        valid_from: key(Date),
        exchange_rate: required(Positive),
    }

    Holidays in holidays, Need::Never, ReplacedBy::Key {
        day: key(Date),
    }

    CashBalances in cash_balances, Need::Never, ReplacedBy::Key {
        day: key(Date),
        balance: required(Signed),
    }

    CashForecast in cash_forecast, Need::Never, ReplacedBy::Snapshot {
        day: key(Date),
        amount: required(Signed),
        label: optional(Name),
    }

    OpenInvoices in open_invoices, Need::Never, ReplacedBy::Snapshot {
        invoice_id: key(Id),
        instalment_no: optional(Whole(0, 1_000_000)),
        supplier_id: required(Id),
        open_amount: required(Signed),
        currency: optional(Currency),
        reference: optional(Name),
        invoice_on: optional(Date),
        due_on: optional(Date),
        terms_id: optional(Id),
        invoice_amount: optional(Signed),
        discount_base: optional(Amount),
        discount_until: optional(Date),
        discount_amount: optional(Amount),
        second_discount_until: optional(Date),
        second_discount_amount: optional(Amount),
        on_hold: optional(Flag),
        hold_until: optional(Date),
        confirmed: optional(Flag),
        in_payment: optional(Flag),
        direct_debit: optional(Flag),
        extracted_on: optional(Date),
    }
}

impl Table {
    /// The leading columns that tell one row from another.
    pub fn key(self) -> &'static [Column] {
        let columns = self.columns();
        &columns[..columns.partition_point(|column| column.is_key)]
    }

    /// The column that every table is sorted and grouped by.
    pub fn id(self) -> Column {
        self.columns()[0]
    }

    #[cfg(test)]
    pub fn column(self, name: &str) -> Option<Column> {
        self.columns().iter().copied().find(|column| column.name == name)
    }
}
