//! Functions that make or compare strings.

use std::cmp::Ordering;

use crate::base::{Result, error, excerpt, with_stack};
use crate::dialects::ascii::Case;
use crate::dialects::puppet::convert::text;
use crate::dialects::puppet::expected;
use crate::dialects::puppet::parameters::{ArrayOrHash, Container, Given, TextOrArray};
use crate::dialects::ruby::pattern::{Pattern, Source};
use crate::dialects::ruby::text::{self as ruby, is_padding};
use crate::regex::Flags;
use crate::semantics::{Context, Ignored, about_members, blame};
use crate::value::{Arena, List, Map, RawValue, Text, ValueRef};

/// The regex in a string. The commonest, one character that stands for itself, needs no engine.
#[inline]
fn pattern<'a>(source: Source<'a>, flags: Flags, cx: &mut Context) -> Result<Pattern<'a>> {
    match source.text.as_bytes() {
        _ if flags != Flags::default() => source.compiled(source.text, flags, cx),
        [b' ' | b',' | b'-' | b'/' | b':' | b';' | b'=' | b'@' | b'_'] => Ok(Pattern::Plain(source.text)),
        b"\\." | b"[.]" => Ok(Pattern::Plain(".")),
        _ => source.compiled(source.text, flags, cx),
    }
}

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
    let (letters, mut flags, mut is_global) = (letters.unwrap_or(""), Flags::default(), false);
    for letter in letters.bytes() {
        match letter {
            b'G' => is_global = true,
            b'I' => flags.ignore_case = true,
            b'M' => flags.dot_all = true,
            b'E' => flags.extended = true,
            _ => {
                return Err(error!(
                    Value,
                    "the flags of `regsubst` are G, I, M and E, not '{}'",
                    excerpt(letters)
                ));
            }
        }
    }
    let pattern = pattern(source, flags, cx).map_err(|error| blame("regsubst", 1, error))?;
    let refuse = |found| expected("a string or an array of strings", found);
    let replace_member = |member| {
        let whole = RawValue::as_text(member).ok_or_else(|| refuse(member))?;
        let replaced = ruby::substitute(whole, &pattern, replacement, is_global, arena, cx)?;
        cx.budget.hold(replaced.len().saturating_sub(whole.len())).map(|()| RawValue::text(replaced))
    };
    let replaced = match target.as_text() {
        Some(whole) => {
            ruby::substitute(whole, &pattern, replacement, is_global, arena, cx).map(ValueRef::Text)
        }
        None => match arena.raw(target) {
            RawValue::List(array) => {
                let members = array.iter().map(replace_member).collect::<Result<_>>().map_err(about_members);
                members.map(|members| arena.lend(RawValue::list(members)))
            }
            other => Err(refuse(other)),
        },
    };
    replaced.map_err(|error| blame("regsubst", 0, error))
}

pub fn join<'a>(
    array: &List,
    separator: Option<&str>,
    _: Ignored,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<&'a str> {
    ruby::join(array, separator.unwrap_or(""), text, arena, cx)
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
    let prefix = prefix.unwrap_or("");
    let mut prefixed = |member: &RawValue| {
        cx.budget.hold(prefix.len())?;
        cx.budget.spend(4 + prefix.len() as u64 / 16)?;
        text(member, cx).map(|text| Text::from(prefix) + text)
    };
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

pub fn versioncmp(left: &str, right: &str) -> i64 {
    /// Each `-` and `.`, each run of digits, and each run of anything else.
    fn pieces(version: &str) -> impl Iterator<Item = &[u8]> {
        version.as_bytes().chunk_by(|a, b| {
            !b"-.".contains(a) && !b"-.".contains(b) && a.is_ascii_digit() == b.is_ascii_digit()
        })
    }
    let rank = |piece: &[u8]| [b"-", b"."].iter().position(|mark| *mark == piece).unwrap_or(2);
    let is_integer = |piece: &[u8]| matches!(piece[0], b'1'..=b'9');
    let order: Ordering = match pieces(left).zip(pieces(right)).find(|(a, b)| !a.iter().eq(*b)) {
        Some((a, b)) if rank(a) != rank(b) => rank(a).cmp(&rank(b)),
        Some((a, b)) if is_integer(a) && is_integer(b) => a.len().cmp(&b.len()).then_with(|| a.iter().cmp(b)),
        Some((a, b)) => a.iter().map(u8::to_ascii_uppercase).cmp(b.iter().map(u8::to_ascii_uppercase)),
        None => left.cmp(right),
    };
    order as i64
}
