//! Functions on objects and maps.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Call, list_of_strings, non_null_element};
use crate::datum::{Datum, List, Map, Shape, Text, ValueType};
use crate::error::{Result, error, excerpt};
use crate::rules::opentofu::convert::element_type;

pub fn keys(call: &mut Call<'_>) -> Result<Datum> {
    let map = call.object(0)?;
    let shape = map.element_type().map_or(Shape::Plain, |_| Shape::List(ValueType::String));
    Ok(List::with_shape(map.keys().cloned().map(Datum::Text).collect(), shape).into())
}

pub fn values(call: &mut Call<'_>) -> Result<Datum> {
    let map = call.object(0)?;
    Ok(List::with_shape(
        map.values().cloned().collect(),
        map.element_type().cloned().map_or(Shape::Plain, Shape::List),
    )
    .into())
}

pub fn lookup(call: &mut Call<'_>) -> Result<Datum> {
    let (map, key) = (call.object(0)?, call.string(1)?);
    let converted = match map.element_type().filter(|_| call.arguments.len() > 2) {
        Some(element) => Some(call.converted(2, element)?),
        None => None,
    };
    let found = map.get(&key).or(converted.as_ref()).or(call.arguments.get(2));
    found
        .cloned()
        .ok_or_else(|| error!(Lookup, "`lookup` found no key {:?}, and has no default", excerpt(&key)))
}

pub fn merge(call: &mut Call<'_>) -> Result<Datum> {
    let mut merged = Map::with_capacity(call.arguments.iter().filter_map(Datum::as_map).map(Map::len).sum());
    // The element type of all arguments so far, while they are maps that agree on it.
    let mut shared: Option<Option<&ValueType>> = None;
    let first_null = call.arguments.iter().position(|argument| matches!(argument, Datum::Null));
    for (index, argument) in call.arguments.iter().enumerate() {
        let element = match argument {
            Datum::Null => None,
            // The real tool stops checking types at an untyped null, and an empty list has no key to fail on.
            Datum::List(list) if list.is_empty() && first_null.is_some_and(|null| null < index) => None,
            Datum::TypedNull(of) if matches!(**of, ValueType::Object(_) | ValueType::Map(_)) => match &**of {
                ValueType::Map(element) => Some(&**element),
                _ => None,
            },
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

pub fn transpose(call: &mut Call<'_>) -> Result<Datum> {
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

pub fn zipmap(call: &mut Call<'_>) -> Result<Datum> {
    let (keys, values) = (call.strings(0)?, call.sequence(1)?);
    if keys.len() != values.len() {
        return Err(error!(Value, "`zipmap` got {} keys and {} values", keys.len(), values.len()));
    }
    call.cx.budget.spend(30 * keys.len() as u64)?;
    let map = keys.into_iter().zip(values.iter().cloned()).collect::<Map>().sorted();
    Ok(element_type(values).cloned().into_iter().fold(map, Map::with_element_type).into())
}
