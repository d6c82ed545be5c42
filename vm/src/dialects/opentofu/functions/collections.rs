//! Functions on tuples and lists.

use super::{Call, list_of_strings, sequence_like, strings};
use crate::base::{Result, error};
use crate::dialects::opentofu::compare::{are_equal, order};
use crate::dialects::opentofu::convert::{convert, element_type, shared_type};
use crate::dialects::opentofu::expected;
use crate::dialects::opentofu::types::null_of;
use crate::value::{List, ListKind, RawValue, ValueType};

pub fn length(call: &mut Call<'_>) -> Result<RawValue> {
    let length = call.read(0, |argument, cx| match argument {
        RawValue::List(list) => Ok(list.len()),
        RawValue::Map(map) => Ok(map.len()),
        RawValue::Text(text) => strings::character_count(text, cx),
        other => Err(expected("a string or a collection", other)),
    });
    Ok(RawValue::Count(length? as i64))
}

/// The first argument as booleans, where null is false.
pub fn truths(call: &mut Call<'_>) -> Result<Vec<bool>> {
    Ok(call.list_of(0, &ValueType::Bool)?.iter().map(|truth| matches!(truth, RawValue::Bool(true))).collect())
}

pub fn coalesce(call: &mut Call<'_>) -> Result<RawValue> {
    let shared = shared_type(call.arguments, call.cx)?;
    let shared = shared.ok_or_else(|| error!(Value, "the arguments of `coalesce` have no type in common"))?;
    for index in 0..call.arguments.len() {
        let value = call.converted(index, &shared)?;
        let is_blank = shared == ValueType::String && value.as_text().is_some_and(|text| text.is_empty());
        if !value.is_null() && !is_blank {
            return Ok(value);
        }
    }
    Err(error!(Value, "every argument of `coalesce` is null or an empty string"))
}

pub fn coalescelist(call: &mut Call<'_>) -> Result<RawValue> {
    let mut first = None;
    for (index, argument) in call.arguments.iter().enumerate() {
        let is_null_sequence = matches!(argument, RawValue::TypedNull(of) if matches!(**of, ValueType::List(_) | ValueType::Tuple(_)));
        if !is_null_sequence && !call.sequence(index)?.is_empty() {
            first = first.or(Some(argument));
        }
    }
    first.cloned().ok_or_else(|| error!(Value, "every argument of `coalescelist` is empty"))
}

pub fn compact(call: &mut Call<'_>) -> Result<RawValue> {
    let list = call.list_of(0, &ValueType::String)?;
    Ok(list_of_strings(list.iter().filter_map(RawValue::as_text).filter(|text| !text.is_empty()).cloned()))
}

pub fn sort(call: &mut Call<'_>) -> Result<RawValue> {
    let mut strings = call.strings(0)?;
    let given = call.collection(0)?;
    crate::semantics::price::sorting(given.iter(), &mut call.cx.budget)?;
    strings.sort_unstable();
    Ok(list_of_strings(strings))
}

pub fn concat(call: &mut Call<'_>) -> Result<RawValue> {
    let sequences = call.each(0, Call::sequence)?;
    if sequences.is_empty() {
        return Err(error!(Value, "`concat` needs at least one list"));
    }
    let are_lists = sequences.iter().all(|sequence| element_type(sequence).is_some());
    let shared = if are_lists { shared_type(call.arguments, call.cx)? } else { None };
    let items = sequences.into_iter().flat_map(|sequence| sequence.iter());
    let Some(ValueType::List(element)) = shared else { return Ok(RawValue::list(items.cloned().collect())) };
    let converted = items.map(|item| convert(item, &element, call.cx)).collect::<Result<_>>()?;
    convert(&RawValue::list(converted), &ValueType::List(element), call.cx)
}

fn position(call: &mut Call<'_>, items: &[RawValue]) -> Result<Option<usize>> {
    let wanted = call.value(1)?;
    for (position, item) in items.iter().enumerate() {
        if are_equal(item, wanted, call.cx)? {
            return Ok(Some(position));
        }
    }
    Ok(None)
}

pub fn contains(call: &mut Call<'_>) -> Result<RawValue> {
    let items = call.collection(0)?;
    Ok(RawValue::Bool(position(call, items)?.is_some()))
}

pub fn index(call: &mut Call<'_>) -> Result<RawValue> {
    let items = call.sequence(0)?;
    let found = position(call, items)?.ok_or_else(|| error!(Lookup, "the list has no such element"))?;
    Ok(RawValue::Count(found as i64))
}

pub fn distinct(call: &mut Call<'_>) -> Result<RawValue> {
    let list = call.list_of(0, &ValueType::Any)?;
    crate::semantics::price::sorting(list.iter(), &mut call.cx.budget)?;
    // Sorting brings equal elements together, and each run keeps its earliest.
    let (mut sorted, mut kept) = ((0..list.len()).collect::<Vec<_>>(), Vec::<usize>::new());
    sorted.sort_by(|&a, &b| order(&list[a], &list[b]));
    for position in sorted {
        match kept.last_mut() {
            Some(last) if are_equal(&list[*last], &list[position], call.cx)? => *last = position.min(*last),
            _ => kept.push(position),
        }
    }
    kept.sort_unstable();
    Ok(sequence_like(&list, kept.into_iter().map(|position| list[position].clone()).collect()))
}

pub fn chunklist(call: &mut Call<'_>) -> Result<RawValue> {
    let (list, size) = (call.list_of(0, &ValueType::Any)?, call.integer(1)?);
    let size = usize::try_from(size).map_err(|_| error!(Value, "a chunk cannot have {size} elements"))?;
    let element = element_type(&list).cloned().unwrap_or(ValueType::Any);
    let chunks = list.chunks(if size == 0 { usize::MAX } else { size });
    call.cx.budget.reserve(chunks.len().saturating_mul(128 + element.heap_size()))?;
    let chunks = chunks.map(|chunk| sequence_like(&list, chunk.to_vec())).collect();
    Ok(List::of_kind(chunks, ListKind::List(ValueType::List(element.into()))).into())
}

pub fn element(call: &mut Call<'_>) -> Result<RawValue> {
    let (items, index) = (call.sequence(0)?, call.integer(1)?);
    let index = usize::try_from(index).map_err(|_| error!(Lookup, "`element` takes no negative index"))?;
    let wrapped =
        index.checked_rem(items.len()).ok_or_else(|| error!(Lookup, "an empty list has no element"))?;
    Ok(items[wrapped].clone())
}

pub fn one(call: &mut Call<'_>) -> Result<RawValue> {
    let collection = call.collection(0)?;
    match &collection[..] {
        [] => Ok(element_type(collection).map_or(RawValue::Null, null_of)),
        [only] => Ok(only.clone()),
        many => Err(error!(Value, "`one` takes at most one element, but got {}", many.len())),
    }
}

pub fn reverse(call: &mut Call<'_>) -> Result<RawValue> {
    let collection = call.collection(0)?;
    Ok(sequence_like(collection, collection.iter().rev().cloned().collect()))
}

pub fn slice(call: &mut Call<'_>) -> Result<RawValue> {
    let (items, from, to) = (call.sequence(0)?, call.integer(1)?, call.integer(2)?);
    let part =
        usize::try_from(from).ok().zip(usize::try_from(to).ok()).and_then(|(from, to)| items.get(from..to));
    let part = part.ok_or_else(|| {
        error!(Lookup, "cannot slice from {from} to {to} in a list of length {}", items.len())
    })?;
    Ok(sequence_like(items, part.to_vec()))
}
