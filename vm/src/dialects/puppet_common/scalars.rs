//! Functions on booleans and numbers.

use dashu_int::IBig;

use super::expected_in_text;
use super::parameters::{AnyString, Filled, Given, double};
use crate::base::{Result, error};
use crate::dialects::ruby::number::{self, as_double, is_number};
use crate::dialects::ruby::read::after_decimal;
use crate::number::ShortDecimal;
use crate::semantics::{Context, First, Ignored, blame};
use crate::value::{RawValue, Types, ValueRef};

#[inline]
pub fn bool2str<'a>(
    truth: bool,
    yes: Option<AnyString<'a>>,
    no: Option<AnyString<'a>>,
) -> Result<ValueRef<'a>> {
    match (yes, no) {
        (Some(yes), Some(no)) => Ok(if truth { yes.0 } else { no.0 }),
        (None, _) => Ok(ValueRef::Text(if truth { "true" } else { "false" })),
        _ => Err(error!(Name, "`bool2str` takes 1 or 3 arguments, but got 2")),
    }
}

#[inline]
pub fn num2bool(Given(value): Given<'_>) -> Result<bool> {
    match double(value) {
        Some(double) if double.is_finite() || value.types() == Types::BIG_INT => Ok(double >= 1.0),
        Some(double) => floor(double).map(|_| false),
        None if value.as_text().is_none() => Ok(false),
        None => Err(blame("num2bool", 0, expected_in_text("a number", &value.to_raw()))),
    }
}

#[inline]
pub fn floor(double: f64) -> Result<RawValue> {
    number::to_integer(&RawValue::Float(double), crate::number::floor)
}

#[inline]
pub fn abs(Given(value): Given<'_>, _: Ignored, cx: &mut Context) -> Result<RawValue> {
    let number = match value {
        ValueRef::Int(int) if int != i64::MIN => return Ok(RawValue::Int(int.abs())),
        ValueRef::Float(double) => return Ok(RawValue::Float(double.abs())),
        other => decimal(other, cx)?,
    };
    Ok(if as_double(&number).is_sign_negative() { number::negate(&number) } else { number })
}

/// A number, or the one that a string spells in decimal.
fn decimal(value: ValueRef<'_>, cx: &mut Context) -> Result<RawValue> {
    let digits = value.as_text().map(|text| text.strip_suffix('\n').unwrap_or(text));
    if let Some(short) = digits.and_then(ShortDecimal::read) {
        return Ok(number::from_short(short));
    }
    number::pay_for_digits(value.scalar_heap_size(), cx)?;
    match (digits.filter(|digits| after_decimal(digits) == Some("")), value.to_raw()) {
        (Some(digits), _) => Ok(digits
            .parse::<IBig>()
            .map_or_else(|_| RawValue::Float(digits.parse().unwrap_or(f64::NAN)), RawValue::from)),
        (None, number) if is_number(&number) => Ok(number),
        (None, other) => Err(blame("abs", 0, expected_in_text("a decimal number", &other))),
    }
}

#[inline]
pub fn pick<'a>(First(first): First<Filled<'a>>) -> Result<ValueRef<'a>> {
    first
        .map(|Filled(first)| first)
        .ok_or_else(|| error!(Value, "every argument of `pick` is undef or empty"))
}
