//! CSV and TSV.

use std::borrow::Cow;
use std::collections::HashSet;

use polyexpr::unstable::{Text, error, json, value_from};
use polyexpr::{Error, Limits, Result, Value};

use super::bindings::{Bindings, Row};
use super::column::{Column, Expectation};
use super::csv_output::CsvOutput;
use super::header::Header;
use super::json_output;
use super::options::{Quoting, RowOptions};
use super::records::{QuoteFault, Record, Syntax};
use super::worker::{Layout, Purpose, Results, Visitor};
use crate::comparison;
use crate::notation::{Decimal, Notation, is_plain_number};

/// The rows that show how a column is to be read lie within this much text.
pub const SAMPLE: usize = 256 << 10;

pub struct Table<'t> {
    syntax: Syntax,
    width: usize,
    /// For each field that the rules read, its column if it has one.
    fields: Vec<Option<Column>>,
    /// Every key of the row, if a rule reads it as a whole.
    whole: Vec<(Text, Column)>,
    /// Whether a space follows each delimiter, as it does in the header.
    is_spaced: bool,
    options: &'t RowOptions,
    results: &'t Results<'t>,
    csv: CsvOutput,
    /// Every column by its name, if the output is JSON.
    as_json: Option<Vec<(Text, Column)>>,
    limits: Limits,
}

/// The whole records at the start of a table, by column.
fn sample_of<'t>(text: &'t str, header: &Header) -> Vec<Vec<Cow<'t, str>>> {
    let mut columns = vec![Vec::new(); header.names.len()];
    let mut record = Record::before(text, header.span.end, header.syntax);
    while record.advance() && record.span.start < header.span.end + SAMPLE {
        columns.iter_mut().zip(record.cells()).for_each(|(column, cell)| column.push(cell));
    }
    columns
}

impl<'t> Table<'t> {
    /// `text` holds the header and the first rows, all of them whole.
    pub fn new(
        header: &Header,
        text: &str,
        bindings: &Bindings,
        options: &'t RowOptions,
        results: &'t Results<'t>,
        limits: Limits,
    ) -> Result<Self> {
        header.fault.map_or(Ok(()), |fault| Err(quote_error(fault).within("the header")))?;
        let (sample, syntax) = (sample_of(text, header), header.syntax);
        let notation = Notation::new(syntax.delimiter, options.decimal, options.date_order);
        let has_commas = sample.iter().flatten().any(|cell| notation.shows_comma(cell.trim_ascii()));
        let notation = if has_commas { notation.beside_commas() } else { notation };
        let column = |position: usize, name: &Text, is_read: bool| {
            let (declared, used) = (bindings.declared_type(name), is_read.then(|| bindings.use_of(name)));
            Column::new(position, &Expectation { name, declared, used }, notation, &sample[position])
        };
        let may_lack = matches!(results.purpose, Purpose::Compare(_));
        let positions = header.columns(bindings, options.duplicates, may_lack)?;
        let fields: Vec<_> = positions
            .iter()
            .zip(&bindings.fields)
            .map(|(at, field)| at.map(|at| column(at, &field.name, true)))
            .collect();
        let named = |keys: Vec<(Text, usize)>, is_read| -> Vec<_> {
            keys.into_iter().map(|(name, at)| (name.clone(), column(at, &name, is_read))).collect()
        };
        let whole = if bindings.reads_whole_row {
            named(header.keys(bindings.spellings())?, true)
        } else {
            Vec::new()
        };
        let replaced = header.replaced(results, options.replace)?;
        let as_json = match results.purpose {
            _ if !results.are_json => None,
            Purpose::Replace => Some(Vec::new()),
            _ => {
                let (mut keys, replaced) =
                    (header.keys([])?, replaced.iter().flatten().collect::<HashSet<_>>());
                keys.retain(|(_, at)| !replaced.contains(at));
                Some(named(keys, false))
            }
        };

        let read = fields.iter().flatten().chain(whole.iter().map(|(_, column)| column));
        let shown = read.filter(|it| it.may_hold_numbers()).find_map(|it| it.notation.mark);
        let usual = (has_commas && syntax.delimiter == b';').then_some(Decimal::Comma);
        let csv = CsvOutput {
            syntax,
            width: header.names.len(),
            replaced,
            are_numerals: results.are_numerals.clone(),
            has_decimal_comma: options.decimal.or(shown).or(usual) == Some(Decimal::Comma),
            allows_formulas: options.allow_formulas,
        };
        let (width, is_spaced) = (header.names.len(), header.is_spaced);
        Ok(Self { syntax, width, fields, whole, is_spaced, options, results, csv, as_json, limits })
    }

    /// The header line of the output, given the input's. JSON has none.
    pub fn header_line(&self, raw: &str) -> String {
        let (names, mut line) =
            (self.results.names.iter().map(|name| Some(Value::from(name.as_str()))), String::new());
        match self.results.purpose {
            _ if self.as_json.is_some() => return line,
            Purpose::Replace => self.csv.write_new(&names.collect::<Vec<_>>(), &mut line),
            _ => {
                line.push_str(raw);
                for (name, _) in names.zip(&self.csv.replaced).filter(|(_, replaced)| replaced.is_none()) {
                    line.push(self.syntax.delimiter.into());
                    self.csv.push_result(&mut line, name.as_ref(), false);
                }
            }
        }
        line + "\n"
    }

    #[inline(always)]
    fn cell<'r>(&self, record: &Record<'r>, position: usize) -> Cow<'r, str> {
        match record.cell(position) {
            // Spaces inside quotes are the cell's own.
            Cow::Borrowed(cell) if self.is_spaced && cell.len() == record.raw_cell(position).len() => {
                cell.trim_ascii().into()
            }
            cell => cell,
        }
    }

    #[inline]
    fn decode(&self, record: &Record<'_>, row: &mut Row) -> Result<()> {
        record.fault.map_or(Ok(()), |fault| Err(quote_error(fault)))?;
        let (found, width) = (record.width(), self.width);
        if (found < width || (found > width && record.extent() > width)) && !self.options.allow_ragged {
            return Err(error!(Data, "the row is ragged: it has {found} cells, and the header has {width}")
                .with_hint(
                    "quote a cell that holds the delimiter, or accept such rows with `--allow-ragged`",
                ));
        }
        for (slot, column) in row.values.iter_mut().zip(&self.fields) {
            if let Some(column) = column {
                column.read_into(&self.cell(record, column.position), &self.limits, slot)?;
            }
        }
        for (name, column) in &self.whole {
            row.others.push((name.clone(), column.value(&self.cell(record, column.position), &self.limits)?));
        }
        Ok(())
    }

    /// The fault that leaves in doubt where rows start, if a record has one.
    #[inline]
    fn fatal_fault(&self, record: &Record<'_>) -> Option<Error> {
        // No cell of a spreadsheet's TSV is likely to hold as many tabs as a row has.
        let doubts_quotes = self.syntax.delimiter == b'\t' && self.options.quoting != Some(Quoting::Cells);
        match record.fault {
            Some(fault) if fault == QuoteFault::NeverClosed || record.raw().contains(['\r', '\n']) => {
                Some(quote_error(fault))
            }
            None if doubts_quotes && record.may_be_several(self.width) => Some(
                error!(Data, "the quotes are ambiguous: they enclose one cell, or are text in several rows")
                    .with_hint("settle it with `--quoting cells` or `--quoting none`"),
            ),
            _ => None,
        }
    }

    /// A number keeps its digits, and a cell that cannot be read stays text.
    fn write_as_json(&self, columns: &[(Text, Column)], record: &Record<'_>, out: &mut String) {
        for (name, column) in columns {
            let cell = self.cell(record, column.position);
            json_output::push_key(out, name);
            match column.value(&cell, &self.limits).map(value_from) {
                Ok(value)
                    if value.as_f64().is_some()
                        && is_plain_number(&cell)
                        && column.notation.mark != Some(Decimal::Comma) =>
                {
                    out.push_str(&cell);
                }
                value => json_output::push_result(out, Some(&value.unwrap_or_else(|_| (*cell).into()))),
            }
        }
        for position in self.width..if columns.is_empty() { 0 } else { record.extent() } {
            json_output::push_key(out, &(position + 1).to_string());
            json::write_string(out, &record.cell(position)).expect("a string takes any text");
        }
    }
}

fn quote_error(fault: QuoteFault) -> Error {
    let what = match fault {
        QuoteFault::NeverClosed => "a quote is never closed",
        QuoteFault::Stray => "a quote opens here, and text follows the one that closes it",
    };
    error!(Data, "{what}").with_hint("if quotes are plain text in this file, add `--quoting none`")
}

/// How much of a text is whole records, given that more may follow.
pub fn complete_length(text: &str, syntax: Syntax) -> usize {
    // A last `\r` may be half of a line's end.
    let text = text.trim_end_matches('\r');
    if !syntax.has_quotes || memchr::memchr(b'"', text.as_bytes()).is_none() {
        return memchr::memrchr2(b'\n', b'\r', text.as_bytes()).map_or(0, |at| at + 1);
    }
    let mut record = Record::before(text, 0, syntax);
    while record.advance() {
        if !record.is_ended() {
            return record.span.start;
        }
    }
    text.len()
}

impl Layout for Table<'_> {
    type Record<'r> = Record<'r>;

    fn complete_length(&self, text: &str) -> usize {
        complete_length(text, self.syntax)
    }

    fn each_record(&self, text: &str, visitor: &mut Visitor<'_, Self>) {
        let mut record = Record::before(text, 0, self.syntax);
        while record.advance() {
            let goes_on = match self.fatal_fault(&record) {
                Some(error) => visitor.abandon(record.span.start, error),
                None if record.is_blank() => visitor.blank_row(),
                None => visitor.row(record.span.start, &record, |row| self.decode(&record, row)),
            };
            if !goes_on {
                return;
            }
        }
    }

    fn outcome(&self, outcome: &Result<Value>) -> Value {
        if self.as_json.is_some() {
            comparison::as_data(outcome)
        } else {
            comparison::as_text(outcome).into()
        }
    }

    #[inline]
    fn write(&self, record: &Record<'_>, results: &[Option<Value>], _: bool, out: &mut String) {
        match (&self.as_json, &self.results.purpose) {
            (Some(columns), _) => {
                out.push('{');
                self.write_as_json(columns, record, out);
                json_output::close_with(out, self.results.names.iter().zip(results));
            }
            (_, Purpose::Replace) => self.csv.write_new(results, out),
            _ => self.csv.write(record, results, out),
        }
    }
}
