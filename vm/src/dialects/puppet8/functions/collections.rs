//! Functions on arrays and hashes.

use std::sync::Arc;

use super::iteration::{items, text_or_array};
use crate::base::{Result, error, with_stack};
use crate::dialects::members::Members;
use crate::dialects::puppet_common::collections::{self as common, spread};
use crate::dialects::puppet_common::parameters::{Container, Given};
use crate::dialects::puppet8::hash::{Hash, HashBuilder};
use crate::dialects::puppet8::operators::without;
use crate::dialects::puppet8::{Puppet8, expected, unfit};
use crate::dialects::ruby::from_start;
use crate::dialects::ruby::number::NUMBERS;
use crate::semantics::{Context, Function, Ignored, blame, function, operations, price};
use crate::value::{Arena, List, RawValue, Types, ValueRef};

#[inline]
pub fn empty(value: ValueRef<'_>) -> Result<bool> {
    let size = value
        .as_str()
        .map(str::len)
        .or(Members::of(value).map(Members::len))
        .or(Hash::of(value).map(Hash::len));
    match size {
        Some(size) => Ok(size == 0),
        None if value.is_null() || value.is(NUMBERS) => Ok(value.is_null()),
        None => {
            Err(blame("empty", 0, expected("a string, a number, a collection or undef", &value.to_raw())))
        }
    }
}

pub fn flatten(values: &[ValueRef<'_>]) -> List {
    List::new(values.iter().map(|value| value.to_raw()).collect::<List>().flattened())
}

pub fn any2array(arguments: &[Given<'_>]) -> RawValue {
    match (arguments, arguments.first().and_then(|first| Hash::of(first.0))) {
        ([only], _) if only.is_blank() => RawValue::list(Vec::new()),
        ([_], Some(hash)) => {
            RawValue::list(hash.iter().flat_map(|(key, value)| [key.to_raw(), value.clone()]).collect())
        }
        _ => common::any2array(arguments),
    }
}

pub fn pick_default<'a>(candidates: &[Given<'a>]) -> ValueRef<'a> {
    candidates.iter().find(|candidate| !candidate.is_blank()).map_or(ValueRef::Text(""), |first| first.0)
}

pub fn unique<'a>(iterable: &'a RawValue, arena: &'a Arena, cx: &mut Context) -> Result<RawValue> {
    let sequence = if let RawValue::Int(_) = iterable { items(iterable, arena, cx)? } else { iterable };
    common::unique(text_or_array(sequence).map_err(|error| blame("unique", 0, error))?, Ignored, cx)
}

pub fn delete(container: &RawValue, doomed: Given<'_>, cx: &mut Context) -> Result<RawValue> {
    match (container, Hash::of(container)) {
        (_, Some(hash)) => doomed.0.with_raw(|keys| without(hash, spread(keys), cx)),
        (RawValue::List(array), _) => common::delete(Container::Array(array), doomed, cx),
        _ => match Given::new(container.into()).0.as_text() {
            Some(text) => common::delete(Container::Text(text), doomed, cx),
            None => Err(blame("delete", 0, expected("a string, an array or a hash", container))),
        },
    }
}

pub fn delete_at(array: &List, Given(index): Given<'_>, _: Ignored) -> Result<List> {
    let digits = index.as_text().filter(|text| text.bytes().all(|byte| byte.is_ascii_digit()));
    let position =
        if let ValueRef::Int(int) = index { Some(int) } else { digits.and_then(|it| it.parse().ok()) };
    match position.map(|position| from_start(position, array.len())).filter(|&it| it < array.len() as i64) {
        Some(doomed) => {
            Ok((0..).zip(array.iter()).filter(|it| it.0 != doomed).map(|it| it.1.clone()).collect())
        }
        None => Err(blame("delete_at", 1, unfit("the index of a member", &index.to_raw()))),
    }
}

pub fn delete_undef_values(collection: &RawValue, _: Ignored, cx: &mut Context) -> Result<RawValue> {
    match (collection, Hash::of(collection)) {
        (RawValue::List(array), _) => {
            Ok(RawValue::list(array.iter().filter(|it| !it.is_null()).cloned().collect()))
        }
        (_, Some(hash)) => HashBuilder::of(hash.iter().filter(|(_, value)| !value.is_null()), cx),
        _ => Err(blame("delete_undef_values", 0, expected("an array or a hash", collection))),
    }
}

/// The hashes among the arguments of a function that skips undef and `''`.
fn hashes<'a>(function: &str, arguments: &[ValueRef<'a>]) -> impl Iterator<Item = Result<Hash<'a>>> {
    let given = arguments.iter().enumerate().filter(|(_, it)| !Given::new(**it).is_blank());
    given.map(|(position, &it)| {
        Hash::of(it).ok_or_else(|| blame(function, position, unfit("a hash", &it.to_raw())))
    })
}

pub fn merge(arguments: &[ValueRef<'_>], cx: &mut Context) -> Result<RawValue> {
    let is_scalar = |(key, _): (ValueRef<'_>, _)| key.is(NUMBERS | Types::TEXT | Types::BOOL | Types::REGEX);
    match arguments
        .iter()
        .position(|&it| matches!(Hash::of(it), Some(hash @ Hash::Coded(_)) if !hash.iter().all(is_scalar)))
    {
        Some(position) => {
            Err(blame("merge", position, error!(Value, "expected a hash whose keys are scalars")))
        }
        None => merge_hashes(arguments, cx),
    }
}

fn merge_hashes(arguments: &[ValueRef<'_>], cx: &mut Context) -> Result<RawValue> {
    let mut merged = HashBuilder::default();
    hashes("merge", arguments).try_for_each(|hash| merged.merge(hash?, cx)).map(|()| merged.finish())
}

type Dialect = Puppet8;

const MERGE: Function = function!("merge", merge, Flat);
const MERGED: Function = function!("%merged", merged, Flat);

pub fn merge_in_place(arguments: &mut [RawValue], cx: &mut Context) -> Result<RawValue> {
    grow(arguments, cx).unwrap_or_else(|| MERGE.call(arguments, cx))
}

/// Merges the second of two hashes into the first, if nothing else holds that.
fn grow(arguments: &mut [RawValue], cx: &mut Context) -> Option<Result<RawValue>> {
    let [RawValue::Map(first), RawValue::Map(second)] = arguments else { return None };
    let hash = Arc::get_mut(first)?;
    let (kept, read) = (hash.own_heap_size(), second.own_heap_size());
    hash.extend_from(second);
    let paid =
        price::read(read, &mut cx.budget).and_then(|()| operations::charge_growth(&arguments[0], kept, cx));
    Some(paid.map(|()| std::mem::take(&mut arguments[0])))
}

/// `%merged(hash, result)`: merges what the lambda of `merge` gave, if that is a hash.
pub fn merged(hash: &RawValue, result: ValueRef<'_>, cx: &mut Context) -> Result<RawValue> {
    match (Hash::of(hash), Hash::of(result)) {
        (None, _) => Err(expected("a hash", hash)),
        (_, Some(_)) => merge_hashes(&[hash.into(), result], cx),
        (_, None) => Ok(hash.clone()),
    }
}

pub fn merged_in_place(arguments: &mut [RawValue], cx: &mut Context) -> Result<RawValue> {
    match [0, 1].map(|position| Hash::of(&arguments[position]).is_some()) {
        [false, _] => Err(expected("a hash", &arguments[0])),
        [true, true] => grow(arguments, cx).unwrap_or_else(|| MERGED.call(arguments, cx)),
        [true, false] => Ok(std::mem::take(&mut arguments[0])),
    }
}

pub fn deep_merge(arguments: &[ValueRef<'_>], cx: &mut Context) -> Result<RawValue> {
    let mut merged = HashBuilder::default();
    hashes("deep_merge", arguments)
        .try_for_each(|hash| overlay(&mut merged, hash?, cx))
        .map(|()| merged.finish())
}

fn overlay(merged: &mut HashBuilder, hash: Hash<'_>, cx: &mut Context) -> Result<()> {
    hash.iter().try_for_each(|(key, value)| {
        cx.budget.spend(4)?;
        let value = match merged.as_hash().get(key, cx)?.and_then(Hash::of).zip(Hash::of(value)) {
            Some((earlier, later)) => {
                let mut both = HashBuilder::default();
                cx.budget.spend(8 + 4 * earlier.len() as u64)?;
                both.merge(earlier, cx)?;
                with_stack(|| overlay(&mut both, later, cx)).map(|()| both.finish())?
            }
            None => value.clone(),
        };
        merged.insert(key, value, cx)
    })
}
