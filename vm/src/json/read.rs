//! Reads JSON text into values, without recursion.

use jiter::{Jiter, JiterError, Peek};

use super::from_tagged;
use crate::base::{Budget, Error, Limit, Limits, Result, error};
use crate::value::{Map, Projection, RawValue, Text};

/// Whether one-key objects such as `{"$number":"inf"}` stand for the values that JSON lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tags {
    /// They do.
    Read,
    /// They are objects like any other.
    Ignore,
}

/// A collection whose closing bracket is still to come.
#[expect(clippy::large_enum_variant, reason = "few are open at once, and a box would cost each object")]
enum Open {
    Array(Vec<RawValue>),
    Object(Map, Text),
}

/// Reads one JSON document. Numbers come as [`RawValue::from_json_number`] gives them, so a dialect
/// imports the result. A repeated key keeps its first place and its last value.
pub fn read(text: &str, tags: Tags, limits: &Limits) -> Result<RawValue> {
    let mut parser = Jiter::new(text.as_bytes());
    let value = read_value(&mut parser, tags, limits)?;
    parser.finish().map_err(|fault| malformed(&parser, &fault))?;
    Ok(value)
}

/// Reads a document for a built-in function, without tags. Each comma or bracket may stand for a
/// value that is far larger than its text, so they are paid for first.
pub fn read_metered(text: &str, budget: &mut Budget) -> Result<RawValue> {
    let bytes = |byte| match byte {
        b',' | b':' => 2 * size_of::<RawValue>(),
        b'[' | b'{' => 256,
        _ => 1,
    };
    let bytes = text.bytes().map(bytes).sum();
    budget.reserve(bytes)?;
    budget.spend((text.len() + bytes / 4) as u64)?;
    read(text, Tags::Ignore, budget.limits())
}

/// Reads the next value from a parser.
pub fn read_value(parser: &mut Jiter<'_>, tags: Tags, limits: &Limits) -> Result<RawValue> {
    read_nested(parser, tags, limits).map_err(|fault| fault.into_error(parser))
}

/// Reads the wanted parts of the next value, with tags, and only checks the syntax of the rest.
#[inline]
pub fn read_wanted(parser: &mut Jiter<'_>, wanted: &Projection, limits: &Limits) -> Result<RawValue> {
    let outcome = match (parser.peek(), wanted) {
        (Ok(Peek::Object), Projection::Fields(_)) => read_wanted_fields(parser, wanted, limits),
        (Ok(Peek::Object | Peek::Array), _) => read_nested(parser, Tags::Read, limits),
        (peek, _) => peek.and_then(|scalar| read_scalar(parser, scalar)).map_err(Fault::Malformed),
    };
    outcome.map_err(|fault| fault.into_error(parser))
}

fn read_wanted_fields(
    parser: &mut Jiter<'_>,
    wanted: &Projection,
    limits: &Limits,
) -> Result<RawValue, Fault> {
    let (mut map, mut skipped_any, mut next) = (Map::default(), false, parser.known_object()?);
    while let Some(key) = next {
        match wanted.field(key) {
            Some(wanted) => {
                map.insert(key.into(), read_wanted(parser, wanted, limits).map_err(Fault::Refused)?)
            }
            None => skipped_any = skip(parser, limits).map(|()| true).map_err(Fault::Refused)?,
        }
        next = parser.next_key()?;
    }
    if skipped_any { Ok(map.into()) } else { from_tagged(map, limits).map_err(Fault::Refused) }
}

/// Passes over the next value.
#[inline]
pub fn skip(parser: &mut Jiter<'_>, limits: &Limits) -> Result<()> {
    let start = matches!(parser.peek(), Ok(Peek::Array | Peek::Object)).then(|| parser.clone());
    parser.next_skip().or_else(|fault| match start {
        // The parser has a nesting limit of its own, which may be lower than ours.
        Some(start) => {
            *parser = start;
            read_value(parser, Tags::Ignore, limits).map(drop)
        }
        None => Err(malformed(parser, &fault)),
    })
}

enum Fault {
    Malformed(JiterError),
    Refused(Error),
}

impl Fault {
    #[cold]
    fn into_error(self, parser: &Jiter<'_>) -> Error {
        match self {
            Self::Malformed(fault) => malformed(parser, &fault),
            Self::Refused(error) => error,
        }
    }
}

impl From<JiterError> for Fault {
    fn from(fault: JiterError) -> Self {
        Self::Malformed(fault)
    }
}

fn malformed(parser: &Jiter<'_>, fault: &JiterError) -> Error {
    error!(Data, "invalid JSON: {} at {}", fault.error_type, parser.error_position(fault.index))
}

fn read_nested(parser: &mut Jiter<'_>, tags: Tags, limits: &Limits) -> Result<RawValue, Fault> {
    let mut open: Vec<Open> = Vec::new();
    loop {
        let peek = parser.peek()?;
        if matches!(peek, Peek::Array | Peek::Object) && open.len() >= limits.nesting() {
            return Err(Fault::Refused(Limit::Nesting.exceeded(limits)));
        }
        let mut finished = match peek {
            Peek::Array if parser.known_array()?.is_some() => {
                open.push(Open::Array(Vec::new()));
                continue;
            }
            Peek::Array => RawValue::list(Vec::new()),
            Peek::Object => match parser.known_object()? {
                Some(key) => {
                    open.push(Open::Object(Map::default(), key.into()));
                    continue;
                }
                None => Map::default().into(),
            },
            scalar => read_scalar(parser, scalar)?,
        };
        // Hand the value to its collection, and close each collection that ends with it.
        loop {
            finished = match open.last_mut() {
                None => return Ok(finished),
                Some(Open::Array(items)) => {
                    items.push(finished);
                    if parser.array_step()?.is_some() {
                        break;
                    }
                    RawValue::list(std::mem::take(items))
                }
                Some(Open::Object(map, key)) => {
                    map.insert(std::mem::take(key), finished);
                    if let Some(next_key) = parser.next_key()? {
                        *key = next_key.into();
                        break;
                    }
                    match (std::mem::take(map), tags) {
                        (map, Tags::Read) => from_tagged(map, limits).map_err(Fault::Refused)?,
                        (map, Tags::Ignore) => map.into(),
                    }
                }
            };
            open.pop();
        }
    }
}

#[inline]
fn read_scalar(parser: &mut Jiter<'_>, peek: Peek) -> Result<RawValue, JiterError> {
    Ok(match peek {
        Peek::Null => parser.known_null().map(|()| RawValue::Null)?,
        Peek::True | Peek::False => RawValue::Bool(parser.known_bool(peek)?),
        Peek::String => RawValue::text(parser.known_str()?),
        _ => RawValue::from_json_number(str::from_utf8(parser.known_number_bytes(peek)?).unwrap_or_default()),
    })
}
