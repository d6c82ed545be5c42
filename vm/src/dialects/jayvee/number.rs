//! JavaScript's arithmetic where it is not Rust's, and Jayvee's checks on it.

use crate::base::{Result, error, excerpt};
use crate::value::RawValue;

/// Below this, every whole number has a double of its own.
const EXACT_INTEGERS: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// `Math.round`: halves go up, and a zero keeps the sign of the operand.
#[inline]
pub(crate) fn round(number: f64) -> f64 {
    let floor = number.floor();
    if number - floor >= 0.5 { (floor + 1.0).copysign(number) } else { floor }
}

/// `Math.pow`, unchecked. Unlike C's, it has no answer for 1 to an infinite or undefined power.
#[inline]
pub(crate) fn pow(base: f64, exponent: f64) -> f64 {
    if base.abs() == 1.0 && !exponent.is_finite() { f64::NAN } else { base.powf(exponent) }
}

/// Infinity counts as whole, as it does for `asInteger`.
pub(super) fn is_whole(number: f64) -> bool {
    number.trunc() == number
}

/// The result of a checked operator, which `calculation` describes if it is not finite.
#[inline]
pub(super) fn finite(result: f64, calculation: impl Fn() -> String) -> Result<f64> {
    match result {
        _ if result.is_finite() => Ok(result),
        _ if result.is_nan() => Err(error!(Arithmetic, "{} is undefined", calculation())),
        _ => Err(error!(Arithmetic, "{} is infinite", calculation())),
    }
}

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
pub(super) fn read(text: &str) -> Result<f64> {
    let mantissa = text.split(['e', 'E']).next().unwrap_or(text);
    let ends_in_digit = mantissa.ends_with(|last: char| last.is_ascii_digit());
    let parsed = if text.contains(',') { text.replace(',', ".").parse() } else { text.parse() };
    match parsed {
        Ok(number) if ends_in_digit => Ok(number),
        _ => Err(error!(Value, "expected a number such as \"-1.5\", found the text {:?}", excerpt(text))),
    }
}
