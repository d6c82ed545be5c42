//! Functions on numbers.

use crate::base::Result;
use crate::dialects::puppet_common::parameters::Given;
use crate::dialects::puppet_common::scalars;
use crate::dialects::puppet8::parameters::Number;
use crate::dialects::puppet8::{expected, unfit};
use crate::dialects::ruby::number::{NUMBERS, to_integer};
use crate::dialects::ruby::read::ruby_float;
use crate::semantics::{Context, Ignored, blame};
use crate::value::{RawValue, Types, ValueRef};

#[inline]
pub fn abs(value: ValueRef<'_>, cx: &mut Context) -> Result<RawValue> {
    match value.is(NUMBERS | Types::TEXT) {
        true => scalars::abs(Given(value), Ignored, cx),
        false => Err(blame("abs", 0, expected("a number", &value.to_raw()))),
    }
}

#[inline]
pub fn ceiling(value: ValueRef<'_>) -> Result<RawValue> {
    rounded(value, crate::number::ceil).map_err(|error| blame("ceiling", 0, error))
}

#[inline]
pub fn floor(value: ValueRef<'_>) -> Result<RawValue> {
    rounded(value, crate::number::floor).map_err(|error| blame("floor", 0, error))
}

#[inline]
pub fn round(Number(number): Number<'_>) -> Result<RawValue> {
    rounded(number, |double| (double + 0.5_f64.copysign(double)).trunc())
}

#[inline(always)]
fn rounded(value: ValueRef<'_>, round: fn(f64) -> f64) -> Result<RawValue> {
    match value.as_str().map(ruby_float) {
        Some(Some(double)) => to_integer(&RawValue::Float(double), round),
        Some(None) => Err(unfit("a number", &value.to_raw())),
        None if value.is(NUMBERS) => value.with_raw(|number| to_integer(number, round)),
        None => Err(expected("a number", &value.to_raw())),
    }
}
