//! Gives a value the type that a variable is declared with.

use super::convert::{convert, to_list, to_map};
use super::expected;
use super::sets::set_of;
use super::types::{can_convert, members, name, null_of, type_of};
use crate::base::{Error, Result, error, excerpt, with_stack};
use crate::semantics::{Context, hidden};
use crate::value::{Constraint, List, ListKind, Map, Member, RawValue, Shape, Types, ValueRef, ValueType};

/// The value, with the defaults of its optional members, in the declared type. It must be imported.
pub fn conform(value: &RawValue, to: &Constraint, cx: &mut Context) -> Result<RawValue> {
    cx.budget.spend(4)?;
    match (value, to.shape()) {
        (_, Shape::Any | Shape::Bool | Shape::Number | Shape::String) | (RawValue::Null, _) => {
            convert(value, to.value_type(), cx)
        }
        (RawValue::Sensitive(inner), _) => {
            conform(inner, to, cx).map(|it| it.marked_if(true)).map_err(|error| hidden(error, false))
        }
        (_, Shape::Set(_)) if value.holds(Types::SENSITIVE) => {
            conform(&value.without_marks().marked_if(true), to, cx)
        }
        (RawValue::TypedNull(_) | RawValue::Unknown(_), _) => {
            match (admits(to, &type_of(value)), value.is_null()) {
                (true, true) => Ok(null_of(to.value_type())),
                (true, false) => Ok(RawValue::unknown(to.value_type().clone())),
                (false, _) => {
                    Err(error!(Type, "expected {}, found {}", name(to.value_type()), name(&type_of(value))))
                }
            }
        }
        _ => {
            let conformed = with_stack(|| collection(value, to, cx))?;
            let own_bytes = ValueRef::from(&conformed).own_heap_size() + size_of::<Map>();
            cx.budget.hold(own_bytes).map(|()| conformed)
        }
    }
}

fn collection(value: &RawValue, to: &Constraint, cx: &mut Context) -> Result<RawValue> {
    let element_at = |position: usize, item, to, cx: &mut Context| {
        conform(item, to, cx).map_err(|error| inside(format_args!("element {position}"), error))
    };
    Ok(match (value, to.shape()) {
        (RawValue::List(list), Shape::List(element) | Shape::Set(element)) => {
            let items: Vec<_> = list
                .iter()
                .enumerate()
                .map(|(at, it)| element_at(at, it, element, cx))
                .collect::<Result<_>>()?;
            let list = match element.has_any() && !items.is_empty() {
                true => to_list(&List::new(items), &ValueType::Any, cx)?,
                false => List::of_kind(items, ListKind::List(element.value_type().clone())),
            };
            match (to.shape(), list.kind()) {
                (Shape::Set(_), ListKind::List(element)) => {
                    set_of(list.to_vec(), element.clone(), cx)?.into()
                }
                _ => list.into(),
            }
        }
        (RawValue::List(tuple), Shape::Tuple(members)) if *tuple.kind() == ListKind::Plain => {
            if tuple.len() != members.len() {
                return Err(error!(
                    Value,
                    "expected a tuple of {} elements, found {}",
                    members.len(),
                    tuple.len()
                ));
            }
            let items =
                tuple.iter().zip(members).enumerate().map(|(at, (it, to))| element_at(at, it, to, cx));
            RawValue::list(items.collect::<Result<_>>()?)
        }
        (RawValue::Map(map), Shape::Map(element)) => {
            let mut conformed = Map::with_capacity(map.len());
            for (key, member) in map.iter() {
                let member = conform(member, element, cx)
                    .map_err(|error| inside(format_args!("key {:?}", excerpt(key)), error))?;
                conformed.insert(key.clone(), member);
            }
            match element.has_any() && !map.is_empty() {
                true => to_map(&conformed, &ValueType::Any, cx)?.into(),
                false => conformed.with_element_type(element.value_type().clone()).into(),
            }
        }
        (RawValue::Map(map), Shape::Object(members)) => {
            let mut conformed = Map::with_capacity(members.len());
            for member in members {
                conformed.insert(member.name.clone(), attribute(map.get(&member.name), member, cx)?);
            }
            conformed.into()
        }
        _ => return Err(expected(name(to.value_type()), value)),
    })
}

fn attribute(given: Option<&RawValue>, member: &Member, cx: &mut Context) -> Result<RawValue> {
    match (given, &member.default) {
        (None, Some(default)) => Ok(default.clone()),
        (Some(null), Some(default)) if null.unmarked().is_null() && !default.is_null() => {
            Ok(default.clone().marked_if(null.is_marked()))
        }
        (Some(given), _) => conform(given, &member.constraint, cx)
            .map_err(|error| inside(format_args!("attribute `{}`", excerpt(&member.name)), error)),
        (None, None) => Err(error!(Value, "the attribute `{}` is required", excerpt(&member.name))),
    }
}

/// A key is a part of the data, so the error is no longer one that quotes nothing.
#[cold]
fn inside(place: impl std::fmt::Display, error: Error) -> Error {
    if error.is_catchable() { error!(Value, "{place}: {error}") } else { error }
}

/// Whether some value of a type conforms.
fn admits(to: &Constraint, from: &ValueType) -> bool {
    use ValueType::{List, Map, Object, Set, Tuple};
    with_stack(|| match (to.shape(), from) {
        (Shape::List(element) | Shape::Set(element), List(_) | Set(_) | Tuple(_))
        | (Shape::Map(element), Map(_) | Object(_)) => {
            members(from).into_iter().all(|member| admits(element, member))
        }
        (Shape::Object(wanted), Object(given)) => wanted.iter().all(|member| {
            let found = given.binary_search_by(|(name, _)| name.cmp(&member.name));
            found.map_or(member.default.is_some(), |at| admits(&member.constraint, &given[at].1))
        }),
        (Shape::Object(_), Map(_)) => true,
        (Shape::Tuple(wanted), Tuple(given)) => {
            wanted.len() == given.len() && wanted.iter().zip(&**given).all(|(to, from)| admits(to, from))
        }
        _ => can_convert(from, to.value_type()),
    })
}
