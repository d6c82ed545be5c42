//! Functions on numbers.

use std::cmp::Ordering;

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};

use super::parameters::{Members, Number, StrictString};
use crate::base::{Result, error, excerpt};
use crate::bytecode::BinaryOp;
use crate::dialects::opentofu::convert::to_number;
use crate::dialects::opentofu::number::{self, from_big};
use crate::number::{Approx, BigFloat, Exact, scaled_double};
use crate::semantics::{Context, Count, about_members, blame};
use crate::value::{List, ListKind, RawValue, ValueRef, ValueType};

const MAX_IN_A_RANGE: usize = 1024;

#[inline]
pub fn abs(Number(number): Number<'_>, cx: &mut Context) -> Result<RawValue> {
    match number {
        ValueRef::Int(int) if int != i64::MIN => Ok(RawValue::Int(int.abs())),
        ValueRef::Float(double) => Ok(RawValue::Float(double.abs())),
        other => other.with_raw(|it| number::apply(it, Exact::abs, BigFloat::abs, cx)),
    }
}

#[inline]
pub fn ceil(number: Number<'_>, cx: &mut Context) -> Result<RawValue> {
    rounded(number, Approx::ceil, Exact::ceil, |big| big.to_whole(!big.parts().negative), cx)
}

#[inline]
pub fn floor(number: Number<'_>, cx: &mut Context) -> Result<RawValue> {
    rounded(number, Approx::floor, Exact::floor, |big| big.to_whole(big.parts().negative), cx)
}

/// Rounds in the first form that can.
#[inline(always)]
fn rounded(
    Number(number): Number<'_>,
    approx: fn(Approx) -> Option<i64>,
    exact: fn(&Exact) -> Exact,
    big: fn(&BigFloat) -> BigFloat,
    cx: &mut Context,
) -> Result<RawValue> {
    let settled = match number {
        ValueRef::Int(_) | ValueRef::Count(_) => return Ok(number.to_raw()),
        ValueRef::Float(double) => approx(Approx::from_decimal(double)),
        _ => None,
    };
    settled
        .map_or_else(|| number.with_raw(|it| number::apply(it, exact, big, cx)), |int| Ok(RawValue::Int(int)))
}

#[inline]
pub fn max<'a>(numbers: &[Number<'a>]) -> Result<ValueRef<'a>> {
    extreme("max", numbers, Ordering::Greater)
}

#[inline]
pub fn min<'a>(numbers: &[Number<'a>]) -> Result<ValueRef<'a>> {
    extreme("min", numbers, Ordering::Less)
}

#[inline(always)]
fn extreme<'a>(function: &str, numbers: &[Number<'a>], wanted: Ordering) -> Result<ValueRef<'a>> {
    let better = |best, next| if number::compare(next, best) == Some(wanted) { next } else { best };
    let best = numbers.iter().map(|number| number.0).reduce(better);
    best.ok_or_else(|| error!(Value, "`{function}` needs at least one number"))
}

pub fn signum(int: i64) -> Count {
    Count(int.signum())
}

pub fn log(number: f64, base: f64, cx: &mut Context) -> Result<RawValue> {
    from_double("log", natural_log(number) / natural_log(base), cx)
}

/// The logarithm as Go finds it on x86-64, by fdlibm's polynomial. Its last bit decides `floor` and `ceil`.
#[expect(clippy::excessive_precision, reason = "the constants are written as they were published")]
fn natural_log(x: f64) -> f64 {
    const LN_2: [f64; 2] = [6.931_471_803_691_238_164_90e-1, 1.908_214_929_270_587_700_02e-10];
    const ODD: [f64; 4] = [
        6.666_666_666_666_735_130e-1,
        2.857_142_874_366_239_149e-1,
        1.818_357_216_161_805_012e-1,
        1.479_819_860_511_658_591e-1,
    ];
    const EVEN: [f64; 3] =
        [3.999_999_999_940_941_908e-1, 2.222_219_843_214_978_396e-1, 1.531_383_769_920_937_332e-1];
    if !x.is_finite() || x <= 0.0 {
        return x.ln();
    }
    let (fraction, power) = match split_exponent(x) {
        (fraction, power) if fraction < std::f64::consts::FRAC_1_SQRT_2 => {
            (2.0 * fraction - 1.0, (power - 1) as f64)
        }
        (fraction, power) => (fraction - 1.0, power as f64),
    };
    let ratio = fraction / (2.0 + fraction);
    let square = ratio * ratio;
    let fourth = square * square;
    let series = |terms: &[f64]| terms.iter().rev().fold(0.0, |sum, term| term + fourth * sum);
    let (rest, half_square) = (square * series(&ODD) + fourth * series(&EVEN), 0.5 * fraction * fraction);
    power * LN_2[0] - ((half_square - (ratio * (half_square + rest) + power * LN_2[1])) - fraction)
}

pub fn pow(base: f64, exponent: f64, cx: &mut Context) -> Result<RawValue> {
    from_double("pow", power(base, exponent), cx)
}

fn from_double(function: &str, result: f64, cx: &mut Context) -> Result<RawValue> {
    cx.budget.spend(20)?;
    match result.is_nan() {
        true => Err(error!(Arithmetic, "`{function}` has no result for these numbers")),
        false => Ok(from_big(BigFloat::from_double(result))),
    }
}

/// `x` as a fraction in [0.5, 1) and a power of two.
fn split_exponent(x: f64) -> (f64, i64) {
    let float = BigFloat::from_double(x);
    let (mantissa, top) = (u64::try_from(&float.parts().mantissa).unwrap_or(0), float.top());
    (scaled_double(mantissa, float.parts().exponent - top).copysign(x), top)
}

/// Go takes the whole part of the exponent by repeated squaring, which rounds at each step, so its
/// result is often not C's.
fn power(base: f64, exponent: f64) -> f64 {
    let is_special = |x: f64| x == 0.0 || !x.is_finite() || x == 1.0;
    if is_special(base) || is_special(exponent) || exponent.abs() >= 4096.0 * 4096.0 {
        return base.powf(exponent);
    }
    let (mut whole, mut fraction) = (exponent.abs().trunc() as u64, exponent.abs().fract());
    match exponent {
        0.5 => return base.sqrt(),
        -0.5 => return 1.0 / base.sqrt(),
        _ if fraction > 0.5 => (whole, fraction) = (whole + 1, fraction - 1.0),
        _ => {}
    }
    let (mut result, mut scale) = (if fraction == 0.0 { 1.0 } else { (fraction * base.ln()).exp() }, 0);
    let (mut square, mut square_scale) = split_exponent(base);
    while whole > 0 {
        if whole % 2 == 1 {
            (result, scale) = (result * square, scale + square_scale);
        }
        (whole, square, square_scale) = (whole / 2, square * square, 2 * square_scale);
        if square < 0.5 {
            (square, square_scale) = (2.0 * square, square_scale - 1);
        }
    }
    if exponent < 0.0 {
        (result, scale) = (1.0 / result, -scale);
    }
    if result.is_nan() {
        return result;
    }
    let (unit, own_scale) = split_exponent(result.abs());
    scaled_double((unit * (1_u64 << 53) as f64) as u64, scale + own_scale - 53).copysign(result)
}

pub fn parseint(StrictString(text): StrictString<'_>, base: i64, cx: &mut Context) -> Result<RawValue> {
    let base = u8::try_from(base).ok().filter(|base| (2..=62).contains(base));
    let base = base.ok_or_else(|| error!(Value, "the base of `parseint` must be from 2 to 62"))?;
    let digit = |byte: u8| match byte {
        b'A'..=b'Z' if base > 36 => Some(byte - b'A' + 36),
        _ => char::from(byte).to_digit(36).map(|digit| digit as u8),
    };
    let (unsigned, mut magnitude) = (text.strip_prefix(['+', '-']).unwrap_or(text), UBig::ZERO);
    let malformed = || error!(Value, "{:?} is not an integer in base {base}", excerpt(text));
    for byte in Some(unsigned).filter(|digits| !digits.is_empty()).ok_or_else(malformed)?.bytes() {
        magnitude = magnitude * base + digit(byte).filter(|&digit| digit < base).ok_or_else(malformed)?;
        cx.budget.spend(1 + magnitude.bit_len() as u64 / 512)?;
        if magnitude.bit_len() > BigFloat::MAX_PRECISION as usize {
            return Err(error!(Value, "`parseint` reads at most {} bits", BigFloat::MAX_PRECISION));
        }
    }
    let precision = BigFloat::COUNT_PRECISION.max(magnitude.bit_len() as u32);
    Ok(from_big(BigFloat::from_int(
        IBig::from(magnitude) * if text.starts_with('-') { -1 } else { 1 },
        precision,
    )))
}

/// Numbers that an [`Exact`] holds cost one unit of fuel each, and no more.
pub fn sum(members: Members<'_>, cx: &mut Context) -> Result<RawValue> {
    cx.budget.spend(members.len() as u64)?;
    let mut rest = members.iter();
    let first = rest.next().ok_or_else(|| error!(Value, "cannot sum an empty collection"))?;
    let add = |total: i64, next| if let ValueRef::Int(int) = next { total.checked_add(int) } else { None };
    if let Some(total) = members.iter().try_fold(0, add) {
        return Ok(RawValue::Int(total));
    }
    let add = |total: Exact, next: ValueRef<'_>| total.add(&next.to_exact()?);
    if let Some(total) = first.to_exact().and_then(|first| members.iter().skip(1).try_fold(first, add)) {
        return Ok(total.into());
    }
    let total = first.with_raw(|first| Ok(to_number(first, cx)?.into_owned())).and_then(|first| {
        rest.try_fold(first, |total, next| {
            next.with_raw(|next| number::calculate(BinaryOp::Add, &total, next, cx))
        })
    });
    total.map_err(|error| about_members(blame("sum", 0, error)))
}

pub fn range(
    first: Number<'_>,
    second: Option<Number<'_>>,
    step: Option<Number<'_>>,
    cx: &mut Context,
) -> Result<List> {
    let (mut next, end) = match second {
        Some(end) => (first.0.to_raw(), end.0.to_raw()),
        None => (RawValue::Count(0), first.0.to_raw()),
    };
    let step = step.map(|step| step.0.to_raw());
    let is_falling =
        |from: &RawValue, to: &RawValue| number::compare(to.into(), from.into()) == Some(Ordering::Less);
    let step = step.unwrap_or(RawValue::Count(if is_falling(&next, &end) { -1 } else { 1 }));
    let (away, reaches) = match is_falling(&RawValue::Int(0), &step) {
        true => (is_falling(&end, &next), BinaryOp::LessOrEqual),
        false => (is_falling(&next, &end), BinaryOp::GreaterOrEqual),
    };
    if away {
        return Err(error!(Value, "the step of `range` leads away from its end"));
    }
    let mut numbers = Vec::new();
    while !number::is_ordered(reaches, &next, &end, cx)? {
        cx.budget.spend(2)?;
        if numbers.len() == MAX_IN_A_RANGE {
            return Err(error!(Value, "`range` gives at most {MAX_IN_A_RANGE} numbers"));
        }
        let after = number::calculate(BinaryOp::Add, &next, &step, cx)?;
        numbers.push(std::mem::replace(&mut next, after));
    }
    Ok(List::of_kind(numbers, ListKind::List(ValueType::Number)))
}
