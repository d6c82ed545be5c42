//! Functions from one type to another.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use dashu_int::IBig;

use super::Call;
use crate::base::{Result, error, excerpt};
use crate::dialects::rcl::{datetime, expected, finite, text};
use crate::dialects::ruby::number::{self, as_double, is_number};
use crate::dialects::ruby::text::is_space;
use crate::json;
use crate::semantics::{Context, import};
use crate::value::{RawValue, Text};

pub fn inspect(call: &mut Call<'_>) -> Result<RawValue> {
    call.read(0, if call.arguments[0].as_text().is_some() { text::to_json } else { text::to_s })
        .map(RawValue::Text)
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

pub fn to_n(call: &mut Call<'_>) -> Result<RawValue> {
    match &call.arguments[0] {
        RawValue::Text(text) => {
            number::pay_for_digits(text.bytes().filter(u8::is_ascii_digit).count(), call.cx)?;
            finite(number_in(text).unwrap_or(RawValue::Int(0)))
        }
        RawValue::Null => Ok(RawValue::Int(0)),
        RawValue::Bool(truth) => Ok(RawValue::Int((*truth).into())),
        RawValue::DateTime(seconds) => Ok(RawValue::Int(*seconds)),
        number if is_number(number) => Ok(number.clone()),
        _ => call.wrong(0, "a string, a boolean, null, a date/time or a number"),
    }
}

pub fn to_b(call: &mut Call<'_>) -> Result<RawValue> {
    Ok(RawValue::Bool(match &call.arguments[0] {
        RawValue::Text(text) => text == "true",
        RawValue::Bool(truth) => *truth,
        number if is_number(number) => as_double(number) != 0.0,
        _ => return call.wrong(0, "a string, a number or a boolean"),
    }))
}

pub fn to_d(call: &mut Call<'_>) -> Result<RawValue> {
    match &call.arguments[0] {
        RawValue::Text(text) => datetime::parse(text),
        at @ RawValue::DateTime(_) => Ok(at.clone()),
        number if is_number(number) => datetime::moved(0, number),
        _ => call.wrong(0, "a string, a number or a date/time"),
    }
}

pub fn strftime(call: &mut Call<'_>) -> Result<RawValue> {
    let RawValue::DateTime(seconds) = call.arguments[0] else { return call.wrong(0, "a date/time") };
    crate::dialects::rcl::strftime::strftime(seconds, call.string(1)?, call.cx).map(RawValue::text)
}

pub fn to_a(call: &mut Call<'_>) -> Result<RawValue> {
    let RawValue::Map(hash) = &call.arguments[0] else { return call.wrong(0, "a hash or a range") };
    call.cx.budget.reserve(160 * hash.len())?;
    Ok(RawValue::list(
        hash.iter()
            .map(|(key, value)| RawValue::list(vec![RawValue::Text(key.clone()), value.clone()]))
            .collect(),
    ))
}

pub fn to_object(call: &mut Call<'_>) -> Result<RawValue> {
    let RawValue::Resources(resources) = &call.arguments[0] else {
        return call.wrong(0, "a resource collection");
    };
    Ok(resources.to_map().into())
}

pub fn from_json(call: &mut Call<'_>) -> Result<RawValue> {
    let text = call.string(0)?;
    let digit_runs = text.split(|character: char| !character.is_ascii_digit()).map(str::len);
    digit_runs
        .filter(|&length| length > 18)
        .try_for_each(|length| number::pay_for_digits(length, call.cx))?;
    Ok(import(&crate::dialects::rcl::Rcl, &call.read(0, |_, cx| json::read_metered(text, &mut cx.budget))?))
}

pub fn to_base64(call: &mut Call<'_>) -> Result<RawValue> {
    Ok(RawValue::text(STANDARD.encode(call.string(0)?.as_bytes())))
}

pub fn from_base64(call: &mut Call<'_>) -> Result<RawValue> {
    let bytes = STANDARD
        .decode(call.string(0)?.as_bytes())
        .map_err(|_| error!(Value, "the string is not padded Base64"))?;
    String::from_utf8(bytes).map(RawValue::text).map_err(|_| error!(Value, "the decoded bytes are not UTF-8"))
}

/// `%range(first, last)`: `to_a([first..last])`.
pub fn range(arguments: &[RawValue], cx: &mut Context) -> Result<RawValue> {
    match (&arguments[0], &arguments[1]) {
        (&RawValue::Int(first), &RawValue::Int(last)) => {
            let count = if first <= last { last.abs_diff(first) as usize } else { 0 };
            cx.budget.reserve(count.saturating_mul(size_of::<RawValue>()))?;
            cx.budget
                .spend(count as u64)
                .map(|()| RawValue::list((first..=last).map(RawValue::Int).collect()))
        }
        (RawValue::Text(first), RawValue::Text(last)) => strings_between(first, last, cx),
        (RawValue::Int(_) | RawValue::Text(_), other) | (other, _) => {
            Err(expected("two integers or two strings as a range", other))
        }
    }
}

fn strings_between(first: &Text, last: &Text, cx: &mut Context) -> Result<RawValue> {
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
    Ok(RawValue::list(members))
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
