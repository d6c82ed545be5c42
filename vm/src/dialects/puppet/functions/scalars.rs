//! Functions on booleans and numbers, and the tests of type.

use std::cmp::Ordering;

use dashu_int::IBig;

use super::{Call, is_blank};
use crate::base::{Result, error};
use crate::dialects::puppet::convert::{after_decimal, after_digits, text, to_double};
use crate::dialects::puppet::expected_in_text;
use crate::dialects::ruby::number::{self, as_double, as_integer, float_text, is_number};
use crate::value::{RawValue, Text};

pub fn str2bool(call: &mut Call<'_>) -> Result<bool> {
    let word = call.value(0).as_text().map(|text| text.strip_suffix('\n').unwrap_or(text));
    let is_one_of = |words: [&str; 5]| {
        word.is_some_and(|word| words.iter().any(|known| known.eq_ignore_ascii_case(word)))
    };
    match call.value(0) {
        RawValue::Bool(truth) => Ok(*truth),
        _ if is_one_of(["1", "t", "y", "true", "yes"]) => Ok(true),
        _ if is_one_of(["0", "f", "n", "false", "no"])
            || matches!(word, Some("" | "undef" | "undefined")) =>
        {
            Ok(false)
        }
        other => Err(call.blame(0, expected_in_text("a boolean, or a word such as 'yes' or 'false'", other))),
    }
}

pub fn bool2str(call: &mut Call<'_>) -> Result<RawValue> {
    let &RawValue::Bool(truth) = call.value(0) else { return call.wrong(0, "a boolean") };
    match call.each(1, Call::string)?.len() {
        0 => Ok(RawValue::text(truth.to_string())),
        2 => Ok(call.value(if truth { 1 } else { 2 }).clone()),
        _ => Err(error!(Name, "`bool2str` takes 1 or 3 arguments, but got 2")),
    }
}

pub fn num2bool(call: &mut Call<'_>) -> Result<RawValue> {
    let value = call.value(0);
    if !is_number(value) && value.as_text().is_none() {
        return Ok(RawValue::Bool(false));
    }
    let double = call.read(0, |_, _| to_double(value))?;
    let whole = if as_integer(value).is_some() {
        value.clone()
    } else {
        number::to_integer(&RawValue::Float(double), f64::trunc)?
    };
    Ok(RawValue::Bool(as_double(&whole) > 0.0))
}

pub fn floor(call: &mut Call<'_>) -> Result<RawValue> {
    let value = call.value(0);
    number::to_integer(&RawValue::Float(call.read(0, |_, _| to_double(value))?), f64::floor)
}

pub fn abs(call: &mut Call<'_>) -> Result<RawValue> {
    let value = call.value(0);
    let digits = value
        .as_text()
        .map(|text| text.strip_suffix('\n').unwrap_or(text))
        .filter(|text| after_decimal(text) == Some(""));
    number::pay_for_digits(value.scalar_heap_size(), call.cx)?;
    let number = match digits {
        Some(digits) => digits
            .parse::<IBig>()
            .map_or_else(|_| RawValue::Float(digits.parse().unwrap_or(f64::NAN)), RawValue::from),
        None if is_number(value) => value.clone(),
        None => return Err(call.blame(0, expected_in_text("a decimal number", value))),
    };
    Ok(if as_double(&number).is_sign_negative() { number::negate(&number) } else { number })
}

pub fn pick(call: &mut Call<'_>) -> Result<RawValue> {
    let first = (0..call.arguments.len()).map(|index| call.value(index)).find(|value| !is_blank(value));
    first.cloned().ok_or_else(|| error!(Value, "every argument of `pick` is undef or empty"))
}

/// The float at the start of a text that matches `-?\d+(.\d+)?`, in which the dot is any character.
fn leading_float(text: &str) -> Option<f64> {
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

pub fn extreme(call: &mut Call<'_>, wanted: Ordering) -> Result<RawValue> {
    let mut best: Option<(usize, Text, Option<f64>)> = None;
    for index in 0..call.arguments.len() {
        let text = text(call.value(index), call.cx)?;
        let float = leading_float(&text);
        let order = |(_, best_text, best_float): &(usize, Text, Option<f64>)| match float.zip(*best_float) {
            Some((float, best_float)) => float.partial_cmp(&best_float),
            None => Some(text.cmp(best_text)),
        };
        if best.as_ref().is_none_or(|best| order(best) == Some(wanted)) {
            best = Some((index, text, float));
        }
    }
    Ok(call.value(best.map_or(0, |best| best.0)).clone())
}

/// The rest of `text` after `-?(0|[1-9]\d*)`.
fn after_plain_integer(text: &str) -> Option<&str> {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    unsigned.strip_prefix('0').or_else(|| after_digits(unsigned))
}

fn is_end(rest: Option<&str>) -> bool {
    matches!(rest, Some("" | "\n"))
}

pub fn is_integer(call: &mut Call<'_>) -> Result<RawValue> {
    let value = call.value(0);
    Ok(RawValue::Bool(
        as_integer(value).is_some() || is_end(value.as_text().and_then(|text| after_plain_integer(text))),
    ))
}

pub fn is_numeric(call: &mut Call<'_>) -> Result<RawValue> {
    let value = call.value(0);
    let rest = value.as_text().and_then(|text| after_plain_integer(text));
    let rest = rest.map(|rest| rest.strip_prefix('.').and_then(after_digits).unwrap_or(rest));
    let after_exponent = rest
        .and_then(|rest| rest.strip_prefix(['e', 'E']))
        .and_then(|it| after_digits(it.strip_prefix('-').unwrap_or(it)));
    Ok(RawValue::Bool(is_number(value) || is_end(rest) || is_end(after_exponent)))
}

pub fn is_string(call: &mut Call<'_>) -> Result<RawValue> {
    let spells_number = |text: &Text| {
        (after_plain_integer(text) == Some("") && text != "-0")
            || text.parse().is_ok_and(|double: f64| double.is_finite() && float_text(double) == *text)
    };
    Ok(RawValue::Bool(call.value(0).as_text().is_some_and(|text| !spells_number(text))))
}
