//! The functions that carry out splats, `for`, conditionals and the other forms of syntax.

use std::collections::BTreeMap;

use super::parameters::{Members, Unconverted, to_object};
use crate::base::{Edition, Result, error, excerpt};
use crate::dialects::opentofu::OpenTofu;
use crate::dialects::opentofu::conditional::unify;
use crate::dialects::opentofu::convert::{pay_for_types, to_bool, to_key};
use crate::dialects::opentofu::flat::{self, Kind};
use crate::dialects::opentofu::types::type_of;
use crate::semantics::{Context, Ignored, Rules, price};
use crate::value::{Arena, List, ListKind, Map, RawValue, Text, Types, ValueRef, ValueType};

/// `%splat_members(source)`: what a splat loops over.
#[inline]
pub fn splat_members<'a>(source: ValueRef<'a>, arena: &'a Arena) -> Result<ValueRef<'a>> {
    match source {
        ValueRef::Shared(RawValue::List(_)) | ValueRef::Members(_) => Ok(source),
        ValueRef::Shared(RawValue::TypedNull(of))
            if matches!(**of, ValueType::List(_) | ValueType::Set(_) | ValueType::Tuple(_)) =>
        {
            Err(error!(Value, "cannot apply a splat to a null list, set or tuple"))
        }
        null if null.is_null() => Ok(arena.lend(RawValue::list(Vec::new()))),
        single => Ok(arena.lend(RawValue::list(vec![single.to_raw()]))),
    }
}

/// `%splat(source, results)`: a list if the source is a list or a set.
#[inline]
pub fn splat<'a>(
    source: ValueRef<'a>,
    Unconverted(results): Unconverted<'a, { Types::LIST.bits() }>,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    match source.as_list().map(List::kind) {
        _ if results.types() != Types::LIST => {
            Err(super::parameters::mismatch("the results of a loop", results))
        }
        None | Some(ListKind::Plain) => Ok(results),
        Some(_) => as_list_if_uniform(arena.raw(results), arena, cx).map(ValueRef::Shared),
    }
}

fn as_list_if_uniform<'a>(tuple: &'a RawValue, arena: &'a Arena, cx: &mut Context) -> Result<&'a RawValue> {
    if let Some(list) = flat::as_kind(tuple, Kind::List) {
        return Ok(list);
    }
    let results = tuple.as_list().map_or(&[][..], |list| list);
    pay_for_types(results, cx)?;
    let element = results.first().map_or(ValueType::Any, type_of);
    let is_uniform = results.iter().all(|result| type_of(result) == element);
    if !is_uniform && cx.edition >= Edition::V1_12 {
        return Err(error!(Value, "a splat over a list or a set must give values of one type"));
    }
    Ok(if is_uniform {
        arena.keep(List::of_kind(results.to_vec(), ListKind::List(element)).into())
    } else {
        tuple
    })
}

/// `%object(results)`: an object from alternating keys and values, none of which may repeat.
pub fn object(results: Members<'_>, cx: &mut Context) -> Result<RawValue> {
    let (mut object, mut members) = (Map::with_capacity(results.len() / 2), results.iter());
    while let Some((key, value)) = members.next().zip(members.next()) {
        let text =
            if let ValueRef::Text(text) = key { text.into() } else { key.with_raw(|key| to_key(key, cx))? };
        let count = object.len();
        price::read(text.len(), &mut cx.budget)?;
        object.insert(text, value.to_raw());
        if object.len() == count {
            let key = key.with_raw(|key| to_key(key, cx))?;
            return Err(error!(Value, "two items of the `for` give the key {:?}", excerpt(&key))
                .with_hint("write `...` after the value to group the values of each key"));
        }
    }
    Ok(if object.is_sorted() { object.into() } else { super::maps::sorted(object, cx)?.into() })
}

/// `%grouped(results)`: an object with a tuple of the values of each key.
pub fn grouped(results: &List, cx: &mut Context) -> Result<Map> {
    let mut groups = BTreeMap::<Text, Vec<RawValue>>::new();
    price::sorting(results.iter(), &mut cx.budget)?;
    for [key, value] in results.as_chunks().0 {
        groups.entry(to_key(key, cx)?).or_default().push(value.clone());
    }
    Ok(groups.into_iter().map(|(key, values)| (key, RawValue::list(values))).collect())
}

/// `%join(results)`: the text of a `%{ for }`.
pub fn join(results: &List, cx: &mut Context) -> Result<RawValue> {
    OpenTofu.template(results, cx)
}

/// `%choose(condition, then, otherwise)`: a conditional whose branches were both evaluated.
#[inline]
pub fn choose<'a>(
    Unconverted(condition): Unconverted<'a, { Types::BOOL.union(Types::TEXT).bits() }>,
    then: ValueRef<'a>,
    otherwise: ValueRef<'a>,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    let holds = condition.as_bool().map_or_else(|| condition.with_raw(to_bool), Ok)?;
    let (taken, other) = if holds { (then, otherwise) } else { (otherwise, then) };
    unify(taken, other, arena, cx)
}

/// `%fail(message)`: a call that is wrong, where `try` may catch that.
pub fn fail<'a>(message: &str) -> Result<ValueRef<'a>> {
    Err(error!(Name, "{message}"))
}

/// `%arguments(list, count)`: the list, if it can be spread, and has any count of members that is given.
pub fn arguments(list: &RawValue, count: Option<i64>) -> Result<&RawValue> {
    match (OpenTofu.spread(list)?.len() as i64, count) {
        (found, Some(count)) if found != count => {
            Err(error!(Name, "`...` must give {count} arguments, but gives {found}"))
        }
        _ => Ok(list),
    }
}

/// `%first(value, …)`: `try`, on arguments that cannot fail.
pub fn first(value: ValueRef<'_>, _: Ignored) -> ValueRef<'_> {
    value
}

/// `%template_variables(object, name…)`: the object, if its keys are identifiers and it has these.
pub fn template_variables<'a>(value: ValueRef<'a>, names: &[&str]) -> Result<ValueRef<'a>> {
    let variables = to_object(value)?;
    if let Some(key) = variables.keys().find(|key| key.is_empty() || identifier(key).len() < key.len()) {
        return Err(error!(Value, "{:?} cannot be the name of a template's variable", excerpt(key)));
    }
    match names.iter().find(|name| variables.get(name).is_none()) {
        Some(name) => Err(error!(Name, "the template reads `{}`, which its variables lack", excerpt(name))),
        None => Ok(value),
    }
}

/// The identifier at the start of `text`, which may be empty.
pub fn identifier(text: &str) -> &str {
    if !text.starts_with(|first| first == '_' || unicode_ident::is_xid_start(first)) {
        return "";
    }
    &text[..text.find(|next| next != '-' && !unicode_ident::is_xid_continue(next)).unwrap_or(text.len())]
}
