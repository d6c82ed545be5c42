//! Puppet's operators.

use super::convert::{is_true, number_in, numeric, operand_text, to_number};
use super::{describe, expected};
use crate::base::{Result, error};
use crate::bytecode::{BinaryOp, UnaryOp};
use crate::dialects::ruby::equality::{Equality, deeply};
use crate::dialects::ruby::member_at;
use crate::dialects::ruby::number::{self, as_integer, compare, is_number};
use crate::semantics::{Context, unsupported};
use crate::value::RawValue;

pub fn unary(op: UnaryOp, operand: &RawValue, cx: &mut Context) -> Result<RawValue> {
    match op {
        UnaryOp::Negate => Ok(number::negate(&to_number(operand, cx)?)),
        UnaryOp::Not => Ok(RawValue::Bool(!is_true(operand))),
        UnaryOp::Truth => Ok(RawValue::Bool(is_true(operand))),
        UnaryOp::Plus => Err(unsupported(op)),
    }
}

pub fn binary(op: BinaryOp, left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<RawValue> {
    use BinaryOp::{Add, Divide, Greater, GreaterOrEqual, Less, LessOrEqual, Multiply, Remainder, Subtract};
    Ok(RawValue::Bool(match op {
        Add | Subtract | Multiply | Divide | Remainder => {
            let [left, right] = [left, right].map(|operand| to_number(operand, cx).map_err(|error| match op {
                Add if error.is_catchable() => error.with_hint(r#"`+` only adds; join strings as "${a}${b}", arrays with concat(), hashes with merge()"#),
                _ => error,
            }));
            return number::calculate(op, &left?, &right?, cx);
        }
        BinaryOp::ShiftLeft | BinaryOp::ShiftRight => return shift(op, left, right, cx),
        BinaryOp::Index => return index(left, right, cx),
        Less | LessOrEqual | Greater | GreaterOrEqual => is_ordered(op, left, right, cx)?,
        BinaryOp::Equal => are_equal(left, right, cx)?,
        BinaryOp::NotEqual => !are_equal(left, right, cx)?,
        BinaryOp::In => is_in(left, right)?,
        BinaryOp::Match => {
            let RawValue::Regex(regex) = right else { return Err(expected("a regex", right)) };
            regex.is_match(&operand_text(left, cx)?, &mut cx.budget)?
        }
        _ => return Err(unsupported(op)),
    }))
}

fn shift(op: BinaryOp, left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<RawValue> {
    let mut whole = |operand| number::to_integer(&to_number(operand, cx)?, f64::floor);
    let (int, count) = (whole(left)?, whole(right)?);
    let count = if op == BinaryOp::ShiftLeft { count } else { number::negate(&count) };
    number::shifted(&as_integer(&int).unwrap_or_default(), &as_integer(&count).unwrap_or_default(), cx)
}

fn index(target: &RawValue, key: &RawValue, cx: &mut Context) -> Result<RawValue> {
    let found = match target {
        RawValue::Map(hash) => key.as_text().and_then(|key| hash.get(key)),
        RawValue::List(array) => match number::to_integer(&to_number(key, cx)?, f64::trunc)? {
            RawValue::Int(index) => member_at(array, index),
            _ => return Err(error!(Value, "the index does not fit 64 bits")),
        },
        other => return Err(expected("an array or a hash to index", other)),
    };
    Ok(found.cloned().unwrap_or_default())
}

/// A value's number for `==`, which first puts a string in lower case.
fn numeric_ignoring_case(value: &RawValue, cx: &mut Context) -> Result<Option<RawValue>> {
    match value.as_text() {
        Some(text)
            if text.starts_with(|first: char| first == '-' || first.is_ascii_digit())
                && text.contains('E') =>
        {
            numeric(&RawValue::Text(text.to_ascii_lowercase()), cx)
        }
        _ => numeric(value, cx),
    }
}

fn are_equal(left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<bool> {
    if let Some(a) = numeric_ignoring_case(left, cx)? {
        return Ok(numeric_ignoring_case(right, cx)?
            .is_some_and(|b| compare(&a, &b).is_some_and(|order| order.is_eq())));
    }
    Ok(match (left, right) {
        (RawValue::Text(a), RawValue::Text(b)) => a.eq_ignore_ascii_case(b),
        (RawValue::Null, RawValue::Text(text)) | (RawValue::Text(text), RawValue::Null) => text.is_empty(),
        _ => {
            cx.budget.spend(left.heap_size().min(right.heap_size()) as u64 / 4)?;
            deeply(left, right, &are_same_members)
        }
    })
}

/// Inside a collection nothing is converted, except that a number equals an unquoted one.
fn are_same_members(left: &RawValue, right: &RawValue) -> bool {
    match (left, right) {
        (RawValue::Numeral(text), number) | (number, RawValue::Numeral(text)) if is_number(number) => {
            text.len() <= 3 * number.heap_size() + 400
                && number_in(text).is_some_and(|it| Equality::Loose.holds(&it, number))
        }
        _ => Equality::Loose.holds_for_scalars(left, right),
    }
}

fn is_ordered(op: BinaryOp, left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<bool> {
    match (numeric(left, cx)?, numeric(right, cx)?, left.as_text().zip(right.as_text())) {
        (Some(a), Some(b), _) => Ok(number::is_ordered(op, compare(&a, &b))),
        (None, None, Some((a, b))) => Ok(number::is_ordered(op, Some(a.cmp(b)))),
        _ => {
            let message = format!("cannot order {} and {}", describe(left), describe(right));
            Err(match [left, right].iter().all(|side| side.as_text().is_some() || is_number(side)) {
                true => error!(Value, "{message}")
                    .with_hint("only one side reads as a number; compare versions with versioncmp()"),
                false => error!(Type, "{message}"),
            })
        }
    }
}

fn is_in(needle: &RawValue, haystack: &RawValue) -> Result<bool> {
    let Some(text) = needle.as_text() else {
        let error = expected("a string on the left of `in`", needle);
        return Err(match needle {
            RawValue::Bool(_) => error.with_hint("`!` binds tighter than `in`; write `!($x in $y)`"),
            _ => error.with_hint(r#"make it a string, as in `"${port}" in [80, 443]`"#),
        });
    };
    match haystack {
        RawValue::Text(whole) | RawValue::Numeral(whole) => Ok(whole.contains(text.as_str())),
        RawValue::List(array) => Ok(array.iter().any(|member| member.as_text() == Some(text))),
        RawValue::Map(hash) => Ok(hash.get(text).is_some()),
        other => Err(expected("a string, an array or a hash on the right of `in`", other)),
    }
}
