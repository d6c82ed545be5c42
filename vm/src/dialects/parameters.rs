//! A short way to write down which types a dialect's functions take and give.

use crate::base::{Error, Result};
use crate::semantics::Argument;
use crate::value::{RawValue, ValueRef};

/// `Types::A | Types::B`, which also serves in a constant.
macro_rules! types {
    ($($name:ident)|+) => {
        $crate::value::Types::empty()$(.union($crate::value::Types::$name))+
    };
}
pub(super) use types;

/// Implements `Parameter` for each row: the Rust type, the types that it accepts, how it reads an
/// argument, and the error for one that it cannot read.
macro_rules! parameters {
    ($dialect:ty; $($type:ty: $($accepts:ident)|+ = $read:expr, $refuse:expr;)*) => {$(
        impl<'a> $crate::semantics::Parameter<'a, $dialect> for $type {
            const ACCEPTS: $crate::value::Types = $crate::dialects::parameters::types!($($accepts)|+);

            #[cfg_attr(not(target_family = "wasm"), inline(always))]
            fn convert(
                argument: $crate::semantics::Argument<'a>,
                _: &mut $crate::semantics::Context,
            ) -> $crate::base::Result<Self> {
                let read: fn($crate::value::ValueRef<'a>) -> Option<Self> = $read;
                match read(argument.value) {
                    Some(converted) => Ok(converted),
                    None => $crate::dialects::parameters::read_as_list(argument, read, $refuse),
                }
            }
        }
    )*};
}
pub(super) use parameters;

/// Gives a sequence that is not held in a value a second try as a list, and refuses all else.
#[cold]
pub fn read_as_list<'a, T>(
    argument: Argument<'a>,
    read: fn(ValueRef<'a>) -> Option<T>,
    refuse: fn(&RawValue) -> Error,
) -> Result<T> {
    let raw = argument.raw();
    raw.as_list().and_then(|_| read(raw.into())).ok_or_else(|| refuse(raw))
}
