//! Indexes, slices and fields, read and written.

use std::borrow::Borrow;
use std::mem::take;
use std::ops::Range;
use std::sync::Arc;

use super::sequence::{Sequence, check_same_type};
use super::{Rcl, check_kind, expected};
use crate::base::{Result, error, saturated};
use crate::bytecode::BinaryOp;
use crate::dialects::ascii::is_ascii;
use crate::dialects::ruby::number::{as_double, is_number};
use crate::dialects::ruby::{from_start, member_at};
use crate::semantics::{Context, operations};
use crate::value::{Arena, List, RawValue, ValueRef};

/// A number cut toward zero. One beyond 64 bits lies outside everything in any case.
#[inline]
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
                text.chars().nth_back(saturated(!index))
            } else {
                text.chars().nth(saturated(index))
            };
            Ok(found.map_or(RawValue::Null, RawValue::text))
        }
        RawValue::Resources(resources) => Ok(Sequence::Collection(resources).only(to_index(key)?)),
        other => Err(expected("an array, a hash, a string or a collection to index", other)),
    }
}

/// The positions from `first` to `last` inclusive, cut at the end. The start may lie beyond it.
fn span(first: &RawValue, last: &RawValue, length: usize) -> Result<Option<Range<usize>>> {
    let (first, last) = (from_start(to_index(first)?, length), from_start(to_index(last)?, length));
    let end = last.saturating_add(1).min(length as i64).max(first);
    Ok((first >= 0).then(|| saturated(first)..saturated(end)))
}

/// The byte at which a character starts, or the end if there are too few.
#[inline]
pub fn byte_at(text: &str, position: usize) -> usize {
    match text.get(..position) {
        Some(before) if is_ascii(before) => position,
        _ => text.char_indices().nth(position).map_or(text.len(), |(at, _)| at),
    }
}

/// `%slice(target, first, last)`.
pub fn slice<'a>(
    target: ValueRef<'a>,
    first: ValueRef<'_>,
    last: ValueRef<'_>,
    arena: &'a Arena,
) -> Result<ValueRef<'a>> {
    let within = |length| {
        let range = first.with_raw(|first| last.with_raw(|last| span(first, last, length)));
        range.map(|range| range.filter(|range| range.start <= length))
    };
    if let Some(text) = target.as_str() {
        let part =
            |range: Range<usize>| ValueRef::Text(&text[byte_at(text, range.start)..byte_at(text, range.end)]);
        return Ok(within(text.chars().count())?.map_or(ValueRef::Null, part));
    }
    let target = arena.raw(target);
    let sequence = Sequence::of(target)
        .ok_or_else(|| expected("an array, a string or a collection to slice", target))?;
    Ok(arena.lend(match (within(sequence.len())?, sequence) {
        (None, Sequence::Array(_)) => RawValue::Null,
        (range, _) => {
            sequence.combined(sequence, |column, _| column[range.clone().unwrap_or_default()].to_vec())
        }
    }))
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
pub fn all_field_values(collection: &RawValue, name: &str) -> Result<List> {
    Ok(field_values(collection, name)?.collect())
}

/// `%assignable(name, value)`: the value, if the variable may hold it.
#[inline]
pub fn assignable<'a>(name: &str, value: ValueRef<'a>) -> Result<ValueRef<'a>> {
    check_kind(name, value).map(|()| value)
}

/// `%assign(value, root, index…)`: a copy of `root` with that place set.
pub fn assign(
    value: &RawValue,
    root: &RawValue,
    indexes: &[&RawValue],
    cx: &mut Context,
) -> Result<RawValue> {
    assign_in_place(&mut owned(value, root, indexes), cx)
}

pub fn assign_in_place(arguments: &mut [RawValue], cx: &mut Context) -> Result<RawValue> {
    let [value, root, path @ .., last] = arguments else { unreachable!("the arity is at least 3") };
    rewritten(take(root), path, cx, |target, cx| with_member(target, last, take(value), cx))
}

/// `%append(value, root, index…)`: a copy of `root` with `place << value` in that place.
pub fn append(
    value: &RawValue,
    root: &RawValue,
    indexes: &[&RawValue],
    cx: &mut Context,
) -> Result<RawValue> {
    append_in_place(&mut owned(value, root, indexes), cx)
}

pub fn append_in_place(arguments: &mut [RawValue], cx: &mut Context) -> Result<RawValue> {
    let [value, root, path @ ..] = arguments else { unreachable!("the arity is at least 3") };
    rewritten(take(root), path, cx, |mut target, cx| {
        operations::binary_in_place(&Rcl, BinaryOp::ShiftLeft, &mut target, value, cx).map(|()| target)
    })
}

fn owned(value: &RawValue, root: &RawValue, indexes: &[&RawValue]) -> Vec<RawValue> {
    [value, root].iter().chain(indexes).map(|&it| it.clone()).collect()
}

/// `%assign_slice(value, root, index…, first, last)`.
pub fn assign_slice(
    value: &RawValue,
    root: &RawValue,
    indexes: &[&RawValue],
    cx: &mut Context,
) -> Result<RawValue> {
    let [path @ .., first, last] = indexes else { unreachable!("the arity is at least 4") };
    rewritten(root.clone(), path, cx, |target, cx| {
        let range = span(first, last, Sequence::required(&target)?.len())?;
        spliced(
            &target,
            range.ok_or_else(|| error!(Lookup, "the slice starts before the first element"))?,
            value,
            cx,
        )
    })
}

/// `root`, in which `change` has replaced what `path` leads to. Only what is shared is copied.
fn rewritten(
    root: RawValue,
    path: &[impl Borrow<RawValue>],
    cx: &mut Context,
    change: impl FnOnce(RawValue, &mut Context) -> Result<RawValue>,
) -> Result<RawValue> {
    let (mut levels, mut target) = (Vec::new(), root);
    for key in path.iter().map(Borrow::borrow) {
        cx.budget.spend_on_bytes(target.scalar_heap_size() + key.scalar_heap_size())?;
        let inner = index(&target, key)?;
        // The outer collection lets go of the inner one, which can then change in place.
        if matches!(
            (&target, &inner),
            (RawValue::List(_) | RawValue::Map(_), RawValue::List(_) | RawValue::Map(_))
        ) {
            target = with_member(target, key, RawValue::Null, cx)?;
        }
        levels.push((std::mem::replace(&mut target, inner), key));
    }
    let changed = change(target, cx)?;
    let root = levels
        .into_iter()
        .rev()
        .try_fold(changed, |inner, (outer, key)| with_member(outer, key, inner, cx))?;
    operations::charge_container((&root).into(), 0, cx).map(|()| root)
}

fn with_member(mut target: RawValue, key: &RawValue, value: RawValue, cx: &mut Context) -> Result<RawValue> {
    cx.budget.spend_on_bytes(key.scalar_heap_size())?;
    if target.depth() > 0 && target.unshare() {
        operations::charge_growth(&target, 0, cx)?;
    }
    let kept = ValueRef::from(&target).own_heap_size();
    if let RawValue::Map(hash) = &mut target {
        Arc::make_mut(hash)
            .insert(key.as_text().ok_or_else(|| expected("a string as a key", key))?.clone(), value);
        return operations::charge_growth(&target, kept, cx).map(|()| target);
    }
    let sequence = Sequence::of(&target)
        .ok_or_else(|| expected("an array, a hash or a collection to assign into", &target))?;
    let (index, is_array) = (to_index(key)?, matches!(sequence, Sequence::Array(_)));
    let position =
        usize::try_from(from_start(index, sequence.len())).ok().filter(|&at| is_array || at < sequence.len());
    let position =
        position.ok_or_else(|| error!(Lookup, "there is no element {index} among {}", sequence.len()))?;
    let RawValue::List(array) = &mut target else {
        return spliced(&target, position..position + 1, &value, cx);
    };
    cx.budget.reserve(position.saturating_sub(array.len()).saturating_mul(size_of::<RawValue>()))?;
    Arc::make_mut(array).set(position, value);
    operations::charge_growth(&target, kept, cx).map(|()| target)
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
