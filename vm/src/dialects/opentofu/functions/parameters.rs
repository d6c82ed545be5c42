//! How arguments convert to the parameters of OpenTofu's functions. Null converts to none of them.

use std::ops::Deref;

use crate::base::{Error, Result, error};
pub use crate::dialects::members::Members;
use crate::dialects::opentofu::convert::{to_list, to_number, to_string};
use crate::dialects::opentofu::flat::{self, Kind, Primitive};
use crate::dialects::opentofu::{OpenTofu, expected, number};
use crate::semantics::{Argument, Context, Parameter, price};
use crate::value::{List, ListKind, Map, RawValue, Types, ValueRef, ValueType};

/// What converts to a string, and what to a number.
pub const STRING_LIKE: Types = Types::TEXT.union(Types::NUMBERS).union(Types::BOOL);
pub const NUMBER_LIKE: Types = Types::TEXT.union(Types::NUMBERS);

/// An argument that the function converts itself, and can only if it has one of these [`Types`].
#[derive(Clone, Copy)]
pub struct Unconverted<'a, const TYPES: u32>(pub ValueRef<'a>);

/// A string, beside its value: a function that changes nothing gives that back, and so copies nothing.
#[derive(Clone, Copy)]
pub struct Subject<'a>(pub &'a str, pub ValueRef<'a>);

/// A string that was one already.
pub struct StrictString<'a>(pub &'a str);

pub struct NotNull<'a>(pub ValueRef<'a>);

#[derive(Clone, Copy)]
pub struct Number<'a>(pub ValueRef<'a>);

/// A tuple or a list, beside its value.
#[derive(Clone, Copy)]
pub struct Sequence<'a>(pub &'a List, pub &'a RawValue);

/// A collection as a list, whose members have converted to one type.
#[derive(Clone, Copy)]
pub struct TypedList<'a>(pub &'a List);

/// Members that have converted to strings, none of which is null.
#[derive(Clone, Copy)]
pub struct Strings<'a>(Members<'a>);

macro_rules! parameters {
    ($($type:ty: $accepts:expr, |$argument:ident, $cx:pat_param| $convert:expr;)*) => {$(
        impl<'a> Parameter<'a, OpenTofu> for $type {
            const ACCEPTS: Types = $accepts;

            #[cfg_attr(not(target_family = "wasm"), inline(always))]
            fn convert($argument: Argument<'a>, $cx: &mut Context) -> Result<Self> {
                $convert
            }
        }
    )*};
}

parameters! {
    i64: NUMBER_LIKE, |argument, cx| match argument.value {
        ValueRef::Int(int) | ValueRef::Count(int) => Ok(int),
        other => other.with_raw(|it| number::to_integer(it, cx)),
    };
    f64: NUMBER_LIKE, |argument, cx| to_double(argument.value, cx);
    Number<'a>: NUMBER_LIKE, |argument, cx| match argument.value {
        ValueRef::Int(_) | ValueRef::Count(_) => Ok(Self(argument.value)),
        ValueRef::Float(double) if !double.is_nan() => Ok(Self(argument.value)),
        _ => uncommon_number(argument, cx).map(Self),
    };
    &'a str: STRING_LIKE, |argument, cx| argument.value.as_str().map_or_else(|| spelt(argument, cx), Ok);
    Subject<'a>: STRING_LIKE, |argument, cx| match argument.value.as_str() {
        Some(text) => Ok(Self(text, argument.value)),
        None => spelt(argument, cx).map(|text| Self(text, ValueRef::Text(text))),
    };
    StrictString<'a>: Types::TEXT, |argument, _| {
        argument.value.as_str().map(Self).ok_or_else(|| mismatch("a string", argument.value))
    };
    NotNull<'a>: Types::ANY.difference(Types::NULLS), |argument, _| match argument.value {
        null if null.is_null() => Err(mismatch("a value", null)),
        value => Ok(Self(value)),
    };
    &'a Map: Types::MAP, |argument, _| to_object(argument.value);
    &'a List: Types::LIST, |argument, _| {
        argument.raw().as_list().ok_or_else(|| mismatch("a list, set or tuple", argument.value))
    };
    Sequence<'a>: Types::LIST, |argument, _| Self::of(argument.raw());
    TypedList<'a>: Types::LIST, |argument, cx| list_of(argument, None, cx).map(Self);
    Members<'a>: Types::LIST, |argument, cx| match argument.value {
        ValueRef::Members(loose) => Ok(Self::loose(loose)),
        _ => converted::<&List>(argument, cx).map(Self::from),
    };
    Strings<'a>: Types::LIST, |argument, cx| match converted::<Members<'a>>(argument, cx)? {
        members if members.are_all(Types::TEXT) => Ok(Self(members)),
        _ => spelt_members(argument, cx),
    };
}

impl<'a, const TYPES: u32> Parameter<'a, OpenTofu> for Unconverted<'a, TYPES> {
    const ACCEPTS: Types = Types::from_bits_retain(TYPES);

    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    fn convert(argument: Argument<'a>, _: &mut Context) -> Result<Self> {
        Ok(Self(argument.value))
    }
}

/// An argument as another parameter would take it.
#[inline(always)]
pub fn converted<'a, T: Parameter<'a, OpenTofu>>(argument: Argument<'a>, cx: &mut Context) -> Result<T> {
    T::convert(argument, cx)
}

#[cold]
pub fn mismatch(wanted: &str, found: ValueRef<'_>) -> Error {
    found.with_raw(|found| expected(wanted, found))
}

#[inline(always)]
pub fn to_object<'a>(value: ValueRef<'a>) -> Result<&'a Map> {
    value.as_map().ok_or_else(|| mismatch("a map or object", value))
}

#[inline(never)]
fn spelt<'a>(argument: Argument<'a>, cx: &mut Context) -> Result<&'a str> {
    Ok(match argument.value {
        ValueRef::Int(int) | ValueRef::Count(int) => argument.arena.text(itoa::Buffer::new().format(int)),
        other => argument.arena.text(&other.with_raw(|it| to_string(it, cx))?),
    })
}

#[inline(never)]
fn spelt_members<'a>(argument: Argument<'a>, cx: &mut Context) -> Result<Strings<'a>> {
    let list = list_of(argument, Some(Primitive::String), cx)?;
    if list.iter().any(RawValue::is_null) { Err(null_among_strings()) } else { Ok(Strings(list.into())) }
}

pub fn null_among_strings() -> Error {
    error!(Value, "expected strings, found null among them")
}

#[inline(never)]
fn uncommon_number<'a>(argument: Argument<'a>, cx: &mut Context) -> Result<ValueRef<'a>> {
    price::read(argument.value.scalar_heap_size(), &mut cx.budget)?;
    match argument.value {
        ValueRef::Shared(RawValue::BigFloat(_)) => Ok(argument.value),
        other => other.with_raw(|it| Ok(argument.arena.lend(to_number(it, cx)?.into_owned()))),
    }
}

fn to_double(value: ValueRef<'_>, cx: &mut Context) -> Result<f64> {
    let float = match value {
        ValueRef::Int(int) | ValueRef::Count(int) => return Ok(int as f64),
        ValueRef::Float(double) if !double.is_nan() => return Ok(double),
        other => other.with_raw(|it| number::to_big(it, cx))?,
    };
    let double = Some(float.to_f64()).filter(|double| double.is_finite() || float.is_infinite());
    double.ok_or_else(|| error!(Value, "it is too large for a double"))
}

/// A collection as a list of a primitive type, or of the type that its members share.
#[inline(never)]
pub fn list_of<'a>(argument: Argument<'a>, element: Option<Primitive>, cx: &mut Context) -> Result<&'a List> {
    let value = argument.raw();
    let list = value.as_list().ok_or_else(|| expected("a list, set or tuple", value))?;
    let known = match element {
        Some(element) => flat::Flat::of(value).and_then(|flat| flat.converted(Kind::List, element)),
        None => flat::as_kind(value, Kind::List),
    };
    let typed = match known {
        Some(typed) => typed,
        None => argument
            .arena
            .keep(to_list(list, &element.map_or(ValueType::Any, Primitive::value_type), cx)?.into()),
    };
    Ok(typed.as_list().expect("a conversion to a list gives one"))
}

impl<'a> Sequence<'a> {
    #[inline]
    pub fn of(value: &'a RawValue) -> Result<Self> {
        let list = value.as_list().filter(|list| !matches!(list.kind(), ListKind::Set(_)));
        list.map(|list| Self(list, value)).ok_or_else(|| expected("a list or tuple", value))
    }
}

impl Deref for TypedList<'_> {
    type Target = List;

    fn deref(&self) -> &List {
        self.0
    }
}

impl<'a> Strings<'a> {
    #[inline(always)]
    pub fn len(self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    pub fn iter(self) -> impl Iterator<Item = &'a str> {
        self.0.iter().map(
            #[inline(always)]
            |member| member.as_str().unwrap_or_default(),
        )
    }
}
