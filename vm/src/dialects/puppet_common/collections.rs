//! Functions on arrays and hashes.

use std::collections::HashSet;
use std::slice;

use super::expected;
use super::parameters::{Container, Given, TextOrArray};
use crate::base::{Result, error};
use crate::dialects::ruby::equality::{Equality, Set, contains_all, first_positions, picked, positions_in};
use crate::dialects::ruby::number::as_integer;
use crate::semantics::{Context, Ignored, blame};
use crate::value::{List, Map, RawValue, Text};

/// An array's members, or the value itself.
pub fn spread(value: &RawValue) -> &[RawValue] {
    value.as_list().map_or(slice::from_ref(value), |array| array)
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

pub fn sorted_characters(text: &str, cx: &mut Context) -> Result<RawValue> {
    cx.budget.spend(4 * text.len() as u64)?;
    let mut characters: Vec<_> = text.chars().collect();
    characters.sort_unstable();
    Ok(RawValue::Text(characters.into_iter().collect()))
}
