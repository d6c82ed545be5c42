//! Writes the rows of a table, with their results.

use std::fmt::Write;

use polyexpr::{Type, Value};

use super::records::{Record, Syntax};
use crate::notation::is_plain_number;

pub struct CsvOutput {
    pub syntax: Syntax,
    /// The number of columns in the input.
    pub width: usize,
    /// For each result, the column that it replaces, if any.
    pub replaced: Vec<Option<usize>>,
    /// For each result, whether it is a number even if it is text, as CFEngine's is.
    pub are_numerals: Vec<bool>,
    pub has_decimal_comma: bool,
    pub allows_formulas: bool,
}

impl CsvOutput {
    #[inline]
    pub fn write(&self, record: &Record<'_>, results: &[Option<Value>], out: &mut String) {
        let delimiter = char::from(self.syntax.delimiter);
        let is_intact = record.width() == self.width && self.replaced.iter().all(Option::is_none);
        if results.is_empty() || is_intact {
            out.push_str(record.raw());
        } else {
            self.write_cells(record, results, out);
        }
        for (index, result) in results.iter().enumerate().filter(|(index, _)| self.replaced[*index].is_none())
        {
            out.push(delimiter);
            self.push_result(out, result.as_ref(), self.are_numerals[index]);
        }
        // The results must stand under their names, so a long row's extra cells follow them.
        for column in (self.width..record.width()).filter(|_| !results.is_empty()) {
            out.push(delimiter);
            out.push_str(record.raw_cell(column));
        }
    }

    fn write_cells(&self, record: &Record<'_>, results: &[Option<Value>], out: &mut String) {
        let mut replacing = vec![None; self.width];
        self.replaced
            .iter()
            .enumerate()
            .for_each(|(index, at)| at.iter().for_each(|&at| replacing[at] = Some(index)));
        for (column, replacing) in replacing.into_iter().enumerate() {
            out.extend((column > 0).then_some(char::from(self.syntax.delimiter)));
            match replacing {
                Some(index) => self.push_result(out, results[index].as_ref(), self.are_numerals[index]),
                None => out.push_str(record.raw_cell(column)),
            }
        }
    }

    /// Writes a row of a new table.
    pub fn write_new(&self, cells: &[Option<Value>], out: &mut String) {
        let start = out.len();
        for (index, cell) in cells.iter().enumerate() {
            out.extend((index > 0).then_some(char::from(self.syntax.delimiter)));
            self.push_result(out, cell.as_ref(), false);
        }
        // A blank line would be no row.
        out.push_str(if out.len() == start { "\"\"" } else { "" });
    }

    /// Adds a computed cell.
    pub fn push_result(&self, out: &mut String, result: Option<&Value>, is_numeral: bool) {
        let Some(result) = result.filter(|result| !result.is_null()) else { return };
        let start = out.len();
        write!(out, "{result}").expect("a string takes any text");
        let is_number = matches!(result.type_of(), Type::Integer | Type::Number)
            || (is_numeral && is_plain_number(&out[start..]));
        if is_number && self.has_decimal_comma {
            let digits = out.split_off(start);
            out.push_str(&digits.replace('.', ","));
        }
        let text = &out[start..];
        let is_formula = text.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r'])
            && !is_number
            && !is_plain_number(text);
        if is_formula && !self.allows_formulas {
            out.insert(start, '\'');
        }
        let needs_quotes = |byte| match byte {
            _ if byte == self.syntax.delimiter => true,
            b'\r' | b'\n' => true,
            // A spreadsheet may split at any of these, and then take what follows for a formula.
            b'"' | b',' | b';' | b'\t' => self.syntax.has_quotes && !is_number,
            _ => false,
        };
        if out[start..].bytes().any(needs_quotes) {
            let cell = out.split_off(start);
            out.extend(["\"", &cell.replace('"', "\"\""), "\""]);
        }
    }
}
