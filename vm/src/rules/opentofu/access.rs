//! Attributes, indexes, and the internal functions that carry out splats and `for`.

use std::collections::BTreeMap;

use super::convert::{pay_for_types, to_key, to_shared_type};
use super::types::{describe, type_of};
use super::{OpenTofu, expected, in_context, number, with_hyphen_hint};
use crate::datum::{Datum, List, Map, Shape, Text, ValueType};
use crate::error::{Error, Result, error, excerpt};
use crate::exec::Context;
use crate::rules::Rules;

pub fn attribute(target: &Datum, name: &str) -> Result<Datum> {
    match target {
        Datum::Map(map) => member(map, name),
        other => {
            let error = error!(Type, "cannot read the attribute `{}` of {}", excerpt(name), describe(other));
            Err(match other {
                Datum::List(_) => {
                    error.with_hint(format!("to read it from each element, write `[*].{}`", excerpt(name)))
                }
                _ => with_null_hint(error, other),
            })
        }
    }
}

fn member(map: &Map, key: &str) -> Result<Datum> {
    map.get(key).cloned().ok_or_else(|| {
        let lacks = if map.element_type().is_some() { "map has no key" } else { "object has no attribute" };
        with_hyphen_hint(error!(Lookup, "the {lacks} `{}`", excerpt(key)), key)
    })
}

fn with_null_hint(error: Error, target: &Datum) -> Error {
    match target.is_null() {
        true => error.with_hint(
            "`&&` and `||` evaluate both sides; guard with `x == null ? … : x.y`, or use `try(x.y, …)`",
        ),
        false => error,
    }
}

pub fn index(target: &Datum, key: &Datum, cx: &mut Context) -> Result<Datum> {
    match target {
        Datum::Map(map) => member(map, &to_key(key, cx)?),
        Datum::List(list) if matches!(list.shape(), Shape::Set(_)) => {
            Err(error!(Type, "a set has no order to index by")
                .with_hint("convert it with tolist() or sort()"))
        }
        Datum::List(list) => {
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
pub fn splat_members(arguments: &[Datum], _: &mut Context) -> Result<Datum> {
    Ok(match &arguments[0] {
        list @ Datum::List(_) => list.clone(),
        Datum::TypedNull(of)
            if matches!(**of, ValueType::List(_) | ValueType::Set(_) | ValueType::Tuple(_)) =>
        {
            return Err(error!(Value, "cannot apply a splat to a null list, set or tuple"));
        }
        null if null.is_null() => Datum::list(Vec::new()),
        single => Datum::list(vec![single.clone()]),
    })
}

/// `%splat(source, results)`: a list if the source is a list or a set.
pub fn splat(arguments: &[Datum], cx: &mut Context) -> Result<Datum> {
    let results = yielded(&arguments[1])?;
    if arguments[0].as_list().is_none_or(|source| *source.shape() == Shape::Plain) {
        return Ok(arguments[1].clone());
    }
    pay_for_types(results.iter(), cx)?;
    let element = results.first().map_or(ValueType::Any, type_of);
    let is_uniform = results.iter().all(|result| type_of(result) == element);
    Ok(if is_uniform {
        List::with_shape(results.to_vec(), Shape::List(element)).into()
    } else {
        arguments[1].clone()
    })
}

fn yielded(results: &Datum) -> Result<&List> {
    results.as_list().ok_or_else(|| expected("the results of a loop", results))
}

/// `%object(results)`: an object from alternating keys and values, none of which may repeat.
pub fn object(arguments: &[Datum], cx: &mut Context) -> Result<Datum> {
    let pairs = yielded(&arguments[0])?;
    cx.budget.spend_on_sorting(pairs.iter().step_by(2))?;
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
pub fn grouped(arguments: &[Datum], cx: &mut Context) -> Result<Datum> {
    let (pairs, mut groups) = (yielded(&arguments[0])?, BTreeMap::<Text, Vec<Datum>>::new());
    cx.budget.spend_on_sorting(pairs.iter())?;
    for [key, value] in pairs.as_chunks().0 {
        groups.entry(to_key(key, cx)?).or_default().push(value.clone());
    }
    Ok(groups.into_iter().map(|(key, values)| (key, Datum::list(values))).collect::<Map>().into())
}

/// `%join(results)`: the text of a `%{ for }`.
pub fn join(arguments: &[Datum], cx: &mut Context) -> Result<Datum> {
    OpenTofu.template(yielded(&arguments[0])?, cx)
}

/// `%choose(condition, then, otherwise)`: a conditional whose branches were both evaluated.
pub fn choose(arguments: &[Datum], cx: &mut Context) -> Result<Datum> {
    let taken = if super::convert::to_bool(&arguments[0])? { 1 } else { 2 };
    to_shared_type(&arguments[taken], &arguments[3 - taken], cx)
}
