//! The first sheet of a payment run's workbook, which is what gets signed.

use rust_xlsxwriter::{Format, FormatAlign, FormatBorder, Worksheet, XlsxError};

use super::cells::cell_text;
use super::front_page::{FrontPage, Part};
use crate::store::ledger::PaymentRun;

/// The screen, with what it was made from and room to sign, to be printed on one page.
pub fn write(
    sheet: &mut Worksheet,
    run: &PaymentRun,
    warnings: impl Iterator<Item = String>,
) -> Result<(), XlsxError> {
    const WIDTHS: [u16; 8] = [30, 19, 14, 12, 17, 11, 11, 13];
    /// As many as surely fit across those.
    const CHARACTERS_PER_LINE: usize = 120;
    for (column, width) in (0..).zip(WIDTHS) {
        sheet.set_column_width(column, width)?;
    }
    sheet.set_landscape().set_print_fit_to_pages(1, 1).set_screen_gridlines(false);
    let first = warnings.map(Part::Heading).chain([Part::Sentence(run.basis()), Part::Gap]);
    let line = "_".repeat(40);
    let last =
        [Part::Gap, Part::Gap, Part::Sentence(format!("Checked by {line}    Approved by {line}"))];
    let (prose, mut row) = (Format::new().set_text_wrap().set_align(FormatAlign::Top), 0);
    for part in first.chain(FrontPage::of(run, false).0).chain(last) {
        let (text, format) = match part {
            Part::Heading(text) => (text, prose.clone().set_bold()),
            Part::Sentence(text) => (text, prose.clone()),
            Part::Gap => (String::new(), prose.clone()),
            Part::Table(headers, rows) => {
                row = write_table(sheet, row, headers, &rows)?;
                continue;
            }
        };
        let lines = text.chars().count().div_ceil(CHARACTERS_PER_LINE).clamp(1, 20);
        sheet.merge_range(row, 0, row, WIDTHS.len() as u16 - 1, &cell_text(&text), &format)?;
        sheet.set_row_height(row, 15 * lines as u32)?;
        row += 1;
    }
    Ok(())
}

/// Returns the row after it.
fn write_table(
    sheet: &mut Worksheet,
    top: u32,
    headers: &[&str],
    rows: &[Vec<String>],
) -> Result<u32, XlsxError> {
    for (column, header) in (0..).zip(headers) {
        let side = if header.ends_with('>') { FormatAlign::Right } else { FormatAlign::Left };
        let format = Format::new().set_align(side).set_indent(u8::from(column > 0));
        let heading = format.clone().set_bold().set_border_bottom(FormatBorder::Thin);
        sheet.write_string_with_format(top, column, header.trim_end_matches('>'), &heading)?;
        for (row, cells) in (top + 1..).zip(rows) {
            sheet.write_string_with_format(
                row,
                column,
                cell_text(&cells[usize::from(column)]),
                &format,
            )?;
        }
    }
    Ok(top + 1 + rows.len() as u32)
}
