//! Splitting a row of text into its cells.
//!
//! CSV parsers make the best of a stray quote, and so can swallow rows. This one takes the forms
//! that programs write, and says when a quote fits none of them.

use std::borrow::Cow;

#[derive(Clone, Copy, Debug)]
pub struct Marks {
    pub delimiter: char,
    pub quote: char,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Unsplit {
    /// The cell goes on in the next line.
    OpenQuote,
    StrayQuote,
}

impl Marks {
    /// The first cell of `text`, and what follows its delimiter, if it has one.
    pub fn first(self, text: &str) -> Result<(Cow<'_, str>, Option<&str>), Unsplit> {
        let plain = || match text.split_once(self.delimiter) {
            Some((cell, rest)) => (cell, Some(rest)),
            None => (text, None),
        };
        // Exports write ="007" to keep a spreadsheet from dropping the zeros.
        let start = text.trim_start_matches([' ', '\u{feff}']);
        let Some(inside) = start.strip_prefix('=').unwrap_or(start).strip_prefix(self.quote) else {
            let (cell, rest) = plain();
            return Ok((cell.into(), rest));
        };
        let unsplit = match self.quoted(inside, false) {
            Ok(split) => return Ok(split),
            Err(unsplit) => unsplit,
        };
        if let Ok(split) = self.quoted(inside, true) {
            return Ok(split);
        }
        // The quotes of "Jumbo" mug are part of the text.
        let (cell, rest) = plain();
        let quotes = cell.matches(self.quote).count();
        let may_be_quoted = self.delimiter != '\t' && cell.trim_end().ends_with(self.quote);
        if unsplit == Unsplit::StrayQuote
            && quotes % 2 == 0
            && !may_be_quoted
            && !cell.contains('\n')
        {
            return Ok((cell.into(), rest));
        }
        Err(unsplit)
    }

    /// A cell from after its opening quote. A quote in it is doubled, or follows a backslash.
    fn quoted(
        self,
        mut text: &str,
        has_backslashes: bool,
    ) -> Result<(Cow<'_, str>, Option<&str>), Unsplit> {
        let mut cell = Cow::Borrowed("");
        loop {
            let (part, after) = text.split_once(self.quote).ok_or(Unsplit::OpenQuote)?;
            let (part, after) = match (part.strip_suffix('\\'), after.strip_prefix(self.quote)) {
                (Some(part), _) if has_backslashes => (part, after),
                (_, Some(after)) if !has_backslashes => (part, after),
                _ => {
                    cell += part;
                    let after = after.trim_start_matches(' ');
                    return match after.strip_prefix(self.delimiter) {
                        None if !after.is_empty() => Err(Unsplit::StrayQuote),
                        rest => Ok((unprotected(cell), rest)),
                    };
                }
            };
            cell += part;
            cell.to_mut().push(self.quote);
            text = after;
        }
    }
}

/// Some exports put ="007" in quotes as well.
fn unprotected(cell: Cow<'_, str>) -> Cow<'_, str> {
    let inner = cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
    inner.filter(|inner| !inner.contains('"')).map(|inner| inner.to_owned().into()).unwrap_or(cell)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn split(text: &str) -> Result<Vec<String>, Unsplit> {
        let (mut cells, mut rest) = (Vec::new(), Some(text));
        while let Some(text) = rest {
            let cell;
            (cell, rest) = Marks { delimiter: ',', quote: '"' }.first(text)?;
            cells.push(cell.into_owned());
        }
        Ok(cells)
    }

    #[test]
    fn quotes_are_read_as_programs_write_them() {
        for (text, cells) in [
            (r#""a,b","12"" pipe""#, ["a,b", "12\" pipe"]),
            (r#"a, "b, c" "#, ["a", "b, c"]),
            (r#"="007","=""008""""#, ["007", "008"]),
            (r#""Jumbo" mug,12" pipe"#, ["\"Jumbo\" mug", "12\" pipe"]),
            (r#""say \"hi\"","C:\""#, ["say \"hi\"", "C:\\"]),
            ("\"two\nlines\",", ["two\nlines", ""]),
        ] {
            assert_eq!(split(text).unwrap(), cells, "{text}");
        }
    }

    #[test]
    fn a_quote_that_fits_no_form_is_not_passed_over() {
        assert_eq!(split("a,\"b,c"), Err(Unsplit::OpenQuote));
        for text in ["a,\"b,4\nc,\"d\",5", r#""12" pipe",4"#, r#""a,b" c,4"#] {
            assert_eq!(split(text), Err(Unsplit::StrayQuote), "{text}");
        }
    }
}
