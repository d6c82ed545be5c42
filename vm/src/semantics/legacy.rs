//! Built-ins that have no signature yet. This file goes once the last of them has one.

use crate::base::{Error, Result};
use crate::semantics::Context;
use crate::value::RawValue;

macro_rules! legacy {
    ($name:literal, $arity:expr, $body:expr) => {
        legacy!($name, $arity, $body, Deep)
    };
    ($name:literal, $arity:expr, $body:expr, $price:ident) => {
        $crate::semantics::legacy_raw!(
            $name,
            $arity,
            |arguments, cx| {
                let body: fn(&mut Call<'_>) -> $crate::base::Result<$crate::value::RawValue> = $body;
                body(&mut Call { name: $name, arguments, cx, dialect: std::marker::PhantomData })
            },
            $price
        )
    };
}
pub(crate) use legacy;

macro_rules! legacy_raw {
    ($name:expr, $arity:expr, $body:expr) => {
        $crate::semantics::legacy_raw!($name, $arity, $body, Deep)
    };
    ($name:expr, $arity:expr, $body:expr, $price:ident) => {{
        use $crate::semantics::function;
        use $crate::value::RawValue;
        type Dialect = ();
        fn legacy_body(
            rest: $crate::semantics::Rest<$crate::value::ValueRef<'_>>,
            cx: &mut $crate::semantics::Context,
        ) -> $crate::base::Result<RawValue> {
            let body: fn(&[RawValue], &mut $crate::semantics::Context) -> $crate::base::Result<RawValue> =
                $body;
            body(&rest.iter().map(|it| it.to_raw()).collect::<smallvec::SmallVec<[_; 4]>>(), cx)
        }
        let mut function = function!($name, legacy_body, $price);
        function.arity = $arity;
        function
    }};
}
pub(crate) use legacy_raw;

pub struct LegacyCall<'a, Dialect> {
    pub name: &'static str,
    pub arguments: &'a [RawValue],
    pub cx: &'a mut Context,
    pub dialect: std::marker::PhantomData<Dialect>,
}

impl<'a, Dialect> LegacyCall<'a, Dialect> {
    pub fn read<T>(
        &mut self,
        index: usize,
        read: impl FnOnce(&'a RawValue, &mut Context) -> Result<T>,
    ) -> Result<T> {
        read(&self.arguments[index], self.cx).map_err(|error| self.blame(index, error))
    }

    pub fn each<T>(&mut self, from: usize, read: impl Fn(&mut Self, usize) -> Result<T>) -> Result<Vec<T>> {
        (from..self.arguments.len()).map(|index| read(self, index)).collect()
    }

    pub fn optional<T>(
        &mut self,
        index: usize,
        read: impl Fn(&mut Self, usize) -> Result<T>,
    ) -> Result<Option<T>> {
        (index < self.arguments.len()).then(|| read(self, index)).transpose()
    }

    pub fn blame(&self, index: usize, error: Error) -> Error {
        super::blame(self.name, index, error)
    }
}
