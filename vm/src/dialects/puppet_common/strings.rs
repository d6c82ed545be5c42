//! Patterns, substitutions, affixes and versions.

use std::cmp::Ordering;

use super::expected;
use crate::base::{Result, error, excerpt};
use crate::dialects::ruby::pattern::{Pattern, Source};
use crate::dialects::ruby::text::Spell;
use crate::regex::Flags;
use crate::semantics::{Context, about_members, blame};
use crate::value::{Arena, RawValue, Text, ValueRef};

/// The regex in a string. The commonest, one character that stands for itself, needs no engine.
#[inline]
pub fn pattern<'a>(source: Source<'a>, flags: Flags, cx: &mut Context) -> Result<Pattern<'a>> {
    match source.text.as_bytes() {
        _ if flags != Flags::default() => source.compiled(source.text, flags, cx),
        [b' ' | b',' | b'-' | b'/' | b':' | b';' | b'=' | b'@' | b'_'] => Ok(Pattern::Plain(source.text)),
        b"\\." | b"[.]" => Ok(Pattern::Plain(".")),
        _ => source.compiled(source.text, flags, cx),
    }
}

/// The flags that the letters of `regsubst` give its regex, and whether it replaces every match.
#[inline]
pub fn substitution_flags(letters: &str) -> Result<(Flags, bool)> {
    let (mut flags, mut is_global) = (Flags::default(), false);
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
    Ok((flags, is_global))
}

/// Applies a substitution to the target of `regsubst`: a string, or each string in an array.
#[inline]
pub fn replace_in<'a>(
    target: ValueRef<'a>,
    arena: &'a Arena,
    cx: &mut Context,
    substitute: impl Fn(&str, &mut Context) -> Result<&'a str>,
) -> Result<ValueRef<'a>> {
    let refuse = |found| expected("a string or an array of strings", found);
    let replaced = match target.as_text() {
        Some(whole) => substitute(whole, cx).map(ValueRef::Text),
        None => match arena.raw(target) {
            RawValue::List(array) => {
                let replace_member = |member| {
                    let whole = RawValue::as_text(member).ok_or_else(|| refuse(member))?;
                    let replaced = substitute(whole, cx)?;
                    cx.budget
                        .hold(replaced.len().saturating_sub(whole.len()))
                        .map(|()| RawValue::text(replaced))
                };
                let members = array.iter().map(replace_member).collect::<Result<_>>().map_err(about_members);
                members.map(|members| arena.lend(RawValue::list(members)))
            }
            other => Err(refuse(other)),
        },
    };
    replaced.map_err(|error| blame("regsubst", 0, error))
}

/// What `prefix` and `suffix` make of a member.
pub fn enclosed(
    member: &RawValue,
    [before, after]: [&str; 2],
    spell: Spell,
    cx: &mut Context,
) -> Result<Text> {
    cx.budget.hold(before.len() + after.len())?;
    cx.budget.spend(4 + (before.len() + after.len()) as u64 / 16)?;
    spell(member, cx).map(|text| Text::from(before) + text + after)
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
