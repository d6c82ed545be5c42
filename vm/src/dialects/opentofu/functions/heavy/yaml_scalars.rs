//! What a YAML scalar stands for.

use ecow::eco_format;

use crate::base::{Edition, Result, error, excerpt};
use crate::dialects::opentofu::functions::encoding::from_base64;
use crate::dialects::opentofu::functions::time::{Fields, Time};
use crate::dialects::opentofu::{number, paid_normalised};
use crate::number::BigFloat;
use crate::semantics::Context;
use crate::value::RawValue;

/// The value of a scalar, given the name of its tag after `!!`.
pub fn resolve(text: &str, tag: Option<&str>, is_plain: bool, cx: &mut Context) -> Result<RawValue> {
    let found =
        match tag {
            Some("binary") => from_base64(text).map(|_| None)?,
            Some("str") => None,
            None | Some("null" | "bool" | "int" | "float" | "timestamp") if !is_plain => None,
            None => match boolean(text).or_else(|| timestamp(text)) {
                _ if matches!(text, "" | "~" | "null" | "Null" | "NULL") => Some(RawValue::Null),
                None => number(text, cx)?,
                found => found,
            },
            Some(tag) => {
                let found = match tag {
                    "null" => Some(RawValue::Null),
                    "bool" => boolean(text),
                    "int" | "float" => number(text, cx)?,
                    "timestamp" => timestamp(text),
                    _ => None,
                };
                Some(found.ok_or_else(|| {
                    error!(Value, "cannot read {:?} as `!!{}`", excerpt(text), excerpt(tag))
                })?)
            }
        };
    found.map_or_else(|| Ok(paid_normalised(text, cx)?.as_ref().into()), Ok)
}

fn boolean(text: &str) -> Option<RawValue> {
    match text {
        "y" | "Y" | "yes" | "Yes" | "YES" | "on" | "On" | "ON" | "true" | "True" | "TRUE" => {
            Some(true.into())
        }
        "n" | "N" | "no" | "No" | "NO" | "off" | "Off" | "OFF" | "false" | "False" | "FALSE" => {
            Some(false.into())
        }
        _ => None,
    }
}

fn timestamp(text: &str) -> Option<RawValue> {
    let mut fields = Fields { rest: text, least_digits: 1 };
    let date = fields.date()?;
    let time = match fields.eat('T').or_else(|| fields.eat('t')) {
        Some(()) => Time { local: fields.time_on(date)?, offset_minutes: fields.offset()? },
        None => {
            Time { local: fields.eat(' ').map_or(Some(date), |()| fields.time_on(date))?, offset_minutes: 0 }
        }
    };
    fields.rest.is_empty().then(|| RawValue::Text(eco_format!("{time}")))
}

fn number(text: &str, cx: &mut Context) -> Result<Option<RawValue>> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (is_signed, is_negative, is_lenient) =
        (unsigned.len() < text.len(), text.starts_with('-'), cx.edition < Edition::V1_12);
    let no_number = || error!(Value, "cannot read {:?} as a number", excerpt(text));
    let (radix, digits) = match unsigned.split_at_checked(2) {
        Some(("0x", digits)) if is_lenient || !is_signed => (16, digits),
        Some(("0o", digits)) if is_lenient || !is_signed => (8, digits),
        _ => (10, unsigned),
    };
    let is_whole = !digits.is_empty()
        && !text.starts_with('_')
        && digits.chars().all(|it| it.is_digit(radix) || (it == '_' && is_lenient));
    let decimal = match unsigned {
        ".inf" | ".Inf" | ".INF" => {
            let infinity = if is_negative { f64::NEG_INFINITY } else { f64::INFINITY };
            return Ok(Some(number::from_big(BigFloat::from_double(infinity))));
        }
        _ if matches!(text, ".nan" | ".NaN" | ".NAN") || (text == "+" && is_lenient) => {
            return Err(no_number());
        }
        _ if is_whole && radix != 10 => {
            let magnitude = u64::from_str_radix(&digits.replace('_', ""), radix).map_err(|_| no_number())?;
            format!("{}{magnitude}", if is_negative { "-" } else { "" })
        }
        _ if is_whole || is_fraction(unsigned) => text.replace('_', ""),
        _ => return Ok(None),
    };
    if number::parse_integer(&decimal).is_none() {
        cx.budget.spend(number::parse_fuel(&decimal))?;
    }
    number::parse(&decimal).map(Some).ok_or_else(no_number)
}

fn is_fraction(text: &str) -> bool {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    whole.len() + fraction.len() > 0
        && !exponent.is_empty()
        && [whole, fraction, exponent].iter().all(|part| part.bytes().all(|byte| byte.is_ascii_digit()))
}
