//! Functions that make or compare strings.

use std::cmp::Ordering;

use super::Call;
use crate::base::{Result, error, excerpt, with_stack};
use crate::dialects::puppet::convert::text;
use crate::dialects::puppet::expected;
use crate::dialects::ruby::text::{self as ruby, Pattern, is_padding};
use crate::regex::{Flags, Flavor};
use crate::semantics::{Context, about_members};
use crate::value::{Map, RawValue, Text};

pub fn split(call: &mut Call<'_>) -> Result<RawValue> {
    let (whole, pattern) = (call.string(0)?, call.string(1)?);
    let regex = call.read(1, |_, cx| cx.regex(Flavor::Ruby, pattern, Flags::default()))?;
    ruby::split(whole, Pattern::Regex(&regex), call.cx)
}

pub fn regsubst(call: &mut Call<'_>) -> Result<RawValue> {
    let (pattern, replacement) = (call.string(1)?, call.string(2)?);
    let letters = call.optional(3, Call::string)?.map_or("", Text::as_str);
    if !letters.chars().all(|letter| "GIME".contains(letter)) {
        return Err(error!(Value, "the flags of `regsubst` are G, I, M and E, not '{}'", excerpt(letters)));
    }
    let flags = Flags {
        ignore_case: letters.contains('I'),
        dot_all: letters.contains('M'),
        extended: letters.contains('E'),
    };
    let regex = call.read(1, |_, cx| cx.regex(Flavor::Ruby, pattern, flags))?;
    let replace = |target: &RawValue, cx: &mut Context| {
        let whole = target.as_text().ok_or_else(|| expected("a string or an array of strings", target))?;
        let replaced =
            ruby::substitute(whole, Pattern::Regex(&regex), replacement, letters.contains('G'), cx)?;
        cx.budget.hold(replaced.heap_size().saturating_sub(whole.len())).map(|()| replaced)
    };
    let targets = call.value(0);
    call.read(0, |_, cx| match targets {
        RawValue::List(array) => array
            .iter()
            .map(|it| replace(it, cx).map_err(about_members))
            .collect::<Result<_>>()
            .map(RawValue::list),
        single => replace(single, cx),
    })
}

pub fn join(call: &mut Call<'_>) -> Result<RawValue> {
    let (array, separator, mut joined) = (call.array(0)?, call.optional(1, Call::string)?, String::new());
    ruby::join(&mut joined, array, separator.map_or("", Text::as_str), text, call.cx)
        .map(|()| RawValue::text(joined))
}

pub fn stripped(text: &Text) -> Text {
    text.trim_matches(is_padding).into()
}

/// Changes a string, or the strings directly in an array.
pub fn each_string(call: &mut Call<'_>, change: fn(&Text) -> Text) -> Result<RawValue> {
    let changed = |value: &RawValue| value.as_text().map(change).map(RawValue::Text);
    match call.value(0) {
        RawValue::List(array) => {
            Ok(RawValue::list(array.iter().map(|it| changed(it).unwrap_or_else(|| it.clone())).collect()))
        }
        other => changed(other).map_or_else(|| call.wrong(0, "a string or an array"), Ok),
    }
}

pub fn upcase(value: &RawValue, cx: &mut Context) -> Result<RawValue> {
    cx.budget.spend(4)?;
    let mut member = |member| with_stack(|| upcase(member, cx).map_err(about_members));
    match value {
        RawValue::Text(text) | RawValue::Numeral(text) => Ok(RawValue::Text(text.to_ascii_uppercase())),
        RawValue::List(array) => array.iter().map(member).collect::<Result<_>>().map(RawValue::list),
        RawValue::Map(hash) => hash
            .iter()
            .map(|(key, it)| Ok((key.to_ascii_uppercase(), member(it)?)))
            .collect::<Result<Map>>()
            .map(RawValue::from),
        other => Err(expected("a string, an array or a hash", other)),
    }
}

pub fn prefix(call: &mut Call<'_>) -> Result<RawValue> {
    let prefix = call.optional(1, Call::string)?.cloned().unwrap_or_default();
    let prefixed = |member: &RawValue, cx: &mut Context| {
        cx.budget.hold(prefix.len())?;
        cx.budget.spend(4 + prefix.len() as u64 / 16)?;
        text(member, cx).map(|text| prefix.clone() + text)
    };
    match call.value(0) {
        RawValue::List(array) => array
            .iter()
            .map(|it| prefixed(it, call.cx).map(RawValue::Text))
            .collect::<Result<_>>()
            .map(RawValue::list),
        RawValue::Map(hash) => {
            let entry = |(key, value): (&Text, &RawValue)| {
                Ok((prefixed(&RawValue::Text(key.clone()), call.cx)?, value.clone()))
            };
            hash.iter().map(entry).collect::<Result<Map>>().map(RawValue::from)
        }
        _ => call.wrong(0, "an array or a hash"),
    }
}

pub fn versioncmp(call: &mut Call<'_>) -> Result<RawValue> {
    /// Each `-` and `.`, each run of digits, and each run of anything else.
    fn pieces(version: &str) -> impl Iterator<Item = &[u8]> {
        version.as_bytes().chunk_by(|a, b| {
            !b"-.".contains(a) && !b"-.".contains(b) && a.is_ascii_digit() == b.is_ascii_digit()
        })
    }
    let (left, right) = (call.string(0)?, call.string(1)?);
    let rank = |piece: &[u8]| [b"-", b"."].iter().position(|mark| *mark == piece).unwrap_or(2);
    let is_integer = |piece: &[u8]| matches!(piece[0], b'1'..=b'9');
    let order: Ordering = match pieces(left).zip(pieces(right)).find(|(a, b)| a != b) {
        Some((a, b)) if rank(a) != rank(b) => rank(a).cmp(&rank(b)),
        Some((a, b)) if is_integer(a) && is_integer(b) => (a.len(), a).cmp(&(b.len(), b)),
        Some((a, b)) => a.to_ascii_uppercase().cmp(&b.to_ascii_uppercase()),
        None => left.cmp(right),
    };
    Ok(RawValue::Int(order as i64))
}
