//! What buying in one lot size and paying in one way comes to, per year.

use serde::Serialize;

use super::cycle::Cycle;
use super::reorder::ReorderPoint;
use crate::planner::lots::paying::{PaymentPlan, Receipts};
use crate::planner::units::money::LARGEST_FIGURE;
use crate::planner::units::time::{Years, days};

/// The parts of the yearly cost, in the reporting currency.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Costs {
    /// At the price before any cash discount.
    pub purchases: f64,
    /// 0 or less.
    pub discount: f64,
    /// Interest, fees and the cost of money in stock, less the value of the supplier's credit.
    pub financing: f64,
    pub ordering: f64,
    pub holding: f64,
    pub safety_stock: f64,
    pub shortage: f64,
    /// The supplier's own costs, in the joint view.
    pub supplier: f64,
}

impl Costs {
    pub fn total(&self) -> f64 {
        let goods = self.purchases + self.discount + self.financing;
        goods + self.ordering + self.holding + self.safety_stock + self.shortage + self.supplier
    }
}

/// In a shared order, the yearly figures are one lot's share.
#[derive(Clone, Copy, Debug)]
pub struct Costing {
    /// The lot's own sales.
    pub cycle: Cycle,
    /// From one order to the next.
    pub interval: Years,
    pub unit_cost: f64,
    pub receipts: Receipts,
    pub payment: PaymentPlan,
    pub reorder: ReorderPoint,
    pub costs: Costs,
    pub revenue: f64,
    /// The part of the safety stock that this lot answers for.
    pub safety_stock: f64,
}

impl Costing {
    /// Takes on `share` of a reorder point's stock and costs.
    pub fn charge(&mut self, reorder: ReorderPoint, share: f64) {
        self.reorder = reorder;
        self.safety_stock = share * reorder.safety_stock().max(0.0);
        self.costs.safety_stock = share * reorder.carrying;
        self.costs.shortage = share * reorder.shortage;
    }

    pub fn annual_cost(&self) -> f64 {
        self.costs.total()
    }

    pub fn annual_profit(&self) -> f64 {
        self.revenue - self.annual_cost()
    }

    pub fn annual_units(&self) -> f64 {
        self.per_year(self.cycle.quantity)
    }

    pub fn per_year(&self, per_order: f64) -> f64 {
        per_order / self.interval
    }

    pub fn invoice(&self) -> f64 {
        self.unit_cost * self.cycle.quantity
    }

    pub fn average_stock_value(&self) -> f64 {
        self.unit_cost * (self.per_year(self.cycle.stock_held(0.0)) + self.safety_stock)
    }

    pub fn average_payables(&self) -> f64 {
        self.costs.purchases * self.payment.mean_delay
    }

    pub fn working_capital(&self) -> f64 {
        self.average_stock_value() - self.average_payables()
    }

    /// Whether every figure is a number of a size that can be published.
    pub fn is_in_range(&self, exchange_rate: f64) -> bool {
        let owed = self.invoice() + self.payment.interest;
        let figures = [
            self.annual_cost(),
            self.revenue,
            self.annual_units(),
            self.per_year(owed),
            self.per_year(owed) / exchange_rate,
            owed / exchange_rate,
            self.average_stock_value(),
            self.average_payables(),
            self.cycle.quantity,
            days(self.interval),
            self.reorder.level,
            self.reorder.lead_time_demand,
        ];
        figures.iter().all(|figure| figure.abs() < LARGEST_FIGURE)
    }
}
