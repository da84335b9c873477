//! What `suppliers` says of one that is owed money.

use std::sync::Arc;

use crate::inputs::record::{Checked, Fields, Record, Records, duplicate, flag};
use crate::inputs::tables::{Table, open_invoices, suppliers};
use crate::planner::payments::Priority;
use crate::problem::{Code, Finding};

#[derive(Clone, Default)]
pub struct Creditor {
    pub name: Option<Arc<str>>,
    pub priority: Priority,
    pub is_on_hold: bool,
}

/// A company that lists no suppliers at all may still pay them.
pub fn creditor(records: &Records, id: &str) -> Checked<Creditor> {
    let row = match records.with_id(Table::Suppliers, id) {
        [] if records[Table::Suppliers].is_empty() => return Ok(Creditor::default()),
        [] => {
            let message = format!(
                "suppliers has no row with supplier_id {id:?}; add it, or correct the invoice"
            );
            return Err(vec![Finding::error(Code::UnknownSupplier, message)]);
        }
        [row] => row,
        several => return Err(vec![duplicate(Table::Suppliers, &several[0], several.len())]),
    };
    let mut fields = Fields::new(Table::Suppliers, row);
    let priority = match fields.whole(suppliers::payment_priority) {
        Some(1) => Priority::High,
        Some(3) => Priority::Low,
        _ => Priority::Normal,
    };
    let is_on_hold = fields.flag(suppliers::payments_on_hold).unwrap_or(false);
    fields.finish(Some(Creditor {
        name: records.supplier_name(id).map(Arc::from),
        priority,
        is_on_hold,
    }))
}

impl Records {
    /// Whether the invoice, or its supplier, is on hold with no end.
    pub fn is_on_hold(&self, supplier_id: &str, invoice_id: &str) -> bool {
        let is_held = |row: &Record| {
            row.cell(open_invoices::supplier_id) == supplier_id
                && flag(row.cell(open_invoices::on_hold)) == Some(true)
                && row.cell(open_invoices::hold_until).is_empty()
        };
        self.with_id(Table::OpenInvoices, invoice_id).iter().any(is_held)
            || creditor(self, supplier_id).is_ok_and(|creditor| creditor.is_on_hold)
    }
}
