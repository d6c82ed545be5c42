//! Strings as patterns. RCL has no regex type: a string is one if it reads `/body/options`.

use std::sync::Arc;

use crate::base::Result;
use crate::dialects::ruby::pattern::{self, Pattern, Source};
use crate::regex::{Flags, Flavor, Regex};
use crate::semantics::{Context, Prepared};
use crate::value::RawValue;

#[inline]
fn delimited_parts(text: &str) -> Option<(&str, Flags)> {
    let (body, options) = text.strip_prefix('/')?.rsplit_once('/').filter(|(body, _)| !body.is_empty())?;
    Some((body, Flags::from_letters(options)?))
}

/// What a string stands for in a function.
#[inline]
pub fn for_function<'a>(source: Source<'a>, cx: &mut Context) -> Result<Pattern<'a>> {
    match delimited_parts(source.text) {
        Some((body, flags)) => source.compiled(body, flags, cx),
        None => Ok(Pattern::Plain(source.text)),
    }
}

/// Compiles a function's constant argument, if it is a regex.
pub fn prepare(constant: &RawValue, cx: &mut Context) -> Option<Box<Prepared>> {
    let (body, flags) = delimited_parts(constant.as_text()?)?;
    pattern::prepare(body, flags, cx)
}

/// The right side of `=~`, which is a regex with or without its slashes.
pub fn for_operator(text: &str, cx: &mut Context) -> Result<Arc<Regex>> {
    let (body, flags) = delimited_parts(text).unwrap_or((text, Flags::default()));
    cx.regex(Flavor::Ruby, body, flags)
}

/// Fails if a literal is no valid regex.
pub fn check_literal(literal: &str, cx: &mut Context) -> Result<()> {
    for_function(Source { text: literal, prepared: None }, cx).map(drop)
}
