//! The type of a value, and the one type that several can all convert to.

use std::sync::Arc;

use crate::base::with_stack;
use crate::value::{ListKind, RawValue, ValueType};

pub fn type_of(value: &RawValue) -> ValueType {
    match value {
        RawValue::Bool(_) => ValueType::Bool,
        RawValue::Int(_) | RawValue::Count(_) | RawValue::BigFloat(_) => ValueType::Number,
        RawValue::Float(double) if !double.is_nan() => ValueType::Number,
        RawValue::Text(_) => ValueType::String,
        RawValue::TypedNull(of) => (**of).clone(),
        RawValue::Unknown(of) => ValueType::clone(of),
        RawValue::Sensitive(inner) => type_of(inner),
        RawValue::List(list) => match list.kind() {
            ListKind::Plain => ValueType::Tuple(with_stack(|| list.iter().map(type_of).collect())),
            ListKind::List(element) => ValueType::List(Arc::new(element.clone())),
            ListKind::Set(element) => ValueType::Set(Arc::new(element.clone())),
        },
        RawValue::Map(map) => match map.element_type() {
            Some(element) => ValueType::Map(Arc::new(element.clone())),
            None => ValueType::Object(with_stack(|| {
                map.iter().map(|(key, value)| (key.clone(), type_of(value))).collect()
            })),
        },
        _ => ValueType::Any,
    }
}

pub fn null_of(of: &ValueType) -> RawValue {
    if *of == ValueType::Any { RawValue::Null } else { RawValue::TypedNull(Arc::new(of.clone())) }
}

/// A value's type, for a message.
pub fn describe(value: &RawValue) -> &'static str {
    match value.unmarked() {
        RawValue::Unknown(of) => name(of),
        RawValue::Null | RawValue::TypedNull(_) => "null",
        RawValue::Float(double) if double.is_nan() => "NaN, which is no number",
        RawValue::List(list) => match list.kind() {
            ListKind::Plain => "a tuple",
            ListKind::List(_) => "a list",
            ListKind::Set(_) => "a set",
        },
        RawValue::Map(map) if map.element_type().is_some() => "a map",
        RawValue::Map(_) => "an object",
        other => match type_of(other) {
            ValueType::Any => other.type_of().as_str(),
            primitive => name(&primitive),
        },
    }
}

pub fn name(of: &ValueType) -> &'static str {
    match of {
        ValueType::Any => "a value of any type",
        ValueType::Bool => "a bool",
        ValueType::Number => "a number",
        ValueType::String => "a string",
        ValueType::List(_) => "a list",
        ValueType::Set(_) => "a set",
        ValueType::Map(_) => "a map",
        ValueType::Tuple(_) => "a tuple",
        ValueType::Object(_) => "an object",
    }
}

pub fn is_primitive(of: &ValueType) -> bool {
    matches!(of, ValueType::Bool | ValueType::Number | ValueType::String)
}

/// The types directly inside a type.
pub fn members(of: &ValueType) -> Vec<&ValueType> {
    match of {
        ValueType::List(element) | ValueType::Set(element) | ValueType::Map(element) => vec![element],
        ValueType::Tuple(members) => members.iter().collect(),
        ValueType::Object(members) => members.iter().map(|(_, member)| member).collect(),
        _ => Vec::new(),
    }
}

/// Whether two types are tuples of one length, or objects with the same keys.
pub fn have_one_layout(left: &ValueType, right: &ValueType) -> bool {
    match (left, right) {
        (ValueType::Tuple(left), ValueType::Tuple(right)) => left.len() == right.len(),
        (ValueType::Object(left), ValueType::Object(right)) => {
            left.iter().map(|it| &it.0).eq(right.iter().map(|it| &it.0))
        }
        _ => false,
    }
}

/// Whether some value of one type converts to another.
pub fn can_convert(from: &ValueType, to: &ValueType) -> bool {
    use ValueType::{Any, Bool, List, Map, Number, Object, Set, String, Tuple};
    with_stack(|| match (from, to) {
        (Any, _)
        | (_, Any)
        | (Bool | String, Bool)
        | (Number | String, Number)
        | (Bool | Number | String, String) => true,
        // Null beside a collection leaves the elements without a type to share.
        (Tuple(members), List(element) | Set(element)) if **element == Any && members.contains(&Any) => {
            members.iter().all(|member| *member == Any || is_primitive(member))
        }
        (Tuple(_) | List(_) | Set(_), List(element) | Set(element)) | (Object(_) | Map(_), Map(element)) => {
            members(from).into_iter().all(|member| can_convert(member, element))
        }
        _ => {
            have_one_layout(from, to)
                && members(from).into_iter().zip(members(to)).all(|(a, b)| can_convert(a, b))
        }
    })
}

/// The type that values of all these types can convert to, if there is one.
pub fn unify(types: &[&ValueType]) -> Option<ValueType> {
    let Some(&first) = types.first() else { return Some(ValueType::Any) };
    if types.iter().all(|&other| other == first) {
        return Some(first.clone());
    }
    let unified = with_stack(|| unify_different(types))?;
    types.iter().all(|from| can_convert(from, &unified)).then_some(unified)
}

fn unify_different(types: &[&ValueType]) -> Option<ValueType> {
    use ValueType::{Any, List, Map, Object, Set, String, Tuple};
    let all = |test: fn(&ValueType) -> bool| types.iter().all(|of| test(of));
    let pooled = || unify(&types.iter().flat_map(|of| members(of)).collect::<Vec<_>>()).map(Arc::new);
    if types.contains(&&Any) {
        let others: Vec<_> = types.iter().copied().filter(|&of| *of != Any).collect();
        return Some(
            others.iter().all(|of| is_primitive(of)).then(|| unify(&others)).flatten().unwrap_or(Any),
        );
    }
    if all(is_primitive) {
        return types.contains(&&String).then_some(String);
    }
    if types.iter().all(|of| have_one_layout(types[0], of)) {
        let rows: Vec<_> = types.iter().map(|of| members(of)).collect();
        let columns = (0..rows[0].len()).map(|at| unify(&rows.iter().map(|row| row[at]).collect::<Vec<_>>()));
        return match types[0] {
            Object(keys) => keys
                .iter()
                .zip(columns)
                .map(|((key, _), of)| Some((key.clone(), of?)))
                .collect::<Option<_>>()
                .map(Object),
            _ => columns.collect::<Option<_>>().map(Tuple),
        };
    }
    match () {
        () if all(|of| matches!(of, Tuple(_) | List(_))) => pooled().map(List),
        () if all(|of| matches!(of, Set(_))) => pooled().map(Set),
        () if all(|of| matches!(of, Object(_) | Map(_))) => pooled().map(Map),
        () if all(|of| matches!(of, Tuple(_) | List(_) | Set(_))) => {
            let first_of =
                |test: fn(&ValueType) -> bool| types.iter().find(|of| test(of)).map(|&of| of.clone());
            first_of(|of| matches!(of, List(_))).or_else(|| first_of(|of| matches!(of, Set(_))))
        }
        () => None,
    }
}
