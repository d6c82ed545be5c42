//! Functions on arrays and hashes.

use std::cmp::Ordering;
use std::collections::HashSet;
use std::slice;

use super::{Call, is_blank};
use crate::base::{Result, error, excerpt};
use crate::dialects::puppet::convert::ruby_float;
use crate::dialects::puppet::expected;
use crate::dialects::ruby::equality::{Equality, Set, first_positions, picked, positions_in};
use crate::dialects::ruby::number::{as_integer, compare, is_number};
use crate::value::{Map, RawValue, Text};

/// An array's members, or the value itself.
fn spread(value: &RawValue) -> &[RawValue] {
    value.as_list().map_or(slice::from_ref(value), |array| array)
}

pub fn size(call: &mut Call<'_>) -> Result<RawValue> {
    let size = match call.value(0) {
        RawValue::List(array) => array.len(),
        RawValue::Map(hash) => hash.len(),
        RawValue::Text(text) | RawValue::Numeral(text) if ruby_float(text).is_none() => text.chars().count(),
        RawValue::Text(text) | RawValue::Numeral(text) => {
            let error =
                error!(Value, "`size` refuses the string '{}', since it reads as a number", excerpt(text));
            return Err(error.with_hint("count its characters with `size(split($s, ''))`"));
        }
        _ => return call.wrong(0, "a string, an array or a hash"),
    };
    Ok(RawValue::Int(size as i64))
}

pub fn empty(call: &mut Call<'_>) -> Result<RawValue> {
    Ok(RawValue::Bool(match call.value(0) {
        RawValue::List(array) => array.is_empty(),
        RawValue::Map(hash) => hash.is_empty(),
        other if other.as_text().is_some() || is_number(other) => is_blank(other),
        _ => return call.wrong(0, "a string, a number, an array or a hash"),
    }))
}

pub fn has_key(call: &mut Call<'_>) -> Result<RawValue> {
    let hash = call.hash(0)?;
    Ok(RawValue::Bool(call.value(1).as_text().and_then(|key| hash.get(key)).is_some()))
}

pub fn member(call: &mut Call<'_>) -> Result<RawValue> {
    let array = call.array(0)?;
    Ok(RawValue::Bool(match call.value(1) {
        RawValue::List(wanted) if wanted.is_empty() => {
            return Err(error!(Value, "`member` has nothing to look for"));
        }
        RawValue::List(wanted) => positions_in(wanted, array, false, Equality::Strict, call.cx)?.is_empty(),
        one if one.as_text().is_some() || as_integer(one).is_some() => {
            array.iter().any(|it| Equality::Strict.holds(it, one))
        }
        _ => return call.wrong(1, "a string, an integer or an array"),
    }))
}

pub fn merge(call: &mut Call<'_>) -> Result<RawValue> {
    let mut merged = Map::default();
    for index in 0..call.arguments.len() {
        if !is_blank(call.value(index)) {
            let is_text = call.value(index).as_text().is_some();
            merged.extend_from(
                call.hash(index).map_err(|error| if is_text { error!(Value, "{error}") } else { error })?,
            );
        }
    }
    Ok(merged.into())
}

pub fn concat(call: &mut Call<'_>) -> Result<RawValue> {
    call.array(0)?;
    Ok(RawValue::list(
        (0..call.arguments.len()).flat_map(|index| spread(call.value(index))).cloned().collect(),
    ))
}

pub fn any2array(call: &mut Call<'_>) -> Result<RawValue> {
    Ok(match call.arguments {
        [array @ RawValue::List(_)] => array.clone(),
        [RawValue::Map(hash)] => RawValue::list(
            hash.iter().flat_map(|(key, value)| [RawValue::Text(key.clone()), value.clone()]).collect(),
        ),
        all => RawValue::list((0..all.len()).map(|index| call.value(index).clone()).collect()),
    })
}

pub fn difference(call: &mut Call<'_>) -> Result<RawValue> {
    let (left, right) = (call.array(0)?, call.array(1)?);
    Ok(RawValue::list(picked(left, &positions_in(left, right, false, Equality::Strict, call.cx)?)))
}

pub fn delete(call: &mut Call<'_>) -> Result<RawValue> {
    let items = spread(call.value(1));
    match call.value(0) {
        RawValue::List(array) => {
            Ok(RawValue::list(picked(array, &positions_in(array, items, false, Equality::Loose, call.cx)?)))
        }
        RawValue::Map(hash) => {
            let (doomed, mut kept) = (Set::of(items, Equality::Loose, call.cx)?, Map::default());
            for (key, value) in hash.iter() {
                if !doomed.contains(&RawValue::Text(key.clone()), call.cx)? {
                    kept.insert(key.clone(), value.clone());
                }
            }
            Ok(kept.into())
        }
        RawValue::Text(text) | RawValue::Numeral(text) => {
            let without = |text: Text, item: &RawValue| {
                let part = item
                    .as_text()
                    .ok_or_else(|| error!(Value, "{}", expected("a string to delete", item)))?;
                call.cx.budget.spend(text.len() as u64).map(|()| text.replace(part, ""))
            };
            items.iter().try_fold(text.clone(), without).map(RawValue::Text)
        }
        _ => call.wrong(0, "a string, an array or a hash"),
    }
}

pub fn unique(call: &mut Call<'_>) -> Result<RawValue> {
    match call.value(0) {
        RawValue::List(array) => Ok(RawValue::list(picked(array, &first_positions(array, call.cx)?))),
        RawValue::Text(text) | RawValue::Numeral(text) => {
            call.cx.budget.spend(2 * text.len() as u64)?;
            let mut seen = HashSet::new();
            Ok(RawValue::Text(text.chars().filter(|&character| seen.insert(character)).collect()))
        }
        _ => call.wrong(0, "a string or an array"),
    }
}

pub fn sort(call: &mut Call<'_>) -> Result<RawValue> {
    match call.value(0) {
        RawValue::List(array) => {
            let are_strings = array.iter().all(|member| member.as_text().is_some());
            if array.len() > 1
                && !are_strings
                && !array.iter().all(|member| compare(member, member).is_some())
            {
                return Err(error!(Value, "`sort` takes only strings, or only numbers").with_hint(
                    "an unquoted number in source is a string, and one from arithmetic or data is not",
                ));
            }
            crate::semantics::price::sorting(array.iter(), &mut call.cx.budget)?;
            let mut sorted = array.to_vec();
            sorted.sort_by(|a, b| {
                if are_strings {
                    a.as_text().cmp(&b.as_text())
                } else {
                    compare(a, b).unwrap_or(Ordering::Equal)
                }
            });
            Ok(RawValue::list(sorted))
        }
        RawValue::Text(text) | RawValue::Numeral(text) => {
            call.cx.budget.spend(4 * text.len() as u64)?;
            let mut characters: Vec<_> = text.chars().collect();
            characters.sort_unstable();
            Ok(RawValue::Text(characters.into_iter().collect()))
        }
        _ => call.wrong(0, "a string or an array"),
    }
}
