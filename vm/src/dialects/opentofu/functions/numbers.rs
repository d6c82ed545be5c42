//! Functions on numbers.

use std::cmp::Ordering;

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};

use super::Call;
use crate::base::{Result, error, excerpt};
use crate::bytecode::BinaryOp;
use crate::dialects::opentofu::number::{self, from_big, to_big};
use crate::dialects::opentofu::{convert, expected};
use crate::number::{BigFloat, scaled_double};
use crate::value::{List, ListKind, RawValue, ValueType};

const MAX_IN_A_RANGE: usize = 1024;

pub fn abs(call: &mut Call<'_>) -> Result<RawValue> {
    match call.arguments[0] {
        RawValue::Int(int) if int != i64::MIN => Ok(RawValue::Int(int.abs())),
        _ => Ok(from_big(call.read(0, to_big)?.abs())),
    }
}

/// `floor`, or without `negative_infinity`, `ceil`.
pub fn round_toward(call: &mut Call<'_>, negative_infinity: bool) -> Result<RawValue> {
    let float = call.read(0, to_big)?;
    Ok(from_big(float.to_whole(float.parts().negative == negative_infinity)))
}

pub fn extreme(call: &mut Call<'_>, wanted: Ordering) -> Result<RawValue> {
    let mut best = None::<RawValue>;
    for index in 0..call.arguments.len() {
        let next = call.number(index)?;
        best = best.filter(|best| number::compare(&next, best) != Some(wanted)).or(Some(next));
    }
    best.ok_or_else(|| error!(Value, "`{}` needs at least one number", call.name))
}

pub fn in_doubles(call: &mut Call<'_>, function: fn(f64, f64) -> f64) -> Result<RawValue> {
    let operands = call.each(0, |call, index| {
        call.read(index, |argument, cx| match to_big(argument, cx)? {
            float if float.to_f64().is_infinite() && !float.is_infinite() => {
                Err(error!(Value, "it is too large for a double"))
            }
            float => Ok(float.to_f64()),
        })
    })?;
    match function(operands[0], operands[1]) {
        undefined if undefined.is_nan() => {
            Err(error!(Arithmetic, "`{}` has no result for these numbers", call.name))
        }
        result => Ok(from_big(BigFloat::from_double(result))),
    }
}

pub fn logarithm(number: f64, base: f64) -> f64 {
    number.ln() / base.ln()
}

/// `x` as a fraction in [0.5, 1) and a power of two.
fn split_exponent(x: f64) -> (f64, i64) {
    let float = BigFloat::from_double(x);
    let (mantissa, top) = (u64::try_from(&float.parts().mantissa).unwrap_or(0), float.top());
    (scaled_double(mantissa, float.parts().exponent - top).copysign(x), top)
}

/// Go takes the whole part of the exponent by repeated squaring, which rounds at each step, so its
/// result is often not C's.
pub fn power(base: f64, exponent: f64) -> f64 {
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

pub fn parseint(call: &mut Call<'_>) -> Result<RawValue> {
    let text = call.read(0, |it, _| it.as_text().ok_or_else(|| expected("a string", it)))?;
    let base = call.integer(1)?;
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
        call.cx.budget.spend(1 + magnitude.bit_len() as u64 / 512)?;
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

pub fn sum(call: &mut Call<'_>) -> Result<RawValue> {
    let (first, rest) =
        call.collection(0)?.split_first().ok_or_else(|| error!(Value, "cannot sum an empty collection"))?;
    let total = call.read(0, |_, cx| {
        let first = convert::to_number(first, cx)?.into_owned();
        rest.iter().try_fold(first, |total, next| number::calculate(BinaryOp::Add, &total, next, cx))
    });
    total.map_err(crate::semantics::about_members)
}

pub fn range(call: &mut Call<'_>) -> Result<RawValue> {
    let (mut next, end, step) = match &call.each(0, Call::number)?[..] {
        [start, end, step] => (start.clone(), end.clone(), Some(step.clone())),
        [start, end] => (start.clone(), end.clone(), None),
        other => (RawValue::Count(0), other[0].clone(), None),
    };
    let is_falling = |from: &RawValue, to: &RawValue| number::compare(to, from) == Some(Ordering::Less);
    let step = step.unwrap_or(RawValue::Count(if is_falling(&next, &end) { -1 } else { 1 }));
    let (away, reaches) = match is_falling(&RawValue::Int(0), &step) {
        true => (is_falling(&end, &next), BinaryOp::LessOrEqual),
        false => (is_falling(&next, &end), BinaryOp::GreaterOrEqual),
    };
    if away {
        return Err(error!(Value, "the step of `range` leads away from its end"));
    }
    let mut numbers = Vec::new();
    while !number::is_ordered(reaches, &next, &end, call.cx)? {
        call.cx.budget.spend(2)?;
        if numbers.len() == MAX_IN_A_RANGE {
            return Err(error!(Value, "`range` gives at most {MAX_IN_A_RANGE} numbers"));
        }
        let after = number::calculate(BinaryOp::Add, &next, &step, call.cx)?;
        numbers.push(std::mem::replace(&mut next, after));
    }
    Ok(List::of_kind(numbers, ListKind::List(ValueType::Number)).into())
}
