//! A report as text.

use std::fmt::{self, Display, Formatter};

use itertools::Itertools;
use rust_decimal::Decimal;

use super::contract::{ContractReport, Order};
use super::terminal::{or_dash, paragraph, printable, problems, table};
use super::{cents, plain};
use crate::planner::units::words::{Grouped, percent};

impl Display for ContractReport {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let item = self.item_name.as_ref().unwrap_or(&self.sku);
        let supplier = self.supplier_name.as_ref().unwrap_or(&self.supplier_id);
        writeln!(
            f,
            "{}\n",
            printable(&format!(
                "Contract {}: {item} from {supplier}, as of {}",
                self.contract_id, self.as_of
            ))
        )?;
        writeln!(f, "Advice\n{}\n", paragraph(&self.explanation))?;
        self.write_inputs(f)?;
        self.write_demand(f)?;
        if !self.options.is_empty() {
            self.write_options(f)?;
            self.write_costs(f)?;
            self.write_orders(f)?;
            self.write_lines(f)?;
        }
        if !self.problems.is_empty() {
            write!(f, "To look into\n{}", problems(&self.problems, usize::MAX))?;
        }
        Ok(())
    }
}

impl ContractReport {
    fn write_inputs(&self, f: &mut Formatter) -> fmt::Result {
        let rows = self.inputs.iter().map(|row| {
            let values = row
                .values
                .iter()
                .filter(|(name, _)| !["contract_id", "sku", "name"].contains(&name.as_str()));
            [
                row.table.to_owned(),
                values
                    .map(|(name, value)| format!("{name}={}", value.as_str().unwrap_or_default()))
                    .join(", "),
            ]
        });
        let rate =
            format!("{} {} per {}", self.exchange_rate, self.reporting_currency, self.currency);
        let rate =
            (self.currency != self.reporting_currency).then(|| ["exchange_rates".to_owned(), rate]);
        let reading =
            self.terms_read_as.clone().map(|reading| ["terms read as".to_owned(), reading]);
        writeln!(f, "Inputs\n{}\n", table(["", ""], rows.chain(rate).chain(reading)))
    }

    fn write_demand(&self, f: &mut Formatter) -> fmt::Result {
        let figures = &self.figures;
        writeln!(f, "Demand: {}\n{}", plain(self.demand_model), paragraph(&self.demand_evidence))?;
        let lines = [
            ("Sales a year", figures.annual_demand),
            ("Expected in the lead time", figures.lead_time_demand),
            ("Not exceeded, at the service level", figures.lead_time_demand_high),
            ("Safety stock", figures.safety_stock),
            ("Reorder point", figures.reorder_point),
        ];
        writeln!(
            f,
            "{}\n",
            table(["", ">"], lines.map(|(label, units)| [label.to_owned(), cents(units)]))
        )
    }

    fn write_options(&self, f: &mut Formatter) -> fmt::Result {
        let (figures, currency) = (&self.figures, &self.reporting_currency);
        let rows = self.options.iter().map(|choice| {
            [
                format!("{} {}", if choice.is_advised { "*" } else { " " }, choice.option),
                plain(choice.payment_policy),
                Grouped(choice.loan_amount).to_string(),
                cents(choice.annual_cost),
                cents(choice.annual_cost - figures.annual_cost),
                or_dash(choice.best_quantity.map(Grouped)),
                or_dash(choice.best_annual_profit_lost.map(cents)),
            ]
        });
        let loan = format!("Loan, {}>", self.currency);
        writeln!(
            f,
            "Ways to pay for lots of {}, in {currency} a year (* is advised)",
            Grouped(self.typical_order_quantity)
        )?;
        writeln!(
            f,
            "{}",
            table(
                ["  Option", "Comes to", &loan, "Cost>", "Extra>", "Its best lot>", "Extra then>"],
                rows
            )
        )?;
        let money = match self.deposit_rate == self.loan_rate {
            true => {
                format!("the company's cash position makes money worth {}", percent(self.loan_rate))
            }
            false => format!(
                "cash earns {} and a loan costs {}",
                percent(self.deposit_rate),
                percent(self.loan_rate)
            ),
        };
        for one in &self.discounts {
            let compounded = one
                .compound_yield
                .map(|rate| format!(" ({} compounded)", percent(rate)))
                .unwrap_or_default();
            let verdict = match one.simple_yield {
                Some(rate) => format!("yields {} a year{compounded}, where {money}", percent(rate)),
                None => "costs no days of credit".to_owned(),
            };
            writeln!(f, "{}", paragraph(&format!("The {} {verdict}.", one.discount)))?;
        }
        if let Some(gain) = figures.late_gain {
            writeln!(
                f,
                "  Paying late gains {} {currency} a year over the best way to pay on time.",
                cents(gain)
            )?;
        }
        writeln!(f)
    }

    fn write_costs(&self, f: &mut Formatter) -> fmt::Result {
        let figures = &self.figures;
        let line = |label: &str, advised, baseline| {
            [plain(label), cents(advised), cents(baseline), cents(advised - baseline)]
        };
        let used =
            self.costs.iter().filter(|part| !part.advised.is_zero() || !part.baseline.is_zero());
        let rows = used.map(|part| line(part.part, part.advised, part.baseline)).chain([line(
            "total cost",
            figures.annual_cost,
            figures.baseline_annual_cost,
        )]);
        let profit =
            line("profit", figures.annual_profit, figures.annual_profit - figures.annual_saving);
        let rows = rows.chain(self.has_selling_price.then_some(profit));
        writeln!(
            f,
            "Cost a year in {}, valued at {}",
            self.reporting_currency,
            plain(self.valuation)
        )?;
        writeln!(f, "{}", table(["Part", "Advised>", "Baseline>", "Difference>"], rows))?;
        writeln!(
            f,
            "  Of the saving, {} is from paying and {} from ordering differently.",
            cents(figures.saving_from_payment),
            cents(figures.saving_from_quantity)
        )?;
        match figures.limited_by {
            Some(limit) => writeln!(f, "  The quantity is limited by {limit}.\n"),
            None => writeln!(f, "  No bound limits the quantity.\n"),
        }
    }

    fn write_orders(&self, f: &mut Formatter) -> fmt::Result {
        let shape = |order: &Order| {
            order.lots.iter().map(|lot| (lot.contract_id.clone(), lot.lot_quantity)).collect_vec()
        };
        let other_plan = self
            .plan
            .as_ref()
            .filter(|plan| self.next_order.as_ref().map(shape) != Some(shape(plan)));
        match &self.next_order {
            Some(order) if other_plan.is_some() => {
                write_order(f, "Next order, if this were the only source", order)?
            }
            Some(order) => write_order(f, "Next order", order)?,
            None => writeln!(
                f,
                "Next order\n  None is planned until stock is known to be at the reorder point.\n"
            )?,
        }
        other_plan.map_or(Ok(()), |plan| {
            let title = match plan.structure {
                "single" => "The plan for this SKU uses its best source".to_owned(),
                _ => format!(
                    "The plan for this SKU is {}, and gains {} a year over one source",
                    plan.structure,
                    cents(plan.saving_over_single)
                ),
            };
            write_order(f, &title, plan)
        })
    }

    fn write_lines(&self, f: &mut Formatter) -> fmt::Result {
        if let Some(cut) = &self.order_cut {
            let text = format!("{cut} The rest of this page is with cash no object.");
            writeln!(f, "Changed in the published plan, to fit the cash\n{}\n", paragraph(&text))?;
        }
        if self.purchase_order_lines.is_empty() {
            return Ok(());
        }
        let rows = self.purchase_order_lines.iter().map(|line| {
            let [quantity, amount] =
                [line.quantity, line.amount].map(|figure| Grouped(figure).to_string());
            [line.order_on.format("%a %F").to_string(), quantity, amount, line.reason.clone()]
        });
        let amount = format!("Amount, {}>", self.currency);
        writeln!(
            f,
            "On purchase orders\n{}\n",
            table(["Date", "Quantity>", &amount, "Reason"], rows)
        )
    }

    /// The main figures, before and after a change of inputs.
    pub fn compared_with<'a>(&'a self, after: &'a Self) -> impl Display {
        type Line = (&'static str, fn(&ContractReport) -> String);
        const LINES: [Line; 8] = [
            ("Order quantity", |one| Grouped(one.figures.order_quantity).to_string()),
            ("Days between orders", |one| {
                or_dash(one.figures.order_interval_days.map(super::whole))
            }),
            ("Reorder point", |one| Grouped(one.figures.reorder_point).to_string()),
            ("Payment", |one| or_dash(one.figures.payment_policy.map(plain))),
            ("Loan per order", |one| {
                format!("{} {}", Grouped(one.figures.loan_amount), one.currency)
            }),
            ("Gain from paying late", |one| or_dash(one.figures.late_gain.map(cents))),
            ("Cost a year", |one| cents(one.figures.annual_cost)),
            ("Profit a year", |one| cents(one.figures.annual_profit)),
        ];
        fmt::from_fn(move |f| {
            let has_profit = self.has_selling_price && after.has_selling_price;
            let rows = LINES[..LINES.len() - usize::from(!has_profit)]
                .iter()
                .map(|&(label, value)| [label.to_owned(), value(self), value(after)]);
            writeln!(f, "{}", table(["", "Before>", "After>"], rows))?;
            let gain = after.gain_over(self);
            let verb = if gain < Decimal::ZERO { "costs" } else { "is worth" };
            writeln!(
                f,
                "  The change {verb} {} {} a year{}.",
                cents(gain.abs()),
                self.reporting_currency,
                if has_profit { " in profit" } else { "" }
            )
        })
    }

    pub fn gain_over(&self, before: &Self) -> Decimal {
        match self.has_selling_price && before.has_selling_price {
            true => self.figures.annual_profit - before.figures.annual_profit,
            false => before.figures.annual_cost - self.figures.annual_cost,
        }
    }
}

fn write_order(f: &mut Formatter, title: &str, order: &Order) -> fmt::Result {
    let timing = if order.stock_known && order.has_cycle {
        format!(
            "with the supplier's order. The reorder point is {} today",
            Grouped(order.reorder_point)
        )
    } else if order.stock_known {
        format!(
            "as stock reaches the reorder point, which is {} today",
            Grouped(order.reorder_point)
        )
    } else {
        "as stock is unknown".to_owned()
    };
    writeln!(f, "{title}\n  Order on {}, {timing}.", order.order_on)?;
    for lot in &order.lots {
        let (quantity, amount) = (Grouped(lot.line_quantity), Grouped(lot.invoice_amount));
        let text = format!(
            "{quantity} under {}: invoiced {amount} {} on {}, due on {}.",
            lot.contract_id, lot.currency, lot.invoice_on, lot.due_on
        );
        let rows = lot.payments.iter().map(|payment| {
            let [principal, discount, interest, fee, cash] = [
                payment.principal,
                payment.discount,
                payment.interest,
                payment.fee,
                payment.cash_flow,
            ]
            .map(|amount| Grouped(amount).to_string());
            [
                payment.pay_on.format("%a %F").to_string(),
                plain(payment.kind),
                principal,
                discount,
                interest,
                fee,
                cash,
            ]
        });
        writeln!(
            f,
            "{}\n{}",
            paragraph(&text),
            table(["Date", "What", "Principal>", "Discount>", "Interest>", "Fee>", "Cash>"], rows)
        )?;
    }
    writeln!(f)
}
