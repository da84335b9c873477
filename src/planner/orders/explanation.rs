//! The sentences that go with advice, written from the figures that decided it.

use std::fmt::{self, Display, Formatter};

use itertools::Itertools;

use super::next_order::NextOrder;
use crate::planner::business::company::Company;
use crate::planner::business::contract::Contract;
use crate::planner::business::item::Item;
use crate::planner::business::terms::{CountsFrom, CreditTerms, InstalmentSpan};
use crate::planner::demand::{Demand, Evidence};
use crate::planner::lots::paying::{PaymentOption, PaymentPlan, PaymentPolicy};
use crate::planner::lots::quantity::{Advice, Costing, Limit, NextLot, Product, Protection};
use crate::planner::lots::sourcing::Lot;
use crate::planner::units::time::{DAYS_PER_YEAR, date_of, days, growth};
use crate::planner::units::words::{Grouped, counted, number, percent, roughly};

/// `order` is the SKU's. What is said of one source alone must not pass for the plan.
pub fn of_advice(advice: &Advice, order: Option<&NextOrder>) -> impl Display {
    fmt::from_fn(move |f| {
        let own = advice.offer.contract;
        let lots = order.map_or(&[][..], |order| &order.sourcing.lots);
        match (lots.iter().find(|lot| lot.contract.id == own.id), order) {
            (Some(lot), Some(order)) if lots.len() > 1 => {
                return write_share(f, advice, lot, order);
            }
            (None, Some(order)) => {
                let others = lots.iter().map(|lot| &lot.contract.id).format(" and ");
                match own.valid_to.filter(|&end| end < order.order_on) {
                    Some(end) => write!(
                        f,
                        "Not chosen: it ends on {end}, before the next order, which goes to {others}. "
                    )?,
                    None => write!(f, "Not chosen: the next order goes to {others}. ")?,
                }
                if let Some((_, dated)) =
                    order.bridge.as_deref().filter(|(lot, _)| lot.contract.id == own.id)
                {
                    write!(
                        f,
                        "Until that can come, order {} here, on {}. ",
                        Grouped(dated.quantity),
                        dated.order_on
                    )?;
                }
                f.write_str("As the only source, its advice would be this. ")?;
            }
            _ => {}
        }
        write_order(f, advice)?;
        let Product { item, company, .. } = advice.offer.product;
        if item.loses_sales(&company.rules) {
            f.write_str("A missed sale is lost, so no order makes it up. ")?;
        }
        write_spare_unit(f, advice)?;
        write_payment(f, own, &advice.next, advice.offer.product.company)?;
        write_payment_reason(f, advice)?;
        match advice.next.limited_by {
            Some(Limit::DiscontinuedOn) => {
                f.write_str("The yearly figures are as if it went on selling.")?
            }
            _ => write_saving(f, advice)?,
        }
        match lots {
            [lot] if lot.contract.id == own.id && !std::ptr::eq(lot.contract, own) => {
                write!(f, " The next order falls under the renewal: {}.", in_units(lot))
            }
            _ => Ok(()),
        }
    })
}

pub fn of_no_order(item: &Item, demand: &Demand) -> String {
    match (&item.successor, item.discontinued_on, demand.fit().and_then(|fit| fit.stopped_for_days))
    {
        (Some(successor), ..) => {
            format!("Order nothing: {successor} takes its place, with its history and its stock.")
        }
        (_, Some(day), _) if demand.base_rate > 0.0 => format!(
            "Order nothing: even the smallest order would last past {day}, when it is discontinued."
        ),
        _ if demand.lone_plan().is_some() => {
            "Order nothing: it is bought to order, and no sale is promised.".to_owned()
        }
        (.., Some(days)) => format!("Order nothing: it has not sold for {}.", counted(days, "day")),
        _ => "Order nothing: there is no net demand.".to_owned(),
    }
}

fn in_units(lot: &Lot) -> String {
    let quantity = lot.next_quantity();
    format!(
        "{} at {} {}",
        Grouped(quantity),
        lot.contract.unit_cost_at(quantity),
        lot.contract.currency
    )
}

fn write_share(f: &mut Formatter, advice: &Advice, own: &Lot, order: &NextOrder) -> fmt::Result {
    let (sourcing, company) = (&order.sourcing, advice.offer.product.company);
    let quantity = |lot: &Lot| Grouped(lot.contract.sizes.quantity(lot.packs));
    let others = sourcing.lots.iter().filter(|lot| lot.contract.id != own.contract.id);
    let others = others.map(|lot| format!("{} under {}", quantity(lot), lot.contract.id));
    write!(f, "Order {}, together with {},", quantity(own), others.format(" and "))?;
    write_timing(f, &own.costing)?;
    write_payment(f, own.contract, &own.next, company)?;
    match sourcing.saving_over_single {
        gain @ 0.005.. => write!(
            f,
            ". Sharing the order gains {} {} a year over the best single source.",
            number(gain, 2),
            company.currency
        ),
        _ => f.write_str(". The order is shared since no single source can supply it."),
    }
}

/// An option's name, such as "2% discount by day 10".
pub fn of_option(option: PaymentOption, terms: &CreditTerms) -> impl Display {
    let credit = &terms.credit;
    let about = if terms.dates.is_plain() { "" } else { "about " };
    fmt::from_fn(move |f| match option {
        PaymentOption::DueDate if !credit.instalments.is_empty() => write_instalments(f, terms),
        PaymentOption::DueDate if credit.due == 0.0 => f.write_str("on delivery"),
        PaymentOption::DueDate => write!(f, "on the due date, {about}day {:.0}", days(credit.due)),
        PaymentOption::Discount(index) => {
            let discount = credit.discounts[index];
            write!(
                f,
                "{} discount by {about}day {:.0}",
                percent(discount.share),
                days(discount.ends)
            )
        }
        PaymentOption::Late => f.write_str("after the due date"),
    })
}

/// "30% with the order and 70% on day 60".
fn write_instalments(f: &mut Formatter, terms: &CreditTerms) -> fmt::Result {
    let is_plain = terms.instalments.iter().all(|one| one.dates(terms.dates).is_plain());
    let about = if is_plain { "" } else { "about " };
    let when = |one: &InstalmentSpan| match (one.counts_from, days(one.due)) {
        (CountsFrom::Order, 0.0) => "with the order".to_owned(),
        (CountsFrom::Order, wait) => {
            format!("{about}{} after the order", counted(wait.round(), "day"))
        }
        (CountsFrom::Invoice, 0.0) => "on delivery".to_owned(),
        (CountsFrom::Invoice, day) => format!("on {about}day {day:.0}"),
    };
    let part = |one: &InstalmentSpan| format!("{} {}", percent(one.share), when(one));
    match &terms.credit.instalments[..] {
        [] => Ok(()),
        [only] => f.write_str(&when(only)),
        all @ [first, _, _, .., last] => {
            write!(
                f,
                "in {} instalments, the first {} and the last {}",
                all.len(),
                when(first),
                when(last)
            )
        }
        [others @ .., last] => {
            write!(f, "{} and {}", others.iter().map(part).format(", "), part(last))
        }
    }
}

pub fn of_limit(limit: Limit) -> &'static str {
    match limit {
        Limit::MinOrderQty => "the minimum order",
        Limit::PackSize => "the smallest pack",
        Limit::MaxOrderQty => "the maximum order",
        Limit::ShelfLifeDays => "as much as the shelf life allows",
        Limit::MaxOrderIntervalDays => "the longest cover allowed",
        Limit::HighestStockSeen => "the highest stock on record",
        Limit::ProductionPerDay => "as much as the supplier can keep up with",
        Limit::PriceBreak => "at a price break",
        Limit::DiscontinuedOn => "as much as sells before it is discontinued",
        Limit::MaxStock => "as much as there is room for",
        Limit::DemandPlan => "as much as a promised sale takes",
        Limit::CreditMinQty => "the least that gets credit",
    }
}

/// Why the reorder point is no higher, where a lost sale has a price.
fn write_spare_unit(f: &mut fmt::Formatter, advice: &Advice) -> fmt::Result {
    let (offer, costing) = (&advice.offer, &advice.next.costing);
    let Protection::LostSaleCost(cost) = offer.product.protection() else { return Ok(()) };
    if costing.reorder.shortage <= 0.0 {
        return Ok(());
    }
    let held = offer.exposure(costing.cycle.quantity).spare_time(costing.interval);
    write!(
        f,
        "Safety stock weighs its cost of {} against {} for holding a spare unit for {}. ",
        roughly(cost),
        roughly(offer.product.carrying_cost(costing.unit_cost) * held),
        counted(days(held), "day")
    )
}

/// What the demand model rests on.
pub fn of_demand(demand: &Demand) -> impl Display {
    fmt::from_fn(move |f| {
        let planned = fmt::from_fn(|f| match demand.planned_by(DAYS_PER_YEAR) {
            units if units.abs() < 0.5 => Ok(()),
            units => write!(
                f,
                " With demand_plan, the coming year sells {} {}, which only the orders allow for.",
                roughly(units.abs()),
                if units > 0.0 { "more" } else { "fewer" }
            ),
        });
        let fit = match demand.evidence {
            Evidence::Stated => return write!(f, "Stated on the item.{planned}"),
            Evidence::NoHistory => return f.write_str("No history, and no stated demand."),
            Evidence::Planned => return f.write_str("Only the sales in demand_plan."),
            Evidence::Fitted(fit) => fit,
        };
        let history = counted(fit.history_days.into(), "day");
        write!(
            f,
            "{history} of history, with sales in {} of {}",
            fit.periods_with_sales,
            counted(fit.periods as f64, "period")
        )?;
        if fit.out_of_stock_days >= 0.5 {
            write!(f, "; {} out of stock left out", counted(fit.out_of_stock_days, "day"))?;
        }
        if let Some(silence) = fit.stopped_for_days {
            write!(f, "; nothing sold for {}", counted(silence, "day"))?;
        }
        if let Some(season) = demand.season() {
            let (peak, day) = season.peak;
            let month = date_of(day).format("%B");
            write!(f, "; {}, which peaks in {month} at {peak:.1} times the mean", season.whose)?;
        }
        if let Some(surge) = fit.surge {
            write!(f, "; lately {surge:.1} times the rate expected of the year")?;
        }
        if let Some(effect) = fit.stock_effect {
            let (sales, strength) = (roughly(effect.sensitivity), roughly(effect.strength));
            write!(
                f,
                "; each unit in stock sells {sales} more a year ({strength} standard errors)"
            )?;
        } else if demand.base_rate > 0.0 {
            match demand.daily_deviation() {
                0.0 => f.write_str("; steady")?,
                deviation => write!(f, "; varies by {} a day", roughly(deviation))?,
            }
        }
        write!(f, ".{planned}")
    })
}

fn write_order(f: &mut Formatter, advice: &Advice) -> fmt::Result {
    let NextLot { ref costing, limited_by, packs, .. } = advice.next;
    if advice.offer.product.demand.lone_plan().is_some() {
        let quantity = Grouped(advice.next_quantity());
        return write!(
            f,
            "Order only for the sales in demand_plan. The figures are for lines of {quantity}. "
        );
    }
    write!(f, "Order {}", Grouped(advice.next_quantity()))?;
    if let Some(limit) = limited_by {
        write!(f, " ({})", of_limit(limit))?;
    }
    if limited_by == Some(Limit::DiscontinuedOn) {
        return write!(
            f,
            " as the last order, when stock falls to {}. ",
            Grouped(number(costing.reorder.level, 2).0.normalize())
        );
    }
    write_timing(f, costing)?;
    if packs != advice.choice.packs {
        write!(
            f,
            "That suits the weeks that it will meet; the yearly figures are for a typical lot of {}. ",
            Grouped(advice.quantity())
        )?;
    }
    Ok(())
}

fn write_timing(f: &mut Formatter, costing: &Costing) -> fmt::Result {
    let level = Grouped(number(costing.reorder.level, 2).0.normalize());
    match (days(costing.interval), costing.reorder.level) {
        (interval @ ..=730.5, 0.0) => write!(f, " every {}. ", counted(interval, "day")),
        (interval @ ..=730.5, _) => {
            write!(f, " every {}, when stock falls to {level}. ", counted(interval, "day"))
        }
        // So slow a rate is a guess, and nobody plans by the decade.
        (..=3650.0, _) => write!(
            f,
            " only when stock falls to {level}; it would last about {}. ",
            counted(costing.interval.round(), "year")
        ),
        _ => {
            write!(f, " only when stock falls to {level}; it would last for more than ten years. ")
        }
    }
}

fn write_payment(
    f: &mut Formatter,
    contract: &Contract,
    lot: &NextLot,
    company: &Company,
) -> fmt::Result {
    let terms = contract.terms_at(contract.sizes.quantity(lot.packs));
    let PaymentPlan { option, policy, loan, starts, ends, .. } = lot.costing.payment;
    let (first_day, last_day) = (days(starts), days(ends));
    match policy {
        PaymentPolicy::TakeDiscount => {
            write!(f, "Take the {}", of_option(option, terms))?;
            if starts < ends {
                f.write_str(" by paying all that the earlier instalments leave")?;
            }
        }
        PaymentPolicy::SettleContinuously => write!(
            f,
            "Pay from sales as they come in, from day {first_day:.0} to day {last_day:.0}"
        )?,
        PaymentPolicy::PayLate => write!(
            f,
            "Pay {} late, as the terms allow",
            counted(days(ends - terms.credit.due), "day")
        )?,
        PaymentPolicy::Refinance | PaymentPolicy::PayOnDueDate => {
            write!(f, "Pay {}", of_option(PaymentOption::DueDate, terms))?
        }
    }
    if loan > 0.0 {
        let amount = contract.currency.amount(loan / contract.exchange_rate);
        write!(f, ", borrowing {} {}", Grouped(amount), contract.currency)?;
        let receipts = lot.costing.receipts;
        let owed = loan * growth(company.funding.loan_rate, (receipts.horizon() - ends) / 2.0);
        match receipts.between(ends, receipts.horizon()) >= owed {
            _ if !terms.instalments.is_empty() => f.write_str(" in all")?,
            true => f.write_str(" until sales repay it")?,
            false => write!(
                f,
                " until day {:.0}, when other cash must repay what sales have not",
                days(receipts.horizon())
            )?,
        }
    }
    Ok(())
}

fn write_payment_reason(f: &mut Formatter, advice: &Advice) -> fmt::Result {
    let (terms, policy) = (
        advice.offer.contract.terms_at(advice.next_quantity()),
        advice.next.costing.payment.policy,
    );
    let currency = advice.offer.product.company.currency;
    match advice.next.late_gain {
        Some(gain) if gain.is_taken => write!(
            f,
            "; that gains {} {currency} a year over paying on time. ",
            number(gain.yearly, 2)
        ),
        Some(gain) => write!(
            f,
            "; paying late would gain only {} {currency} an invoice. ",
            number(gain.per_invoice, 2)
        ),
        None if policy != PaymentPolicy::TakeDiscount && !terms.discounts.is_empty() => {
            f.write_str("; the discount is worth less than the credit. ")
        }
        None => f.write_str(". "),
    }
}

fn write_saving(f: &mut Formatter, advice: &Advice) -> fmt::Result {
    let currency = advice.offer.product.company.currency;
    let (saving, size) = (advice.saving(), number(advice.saving().abs(), 2));
    match saving {
        0.005.. if advice.offer.product.demand.sensitivity > 0.0 => {
            write!(f, "Earns {size} {currency} a year more than")?
        }
        0.005.. => write!(f, "Saves {size} {currency} a year against")?,
        ..=-0.005 => write!(f, "Costs {size} {currency} a year more than")?,
        _ => f.write_str("Costs the same as")?,
    }
    let whose =
        if advice.offer.contract.current_order_qty.is_some() { "today's" } else { "the textbook" };
    let paid = match advice.baseline.payment.option {
        PaymentOption::Discount(_) => "with the discount",
        _ => "when due",
    };
    write!(f, " {whose} lot of {} paid {paid}.", Grouped(advice.baseline_quantity.normalize()))
}
