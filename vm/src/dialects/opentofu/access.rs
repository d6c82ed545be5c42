//! Attributes, indexes, and the internal functions that carry out splats and `for`.

use std::collections::BTreeMap;

use super::convert::{pay_for_types, to_key, to_shared_type};
use super::types::{describe, type_of};
use super::{OpenTofu, expected, in_context, number, with_hyphen_hint};
use crate::base::{Error, Result, error, excerpt};
use crate::semantics::{Context, Rules};
use crate::value::{List, ListKind, Map, RawValue, Text, ValueType};

pub fn attribute(target: &RawValue, name: &str) -> Result<RawValue> {
    match target {
        RawValue::Map(map) => member(map, name),
        other => {
            let error = error!(Type, "cannot read the attribute `{}` of {}", excerpt(name), describe(other));
            Err(match other {
                RawValue::List(_) => {
                    error.with_hint(format!("to read it from each element, write `[*].{}`", excerpt(name)))
                }
                _ => with_null_hint(error, other),
            })
        }
    }
}

fn member(map: &Map, key: &str) -> Result<RawValue> {
    map.get(key).cloned().ok_or_else(|| {
        let lacks = if map.element_type().is_some() { "map has no key" } else { "object has no attribute" };
        with_hyphen_hint(error!(Lookup, "the {lacks} `{}`", excerpt(key)), key)
    })
}

fn with_null_hint(error: Error, target: &RawValue) -> Error {
    match target.is_null() {
        true => error.with_hint(
            "`&&` and `||` evaluate both sides; guard with `x == null ? … : x.y`, or use `try(x.y, …)`",
        ),
        false => error,
    }
}

pub fn index(target: &RawValue, key: &RawValue, cx: &mut Context) -> Result<RawValue> {
    match target {
        RawValue::Map(map) => member(map, &to_key(key, cx)?),
        RawValue::List(list) if matches!(list.kind(), ListKind::Set(_)) => {
            Err(error!(Type, "a set has no order to index by")
                .with_hint("convert it with tolist() or sort()"))
        }
        RawValue::List(list) => {
            let index = number::to_integer(key, cx).map_err(|error| in_context("an index", error))?;
            let found = usize::try_from(index).ok().and_then(|index| list.get(index));
            found.cloned().ok_or_else(|| {
                error!(Lookup, "the index {index} is outside {} of length {}", describe(target), list.len())
            })
        }
        other => Err(with_null_hint(error!(Type, "cannot index {}", describe(other)), other)),
    }
}

/// `%splat_members(source)`: what a splat loops over.
pub fn splat_members(arguments: &[RawValue], _: &mut Context) -> Result<RawValue> {
    Ok(match &arguments[0] {
        list @ RawValue::List(_) => list.clone(),
        RawValue::TypedNull(of)
            if matches!(**of, ValueType::List(_) | ValueType::Set(_) | ValueType::Tuple(_)) =>
        {
            return Err(error!(Value, "cannot apply a splat to a null list, set or tuple"));
        }
        null if null.is_null() => RawValue::list(Vec::new()),
        single => RawValue::list(vec![single.clone()]),
    })
}

/// `%splat(source, results)`: a list if the source is a list or a set.
pub fn splat(arguments: &[RawValue], cx: &mut Context) -> Result<RawValue> {
    let results = yielded(&arguments[1])?;
    if arguments[0].as_list().is_none_or(|source| *source.kind() == ListKind::Plain) {
        return Ok(arguments[1].clone());
    }
    pay_for_types(results.iter(), cx)?;
    let element = results.first().map_or(ValueType::Any, type_of);
    let is_uniform = results.iter().all(|result| type_of(result) == element);
    Ok(if is_uniform {
        List::of_kind(results.to_vec(), ListKind::List(element)).into()
    } else {
        arguments[1].clone()
    })
}

fn yielded(results: &RawValue) -> Result<&List> {
    results.as_list().ok_or_else(|| expected("the results of a loop", results))
}

/// `%object(results)`: an object from alternating keys and values, none of which may repeat.
pub fn object(arguments: &[RawValue], cx: &mut Context) -> Result<RawValue> {
    let pairs = yielded(&arguments[0])?;
    crate::semantics::price::sorting(pairs.iter().step_by(2), &mut cx.budget)?;
    let mut object = Map::with_capacity(pairs.len() / 2);
    for [key, value] in pairs.as_chunks().0 {
        let key = to_key(key, cx)?;
        if object.get(&key).is_some() {
            return Err(error!(Value, "two items of the `for` give the key {:?}", excerpt(&key))
                .with_hint("write `...` after the value to group the values of each key"));
        }
        object.insert(key, value.clone());
    }
    Ok(object.sorted().into())
}

/// `%grouped(results)`: an object with a tuple of the values of each key.
pub fn grouped(arguments: &[RawValue], cx: &mut Context) -> Result<RawValue> {
    let (pairs, mut groups) = (yielded(&arguments[0])?, BTreeMap::<Text, Vec<RawValue>>::new());
    crate::semantics::price::sorting(pairs.iter(), &mut cx.budget)?;
    for [key, value] in pairs.as_chunks().0 {
        groups.entry(to_key(key, cx)?).or_default().push(value.clone());
    }
    Ok(groups.into_iter().map(|(key, values)| (key, RawValue::list(values))).collect::<Map>().into())
}

/// `%join(results)`: the text of a `%{ for }`.
pub fn join(arguments: &[RawValue], cx: &mut Context) -> Result<RawValue> {
    OpenTofu.template(yielded(&arguments[0])?, cx)
}

/// `%choose(condition, then, otherwise)`: a conditional whose branches were both evaluated.
pub fn choose(arguments: &[RawValue], cx: &mut Context) -> Result<RawValue> {
    let taken = if super::convert::to_bool(&arguments[0])? { 1 } else { 2 };
    to_shared_type(&arguments[taken], &arguments[3 - taken], cx)
}
