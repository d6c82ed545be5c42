//! Conversions between types.

use std::borrow::Cow;
use std::sync::Arc;

use super::types::{can_convert, describe, name, null_of, type_of, unify};
use super::{expected, in_context, number, sets};
use crate::base::{Result, error, excerpt, with_stack};
use crate::semantics::{Context, hidden};
use crate::value::{List, ListKind, Map, RawValue, Text, Types, ValueType};

/// Unifying walks each level of a type again, and allocates as it goes.
const FUEL_PER_TYPED_MEMBER: u64 = 6;

#[inline]
pub fn to_bool(value: &RawValue) -> Result<bool> {
    match value {
        RawValue::Bool(truth) => Ok(*truth),
        RawValue::Text(text) => match text.as_str() {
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
pub fn to_number<'d>(value: &'d RawValue, cx: &mut Context) -> Result<Cow<'d, RawValue>> {
    match value {
        RawValue::Int(_) | RawValue::Count(_) | RawValue::BigFloat(_) => Ok(Cow::Borrowed(value)),
        RawValue::Float(double) if !double.is_nan() => Ok(Cow::Borrowed(value)),
        RawValue::Text(text) => {
            if let Some(int) = number::parse_integer(text) {
                return Ok(Cow::Owned(RawValue::Int(int)));
            }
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
pub fn to_string(value: &RawValue, cx: &mut Context) -> Result<Text> {
    match value {
        RawValue::Text(text) => Ok(text.clone()),
        RawValue::Bool(truth) => Ok(if *truth { "true" } else { "false" }.into()),
        other => number::text(other, cx)?.ok_or_else(|| expected("a string", other)),
    }
}

pub fn to_key(key: &RawValue, cx: &mut Context) -> Result<Text> {
    to_string(key, cx).map_err(|error| in_context("a key", error))
}

/// Pays for finding and unifying the types of these values.
pub fn pay_for_types<'d>(values: impl IntoIterator<Item = &'d RawValue>, cx: &mut Context) -> Result<()> {
    // Each level's type is compared whole, but a comparison costs far less than building a type.
    let members = |value: &RawValue| {
        let comparisons =
            if value.depth() > 1 { value.depth().div_ceil(4) * type_heap_size(value) } else { 0 };
        (1 + (value.heap_size() + comparisons) / size_of::<RawValue>()) as u64
    };
    cx.budget.spend(
        values.into_iter().map(members).fold(0, u64::saturating_add).saturating_mul(FUEL_PER_TYPED_MEMBER),
    )
}

/// About the bytes of a value's type, which for a list, a set or a map does not grow with its members.
fn type_heap_size(value: &RawValue) -> usize {
    let of_members =
        |members: &mut dyn Iterator<Item = &RawValue>| with_stack(|| members.map(type_heap_size).sum());
    size_of::<ValueType>()
        + match value.unmarked() {
            RawValue::List(list) => {
                element_type(list).map_or_else(|| of_members(&mut list.iter()), ValueType::heap_size)
            }
            RawValue::Map(map) => {
                map.element_type().map_or_else(|| of_members(&mut map.values()), ValueType::heap_size)
            }
            other @ (RawValue::TypedNull(_) | RawValue::Unknown(_)) => other.heap_size(),
            _ => 0,
        }
}

/// The type that all these values can convert to.
pub fn shared_type<'d>(
    values: impl IntoIterator<Item = &'d RawValue> + Clone,
    cx: &mut Context,
) -> Result<Option<ValueType>> {
    pay_for_types(values.clone(), cx)?;
    let mut types: Vec<_> = values.into_iter().map(type_of).collect();
    types.dedup();
    Ok(unify(&types.iter().collect::<Vec<_>>()))
}

pub fn convert(value: &RawValue, to: &ValueType, cx: &mut Context) -> Result<RawValue> {
    let mismatch = || expected(name(to), value);
    match (value, to) {
        (_, ValueType::Any) => Ok(value.clone()),
        (RawValue::Sensitive(inner), _) => {
            convert(inner, to, cx).map(|it| it.marked_if(true)).map_err(|error| hidden(error, false))
        }
        // A set holds no marks: they move to the set itself.
        (_, ValueType::Set(_)) if value.holds(Types::SENSITIVE) => {
            convert(&value.without_marks().marked_if(true), to, cx)
        }
        (RawValue::Unknown(from), _) if can_convert(from, to) => {
            cx.budget.spend(to.heap_size() as u64 / 4).map(|()| RawValue::unknown(filled_in(to, from)))
        }
        (RawValue::Unknown(_), _) => Err(mismatch()),
        (RawValue::Null, _) => typed_null(to, cx),
        (RawValue::TypedNull(from), _) if can_convert(from, to) => typed_null(&filled_in(to, from), cx),
        (RawValue::TypedNull(from), _) => {
            Err(error!(Type, "expected {}, found null in place of {}", name(to), name(from)))
        }
        (_, ValueType::Bool) => to_bool(value).map(RawValue::Bool),
        (_, ValueType::Number) => to_number(value, cx).map(Cow::into_owned),
        (_, ValueType::String) => {
            let text = to_string(value, cx)?;
            cx.budget.hold(if value.as_text().is_some() { 0 } else { text.len() })?;
            Ok(RawValue::Text(text))
        }
        (RawValue::List(list), ValueType::List(element)) if matches!(list.kind(), ListKind::List(own) if *own == **element) => {
            Ok(value.clone())
        }
        (RawValue::List(list), ValueType::List(element)) => to_list(list, element, cx).map(RawValue::from),
        (RawValue::List(list), ValueType::Set(element)) => to_set(list, element, cx).map(RawValue::from),
        (RawValue::Map(map), ValueType::Map(element)) => to_map(map, element, cx).map(RawValue::from),
        (RawValue::List(tuple), ValueType::Tuple(members))
            if *tuple.kind() == ListKind::Plain && tuple.len() == members.len() =>
        {
            with_stack(|| {
                tuple.iter().zip(&**members).map(|(item, to)| convert(item, to, cx)).collect::<Result<_>>()
            })
            .map(RawValue::list)
        }
        (RawValue::Map(object), ValueType::Object(members))
            if object.keys().eq(members.iter().map(|(key, _)| key)) =>
        {
            let entry = |(value, (key, to)): (&RawValue, &(Text, ValueType))| {
                Ok((key.clone(), convert(value, to, cx)?))
            };
            with_stack(|| object.values().zip(&**members).map(entry).collect::<Result<Map>>())
                .map(RawValue::from)
        }
        _ => Err(mismatch()),
    }
}

/// Each null carries a copy of its type, which may be far larger than the null.
fn typed_null(of: &ValueType, cx: &mut Context) -> Result<RawValue> {
    cx.budget.spend(of.heap_size() as u64 / 4).map(|()| null_of(of))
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
    match list.kind() {
        ListKind::Plain => None,
        ListKind::List(element) | ListKind::Set(element) => Some(element),
    }
}

pub fn to_list(list: &List, element: &ValueType, cx: &mut Context) -> Result<List> {
    let (items, element) = convert_members(list.iter(), element_type(list), element, cx)?;
    Ok(List::of_kind(items, ListKind::List(element)))
}

pub fn to_set(list: &List, element: &ValueType, cx: &mut Context) -> Result<List> {
    let (items, element) = convert_members(list.iter(), element_type(list), element, cx)?;
    sets::set_of(items, element, cx)
}

pub fn to_map(map: &Map, element: &ValueType, cx: &mut Context) -> Result<Map> {
    let (values, element) = convert_members(map.values(), map.element_type(), element, cx)?;
    Ok(map.keys().cloned().zip(values).collect::<Map>().with_element_type(element))
}

/// Converts the members of a collection, whose elements are of type `from` if it is no tuple or
/// object. Gives them with the one type that they then have.
fn convert_members<'d>(
    members: impl ExactSizeIterator<Item = &'d RawValue> + Clone,
    from: Option<&ValueType>,
    to: &ValueType,
    cx: &mut Context,
) -> Result<(Vec<RawValue>, ValueType)> {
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
            crate::base::ErrorKind::Type => {
                error!(Value, "expected each element to be {}, found {}", name(&target), describe(member))
            }
            _ => error,
        })
    };
    let converted: Vec<_> = with_stack(|| members.map(convert_member).collect::<Result<_>>())?;
    if super::types::is_primitive(&target) {
        return Ok((converted, target));
    }
    pay_for_types(&converted, cx)?;
    let shared = converted.first().map_or(target, type_of);
    converted.iter().all(|member| type_of(member) == shared).then_some((converted, shared)).ok_or_else(mixed)
}
