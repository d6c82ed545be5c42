//! Functions that search, with RE2's regexes or with plain text.

use std::borrow::Cow;
use std::sync::Arc;

use super::parameters::{STRING_LIKE, Subject, converted};
use super::text::{append, build, find, pieces};
use crate::base::{Budget, Edition, Result, error};
use crate::dialects::opentofu::OpenTofu;
use crate::dialects::opentofu::flat::Primitive;
use crate::dialects::opentofu::types::type_of;
use crate::regex::{Captures, Flags, Flavor, Regex};
use crate::semantics::{Argument, Context, Parameter, Prepare, Prepared, blame, price};
use crate::value::{Arena, List, ListKind, Map, RawValue, Types, ValueRef, ValueType};

/// A regex whose groups are all named, or all unnamed.
pub struct Pattern<'a>(Cow<'a, Arc<Regex>>);

/// What `replace` looks for: plain text, or a regex between slashes.
pub struct Wanted<'a>(&'a str, Option<&'a Prepared>);

impl<'a> Parameter<'a, OpenTofu> for Pattern<'a> {
    const ACCEPTS: Types = STRING_LIKE;
    const PREPARE: Option<Prepare> = Some(|source, cx| prepare(source.as_text()?, cx));

    #[inline(always)]
    fn convert(argument: Argument<'a>, cx: &mut Context) -> Result<Self> {
        let regex = compiled(converted(argument, cx)?, argument.prepared, cx)?;
        match [0, regex.group_count()].contains(&regex.named_group_count()) {
            true => Ok(Self(regex)),
            false => Err(error!(Value, "a pattern may have named groups or unnamed ones, but not both")),
        }
    }
}

impl<'a> Parameter<'a, OpenTofu> for Wanted<'a> {
    const ACCEPTS: Types = STRING_LIKE;
    const PREPARE: Option<Prepare> = Some(|wanted, cx| prepare(between_slashes(wanted.as_text()?)?, cx));

    #[inline(always)]
    fn convert(argument: Argument<'a>, cx: &mut Context) -> Result<Self> {
        Ok(Self(converted(argument, cx)?, argument.prepared))
    }
}

fn prepare(source: &str, cx: &mut Context) -> Option<Box<Prepared>> {
    Some(Box::new(compile(source, cx).ok()?))
}

fn compile(source: &str, cx: &mut Context) -> Result<Arc<Regex>> {
    cx.regex(Flavor::Re2, source, Flags { loose_names: cx.edition >= Edition::V1_12, ..Flags::default() })
}

/// The type of a match of a pattern.
pub fn match_type(pattern: &RawValue, cx: &mut Context) -> Result<ValueType> {
    let arena = &Arena::default();
    let Pattern(regex) = converted(Argument { value: pattern.into(), prepared: None, arena }, cx)?;
    Ok(type_of_match(&regex))
}

fn type_of_match(regex: &Regex) -> ValueType {
    type_of(&shaped(regex, |_| RawValue::text("")))
}

#[inline(always)]
fn compiled<'a>(
    source: &str,
    prepared: Option<&'a Prepared>,
    cx: &mut Context,
) -> Result<Cow<'a, Arc<Regex>>> {
    match prepared.and_then(<Prepared>::downcast_ref) {
        Some(regex) => cx.pay_for_regex(regex).map(|()| Cow::Borrowed(regex)),
        None => compile(source, cx).map(Cow::Owned),
    }
}

#[inline]
fn between_slashes(text: &str) -> Option<&str> {
    text.strip_prefix('/')?.strip_suffix('/')
}

/// A match as a string, a tuple or an object, by the pattern's groups.
fn shaped(regex: &Regex, group: impl Fn(usize) -> RawValue) -> RawValue {
    let groups = 1..=regex.group_count();
    match regex.group_name(1) {
        _ if groups.is_empty() => group(0),
        None => RawValue::list(groups.map(group).collect()),
        Some(_) => groups
            .map(|n| (regex.group_name(n).unwrap_or_default().into(), group(n)))
            .collect::<Map>()
            .sorted()
            .into(),
    }
}

fn found(regex: &Regex, text: &str, captures: &Captures) -> RawValue {
    let null = || Primitive::String.blanks().null.clone();
    shaped(regex, |n| captures.group(n).map_or_else(null, |range| RawValue::text(&text[range])))
}

fn pay_for_groups(regex: &Regex, captures: &Captures, cx: &mut Context) -> Result<()> {
    let bytes = |n| 2 * size_of::<RawValue>() + captures.group(n).map_or(0, |it| it.len());
    let bytes = (0..=regex.group_count()).map(bytes).sum();
    cx.budget.hold(bytes).and_then(|()| cx.budget.spend_on_bytes(bytes))
}

/// Whether the price of asking for a match also covers finding its groups.
#[inline]
fn is_small(regex: &Regex, text: &str) -> bool {
    const MAX_GROUPS: usize = 8;
    text.len() < price::SMALL && regex.group_count() <= MAX_GROUPS
}

fn paid_match(regex: &Regex, text: &str, cx: &mut Context) -> Result<Option<Captures>> {
    let captures = regex.captures_at(text, 0, &mut cx.budget)?;
    captures.map(|captures| pay_for_groups(regex, &captures, cx).map(|()| captures)).transpose()
}

/// `%regex_matches(pattern, text)`: whether `regex` finds a match, at exactly the price of `regex`.
#[inline]
pub fn regex_matches(Pattern(regex): Pattern<'_>, text: &str, cx: &mut Context) -> Result<bool> {
    match is_small(&regex, text) {
        true => regex.is_match(text, &mut cx.budget),
        false => Ok(paid_match(&regex, text, cx)?.is_some()),
    }
}

pub fn regex<'a>(
    Pattern(regex): Pattern<'_>,
    text: &'a str,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    let captures = if !is_small(&regex, text) {
        paid_match(&regex, text, cx)?
    } else if regex.is_match(text, &mut cx.budget)? {
        let unlimited = cx.budget.limits().with_fuel(u64::MAX).with_memory(usize::MAX);
        regex.captures_at(text, 0, &mut Budget::new(unlimited))?
    } else {
        None
    };
    let captures = captures.ok_or_else(|| error!(Value, "the pattern matches no part of the string"))?;
    Ok(match regex.group_count() {
        0 => ValueRef::Text(&text[captures.whole()]),
        _ => arena.lend(found(&regex, text, &captures)),
    })
}

/// Go skips an empty match that touches the one before it.
fn each_match(
    regex: &Regex,
    text: &str,
    cx: &mut Context,
    mut visit: impl FnMut(&Captures, &mut Context) -> Result<()>,
) -> Result<()> {
    let mut previous_end = None;
    let find_at = |start, cx: &mut Context| regex.captures_at(text, start, &mut cx.budget);
    crate::regex::each_match(text, cx, find_at, |captures, cx| {
        let whole = captures.whole();
        if previous_end.replace(whole.end) == Some(whole.end) { Ok(()) } else { visit(captures, cx) }
    })
}

pub fn regexall(Pattern(regex): Pattern<'_>, text: &str, cx: &mut Context) -> Result<List> {
    let mut matches = Vec::new();
    each_match(&regex, text, cx, |captures, cx| {
        pay_for_groups(&regex, captures, cx).map(|()| matches.push(found(&regex, text, captures)))
    })?;
    Ok(List::of_kind(matches, ListKind::List(type_of_match(&regex))))
}

#[inline]
pub fn replace<'a>(
    Subject(text, value): Subject<'a>,
    Wanted(wanted, prepared): Wanted<'_>,
    replacement: &str,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    let replaced = match between_slashes(wanted) {
        Some(source) => {
            let regex = compiled(source, prepared, cx).map_err(|error| blame("replace", 1, error))?;
            replace_matches(text, &regex, replacement, arena, cx)
        }
        None if wanted.is_empty() => interleaved(text.split(""), replacement, text.len(), arena, cx),
        None if find(text, wanted).is_none() => return Ok(value),
        None => interleaved(pieces(text, wanted), replacement, text.len(), arena, cx),
    };
    replaced.map(ValueRef::Text)
}

#[inline(never)]
fn interleaved<'a, 't>(
    pieces: impl Iterator<Item = &'t str>,
    filler: &str,
    bytes: usize,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<&'a str> {
    if bytes >= price::SMALL {
        // The pieces and the filler may be empty, so that the result says nothing of the work.
        cx.budget.spend(bytes as u64 / 4)?;
    }
    build(arena, bytes + filler.len(), cx, |out, cx| {
        pieces.enumerate().try_for_each(|(position, piece)| {
            if position > 0 {
                append(out, filler, cx)?;
            }
            append(out, piece, cx)
        })
    })
}

fn replace_matches<'a>(
    text: &str,
    regex: &Regex,
    replacement: &str,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<&'a str> {
    build(arena, text.len(), cx, |out, cx| {
        let mut copied = 0;
        each_match(regex, text, cx, |captures, cx| {
            out.push_str(&text[copied..captures.whole().start]);
            copied = captures.whole().end;
            let (mut rest, group) = (replacement, |n| captures.group(n).map(|range| &text[range]));
            while !rest.is_empty() {
                let piece = next_piece(&mut rest, regex, group, cx)?;
                append(out, piece, cx)?;
            }
            Ok(())
        })?;
        append(out, &text[copied..], cx)
    })
}

/// Takes plain text, `$$`, `$name` or `${name}` from a replacement, and gives what it stands for.
fn next_piece<'t>(
    rest: &mut &'t str,
    regex: &Regex,
    group: impl Fn(usize) -> Option<&'t str>,
    cx: &mut Context,
) -> Result<&'t str> {
    cx.budget.spend(2)?;
    let Some(reference) = rest.strip_prefix('$') else {
        let plain;
        (plain, *rest) = rest.split_at(rest.find('$').unwrap_or(rest.len()));
        return Ok(plain);
    };
    let inside = reference.strip_prefix('{').unwrap_or(reference);
    let (name, after) =
        inside.split_at(inside.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(inside.len()));
    let after = if reference.starts_with('{') { after.strip_prefix('}') } else { Some(after) };
    let Some(after) = after.filter(|_| !name.is_empty()) else {
        *rest = reference.strip_prefix('$').unwrap_or(reference);
        return Ok("$");
    };
    *rest = after;
    let number = name.parse().ok().filter(|_| name == "0" || !name.starts_with('0'));
    // Of several groups with one name, the first that took part counts.
    let numbers = if number.is_some() { number.as_slice() } else { regex.groups_named(name) };
    cx.budget.spend((numbers.len() + name.len()) as u64 / 4)?;
    Ok(numbers.iter().find_map(|&number| group(number)).unwrap_or_default())
}
