//! Reads JSON text into values, without recursion.

use std::borrow::Cow;

use jiter::{Jiter, JiterError, JiterErrorType, JsonErrorType, LinePosition, Peek};

use super::from_tagged;
use crate::base::{Budget, Error, Limit, Limits, Result, error, excerpt};
use crate::regex::RegexCache;
use crate::value::{Map, Projection, RawValue, Text};

/// About what a member of a list, an entry of a map, a list and a map take, with their spare capacity.
const MEMBER_BYTES: usize = 32;
const ENTRY_BYTES: usize = 48;
const LIST_BYTES: usize = 128;
const MAP_BYTES: usize = 256;

/// Whether one-key objects such as `{"$number":"inf"}` stand for the values that JSON lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tags {
    /// They do.
    Read,
    /// They are objects like any other.
    Ignore,
}

/// What reading one document of a host's may still cost.
#[derive(Debug)]
pub struct DataBudget {
    pub(super) budget: Budget,
    pub(super) regexes: RegexCache,
    may_repeat: Option<MayRepeat>,
}

/// Whether a key that has the first value may be given again with the second.
pub type MayRepeat = fn(&RawValue, &RawValue) -> bool;

impl DataBudget {
    /// A full budget. Low limits on evaluations do not bind the data that those read.
    #[inline]
    pub fn new(limits: &Limits) -> Self {
        let usual = Limits::default();
        let limits = limits
            .with_fuel(limits.fuel().max(usual.fuel()))
            .with_memory(limits.memory().max(usual.memory()));
        Self { budget: Budget::new(limits), regexes: RegexCache::default(), may_repeat: None }
    }
}

/// Reads one JSON document. Numbers come as [`RawValue::from_json_number`] gives them, so a dialect
/// imports the result. A repeated key keeps its first place and its last value.
pub fn read(text: &str, tags: Tags, limits: &Limits) -> Result<RawValue> {
    read_within(text, tags, &mut DataBudget::new(limits))
}

/// The same, but no key may be given twice.
pub fn read_strictly(text: &str, tags: Tags, limits: &Limits) -> Result<RawValue> {
    read_within(text, tags, &mut DataBudget { may_repeat: Some(|_, _| false), ..DataBudget::new(limits) })
}

/// The same, for a part of some larger data.
pub fn read_within(text: &str, tags: Tags, data: &mut DataBudget) -> Result<RawValue> {
    let text = without_lone_surrogates(text);
    let mut reader = Reader::new(&text, data);
    let value = reader.value(tags)?;
    reader.parser.finish().map_err(|fault| reader.malformed(&fault))?;
    Ok(value)
}

/// Reads a document for a built-in function, without tags, and pays for importing it. The caller
/// pays for the result.
pub fn read_metered(text: &str, may_repeat: Option<MayRepeat>, budget: &mut Budget) -> Result<RawValue> {
    budget.spend(text.len() as u64)?;
    let mut data =
        DataBudget { budget: Budget::new(*budget.limits()), regexes: RegexCache::default(), may_repeat };
    data.budget.hold(budget.memory_held())?;
    let value = read_within(text, Tags::Ignore, &mut data)?;
    budget.spend(value.import_fuel(true)).map(|()| value)
}

/// JavaScript writes half of an emoji as a lone surrogate, which the parser refuses and Go reads as U+FFFD.
pub fn without_lone_surrogates(text: &str) -> Cow<'_, str> {
    let unit_at = |at: usize| {
        text.get(at..at + 6)?.strip_prefix("\\u").and_then(|hex| u16::from_str_radix(hex, 16).ok())
    };
    let (mut repaired, mut at) = (Cow::Borrowed(text), 0);
    while let Some(offset) = text.as_bytes().get(at..).and_then(|rest| memchr::memchr(b'\\', rest)) {
        at += offset;
        at += match unit_at(at) {
            Some(0xd800..0xdc00) if matches!(unit_at(at + 6), Some(0xdc00..0xe000)) => 12,
            Some(0xd800..0xe000) => {
                repaired.to_mut().replace_range(at..at + 6, "\\ufffd");
                6
            }
            _ => 2,
        };
    }
    repaired
}

/// A collection whose closing bracket is still to come.
#[expect(clippy::large_enum_variant, reason = "few are open at once, and a box would cost each object")]
enum Open {
    Array(Vec<RawValue>),
    Object(Map, Text),
}

/// Why reading stopped.
pub enum Fault {
    /// The text is no JSON, which is yet to be worded.
    Malformed(JiterError),
    /// It is, but cannot be taken.
    Refused(Error),
}

impl From<JiterError> for Fault {
    fn from(fault: JiterError) -> Self {
        Self::Malformed(fault)
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

/// A place in a JSON text.
pub struct Reader<'t, 'd> {
    /// It may be driven directly, between values.
    pub parser: Jiter<'t>,
    text: &'t str,
    /// Where the parser's own text starts.
    start: usize,
    data: &'d mut DataBudget,
}

impl<'t, 'd> Reader<'t, 'd> {
    /// At the start of a text.
    #[inline]
    pub fn new(text: &'t str, data: &'d mut DataBudget) -> Self {
        Self { parser: Jiter::new(text.as_bytes()), text, start: 0, data }
    }

    /// The byte of the text at which the parser found a fault.
    pub fn offset_of(&self, fault: &JiterError) -> usize {
        self.start + fault.index
    }

    /// The byte of the text that it has come to.
    pub fn position(&self) -> usize {
        self.start + self.parser.current_index()
    }

    /// What is wrong, in words. Python writes the numbers that JSON lacks by their names.
    pub fn describe(&self, fault: &JiterError) -> String {
        let rest = self.text.get(self.offset_of(fault)..).unwrap_or_default().trim_start_matches('-');
        match ["NaN", "Infinity"].into_iter().find(|word| rest.starts_with(word)) {
            Some(word) => format!("`{word}` is no JSON value"),
            None => fault.error_type.to_string(),
        }
    }

    /// Reads the next value.
    pub fn value(&mut self, tags: Tags) -> Result<RawValue> {
        self.nested(tags).map_err(|fault| self.error_of(fault))
    }

    /// Reads the wanted parts of the next value, with tags, and only checks the syntax of the rest.
    #[inline]
    pub fn wanted(&mut self, wanted: &Projection) -> Result<RawValue> {
        let outcome = match (self.parser.peek(), wanted) {
            (Ok(Peek::Object), Projection::Fields(_)) => self.wanted_fields(wanted),
            (Ok(Peek::Object | Peek::Array), _) => self.nested(Tags::Read),
            (peek, _) => peek.and_then(|scalar| self.scalar(scalar)).map_err(Fault::Malformed),
        };
        outcome.map_err(|fault| self.error_of(fault))
    }

    fn wanted_fields(&mut self, wanted: &Projection) -> Result<RawValue, Fault> {
        let (mut map, mut skipped_any) = (Map::default(), false);
        let mut next = self.parser.known_object()?;
        while let Some(key) = next {
            match wanted.field(key) {
                Some(wanted) => map.insert(key.into(), self.wanted(wanted)?),
                None => skipped_any = self.skip().map(|()| true)?,
            }
            next = self.parser.next_key()?;
        }
        Ok(if skipped_any { map.into() } else { from_tagged(map, self.data)? })
    }

    /// Passes over the next value.
    #[inline]
    pub fn skip(&mut self) -> Result<()> {
        let start = self.parser.current_index();
        // The parser has limits of its own, on nesting and on digits.
        self.parser.next_skip().or_else(|_| {
            self.restart_at(self.start + start);
            self.value(Tags::Ignore).map(drop)
        })
    }

    fn restart_at(&mut self, start: usize) {
        (self.parser, self.start) = (Jiter::new(&self.text.as_bytes()[start..]), start);
    }

    #[cold]
    fn error_of(&self, fault: Fault) -> Error {
        match fault {
            Fault::Malformed(fault) => self.malformed(&fault),
            Fault::Refused(error) => error,
        }
    }

    fn malformed(&self, fault: &JiterError) -> Error {
        error!(
            Data,
            "invalid JSON: {} at {}",
            self.describe(fault),
            LinePosition::find(self.text.as_bytes(), self.offset_of(fault))
        )
    }

    fn nested(&mut self, tags: Tags) -> Result<RawValue, Fault> {
        let mut open: Vec<Open> = Vec::new();
        loop {
            let (peek, budget) = (self.parser.peek()?, &mut self.data.budget);
            if matches!(peek, Peek::Array | Peek::Object) {
                if open.len() >= budget.limits().nesting() {
                    return Err(Limit::Nesting.exceeded(budget.limits()).into());
                }
                budget.hold(if peek == Peek::Array { LIST_BYTES } else { MAP_BYTES })?;
            }
            let mut finished = match peek {
                Peek::Array if self.parser.known_array()?.is_some() => {
                    open.push(Open::Array(Vec::new()));
                    continue;
                }
                Peek::Array => RawValue::list(Vec::new()),
                Peek::Object => match self.parser.known_object()? {
                    Some(key) => {
                        open.push(Open::Object(Map::default(), key.into()));
                        continue;
                    }
                    None => Map::default().into(),
                },
                scalar => self.scalar(scalar)?,
            };
            // Hand the value to its collection, and close each collection that ends with it.
            loop {
                finished = match open.last_mut() {
                    None => return Ok(finished),
                    Some(Open::Array(items)) => {
                        self.data.budget.hold(MEMBER_BYTES + finished.scalar_heap_size())?;
                        items.push(finished);
                        if self.parser.array_step()?.is_some() {
                            break;
                        }
                        RawValue::list(std::mem::take(items))
                    }
                    Some(Open::Object(map, key)) => {
                        self.data.budget.hold(ENTRY_BYTES + key.len() + finished.scalar_heap_size())?;
                        if let Some(may_repeat) = self.data.may_repeat
                            && map.get(key).is_some_and(|earlier| !may_repeat(earlier, &finished))
                        {
                            return Err(error!(Data, "the key {:?} is given twice", excerpt(key)).into());
                        }
                        map.insert(std::mem::take(key), finished);
                        if let Some(next_key) = self.parser.next_key()? {
                            *key = next_key.into();
                            break;
                        }
                        match (std::mem::take(map), tags) {
                            (map, Tags::Read) => from_tagged(map, self.data)?,
                            (map, Tags::Ignore) => map.into(),
                        }
                    }
                };
                open.pop();
            }
        }
    }

    #[inline]
    fn scalar(&mut self, peek: Peek) -> Result<RawValue, JiterError> {
        Ok(match peek {
            Peek::Null => self.parser.known_null().map(|()| RawValue::Null)?,
            Peek::True | Peek::False => RawValue::Bool(self.parser.known_bool(peek)?),
            Peek::String => RawValue::text(self.parser.known_str()?),
            _ => RawValue::from_json_number(self.number(peek)?),
        })
    }

    /// The text of the number that has just been peeked at, however long it is.
    #[inline]
    pub fn number(&mut self, peek: Peek) -> Result<&'t str, JiterError> {
        let start = self.start + self.parser.current_index();
        let length = match self.parser.known_number_bytes(peek).map(<[u8]>::len) {
            Err(fault) if fault.error_type == JiterErrorType::JsonError(JsonErrorType::NumberOutOfRange) => {
                let length = number_length(&self.text[start..]).ok_or(fault)?;
                self.restart_at(start + length);
                length
            }
            length => length?,
        };
        Ok(&self.text[start..start + length])
    }
}

/// The length of the number in JSON's syntax that a text starts with.
pub fn number_length(text: &str) -> Option<usize> {
    fn after_digits(text: &str) -> Option<&str> {
        Some(text.trim_start_matches(|it: char| it.is_ascii_digit())).filter(|rest| rest.len() < text.len())
    }
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let rest = unsigned.strip_prefix('0').or_else(|| after_digits(unsigned))?;
    let rest = rest.strip_prefix('.').map_or(Some(rest), after_digits)?;
    let after_exponent =
        |exponent: &'_ str| after_digits(exponent.strip_prefix(['+', '-']).unwrap_or(exponent)).map(str::len);
    Some(text.len() - rest.strip_prefix(['e', 'E']).map_or(Some(rest.len()), after_exponent)?)
}
