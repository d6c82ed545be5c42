//! `target[key, …]`.

use std::ops::Range;

use super::hash::Hash;
use super::types::Type;
use super::{expected, unfit};
use crate::base::{Result, error};
use crate::dialects::ascii::is_ascii;
use crate::dialects::ruby::member_at;
use crate::semantics::{Context, about_members, price};
use crate::value::{List, RawValue, ValueRef};

/// It pays for all that it makes.
pub fn access(target: &RawValue, keys: &[RawValue], cx: &mut Context) -> Result<RawValue> {
    let made = match (target, Hash::of(target), keys) {
        (_, Some(hash), [key]) => return Ok(hash.get(key.into(), cx)?.cloned().unwrap_or_default()),
        (_, Some(hash), _) => {
            let values = keys.iter().map(|key| hash.get(key.into(), cx)).collect::<Result<Vec<_>>>()?;
            RawValue::list(values.into_iter().flatten().filter(|value| !value.is_null()).cloned().collect())
        }
        (RawValue::List(array), ..) => match positions(keys, cx)? {
            (index, None) => return Ok(member_at(array, index).cloned().unwrap_or_default()),
            (start, Some(count)) => RawValue::list(array[slice(start, count, array.len())].to_vec()),
        },
        (RawValue::Text(text), ..) => substring(text, positions(keys, cx)?),
        _ => match Type::of(target) {
            Some(of) => of.with_parameters(&flattened(keys, cx)?, cx)?,
            None if target.is_null() => {
                return Err(expected("a hash, an array or a string to index", target)
                    .with_hint("`dig` reads through what may be missing, as in `$facts.dig('a', 'b')`"));
            }
            None => return Err(expected("a hash, an array or a string to index", target)),
        },
    };
    let size = ValueRef::from(&made).own_heap_size();
    price::result(size, made.depth(), &mut cx.budget).map(|()| made)
}

fn flattened(keys: &[RawValue], cx: &mut Context) -> Result<Vec<RawValue>> {
    let keys = List::new(keys.to_vec());
    let size = keys.summary().heap_size;
    price::expect(size, &cx.budget)?;
    price::read(size, &mut cx.budget).map(|()| keys.flattened())
}

/// An index, and perhaps a count.
fn positions(keys: &[RawValue], cx: &mut Context) -> Result<(i64, Option<i64>)> {
    let integer = |key: &RawValue| match key {
        RawValue::Int(int) => Ok(*int),
        RawValue::Text(_) => {
            Err(expected("an integer as an index", key).with_hint("convert it with `Integer($s)`"))
        }
        _ => Err(expected("an integer as an index", key)),
    };
    match keys {
        _ if keys.iter().any(|key| key.as_list().is_some()) => {
            positions(&flattened(keys, cx)?, cx).map_err(about_members)
        }
        [index] => Ok((integer(index)?, None)),
        [start, count] => Ok((integer(start)?, Some(integer(count)?))),
        [] => Err(unfit("an index", &RawValue::list(Vec::new()))),
        _ => Err(error!(Value, "expected an index and at most a count, found {} values", keys.len())),
    }
}

/// A negative start counts from the end, and a negative count names the last member so.
fn slice(start: i64, count: i64, length: usize) -> Range<usize> {
    let (start, count, length) = (i128::from(start), i128::from(count), length as i128);
    let start = if start < 0 { start + length } else { start };
    let end = if count < 0 { length + count + 1 } else { start + count };
    let start = start.clamp(0, length);
    start as usize..end.clamp(start, length) as usize
}

fn substring(text: &str, (start, count): (i64, Option<i64>)) -> RawValue {
    if is_ascii(text) {
        return text[slice(start, count.unwrap_or(1), text.len())].into();
    }
    let range = slice(start, count.unwrap_or(1), text.chars().count());
    RawValue::Text(text.chars().skip(range.start).take(range.len()).collect())
}
