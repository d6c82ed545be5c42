//! Errors that all dialects word alike.

use std::fmt::Display;

use crate::base::{Error, ErrorKind, error};
use crate::value::RawValue;

/// Says where something failed. A limit's refusal stays as it is.
pub fn in_context(place: impl Display, error: Error) -> Error {
    if !error.is_catchable() || !Error::are_worded() {
        return error;
    }
    error.hint().into_iter().fold(Error::new(error.kind(), format!("in {place}: {error}")), Error::with_hint)
}

/// Makes a type error one about a value: what a collection holds is not a matter of its kind.
pub fn about_members(error: Error) -> Error {
    if error.kind() == ErrorKind::Type { error!(Value, "{error}") } else { error }
}

/// An error that came of a sensitive value, without any text that may quote that. The rules' errors
/// about types and names quote no value.
pub fn hidden(error: Error, is_from_host: bool) -> Error {
    let quotes_nothing = matches!(error.kind(), ErrorKind::Type | ErrorKind::Name) && !is_from_host;
    if !error.is_catchable() || !Error::are_worded() || quotes_nothing {
        return error;
    }
    let hidden = Error::new(error.kind(), format!("this fails on {}", RawValue::HIDDEN))
        .with_hint("the cause is hidden, since it may quote the value; `nonsensitive` removes the mark");
    let hidden = error.span().into_iter().fold(hidden, Error::with_span);
    error.source_text().into_iter().fold(hidden, Error::with_source_text)
}

/// The error for an instruction that the dialect's front end never emits.
pub fn unsupported(what: impl Display) -> Error {
    error!(Type, "this dialect has no {what}")
}
