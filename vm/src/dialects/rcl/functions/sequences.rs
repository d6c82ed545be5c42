//! Functions on arrays, hashes and resource collections.

use std::cmp::Ordering;

use super::Call;
use crate::base::{Result, error, excerpt, with_stack};
use crate::dialects::rcl::sequence::Sequence;
use crate::dialects::rcl::{access, expected, is_true, operators, pattern};
use crate::dialects::ruby::equality::{Equality, positions_where};
use crate::dialects::ruby::number::compare;
use crate::semantics::{Context, about_members};
use crate::value::{RawValue, Text};

pub fn size(call: &mut Call<'_>) -> Result<RawValue> {
    let size = match (&call.arguments[0], Sequence::of(&call.arguments[0])) {
        (_, Some(sequence)) => sequence.len(),
        (RawValue::Map(hash), _) => hash.len(),
        (RawValue::Text(text), _) => text.chars().count(),
        _ => return call.wrong(0, "an array, a hash, a string or a collection"),
    };
    Ok(RawValue::Int(size as i64))
}

pub fn contains(call: &mut Call<'_>) -> Result<RawValue> {
    let wanted =
        if matches!(call.sequence(0)?, Sequence::Array(_)) { "an array" } else { "a resource collection" };
    match operators::includes(&call.arguments[0], &call.arguments[1], call.cx)? {
        Some(includes) => Ok(RawValue::Bool(includes)),
        None => call
            .wrong(1, wanted)
            .map_err(|error| error.with_hint(r#"to look for one element, write `contains?($list, ["x"])`"#)),
    }
}

pub fn map(call: &mut Call<'_>) -> Result<RawValue> {
    let (hash, outer) = (call.hash(0)?, call.string(1)?);
    call.string(2)?;
    match hash.get(outer) {
        Some(inner @ RawValue::Map(_)) => access::index(inner, &call.arguments[2]),
        _ => Err(error!(Lookup, "the hash has no hash under {:?}", excerpt(outer))),
    }
}

/// Whether a value matches a pattern between slashes, or equals anything else.
fn fits(value: &RawValue, wanted: &RawValue, cx: &mut Context) -> Result<bool> {
    cx.budget.spend(4 + wanted.heap_size() as u64 / 16)?;
    match (wanted.as_text().map(|text| pattern::delimited(text, cx)).transpose()?.flatten(), value.as_text())
    {
        (Some(regex), Some(text)) => regex.is_match(text, &mut cx.budget),
        (Some(_), None) => Ok(false),
        (None, _) => Ok(Equality::Loose.holds(value, wanted)),
    }
}

/// How many members of the array are true, or fit the second argument, and how many there are.
pub fn fitting(call: &mut Call<'_>) -> Result<(usize, usize)> {
    let (array, wanted) = (call.array(0)?, call.arguments.get(1));
    let fitting = positions_where(array, |member| {
        wanted.map_or(Ok(is_true(member)), |wanted| fits(member, wanted, call.cx))
    })?;
    Ok((fitting.len(), array.len()))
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

pub fn select(call: &mut Call<'_>) -> Result<RawValue> {
    let (sequence, criteria, mut kept) = (call.sequence(0)?, call.hash(1)?, Vec::new());
    for position in 0..sequence.len() {
        let mut is_selected = field(sequence, position, "").map(|_| true)?;
        for (name, wanted) in criteria.iter() {
            is_selected &= fits(field(sequence, position, name)?, wanted, call.cx)?;
        }
        kept.extend(is_selected.then_some(position));
    }
    Ok(sequence.pick(&kept))
}

pub fn sort(call: &mut Call<'_>) -> Result<RawValue> {
    let sequence = call.sequence(0)?;
    let (path, order) = match call.each(1, Call::string)?.into_iter().map(Text::as_str).collect::<Vec<_>>()[..]
    {
        [order @ ("asc" | "desc")] => (None, order),
        [path, order @ ("asc" | "desc")] => (Some(path), order),
        [_, other] => {
            return Err(error!(Value, r#"the order of `sort` is "asc" or "desc", not {:?}"#, excerpt(other)));
        }
        ref rest => (rest.first().copied(), "asc"),
    };
    let path = path.or(matches!(sequence, Sequence::Collection(_)).then_some("name"));
    call.cx.budget.spend(sequence.len().saturating_mul(path.map_or(0, str::len)) as u64)?;
    let key = |position| match path.map(|path| path.split('/')) {
        Some(mut names) => {
            let first = field(sequence, position, names.next().unwrap_or_default())?;
            Ok(names.try_fold(first, |value, name| value.as_map()?.get(name)).unwrap_or(&RawValue::Null))
        }
        None => Ok(&sequence.identities()[position]),
    };
    let keys: Vec<_> = (0..sequence.len()).map(key).collect::<Result<_>>()?;
    crate::semantics::price::sorting(keys.iter().copied(), &mut call.cx.budget)?;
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
