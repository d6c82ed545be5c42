//! RCL's operators.

use std::sync::Arc;

use dashu_int::IBig;

use super::sequence::{Sequence, check_same_type};
use super::{access, datetime, expected, finite, is_true, pattern, type_name};
use crate::base::{Error, Result, error, excerpt};
use crate::bytecode::{BinaryOp, UnaryOp};
use crate::dialects::ruby::equality::{Equality, positions_in};
use crate::dialects::ruby::number::{self, as_double, as_integer, compare, is_number};
use crate::semantics::{Context, price, unsupported};
use crate::value::{Map, RawValue};

pub fn unary(op: UnaryOp, operand: &RawValue) -> Result<RawValue> {
    match op {
        UnaryOp::Not => Ok(RawValue::Bool(!is_true(operand))),
        UnaryOp::Truth => Ok(RawValue::Bool(is_true(operand))),
        _ if !is_number(operand) => Err(expected("a number after the sign", operand)),
        UnaryOp::Negate => Ok(number::negate(operand)),
        UnaryOp::Plus => Ok(operand.clone()),
    }
}

/// The operators that only append to their left operand.
pub fn extend(op: BinaryOp, left: &mut RawValue, right: &RawValue) -> bool {
    match (op, left, right) {
        (BinaryOp::Add, RawValue::Text(text), RawValue::Text(more)) => text.push_str(more),
        (BinaryOp::Add, RawValue::List(array), RawValue::List(more)) => {
            more.iter().for_each(|it| Arc::make_mut(array).push(it.clone()))
        }
        (BinaryOp::ShiftLeft, RawValue::List(array), member) => Arc::make_mut(array).push(member.clone()),
        _ => return false,
    }
    true
}

pub fn binary(op: BinaryOp, left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<RawValue> {
    use BinaryOp::{
        Add, And, Divide, Greater, GreaterOrEqual, Less, LessOrEqual, Multiply, Or, Power, Remainder,
        Subtract,
    };
    let are_numbers = is_number(left) && is_number(right);
    let result = match op {
        Add | Subtract | Multiply | Divide | Remainder | Power if are_numbers => {
            Some(finite(arithmetic(op, left, right, cx)?)?)
        }
        Add | BinaryOp::ShiftLeft => add(op, left, right, cx)?,
        Subtract => subtract(left, right, cx)?,
        And | Or => set_operation(op, left, right, cx)?,
        Less | LessOrEqual | Greater | GreaterOrEqual => is_ordered(op, left, right, cx)?.map(RawValue::Bool),
        BinaryOp::Equal | BinaryOp::NotEqual => {
            Some(RawValue::Bool(Equality::Loose.holds(left, right) == (op == BinaryOp::Equal)))
        }
        BinaryOp::Match => matches(left, right, cx)?.map(RawValue::Bool),
        BinaryOp::Index => return access::index(left, right),
        Multiply | Divide | Remainder | Power => None,
        _ => return Err(unsupported(op)),
    };
    result.ok_or_else(|| mismatch(op, left, right))
}

fn mismatch(op: BinaryOp, left: &RawValue, right: &RawValue) -> Error {
    let symbol = match op {
        BinaryOp::Add => "+",
        BinaryOp::Subtract => "-",
        BinaryOp::Multiply => "*",
        BinaryOp::Divide => "/",
        BinaryOp::Remainder => "%",
        BinaryOp::Power => "^",
        BinaryOp::ShiftLeft => "<<",
        BinaryOp::And => "&",
        BinaryOp::Or => "|",
        BinaryOp::Less => "<",
        BinaryOp::LessOrEqual => "<=",
        BinaryOp::Greater => ">",
        BinaryOp::GreaterOrEqual => ">=",
        _ => "=~",
    };
    let error = error!(
        Type,
        "cannot apply `{symbol}` to {} and {}",
        excerpt(&type_name(left)),
        excerpt(&type_name(right))
    );
    match op {
        BinaryOp::Add if left.as_text().or(right.as_text()).is_some() => {
            error.with_hint("convert the other side with to_s()")
        }
        BinaryOp::And | BinaryOp::Or if is_number(left) => {
            error.with_hint("there are no bit operations; for logic write `&&` or `||`")
        }
        BinaryOp::ShiftLeft if left.is_null() => error.with_hint("set the variable to `[]` first"),
        _ => error,
    }
}

fn arithmetic(op: BinaryOp, left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<RawValue> {
    match op {
        BinaryOp::Divide if as_double(right) == 0.0 => Err(number::zero_divisor()),
        BinaryOp::Remainder => number::calculate(
            op,
            &number::to_integer(left, f64::round)?,
            &number::to_integer(right, f64::round)?,
            cx,
        ),
        BinaryOp::Power if as_double(left) == 0.0 && as_double(right) < 0.0 => Err(number::zero_divisor()),
        BinaryOp::Power => match as_integer(left).zip(as_integer(right)) {
            Some((base, exponent)) if *exponent >= IBig::ZERO => number::power(&base, &exponent, cx),
            _ => Ok(RawValue::Float(as_double(left).powf(as_double(right)))),
        },
        _ => number::calculate(op, left, right, cx),
    }
}

fn add(op: BinaryOp, left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<Option<RawValue>> {
    price::expect(left.heap_size().saturating_add(right.heap_size()), &cx.budget)?;
    let mut sum = left.clone();
    if extend(op, &mut sum, right) {
        return Ok(Some(sum));
    }
    Ok(match (left, right) {
        _ if op != BinaryOp::Add => None,
        (RawValue::Text(text), _) => {
            number::text(right, cx)?.map(|number| RawValue::Text(text.clone() + number))
        }
        (RawValue::DateTime(at), _) if is_number(right) => Some(datetime::moved(*at, right)?),
        // The left value wins a shared key.
        (RawValue::Map(winner), RawValue::Map(other)) => {
            let mut merged = Map::clone(other);
            merged.extend_from(winner);
            Some(merged.into())
        }
        _ => check_same_type(left, right).map(|()| Sequence::pair(left, right).map(concatenation))?,
    })
}

fn concatenation((left, right): (Sequence<'_>, Sequence<'_>)) -> RawValue {
    left.combined(right, |left, right| [left, right].concat())
}

fn subtract(left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<Option<RawValue>> {
    check_same_type(left, right)?;
    Ok(match (left, right, Sequence::pair(left, right)) {
        (RawValue::DateTime(a), RawValue::DateTime(b), _) => Some(RawValue::Float(*a as f64 - *b as f64)),
        (RawValue::DateTime(at), ..) if is_number(right) => {
            Some(datetime::moved(*at, &number::negate(right))?)
        }
        (.., Some((a, b))) => {
            Some(a.pick(&positions_in(a.identities(), b.identities(), false, Equality::Strict, cx)?))
        }
        _ => None,
    })
}

/// `&` and `|`: logic after a boolean or null, and otherwise intersection and union.
fn set_operation(
    op: BinaryOp,
    left: &RawValue,
    right: &RawValue,
    cx: &mut Context,
) -> Result<Option<RawValue>> {
    if matches!(left, RawValue::Null | RawValue::Bool(_)) {
        let (a, b) = (is_true(left), is_true(right));
        return Ok(Some(RawValue::Bool(if op == BinaryOp::And { a && b } else { a || b })));
    }
    check_same_type(left, right)?;
    let Some((a, b)) = Sequence::pair(left, right) else { return Ok(None) };
    let repeated = match op {
        BinaryOp::And => a.pick(&positions_in(a.identities(), b.identities(), true, Equality::Strict, cx)?),
        _ => concatenation((a, b)),
    };
    Sequence::required(&repeated)?.unique(cx).map(Some)
}

/// Whether every member of `part` is in `whole`, if both are arrays or both collections.
fn includes(whole: &RawValue, part: &RawValue, cx: &mut Context) -> Result<Option<bool>> {
    Sequence::pair(whole, part).map(|(whole, part)| whole.includes(part, cx)).transpose()
}

fn is_ordered(op: BinaryOp, left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<Option<bool>> {
    let order = match (left, right) {
        (RawValue::Text(a), RawValue::Text(b)) => Some(a.cmp(b)),
        (RawValue::DateTime(a), RawValue::DateTime(b)) => Some(a.cmp(b)),
        _ if is_number(left) && is_number(right) => compare(left, right),
        _ if matches!(op, BinaryOp::Less | BinaryOp::LessOrEqual) => return includes(right, left, cx),
        _ => return includes(left, right, cx),
    };
    Ok(Some(number::is_ordered(op, order)))
}

fn matches(left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<Option<bool>> {
    Ok(match (left, right) {
        (RawValue::Text(text), RawValue::Text(source)) => {
            Some(pattern::for_operator(source, cx)?.is_match(text, &mut cx.budget)?)
        }
        (RawValue::List(array), _) => Some(array.iter().any(|member| Equality::Loose.holds(member, right))),
        (RawValue::Map(hash), RawValue::Text(key)) => Some(hash.get(key).is_some()),
        _ => None,
    })
}
