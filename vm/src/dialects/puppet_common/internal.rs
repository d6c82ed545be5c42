//! The functions that carry out captures, selectors and calls that cannot be made.

use super::describe;
use crate::base::{Error, Result, error, saturated};
use crate::regex::Regex;
use crate::semantics::{Context, price};
use crate::value::{Arena, RawValue, ValueRef};

/// The match and its groups, or undef.
#[inline]
pub fn captures<'a>(
    text: &'a str,
    regex: &Regex,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    let Some(captures) = regex.captures_at(text, 0, &mut cx.budget)? else { return Ok(ValueRef::Null) };
    let bytes = |number| size_of::<RawValue>() + captures.group(number).map_or(0, |range| range.len());
    price::result((0..=regex.group_count()).map(bytes).sum(), 0, &mut cx.budget)?;
    let group = |number| captures.group(number).map_or(ValueRef::Null, |range| ValueRef::Text(&text[range]));
    Ok(arena.members((0..regex.group_count() + 1).map(group)))
}

/// `%group(captures, number)`: `$1` and its kin.
#[inline]
pub fn group<'a>(captures: ValueRef<'a>, number: ValueRef<'_>) -> ValueRef<'a> {
    let group = match (captures, number) {
        (ValueRef::Members(groups), ValueRef::Int(number)) => groups.get(saturated(number)).copied(),
        (ValueRef::Shared(RawValue::List(groups)), ValueRef::Int(number)) => {
            groups.get(saturated(number)).map(ValueRef::from)
        }
        _ => None,
    };
    group.filter(|group| group.as_str().is_some()).unwrap_or(ValueRef::Null)
}

/// `%fail(message, hint)`: a call that Puppet refuses only when it is evaluated.
pub fn fail(message: &str, hint: ValueRef<'_>) -> Result<RawValue> {
    Err(hint.as_text().into_iter().fold(error!(Name, "{message}"), Error::with_hint))
}

/// `%no_match(subject)`: a selector without a default.
pub fn no_match(subject: &RawValue) -> Result<RawValue> {
    Err(error!(Value, "no case of the selector matches {}", describe(subject))
        .with_hint("add a `default` case"))
}
