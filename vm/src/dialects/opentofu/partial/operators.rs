//! Operators, templates and constructors on unknown values.

use super::{any, holds_unknown, is_any, is_unknown};
use crate::base::{Result, error, excerpt, with_stack};
use crate::bytecode::{BinaryOp, Instr, UnaryOp};
use crate::dialects::opentofu::compare::are_equal;
use crate::dialects::opentofu::conditional::no_shared_type;
use crate::dialects::opentofu::convert::{convert, pay_for_types, shared_type, to_key};
use crate::dialects::opentofu::types::{can_convert, have_one_layout, members, name, type_of};
use crate::dialects::opentofu::{OpenTofu, expected, number};
use crate::semantics::{Context, PartialRules, in_context, operations};
use crate::value::{ListKind, RawValue, Types, ValueType};

/// Fails unless an unknown's type converts to another.
pub fn check(unknown: &RawValue, to: &ValueType) -> Result<()> {
    if unknown.unknown_type().is_none_or(|of| can_convert(of, to)) {
        Ok(())
    } else {
        Err(expected(name(to), unknown))
    }
}

/// Fails unless an operand converts to a type, and is not null.
pub fn check_operand(operand: &RawValue, to: &ValueType, cx: &mut Context) -> Result<()> {
    if operand.is_null() { Err(expected(name(to), operand)) } else { convert(operand, to, cx).map(drop) }
}

pub fn unary(op: UnaryOp, operand: &RawValue, cx: &mut Context) -> Result<RawValue> {
    if !is_unknown(operand) {
        return operations::unary(&OpenTofu, op, operand, cx);
    }
    let of = if op == UnaryOp::Negate { ValueType::Number } else { ValueType::Bool };
    check(operand, &of).map(|()| RawValue::unknown(of))
}

pub fn binary(op: BinaryOp, left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<RawValue> {
    let operand_type = match op {
        BinaryOp::Equal | BinaryOp::NotEqual => {
            let truth =
                equal(left, right, cx)?.map(|are_equal| RawValue::Bool(are_equal == (op == BinaryOp::Equal)));
            return Ok(truth.unwrap_or_else(|| RawValue::unknown(ValueType::Bool)));
        }
        BinaryOp::Unify if is_any(left) || is_any(right) => return Ok(left.clone()),
        _ if op == BinaryOp::Unify || !(is_unknown(left) || is_unknown(right)) => {
            return operations::binary(&OpenTofu, op, left, right, cx);
        }
        BinaryOp::Index => return index(left, right, cx),
        BinaryOp::And | BinaryOp::Or => ValueType::Bool,
        _ => ValueType::Number,
    };
    check_operand(left, &operand_type, cx)?;
    check_operand(right, &operand_type, cx)?;
    Ok(RawValue::unknown(super::Partial.type_by_form(Instr::Binary(op))))
}

/// `==`, if that is known.
pub fn equal(left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<Option<bool>> {
    if !holds_unknown(left, cx)? && !holds_unknown(right, cx)? {
        return operations::binary(&OpenTofu, BinaryOp::Equal, left, right, cx)
            .map(|it| Some(matches!(it, RawValue::Bool(true))));
    }
    // An unknown may turn out to be null, and all nulls are equal.
    let may_be_null = |it: &RawValue| is_unknown(it) || it.is_null();
    if may_be_null(left) && may_be_null(right) {
        return Ok(None);
    }
    pay_for_types([left, right], cx)?;
    let types = [left, right].map(type_of);
    match () {
        () if left.is_null() || right.is_null() || !may_be_same(&types[0], &types[1]) => Ok(Some(false)),
        () if is_unknown(left) || is_unknown(right) || has_open_type(left) || has_open_type(right) => {
            Ok(None)
        }
        () if types[0] != types[1] => Ok(Some(false)),
        () => equal_members(left, right, cx),
    }
}

/// Whether two types may be one, whatever each `any` in them stands for.
fn may_be_same(left: &ValueType, right: &ValueType) -> bool {
    let is_alike = match left {
        ValueType::Tuple(_) | ValueType::Object(_) => have_one_layout(left, right),
        _ => std::mem::discriminant(left) == std::mem::discriminant(right),
    };
    [left, right].contains(&&ValueType::Any)
        || is_alike
            && with_stack(|| members(left).into_iter().zip(members(right)).all(|(a, b)| may_be_same(a, b)))
}

/// Whether a value holds an unknown whose type has `any` in it.
fn has_open_type(value: &RawValue) -> bool {
    fn has_any(of: &ValueType) -> bool {
        *of == ValueType::Any || with_stack(|| members(of).into_iter().any(has_any))
    }
    value.may_hold(Types::UNKNOWN)
        && with_stack(|| match value {
            RawValue::List(list) => list.iter().any(has_open_type),
            RawValue::Map(map) => map.values().any(has_open_type),
            other => other.unknown_type().is_some_and(has_any),
        })
}

/// Compares values of one type. The first pair of members that is not equal decides.
fn equal_members(left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<Option<bool>> {
    let pairs: &mut dyn Iterator<Item = (&RawValue, &RawValue)> = match (left, right) {
        _ if is_unknown(left) || is_unknown(right) => return Ok(None),
        _ if !left.may_hold(Types::UNKNOWN) && !right.may_hold(Types::UNKNOWN) => {
            return are_equal(left, right, cx).map(Some);
        }
        (RawValue::List(set), RawValue::List(_)) if matches!(set.kind(), ListKind::Set(_)) => {
            return Ok(None);
        }
        (RawValue::List(left), RawValue::List(right)) if left.len() == right.len() => {
            &mut left.iter().zip(right.iter())
        }
        (RawValue::Map(left), RawValue::Map(right)) if left.keys().eq(right.keys()) => {
            &mut left.values().zip(right.values())
        }
        _ => return Ok(Some(false)),
    };
    for (left, right) in pairs {
        let outcome = with_stack(|| equal_members(left, right, cx))?;
        if outcome != Some(true) {
            return Ok(outcome);
        }
    }
    Ok(Some(true))
}

/// `x.name`, for an unknown of this type.
pub fn attribute(of: &ValueType, attribute: &str) -> Result<RawValue> {
    let found = match of {
        ValueType::Any => of,
        ValueType::Map(element) => element,
        ValueType::Object(members) => {
            match members.binary_search_by(|(key, _)| key.as_str().cmp(attribute)) {
                Ok(position) => &members[position].1,
                Err(_) => return Err(error!(Lookup, "the object has no attribute `{}`", excerpt(attribute))),
            }
        }
        _ => return Err(error!(Type, "cannot read the attribute `{}` of {}", excerpt(attribute), name(of))),
    };
    Ok(RawValue::unknown(found.clone()))
}

/// The member of an unknown, if a host has assumed it.
pub fn assumed_member(target: &RawValue, key: &RawValue, cx: &mut Context) -> Option<RawValue> {
    let RawValue::Unknown(unknown) = target else { return None };
    unknown.member(&to_key(key, cx).ok()?).cloned()
}

/// `target[key]`, where one of the two is unknown.
fn index(target: &RawValue, key: &RawValue, cx: &mut Context) -> Result<RawValue> {
    if target.is_null() || key.is_null() {
        return Err(error!(Type, "cannot index null, or by null"));
    }
    if is_any(target) || is_any(key) {
        return Ok(assumed_member(target, key, cx).unwrap_or_else(any));
    }
    let of = match target {
        RawValue::List(tuple) if *tuple.kind() == ListKind::Plain => ValueType::List(ValueType::Any.into()),
        RawValue::Map(object) if object.element_type().is_none() => ValueType::Map(ValueType::Any.into()),
        _ => type_of(target),
    };
    let key_type = match of {
        ValueType::List(_) | ValueType::Tuple(_) => ValueType::Number,
        ValueType::Map(_) | ValueType::Object(_) => ValueType::String,
        _ => return Err(error!(Type, "cannot index {}", name(&of))),
    };
    check_operand(key, &key_type, cx).map_err(|error| in_context("an index", error))?;
    Ok(RawValue::unknown(match &of {
        ValueType::List(element) | ValueType::Map(element) => ValueType::clone(element),
        ValueType::Tuple(members) if !is_unknown(key) => {
            let index = number::to_integer(key, cx)?;
            let found = usize::try_from(index).ok().and_then(|index| members.get(index)).cloned();
            found.ok_or_else(|| {
                error!(Lookup, "the index {index} is outside a tuple of length {}", members.len())
            })?
        }
        _ => ValueType::Any,
    }))
}

pub fn template(pieces: &[RawValue], cx: &mut Context) -> Result<RawValue> {
    let (unknown, known): (Vec<_>, Vec<_>) = pieces.iter().cloned().partition(is_unknown);
    let text = operations::template(&OpenTofu, &known, cx)?;
    Ok(if unknown.is_empty() { text } else { RawValue::unknown(ValueType::String) })
}

/// Builds an object of the pairs whose keys are known. It is unknown if there are others.
pub fn with_known_keys(
    pairs: &[RawValue],
    cx: &mut Context,
    build: impl FnOnce(&[RawValue], &mut Context) -> Result<RawValue>,
) -> Result<RawValue> {
    if !pairs.iter().step_by(2).any(is_unknown) {
        return build(pairs, cx);
    }
    let mut known = Vec::new();
    for pair @ [key, _] in pairs.as_chunks().0 {
        match is_unknown(key) {
            true => check(key, &ValueType::String).map_err(|error| in_context("a key", error))?,
            false => to_key(key, cx).map(|_| known.extend_from_slice(pair))?,
        }
    }
    build(&known, cx).map(|_| any())
}

/// The value of a conditional whose condition is unknown.
pub fn either(arms: [&RawValue; 2], cx: &mut Context) -> Result<RawValue> {
    let shared = match arms {
        _ if arms.into_iter().any(is_any) => ValueType::Any,
        [RawValue::Null, RawValue::Null] => return Ok(RawValue::Null),
        [RawValue::Null, other] | [other, RawValue::Null] => {
            pay_for_types([other], cx).map(|()| type_of(other))?
        }
        [first, second] => shared_type(arms, cx)?.ok_or_else(|| no_shared_type(first, second))?,
    };
    Ok(RawValue::unknown(shared))
}
