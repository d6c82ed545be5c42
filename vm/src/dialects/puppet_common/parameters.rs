//! The Rust types that the functions of Puppet 3 take, and those that Puppet 8 still calls that way.

use super::{expected, expected_in_text};
use crate::base::Result;
use crate::dialects::ascii::are_equal_ignoring_case;
use crate::dialects::parameters::parameters;
use crate::dialects::ruby::number::{NUMBERS, as_double, is_number};
use crate::dialects::ruby::pattern::{self, Source};
use crate::dialects::ruby::read::ruby_float;
use crate::regex::{Flags, Regex};
use crate::semantics::{Argument, Candidate, Context, Parameter, Prepare};
use crate::value::{List, Map, RawValue, Types, ValueRef};

/// The conversions by which an argument that is undef arrives as `''`.
pub struct Legacy;

/// Any argument.
#[derive(Clone, Copy)]
pub struct Given<'a>(pub ValueRef<'a>);

impl<'a> Given<'a> {
    #[inline(always)]
    pub fn new(value: ValueRef<'a>) -> Self {
        Self(if value.is_null() { ValueRef::Text("") } else { value })
    }

    #[inline(always)]
    pub fn is_blank(self) -> bool {
        self.0.as_text().is_some_and(str::is_empty)
    }
}

/// A string that stays an unquoted number if it is one.
#[derive(Clone, Copy)]
pub struct AnyString<'a>(pub ValueRef<'a>);

pub enum TextOrArray<'a> {
    Text(&'a str),
    Array(&'a List),
}

pub enum ArrayOrHash<'a> {
    Array(&'a List),
    Hash(&'a Map),
}

pub enum Container<'a> {
    Text(&'a str),
    Array(&'a List),
    Hash(&'a Map),
}

/// A hash, or `None` for `''`.
#[derive(Clone, Copy)]
pub struct HashOrBlank<'a>(pub Option<&'a Map>);

/// Whether the argument is empty. No number is.
pub struct Emptiness(pub bool);

/// A boolean, or the one that a word stands for.
pub struct Truth(pub bool);

parameters! {
    Legacy;
    bool: BOOL = ValueRef::as_bool,
        |found| expected("a boolean", found);
    f64: INT | BIG_INT | FLOAT | TEXTS = double,
        |found| Given::new(found.into()).0.with_raw(|found| expected_in_text("a number", found));
    &'a str: TEXTS | NULLS = string, |found| expected("a string", found);
    &'a List: LIST = ValueRef::as_list, |found| expected("an array", found);
    &'a Map: MAP = ValueRef::as_map, |found| expected("a hash", found);
    &'a Regex: REGEX = |it| if let ValueRef::Shared(RawValue::Regex(regex)) = it { Some(regex) } else { None },
        |found| expected("a regex", found);
    AnyString<'a>: TEXTS | NULLS = |it| string(it).map(|_| Self(Given::new(it).0)),
        |found| expected("a string", found);
    TextOrArray<'a>: TEXTS | NULLS | LIST = |it| string(it).map(Self::Text).or_else(|| it.as_list().map(Self::Array)),
        |found| expected("a string or an array", found);
    ArrayOrHash<'a>: LIST | MAP = |it| it.as_list().map(Self::Array).or_else(|| it.as_map().map(Self::Hash)),
        |found| expected("an array or a hash", found);
    Container<'a>: TEXTS | NULLS | LIST | MAP = container, |found| expected("a string, an array or a hash", found);
    HashOrBlank<'a>: TEXTS | NULLS | MAP =
        |it| if Given::new(it).is_blank() { Some(Self(None)) } else { it.as_map().map(|hash| Self(Some(hash))) },
        |found| expected_in_text("a hash", found);
    Emptiness: TEXTS | NULLS | LIST | MAP | INT | BIG_INT | FLOAT = |it| is_empty(it).map(Self),
        |found| expected("a string, a number, an array or a hash", found);
    Truth: BOOL | TEXTS | NULLS = |it| truth(it).map(Self),
        |found| expected_in_text("a boolean, or a word such as 'yes' or 'false'", found);
}

impl<'a> Parameter<'a, Legacy> for Given<'a> {
    const ACCEPTS: Types = Types::ANY;

    #[inline(always)]
    fn convert(argument: Argument<'a>, _: &mut Context) -> Result<Self> {
        Ok(Self::new(argument.value))
    }
}

impl<'a> Parameter<'a, Legacy> for Source<'a> {
    const ACCEPTS: Types = <&str as Parameter<Legacy>>::ACCEPTS;
    const PREPARE: Option<Prepare> =
        Some(|source, cx| pattern::prepare(source.as_text()?, Flags::default(), cx));

    #[inline(always)]
    fn convert(argument: Argument<'a>, cx: &mut Context) -> Result<Self> {
        Ok(Self { text: Parameter::<Legacy>::convert(argument, cx)?, prepared: argument.prepared })
    }
}

#[inline(always)]
fn string(value: ValueRef<'_>) -> Option<&str> {
    value.as_text().or_else(|| value.is_null().then_some(""))
}

#[inline(always)]
fn container(value: ValueRef<'_>) -> Option<Container<'_>> {
    match value {
        ValueRef::Shared(RawValue::List(array)) => Some(Container::Array(array)),
        ValueRef::Shared(RawValue::Map(hash)) => Some(Container::Hash(hash)),
        other => string(other).map(Container::Text),
    }
}

#[inline(always)]
fn is_empty(value: ValueRef<'_>) -> Option<bool> {
    match container(value) {
        Some(Container::Text(text)) => Some(text.is_empty()),
        Some(Container::Array(array)) => Some(array.is_empty()),
        Some(Container::Hash(hash)) => Some(hash.is_empty()),
        None => NUMBERS.contains(value.types()).then_some(false),
    }
}

/// A number, or a string that Ruby's `Float` reads.
#[inline]
pub fn double(value: ValueRef<'_>) -> Option<f64> {
    match value {
        ValueRef::Int(int) => Some(int as f64),
        ValueRef::Float(double) => Some(double),
        ValueRef::Shared(big) if is_number(big) => Some(as_double(big)),
        other => ruby_float(other.as_text()?),
    }
}

#[inline]
fn truth(value: ValueRef<'_>) -> Option<bool> {
    if let Some(truth) = value.as_bool() {
        return Some(truth);
    }
    let word = string(value).map(|text| text.strip_suffix('\n').unwrap_or(text))?;
    let is_one_of = |words: [&str; 5]| words.iter().any(|known| are_equal_ignoring_case(known, word));
    if is_one_of(["1", "t", "y", "true", "yes"]) {
        return Some(true);
    }
    (is_one_of(["0", "f", "n", "false", "no"]) || matches!(word, "" | "undef" | "undefined")).then_some(false)
}

/// A value that is neither undef nor an empty string.
pub struct Filled<'a>(pub ValueRef<'a>);

impl<'a> Candidate<'a> for Filled<'a> {
    #[inline(always)]
    fn of(value: ValueRef<'a>) -> Option<Self> {
        (!Given::new(value).is_blank()).then_some(Self(value))
    }
}
