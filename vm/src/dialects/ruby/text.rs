//! Ruby's `split`, `sub`, `gsub`, `strip` and `join`.

use std::ops::Range;

use crate::base::{Result, error, excerpt, with_stack};
use crate::regex::{Captures, Regex};
use crate::semantics::Context;
use crate::value::{RawValue, Text};

pub fn is_space(character: char) -> bool {
    matches!(character, ' ' | '\t'..='\r')
}

/// What `strip` removes.
pub fn is_padding(character: char) -> bool {
    is_space(character) || character == '\0'
}

/// What to search for.
#[derive(Clone, Copy)]
pub enum Pattern<'p> {
    Plain(&'p str),
    Regex(&'p Regex),
}

impl Pattern<'_> {
    /// The first match that starts at or after byte `start`.
    pub fn find_at(self, text: &str, start: usize, cx: &mut Context) -> Result<Option<Captures>> {
        match self {
            Self::Regex(regex) => regex.captures_at(text, start, &mut cx.budget),
            Self::Plain(wanted) => {
                let found = text[start..].find(wanted).map(|offset| start + offset);
                cx.budget.spend(3 + (wanted.len() + found.unwrap_or(text.len()) - start) as u64 / 8)?;
                Ok(found.map(|at| Captures::of_whole(at..at + wanted.len())))
            }
        }
    }

    fn each_match(
        self,
        text: &str,
        cx: &mut Context,
        visit: impl FnMut(&Captures, &mut Context) -> Result<()>,
    ) -> Result<()> {
        crate::regex::each_match(text, cx, |start, cx| self.find_at(text, start, cx), visit)
    }

    fn regex(&self) -> Option<&Regex> {
        if let Self::Regex(regex) = self { Some(regex) } else { None }
    }
}

/// The fields between the matches, and the groups that took part. Empty ones at the end are dropped.
pub fn split(text: &str, pattern: Pattern<'_>, cx: &mut Context) -> Result<RawValue> {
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
    Ok(RawValue::list(fields))
}

/// Replaces the first match, or with `is_global` each one.
pub fn substitute(
    text: &str,
    pattern: Pattern<'_>,
    replacement: &str,
    is_global: bool,
    cx: &mut Context,
) -> Result<RawValue> {
    let (mut replaced, mut copied) = (String::new(), 0);
    let mut replace = |captures: &Captures, cx: &mut Context| {
        replaced += &text[copied..captures.whole().start];
        copied = captures.whole().end;
        let mut rest = replacement;
        while let Some((plain, escape)) = rest.split_once('\\') {
            cx.budget.append(&mut replaced, plain)?;
            let (range, length) = reference(escape, text.len(), pattern, captures)?;
            cx.budget.append(&mut replaced, range.map_or("\\", |range| &text[range]))?;
            rest = &escape[length..];
        }
        cx.budget.append(&mut replaced, rest)
    };
    if is_global {
        pattern.each_match(text, cx, replace)?;
    } else if let Some(captures) = pattern.find_at(text, 0, cx)? {
        replace(&captures, cx)?;
    }
    Ok(RawValue::text(replaced + &text[copied..]))
}

/// The part of the text that follows a backslash stands for, or `None` for one backslash, and how
/// many bytes of `escape` say so.
fn reference(
    escape: &str,
    text_length: usize,
    pattern: Pattern<'_>,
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
                .and_then(|regex| regex.group_named(name))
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

/// Appends the members of an array with a separator. A nested array is joined in turn, and `spell`
/// gives the text of any other member.
pub fn join(
    out: &mut String,
    members: &[RawValue],
    separator: &str,
    spell: fn(&RawValue, &mut Context) -> Result<Text>,
    cx: &mut Context,
) -> Result<()> {
    for (position, member) in members.iter().enumerate() {
        cx.budget.append(out, if position > 0 { separator } else { "" })?;
        match member {
            RawValue::List(inner) => with_stack(|| join(out, inner, separator, spell, cx))?,
            other => spell(other, cx).and_then(|text| cx.budget.append(out, &text))?,
        }
    }
    Ok(())
}
