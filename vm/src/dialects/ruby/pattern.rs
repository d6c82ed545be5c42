//! What a function searches for: plain text, or a regex that a string spells.

use std::borrow::Cow;
use std::sync::Arc;

use crate::base::Result;
use crate::regex::{Captures, Flags, Flavor, Regex};
use crate::semantics::{Context, Prepared};

/// An argument that may spell a regex. The function compiles it once its other arguments have passed.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub text: &'a str,
    /// What [`prepare`] made of it, if it is a constant.
    pub prepared: Option<&'a Prepared>,
}

/// Compiles a constant ahead of any call. One that is invalid fails when it is used.
pub fn prepare(body: &str, flags: Flags, cx: &mut Context) -> Option<Box<Prepared>> {
    Some(Box::new(cx.regex(Flavor::Ruby, body, flags).ok()?))
}

impl<'a> Source<'a> {
    /// The regex, given the part of the text that is its body. It costs the same if it was prepared.
    #[inline]
    pub fn compiled(self, body: &str, flags: Flags, cx: &mut Context) -> Result<Pattern<'a>> {
        Ok(Pattern::Regex(match self.prepared.and_then(|it| it.downcast_ref::<Arc<Regex>>()) {
            Some(regex) if regex.flags() == flags => {
                cx.pay_for_regex(regex).map(|()| Cow::Borrowed(regex))?
            }
            _ => Cow::Owned(cx.regex(Flavor::Ruby, body, flags)?),
        }))
    }
}

pub enum Pattern<'a> {
    Plain(&'a str),
    Regex(Cow<'a, Arc<Regex>>),
}

impl Pattern<'_> {
    /// The first match that starts at or after byte `start`.
    #[inline]
    pub fn find_at(&self, text: &str, start: usize, cx: &mut Context) -> Result<Option<Captures>> {
        match self {
            Self::Regex(regex) => regex.captures_at(text, start, &mut cx.budget),
            Self::Plain(wanted) => {
                // A search for a character has no tables to set up.
                let offset = match wanted.as_bytes() {
                    &[byte] => text[start..].find(char::from(byte)),
                    _ => text[start..].find(wanted),
                };
                cx.budget.spend(3 + (wanted.len() + offset.unwrap_or(text.len() - start)) as u64 / 8)?;
                Ok(offset.map(|offset| Captures::of_whole(start + offset..start + offset + wanted.len())))
            }
        }
    }

    pub fn each_match(
        &self,
        text: &str,
        cx: &mut Context,
        visit: impl FnMut(&Captures, &mut Context) -> Result<()>,
    ) -> Result<()> {
        crate::regex::each_match(text, cx, |start, cx| self.find_at(text, start, cx), visit)
    }

    pub fn regex(&self) -> Option<&Regex> {
        if let Self::Regex(regex) = self { Some(regex) } else { None }
    }
}
