//! Purchase orders as a buyer sends them.

use chrono::NaiveDate;
use foldhash::HashSet;
use itertools::Itertools;
use rust_decimal::Decimal;
use serde::Serialize;
use sqlx::FromRow;

use super::sku::OrderLineRow;
use crate::pipeline::SkuOutcome;
use crate::planner::business::contract::Contract;
use crate::planner::funding::OrderCut;
use crate::planner::units::money::with_decimals;

#[derive(Clone, Debug, Serialize)]
pub struct OrderToPlace {
    /// Ours, for the supplier to quote and for `open_orders`.
    pub order_id: String,
    #[serde(flatten)]
    pub header: OrderHeader,
    /// Those that are marked for review come first, and then the largest.
    pub lines: Vec<LineToPlace>,
}

/// A row of the view `purchase_orders`.
#[derive(Clone, Debug, FromRow, Serialize)]
pub struct OrderHeader {
    pub supplier_id: String,
    pub supplier_name: Option<String>,
    pub order_on: NaiveDate,
    pub currency: String,
    pub line_count: i64,
    pub amount: Decimal,
    pub freight: Decimal,
    pub reporting_amount: Decimal,
    /// `None` in a result of an earlier release.
    pub safety_stock_amount: Option<Decimal>,
    /// `None` for an order that is not published.
    pub explanation: Option<String>,
}

/// A row of the view `purchase_order_lines`, without what its order says.
#[derive(Clone, Debug, FromRow, Serialize)]
pub struct LineToPlace {
    pub contract_id: String,
    pub sku: String,
    pub supplier_sku: Option<String>,
    pub item_name: Option<String>,
    pub quantity: Decimal,
    pub unit_cost: Decimal,
    pub amount: Decimal,
    pub arrives_on: NaiveDate,
    pub terms: Option<String>,
    pub on_hand: Option<Decimal>,
    pub on_order: Option<Decimal>,
    pub sold_last_year: Option<Decimal>,
    pub cover_days: Option<Decimal>,
    pub review: Option<String>,
    pub reason: String,
}

impl OrderHeader {
    pub fn supplier(&self) -> &str {
        self.supplier_name.as_deref().unwrap_or(&self.supplier_id)
    }

    fn key(&self) -> (NaiveDate, &str, &str) {
        (self.order_on, &self.supplier_id, &self.currency)
    }
}

impl OrderToPlace {
    /// The earliest first. Each line comes with its whole order's header.
    pub fn gather(mut lines: Vec<(OrderHeader, LineToPlace)>) -> Vec<Self> {
        lines.sort_by(|(a, one), (b, other)| {
            (a.key(), one.review.is_none(), other.amount, &one.sku, &one.contract_id).cmp(&(
                b.key(),
                other.review.is_none(),
                one.amount,
                &other.sku,
                &other.contract_id,
            ))
        });
        let mut orders = Vec::<Self>::new();
        for (mut header, line) in lines {
            // Postgres hands over a zero without its decimals.
            header.freight.rescale(header.amount.scale().max(header.freight.scale()));
            match orders.last_mut() {
                Some(last) if last.header.key() == header.key() => last.lines.push(line),
                last => {
                    let (day, supplier, currency) = header.key();
                    let mut order_id = format!("PO-{}-{supplier}", day.format("%Y%m%d"));
                    if last.is_some_and(|last| {
                        (last.header.order_on, &*last.header.supplier_id) == (day, supplier)
                    }) {
                        order_id = format!("{order_id}-{currency}");
                    }
                    orders.push(Self { order_id, header, lines: vec![line] });
                }
            }
        }
        orders
    }

    /// The orders that the lines of [`Self::lines_of`] make, added up as the view adds them.
    pub fn unpublished(lines: Vec<(OrderHeader, LineToPlace)>) -> Vec<Self> {
        let by_order = lines.into_iter().into_group_map_by(|(own, _)| {
            (own.order_on, own.supplier_id.clone(), own.currency.clone())
        });
        let with_totals = by_order.into_values().flat_map(|lines| {
            let sum = |part: fn(&OrderHeader) -> Decimal| {
                lines.iter().map(|(own, _)| part(own)).sum::<Decimal>()
            };
            let header = OrderHeader {
                line_count: lines.iter().map(|(own, _)| own.line_count).sum(),
                amount: sum(|own| own.amount),
                freight: sum(|own| own.freight),
                reporting_amount: with_decimals(sum(|own| own.reporting_amount), 2),
                safety_stock_amount: Some(sum(|own| own.safety_stock_amount.unwrap_or_default())),
                ..lines[0].0.clone()
            };
            let placed = lines.into_iter().filter(|(_, line)| !line.quantity.is_zero());
            placed.map(move |(_, line)| (header.clone(), line))
        });
        Self::gather(with_totals.collect())
    }

    /// A SKU's lines, each with a header that has only its own amounts.
    pub fn lines_of(outcome: &SkuOutcome) -> Vec<(OrderHeader, LineToPlace)> {
        let rows = outcome.next_order.iter().flat_map(OrderLineRow::of);
        rows.map(|(contract, row)| line_to_place(outcome.sku, outcome.item_name, contract, row))
            .collect()
    }

    /// The `wanted` lines as the `cuts` leave them. One that is dropped has a quantity of 0.
    pub fn with_cuts(
        mut wanted: Vec<(OrderHeader, LineToPlace)>,
        cuts: &[OrderCut],
    ) -> Vec<(OrderHeader, LineToPlace)> {
        let lines = || cuts.iter().flat_map(|cut| cut.lines.iter().map(move |line| (cut, line)));
        let changed: HashSet<_> =
            lines().map(|(_, line)| (line.contract.id.as_str(), line.order_on)).collect();
        wanted.retain(|(header, line)| {
            !changed.contains(&(line.contract_id.as_str(), header.order_on))
        });
        wanted.extend(lines().map(|(cut, line)| {
            line_to_place(
                &cut.sku,
                cut.item_name.as_deref(),
                &line.contract,
                OrderLineRow::of_cut(cut, line),
            )
        }));
        wanted
    }
}

fn line_to_place(
    sku: &str,
    item_name: Option<&str>,
    contract: &Contract,
    row: OrderLineRow,
) -> (OrderHeader, LineToPlace) {
    let header = OrderHeader {
        supplier_id: contract.supplier.id.clone(),
        supplier_name: contract.supplier.name.clone(),
        order_on: row.order_on,
        currency: contract.currency.to_string(),
        line_count: (!row.quantity.is_zero()).into(),
        amount: row.amount,
        freight: row.freight,
        reporting_amount: (row.amount + row.freight).saturating_mul(contract.decimal_rate()),
        safety_stock_amount: Some(row.safety_stock_amount),
        explanation: None,
    };
    let line = LineToPlace {
        contract_id: contract.id.clone(),
        sku: sku.to_owned(),
        supplier_sku: row.supplier_sku,
        item_name: item_name.map(str::to_owned),
        quantity: row.quantity,
        unit_cost: row.unit_cost,
        amount: row.amount,
        arrives_on: row.arrives_on,
        terms: Some(row.terms),
        on_hand: Some(row.on_hand),
        on_order: Some(row.on_order),
        sold_last_year: row.sold_last_year,
        cover_days: row.cover_days,
        review: row.review,
        reason: row.reason,
    };
    (header, line)
}
