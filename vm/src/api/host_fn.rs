//! Which Rust closures can be host functions.

use std::fmt::Display;

use serde::de::DeserializeOwned;

use super::Value;
use crate::base::{Result, error};

/// A closure that [`Host::with_function`](super::Host::with_function) takes.
///
/// It has up to six parameters, each of a type that serde can deserialise: `bool`, a number,
/// `String`, `Vec<T>`, `Option<T>`, a struct, or [`Value`] for anything. It returns something that
/// is `Into<Value>`, or a `Result` of that whose error is `Display`. `Signature` is inferred.
pub trait HostFn<Signature>: Erase<Signature> {}

impl<Signature, F: Erase<Signature>> HostFn<Signature> for F {}

/// Public only so that it can bound [`HostFn`]. No other crate can name it.
pub trait Erase<Signature>: Send + Sync + 'static {
    const ARITY: usize;

    /// `arguments` has `ARITY` values.
    fn call(&self, name: &str, arguments: &[Value]) -> Result<Value>;
}

/// What a host function may return. `Fallible` keeps the two implementations apart.
pub trait Outcome<Fallible> {
    fn into_result(self, name: &str) -> Result<Value>;
}

impl<T: Into<Value>> Outcome<()> for T {
    fn into_result(self, _: &str) -> Result<Value> {
        Ok(self.into())
    }
}

impl<T: Into<Value>, E: Display> Outcome<(E,)> for Result<T, E> {
    fn into_result(self, name: &str) -> Result<Value> {
        self.map(Into::into).map_err(|cause| error!(Host, "`{name}` failed: {cause}"))
    }
}

fn argument<T: DeserializeOwned>(name: &str, arguments: &[Value], index: usize) -> Result<T> {
    arguments[index].to_serde().map_err(|cause| error!(Type, "argument {} of `{name}`: {cause}", index + 1))
}

macro_rules! closures {
    ($($arity:literal: ($($parameter:ident $index:literal),*);)*) => {$(
        impl<F, R, Fallible, $($parameter),*> Erase<(R, Fallible, $($parameter),*)> for F
        where
            F: Fn($($parameter),*) -> R + Send + Sync + 'static,
            R: Outcome<Fallible>,
            $($parameter: DeserializeOwned),*
        {
            const ARITY: usize = $arity;

            fn call(&self, name: &str, _arguments: &[Value]) -> Result<Value> {
                self($(argument(name, _arguments, $index)?),*).into_result(name)
            }
        }
    )*};
}

closures! {
    0: ();
    1: (P0 0);
    2: (P0 0, P1 1);
    3: (P0 0, P1 1, P2 2);
    4: (P0 0, P1 1, P2 2, P3 3);
    5: (P0 0, P1 1, P2 2, P3 3, P4 4);
    6: (P0 0, P1 1, P2 2, P3 3, P4 4, P5 5);
}
