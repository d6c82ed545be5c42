//! Strings as patterns. RCL has no regex type: a string is one if it reads `/body/options`.

use std::sync::Arc;

use crate::base::Result;
use crate::regex::{Flags, Flavor, Regex};
use crate::semantics::Context;

fn delimited_parts(text: &str) -> Option<(&str, Flags)> {
    let (body, options) = text.strip_prefix('/')?.rsplit_once('/').filter(|(body, _)| !body.is_empty())?;
    Some((body, Flags::from_letters(options)?))
}

/// The regex that a string stands for in a function, if it is not plain text.
pub fn delimited(text: &str, cx: &mut Context) -> Result<Option<Arc<Regex>>> {
    delimited_parts(text).map(|(body, flags)| cx.regex(Flavor::Ruby, body, flags)).transpose()
}

/// The right side of `=~`, which is a regex with or without its slashes.
pub fn for_operator(text: &str, cx: &mut Context) -> Result<Arc<Regex>> {
    let (body, flags) = delimited_parts(text).unwrap_or((text, Flags::default()));
    cx.regex(Flavor::Ruby, body, flags)
}

/// Fails if a literal is no valid regex.
pub fn check_literal(literal: &str, cx: &mut Context) -> Result<()> {
    delimited(literal, cx).map(drop)
}
