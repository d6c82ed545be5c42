//! JSON Lines.

use std::borrow::Cow;
use std::collections::HashSet;

use jiter::{JiterError, Peek};
use polyexpr::unstable::json::{self, DataBudget, Reader, Tags};
use polyexpr::unstable::{RawValue, Text, error};
use polyexpr::{Error, Limits, Result, Value};

use super::bindings::{Bindings, Row};
use super::cell::small_integer;
use super::worker::{Layout, Visitor};
use crate::comparison;

/// Up to this many keys, a search beats a hash table.
const MAX_SEARCHED: usize = 8;

pub struct Lines {
    /// The keys that the results get.
    added: Vec<String>,
    hashed: HashSet<String>,
}

/// What a key of a row is to us.
enum Key {
    Field(usize),
    Other(Text),
    Unread,
}

impl Lines {
    pub fn new(added: Vec<String>) -> Self {
        Self { hashed: added.iter().cloned().collect(), added }
    }

    #[inline]
    fn decode(&self, line: &str, bindings: &Bindings, limits: &Limits, row: &mut Row) -> Result<()> {
        self.decode_strictly(line, bindings, limits, row).or_else(
            |error| match json::without_lone_surrogates(line) {
                Cow::Owned(repaired) => self.decode_strictly(&repaired, bindings, limits, row),
                Cow::Borrowed(_) => Err(error),
            },
        )
    }

    fn decode_strictly(&self, line: &str, bindings: &Bindings, limits: &Limits, row: &mut Row) -> Result<()> {
        let mut data = DataBudget::new(limits);
        let mut reader = Reader::new(line, &mut data);
        self.read_fields(&mut reader, bindings, row).map_err(|fault| match fault {
            Fault::Malformed(it) => {
                error!(Data, "invalid JSON: {} at byte {}", it.error_type, reader.offset_of(&it) + 1)
            }
            Fault::Other(error) => error,
        })
    }

    #[inline(always)]
    fn read_fields(
        &self,
        reader: &mut Reader<'_, '_>,
        bindings: &Bindings,
        row: &mut Row,
    ) -> Result<(), Fault> {
        if reader.parser.peek()? != Peek::Object {
            return Err(error!(Data, "expected one JSON object on the line")
                .with_hint("for a file that is one array, use `jq -c '.[]'`")
                .into());
        }
        let mut next = reader.parser.known_object()?;
        while let Some(name) = next {
            let is_added = if self.added.len() > MAX_SEARCHED {
                self.hashed.contains(name)
            } else {
                self.added.iter().any(|added| added == name)
            };
            if is_added {
                return Err(error!(Data, "the row has a key `{name}` already")
                    .with_hint("name the new one with `--result-name`")
                    .into());
            }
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
}

enum Fault {
    Malformed(JiterError),
    Other(Error),
}

impl From<JiterError> for Fault {
    fn from(fault: JiterError) -> Self {
        Self::Malformed(fault)
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Other(error)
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

impl Layout for Lines {
    type Record = ();

    fn complete_length(&self, text: &str) -> usize {
        memchr::memrchr(b'\n', text.as_bytes()).map_or(0, |at| at + 1)
    }

    fn each_record(&self, text: &str, visitor: &mut Visitor<'_, Self>) {
        let mut start = 0;
        for end in memchr::memchr2_iter(b'\n', b'\r', text.as_bytes()).chain([text.len()]) {
            if text.as_bytes().get(end) == Some(&b'\r') && !ends_row(text, start, end) {
                continue;
            }
            let (line, span) = (&text[start..end], start..end);
            if !line.trim_ascii().is_empty()
                && !visitor.row(span, &(), |bindings, limits, row| self.decode(line, bindings, limits, row))
            {
                return;
            }
            start = end + 1;
        }
    }

    fn write_new(&self, columns: &[Text], row: Option<&Value>, out: &mut String) {
        out.push_str(
            &Value::map(columns.iter().map(|name| (name.as_str(), row.and_then(|row| row.get(name)))))
                .to_json(),
        );
    }

    fn outcome(&self, outcome: &Result<Value>) -> Value {
        comparison::as_data(outcome)
    }

    fn write(&self, raw: &str, (): &(), results: &[Option<Value>], out: &mut String) {
        let Some(open) = raw.trim_ascii_end().strip_suffix('}').map(str::trim_ascii_end) else {
            return out.push_str(raw);
        };
        out.push_str(open);
        for (position, (name, result)) in self.added.iter().zip(results).enumerate() {
            out.extend((position > 0 || !open.ends_with('{')).then_some(','));
            json::write_string(out, name).expect("a string takes any text");
            out.extend([":", &result.as_ref().unwrap_or(&Value::NULL).to_json()]);
        }
        out.push('}');
    }

    /// A line that did not decode may be no object, or have the key, so nothing is added to it.
    fn write_undecoded(&self, raw: &str, (): &(), _: &[Option<Value>], out: &mut String) {
        out.push_str(raw);
    }
}
