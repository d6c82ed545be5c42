//! Ruby's `split`, `sub`, `gsub`, `strip`, `join`, `to_s` and `inspect`.

use std::ops::Range;

use super::pattern::Pattern;
use crate::base::{Result, error, excerpt, with_stack};
use crate::dialects::members::Members;
use crate::regex::{Captures, Regex};
use crate::semantics::{Context, price};
use crate::value::{Arena, List, RawValue, Text, TextBuilder, ValueRef};

#[inline]
pub fn is_space(character: char) -> bool {
    matches!(character, ' ' | '\t'..='\r')
}

/// What `strip` removes.
#[inline]
pub fn is_padding(character: char) -> bool {
    is_space(character) || character == '\0'
}

/// Gives the text of a value that is no string.
pub type Spell = fn(&RawValue, &mut Context) -> Result<Text>;

/// A string as it is, and any other value as `spell` writes it.
#[inline]
pub fn spelt<'a>(value: ValueRef<'a>, spell: Spell, arena: &'a Arena, cx: &mut Context) -> Result<&'a str> {
    Ok(match (value.as_text(), value) {
        (Some(text), _) => text,
        (_, ValueRef::Int(int)) => arena.text(itoa::Buffer::new().format(int)),
        _ => arena.text(&value.with_raw(|value| spell(value, cx))?),
    })
}

/// Adds to a text that may grow without bound.
#[inline]
pub fn append(out: &mut TextBuilder<'_>, piece: &str, cx: &mut Context) -> Result<()> {
    price::expect(out.len() + piece.len(), &cx.budget)?;
    cx.budget.spend(1 + piece.len() as u64 / 16).map(|()| out.push_str(piece))
}

/// The fields between the matches, and the groups that took part. Empty ones at the end are dropped.
pub fn split(text: &str, pattern: &Pattern<'_>, cx: &mut Context) -> Result<List> {
    let (mut fields, mut field_start) = (Vec::new(), 0);
    pattern.each_match(text, cx, |captures, cx| {
        let whole = captures.whole();
        if whole.is_empty() && whole.start == field_start {
            return Ok(());
        }
        let groups =
            (1..=pattern.regex().map_or(0, Regex::group_count)).filter_map(|group| captures.group(group));
        for range in std::iter::once(field_start..whole.start).chain(groups) {
            cx.budget.reserve(fields.len() * 2 * size_of::<RawValue>())?;
            cx.budget.hold(if range.start < whole.start { 0 } else { range.len() })?;
            fields.push(RawValue::text(&text[range]));
        }
        field_start = whole.end;
        Ok(())
    })?;
    fields.push(RawValue::text(&text[field_start..]));
    while fields.pop_if(|last| last.heap_size() == 0).is_some() {}
    Ok(List::new(fields))
}

/// Replaces the first match, or with `is_global` each one.
pub fn substitute<'a>(
    text: &str,
    pattern: &Pattern<'_>,
    replacement: &str,
    is_global: bool,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<&'a str> {
    replace_matches(text, pattern, is_global, arena, cx, |out, captures, cx| {
        let mut rest = replacement;
        while let Some((plain, escape)) = rest.split_once('\\') {
            append(out, plain, cx)?;
            let (range, length) = reference(escape, text.len(), pattern, captures)?;
            append(out, range.map_or("\\", |range| &text[range]), cx)?;
            rest = &escape[length..];
        }
        append(out, rest, cx)
    })
}

/// The same, where `write` adds what replaces a match.
#[inline]
pub fn replace_matches<'a>(
    text: &str,
    pattern: &Pattern<'_>,
    is_global: bool,
    arena: &'a Arena,
    cx: &mut Context,
    write: impl Fn(&mut TextBuilder<'_>, &Captures, &mut Context) -> Result<()>,
) -> Result<&'a str> {
    arena.build(text.len() + 32, |out| {
        let mut copied = 0;
        let mut replace = |captures: &Captures, cx: &mut Context| {
            out.push_str(&text[copied..captures.whole().start]);
            copied = captures.whole().end;
            write(out, captures, cx)
        };
        if is_global {
            pattern.each_match(text, cx, replace)?;
        } else if let Some(captures) = pattern.find_at(text, 0, cx)? {
            replace(&captures, cx)?;
        }
        out.push_str(&text[copied..]);
        Ok(())
    })
}

/// The part of the text that follows a backslash stands for, or `None` for one backslash, and how
/// many bytes of `escape` say so.
fn reference(
    escape: &str,
    text_length: usize,
    pattern: &Pattern<'_>,
    captures: &Captures,
) -> Result<(Option<Range<usize>>, usize)> {
    let group = |number| Some(captures.group(number).unwrap_or_default());
    let has_names = pattern.regex().is_some_and(|regex| regex.group_name(1).is_some());
    Ok(match escape.as_bytes() {
        [b'0' | b'&', ..] => (group(0), 1),
        [b'1'..=b'9', ..] if has_names => (Some(0..0), 1),
        [digit @ b'1'..=b'9', ..] => (group(usize::from(digit - b'0')), 1),
        [b'`', ..] => (Some(0..captures.whole().start), 1),
        [b'\'', ..] => (Some(captures.whole().end..text_length), 1),
        [b'\\', ..] => (None, 1),
        [b'k', b'<', ..] => {
            let name = escape[2..].split_once('>').map_or(&escape[2..], |(name, _)| name);
            let number = pattern
                .regex()
                .and_then(|regex| regex.groups_named(name).first().copied())
                .filter(|_| escape.len() > name.len() + 2);
            (
                group(
                    number
                        .ok_or_else(|| error!(Value, "the pattern has no group named `{}`", excerpt(name)))?,
                ),
                name.len() + 3,
            )
        }
        _ => (None, 0),
    })
}

/// The members of an array with a separator between them. A nested array is joined in turn.
pub fn join<'a>(
    array: Members<'_>,
    separator: &str,
    spell: Spell,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<&'a str> {
    fn write(
        out: &mut TextBuilder<'_>,
        array: Members<'_>,
        separator: &str,
        spell: Spell,
        cx: &mut Context,
    ) -> Result<()> {
        for (position, member) in array.iter().enumerate() {
            append(out, if position > 0 { separator } else { "" }, cx)?;
            match (member.as_str(), member.as_list()) {
                (Some(text), _) => append(out, text, cx)?,
                (_, Some(inner)) => with_stack(|| write(out, inner.into(), separator, spell, cx))?,
                _ => append(out, &member.with_raw(|other| spell(other, cx))?, cx)?,
            }
        }
        Ok(())
    }
    arena.build((32 * array.len()).min(price::SMALL), |out| write(out, array, separator, spell, cx))
}

/// Writes a string as `inspect` does.
pub fn quote(out: &mut String, text: &str, cx: &mut Context) -> Result<()> {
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
