//! JSON Lines.

use jiter::{Jiter, Peek};
use polyexpr::unstable::json::{self, Tags};
use polyexpr::unstable::{RawValue, Text, error};
use polyexpr::{Limits, Result, Value};

use super::bindings::{Bindings, Row};
use super::cell::small_integer;
use super::worker::{Layout, Visitor};

pub struct Lines {
    /// The keys that the results get.
    pub added: Vec<String>,
}

/// What a key of a row is to us.
enum Key {
    Field(usize),
    Other(Text),
    Unread,
}

impl Lines {
    #[inline]
    fn decode(&self, line: &str, bindings: &Bindings, limits: &Limits, row: &mut Row) -> Result<()> {
        let mut parser = Jiter::new(line.as_bytes());
        let malformed = |fault: jiter::JiterError| {
            error!(Data, "invalid JSON: {} at byte {}", fault.error_type, fault.index + 1)
        };
        if parser.peek().map_err(malformed)? != Peek::Object {
            return Err(error!(Data, "expected one JSON object on the line")
                .with_hint("for a file that is one array, use `jq -c '.[]'`"));
        }
        let mut next = parser.known_object().map_err(malformed)?;
        while let Some(name) = next {
            if self.added.iter().any(|added| added == name) {
                return Err(error!(Data, "the row has a key `{name}` already")
                    .with_hint("name the new one with `--result-name`"));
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
                    match parser.peek().map_err(malformed)? {
                        Peek::String => *slot = Some(RawValue::text(parser.known_str().map_err(malformed)?)),
                        start if start.is_num() => {
                            let digits = parser.next_number_bytes().map_err(malformed)?;
                            match small_integer(digits) {
                                Some(int) => *slot = Some(RawValue::Int(int)),
                                None => {
                                    *slot = Some(RawValue::from_json_number(&String::from_utf8_lossy(digits)))
                                }
                            }
                        }
                        _ => {
                            *slot =
                                Some(json::read_wanted(&mut parser, &bindings.fields[index].wanted, limits)?)
                        }
                    }
                }
                Key::Other(name) => {
                    row.others.push((name, json::read_value(&mut parser, Tags::Read, limits)?))
                }
                Key::Unread => json::skip(&mut parser, limits)?,
            }
            next = parser.next_key().map_err(malformed)?;
        }
        parser.finish().map_err(malformed)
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
            let (line, span) = (&text[start..end], start..end);
            if !line.trim_ascii().is_empty()
                && !visitor.row(span, &(), |bindings, limits, row| self.decode(line, bindings, limits, row))
            {
                return;
            }
            start = end + 1;
        }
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
