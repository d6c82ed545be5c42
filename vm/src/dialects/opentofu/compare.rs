//! Equality, and the order that sets are kept in.

use std::cmp::Ordering;

use super::number;
use crate::base::{Result, with_stack};
use crate::semantics::Context;
use crate::value::{List, ListKind, RawValue, ValueType};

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
        _ => 5,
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

/// A set of these values, which are of this type already.
pub fn set_of(mut items: Vec<RawValue>, element: ValueType, cx: &mut Context) -> Result<List> {
    crate::semantics::price::sorting(&items, &mut cx.budget)?;
    items.sort_by(order);
    let mut distinct: Vec<RawValue> = Vec::with_capacity(items.len());
    for item in items {
        if !distinct.last().map_or(Ok(false), |last| are_equal(last, &item, cx))? {
            distinct.push(item);
        }
    }
    Ok(List::of_kind(distinct, ListKind::Set(element)))
}

/// Whether a set has this element.
pub fn set_contains(set: &[RawValue], wanted: &RawValue, cx: &mut Context) -> Result<bool> {
    cx.budget.spend(u64::from(set.len().max(2).ilog2()) * (1 + wanted.heap_size() as u64 / 16))?;
    // An equal number of another precision may lie on either side.
    let after = set.partition_point(|element| order(element, wanted).is_lt());
    for neighbour in &set[after.saturating_sub(1)..set.len().min(after + 1)] {
        if are_equal(neighbour, wanted, cx)? {
            return Ok(true);
        }
    }
    Ok(false)
}
