//! The Rust types that Jayvee's word operators take. Nothing is converted.

use super::{Jayvee, expected};
use crate::dialects::parameters::parameters;
use crate::regex::Regex;
use crate::value::{RawValue, ValueRef};

/// What has a length.
pub enum Measured<'a> {
    Text(&'a str),
    Elements(usize),
}

parameters! {
    Jayvee;
    f64: FLOAT = |it| if let ValueRef::Float(number) = it { Some(number) } else { None },
        |found| expected("a number", found);
    &'a str: TEXTS = ValueRef::as_text, |found| expected("text", found);
    &'a Regex: REGEX = |it| if let ValueRef::Shared(RawValue::Regex(regex)) = it { Some(regex) } else { None },
        |found| expected("a regex", found);
    Measured<'a>: TEXTS | LIST =
        |it| it.as_text().map(Self::Text).or_else(|| Some(Self::Elements(it.as_list()?.len()))),
        |found| expected("text", found);
}
