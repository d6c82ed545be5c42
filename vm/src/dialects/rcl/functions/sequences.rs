//! Functions on arrays, hashes and resource collections.

use std::cmp::Ordering;

use crate::base::{Result, error, excerpt, with_stack};
use crate::dialects::rcl::parameters::{Criterion, Measured};
use crate::dialects::rcl::sequence::Sequence;
use crate::dialects::rcl::{expected, is_true, pattern};
use crate::dialects::ruby::equality::Equality;
use crate::dialects::ruby::member_at;
use crate::dialects::ruby::number::compare;
use crate::dialects::ruby::pattern::{Pattern, Source};
use crate::semantics::{Context, about_members, blame, price};
use crate::value::{Arena, List, Map, RawValue, ValueRef};

#[inline]
pub fn size(measured: Measured<'_>) -> i64 {
    match measured {
        Measured::Members(count) => count as i64,
        Measured::Text(text) => text.chars().count() as i64,
    }
}

#[inline]
pub fn first<'a>(sequence: Sequence<'a>, arena: &'a Arena) -> ValueRef<'a> {
    member(sequence, 0, arena)
}

#[inline]
pub fn last<'a>(sequence: Sequence<'a>, arena: &'a Arena) -> ValueRef<'a> {
    member(sequence, -1, arena)
}

#[inline(always)]
fn member<'a>(sequence: Sequence<'a>, index: i64, arena: &'a Arena) -> ValueRef<'a> {
    match sequence {
        Sequence::Array(members) => member_at(members, index).map_or(ValueRef::Null, ValueRef::from),
        Sequence::Collection(_) => arena.lend(sequence.only(index)),
    }
}

pub fn contains(whole: Sequence<'_>, part: &RawValue, cx: &mut Context) -> Result<bool> {
    let wanted = match (whole, Sequence::of(part)) {
        (Sequence::Array(_), Some(part @ Sequence::Array(_)))
        | (Sequence::Collection(_), Some(part @ Sequence::Collection(_))) => return whole.includes(part, cx),
        (Sequence::Array(_), _) => "an array",
        (Sequence::Collection(_), _) => "a resource collection",
    };
    Err(blame("contains?", 1, expected(wanted, part))
        .with_hint(r#"to look for one element, write `contains?($list, ["x"])`"#))
}

#[inline]
pub fn map<'a>(hash: &'a Map, outer: &str, inner: &str) -> Result<ValueRef<'a>> {
    match hash.get(outer) {
        Some(RawValue::Map(found)) => Ok(found.get(inner).map_or(ValueRef::Null, ValueRef::from)),
        _ => Err(error!(Lookup, "the hash has no hash under {:?}", excerpt(outer))),
    }
}

/// Whether a value matches a pattern between slashes, or equals anything else.
fn fits(value: &RawValue, wanted: Criterion<'_>, cx: &mut Context) -> Result<bool> {
    cx.budget.spend(4 + wanted.value.heap_size() as u64 / 16)?;
    let source = wanted.value.as_text().map(|text| Source { text, prepared: wanted.prepared });
    match (source.map(|source| pattern::for_function(source, cx)).transpose()?, value.as_text()) {
        (Some(Pattern::Regex(regex)), Some(text)) => regex.is_match(text, &mut cx.budget),
        (Some(Pattern::Regex(_)), None) => Ok(false),
        _ => Ok(Equality::Loose.holds_between(value.into(), wanted.value)),
    }
}

pub fn all(array: &List, wanted: Option<Criterion<'_>>, cx: &mut Context) -> Result<bool> {
    has_member(array, wanted, false, cx).map(|has_misfit| !has_misfit)
}

pub fn any(array: &List, wanted: Option<Criterion<'_>>, cx: &mut Context) -> Result<bool> {
    has_member(array, wanted, true, cx)
}

/// Whether the test of some member has this outcome. Without a criterion, the test is for truth.
#[inline]
fn has_member(array: &List, wanted: Option<Criterion<'_>>, outcome: bool, cx: &mut Context) -> Result<bool> {
    for member in array.iter() {
        if wanted.map_or(Ok(is_true(member)), |wanted| fits(member, wanted, cx))? == outcome {
            return Ok(true);
        }
    }
    Ok(false)
}

/// A field of the resource or the hash at a position.
fn field<'d>(sequence: Sequence<'d>, position: usize, name: &str) -> Result<&'d RawValue> {
    let fields = match sequence {
        Sequence::Collection(resources) if name == "href" => return Ok(&resources.hrefs[position]),
        Sequence::Collection(resources) => &resources.details[position],
        Sequence::Array(members) => &members[position],
    };
    let fields = fields.as_map().ok_or_else(|| about_members(expected("hashes in the array", fields)))?;
    Ok(fields.get(name).unwrap_or(&RawValue::Null))
}

pub fn select(sequence: Sequence<'_>, criteria: &Map, cx: &mut Context) -> Result<RawValue> {
    let mut kept = Vec::new();
    for position in 0..sequence.len() {
        let mut is_selected = field(sequence, position, "").map(|_| true)?;
        for (name, wanted) in criteria.iter() {
            let wanted = Criterion { value: wanted.into(), prepared: None };
            is_selected &= fits(field(sequence, position, name)?, wanted, cx)?;
        }
        kept.extend(is_selected.then_some(position));
    }
    Ok(sequence.pick(&kept))
}

pub fn sort(
    sequence: Sequence<'_>,
    first: Option<&str>,
    second: Option<&str>,
    cx: &mut Context,
) -> Result<RawValue> {
    let (path, order) = match (first, second) {
        (Some(order @ ("asc" | "desc")), None) => (None, order),
        (path, None) => (path, "asc"),
        (path, Some(order @ ("asc" | "desc"))) => (path, order),
        (_, Some(other)) => {
            return Err(error!(Value, r#"the order of `sort` is "asc" or "desc", not {:?}"#, excerpt(other)));
        }
    };
    let path = path.or(matches!(sequence, Sequence::Collection(_)).then_some("name"));
    cx.budget.spend(sequence.len().saturating_mul(path.map_or(0, str::len)) as u64)?;
    let key = |position| match path.map(|path| path.split('/')) {
        Some(mut names) => {
            let first = field(sequence, position, names.next().unwrap_or_default())?;
            Ok(names.try_fold(first, |value, name| value.as_map()?.get(name)).unwrap_or(&RawValue::Null))
        }
        None => Ok(&sequence.identities()[position]),
    };
    let keys: Vec<_> = (0..sequence.len()).map(key).collect::<Result<_>>()?;
    price::sorting(keys.iter().copied(), &mut cx.budget)?;
    // Sorting needs a total order, so values that have none between them are found afterwards.
    let mut positions: Vec<_> = (0..keys.len()).collect();
    positions.sort_by(|&a, &b| order_of(keys[a], keys[b]).unwrap_or_else(|by_type| by_type));
    let neighbours = positions.iter().zip(positions.iter().skip(1).chain(positions.last()));
    if neighbours.into_iter().any(|(&a, &b)| order_of(keys[a], keys[b]).is_err()) {
        return Err(error!(Value, "`sort` needs values of one type, and none that is null or a hash")
            .with_hint(r#"to sort hashes, name the key, as in `sort($items, "name")`"#));
    }
    if order == "desc" {
        positions.reverse();
    }
    Ok(sequence.pick(&positions))
}

/// The order of two values, or, as the error, an order of their types if they have none.
fn order_of(left: &RawValue, right: &RawValue) -> Result<Ordering, Ordering> {
    let rank = |value: &RawValue| match value {
        RawValue::Bool(_) => 0,
        RawValue::Text(_) => 1,
        RawValue::DateTime(_) => 2,
        RawValue::List(_) => 3,
        number if compare(number, number).is_some() => 4,
        _ => 5,
    };
    match (left, right) {
        (RawValue::Bool(a), RawValue::Bool(b)) => Ok(a.cmp(b)),
        (RawValue::Text(a), RawValue::Text(b)) => Ok(a.cmp(b)),
        (RawValue::DateTime(a), RawValue::DateTime(b)) => Ok(a.cmp(b)),
        (RawValue::List(a), RawValue::List(b)) => {
            let decisive = with_stack(|| {
                a.iter()
                    .zip(b.iter())
                    .map(|(a, b)| order_of(a, b))
                    .find(|order| *order != Ok(Ordering::Equal))
            });
            decisive.unwrap_or(Ok(a.len().cmp(&b.len())))
        }
        _ => compare(left, right).ok_or_else(|| rank(left).cmp(&rank(right))),
    }
}
