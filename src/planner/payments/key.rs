//! What an invoice is known by.

use std::sync::Arc;

/// Two suppliers may both number an invoice 1001, and one invoice may have several instalments.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct InvoiceKey {
    pub id: Arc<str>,
    pub instalment_no: u32,
    pub supplier_id: Arc<str>,
}

impl InvoiceKey {
    pub fn new(supplier_id: &str, id: &str, instalment_no: u32) -> Self {
        Self { id: id.into(), instalment_no, supplier_id: supplier_id.into() }
    }

    /// What all the instalments of one invoice share: the supplier, and the id.
    pub fn invoice(&self) -> (&str, &str) {
        (&self.supplier_id, &self.id)
    }

    pub fn of_instalment(&self, instalment_no: u32) -> Self {
        Self { instalment_no, ..self.clone() }
    }
}
