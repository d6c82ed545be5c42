//! Functions on strings. Any part of a string in NFC is in NFC too, and so can be borrowed.

use super::list_of_strings;
use super::parameters::{Strings, Subject};
use super::text::{SEGMENTING_FUEL, build, character_count, characters, clusters, pieces};
use crate::base::{Result, error, saturated};
use crate::semantics::{Context, price};
use crate::value::{Arena, List, RawValue, ValueRef, is_ascii_line, is_ascii_without};

#[inline]
pub fn startswith(text: &str, prefix: &str, cx: &mut Context) -> Result<bool> {
    price::read(prefix.len(), &mut cx.budget).map(|()| text.starts_with(prefix))
}

#[inline]
pub fn endswith(text: &str, suffix: &str, cx: &mut Context) -> Result<bool> {
    price::read(suffix.len(), &mut cx.budget).map(|()| text.ends_with(suffix))
}

#[inline]
pub fn strcontains(text: &str, part: &str) -> bool {
    text.contains(part)
}

pub fn chomp(text: &str) -> &str {
    text.trim_end_matches(['\r', '\n'])
}

pub fn trim<'a>(text: &'a str, cut: &str, cx: &mut Context) -> Result<&'a str> {
    price::read(text.len().saturating_mul(cut.len() + 16), &mut cx.budget)?;
    Ok(text.trim_matches(|character| cut.contains(character)))
}

#[inline]
pub fn trimprefix<'a>(text: &'a str, prefix: &str) -> &'a str {
    text.strip_prefix(prefix).unwrap_or(text)
}

#[inline]
pub fn trimsuffix<'a>(text: &'a str, suffix: &str) -> &'a str {
    text.strip_suffix(suffix).unwrap_or(text)
}

pub fn trimspace(text: &str) -> &str {
    text.trim()
}

#[inline]
pub fn lower<'a>(
    Subject(text, value): Subject<'a>,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    match is_ascii_without(text.as_bytes(), b'A'..=b'Z') {
        true => Ok(value),
        false => recased(text, str::make_ascii_lowercase, to_lower, arena, cx).map(ValueRef::Text),
    }
}

#[inline]
pub fn upper<'a>(
    Subject(text, value): Subject<'a>,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    match is_ascii_without(text.as_bytes(), b'a'..=b'z') {
        true => Ok(value),
        false => recased(text, str::make_ascii_uppercase, to_upper, arena, cx).map(ValueRef::Text),
    }
}

fn recased<'a>(
    text: &str,
    in_ascii: impl Fn(&mut str),
    in_unicode: impl Fn(char) -> char,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<&'a str> {
    if !text.is_ascii() {
        cx.budget.spend(text.len() as u64)?;
        return collected(text.chars().map(in_unicode), text.len(), arena, cx);
    }
    let copy = arena.text(text);
    in_ascii(copy);
    Ok(copy)
}

fn collected<'a>(
    code_points: impl Iterator<Item = char>,
    bytes: usize,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<&'a str> {
    build(arena, bytes, cx, |out, _| {
        out.extend(code_points);
        Ok(())
    })
}

/// Go maps one code point to one, so `ß` has no capital, and the Greek letters with an iota below
/// take their title case.
fn to_upper(character: char) -> char {
    let mut full = character.to_uppercase();
    match (u32::from(character), full.len()) {
        (_, 1) => full.next(),
        (code @ (0x1f80..=0x1f87 | 0x1f90..=0x1f97 | 0x1fa0..=0x1fa7), _) => char::from_u32(code + 8),
        (code @ (0x1fb3 | 0x1fc3 | 0x1ff3), _) => char::from_u32(code + 9),
        _ => None,
    }
    .filter(|&upper| !is_too_new(upper))
    .unwrap_or(character)
}

fn to_lower(character: char) -> char {
    character.to_lowercase().next().filter(|_| !is_too_new(character)).unwrap_or(character)
}

/// Whether a capital came after Unicode 15, which Go's tables follow.
fn is_too_new(capital: char) -> bool {
    matches!(u32::from(capital), 0x1c89 | 0xa7cb | 0xa7cc | 0xa7ce | 0xa7d2 | 0xa7d4 | 0xa7da | 0xa7dc | 0x10d50..=0x10d65 | 0x16ea0..=0x16eb8)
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

pub fn title<'a>(text: &str, arena: &'a Arena, cx: &mut Context) -> Result<&'a str> {
    cx.budget.spend(text.len() as u64)?;
    let separates = |c: char| c.is_whitespace() || (c.is_ascii() && !c.is_ascii_alphanumeric() && c != '_');
    let previous = std::iter::once(' ').chain(text.chars());
    let titled =
        text.chars().zip(previous).map(|(c, before)| if separates(before) { to_title(c) } else { c });
    collected(titled, text.len(), arena, cx)
}

pub fn strrev<'a>(text: &str, arena: &'a Arena, cx: &mut Context) -> Result<&'a str> {
    match is_ascii_line(text.as_bytes()) {
        true => collected(text.chars().rev(), text.len(), arena, cx),
        false => collected(
            characters(text, cx)?.collect::<Vec<_>>().into_iter().rev().flat_map(str::chars),
            text.len(),
            arena,
            cx,
        ),
    }
}

#[inline]
pub fn substr<'a>(text: &'a str, mut offset: i64, length: i64, cx: &mut Context) -> Result<&'a str> {
    if offset < 0 {
        price::read(text.len(), &mut cx.budget)?;
        offset = offset.saturating_add(character_count(text, cx)? as i64).max(0);
    }
    let count = |characters: i64| usize::try_from(characters).unwrap_or(usize::MAX);
    let rest = &text[bytes_of_first(count(offset), text, cx)?..];
    let part = if length < 0 { rest } else { &rest[..bytes_of_first(count(length), rest, cx)?] };
    price::result(part.len(), 0, &mut cx.budget).map(|()| part)
}

/// The bytes that the first `count` characters take. It reads and pays for no more.
#[inline]
fn bytes_of_first(count: usize, text: &str, cx: &mut Context) -> Result<usize> {
    // The byte after them might start a combining mark.
    let head = &text.as_bytes()[..text.len().min(count.saturating_add(1))];
    price::read(head.len(), &mut cx.budget)?;
    if is_ascii_line(head) {
        return Ok(count.min(text.len()));
    }
    let bytes = clusters(text).take(count).map(str::len).sum();
    cx.budget.spend(SEGMENTING_FUEL * bytes as u64).map(|()| bytes)
}

pub fn indent<'a>(width: i64, text: &str, arena: &'a Arena, cx: &mut Context) -> Result<&'a str> {
    let width =
        u64::try_from(width).map(saturated).map_err(|_| error!(Value, "cannot indent by {width} spaces"))?;
    cx.budget.reserve(width.saturating_mul(2 + text.matches('\n').count()))?;
    cx.budget.spend_on_bytes(width)?;
    Ok(arena.text(&text.replace('\n', &("\n".to_owned() + &" ".repeat(width)))))
}

pub fn split(separator: &str, text: &str, cx: &mut Context) -> Result<List> {
    // Pieces may take far more room than the text does, so a long one is counted first.
    if text.len() >= price::SMALL {
        let count = text.matches(separator).count();
        cx.budget.reserve(count.saturating_mul(size_of::<RawValue>()))?;
        cx.budget.spend(3 * count as u64)?;
    }
    Ok(match separator {
        "" => list_of_strings(text.chars()),
        _ => list_of_strings(pieces(text, separator)),
    })
}

#[inline]
pub fn join<'a>(
    separator: &str,
    lists: &[Strings<'a>],
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<&'a str> {
    /// The room to start with, for each member.
    const USUAL_BYTES: usize = 16;
    if lists.is_empty() {
        return Err(error!(Value, "`join` needs a list after its separator"));
    }
    let count: usize = lists.iter().map(|list| list.len()).sum();
    build(arena, count * USUAL_BYTES, cx, |out, cx| {
        let mut before = "";
        for list in lists.iter() {
            for piece in list.iter() {
                price::expect(out.len() + before.len() + piece.len(), &cx.budget)?;
                // A copy of unknown length is a call.
                match std::mem::replace(&mut before, separator) {
                    one if one.len() == 1 => out.push(one.as_bytes()[0].into()),
                    other => out.push_str(other),
                }
                out.push_str(piece);
            }
        }
        Ok(())
    })
}

pub fn basename(path: &str) -> &str {
    match path.trim_end_matches('/').rsplit('/').next() {
        _ if path.is_empty() => ".",
        None | Some("") => "/",
        Some(last) => last,
    }
}

pub fn dirname<'a>(path: &str, arena: &'a Arena, cx: &mut Context) -> Result<&'a str> {
    cx.budget.spend(path.len() as u64)?;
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
    Ok(arena.text(&(root.to_owned() + &names.join("/"))))
}
