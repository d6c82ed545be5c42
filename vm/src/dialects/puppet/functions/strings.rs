//! Functions that make strings.

use crate::base::{Result, with_stack};
use crate::dialects::ascii::Case;
use crate::dialects::puppet::convert::{operand_text, text};
use crate::dialects::puppet_common::parameters::{ArrayOrHash, Container, Given, TextOrArray};
use crate::dialects::puppet_common::strings::{enclosed, pattern, replace_in, substitution_flags};
use crate::dialects::puppet_common::{self, expected};
use crate::dialects::ruby::pattern::Source;
use crate::dialects::ruby::text::{self as ruby, is_padding};
use crate::regex::{Flags, Regex};
use crate::semantics::{Context, Ignored, about_members, blame};
use crate::value::{Arena, List, Map, RawValue, Text, ValueRef};

pub fn split(whole: &str, separator: Source<'_>, cx: &mut Context) -> Result<List> {
    let separator = pattern(separator, Flags::default(), cx).map_err(|error| blame("split", 1, error))?;
    ruby::split(whole, &separator, cx)
}

pub fn regsubst<'a>(
    Given(target): Given<'a>,
    source: Source<'_>,
    replacement: &str,
    letters: Option<&str>,
    _encoding: Option<ValueRef<'_>>,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    let (flags, is_global) = substitution_flags(letters.unwrap_or(""))?;
    let pattern = pattern(source, flags, cx).map_err(|error| blame("regsubst", 1, error))?;
    replace_in(target, arena, cx, |whole, cx| {
        ruby::substitute(whole, &pattern, replacement, is_global, arena, cx)
    })
}

pub fn sprintf<'a>(
    format: &str,
    arguments: &[Given<'_>],
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<&'a str> {
    puppet_common::sprintf::sprintf(format, arguments, text, arena, cx)
}

/// `%captures(subject, regex)`.
#[inline]
pub fn captures<'a>(
    subject: ValueRef<'a>,
    regex: &Regex,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    puppet_common::internal::captures(ruby::spelt(subject, operand_text, arena, cx)?, regex, arena, cx)
}

pub fn join<'a>(
    array: &List,
    separator: Option<&str>,
    _: Ignored,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<&'a str> {
    ruby::join(array.into(), separator.unwrap_or(""), text, arena, cx)
}

#[inline]
pub fn downcase<'a>(target: TextOrArray<'a>, _: Ignored, arena: &'a Arena) -> ValueRef<'a> {
    each_string(target, |text| Case::Lower.of(text, arena), arena)
}

#[inline]
pub fn strip<'a>(target: TextOrArray<'a>, _: Ignored, arena: &'a Arena) -> ValueRef<'a> {
    each_string(target, |text| text.trim_matches(is_padding), arena)
}

/// Changes a string, or the strings directly in an array.
#[inline(always)]
fn each_string<'a>(
    target: TextOrArray<'a>,
    change: impl Fn(&'a str) -> &'a str,
    arena: &'a Arena,
) -> ValueRef<'a> {
    let changed =
        |member: &'a RawValue| member.as_text().map_or_else(|| member.clone(), |text| change(text).into());
    match target {
        TextOrArray::Text(text) => ValueRef::Text(change(text)),
        TextOrArray::Array(array) => arena.lend(RawValue::list(array.iter().map(changed).collect())),
    }
}

#[inline]
pub fn upcase<'a>(target: Container<'a>, arena: &'a Arena, cx: &mut Context) -> Result<ValueRef<'a>> {
    match target {
        Container::Text(text) => Ok(ValueRef::Text(Case::Upper.of(text, arena))),
        nested => {
            upcase_deeply(nested, cx).map(|it| arena.lend(it)).map_err(|error| blame("upcase", 0, error))
        }
    }
}

fn upcase_deeply(target: Container<'_>, cx: &mut Context) -> Result<RawValue> {
    cx.budget.spend(4)?;
    let mut member = |member: &RawValue| {
        let member = match member {
            RawValue::Text(text) | RawValue::Numeral(text) => Container::Text(text),
            RawValue::List(array) => Container::Array(array),
            RawValue::Map(hash) => Container::Hash(hash),
            other => return Err(about_members(expected("a string, an array or a hash", other))),
        };
        with_stack(|| upcase_deeply(member, cx))
    };
    match target {
        Container::Text(text) => Ok(RawValue::Text(Text::from(text).to_ascii_uppercase())),
        Container::Array(array) => array.iter().map(member).collect::<Result<_>>().map(RawValue::list),
        Container::Hash(hash) => hash
            .iter()
            .map(|(key, it)| Ok((key.to_ascii_uppercase(), member(it)?)))
            .collect::<Result<Map>>()
            .map(RawValue::from),
    }
}

pub fn prefix(
    target: ArrayOrHash<'_>,
    prefix: Option<&str>,
    _: Ignored,
    cx: &mut Context,
) -> Result<RawValue> {
    let mut prefixed = |member: &RawValue| enclosed(member, [prefix.unwrap_or(""), ""], text, cx);
    match target {
        ArrayOrHash::Array(array) => {
            array.iter().map(|it| prefixed(it).map(RawValue::Text)).collect::<Result<_>>().map(RawValue::list)
        }
        ArrayOrHash::Hash(hash) => hash
            .iter()
            .map(|(key, value)| Ok((prefixed(&RawValue::Text(key.clone()))?, value.clone())))
            .collect::<Result<Map>>()
            .map(RawValue::from),
    }
}
