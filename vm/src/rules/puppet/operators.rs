//! Puppet's operators.

use super::convert::{is_true, number_in, numeric, operand_text, to_number};
use super::{describe, expected};
use crate::bytecode::{BinaryOp, UnaryOp};
use crate::datum::Datum;
use crate::error::{Result, error};
use crate::exec::Context;
use crate::rules::ruby::equality::{Equality, deeply};
use crate::rules::ruby::member_at;
use crate::rules::ruby::number::{self, as_integer, compare, is_number};
use crate::rules::unsupported;

pub fn unary(op: UnaryOp, operand: &Datum, cx: &mut Context) -> Result<Datum> {
    match op {
        UnaryOp::Negate => Ok(number::negate(&to_number(operand, cx)?)),
        UnaryOp::Not => Ok(Datum::Bool(!is_true(operand))),
        UnaryOp::Truth => Ok(Datum::Bool(is_true(operand))),
        UnaryOp::Plus => Err(unsupported(op)),
    }
}

pub fn binary(op: BinaryOp, left: &Datum, right: &Datum, cx: &mut Context) -> Result<Datum> {
    use BinaryOp::{Add, Divide, Greater, GreaterOrEqual, Less, LessOrEqual, Multiply, Remainder, Subtract};
    Ok(Datum::Bool(match op {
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
            let Datum::Regex(regex) = right else { return Err(expected("a regex", right)) };
            regex.is_match(&operand_text(left, cx)?, &mut cx.budget)?
        }
        _ => return Err(unsupported(op)),
    }))
}

fn shift(op: BinaryOp, left: &Datum, right: &Datum, cx: &mut Context) -> Result<Datum> {
    let mut whole = |operand| number::to_integer(&to_number(operand, cx)?, f64::floor);
    let (int, count) = (whole(left)?, whole(right)?);
    let count = if op == BinaryOp::ShiftLeft { count } else { number::negate(&count) };
    number::shifted(&as_integer(&int).unwrap_or_default(), &as_integer(&count).unwrap_or_default(), cx)
}

fn index(target: &Datum, key: &Datum, cx: &mut Context) -> Result<Datum> {
    let found = match target {
        Datum::Map(hash) => key.as_text().and_then(|key| hash.get(key)),
        Datum::List(array) => match number::to_integer(&to_number(key, cx)?, f64::trunc)? {
            Datum::Int(index) => member_at(array, index),
            _ => return Err(error!(Value, "the index does not fit 64 bits")),
        },
        other => return Err(expected("an array or a hash to index", other)),
    };
    Ok(found.cloned().unwrap_or_default())
}

/// A value's number for `==`, which first puts a string in lower case.
fn numeric_ignoring_case(datum: &Datum, cx: &mut Context) -> Result<Option<Datum>> {
    match datum.as_text() {
        Some(text)
            if text.starts_with(|first: char| first == '-' || first.is_ascii_digit())
                && text.contains('E') =>
        {
            numeric(&Datum::Text(text.to_ascii_lowercase()), cx)
        }
        _ => numeric(datum, cx),
    }
}

fn are_equal(left: &Datum, right: &Datum, cx: &mut Context) -> Result<bool> {
    if let Some(a) = numeric_ignoring_case(left, cx)? {
        return Ok(numeric_ignoring_case(right, cx)?
            .is_some_and(|b| compare(&a, &b).is_some_and(|order| order.is_eq())));
    }
    Ok(match (left, right) {
        (Datum::Text(a), Datum::Text(b)) => a.eq_ignore_ascii_case(b),
        (Datum::Null, Datum::Text(text)) | (Datum::Text(text), Datum::Null) => text.is_empty(),
        _ => {
            cx.budget.spend(left.weight().min(right.weight()) as u64 / 4)?;
            deeply(left, right, &are_same_members)
        }
    })
}

/// Inside a collection nothing is converted, except that a number equals an unquoted one.
fn are_same_members(left: &Datum, right: &Datum) -> bool {
    match (left, right) {
        (Datum::Numeral(text), number) | (number, Datum::Numeral(text)) if is_number(number) => {
            text.len() <= 3 * number.weight() + 400
                && number_in(text).is_some_and(|it| Equality::Loose.holds(&it, number))
        }
        _ => Equality::Loose.holds_for_scalars(left, right),
    }
}

fn is_ordered(op: BinaryOp, left: &Datum, right: &Datum, cx: &mut Context) -> Result<bool> {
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

fn is_in(needle: &Datum, haystack: &Datum) -> Result<bool> {
    let Some(text) = needle.as_text() else {
        let error = expected("a string on the left of `in`", needle);
        return Err(match needle {
            Datum::Bool(_) => error.with_hint("`!` binds tighter than `in`; write `!($x in $y)`"),
            _ => error.with_hint(r#"make it a string, as in `"${port}" in [80, 443]`"#),
        });
    };
    match haystack {
        Datum::Text(whole) | Datum::Numeral(whole) => Ok(whole.contains(text.as_str())),
        Datum::List(array) => Ok(array.iter().any(|member| member.as_text() == Some(text))),
        Datum::Map(hash) => Ok(hash.get(text).is_some()),
        other => Err(expected("a string, an array or a hash on the right of `in`", other)),
    }
}
