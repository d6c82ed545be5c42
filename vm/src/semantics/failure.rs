//! Errors that all dialects word alike.

use std::fmt::Display;

use crate::base::{Error, ErrorKind, error};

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

/// The error for an instruction that the dialect's front end never emits.
pub fn unsupported(what: impl Display) -> Error {
    error!(Type, "this dialect has no {what}")
}
