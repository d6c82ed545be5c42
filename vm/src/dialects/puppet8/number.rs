//! Puppet 8's numbers: integers of 64 bits, and finite floats.

use super::expected;
use crate::base::{Error, Result, error};
use crate::bytecode::BinaryOp;
use crate::dialects::ruby::number::{self as ruby, is_number};
use crate::dialects::ruby::read::after_digits;
use crate::semantics::Context;
use crate::value::RawValue;

/// The number that the whole of a text spells in source, with no sign.
pub fn read_number(text: &str) -> Option<RawValue> {
    let integer = |digits: &str, radix| {
        i64::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with(['+', '-'])).map(RawValue::Int)
    };
    match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => integer(&text[2..], 16),
        [b'0', b'0'..=b'9', ..] => integer(text, 8),
        _ if after_digits(text)?.is_empty() => integer(text, 10),
        // Puppet refuses a zero with an exponent.
        _ if text.trim_start_matches(['0', '.']).starts_with(['e', 'E']) => None,
        _ => read_float(text).filter(|double| double.is_finite()).map(RawValue::Float),
    }
}

/// The float in a text that matches `\d+(\.\d+)?([eE]-?\d+)?`.
pub fn read_float(text: &str) -> Option<f64> {
    let rest = after_digits(text)?;
    let rest = rest.strip_prefix('.').map_or(Some(rest), after_digits)?;
    let exponent = rest.strip_prefix(['e', 'E']).map(|it| it.strip_prefix('-').unwrap_or(it));
    exponent.map_or(Some(rest), after_digits)?.is_empty().then(|| text.parse().ok())?
}

pub fn operand(value: &RawValue) -> Result<&RawValue> {
    match value {
        _ if is_number(value) => Ok(value),
        RawValue::Text(_) => Err(expected("a number", value)
            .with_hint(r#"convert it with `Numeric($s)`, or join strings as "${a}${b}""#)),
        _ => Err(expected("a number", value)),
    }
}

/// Refuses a result that Puppet's numbers do not hold.
pub fn in_range(number: RawValue) -> Result<RawValue> {
    match number {
        RawValue::BigInt(_) => Err(overflow()),
        RawValue::Float(double) if double.is_infinite() => Err(error!(Arithmetic, "the result is infinite")),
        _ => Ok(number),
    }
}

fn overflow() -> Error {
    error!(Arithmetic, "the result does not fit an integer of 64 bits")
}

pub fn calculate(op: BinaryOp, left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<RawValue> {
    let operands = [operand(left)?, operand(right)?];
    match operands.into_iter().find(|it| matches!(it, RawValue::Float(_))) {
        Some(float) if op == BinaryOp::Remainder => Err(expected("an integer beside `%`", float)),
        _ => in_range(ruby::calculate(op, left, right, cx)?),
    }
}

pub fn shift(op: BinaryOp, left: &RawValue, right: &RawValue) -> Result<RawValue> {
    let &RawValue::Int(int) = left else { return Err(expected("an integer to shift", left)) };
    let count = ruby::to_integer(operand(right)?, f64::trunc)?.to_i64().ok_or_else(overflow)?;
    let places = count.unsigned_abs().min(64);
    let shifted = if (count < 0) == (op == BinaryOp::ShiftLeft) {
        i128::from(int) >> places
    } else {
        i128::from(int) << places
    };
    i64::try_from(shifted).map(RawValue::Int).map_err(|_| overflow())
}
