//! `Type(value, …)`, and `assert_type`.

use super::iteration::items;
use crate::base::{Result, error, with_stack};
use crate::dialects::ascii::are_equal_ignoring_case;
use crate::dialects::puppet_common::collections::spread;
use crate::dialects::puppet8::hash::HashBuilder;
use crate::dialects::puppet8::number::{in_range, read_float, read_number};
use crate::dialects::puppet8::operators::insert_members;
use crate::dialects::puppet8::text::source_text;
use crate::dialects::puppet8::types::Type;
use crate::dialects::puppet8::{describe, is_default, unfit};
use crate::dialects::ruby::number::{as_double, is_number, negate, to_integer};
use crate::regex::{Flags, Flavor};
use crate::semantics::{Context, about_members};
use crate::value::{Arena, RawValue, ValueRef};

#[inline]
pub fn assert_type<'a>(
    of: Type<'_>,
    value: ValueRef<'a>,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    let value = arena.held(value);
    if of.has(value, cx)? { Ok(value) } else { Err(unfit(&format!("a value of `{of}`"), &value.to_raw())) }
}

#[inline]
pub fn convert_to<'a>(
    value: ValueRef<'a>,
    of: Type<'_>,
    option: Option<ValueRef<'_>>,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    new(of, value, option, arena, cx)
}

#[inline]
pub fn new<'a>(
    of: Type<'_>,
    value: ValueRef<'a>,
    option: Option<ValueRef<'_>>,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    let value = arena.held(value);
    if option.is_none() && of.has(value, cx)? {
        return Ok(value);
    }
    let converted = match (of.name, value.as_str(), option) {
        ("Integer", Some(text), None) => read_integer(text, None).map(RawValue::Int),
        _ => converted(of, arena.raw(value), option, arena, cx)?,
    };
    let refuse = || error!(Value, "cannot convert {} to `{of}`", describe(&value.to_raw()));
    assert_type(of, arena.lend(converted.ok_or_else(refuse)?), arena, cx)
}

/// `None` if the value has no such form.
fn converted<'a>(
    of: Type<'_>,
    value: &'a RawValue,
    option: Option<ValueRef<'_>>,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<Option<RawValue>> {
    let flag = option.map_or(Some(false), ValueRef::as_bool);
    let radix = match option {
        Some(ValueRef::Int(radix @ (2 | 8 | 10 | 16))) => Some(Some(radix as u32)),
        Some(ValueRef::Shared(it)) if is_default(it) => Some(None),
        _ => option.is_none().then_some(None),
    };
    Ok(match (of.name, value) {
        ("Optional" | "NotUndef", _) => match of.parameters.first().and_then(Type::of) {
            Some(inner) => Some(with_stack(|| new(inner, value.into(), option, arena, cx))?.to_raw()),
            None => None,
        },
        ("Integer" | "Stdlib::Port", _) => match (value, radix) {
            (_, None) => {
                return Err(unfit(
                    "a radix of 2, 8, 10 or 16",
                    &option.map(ValueRef::to_raw).unwrap_or_default(),
                ));
            }
            (RawValue::Text(text), Some(radix)) => read_integer(text, radix).map(RawValue::Int),
            _ => as_number(value).map(|it| to_integer(&it, f64::trunc).and_then(in_range)).transpose()?,
        },
        ("Array" | "Tuple", _) if flag == Some(true) && value.as_list().is_none() => {
            Some(RawValue::list(vec![value.clone()]))
        }
        ("Array" | "Tuple", _) if flag.is_some() => {
            Some(items(value, arena, cx).map_err(about_members)?.clone())
        }
        ("Regexp", RawValue::Text(source)) if flag.is_some() => {
            let source = if flag == Some(true) { &escaped(source) } else { source.as_str() };
            Some(RawValue::Regex(cx.regex(Flavor::Ruby, source, Flags::default())?))
        }
        _ if option.is_some() => return Err(error!(Value, "`{of}` with this second argument is left out")),
        ("Float", RawValue::Text(text)) => signed(text, |text| read_float(text).map(RawValue::Float)),
        ("Float", _) => as_number(value).map(|number| as_double(&number).into()),
        ("Numeric", RawValue::Text(text)) => signed(text, read_number),
        ("Numeric", _) => as_number(value),
        ("Boolean", RawValue::Text(text)) => {
            let is_one_of = |words: [&str; 3]| words.iter().any(|word| are_equal_ignoring_case(word, text));
            let is_true = is_one_of(["true", "yes", "y"]);
            (is_true || is_one_of(["false", "no", "n"])).then_some(is_true.into())
        }
        ("Boolean", _) => as_number(value).map(|number| (as_double(&number) != 0.0).into()),
        ("String", RawValue::Float(double)) if double.is_finite() => {
            cx.budget.spend(40).map(|()| Some(format!("{double:.6}").into()))?
        }
        ("String", RawValue::Regex(regex)) => Some(regex.source().into()),
        ("String", _) => Some(RawValue::Text(source_text(value, cx)?)),
        ("Hash" | "Struct", RawValue::List(_) | RawValue::Text(_) | RawValue::Int(_)) => {
            let mut hash = HashBuilder::default();
            insert_members(&mut hash, spread(items(value, arena, cx)?), cx).map(|()| Some(hash.finish()))?
        }
        ("Hash" | "Struct" | "Regexp", _) => None,
        _ => return Err(error!(Value, "converting to `{of}` is left out")),
    })
}

/// A number, or the one that a boolean stands for.
fn as_number(value: &RawValue) -> Option<RawValue> {
    match value {
        RawValue::Bool(truth) => Some(RawValue::Int((*truth).into())),
        _ => is_number(value).then(|| value.clone()),
    }
}

fn signed(text: &str, read: impl Fn(&str) -> Option<RawValue>) -> Option<RawValue> {
    let number = read(text.strip_prefix(['+', '-']).unwrap_or(text))?;
    Some(if text.starts_with('-') { negate(&number) } else { number })
}

#[inline]
fn read_integer(text: &str, radix: Option<u32>) -> Option<i64> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (digits, radix) = match (unsigned.as_bytes(), radix) {
        ([b'0', b'x' | b'X', ..], None | Some(16)) => (&unsigned[2..], 16),
        ([b'0', b'b' | b'B', ..], None | Some(2)) => (&unsigned[2..], 2),
        // Only `0x` admits letters, whatever the radix.
        (digits, _)
            if !digits.iter().all(u8::is_ascii_digit)
                && !matches!(digits, [b'0', b'b' | b'B', b'0' | b'1', ..]) =>
        {
            return None;
        }
        ([b'0', ..], None) => (unsigned, 8),
        _ => (unsigned, radix.unwrap_or(10)),
    };
    let magnitude = i128::from(u64::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))?);
    (if text.starts_with('-') { -magnitude } else { magnitude }).try_into().ok()
}

/// A pattern that matches just this text.
fn escaped(text: &str) -> String {
    let mut pattern = String::new();
    for character in text.chars() {
        match "\n\t\r\x0c\x0b".find(character) {
            Some(position) => pattern.extend(['\\', b"ntrfv"[position].into()]),
            None if ".*?+^$|\\()[]{}-# ".contains(character) => pattern.extend(['\\', character]),
            None => pattern.push(character),
        }
    }
    pattern
}
