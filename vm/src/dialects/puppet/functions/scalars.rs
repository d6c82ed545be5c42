//! Functions on booleans and numbers, and the tests of type.

use std::cmp::Ordering;

use dashu_int::IBig;

use crate::base::{Result, error};
use crate::dialects::puppet::convert::{after_decimal, after_digits, text};
use crate::dialects::puppet::expected_in_text;
use crate::dialects::puppet::parameters::{AnyString, Given, double};
use crate::dialects::ruby::number::{self, INTEGERS, NUMBERS, as_double, float_text, is_number};
use crate::dialects::ruby::text::spelt;
use crate::number::{ShortDecimal, is_plain_fraction};
use crate::semantics::{Context, Ignored, blame};
use crate::value::{Arena, RawValue, Types, ValueRef};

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
pub fn pick<'a>(candidates: &[Given<'a>]) -> Result<ValueRef<'a>> {
    let first = candidates.iter().find(|candidate| !candidate.is_blank());
    first.map(|first| first.0).ok_or_else(|| error!(Value, "every argument of `pick` is undef or empty"))
}

/// The float at the start of a text that matches `-?\d+(.\d+)?`, in which the dot is any character.
fn leading_float(text: &str) -> Option<f64> {
    if let Some(short) = ShortDecimal::read(text) {
        return Some(short.to_f64());
    }
    let text = text.strip_suffix('\n').unwrap_or(text);
    let mut rest = after_digits(text.strip_prefix('-').unwrap_or(text))?.chars();
    let separator = rest.next();
    if separator.is_some_and(|separator| separator == '\n' || after_digits(rest.as_str()) != Some("")) {
        return None;
    }
    let head = &text[..text.len() - rest.as_str().len() - separator.map_or(0, char::len_utf8)];
    if matches!(separator, Some('.' | 'e' | 'E' | '_')) {
        text.replace('_', "").parse().ok()
    } else {
        head.parse().ok()
    }
}

pub fn max<'a>(candidates: &[Given<'a>], arena: &'a Arena, cx: &mut Context) -> Result<ValueRef<'a>> {
    extreme(candidates, Ordering::Greater, arena, cx)
}

pub fn min<'a>(candidates: &[Given<'a>], arena: &'a Arena, cx: &mut Context) -> Result<ValueRef<'a>> {
    extreme(candidates, Ordering::Less, arena, cx)
}

/// Two values compare by the floats at the start of their texts, or else by those texts.
#[inline]
fn extreme<'a>(
    candidates: &[Given<'a>],
    wanted: Ordering,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    let mut best = None::<(ValueRef<'a>, ValueRef<'a>, Option<f64>)>;
    for &Given(value) in candidates {
        // An ordinary number reads back from its text, so that is made only if it is compared.
        let (key, float) = match value {
            ValueRef::Int(int) => (value, Some(int as f64)),
            ValueRef::Float(double) if is_plain_fraction(double) => (value, Some(double)),
            _ => spelt(value, text, arena, cx).map(|text| (ValueRef::Text(text), leading_float(text)))?,
        };
        let order = match (best, float) {
            (None, _) => Some(wanted),
            (Some((.., Some(best_float))), Some(float)) => float.partial_cmp(&best_float),
            (Some((_, best_key, _)), _) => {
                Some(spelt(key, text, arena, cx)?.cmp(spelt(best_key, text, arena, cx)?))
            }
        };
        if order == Some(wanted) {
            best = Some((value, key, float));
        }
    }
    Ok(best.map_or(ValueRef::Null, |best| best.0))
}

/// The rest of `text` after `-?(0|[1-9]\d*)`.
fn after_plain_integer(text: &str) -> Option<&str> {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    unsigned.strip_prefix('0').or_else(|| after_digits(unsigned))
}

fn is_end(rest: Option<&str>) -> bool {
    matches!(rest, Some("" | "\n"))
}

#[inline]
pub fn is_integer(value: ValueRef<'_>) -> bool {
    value.as_text().map_or_else(|| INTEGERS.contains(value.types()), |text| is_end(after_plain_integer(text)))
}

#[inline]
pub fn is_numeric(value: ValueRef<'_>) -> bool {
    let Some(text) = value.as_text() else { return NUMBERS.contains(value.types()) };
    let rest =
        after_plain_integer(text).map(|rest| rest.strip_prefix('.').and_then(after_digits).unwrap_or(rest));
    let after_exponent = rest
        .and_then(|rest| rest.strip_prefix(['e', 'E']))
        .and_then(|it| after_digits(it.strip_prefix('-').unwrap_or(it)));
    is_end(rest) || is_end(after_exponent)
}

/// A string that a number would print as does not count.
#[inline]
pub fn is_string(Given(value): Given<'_>, _: Ignored) -> bool {
    value.as_text().is_some_and(|text| match after_plain_integer(text) {
        Some("") => text == "-0",
        Some(_) => !text.parse().is_ok_and(|double: f64| double.is_finite() && float_text(double) == text),
        None => true,
    })
}
