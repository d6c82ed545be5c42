//! A variable's value for one evaluation.

use super::{RawValue, ValueRef};

/// The value of one variable for one evaluation: a number, a boolean, a borrowed string or a
/// borrowed [`Value`](crate::Value). Making one copies, hashes and allocates nothing.
#[derive(Clone, Copy, Debug)]
pub struct Input<'a>(pub(crate) ValueRef<'a>);

impl<'a> Input<'a> {
    /// A variable that is not defined. Puppet and RCL read it as null, and the others fail.
    pub const MISSING: Self = Self(ValueRef::Missing);

    /// A variable that holds null.
    pub const NULL: Self = Self(ValueRef::Null);

    #[inline(always)]
    pub(crate) fn from_raw(value: &'a RawValue) -> Self {
        Self(value.into())
    }

    #[inline(always)]
    pub(crate) fn may_be_partial(self) -> bool {
        matches!(self.0, ValueRef::Shared(value) if value.may_be_partial())
    }

    #[doc(hidden)]
    pub fn to_raw(self) -> Option<RawValue> {
        (!matches!(self.0, ValueRef::Missing)).then(|| self.0.to_raw())
    }
}

macro_rules! from {
    ($($($type:ty),+ => $variant:ident;)*) => {$($(
        impl<'a> From<$type> for Input<'a> {
            #[inline]
            fn from(value: $type) -> Self {
                Self(ValueRef::$variant(value.into()))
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

/// `None` is null.
impl<'a, T: Into<Input<'a>>> From<Option<T>> for Input<'a> {
    #[inline]
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::NULL, Into::into)
    }
}
