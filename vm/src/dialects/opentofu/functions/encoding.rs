//! JSON, Base64 and URL encoding.

use std::fmt::Write;

use base64::Engine;
use base64::engine::{GeneralPurpose, GeneralPurposeConfig};

use crate::base::{Edition, Result, Type, error, with_stack};
use crate::dialects::opentofu::convert::to_string;
use crate::dialects::opentofu::{OpenTofu, paid_normalised};
use crate::json;
use crate::semantics::{Context, blame, import};
use crate::value::{Arena, RawValue, Text};

/// Go ignores stray bits in the last digit.
pub const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_allow_trailing_bits(true),
);

pub fn jsonencode(value: &RawValue, cx: &mut Context) -> Result<Text> {
    let mut encoded = String::new();
    write_json(&mut encoded, value, cx)?;
    paid_normalised(&encoded, cx).map(|text| text.as_ref().into())
}

pub fn write_json(out: &mut String, value: &RawValue, cx: &mut Context) -> Result<()> {
    let members: &mut dyn Iterator<Item = (Option<&str>, &RawValue)> = match value {
        RawValue::List(list) => &mut list.iter().map(|item| (None, item)),
        RawValue::Map(map) => &mut map.iter().map(|(key, value)| (Some(key.as_str()), value)),
        RawValue::Text(text) => return write_json_string(out, text, cx),
        RawValue::BigFloat(float) if float.is_infinite() => {
            return Err(error!(Value, "JSON has no infinity"));
        }
        null if null.is_null() => return cx.budget.append(out, "null"),
        other => return to_string(other, cx).and_then(|text| cx.budget.append(out, &text)),
    };
    let [open, close] = if value.as_map().is_some() { ['{', '}'] } else { ['[', ']'] };
    out.push(open);
    for (position, (key, value)) in members.enumerate() {
        cx.budget.append(out, if position > 0 { "," } else { "" })?;
        if let Some(key) = key {
            write_json_string(out, key, cx)?;
            out.push(':');
        }
        with_stack(|| write_json(out, value, cx))?;
    }
    out.push(close);
    Ok(())
}

/// Go also escapes what would be unsafe in HTML or JavaScript.
pub fn write_json_string(out: &mut String, text: &str, cx: &mut Context) -> Result<()> {
    let is_unsafe = |character| matches!(character, '<' | '>' | '&' | '\u{2028}' | '\u{2029}');
    let escapes = text.chars().filter(|&character| is_unsafe(character) || character < ' ').count();
    cx.budget.reserve(out.len() + 2 * text.len() + 5 * escapes)?;
    cx.budget.spend((text.len() / 4 + 5 * escapes) as u64)?;
    let mut quoted = String::new();
    json::write_string(&mut quoted, text).expect("a string takes any text");
    for character in quoted.chars() {
        match is_unsafe(character) {
            true => write!(out, "\\u{:04x}", u32::from(character)).expect("a string takes any text"),
            false => out.push(character),
        }
    }
    Ok(())
}

pub fn jsondecode(text: &str, cx: &mut Context) -> Result<RawValue> {
    let may_repeat = (cx.edition >= Edition::V1_12).then_some(have_one_type as json::MayRepeat);
    let decoded = json::read_metered(text, may_repeat, &mut cx.budget);
    Ok(import(&OpenTofu, &decoded.map_err(|error| blame("jsondecode", 0, error))?))
}

/// Whether two values of JSON will have the same type once they are imported.
fn have_one_type(left: &RawValue, right: &RawValue) -> bool {
    with_stack(|| match (left, right) {
        (RawValue::List(left), RawValue::List(right)) => {
            left.len() == right.len() && left.iter().zip(right.iter()).all(|(a, b)| have_one_type(a, b))
        }
        (RawValue::Map(left), RawValue::Map(right)) => {
            left.len() == right.len()
                && left.iter().all(|(key, a)| right.get(key).is_some_and(|b| have_one_type(a, b)))
        }
        _ => {
            let is_number = |it: &RawValue| matches!(it.type_of(), Type::Integer | Type::Number);
            left.type_of() == right.type_of() || (is_number(left) && is_number(right))
        }
    })
}

pub fn base64encode(text: &str) -> Text {
    BASE64.encode(text).into()
}

pub fn base64decode(text: &str, cx: &mut Context) -> Result<Text> {
    from_utf8(&from_base64(text)?, cx)
}

pub fn from_base64(text: &str) -> Result<Vec<u8>> {
    let digits: Vec<_> = text.bytes().filter(|byte| !matches!(byte, b'\r' | b'\n')).collect();
    BASE64.decode(digits).map_err(|_| error!(Value, "the string is not Base64 with exact padding"))
}

pub fn from_utf8(bytes: &[u8], cx: &mut Context) -> Result<Text> {
    let decoded = str::from_utf8(bytes).map_err(|_| error!(Value, "the decoded bytes are not UTF-8"))?;
    paid_normalised(decoded, cx).map(|text| text.as_ref().into())
}

pub fn urldecode(text: &str, cx: &mut Context) -> Result<Text> {
    cx.budget.spend(text.len() as u64 / 4)?;
    let (mut decoded, mut bytes) = (Vec::with_capacity(text.len()), text.bytes());
    while let Some(byte) = bytes.next() {
        let mut digit = || {
            let digit = bytes.next().and_then(|byte| char::from(byte).to_digit(16));
            digit.ok_or_else(|| error!(Value, "a `%` must be followed by two hexadecimal digits"))
        };
        decoded.push(match byte {
            b'+' => b' ',
            b'%' => (digit()? << 4 | digit()?) as u8,
            _ => byte,
        });
    }
    from_utf8(&decoded, cx)
}

pub fn urlencode<'a>(text: &str, arena: &'a Arena, cx: &mut Context) -> Result<&'a str> {
    cx.budget.reserve(3 * text.len())?;
    cx.budget.spend(2 * text.len() as u64)?;
    arena.build(text.len(), |encoded| {
        for byte in text.bytes() {
            match byte {
                b' ' => encoded.push('+'),
                _ if byte.is_ascii_alphanumeric() || b"-_.~".contains(&byte) => encoded.push(byte.into()),
                _ => write!(encoded, "%{byte:02X}").expect("a string takes any text"),
            }
        }
        Ok(())
    })
}
