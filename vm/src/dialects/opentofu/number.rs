//! OpenTofu's one number type, as `Int`, `Count` or `BigFloat`: the first that holds it.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt::Write;
use std::sync::Arc;

use super::convert::to_number;
use crate::base::{Result, error, excerpt};
use crate::bytecode::BinaryOp;
use crate::number::BigFloat;
use crate::semantics::Context;
use crate::semantics::scalar::IntOp;
use crate::value::{RawValue, Text};

/// The fuel for one operation at full precision, and for the digits of one such number.
const OPERATION_FUEL: u64 = 30;
const TEXT_FUEL: u64 = 400;

/// A number in its narrowest form.
pub fn from_big(float: BigFloat) -> RawValue {
    let parts = float.parts();
    match float.to_i64().filter(|&int| int != 0 || !parts.negative) {
        Some(int) if parts.precision == BigFloat::FULL_PRECISION => RawValue::Int(int),
        Some(int) if parts.precision == BigFloat::COUNT_PRECISION => RawValue::Count(int),
        _ => RawValue::BigFloat(Arc::new(float)),
    }
}

/// The number in a value, or `None` if it is no number.
pub fn as_big(number: &RawValue) -> Option<Cow<'_, BigFloat>> {
    match number {
        RawValue::Int(int) => Some(Cow::Owned(BigFloat::from_int(*int, BigFloat::FULL_PRECISION))),
        RawValue::Count(int) => Some(Cow::Owned(BigFloat::from_int(*int, BigFloat::COUNT_PRECISION))),
        RawValue::BigFloat(float) => Some(Cow::Borrowed(float)),
        _ => None,
    }
}

/// Converts to a number, and pays for one operation on it.
pub fn to_big(operand: &RawValue, cx: &mut Context) -> Result<BigFloat> {
    let number = to_number(operand, cx)?;
    let float = as_big(&number).expect("a conversion to a number gives one").into_owned();
    cx.budget.spend(OPERATION_FUEL * size_factor(&float))?;
    Ok(float)
}

/// How much more than usual a number costs to work on.
fn size_factor(float: &BigFloat) -> u64 {
    u64::from(float.parts().precision.div_ceil(BigFloat::FULL_PRECISION)).pow(2)
}

/// Reads decimal text at full precision.
pub fn parse(text: &str) -> Option<RawValue> {
    match text.parse() {
        Ok(int) if int != 0 || !text.starts_with('-') => Some(RawValue::Int(int)),
        _ => BigFloat::parse(text).map(from_big),
    }
}

/// What reading this text may cost.
pub fn parse_fuel(text: &str) -> u64 {
    let has_exponent = text.contains(['e', 'E']);
    OPERATION_FUEL * if has_exponent { 30 } else { 1 } + 8 * text.len() as u64
}

/// A host's double stands for its shortest decimal. NaN stays as it is, and is no number.
pub fn import(scalar: &RawValue) -> Option<RawValue> {
    match scalar {
        RawValue::Float(double) if double.is_nan() => None,
        RawValue::Float(double) => parse(&format!("{double:e}")),
        RawValue::Digits(digits) => parse(digits),
        RawValue::BigInt(int) => {
            Some(from_big(BigFloat::from_int((**int).clone(), BigFloat::FULL_PRECISION)))
        }
        _ => None,
    }
}

/// Pays for finding a number's digits.
pub fn pay_for_digits(float: &BigFloat, cx: &mut Context) -> Result<()> {
    let is_remote = float.top().unsigned_abs() > 1024;
    cx.budget.spend(TEXT_FUEL * size_factor(float) * if is_remote { 100 } else { 1 })
}

/// Pays for writing a number out in full.
pub fn pay_for_text(float: &BigFloat, cx: &mut Context) -> Result<()> {
    cx.budget.reserve(float.text_length())?;
    cx.budget.spend_on_bytes(float.text_length())?;
    pay_for_digits(float, cx)
}

pub fn text(number: &RawValue, cx: &mut Context) -> Result<Option<Text>> {
    match number {
        RawValue::Int(int) | RawValue::Count(int) => Ok(Some(itoa::Buffer::new().format(*int).into())),
        RawValue::BigFloat(float) => {
            pay_for_text(float, cx)?;
            let mut text = Text::new();
            Ok(write!(text, "{float}").ok().map(|()| text))
        }
        _ => Ok(None),
    }
}

/// Converts to a whole number that fits an `i64`.
pub fn to_integer(operand: &RawValue, cx: &mut Context) -> Result<i64> {
    match &*to_number(operand, cx)? {
        RawValue::Int(int) | RawValue::Count(int) => Ok(*int),
        other => as_big(other).and_then(|float| float.to_i64()).ok_or_else(|| {
            error!(
                Value,
                "expected a whole number of at most 64 bits, found {}",
                excerpt(&crate::json::preview(other))
            )
        }),
    }
}

/// The integer operation that an operator comes down to, wherever that does not decline.
pub fn on_integers(op: BinaryOp) -> Option<IntOp> {
    match op {
        BinaryOp::Add => Some(IntOp::Add),
        BinaryOp::Subtract => Some(IntOp::Subtract),
        BinaryOp::Multiply => Some(IntOp::MultiplyWithSignedZero),
        BinaryOp::Divide => Some(IntOp::ExactDivide),
        BinaryOp::Remainder => Some(IntOp::TruncatedRemainder),
        _ => None,
    }
}

pub fn negate(operand: &RawValue, cx: &mut Context) -> Result<RawValue> {
    match *operand {
        RawValue::Int(int) if int != 0 && int != i64::MIN => Ok(RawValue::Int(-int)),
        _ => Ok(from_big(to_big(operand, cx)?.negated())),
    }
}

pub fn calculate(op: BinaryOp, left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<RawValue> {
    if let (RawValue::Int(a) | RawValue::Count(a), RawValue::Int(b) | RawValue::Count(b)) = (left, right)
        && let Some(result) = on_integers(op).and_then(|op| op.apply(*a, *b))
    {
        let is_count = matches!(left, RawValue::Count(_))
            && (op == BinaryOp::Remainder || matches!(right, RawValue::Count(_)));
        return Ok(if is_count { RawValue::Count(result) } else { RawValue::Int(result) });
    }
    let (a, b) = (to_big(left, cx)?, to_big(right, cx)?);
    let (result, undefined) = match op {
        BinaryOp::Add => (a.plus(&b), "cannot add infinities of opposite signs"),
        BinaryOp::Subtract => (a.minus(&b), "cannot subtract infinity from itself"),
        BinaryOp::Multiply => (a.times(&b), "cannot multiply zero by infinity"),
        BinaryOp::Divide => (a.over(&b), "cannot divide zero by zero, or infinity by infinity"),
        _ => (a.modulo(&b), "cannot take a remainder with infinity"),
    };
    result.map(from_big).ok_or_else(|| error!(Arithmetic, "{undefined}"))
}

/// The order of two numbers' exact values.
pub fn compare(left: &RawValue, right: &RawValue) -> Option<Ordering> {
    match (left, right) {
        (RawValue::Int(a) | RawValue::Count(a), RawValue::Int(b) | RawValue::Count(b)) => Some(a.cmp(b)),
        _ => Some(as_big(left)?.compare(&*as_big(right)?)),
    }
}

/// Two numbers are equal if their texts are, which at one precision is if their values are.
pub fn are_equal(left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<bool> {
    if let (RawValue::Int(a) | RawValue::Count(a), RawValue::Int(b) | RawValue::Count(b)) = (left, right) {
        return Ok(a == b);
    }
    let Some((a, b)) = as_big(left).zip(as_big(right)) else { return Ok(false) };
    cx.budget.spend(OPERATION_FUEL / 3)?;
    if a.parts().precision == b.parts().precision
        || [&a, &b].iter().any(|it| it.is_infinite() || it.is_zero())
    {
        return Ok(a.compare(&b).is_eq());
    }
    pay_for_digits(&a, cx).and_then(|()| pay_for_digits(&b, cx))?;
    Ok(a.parts().negative == b.parts().negative && a.shortest_digits() == b.shortest_digits())
}

pub fn is_ordered(op: BinaryOp, left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<bool> {
    let (left, right) = (to_number(left, cx)?, to_number(right, cx)?);
    let wanted =
        if matches!(op, BinaryOp::Less | BinaryOp::LessOrEqual) { Ordering::Less } else { Ordering::Greater };
    let admits_equal = matches!(op, BinaryOp::LessOrEqual | BinaryOp::GreaterOrEqual);
    Ok(compare(&left, &right) == Some(wanted) || (admits_equal && are_equal(&left, &right, cx)?))
}
