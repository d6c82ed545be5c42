//! Indexes, slices and fields, read and written.

use std::ops::Range;

use super::sequence::{Sequence, check_same_type};
use super::{check_kind, expected};
use crate::base::{Result, error};
use crate::dialects::ruby::number::{as_double, is_number};
use crate::dialects::ruby::{from_start, member_at};
use crate::semantics::Context;
use crate::value::{Map, RawValue};

/// A number cut toward zero. One beyond 64 bits lies outside everything in any case.
pub fn to_index(index: &RawValue) -> Result<i64> {
    match index {
        RawValue::Int(int) => Ok(*int),
        other if is_number(other) => Ok(as_double(other) as i64),
        other => Err(expected("a number as an index", other)),
    }
}

pub fn index(target: &RawValue, key: &RawValue) -> Result<RawValue> {
    match target {
        RawValue::Map(hash) => Ok(hash
            .get(key.as_text().ok_or_else(|| expected("a string as a key", key))?)
            .cloned()
            .unwrap_or_default()),
        RawValue::List(array) => Ok(member_at(array, to_index(key)?).cloned().unwrap_or_default()),
        RawValue::Text(text) => {
            let index = to_index(key)?;
            let found = if index < 0 {
                text.chars().nth_back(!index as usize)
            } else {
                text.chars().nth(index as usize)
            };
            Ok(found.map_or(RawValue::Null, RawValue::text))
        }
        RawValue::Resources(resources) => {
            let position = usize::try_from(from_start(to_index(key)?, resources.hrefs.len())).ok();
            Ok(Sequence::Collection(resources)
                .pick(position.filter(|&at| at < resources.hrefs.len()).as_slice()))
        }
        other => Err(expected("an array, a hash, a string or a collection to index", other)),
    }
}

/// The positions from `first` to `last` inclusive, cut at the end. The start may lie beyond it.
fn span(first: &RawValue, last: &RawValue, length: usize) -> Result<Option<Range<usize>>> {
    let (first, last) = (from_start(to_index(first)?, length), from_start(to_index(last)?, length));
    let end = last.saturating_add(1).min(length as i64).max(first);
    Ok(usize::try_from(first).ok().map(|start| start..end as usize))
}

/// `%slice(target, first, last)`.
pub fn slice(arguments: &[RawValue], _: &mut Context) -> Result<RawValue> {
    let within =
        |length| Ok(span(&arguments[1], &arguments[2], length)?.filter(|range| range.start <= length));
    match (&arguments[0], Sequence::of(&arguments[0])) {
        (RawValue::Text(text), _) => within(text.chars().count()).map(|range| {
            range.map_or(RawValue::Null, |range| {
                RawValue::Text(text.chars().skip(range.start).take(range.len()).collect())
            })
        }),
        (_, Some(sequence)) => Ok(match (within(sequence.len())?, sequence) {
            (None, Sequence::Array(_)) => RawValue::Null,
            (range, _) => {
                sequence.combined(sequence, |column, _| column[range.clone().unwrap_or_default()].to_vec())
            }
        }),
        (other, _) => Err(expected("an array, a string or a collection to slice", other)),
    }
}

/// One field of each resource.
pub fn field_values<'d>(
    target: &'d RawValue,
    name: &'d str,
) -> Result<impl Iterator<Item = RawValue> + use<'d>> {
    let RawValue::Resources(resources) = target else {
        let error = expected("a resource collection before the field", target);
        return Err(if target.as_map().is_some() {
            error.with_hint(r#"a hash is read with brackets, as in `$h["key"]`"#)
        } else {
            error
        });
    };
    let value = move |(href, details): (&RawValue, &RawValue)| {
        if name == "href" { Some(href) } else { details.as_map()?.get(name) }.cloned()
    };
    Ok(resources.hrefs.iter().zip(resources.details.iter()).map(value).map(Option::unwrap_or_default))
}

/// `%field_values(collection, name)`.
pub fn all_field_values(arguments: &[RawValue], _: &mut Context) -> Result<RawValue> {
    Ok(RawValue::list(field_values(&arguments[0], arguments[1].as_text().map_or("", |name| name))?.collect()))
}

/// `%assignable(name, value)`: the value, if the variable may hold it.
pub fn assignable(arguments: &[RawValue], _: &mut Context) -> Result<RawValue> {
    check_kind(arguments[0].as_text().map_or("", |name| name), &arguments[1]).map(|()| arguments[1].clone())
}

/// `%assign(value, root, index…)`: a copy of `root` with that place set.
pub fn assign(arguments: &[RawValue], cx: &mut Context) -> Result<RawValue> {
    let [value, root, path @ .., last] = arguments else { unreachable!("the arity is at least 3") };
    rewritten(root, path, cx, |target, cx| with_member(target, last, value.clone(), cx))
}

/// `%assign_slice(value, root, index…, first, last)`.
pub fn assign_slice(arguments: &[RawValue], cx: &mut Context) -> Result<RawValue> {
    let [value, root, path @ .., first, last] = arguments else { unreachable!("the arity is at least 4") };
    rewritten(root, path, cx, |target, cx| {
        let range = span(first, last, Sequence::required(target)?.len())?;
        spliced(
            target,
            range.ok_or_else(|| error!(Lookup, "the slice starts before the first element"))?,
            value,
            cx,
        )
    })
}

/// A copy of `root` in which `change` has replaced what `path` leads to.
fn rewritten(
    root: &RawValue,
    path: &[RawValue],
    cx: &mut Context,
    change: impl FnOnce(&RawValue, &mut Context) -> Result<RawValue>,
) -> Result<RawValue> {
    let (mut levels, mut target) = (Vec::new(), root.clone());
    for key in path {
        cx.budget.spend_on_bytes(target.scalar_heap_size())?;
        let inner = index(&target, key)?;
        levels.push((std::mem::replace(&mut target, inner), key));
    }
    let changed = change(&target, cx)?;
    levels.into_iter().rev().try_fold(changed, |inner, (outer, key)| with_member(&outer, key, inner, cx))
}

fn with_member(target: &RawValue, key: &RawValue, value: RawValue, cx: &mut Context) -> Result<RawValue> {
    if let RawValue::Map(hash) = target {
        pay_for_copy(2 * hash.len(), cx)?;
        let mut copy = Map::clone(hash);
        copy.insert(key.as_text().ok_or_else(|| expected("a string as a key", key))?.clone(), value);
        return Ok(copy.into());
    }
    let sequence = Sequence::of(target)
        .ok_or_else(|| expected("an array, a hash or a collection to assign into", target))?;
    let (index, is_array) = (to_index(key)?, matches!(sequence, Sequence::Array(_)));
    let position =
        usize::try_from(from_start(index, sequence.len())).ok().filter(|&at| is_array || at < sequence.len());
    let position =
        position.ok_or_else(|| error!(Lookup, "there is no element {index} among {}", sequence.len()))?;
    let replaced = position..if position < sequence.len() { position + 1 } else { position };
    spliced(target, replaced, &if is_array { RawValue::list(vec![value]) } else { value }, cx)
}

/// A copy of a sequence with another's members in place of a range. An array is padded with nulls.
fn spliced(
    target: &RawValue,
    range: Range<usize>,
    inserted: &RawValue,
    cx: &mut Context,
) -> Result<RawValue> {
    check_same_type(target, inserted)?;
    let wanted =
        if target.as_list().is_some() { "an array to splice in" } else { "a collection to splice in" };
    let (old, new) = Sequence::pair(target, inserted).ok_or_else(|| expected(wanted, inserted))?;
    if range.start > old.len() && matches!(old, Sequence::Collection(_)) {
        return Err(error!(Lookup, "the slice starts after the collection's {} resources", old.len()));
    }
    pay_for_copy(old.len().max(range.start).saturating_add(new.len()), cx)?;
    Ok(old.combined(new, |old, new| {
        let mut column = old.to_vec();
        column.resize(old.len().max(range.start), RawValue::Null);
        column.splice(range.clone(), new.iter().cloned());
        column
    }))
}

fn pay_for_copy(members: usize, cx: &mut Context) -> Result<()> {
    cx.budget.hold(members.saturating_mul(size_of::<RawValue>()))?;
    cx.budget.spend(members as u64)
}
