//! JSON Lines.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;

use jiter::Peek;
use polyexpr::unstable::json::{self, DataBudget, Fault, Reader, Tags};
use polyexpr::unstable::{RawValue, Text, error, excerpt};
use polyexpr::{Limits, Result, Type, Value};

use super::bindings::{Bindings, Row};
use super::json_output;
use super::options::RowOptions;
use super::worker::{Layout, Purpose, Results, Visitor};
use crate::comparison;
use crate::failure::within;
use crate::notation::{Notation, small_integer};

/// Up to this many keys, a search beats a hash table.
const MAX_SEARCHED: usize = 8;

pub struct Lines<'l> {
    bindings: &'l Bindings,
    results: &'l Results<'l>,
    /// The index of each result that a row gains, by its key.
    added: HashMap<&'l str, usize>,
    may_replace: bool,
    /// How date/times are written, if any key is declared to hold them.
    dates: Option<Notation>,
    limits: Limits,
}

/// What a key of a row is to us.
enum Key {
    Field(usize),
    Other(Text),
    Unread,
}

impl<'l> Lines<'l> {
    pub fn new(
        bindings: &'l Bindings,
        results: &'l Results<'l>,
        options: &RowOptions,
        limits: Limits,
    ) -> Self {
        let added = results
            .names
            .iter()
            .map(String::as_str)
            .zip(0..)
            .filter(|_| !matches!(results.purpose, Purpose::Replace));
        let dates = bindings.declares(Type::DateTime).then(|| Notation::new(b',', None, options.date_order));
        Self { bindings, results, added: added.collect(), may_replace: options.replace, dates, limits }
    }

    #[inline]
    fn decode(&self, line: &str, row: &mut Row) -> Result<()> {
        self.decode_strictly(line, row).or_else(|error| match json::without_lone_surrogates(line) {
            Cow::Owned(repaired) => self.decode_strictly(&repaired, row),
            Cow::Borrowed(_) => Err(error),
        })?;
        self.dates.map_or(Ok(()), |notation| self.read_dates(notation, row))
    }

    /// JSON has no way to write a date but as text.
    fn read_dates(&self, notation: Notation, row: &mut Row) -> Result<()> {
        let fields = self
            .bindings
            .fields
            .iter()
            .zip(&mut row.values)
            .filter_map(|(it, value)| Some((&it.name, value.as_mut()?)));
        for (name, value) in fields.chain(row.others.iter_mut().map(|(name, value)| (&*name, value))) {
            if let (RawValue::Text(text), declared @ Some(Type::DateTime)) =
                (&*value, self.bindings.declared_type(name))
            {
                let date = notation.value(text, declared, &self.limits);
                *value = date.map_err(|error| within(format_args!("key `{}`", excerpt(name)), &error))?;
            }
        }
        Ok(())
    }

    fn decode_strictly(&self, line: &str, row: &mut Row) -> Result<()> {
        let mut data = DataBudget::new(&self.limits);
        let mut reader = Reader::new(line, &mut data);
        self.read_fields(&mut reader, row).map_err(|fault| match fault {
            Fault::Malformed(it) => {
                error!(Data, "invalid JSON: {} at byte {}", reader.describe(&it), reader.offset_of(&it) + 1)
            }
            Fault::Refused(error) => error,
        })
    }

    #[inline]
    fn is_added(&self, key: &str) -> bool {
        match self.added.len() {
            0 => false,
            1..=MAX_SEARCHED => self.results.names.iter().any(|name| name == key),
            _ => self.added.contains_key(key),
        }
    }

    #[inline(always)]
    fn read_fields(&self, reader: &mut Reader<'_, '_>, row: &mut Row) -> Result<(), Fault> {
        let bindings = self.bindings;
        if reader.parser.peek()? != Peek::Object {
            return Err(error!(Data, "expected one JSON object on the line").into());
        }
        let mut next = reader.parser.known_object()?;
        while let Some(name) = next {
            if self.is_added(name) && !self.may_replace {
                return Err(error!(Data, "the row has a key `{name}` already")
                    .with_hint(Results::WAYS_ROUND)
                    .into());
            }
            let name = bindings.variable_for(name);
            let key = match bindings.field_index(name) {
                Some(index) => Key::Field(index),
                None if bindings.reads_whole_row => Key::Other(name.into()),
                None => Key::Unread,
            };
            match key {
                Key::Field(index) => {
                    // The commonest values go straight into their slots.
                    let slot = &mut row.values[index];
                    match reader.parser.peek()? {
                        Peek::String => *slot = Some(RawValue::text(reader.parser.known_str()?)),
                        start if start.is_num() => {
                            let digits = reader.number(start)?;
                            match small_integer(digits.as_bytes()) {
                                Some(int) => *slot = Some(RawValue::Int(int)),
                                None => *slot = Some(RawValue::from_json_number(digits)),
                            }
                        }
                        _ => *slot = Some(reader.wanted(&bindings.fields[index].wanted)?),
                    }
                }
                Key::Other(name) => row.others.push((name, reader.value(Tags::Read)?)),
                Key::Unread => reader.skip()?,
            }
            next = reader.parser.next_key()?;
        }
        Ok(reader.parser.finish()?)
    }

    /// The values that a line has under the keys of results, each with the index of its result. `None`
    /// if the line is no object.
    fn old_results(&self, line: &str) -> Option<Vec<(Range<usize>, usize)>> {
        let (line, mut data, mut found) =
            (json::without_lone_surrogates(line), DataBudget::new(&self.limits), Vec::new());
        let mut reader = Reader::new(&line, &mut data);
        let mut next = reader.parser.next_object().ok()?;
        while let Some(index) = next.map(|key| self.added.get(key)) {
            reader.parser.peek().ok()?;
            let start = reader.position();
            reader.skip().ok()?;
            found.extend(index.map(|&index| (start..reader.position(), index)));
            next = reader.parser.next_key().ok()?;
        }
        reader.parser.finish().ok().map(|()| found)
    }
}

/// Whether the CR at `at` ends a row, as in a file from an old Mac. Inside a row it is white space.
fn ends_row(text: &str, start: usize, at: usize) -> bool {
    // Of a run of white space only the last CR is looked at, which keeps this linear.
    let after = text[at + 1..].trim_start_matches([' ', '\t']);
    match after.as_bytes().first() {
        None | Some(b'\n') => true,
        Some(b'\r' | b',' | b'}' | b']' | b':') => false,
        Some(_) => !text[start..at].trim_ascii_end().ends_with([',', ':', '[', '{']),
    }
}

impl Layout for Lines<'_> {
    type Record<'r> = str;

    fn complete_length(&self, text: &str) -> usize {
        memchr::memrchr(b'\n', text.as_bytes()).map_or(0, |at| at + 1)
    }

    fn each_record(&self, text: &str, visitor: &mut Visitor<'_, Self>) {
        let mut start = 0;
        for end in memchr::memchr2_iter(b'\n', b'\r', text.as_bytes()).chain([text.len()]) {
            if text.as_bytes().get(end) == Some(&b'\r') && !ends_row(text, start, end) {
                continue;
            }
            let line = &text[start..end];
            if !line.trim_ascii().is_empty() && !visitor.row(start, line, |row| self.decode(line, row)) {
                return;
            }
            start = end + 1;
        }
    }

    fn outcome(&self, outcome: &Result<Value>) -> Value {
        comparison::as_data(outcome)
    }

    #[inline]
    fn write(&self, line: &str, results: &[Option<Value>], is_decoded: bool, out: &mut String) {
        let named = self.results.names.iter().zip(results);
        let old = match self.results.purpose {
            Purpose::Replace => {
                out.push('{');
                return json_output::close_with(out, named);
            }
            _ if results.is_empty() => None,
            _ if is_decoded && !self.may_replace => Some(Vec::new()),
            _ => self.old_results(line).filter(|old| old.is_empty() || self.may_replace),
        };
        // Nothing can be added to a line that is no object, or has such a key.
        let Some((old, open)) = old.zip(line.trim_ascii_end().strip_suffix('}')) else {
            return out.push_str(line);
        };
        let (mut written, mut is_replaced) = (0, vec![false; if old.is_empty() { 0 } else { results.len() }]);
        for (value, index) in old {
            out.push_str(&open[written..value.start]);
            json_output::push_result(out, results[index].as_ref());
            (written, is_replaced[index]) = (value.end, true);
        }
        out.push_str(open[written..].trim_ascii_end());
        json_output::close_with(
            out,
            named.zip(0..).filter(|(_, index)| is_replaced.get(*index) != Some(&true)).map(|it| it.0),
        );
    }
}
