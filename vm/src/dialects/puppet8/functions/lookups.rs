//! Reading through nested data that may have gaps.

use crate::base::{Result, error, excerpt};
use crate::dialects::puppet8::hash::Hash;
use crate::dialects::puppet8::{describe, expected};
use crate::dialects::ruby::member_at;
use crate::semantics::{Context, blame};
use crate::value::{Arena, ValueRef};

#[inline]
pub fn dig<'a>(
    root: ValueRef<'a>,
    keys: &[ValueRef<'_>],
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    let root = arena.held(root);
    if !root.is_null() && root.as_list().is_none() && Hash::of(root).is_none() {
        return Err(blame("dig", 0, expected("an array, a hash or undef", &root.to_raw())));
    }
    keys.iter().try_fold(root, |target, &key| step(target, key, cx))
}

#[inline(always)]
fn step<'a>(target: ValueRef<'a>, key: ValueRef<'_>, cx: &mut Context) -> Result<ValueRef<'a>> {
    let found = match (Hash::of(target), target.as_list(), key) {
        _ if target.is_null() || key.is_null() => None,
        (Some(hash), ..) => hash.get(key, cx)?,
        (_, Some(array), ValueRef::Int(index)) => member_at(array, index),
        _ => {
            return Err(error!(
                Value,
                "cannot look into {} for {}",
                describe(&target.to_raw()),
                describe(&key.to_raw())
            ));
        }
    };
    Ok(found.map_or(ValueRef::Null, Into::into))
}

pub fn get<'a>(
    root: ValueRef<'a>,
    path: &str,
    fallback: Option<ValueRef<'a>>,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    // A fault in the path counts even where there is nothing to look into.
    check_path(path, cx)?;
    let found = parts(path).try_fold(arena.held(root), |target, part| step(target, key_in(part)?, cx))?;
    Ok(fallback.filter(|_| found.is_null()).unwrap_or(found))
}

/// `%path(path)`: fails unless `get` can read it.
pub fn check_path(path: &str, cx: &mut Context) -> Result<bool> {
    cx.budget.spend(path.len() as u64 / 2)?;
    parts(path).try_for_each(|part| key_in(part).map(drop)).map(|()| true)
}

/// The pieces between the dots that no quotes protect.
fn parts(path: &str) -> impl Iterator<Item = &str> {
    let mut quote = None;
    let is_separator = move |character| {
        quote = match (quote, character) {
            (None, '"' | '\'') => Some(character),
            (open, _) => open.filter(|&open| open != character),
        };
        quote.is_none() && character == '.'
    };
    path.split(is_separator).filter(move |_| !path.is_empty())
}

fn key_in(part: &str) -> Result<ValueRef<'_>> {
    let bare = part.trim();
    let quoted = ['"', '\'']
        .into_iter()
        .find_map(|quote| bare.strip_prefix(quote)?.strip_suffix(quote).filter(|it| !it.contains(quote)));
    match quoted {
        Some(key) if !key.is_empty() => Ok(ValueRef::Text(key)),
        _ if part.is_empty() || bare.contains(['"', '\'']) => {
            Err(error!(Value, "the path of `get` has the malformed part `{}`", excerpt(part)))
        }
        _ => Ok(bare.parse().map_or(ValueRef::Text(bare), ValueRef::Int)),
    }
}

/// `%fact(facts, path)`.
#[inline]
pub fn fact<'a>(facts: ValueRef<'a>, path: &str, cx: &mut Context) -> Result<ValueRef<'a>> {
    cx.budget.spend(path.len() as u64 / 4)?;
    let mut is_quoted = false;
    let mut parts = path.split_terminator(|character| {
        is_quoted ^= character == '"';
        !is_quoted && character == '.'
    });
    let found = parts.try_fold(facts, |target, part| match target.as_list() {
        Some(array) => member_at(array, part.parse().ok()?).map(Into::into),
        None => target.as_map()?.get(part.trim_matches('"')).map(Into::into),
    });
    Ok(found.unwrap_or(ValueRef::Null))
}
