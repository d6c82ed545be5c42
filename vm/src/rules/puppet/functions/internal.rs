//! The functions that carry out captures, selectors and calls that cannot be made.

use crate::datum::Datum;
use crate::error::{Error, Result, error};
use crate::exec::Context;
use crate::rules::puppet::convert::operand_text;
use crate::rules::puppet::{describe, expected};

/// `%captures(subject, regex)`: the match and its groups, or undef.
pub fn captures(arguments: &[Datum], cx: &mut Context) -> Result<Datum> {
    let (text, Datum::Regex(regex)) = (operand_text(&arguments[0], cx)?, &arguments[1]) else {
        return Err(expected("a regex", &arguments[1]));
    };
    let Some(captures) = regex.captures_at(&text, 0, &mut cx.budget)? else { return Ok(Datum::Null) };
    let groups = || (0..=regex.group_count()).map(|number| captures.group(number));
    cx.budget.reserve(groups().flatten().map(|range| range.len()).sum())?;
    Ok(Datum::list(
        groups().map(|range| range.map_or(Datum::Null, |range| Datum::text(&text[range]))).collect(),
    ))
}

/// `%group(captures, number)`: `$1` and its kin.
pub fn group(arguments: &[Datum], _: &mut Context) -> Result<Datum> {
    let number = if let Datum::Int(number) = arguments[1] { usize::try_from(number).ok() } else { None };
    Ok(arguments[0]
        .as_list()
        .zip(number)
        .and_then(|(groups, number)| groups.get(number))
        .cloned()
        .unwrap_or_default())
}

/// `%fail(message, hint)`: a call that Puppet refuses only when it is evaluated.
pub fn fail(arguments: &[Datum], _: &mut Context) -> Result<Datum> {
    let error = error!(Name, "{}", arguments[0].as_text().map_or("", |message| message));
    Err(arguments[1].as_text().into_iter().map(|hint| hint.as_str()).fold(error, Error::with_hint))
}

/// `%no_match(subject)`: a selector without a default.
pub fn no_match(arguments: &[Datum], _: &mut Context) -> Result<Datum> {
    Err(error!(Value, "no case of the selector matches {}", describe(&arguments[0]))
        .with_hint("add a `default` case"))
}
