//! Ruby's numbers: integers without a bound, and doubles.

use std::borrow::Cow;
use std::cmp::Ordering;

use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivRem, UnsignedAbs};

use crate::base::{Error, Result, error, saturated, with_stack};
use crate::bytecode::BinaryOp;
use crate::dialects::parameters::types;
use crate::number::{BigFloat, ShortDecimal, is_plain_fraction};
use crate::semantics::Context;
use crate::semantics::scalar::{Comparison, FloatOp, IntOp, exact_double};
use crate::value::{RawValue, Text, Types};

pub const INTEGERS: Types = types!(INT | BIG_INT);
pub const NUMBERS: Types = types!(INT | BIG_INT | FLOAT);

/// An integer, unless it was written with a point.
#[inline(always)]
pub fn from_short(short: ShortDecimal) -> RawValue {
    short.to_i64().map_or_else(|| RawValue::Float(short.to_f64()), RawValue::Int)
}

#[inline]
pub fn is_number(value: &RawValue) -> bool {
    matches!(value, RawValue::Int(_) | RawValue::Float(_) | RawValue::BigInt(_))
}

pub fn as_integer(value: &RawValue) -> Option<Cow<'_, IBig>> {
    match value {
        RawValue::Int(int) => Some(Cow::Owned((*int).into())),
        RawValue::BigInt(int) => Some(Cow::Borrowed(int)),
        _ => None,
    }
}

/// The nearest double, and NaN for what is no number.
#[inline]
pub fn as_double(number: &RawValue) -> f64 {
    match number {
        RawValue::Float(double) => *double,
        RawValue::Int(int) => *int as f64,
        RawValue::BigInt(int) => int.to_f64().value(),
        _ => f64::NAN,
    }
}

/// A number as an integer, where `round` makes a double whole.
#[inline]
pub fn to_integer(number: &RawValue, round: fn(f64) -> f64) -> Result<RawValue> {
    match number {
        RawValue::Float(double) if double.abs() < i64::MAX as f64 => Ok(RawValue::Int(round(*double) as i64)),
        RawValue::Float(double) if double.is_finite() => {
            Ok(BigFloat::from_double(round(*double)).to_int().into())
        }
        RawValue::Float(double) => Err(error!(Arithmetic, "{} is no integer", float_text(*double))),
        integer => Ok(integer.clone()),
    }
}

fn words(int: &IBig) -> u64 {
    1 + int.bit_len() as u64 / 64
}

/// Pays for multiplying or dividing numbers of these many words, which is less than quadratic.
pub fn pay_for_product(left: u64, right: u64, cx: &mut Context) -> Result<()> {
    cx.budget.reserve(saturated(left.saturating_add(right)).saturating_mul(8))?;
    cx.budget.spend(left.max(right).saturating_mul(left.min(right).isqrt()))
}

/// Pays for converting between an integer and about this many decimal digits.
pub fn pay_for_digits(count: usize, cx: &mut Context) -> Result<()> {
    pay_for_product(count as u64 / 8, count as u64 / 8, cx)
}

pub fn pay_for_text(int: &IBig, cx: &mut Context) -> Result<()> {
    pay_for_digits(int.bit_len() / 3, cx)
}

/// Pays for the digits of each big integer in a result, which the host is about to ask for.
pub fn pay_for_result(result: &RawValue, cx: &mut Context) -> Result<()> {
    let members: &mut dyn Iterator<Item = &RawValue> = match result {
        _ if !result.may_hold(Types::BIG_INT) => return Ok(()),
        RawValue::BigInt(int) => return pay_for_text(int, cx),
        RawValue::List(list) => &mut list.iter(),
        RawValue::Map(map) => &mut map.values(),
        _ => return Ok(()),
    };
    members
        .filter(|member| member.may_hold(Types::BIG_INT))
        .try_for_each(|it| with_stack(|| pay_for_result(it, cx)))
}

pub fn zero_divisor() -> Error {
    error!(Arithmetic, "division by zero")
}

/// What an operator does to two integers, wherever that does not decline.
pub fn on_integers(op: BinaryOp) -> Option<IntOp> {
    match op {
        BinaryOp::Add => Some(IntOp::Add),
        BinaryOp::Subtract => Some(IntOp::Subtract),
        BinaryOp::Multiply => Some(IntOp::Multiply),
        BinaryOp::Divide => Some(IntOp::FlooredDivide),
        BinaryOp::Remainder => Some(IntOp::FlooredRemainder),
        _ => None,
    }
}

/// `+ - * / %` on two numbers. Division rounds down, and a remainder has the divisor's sign.
pub fn calculate(op: BinaryOp, left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<RawValue> {
    if let (RawValue::Int(a), RawValue::Int(b), Some(op)) = (left, right, on_integers(op))
        && let Some(result) = op.apply(*a, *b)
    {
        return Ok(RawValue::Int(result));
    }
    match (as_integer(left).zip(as_integer(right)), FloatOp::of(op)) {
        (Some((a, b)), _) => on_big_integers(op, &a, &b, cx).map(RawValue::from),
        (_, Some(op)) => Ok(RawValue::Float(op.apply(as_double(left), as_double(right)))),
        _ if as_double(right) == 0.0 => Err(zero_divisor()),
        _ => {
            let (rest, divisor) = (as_double(left) % as_double(right), as_double(right));
            Ok(RawValue::Float(if rest != 0.0 && (rest < 0.0) != (divisor < 0.0) {
                rest + divisor
            } else {
                rest
            }))
        }
    }
}

/// The types that [`calculate`] gives for the numbers among these.
pub fn calculated_types(op: BinaryOp, left: Types, right: Types) -> Types {
    let (left, right) = (left & NUMBERS, right & NUMBERS);
    let integers =
        if op == BinaryOp::Remainder && !right.contains(Types::BIG_INT) { Types::INT } else { INTEGERS };
    integers.when(left.intersects(INTEGERS) && right.intersects(INTEGERS))
        | Types::FLOAT.when((left | right).contains(Types::FLOAT) && !left.is_empty() && !right.is_empty())
}

/// The types that [`negate`] gives for the numbers among these.
pub fn negated_types(operand: Types) -> Types {
    operand & Types::FLOAT | INTEGERS.when(operand.intersects(INTEGERS))
}

fn on_big_integers(op: BinaryOp, a: &IBig, b: &IBig, cx: &mut Context) -> Result<IBig> {
    match op {
        BinaryOp::Add => Ok(a + b),
        BinaryOp::Subtract => Ok(a - b),
        BinaryOp::Multiply => pay_for_product(words(a), words(b), cx).map(|()| a * b),
        _ if b.is_zero() => Err(zero_divisor()),
        _ => {
            pay_for_product(2 * words(a), words(b), cx)?;
            let (quotient, rest) = a.div_rem(b);
            let went_up = !rest.is_zero() && rest.sign() != b.sign();
            Ok(match op {
                BinaryOp::Divide => quotient - u8::from(went_up),
                _ if went_up => rest + b,
                _ => rest,
            })
        }
    }
}

pub fn negate(number: &RawValue) -> RawValue {
    as_integer(number).map_or_else(|| RawValue::Float(-as_double(number)), |int| (-&*int).into())
}

/// `base` to a power that is not negative.
pub fn power(base: &IBig, exponent: &IBig, cx: &mut Context) -> Result<RawValue> {
    if let (Ok(base), Ok(exponent)) = (i64::try_from(base), u32::try_from(exponent))
        && let Some(power) = base.checked_pow(exponent)
    {
        return Ok(RawValue::Int(power));
    }
    if base.unsigned_abs().bit_len() <= 1 {
        return Ok(base.pow(if exponent.is_zero() { 0 } else { 2 - usize::from(exponent.bit(0)) }).into());
    }
    let exponent = saturated(exponent);
    let words = base.bit_len().saturating_mul(exponent) as u64 / 64;
    pay_for_product(words / 2, words / 2, cx).map(|()| base.pow(exponent).into())
}

/// `int × 2^count`, rounded down.
pub fn shifted(int: &IBig, count: &IBig, cx: &mut Context) -> Result<RawValue> {
    let places = saturated(count.unsigned_abs());
    if *count < IBig::ZERO || int.is_zero() {
        return Ok((int >> places.min(int.bit_len() + 1)).into());
    }
    cx.budget.reserve(places / 8).map(|()| (int << places).into())
}

/// The order of two numbers' exact values. `None` if either is NaN, or no number.
#[inline]
pub fn compare(left: &RawValue, right: &RawValue) -> Option<Ordering> {
    match (left, right) {
        (RawValue::Int(a), RawValue::Int(b)) => Some(a.cmp(b)),
        (RawValue::Float(a), RawValue::Float(b)) => a.partial_cmp(b),
        (RawValue::Float(double), integer) => compare_mixed(integer, *double).map(Ordering::reverse),
        (integer, RawValue::Float(double)) => compare_mixed(integer, *double),
        _ => Some(as_integer(left)?.cmp(&as_integer(right)?)),
    }
}

fn compare_mixed(integer: &RawValue, double: f64) -> Option<Ordering> {
    if let Some(exact) = integer.to_i64().and_then(exact_double) {
        return exact.partial_cmp(&double);
    }
    let int = as_integer(integer)?;
    // Rounding keeps order, so only a tie needs a closer look.
    match as_double(integer).partial_cmp(&double)? {
        Ordering::Equal if double.is_infinite() => 0.0.partial_cmp(&double),
        Ordering::Equal => Some((*int).cmp(&BigFloat::from_double(double).to_int())),
        decided => Some(decided),
    }
}

/// Whether `<`, `<=`, `>` or `>=` holds between values in this order.
pub fn is_ordered(op: BinaryOp, order: Option<Ordering>) -> bool {
    order.zip(Comparison::of(op)).is_some_and(|(order, test)| test.of_ints(order as i64, 0))
}

/// A number as Ruby prints it, or `None` for what is no number.
pub fn text(number: &RawValue, cx: &mut Context) -> Result<Option<Text>> {
    Ok(match number {
        RawValue::Int(int) => Some(itoa::Buffer::new().format(*int).into()),
        RawValue::BigInt(int) => pay_for_text(int, cx).map(|()| Some(int.to_string().into()))?,
        RawValue::Float(double) => cx.budget.spend(20).map(|()| Some(float_text(*double)))?,
        _ => None,
    })
}

/// The shortest digits that read back, always with a fraction.
pub fn float_text(double: f64) -> Text {
    if is_plain_fraction(double) {
        return ecow::eco_format!("{double}");
    }
    if !double.is_finite() {
        return (if double.is_nan() {
            "NaN"
        } else if double > 0.0 {
            "Infinity"
        } else {
            "-Infinity"
        })
        .into();
    }
    let has_exponent =
        (double != 0.0 && double.abs() < 1e-4) || (double.abs() >= 1e15 && double.fract() == 0.0);
    let text = if has_exponent { format!("{double:e}") } else { double.to_string() };
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, ""));
    let fraction = if digits.contains('.') { "" } else { ".0" };
    match exponent.parse::<i32>() {
        Ok(exponent) => ecow::eco_format!("{digits}{fraction}e{exponent:+03}"),
        Err(_) => ecow::eco_format!("{digits}{fraction}"),
    }
}
