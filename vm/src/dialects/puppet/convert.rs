//! Puppet's values as truth values, as numbers and as text.

use std::borrow::Cow;

use dashu_int::IBig;

use super::{expected, expected_in_text};
use crate::base::{Result, with_stack};
use crate::dialects::ruby::number::{self, is_number};
use crate::dialects::ruby::text::{is_space, join};
use crate::number::{ShortDecimal, scan_number};
use crate::semantics::{Context, price};
use crate::value::{Arena, RawValue, Text, Truth, ValueRef};

pub fn is_true<'v>(value: impl Into<ValueRef<'v>>) -> bool {
    let value = value.into();
    !matches!(value, ValueRef::Null | ValueRef::Bool(Truth::False)) && value.as_str() != Some("")
}

/// The rest of `text` after one digit or more.
pub fn after_digits(text: &str) -> Option<&str> {
    Some(text.trim_start_matches(|character: char| character.is_ascii_digit()))
        .filter(|rest| rest.len() < text.len())
}

/// The rest of `text` after `-?\d+(\.\d+)?`.
pub fn after_decimal(text: &str) -> Option<&str> {
    let rest = after_digits(text.strip_prefix('-').unwrap_or(text))?;
    Some(rest.strip_prefix('.').and_then(after_digits).unwrap_or(rest))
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

/// Removes each `_` that stands between two digits, as Ruby allows. `None` if one stands elsewhere.
fn without_separators(text: &str, is_digit: fn(&u8) -> bool) -> Option<Cow<'_, str>> {
    if !text.contains('_') {
        return Some(text.into());
    }
    let is_between_digits = |at: usize| {
        at > 0 && is_digit(&text.as_bytes()[at - 1]) && text.as_bytes().get(at + 1).is_some_and(is_digit)
    };
    text.match_indices('_').all(|(at, _)| is_between_digits(at)).then(|| text.replace('_', "").into())
}

/// Ruby's `Float(text)`.
#[inline]
pub fn ruby_float(text: &str) -> Option<f64> {
    ShortDecimal::read(text).map(ShortDecimal::to_f64).or_else(|| any_ruby_float(text))
}

fn any_ruby_float(text: &str) -> Option<f64> {
    let text = text.trim_matches(is_space);
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    if !unsigned.starts_with(|first: char| first == '.' || first.is_ascii_digit()) {
        return None;
    }
    let is_hexadecimal = unsigned.starts_with("0x") || unsigned.starts_with("0X");
    let is_digit = if is_hexadecimal { u8::is_ascii_hexdigit } else { u8::is_ascii_digit };
    let plain = without_separators(text, is_digit)?;
    let has_bare_point =
        plain.split_once('.').is_some_and(|(_, fraction)| !fraction.as_bytes().first().is_some_and(is_digit));
    let (double, length) = scan_number(&plain)?;
    (length == plain.len() && !has_bare_point).then_some(double)
}

/// Ruby's `Integer(text)`.
pub fn ruby_integer(text: &str) -> Option<IBig> {
    let text = text.trim_matches(is_space).to_ascii_lowercase();
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(&text);
    let prefixes = [("0x", 16), ("0b", 2), ("0o", 8), ("0d", 10)];
    let prefixed = prefixes.iter().find_map(|(prefix, radix)| Some((unsigned.strip_prefix(prefix)?, *radix)));
    let (digits, radix) = prefixed.unwrap_or((unsigned, if unsigned.starts_with('0') { 8 } else { 10 }));
    let digits =
        without_separators(digits, u8::is_ascii_hexdigit).filter(|digits| !digits.starts_with(['+', '-']))?;
    let magnitude = IBig::from_str_radix(&digits, radix).ok()?;
    Some(if text.starts_with('-') { -magnitude } else { magnitude })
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

fn quote(out: &mut String, text: &str, cx: &mut Context) -> Result<()> {
    const NAMED: [(char, char); 10] = [
        ('"', '"'),
        ('\\', '\\'),
        ('\n', 'n'),
        ('\t', 't'),
        ('\r', 'r'),
        ('\x0c', 'f'),
        ('\x0b', 'v'),
        ('\x08', 'b'),
        ('\x07', 'a'),
        ('\x1b', 'e'),
    ];
    out.push('"');
    for (at, character) in text.char_indices() {
        let would_interpolate = character == '#' && text[at + 1..].starts_with(['{', '$', '@']);
        match NAMED.iter().find(|named| named.0 == character) {
            Some((_, letter)) => out.extend(['\\', *letter]),
            None if would_interpolate => out.push_str("\\#"),
            None if character == '\x7f' => out.push_str("\\x7F"),
            None if character.is_control() => out.push_str(&format!("\\u{:04X}", u32::from(character))),
            None => out.push(character),
        }
        cx.budget.append(out, "")?;
    }
    out.push('"');
    Ok(())
}

pub fn interpolate(pieces: &[RawValue], cx: &mut Context) -> Result<Text> {
    let mut whole = Text::new();
    for piece in pieces {
        price::expect(whole.len(), &cx.budget)?;
        match piece {
            RawValue::Text(text) => whole.push_str(text),
            RawValue::List(array) => whole.push_str(join(array, "", text, &Arena::default(), cx)?),
            other => whole.push_str(&operand_text(other, cx)?),
        }
    }
    Ok(whole)
}
