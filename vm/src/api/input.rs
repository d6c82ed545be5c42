//! A variable's value for one evaluation.

use super::Value;
use crate::datum::Datum;

/// The value of one variable for one evaluation: a number, a boolean, a borrowed string or a
/// borrowed [`Value`]. Making one copies, hashes and allocates nothing.
#[derive(Clone, Copy, Debug)]
pub struct Input<'a>(pub(crate) Binding<'a>);

#[derive(Clone, Copy, Debug)]
pub enum Binding<'a> {
    Missing,
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    Text(&'a str),
    /// Anything but the above.
    Other(&'a Datum),
}

impl<'a> Input<'a> {
    /// A variable that is not defined. Puppet and RCL read it as null, and the others fail.
    pub const MISSING: Self = Self(Binding::Missing);

    /// A variable that holds null.
    pub const NULL: Self = Self(Binding::Null);

    #[inline]
    pub(crate) fn from_datum(datum: &'a Datum) -> Self {
        Self(match datum {
            Datum::Null => Binding::Null,
            Datum::Bool(truth) => Binding::Bool(*truth),
            Datum::Int(int) => Binding::Int(*int),
            Datum::Float(float) => Binding::Float(*float),
            Datum::Text(text) => Binding::Text(text),
            other => Binding::Other(other),
        })
    }

    pub(crate) fn to_datum(self) -> Option<Datum> {
        match self.0 {
            Binding::Missing => None,
            Binding::Null => Some(Datum::Null),
            Binding::Bool(truth) => Some(Datum::Bool(truth)),
            Binding::Int(int) => Some(Datum::Int(int)),
            Binding::Float(float) => Some(Datum::Float(float)),
            Binding::Text(text) => Some(Datum::text(text)),
            Binding::Other(datum) => Some(datum.clone()),
        }
    }
}

macro_rules! from {
    ($($($type:ty),+ => $binding:ident;)*) => {$($(
        impl<'a> From<$type> for Input<'a> {
            #[inline]
            fn from(value: $type) -> Self {
                Self(Binding::$binding(value.into()))
            }
        }
    )+)*};
}

from! {
    bool => Bool;
    i8, i16, i32, i64, u8, u16, u32 => Int;
    f32, f64 => Float;
    &'a str => Text;
}

impl<'a> From<&'a String> for Input<'a> {
    #[inline]
    fn from(text: &'a String) -> Self {
        text.as_str().into()
    }
}

impl<'a> From<&'a Value> for Input<'a> {
    #[inline]
    fn from(value: &'a Value) -> Self {
        Self::from_datum(&value.0)
    }
}

/// `None` is null.
impl<'a, T: Into<Input<'a>>> From<Option<T>> for Input<'a> {
    #[inline]
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::NULL, Into::into)
    }
}
