//! What Puppet and RCL both take from Ruby, the language that they were written in.

pub mod equality;
pub mod number;
pub mod pattern;
pub mod read;
pub mod select;
pub mod text;

use super::parameters::types;
use crate::semantics::{TYPED_CONTENTS, untyped_types};
use crate::value::{Contents, List, Map, RawValue, Types};

/// What importing converts.
pub const FOREIGN: Contents = TYPED_CONTENTS.union(Contents::of_types(Types::DIGITS));

/// What importing leaves.
pub const VALUES: Types = Types::ANY.difference(types!(COUNT | DIGITS | BIG_FLOAT | TYPED_NULL));

/// A host's exact decimal becomes an integer of any size, or a double.
pub fn import(scalar: &RawValue) -> Option<RawValue> {
    let RawValue::Digits(digits) = scalar else { return None };
    Some(match digits.parse::<dashu_int::IBig>() {
        Ok(int) => int.into(),
        Err(_) => RawValue::Float(digits.parse().unwrap_or(f64::NAN)),
    })
}

/// What a host's values of these types are once imported, where a missing one is null.
pub fn imported_types(supplied: Types) -> Types {
    untyped_types(supplied) & VALUES
        | Types::NULL.when(supplied.contains(Types::MISSING))
        | number::NUMBERS.when(supplied.contains(Types::DIGITS))
}

pub fn keys(hash: &Map) -> List {
    hash.keys().cloned().map(RawValue::Text).collect()
}

pub fn values(hash: &Map) -> List {
    hash.values().cloned().collect()
}

/// The position that an index names in `length` members, where a negative one counts from the end.
/// It may still lie outside them.
#[inline]
pub fn from_start(index: i64, length: usize) -> i64 {
    if index < 0 { index + length as i64 } else { index }
}

/// The member at an index, if there is one.
#[inline]
pub fn member_at<T>(members: &[T], index: i64) -> Option<&T> {
    members.get(usize::try_from(from_start(index, members.len())).ok()?)
}
