//! Functions on tuples and lists.

use super::parameters::{Members, Sequence, Strings, TypedList, Unconverted, converted, list_of, mismatch};
use super::text::character_count;
use super::{list_of_strings, sequence_like};
use crate::base::{Edition, Result, error, saturated};
use crate::dialects::opentofu::OpenTofu;
use crate::dialects::opentofu::compare::{are_equal, order};
use crate::dialects::opentofu::convert::{convert, element_type, shared_type, to_list};
use crate::dialects::opentofu::flat::Primitive;
use crate::dialects::opentofu::types::{is_primitive, null_of};
use crate::semantics::{Argument, Context, Count, Parameter, blame, price};
use crate::value::{Arena, List, ListKind, RawValue, Text, Types, ValueRef, ValueType};

type AnyList<'a> = Unconverted<'a, { Types::LIST.bits() }>;

#[inline]
pub fn length(
    Unconverted(value): Unconverted<'_, { Types::TEXT.union(Types::LIST).union(Types::MAP).bits() }>,
    cx: &mut Context,
) -> Result<Count> {
    let length = match (value, value.as_str()) {
        (_, Some(text)) => character_count(text, cx)?,
        (ValueRef::Shared(RawValue::List(list)), _) => list.len(),
        (ValueRef::Shared(RawValue::Map(map)), _) => map.len(),
        (ValueRef::Members(members), _) => members.len(),
        _ => return Err(blame("length", 0, mismatch("a string or a collection", value))),
    };
    Ok(Count(length as i64))
}

/// Members that have converted to booleans, at one unit of fuel each. Null is false.
pub struct Truths<'a>(Members<'a>);

impl<'a> Parameter<'a, OpenTofu> for Truths<'a> {
    const ACCEPTS: Types = Types::LIST;

    #[inline(always)]
    fn convert(argument: Argument<'a>, cx: &mut Context) -> Result<Self> {
        let members: Members<'a> = converted(argument, cx)?;
        cx.budget.spend(members.len() as u64)?;
        let are_bools = members.are_all(Types::BOOL);
        Ok(Self(if are_bools { members } else { list_of(argument, Some(Primitive::Bool), cx)?.into() }))
    }
}

pub fn alltrue(truths: Truths<'_>) -> bool {
    truths.0.iter().all(|truth| truth.as_bool() == Some(true))
}

pub fn anytrue(truths: Truths<'_>) -> bool {
    truths.0.iter().any(|truth| truth.as_bool() == Some(true))
}

#[inline]
pub fn coalesce<'a>(arguments: &[ValueRef<'a>], arena: &'a Arena, cx: &mut Context) -> Result<ValueRef<'a>> {
    let mut types = arguments.iter().filter(|it| !matches!(it, ValueRef::Null)).map(|&it| Primitive::of(it));
    let found = match types.next().flatten().is_some_and(|first| types.all(|of| of == Some(first))) {
        true => arguments.iter().copied().find(|it| !it.is_null() && it.as_str() != Some("")),
        false => first_converted(arguments, cx)?.map(|value| arena.lend(value)),
    };
    found.ok_or_else(|| error!(Value, "every argument of `coalesce` is null or an empty string"))
}

/// The first argument that is not blank, in the type that all share.
fn first_converted(arguments: &[ValueRef<'_>], cx: &mut Context) -> Result<Option<RawValue>> {
    let arguments: Vec<_> = arguments.iter().map(|it| it.to_raw()).collect();
    let shared = shared_type(&arguments, cx)?;
    let shared = shared.ok_or_else(|| error!(Value, "the arguments of `coalesce` have no type in common"))?;
    for (position, argument) in arguments.iter().enumerate() {
        let value = convert(argument, &shared, cx).map_err(|error| blame("coalesce", position, error))?;
        let is_blank = shared == ValueType::String && value.as_text().is_some_and(|text| text.is_empty());
        if !value.is_null() && !is_blank {
            return price::result(value.heap_size(), 0, &mut cx.budget).map(|()| Some(value));
        }
    }
    Ok(None)
}

pub fn coalescelist<'a>(
    arguments: &[Unconverted<'a, { Types::LIST.union(Types::TYPED_NULL).bits() }>],
    arena: &'a Arena,
) -> Result<&'a RawValue> {
    let mut first = None;
    for (position, argument) in arguments.iter().map(|it| arena.raw(it.0)).enumerate() {
        let is_null_sequence = matches!(argument, RawValue::TypedNull(of) if matches!(**of, ValueType::List(_) | ValueType::Tuple(_)));
        if !is_null_sequence
            && !Sequence::of(argument).map_err(|it| blame("coalescelist", position, it))?.0.is_empty()
        {
            first = first.or(Some(argument));
        }
    }
    first.ok_or_else(|| error!(Value, "every argument of `coalescelist` is empty"))
}

pub fn compact<'a>(Unconverted(value): AnyList<'a>, arena: &'a Arena, cx: &mut Context) -> Result<List> {
    let list = list_of(Argument { value, prepared: None, arena }, Some(Primitive::String), cx);
    let strings = list.map_err(|error| blame("compact", 0, error))?.iter().filter_map(RawValue::as_text);
    Ok(list_of_strings(strings.filter(|text| !text.is_empty()).cloned()))
}

pub fn sort(strings: Strings<'_>, cx: &mut Context) -> Result<List> {
    let mut sorted: Vec<_> = strings.iter().map(RawValue::text).collect();
    price::sorting(&sorted, &mut cx.budget)?;
    sorted.sort_unstable_by(|a, b| Option::<&Text>::cmp(&a.as_text(), &b.as_text()));
    Ok(List::of_kind(sorted, ListKind::List(ValueType::String)))
}

pub fn concat(sequences: &[Sequence<'_>], cx: &mut Context) -> Result<List> {
    let Sequence(first, _) =
        sequences.first().ok_or_else(|| error!(Value, "`concat` needs at least one list"))?;
    let mut items = Vec::with_capacity(sequences.iter().map(|it| it.0.len()).sum());
    sequences.iter().for_each(|it| items.extend(it.0.iter().map(RawValue::quick_clone)));
    if sequences.iter().any(|it| element_type(it.0).is_none()) {
        return Ok(List::new(items));
    }
    if element_type(first).is_some_and(is_primitive) && sequences.iter().all(|it| it.0.kind() == first.kind())
    {
        return Ok(sequence_like(first, items));
    }
    let Some(ValueType::List(element)) = shared_type(sequences.iter().map(|it| it.1), cx)? else {
        return Ok(List::new(items));
    };
    let converted = items.iter().map(|item| convert(item, &element, cx)).collect::<Result<_>>()?;
    to_list(&converted, &element, cx)
}

pub fn distinct(list: TypedList<'_>, cx: &mut Context) -> Result<List> {
    price::sorting(list.iter(), &mut cx.budget)?;
    // Sorting brings equal elements together, and each run keeps its earliest.
    let (mut sorted, mut kept) = ((0..list.len()).collect::<Vec<_>>(), Vec::<usize>::new());
    sorted.sort_by(|&a, &b| order(&list[a], &list[b]));
    for position in sorted {
        match kept.last_mut() {
            Some(last) if are_equal(&list[*last], &list[position], cx)? => *last = position.min(*last),
            _ => kept.push(position),
        }
    }
    kept.sort_unstable();
    Ok(sequence_like(&list, kept.into_iter().map(|position| list[position].clone()).collect()))
}

pub fn chunklist(list: TypedList<'_>, size: i64, cx: &mut Context) -> Result<List> {
    let size = u64::try_from(size)
        .map(saturated)
        .map_err(|_| error!(Value, "a chunk cannot have {size} elements"))?;
    let element = element_type(&list).cloned().unwrap_or(ValueType::Any);
    let chunks = list.chunks(if size == 0 { usize::MAX } else { size });
    cx.budget.reserve(chunks.len().saturating_mul(128 + element.heap_size()))?;
    let chunks = chunks.map(|chunk| sequence_like(&list, chunk.to_vec()).into()).collect();
    Ok(List::of_kind(chunks, ListKind::List(ValueType::List(element.into()))))
}

#[inline]
pub fn element<'a>(Sequence(items, _): Sequence<'a>, index: i64, cx: &mut Context) -> Result<&'a RawValue> {
    if index < 0 && cx.edition < Edition::V1_12 {
        return Err(error!(Lookup, "`element` takes no negative index"));
    }
    let found = usize::try_from(index).ok().and_then(|index| items.get(index));
    let found = found.or_else(|| items.get(index.checked_rem_euclid(items.len() as i64)? as usize));
    found.ok_or_else(|| error!(Lookup, "an empty list has no element"))
}

pub fn flatten(collection: &List) -> List {
    List::new(collection.flattened())
}

pub fn one<'a>(collection: &'a List, arena: &'a Arena) -> Result<ValueRef<'a>> {
    match &collection[..] {
        [] => Ok(arena.lend(element_type(collection).map_or(RawValue::Null, null_of))),
        [only] => Ok(only.into()),
        many => Err(error!(Value, "`one` takes at most one element, but got {}", many.len())),
    }
}

pub fn reverse(collection: &List) -> List {
    sequence_like(collection, collection.iter().rev().cloned().collect())
}

pub fn slice(Sequence(items, _): Sequence<'_>, from: i64, to: i64, cx: &mut Context) -> Result<List> {
    let part =
        usize::try_from(from).ok().zip(usize::try_from(to).ok()).and_then(|(from, to)| items.get(from..to));
    let part = part.ok_or_else(|| {
        error!(Lookup, "cannot slice from {from} to {to} in a list of length {}", items.len())
    })?;
    let part = sequence_like(items, part.to_vec());
    price::result(size_of_val(&part[..]), 0, &mut cx.budget).map(|()| part)
}
