//! Puppet's operators.

use super::convert::{is_true, may_spell_number, number_in, numeric, operand_text, read_number, to_number};
use crate::base::{Result, error};
use crate::bytecode::{BinaryOp, UnaryOp};
use crate::dialects::ascii::are_equal_ignoring_case;
use crate::dialects::puppet_common::{describe, expected};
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
    let mut whole = |operand| number::to_integer(&to_number(operand, cx)?, crate::number::floor);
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

/// A string's number for `==`, which first puts it in lower case.
#[inline]
fn read_ignoring_case(text: &str, cx: &mut Context) -> Result<Option<RawValue>> {
    match text {
        _ if !may_spell_number(text) => Ok(None),
        _ if text.contains('E') => read_number(&text.to_ascii_lowercase(), cx),
        _ => read_number(text, cx),
    }
}

fn is_same_number(left: &RawValue, right: Option<RawValue>) -> bool {
    right.is_some_and(|right| compare(left, &right).is_some_and(|order| order.is_eq()))
}

/// `==` on two strings. The caller pays for one pass over the shorter.
#[inline(always)]
pub fn are_equal_texts(left: &str, right: &str, cx: &mut Context) -> Result<bool> {
    #[inline(never)]
    fn as_numbers_if_possible(left: &str, right: &str, cx: &mut Context) -> Result<bool> {
        Ok(match read_ignoring_case(left, cx)? {
            Some(number) => is_same_number(&number, read_ignoring_case(right, cx)?),
            None => are_equal_ignoring_case(left, right),
        })
    }
    if may_spell_number(left) {
        as_numbers_if_possible(left, right, cx)
    } else {
        Ok(are_equal_ignoring_case(left, right))
    }
}

fn are_equal(left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<bool> {
    let number_of = |value: &RawValue, cx: &mut Context| match value.as_text() {
        Some(text) => read_ignoring_case(text, cx),
        None => numeric(value, cx),
    };
    match (left, right) {
        (RawValue::Text(a), RawValue::Text(b)) => are_equal_texts(a, b, cx),
        (RawValue::Null, RawValue::Text(text)) | (RawValue::Text(text), RawValue::Null) => {
            Ok(text.is_empty())
        }
        _ => {
            if let Some(number) = number_of(left, cx)? {
                return Ok(is_same_number(&number, number_of(right, cx)?));
            }
            if left.depth() > 0 && right.depth() > 0 {
                cx.budget.spend(left.heap_size().min(right.heap_size()) as u64 / 4)?;
            }
            Ok(deeply(left, right, &are_same_members))
        }
    }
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
