//! JavaScript's arithmetic where it is not Rust's, and Jayvee's checks on it.

use crate::base::{Error, Result, error, excerpt};
use crate::number::{ALL_WHOLE, ShortDecimal};
pub(crate) use crate::number::{ceil, floor};
use crate::value::RawValue;

/// Below this, every whole number has a double of its own.
const EXACT_INTEGERS: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// `Math.round`: halves go up, and a zero keeps the sign of the operand.
#[inline]
pub(crate) fn round(number: f64) -> f64 {
    let floor = floor(number);
    if number - floor >= 0.5 { (floor + 1.0).copysign(number) } else { floor }
}

/// `%`, unchecked, which for ordinary magnitudes spares the call into libm.
#[inline]
pub(crate) fn remainder(left: f64, right: f64) -> f64 {
    const SHORT_QUOTIENT: f64 = (1 << 26) as f64;
    let (dividend, divisor) = (left.abs(), right.abs());
    let quotient = floor(dividend / divisor);
    if !(dividend < ALL_WHOLE && divisor < ALL_WHOLE && (quotient < SHORT_QUOTIENT || is_whole(divisor))) {
        return left % right;
    }
    // With the divisor in two halves, both products and both differences are exact.
    let high = f64::from_bits(divisor.to_bits() >> 27 << 27);
    let rest = dividend - quotient * high - quotient * (divisor - high);
    // The division may have rounded up to a whole number.
    (if rest < 0.0 { rest + divisor } else { rest }).copysign(left)
}

/// `Math.pow`, unchecked. Unlike C's, it has no answer for 1 to an infinite or undefined power.
#[inline]
pub(crate) fn pow(base: f64, exponent: f64) -> f64 {
    if base.abs() == 1.0 && !exponent.is_finite() { f64::NAN } else { base.powf(exponent) }
}

/// Infinity counts as whole, as it does for `asInteger`.
#[inline]
pub(super) fn is_whole(number: f64) -> bool {
    floor(number) == number
}

/// The result of a checked operator, which `calculation` describes if it is not finite.
#[inline]
pub(super) fn finite(result: f64, calculation: impl Fn() -> String) -> Result<f64> {
    if result.is_finite() { Ok(result) } else { Err(not_finite(result, &calculation)) }
}

#[cold]
fn not_finite(result: f64, calculation: &dyn Fn() -> String) -> Error {
    error!(Arithmetic, "{} is {}", calculation(), if result.is_nan() { "undefined" } else { "infinite" })
}

#[inline]
pub(super) fn export(number: f64) -> Result<RawValue> {
    finite(number, || "the result".to_owned())?;
    let is_integer = is_whole(number) && number.abs() < EXACT_INTEGERS;
    Ok(if is_integer { RawValue::Int(number as i64) } else { RawValue::Float(number) })
}

/// A number for a message: short, and without a needless `.0`.
pub(super) fn spell(number: f64) -> String {
    format!("{number:?}").trim_end_matches(".0").to_owned()
}

/// Reads what `asDecimal` accepts: a comma may be the point, and a digit must follow either.
#[inline]
pub(super) fn read(text: &str) -> Result<f64> {
    ShortDecimal::read(text).map_or_else(|| read_any(text), |short| Ok(short.to_f64()))
}

#[inline(never)]
fn read_any(text: &str) -> Result<f64> {
    if let Some(short) = ShortDecimal::read_with_point(text, b',') {
        return Ok(short.to_f64());
    }
    let mantissa = text.split(['e', 'E']).next().unwrap_or(text);
    let ends_in_digit = mantissa.ends_with(|last: char| last.is_ascii_digit());
    let parsed = if text.contains(',') { text.replace(',', ".").parse() } else { text.parse() };
    match parsed {
        Ok(number) if ends_in_digit => Ok(number),
        _ => Err(error!(Value, "expected a number such as \"-1.5\", found the text {:?}", excerpt(text))),
    }
}

#[cfg(test)]
mod tests {
    use super::remainder;
    use crate::number::scaled_double;

    #[test]
    fn the_remainder_is_exact() {
        let random =
            |n: u64| scaled_double(n.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (n % 61), -((n % 67) as i64));
        let edges = [0.0, -0.0, 5e-324, 0.1, -0.3, 1.0, -7.0, 4e15, f64::MAX, f64::INFINITY, f64::NAN];
        let numbers: Vec<_> = (0..300).map(random).chain(edges).collect();
        for (&any, &right) in numbers.iter().flat_map(|any| numbers.iter().map(move |right| (any, right))) {
            let multiple = any.floor() * right;
            for left in [any, multiple, multiple.next_down()] {
                let (found, expected) = (remainder(left, right), left % right);
                assert!(
                    found.to_bits() == expected.to_bits() || (found.is_nan() && expected.is_nan()),
                    "{left} % {right}"
                );
            }
        }
    }
}
