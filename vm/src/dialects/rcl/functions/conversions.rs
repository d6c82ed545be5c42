//! Functions from one type to another.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use dashu_int::IBig;

use crate::base::{Result, Type, error, excerpt, saturated};
use crate::dialects::rcl::parameters::Instant;
use crate::dialects::rcl::{Rcl, datetime, expected, finite, text, type_name, word_for};
use crate::dialects::ruby::number::{self, is_number};
use crate::dialects::ruby::text::{is_space, spelt};
use crate::json;
use crate::number::ShortDecimal;
use crate::semantics::{Context, blame, import};
use crate::value::{Arena, List, RawValue, Text, Types, ValueRef};

#[inline]
pub fn to_s<'a>(value: ValueRef<'a>, arena: &'a Arena, cx: &mut Context) -> Result<&'a str> {
    spelt(value, text::to_s, arena, cx).map_err(|error| blame("to_s", 0, error))
}

pub fn to_json(value: ValueRef<'_>, cx: &mut Context) -> Result<Text> {
    value.with_raw(|value| text::to_json(value, cx)).map_err(|error| blame("to_json", 0, error))
}

pub fn inspect(value: ValueRef<'_>, cx: &mut Context) -> Result<Text> {
    let spell = if value.as_text().is_some() { text::to_json } else { text::to_s };
    value.with_raw(|value| spell(value, cx)).map_err(|error| blame("inspect", 0, error))
}

#[inline]
pub fn type_of<'a>(value: ValueRef<'_>, arena: &'a Arena) -> &'a str {
    match value.types() {
        Types::RESOURCES => arena.text(&value.with_raw(type_name)),
        other => word_for(other.public_type().unwrap_or(Type::Number)),
    }
}

/// The number that a string spells in decimal, if it is wholly one.
pub fn number_in(text: &str) -> Option<RawValue> {
    let text = text.trim_matches(is_space);
    let is_digits = |digits: &str| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    let mantissa = text.strip_prefix(['+', '-']).unwrap_or(text).split(['e', 'E']).next()?;
    mantissa.split('.').all(is_digits).then(|| {
        text.parse::<IBig>().ok().map(RawValue::from).or_else(|| text.parse().ok().map(RawValue::Float))
    })?
}

#[inline]
pub fn to_n(value: ValueRef<'_>, cx: &mut Context) -> Result<RawValue> {
    let Some(text) = value.as_text() else {
        return match value.to_raw() {
            RawValue::Null => Ok(RawValue::Int(0)),
            RawValue::Bool(truth) => Ok(RawValue::Int(truth.into())),
            RawValue::DateTime(seconds) => Ok(RawValue::Int(seconds)),
            number if is_number(&number) => Ok(number),
            other => {
                Err(blame("to_n", 0, expected("a string, a boolean, null, a date/time or a number", &other)))
            }
        };
    };
    if let Some(short) = ShortDecimal::read(text) {
        return Ok(number::from_short(short));
    }
    number::pay_for_digits(text.bytes().filter(u8::is_ascii_digit).count(), cx)?;
    finite(number_in(text).unwrap_or(RawValue::Int(0)))
}

pub fn to_d(value: ValueRef<'_>) -> Result<RawValue> {
    if let Some(text) = value.as_text() {
        return datetime::parse(text);
    }
    match value.to_raw() {
        at @ RawValue::DateTime(_) => Ok(at),
        number if is_number(&number) => datetime::moved(0, &number),
        other => Err(blame("to_d", 0, expected("a string, a number or a date/time", &other))),
    }
}

pub fn strftime(Instant(seconds): Instant, format: &str, cx: &mut Context) -> Result<Text> {
    crate::dialects::rcl::strftime::strftime(seconds, format, cx).map(Text::from)
}

pub fn to_a(value: &RawValue, cx: &mut Context) -> Result<List> {
    let hash = value.as_map().ok_or_else(|| blame("to_a", 0, expected("a hash or a range", value)))?;
    cx.budget.reserve(160 * hash.len())?;
    Ok(hash
        .iter()
        .map(|(key, value)| RawValue::list(vec![RawValue::Text(key.clone()), value.clone()]))
        .collect())
}

pub fn from_json(text: &str, cx: &mut Context) -> Result<RawValue> {
    let read =
        json::read_metered(text, None, &mut cx.budget).map_err(|error| blame("from_json", 0, error))?;
    Ok(import(&Rcl, &read))
}

pub fn to_base64(text: &str) -> Text {
    STANDARD.encode(text).into()
}

pub fn from_base64(text: &str) -> Result<Text> {
    let bytes = STANDARD.decode(text).map_err(|_| error!(Value, "the string is not padded Base64"))?;
    str::from_utf8(&bytes).map(Text::from).map_err(|_| error!(Value, "the decoded bytes are not UTF-8"))
}

/// `%range(first, last)`: `to_a([first..last])`.
pub fn range(first: &RawValue, last: &RawValue, cx: &mut Context) -> Result<List> {
    match (first, last) {
        (&RawValue::Int(first), &RawValue::Int(last)) => {
            let count = if first <= last { saturated(last.abs_diff(first)) } else { 0 };
            cx.budget.reserve(count.saturating_mul(size_of::<RawValue>()))?;
            cx.budget.spend(count as u64).map(|()| (first..=last).map(RawValue::Int).collect())
        }
        (RawValue::Text(first), RawValue::Text(last)) => strings_between(first, last, cx),
        (RawValue::Int(_) | RawValue::Text(_), other) | (other, _) => {
            Err(expected("two integers or two strings as a range", other))
        }
    }
}

fn strings_between(first: &Text, last: &Text, cx: &mut Context) -> Result<List> {
    let unspecified = || error!(Value, "cannot count from {:?} to {:?}", excerpt(first), excerpt(last));
    let (mut members, mut next) = (Vec::new(), first.clone());
    if first.len() != last.len() {
        return Err(unspecified());
    }
    while next <= *last {
        cx.budget.reserve(members.len().saturating_mul(2 * size_of::<RawValue>() + next.len()))?;
        cx.budget.spend(8 + next.len() as u64 / 4)?;
        members.push(RawValue::Text(next.clone()));
        if next == *last {
            break;
        }
        next = successor(&next).filter(|successor| successor <= last).ok_or_else(unspecified)?;
    }
    Ok(List::new(members))
}

/// Counts on like an odometer in the last run of letters and digits. `None` if that overflows.
fn successor(text: &str) -> Option<Text> {
    let mut bytes = text.as_bytes().to_vec();
    let run = bytes
        .iter_mut()
        .rev()
        .skip_while(|byte| !byte.is_ascii_alphanumeric())
        .take_while(|byte| byte.is_ascii_alphanumeric());
    for byte in run {
        match *byte {
            b'9' => *byte = b'0',
            b'z' | b'Z' => *byte -= 25,
            _ => {
                *byte += 1;
                return String::from_utf8(bytes).ok().map(Text::from);
            }
        }
    }
    None
}
