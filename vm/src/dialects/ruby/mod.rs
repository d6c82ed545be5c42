//! What Puppet and RCL both take from Ruby, the language that they were written in.

pub mod equality;
pub mod number;
pub mod select;
pub mod text;

use crate::semantics::TYPED_CONTENTS;
use crate::value::{Contents, RawValue, Types};

/// What importing converts.
pub const FOREIGN: Contents = TYPED_CONTENTS.union(Contents::of_types(Types::DIGITS));

/// A host's exact decimal becomes an integer of any size, or a double.
pub fn import(scalar: &RawValue) -> Option<RawValue> {
    let RawValue::Digits(digits) = scalar else { return None };
    Some(match digits.parse::<dashu_int::IBig>() {
        Ok(int) => int.into(),
        Err(_) => RawValue::Float(digits.parse().unwrap_or(f64::NAN)),
    })
}

/// The position that an index names in `length` members, where a negative one counts from the end.
/// It may still lie outside them.
pub fn from_start(index: i64, length: usize) -> i64 {
    if index < 0 { index + length as i64 } else { index }
}

/// The member at an index, if there is one.
pub fn member_at<T>(members: &[T], index: i64) -> Option<&T> {
    members.get(usize::try_from(from_start(index, members.len())).ok()?)
}
