//! The Rust types that RCL's functions take.

use super::sequence::Sequence;
use super::{Rcl, expected, pattern};
use crate::base::Result;
use crate::dialects::parameters::parameters;
use crate::dialects::ruby::number::{as_double, is_number};
use crate::dialects::ruby::pattern::Source;
use crate::semantics::{Argument, Context, Parameter, Prepare, Prepared};
use crate::value::{List, Map, RawValue, Resources, Truth, Types, ValueRef};

/// A date/time, in seconds.
pub struct Instant(pub i64);

/// The boolean that `to_b` makes of the argument.
pub struct Converted(pub bool);

/// What has a size.
pub enum Measured<'a> {
    Text(&'a str),
    Members(usize),
}

/// A number, or a string that should spell one.
pub enum Width<'a> {
    Number(i64),
    Text(&'a str),
}

/// What a member must equal, or match if it is a pattern between slashes.
#[derive(Clone, Copy)]
pub struct Criterion<'a> {
    pub value: ValueRef<'a>,
    pub prepared: Option<&'a Prepared>,
}

parameters! {
    Rcl;
    i64: INT | BIG_INT | FLOAT = index, |found| expected("a number as an index", found);
    &'a str: TEXTS = ValueRef::as_text, |found| expected("a string", found);
    &'a List: LIST = ValueRef::as_list, |found| expected("an array", found);
    &'a Map: MAP = ValueRef::as_map, |found| expected("a hash", found);
    &'a Resources: RESOURCES = |it| if let ValueRef::Shared(RawValue::Resources(all)) = it { Some(all) } else { None },
        |found| expected("a resource collection", found);
    Sequence<'a>: LIST | RESOURCES = |it| if let ValueRef::Shared(value) = it { Sequence::of(value) } else { None },
        |found| expected("an array or a resource collection", found);
    Instant: DATE_TIME = |it| if let ValueRef::Shared(RawValue::DateTime(at)) = it { Some(Self(*at)) } else { None },
        |found| expected("a date/time", found);
    Converted: TEXTS | BOOL | INT | BIG_INT | FLOAT = |it| to_b(it).map(Self),
        |found| expected("a string, a number or a boolean", found);
    Measured<'a>: TEXTS | COLLECTIONS = measured, |found| expected("an array, a hash, a string or a collection", found);
    Width<'a>: TEXTS | INT | BIG_INT | FLOAT = |it| index(it).map(Self::Number).or_else(|| it.as_text().map(Self::Text)),
        |found| expected("a number as an index", found);
}

/// Any argument, as a condition.
impl<'a> Parameter<'a, Rcl> for bool {
    const ACCEPTS: Types = Types::ANY;

    #[inline(always)]
    fn convert(argument: Argument<'a>, _: &mut Context) -> Result<Self> {
        Ok(!matches!(argument.value, ValueRef::Null | ValueRef::Bool(Truth::False)))
    }
}

impl<'a> Parameter<'a, Rcl> for Source<'a> {
    const ACCEPTS: Types = Types::TEXTS;
    const PREPARE: Option<Prepare> = Some(pattern::prepare);

    #[inline(always)]
    fn convert(argument: Argument<'a>, cx: &mut Context) -> Result<Self> {
        Ok(Self { text: Parameter::<Rcl>::convert(argument, cx)?, prepared: argument.prepared })
    }
}

impl<'a> Parameter<'a, Rcl> for Criterion<'a> {
    const ACCEPTS: Types = Types::ANY;
    const PREPARE: Option<Prepare> = Some(pattern::prepare);

    #[inline(always)]
    fn convert(argument: Argument<'a>, _: &mut Context) -> Result<Self> {
        // A sequence is copied now, and not once for each member that it is compared with.
        let value =
            if let ValueRef::Members(_) = argument.value { argument.raw().into() } else { argument.value };
        Ok(Self { value, prepared: argument.prepared })
    }
}

/// A number cut toward zero.
#[inline(always)]
fn index(value: ValueRef<'_>) -> Option<i64> {
    if let ValueRef::Int(int) = value { Some(int) } else { double(value).map(|double| double as i64) }
}

#[inline]
fn double(value: ValueRef<'_>) -> Option<f64> {
    value.with_raw(|value| is_number(value).then(|| as_double(value)))
}

#[inline]
fn to_b(value: ValueRef<'_>) -> Option<bool> {
    match (value, value.as_text()) {
        (ValueRef::Bool(truth), _) => Some(truth.holds()),
        (_, Some(text)) => Some(text == "true"),
        _ => double(value).map(|double| double != 0.0),
    }
}

#[inline(always)]
fn measured(value: ValueRef<'_>) -> Option<Measured<'_>> {
    Some(Measured::Members(match value {
        ValueRef::Shared(RawValue::List(array)) => array.len(),
        ValueRef::Shared(RawValue::Map(hash)) => hash.len(),
        ValueRef::Shared(RawValue::Resources(resources)) => resources.hrefs.len(),
        ValueRef::Members(members) => members.len(),
        other => return other.as_text().map(Measured::Text),
    }))
}
