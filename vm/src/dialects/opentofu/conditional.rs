//! The value of `?:`, whose branch converts to the type that it shares with the other.

use super::convert::{convert, pay_for_types, shared_type};
use super::flat::{Flat, Kind, Primitive};
use super::types::{name, null_of, type_of};
use crate::base::{Error, ErrorKind, Result};
use crate::semantics::{Context, price};
use crate::value::{Arena, RawValue, ValueRef, View};

/// A glance at one member costs as much as reading this many bytes.
const BYTES_PER_MEMBER: usize = 4;

/// The value of a conditional, given its taken branch and the other.
#[inline]
pub fn unify<'a>(
    taken: ValueRef<'a>,
    other: ValueRef<'a>,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    let (taken, other) = (arena.held(taken), arena.held(other));
    match borrowed(taken, other, cx)? {
        Some(value) => Ok(value),
        None => Ok(arena.lend(converted(arena.raw(taken), arena.raw(other), cx)?)),
    }
}

/// The same, without an arena.
pub fn to_shared_type(taken: &RawValue, other: &RawValue, cx: &mut Context) -> Result<RawValue> {
    match borrowed(taken.into(), other.into(), cx)? {
        Some(value) => Ok(value.to_raw()),
        None => converted(taken, other, cx),
    }
}

/// The value, if it exists already or a collection keeps it.
#[inline(always)]
fn borrowed<'a>(taken: ValueRef<'a>, other: ValueRef<'a>, cx: &mut Context) -> Result<Option<ValueRef<'a>>> {
    if let (ValueRef::Shared(taken), ValueRef::Shared(other)) = (taken, other)
        && let Some(taken) = Flat::of(taken)
        && let Some(other) = Flat::of(other)
    {
        return Ok(between_flat(taken, other, cx)?.map(ValueRef::Shared));
    }
    Ok(match (taken, other) {
        (_, ValueRef::Null) => Some(taken),
        (ValueRef::Null, ValueRef::Shared(other)) if other.depth() > 0 => match Flat::of(other) {
            Some(flat) => null_beside(flat, cx)?.map(ValueRef::Shared),
            None => None,
        },
        (ValueRef::Null, _) => Primitive::of(other).map(|of| ValueRef::Shared(&of.blanks().null)),
        _ => Primitive::of(taken).filter(|&of| Some(of) == Primitive::of(other)).map(|_| taken),
    })
}

#[inline(always)]
fn between_flat<'a>(taken: Flat<'a>, other: Flat<'a>, cx: &mut Context) -> Result<Option<&'a RawValue>> {
    let Some(element) = other.element.or(taken.element) else {
        return Ok((taken.kind == other.kind).then_some(taken.value));
    };
    let kind = match (taken.kind, other.kind) {
        (Kind::Tuple, Kind::Tuple) if taken.length == other.length => Kind::Tuple,
        (Kind::Object, Kind::Object) if taken.length == other.length && have_same_keys(taken, other, cx)? => {
            Kind::Object
        }
        (Kind::Tuple | Kind::List, Kind::Tuple | Kind::List) => Kind::List,
        (Kind::Tuple | Kind::Set, Kind::Tuple | Kind::Set) => Kind::Set,
        (Kind::Object | Kind::Map, Kind::Object | Kind::Map) => Kind::Map,
        _ => return Ok(None),
    };
    Ok(taken.converted(kind, element))
}

fn null_beside<'a>(other: Flat<'a>, cx: &mut Context) -> Result<Option<&'a RawValue>> {
    // The type of a tuple or an object lists its members, and whatever measures the null walks that.
    if matches!(other.kind, Kind::Tuple | Kind::Object) {
        price::read(other.length * BYTES_PER_MEMBER, &mut cx.budget)?;
    }
    Ok(other.value.summary().and_then(|it| it.view(View::Null, || Some(null_of(&type_of(other.value))))))
}

fn have_same_keys(left: Flat<'_>, right: Flat<'_>, cx: &mut Context) -> Result<bool> {
    let Some((left, right)) = left.value.as_map().zip(right.value.as_map()) else { return Ok(false) };
    price::read(left.keys().map(|key| BYTES_PER_MEMBER + key.len()).sum(), &mut cx.budget)?;
    Ok(left.keys().eq(right.keys()))
}

#[inline(never)]
fn converted(taken: &RawValue, other: &RawValue, cx: &mut Context) -> Result<RawValue> {
    if let RawValue::Null = taken {
        return pay_for_types([other], cx).map(|()| null_of(&type_of(other)));
    }
    if let Some(shared) = shared_type([taken, other], cx)? {
        return convert(taken, &shared, cx);
    }
    Err(no_shared_type(taken, other))
}

#[cold]
pub fn no_shared_type(taken: &RawValue, other: &RawValue) -> Error {
    // Collections disagree because of what they hold, which is more than their kind.
    let kind = if taken.depth() > 0 && other.depth() > 0 { ErrorKind::Value } else { ErrorKind::Type };
    let [taken, other] = [taken, other].map(|it| name(&type_of(it)));
    Error::new(kind, format!("the branches of the conditional have no type in common: {taken} and {other}"))
        .with_hint("the branch that is not taken counts too; convert one, as with tostring() or tolist()")
}
