//! Equality, and an order on all values.

use std::cmp::Ordering;

use super::number;
use crate::base::{Result, with_stack};
use crate::semantics::Context;
use crate::value::RawValue;

/// `==`, which never converts.
pub fn are_equal(left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<bool> {
    if left.is_null() || right.is_null() {
        return Ok(left.is_null() && right.is_null());
    }
    are_identical(left, right, cx)
}

/// Inside a collection, even nulls must be of one type.
fn are_identical(left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<bool> {
    match (left, right) {
        (RawValue::Text(left), RawValue::Text(right)) => Ok(left == right),
        (RawValue::Bool(left), RawValue::Bool(right)) => Ok(left == right),
        (RawValue::Null, RawValue::Null) => Ok(true),
        (RawValue::TypedNull(left), RawValue::TypedNull(right)) => Ok(left == right),
        (RawValue::List(left), RawValue::List(right))
            if left.len() == right.len() && left.kind() == right.kind() =>
        {
            all_identical(left.iter().zip(right.iter()), cx)
        }
        (RawValue::Map(left), RawValue::Map(right))
            if left.element_type() == right.element_type() && left.keys().eq(right.keys()) =>
        {
            all_identical(left.values().zip(right.values()), cx)
        }
        _ => number::are_equal(left, right, cx),
    }
}

fn all_identical<'d>(
    pairs: impl Iterator<Item = (&'d RawValue, &'d RawValue)>,
    cx: &mut Context,
) -> Result<bool> {
    with_stack(|| {
        for (left, right) in pairs {
            if !are_identical(left, right, cx)? {
                return Ok(false);
            }
        }
        Ok(true)
    })
}

/// A total order on values, which on those of one type is ascending with null last.
pub fn order(left: &RawValue, right: &RawValue) -> Ordering {
    let rank = |value: &RawValue| match value {
        RawValue::Bool(_) => 0,
        RawValue::Int(_) | RawValue::Count(_) | RawValue::BigFloat(_) => 1,
        RawValue::Float(double) if !double.is_nan() => 1,
        RawValue::Text(_) => 2,
        RawValue::List(_) => 3,
        RawValue::Map(_) => 4,
        RawValue::Unknown(_) => 5,
        _ => 6,
    };
    let first_difference = |mut orders: &mut dyn Iterator<Item = Ordering>| {
        with_stack(|| Iterator::find(&mut orders, |it| it.is_ne()))
    };
    match (left, right) {
        (RawValue::Bool(left), RawValue::Bool(right)) => left.cmp(right),
        (RawValue::Text(left), RawValue::Text(right)) => left.cmp(right),
        (RawValue::List(left), RawValue::List(right)) => {
            first_difference(&mut left.iter().zip(right.iter()).map(|(a, b)| order(a, b)))
                .unwrap_or(left.len().cmp(&right.len()))
        }
        (RawValue::Map(left), RawValue::Map(right)) => {
            let by_entry = |(a, b): ((_, _), (_, _))| Ord::cmp(&a.0, &b.0).then_with(|| order(a.1, b.1));
            first_difference(&mut left.iter().zip(right.iter()).map(by_entry))
                .unwrap_or(left.len().cmp(&right.len()))
        }
        _ => number::compare(left.into(), right.into()).unwrap_or_else(|| rank(left).cmp(&rank(right))),
    }
}
