//! Explicit conversions. Each takes null, and gives it a type.

use super::parameters::{NUMBER_LIKE, STRING_LIKE, Unconverted};
use crate::base::Result;
use crate::dialects::opentofu::convert::convert;
use crate::dialects::opentofu::flat::{self, Kind, Primitive};
use crate::dialects::opentofu::number;
use crate::number::is_plain_fraction;
use crate::semantics::{Context, blame, price};
use crate::value::{Arena, Types, ValueRef, ValueType};

const fn or_null(types: Types) -> u32 {
    types.union(Types::NULLS).bits()
}

#[inline]
pub fn tobool<'a>(
    value: Unconverted<'a, { or_null(Types::BOOL.union(Types::TEXT)) }>,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    to_primitive("tobool", value.0, Primitive::Bool, arena, cx)
}

#[inline]
pub fn tonumber<'a>(
    value: Unconverted<'a, { or_null(NUMBER_LIKE) }>,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    match value.0.as_str().and_then(number::parse_integer) {
        Some(int) => Ok(ValueRef::Int(int)),
        None => to_primitive("tonumber", value.0, Primitive::Number, arena, cx),
    }
}

#[inline]
pub fn tostring<'a>(
    value: Unconverted<'a, { or_null(STRING_LIKE) }>,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    Ok(ValueRef::Text(match value.0 {
        ValueRef::Int(int) | ValueRef::Count(int) => arena.text(itoa::Buffer::new().format(int)),
        ValueRef::Float(double) if is_plain_fraction(double) => arena.text(&number::fraction_text(double)),
        ValueRef::Bool(truth) => {
            if truth.holds() {
                "true"
            } else {
                "false"
            }
        }
        other => return to_primitive("tostring", other, Primitive::String, arena, cx),
    }))
}

pub fn tolist<'a>(
    value: Unconverted<'a, { or_null(Types::LIST) }>,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    to_collection("tolist", value.0, Kind::List, arena, cx)
}

pub fn toset<'a>(
    value: Unconverted<'a, { or_null(Types::LIST) }>,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    to_collection("toset", value.0, Kind::Set, arena, cx)
}

pub fn tomap<'a>(
    value: Unconverted<'a, { or_null(Types::MAP) }>,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    to_collection("tomap", value.0, Kind::Map, arena, cx)
}

#[inline(always)]
fn to_primitive<'a>(
    function: &str,
    value: ValueRef<'a>,
    to: Primitive,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    match value {
        ValueRef::Null => Ok(ValueRef::Shared(&to.blanks().null)),
        _ if Primitive::of(value) == Some(to) => Ok(value),
        _ => to_type(function, value, &to.value_type(), arena, cx),
    }
}

fn to_collection<'a>(
    function: &str,
    value: ValueRef<'a>,
    to: Kind,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    let value = arena.raw(value);
    if let Some(known) = flat::as_kind(value, to) {
        return Ok(known.into());
    }
    let of = match to {
        Kind::Set => ValueType::Set,
        Kind::Map => ValueType::Map,
        _ => ValueType::List,
    };
    price::read(value.heap_size(), &mut cx.budget)?;
    let result = to_type(function, value.into(), &of(ValueType::Any.into()), arena, cx)?;
    price::result(result.heap_size(), 0, &mut cx.budget).map(|()| result)
}

fn to_type<'a>(
    function: &str,
    value: ValueRef<'a>,
    to: &ValueType,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    let converted =
        value.with_raw(|value| convert(value, to, cx)).map_err(|error| blame(function, 0, error))?;
    Ok(arena.lend(converted))
}
