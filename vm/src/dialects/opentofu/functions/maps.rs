//! Functions on objects and maps.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Call, list_of_strings, non_null_element};
use crate::base::{Result, error, excerpt};
use crate::dialects::opentofu::convert::{convert, element_type};
use crate::semantics::{Context, blame};
use crate::value::{Arena, List, ListKind, Map, RawValue, Text, ValueRef, ValueType};

pub fn keys(call: &mut Call<'_>) -> Result<RawValue> {
    let map = call.object(0)?;
    let shape = map.element_type().map_or(ListKind::Plain, |_| ListKind::List(ValueType::String));
    Ok(List::of_kind(map.keys().cloned().map(RawValue::Text).collect(), shape).into())
}

pub fn values(call: &mut Call<'_>) -> Result<RawValue> {
    let map = call.object(0)?;
    Ok(List::of_kind(
        map.values().cloned().collect(),
        map.element_type().cloned().map_or(ListKind::Plain, ListKind::List),
    )
    .into())
}

pub fn lookup<'a>(
    map: &'a Map,
    key: &str,
    default: Option<ValueRef<'a>>,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    let default = match default.zip(map.element_type()) {
        Some((default, element)) => Some(
            arena.lend(convert(arena.raw(default), element, cx).map_err(|error| blame("lookup", 2, error))?),
        ),
        None => default,
    };
    let found = map.get(key).map(ValueRef::from).or(default);
    found.ok_or_else(|| error!(Lookup, "`lookup` found no key {:?}, and has no default", excerpt(key)))
}

pub fn merge(call: &mut Call<'_>) -> Result<RawValue> {
    let mut merged =
        Map::with_capacity(call.arguments.iter().filter_map(RawValue::as_map).map(Map::len).sum());
    // The element type of all arguments so far, while they are maps that agree on it.
    let mut shared: Option<Option<&ValueType>> = None;
    let first_null = call.arguments.iter().position(|argument| matches!(argument, RawValue::Null));
    for (index, argument) in call.arguments.iter().enumerate() {
        let element = match argument {
            RawValue::Null => None,
            // The real tool stops checking types at an untyped null, and an empty list has no key to fail on.
            RawValue::List(list) if list.is_empty() && first_null.is_some_and(|null| null < index) => None,
            RawValue::TypedNull(of) if matches!(**of, ValueType::Object(_) | ValueType::Map(_)) => {
                match &**of {
                    ValueType::Map(element) => Some(&**element),
                    _ => None,
                }
            }
            _ => {
                let map = call.object(index)?;
                merged.extend_from(map);
                map.element_type()
            }
        };
        shared = Some(shared.map_or(element, |shared| shared.filter(|_| shared == element)));
    }
    call.cx.budget.spend(merged.len() as u64 * 8)?;
    Ok(match shared.flatten() {
        Some(element) => merged.sorted().with_element_type(element.clone()).into(),
        None => merged.sorted().into(),
    })
}

pub fn transpose(call: &mut Call<'_>) -> Result<RawValue> {
    let strings = ValueType::List(Arc::new(ValueType::String));
    call.object(0)?;
    let lists = call.converted(0, &ValueType::Map(Arc::new(strings.clone())))?;
    let mut owners = BTreeMap::<Text, Vec<Text>>::new();
    for (key, list) in lists.as_map().into_iter().flat_map(Map::iter) {
        let list = list
            .as_list()
            .ok_or_else(|| error!(Value, "expected lists of strings, found null among them"))?;
        call.cx.budget.spend(30 * list.len() as u64)?;
        for value in list.iter() {
            owners.entry(non_null_element(value)?).or_default().push(key.clone());
        }
    }
    Ok(owners
        .into_iter()
        .map(|(value, keys)| (value, list_of_strings(keys)))
        .collect::<Map>()
        .with_element_type(strings)
        .into())
}

pub fn zipmap(call: &mut Call<'_>) -> Result<RawValue> {
    let (keys, values) = (call.strings(0)?, call.sequence(1)?);
    if keys.len() != values.len() {
        return Err(error!(Value, "`zipmap` got {} keys and {} values", keys.len(), values.len()));
    }
    call.cx.budget.spend(30 * keys.len() as u64)?;
    let map = keys.into_iter().zip(values.iter().cloned()).collect::<Map>().sorted();
    Ok(element_type(values).cloned().into_iter().fold(map, Map::with_element_type).into())
}
