//! What the types of a function's arguments say, where a value is missing for the call itself.

use super::operators::check_operand;
use super::{is_any, is_unknown};
use crate::base::{Edition, Result, error};
use crate::dialects::opentofu::convert::{convert, pay_for_types};
use crate::dialects::opentofu::functions::match_type;
use crate::dialects::opentofu::types::{describe, type_of, unify};
use crate::semantics::{Context, Function, blame};
use crate::value::{RawValue, Types, ValueType};

/// Forms of which a value has one, or will have.
fn forms(value: &RawValue) -> Types {
    match value.unknown_type() {
        None => Types::of(value.unmarked()),
        Some(ValueType::Any) => Types::ANY,
        Some(ValueType::Bool) => Types::BOOL,
        Some(ValueType::Number) => Types::NUMBERS,
        Some(ValueType::String) => Types::TEXT,
        Some(ValueType::List(_) | ValueType::Set(_) | ValueType::Tuple(_)) => Types::LIST,
        Some(ValueType::Map(_) | ValueType::Object(_)) => Types::MAP,
    }
}

fn list(element: ValueType) -> ValueType {
    ValueType::List(element.into())
}

/// Fails unless each argument may convert to its parameter.
pub fn check_arguments(function: &Function, arguments: &[RawValue], cx: &mut Context) -> Result<()> {
    for (position, argument) in arguments.iter().enumerate() {
        let accepts = function.parameter(position).map_or(Types::ANY, |parameter| parameter.accepts);
        let outcome = match (function.name, position) {
            _ if argument.is_marked() => Ok(()),
            _ if !accepts.intersects(forms(argument)) => {
                Err(error!(Type, "it cannot be {}", describe(argument)))
            }
            ("join", 1..) | ("compact" | "sort" | "zipmap", 0) => {
                convert(argument, &list(ValueType::String), cx).map(drop)
            }
            ("alltrue" | "anytrue", _) => convert(argument, &list(ValueType::Bool), cx).map(drop),
            _ if accepts == Types::TEXT | Types::NUMBERS => check_operand(argument, &ValueType::Number, cx),
            _ => Ok(()),
        };
        outcome.map_err(|error| blame(function.name, position, error))?;
    }
    Ok(())
}

pub fn result_type(function: &Function, arguments: &[RawValue], cx: &mut Context) -> Result<ValueType> {
    use ValueType::{Any, Bool, List, Map, Number, Set, String, Tuple};
    let has_any = |from: usize| arguments[from..].iter().any(is_any);
    let declared = function.result_types(&arguments.iter().map(forms).collect::<Vec<_>>()) - Types::NULLS;
    Ok(match function.name {
        "sum" | "contains" | "index" if has_any(0) => Any,
        "parseint" if is_any(&arguments[0]) => Any,
        "format" if has_any(1) && cx.edition < Edition::V1_12 => Any,
        "formatlist" if has_any(1) => Any,
        "split" | "compact" | "sort" | "formatlist" | "cidrsubnets" => list(String),
        "range" => list(Number),
        "regex" if !is_unknown(&arguments[0]) => match_type(&arguments[0], cx)?,
        "regexall" if !is_unknown(&arguments[0]) => list(match_type(&arguments[0], cx)?),
        "regexall" => list(Any),
        "tolist" if is_unknown(&arguments[0]) => list(Any),
        "toset" => Set(Any.into()),
        "tomap" => Map(Any.into()),
        "transpose" => Map(list(String).into()),
        _ if declared == Types::TEXT => String,
        _ if declared == Types::BOOL => Bool,
        _ if declared.is_within(Types::NUMBERS) => Number,
        name => {
            pay_for_types(arguments, cx)?;
            let types: Vec<_> = arguments.iter().map(type_of).collect();
            let element = |of: &ValueType| match of {
                List(element) | Set(element) => Some(ValueType::clone(element)),
                Tuple(members) if name != "reverse" => unify(&members.iter().collect::<Vec<_>>()),
                _ => None,
            };
            let fixed = match (name, &types[..]) {
                ("element" | "one", [List(of) | Set(of), ..]) | ("lookup", [Map(of), ..]) => {
                    Some(ValueType::clone(of))
                }
                ("keys", [Map(_)]) => Some(list(String)),
                ("values", [Map(of)]) | ("slice", [List(of), ..]) => Some(List(of.clone())),
                ("zipmap", [_, List(of)]) => Some(Map(of.clone())),
                ("distinct" | "reverse" | "tolist" | "matchkeys", [first, ..]) => element(first).map(list),
                ("chunklist", [first, _]) => element(first).map(list).map(list),
                ("concat", [List(_), ..]) if types.iter().all(|of| matches!(of, List(_))) => {
                    unify(&types.iter().collect::<Vec<_>>())
                }
                ("merge", [first @ Map(_), others @ ..]) => {
                    others.iter().all(|of| of == first).then(|| first.clone())
                }
                ("setunion" | "setintersection" | "setsubtract", _) => {
                    let elements = types.iter().map(element).collect::<Option<Vec<_>>>();
                    elements.and_then(|all| unify(&all.iter().collect::<Vec<_>>())).map(|of| Set(of.into()))
                }
                _ => None,
            };
            fixed.unwrap_or(Any)
        }
    })
}
