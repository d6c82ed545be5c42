//! A value that owns nothing.

use super::{List, Map, RawValue, Types};
use crate::number::{BigFloat, Exact};

/// A scalar, or a borrowed string or collection. Copying one is free, and nothing is ever dropped.
#[derive(Clone, Copy, Debug)]
// With a whole word for the tag, a move is of aligned words, which the processor can forward.
#[repr(u64)]
pub enum ValueRef<'a> {
    /// [`RawValue::Null`].
    Null,
    /// [`RawValue::Bool`].
    Bool(bool),
    /// [`RawValue::Int`].
    Int(i64),
    /// [`RawValue::Float`].
    Float(f64),
    /// [`RawValue::Count`].
    Count(i64),
    /// Any value that has no variant above. A string may be one, and then shares its storage.
    Shared(&'a RawValue),
    /// A string that is not held in a value.
    Text(&'a str),
    /// A plain sequence that is not held in a value.
    Members(&'a [ValueRef<'a>]),
    /// A variable that the host did not supply. Only an input is ever this.
    Missing,
}

impl<'a> From<&'a RawValue> for ValueRef<'a> {
    #[inline(always)]
    fn from(value: &'a RawValue) -> Self {
        if !value.is_machine_scalar() {
            return Self::Shared(value);
        }
        match *value {
            RawValue::Int(int) => Self::Int(int),
            RawValue::Float(double) => Self::Float(double),
            RawValue::Bool(truth) => Self::Bool(truth),
            RawValue::Count(count) => Self::Count(count),
            _ => Self::Null,
        }
    }
}

impl<'a> ValueRef<'a> {
    /// An owned copy, which is null for a missing variable.
    #[inline]
    pub fn to_raw(self) -> RawValue {
        match self {
            Self::Null | Self::Missing => RawValue::Null,
            Self::Bool(truth) => RawValue::Bool(truth),
            Self::Int(int) => RawValue::Int(int),
            Self::Float(double) => RawValue::Float(double),
            Self::Count(count) => RawValue::Count(count),
            Self::Shared(value) => value.quick_clone(),
            Self::Text(text) => RawValue::text(text),
            Self::Members(members) => Self::list_of(members),
        }
    }

    fn list_of(members: &[Self]) -> RawValue {
        RawValue::list(members.iter().map(|member| member.to_raw()).collect())
    }

    /// Calls `work` with the value, which is copied only if it is not held in one.
    #[inline(always)]
    pub fn with_raw<T>(self, work: impl FnOnce(&RawValue) -> T) -> T {
        let copy;
        work(match self {
            Self::Shared(value) => value,
            other => {
                copy = other.to_raw();
                &copy
            }
        })
    }

    /// The string, if this is one or Puppet's unquoted number.
    #[inline(always)]
    pub fn as_text(self) -> Option<&'a str> {
        match self {
            Self::Text(text) => Some(text),
            Self::Shared(RawValue::Text(text) | RawValue::Numeral(text)) => Some(text),
            _ => None,
        }
    }

    /// The string, if this is one and no unquoted number.
    #[inline(always)]
    pub fn as_str(self) -> Option<&'a str> {
        match self {
            Self::Text(text) => Some(text),
            Self::Shared(RawValue::Text(text)) => Some(text),
            _ => None,
        }
    }

    /// The list, if this is one that is held in a value.
    #[inline(always)]
    pub fn as_list(self) -> Option<&'a List> {
        if let Self::Shared(RawValue::List(list)) = self { Some(list) } else { None }
    }

    /// The map, if this is one.
    #[inline(always)]
    pub fn as_map(self) -> Option<&'a Map> {
        if let Self::Shared(RawValue::Map(map)) = self { Some(map) } else { None }
    }

    /// OpenTofu's number, if this is one that an `Exact` holds.
    #[inline]
    pub fn to_exact(self) -> Option<Exact> {
        match if let Self::Shared(value) = self { value.into() } else { self } {
            Self::Int(int) => Some(Exact::from_int(int, BigFloat::FULL_PRECISION)),
            Self::Count(int) => Some(Exact::from_int(int, BigFloat::COUNT_PRECISION)),
            Self::Float(double) => Exact::from_decimal(double),
            Self::Shared(RawValue::BigFloat(float)) => Exact::from_big(float),
            _ => None,
        }
    }

    /// Whether this is a null, typed or not.
    #[inline(always)]
    pub fn is_null(self) -> bool {
        matches!(self, Self::Null | Self::Shared(RawValue::TypedNull(_)))
    }

    /// Whether it has one of these types.
    #[inline(always)]
    pub fn is(self, types: Types) -> bool {
        types.intersects(self.types())
    }

    /// The one form that it has.
    #[inline(always)]
    pub fn types(self) -> Types {
        match self {
            Self::Null => Types::NULL,
            Self::Bool(_) => Types::BOOL,
            Self::Int(_) => Types::INT,
            Self::Float(_) => Types::FLOAT,
            Self::Count(_) => Types::COUNT,
            Self::Shared(value) => Types::of(value),
            Self::Text(_) => Types::TEXT,
            Self::Members(_) => Types::LIST,
            Self::Missing => Types::MISSING,
        }
    }

    /// What [`RawValue::heap_size`] gives for an owned copy.
    #[inline(always)]
    pub fn heap_size(self) -> usize {
        match self {
            Self::Shared(value) => value.heap_size(),
            Self::Text(text) => text.len(),
            Self::Members(members) => Self::heap_size_of(members),
            _ => 0,
        }
    }

    fn heap_size_of(members: &[Self]) -> usize {
        let slots = super::Summary::empty().heap_size + members.len() * size_of::<RawValue>();
        members.iter().map(|member| member.heap_size()).fold(slots, usize::saturating_add)
    }

    /// The heap size of a string or a number, and 0 for a collection.
    #[inline(always)]
    pub fn scalar_heap_size(self) -> usize {
        match self {
            Self::Shared(value) => value.scalar_heap_size(),
            Self::Text(text) => text.len(),
            _ => 0,
        }
    }
}
