//! The Rust types that Puppet 8's functions take. Nothing is converted.

use std::borrow::Cow;
use std::sync::Arc;

use super::hash::Hash;
use super::types::Type;
use super::{Puppet8, expected};
use crate::base::Result;
use crate::dialects::members::Members;
use crate::dialects::parameters::parameters;
use crate::dialects::ruby::pattern::{self, Pattern, Source};
use crate::dialects::{puppet_common, ruby};
use crate::regex::{Flags, Regex};
use crate::semantics::{Argument, Context, Parameter, Prepare};
use crate::value::{List, RawValue, Types, ValueRef};

/// A number of any kind.
#[derive(Clone, Copy)]
pub struct Number<'a>(pub ValueRef<'a>);

/// The size of a string, an array or a hash.
pub struct Length(pub usize);

/// A regex, or a string that spells one.
#[derive(Clone, Copy)]
pub enum Searched<'a> {
    Regex(&'a Arc<Regex>),
    Source(Source<'a>),
}

parameters! {
    Puppet8;
    bool: BOOL = ValueRef::as_bool, |found| expected("a boolean", found);
    i64: INT = |it| if let ValueRef::Int(int) = it { Some(int) } else { None }, |found| expected("an integer", found);
    &'a str: TEXT = ValueRef::as_str, |found| expected("a string", found);
    &'a List: LIST = ValueRef::as_list, |found| expected("an array", found);
    Members<'a>: LIST = Members::of, |found| expected("an array", found);
    Hash<'a>: MAP | TAGGED = Hash::of, |found| expected("a hash", found);
    Type<'a>: TAGGED = |it| if let ValueRef::Shared(it) = it { Type::of(it) } else { None }, |found| expected("a type", found);
    Number<'a>: INT | BIG_INT | FLOAT = |it| it.is(ruby::number::NUMBERS).then_some(Self(it)), |found| expected("a number", found);
    Length: TEXT | LIST | MAP | TAGGED = length, |found| expected("a string, an array or a hash", found);
}

#[inline(always)]
fn length(value: ValueRef<'_>) -> Option<Length> {
    let of_collection = || Members::of(value).map(Members::len).or_else(|| Hash::of(value).map(Hash::len));
    value.as_str().map(|text| text.chars().count()).or_else(of_collection).map(Length)
}

impl<'a> Parameter<'a, Puppet8> for Searched<'a> {
    const ACCEPTS: Types = Types::TEXT.union(Types::REGEX);
    const PREPARE: Option<Prepare> =
        Some(|source, cx| pattern::prepare(source.as_text()?, Flags::default(), cx));

    #[inline(always)]
    fn convert(argument: Argument<'a>, _: &mut Context) -> Result<Self> {
        match (argument.value.as_str(), argument.value) {
            (Some(text), _) => Ok(Self::Source(Source { text, prepared: argument.prepared })),
            (_, ValueRef::Shared(RawValue::Regex(regex))) => Ok(Self::Regex(regex)),
            _ => Err(expected("a regex or a string", argument.raw())),
        }
    }
}

impl<'a> Searched<'a> {
    /// The flags count only for a string.
    #[inline]
    pub fn pattern(self, flags: Flags, cx: &mut Context) -> Result<Pattern<'a>> {
        match self {
            Self::Regex(regex) => Ok(Pattern::Regex(Cow::Borrowed(regex))),
            Self::Source(source) => puppet_common::strings::pattern(source, flags, cx),
        }
    }
}
