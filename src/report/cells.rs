//! What the sheets of all workbooks share.

use rust_xlsxwriter::{Color, Format};

const LONGEST_TEXT: usize = 32_767;

/// As much as a cell holds.
pub fn cell_text(text: &str) -> &str {
    &text[..text.floor_char_boundary(LONGEST_TEXT)]
}

pub struct Styles {
    pub heading: Format,
    pub date: Format,
    pub price: Format,
    pub amount: Format,
}

impl Default for Styles {
    fn default() -> Self {
        Self {
            heading: Format::new().set_bold().set_background_color(Color::RGB(0x00DF_E8F2)),
            date: Format::new().set_num_format("yyyy-mm-dd"),
            price: Format::new().set_num_format("#,##0.00####"),
            amount: Format::new().set_num_format("#,##0.00"),
        }
    }
}
