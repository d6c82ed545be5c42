//! Finds a table's delimiter and its header, and the columns that the rules read.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::ops::Range;

use polyexpr::Result;
use polyexpr::unstable::{Text, error, excerpt};

use super::bindings::{Bindings, Field};
use super::line_count::count_lines;
use super::options::{Duplicates, Quoting, RowOptions};
use super::records::{QuoteFault, Record, Syntax};
use super::worker::{Purpose, Results};
use crate::failure::warn;

/// The header is among this many first records.
const MAX_SEARCHED_RECORDS: usize = 30;

pub struct Header {
    pub syntax: Syntax,
    /// Without the spaces around them, and as `--column` renames them.
    pub names: Vec<Text>,
    /// Where it lies in the text.
    pub span: Range<usize>,
    /// How many records come before it, not counting a `sep=` line and blank ones.
    pub titles: usize,
    /// Whether a space follows each delimiter.
    pub is_spaced: bool,
    pub fault: Option<QuoteFault>,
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

/// The first records that are not blank, from the line that `--header-line` names.
fn first_records<'t>(text: &'t str, start: usize, syntax: Syntax, options: &RowOptions) -> Vec<Record<'t>> {
    let (mut record, mut records) = (Record::before(text, start, syntax), Vec::new());
    let (mut line, mut counted) = (1, 0);
    while records.len() < MAX_SEARCHED_RECORDS && record.advance() {
        line += count_lines(&text[std::mem::replace(&mut counted, record.span.start)..record.span.start]);
        if options.header_line.is_none_or(|first| line >= first.get()) && !record.is_blank() {
            records.push(record.clone());
        }
    }
    records
}

/// Whether the first of these records may be a title: it is narrower than most below it, or a blank
/// line sets it apart from them.
fn may_be_title(text: &str, records: &[Record<'_>]) -> bool {
    let are_apart = |pair: &[Record<'_>]| count_lines(&text[pair[0].span.end..pair[1].span.start]) > 1;
    let [first, below @ ..] = records else { return false };
    let extent = first.extent();
    let is_narrower = 2 * below.iter().filter(|other| other.extent() > extent).count() >= below.len();
    let mut gaps = records.windows(2).map(are_apart);
    is_narrower || (gaps.next() == Some(true) && gaps.next() == Some(false))
}

impl Header {
    /// Of all the delimiters and first records, takes the pair that names the most fields, and then
    /// the one that the following records agree with. `None` if the text is blank.
    pub fn find(text: &str, bindings: &Bindings, preferred: u8, options: &RowOptions) -> Option<Self> {
        let (delimiters, start) = delimiters(text, preferred, options);
        let wanted: HashSet<_> =
            bindings.fields.iter().map(|field| field.name.as_str().to_lowercase()).collect();
        let mut best = None;
        for (rank, delimiter) in delimiters.into_iter().enumerate() {
            let syntax = Syntax { delimiter, has_quotes: options.quoting != Some(Quoting::None) };
            let records = first_records(text, start, syntax, options);
            for (titles, record) in records.iter().enumerate() {
                let names: Vec<Text> =
                    record.cells().map(|name| bindings.variable_for(name.trim()).into()).collect();
                let lower = names.iter().map(|name| name.as_str().to_lowercase());
                let named = lower.filter(|name| wanted.contains(name)).collect::<HashSet<_>>().len();
                let has_several = names.iter().filter(|name| !name.is_empty()).count() > 1;
                // Where no field settles it, only a lone cell above a wider table is a title.
                let agreeing = records.iter().filter(|other| other.width() == names.len()).count();
                let has_rows = 2 * agreeing >= records.len() - titles && (titles == 0 || agreeing > 1);
                let score =
                    (named, has_several && (named > 0 || has_rows), Reverse(titles), agreeing, Reverse(rank));
                if best.as_ref().is_none_or(|(best, _)| score > *best) {
                    let is_spaced =
                        names.len() > 1 && (1..names.len()).all(|at| record.raw_cell(at).starts_with(' '));
                    let (span, fault) = (record.span.clone(), record.fault);
                    best = Some((score, Self { syntax, names, span, titles, is_spaced, fault }));
                }
                if options.header_line.is_some() || !may_be_title(text, &records[titles..]) {
                    break;
                }
            }
        }
        best.map(|(_, header)| header)
    }

    /// The columns under each name, in lower case.
    fn by_name(&self) -> HashMap<String, Vec<usize>> {
        let mut columns = HashMap::<_, Vec<_>>::new();
        for (column, name) in self.names.iter().enumerate() {
            columns.entry(name.as_str().to_lowercase()).or_default().push(column);
        }
        columns
    }

    /// The column of each field. One that has none is an error unless it has a default, or `may_lack` it.
    pub fn columns(
        &self,
        bindings: &Bindings,
        duplicates: Option<Duplicates>,
        may_lack: bool,
    ) -> Result<Vec<Option<usize>>> {
        let columns = self.by_name();
        bindings.warn_of_stray_flags(|name| columns.contains_key(&name.to_lowercase()));
        let column = |field: &Field| {
            let named = columns.get(&field.name.as_str().to_lowercase()).map_or(&[][..], Vec::as_slice);
            let exact: Vec<_> = named.iter().copied().filter(|&at| self.names[at] == field.name).collect();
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
                    self.names.iter().take(20).map(|name| format!("`{}`", excerpt(name))).collect();
                Err(error!(Data, "there is no column `{name}`; the header has {}", names.join(", ")).with_hint(format!(
                    "name its column with `--column '{name}=HEADER'`, the whole row with `--as {name}`, or a constant with `--var`; or see `--delimiter` and `--header-line`"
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

    /// The keys of the whole row, each with its column. A name that the rules spell only in another
    /// letter case takes their spelling.
    pub fn keys<'s>(&self, spellings: impl IntoIterator<Item = &'s Text>) -> Result<Vec<(Text, usize)>> {
        let mut exact = HashSet::new();
        if let Some(name) = self.names.iter().find(|name| !exact.insert(*name)) {
            return Err(error!(
                Data,
                "the header has duplicate columns `{}`, and the whole row is read",
                excerpt(name)
            )
            .with_hint("rename one, or read single columns and choose with `--duplicates`"));
        }
        let (columns, mut spelt) = (self.by_name(), HashMap::<_, Vec<_>>::new());
        for spelling in spellings {
            match columns.get(&spelling.as_str().to_lowercase()).map(Vec::as_slice) {
                Some(&[only]) => spelt.entry(only).or_default().push(spelling.clone()),
                Some(&[first, ..]) if !exact.contains(spelling) => {
                    return Err(error!(
                        Data,
                        "several columns are `{}` in another letter case",
                        excerpt(spelling)
                    )
                    .with_hint(format!("spell one exactly, such as `{}`", excerpt(&self.names[first]))));
                }
                _ => {}
            }
        }
        let keys = |(at, name): (usize, &Text)| {
            spelt.remove(&at).unwrap_or_else(|| vec![name.clone()]).into_iter().map(move |key| (key, at))
        };
        Ok(self.names.iter().enumerate().flat_map(keys).collect())
    }

    /// For each result, the column of the same name, which is an error unless it `may_replace` that.
    pub fn replaced(&self, results: &Results<'_>, may_replace: bool) -> Result<Vec<Option<usize>>> {
        let columns = self.by_name();
        let replaced = |name: &String| match columns.get(&name.to_lowercase()) {
            Some(found) if !matches!(results.purpose, Purpose::Replace) => match found[..] {
                [only] if may_replace => Ok(Some(only)),
                _ => Err(error!(Data, "there is a column `{name}` already").with_hint(Results::WAYS_ROUND)),
            },
            _ => Ok(None),
        };
        results.names.iter().map(replaced).collect()
    }
}
