//! A contract as the search sees it: in floats, packs and the reporting currency.

use rust_decimal::Decimal;

use super::costing::{Costing, Costs};
use super::cycle::Cycle;
use super::limit::Limit;
use super::product::Product;
use super::reorder::{Cover, Exposure, Protection, ReorderPoint};
use crate::planner::business::contract::{Contract, Packs};
use crate::planner::business::order_rules::OrderCycle;
use crate::planner::business::terms::{Credit, CreditTerms};
use crate::planner::demand::{DemandModel, Plan};
use crate::planner::lots::paying::{Invoice, PaymentOption, Settlement};
use crate::planner::units::money::to_float;
use crate::planner::units::time::{Years, round_up, years};

/// The price and terms of a quantity.
#[derive(Clone, Copy, Debug)]
pub struct Conditions<'a> {
    pub unit_cost: f64,
    pub terms: &'a CreditTerms,
    /// Days from the order to the lot's arrival, where it waits for other lots.
    arrival_days: Option<f64>,
}

/// A run of quantities with the same conditions, and what ends it on each side.
#[derive(Clone, Copy, Debug)]
pub struct Band<'a> {
    pub first: Packs,
    pub last: Packs,
    pub below: Limit,
    pub above: Limit,
    pub conditions: Conditions<'a>,
}

#[derive(Clone, Debug)]
pub struct Offer<'a> {
    pub product: Product<'a>,
    pub contract: &'a Contract,
    pub pack: f64,
    /// Every quantity that can be ordered, in order. Never empty.
    pub bands: Vec<Band<'a>>,
    /// The limit in time that even the smallest order breaks.
    pub outlasts: Option<Limit>,
}

impl<'a> Offer<'a> {
    /// The product must have demand.
    pub fn new(product: Product<'a>, contract: &'a Contract) -> Self {
        let sizes = contract.sizes;
        let pack = to_float(sizes.pack());
        let demand = product.demand;
        if let Some(units) = demand.lone_plan().and_then(Plan::sale_by_sale) {
            let packs = (round_up(units / pack) as Packs).clamp(sizes.fewest(), sizes.most());
            let (conditions, limit) =
                (Conditions::of(contract, sizes.quantity(packs)), Limit::DemandPlan);
            let band = Band { first: packs, last: packs, below: limit, above: limit, conditions };
            return Self { product, contract, pack, bands: vec![band], outlasts: None };
        }
        let packs_within = |quantity: f64| (quantity / pack * (1.0 + 1e-12)) as Packs;
        let highest_stock =
            demand.fit().and_then(|fit| fit.stock_effect).map(|effect| effect.highest_stock);
        let ceilings = [
            (Limit::MaxOrderQty, sizes.most()),
            product.ceiling.map_or((Limit::MaxOrderQty, Packs::MAX), |(limit, units)| {
                (limit, packs_within(units))
            }),
            (
                Limit::ShelfLifeDays,
                product
                    .item
                    .shelf_life_days
                    .map_or(Packs::MAX, |life| packs_within(demand.stock_lasting(years(life)))),
            ),
            (
                Limit::MaxOrderIntervalDays,
                packs_within(demand.stock_lasting(product.longest_interval())),
            ),
            (Limit::HighestStockSeen, highest_stock.map_or(Packs::MAX, packs_within)),
            (Limit::MaxStock, product.max_stock().map_or(Packs::MAX, packs_within)),
            (Limit::ProductionPerDay, packs_within(product.largest_within_capacity(contract))),
        ];
        let (ceiling, most) =
            ceilings.into_iter().min_by_key(|&(_, packs)| packs).expect("there are ceilings");
        let outlasts = ceilings[1..4]
            .iter()
            .find(|&&(_, packs)| packs < sizes.fewest())
            .map(|&(limit, _)| limit);
        let most = most.max(sizes.fewest());

        let breaks = contract.price_breaks.iter().map(|step| (step.min_qty, Limit::PriceBreak));
        let mut starts: Vec<(Packs, Limit)> = breaks
            .chain([(contract.credit_min_qty, Limit::CreditMinQty)])
            .map(|(quantity, limit)| (sizes.packs_to_reach(quantity), limit))
            .filter(|&(packs, _)| sizes.fewest() < packs && packs <= most)
            .chain([(
                sizes.fewest(),
                if sizes.has_minimum() { Limit::MinOrderQty } else { Limit::PackSize },
            )])
            .collect();
        starts.sort_by_key(|&(packs, _)| packs);
        starts.dedup_by_key(|&mut (packs, _)| packs);
        starts.push((most + 1, ceiling));
        let band = |&[(first, below), (next, above)]: &[(Packs, Limit); 2]| {
            let conditions = Conditions::of(contract, sizes.quantity(first));
            Band { first, last: next - 1, below, above, conditions }
        };
        let bands = starts.array_windows().map(band).collect();
        Self { product, contract, pack, bands, outlasts }
    }

    pub fn fewest(&self) -> Packs {
        self.bands[0].first
    }

    pub fn most(&self) -> Packs {
        self.bands[self.bands.len() - 1].last
    }

    pub fn quantity(&self, packs: Packs) -> f64 {
        packs as f64 * self.pack
    }

    /// The quantity that can be ordered nearest to `quantity`.
    pub fn nearest(&self, quantity: f64) -> Packs {
        ((quantity / self.pack).round() as Packs).clamp(self.fewest(), self.most())
    }

    /// The quantities on each side of `quantity` that last a whole number of cycles, as nearly as the
    /// pack and the limits allow.
    pub fn in_whole_cycles(&self, quantity: f64, cycle: OrderCycle) -> [Packs; 2] {
        let (demand, length) = (self.product.demand, years(cycle.days()));
        let cycles = (demand.time_to_sell(quantity) / length).floor();
        [cycles.max(1.0), cycles + 1.0]
            .map(|cycles| self.nearest(demand.stock_lasting(cycles * length)))
    }

    /// `packs` must be a quantity that can be ordered.
    pub fn band(&self, packs: Packs) -> &Band<'a> {
        &self.bands[self.bands.partition_point(|band| band.last < packs)]
    }

    pub fn demand_model(&self) -> DemandModel {
        let has_lead_time = self.contract.lead_days(self.pack) + self.product.wait_days() > 0.0;
        match self.product.demand.model(has_lead_time) {
            DemandModel::Constant if self.contract.lead_time_sd_days > 0.0 => {
                DemandModel::Stochastic
            }
            model => model,
        }
    }

    /// The contract's own cost of an order, without the item's.
    pub fn order_cost(&self) -> f64 {
        self.contract.order_cost * self.contract.exchange_rate
    }

    /// The due date, or the largest discount if that is the company's habit.
    pub fn habit(&self, credit: &Credit) -> PaymentOption {
        let discounts = credit.discounts.iter().enumerate();
        match discounts.max_by(|(_, a), (_, b)| a.share.total_cmp(&b.share)) {
            Some((index, _)) if self.contract.current_takes_discount == Some(true) => {
                PaymentOption::Discount(index)
            }
            _ => PaymentOption::DueDate,
        }
    }

    pub fn has_whole_units(&self) -> bool {
        self.pack.fract() == 0.0
    }

    /// What a lot costs its supplier, where that counts.
    pub fn supplier_cost(&self, quantity: f64) -> f64 {
        let costs = self.contract.supplier_costs.filter(|_| self.product.is_joint);
        costs.map_or(0.0, |costs| {
            let held = quantity * quantity / (2.0 * self.contract.yearly_capacity());
            (costs.setup + costs.holding * held) * self.contract.exchange_rate
        })
    }

    pub fn invoice(&self, cycle: &Cycle, conditions: Conditions<'a>) -> Invoice<'a> {
        let Conditions { unit_cost, terms, arrival_days } = conditions;
        Invoice {
            amount: unit_cost * cycle.quantity,
            late_fee: terms.credit.late_fee * self.contract.exchange_rate,
            due: terms.credit.due,
            lead_time: years(
                arrival_days.unwrap_or_else(|| self.contract.lead_days(cycle.quantity)),
            ),
            credit: &terms.credit,
            receipts: cycle
                .receipts(self.product.selling_price, years(self.product.item.collection_days)),
            funding: self.product.company.funding,
        }
    }

    /// One lot in present value (chapter VII), without what all the lots of an order share.
    /// `weight` turns a value at the lot's arrival into a yearly one.
    pub fn lot_costing(
        &self,
        cycle: Cycle,
        conditions: Conditions<'a>,
        interval: Years,
        weight: f64,
        settle: impl FnOnce(&Invoice) -> Settlement,
    ) -> Costing {
        let rate = self.product.company.funding.deposit_rate;
        let invoice = self.invoice(&cycle, conditions);
        let settlement = settle(&invoice);
        let payment = invoice.describe(&settlement);
        let (purchases, discount) = (invoice.amount / interval, -payment.discount / interval);
        let costs = Costs {
            purchases,
            discount,
            financing: weight * settlement.present_value - purchases - discount,
            ordering: weight * self.order_cost(),
            holding: weight
                * self.product.item.holding(conditions.unit_cost)
                * cycle.stock_held(rate),
            supplier: weight * self.supplier_cost(cycle.quantity),
            ..Costs::default()
        };
        Costing {
            cycle,
            interval,
            unit_cost: conditions.unit_cost,
            receipts: invoice.receipts,
            payment: payment.without_loan_below(self.product.company.rules.min_loan),
            reorder: ReorderPoint::default(),
            costs,
            revenue: weight * invoice.receipts.value(0.0, f64::INFINITY, rate),
            safety_stock: 0.0,
        }
    }

    /// The wait for a lot that is the whole order.
    pub fn exposure(&self, quantity: f64) -> Exposure {
        let contract = self.contract;
        self.product.exposure(
            contract.lead_days(quantity),
            contract.lead_time_sd_days,
            quantity,
            0.0,
        )
    }

    /// The reorder point for a lot that is the whole order.
    pub fn reorder_point(&self, cycle: &Cycle, unit_cost: f64) -> ReorderPoint {
        let cover = Cover {
            exposures: &[self.exposure(cycle.quantity)],
            protection: self.product.protection(),
            carrying_cost: self.product.carrying_cost(unit_cost),
            interval: cycle.length,
            whole_units: self.has_whole_units(),
            lot: self.product.demand.fit().map(|_| cycle.quantity),
        };
        cover.reorder_point()
    }

    /// Whether the reorder point changes with the quantity.
    pub fn reorder_point_moves(&self) -> bool {
        self.contract.production_per_day.is_some()
            || !matches!(self.product.protection(), Protection::ServiceLevel(_))
            || self.product.demand.sensitivity > 0.0
    }
}

impl<'a> Conditions<'a> {
    pub fn of(contract: &'a Contract, quantity: Decimal) -> Self {
        let unit_cost = to_float(contract.unit_cost_at(quantity)) * contract.exchange_rate;
        Self { unit_cost, terms: contract.terms_at(quantity), arrival_days: None }
    }

    /// A lot of a shared order may come later than its own lead time, and is prepaid for longer.
    pub fn arriving_after(self, days: f64) -> Self {
        Self { arrival_days: Some(days), ..self }
    }
}
