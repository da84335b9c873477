//! The sentences that go with advice, written from the figures that decided it.

use std::fmt::{self, Display, Formatter};

use super::demand::{Demand, Evidence};
use super::ordering::{Advice, Limit};
use super::payment::{PaymentOption, PaymentPlan, PaymentPolicy};
use super::terms::CreditTerms;
use super::time::days;
use super::words::{Grouped, counted, number, percent, roughly};

pub fn of_advice(advice: &Advice) -> impl Display {
    fmt::from_fn(move |f| {
        write_order(f, advice)?;
        write_payment(f, advice)?;
        write_saving(f, advice)
    })
}

/// An option's name, such as "2% discount by day 10".
pub fn of_option(option: PaymentOption, terms: &CreditTerms) -> impl Display {
    let credit = &terms.credit;
    let about = if terms.dates.is_plain() { "" } else { "about " };
    fmt::from_fn(move |f| match option {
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
        Limit::CreditMinQty => "the least that gets credit",
    }
}

/// What the demand model rests on.
pub fn of_demand(demand: &Demand) -> impl Display {
    fmt::from_fn(move |f| {
        let fit = match demand.evidence {
            Evidence::Stated => return f.write_str("Stated on the item."),
            Evidence::NoHistory => return f.write_str("No history, and no stated demand."),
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
        if let Some(peak) = fit.season_peak {
            write!(f, "; a yearly season that peaks at {peak:.1} times the mean")?;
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
        f.write_str(".")
    })
}

fn write_order(f: &mut Formatter, advice: &Advice) -> fmt::Result {
    let costing = advice.costing();
    write!(f, "Order {}", Grouped(advice.quantity()))?;
    if let Some(limit) = advice.limited_by {
        write!(f, " ({})", of_limit(limit))?;
    }
    match days(costing.interval) {
        interval @ ..=730.5 => write!(f, " every {}", counted(interval, "day"))?,
        _ => write!(f, " every {}", counted(costing.interval, "year"))?,
    }
    match costing.reorder.level {
        0.0 => f.write_str(". "),
        level => write!(f, ", when stock falls to {}. ", Grouped(number(level, 2).0.normalize())),
    }
}

fn write_payment(f: &mut Formatter, advice: &Advice) -> fmt::Result {
    let contract = advice.offer.contract;
    let terms = contract.terms_at(advice.quantity());
    let PaymentPlan { option, policy, loan, starts, ends, .. } = advice.costing().payment;
    let (first_day, last_day) = (days(starts), days(ends));
    match policy {
        PaymentPolicy::TakeDiscount => write!(f, "Take the {}", of_option(option, terms))?,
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
        write!(f, ", borrowing {} {} until sales repay it", Grouped(amount), contract.currency)?;
    }
    let currency = advice.offer.product.company.currency;
    match advice.late_gain {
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
