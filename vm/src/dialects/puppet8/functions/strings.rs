//! Functions that make or compare strings.

use crate::base::{Result, error, with_stack};
use crate::dialects::ascii::{Case, is_ascii};
use crate::dialects::members::Members;
use crate::dialects::puppet_common::collections::spread;
use crate::dialects::puppet_common::parameters::Given;
use crate::dialects::puppet_common::strings::substitution_flags;
use crate::dialects::puppet_common::{self as common};
use crate::dialects::puppet8::hash::{Hash, HashBuilder};
use crate::dialects::puppet8::parameters::Searched;
use crate::dialects::puppet8::text::{lower_case, ruby_text};
use crate::dialects::puppet8::{expected, unfit};
use crate::dialects::ruby::number::{NUMBERS, is_number};
use crate::dialects::ruby::pattern::Pattern;
use crate::dialects::ruby::text::{self as ruby, append, is_padding, spelt};
use crate::regex::Flags;
use crate::semantics::{Context, Ignored, about_members, blame};
use crate::value::{Arena, List, Map, RawValue, Text, ValueRef};

#[inline]
pub fn upcase<'a>(value: ValueRef<'a>, arena: &'a Arena, cx: &mut Context) -> Result<ValueRef<'a>> {
    match value.as_str().filter(|text| is_ascii(text)) {
        Some(text) => Ok(ValueRef::Text(Case::Upper.of(text, arena))),
        None => changed("upcase", value, str::to_uppercase, usize::MAX, arena, cx),
    }
}

#[inline]
pub fn downcase<'a>(value: ValueRef<'a>, arena: &'a Arena, cx: &mut Context) -> Result<ValueRef<'a>> {
    match value.as_str().filter(|text| is_ascii(text)) {
        Some(text) => Ok(ValueRef::Text(Case::Lower.of(text, arena))),
        None => changed("downcase", value, lower_case, usize::MAX, arena, cx),
    }
}

pub fn capitalize<'a>(value: ValueRef<'a>, arena: &'a Arena, cx: &mut Context) -> Result<ValueRef<'a>> {
    // A letter such as `ß` has two capitals, of which only the first stays one.
    let capitalized = |text: &str| {
        let mut rest = text.chars();
        let mut capitals = rest.next().into_iter().flat_map(char::to_uppercase);
        capitals.next().into_iter().chain(capitals.chain(rest).flat_map(char::to_lowercase)).collect()
    };
    changed("capitalize", value, capitalized, 1, arena, cx)
}

#[inline]
pub fn strip<'a>(value: ValueRef<'a>, arena: &'a Arena, cx: &mut Context) -> Result<ValueRef<'a>> {
    match value.as_str() {
        Some(text) => Ok(ValueRef::Text(text.trim_matches(is_padding))),
        None => changed("strip", value, |text| text.trim_matches(is_padding).to_owned(), 1, arena, cx),
    }
}

/// Changes each string in up to so many levels of collections, and leaves numbers alone.
#[inline(never)]
fn changed<'a>(
    function: &str,
    value: ValueRef<'a>,
    change: fn(&str) -> String,
    levels: usize,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    fn deeply(
        value: ValueRef<'_>,
        change: fn(&str) -> String,
        levels: usize,
        cx: &mut Context,
    ) -> Result<RawValue> {
        cx.budget.spend(
            6 + value.as_str().map_or(0, |text| if is_ascii(text) { text.len() / 4 } else { text.len() })
                as u64,
        )?;
        let member = |it: ValueRef<'_>, cx: &mut Context| {
            with_stack(|| deeply(it, change, levels - 1, cx)).map_err(about_members)
        };
        match (value.as_str(), Members::of(value), Hash::of(value)) {
            (Some(text), ..) => Ok(change(text).into()),
            (_, Some(array), _) if levels > 0 => {
                array.iter().map(|it| member(it, cx)).collect::<Result<_>>().map(RawValue::list)
            }
            (.., Some(hash)) if levels > 1 => {
                let mut out = HashBuilder::default();
                for (key, value) in hash.iter() {
                    out.insert((&member(key, cx)?).into(), member(value.into(), cx)?, cx)?;
                }
                Ok(out.finish())
            }
            _ if value.is(NUMBERS) => Ok(value.to_raw()),
            _ => Err(expected("a string, a number or a collection of them", &value.to_raw())),
        }
    }
    deeply(value, change, levels, cx).map(|it| arena.lend(it)).map_err(|error| blame(function, 0, error))
}

#[inline]
pub fn join<'a>(
    array: Members<'a>,
    separator: Option<&str>,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<&'a str> {
    ruby::join(array, separator.unwrap_or(""), ruby_text, arena, cx)
}

pub fn sprintf<'a>(
    format: &str,
    arguments: &[Given<'_>],
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<&'a str> {
    common::sprintf::sprintf(format, arguments, ruby_text, arena, cx)
}

pub fn split(whole: &str, separator: Searched<'_>, cx: &mut Context) -> Result<List> {
    let separator = separator.pattern(Flags::default(), cx).map_err(|error| blame("split", 1, error))?;
    ruby::split(whole, &separator, cx)
}

pub fn regsubst<'a>(
    target: ValueRef<'a>,
    searched: Searched<'_>,
    replacement: ValueRef<'_>,
    letters: Option<ValueRef<'_>>,
    _encoding: Option<ValueRef<'_>>,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    let given = letters.unwrap_or(ValueRef::Text(""));
    let letters = match (searched, given.as_str()) {
        (Searched::Source(_), None) if given.is_null() => "",
        (Searched::Source(_), Some(letters)) | (Searched::Regex(_), Some(letters @ ("" | "G"))) => letters,
        _ => {
            return Err(blame(
                "regsubst",
                3,
                unfit("flags, of which a regex takes only 'G'", &given.to_raw()),
            ));
        }
    };
    let (flags, is_global) = substitution_flags(letters)?;
    let pattern = searched.pattern(flags, cx).map_err(|error| blame("regsubst", 1, error))?;
    match (replacement.as_str(), replacement.as_map()) {
        (Some(replacement), _) => common::strings::replace_in(target, arena, cx, |whole, cx| {
            ruby::substitute(whole, &pattern, replacement, is_global, arena, cx)
        }),
        (_, Some(table)) if table.values().all(|it| it.as_text().is_some()) => {
            common::strings::replace_in(target, arena, cx, |whole, cx| {
                translate(whole, &pattern, table, is_global, arena, cx)
            })
        }
        _ => Err(blame("regsubst", 2, unfit("a string or a hash of strings", &replacement.to_raw()))),
    }
}

/// Replaces a match by its value in a hash.
fn translate<'a>(
    text: &str,
    pattern: &Pattern<'_>,
    table: &Map,
    is_global: bool,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<&'a str> {
    ruby::replace_matches(text, pattern, is_global, arena, cx, |out, captures, cx| {
        append(out, table.get(&text[captures.whole()]).and_then(RawValue::as_text).map_or("", |it| it), cx)
    })
}

/// `match`.
pub fn match_groups<'a>(
    subject: ValueRef<'a>,
    searched: Searched<'_>,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    let pattern = match searched {
        Searched::Source(source) => source.compiled(source.text, Flags::default(), cx),
        regex => regex.pattern(Flags::default(), cx),
    };
    let pattern = pattern.map_err(|error| blame("match", 1, error))?;
    let mut groups = |it: ValueRef<'a>| match it.as_str().zip(pattern.regex()) {
        Some((text, regex)) => {
            cx.budget.spend(4).and_then(|()| common::internal::captures(text, regex, arena, cx))
        }
        None => Err(blame("match", 0, unfit("a string or an array of strings", &it.to_raw()))),
    };
    match Members::of(subject) {
        Some(array) => Ok(arena
            .lend(RawValue::list(array.iter().map(|it| Ok(groups(it)?.to_raw())).collect::<Result<_>>()?))),
        None => groups(subject),
    }
}

#[inline]
pub fn versioncmp(left: &str, right: &str, trims: Option<bool>) -> Result<i64> {
    let trimmed = |version: &str| {
        let (head, tail) = version.split_at(version.find('-').unwrap_or(version.len()));
        let has_part = version.contains(|it| it != '-');
        has_part
            .then(|| Text::from(head.trim_end_matches(['.', '0'])) + tail)
            .ok_or_else(|| error!(Value, "an empty version cannot be trimmed"))
    };
    Ok(match trims {
        Some(true) => common::strings::versioncmp(&trimmed(left)?, &trimmed(right)?),
        _ => common::strings::versioncmp(left, right),
    })
}

pub fn prefix(
    target: &RawValue,
    prefix: Option<Given<'_>>,
    _: Ignored,
    cx: &mut Context,
) -> Result<RawValue> {
    enclosed(target, [affix("prefix", prefix)?, ""], cx).map_err(|error| blame("prefix", 0, error))
}

pub fn suffix(
    target: &RawValue,
    suffix: Option<Given<'_>>,
    _: Ignored,
    cx: &mut Context,
) -> Result<RawValue> {
    enclosed(target, ["", affix("suffix", suffix)?], cx).map_err(|error| blame("suffix", 0, error))
}

/// False is no affix, as undef is.
fn affix<'a>(function: &str, given: Option<Given<'a>>) -> Result<&'a str> {
    let given = given.map(|it| it.0).filter(|it| it.as_bool() != Some(false)).unwrap_or(ValueRef::Text(""));
    given.as_str().ok_or_else(|| blame(function, 1, expected("a string", &given.to_raw())))
}

fn enclosed(target: &RawValue, ends: [&str; 2], cx: &mut Context) -> Result<RawValue> {
    let mut enclose = |member: &RawValue| common::strings::enclosed(member, ends, ruby_text, cx);
    match (target, Hash::of(target)) {
        (RawValue::List(array), _) => {
            array.iter().map(|it| enclose(it).map(RawValue::Text)).collect::<Result<_>>().map(RawValue::list)
        }
        (_, Some(hash)) => {
            let entries = hash.iter().map(|(key, value)| Ok((key.with_raw(&mut enclose)?, value.clone())));
            entries.collect::<Result<Map>>().map(RawValue::from)
        }
        _ => Err(expected("an array or a hash", target)),
    }
}

pub fn shell_escape<'a>(value: ValueRef<'a>, arena: &'a Arena, cx: &mut Context) -> Result<Text> {
    let text = spelt(value, ruby_text, arena, cx)?;
    cx.budget.spend(text.len() as u64 / 2)?;
    let mut escaped = Text::from(if text.is_empty() { "''" } else { "" });
    for character in text.chars() {
        match character {
            '\n' => escaped.push_str("'\n'"),
            _ if character.is_ascii_alphanumeric() || "_-.,:+/@".contains(character) => {
                escaped.push(character)
            }
            _ => escaped.extend(['\\', character]),
        }
    }
    Ok(escaped)
}

pub fn start_with(text: &str, prefixes: &RawValue) -> Result<bool> {
    has_affix(prefixes, |prefix| text.starts_with(prefix))
        .map_err(|error| blame("stdlib::start_with", 1, error))
}

pub fn end_with(text: &str, suffixes: &RawValue) -> Result<bool> {
    has_affix(suffixes, |suffix| text.ends_with(suffix)).map_err(|error| blame("stdlib::end_with", 1, error))
}

fn has_affix(affixes: &RawValue, has: impl Fn(&str) -> bool) -> Result<bool> {
    let texts = || spread(affixes).iter().map(|it| it.as_text().filter(|text| !text.is_empty()));
    match texts().len() > 0 && texts().all(|text| text.is_some()) {
        true => Ok(texts().flatten().any(|text| has(text))),
        false if is_number(affixes) => Err(expected("a string or an array of strings", affixes)),
        false => Err(error!(Value, "expected a string or an array of strings, none of them empty")),
    }
}
