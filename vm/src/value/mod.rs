//! The values that programs compute with. Hosts see them only through [`Value`](crate::Value).

mod arena;
mod borrowed;
mod bytes;
mod constraint;
mod conversions;
mod input;
mod list;
mod map;
mod partial;
mod projection;
mod summary;
mod tagged;
mod types;
mod value_type;

use std::sync::Arc;

pub use arena::{Arena, TextBuilder};
pub use borrowed::{Truth, ValueRef};
pub use bytes::{
    are_same_bytes, have_same_ends, is_ascii, is_ascii_line, is_ascii_without, is_surely_normalised,
    leading_word, may_combine,
};
pub use constraint::{Constraint, Member, Shape};
use dashu_int::IBig;
use dashu_int::ops::BitTest;
pub use input::Input;
pub use list::{List, ListKind};
pub use map::{Key, Map};
pub use partial::Unknown;
pub use projection::Projection;
pub(crate) use projection::TAGS;
pub(crate) use summary::{Summary, View};
pub use tagged::Tagged;
pub use types::{Contents, Types};
pub use value_type::ValueType;

use crate::base::Type;
use crate::number::{BigFloat, is_plain_fraction};
use crate::regex::Regex;

/// A string: inline up to 15 bytes, otherwise shared and copied on write.
pub type Text = ecow::EcoString;

/// A value of any dialect. Each dialect uses some of the variants, and its rules answer the
/// others with a type error: a host or a crafted file can hand any variant to any dialect.
#[derive(Clone, Debug, Default)]
// With a whole word for the tag, a move is of aligned words, which the processor can forward.
#[repr(u64)]
pub enum RawValue {
    /// Null; Puppet's `undef`; OpenTofu's null of type `any`.
    #[default]
    Null,
    /// True or false.
    Bool(bool),
    /// An integer. In OpenTofu, a whole number with 512 bits of precision, and never -0.
    Int(i64),
    /// An IEEE double.
    Float(f64),
    /// OpenTofu's whole number with 64 bits of precision, such as a length.
    Count(i64),
    /// RCL's date/time, in seconds since 1970 UTC.
    DateTime(i64),
    /// A string.
    Text(Text),
    /// Puppet's unquoted number: a string that keeps its spelling.
    Numeral(Text),
    /// A host's number that neither `Int` nor `Float` holds exactly, as its JSON text. Each dialect
    /// reads it into its own model on import.
    Digits(Text),
    /// An integer outside the range of `Int`.
    BigInt(Arc<IBig>),
    /// An OpenTofu number that is neither an `Int` nor a `Count`.
    BigFloat(Arc<BigFloat>),
    /// An array, tuple, list or set.
    List(Arc<List>),
    /// A hash, object or map.
    Map(Arc<Map>),
    /// A compiled regular expression.
    Regex(Arc<Regex>),
    /// RCL's resource collection.
    Resources(Arc<Resources>),
    /// OpenTofu's null of a type other than `any`.
    TypedNull(Arc<ValueType>),
    /// OpenTofu's value that is not known yet, with its type.
    Unknown(Arc<Unknown>),
    /// A value with OpenTofu's sensitive mark. What it holds has no mark of its own.
    Sensitive(Arc<RawValue>),
    /// Puppet 8's type, `default`, or hash with a key that is no string.
    Tagged(Arc<Tagged>) = 19,
}

/// RCL's resource collection.
#[derive(Clone, Debug)]
pub struct Resources {
    /// Such as `rs_cm`.
    pub namespace: Text,
    /// Such as `servers`.
    pub type_name: Text,
    /// One string a resource, which is its identity.
    pub hrefs: List,
    /// One map of fields a resource. It is as long as `hrefs`.
    pub details: List,
}

impl RawValue {
    /// A string.
    pub fn text(text: impl Into<Text>) -> Self {
        Self::Text(text.into())
    }

    /// A plain sequence: an array, or OpenTofu's tuple.
    pub fn list(items: Vec<RawValue>) -> Self {
        List::new(items).into()
    }

    /// The string in a `Text` or a `Numeral`.
    #[inline]
    pub fn as_text(&self) -> Option<&Text> {
        match self {
            Self::Text(text) | Self::Numeral(text) => Some(text),
            _ => None,
        }
    }

    /// The sequence in a `List`.
    #[inline]
    pub fn as_list(&self) -> Option<&List> {
        match self {
            Self::List(list) => Some(list),
            _ => None,
        }
    }

    /// The entries of a `Map`.
    #[inline]
    pub fn as_map(&self) -> Option<&Map> {
        match self {
            Self::Map(map) => Some(map),
            _ => None,
        }
    }

    /// The member of a list, or the value of a map, at a position in its order.
    #[inline(always)]
    pub(crate) fn member_at(&self, position: usize) -> Option<&Self> {
        match self {
            Self::List(list) => list.get(position),
            Self::Map(map) => map.entry_at(position).map(|(_, value)| value),
            _ => None,
        }
    }

    /// Whether this is a null, typed or not.
    #[inline]
    pub fn is_null(&self) -> bool {
        matches!(self, Self::Null | Self::TypedNull(_))
    }

    /// About how many bytes this holds outside itself, counting shared members each time. O(1),
    /// except for OpenTofu's typed nulls.
    #[inline]
    pub fn heap_size(&self) -> usize {
        match self {
            Self::Text(text) => text.len(),
            _ if self.is_machine_scalar() => 0,
            Self::List(list) => list.summary().heap_size,
            Self::Map(map) => map.summary().heap_size,
            _ => self.uncommon_heap_size(),
        }
    }

    #[inline(never)]
    fn uncommon_heap_size(&self) -> usize {
        match self {
            Self::Numeral(text) | Self::Digits(text) => text.len(),
            Self::BigInt(int) => size_of::<IBig>() + int.bit_len() / 8,
            Self::BigFloat(float) => float.heap_size(),
            Self::Regex(regex) => regex.source().len(),
            Self::Resources(resources) => {
                resources.hrefs.summary().heap_size.saturating_add(resources.details.summary().heap_size)
            }
            Self::TypedNull(of) => of.heap_size(),
            Self::Unknown(of) => of.heap_size(),
            Self::Sensitive(inner) => size_of::<Self>().saturating_add(inner.heap_size()),
            Self::Tagged(tagged) => tagged.name().len().saturating_add(tagged.content().heap_size()),
            _ => 0,
        }
    }

    /// The heap_size of a string or a number, and 0 for a collection.
    #[inline]
    pub fn scalar_heap_size(&self) -> usize {
        match self {
            Self::Text(text) => text.len(),
            _ if (Types::COLLECTIONS | Types::MACHINE_SCALARS | Types::TAGGED)
                .has_variant(self.variant()) =>
            {
                0
            }
            _ => self.uncommon_heap_size(),
        }
    }

    /// The levels of collections in this: 0 for a scalar.
    #[inline]
    pub fn depth(&self) -> usize {
        match self {
            Self::List(list) => list.summary().depth,
            Self::Map(map) => map.summary().depth,
            _ if (Types::RESOURCES | Types::TYPED_NULL | Types::PARTIAL | Types::TAGGED)
                .has_variant(self.variant()) =>
            {
                self.uncommon_depth()
            }
            _ => 0,
        }
    }

    #[inline(never)]
    fn uncommon_depth(&self) -> usize {
        match self {
            Self::Resources(resources) => resources.details.summary().depth,
            Self::TypedNull(of) => of.depth(),
            Self::Unknown(of) => of.depth(),
            Self::Sensitive(inner) => inner.depth(),
            Self::Tagged(tagged) => tagged.content().depth(),
            _ => 0,
        }
    }

    /// The most fuel that any dialect takes to import this, which may also put strings in NFC.
    pub(crate) fn import_fuel(&self, normalises: bool) -> u64 {
        let for_digits = |count: usize| (count + count * count.isqrt() / 32) as u64;
        let for_text = |bytes: usize| if normalises { bytes as u64 / 4 } else { 0 };
        match self {
            Self::Float(double) if is_plain_fraction(*double) => 0,
            Self::Float(double) => {
                if double.abs() < 1e15 && double.fract() == 0.0 {
                    4
                } else {
                    100
                }
            }
            Self::Digits(digits) => {
                let exponent = digits.rfind(['e', 'E']).map_or(0, |at| digits.len() - at);
                (if exponent > "e-308".len() { 1500 } else { 50 }) + for_digits(digits.len())
            }
            Self::BigFloat(float) => 100 + float.text_length() as u64 / 16,
            Self::BigInt(_) => self.heap_size() as u64 / 16,
            Self::Text(text) => for_text(text.len()),
            Self::Sensitive(inner) => inner.import_fuel(normalises),
            _ => self.summary().map_or(0, |it| {
                it.number_fuel.saturating_add(if it.contents.contains(Contents::UNNORMALISED) {
                    for_text(it.heap_size)
                } else {
                    0
                })
            }),
        }
    }

    /// What a collection knows of its members.
    #[inline]
    pub(crate) fn summary(&self) -> Option<&Summary> {
        match self {
            Self::List(list) => Some(list.summary()),
            Self::Map(map) => Some(map.summary()),
            Self::Resources(resources) => Some(resources.details.summary()),
            _ => None,
        }
    }

    /// Whether this may be or hold, at any depth, a value of one of these types.
    #[inline]
    pub fn may_hold(&self, types: Types) -> bool {
        match self.summary() {
            Some(summary) => summary.contents.intersects(Contents::of_types(types)),
            None => {
                types.contains(Types::of(self))
                    || matches!(self, Self::Sensitive(inner) if inner.may_hold(types))
            }
        }
    }

    /// Whether this is a list or a map that may hold one of these things.
    #[inline(always)]
    pub fn has_contents(&self, contents: Contents) -> bool {
        match self {
            Self::List(list) => list.summary().contents.intersects(contents),
            Self::Map(map) => map.summary().contents.intersects(contents),
            _ => false,
        }
    }

    /// The type that a host sees.
    pub fn type_of(&self) -> Type {
        match self {
            Self::Digits(digits) if !digits.contains(['.', 'e', 'E']) => Type::Integer,
            Self::Unknown(_) => Type::Unknown,
            Self::Sensitive(inner) => inner.type_of(),
            Self::Tagged(_) => Type::Map,
            other => Types::of(other).public_type().unwrap_or(Type::Number),
        }
    }

    /// The integer, if this is one that fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self {
            Self::Int(int) | Self::Count(int) => Some(*int),
            Self::BigFloat(float) => float.to_i64(),
            Self::Digits(digits) => digits.parse().ok(),
            _ => None,
        }
    }

    /// The nearest double, if this is any kind of number.
    #[inline]
    pub fn to_f64(&self) -> Option<f64> {
        match self {
            Self::Float(float) => Some(*float),
            Self::Int(int) => Some(*int as f64),
            _ => self.uncommon_to_f64(),
        }
    }

    #[inline(never)]
    fn uncommon_to_f64(&self) -> Option<f64> {
        match self {
            Self::Count(int) => Some(*int as f64),
            Self::BigInt(int) => Some(int.to_f64().value()),
            Self::BigFloat(float) => Some(float.to_f64()),
            Self::Digits(digits) => digits.parse().ok(),
            _ => None,
        }
    }

    /// The index of its variant, which is that of its bit in [`Types`]. Testing this number, rather
    /// than matching, keeps the compiler from joining separate tests into one indirect jump.
    #[inline]
    pub(crate) fn variant(&self) -> u32 {
        match self {
            Self::Null => 0,
            Self::Bool(_) => 1,
            Self::Int(_) => 2,
            Self::Float(_) => 3,
            Self::Count(_) => 4,
            Self::DateTime(_) => 5,
            Self::Text(_) => 6,
            Self::Numeral(_) => 7,
            Self::Digits(_) => 8,
            Self::BigInt(_) => 9,
            Self::BigFloat(_) => 10,
            Self::List(_) => 11,
            Self::Map(_) => 12,
            Self::Regex(_) => 13,
            Self::Resources(_) => 14,
            Self::TypedNull(_) => 15,
            Self::Unknown(_) => 16,
            Self::Sensitive(_) => 17,
            Self::Tagged(_) => 19,
        }
    }

    /// Whether this is null, a boolean or a machine number.
    #[inline(always)]
    pub(crate) fn is_machine_scalar(&self) -> bool {
        Types::MACHINE_SCALARS.has_variant(self.variant())
    }

    /// A clone that handles the commonest variants in line.
    #[inline(always)]
    pub(crate) fn quick_clone(&self) -> Self {
        match self {
            Self::Int(int) => Self::Int(*int),
            Self::Text(text) => Self::Text(text.clone()),
            other => other.clone(),
        }
    }

    /// Gives a string, a list or a map storage that nothing else shares, and says whether that took a copy.
    pub(crate) fn unshare(&mut self) -> bool {
        match self {
            Self::Text(text) => text.as_ptr() != text.make_mut().as_ptr(),
            Self::List(list) => !std::ptr::eq(Arc::as_ptr(list), Arc::make_mut(list)),
            Self::Map(map) => !std::ptr::eq(Arc::as_ptr(map), Arc::make_mut(map)),
            _ => false,
        }
    }

    /// Reads a number in JSON's syntax without losing a digit.
    pub fn from_json_number(digits: &str) -> Self {
        /// Any decimal of this many digits reads back from the nearest double.
        const EXACT_DIGITS: usize = 15;
        let has_exponent = || digits.bytes().any(|byte| matches!(byte, b'e' | b'E'));
        let exact = match digits.parse() {
            Ok(int) => (int != 0 || !digits.starts_with('-')).then_some(Self::Int(int)),
            Err(_) => {
                let is_short = digits.len() <= EXACT_DIGITS + 1 && !has_exponent();
                digits
                    .parse()
                    .ok()
                    .filter(|float| is_short || format!("{float:?}") == digits)
                    .map(Self::Float)
            }
        };
        exact.unwrap_or_else(|| Self::Digits(digits.into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_three_words() {
        assert_eq!(size_of::<RawValue>(), 24);
    }

    #[test]
    fn json_numbers_keep_every_digit() {
        let read = |digits| format!("{:?}", RawValue::from_json_number(digits));
        assert_eq!(read("12"), "Int(12)");
        assert_eq!(read("0.1"), "Float(0.1)");
        assert_eq!(read("0.30000000000000004"), "Float(0.30000000000000004)");
        assert_eq!(read("0.10000000000000001"), r#"Digits("0.10000000000000001")"#);
        assert_eq!(read("9223372036854775808"), r#"Digits("9223372036854775808")"#);
        assert_eq!(read("-0"), r#"Digits("-0")"#);
    }
}
