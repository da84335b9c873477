//! What there is to say against a SKU's advice.

use chrono::NaiveDate;

use super::caution::{Caution, ToState};
use super::line::LineReason;
use super::next_order::{DatedLot, NextOrder};
use super::projection::{Projection, StockOut};
use super::purchase_order::Minimum;
use crate::planner::business::contract::Contract;
use crate::planner::business::item::Item;
use crate::planner::demand::{Demand, Fit, PastPeak};
use crate::planner::lots::quantity::{Advice, Limit, Product};
use crate::planner::lots::sourcing::Sourcing;
use crate::planner::units::money::{Currency, to_float};
use crate::planner::units::time::{date_of, day_of, days};

/// How long before it comes again a silent item's last season is named.
const DAYS_OF_NOTICE: i32 = 120;

/// No honest price is this many times below another for the same goods.
const DOUBTFUL_FACTOR: f64 = 5.0;

/// `lead_days` is the shortest of its contracts.
pub fn of_item(item: &Item, demand: &Demand, as_of: NaiveDate, lead_days: f64) -> Vec<Caution> {
    let stated = ToState { daily_deviation: demand.fit().map_or(0.0, Fit::deviation_to_state) };
    if demand.base_rate <= 0.0 && demand.lone_plan().is_none() {
        let stopped = demand.fit().and_then(|fit| fit.stopped_for_days);
        let caution =
            stopped.map_or(Caution::NoDemand, |days| Caution::StoppedSelling { days, stated });
        let peak = peak_to_order_for(demand, as_of, lead_days)
            .filter(|peak| peak.first + 365 - day_of(as_of) <= DAYS_OF_NOTICE);
        return item
            .stated_demand
            .is_none()
            .then_some(caution)
            .into_iter()
            .chain(peak.map(named))
            .collect();
    }
    let thin = demand.fit().filter(|fit| fit.is_thin());
    let thin = thin.map(|fit| Caution::ThinHistory {
        days: fit.history_days,
        periods: fit.periods_with_sales,
        stated,
    });
    let unusual = demand.unusual_sales.iter().map(|sale| {
        let (day, quantity) = (date_of(sale.day), sale.quantity.abs());
        if sale.quantity < 0.0 {
            Caution::UnusualReturn { day, quantity, stated }
        } else {
            Caution::UnusualSale { day, quantity, counted_as: sale.counted_as, stated }
        }
    });
    let is_free_to_hold =
        item.holding_cost == 0.0 && item.holding_rate == 0.0 && demand.lone_plan().is_none();
    thin.into_iter()
        .chain(unusual)
        .chain(is_free_to_hold.then_some(Caution::NoHoldingCost))
        .collect()
}

pub fn of_advice(advice: &Advice) -> impl Iterator<Item = Caution> + use<> {
    let (contract, costing) = (advice.offer.contract, advice.costing());
    let too_long = |limit| Caution::OrderLastsTooLong {
        quantity: advice.next_quantity(),
        days: days(advice.next.costing.interval),
        limit,
    };
    let too_slow = || Caution::CapacityBelowDemand {
        capacity: contract.yearly_capacity(),
        demand: costing.annual_units(),
    };
    let is_unbounded = advice.offer.product.demand.sensitivity > 0.0
        && advice.limited_by == Some(Limit::MaxOrderIntervalDays);
    let cautions = [
        is_unbounded.then_some(Caution::UnboundedStockEffect),
        contract.unit_cost.is_zero().then_some(Caution::ZeroPrice),
        advice.next.outlasts.map(too_long).or_else(|| lingering_safety_stock(advice)),
        (!advice.is_within_capacity()).then(too_slow),
        spoilage(advice),
        no_room(advice),
        loss(advice),
        rising_break(contract),
    ];
    cautions.into_iter().flatten()
}

/// About the SKU, or about one of the order's contracts.
pub fn of_order<'a>(order: &NextOrder<'a>) -> Vec<(Option<&'a Contract>, Caution)> {
    let NextOrder { sourcing, order_on, lots, stock_out, .. } = order;
    let (product, demand) =
        (sourcing.single.offer.product, sourcing.single.costing().annual_units());
    let overloaded = sourcing.is_over_capacity.then_some(Caution::DemandExceedsCapacity { demand });
    let closed = product.shut_out_until(sourcing.lots[0].contract).or_else(|| {
        let StockOut { first_on, ends_on } = (*stock_out)?;
        let mut closures = sourcing.lots[0].contract.rules().closures.iter();
        ends_on.filter(|&end| closures.any(|days| first_on <= *days.end() && *days.start() < end))
    });
    let ended = sourcing.lots.iter().zip(lots).filter_map(|(lot, dated)| {
        let caution = match lot.contract.valid_to? {
            _ if let Some(from) = dated.replaced_on => Caution::RepeatsGoElsewhere { from },
            valid_to if valid_to < *order_on => {
                Caution::OrderAfterContractEnds { order_on: *order_on, valid_to }
            }
            valid_to if dated.outlives_contract => Caution::RepeatsAfterContractEnds { valid_to },
            _ => return None,
        };
        Some((Some(lot.contract), caution))
    });
    overloaded
        .into_iter()
        .chain(several_lots(sourcing, &lots[0]))
        .chain(coming_peak(&sourcing.single))
        .chain(closed.map(|arrives_on| Caution::ClosedTooLong { arrives_on }))
        .chain(expiry(sourcing))
        .map(|caution| (None, caution))
        .chain(ended)
        .chain(lots.iter().filter_map(|lot| under_minimum(lot, product.company.currency)))
        .chain(stock_out.map(|days| (None, Caution::StockOutAhead(days))))
        .collect()
}

/// Of an item that gets no order, since an open one is late or the item ends.
pub fn missed_promise(product: &Product) -> Option<Caution> {
    let plan = product.demand.plan.as_ref().filter(|plan| plan.promised_by(plan.end()) > 0.0)?;
    let stock = Projection::new(product, product.item.stock.as_ref()?, product.company.as_of);
    stock.stock_out(plan.end()).map(Caution::StockOutAhead)
}

/// A line that has as much as its cycle or a weekend takes is no surprise.
fn several_lots(sourcing: &Sourcing, lot: &DatedLot) -> Option<Caution> {
    let line = lot.lines.first().filter(|line| line.reason == LineReason::Due)?;
    let (lots, first) = (to_float(line.quantity / lot.quantity), &sourcing.lots[0]);
    let position = sourcing.single.offer.product.item.stock.as_ref()?.position(first.arrival_days);
    let is_low = first.next.costing.reorder.level - position >= sourcing.next_units();
    (lot.rhythm.is_none() && lots >= 2.0 && is_low).then_some(Caution::SeveralOrdersDue { lots })
}

fn expiry(sourcing: &Sourcing) -> Option<Caution> {
    let Product { item, company, .. } = sourcing.single.offer.product;
    let (shelf_life, stock) = item.shelf_life_days.zip(item.stock.as_ref())?;
    let projection = Projection::of(sourcing, stock, company.as_of);
    let (units, day) = (stock.on_hand - projection.on_hand(), projection.date(shelf_life));
    let mut too_large = stock.open_orders.iter().filter_map(|order| {
        let comes = order.days_ahead.max(0.0);
        let units = order.quantity - projection.sales_while_it_keeps(comes);
        (units >= projection.daily_sales().max(0.5))
            .then(|| Caution::OrderWillExpire { units, day: projection.date(comes) })
    });
    (units >= 0.5).then_some(Caution::StockWillExpire { units, day }).or_else(|| too_large.next())
}

/// On the main line of the first such order, which stands for it.
fn under_minimum<'a>(
    lot: &DatedLot<'a>,
    currency: Currency,
) -> Option<(Option<&'a Contract>, Caution)> {
    lot.lines.iter().find_map(|line| {
        let Minimum::Missed { by } = line.order.in_cycle.filter(|_| line.is_main())?.minimum else {
            return None;
        };
        let lacking = currency.amount(by);
        Some((Some(line.contract), Caution::BelowMinimumOrder { order_on: line.order_on, lacking }))
    })
}

/// If last year's peak comes again before the lot after the next could arrive.
fn coming_peak(advice: &Advice) -> Option<Caution> {
    let (product, costing) = (advice.offer.product, &advice.next.costing);
    let lead_days = advice.offer.contract.lead_time_days;
    let peak @ PastPeak { first, sold, .. } =
        peak_to_order_for(product.demand, product.company.as_of, lead_days)?;
    let days_ahead = f64::from(first + 365 - day_of(product.company.as_of));
    let reach =
        advice.offer.contract.lead_days(costing.cycle.quantity) + days(costing.interval).min(60.0);
    (days_ahead <= reach && sold > costing.reorder.level).then(|| named(peak))
}

/// Last year's, unless it will be over before an order can come, or the plan has it.
fn peak_to_order_for(demand: &Demand, as_of: NaiveDate, lead_days: f64) -> Option<PastPeak> {
    let peak = demand.fit()?.past_peak?;
    let [first, last] = [peak.first, peak.last].map(|day| f64::from(day + 365 - day_of(as_of)));
    let is_planned =
        demand.plan.iter().any(|plan| plan.rows_within(first..last + 1.0).next().is_some());
    (lead_days <= last && !is_planned).then_some(peak)
}

fn named(PastPeak { first, last, sold }: PastPeak) -> Caution {
    Caution::PeakLastYear { first: date_of(first), last: date_of(last), sold }
}

fn no_room(advice: &Advice) -> Option<Caution> {
    let (max_stock, sizes) = (advice.offer.product.max_stock()?, advice.offer.contract.sizes);
    let quantity = sizes.quantity(sizes.fewest());
    (to_float(quantity) > max_stock)
        .then_some(Caution::MinimumAboveMaxStock { quantity, max_stock })
}

fn spoilage(advice: &Advice) -> Option<Caution> {
    let product = advice.offer.product;
    let (shelf_life, wait) = (product.item.shelf_life_days?, product.wait_days());
    (wait > shelf_life.max(1.0)).then_some(Caution::SpoilsBetweenOrders { shelf_life, wait })
}

/// Without a selling price there is no profit to speak of.
fn loss(advice: &Advice) -> Option<Caution> {
    let (price, costing) = (advice.offer.product.item.selling_price?, advice.costing());
    let yearly = costing.annual_cost() - costing.costs.supplier - costing.revenue;
    if price < costing.unit_cost * (1.0 - 1e-9) {
        return Some(Caution::SellsBelowCost {
            price,
            cost: costing.unit_cost,
            yearly: yearly.max(0.0),
        });
    }
    // What is promised has to be bought, whatever it earns.
    (yearly >= 0.005 && advice.offer.product.demand.lone_plan().is_none())
        .then_some(Caution::NotWorthStocking { yearly })
}

/// A price far below all the others that the SKU has would win the order, and is probably a slip.
pub fn doubtful_price<'c>(
    contract: &Contract,
    all: impl Iterator<Item = &'c Contract>,
) -> Option<Caution> {
    let others = all.filter(|one| !std::ptr::eq(*one, contract)).map(Contract::list_price);
    let other = others.filter(|&price| price > 0.0).reduce(f64::min);
    let own = contract.list_price();
    let breaks = contract
        .price_breaks
        .iter()
        .map(|step| ("price_breaks", to_float(step.unit_cost) * contract.exchange_rate, own));
    let mut prices = other.map(|other| ("contracts", own, other)).into_iter().chain(breaks);
    let (table, price, other) =
        prices.find(|&(_, price, other)| price > 0.0 && price * DOUBTFUL_FACTOR < other)?;
    Some(Caution::DoubtfulPrice { table, price, other })
}

fn rising_break(contract: &Contract) -> Option<Caution> {
    let (step, before) = contract.first_rising_break()?;
    Some(Caution::PriceBreakRises {
        min_qty: step.min_qty,
        from: to_float(before),
        to: to_float(step.unit_cost),
    })
}

/// The last unit is left out, since rounding up to it is no fault of the demand.
fn lingering_safety_stock(advice: &Advice) -> Option<Caution> {
    let (product, safety_stock) = (advice.offer.product, advice.costing().safety_stock);
    let lasts = product.demand.time_to_sell((safety_stock - 1.0).max(0.0));
    let limits = [
        (Limit::ShelfLifeDays, product.shelf_life()),
        (Limit::MaxOrderIntervalDays, product.longest_interval()),
    ];
    let (limit, _) = limits.into_iter().find(|&(_, longest)| lasts > longest)?;
    Some(Caution::SafetyStockLastsTooLong { safety_stock, limit })
}
