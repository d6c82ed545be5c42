//! Conversions between types.

use std::borrow::Cow;
use std::sync::Arc;

use super::types::{can_convert, describe, name, null_of, type_of, unify};
use super::{compare, expected, in_context, number};
use crate::datum::{Datum, List, Map, Shape, Text, ValueType, deeper};
use crate::error::{Error, Result, error, excerpt};
use crate::exec::Context;

/// Unifying walks each level of a type again, and allocates as it goes.
const FUEL_PER_TYPED_MEMBER: u64 = 6;

#[inline]
pub fn to_bool(datum: &Datum) -> Result<bool> {
    match datum {
        Datum::Bool(truth) => Ok(*truth),
        Datum::Text(text) => match text.as_str() {
            "true" | "1" => Ok(true),
            "false" | "0" => Ok(false),
            other => Err(error!(Value, "expected a bool, found the string {:?}", excerpt(other))
                .with_hint(r#"only "true" and "false" convert; compare the string, as in `s != ""`"#)),
        },
        other => {
            Err(expected("a bool", other).with_hint("no other type is true or false; write a comparison"))
        }
    }
}

#[inline]
pub fn to_number<'d>(datum: &'d Datum, cx: &mut Context) -> Result<Cow<'d, Datum>> {
    match datum {
        Datum::Int(_) | Datum::Count(_) | Datum::BigFloat(_) => Ok(Cow::Borrowed(datum)),
        Datum::Text(text) => {
            cx.budget.spend(number::parse_fuel(text))?;
            number::parse(text).map(Cow::Owned).ok_or_else(|| {
                error!(Value, "expected a number, found the string {:?}", excerpt(text)).with_hint(
                    r#"strings are never added or ordered; join them with a template, as in "${a}${b}""#,
                )
            })
        }
        other => Err(expected("a number", other)),
    }
}

#[inline]
pub fn to_string(datum: &Datum, cx: &mut Context) -> Result<Text> {
    match datum {
        Datum::Text(text) => Ok(text.clone()),
        Datum::Bool(truth) => Ok(if *truth { "true" } else { "false" }.into()),
        other => number::text(other, cx)?.ok_or_else(|| expected("a string", other)),
    }
}

pub fn to_key(key: &Datum, cx: &mut Context) -> Result<Text> {
    to_string(key, cx).map_err(|error| in_context("a key", error))
}

/// Pays for finding and unifying the types of these values.
pub fn pay_for_types<'d>(values: impl IntoIterator<Item = &'d Datum>, cx: &mut Context) -> Result<()> {
    // Each level's type is compared whole, but a comparison costs far less than building a type.
    let members = |value: &Datum| {
        let comparisons = if value.depth() > 1 { value.depth().div_ceil(4) * type_weight(value) } else { 0 };
        (1 + (value.weight() + comparisons) / size_of::<Datum>()) as u64
    };
    cx.budget.spend(
        values.into_iter().map(members).fold(0, u64::saturating_add).saturating_mul(FUEL_PER_TYPED_MEMBER),
    )
}

/// About the bytes of a value's type, which for a list, a set or a map does not grow with its members.
fn type_weight(value: &Datum) -> usize {
    let of_members = |members: &mut dyn Iterator<Item = &Datum>| deeper(|| members.map(type_weight).sum());
    size_of::<ValueType>()
        + match value {
            Datum::List(list) => {
                element_type(list).map_or_else(|| of_members(&mut list.iter()), ValueType::weight)
            }
            Datum::Map(map) => {
                map.element_type().map_or_else(|| of_members(&mut map.values()), ValueType::weight)
            }
            Datum::TypedNull(of) => of.weight(),
            _ => 0,
        }
}

/// The type that all these values can convert to.
pub fn shared_type<'d>(
    values: impl IntoIterator<Item = &'d Datum> + Clone,
    cx: &mut Context,
) -> Result<Option<ValueType>> {
    pay_for_types(values.clone(), cx)?;
    let mut types: Vec<_> = values.into_iter().map(type_of).collect();
    types.dedup();
    Ok(unify(&types.iter().collect::<Vec<_>>()))
}

/// The value of a conditional, given its taken branch and the other.
pub fn to_shared_type(taken: &Datum, other: &Datum, cx: &mut Context) -> Result<Datum> {
    match (taken, other) {
        (_, Datum::Null) => Ok(taken.clone()),
        (Datum::Null, _) => pay_for_types([other], cx).map(|()| null_of(&type_of(other))),
        _ => {
            match shared_type([taken, other], cx)? {
                Some(shared) => convert(taken, &shared, cx),
                None => {
                    let (kind, [taken, other]) =
                        (mismatch_kind([taken, other]), [taken, other].map(|it| name(&type_of(it))));
                    Err(Error::new(kind, format!("the branches of the conditional have no type in common: {taken} and {other}"))
                    .with_hint("the branch that is not taken counts too; convert one, as with tostring() or tolist()"))
                }
            }
        }
    }
}

/// Collections disagree because of what they hold, which is more than their kind.
fn mismatch_kind(values: [&Datum; 2]) -> crate::ErrorKind {
    if values.iter().all(|value| value.depth() > 0) {
        crate::ErrorKind::Value
    } else {
        crate::ErrorKind::Type
    }
}

pub fn convert(datum: &Datum, to: &ValueType, cx: &mut Context) -> Result<Datum> {
    let mismatch = || expected(name(to), datum);
    match (datum, to) {
        (_, ValueType::Any) => Ok(datum.clone()),
        (Datum::Null, _) => typed_null(to, cx),
        (Datum::TypedNull(from), _) if can_convert(from, to) => typed_null(&filled_in(to, from), cx),
        (Datum::TypedNull(from), _) => {
            Err(error!(Type, "expected {}, found null in place of {}", name(to), name(from)))
        }
        (_, ValueType::Bool) => to_bool(datum).map(Datum::Bool),
        (_, ValueType::Number) => to_number(datum, cx).map(Cow::into_owned),
        (_, ValueType::String) => {
            let text = to_string(datum, cx)?;
            cx.budget.hold(if datum.as_text().is_some() { 0 } else { text.len() })?;
            Ok(Datum::Text(text))
        }
        (Datum::List(list), ValueType::List(element)) if matches!(list.shape(), Shape::List(own) if *own == **element) => {
            Ok(datum.clone())
        }
        (Datum::List(list), ValueType::List(element)) => to_list(list, element, cx).map(Datum::from),
        (Datum::List(list), ValueType::Set(element)) => to_set(list, element, cx).map(Datum::from),
        (Datum::Map(map), ValueType::Map(element)) => {
            let (values, element) = convert_members(map.values(), map.element_type(), element, cx)?;
            Ok(map.keys().cloned().zip(values).collect::<Map>().with_element_type(element).into())
        }
        (Datum::List(tuple), ValueType::Tuple(members))
            if *tuple.shape() == Shape::Plain && tuple.len() == members.len() =>
        {
            deeper(|| {
                tuple.iter().zip(&**members).map(|(item, to)| convert(item, to, cx)).collect::<Result<_>>()
            })
            .map(Datum::list)
        }
        (Datum::Map(object), ValueType::Object(members))
            if object.keys().eq(members.iter().map(|(key, _)| key)) =>
        {
            let entry =
                |(value, (key, to)): (&Datum, &(Text, ValueType))| Ok((key.clone(), convert(value, to, cx)?));
            deeper(|| object.values().zip(&**members).map(entry).collect::<Result<Map>>()).map(Datum::from)
        }
        _ => Err(mismatch()),
    }
}

/// Each null carries a copy of its type, which may be far larger than the null.
fn typed_null(of: &ValueType, cx: &mut Context) -> Result<Datum> {
    cx.budget.spend(of.weight() as u64 / 4).map(|()| null_of(of))
}

/// A collection type whose elements may be of any type, with those of `from` in their place.
fn filled_in(to: &ValueType, from: &ValueType) -> ValueType {
    use ValueType::{Any, List, Map, Object, Set, Tuple};
    let own = || match from {
        List(element) | Set(element) | Map(element) => element.clone(),
        Tuple(members) => Arc::new(unify(&members.iter().collect::<Vec<_>>()).unwrap_or(Any)),
        Object(members) => {
            Arc::new(unify(&members.iter().map(|it| &it.1).collect::<Vec<_>>()).unwrap_or(Any))
        }
        _ => Arc::new(Any),
    };
    match to {
        List(element) if **element == Any => List(own()),
        Set(element) if **element == Any => Set(own()),
        Map(element) if **element == Any => Map(own()),
        other => other.clone(),
    }
}

/// The type of a list's or a set's elements.
pub fn element_type(list: &List) -> Option<&ValueType> {
    match list.shape() {
        Shape::Plain => None,
        Shape::List(element) | Shape::Set(element) => Some(element),
    }
}

pub fn to_list(list: &List, element: &ValueType, cx: &mut Context) -> Result<List> {
    let (items, element) = convert_members(list.iter(), element_type(list), element, cx)?;
    Ok(List::with_shape(items, Shape::List(element)))
}

pub fn to_set(list: &List, element: &ValueType, cx: &mut Context) -> Result<List> {
    let (items, element) = convert_members(list.iter(), element_type(list), element, cx)?;
    compare::set_of(items, element, cx)
}

/// Converts the members of a collection, whose elements are of type `from` if it is no tuple or
/// object. Gives them with the one type that they then have.
fn convert_members<'d>(
    members: impl ExactSizeIterator<Item = &'d Datum> + Clone,
    from: Option<&ValueType>,
    to: &ValueType,
    cx: &mut Context,
) -> Result<(Vec<Datum>, ValueType)> {
    let mixed = || error!(Value, "the elements of a list, set or map must all convert to one type");
    cx.budget.spend(2 * members.len() as u64)?;
    let target = match (from, to) {
        (Some(from), _) if from == to || *to == ValueType::Any => {
            return Ok((members.cloned().collect(), from.clone()));
        }
        (Some(from), _) if !can_convert(from, to) => {
            return Err(error!(
                Value,
                "expected each element to be {}, but each is {}",
                name(to),
                name(from)
            ));
        }
        (_, ValueType::Any) => shared_type(members.clone(), cx)?.ok_or_else(mixed)?,
        _ => to.clone(),
    };
    let convert_member = |member| {
        convert(member, &target, cx).map_err(|error| match error.kind() {
            crate::ErrorKind::Type => {
                error!(Value, "expected each element to be {}, found {}", name(&target), describe(member))
            }
            _ => error,
        })
    };
    let converted: Vec<_> = deeper(|| members.map(convert_member).collect::<Result<_>>())?;
    if super::types::is_primitive(&target) {
        return Ok((converted, target));
    }
    pay_for_types(&converted, cx)?;
    let shared = converted.first().map_or(target, type_of);
    converted.iter().all(|member| type_of(member) == shared).then_some((converted, shared)).ok_or_else(mixed)
}
