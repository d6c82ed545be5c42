//! Finds a table's delimiter and its header, and the columns that the rules read.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::ops::Range;

use csv::StringRecord;
use polyexpr::Result;
use polyexpr::unstable::{error, excerpt};

use super::bindings::{Bindings, Field};
use super::cell::mark_shown_by;
use super::line_count::count_lines;
use super::options::{Decimal, Duplicates, RowOptions};
use super::records::{Records, is_blank};
use crate::failure::warn;

/// The header is among this many first records.
const MAX_SEARCHED_RECORDS: usize = 30;

/// The first cells, of any column, that may show the decimal mark.
const MAX_SEARCHED_CELLS: usize = 5_000;

pub struct Header {
    pub delimiter: u8,
    pub names: StringRecord,
    /// Where it lies in the text.
    pub span: Range<usize>,
    /// How many records come before it, not counting a `sep=` line and blank ones.
    pub titles: usize,
}

/// The columns under each name, in lower case.
struct Columns(HashMap<String, Vec<usize>>);

impl Columns {
    /// Only the names that a field has are kept.
    fn of(names: &StringRecord, wanted: &HashSet<String>) -> Self {
        let mut columns = HashMap::<_, Vec<_>>::new();
        for (column, name) in names
            .iter()
            .map(|name| name.trim().to_lowercase())
            .enumerate()
            .filter(|it| wanted.contains(&it.1))
        {
            columns.entry(name).or_default().push(column);
        }
        Self(columns)
    }

    fn named(&self, field: &Field) -> &[usize] {
        self.0.get(&field.name.as_str().to_lowercase()).map_or(&[], Vec::as_slice)
    }
}

fn names_of(fields: &[Field]) -> HashSet<String> {
    fields.iter().map(|field| field.name.as_str().to_lowercase()).collect()
}

/// The delimiters that a table may have, and where it starts after any `sep=` line.
pub fn delimiters(text: &str, preferred: u8, options: &RowOptions) -> (Vec<u8>, usize) {
    let (stated, start) = match text.trim_start_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter @ ..=0x7f, ..]
            if !b"\r\n\"".contains(delimiter) =>
        {
            (Some(*delimiter), text.find(['\r', '\n']).unwrap_or(text.len()))
        }
        _ => (None, 0),
    };
    let usual =
        || [preferred].into_iter().chain(b",;\t|".iter().copied().filter(|&it| it != preferred)).collect();
    (options.delimiter.or(stated).map_or_else(usual, |only| vec![only]), start)
}

impl Header {
    /// Of all the delimiters and first records, takes the pair that names the most fields, and then
    /// the one that the following records agree with. `None` if the text is blank.
    pub fn find(text: &str, fields: &[Field], preferred: u8, options: &RowOptions) -> Option<Self> {
        let ((delimiters, start), wanted) = (delimiters(text, preferred, options), names_of(fields));
        let mut best = None;
        for (rank, delimiter) in delimiters.into_iter().enumerate() {
            let (mut reader, mut records) = (Records::new(&text[start..], delimiter), Vec::new());
            while records.len() < MAX_SEARCHED_RECORDS
                && let Some(span) = reader.advance()
            {
                let span = start + span.start..start + span.end;
                let is_above =
                    options.header_line.is_some_and(|line| 1 + count_lines(&text[..span.start]) < line.get());
                records
                    .extend((!is_above && !is_blank(&reader.record)).then(|| (reader.record.clone(), span)));
            }
            let candidates =
                records.iter().enumerate().take(if options.header_line.is_some() { 1 } else { usize::MAX });
            for (titles, (names, span)) in candidates {
                let named = Columns::of(names, &wanted).0.len();
                let has_several = names.iter().filter(|name| !name.trim().is_empty()).count() > 1;
                // Where no field settles it, only a lone cell above a wider table is a title.
                let agreeing = records.iter().filter(|other| other.0.len() == names.len()).count();
                let is_table = has_several && (named > 0 || 2 * agreeing >= records.len() - titles);
                let score = (named, is_table, Reverse(titles), agreeing, Reverse(rank));
                if best.as_ref().is_none_or(|(best, _)| score > *best) {
                    best =
                        Some((score, Self { delimiter, names: names.clone(), span: span.clone(), titles }));
                }
            }
        }
        best.map(|(_, header)| header)
    }

    /// The column of each field. One that has none is an error unless it has a default, or `may_lack` it.
    pub fn columns(
        &self,
        bindings: &Bindings,
        duplicates: Option<Duplicates>,
        may_lack: bool,
    ) -> Result<Vec<Option<usize>>> {
        let columns = Columns::of(&self.names, &names_of(&bindings.fields));
        let column = |field: &Field| {
            let named = columns.named(field);
            let exact: Vec<_> =
                named.iter().copied().filter(|&at| self.names[at].trim() == field.name).collect();
            match if exact.is_empty() && !bindings.is_sheet { named } else { &exact } {
                [] if field.default.is_none() && (may_lack || bindings.is_sheet) => {
                    warn(&format!("there is no column `{}`", excerpt(&field.name)));
                    Ok(None)
                }
                found => self.column(field, found, duplicates),
            }
        };
        bindings.fields.iter().map(column).collect()
    }

    fn column(
        &self,
        field: &Field,
        found: &[usize],
        duplicates: Option<Duplicates>,
    ) -> Result<Option<usize>> {
        let name = excerpt(&field.name);
        match (found, duplicates) {
            ([], _) if field.default.is_some() => Ok(None),
            ([], _) => {
                let names: Vec<_> =
                    self.names.iter().take(20).map(|name| format!("`{}`", excerpt(name.trim()))).collect();
                Err(error!(Data, "there is no column `{name}`; the header has {}", names.join(", ")).with_hint(format!(
                    "if `{name}` is the whole row, add `--as {name}`; give a constant with `--var`; or see `--delimiter` and `--header-line`"
                )))
            }
            ([only], _) | ([only, ..], Some(Duplicates::First)) | ([.., only], Some(Duplicates::Last)) => {
                Ok(Some(*only))
            }
            ([first, .., last], None) => {
                Err(error!(Data, "the header has duplicate columns `{name}`: {} and {}", first + 1, last + 1)
                    .with_hint("choose one with `--duplicates first` or `--duplicates last`"))
            }
        }
    }

    /// The decimal mark that the first rows agree on. Between commas it is never a comma unasked,
    /// and a point settles nothing about a quoted `1,234`.
    pub fn decimal_mark(&self, text: &str) -> Option<Decimal> {
        let (mut records, mut marks, mut searched) =
            (Records::new(&text[self.span.end..], self.delimiter), Vec::new(), 0);
        while self.delimiter != b',' && searched < MAX_SEARCHED_CELLS && records.advance().is_some() {
            marks.extend(records.record.iter().filter_map(mark_shown_by));
            searched += records.record.len();
        }
        marks.dedup();
        let [only] = marks[..] else { return None };
        Some(only).filter(|&mark| mark == Decimal::Comma || self.delimiter == b';')
    }
}
