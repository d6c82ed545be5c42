//! Functions that search, with RE2's regexes or with plain text.

use std::sync::Arc;

use super::Call;
use crate::base::{Result, error};
use crate::dialects::opentofu::string;
use crate::dialects::opentofu::types::{null_of, type_of};
use crate::regex::{Captures, Flags, Flavor, Regex};
use crate::semantics::Context;
use crate::value::{List, ListKind, Map, RawValue, ValueType};

/// A pattern whose groups are all named, or all unnamed.
fn pattern(call: &mut Call<'_>) -> Result<Arc<Regex>> {
    let source = call.string(0)?;
    let regex = call.read(0, |_, cx| cx.regex(Flavor::Re2, &source, Flags::default()))?;
    let named = (1..=regex.group_count()).filter(|&group| regex.group_name(group).is_some()).count();
    match named == 0 || named == regex.group_count() {
        true => Ok(regex),
        false => Err(error!(Value, "a pattern may have named groups or unnamed ones, but not both")),
    }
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

fn found(regex: &Regex, text: &str, captures: &Captures, cx: &mut Context) -> Result<RawValue> {
    let bytes = (0..=regex.group_count())
        .map(|n| 2 * size_of::<RawValue>() + captures.group(n).map_or(0, |it| it.len()));
    cx.budget.hold(bytes.sum())?;
    Ok(shaped(regex, |n| {
        captures.group(n).map_or_else(|| null_of(&ValueType::String), |range| string(&text[range]))
    }))
}

pub fn regex(call: &mut Call<'_>) -> Result<RawValue> {
    let (regex, text) = (pattern(call)?, call.string(1)?);
    let captures = regex.captures_at(&text, 0, &mut call.cx.budget)?;
    found(
        &regex,
        &text,
        &captures.ok_or_else(|| error!(Value, "the pattern matches no part of the string"))?,
        call.cx,
    )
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

pub fn regexall(call: &mut Call<'_>) -> Result<RawValue> {
    let (regex, text, mut matches) = (pattern(call)?, call.string(1)?, Vec::new());
    each_match(&regex, &text, call.cx, |captures, cx| {
        found(&regex, &text, captures, cx).map(|it| matches.push(it))
    })?;
    Ok(List::of_kind(matches, ListKind::List(type_of(&shaped(&regex, |_| string(""))))).into())
}

pub fn replace(call: &mut Call<'_>) -> Result<RawValue> {
    let (text, wanted, replacement) = (call.string(0)?, call.string(1)?, call.string(2)?);
    let Some(source) = wanted.strip_prefix('/').and_then(|rest| rest.strip_suffix('/')) else {
        let count = text.matches(wanted.as_str()).count();
        call.cx.budget.reserve(count.saturating_mul(replacement.len()))?;
        call.cx.budget.spend(2 * count as u64)?;
        return Ok(string(text.replace(&wanted, &replacement)));
    };
    let regex = call.read(1, |_, cx| cx.regex(Flavor::Re2, source, Flags::default()))?;
    let (mut replaced, mut copied) = (String::new(), 0);
    each_match(&regex, &text, call.cx, |captures, cx| {
        replaced += &text[copied..captures.whole().start];
        copied = captures.whole().end;
        let mut rest = replacement.as_str();
        while !rest.is_empty() {
            let piece =
                next_piece(&mut rest, &regex, |group| captures.group(group).map_or("", |range| &text[range]));
            cx.budget.append(&mut replaced, piece)?;
        }
        Ok(())
    })?;
    Ok(string(replaced + &text[copied..]))
}

/// Takes plain text, `$$`, `$name` or `${name}` from a replacement, and gives what it stands for.
fn next_piece<'t>(rest: &mut &'t str, regex: &Regex, group: impl Fn(usize) -> &'t str) -> &'t str {
    let Some(reference) = rest.strip_prefix('$') else {
        let plain;
        (plain, *rest) = rest.split_at(rest.find('$').unwrap_or(rest.len()));
        return plain;
    };
    let inside = reference.strip_prefix('{').unwrap_or(reference);
    let (name, after) =
        inside.split_at(inside.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(inside.len()));
    let after = if reference.starts_with('{') { after.strip_prefix('}') } else { Some(after) };
    let Some(after) = after.filter(|_| !name.is_empty()) else {
        *rest = reference.strip_prefix('$').unwrap_or(reference);
        return "$";
    };
    *rest = after;
    let number = name.parse().ok().filter(|_| name == "0" || !name.starts_with('0'));
    number.or_else(|| regex.group_named(name)).map_or("", group)
}
