//! Functions on strings. A character is an extended grapheme cluster.

use unicode_segmentation::UnicodeSegmentation;

use super::{Call, list_of_strings};
use crate::base::{Result, error};
use crate::dialects::opentofu::string;
use crate::semantics::Context;
use crate::value::{RawValue, Text};

/// The characters of a text, paid for.
pub fn characters<'t>(
    text: &'t str,
    cx: &mut Context,
) -> Result<impl DoubleEndedIterator<Item = &'t str> + use<'t>> {
    cx.budget.spend(2 * text.len() as u64).map(|()| text.graphemes(true))
}

pub fn character_count(text: &str, cx: &mut Context) -> Result<usize> {
    if text.is_ascii() && !text.contains('\r') { Ok(text.len()) } else { Ok(characters(text, cx)?.count()) }
}

/// A test of the first argument against the second.
pub fn test(call: &mut Call<'_>, holds: fn(&str, &str) -> bool) -> Result<RawValue> {
    Ok(RawValue::Bool(holds(&call.string(0)?, &call.string(1)?)))
}

/// A part of the first argument, which may depend on a second.
pub fn part(call: &mut Call<'_>, part: for<'t> fn(&'t str, &str) -> &'t str) -> Result<RawValue> {
    let (text, other) =
        (call.string(0)?, if call.arguments.len() > 1 { call.string(1)? } else { Text::new() });
    Ok(string(part(&text, &other)))
}

pub fn trim(call: &mut Call<'_>) -> Result<RawValue> {
    let (text, cut) = (call.string(0)?, call.string(1)?);
    call.cx.budget.spend_on_bytes(text.len().saturating_mul(cut.len() + 16))?;
    Ok(string(text.trim_matches(|character| cut.contains(character))))
}

pub fn map_characters(call: &mut Call<'_>, map: fn(char) -> char) -> Result<RawValue> {
    let text = call.string(0)?;
    call.cx.budget.spend(text.len() as u64)?;
    Ok(string(text.chars().map(map).collect::<Text>()))
}

/// Go maps one code point to one, so `ß` has no capital, and the Greek letters with an iota below
/// take their title case.
pub fn to_upper(character: char) -> char {
    let mut full = character.to_uppercase();
    match (u32::from(character), full.len()) {
        (_, 1) => full.next(),
        (code @ (0x1f80..=0x1f87 | 0x1f90..=0x1f97 | 0x1fa0..=0x1fa7), _) => char::from_u32(code + 8),
        (code @ (0x1fb3 | 0x1fc3 | 0x1ff3), _) => char::from_u32(code + 9),
        _ => None,
    }
    .unwrap_or(character)
}

pub fn to_lower(character: char) -> char {
    character.to_lowercase().next().unwrap_or(character)
}

fn to_title(character: char) -> char {
    match character {
        'Ǆ'..='ǆ' => 'ǅ',
        'Ǉ'..='ǉ' => 'ǈ',
        'Ǌ'..='ǌ' => 'ǋ',
        'Ǳ'..='ǳ' => 'ǲ',
        georgian @ 'ა'..='ჿ' => georgian,
        other => to_upper(other),
    }
}

pub fn title(call: &mut Call<'_>) -> Result<RawValue> {
    let text = call.string(0)?;
    call.cx.budget.spend(text.len() as u64)?;
    let separates = |c: char| c.is_whitespace() || (c.is_ascii() && !c.is_ascii_alphanumeric() && c != '_');
    let previous = std::iter::once(' ').chain(text.chars());
    Ok(string(
        text.chars()
            .zip(previous)
            .map(|(c, before)| if separates(before) { to_title(c) } else { c })
            .collect::<Text>(),
    ))
}

pub fn strrev(call: &mut Call<'_>) -> Result<RawValue> {
    let text = call.string(0)?;
    Ok(string(characters(&text, call.cx)?.rev().collect::<String>()))
}

pub fn substr(call: &mut Call<'_>) -> Result<RawValue> {
    let (text, mut offset, length) = (call.string(0)?, call.integer(1)?, call.integer(2)?);
    if offset < 0 {
        offset = offset.saturating_add(character_count(&text, call.cx)? as i64).max(0);
    }
    let rest = characters(&text, call.cx)?.skip(offset as usize);
    Ok(string(rest.take(usize::try_from(length).unwrap_or(usize::MAX)).collect::<String>()))
}

pub fn indent(call: &mut Call<'_>) -> Result<RawValue> {
    let (width, text) = (call.integer(0)?, call.string(1)?);
    let width = usize::try_from(width).map_err(|_| error!(Value, "cannot indent by {width} spaces"))?;
    call.cx.budget.reserve(width.saturating_mul(2 + text.matches('\n').count()))?;
    call.cx.budget.spend_on_bytes(width)?;
    Ok(string(text.replace("\n", &("\n".to_owned() + &" ".repeat(width)))))
}

pub fn split(call: &mut Call<'_>) -> Result<RawValue> {
    let (separator, text) = (call.string(0)?, call.string(1)?);
    let count = text.matches(separator.as_str()).count();
    call.cx.budget.reserve(count.saturating_mul(size_of::<RawValue>()))?;
    call.cx.budget.spend(3 * count as u64)?;
    Ok(list_of_strings(
        text.split(separator.as_str()).filter(|piece| !separator.is_empty() || !piece.is_empty()),
    ))
}

pub fn join(call: &mut Call<'_>) -> Result<RawValue> {
    let (separator, lists) = (call.string(0)?, call.each(1, Call::strings)?);
    if lists.is_empty() {
        return Err(error!(Value, "`join` needs a list after its separator"));
    }
    let pieces: Vec<_> = lists.iter().flatten().map(Text::as_str).collect();
    call.cx.budget.reserve(pieces.len().saturating_mul(separator.len()))?;
    Ok(string(pieces.join(&separator)))
}

pub fn basename(call: &mut Call<'_>) -> Result<RawValue> {
    part(call, |path, _| match path.trim_end_matches('/').rsplit('/').next() {
        _ if path.is_empty() => ".",
        None | Some("") => "/",
        Some(last) => last,
    })
}

pub fn dirname(call: &mut Call<'_>) -> Result<RawValue> {
    let path = call.string(0)?;
    call.cx.budget.spend(path.len() as u64)?;
    let (is_absolute, mut names) = (path.starts_with('/'), Vec::new());
    for name in path.rsplit_once('/').map_or("", |(folder, _)| folder).split('/') {
        match name {
            "" | "." => {}
            ".." if names.last().is_some_and(|&last| last != "..") => drop(names.pop()),
            ".." if is_absolute => {}
            name => names.push(name),
        }
    }
    let root = if is_absolute {
        "/"
    } else if names.is_empty() {
        "."
    } else {
        ""
    };
    Ok(string(root.to_owned() + &names.join("/")))
}

pub fn startswith(text: &str, prefix: &str) -> bool {
    text.starts_with(prefix)
}
