//! Values to and from any type that serde knows.

mod compound;
mod from_value;
mod serializer;
mod to_format;

use std::cell::Cell;
use std::fmt;

pub use from_value::deserialize;
pub use serializer::serialize;

use crate::base::{Error, error};
use crate::value::RawValue;

/// The name of the newtype that a `Value` poses as. Other formats see through it; ours recognise
/// it and pass the value whole through [`HANDOVER`], since serde's model would lose digits.
const VALUE_NEWTYPE: &str = "$polyexpr::Value";

thread_local! {
    static HANDOVER: Cell<Handover> = const { Cell::new(Handover::Idle) };
}

#[derive(Default)]
enum Handover {
    #[default]
    Idle,
    Requested,
    Offered(RawValue),
}

/// Our error in the shape that serde wants, which keeps serde's traits off the public type.
#[derive(Debug)]
struct Fault(Error);

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Fault {}

impl serde::ser::Error for Fault {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self(error!(Data, "{message}"))
    }
}

impl serde::de::Error for Fault {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self(error!(Data, "{message}"))
    }
}
