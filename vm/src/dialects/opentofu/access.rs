//! Attributes and indexes.

use super::convert::to_key;
use super::types::describe;
use super::{in_context, number, with_hyphen_hint};
use crate::base::{Error, Result, error, excerpt};
use crate::semantics::Context;
use crate::value::{ListKind, Map, RawValue};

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
        true => error.with_hint("guard with `x == null ? … : x.y`, or use `try(x.y, …)`"),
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
