//! One contract's inputs as plain numbers, under their column names, for tests and benchmarks.

use std::collections::BTreeSet;
use std::sync::Arc;

use chrono::{NaiveDate, Weekday, WeekdaySet};
use rand::RngExt;
use rand::seq::IndexedRandom;
use rust_decimal::Decimal;
use serde::Deserialize;

use paycycle::planner::business::company::{Company, Rules, SourcingView, Valuation};
use paycycle::planner::business::contract::{
    Contract, OrderSizes, PriceBreak, Supplier, SupplierCosts,
};
use paycycle::planner::business::funding::Funding;
use paycycle::planner::business::item::{Item, Stock};
use paycycle::planner::business::terms::{
    Agreement, Calendar, CountsFrom, CreditTerms, Discount, DueDates, Instalment, InterestTier,
    LateTerms,
};
use paycycle::planner::demand::{Demand, StatedDemand};
use paycycle::planner::lots::quantity::Advice;
use paycycle::planner::orders::{Sku, SkuPlan};
use paycycle::planner::units::money::Currency;

pub type Dice = rand::rngs::ChaCha8Rng;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Case {
    pub annual_demand: f64,
    pub stock_sensitivity: f64,
    pub daily_demand_sd: f64,
    pub selling_price: Option<f64>,
    pub holding_cost: f64,
    pub holding_rate: f64,
    pub collection_days: f64,
    pub shelf_life_days: Option<f64>,
    pub shortage_cost: Option<f64>,
    pub item_order_cost: f64,
    pub on_hand: Option<f64>,
    pub deposit_rate: f64,
    pub loan_rate: f64,
    pub cash_position: Option<String>,
    pub net_days: u32,
    /// Days and share, counted from the order.
    pub prepayments: Vec<(u32, f64)>,
    /// Days and share, counted from the invoice.
    pub instalments: Vec<(u32, f64)>,
    pub discounts: Vec<(u32, f64)>,
    pub interest: Vec<(u32, f64)>,
    pub max_days_late: u32,
    pub late_fee: f64,
    pub partial_payments: Option<bool>,
    pub days_per_year: Option<u32>,
    pub unit_cost: f64,
    pub price_breaks: Vec<(f64, f64)>,
    pub order_cost: f64,
    pub min_order_qty: f64,
    pub max_order_qty: Option<f64>,
    pub pack_size: Option<f64>,
    pub lead_time_days: f64,
    pub lead_time_sd_days: f64,
    pub production_per_day: Option<f64>,
    pub credit_min_qty: f64,
    pub current_order_qty: Option<f64>,
    pub current_takes_discount: bool,
    pub supplier_costs: Option<(f64, f64)>,
}

/// Checked inputs, which a test may still change.
pub struct World {
    pub company: Company,
    pub item: Item,
    pub demand: Demand,
    pub contracts: Vec<Contract>,
}

impl World {
    pub fn sku(&self) -> Sku<'_> {
        let Self { company, item, demand, contracts } = self;
        Sku { company, item, demand, contracts }
    }

    pub fn plan(&self) -> SkuPlan<'_> {
        self.sku().plan()
    }

    pub fn advice(&self) -> Advice<'_> {
        self.plan().recommendations.remove(0).advice.expect("there is demand")
    }

    pub fn valued(mut self, valuation: Valuation) -> Self {
        self.company.rules.valuation = valuation;
        self
    }
}

pub fn exact(value: f64) -> Decimal {
    format!("{value:.6}").parse::<Decimal>().unwrap().normalize()
}

pub fn date(text: &str) -> NaiveDate {
    text.parse().unwrap()
}

impl Case {
    pub fn world(&self) -> World {
        use Weekday::{Fri, Mon, Thu, Tue, Wed};
        let position = self.cash_position.as_deref().unwrap_or("per_order").parse().unwrap();
        let company = Company {
            as_of: date("2025-03-03"),
            currency: Currency::new("EUR").unwrap(),
            funding: Funding::new(exact(self.deposit_rate), exact(self.loan_rate), position),
            calendar: Calendar::new(
                WeekdaySet::from_array([Mon, Tue, Wed, Thu, Fri]),
                BTreeSet::from([date("2025-04-18"), date("2025-04-21")]),
            ),
            rules: Rules {
                valuation: Valuation::PresentValue,
                sourcing_view: SourcingView::Buyer,
                service_level: 0.95,
                shortage_cost_share: 0.0,
                lost_sales: false,
                max_order_interval_days: 730,
                allow_late: true,
                min_late_gain: 0.0,
                sweep_interval_days: 7,
                min_loan: 0.0,
                cash_horizon_days: 91,
                transfer_days: 0,
                transfer_text_length: 140,
                transfer_bank_days: 0,
                order_horizon_days: 28,
                max_overdue_days: 180,
                min_review_value: 250.0,
                receipt_delay_days: 0,
                fair_deferral: false,
                count_planned_orders: false,
                limit_orders_by_cash: false,
                weekly_order_budget: 0.0,
            },
        };
        let stated = StatedDemand {
            annual: self.annual_demand,
            stock_sensitivity: self.stock_sensitivity,
            daily_deviation: self.daily_demand_sd,
        };
        let item = Item {
            selling_price: self.selling_price,
            holding_cost: self.holding_cost,
            holding_rate: self.holding_rate,
            collection_days: self.collection_days,
            shelf_life_days: self.shelf_life_days,
            service_level: None,
            shortage_cost: self.shortage_cost,
            order_cost: self.item_order_cost,
            stock: self.on_hand.map(|on_hand| Stock { on_hand, open_orders: Vec::new() }),
            discontinued_on: None,
            successor: None,
            placed: Vec::new(),
            max_stock: None,
            is_bought_to_order: false,
            lost_sales: None,
            stated_demand: Some(stated),
        };
        World {
            company,
            item,
            demand: Demand::stated(stated),
            contracts: vec![self.contract("C0")],
        }
    }

    pub fn contract(&self, id: &str) -> Contract {
        let discounts = self
            .discounts
            .iter()
            .map(|&(within_days, share)| Discount { within_days, share: exact(share) });
        let tiers = self
            .interest
            .iter()
            .map(|&(days_late, rate)| InterestTier { days_late, annual_rate: exact(rate) });
        let late = LateTerms {
            tiers: tiers.collect(),
            max_days_late: self.max_days_late,
            fee: exact(self.late_fee),
            partial_payments: self.partial_payments.unwrap_or(true),
            days_per_year: self.days_per_year.unwrap_or(365),
        };
        let dates = DueDates { net_days: self.net_days, ..DueDates::default() };
        let parts = (self.prepayments.iter().map(|part| (part, CountsFrom::Order)))
            .chain(self.instalments.iter().map(|part| (part, CountsFrom::Invoice)));
        let instalments = parts.zip(1..).map(|((&(net_days, share), counts_from), number)| {
            Instalment { number, share: exact(share), net_months: 0, net_days, counts_from }
        });
        let agreement =
            Agreement { dates, discounts: discounts.collect(), instalments: instalments.collect() };
        let breaks = self.price_breaks.iter().map(|&(quantity, cost)| PriceBreak {
            min_qty: exact(quantity),
            unit_cost: exact(cost),
        });
        Contract {
            id: id.to_owned(),
            supplier: Supplier { id: format!("S-{id}"), name: None },
            supplier_sku: None,
            terms: Arc::new(CreditTerms::new("T".to_owned(), agreement, late).unwrap()),
            currency: Currency::new("EUR").unwrap(),
            exchange_rate: 1.0,
            unit_cost: exact(self.unit_cost),
            price_breaks: breaks.collect(),
            order_cost: self.order_cost,
            valid_from: None,
            valid_to: None,
            sizes: OrderSizes::new(
                exact(self.pack_size.unwrap_or(1.0)),
                exact(self.min_order_qty),
                self.max_order_qty.map(exact),
            )
            .unwrap(),
            lead_time_days: self.lead_time_days,
            lead_time_sd_days: self.lead_time_sd_days,
            production_per_day: self.production_per_day,
            credit_min_qty: exact(self.credit_min_qty),
            current_order_qty: self.current_order_qty.map(exact),
            current_takes_discount: Some(self.current_takes_discount),
            supplier_costs: self
                .supplier_costs
                .map(|(setup, holding)| SupplierCosts { setup, holding }),
            order_rules: Arc::default(),
        }
    }

    /// Any mix of terms and money, with rates on both sides of each other, at 0, and equal.
    pub fn random(dice: &mut Dice) -> Self {
        let unit_cost = cents(dice, 2.0..60.0);
        let deposit_rate = pick(dice, &[0.0, 0.01, 0.03, 0.03, 0.06, 0.1]);
        let annual_demand = pick(dice, &[40.0, 300.0, 900.0, 2500.0]);
        let pack = pick(dice, &[1.0, 2.0, 3.0, 5.0]) * annual_demand / 200.0;
        let mut case = Self {
            annual_demand,
            stock_sensitivity: pick(dice, &[0.0, 0.0, 0.0, 0.3, 1.5, 6.0]),
            selling_price: Some(unit_cost * pick(dice, &[0.8, 1.0, 1.05, 1.3, 2.0, 3.0])),
            holding_cost: cents(dice, 0.0..4.0),
            holding_rate: pick(dice, &[0.0, 0.02, 0.2]),
            collection_days: pick(dice, &[0.0, 0.0, 14.0, 45.0, 200.0]),
            deposit_rate,
            loan_rate: deposit_rate + pick(dice, &[0.0, 0.02, 0.06, 0.06, 0.2]),
            cash_position: pick(
                dice,
                &[None, None, None, None, Some("surplus"), Some("borrowing")],
            )
            .map(str::to_owned),
            unit_cost,
            order_cost: cents(dice, 0.0..500.0),
            pack_size: Some(pack),
            min_order_qty: pack * pick(dice, &[0.0, 0.0, 2.5, 10.0]),
            max_order_qty: Some(pack * 60.0),
            credit_min_qty: pack * pick(dice, &[0.0, 0.0, 0.0, 20.0]),
            ..Self::default()
        };
        if dice.random_bool(0.3) {
            case.price_breaks =
                vec![(pack * 14.5, unit_cost * 0.99), (pack * 40.0, unit_cost * 0.975)];
        }
        case.with_random_terms(dice)
    }

    pub fn with_random_terms(self, dice: &mut Dice) -> Self {
        let net_days = pick(dice, &[0, 14, 30, 30, 60]);
        let discounts = [(net_days / 4, pick(dice, &[0.003, 0.02])), (net_days / 2 + 1, 0.002)];
        let (mut start, mut rate) = (0, pick(dice, &[0.0, 0.02, 0.03, 0.05]));
        let mut interest = Vec::new();
        for _ in 0..dice.random_range(0..5) {
            interest.push((start, rate));
            start += dice.random_range(3..25);
            rate += pick(dice, &[0.0, 0.01, 0.03, 0.08]);
        }
        Self {
            net_days,
            discounts: discounts[..if net_days > 0 { pick(dice, &[0, 0, 0, 1, 2]) } else { 0 }]
                .to_vec(),
            interest,
            max_days_late: pick(dice, &[0, 20, 45, 45]),
            late_fee: pick(dice, &[0.0, 0.0, 0.0, 3.0]),
            partial_payments: Some(dice.random_bool(0.65)),
            days_per_year: Some(pick(dice, &[365, 365, 360])),
            ..self
        }
    }

    /// The same terms in parts, of which some may be prepaid.
    pub fn with_random_instalments(self, dice: &mut Dice) -> Self {
        let prepaid = pick(dice, &[0.0, 0.0, 0.1, 0.3, 0.99, 1.0]);
        let count = if prepaid < 1.0 { pick(dice, &[1, 2, 3, 5]) } else { 0 };
        let step = pick(dice, &[10, 30, 100]);
        let first = if count > 1 { pick(dice, &[0, self.net_days]) } else { self.net_days };
        let instalments: Vec<_> = (0..count)
            .map(|index| (first + index * step, (1.0 - prepaid) / f64::from(count)))
            .collect();
        let prepayments = match prepaid {
            0.0 => Vec::new(),
            _ if dice.random_bool(0.7) => vec![(0, prepaid)],
            _ => vec![(0, prepaid / 2.0), (20, prepaid / 2.0)],
        };
        let last_day = instalments.iter().chain(&prepayments).map(|&(day, _)| day).max();
        let discounts =
            self.discounts.iter().map(|&(day, share)| (day.min(last_day.unwrap_or(0)), share));
        Self {
            lead_time_days: pick(dice, &[0.0, 7.0, 45.0, 120.0]),
            discounts: discounts.collect(),
            prepayments,
            instalments,
            ..self
        }
    }
}

pub fn pick<T: Copy>(dice: &mut Dice, values: &[T]) -> T {
    *values.choose(dice).unwrap()
}

pub fn cents(dice: &mut Dice, range: std::ops::Range<f64>) -> f64 {
    (dice.random_range(range) * 100.0).round() / 100.0
}
