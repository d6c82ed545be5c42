//! Functions on arrays and hashes.

use std::cmp::Ordering;
use std::collections::HashSet;
use std::slice;

use crate::base::{Result, error, excerpt};
use crate::dialects::puppet::convert::ruby_float;
use crate::dialects::puppet::expected;
use crate::dialects::puppet::parameters::{Container, Given, HashOrBlank, TextOrArray};
use crate::dialects::ruby::equality::{Equality, Set, contains_all, first_positions, picked, positions_in};
use crate::dialects::ruby::number::{as_integer, compare};
use crate::semantics::{Context, Ignored, blame, price};
use crate::value::{List, Map, RawValue, Text};

/// An array's members, or the value itself.
fn spread(value: &RawValue) -> &[RawValue] {
    value.as_list().map_or(slice::from_ref(value), |array| array)
}

#[inline]
pub fn size(container: Container<'_>, _: Ignored) -> Result<i64> {
    let size = match container {
        Container::Array(array) => array.len(),
        Container::Hash(hash) => hash.len(),
        Container::Text(text) if ruby_float(text).is_none() => text.chars().count(),
        Container::Text(text) => {
            let error =
                error!(Value, "`size` refuses the string '{}', since it reads as a number", excerpt(text));
            return Err(error.with_hint("count its characters with `size(split($s, ''))`"));
        }
    };
    Ok(size as i64)
}

#[inline]
pub fn has_key(hash: &Map, Given(key): Given<'_>) -> bool {
    key.as_text().and_then(|key| hash.get(key)).is_some()
}

#[inline]
pub fn member(array: &List, Given(wanted): Given<'_>, _: Ignored, cx: &mut Context) -> Result<bool> {
    if let Some(text) = wanted.as_text() {
        return Ok(array.iter().any(|member| member.as_text().is_some_and(|member| member == text)));
    }
    wanted.with_raw(|wanted| match wanted {
        RawValue::List(all) if all.is_empty() => Err(error!(Value, "`member` has nothing to look for")),
        _ if wanted.as_list().is_some() || as_integer(wanted).is_some() => {
            contains_all(array, spread(wanted), Equality::Strict, cx)
        }
        other => Err(blame("member", 1, expected("a string, an integer or an array", other))),
    })
}

pub fn merge(hashes: &[HashOrBlank<'_>]) -> Map {
    let mut merged = Map::default();
    hashes.iter().filter_map(|hash| hash.0).for_each(|hash| merged.extend_from(hash));
    merged
}

pub fn concat(first: &List, others: &[Given<'_>]) -> List {
    let mut members = first.to_vec();
    others.iter().for_each(|other| other.0.with_raw(|other| members.extend_from_slice(spread(other))));
    List::new(members)
}

pub fn any2array(arguments: &[Given<'_>]) -> RawValue {
    let arguments: Vec<_> = arguments.iter().map(|argument| argument.0.to_raw()).collect();
    match &arguments[..] {
        [array @ RawValue::List(_)] => array.clone(),
        [RawValue::Map(hash)] => RawValue::list(
            hash.iter().flat_map(|(key, value)| [RawValue::Text(key.clone()), value.clone()]).collect(),
        ),
        _ => RawValue::list(arguments),
    }
}

pub fn difference(left: &List, right: &List, cx: &mut Context) -> Result<List> {
    Ok(List::new(picked(left, &positions_in(left, right, false, Equality::Strict, cx)?)))
}

pub fn delete(container: Container<'_>, Given(doomed): Given<'_>, cx: &mut Context) -> Result<RawValue> {
    let doomed = doomed.to_raw();
    let items = spread(&doomed);
    match container {
        Container::Array(array) => {
            Ok(RawValue::list(picked(array, &positions_in(array, items, false, Equality::Loose, cx)?)))
        }
        Container::Hash(hash) => {
            let (doomed, mut kept) = (Set::of(items, Equality::Loose, cx)?, Map::default());
            for (key, value) in hash.iter() {
                if !doomed.contains(&RawValue::Text(key.clone()), cx)? {
                    kept.insert(key.clone(), value.clone());
                }
            }
            Ok(kept.into())
        }
        Container::Text(text) => {
            let without = |text: Text, item: &RawValue| {
                let part = item
                    .as_text()
                    .ok_or_else(|| error!(Value, "{}", expected("a string to delete", item)))?;
                cx.budget.spend(text.len() as u64).map(|()| text.replace(part, ""))
            };
            items.iter().try_fold(text.into(), without).map(RawValue::Text)
        }
    }
}

pub fn unique(sequence: TextOrArray<'_>, _: Ignored, cx: &mut Context) -> Result<RawValue> {
    match sequence {
        TextOrArray::Array(array) => Ok(RawValue::list(picked(array, &first_positions(array, cx)?))),
        TextOrArray::Text(text) => {
            cx.budget.spend(2 * text.len() as u64)?;
            let mut seen = HashSet::new();
            Ok(RawValue::Text(text.chars().filter(|&character| seen.insert(character)).collect()))
        }
    }
}

pub fn sort(sequence: TextOrArray<'_>, cx: &mut Context) -> Result<RawValue> {
    match sequence {
        TextOrArray::Array(array) => {
            let are_strings = array.iter().all(|member| member.as_text().is_some());
            if array.len() > 1
                && !are_strings
                && !array.iter().all(|member| compare(member, member).is_some())
            {
                return Err(error!(Value, "`sort` takes only strings, or only numbers").with_hint(
                    "an unquoted number in source is a string, and one from arithmetic or data is not",
                ));
            }
            price::sorting(array.iter(), &mut cx.budget)?;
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
        TextOrArray::Text(text) => {
            cx.budget.spend(4 * text.len() as u64)?;
            let mut characters: Vec<_> = text.chars().collect();
            characters.sort_unstable();
            Ok(RawValue::Text(characters.into_iter().collect()))
        }
    }
}
