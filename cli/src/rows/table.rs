//! CSV and TSV.

use std::collections::HashSet;
use std::fmt::Write;

use csv::StringRecord;
use polyexpr::unstable::{RawValue, Text, error, excerpt};
use polyexpr::{Limits, Result, Type, Value};

use super::bindings::{Bindings, Row};
use super::cell::{Notation, is_plain_number, is_surely_text, small_integer};
use super::header::Header;
use super::options::{Decimal, RowOptions};
use super::records::{Records, is_blank};
use super::worker::{Layout, Visitor};
use crate::comparison;
use crate::failure::within;

pub struct Table {
    notation: Notation,
    names: Vec<Text>,
    /// For each field that the rules read, its column if it has one.
    columns: Vec<Option<usize>>,
    /// Whether a space follows each delimiter, as it does in the header.
    is_spaced: bool,
    allows_ragged: bool,
    allows_formulas: bool,
}

impl Table {
    /// `text` holds the header and the first rows.
    pub fn new(
        header: &Header,
        text: &str,
        bindings: &Bindings,
        options: &RowOptions,
        may_lack_columns: bool,
    ) -> Result<Self> {
        let names: Vec<Text> = header.names.iter().map(|name| name.trim().into()).collect();
        let mut distinct = HashSet::new();
        if let Some(name) = names.iter().find(|name| bindings.reads_whole_row && !distinct.insert(*name)) {
            return Err(error!(
                Data,
                "the header has duplicate columns `{}`, and the whole row is read",
                excerpt(name)
            )
            .with_hint("rename one, or read single columns and choose with `--duplicates`"));
        }
        Ok(Self {
            notation: Notation {
                known: options.decimal.or_else(|| header.decimal_mark(text)),
                delimiter: header.delimiter,
            },
            columns: header.columns(bindings, options.duplicates, may_lack_columns)?,
            is_spaced: names.len() > 1 && header.names.iter().skip(1).all(|name| name.starts_with(' ')),
            allows_ragged: options.allow_ragged,
            allows_formulas: options.allow_formulas,
            names,
        })
    }

    /// The header line of the output, given the input's.
    pub fn header_line(&self, raw: &str, added: &[String]) -> Result<String> {
        let mut line = raw.to_owned();
        let known: HashSet<_> = self.names.iter().map(|name| name.to_ascii_lowercase()).collect();
        for name in added {
            if known.contains(name.to_ascii_lowercase().as_str()) {
                return Err(error!(Data, "there is a column `{name}` already")
                    .with_hint("name the new one with `--result-name`"));
            }
            self.push_result(&mut line, Some(&name.as_str().into()));
        }
        Ok(line + "\n")
    }

    /// The header line of a new table.
    pub fn new_header_line(&self, names: &[Text]) -> String {
        let mut line = String::new();
        self.push_cells(&mut line, names.iter().map(|name| Some(name.as_str().into())));
        line + "\n"
    }

    fn push_cells(&self, out: &mut String, cells: impl Iterator<Item = Option<Value>>) {
        let start = out.len();
        cells.for_each(|cell| self.push_result(out, cell.as_ref()));
        // A blank line would be no row.
        let first = if out.len() == start + 1 { "\"\"" } else { "" };
        out.replace_range(start..out.len().min(start + 1), first);
    }

    fn decode(
        &self,
        record: &StringRecord,
        bindings: &Bindings,
        limits: &Limits,
        row: &mut Row,
    ) -> Result<()> {
        let width = self.names.len();
        let is_ragged = record.len() < width
            || (record.len() > width && record.iter().skip(width).any(|cell| !cell.is_empty()));
        if is_ragged && !self.allows_ragged {
            return Err(error!(
                Data,
                "the row is ragged: it has {} cells, and the header has {width}",
                record.len()
            )
            .with_hint("quote a cell that holds the delimiter, or accept such rows with `--allow-ragged`"));
        }
        let value = |column: usize, declared| {
            let cell = record.get(column).unwrap_or_default();
            let value =
                self.notation.value(if self.is_spaced { cell.trim_ascii() } else { cell }, declared, limits);
            value.map_err(|error| within(format_args!("column `{}`", excerpt(&self.names[column])), &error))
        };
        for ((slot, column), field) in row.values.iter_mut().zip(&self.columns).zip(&bindings.fields) {
            let Some(column) = *column else { continue };
            // The commonest cells go straight into their slots.
            let untyped = record.get(column).filter(|_| field.declared.is_none() && !self.is_spaced);
            if let Some(int) = untyped.and_then(|cell| small_integer(cell.as_bytes())) {
                *slot = Some(RawValue::Int(int));
            } else if let Some(text) = untyped.filter(|cell| is_surely_text(cell)) {
                *slot = Some(RawValue::text(text));
            } else {
                *slot = Some(value(column, field.declared)?);
            }
        }
        for (column, name) in self.names.iter().enumerate().take_while(|_| bindings.reads_whole_row) {
            row.others.push((name.clone(), value(column, bindings.declared_type(name))?));
        }
        Ok(())
    }

    /// Adds a delimiter and a computed cell.
    fn push_result(&self, out: &mut String, result: Option<&Value>) {
        out.push(self.notation.delimiter.into());
        let Some(result) = result.filter(|result| !result.is_null()) else { return };
        let start = out.len();
        write!(out, "{result}").expect("a string takes any text");
        let is_number = matches!(result.type_of(), Type::Integer | Type::Number);
        if is_number && self.notation.known == Some(Decimal::Comma) {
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
        self.quote_from(out, start);
    }

    /// Quotes the cell that ends `out`, if it needs it.
    fn quote_from(&self, out: &mut String, start: usize) {
        if out[start..]
            .bytes()
            .any(|byte| matches!(byte, b'"' | b'\r' | b'\n') || byte == self.notation.delimiter)
        {
            let cell = out.split_off(start);
            out.extend(["\"", &cell.replace('"', "\"\""), "\""]);
        }
    }
}

impl Layout for Table {
    type Record = StringRecord;

    fn complete_length(&self, text: &str) -> usize {
        if memchr::memchr(b'"', text.as_bytes()).is_none() {
            // A last `\r` may be half of a line's end.
            return memchr::memrchr2(b'\n', b'\r', text.trim_end_matches('\r').as_bytes())
                .map_or(0, |at| at + 1);
        }
        let mut records = Records::new(text, self.notation.delimiter);
        std::iter::from_fn(|| records.advance()).last().map_or(0, |last| last.start)
    }

    fn each_record(&self, text: &str, visitor: &mut Visitor<'_, Self>) {
        let mut records = Records::new(text, self.notation.delimiter);
        while let Some(span) = records.advance() {
            let (record, is_last) = (&records.record, text[span.end..].trim_ascii_start().is_empty());
            let goes_on = match () {
                () if is_blank(record) => visitor.blank_row(),
                () if is_last && has_open_quote(&text[span.clone()], self.notation.delimiter) => {
                    visitor.abandon(span.start, error!(Data, "a quote is never closed"))
                }
                () => visitor
                    .row(span, record, |bindings, limits, row| self.decode(record, bindings, limits, row)),
            };
            if !goes_on {
                return;
            }
        }
    }

    fn write_new(&self, columns: &[Text], row: Option<&Value>, out: &mut String) {
        self.push_cells(out, columns.iter().map(|name| row?.get(name)));
    }

    fn outcome(&self, outcome: &Result<Value>) -> Value {
        comparison::as_text(outcome).into()
    }

    fn write(&self, raw: &str, record: &StringRecord, results: &[Option<Value>], out: &mut String) {
        if record.len() == self.names.len() {
            out.push_str(raw);
            return results.iter().for_each(|result| self.push_result(out, result.as_ref()));
        }
        // The results must stand under their names, so a ragged row is written anew.
        for column in 0..self.names.len().max(record.len()) {
            out.extend((column > 0).then_some(char::from(self.notation.delimiter)));
            let start = out.len();
            out.push_str(record.get(column).unwrap_or_default());
            self.quote_from(out, start);
            results
                .iter()
                .take_while(|_| column + 1 == self.names.len())
                .for_each(|result| self.push_result(out, result.as_ref()));
        }
    }
}

/// Whether a record would swallow a line that followed it.
fn has_open_quote(raw: &str, delimiter: u8) -> bool {
    let followed = format!("{raw}\n.");
    let mut records = Records::new(&followed, delimiter);
    records.advance().and_then(|_| records.advance()).is_none()
}
