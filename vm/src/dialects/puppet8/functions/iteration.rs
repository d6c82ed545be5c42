//! What the loop of a lambda runs over, and what becomes of its yields.

use crate::base::{Result, error, saturated};
use crate::dialects::members::Members;
use crate::dialects::puppet_common::parameters::TextOrArray;
use crate::dialects::puppet8::hash::{Hash, HashBuilder};
use crate::dialects::puppet8::operators::insert_members;
use crate::dialects::puppet8::types::Type;
use crate::dialects::puppet8::{expected, unfit};
use crate::dialects::ruby::equality::first_positions;
use crate::semantics::{Context, price};
use crate::value::{Arena, List, RawValue, Text, ValueRef};

/// `%items(iterable)`: an array of its items, which for a hash are `[key, value]`.
pub fn items<'a>(iterable: &'a RawValue, arena: &'a Arena, cx: &mut Context) -> Result<&'a RawValue> {
    let mut pay =
        |count: usize| price::result(count.saturating_mul(size_of::<RawValue>()), 0, &mut cx.budget);
    let items = match (iterable, Hash::of(iterable), Type::of(iterable).and_then(Type::integers)) {
        (RawValue::List(_), ..) => return Ok(iterable),
        (_, Some(hash), _) => hash.pairs(cx)?,
        (RawValue::Text(text), ..) => {
            pay(text.len()).map(|()| text.chars().map(|it| RawValue::Text(it.into())).collect())?
        }
        (&RawValue::Int(count @ 0..), ..) => {
            pay(saturated(count)).map(|()| (0..count).map(RawValue::Int).collect())?
        }
        (.., Some([Some(first), Some(last)])) => {
            pay(saturated(last.abs_diff(first)).saturating_add(1))?;
            (first..=last).map(RawValue::Int).collect()
        }
        (RawValue::Int(_) | RawValue::Tagged(_), ..) => {
            return Err(unfit("something to iterate over", iterable));
        }
        _ => return Err(expected("something to iterate over", iterable)),
    };
    Ok(arena.keep(RawValue::list(items)))
}

/// `%entries(iterable)`: the same for a lambda that takes a key as well. [`key`] completes that.
pub fn entries<'a>(iterable: &'a RawValue, arena: &'a Arena, cx: &mut Context) -> Result<&'a RawValue> {
    match Hash::of(iterable) {
        Some(Hash::Plain(_)) => Ok(iterable),
        Some(hash) => {
            price::result(hash.len() * size_of::<RawValue>(), 0, &mut cx.budget)?;
            Ok(arena.keep(RawValue::list(hash.iter().map(|(_, value)| value.clone()).collect())))
        }
        None => items(iterable, arena, cx),
    }
}

/// `%key(key, iterable)`: the key of a round, given the one that the loop has.
pub fn key<'a>(key: ValueRef<'a>, iterable: ValueRef<'a>) -> ValueRef<'a> {
    match (key, Hash::of(iterable)) {
        (ValueRef::Int(position), Some(hash @ Hash::Coded(_))) => {
            hash.entry_at(position as usize).map_or(key, |entry| entry.0)
        }
        _ => key,
    }
}

/// `%sequence(value)`: the members of an array, or the characters of a string.
pub fn sequence<'a>(sequence: &'a RawValue, arena: &'a Arena, cx: &mut Context) -> Result<&'a RawValue> {
    text_or_array(sequence).and_then(|_| items(sequence, arena, cx))
}

/// `%rest(items)`: all but the first.
pub fn rest(items: &List) -> List {
    items.iter().skip(1).cloned().collect()
}

/// `%like(items, iterable)`: the items that a filter has kept, as a hash if they came from one.
pub fn like<'a>(
    items: &'a RawValue,
    iterable: ValueRef<'_>,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<&'a RawValue> {
    let pairs = items.as_list().ok_or_else(|| expected("an array", items))?;
    if Hash::of(iterable).is_none() {
        return Ok(items);
    }
    let mut hash = HashBuilder::default();
    price::result(3 * size_of_val(&pairs[..]), 0, &mut cx.budget)?;
    insert_members(&mut hash, pairs, cx)?;
    Ok(arena.keep(hash.finish()))
}

/// `%filtered(kept, iterable)`: the same, from alternating keys and values.
#[inline]
pub fn filtered(kept: Members<'_>, iterable: ValueRef<'_>, cx: &mut Context) -> Result<RawValue> {
    let (keys, values) = (kept.iter().step_by(2), kept.iter().skip(1).step_by(2).map(ValueRef::to_raw));
    if Hash::of(iterable).is_none() {
        return Ok(RawValue::list(values.collect()));
    }
    let mut hash = HashBuilder::default();
    keys.zip(values).try_for_each(|(key, value)| hash.insert(key, value, cx)).map(|()| hash.finish())
}

/// `%unique_by(results)`: the position of the first of each kind.
pub fn unique_by(results: &List, cx: &mut Context) -> Result<List> {
    Ok(first_positions(results, cx)?.into_iter().map(RawValue::from).collect())
}

/// `%picked(sequence, items, positions)`: the items at these positions, as a string if they came from one.
pub fn picked(sequence: ValueRef<'_>, items: &List, positions: &List, cx: &mut Context) -> Result<RawValue> {
    let picked = positions.iter().filter_map(|position| items.get(position.to_i64()? as usize));
    if Hash::of(sequence).is_some() {
        return Err(error!(Value, "`unique` of a hash is left out"));
    }
    if sequence.as_str().is_none() {
        return Ok(RawValue::list(picked.cloned().collect()));
    }
    let mut text = String::new();
    picked.filter_map(RawValue::as_text).try_for_each(|it| cx.budget.append(&mut text, it))?;
    Ok(RawValue::Text(Text::from(text)))
}

pub fn text_or_array(sequence: &RawValue) -> Result<TextOrArray<'_>> {
    match sequence {
        RawValue::Text(text) => Ok(TextOrArray::Text(text)),
        RawValue::List(array) => Ok(TextOrArray::Array(array)),
        other => Err(expected("a string or an array", other)),
    }
}
