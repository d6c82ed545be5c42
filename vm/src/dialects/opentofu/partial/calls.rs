//! Functions on arguments that are, or hold, unknown values.

use super::call_types::{check_arguments, result_type};
use super::operators::{self, equal, with_known_keys};
use super::{any, holds_unknown, is_unknown};
use crate::base::{Result, error};
use crate::bytecode::BinaryOp;
use crate::dialects::opentofu::OpenTofu;
use crate::dialects::opentofu::convert::{convert, shared_type, to_list};
use crate::dialects::opentofu::types::{is_primitive, name, type_of};
use crate::semantics::{
    Callee, Context, Function, HostFunction, PartialRules, blame, hidden, operations, price,
};
use crate::value::{List, ListKind, RawValue, Types, ValueType};

/// The functions that move the members of a collection without looking at them.
const MOVERS: &[&str] = &[
    "chunklist",
    "concat",
    "element",
    "keys",
    "lookup",
    "merge",
    "reverse",
    "setproduct",
    "setunion",
    "slice",
    "tolist",
    "tomap",
    "toset",
    "values",
];

pub fn call(callee: &Callee, arguments: &[RawValue], cx: &mut Context) -> Result<RawValue> {
    let plain = |arguments: &[RawValue], cx: &mut Context| operations::call(&OpenTofu, callee, arguments, cx);
    let Callee::BuiltIn(function) = *callee else {
        // A template decides for itself what comes of its variables.
        let judged = if callee.name() == HostFunction::TEMPLATE {
            &arguments[..arguments.len().min(1)]
        } else {
            arguments
        };
        return if any_holds_unknown(judged, cx)? { Ok(any()) } else { plain(arguments, cx) };
    };
    if let Some(result) = structural(function, arguments, cx)? {
        return Ok(result);
    }
    let needed = if function.name == "lookup" { &arguments[..2] } else { arguments };
    let result = match (function.name, needed.iter().any(is_unknown)) {
        ("sensitive" | "nonsensitive" | "issensitive" | "ephemeralasnull", _) => Some(plain(arguments, cx)?),
        ("coalesce", true) => Some(coalesce(arguments, cx)?),
        ("coalescelist", true) => {
            check_arguments(function, arguments, cx)?;
            let first =
                arguments.iter().find(|it| is_unknown(it) || it.as_list().is_some_and(|it| !it.is_empty()));
            first.filter(|first| !is_unknown(first)).cloned()
        }
        ("lookup", true) => operators::assumed_member(&arguments[0], &arguments[1], cx),
        ("length", true) => match arguments[0].unknown_type() {
            Some(ValueType::Tuple(members)) => Some(RawValue::Count(members.len() as i64)),
            Some(ValueType::Object(members)) => Some(RawValue::Count(members.len() as i64)),
            _ => None,
        },
        ("formatlist", _) if arguments.iter().any(|it| it.may_hold(Types::UNKNOWN)) => {
            formatlist(arguments, cx)?
        }
        (_, true) => None,
        (name, _) if MOVERS.contains(&name) && !has_open_order(name, arguments) => {
            Some(plain(arguments, cx)?)
        }
        ("length" | "one" | "coalesce" | "coalescelist", _)
            if !has_open_length(&arguments[..arguments.len().min(1)]) =>
        {
            Some(plain(arguments, cx)?)
        }
        _ if !any_holds_unknown(arguments, cx)? => Some(plain(arguments, cx)?),
        ("zipmap", _) if !arguments[0].holds(Types::UNKNOWN) => Some(plain(arguments, cx)?),
        _ => on_members(function, arguments, cx)?,
    };
    match result {
        Some(result) => Ok(result),
        None => check_arguments(function, arguments, cx)
            .and_then(|()| result_type(function, arguments, cx))
            .map(RawValue::unknown),
    }
}

/// `f(xs...)`, where `xs` is an unknown of this type.
pub fn spread_unknown(of: &ValueType) -> Result<RawValue> {
    match of {
        ValueType::Any | ValueType::List(_) | ValueType::Set(_) | ValueType::Tuple(_) => Ok(any()),
        _ => Err(error!(Type, "expected a tuple, list or set before `...`, found {}", name(of))),
    }
}

fn any_holds_unknown(values: &[RawValue], cx: &mut Context) -> Result<bool> {
    values.iter().try_fold(false, |found, value| Ok(found || holds_unknown(value, cx)?))
}

/// Whether one of these is a set with an unknown element, which may turn out to equal another.
fn has_open_length(values: &[RawValue]) -> bool {
    let is_open = |set: &List| matches!(set.kind(), ListKind::Set(_)) && set.len() > 1;
    values.iter().any(|value| value.as_list().is_some_and(is_open) && value.may_hold(Types::UNKNOWN))
}

/// Whether a function would give such a set's elements their places in a list.
fn has_open_order(function: &str, arguments: &[RawValue]) -> bool {
    matches!(function, "tolist" | "chunklist" | "reverse") && has_open_length(arguments)
}

/// The functions that stand for syntax, and `flatten`, which look at the marks of members too.
fn structural(function: &Function, arguments: &[RawValue], cx: &mut Context) -> Result<Option<RawValue>> {
    let first = arguments.first().unwrap_or(&RawValue::Null);
    Ok(Some(match (function.name, first) {
        ("%object" | "%grouped", RawValue::List(pairs)) => {
            price::read(size_of_val(&pairs[..]), &mut cx.budget)?;
            let is_marked = pairs.iter().step_by(2).any(RawValue::is_marked);
            let bare = |(at, it): (usize, &RawValue)| {
                if at.is_multiple_of(2) { it.unmarked().clone() } else { it.clone() }
            };
            let pairs: Vec<_> = pairs.iter().enumerate().map(bare).collect();
            let object =
                with_known_keys(&pairs, cx, |known, cx| function.call(&[RawValue::list(known.to_vec())], cx));
            object.map_err(|error| if is_marked { hidden(error, false) } else { error })?.marked_if(is_marked)
        }
        ("%join", RawValue::List(pieces)) => operators::template(pieces, cx)?,
        ("%choose", condition) => match super::Partial.truth(condition)? {
            Some(true) => operators::binary(BinaryOp::Unify, &arguments[1], &arguments[2], cx)?,
            Some(false) => operators::binary(BinaryOp::Unify, &arguments[2], &arguments[1], cx)?,
            None => operators::either([&arguments[1], &arguments[2]], cx)?,
        },
        // The steps of a splat are tried on one unknown element.
        ("%splat_members", RawValue::Unknown(of)) => RawValue::list(vec![match &***of {
            ValueType::List(element) | ValueType::Set(element) => {
                RawValue::unknown(ValueType::clone(element))
            }
            primitive if is_primitive(primitive) => first.clone(),
            _ => any(),
        }]),
        ("%splat", RawValue::Unknown(of)) => match (&***of, arguments[1].member_at(0)) {
            (ValueType::List(_) | ValueType::Set(_), Some(each)) => {
                RawValue::unknown(ValueType::List(type_of(each).into()))
            }
            _ => any(),
        },
        ("%arguments", RawValue::Unknown(of)) => spread_unknown(of)?,
        ("%template_variables", RawValue::Unknown(_)) => any(),
        ("%first", _) if holds_unknown(first, cx)? => any().marked_if(first.is_marked()),
        ("%splat" | "%splat_members" | "%arguments" | "%template_variables" | "%first", _) => {
            function.call(arguments, cx)?
        }
        ("flatten", RawValue::List(_)) => flatten(first, cx)?,
        _ => return Ok(None),
    }))
}

fn flatten(collection: &RawValue, cx: &mut Context) -> Result<RawValue> {
    price::result(collection.heap_size(), 0, &mut cx.budget)?;
    let (mut flat, mut open) = (Vec::new(), vec![std::slice::from_ref(collection).iter()]);
    let (mut is_marked, mut is_known) = (false, true);
    while let Some(innermost) = open.last_mut() {
        let Some(member) = innermost.next() else {
            open.pop();
            continue;
        };
        match member.unmarked() {
            RawValue::List(inner) => open.push(inner.iter()),
            RawValue::Unknown(of) if spread_unknown(of).is_ok() => is_known = false,
            _ => {
                flat.push(member.clone());
                continue;
            }
        }
        is_marked |= member.is_marked();
    }
    Ok(if is_known { RawValue::list(flat) } else { any() }.marked_if(is_marked))
}

/// The functions that may find their answer among the known members of a collection.
fn on_members(function: &Function, arguments: &[RawValue], cx: &mut Context) -> Result<Option<RawValue>> {
    let Some(members) = arguments[0].as_list() else { return Ok(None) };
    let in_first = |error| blame(function.name, 0, error);
    Ok(match function.name {
        "alltrue" | "anytrue" => {
            let truths = to_list(members, &ValueType::Bool, cx).map_err(in_first)?;
            let is_true = |it: &&RawValue| matches!(it, RawValue::Bool(true));
            match function.name {
                "alltrue" => {
                    truths.iter().find(|it| !is_true(it)).filter(|it| !is_unknown(it)).map(|_| false.into())
                }
                _ => truths.iter().find(is_true).cloned(),
            }
        }
        "sort" if !has_open_length(arguments) => {
            let strings = to_list(members, &ValueType::String, cx).map_err(in_first)?;
            Some(RawValue::from(strings).map_members(|_| RawValue::unknown(ValueType::String)))
        }
        "contains" | "index" => {
            check_arguments(function, arguments, cx)?;
            let mut is_open = false;
            for (position, member) in members.iter().enumerate() {
                cx.budget.spend(2)?;
                match (equal(member, &arguments[1], cx)?, function.name) {
                    (Some(true), "contains") => return Ok(Some(true.into())),
                    (Some(true), _) => return Ok((!is_open).then_some(RawValue::Count(position as i64))),
                    (outcome, _) => is_open |= outcome.is_none(),
                }
            }
            match (is_open, function.name) {
                (true, _) => None,
                (_, "contains") => Some(false.into()),
                _ => return Err(error!(Lookup, "the list has no such element")),
            }
        }
        _ => None,
    })
}

fn coalesce(arguments: &[RawValue], cx: &mut Context) -> Result<RawValue> {
    let shared = shared_type(arguments, cx)?;
    let shared = shared.ok_or_else(|| error!(Value, "the arguments of `coalesce` have no type in common"))?;
    for argument in arguments {
        let value = convert(argument, &shared, cx)?;
        if !value.is_null() && value.as_text().is_none_or(|text| !text.is_empty()) {
            return Ok(value);
        }
    }
    Ok(RawValue::unknown(shared))
}

/// A list whose elements are unknown where they use an unknown, if its length is known.
fn formatlist(arguments: &[RawValue], cx: &mut Context) -> Result<Option<RawValue>> {
    let is_open_list = |it: &RawValue| it.unknown_type().is_some_and(|of| spread_unknown(of).is_ok());
    if is_unknown(&arguments[0]) || arguments.iter().any(is_open_list) || has_open_length(arguments) {
        return Ok(None);
    }
    let mut lengths = arguments[1..].iter().filter_map(RawValue::as_list).map(|list| list.len());
    let count = lengths.next().unwrap_or(1);
    if arguments[0].as_list().is_some() || lengths.any(|length| length != count) {
        return Err(error!(Value, "`formatlist` takes a format, and lists of one length"));
    }
    let format = Callee::built_in(&OpenTofu, "format").expect("it is in the table");
    let line = |position: usize| {
        cx.budget.spend(16 + 2 * arguments.len() as u64).and_then(|()| cx.budget.hold(price::SMALL))?;
        let row: Vec<_> =
            arguments.iter().map(|it| it.as_list().map_or(it, |list| &list[position]).clone()).collect();
        match any_holds_unknown(&row, cx)? {
            true => Ok(RawValue::unknown(ValueType::String)),
            false => operations::call(&OpenTofu, &format, &row, cx),
        }
    };
    Ok(Some(
        List::of_kind((0..count).map(line).collect::<Result<_>>()?, ListKind::List(ValueType::String)).into(),
    ))
}
