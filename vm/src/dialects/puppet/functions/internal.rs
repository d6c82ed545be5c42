//! The functions that carry out captures, selectors and calls that cannot be made.

use crate::base::{Error, Result, error};
use crate::dialects::puppet::convert::operand_text;
use crate::dialects::puppet::{describe, expected};
use crate::semantics::Context;
use crate::value::RawValue;

/// `%captures(subject, regex)`: the match and its groups, or undef.
pub fn captures(arguments: &[RawValue], cx: &mut Context) -> Result<RawValue> {
    let (text, RawValue::Regex(regex)) = (operand_text(&arguments[0], cx)?, &arguments[1]) else {
        return Err(expected("a regex", &arguments[1]));
    };
    let Some(captures) = regex.captures_at(&text, 0, &mut cx.budget)? else { return Ok(RawValue::Null) };
    let groups = || (0..=regex.group_count()).map(|number| captures.group(number));
    cx.budget.reserve(groups().flatten().map(|range| range.len()).sum())?;
    Ok(RawValue::list(
        groups().map(|range| range.map_or(RawValue::Null, |range| RawValue::text(&text[range]))).collect(),
    ))
}

/// `%group(captures, number)`: `$1` and its kin.
pub fn group(arguments: &[RawValue], _: &mut Context) -> Result<RawValue> {
    let number = if let RawValue::Int(number) = arguments[1] { usize::try_from(number).ok() } else { None };
    Ok(arguments[0]
        .as_list()
        .zip(number)
        .and_then(|(groups, number)| groups.get(number))
        .cloned()
        .unwrap_or_default())
}

/// `%fail(message, hint)`: a call that Puppet refuses only when it is evaluated.
pub fn fail(arguments: &[RawValue], _: &mut Context) -> Result<RawValue> {
    let error = error!(Name, "{}", arguments[0].as_text().map_or("", |message| message));
    Err(arguments[1].as_text().into_iter().map(|hint| hint.as_str()).fold(error, Error::with_hint))
}

/// `%no_match(subject)`: a selector without a default.
pub fn no_match(arguments: &[RawValue], _: &mut Context) -> Result<RawValue> {
    Err(error!(Value, "no case of the selector matches {}", describe(&arguments[0]))
        .with_hint("add a `default` case"))
}
