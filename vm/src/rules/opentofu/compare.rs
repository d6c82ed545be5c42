//! Equality, and the order that sets are kept in.

use std::cmp::Ordering;

use super::number;
use crate::datum::{Datum, List, Shape, ValueType, deeper};
use crate::error::Result;
use crate::exec::Context;

/// `==`, which never converts.
pub fn are_equal(left: &Datum, right: &Datum, cx: &mut Context) -> Result<bool> {
    if left.is_null() || right.is_null() {
        return Ok(left.is_null() && right.is_null());
    }
    are_identical(left, right, cx)
}

/// Inside a collection, even nulls must be of one type.
fn are_identical(left: &Datum, right: &Datum, cx: &mut Context) -> Result<bool> {
    match (left, right) {
        (Datum::Text(left), Datum::Text(right)) => Ok(left == right),
        (Datum::Bool(left), Datum::Bool(right)) => Ok(left == right),
        (Datum::Null, Datum::Null) => Ok(true),
        (Datum::TypedNull(left), Datum::TypedNull(right)) => Ok(left == right),
        (Datum::List(left), Datum::List(right))
            if left.len() == right.len() && left.shape() == right.shape() =>
        {
            all_identical(left.iter().zip(right.iter()), cx)
        }
        (Datum::Map(left), Datum::Map(right))
            if left.element_type() == right.element_type() && left.keys().eq(right.keys()) =>
        {
            all_identical(left.values().zip(right.values()), cx)
        }
        _ => number::are_equal(left, right, cx),
    }
}

fn all_identical<'d>(pairs: impl Iterator<Item = (&'d Datum, &'d Datum)>, cx: &mut Context) -> Result<bool> {
    deeper(|| {
        for (left, right) in pairs {
            if !are_identical(left, right, cx)? {
                return Ok(false);
            }
        }
        Ok(true)
    })
}

/// A total order on values, which on those of one type is ascending with null last.
pub fn order(left: &Datum, right: &Datum) -> Ordering {
    let rank = |datum: &Datum| match datum {
        Datum::Bool(_) => 0,
        Datum::Int(_) | Datum::Count(_) | Datum::BigFloat(_) => 1,
        Datum::Text(_) => 2,
        Datum::List(_) => 3,
        Datum::Map(_) => 4,
        _ => 5,
    };
    let first_difference = |mut orders: &mut dyn Iterator<Item = Ordering>| {
        deeper(|| Iterator::find(&mut orders, |it| it.is_ne()))
    };
    match (left, right) {
        (Datum::Bool(left), Datum::Bool(right)) => left.cmp(right),
        (Datum::Text(left), Datum::Text(right)) => left.cmp(right),
        (Datum::List(left), Datum::List(right)) => {
            first_difference(&mut left.iter().zip(right.iter()).map(|(a, b)| order(a, b)))
                .unwrap_or(left.len().cmp(&right.len()))
        }
        (Datum::Map(left), Datum::Map(right)) => {
            let by_entry = |(a, b): ((_, _), (_, _))| Ord::cmp(&a.0, &b.0).then_with(|| order(a.1, b.1));
            first_difference(&mut left.iter().zip(right.iter()).map(by_entry))
                .unwrap_or(left.len().cmp(&right.len()))
        }
        _ => number::compare(left, right).unwrap_or_else(|| rank(left).cmp(&rank(right))),
    }
}

/// A set of these values, which are of this type already.
pub fn set_of(mut items: Vec<Datum>, element: ValueType, cx: &mut Context) -> Result<List> {
    cx.budget.spend_on_sorting(&items)?;
    items.sort_by(order);
    let mut distinct: Vec<Datum> = Vec::with_capacity(items.len());
    for item in items {
        if !distinct.last().map_or(Ok(false), |last| are_equal(last, &item, cx))? {
            distinct.push(item);
        }
    }
    Ok(List::with_shape(distinct, Shape::Set(element)))
}

/// Whether a set has this element.
pub fn set_contains(set: &[Datum], wanted: &Datum, cx: &mut Context) -> Result<bool> {
    cx.budget.spend(u64::from(set.len().max(2).ilog2()) * (1 + wanted.weight() as u64 / 16))?;
    // An equal number of another precision may lie on either side.
    let after = set.partition_point(|element| order(element, wanted).is_lt());
    for neighbour in &set[after.saturating_sub(1)..set.len().min(after + 1)] {
        if are_equal(neighbour, wanted, cx)? {
            return Ok(true);
        }
    }
    Ok(false)
}
