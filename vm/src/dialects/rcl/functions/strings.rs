//! Functions on strings, whose positions count code points.

use super::Call;
use super::conversions::number_in;
use crate::base::{Result, error};
use crate::dialects::rcl::{access, pattern, text};
use crate::dialects::ruby::from_start;
use crate::dialects::ruby::text::{self as ruby, Pattern, is_space};
use crate::semantics::Context;
use crate::value::{RawValue, Text};

/// Runs `search` with the second argument as a pattern.
fn with_pattern<T>(
    call: &mut Call<'_>,
    search: impl FnOnce(Pattern<'_>, &mut Context) -> Result<T>,
) -> Result<T> {
    let source = call.string(1)?;
    let regex = call.read(1, |_, cx| pattern::delimited(source, cx))?;
    search(regex.as_deref().map_or(Pattern::Plain(source), Pattern::Regex), call.cx)
}

/// The byte at which a character starts, or the end if there are too few.
fn byte_at(text: &str, position: i64) -> usize {
    text.char_indices().nth(position as usize).map_or(text.len(), |(at, _)| at)
}

fn position_of(text: &str, byte: Option<usize>) -> RawValue {
    byte.map_or(RawValue::Null, |byte| RawValue::Int(text[..byte].chars().count() as i64))
}

fn list_of<'t>(pieces: impl Iterator<Item = &'t str> + Clone, cx: &mut Context) -> Result<RawValue> {
    let count = pieces.clone().count();
    cx.budget.reserve(count * size_of::<RawValue>())?;
    cx.budget.spend(3 * count as u64).map(|()| RawValue::list(pieces.map(RawValue::text).collect()))
}

pub fn split(call: &mut Call<'_>) -> Result<RawValue> {
    let whole = call.string(0)?;
    with_pattern(call, |pattern, cx| match pattern {
        Pattern::Plain(" ") => list_of(whole.split(is_space).filter(|word| !word.is_empty()), cx),
        _ => ruby::split(whole, pattern, cx),
    })
}

pub fn lines(call: &mut Call<'_>) -> Result<RawValue> {
    let (whole, separator) = (call.string(0)?, call.optional(1, Call::string)?.map_or("\n", Text::as_str));
    if separator.is_empty() {
        return Err(error!(Value, "the separator of `lines` is empty"));
    }
    list_of(whole.split_inclusive(separator), call.cx)
}

pub fn substitute(call: &mut Call<'_>, is_global: bool) -> Result<RawValue> {
    let (whole, replacement) = (call.string(0)?, call.string(2)?);
    with_pattern(call, |pattern, cx| ruby::substitute(whole, pattern, replacement, is_global, cx))
}

pub fn index(call: &mut Call<'_>) -> Result<RawValue> {
    let (whole, from) = (call.string(0)?, call.optional(2, Call::position)?.unwrap_or(0));
    let length = whole.chars().count();
    with_pattern(call, |pattern, cx| {
        let from = Some(from_start(from, length)).filter(|from| (0..=length as i64).contains(from));
        let found = from.map(|from| pattern.find_at(whole, byte_at(whole, from), cx)).transpose()?.flatten();
        Ok(position_of(whole, found.map(|captures| captures.whole().start)))
    })
}

pub fn rindex(call: &mut Call<'_>) -> Result<RawValue> {
    let (whole, up_to) = (call.string(0)?, call.optional(2, Call::position)?.unwrap_or(i64::MAX));
    let up_to = from_start(up_to, whole.chars().count());
    with_pattern(call, |pattern, cx| {
        let (mut last, mut start, limit) = (None, 0, byte_at(whole, up_to));
        while up_to >= 0
            && start <= limit
            && let Some(at) =
                pattern.find_at(whole, start, cx)?.map(|found| found.whole().start).filter(|&at| at <= limit)
        {
            (last, start) = (Some(at), at + whole[at..].chars().next().map_or(1, char::len_utf8));
        }
        Ok(position_of(whole, last))
    })
}

pub fn insert(call: &mut Call<'_>) -> Result<RawValue> {
    let (whole, index, inserted) = (call.string(0)?, call.position(1)?, call.string(2)?);
    let (before, after) = whole.split_at(byte_at(whole, from_start(index, whole.chars().count() + 1).max(0)));
    Ok(RawValue::text([before, inserted, after].concat()))
}

pub fn capitalize(call: &mut Call<'_>) -> Result<RawValue> {
    let mut text = call.string(0)?.to_ascii_lowercase();
    text.make_mut().get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
    Ok(RawValue::Text(text))
}

/// The string of `ljust` or `rjust`, and what brings it to its width.
pub fn padding(call: &mut Call<'_>) -> Result<(Text, Text)> {
    let (text, filler) = (call.string(0)?, call.optional(2, Call::string)?.map_or(" ", Text::as_str));
    let width = call.read(1, |width, _| match width.as_text() {
        Some(digits) => access::to_index(
            &number_in(digits)
                .filter(|_| digits.len() < 64)
                .ok_or_else(|| error!(Value, "expected a number"))?,
        ),
        None => access::to_index(width),
    })?;
    if filler.is_empty() {
        return Err(error!(Value, "the padding of `{}` is empty", call.name));
    }
    let count = (width.max(0) as usize).saturating_sub(text.chars().count());
    call.cx.budget.reserve(count.saturating_mul(if filler.is_ascii() { 2 } else { 8 }))?;
    call.cx.budget.spend(count as u64 / 2)?;
    Ok((text.clone(), filler.chars().cycle().take(count).collect::<String>().into()))
}

pub fn join(call: &mut Call<'_>) -> Result<RawValue> {
    let (array, separator, mut joined) = (call.array(0)?, call.optional(1, Call::string)?, String::new());
    let spell = |member: &RawValue, cx: &mut Context| {
        if member.is_null() { Ok(Text::new()) } else { text::to_s(member, cx) }
    };
    ruby::join(&mut joined, array, separator.map_or("", Text::as_str), spell, call.cx)
        .map(|()| RawValue::text(joined))
}
