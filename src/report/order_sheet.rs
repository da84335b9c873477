//! The purchase orders as a buyer sends them: one to a page, with nothing that is not for the supplier.

use rust_xlsxwriter::{Format, FormatAlign, FormatBorder, Worksheet, XlsxError};

use super::cells::{Styles, cell_text};
use crate::planner::units::money::{Currency, to_float};
use crate::store::week::LineToSend;

/// Excel's limits.
const MOST_PAGE_BREAKS: usize = 1023;
const MOST_ROWS: u32 = 1_048_000;

const COLUMNS: [(&str, u32); 7] = [
    ("SKU", 18),
    ("Item", 40),
    ("Contract", 18),
    ("Delivery", 12),
    ("Quantity", 11),
    ("Unit price", 12),
    ("Amount", 15),
];

/// An order that `lines` has only a part of is left out.
pub fn write(
    sheet: &mut Worksheet,
    styles: &Styles,
    lines: &[LineToSend],
) -> Result<(), XlsxError> {
    let (title, label) =
        (Format::new().set_bold().set_font_size(13), Format::new().set_align(FormatAlign::Right));
    sheet.set_name("Orders to send")?.set_print_fit_to_pages(1, 0).set_screen_gridlines(false);
    for (column, (_, width)) in (0..).zip(COLUMNS) {
        sheet.set_column_width(column, width)?;
    }
    let (mut row, mut breaks) = (0, Vec::new());
    for order in lines.chunk_by(|a, b| {
        (a.order_on, &a.supplier_id, &a.currency) == (b.order_on, &b.supplier_id, &b.currency)
    }) {
        let first @ LineToSend { supplier_id, currency, goods, freight, .. } = &order[0];
        if first.line_count != order.len() as i64 || row + order.len() as u32 > MOST_ROWS {
            sheet.write_string(row, 0, "Further orders are left out; raise --sheet-rows, or see the view purchase_order_lines.")?;
            break;
        }
        let decimals = Currency::new(currency).map_or(2, Currency::decimals) as usize;
        let money = Format::new()
            .set_num_format(format!("#,##0.{}", "0".repeat(decimals)).trim_end_matches('.'));
        let supplier = first.supplier_name.as_ref().unwrap_or(supplier_id);
        sheet.write_string_with_format(
            row,
            0,
            cell_text(&format!("Purchase order to {supplier}")),
            &title,
        )?;
        sheet.write_string(
            row + 1,
            0,
            format!(
                "Supplier {supplier_id}, ordered on {}, in {currency}",
                first.order_on.format("%A %F")
            ),
        )?;
        sheet.write_row_with_format(row + 2, 0, COLUMNS.map(|(name, _)| name), &styles.heading)?;
        row += 3;
        for line in order {
            let names =
                [&line.sku, line.item_name.as_deref().unwrap_or_default(), &line.contract_id];
            sheet.write_row(row, 0, names.map(cell_text))?;
            sheet.write_datetime_with_format(row, 3, line.arrives_on, &styles.date)?;
            sheet.write_number(row, 4, to_float(line.quantity))?;
            sheet.write_number_with_format(row, 5, to_float(line.unit_cost), &styles.price)?;
            sheet.write_number_with_format(row, 6, to_float(line.amount), &money)?;
            row += 1;
        }
        if !freight.is_zero() {
            sheet.write_string_with_format(row, 5, "Freight", &label)?.write_number_with_format(
                row,
                6,
                to_float(*freight),
                &money,
            )?;
            row += 1;
        }
        let total = money.set_bold().set_border_top(FormatBorder::Thin);
        sheet
            .write_string_with_format(row, 5, "Total", &label.clone().set_bold())?
            .write_number_with_format(row, 6, to_float(goods + freight), &total)?;
        row += 3;
        breaks.push(row);
    }
    if lines.is_empty() {
        sheet.write_string(
            0,
            0,
            "No order is due within order_horizon_days, among the items whose stock is known.",
        )?;
    }
    breaks.pop();
    breaks.truncate(MOST_PAGE_BREAKS);
    sheet.set_page_breaks(&breaks).map(drop)
}
