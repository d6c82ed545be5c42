//! Functions on strings, whose positions count code points.

use super::conversions::number_in;
use crate::base::{Result, error, saturated};
use crate::dialects::ascii::Case;
use crate::dialects::rcl::access::{byte_at, to_index};
use crate::dialects::rcl::parameters::Width;
use crate::dialects::rcl::{pattern, text};
use crate::dialects::ruby::from_start;
use crate::dialects::ruby::pattern::{Pattern, Source};
use crate::dialects::ruby::text::{self as ruby, is_padding, is_space};
use crate::semantics::{Context, blame, price};
use crate::value::{Arena, List, RawValue, Text, ValueRef};

/// What the second argument of a function stands for.
#[inline]
fn pattern_of<'a>(function: &str, source: Source<'a>, cx: &mut Context) -> Result<Pattern<'a>> {
    pattern::for_function(source, cx).map_err(|error| blame(function, 1, error))
}

fn position_of(text: &str, byte: Option<usize>) -> ValueRef<'static> {
    byte.map_or(ValueRef::Null, |byte| ValueRef::Int(text[..byte].chars().count() as i64))
}

fn list_of<'t>(pieces: impl Iterator<Item = &'t str> + Clone, cx: &mut Context) -> Result<List> {
    let count = pieces.clone().count();
    cx.budget.reserve(count * size_of::<RawValue>())?;
    cx.budget.spend(3 * count as u64).map(|()| pieces.map(RawValue::text).collect())
}

#[inline]
pub fn downcase<'a>(text: &'a str, arena: &'a Arena) -> &'a str {
    Case::Lower.of(text, arena)
}

#[inline]
pub fn upcase<'a>(text: &'a str, arena: &'a Arena) -> &'a str {
    Case::Upper.of(text, arena)
}

#[inline]
pub fn capitalize<'a>(text: &str, arena: &'a Arena) -> &'a str {
    let copy = arena.text(text);
    copy.make_ascii_lowercase();
    copy.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
    copy
}

#[inline]
pub fn strip(text: &str) -> &str {
    text.trim_matches(is_padding)
}

#[inline]
pub fn lstrip(text: &str) -> &str {
    text.trim_start_matches(is_padding)
}

#[inline]
pub fn rstrip(text: &str) -> &str {
    text.trim_end_matches(is_padding)
}

pub fn reverse<'a>(text: &str, arena: &'a Arena) -> Result<&'a str> {
    arena.build(text.len(), |out| {
        out.extend(text.chars().rev());
        Ok(())
    })
}

pub fn split(whole: &str, separator: Source<'_>, cx: &mut Context) -> Result<List> {
    match pattern_of("split", separator, cx)? {
        Pattern::Plain(" ") => list_of(whole.split(is_space).filter(|word| !word.is_empty()), cx),
        other => ruby::split(whole, &other, cx),
    }
}

pub fn lines(whole: &str, separator: Option<&str>, cx: &mut Context) -> Result<List> {
    match separator.unwrap_or("\n") {
        "" => Err(error!(Value, "the separator of `lines` is empty")),
        separator => list_of(whole.split_inclusive(separator), cx),
    }
}

pub fn sub<'a>(
    whole: &str,
    source: Source<'_>,
    replacement: &str,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<&'a str> {
    ruby::substitute(whole, &pattern_of("sub", source, cx)?, replacement, false, arena, cx)
}

pub fn gsub<'a>(
    whole: &str,
    source: Source<'_>,
    replacement: &str,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<&'a str> {
    ruby::substitute(whole, &pattern_of("gsub", source, cx)?, replacement, true, arena, cx)
}

pub fn index<'a>(
    whole: &str,
    source: Source<'_>,
    from: Option<i64>,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    let pattern = pattern_of("index", source, cx)?;
    let start = from.map_or(Some(0), |from| {
        let length = whole.chars().count();
        usize::try_from(from_start(from, length)).ok().filter(|&at| at <= length).map(|at| byte_at(whole, at))
    });
    let found = start.map(|start| pattern.find_at(whole, start, cx)).transpose()?.flatten();
    Ok(position_of(whole, found.map(|captures| captures.whole().start)))
}

pub fn rindex<'a>(
    whole: &str,
    source: Source<'_>,
    up_to: Option<i64>,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    let pattern = pattern_of("rindex", source, cx)?;
    let limit = up_to.map_or(Some(whole.len()), |up_to| {
        Some(from_start(up_to, whole.chars().count()))
            .filter(|&at| at >= 0)
            .map(|at| byte_at(whole, saturated(at)))
    });
    let (mut last, mut start) = (None, 0);
    while let Some(limit) = limit.filter(|&limit| start <= limit)
        && let Some(at) =
            pattern.find_at(whole, start, cx)?.map(|found| found.whole().start).filter(|&at| at <= limit)
    {
        (last, start) = (Some(at), at + whole[at..].chars().next().map_or(1, char::len_utf8));
    }
    Ok(position_of(whole, last))
}

pub fn insert<'a>(whole: &str, index: i64, inserted: &str, arena: &'a Arena) -> Result<&'a str> {
    let position = from_start(index, whole.chars().count() + 1).max(0);
    let (before, after) = whole.split_at(byte_at(whole, saturated(position)));
    arena.build(whole.len() + inserted.len(), |out| {
        out.extend([before, inserted, after]);
        Ok(())
    })
}

pub fn ljust<'a>(
    text: &str,
    width: Width<'_>,
    filler: Option<&str>,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<&'a str> {
    padded("ljust", [text, ""], width, filler.unwrap_or(" "), arena, cx)
}

pub fn rjust<'a>(
    text: &str,
    width: Width<'_>,
    filler: Option<&str>,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<&'a str> {
    padded("rjust", ["", text], width, filler.unwrap_or(" "), arena, cx)
}

/// Two strings, with as much of the filler between them as brings them to the width.
fn padded<'a>(
    function: &str,
    [before, after]: [&str; 2],
    width: Width<'_>,
    filler: &str,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<&'a str> {
    let width = match width {
        Width::Number(width) => width,
        Width::Text(digits) => {
            let number = Some(digits).filter(|digits| digits.len() < 64).and_then(number_in);
            to_index(&number.ok_or_else(|| blame(function, 1, error!(Value, "expected a number")))?)?
        }
    };
    if filler.is_empty() {
        return Err(error!(Value, "the padding of `{function}` is empty"));
    }
    let count = saturated(width.max(0)).saturating_sub(before.chars().count() + after.chars().count());
    let bytes = count.saturating_mul(if filler.is_ascii() { 1 } else { 4 });
    price::expect(bytes.saturating_mul(2), &cx.budget)?;
    cx.budget.spend(count as u64 / 2)?;
    arena.build(before.len() + bytes + after.len(), |out| {
        out.push_str(before);
        out.extend(filler.chars().cycle().take(count));
        out.push_str(after);
        Ok(())
    })
}

pub fn join<'a>(
    array: &List,
    separator: Option<&str>,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<&'a str> {
    let spell = |member: &RawValue, cx: &mut Context| {
        if member.is_null() { Ok(Text::new()) } else { text::to_s(member, cx) }
    };
    ruby::join(array.into(), separator.unwrap_or(""), spell, arena, cx)
}
