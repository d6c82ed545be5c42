//! The functions that set, clear and ask for the sensitive mark.

use crate::base::{Edition, Result, error};
use crate::semantics::Context;
use crate::value::{RawValue, ValueType};

pub fn sensitive(value: &RawValue) -> RawValue {
    value.clone().marked_if(true)
}

pub fn nonsensitive<'a>(value: &'a RawValue, cx: &mut Context) -> Result<&'a RawValue> {
    match value.is_marked() || value.unknown_type().is_some() || cx.edition >= Edition::V1_12 {
        true => Ok(value.unmarked()),
        false => Err(error!(Value, "`nonsensitive` got a value that is not sensitive")),
    }
}

/// An unknown may turn out to have the mark.
pub fn issensitive(value: &RawValue) -> RawValue {
    if value.unknown_type().is_some() { RawValue::unknown(ValueType::Bool) } else { value.is_marked().into() }
}

/// No expression can make an ephemeral value.
pub fn ephemeralasnull(value: &RawValue) -> &RawValue {
    value
}
