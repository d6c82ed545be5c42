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
    Bool(Truth),
    /// [`RawValue::Int`].
    Int(i64),
    /// [`RawValue::Float`].
    Float(f64),
    /// [`RawValue::Count`].
    Count(i64),
    /// Any value that has no variant above. A string may be one, and then shares its storage.
    Shared(&'a RawValue),
    /// A string that is not held in a value.
    Text(&'a str) = 6,
    /// A plain sequence that is not held in a value.
    Members(&'a [ValueRef<'a>]) = 11,
    /// A variable that the host did not supply. Only an input is ever this.
    Missing = 18,
}

/// A boolean in a whole word, so that no move of a [`ValueRef`] is split into bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u64)]
#[allow(missing_docs)]
pub enum Truth {
    False,
    True,
}

impl Truth {
    /// The boolean.
    #[inline(always)]
    pub fn holds(self) -> bool {
        self == Self::True
    }
}

impl From<bool> for Truth {
    #[inline(always)]
    fn from(holds: bool) -> Self {
        if holds { Self::True } else { Self::False }
    }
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
            RawValue::Bool(truth) => Self::Bool(truth.into()),
            RawValue::Count(count) => Self::Count(count),
            _ => Self::Null,
        }
    }
}

impl<'a> ValueRef<'a> {
    /// An owned copy, which is null for a missing variable.
    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    pub fn to_raw(self) -> RawValue {
        match self {
            Self::Shared(value) => value.quick_clone(),
            Self::Int(int) => RawValue::Int(int),
            Self::Text(text) => RawValue::text(text),
            _ => self.uncommon_to_raw(),
        }
    }

    fn uncommon_to_raw(self) -> RawValue {
        match self {
            Self::Null | Self::Missing => RawValue::Null,
            Self::Bool(truth) => RawValue::Bool(truth.holds()),
            Self::Int(int) => RawValue::Int(int),
            Self::Float(double) => RawValue::Float(double),
            Self::Count(count) => RawValue::Count(count),
            Self::Shared(value) => value.quick_clone(),
            Self::Text(text) => RawValue::text(text),
            Self::Members(members) => RawValue::list(members.iter().map(|member| member.to_raw()).collect()),
        }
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

    /// The boolean, if this is one.
    #[inline(always)]
    pub fn as_bool(self) -> Option<bool> {
        if let Self::Bool(truth) = self { Some(truth.holds()) } else { None }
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

    /// Whether it has one of these types, where any `BigFloat` counts as [`Types::BIG_FLOAT`].
    #[inline(always)]
    pub fn is(self, types: Types) -> bool {
        types.has_variant(self.variant())
    }

    /// The one form that it has.
    #[inline(always)]
    pub fn types(self) -> Types {
        if let Self::Shared(value) = self {
            Types::of(value)
        } else {
            Types::from_bits_retain(1 << self.variant())
        }
    }

    /// [`RawValue::variant`] of an owned copy.
    #[inline(always)]
    pub(crate) fn variant(self) -> u32 {
        if let Self::Shared(value) = self { value.variant() } else { self.own_variant() }
    }

    #[inline]
    fn own_variant(&self) -> u32 {
        match self {
            Self::Null => 0,
            Self::Bool(_) => 1,
            Self::Int(_) => 2,
            Self::Float(_) => 3,
            Self::Count(_) => 4,
            Self::Shared(_) => 5,
            Self::Text(_) => 6,
            Self::Members(_) => 11,
            Self::Missing => 18,
        }
    }

    /// The levels of collections in it.
    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    pub fn depth(self) -> usize {
        match self {
            Self::Shared(value) => value.depth(),
            Self::Members(members) => Self::depth_of(members),
            _ => 0,
        }
    }

    fn depth_of(members: &[Self]) -> usize {
        let is_flat = |member: &&Self| member.is(Types::MACHINE_SCALARS | Types::TEXT);
        1 + members.iter().filter(|it| !is_flat(it)).map(|member| member.depth()).max().unwrap_or(0)
    }

    /// What [`RawValue::heap_size`] gives for an owned copy.
    #[cfg_attr(not(target_family = "wasm"), inline(always))]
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
        let size = |member: &Self| member.as_str().map_or_else(|| member.heap_size(), str::len);
        members.iter().map(size).fold(slots, usize::saturating_add)
    }

    /// The same without what its members hold.
    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    pub fn own_heap_size(self) -> usize {
        match self {
            Self::Shared(RawValue::List(list)) => size_of_val(&list[..]),
            Self::Shared(RawValue::Map(map)) => map.own_heap_size(),
            Self::Shared(RawValue::Tagged(tagged)) => {
                tagged.content().as_map().map_or(size_of_val(tagged.members()), Map::own_heap_size)
            }
            Self::Members(members) => size_of_val(members),
            other => other.scalar_heap_size(),
        }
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
