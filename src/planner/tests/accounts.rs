//! A slow and obvious model: three accounts, kept day by day. It shares no code with the solver,
//! and knows none of its rules: it tries every day on which to start paying and to finish.

use crate::planner::tests::case::Case;

const YEAR: f64 = 365.0;

/// What happens in one step of at most a day.
struct Step {
    from_day: f64,
    length: f64,
    receipts: f64,
}

/// Hand cash to the supplier from one day on, and clear the rest on another.
#[derive(Clone, Copy)]
struct Strategy {
    owed: f64,
    hand_over_from: u32,
    clear_on: u32,
}

pub struct Accounts<'a> {
    case: &'a Case,
    quantity: f64,
    unit_cost: f64,
    deposit_rate: f64,
    loan_rate: f64,
    cycle_days: f64,
    /// Discounted unit-years.
    stock_held: f64,
    /// Up to the day from which the company's other cash may pay.
    steps: Vec<Step>,
    revenue: f64,
}

impl<'a> Accounts<'a> {
    pub fn new(case: &'a Case, quantity: f64) -> Self {
        let (deposit_rate, loan_rate) = match case.cash_position.as_deref() {
            Some("surplus") => (case.deposit_rate, case.deposit_rate),
            Some("borrowing") => (case.loan_rate, case.loan_rate),
            _ => (case.deposit_rate, case.loan_rate),
        };
        let reached = case.price_breaks.iter().rfind(|(from, _)| *from <= quantity + 1e-9);
        let mut ledger = Self {
            case,
            quantity,
            unit_cost: reached.map_or(case.unit_cost, |&(_, cost)| cost),
            deposit_rate,
            loan_rate,
            cycle_days: 0.0,
            stock_held: 0.0,
            steps: Vec::new(),
            revenue: 0.0,
        };
        let waiting = (0..case.collection_days as u32).map(|day| Step {
            from_day: day.into(),
            length: 1.0,
            receipts: 0.0,
        });
        ledger.steps.extend(waiting);

        let daily_sales = |stock: f64| (case.annual_demand + case.stock_sensitivity * stock) / YEAR;
        let mut stock = quantity;
        while stock > 1e-9 {
            let sold =
                daily_sales(stock - daily_sales(stock - daily_sales(stock) / 3.0) / 2.0).min(stock);
            let length = if sold < stock { 1.0 } else { stock / daily_sales(stock / 2.0) };
            let midday = ledger.cycle_days + length / 2.0;
            let receipts = sold * case.selling_price.unwrap_or(case.unit_cost);
            ledger.stock_held += (stock - sold / 2.0) * length / YEAR * ledger.worth(midday);
            ledger.revenue += receipts * ledger.worth(midday + case.collection_days);
            let from_day = ledger.cycle_days + case.collection_days;
            if from_day < YEAR {
                ledger.steps.push(Step { from_day, length, receipts });
            }
            ledger.cycle_days += length;
            stock -= sold;
        }
        ledger
    }

    pub fn cycle_days(&self) -> f64 {
        self.cycle_days
    }

    /// With the best of the strategies that start and finish on every `every`-th late day.
    pub fn annual_profit(&self, every: usize) -> f64 {
        let case = self.case;
        let holding = (case.holding_cost + case.holding_rate * self.unit_cost) * self.stock_held;
        let per_cycle = self.revenue - case.order_cost - holding - self.least_payment(every);
        let per_year = match self.deposit_rate {
            0.0 => YEAR / self.cycle_days,
            rate => rate / (1.0 - self.worth(self.cycle_days)),
        };
        per_cycle * per_year
    }

    fn least_payment(&self, every: usize) -> f64 {
        let case = self.case;
        let invoice = self.quantity * self.unit_cost;
        let at_once = |owed, day| Strategy { owed, hand_over_from: day, clear_on: day };
        if self.quantity < case.credit_min_qty - 1e-9 {
            return self.present_value(at_once(invoice, 0));
        }
        if !case.instalments.is_empty() || !case.prepayments.is_empty() {
            let choices = case.discounts.iter().copied().chain([(u32::MAX, 0.0)]);
            return choices
                .map(|discount| self.in_instalments(invoice, discount))
                .fold(f64::MAX, f64::min);
        }
        let mut strategies = vec![at_once(invoice, case.net_days)];
        strategies.extend(
            case.discounts.iter().map(|&(day, share)| at_once(invoice * (1.0 - share), day)),
        );
        if !case.interest.is_empty() {
            let tier_starts = case.interest.iter().map(|&(start, _)| start);
            let late_days = (0..case.max_days_late)
                .step_by(every)
                .chain(tier_starts)
                .chain([case.max_days_late]);
            let days: Vec<u32> = late_days
                .filter(|&day| day <= case.max_days_late)
                .map(|day| case.net_days + day)
                .collect();
            for &clear_on in &days {
                let may_start = |&&day: &&u32| {
                    day == clear_on || (day < clear_on && case.partial_payments != Some(false))
                };
                let start = |&hand_over_from| Strategy {
                    owed: invoice + case.late_fee,
                    hand_over_from,
                    clear_on,
                };
                strategies.extend(days.iter().filter(may_start).map(start));
            }
        }
        strategies.into_iter().map(|strategy| self.present_value(strategy)).fold(f64::MAX, f64::min)
    }

    /// One account, which every payment and receipt goes through. While it is overdrawn it costs
    /// the gap between the two rates.
    fn in_instalments(&self, invoice: f64, (deadline, discount): (u32, f64)) -> f64 {
        let lead = self.case.lead_time_days;
        let mut due: Vec<(f64, f64)> = (self.case.prepayments.iter())
            .map(|&(days, share)| (f64::from(days) - lead, share))
            .chain(self.case.instalments.iter().map(|&(days, share)| (days.into(), share)))
            .map(|(day, share)| (day.min(deadline.into()), share))
            .collect();
        due.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut left = 1.0 - discount;
        for (_, share) in &mut due {
            *share = share.min(left);
            left -= *share;
        }
        let paid_on = |today| {
            due.iter()
                .filter(|(day, _)| *day == today)
                .map(|(_, share)| share * invoice)
                .sum::<f64>()
        };

        let mut cost: f64 = due.iter().map(|&(day, share)| share * invoice * self.worth(day)).sum();
        let waiting = (0..lead as u32).map(|day| (f64::from(day) - lead, 1.0, 0.0));
        let selling = self.steps.iter().map(|step| (step.from_day, step.length, step.receipts));
        let mut balance = 0.0;
        for (today, length, receipts) in waiting.chain(selling) {
            balance -= paid_on(today);
            for (start, received) in [(today, receipts), (today + length / 2.0, 0.0)] {
                let grown = |rate: f64| balance * (rate * length / 2.0 / YEAR).exp();
                let next = grown(if balance < 0.0 { self.loan_rate } else { self.deposit_rate });
                cost += (grown(self.deposit_rate) - next) * self.worth(start + length / 2.0);
                balance = next + received;
            }
        }
        cost
    }

    /// All that goes to supplier and bank, less the loan drawn.
    fn present_value(&self, Strategy { mut owed, hand_over_from, clear_on }: Strategy) -> f64 {
        let (mut deposit, mut loan, mut paid) = (0.0f64, 0.0f64, 0.0);
        let mut today = 0.0;
        for step in &self.steps {
            today = step.from_day;
            if today >= f64::from(hand_over_from) {
                let cash = deposit.min(owed);
                (deposit, owed, paid) =
                    (deposit - cash, owed - cash, paid + cash * self.worth(today));
            }
            if today >= f64::from(clear_on) {
                (loan, owed) = (loan + owed, 0.0);
            }
            if loan + owed == 0.0 {
                return paid;
            }
            let half = |rate: f64| (rate * step.length / 2.0 / YEAR).exp();
            let (saving, owing, borrowing) =
                (half(self.deposit_rate), half(self.supplier_rate(today)), half(self.loan_rate));
            let repaid = step.receipts.min(loan * borrowing);
            let handed = if today >= f64::from(hand_over_from) {
                (step.receipts - repaid).min(owed * owing)
            } else {
                0.0
            };
            paid += (repaid + handed) * self.worth(today + step.length / 2.0);
            loan = (loan * borrowing - repaid) * borrowing;
            owed = (owed * owing - handed) * owing;
            deposit = (deposit * saving + step.receipts - repaid - handed) * saving;
            today += step.length;
        }
        // Any cash can pay from here on: the bank at once, and the supplier on the best day left.
        paid += loan * self.worth(today);
        let mut least = f64::MAX;
        loop {
            if today >= f64::from(self.case.net_days.min(clear_on)) {
                least = least.min(owed * self.worth(today));
            }
            if today >= f64::from(clear_on) {
                return paid + least;
            }
            let tomorrow = today.floor() + 1.0;
            owed *= (self.supplier_rate(today) * (tomorrow - today) / YEAR).exp();
            today = tomorrow;
        }
    }

    fn supplier_rate(&self, day: f64) -> f64 {
        let case = self.case;
        let running =
            case.interest.iter().rfind(|&&(start, _)| day >= f64::from(case.net_days + start));
        running.map_or(0.0, |&(_, rate)| rate * YEAR / f64::from(case.days_per_year.unwrap_or(365)))
    }

    fn worth(&self, day: f64) -> f64 {
        (-self.deposit_rate * day / YEAR).exp()
    }
}
