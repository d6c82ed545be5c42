//! Puppet's values as truth values, as numbers and as text.

use dashu_int::IBig;

use crate::base::{Result, with_stack};
use crate::dialects::puppet_common::{expected, expected_in_text};
use crate::dialects::ruby::number::{self, is_number};
use crate::dialects::ruby::read::{after_decimal, after_digits};
use crate::dialects::ruby::text::{join, quote};
use crate::number::ShortDecimal;
use crate::semantics::{Context, price};
use crate::value::{Arena, RawValue, Text, Truth, ValueRef};

pub fn is_true<'v>(value: impl Into<ValueRef<'v>>) -> bool {
    let value = value.into();
    !matches!(value, ValueRef::Null | ValueRef::Bool(Truth::False)) && value.as_str() != Some("")
}

/// The number that a string spells, if Puppet takes it for one.
#[inline(always)]
pub fn number_in(text: &str) -> Option<RawValue> {
    short_decimal(text).map(number::from_short).or_else(|| any_number_in(text))
}

/// The commonest spelling of a number. A leading zero may make one octal.
#[inline(always)]
pub fn short_decimal(text: &str) -> Option<ShortDecimal> {
    ShortDecimal::read(text).filter(|_| !matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..]))
}

#[inline(never)]
fn any_number_in(text: &str) -> Option<RawValue> {
    let text = text.strip_suffix('\n').unwrap_or(text);
    let integer = |digits: &str, radix| {
        i64::from_str_radix(digits, radix)
            .map(RawValue::Int)
            .or_else(|_| IBig::from_str_radix(digits, radix).map(RawValue::from))
            .ok()
    };
    match (text.as_bytes(), after_decimal(text)?) {
        ([b'0', b'x' | b'X', digits @ ..], _) if digits.iter().all(u8::is_ascii_hexdigit) => {
            integer(&text[2..], 16)
        }
        ([b'0', digits @ ..], "") if digits.iter().all(|digit| matches!(digit, b'0'..=b'7')) => {
            integer(text, 8)
        }
        (_, "") if !text.contains('.') => integer(text, 10),
        (_, rest) if rest.is_empty() || rest.strip_prefix('e').and_then(after_digits) == Some("") => {
            text.parse().ok().map(RawValue::Float)
        }
        _ => None,
    }
}

#[inline(always)]
pub fn may_spell_number(text: &str) -> bool {
    matches!(text.as_bytes(), [b'-' | b'0'..=b'9', ..])
}

/// [`number_in`], paid for. A small text that gives a machine number is free.
#[inline]
pub fn read_number(text: &str, cx: &mut Context) -> Result<Option<RawValue>> {
    let digits = || text.bytes().take_while(|byte| *byte == b'-' || byte.is_ascii_digit()).count();
    if text.len() >= price::SMALL {
        return number::pay_for_digits(digits(), cx).map(|()| number_in(text));
    }
    match number_in(text) {
        big @ Some(RawValue::BigInt(_)) => number::pay_for_digits(digits(), cx).map(|()| big),
        other => Ok(other),
    }
}

/// A value's number, if it has one.
#[inline]
pub fn numeric(value: &RawValue, cx: &mut Context) -> Result<Option<RawValue>> {
    match value.as_text() {
        Some(text) if may_spell_number(text) => read_number(text, cx),
        _ => Ok(is_number(value).then(|| value.quick_clone())),
    }
}

#[inline]
pub fn to_number(value: &RawValue, cx: &mut Context) -> Result<RawValue> {
    numeric(value, cx)?.ok_or_else(|| expected_in_text("a number", value))
}

/// Ruby's `to_s`.
pub fn text(value: &RawValue, cx: &mut Context) -> Result<Text> {
    match value {
        RawValue::Text(text) | RawValue::Numeral(text) => Ok(text.clone()),
        RawValue::Null => Ok("undef".into()),
        RawValue::Bool(truth) => Ok(if *truth { "true" } else { "false" }.into()),
        RawValue::List(_) | RawValue::Map(_) => {
            let mut inspected = String::new();
            inspect(&mut inspected, value, cx).map(|()| inspected.into())
        }
        other => number::text(other, cx)?.ok_or_else(|| expected("a value that Puppet has", other)),
    }
}

/// The same, for an operand: there undef is the empty string.
pub fn operand_text(value: &RawValue, cx: &mut Context) -> Result<Text> {
    if value.is_null() { Ok(Text::new()) } else { text(value, cx) }
}

fn inspect(out: &mut String, value: &RawValue, cx: &mut Context) -> Result<()> {
    let (members, [open, close]): (&mut dyn Iterator<Item = (Option<&Text>, &RawValue)>, _) = match value {
        RawValue::List(list) => (&mut list.iter().map(|item| (None, item)), ['[', ']']),
        RawValue::Map(map) => (&mut map.iter().map(|(key, value)| (Some(key), value)), ['{', '}']),
        RawValue::Text(text) | RawValue::Numeral(text) => return quote(out, text, cx),
        RawValue::Null => return cx.budget.append(out, ":undef"),
        other => return text(other, cx).and_then(|text| cx.budget.append(out, &text)),
    };
    out.push(open);
    for (position, (key, value)) in members.enumerate() {
        cx.budget.append(out, if position > 0 { ", " } else { "" })?;
        if let Some(key) = key {
            quote(out, key, cx).map(|()| out.push_str("=>"))?;
        }
        with_stack(|| inspect(out, value, cx))?;
    }
    out.push(close);
    Ok(())
}

pub fn interpolate(pieces: &[RawValue], cx: &mut Context) -> Result<Text> {
    let mut whole = Text::new();
    for piece in pieces {
        price::expect(whole.len(), &cx.budget)?;
        match piece {
            RawValue::Text(text) => whole.push_str(text),
            RawValue::List(array) => {
                whole.push_str(join((&**array).into(), "", text, &Arena::default(), cx)?)
            }
            other => whole.push_str(&operand_text(other, cx)?),
        }
    }
    Ok(whole)
}
