//! Ruby's numbers: integers without a bound, and doubles.

use std::borrow::Cow;
use std::cmp::Ordering;

use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivRem, UnsignedAbs};

use crate::bytecode::BinaryOp;
use crate::datum::{BigFloat, Datum, Text, deeper};
use crate::error::{Error, Result, error};
use crate::exec::Context;
use crate::primitive::{Comparison, FloatOp, IntOp, IntRule};

#[inline]
pub fn is_number(datum: &Datum) -> bool {
    matches!(datum, Datum::Int(_) | Datum::Float(_) | Datum::BigInt(_))
}

pub fn as_integer(datum: &Datum) -> Option<Cow<'_, IBig>> {
    match datum {
        Datum::Int(int) => Some(Cow::Owned((*int).into())),
        Datum::BigInt(int) => Some(Cow::Borrowed(int)),
        _ => None,
    }
}

/// The nearest double, and NaN for what is no number.
#[inline]
pub fn as_double(number: &Datum) -> f64 {
    match number {
        Datum::Float(double) => *double,
        Datum::Int(int) => *int as f64,
        Datum::BigInt(int) => int.to_f64().value(),
        _ => f64::NAN,
    }
}

/// A number as an integer, where `round` makes a double whole.
pub fn to_integer(number: &Datum, round: fn(f64) -> f64) -> Result<Datum> {
    match number {
        Datum::Float(double) if double.is_finite() => {
            Ok(BigFloat::from_double(round(*double)).to_int().into())
        }
        Datum::Float(double) => Err(error!(Arithmetic, "{} is no integer", float_text(*double))),
        integer => Ok(integer.clone()),
    }
}

fn words(int: &IBig) -> u64 {
    1 + int.bit_len() as u64 / 64
}

/// Pays for multiplying or dividing numbers of these many words, which is less than quadratic.
pub fn pay_for_product(left: u64, right: u64, cx: &mut Context) -> Result<()> {
    cx.budget.reserve((left.saturating_add(right) as usize).saturating_mul(8))?;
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
pub fn pay_for_result(result: &Datum, cx: &mut Context) -> Result<()> {
    let members: &mut dyn Iterator<Item = &Datum> = match result {
        Datum::BigInt(int) => return pay_for_text(int, cx),
        Datum::List(list) => &mut list.iter(),
        Datum::Map(map) => &mut map.values(),
        _ => return Ok(()),
    };
    members
        .filter(|member| member.depth() > 0 || matches!(member, Datum::BigInt(_)))
        .try_for_each(|it| deeper(|| pay_for_result(it, cx)))
}

pub fn zero_divisor() -> Error {
    error!(Arithmetic, "division by zero")
}

/// What an operator does to two integers, wherever that does not decline.
pub fn int_rule(op: BinaryOp) -> Option<IntRule> {
    match op {
        BinaryOp::Add => Some(IntRule::Calculate(IntOp::Add)),
        BinaryOp::Subtract => Some(IntRule::Calculate(IntOp::Subtract)),
        BinaryOp::Multiply => Some(IntRule::Calculate(IntOp::Multiply)),
        BinaryOp::Divide => Some(IntRule::Calculate(IntOp::FlooredDivide)),
        BinaryOp::Remainder => Some(IntRule::Calculate(IntOp::FlooredRemainder)),
        _ => Comparison::of(op).map(IntRule::Compare),
    }
}

/// `+ - * / %` on two numbers. Division rounds down, and a remainder has the divisor's sign.
pub fn calculate(op: BinaryOp, left: &Datum, right: &Datum, cx: &mut Context) -> Result<Datum> {
    if let (Datum::Int(a), Datum::Int(b), Some(IntRule::Calculate(op))) = (left, right, int_rule(op))
        && let Some(result) = op.apply(*a, *b)
    {
        return Ok(Datum::Int(result));
    }
    match (as_integer(left).zip(as_integer(right)), FloatOp::of(op)) {
        (Some((a, b)), _) => on_big_integers(op, &a, &b, cx).map(Datum::from),
        (_, Some(op)) => Ok(Datum::Float(op.apply(as_double(left), as_double(right)))),
        _ if as_double(right) == 0.0 => Err(zero_divisor()),
        _ => {
            let (rest, divisor) = (as_double(left) % as_double(right), as_double(right));
            Ok(Datum::Float(if rest != 0.0 && (rest < 0.0) != (divisor < 0.0) {
                rest + divisor
            } else {
                rest
            }))
        }
    }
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

pub fn negate(number: &Datum) -> Datum {
    as_integer(number).map_or_else(|| Datum::Float(-as_double(number)), |int| (-&*int).into())
}

/// `base` to a power that is not negative.
pub fn power(base: &IBig, exponent: &IBig, cx: &mut Context) -> Result<Datum> {
    if base.unsigned_abs().bit_len() <= 1 {
        return Ok(base.pow(if exponent.is_zero() { 0 } else { 2 - usize::from(exponent.bit(0)) }).into());
    }
    let exponent = usize::try_from(exponent).unwrap_or(usize::MAX);
    let words = base.bit_len().saturating_mul(exponent) as u64 / 64;
    pay_for_product(words / 2, words / 2, cx).map(|()| base.pow(exponent).into())
}

/// `int × 2^count`, rounded down.
pub fn shifted(int: &IBig, count: &IBig, cx: &mut Context) -> Result<Datum> {
    let places = usize::try_from(count.unsigned_abs()).unwrap_or(usize::MAX);
    if *count < IBig::ZERO || int.is_zero() {
        return Ok((int >> places.min(int.bit_len() + 1)).into());
    }
    cx.budget.reserve(places / 8).map(|()| (int << places).into())
}

/// The order of two numbers' exact values. `None` if either is NaN, or no number.
#[inline]
pub fn compare(left: &Datum, right: &Datum) -> Option<Ordering> {
    match (left, right) {
        (Datum::Int(a), Datum::Int(b)) => Some(a.cmp(b)),
        (Datum::Float(a), Datum::Float(b)) => a.partial_cmp(b),
        (Datum::Float(double), integer) => compare_mixed(integer, *double).map(Ordering::reverse),
        (integer, Datum::Float(double)) => compare_mixed(integer, *double),
        _ => Some(as_integer(left)?.cmp(&as_integer(right)?)),
    }
}

fn compare_mixed(integer: &Datum, double: f64) -> Option<Ordering> {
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
pub fn text(number: &Datum, cx: &mut Context) -> Result<Option<Text>> {
    Ok(match number {
        Datum::Int(int) => Some(itoa::Buffer::new().format(*int).into()),
        Datum::BigInt(int) => pay_for_text(int, cx).map(|()| Some(int.to_string().into()))?,
        Datum::Float(double) => cx.budget.spend(20).map(|()| Some(float_text(*double)))?,
        _ => None,
    })
}

/// The shortest digits that read back, always with a fraction.
pub fn float_text(double: f64) -> Text {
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
